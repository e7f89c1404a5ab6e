"""The order of the stages across all of a study's zones, so that their works fit together on the ground."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.log import Log
from ..model.built import Built, Works
from ..model.context import Part
from ..works.corridor.laid import Laid
from .chain import Routed, cross_zone, finish_zone, route_zone
from .drawn.earlier_routes import Routes
from .offtakes import with_offtakes
from .order import draws_from, sizing_waves, waves_of
from .rounds import Rounds
from .services import design_services


class District(NamedTuple):
    parts: list[Part]
    routes: Routes | None  # for a recompute to keep


def design_zones(rounds: Rounds, plots: Sequence[gpd.GeoDataFrame]) -> District:
    """Every zone's works for its plots, of which those that are not `served` get no water."""
    waves, told = waves_of(rounds.briefs), len(rounds.log.findings)
    canals = [not brief.zone.conveyance.pressurised for brief in rounds.briefs]
    if any(canals):
        importlib.import_module(".lifted_canal", __package__)  # Once, and not in every fork.
    district, drawing = _designed(rounds, waves, plots, {})
    parts = district.parts
    on_canals = np.flatnonzero(draws_from(rounds.briefs)[:, canals].any(axis=1)).tolist()
    if more := {at: parts[at] for at in on_canals if _drawn_ls(parts[at]) > _drawn_ls(drawing[at]) + 0.01}:
        # A canal is sized before the plots of a zone that draws from it have their net land.
        del rounds.log.findings[told:]
        district, _ = _designed(rounds.part(1, 1), waves, plots, drawing | more)
    return district


def _drawn_ls(part: Part) -> float:
    return sum(source["q_ls"] for source in part.figures["sources"])


def _designed(
    rounds: Rounds, waves: list[list[int]], plots: Sequence[gpd.GeoDataFrame], drawing: dict[int, Part]
) -> tuple[District, dict[int, Part]]:
    routed, drawing = _routed(rounds.part(0, 0.5), waves, plots, drawing)
    rounds, told = rounds.part(0.5, 1), len(rounds.log.findings)
    laid = [one.laid for one in routed]
    district = _fitted_together(rounds, waves, routed, laid)
    served = [Laid.of(part, one.conveyance) for part, one in zip(district.parts, laid, strict=True)]
    kept = (one.served["plot_id"].isin(left.served["plot_id"]).all() for one, left in zip(laid, served, strict=True))
    if not all(kept):
        # Only sizing shows which plots the mains cannot serve, and those need no road or drain.
        del rounds.log.findings[told:]
        district = _fitted_together(rounds.part(1, 1), waves, routed, served)
    return district, drawing


def _routed(
    rounds: Rounds, waves: list[list[int]], plots: Sequence[gpd.GeoDataFrame], drawing: dict[int, Part]
) -> tuple[list[Routed], dict[int, Part]]:
    """And a first design of each zone that draws from another, for its feeder to be routed by, unless it is given."""
    routed, draws = dict[int, Routed](), np.flatnonzero(draws_from(rounds.briefs).any(axis=1))
    for count, wave in enumerate(waves):
        laid = [one.laid for one in routed.values()]
        so_far = [routed[at].laid.plots if at in routed else own for at, own in enumerate(plots)]
        seeing = _feeding(rounds.share(count, waves), wave, drawing).seeing(partial(_built(laid).with_plots, so_far))
        routed |= seeing.avoiding(_reservoirs(routed.values())).run(
            "Routing mains and canals", route_zone, {at: (plots[at],) for at in wave}
        )
        first = {at: (routed[at],) for at in wave if at in draws and at not in drawing}
        drawing = drawing | replace(seeing, log=Log()).run("", finish_zone, first)
    return [routed[at] for at in range(len(plots))], drawing


def _feeding(rounds: Rounds, wave: list[int], done: Mapping[int, Part]) -> Rounds:
    """With the offtakes that the zones of a wave must carry."""
    briefs = rounds.briefs
    return replace(
        rounds, briefs=[with_offtakes(one, briefs, done) if at in wave else one for at, one in enumerate(briefs)]
    )


def _fitted_together(rounds: Rounds, waves: list[list[int]], routed: list[Routed], laid: list[Laid]) -> District:
    """Roads run beside the mains and canals, and drains beside both. What they leave is farmed."""
    laid = [one.in_outline() for one in laid]
    plots, built = [one.plots for one in laid], _built(laid)
    round_reservoirs = rounds.avoiding(_reservoirs(routed))
    services = design_services(round_reservoirs.part(0, 0.5), waves, laid, built)
    seeing = rounds.part(0.5, 0.9).seeing(partial(built.with_works(services.works).with_plots, plots))
    sized, turns = dict[int, Part](), sizing_waves(rounds.briefs)
    for count, wave in enumerate(turns):
        feeding = _feeding(seeing.share(count, turns), wave, sized)
        sized |= feeding.run("Designing plots and sizing pipes", finish_zone, {at: (routed[at],) for at in wave})
    parts = [sized[at] for at in range(len(routed))]

    final = [Laid.of(part, one.conveyance) for part, one in zip(parts, laid, strict=True)]
    built = _built(final).with_works(services.works)
    crossed: dict[int, Part] = {}
    for count, wave in enumerate(waves):
        profiles = [part.layers["profiles"] for part in crossed.values() if "profiles" in part.layers]
        earlier = pd.concat(profiles) if profiles else None
        seeing = rounds.part(0.9, 1).share(count, waves).seeing(lambda _: built)
        tasks = {at: (parts[at], services.roads[at], services.drainage[at], earlier) for at in wave}
        crossed |= seeing.run("Designing crossings", cross_zone, tasks)
    return District([crossed[at] for at in range(len(parts))], services.routes_for(round_reservoirs, final))


def _reservoirs(routed: Iterable[Routed]) -> list[shapely.Geometry]:
    return [ground for one in routed for ground in one.reservoirs]


def _built(laid: Sequence[Laid]) -> Built:
    canals = [one.links for one in laid if one.by_canal]
    works = Works.joined(one.works for one in laid)
    return Built(works, canals=pd.concat(canals, ignore_index=True)) if canals else Built(works)
