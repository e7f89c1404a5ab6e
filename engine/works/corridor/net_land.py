"""What canals, drains, roads and streams leave of each plot."""

from functools import partial

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...core.language import later
from ...model.built import CANAL, DRAIN, OLD_ROAD, PIPED_DRAIN, ROAD, STREAM, VERGE_M, Works
from ...model.memory import Memory
from ...site.plots.shapes import as_one, polygons_of

UNDER_WORKS_REASON = later("Canals, roads and drains take this strip.")
# A remnant beyond a work is not farmed if it is smaller than this, or narrower on average.
_LEAST_M2, _NARROWEST_M = 400.0, 6.0
# The first sprinkler stands half a spacing from the boundary, and so does the first lateral.
BARE_RIM_M = 6.0
# No lateral or ditch is laid over a gap this wide. A piped drain keeps it too, for its inlets and its upkeep.
_LEAST_GAP_M = 3.4
_RECTANGULAR = 0.98
_SMOOTH_M = 0.2
# So much may be lost inside the rim, where a drain or a road rounds a corner.
_CORNER_M2 = 12.0


def net_land(plots: Geometries, works: Works) -> Geometries:
    """Each plot less the works on the surface, with half of their verges."""
    works = works.only(CANAL, DRAIN, PIPED_DRAIN, ROAD, OLD_ROAD, STREAM)
    room = np.maximum(works.width_m + VERGE_M, _LEAST_GAP_M) / 2
    plot, work = shapely.STRtree(works.shapes).query(plots, "dwithin", distance=room.max(initial=0))
    net, memory = plots.copy(), Memory("net land")
    for row, near in zip(np.unique(plot), np.split(work, np.flatnonzero(np.diff(plot)) + 1), strict=False):
        given = plots[row], works.shapes[np.sort(near)], room[np.sort(near)]
        net[row] = memory.recall(given, partial(_less_strips, *given))
    return net


def _less_strips(plot: shapely.Geometry, lines: Geometries, room: Floats) -> shapely.Geometry:
    window = np.add(plot.bounds, 3 * room.max() * np.array([-1, -1, 1, 1]))
    lines = np.where(shapely.get_num_points(lines) > 8, shapely.clip_by_rect(lines, *window), lines)
    strips = shapely.buffer(lines, room, cap_style="square", join_style="mitre", mitre_limit=1.5)
    return _farmed(plot.difference(shapely.union_all(strips)), plot)


def _farmed(left: shapely.Geometry, plot: shapely.Geometry) -> shapely.Geometry:
    parts = polygons_of(left)
    if len(parts) > 1:
        area = shapely.area(parts)
        roomy = (area > min(_LEAST_M2, plot.area / 10)) & (2 * area / shapely.length(parts) > _NARROWEST_M)
        parts = parts[roomy | (area == area.max())]
    return as_one(parts).simplify(_SMOOTH_M)


def with_bare_rims(plots: Geometries, net: Geometries) -> Geometries:
    """A rectangle is set out from its own sides, where the works keep to the rim that sprinklers leave bare."""
    land, rim = net.copy(), BARE_RIM_M + 2 * _SMOOTH_M
    for row in np.flatnonzero(shapely.area(plots) >= _RECTANGULAR * shapely.area(shapely.oriented_envelope(plots))):
        inner = plots[row].buffer(-rim, join_style="mitre")
        if not inner.is_empty:
            lost = polygons_of(inner.difference(net[row]))
            deep = shapely.multipolygons(lost[shapely.area(lost) > _CORNER_M2]) or shapely.Polygon()
            taken = deep.buffer(rim + VERGE_M, join_style="mitre").difference(net[row].buffer(_SMOOTH_M / 20))
            land[row] = _farmed(plots[row].difference(taken), plots[row]) if taken.area else plots[row]
    return land


def pulled_onto(lines: Geometries, land: Geometries, outlets: Geometries) -> Geometries:
    """Field pipes that were set out along a plot's side, moved off the works onto its net land, and fed as before."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    points, is_first = shapely.points(xy), np.diff(np.r_[-1, line]) > 0
    ways = shapely.shortest_line(land[line], points)
    moved = np.where(shapely.length(ways)[:, None] < 1.5 * BARE_RIM_M, shapely.get_coordinates(ways)[::2], xy)
    fed = np.flatnonzero(is_first & shapely.dwithin(points, outlets[line], _SMOOTH_M))
    pulled = shapely.linestrings(np.insert(moved, fed, xy[fed], axis=0), indices=np.insert(line, fed, line[fed]))
    return np.asarray(np.where(shapely.length(pulled) > _SMOOTH_M, shapely.remove_repeated_points(pulled), lines))
