"""The choice of a layout for the mains, from the source to every hydrant."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats
from ...model.context import Zone
from ...model.tree import Tree
from ...routing.branches import Branches, Task
from ...routing.corridors import Corridors, corridors_through
from ...routing.drawing import drawn_links
from ...routing.improve import NEAR, improved
from ...routing.landscape import Landscape
from ...routing.search import best_tree
from ...routing.starts import first_tree
from ...routing.weights import Weights, fixed_level
from .prices import LinkPrice
from .shares import HeadShares
from .unserved import WALLED_IN, all_walled_in, left_dry

# A hydrant whose need does not count is taken to ask this much less than any other.
_NO_NEED_M = 1000.0
# The price of a metre across plots starts at this share of a twig's, and is raised so many times by this factor.
_FIRST_RAISE, _MOST_RAISES, _RAISE = 0.5, 8, 2.5


@dataclass(frozen=True)
class Layouts:
    """All the ways to join a zone's hydrants to its source. `names` and `need` follow the task's terminals."""

    zone: Zone
    plots: gpd.GeoDataFrame
    corridors: Corridors
    price: LinkPrice
    weights: Weights
    task: Task
    names: list[str]
    need: Floats

    @classmethod
    def of(cls, zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame) -> "Layouts":
        """Plots that obstacles wall in are marked unserved. Of two hydrants in one place, the first serves for both."""
        hydrants = hydrants[hydrants["node_id"].isin(plots.loc[plots["served"], "node_id"])]
        places = np.r_[[zone.source.xy], shapely.get_coordinates(hydrants.geometry.values)]
        corridors = corridors_through(Landscape(zone, plots.geometry.to_numpy(), places), places)
        source, nodes = int(corridors.fixed[0]), corridors.fixed[1:]
        reached = corridors.piece[nodes] == corridors.piece[source]
        if not reached.any():
            raise all_walled_in(zone)
        plots = left_dry(zone, plots, plots["node_id"].isin(hydrants["node_id"][~reached]).to_numpy(), WALLED_IN)
        given = hydrants["node_id"].to_numpy(dtype=object)[reached]
        terminals, first, same = np.unique(nodes[reached], return_index=True, return_inverse=True)
        kept = dict(zip(given, given[first][same], strict=True))
        plots = plots.assign(node_id=[kept.get(name, name) for name in plots["node_id"]])
        names, served = list(given[first]), plots[plots["served"]]

        price, level = LinkPrice(zone, served), fixed_level(zone)
        weights = Weights.of(zone, served, price.head_price)
        # A plot that the water level cannot serve must not bend the mains of those that it can.
        need = served.reindex(columns=["need_m"])["need_m"].astype(float).fillna(-np.inf)
        hopeless = need > (np.inf if level is None else level)
        flows = served["q_ls"].mask(hopeless, 1e-3).groupby(served["node_id"]).sum()[names].to_numpy(dtype=float)
        needs = need.mask(hopeless, -np.inf).groupby(served["node_id"]).max()[names].to_numpy()
        task = Task(weights.graph(corridors), source, terminals, price.loads(flows), price)
        return cls(zone, plots, corridors, price, weights, task, names, needs)

    def best(self) -> Tree:
        """The cheapest layout found that keeps out of the plots as far as the rules ask, if any does."""
        zone, log = self.zone, self.zone.log
        task, shares, known = self.task, None, np.isfinite(self.need)
        if known.any():
            need = np.where(known, self.need, self.need[known].min() - _NO_NEED_M)
            shares = HeadShares(self.price, need, fixed_level(zone))
            task = shares.repriced(first_tree(task, 0.5), step=1.0).task
        best = best_tree(task, zone.rules.layout_effort, shares, log.part(0.15, 0.9).progress)
        return self._out_of_plots(best, self.drawn(best))

    def drawn(self, branches: Branches, ease_forks: bool = True) -> Tree:
        ends, lines = drawn_links(branches, self.corridors, self.weights.cost_of, ease_forks)
        names = dict(zip(self.task.terminals.tolist(), self.names, strict=True))
        xy = self.corridors.xy.copy()
        xy[[end for _, end in ends]] = shapely.get_coordinates(shapely.get_point(lines, -1))
        return Tree.from_links(xy, ends, lines, self.task.root, names)

    def percent_across(self, tree: Tree) -> float:
        return 100 * self.corridors.land.share_across(tree.lines[1:])

    def _out_of_plots(self, branches: Branches, tree: Tree) -> Tree:
        """The limit is on length, so every metre pays the same: twigs go round first, and trunks keep short cuts."""
        limit, least = self.zone.rules.max_across_plots_pct, self.percent_across(tree)
        first_price = _FIRST_RAISE * float(self.price(self.task.loads).mean())
        for raises in range(_MOST_RAISES):
            if least <= limit:
                break
            layouts = replace(self, weights=replace(self.weights, across_price_m=first_price * _RAISE**raises))
            task = replace(branches.task, graph=layouts.weights.graph(self.corridors))
            branches = improved(Branches(task, branches.edges), reach=NEAR)
            if (percent := self.percent_across(other := layouts.drawn(branches))) < least - 0.1:
                tree, least = other, percent
        return tree
