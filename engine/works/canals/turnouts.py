"""Gives each plot a turnout on a network whose water can command it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Flags, Floats, Ints
from ...model.context import Offtake, Zone
from ...model.ground import points_along
from ...model.tree import Tree
from .command import PlotGround
from .courses import SPARE_M, Course, lay_courses
from .crossings import Crossings
from .hierarchy import Hierarchy
from .locks import binding
from .reshape import simplified, with_turnouts
from .sections import CanalSections, sections_of
from .seepage import moritz_coefficient, seepage_ls

_PLACE_EVERY_M = 5.0
# In metres of detour: the worth of sharing a node that is there already, and of a metre less of water level.
_SHARING_M, _LEVEL_WEIGHT = 25.0, 20.0
# Of a raised ditch, in cubic metres of cut.
_DETOUR_M3 = 30.0


@dataclass(frozen=True)
class Supply:
    """A network with its flows. `outlets` names the turnout of each plot that it waters, by the plot's row.

    Rows -1, -2 and so on are the zone's offtakes.
    """

    zone: Zone
    plots: gpd.GeoDataFrame
    lands: Mapping[int, PlotGround]
    channels: CanalSections
    crossings: Crossings
    tree: Tree
    outlets: Mapping[int, str]

    @classmethod
    def of(cls, zone: Zone, plots: gpd.GeoDataFrame, lands: Mapping[int, PlotGround], tree: Tree) -> "Supply":
        return cls(zone, plots, lands, sections_of(zone), Crossings(zone), tree, {})

    def changed(self, tree: Tree, outlets: Mapping[int, str], *, prune: bool = False) -> "Supply":
        tree = simplified(tree, set(outlets.values()), prune=prune)
        return replace(self, tree=tree, outlets=dict(sorted(outlets.items())))

    @cached_property
    def node_of(self) -> dict[int, int]:
        nodes = {name: node for node, name in enumerate(self.tree.names)}
        return {plot: nodes[name] for plot, name in self.outlets.items()}

    @cached_property
    def offtakes(self) -> dict[int, Offtake]:
        return {-1 - number: offtake for number, offtake in enumerate(self.zone.offtakes)}

    @cached_property
    def plot_nodes(self) -> dict[int, int]:
        return {plot: node for plot, node in self.node_of.items() if plot not in self.offtakes}

    @cached_property
    def offtakes_ls(self) -> Floats:
        """By node."""
        flows = np.zeros(len(self.tree))
        for row in self.offtakes.keys() & self.node_of.keys():
            flows[self.node_of[row]] += self.offtakes[row].q_ls
        return flows

    @cached_property
    def moritz_c(self) -> float:
        return moritz_coefficient(self.plots, self.zone.rules)

    @cached_property
    def area_ha(self) -> Floats:
        """By plot."""
        return np.asarray(self.plots.area.to_numpy() / 1e4)

    @cached_property
    def area_below(self) -> Floats:
        """By node, in hectares."""
        return self.tree.sum_below(self.at_nodes(self.area_ha))

    def at_nodes(self, by_plot: Floats) -> Floats:
        rows, nodes = (np.array(list(each), dtype=int) for each in (self.plot_nodes, self.plot_nodes.values()))
        return np.bincount(nodes, by_plot[rows], minlength=len(self.tree)).astype(float)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        drawn_off = self.at_nodes(self.area_ha * self.plots["q_ls_ha"].to_numpy())
        locks = binding(self.tree)

        def seepage(link: int, rank: str, q_ls: float) -> float:
            """The slope is still to be chosen, so this is on the least, where the water is deepest."""
            channel = self.channels.offered(rank, q_ls, locks[link])[0]
            if channel.kind != "earth" or locks[link].get("section") == "pipe":
                return 0.0
            area = float(channel.section.area(channel.depth(locks[link].get("slope", channel.least_slope))))
            return seepage_ls(self.moritz_c, area, self.tree.lengths[link])

        return Hierarchy.of(self.tree, drawn_off, self.offtakes_ls, seepage, self.zone)

    @cached_property
    def courses(self) -> dict[int, Course]:
        crossings = self.crossings.along(self.tree, self.hierarchy.q_ls)
        return lay_courses(self.zone, self.tree, self.hierarchy, self.channels, crossings)

    @cached_property
    def needs(self) -> dict[int, float]:
        """By plot, the water level that it needs at its turnout."""
        ground = self.zone.ground.at(self.tree.xy).round(3)
        return {
            plot: round(float(self.lands[plot].level_needed(ground[node], self.zone.rules.command_m)), 3)
            for plot, node in self.node_of.items()
        }

    def highest_at(self, node: int) -> float:
        return self.courses[node].highest_m if node else self.zone.source.level_m

    def too_high(self) -> list[int]:
        return [plot for plot, node in self.node_of.items() if self.needs[plot] > self.highest_at(node) + 1e-4]


@dataclass(frozen=True)
class Shortfall:
    """A plot's best turnout would need `need_m` and get `highest_m`."""

    need_m: float
    highest_m: float


def commanding(supply: Supply, *, prune: bool = False) -> tuple[Supply, dict[int, Shortfall]]:
    """Plots keep their turnouts where the water is high enough. The rest get the best place within reach, if any."""
    short: dict[int, Shortfall] = {}
    supply = _without_too_high(supply, short, prune=False)
    # More flow needs less slope, so each plot gained may bring another within reach.
    while wanting := [plot for plot in supply.lands if plot not in supply.outlets]:
        fuller = _without_too_high(_with_new_turnouts(supply, wanting, short), short, prune=False)
        if len(fuller.outlets) <= len(supply.outlets):
            break
        supply = fuller
    if (
        prune
        and not supply.tree.sum_below(np.isin(np.arange(len(supply.tree)), list(supply.node_of.values())) * 1.0).all()
    ):
        supply = _without_too_high(supply.changed(supply.tree, supply.outlets, prune=True), short, prune=True)
    return supply, short


def _without_too_high(supply: Supply, short: dict[int, Shortfall], *, prune: bool) -> Supply:
    # Less flow needs more slope, so one plot fewer can put another out of reach.
    while too_high := supply.too_high():
        short |= {plot: Shortfall(supply.needs[plot], supply.highest_at(supply.node_of[plot])) for plot in too_high}
        kept = {plot: name for plot, name in supply.outlets.items() if plot not in too_high}
        supply = supply.changed(supply.tree, kept, prune=prune)
    return supply


def _with_new_turnouts(supply: Supply, wanting: list[int], short: dict[int, Shortfall]) -> Supply:
    """The highest plots choose first, so that no later turnout is put in a hollow that their water is piped over."""
    zone, tree, rules = supply.zone, supply.tree, supply.zone.rules
    if len(tree) < 2:
        return supply
    places = _Places.along(supply)
    for plot, node in supply.node_of.items():
        places.reserve(node, tree.lengths[node], supply.needs[plot])
    taken = set(tree.names)
    fresh = (name for number in count(1) if (name := zone.feature_id("T", number)) not in taken)
    outlets, names = dict(supply.outlets), dict[tuple[int, float], str]()
    for plot in sorted(wanting, key=lambda plot: -supply.lands[plot].high_m):
        land = supply.lands[plot]
        near = np.sort(places.index.query(land.shape, "dwithin", distance=max(rules.outlet_reach_m, 0.01)))
        ceiling = places.ground[near] + rules.max_fill_m - 2 * SPARE_M
        usable = np.isfinite(ceiling) & (places.is_node[near] | (places.passing[near] <= ceiling))
        near, ceiling = near[usable], ceiling[usable]
        if not len(near):
            continue
        need = land.level_needed(places.ground[near], rules.command_m)
        lacking = np.maximum(need - np.minimum(places.highest[near], ceiling), 0).round(3)
        cost = land.detour_m(places.xy[near], places.ground[near])
        cost += shapely.distance(land.shape, places.index.geometries[near])
        cost += _LEVEL_WEIGHT * need - _SHARING_M * places.is_node[near]
        cost += land.above.price(np.minimum(places.highest[near], ceiling), rules) / max(
            _DETOUR_M3 * rules.cut_price_m3, 1e-9
        )
        choice = np.lexsort((cost.round(3), lacking))[0]
        best = near[choice]
        link, along = place = (int(places.links[best]), float(places.distances[best]))
        if lacking[choice] > 2 * SPARE_M:
            short[plot] = Shortfall(float(need[choice]), float(need[choice] - lacking[choice]))
            continue
        if place not in names:
            names[place] = (tree.names[link] if along >= tree.lengths[link] else "") or next(fresh)
        outlets[plot], places.is_node[best] = names[place], True
        places.reserve(link, along, need[choice])
    return supply.changed(with_turnouts(tree, names), outlets) if names else supply


@dataclass(frozen=True)
class _Places:
    """Points along the canals, link by link, with the highest level on offer and the least that must pass them."""

    supply: Supply
    links: Ints
    distances: Floats
    xy: Floats
    ground: Floats
    highest: Floats
    passing: Floats
    is_node: Flags
    index: shapely.STRtree

    @classmethod
    def along(cls, supply: Supply) -> "_Places":
        tree, rows = supply.tree, []
        for link, course in supply.courses.items():
            length = tree.lengths[link]
            along = np.linspace(0, length, max(round(course.length / _PLACE_EVERY_M), 1) + 1)[1:]
            along = along[-1:] if course.pipe_only else along
            tops = np.interp(along, np.linspace(0, length, len(course.tops)), course.tops)
            xy = points_along(tree.lines[link], along)
            rows.append(np.c_[np.full(len(along), link), along, xy, course.levels(tops, along)])
        table = np.vstack(rows)
        links, distances, xy, highest = table[:, 0].astype(int), table[:, 1], table[:, 2:4], table[:, 4]
        ground, passing = supply.zone.ground.at(xy), np.full(len(xy), -np.inf)
        is_node, index = distances >= tree.lengths[links], shapely.STRtree(shapely.points(xy))
        return cls(supply, links, distances, xy, ground, highest, passing, is_node, index)

    def reserve(self, link: int, along: float, level: float) -> None:
        """Record that water must arrive at this place with this level."""
        while link:
            course, rows = self.supply.courses[link], slice(*np.searchsorted(self.links, [link, link + 1]))
            upstream = along - self.distances[rows]
            levels = np.where(upstream > 0, level + course.least_slope * upstream, -np.inf)
            self.passing[rows] = np.maximum(self.passing[rows], levels)
            level, link = level + course.least_slope * along + course.loss_m, int(self.supply.tree.parent[link])
            along = self.supply.tree.lengths[link]
