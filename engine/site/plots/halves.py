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

    def area_behind(self, angles: Floats, offsets: Floats) -> tuple[Floats, Floats]:
        """The area behind each cut, and the length of the cut."""
        return _Turned(self, angles).area_behind(offsets)

    def offsets(self, angles: Floats, shares: Floats, tolerance: float = 1e-8) -> Floats:
        """Where cuts leave the given shares behind them: Newton's method, kept within a bracket."""
        turned = _Turned(self, angles)
        low, high = turned.u0.min(axis=1), turned.u0.max(axis=1)
        offsets = low + shares * (high - low)
        for _ in range(60):
            area, length = turned.area_behind(offsets)
            excess = area - shares * self.area
            done = np.abs(excess) < tolerance * self.area
            if done.all():
                break
            low, high = np.where(excess < 0, offsets, low), np.where(excess < 0, high, offsets)
            step = offsets - excess / np.maximum(length, 1e-9)
            offsets = np.where(done, offsets, np.where((low < step) & (step < high), step, (low + high) / 2))
        return np.asarray(offsets)

    def sides(self, angle: float, offset: float) -> tuple[shapely.Geometry, shapely.Geometry]:
        """The land behind and beyond a cut. A cut that grazes an edge runs along it, and leaves no hair of land."""
        along, across = direction(angle), direction(angle + np.pi / 2)
        grazed = (np.abs(self.start @ along - offset) < self.graze_m) & (
            np.abs(self.end @ along - offset) < self.graze_m
        )
        grazed &= np.abs((self.end - self.start) @ across) > 10 * self.graze_m
        through = np.concatenate([self.edges[0][grazed], self.edges[1][grazed]])
        through = through[np.argsort(through @ across)]
        middle, wing, back = self.centre + offset * along, self.reach * across, 2 * self.reach * along
        behind = shapely.polygons([middle - wing, *through, middle + wing, middle + wing - back, middle - wing - back])
        return shapely.intersection(self.shape, behind), shapely.difference(self.shape, behind)

    def hulls(self, angles: Floats, offsets: Floats) -> tuple[Geometries, Geometries]:
        """Outlines with the convex hulls of `sides`, far quicker to make."""
        along = direction(angles)
        u0, u1 = along @ self.start.T - offsets[:, None], along @ self.end.T - offsets[:, None]

        def outline(u0: Floats, u1: Floats) -> Geometries:
            cut, edge = np.nonzero((u0 < 0) != (u1 < 0))
            share = u0[cut, edge] / (u0[cut, edge] - u1[cut, edge])
            crossings = self.start[edge] + share[:, None] * (self.end[edge] - self.start[edge])
            owner, vertex = np.nonzero(u0 < 0)
            owners, xy = np.concatenate([owner, cut]), np.concatenate([self.start[vertex], crossings])
            order = np.argsort(owners, kind="stable")
            return np.asarray(shapely.linestrings(xy[order], indices=owners[order]))

        return outline(u0 + self.graze_m, u1 + self.graze_m), outline(self.graze_m - u0, self.graze_m - u1)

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
        before = None
        for _ in range(7):
            halves = self.halves(angle, float(self.offsets(np.array([angle]), np.array([aim]))[0]), gap_m)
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
            return float(self.area_behind(np.array([angle]), np.array([corner @ direction(angle)]))[0][0] - wanted)

        low, high = halves.angle - MOST_TILT, halves.angle + MOST_TILT
        if excess(low) * excess(high) >= 0:
            return halves
        angle = scipy.optimize.brentq(excess, low, high, xtol=1e-9)
        tilted = self.halves(angle, float(corner @ direction(angle)), gap_m)
        return tilted if self._holds(tilted, wanted) else halves

    def _holds(self, halves: Halves, first_m2: float) -> bool:
        nothing_lost = abs(halves.first.area + halves.second.area - self.area) < 1e-6 * self.area
        return nothing_lost and abs(halves.first.area - first_m2) <= AREA_TOLERANCE * min(
            first_m2, self.area - first_m2
        )


class _Turned:
    """The land's edges seen from several angles: `u` runs along each angle and `v` across it."""

    def __init__(self, land: Divisible, angles: Floats) -> None:
        along, across = direction(angles), direction(angles + np.pi / 2)
        self.u0, self.u1, self.v0 = along @ land.start.T, along @ land.end.T, across @ land.start.T
        run = self.u1 - self.u0
        self.slope = (across @ land.end.T - self.v0) / np.where(run == 0, np.inf, run)

    def area_behind(self, offsets: Floats) -> tuple[Floats, Floats]:
        """Summed as trapezoids under the edges."""
        cut = offsets[:, None]
        start, end = np.minimum(self.u0, cut), np.minimum(self.u1, cut)
        area = (end - start) * (self.v0 + self.slope * ((start + end) / 2 - self.u0))
        crossing = (self.u0 < cut).astype(float) - (self.u1 < cut)
        return area.sum(axis=1), (crossing * (self.v0 + self.slope * (cut - self.u0))).sum(axis=1)
