"""Designed plots as layers, figures and quantities."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Flags, Floats, Geometries, Ints
from ...model.context import Quantity, Zone
from ...model.figures.sprinklers import SprinklerChoice, SprinklerFigures
from ..piped.main_size import MainSize
from ..piped.pipes import Pipe
from ..piped.sites import PlotSite
from .cover import Cover, cover_of
from .kit import Kit
from .laterals import christiansen_f
from .plot import PlotDesign
from .spacing import Spacing


@dataclass(frozen=True)
class Designed:
    site: PlotSite
    peak_l_s: float
    kit: Kit
    design: PlotDesign
    size: MainSize

    @cached_property
    def cover(self) -> Cover:
        return cover_of(self.design.positions, self.kit.spacing, self.site)

    @cached_property
    def splits_sets(self) -> bool:
        return any(times.needs_splitting(self.design.sets) for times in self.kit.timetables)

    @property
    def laterals_at_once(self) -> int:
        return math.ceil(len(self.design.positions.count) / self.design.sets)


def design_row(zone: Zone, plot: Designed) -> dict[str, object]:
    spacing, timetable, design, size = plot.kit.spacing, plot.kit.timetable, plot.design, plot.size
    laterals, positions, worst = design.laterals, design.positions, size.worst
    through_worst = design.duty.level_m[worst] + size.loss_m + zone.rules.hydrant_loss_m
    return {
        "plot_id": plot.site.name,
        "zone": zone.name,
        "spr_head_m": spacing.sprinkler.head_m,
        "spr_q_m3h": spacing.sprinkler.flow_m3_h,
        "spr_gap_m": spacing.sprinklers_m,
        "lat_gap_m": spacing.laterals_m,
        "rate_mm_h": spacing.rate_mm_h,
        "positions": len(positions.count),
        "laterals": plot.laterals_at_once,
        "at_once": design.at_once,
        "sets": design.sets,
        "gross_mm": timetable.dose.gross_mm,
        "set_h": timetable.set_h,
        "round_d": timetable.round_days(design.sets),
        "interval_d": timetable.dose.interval_days,
        "lat_mat": laterals.pipe.material,
        "lat_dn_mm": laterals.pipe.dn_mm,
        "lat_di_mm": laterals.pipe.di_mm,
        "lat_spr": positions.count[worst],
        "lat_len_m": positions.length_m[worst],
        "lat_q_ls": positions.count[worst] * spacing.sprinkler.flow_l_s,
        "lat_f": float(christiansen_f(positions.count[worst])),
        "lat_loss_m": laterals.loss_m[worst],
        "lat_rise_m": laterals.rise_m[worst],
        "solved_m": laterals.solved_m[worst],
        "inlet_m": laterals.inlet_m[worst],
        "inlet_z_m": design.inlet_z[worst],
        "vary_pct": 100 * laterals.variation.max(),
        "regulated": laterals.regulated.sum(),
        "main_mat": size.pipe.material,
        "main_dn_mm": size.pipe.dn_mm,
        "main_di_mm": size.pipe.di_mm,
        "main_len_m": design.duty.whole_m,
        "main_run_m": design.duty.feeds[worst] @ design.duty.length_m,
        "main_hf_m": size.loss_m,
        "system": plot.kit.system,
        "sets_day": timetable.sets_a_day,
        "split_sets": plot.splits_sets,
        "outside_pc": plot.cover.outside_pct,
        "extra_m": round(size.need_m - through_worst, 6),
    }


class Lines(NamedTuple):
    """Of one kind in one plot. The arrays run by line."""

    plot_id: str
    kind: str
    pipe: Pipe
    lines: Geometries
    flow_l_s: Floats
    sprinklers: Ints
    regulated: Flags


def lines_of(plot: Designed) -> list[Lines]:
    """The field main between its forks, and every position of a lateral up to its last sprinkler."""
    name, design, positions = plot.site.name, plot.design, plot.design.positions
    mains, links = design.main.branches()
    none = np.zeros(len(mains), dtype=int)
    laterals = shapely.linestrings(positions.xy_at(positions.length_m * [[0], [1]]).swapaxes(0, 1))
    flow = positions.count * plot.kit.spacing.sprinkler.flow_l_s
    return [
        Lines(name, "field main", plot.size.pipe, mains, design.duty.flow_l_s[links], none, none > 0),
        Lines(name, "lateral", design.laterals.pipe, laterals, flow, positions.count, design.laterals.regulated),
    ]


def field_lines(zone: Zone, groups: list[Lines]) -> gpd.GeoDataFrame:
    names, kinds, pipes, *by_line = zip(*groups, strict=True)
    repeats = list(map(len, by_line[0]))
    lines, flow, sprinklers, regulated = map(np.concatenate, by_line)
    columns = {
        "plot_id": np.repeat(names, repeats),
        "zone": zone.name,
        "kind": np.repeat(kinds, repeats),
        "length_m": shapely.length(lines),
        "q_ls": flow,
        "material": np.repeat([pipe.material for pipe in pipes], repeats),
        "dn_mm": np.repeat([pipe.dn_mm for pipe in pipes], repeats),
        "sprinklers": sprinklers,
        "regulated": regulated,
    }
    return gpd.GeoDataFrame(columns, geometry=lines, crs=zone.site.crs)


def sprinkler_figures(zone: Zone, plots: list[Designed], bought: list[Quantity]) -> SprinklerFigures:
    """`choices` lists each sprinkler and spacing in use, that on most land first. `head_m` is the least pressure."""
    land: Counter[Spacing] = Counter()
    for plot in plots:
        land[plot.kit.spacing] += round(plot.site.shape.area)
    return {
        "head_m": min(spacing.sprinkler.head_m for spacing in land),
        "system": zone.rules.sprinkler_system,
        "hours_day": plots[0].kit.timetable.hours_a_day,
        "choices": [_choice_figures(spacing, area_m2) for spacing, area_m2 in land.most_common()],
        "field_main_m": sum(row.quantity for row in bought if row.item == "field main"),
        "lateral_m": sum(row.quantity for row in bought if row.item == "lateral"),
        "sprinklers": int(sum(row.quantity for row in bought if row.item == "sprinkler")),
        "outside_pct": float(
            np.average([plot.cover.outside_pct for plot in plots], weights=[plot.peak_l_s for plot in plots])
        ),
        "solid_set_plots": sum(plot.kit.is_solid for plot in plots),
        "split_set_plots": sum(plot.splits_sets for plot in plots),
        "equipment_cost": sum(row.quantity * row.price for row in bought),
    }


def _choice_figures(spacing: Spacing, area_m2: float) -> SprinklerChoice:
    sprinkler, square = spacing.sprinkler, spacing.sprinklers_m == spacing.laterals_m
    return {
        "name": sprinkler.name,
        "pressure_class": sprinkler.pressure_class,
        "head_m": sprinkler.head_m,
        "flow_m3_h": sprinkler.flow_m3_h,
        "throw_m": sprinkler.throw_m,
        "pattern": "triangular" if spacing.staggered else "square" if square else "rectangular",
        "sprinkler_gap_m": spacing.sprinklers_m,
        "lateral_gap_m": spacing.laterals_m,
        "rate_mm_h": spacing.rate_mm_h,
        "uniformity_pct": spacing.uniformity_pct,
        "area_ha": area_m2 / 1e4,
    }


def equipment(zone: Zone, plots: list[Designed]) -> list[Quantity]:
    """What the plots must own: all of a solid set, but only as much of a moved lateral as runs at once."""
    rules = zone.rules
    metres: dict[tuple[str, Pipe], float] = {}
    sprinklers = regulators = 0
    for plot in plots:
        design, positions = plot.design, plot.design.positions
        owned, lateral_m = int(positions.count.sum()), positions.length_m.sum()
        regulated = int(positions.count[design.laterals.regulated].sum())
        if not plot.kit.is_solid:
            owned, lateral_m = design.at_once, design.at_once * positions.step_m
        sprinklers, regulators = sprinklers + owned, regulators + min(regulated, owned)
        main = ("field main", plot.size.pipe), design.duty.whole_m
        for key, length in (main, (("lateral", design.laterals.pipe), lateral_m)):
            metres[key] = metres.get(key, 0.0) + float(length)
    rows = [
        Quantity("field equipment", item, pipe.label, "m", length, pipe.price_m, pipe.indicative)
        for (item, pipe), length in sorted(metres.items(), key=lambda row: (row[0][0], row[0][1].di_mm))
    ]
    rows.append(Quantity("field equipment", "sprinkler", "", "each", sprinklers, rules.sprinkler_price))
    rows.append(Quantity("field equipment", "pressure regulator", "", "each", regulators, rules.regulator_price))
    return [row for row in rows if row.quantity]
