"""Routes canals by gravity from the source to every plot that they can command."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Geometries, Ints
from ...core.log import Log
from ...model.context import Zone
from ...model.tree import Tree
from ...site.plots.barriers import Barriers, divided_plots
from ..obstacles import check_obstacles
from .advice import nothing_served
from .alignment import Alignment, align, open_parts
from .bends import rounded_at_nodes
from .command import PlotGround, grounds_of, lands_of
from .growth import Growth
from .mesh import SOURCE
from .network import Network
from .prices import routing_prices
from .profile import least_cost
from .prospect import Prospect
from .turnouts import Supply, commanding
from .unserved import UNKNOWN_GROUND, Refusal, refusals_for, with_outlets

# A canal this close to a plot's edge cuts nothing off.
_EDGE_M = 2.5


def route_canals(zone: Zone, plots: gpd.GeoDataFrame, *, divide: bool = True) -> tuple[gpd.GeoDataFrame, Tree]:
    """The plots with their turnouts or their reasons for having none, and the canals with their ranks.

    With `divide`, the parts of a plot that a canal severs become plots, each with its own turnout.
    """
    plots = plots.reset_index(drop=True)
    with _uncollected():
        supply, prospect = _best_routed(zone, plots, divide)
    check_obstacles(zone, supply.tree.lines[1:], supply.tree.xy[:1])
    zone.log.progress(0.9)

    dry = {plot: land for plot, land in supply.lands.items() if plot not in supply.outlets}
    unknown = [plot for plot in np.flatnonzero(supply.plots["served"]).tolist() if plot not in supply.lands]
    refusals = refusals_for(zone, prospect, dry) | dict.fromkeys(unknown, Refusal(UNKNOWN_GROUND))
    if not supply.plot_nodes:

        def served_ha(level: float) -> float:
            raised = replace(zone, source=replace(zone.source, level_m=level), log=Log())
            return float(_best_routed(raised, plots, divide)[0].area_below[0])

        raise nothing_served(zone, supply.plots, refusals, served_ha)
    numbered = {name: zone.feature_id("T", n) for n, name in enumerate(filter(None, supply.tree.names), start=1)}
    outlets = {plot: numbered[name] for plot, name in supply.outlets.items()}
    names = tuple(numbered.get(name, "") for name in supply.tree.names)
    return with_outlets(zone, supply.plots, outlets, refusals), replace(supply.tree, names=names)


@contextmanager
def _uncollected() -> Iterator[None]:
    """The searches make millions of tuples and no cycles, and looking through them takes a fifth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _best_routed(zone: Zone, plots: gpd.GeoDataFrame, divide: bool) -> tuple[Supply, Prospect]:
    lands = lands_of(zone, plots)[0]
    prospects = [Prospect.of(replace(zone, rules=rules), plots) for rules in routing_prices(zone.rules)]
    routed = [(_routed(zone, prospect, plots, lands, divide), prospect) for prospect in prospects]

    def net_cost(supply: Supply) -> tuple[int, float]:
        cost = least_cost(replace(supply, zone=replace(zone, log=Log()))) if supply.outlets else 0.0
        return len(supply.plot_nodes) - len(supply.outlets), cost - zone.rules.max_canal_cost_ha * supply.area_below[0]

    return routed[0] if len(routed) == 1 else min(routed, key=lambda pair: net_cost(pair[0]))


def _routed(
    zone: Zone, prospect: Prospect, plots: gpd.GeoDataFrame, lands: dict[int, PlotGround], divide: bool
) -> Supply:
    growth = Growth(prospect)
    growth.grow(lands)
    network, planned = growth.network, lands
    cores = shapely.buffer(shapely.simplify(plots.geometry.to_numpy(), 1), -_EDGE_M, join_style="mitre")

    def divided(lines: Geometries) -> tuple[gpd.GeoDataFrame, dict[int, PlotGround]]:
        entered = shapely.STRtree(cores).query(lines, "intersects")[1]
        return _divided(zone, plots, lands, lines, np.intersect1d(entered, watered))

    watered = np.array(list(network.vertex_of), dtype=int)
    if not len(watered):
        return Supply.of(zone, plots, lands, Tree.from_links(network.mesh.xy, [], [], SOURCE, {}))
    if divide:
        # The parts are known only once the lines are straight, but their branches must be found before that.
        legs = [(leg.edge.start, leg.edge.end) for leg in network.feeder.values()]
        pipes = [(leg.edge.start, leg.edge.end) for leg in network.feeder.values() if leg.piped]
        planned = divided(open_parts(shapely.linestrings(network.mesh.xy[np.array(legs)]), pipes, network, zone))[1]
        growth.join_parts({plot: land for plot, land in planned.items() if land is not lands.get(plot)})
    alignment = align(network, prospect.costs)
    tree, outlets = _as_tree(network, alignment)
    final, parts = lands, plots
    if divide:
        parts, final = divided(open_parts(tree.lines[1:], alignment.pipes, network, zone))
    supply = Supply.of(zone, parts, final, tree)
    supply = replace(supply, outlets=_kept_outlets(supply, planned, outlets, final))
    # Bends and straights move the lines a little, so the levels are tested again on the ground as it is.
    supply, _ = commanding(rounded_at_nodes(supply, prospect.costs), prune=True)
    return supply


def _divided(
    zone: Zone, plots: gpd.GeoDataFrame, lands: dict[int, PlotGround], lines: Geometries, rows: Ints
) -> tuple[gpd.GeoDataFrame, dict[int, PlotGround]]:
    """Only `rows` are looked at. A plot that stays whole keeps its ground, the same object."""
    if not len(rows):
        return plots, lands
    chosen = plots.assign(served=plots.index.isin(rows))
    parts = divided_plots(chosen, Barriers(lines), zone.rules.plot_gap_m, zone.name)
    parts = parts.assign(served=np.r_[plots["served"], np.ones(len(parts) - len(plots), dtype=bool)])
    shapes, looked_at = parts.geometry.to_numpy(), [*rows.tolist(), *range(len(plots), len(parts))]
    new = [row for row in looked_at if row not in lands or shapes[row].area != lands[row].shape.area]
    fresh = grounds_of(zone, shapes, new)
    return parts, {row: land for row, land in (lands | fresh).items() if row in fresh or row not in new}


def _kept_outlets(
    supply: Supply, planned: dict[int, PlotGround], outlets: dict[int, str], final: dict[int, PlotGround]
) -> dict[int, str]:
    """Each plot or part takes the turnout that was planned for most of its land, if that is within its reach."""
    places, kept = dict(zip(supply.tree.names, shapely.points(supply.tree.xy), strict=True)), {}
    rows = [row for row in planned if row >= 0]
    index = shapely.STRtree([planned[row].shape for row in rows])
    for plot, land in final.items():
        meant = plot
        if land is not planned.get(plot):
            near = index.query(land.shape)
            meant = rows[near[shapely.area(shapely.intersection(index.geometries[near], land.shape)).argmax()]]
        if meant in outlets and land.shape.distance(places[outlets[meant]]) <= supply.zone.rules.outlet_reach_m + 1e-6:
            kept[plot] = outlets[meant]
    return dict(sorted(kept.items()))


def _as_tree(network: Network, alignment: Alignment) -> tuple[Tree, dict[int, str]]:
    links = alignment.links
    ends = [(feeder, node) for node, (feeder, _) in links.items()]
    names = {vertex: str(vertex) for vertex in network.turnouts}
    tree = Tree.from_links(network.mesh.xy, ends, [line for _, line in links.values()], SOURCE, names)
    return tree, {plot: names[vertex] for plot, vertex in sorted(network.vertex_of.items())}
