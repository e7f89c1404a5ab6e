"""Leading water from each place that needs a drain to an outfall, for the least digging."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...model.rules import Rules
from ...routing.corridors import Corridors
from ...routing.spans import Spans
from ...routing.weights import UNKNOWN_GROUND_FACTOR, UPON_WORKS_FACTOR

UNDRAINED, OUTFALL, SUMP = -1, -2, -3
# The land that a drain takes and its upkeep, as cubic metres of cut for each metre of its length.
_LAND_M3 = 1.5
# The share of a metre's price that is left where a low edge needs the drain in any case.
_NEEDED_SHARE = 0.05
# In metres of drain: the harm of cutting a plot, on top of the price of each metre across it.
_CUTTING_M = 2200.0
# A drain beyond a road lies far into the plot. Its place is on the other side of the main or canal.
_BEYOND_ROAD = 0.6
# Room for the least pipe and its clearance, under a canal.
_UNDER_M = 0.7
# Whatever takes the water from an outfall is deepened with the drain, over about this length.
_RECEIVING_M = 150.0


@dataclass(frozen=True)
class Digging:
    """Costs in metres of plain drain, which is one of the least depth along a boundary."""

    rules: Rules

    @property
    def plain_m3(self) -> float:
        rules = self.rules
        return (
            _LAND_M3 + (rules.min_drain_bed_m + rules.drain_side_z * rules.min_drain_depth_m) * rules.min_drain_depth_m
        )

    def of_price(self, price: float) -> float:
        return price / (max(self.rules.cut_price_m3, 0.1) * self.plain_m3)

    def of_spans(self, spans: Spans) -> Floats:
        """All but the extra depth. A drain does not cross a stream: it ends there."""
        metres = (
            spans.length
            + (self.rules.service_across_factor - 1) * spans.across
            + _BEYOND_ROAD * spans.by_road
            + _CUTTING_M * (spans.across > 0)
            + (UNKNOWN_GROUND_FACTOR - 1) * spans.unknown
            + (UPON_WORKS_FACTOR - 1) * spans.upon
            + self.of_price(self.rules.crossing_price) * (spans.roads + spans.works)
            + self.of_price(self.rules.main_crossing_price) * spans.mains
        )
        return np.where(spans.barred | (spans.streams > 0), np.inf, metres)

    def extra_depth(self) -> Callable[[float], float]:
        """What each metre of drain costs on top, as a function of its depth."""
        rules, plain = self.rules, self.plain_m3
        bed, side, most = rules.min_drain_bed_m, rules.drain_side_z, rules.max_drain_depth_m

        piped = max(self.of_price(rules.drain_pipe_price_m), (_LAND_M3 + (bed + side * most) * most) / plain)

        def extra(depth: float) -> float:
            if depth > most:  # A deep trench needs shoring.
                return piped * (depth / most) ** 2
            more = (_LAND_M3 + (bed + side * depth) * depth) / plain - 1
            return more if more > 0 else 0.0

        return extra


class Descent:
    """A forest grown from the lowest place up. `onward` is each node's next, or how its drain ends."""

    def __init__(self, corridors: Corridors, z: Floats, needed: Flags, outfall_m: Floats, rules: Rules) -> None:
        digging, spans = Digging(rules), corridors.spans
        metres = digging.of_spans(spans) - ((1 - _NEEDED_SHARE) * spans.length + _BEYOND_ROAD * spans.by_road) * needed
        self.surcharge, self.sump_m = digging.extra_depth(), digging.of_price(rules.sump_price)
        self.depth, self.slope = rules.min_drain_depth_m, rules.min_drain_slope
        self.z, self.outfall_m = z.tolist(), (outfall_m + digging.of_price(rules.outfall_price)).tolist()
        self.onward = [UNDRAINED] * len(z)
        self.bed = (z - self.depth).tolist()
        self.ways: list[dict[int, tuple[float, float, float, float]]] = [{} for _ in z]
        ground = z[corridors.ends]
        top, bottom = np.fmax(spans.top, ground.max(axis=1)), np.fmin(spans.bottom, ground.min(axis=1))
        bottom = np.fmin(bottom, spans.under - _UNDER_M + self.depth)
        table = np.c_[metres, spans.length, top, bottom][np.isfinite(metres)]
        for (one, other), way in zip(corridors.ends[np.isfinite(metres)].tolist(), table.tolist(), strict=True):
            self.ways[one][other] = self.ways[other][one] = tuple(way)
        self.spills = set(corridors.fixed.tolist())  # they lie on their canals, where no drain may pass

    def drain_all(self, nodes: Ints, tick: Callable[[float], None]) -> Ints:
        for number, node in enumerate(sorted(nodes.tolist(), key=self.z.__getitem__)):
            if self.onward[node] == UNDRAINED:
                self._drain(node)
            if number % 500 == 0:
                tick(number / len(nodes))
        return np.array(self.onward)

    def _step(self, node: int, beyond: int, bed: float) -> tuple[float, float]:
        """The bed's level at the next node, and the cost of the extra depth on the way."""
        _, length, top, bottom = self.ways[node][beyond]
        arriving = min(bed - self.slope * length, bottom - self.depth)
        upper, lower = self.z[node] - bed, self.z[beyond] - arriving
        middle = max(top - bed, (upper + lower) / 2) if top > self.z[node] else (upper + lower) / 2
        return arriving, length * (self.surcharge(upper) + self.surcharge(lower) + 2 * self.surcharge(middle)) / 4

    def _deepening(self, node: int, bed: float, limit: float) -> float:
        """The cost of lowering a drain from this node on, to take water that arrives at a level."""
        cost = 0.0
        while bed < self.bed[node] - 1e-6 and (beyond := self.onward[node]) >= 0 and cost < limit:
            bed, deeper = self._step(node, beyond, bed)
            cost += deeper - self._step(node, beyond, self.bed[node])[1]
            node = beyond
        return cost

    def _drain(self, start: int) -> None:
        """Dijkstra's search, in which each path carries the level that its bed has sunk to."""
        best, last, ending = self.sump_m, start, SUMP
        before: dict[int, int] = {}
        queue = [(0.0, start, -1, self.bed[start])]
        while queue and queue[0][0] < best:
            cost, node, previous, bed = heapq.heappop(queue)
            if node in before:
                continue
            before[node] = previous
            joins = self.onward[node] != UNDRAINED
            if joins:
                total = cost + self._deepening(node, bed, best - cost)
            else:
                total = cost + self.outfall_m[node] + _RECEIVING_M * self.surcharge(self.z[node] - bed)
            if total < best:
                best, last, ending = total, node, self.onward[node] if joins else OUTFALL
            if not joins:
                for beyond, way in self.ways[node].items():
                    if beyond not in before and cost + way[0] < best and beyond not in self.spills:
                        arriving, deeper = self._step(node, beyond, bed)
                        heapq.heappush(queue, (cost + way[0] + deeper, beyond, node, arriving))
        path = [last]
        while before.get(path[-1], -1) >= 0:
            path.append(before[path[-1]])
        self.onward[last] = ending
        for beyond, node in pairwise(path):
            self.onward[node] = beyond
        self._lower_from(start, last)

    def _lower_from(self, node: int, last_new: int) -> None:
        new = True
        while (beyond := self.onward[node]) >= 0:
            arriving = self._step(node, beyond, self.bed[node])[0]
            new &= node != last_new
            if not new and arriving >= self.bed[beyond]:
                return
            self.bed[beyond], node = min(arriving, self.bed[beyond]), beyond
