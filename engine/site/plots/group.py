"""Small pieces of land join their neighbours, the smallest first."""

import heapq

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...model.rules import Rules
from .barriers import SEVERED_M2, Barriers
from .shapes import HAIRLINE_M, dissolved, envelope_sides

# As shares of the target area.
TINY = 0.25
SMALL = 0.5
NEAR_TARGET = 0.75
ROOMY = 1.25
LARGEST = 1.5

# Weights of the faults of a union, against a plot's worth of unfilled rectangle.
GAP = 0.5
OVERSIZE = 1.5
LONG_PLOT = 0.08
EASY_ASPECT = 3.0
OTHER_KIND = 10.0
# A tiny piece joins whatever it can, a small one needs a fair fit, and one that could stand alone a good fit.
FAIR_FIT = 0.45
GOOD_FIT = 0.06


def group_pieces(
    pieces: Geometries, kinds: Ints, target_m2: float, rules: Rules, barriers: Barriers, most: int | None = None
) -> list[shapely.Geometry]:
    """Join pieces of one kind towards the target area; with `most`, go on joining until only so many are left.

    `kinds` has two columns. A scrap may join a piece that differs in the first, but never one that does in the second.
    """
    groups = _Groups(pieces, kinds, target_m2, rules, barriers)
    groups.join_small()
    if most is not None:
        groups.join_until(most)
    return [dissolved(pieces[members]) for members in groups.members.values()]


class _Groups:
    def __init__(self, pieces: Geometries, kinds: Ints, target_m2: float, rules: Rules, barriers: Barriers) -> None:
        (self.kinds, self.sorts), self.target_m2, self.rules = kinds.T, target_m2, rules
        self.members = {piece: [piece] for piece in range(len(pieces))}
        self.size = shapely.area(pieces) / target_m2
        self.hulls = shapely.convex_hull(pieces)
        self.faults = self._shape_faults(self.hulls, self.size)
        self.gaps: list[dict[int, float]] = [{} for _ in pieces]
        first, second = shapely.STRtree(pieces).query(pieces, "dwithin", max(rules.plot_gap_m, 1e-6))
        first, second = first[first < second], second[first < second]
        gaps = shapely.distance(pieces[first], pieces[second])
        for one, other, gap in zip(first.tolist(), second.tolist(), gaps.tolist(), strict=True):
            self.gaps[one][other] = self.gaps[other][one] = gap
        self.beyond = np.zeros(len(pieces))  # the scraps that each has taken from across a stream or road
        self.parted: list[set[int]] = [set() for _ in pieces]
        parted = barriers.between(pieces[first], pieces[second], rules.plot_gap_m)
        for one, other in zip(first[parted].tolist(), second[parted].tolist(), strict=True):
            self.parted[one].add(other)
            self.parted[other].add(one)

    def join_small(self) -> None:
        queue = [(size, group) for group, size in enumerate(self.size.tolist()) if size < NEAR_TARGET]
        heapq.heapify(queue)
        while queue:
            size, group = heapq.heappop(queue)
            if group not in self.members or size != self.size[group]:
                continue
            small = size < SMALL
            partner, fault = self._best_partner(group, LARGEST if small else ROOMY)
            if partner is not None and (size < TINY or fault < (FAIR_FIT if small else GOOD_FIT)):
                self._join(group, partner)
                if self.size[partner] < NEAR_TARGET:
                    heapq.heappush(queue, (self.size[partner], partner))

    def join_until(self, most: int) -> None:
        while len(self.members) > most:
            before = len(self.members)
            for group in sorted(self.members, key=lambda group: self.size[group]):
                if len(self.members) > most and (partner := self._best_partner(group, np.inf)[0]) is not None:
                    self._join(group, partner)
            if len(self.members) == before:
                return

    def _best_partner(self, group: int, largest: float) -> tuple[int | None, float]:
        near = np.fromiter(self.gaps[group], int)
        allowed = (self.size[near] + self.size[group] <= largest) & (self.sorts[near] == self.sorts[group])
        if self.size[group] >= self.rules.scrap_share:
            allowed &= self.kinds[near] == self.kinds[group]
        beyond = np.array([other in self.parted[group] for other in near.tolist()], dtype=bool)
        allowed &= ~beyond | ((self.beyond[near] + self.size[group]) * self.target_m2 < SEVERED_M2)
        near, beyond = near[allowed], beyond[allowed]
        if not len(near):
            return None, np.inf
        size = self.size[near] + self.size[group]
        gaps = np.array([self.gaps[group][other] for other in near])
        faults = self._shape_faults(self._pairs(group, near), size) - self.faults[near] - self.faults[group]
        # A sliver barely changes any outline, so it must go by what it touches.
        faults += GAP * (gaps > HAIRLINE_M) * (0.3 + gaps / max(self.rules.plot_gap_m, 1))
        faults += OVERSIZE * (np.maximum(size - 1.1, 0) - np.maximum(self.size[near] - 1.1, 0))
        faults += OTHER_KIND * ((self.kinds[near] != self.kinds[group]) | beyond)
        return int(near[faults.argmin()]), float(faults.min())

    def _pairs(self, group: int, others: Ints) -> Geometries:
        return np.asarray(shapely.multipolygons(self.hulls[[[group, other] for other in others.tolist()]]))

    def _shape_faults(self, outlines: Geometries, size: Floats) -> Floats:
        long_side, short_side = envelope_sides(outlines)
        stretch = np.maximum(np.log(long_side / short_side / EASY_ASPECT), 0)
        return np.asarray(long_side * short_side / self.target_m2 - size + LONG_PLOT * size * stretch**2)

    def _join(self, group: int, partner: int) -> None:
        across = partner in self.parted[group]
        self.beyond[partner] += self.size[group] if across else self.beyond[group]
        for other in self.parted[group]:
            self.parted[other].discard(group)
            if other != partner and not across:
                self.parted[other].add(partner)
                self.parted[partner].add(other)
        self.members[partner] += self.members.pop(group)
        self.size[partner] += self.size[group]
        self.hulls[partner] = shapely.convex_hull(shapely.multipolygons(self.hulls[[group, partner]]))
        self.faults[partner] = self._shape_faults(self.hulls[[partner]], self.size[[partner]])[0]
        for other, gap in self.gaps[group].items():
            del self.gaps[other][group]
            # A scrap from the far side is no bridge for its neighbours there.
            if other != partner and not across:
                self.gaps[other][partner] = self.gaps[partner][other] = min(gap, self.gaps[partner].get(other, gap))
