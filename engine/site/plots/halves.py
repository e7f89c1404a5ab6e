"""One straight cut that takes an exact share of a piece of land.

A cut is square to its `angle`, at `offset` metres along it from the land's centre. The first half lies behind it.
"""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from ...core.arrays import Floats, Geometries
from .shapes import as_one, clusters, direction, edges_of, polygons_of, united

AREA_TOLERANCE = 5e-4
# Of the land's width.
GRAZE = 2e-4
MOST_TILT = np.radians(9)


class Halves(NamedTuple):
    first: shapely.Geometry
    second: shapely.Geometry
    angle: float
    offset: float


class Divisible:
    """A polygon made ready for many trial cuts."""

    def __init__(self, shape: shapely.Geometry) -> None:
        self.shape = shape
        self.area: float = shape.area
        start, end = self.edges = edges_of(shape)
        self.graze_m = GRAZE * min(self.area, 1e5) ** 0.5
        self.centre: Floats = start.mean(axis=0)
        self.start, self.end = start - self.centre, end - self.centre
        self.reach = 2 * float(np.abs(self.start).max()) + 1

    def offsets(self, angles: Floats, shares: Floats) -> Floats:
        return Turned(self, angles).cuts(shares)[0]

    def sides(self, angle: float, offset: float) -> tuple[shapely.Geometry, shapely.Geometry]:
        """The land behind and beyond a cut. A cut that grazes an edge runs along it, and leaves no hair of land."""
        along, across = direction(angle), direction(angle + np.pi / 2)
        near = np.maximum(np.abs(self.start @ along - offset), np.abs(self.end @ along - offset)) < self.graze_m
        through = np.empty((0, 2))
        if near.any():
            grazed = near & (np.abs((self.end - self.start) @ across) > 10 * self.graze_m)
            through = np.concatenate([self.edges[0][grazed], self.edges[1][grazed]])
            through = through[np.argsort(through @ across)]
        middle, wing, back = self.centre + offset * along, self.reach * across, 2 * self.reach * along
        left, right = middle - wing, middle + wing
        behind = shapely.polygons(np.array([left, *through, right, right - back, left - back]))
        return shapely.intersection(self.shape, behind), shapely.difference(self.shape, behind)

    def hulls(self, angles: Floats, offsets: Floats) -> Geometries:
        """Outlines with the convex hulls of `sides`, far quicker to make: first those behind, then those beyond."""
        along = direction(angles)
        u0, u1 = (along @ points.T - offsets[:, None] for points in (self.start, self.end))
        u0, u1 = (np.concatenate([u, -u]) + self.graze_m for u in (u0, u1))
        # Each edge gives its start if that is on the side, and then the point where it crosses the cut.
        kept = np.stack([u0 < 0, (u0 < 0) != (u1 < 0)], axis=-1)
        side, edge, crosses = np.nonzero(kept)
        xy, at = self.start[edge], crosses.nonzero()[0]
        before, after = u0[side[at], edge[at]], u1[side[at], edge[at]]
        xy[at] += (before / (before - after))[:, None] * (self.end[edge[at]] - xy[at])
        return np.asarray(shapely.linestrings(xy, indices=side))

    def halves(self, angle: float, offset: float, gap_m: float) -> Halves:
        """Both sides in one piece each: an arm that the line would lop off stays with the side that it joins."""
        behind, beyond = (clusters(side, gap_m) for side in self.sides(angle, offset))
        if len(behind) == len(beyond) == 1:
            return Halves(behind[0], beyond[0], angle, offset)
        first, *strays = clusters(united(behind[:1] + beyond[1:]), gap_m) or [shapely.Polygon()]
        second, *strays = clusters(united(beyond[:1] + behind[1:] + strays), gap_m) or [shapely.Polygon()]
        return Halves(as_one(polygons_of(united([first, *strays]))), second, angle, offset)

    def divide(self, angle: float, share: float, gap_m: float) -> Halves | None:
        """Two whole pieces with `share` of the area in the first, or None if no cut in this direction gives them."""
        aim, low, high = share, 0.0, 1.0
        before, turned = None, Turned(self, np.array([angle]))
        for _ in range(7):
            halves = self.halves(angle, float(turned.cuts(np.array([aim]))[0][0]), gap_m)
            excess = halves.first.area / self.area - share
            if self._holds(halves, share * self.area):
                return halves
            low, high = (aim, high) if excess < 0 else (low, aim)
            gain = max((excess - before[1]) / (aim - before[0]), 0.05) if before else 1.0
            before, aim = (aim, excess), aim - excess / gain
            if not low < aim < high:
                aim = (low + high) / 2
        return None

    def through_corner(self, halves: Halves, corners: Floats, within_m: float, gap_m: float) -> Halves:
        """Tilt a cut a little so that it ends on a neighbour's corner, if the areas can stay as they are."""
        miss = np.abs((corners - self.centre) @ direction(halves.angle) - halves.offset)
        if not len(miss) or not 1e-3 < miss.min() <= within_m:
            return halves
        corner, wanted = corners[miss.argmin()] - self.centre, halves.first.area

        def excess(angle: float) -> float:
            behind = Turned(self, np.array([angle])).area_behind(np.array([corner @ direction(angle)]))[0]
            return float(behind[0] - wanted)

        low, high = halves.angle - MOST_TILT, halves.angle + MOST_TILT
        if excess(low) * excess(high) >= 0:
            return halves
        angle = scipy.optimize.brentq(excess, low, high, xtol=1e-9)
        tilted = self.halves(angle, float(corner @ direction(angle)), gap_m)
        return tilted if self._holds(tilted, wanted) else halves

    def _holds(self, halves: Halves, first_m2: float) -> bool:
        first, second = halves.first.area, halves.second.area
        nothing_lost = abs(first + second - self.area) < 1e-6 * self.area
        return bool(nothing_lost and abs(first - first_m2) <= AREA_TOLERANCE * min(first_m2, self.area - first_m2))


class Turned:
    """The land's edges seen from several angles: `u` runs along each angle and `v` across it."""

    def __init__(self, land: Divisible, angles: Floats) -> None:
        along, across = direction(angles), direction(angles + np.pi / 2)
        self.area = land.area
        self.u0, self.u1, self.v0 = along @ land.start.T, along @ land.end.T, across @ land.start.T
        run = self.u1 - self.u0
        run[run == 0] = np.inf
        self.slope = (across @ land.end.T - self.v0) / run

    def cuts(self, shares: Floats, tolerance: float = 1e-8) -> tuple[Floats, Floats]:
        """The offsets and lengths of cuts that leave these shares behind: Newton's method, kept within a bracket."""
        low, high = self.u0.min(axis=1), self.u0.max(axis=1)
        offsets, wanted = low + shares * (high - low), shares * self.area
        for _ in range(60):
            area, length = self.area_behind(offsets)
            excess = area - wanted
            missed = np.abs(excess) >= tolerance * self.area
            if not np.count_nonzero(missed):
                break
            short = excess < 0.0
            low[short], high[~short] = offsets[short], offsets[~short]
            step = offsets - excess / np.maximum(length, 1e-9)
            if np.count_nonzero(astray := (step <= low) | (step >= high)):
                step[astray] = (low + high)[astray] / 2
            offsets[missed] = step[missed]
        return offsets, length

    def area_behind(self, offsets: Floats) -> tuple[Floats, Floats]:
        """The area behind each cut, summed as trapezoids under the edges, and the length of the cut."""
        cut = offsets[:, None]
        start, end = np.minimum(self.u0, cut), np.minimum(self.u1, cut)
        area = (end - start) * (self.v0 + self.slope * ((start + end) * 0.5 - self.u0))
        crossing = np.subtract(self.u0 < cut, self.u1 < cut, dtype=float)
        return area.sum(axis=1), (crossing * (self.v0 + self.slope * (cut - self.u0))).sum(axis=1)
