"""The farm ditches that lead a turnout's water to the head of every run."""

from collections.abc import Sequence

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.ground import chainages
from ...works.canals.reshape import part_of

_INSET_M, _SHORTEST_M = 3.0, 10.0
# A side whose outside faces against the runs at least this squarely gets a head ditch.
_FACING = 0.6


def farm_ditches(
    shapes: Geometries, downs: Floats, offsets: Sequence[Floats], turnouts: Floats
) -> list[list[shapely.LineString]]:
    """Of each plot. Its water runs towards its `down`, in rows that part at its `offsets` from the centroid.

    Each part of a plot is fed from the turnout, or from the nearest ditch of a part nearer to it.
    """
    inner = shapely.simplify(shapely.buffer(shapes, -_INSET_M, join_style="mitre"), _INSET_M / 2)
    parts, plot = shapely.get_parts(inner, return_index=True)
    starts = shapely.points(turnouts)
    order = np.lexsort((shapely.distance(starts[plot], parts), plot))
    order = order[shapely.area(parts[order]) > _SHORTEST_M**2]
    parts, plot = parts[order], plot[order]
    middles, rings = shapely.get_coordinates(shapely.centroid(parts)), shapely.get_exterior_ring(parts)
    rings = np.where(shapely.is_ccw(rings), rings, shapely.reverse(rings))
    crossing = _row_ditches(parts, shapes[plot], downs[plot], [offsets[row] for row in plot])
    ditches: list[list[shapely.LineString]] = [[] for _ in shapes]
    for row, ring, middle, across in zip(plot.tolist(), rings, middles, crossing, strict=True):
        fed = shapely.geometrycollections([starts[row], *ditches[row]]) if ditches[row] else starts[row]
        inlet = shapely.shortest_line(fed, ring)
        ditches[row] += [inlet, *_part_ditches(ring, middle, downs[row], across, shapely.get_point(inlet, -1))]
    return [[ditch for ditch in own if ditch.length > 0.1] for own in ditches]


def _row_ditches(parts: Geometries, plots: Geometries, downs: Floats, offsets: list[Floats]) -> list[Geometries]:
    """Across each part, where the rows of its plot meet."""
    if not len(parts):
        return []
    part = np.arange(len(parts)).repeat(list(map(len, offsets)))
    centres = shapely.get_coordinates(shapely.centroid(plots))[part] + np.concatenate(offsets)[:, None] * downs[part]
    across = (shapely.length(plots)[:, None] * downs[:, ::-1] * (1, -1))[part]
    rows = shapely.linestrings(np.stack([centres - across, centres + across], axis=1))
    lines, row = shapely.get_parts(shapely.intersection(rows, parts[part]), return_index=True)
    long = shapely.length(lines) > _SHORTEST_M
    return np.split(lines[long], part[row[long]].searchsorted(np.arange(1, len(parts))))


def _part_ditches(
    ring: shapely.LinearRing, middle: Floats, down: Floats, crossing: Geometries, inlet: shapely.Point
) -> list[shapely.LineString]:
    """The ditches `crossing` it, and those round its edge from the inlet: to them, and along its upper sides."""
    corners = shapely.get_coordinates(ring)
    sides, along = corners[1:] - corners[:-1], chainages(corners)
    lengths, start, round_m = np.hypot(*sides.T), shapely.line_locate_point(ring, inlet), along[-1]
    faces_uphill = (sides[:, ::-1] * (-1, 1)) @ down > _FACING * lengths
    upper = faces_uphill & (lengths > _SHORTEST_M) & ((corners[1:] + corners[:-1]) @ down / 2 < middle @ down)
    targets, ditches = [*along[:-1][upper], *along[1:][upper]], []
    for line in crossing:
        ends = shapely.line_locate_point(ring, shapely.get_point(line, [0, -1]))
        nearer = int(np.minimum((ends - start) % round_m, (start - ends) % round_m).argmin())
        targets.append(ends[nearer])
        ditches.append(line.reverse() if nearer else line)
    # No ditch passes the lowest corner: what lies beyond it is reached the other way round.
    onward, lowest = (np.array(targets) - start) % round_m, (along[(corners @ down).argmax()] - start) % round_m
    forwards, backwards = onward[onward <= lowest].max(initial=0), onward[onward > lowest].min(initial=round_m)
    twice = shapely.linestrings(np.concatenate([corners, corners[1:]]))
    if forwards > _SHORTEST_M:
        ditches.append(part_of(twice, start, start + forwards))
    if backwards < round_m - _SHORTEST_M:
        ditches.append(part_of(twice, start + backwards, start + round_m).reverse())
    return ditches
