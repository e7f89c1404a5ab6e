"""Places along many lines at once."""

import numpy as np
import shapely

from ..core.arrays import Floats, Geometries, Ints

_MOST_SAMPLES = 400


def stations_along(lines: Geometries, step_m: float) -> tuple[Ints, Floats, Floats]:
    """Evenly spaced stations, both ends included: each one's line, its distance along it, and its place."""
    length = shapely.length(lines)
    count = (length / step_m).astype(int) + 2
    line = np.repeat(np.arange(len(lines)), count)
    along = (np.arange(len(line)) - (np.cumsum(count) - count)[line]) / (count - 1)[line] * length[line]
    return line, along, places_along(lines, line, along)


def places_along(lines: Geometries, line: Ints, along_m: Floats) -> Floats:
    """The places at some distances along the lines of some numbers."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    # The lines are laid end to end, a metre apart, so that one interpolation serves them all.
    chainage = np.r_[0, np.cumsum(np.where(np.diff(owner), 1.0, np.hypot(*np.diff(xy, axis=0).T)))]
    first, last = (chainage[owner.searchsorted(line, side) - shift] for side, shift in (("left", 0), ("right", 1)))
    wanted = np.minimum(first + along_m, last)
    return np.column_stack([np.interp(wanted, chainage, axis) for axis in xy.T])


def parts_of_lines(lines: Geometries, line: Ints, from_m: Floats, to_m: Floats) -> Geometries:
    """The stretches between some distances along the lines of some numbers."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    chainage = np.r_[0, np.cumsum(np.where(np.diff(owner), 1.0, np.hypot(*np.diff(xy, axis=0).T)))]
    origin = chainage[owner.searchsorted(line)]
    first, last = chainage.searchsorted(origin + from_m + 1e-4), chainage.searchsorted(origin + to_m - 1e-4)
    count = np.maximum(last - first, 0) + 2
    part, start = np.repeat(np.arange(len(line)), count), np.cumsum(count) - count
    points = xy[np.clip(first[part] + np.arange(len(part)) - start[part] - 1, 0, len(xy) - 1)]
    points[start], points[start + count - 1] = places_along(lines, line, from_m), places_along(lines, line, to_m)
    return np.asarray(shapely.linestrings(points, indices=part))


def samples_along(starts: Floats, ends: Floats, step_m: float) -> tuple[Floats, Ints, Ints]:
    """The middles of even steps along straight lines, the line of each, and each line's first sample."""
    count = np.clip(np.ceil(np.hypot(*(ends - starts).T) / step_m), 1, _MOST_SAMPLES).astype(int)
    line, first = np.repeat(np.arange(len(count)), count), np.cumsum(count) - count
    share = (np.arange(len(line)) - first[line] + 0.5) / count[line]
    return starts[line] + share[:, None] * (ends - starts)[line], line, first


def segments_of(lines: shapely.Geometry | Geometries) -> Floats:
    """The n straight pieces of some lines, as n x 2 ends x 2 coordinates."""
    xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.asarray(np.stack([xy[:-1], xy[1:]], axis=1)[line[:-1] == line[1:]])
