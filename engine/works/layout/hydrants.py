"""Few hydrants, each shared by the plots round it, standing where mains and roads reach them cheaply."""

from dataclasses import dataclass, replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats, Ints
from ...core.log import Check
from ...model.context import Zone
from ...routing.branches import Branches, Task
from ...routing.corridors import Corridors
from ...routing.graph import Graph
from ...routing.improve import NEAR, improved
from ...routing.landscape import Landscape
from ...routing.starts import first_tree
from ...routing.weights import Weights
from .cover import cheapest_cover, matched
from .prices import LinkPrice
from .sites import corridors_with_sites, within_reach
from .unserved import WALLED_IN, left_dry

NO_HYDRANT = Check(
    "plot-without-hydrant",
    "warning",
    "Plot {feature} is not served: no hydrant within {limit:g} m of it has an outlet to spare.",
    "Add a hydrant beside it, or allow more outlets on each.",
)
# A metre between a hydrant and the middle of its plot costs this share of a metre of main: the field main is there
# in any case, but grows longer and loses more head.
_FIELD_SHARE = 0.25
# Further than this from a road, a hydrant needs a new one wherever it stands.
_ROAD_REACH_M = 300.0
_SOURCE_STUB_M = 2.0
# Added to the factor across plots: a hydrant that no boundary leads to would leave the mains no choice.
_MORE_ACROSS = 1.0


def place_hydrants(zone: Zone, plots: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The plots with the `node_id` of their hydrants, and the hydrants, numbered along the mains."""
    served = plots["served"].to_numpy(dtype=bool)
    outlet = np.full(len(plots), -1)
    xy: Floats = np.zeros((0, 2))
    if served.any():
        outlet[served], xy = _placed(zone, plots, plots[served])
    names = [zone.feature_id("H", number + 1) for number in range(len(xy))]
    plots = plots.assign(node_id=np.array([*names, ""], dtype=object)[outlet])
    hydrants = gpd.GeoDataFrame({"node_id": names, "zone": zone.name}, geometry=shapely.points(xy), crs=plots.crs)
    return left_dry(zone, plots, served & (outlet < 0), WALLED_IN), hydrants


def assign_plots(zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give as much land as possible an outlet on these hydrants. A plot keeps the one it has, if that is in reach."""
    rules, shapes = zone.rules, plots.geometry.to_numpy()
    served, names = plots["served"].to_numpy(dtype=bool), hydrants["node_id"].to_numpy(dtype=object)
    xy = shapely.get_coordinates(hydrants.geometry.values)
    pairs = within_reach(Landscape(zone, shapes, xy), shapes, xy, rules.outlet_reach_m)
    site, plot, gap, between = (column.to_numpy() for _, column in pairs[served[pairs["plot"]]].items())
    outlet = np.full(len(plots), -1)
    if "node_id" in plots:
        own = plots["node_id"].to_numpy(dtype=object, na_value="")[plot] == names[site]
        outlet[plot[own]] = site[own]
    room = np.maximum(rules.outlets_per_hydrant - np.bincount(outlet[outlet >= 0], minlength=len(xy)), 0)
    to_middle = shapely.distance(shapely.centroid(shapes)[plot], shapely.points(xy)[site])
    cost, free = gap + _FIELD_SHARE * to_middle + 100 * between, outlet[plot] < 0
    if free.any():
        area = shapely.area(shapes)
        left_out = 10 * (1 + cost.max()) * (1 + area / area.mean())
        outlet = np.maximum(outlet, matched(plot[free], site[free], cost[free], room, left_out))
    plots = plots.assign(node_id=np.array([*names, ""], dtype=object)[outlet])
    return left_dry(zone, plots, served & (outlet < 0), NO_HYDRANT, limit=rules.outlet_reach_m)


@dataclass(frozen=True)
class _Choice:
    """`serving[site][plot]` is the cost of serving a plot from a node, and `standing` that of a hydrant at each."""

    zone: Zone
    graph: Graph
    source: int
    price: LinkPrice
    serving: dict[int, dict[int, float]]
    standing: Floats

    def grouped(self, each: float) -> tuple[list[int], Ints]:
        """The hydrants' nodes and each plot's hydrant, given the cost of `each` hydrant with its branch."""
        most, candidates = self.zone.rules.outlets_per_hydrant, dict[tuple[int, ...], tuple[float, int]]()
        for site, costs in self.serving.items():
            for group in combinations(sorted(list(costs)[: most + 1]), min(most, len(costs))):
                offer = each + self.standing[site] + sum(costs[plot] for plot in group), site
                candidates[group] = min(candidates.get(group, offer), offer)
        groups = list(candidates)
        chosen = [groups[n] for n in cheapest_cover(groups, np.array([candidates[group][0] for group in groups]))]
        sites = [candidates[group][1] for group in chosen]
        rows = [(plot, n, self.serving[sites[n]][plot]) for n, group in enumerate(chosen) for plot in group]
        plot, host, cost = (np.array(column) for column in zip(*rows, strict=True))
        left_out = np.full(len(self.price.outlets), 10 * (1 + cost.max()))
        outlet = matched(plot, host, cost, np.full(len(sites), most), left_out)
        used = np.unique(outlet[outlet >= 0])
        return [sites[n] for n in used], np.where(outlet < 0, -1, np.searchsorted(used, outlet))

    def task(self, sites: list[int], outlet: Ints) -> Task:
        """Each hydrant may stand at any node that serves all its plots."""
        members: list[list[int]] = [[] for _ in sites]
        for plot in np.flatnonzero(outlet >= 0).tolist():
            members[outlet[plot]].append(plot)
        options: list[dict[int, float]] = [{} for _ in sites]
        taken = set(sites)
        for site, costs in self.serving.items():
            for hydrant in dict.fromkeys(outlet[list(costs)].tolist()):
                if (site == sites[hydrant] or site not in taken) and all(plot in costs for plot in members[hydrant]):
                    options[hydrant][site] = self.standing[site] + sum(costs[plot] for plot in members[hydrant])
                    taken.add(site)
        graph = self.graph.with_choices(
            [np.array(list(option)) for option in options], [np.array(list(option.values())) for option in options]
        )
        flows = np.array([self.price.outlets[plots].sum() for plots in members])
        return Task(graph, self.source, self.graph.size + np.arange(len(sites)), self.price.loads(flows), self.price)


def _placed(zone: Zone, all_plots: gpd.GeoDataFrame, plots: gpd.GeoDataFrame) -> tuple[Ints, Floats]:
    source, shapes = np.array(zone.source.xy), plots.geometry.to_numpy()
    land = Landscape(zone, all_plots.geometry.to_numpy(), source[None])
    corridors = corridors_with_sites(land, shapes, source, zone.rules.outlet_reach_m)
    choice = _choice(zone, plots, corridors)
    if not choice.serving:
        return np.full(len(plots), -1), np.zeros((0, 2))
    zone.log.progress(0.4)
    price = choice.price  # one more hydrant needs about one more side of a plot in pipe
    branch_cost = float(price(price.loads(price.outlets)) @ plots.length.to_numpy()) / len(plots) / 4
    sites, outlet = choice.grouped(zone.rules.hydrant_price + branch_cost)
    # A rough tree is enough to tell on which side the main will come: a better one places hydrants no better.
    rough, tick = first_tree(choice.task(sites, outlet)), zone.log.part(0.5, 1).progress
    tree = improved(rough, tick=tick, rounds=2, move_forks=False, trunk_first=True, reach=NEAR)
    return _numbered(tree, outlet, corridors)


def _choice(zone: Zone, plots: gpd.GeoDataFrame, corridors: Corridors) -> _Choice:
    rules, land, shapes, source = zone.rules, corridors.land, plots.geometry.to_numpy(), int(corridors.fixed[0])
    price = LinkPrice(zone, plots)
    pairs = within_reach(land, shapes, corridors.xy, rules.outlet_reach_m)
    fit = (corridors.piece == corridors.piece[source]) & np.isfinite(land.ground.at(corridors.xy))
    # A hydrant at the source is drawn a little to one side of it.
    too_far = (pairs["site"] == source) & (pairs["gap"] > rules.outlet_reach_m - _SOURCE_STUB_M)
    pairs = pairs[fit[pairs["site"]] & ~pairs["between"] & ~too_far]
    site, plot = pairs["site"].to_numpy(), pairs["plot"].to_numpy()
    to_middle = np.hypot(*(shapely.get_coordinates(shapely.centroid(shapes))[plot] - corridors.xy[site]).T)
    cost = price(price.loads(price.outlets))[plot] * (pairs["gap"] + _FIELD_SHARE * to_middle)
    cost -= pd.Series(cost).groupby(plot).transform("min")
    serving: dict[int, dict[int, float]] = {}
    for node, member, extra in zip(site.tolist(), plot.tolist(), cost.tolist(), strict=True):
        serving.setdefault(node, {})[member] = extra

    to_road = np.full(len(corridors), 0.0 if land.roads.is_empty else _ROAD_REACH_M)
    if not land.roads.is_empty:
        (near, _), distance = land.road_index.query_nearest(shapely.points(corridors.xy), _ROAD_REACH_M, True)
        to_road[near] = distance
    standing = rules.hydrant_access_price_m * to_road
    weights = replace(Weights.of(zone, plots, price.head_price), across_factor=rules.across_plot_factor + _MORE_ACROSS)
    return _Choice(zone, weights.graph(corridors), source, price, serving, standing)


def _numbered(tree: Branches, outlet: Ints, corridors: Corridors) -> tuple[Ints, Floats]:
    """Down the mains, a hydrant before those beyond it."""
    places = np.flatnonzero(tree.terminal >= 0)
    places = places[np.argsort(tree.above[places], kind="stable")]
    number = np.full(len(places) + 1, -1)
    number[tree.terminal[places]] = np.arange(len(places))
    return number[outlet], corridors.xy[tree.node[tree.above[places]]]
