"""Which cut to make next. A pattern offers cuts, the best first; the splitter takes the first that works."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from .halves import Divisible, Turned
from .shapes import direction, distinct, envelope_sides, side_angles, turn_between

RIGHT_ANGLE = np.pi / 2

# Weights of the faults of a cut, against a plot's worth of unfilled rectangle.
LONG_PLOT = 0.10
LONG_CUT = 0.035
OFF_GRID = 0.05
OFF_CONTOUR = 0.2
EXTRA_HYDRANT = 0.12
MISSED_CORNER = 0.06
EASY_ASPECT = 2.0
# And of a cut between rows, against a row's depth out of place.
OFF_CENTRE = 0.1
THIN_SHELF = 0.4


class Cut(NamedTuple):
    angle: float
    first_count: int
    fault: float = 0.0  # apart from the shapes that it leaves
    expected: float = 0.0  # with those shapes, as judged from their hulls


@dataclass(frozen=True)
class Blocks:
    """Compact rectangles, in blocks that can share a hydrant. `steepness` is 0 on the flat and 1 on steep ground."""

    fall_angle: float = 0.0
    steepness: float = 0.0
    block: int = 4
    reach_m: float = 20.0

    def cuts(self, land: Divisible, count: int, last_angle: float | None, corners: Floats) -> Iterator[Cut]:
        plot_side = (land.area / count) ** 0.5
        sketch = Divisible(land.shape.simplify(0.01 * plot_side)) if len(land.start) > 40 else land
        turns, counts = self._angles(sketch, last_angle, count), self._counts(count)
        angles, firsts = np.tile(turns, len(counts)), np.repeat(counts, len(turns))
        offsets, lengths = Turned(sketch, angles).cuts(firsts / count, tolerance=2e-5)
        sides = shape_faults(sketch.hulls(angles, offsets), np.append(firsts, count - firsts), plot_side)
        shapes = sides[: len(angles)] + sides[len(angles) :]
        faults = LONG_CUT * lengths / plot_side
        faults += EXTRA_HYDRANT * (np.ceil(firsts / self.block) + np.ceil((count - firsts) / self.block))
        faults += OFF_CONTOUR * self.steepness * count * np.sin(2 * (angles - self.fall_angle)) ** 2 / 2
        if last_angle is not None:
            faults += OFF_GRID * count * np.abs(np.sin(2 * (angles - last_angle)))
        if len(corners):
            miss = np.abs(direction(angles) @ (corners - sketch.centre).T - offsets[:, None]).min(axis=1)
            faults += MISSED_CORNER * (miss > 1.5 * self.reach_m)
        order = np.argsort((shapes + faults).round(6), kind="stable")
        return map(Cut, *(values[order].tolist() for values in (angles, firsts, faults, shapes + faults)))

    def _angles(self, land: Divisible, last_angle: float | None, count: int) -> Floats:
        offered = [] if last_angle is None else [last_angle]
        offered += [*side_angles(land.shape, 3).tolist(), *([self.fall_angle] if self.steepness else [])]
        kept = distinct(offered, math.radians(2))
        # Small pieces are tried at many angles. A large one on a slope keeps to its sides or to the contour.
        step = np.radians(9 if count <= 3 else 90 if self.steepness and count > 8 else 22.5)
        fan = offered[0] + np.arange(step, RIGHT_ANGLE - step / 2, step)
        angles = np.append(kept, fan[turn_between(fan[:, None], kept, RIGHT_ANGLE).min(axis=1) > step / 2])
        return np.append(angles, angles + RIGHT_ANGLE)

    def _counts(self, count: int) -> Ints:
        if count <= 12:
            return np.arange(1, count)
        whole_blocks = np.round(np.array([1 / 3, 0.4, 0.5]) * count / self.block) * self.block
        firsts = np.clip(np.r_[whole_blocks, count // 2], 1, count - 1).astype(int)
        return np.unique(np.r_[firsts, count - firsts])


def shape_faults(outlines: Geometries, counts: Ints | Floats, plot_side: float) -> Floats:
    """How far from compact rectangles the plots of each piece are likely to be."""
    long_side, short_side = envelope_sides(outlines)
    fill = np.minimum(counts * plot_side**2 / (long_side * short_side), 1)
    # Only the plots on a piece's rim inherit its ragged outline.
    unfilled = (1 - fill) * counts**0.65
    rows = np.sqrt(counts * short_side / long_side)
    options = np.minimum(np.maximum([np.floor(rows), np.ceil(rows)], 1.0), counts)
    stretch = np.abs(np.log(long_side / short_side * options**2 / counts)).min(axis=0)
    return np.asarray(unfilled + LONG_PLOT * counts * np.maximum(stretch - math.log(EASY_ASPECT), 0.0) ** 2)


def mean_fault(plots: list[shapely.Geometry]) -> float:
    """How far from compact rectangles some plots of one size are, from 0 to about 1."""
    shapes, count = np.fromiter(plots, object), len(plots)
    side = float(shapely.area(shapes).sum() / count) ** 0.5
    return float(shape_faults(shapes, np.ones(count), side).sum() / count)


@dataclass(frozen=True)
class Rows:
    """Rows `depth_m` deep, measured along `angle`, each then cut across. `folded` land is first cut across."""

    angle: float
    depth_m: float
    folded: bool = False

    def cuts(self, land: Divisible, count: int, last_angle: float | None, corners: Floats) -> Iterator[Cut]:
        between_rows = [] if self.folded else self._row_cuts(land, count)
        middle = count // 2
        across_row = [Cut(self.angle + RIGHT_ANGLE, middle + shift) for shift in (0, 1, -1, 2, -2)]
        # Where a bay or a hole spoils those cuts: turned a little, then the other way, then whatever is most compact.
        best = between_rows or across_row
        turned = [Cut(best[0].angle + turn, best[0].first_count) for turn in np.radians([10, -10, 20, -20])]
        crosswise = across_row[0] if between_rows else Cut(self.angle, middle)
        yield from (cut for cut in [*best, *turned, crosswise] if 0 < cut.first_count < count)
        yield from Blocks(self.angle, 1.0, block=1).cuts(land, count, None, corners)

    def _row_cuts(self, land: Divisible, count: int) -> list[Cut]:
        """The cuts that leave whole rows on both sides, and no thin shelf beside an edge that runs with them."""
        # Spikes should not count as depth, so it is scaled up from that of the middle nine tenths of the area.
        near, far = land.offsets(np.full(2, self.angle), np.array([0.05, 0.95]))
        depth = (far - near) / 0.9
        rows = min(round(depth / self.depth_m), count)
        if rows < 2:
            return []
        row_m = depth / rows
        firsts = np.arange(1, count)
        firsts = firsts[np.argsort(np.abs(firsts - count / 2), kind="stable")[: max(3 * count // rows, 40)]]
        angles = np.full(len(firsts), self.angle)
        turned = Turned(land, angles)
        offsets = turned.cuts(firsts / count)[0]
        behind = (offsets - (near + far - depth) / 2) / row_m
        faults = np.abs(behind - np.clip(behind.round(), 1, rows - 1)) + OFF_CENTRE * np.abs(firsts / count - 0.5)
        for side in (-row_m, row_m):
            beside, further = (turned.area_behind(offsets + share * side)[1] for share in (0.03, 0.5))
            faults += THIN_SHELF * np.maximum(beside - further, 0) * row_m * count / land.area
        return [Cut(self.angle, int(first)) for first in firsts[np.argsort(faults.round(6), kind="stable")[:5]]]


Pattern = Blocks | Rows
