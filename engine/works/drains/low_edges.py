"""The stretch of a plot's boundary over which its surplus water leaves."""

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...model.ground import Ground

# A side is part of the low edge where the ground falls towards it at less than about 55° from square.
_LEAST_FACING = 0.58
# Flatter ground is levelled to fall away from the outlet.
_LEVEL_SLOPE = 1e-4
# A part of a plot has its own low edge from this share of the largest part's area.
_LEAST_PART = 0.25
_SIMPLIFIED_M = 6.0
_STEP_M = 15.0


def low_edges(plots: Geometries, outlets: Floats, ground: Ground) -> tuple[Ints, Geometries, Floats]:
    """For each main part of each plot: the plot's number, the low edge, and the share of the plot that it drains."""
    parts, plot = shapely.get_parts(plots, return_index=True)
    area, largest = shapely.area(parts), np.zeros(len(plots))
    np.maximum.at(largest, plot, area)
    main = area >= _LEAST_PART * largest[plot]
    parts, plot, area = parts[main], plot[main], area[main]
    tolerance = np.minimum(_SIMPLIFIED_M, area / shapely.length(parts) / 2)
    rings = shapely.get_exterior_ring(shapely.simplify(shapely.polygons(shapely.get_exterior_ring(parts)), tolerance))
    rings = np.where(shapely.is_ccw(rings), rings, shapely.reverse(rings))
    given = zip(parts, rings, ground.planes(parts), outlets[plot], strict=True)
    edges = np.array([_low_edge(*own, ground) for own in given], dtype=object)
    return plot, edges, area / np.bincount(plot, area)[plot]


def _low_edge(
    part: shapely.Polygon, ring: shapely.LinearRing, rise: Floats, outlet: Floats, ground: Ground
) -> shapely.LineString:
    """Whole sides, from the lowest point on both ways for as long as they catch more water than they are worth."""
    corners = shapely.get_coordinates(ring)[:-1]
    level = np.hypot(*rise) < _LEVEL_SLOPE
    downhill = _away_from(outlet, part) if level else -rise
    downhill /= np.hypot(*downhill)

    sides = np.diff(shapely.get_coordinates(ring), axis=0)
    length = np.hypot(*sides.T)
    worth = sides[:, 1] * downhill[0] - sides[:, 0] * downhill[1] - _LEAST_FACING * length
    side = np.repeat(np.arange(len(sides)), np.ceil(length / _STEP_M).astype(int) + 1)
    share = (np.arange(len(side)) - np.searchsorted(side, side)) / (np.bincount(side)[side] - 1)
    points = corners[side] + share[:, None] * sides[side]
    z = ground.at(points)
    fall = (points - corners[0]) @ downhill
    height = -fall if level or np.isnan(z).all() else np.where(np.isnan(z), np.inf, z)
    # A corner belongs to two sides: the one that catches more wins.
    lowest = int((height - 1e-6 * worth[side] / length[side]).argmin())
    first = int(side[lowest])
    others = np.concatenate([worth[first + 1 :], worth[:first]])
    after = int(np.append(0, others).cumsum().argmax())
    before = int(np.append(0, others[after:][::-1]).cumsum().argmax())
    edge = corners[np.arange(first - before, first + after + 2) % len(corners)]
    if worth[first] < 0 and after and not before:
        edge[0] = points[lowest]
    elif worth[first] < 0 and before and not after:
        edge[-1] = points[lowest]
    return shapely.LineString(edge)


def _away_from(outlet: Floats, part: shapely.Polygon) -> Floats:
    """The direction along a plot's sides in which it reaches furthest from its outlet."""
    box = shapely.get_coordinates(shapely.oriented_envelope(part))
    sides = np.diff(box, axis=0)
    sides /= np.maximum(np.hypot(*sides.T), 1e-9)[:, None]
    # Of two equal ways, neighbours take the same.
    return np.asarray(sides[(sides @ (box[:-1].mean(axis=0) - outlet) + sides[:, 1] ** 2).argmax()])
