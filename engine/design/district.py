"""The order of the stages across all of a study's zones, so that their works fit together on the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.log import Log
from ..model.built import Built, Works, works_in
from ..model.context import Part
from ..works.corridor.laid import Laid
from ..works.drains.network import design_drains, drained_together
from ..works.drains.reaches import Drainage
from .chain import Routed, cross_zone, finish_zone, roads_of, route_zone
from .offtakes import with_offtakes
from .order import draws_from, sizing_waves, waves_of
from .rounds import Rounds


def design_zones(rounds: Rounds, plots: Sequence[gpd.GeoDataFrame]) -> list[Part]:
    """Every zone's works for its plots, of which those that are not `served` get no water."""
    waves, told = waves_of(rounds.briefs), len(rounds.log.findings)
    parts, drawing = _designed(rounds, waves, plots, {})
    canals = [not brief.zone.conveyance.pressurised for brief in rounds.briefs]
    on_canals = np.flatnonzero(draws_from(rounds.briefs)[:, canals].any(axis=1)).tolist()
    if more := {at: parts[at] for at in on_canals if _drawn_ls(parts[at]) > _drawn_ls(drawing[at]) + 0.01}:
        # A canal is sized before the plots of a zone that draws from it have their net land.
        del rounds.log.findings[told:]
        parts, _ = _designed(rounds.part(1, 1), waves, plots, drawing | more)
    return parts


def _drawn_ls(part: Part) -> float:
    return sum(source["q_ls"] for source in part.figures["sources"])


def _designed(
    rounds: Rounds, waves: list[list[int]], plots: Sequence[gpd.GeoDataFrame], drawing: dict[int, Part]
) -> tuple[list[Part], dict[int, Part]]:
    routed, drawing = _routed(rounds.part(0, 0.5), waves, plots, drawing)
    rounds, told = rounds.part(0.5, 1), len(rounds.log.findings)
    laid = [one.laid for one in routed]
    parts = _fitted_together(rounds, waves, routed, laid)
    served = [Laid.of(part, one.conveyance) for part, one in zip(parts, laid, strict=True)]
    kept = (one.served["plot_id"].isin(left.served["plot_id"]).all() for one, left in zip(laid, served, strict=True))
    if not all(kept):
        # Only sizing shows which plots the mains cannot serve, and those need no road or drain.
        del rounds.log.findings[told:]
        parts = _fitted_together(rounds.part(1, 1), waves, routed, served)
    return parts, drawing


def _routed(
    rounds: Rounds, waves: list[list[int]], plots: Sequence[gpd.GeoDataFrame], drawing: dict[int, Part]
) -> tuple[list[Routed], dict[int, Part]]:
    """And a first design of each zone that draws from another, for its feeder to be routed by, unless it is given."""
    routed, draws = dict[int, Routed](), np.flatnonzero(draws_from(rounds.briefs).any(axis=1))
    for count, wave in enumerate(waves):
        laid = [one.laid for one in routed.values()]
        so_far = [routed[at].laid.plots if at in routed else own for at, own in enumerate(plots)]
        seeing = _feeding(_wave(rounds, count, waves), wave, drawing).seeing(partial(_with_plots, _built(laid), so_far))
        routed |= seeing.run("Routing mains and canals", route_zone, {at: (plots[at],) for at in wave})
        first = {at: (routed[at],) for at in wave if at in draws and at not in drawing}
        drawing = drawing | replace(seeing, log=Log()).run("", finish_zone, first)
    return [routed[at] for at in range(len(plots))], drawing


def _feeding(rounds: Rounds, wave: list[int], done: Mapping[int, Part]) -> Rounds:
    """With the offtakes that the zones of a wave must carry."""
    briefs = rounds.briefs
    return replace(
        rounds, briefs=[with_offtakes(one, briefs, done) if at in wave else one for at, one in enumerate(briefs)]
    )


def _fitted_together(rounds: Rounds, waves: list[list[int]], routed: list[Routed], laid: list[Laid]) -> list[Part]:
    """Roads run beside the mains and canals, and drains beside both. What they leave is farmed."""
    laid = [one.in_outline() for one in laid]
    plots, built = [one.plots for one in laid], _built(laid)
    roads, drainage, services = _services(rounds, waves, laid, built)
    seeing = rounds.part(0.5, 0.9).seeing(partial(_with_plots, built.with_works(services), plots))
    sized, turns = dict[int, Part](), sizing_waves(rounds.briefs)
    for count, wave in enumerate(turns):
        feeding = _feeding(_wave(seeing, count, turns), wave, sized)
        sized |= feeding.run("Designing plots and sizing pipes", finish_zone, {at: (routed[at],) for at in wave})
    parts = [sized[at] for at in range(len(routed))]

    built = _built([Laid.of(part, one.conveyance) for part, one in zip(parts, laid, strict=True)]).with_works(services)
    crossed: dict[int, Part] = {}
    for count, wave in enumerate(waves):
        profiles = [part.layers["profiles"] for part in crossed.values() if "profiles" in part.layers]
        earlier = pd.concat(profiles) if profiles else None
        seeing = _wave(rounds.part(0.9, 1), count, waves).seeing(lambda _: built)
        tasks = {at: (parts[at], roads[at], drainage[at], earlier) for at in wave}
        crossed |= seeing.run("Designing crossings", cross_zone, tasks)
    return [crossed[at] for at in range(len(parts))]


def _services(
    rounds: Rounds, waves: list[list[int]], laid: list[Laid], built: Built
) -> tuple[list[gpd.GeoDataFrame], list[Drainage], Works]:
    roads = _roads(rounds.part(0, 0.15), waves, laid, built)
    works = Works.joined(works_in("roads", own) for own in roads)
    drainage = _drains(rounds.part(0.15, 0.5), laid, built.with_works(works))
    return roads, drainage, works + Works.joined(works_in("drains", own.drains) for own in drainage)


def _roads(rounds: Rounds, waves: list[list[int]], laid: list[Laid], built: Built) -> list[gpd.GeoDataFrame]:
    """A later zone's roads branch off an earlier one's."""
    roads: dict[int, gpd.GeoDataFrame] = {}
    for count, wave in enumerate(waves):
        seeing = _wave(rounds, count, waves).seeing(partial(_with_plots, built, [one.plots for one in laid]))
        roads |= seeing.run("Laying out roads", roads_of, {at: (laid[at],) for at in wave})
        built = built.with_works(Works.joined(works_in("roads", roads[at]) for at in wave))
    return [roads[at] for at in range(len(laid))]


def _drains(rounds: Rounds, laid: list[Laid], built: Built) -> list[Drainage]:
    """Zones that touch share one network. A later network passes under an earlier one."""
    zones, drainage = [brief.zone for brief in rounds.briefs], dict[int, Drainage]()
    groups = drained_together(zones, laid)
    for count, group in enumerate(groups):
        log, around = _wave(rounds, count, groups).log, _with_plots(built, [one.plots for one in laid], *group)
        log.progress(0, "Laying out drains")
        members = [replace(zones[at], built=around, log=log.part(0, 1, zones[at].name)) for at in group]
        drainage |= zip(group, design_drains(members, [laid[at] for at in group]), strict=True)
        built = built.with_works(Works.joined(works_in("drains", drainage[at].drains) for at in group))
    return [drainage[at] for at in range(len(laid))]


def _wave(rounds: Rounds, count: int, waves: list[list[int]]) -> Rounds:
    return rounds.part(count / len(waves), (count + 1) / len(waves))


def _built(laid: Sequence[Laid]) -> Built:
    canals = [one.links for one in laid if one.by_canal]
    works = Works.joined(one.works for one in laid)
    return Built(works, canals=pd.concat(canals, ignore_index=True)) if canals else Built(works)


def _with_plots(built: Built, plots: Sequence[gpd.GeoDataFrame], *own: int) -> Built:
    """With the plots of all zones but some."""
    others = [frame.geometry.to_numpy() for at, frame in enumerate(plots) if at not in own]
    return replace(built, plots=np.concatenate([built.plots, *others]))
