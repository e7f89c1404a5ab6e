"""Equal parts of a piece of land, by cutting it in two again and again."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, tee

import numpy as np
import shapely

from ...core.arrays import Floats
from .choices import Blocks, Cut, Pattern, mean_fault
from .halves import Divisible, Halves
from .shapes import HAIRLINE_M, clusters, direction

MOST_TRIALS = 24
# On ragged land of a few plots, rival cuts are followed to the end and judged by the plots that they really give.
LOOK_AHEAD_PLOTS = 8
RIVALS = 3
GOOD_ENOUGH = 0.12
AS_JUDGED = 0.005


Refit = Callable[[Pattern, shapely.Geometry, int], Pattern]


def split_equally(
    shape: shapely.Geometry,
    count: int,
    pattern: Pattern,
    *,
    refit: Refit | None = None,
    gap_m: float = 30.0,
    snap_m: float = 20.0,
) -> list[shapely.Geometry]:
    """`count` parts of equal area, each in one piece or in pieces at most `gap_m` apart.

    Where no straight cut can do that, as on a star of thin arms, the parts stay whole and come out unequal.
    A cut that ends within `snap_m` of an earlier one is tilted to meet it. `refit` may turn the pattern for each
    piece, given its number of plots.
    """
    return _Splitter(pattern, refit, gap_m, snap_m, isinstance(pattern, Blocks)).parts(
        shape, count, None, np.empty((0, 2))
    )


@dataclass(frozen=True)
class _Splitter:
    pattern: Pattern
    refit: Refit | None
    gap_m: float
    snap_m: float
    look_ahead: bool
    tried: dict[object, tuple[Divisible, Iterator[tuple[Halves, Cut]]]] = field(default_factory=dict)

    def parts(
        self, shape: shapely.Geometry, count: int, last_angle: float | None, corners: Floats
    ) -> list[shapely.Geometry]:
        if count == 1:
            return [shape]
        pattern = self.refit(self.pattern, shape, count) if self.refit else self.pattern
        splitter = self if pattern is self.pattern else replace(self, pattern=pattern)
        return splitter._cut(shape, count, last_angle, corners)

    def _cut(
        self, shape: shapely.Geometry, count: int, last_angle: float | None, corners: Floats
    ) -> list[shapely.Geometry]:
        if len(corners):
            corners = corners[shapely.distance(shape, shapely.points(corners)) < 0.01]
        land, options = self._options(shape, count, last_angle, corners)
        best = next(options)
        if self.look_ahead and count <= LOOK_AHEAD_PLOTS:
            hasty = replace(self, look_ahead=False)
            parts = hasty._both_sides(land, count, *best, corners)
            if (fault := mean_fault(parts)) < GOOD_ENOUGH:
                return parts
            faults = [count * fault + best[1].fault]
            # The cuts into two plots were ranked by the plots' own hulls, so the first stands if it came out as judged.
            if count == 2 and faults[0] <= best[1].expected + AS_JUDGED:
                return parts
            rivals = list(islice(options, RIVALS))
            faults += [count * mean_fault(hasty._both_sides(land, count, *r, corners)) + r[1].fault for r in rivals]
            best = [best, *rivals][int(np.argmin(np.round(faults, 6)))]
        return self._both_sides(land, count, *best, corners)

    def _options(
        self, shape: shapely.Geometry, count: int, last_angle: float | None, corners: Floats
    ) -> tuple[Divisible, Iterator[tuple[Halves, Cut]]]:
        """A piece that was cut in a trial comes again if the trial wins, and its cuts are not sought twice."""
        key = id(shape), count, last_angle, corners.tobytes()
        if key not in self.tried:
            land = Divisible(shape)
            cuts = islice(self.pattern.cuts(land, count, last_angle, corners), MOST_TRIALS)
            self.tried[key] = land, self._exact(land, count, cuts, corners)
        land, options = self.tried[key]
        kept, options = tee(options)
        self.tried[key] = land, kept
        return land, options

    def _both_sides(
        self, land: Divisible, count: int, halves: Halves, cut: Cut, corners: Floats
    ) -> list[shapely.Geometry]:
        first = self.parts(halves.first, cut.first_count, halves.angle, corners)
        if cut.first_count > 1:
            vertices = shapely.get_coordinates(first)
            on_cut = np.abs((vertices - land.centre) @ direction(halves.angle) - halves.offset) < 1e-4
            owners = Counter(map(tuple, vertices[on_cut].round(6).tolist()))
            corners = np.vstack([corners, *sorted(xy for xy, shared in owners.items() if shared > 1)])
        return first + self.parts(halves.second, count - cut.first_count, halves.angle, corners)

    def _exact(self, land: Divisible, count: int, cuts: Iterator[Cut], corners: Floats) -> Iterator[tuple[Halves, Cut]]:
        """The cuts that work, or else the nearest. Land in one piece gets a side with gaps only if no other works."""
        whole = self.gap_m > HAIRLINE_M and len(clusters(land.shape, HAIRLINE_M)) == 1
        for gap_m in [HAIRLINE_M, self.gap_m] if whole else [self.gap_m]:
            found, (cuts, trials) = False, tee(cuts)
            for cut in trials:
                if halves := land.divide(cut.angle, cut.first_count / count, gap_m):
                    found = True
                    yield land.through_corner(halves, corners, self.snap_m, gap_m), cut
            if found:
                return
        yield self._nearest(land, count, list(cuts))

    def _nearest(self, land: Divisible, count: int, cuts: list[Cut]) -> tuple[Halves, Cut]:
        """The cut whose whole pieces come nearest to holding whole numbers of plots."""
        angles = np.array([cut.angle for cut in cuts])
        offsets = land.offsets(angles, np.array([cut.first_count / count for cut in cuts]))
        trials = [land.halves(angle, offset, self.gap_m) for angle, offset in zip(angles, offsets, strict=True)]
        plots = np.array([halves.first.area for halves in trials]) / land.area * count
        whole = np.clip(plots.round(), 1, count - 1)
        best = (np.abs(plots - whole) / np.minimum(whole, count - whole)).argmin()
        return trials[best], Cut(angles[best], int(whole[best]))
