"""The cheapest branch from the network to a place that needs water at a given level.

The search runs upstream from that place. A label is a cost and the level that the water must have there; one that is
dearer than another at its vertex survives only if it asks for a lower level. So going round a valley, an embankment
and a siphon all compete on cost.
"""

import heapq
import math
from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from .heads import Heads
from .mesh import SOURCE, Edge, EdgeRow
from .network import Leg, Network
from .survey import HEIGHT_STEP_M

# Labels whose levels differ by less count as equal. The finer search is made only if the coarser finds nothing.
_COARSE_M, _FINE_M = 0.15, 0.03
_USUAL_HEIGHT_M = 0.2
# In metres of canal: a right-angled bend, and taking over the supply of a canal that lies too low to be joined.
_BEND_M, _TAKE_OVER_M = 25.0, 100.0
# Carrying the water of this many hectares doubles a canal's price.
_DOUBLING_HA, _MOST_FOR_FLOW = 150.0, 1.5
_TOLERANCE_M = 1e-6
# A search that has passed this share of the vertices stops to find which way the network lies.
_LONG_SEARCH_SHARE = 0.04


class Start(NamedTuple):
    vertex: int
    level: float
    cost: float


class Branch(NamedTuple):
    start: Start
    legs: list[Leg]


_Step = tuple[EdgeRow, float, float, bool]  # a Leg, which takes several times as long to make
# Cost with the estimate of the rest, order of making, vertex, level, metres of pipe just below, the leg below, the
# label or Start below that, and cost.
_Label = tuple[float, int, int, float, float, _Step | None, tuple[Any, ...], float]


@dataclass
class Search:
    network: Network
    heads: Heads
    longest_pipe_m: float

    def __post_init__(self) -> None:
        xy = self.network.mesh.xy
        self.from_source: list[float] = np.hypot(*(xy - xy[SOURCE]).T).tolist()
        self.highest = [level + _TOLERANCE_M for level in self.heads.level]
        self.unguided = [0.0] * len(xy)

    def _still_to_pay(self, level: float, barred: Container[int]) -> list[float]:
        """From each vertex, at the least, to where the network has water at `level`: Hart's estimate for A*."""
        highest, least = self.network.highest, level - _TOLERANCE_M
        ends = [vertex for vertex in self.network.children if highest[vertex] >= least and vertex not in barred]
        return list(csgraph.dijkstra(self.network.mesh.prices, indices=ends or [SOURCE], min_only=True).tolist())

    def cheapest(
        self,
        starts: Iterable[Start],
        area_ha: float,
        barred: Container[int] = (),
        most: float = math.inf,
        step: float = _COARSE_M,
    ) -> Branch | None:
        """`barred` are the vertices of a detached part, which the branch is to feed and may not touch."""
        starts = [start for start in starts if start.level <= self.highest[start.vertex]]
        if label := self._best_label(starts, area_ha, barred, step, most):
            legs = []
            while label[5] is not None:
                legs.append(Leg(Edge(*label[5][0]), *label[5][1:]))
                label = label[6]
            if len({leg.edge.start for leg in legs} | {label[2]}) > len(legs):
                return Branch(Start(*label[6]), legs)
        return None

    def any_way(self, starts: list[Start], area_ha: float) -> Branch | None:
        """The cheapest. Where there is all but no head to spare the search may miss it, and the highest will do."""
        if branch := self.cheapest(starts, area_ha) or self.cheapest(starts, area_ha, step=_FINE_M):
            return branch
        within = [start for start in starts if start.level <= self.highest[start.vertex]]
        within.sort(key=lambda start: start.level - self.highest[start.vertex])
        return next(filter(None, map(self._highest_way, within)), None)

    def _highest_way(self, start: Start) -> Branch | None:
        network, legs, vertex, level = self.network, list[Leg](), start.vertex, start.level
        for leg in self.heads.legs_to(vertex):
            if vertex in network.children:
                if level <= network.highest[vertex] + _TOLERANCE_M and not network.is_buried(vertex):
                    break
                # It may take over an open canal's supply, but not pass through it in a pipe.
                if network.is_buried(vertex) or (leg.piped and legs and legs[-1].piped):
                    return None
            legs.append(leg)
            vertex, level = leg.edge.start, max(level + leg.fall, leg.floor)
        simple = len({leg.edge.end for leg in legs} | {vertex}) > len(legs)
        return Branch(start, legs[::-1]) if simple else None

    def _best_label(
        self, starts: list[Start], area_ha: float, barred: Container[int], step: float, bound: float
    ) -> _Label | None:
        network, highest, from_source = self.network, self.highest, self.from_source
        mesh, terms = network.mesh, network.mesh.terms
        cut, extra, ground = terms.cut_m, terms.height_extra, mesh.ground
        for_flow, bend = terms.metre * min(area_ha / _DOUBLING_HA, _MOST_FOR_FLOW), terms.metre * _BEND_M
        last, free_slope, arriving = len(extra) - 1, terms.free_slope, mesh.arriving
        order, push = count(), heapq.heappush
        inf = math.inf
        heap: list[_Label] = [
            (start.cost, next(order), start.vertex, start.level, 0.0, None, start, start.cost) for start in starts
        ]
        heapq.heapify(heap)
        in_open: dict[int, float] = {}
        in_pipe: dict[int, float] = {}
        best, ahead, patience = None, self.unguided, _LONG_SEARCH_SHARE * len(ground)
        while heap and heap[0][0] < bound:
            patience -= 1
            if patience < 0:
                ahead, patience = self._still_to_pay(min(start.level for start in starts), barred), math.inf
                heap = [(one[7] + ahead[one[2]], *one[1:]) for one in heap]
                heapq.heapify(heap)
                continue
            label = heapq.heappop(heap)
            _, _, vertex, level, piped, below, _, cost = label
            lowest = in_pipe if piped else in_open
            if level >= lowest.get(vertex, math.inf):
                continue
            lowest[vertex] = level - step
            if vertex in network.children and vertex not in barred:
                if network.is_buried(vertex):
                    continue
                if level <= network.highest[vertex] + _TOLERANCE_M:
                    detour = network.distance[vertex] - from_source[vertex]
                    total = cost + for_flow * detour + self._joining(vertex, level, below and Edge(*below[0]))
                    if total < bound:
                        best, bound = label, total
                    continue
                if vertex == SOURCE or level > ground[vertex] + terms.fill_m or piped:
                    continue
                cost += terms.metre * _TAKE_OVER_M
            onward_east, onward_north, turn = (*below[0][8:10], bend) if below else (0.0, 0.0, 0.0)
            cost -= for_flow * from_source[vertex]
            for edge in arriving[vertex]:
                above = edge[0]
                # Water that must stand higher there than a cheaper label's is of no use, in the open or in a pipe.
                if above in barred or level > highest[above] or (not piped and level >= in_open.get(above, inf)):
                    continue
                _, _, length, price, floor, ceiling, passable, mean_ground, east, north, fall = edge
                price += cost + for_flow * (length + from_source[above])
                price += turn * (1 - east * onward_east - north * onward_north)
                if price >= bound:
                    continue
                least = level + fall if level + fall > floor else floor
                fits = passable and level <= ceiling + _TOLERANCE_M and least <= highest[above]
                if fits:
                    usual = ground[above] + _USUAL_HEIGHT_M
                    usual = usual if usual < highest[above] else highest[above]
                    for start in (least, usual) if usual > least + step else (least,):
                        if start < in_open.get(above, inf):
                            height = int(((start + level) / 2 - mean_ground + cut) / HEIGHT_STEP_M)
                            dearer = length * extra[0 if height < 0 else height if height < last else last]
                            if start - level > free_slope * length:
                                dearer += terms.fall * (start - level - free_slope * length)
                            leg = (edge, floor if start == least else start, fall, False)
                            dearer += price
                            push(heap, (dearer + ahead[above], next(order), above, start, 0.0, leg, label, dearer))
                if not fits and piped + length <= self.longest_pipe_m:
                    fall = terms.pipe_gradient * length + (0 if piped else terms.pipe_entry_m)
                    start = max(level + fall, floor - cut)
                    if start <= highest[above] and start < in_pipe.get(above, math.inf):
                        price += (terms.pipe_metre - terms.metre) * length + (0 if piped else terms.pipe_ends)
                        price += terms.pipe_metre * length * max(floor - start, 0) + terms.fall * (start - level - fall)
                        leg = (edge, floor - cut, fall, True)
                        push(heap, (price + ahead[above], next(order), above, start, piped + length, leg, label, price))
        return best

    def _joining(self, vertex: int, level: float, first: Edge | None) -> float:
        """The price of the drop down to a branch, or of raising the canals above it, and of a sharp turn into it."""
        network, terms = self.network, self.network.mesh.terms
        if vertex == SOURCE:
            return 0.0
        price = terms.fall * max(network.planned[vertex] - level - _USUAL_HEIGHT_M, 0)
        if first:
            arriving = network.feeder[vertex].edge
            onward = arriving.east * first.east + arriving.north * first.north
            price += terms.metre * _BEND_M * (1 - onward if network.children[vertex] else 0.5 - 0.5 * onward)
            price += 3 * terms.metre * _BEND_M * max(-onward - 0.3, 0)
        while vertex != SOURCE and level > network.planned[vertex]:
            leg = network.feeder[vertex]
            if not leg.piped:
                price += leg.edge.length * max(
                    self._extra(vertex, level) - self._extra(vertex, network.planned[vertex]), 0
                )
            vertex, level = leg.edge.start, level + leg.fall
        return price

    def _extra(self, vertex: int, level: float) -> float:
        mesh = self.network.mesh
        height = int((level - mesh.ground[vertex] + mesh.terms.cut_m) / HEIGHT_STEP_M)
        return mesh.terms.height_extra[min(max(height, 0), len(mesh.terms.height_extra) - 1)]
