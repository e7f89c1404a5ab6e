"""The labels of the plan. Those that come first in a list are placed first."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import shapely

from ...model.styles.palette import AMBER, BLUE, DRAIN, EARTH, GREEN, GREY, INK, PLOT_INK, RED
from ..drawing import lettering
from ..drawing.labels import Label
from ..names import canal_size, flow, pipe_size, structure_size
from ..scheme import Scheme
from ..words import Words, is_blank
from .themes import Themes, index_levels

_REPEAT_MM = 220.0  # a long line is labelled again this far on


def zone_labels(scheme: Scheme) -> list[Label]:
    """None for a scheme of one zone."""
    zones, labels = scheme.layer("zones"), []
    for zone in zones[~zones.geometry.is_empty & zones.geometry.notna()].itertuples():
        lines = lettering.wrap(scheme.say("Zone {zone}", zone=zone.zone), 36.0, 3.0, bold=True, most_lines=3)
        heart = max(shapely.get_parts(zone.geometry), key=lambda part: part.area).point_on_surface()
        labels.append(Label((tuple(lines),), heart, "beside", size=3.0, bold=True, gap=0))
    return labels if len(zones) > 1 else []


class Captions:
    """For a map at 1:`scale`. A point is named only if its symbol is among the `themes`."""

    def __init__(self, scheme: Scheme, themes: Themes, scale: float) -> None:
        self.scheme, self.say, self.mm_a_metre = scheme, scheme.say, 1000 / scale
        self.places = {name: at for marks in themes.points for name, at in zip(marks.names, marks.drawn, strict=True)}

    def of_networks(self) -> list[Label]:
        outlets = (*self.hydrants(), *self.turnouts())
        links = (*self._pipes(), *self._reaches())
        return [*self.sources(), *outlets, *links, *self.run_names(), *self.findings(), *self._junctions()]

    def _nodes(self, *kinds: str) -> Iterator[tuple[Any, shapely.Point]]:
        shown = (node for node in self.scheme.nodes.values() if node.kind in kinds and node.node_id in self.places)
        return ((node, self.places[node.node_id]) for node in shown)

    def _pieces(self, line: shapely.LineString) -> list[shapely.LineString]:
        count = round(line.length * self.mm_a_metre / _REPEAT_MM)
        if count <= 1:
            return [line]
        xy = shapely.get_coordinates(line)
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
        stretches = (
            np.concatenate([[start], along[(along > start) & (along < end)], [end]])
            for start, end in pairwise(np.linspace(0, along[-1], count + 1))
        )
        return [shapely.linestrings(np.interp(at, along, xy[:, 0]), np.interp(at, along, xy[:, 1])) for at in stretches]

    def sources(self) -> Iterator[Label]:
        scheme, say = self.scheme, self.say
        for node, place in self._nodes("source", "tank", "reservoir", "booster"):
            zone = scheme.zones[node.zone]
            duties = [
                _duty(say, one["q_ls"], one["head_m"])
                for one in zone.get("stations", ())
                if one["node_id"] == node.node_id
            ]
            if node.kind == "booster":
                lines = [f"{say.heading(node.kind)} {node.node_id}", *duties]
            elif node.kind != "source":  # A reservoir's own head may be that of the pumps that draw from it.
                lowest = zone["storage"]["level_m"] if "storage" in zone else node.head_m
                lines = [node.node_id, say("Lowest water level {level:.2f}", level=lowest)]
                lines += [f"{say('Pump')} {duty}" for duty in duties]
            elif duties or (node.node_id in scheme.pumped_sources and not zone["more_sources"]):
                duties = duties or [_duty(say, zone["source_q_ls"], zone["pump_h_m"])]
                lines = [say("Pumping station {name}", name=node.node_id), *duties]
            else:
                level = scheme.source_at(node)["level_m"]
                lines = [say("Source {name}", name=node.node_id), say("Water level {level:.2f}", level=level)]
            yield Label((tuple(lines),), place, "beside", "LABELS_SOURCES", 2.4, bold=True, gap=2.8)

    def run_names(self, leader: bool = True) -> Iterator[Label]:
        """By which the long sections call them."""
        for run in self.scheme.runs:
            layer, size, colour = ("LABELS_CANALS", 2.8, GREEN) if run.kind == "canal" else ("LABELS_PIPES", 2.4, BLUE)
            for piece in self._pieces(run.line):
                yield Label(
                    ((run.name,),), piece, "along", layer, size, colour, True, 1.0, leader and run.kind == "canal"
                )

    def hydrants(self) -> Iterator[Label]:
        for node, place in self._nodes("hydrant"):
            wordings = ((node.node_id, f"+{self.say.number(node.z_m, '.2f')}".replace("+-", "-")), (node.node_id,))
            yield Label(wordings, place, "beside", "LABELS_HYDRANTS", 2.2, INK, gap=1.8)

    def turnouts(self) -> Iterator[Label]:
        for node, place in self._nodes("turnout"):
            yield Label(((node.node_id,),), place, "beside", "LABELS_NODES", 2.0, gap=1.5)

    def _junctions(self) -> Iterator[Label]:
        for node, place in self._nodes("junction"):
            yield Label(((node.node_id,),), place, "beside", "LABELS_NODES", 2.0, gap=1.5, leader=False)

    def findings(self) -> Iterator[Label]:
        for found in self.scheme.findings.itertuples():
            if place := self.places.get(found.number):
                colour = RED if found.severity == "failure" else AMBER
                yield Label(((str(found.number),),), place, "beside", "LABELS_CHECKS", 2.2, colour, True, 2.4)

    def _pipes(self) -> Iterator[Label]:
        say = self.say
        for pipe in self.scheme.layer("pipes").sort_values("q_ls", ascending=False, kind="stable").itertuples():
            named, figures = f"{pipe.pipe_id}  {pipe_size(say, pipe)}", _carrying(self.scheme, pipe.q_ls, pipe.length_m)
            wordings = ((f"{named}  {figures}",), (named, figures))
            yield Label(wordings, pipe.geometry, "along", "LABELS_PIPES", 2.1, BLUE, gap=0.9)

    def _reaches(self) -> Iterator[Label]:
        """One label for each stretch of one section and flow. Slopes are on the long sections."""
        for run in (run for run in self.scheme.runs if run.kind == "canal"):
            for (size, carried), reaches in groupby(run.links, lambda reach: (canal_size(self.say, reach), reach.q_ls)):
                line = shapely.LineString(shapely.get_coordinates([reach.geometry for reach in reaches]))
                figures, long_enough = _carrying(self.scheme, carried, line.length), line.length * self.mm_a_metre > 8
                wordings = ((f"{size}  {figures}",), (size, figures))
                yield Label(wordings, line, "along", "LABELS_CANALS", 2.1, GREEN, gap=0.9, leader=long_enough)

    def plots(self, brief: bool = False) -> Iterator[Label]:
        say = self.say
        for plot in self.scheme.layer("plots").itertuples():
            lines = [plot.plot_id] if brief else [plot.plot_id, say.area_text(plot.area_m2 / 1e4)]
            if plot.served and not brief:
                lines.append(f"{plot.node_id}, {flow(say, plot.q_ls)} L/s")
            wordings = tuple(tuple(lines[:count]) for count in range(len(lines), 0, -1))
            colour = PLOT_INK if plot.served else RED
            yield Label(wordings, plot.geometry, "inside", "LABELS_PLOTS", 2.1, colour, leader=False)

    def marginal_costs(self) -> Iterator[Label]:
        for plot in self.scheme.layer("plots").dropna(subset="marg_cost").itertuples():
            wordings = ((plot.plot_id, self.say.number(plot.marg_cost, ",.0f")), (plot.plot_id,))
            yield Label(wordings, plot.geometry, "inside", "LABELS_PLOTS", 2.1, leader=False)

    def earthworks(self) -> Iterator[Label]:
        plots = self.scheme.layer("plots")
        for plot in plots[plots["level_m3"].notna()].itertuples():
            wordings = ((plot.plot_id, f"{self.say.number(plot.level_m3, ',.0f')} m³"), (plot.plot_id,))
            yield Label(wordings, plot.geometry, "inside", "LABELS_PLOTS", 2.1, bold=True, leader=False)

    def benches(self) -> Iterator[Label]:
        """The level of each one's high edge, and its fall."""
        say = self.say
        for bench in self.scheme.layer("benches").itertuples():
            if not is_blank(bench.top_m):
                level, fall = say.number(bench.top_m, ".2f"), f"{say.number(100 * bench.slope, '.2f')} %"
                wordings = ((f"{level}, {fall}",), (level,))
                yield Label(wordings, bench.geometry, "inside", "LABELS_BENCHES", 1.7, leader=False)

    def structures(self) -> Iterator[Label]:
        for row in self.scheme.layer("structures").itertuples():
            if place := self.places.get(row.struct_id):
                sized = f"{row.struct_id} {structure_size(self.scheme, row)}".strip()
                wordings = tuple((text,) for text in dict.fromkeys((sized, row.struct_id)))
                yield Label(wordings, place, "beside", "LABELS_STRUCTURES", 1.8, GREY, gap=1.7, leader=False)

    def drains(self) -> Iterator[Label]:
        for run in self.scheme.drain_runs:
            figures = _carrying(self.scheme, run.links[-1].q_ls, run.length)
            for piece in self._pieces(run.line):
                wordings = ((f"{run.name}  {figures}",), (run.name,))
                yield Label(wordings, piece, "along", "LABELS_DRAINS", 2.0, DRAIN, leader=False)

    def roads(self) -> Iterator[Label]:
        for road in self.scheme.layer("roads").itertuples():
            yield Label(((road.road_id,),), road.geometry, "along", "LABELS_ROADS", 1.9, GREY, gap=1.2, leader=False)

    def contours(self, index_only: bool = False) -> Iterator[Label]:
        contours = self.scheme.layer("contours")
        levels, lines = contours["z_m"].to_numpy(), contours.geometry.to_numpy()
        index, few = index_levels(levels), len(np.unique(levels)) <= 30 and not index_only
        figured = (shapely.length(lines) * self.mm_a_metre > 30) & (index | few)
        for number in sorted(np.flatnonzero(figured), key=lambda number: not index[number]):
            text = self.say.number(levels[number], "g")
            for piece in self._pieces(lines[number]):
                yield Label(((text,),), piece, "on", "LABELS_CONTOURS", 1.9, EARTH, leader=False)


def _duty(say: Words, q_ls: float, head_m: float | None) -> str:
    return f"Q={flow(say, q_ls)} L/s, H={say.number(head_m, '.1f')} m"


def _carrying(scheme: Scheme, q_ls: float, length_m: float) -> str:
    return f"Q={flow(scheme.say, q_ls)} L/s  L={length_m:.0f} m"
