"""Measures of pieces of land. Angles are in radians, anticlockwise from east."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import sparse

from ...core.arrays import Floats, Geometries

# Parts nearer than this are one piece of land with a digitising gap in it.
HAIRLINE_M = 0.5
CRACK_M = 0.002
FINEST_M = 1e-6


def direction(angle: ArrayLike) -> Floats:
    return np.array([np.cos(angle), np.sin(angle)]).T


def turn_between(first: ArrayLike, second: ArrayLike, period: float = np.pi) -> Floats:
    """The smallest turn from one direction to another; a period of a right angle compares two square grids."""
    return np.asarray(np.abs((np.subtract(first, second) + period / 2) % period - period / 2))


def polygons_of(shape: shapely.Geometry | Geometries) -> Geometries:
    """The polygons in any geometry, without the lines and points that an overlay leaves."""
    parts = np.array([shape]) if isinstance(shape, shapely.Polygon) else shapely.get_parts(shapely.get_parts(shape))
    return np.asarray(parts[shapely.area(parts) > 0])


def as_one(polygons: Geometries) -> shapely.Geometry:
    """Polygons that share no edge, as one geometry."""
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))


def united(pieces: Sequence[shapely.Geometry] | Geometries) -> shapely.Geometry:
    """The union of pieces that do not overlap."""
    union = shapely.union_all(pieces)
    # In floating point, GEOS can lose a whole piece beside an edge that all but coincides with its own.
    if abs(union.area - shapely.area(pieces).sum()) > 1e-6 * union.area:
        return shapely.union_all(pieces, grid_size=FINEST_M)
    return union


def dissolved(pieces: Geometries) -> shapely.Geometry:
    """Neighbours as one piece of land, without the cracks that rounded coordinates leave between them."""
    if len(pieces) == 1:
        return pieces[0]
    union = as_one(polygons_of(united(pieces)))
    closed = union.buffer(CRACK_M, join_style="mitre").buffer(-CRACK_M, join_style="mitre")
    mended = closed.length < union.length - 1 and abs(closed.area - union.area) < 5e-5 * union.area
    return closed if mended and closed.is_valid else union


def clusters(shape: shapely.Geometry, gap_m: float) -> list[shapely.Geometry]:
    """The shape as pieces that lie more than `gap_m` apart, the largest first."""
    if isinstance(shape, shapely.Polygon) and shape.area:
        return [shape]
    parts = polygons_of(shape)
    if len(parts) < 2:
        return list(parts)
    if len(parts) == 2:
        joined = parts[0].distance(parts[1]) <= max(gap_m, 1e-6)
        return [as_one(parts)] if joined else sorted(parts, key=lambda piece: -piece.area)
    near = shapely.STRtree(parts).query(parts, "dwithin", max(gap_m, 1e-6))
    graph = sparse.coo_matrix((np.ones(near.shape[1]), tuple(near)), shape=(len(parts), len(parts)))
    count, label = sparse.csgraph.connected_components(graph, directed=False)
    return sorted((as_one(parts[label == number]) for number in range(count)), key=lambda piece: -piece.area)


def edges_of(shape: shapely.Geometry) -> tuple[Floats, Floats]:
    """The start and end of every edge, with the land on its right."""
    shape = shapely.normalize(shape)
    if isinstance(shape, shapely.Polygon) and not shapely.get_num_interior_rings(shape):
        xy = shapely.get_coordinates(shape)
        return xy[:-1], xy[1:]
    xy, ring = shapely.get_coordinates(shapely.get_rings(polygons_of(shape)), return_index=True)
    same_ring = ring[1:] == ring[:-1]
    return xy[:-1][same_ring], xy[1:][same_ring]


def envelope_sides(shapes: Geometries) -> tuple[Floats, Floats]:
    """The long and the short side of the smallest rectangle round each shape."""
    boxes = shapely.oriented_envelope(shapes)
    half_way_round, area = shapely.length(boxes) / 2, shapely.area(boxes)
    long_side = (half_way_round + np.sqrt(np.maximum(half_way_round**2 - 4 * area, 0))) / 2
    long_side = np.maximum(long_side, 1e-3)
    return long_side, np.maximum(area / long_side, 1e-3)


def side_angles(shape: shapely.Geometry, count: int) -> Floats:
    """Up to `count` directions, under a right angle, that most of the boundary runs along or square to."""
    start, end = edges_of(shape.simplify(0.015 * min(shape.area, 2e5) ** 0.5))
    east, north = (end - start).T
    length = np.hypot(east, north)
    longest = np.argsort(-length, kind="stable")[:120]
    length, angle = length[longest], np.arctan2(north, east)[longest] % (np.pi / 2)
    apart = turn_between(angle[:, None], angle, np.pi / 2)
    support = np.maximum(1 - apart / np.radians(10), 0) @ length
    return np.array(distinct(angle[np.argsort(-support, kind="stable")].tolist(), math.radians(8), count))


def distinct(angles: Iterable[float], apart: float, most: int | None = None) -> list[float]:
    """Those whose square grids are turned by more than `apart` from those of all that were kept before them."""
    kept: list[float] = []
    for angle in angles:
        if all(abs((angle - other + math.pi / 4) % (math.pi / 2) - math.pi / 4) > apart for other in kept):
            kept.append(angle)
            if len(kept) == most:
                break
    return kept


def extent(shape: shapely.Geometry, angle: float) -> tuple[float, float]:
    """Where the shape begins and ends along a direction."""
    along = shapely.get_coordinates(shape) @ direction(angle)
    return float(along.min()), float(along.max())
