"""Straight runs in place of paths that step from node to node."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from ..core.arrays import Floats, Geometries, Ints
from .lines import segments_of

# A bend must save this much trench to be worth its fitting and thrust block.
BEND_M = 6.0
_MOST_SKIPPED = 40
# Lines that meet at a node do not count as crossing this close to it.
_AT_NODE_M = 0.05

# The cost of straight lines from starts to ends, as metres of the link whose number each is given; infinite if barred.
SpanCost = Callable[[Floats, Floats, Ints], Floats]


def straightened(paths: Sequence[Floats], cost_of: SpanCost) -> Geometries:
    """Each path through the cheapest choice of its own vertices, a bend costing a little. No line crosses another."""
    if not paths:
        return np.array([], dtype=object)
    paths = [shapely.get_coordinates(shapely.LineString(path).simplify(0.05)) for path in paths]
    lines = np.array([shapely.LineString(path) for path in paths], dtype=object)
    xy, first = np.concatenate(paths), np.cumsum([0] + [len(path) for path in paths])
    link = np.repeat(np.arange(len(paths)), np.diff(first))
    start, skip = np.nonzero(np.arange(len(xy))[:, None] + np.arange(1, _MOST_SKIPPED) < first[link + 1, None])
    end = start + skip + 1
    cost = cost_of(xy[start], xy[end], link[start]) + BEND_M
    chords = shortened(xy[start], xy[end])
    chord, met = shapely.STRtree(shapely.linestrings(segments_of(lines))).query(chords, "intersects")
    owner = np.repeat(np.arange(len(paths)), np.diff(first) - 1)
    cost[chord[owner[met] != link[start[chord]]]] = np.inf
    cost[skip == 0] = np.minimum(cost[skip == 0], 1e12)

    best, before = np.full(len(xy), np.inf).tolist(), [-1] * len(xy)
    for vertex in first[:-1].tolist():
        best[vertex] = 0.0
    for one, other, step in zip(start.tolist(), end.tolist(), cost.tolist(), strict=True):
        if best[one] + step < best[other]:
            best[other], before[other] = best[one] + step, one
    tidy = lines.copy()
    for number, last in enumerate((first[1:] - 1).tolist()):
        kept = [last]
        while before[kept[-1]] >= 0:
            kept.append(before[kept[-1]])
        tidy[number] = shapely.LineString(xy[kept[::-1]])
    return _uncrossed(tidy, lines)


def shortened(starts: Floats, ends: Floats) -> Geometries:
    step = (ends - starts) * _AT_NODE_M / np.maximum(np.hypot(*(ends - starts).T), 4 * _AT_NODE_M)[:, None]
    return np.asarray(shapely.linestrings(np.stack([starts + step, ends - step], axis=1)))


def _uncrossed(tidy: Geometries, lines: Geometries) -> Geometries:
    """Two short cuts may cross each other, though neither crosses the other's old path: one of them gives way."""
    one, other = shapely.STRtree(tidy).query(tidy, "crosses")
    giving_way = np.r_[np.maximum(one, other), np.flatnonzero(~shapely.is_simple(tidy))]
    tidy[giving_way] = lines[giving_way]
    return tidy
