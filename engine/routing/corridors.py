"""The graph that lines are routed over: plot boundaries, the sides of roads, streams and obstacles, and ways between.

It is a Delaunay triangulation of points along all of those, made to follow outlines and verges. No two edges cross.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse, spatial
from scipy.sparse import csgraph

from ..core.arrays import Flags, Floats, Geometries, Ints
from ..model.built import MAIN, Works
from .landscape import Landscape
from .lines import segments_of
from .meetings import crossings_of
from .passing import Pieces
from .spans import Spans

_MOST_OPEN_POINTS = 1500
_SAME_PLACE_M = 0.01
_VERGE_GAP_M = 3.5
_APPROACH_M = 9.0
_NEAR_M, _FAR_THINNING = 200.0, 4
_ON_OUTLINE_M, _ON_VERGE_M = 3.0, 1.0


@dataclass(frozen=True)
class Corridors:
    """`fixed` holds the node of each place that was asked for."""

    land: Landscape
    xy: Floats
    ends: Ints
    spans: Spans
    fixed: Ints

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def piece(self) -> Ints:
        """Nodes that can be joined have the same number."""
        touching = sparse.coo_matrix((np.ones(len(self.ends)), tuple(self.ends.T)), shape=(len(self), len(self)))
        return np.asarray(csgraph.connected_components(touching, directed=False)[1])


def corridors_through(land: Landscape, places: Floats, features: Floats | None = None, optional: int = 0) -> Corridors:
    """A graph with a node at each of `places`. It joins all of them that the obstacles let be joined.

    No trouble is taken over the last few, which are `optional`.
    """
    spacing = land.spacing_m
    fixed = np.r_[places, land.ways_out.reshape(-1, 2)]
    free = feature_points(land, fixed) if features is None else features
    free = np.r_[free, _in_open_land(land, np.r_[fixed, free], spacing)]
    corridors = _triangulated(land, np.r_[fixed, free], len(places), land.ways_out)
    if land.obstacles.is_empty:
        return corridors
    joined, middles = np.unique(corridors.ends), shapely.get_coordinates(shapely.point_on_surface(land.plots))
    at_plots = joined[spatial.KDTree(corridors.xy[joined]).query(middles)[1]] if len(joined) else joined
    if len(np.unique(corridors.piece[np.r_[corridors.fixed[: len(places) - optional], at_plots]])) == 1:
        return corridors
    # A gap between obstacles may be too narrow for the points above: add their very outlines.
    walls = segments_of(shapely.segmentize(land.obstacles.boundary, spacing / 2))
    return _triangulated(land, np.r_[fixed, free, walls[:, 0]], len(places), np.r_[land.ways_out, walls])


def feature_points(land: Landscape, fixed: Floats, wanted: Floats | None = None) -> Floats:
    """Points along every outline. Of close ones, a `wanted` one is kept first, then a corner where plots meet."""
    spacing = land.spacing_m
    outlines = land.outlines
    corners = segments_of(outlines)[:, 0]
    meeting = spatial.KDTree(corners).query_ball_point(corners, 1.0, return_length=True)
    # The outline of a buffer stays clear of what it surrounds, though simplified.
    walls = land.obstacles.buffer(3, join_style="mitre", mitre_limit=2).simplify(2.5).boundary
    others = np.array([walls, *shapely.boundary(land.margins)], dtype=object)
    points = np.r_[
        corners[np.argsort(-meeting, kind="stable")],
        shapely.get_coordinates(others),
        shapely.get_coordinates(shapely.segmentize(np.r_[outlines, others], spacing)),
    ]
    points = np.r_[points[_worth_visiting(land, fixed, points)], shapely.get_coordinates(walls)]
    verges = shapely.get_coordinates(shapely.segmentize(land.verges, spacing / 2))
    if len(verges) and wanted is not None:
        # Lines from the two sides of a work meet again just beyond it, and not far along the boundary.
        rim = shapely.simplify(land.works_strip, 1.0).buffer(_APPROACH_M, join_style="bevel").boundary
        points = np.r_[_crossing_points(outlines, rim), points]
    verges = verges if wanted is None else np.r_[wanted, verges]
    # A place on a work is no reason to leave out the verge beside it.
    verges = _spread(fixed[~land.is_taken(fixed)], verges[usable(land, verges)], _VERGE_GAP_M)
    gap = min(land.headland_m, spacing / 4)
    return np.r_[verges, _spread(np.r_[fixed, verges], points[usable(land, points)], gap)]


def _worth_visiting(land: Landscape, fixed: Floats, points: Floats) -> Flags:
    """Far from all plots, works and places to reach, a line only passes through, so a few points do for it."""
    xy = shapely.get_coordinates(shapely.segmentize(np.r_[land.outlines, land.works.shapes], _NEAR_M))
    far = np.isinf(spatial.KDTree(np.r_[xy, fixed]).query(points, distance_upper_bound=_NEAR_M)[0])
    return ~far | (np.cumsum(far) % _FAR_THINNING == 0)


def _crossing_points(lines: Geometries, others: shapely.Geometry) -> Floats:
    first, second = (Works.of(shapely.get_parts(shapes), MAIN) for shapes in (lines, others))
    return crossings_of(first, second).xy


def usable(land: Landscape, xy: Floats) -> Flags:
    """Where a node may stand."""
    return np.asarray(~land.is_barred(xy) & ~land.is_taken(xy) & np.isfinite(land.ground.at(xy)))


def _spread(fixed: Floats, points: Floats, gap: float) -> Floats:
    """Those of the points that no fixed or earlier one is close to."""
    points = points[np.sort(np.unique(points.round(2), axis=0, return_index=True)[1])]
    kept = [True] * (len(fixed) + len(points))
    pairs = spatial.KDTree(np.r_[fixed, points]).query_pairs(gap, output_type="ndarray")
    for earlier, later in pairs[np.argsort(pairs[:, 0], kind="stable")].tolist():
        if kept[earlier] and later >= len(fixed):
            kept[later] = False
    return points[np.array(kept[len(fixed) :], dtype=bool)]


def _in_open_land(land: Landscape, others: Floats, spacing: float) -> Floats:
    """A lattice between the fields, so that lines can fork there and go round hills."""
    west, south, east, north = land.window.bounds
    step = max(1.5 * spacing, np.sqrt(land.window.area / _MOST_OPEN_POINTS))
    x, y = np.meshgrid(np.arange(west, east + step, step), np.arange(south, north + step, 0.87 * step))
    x[::2] += step / 2
    points = np.c_[x.ravel(), y.ravel()]
    # One close to a corner would draw lines past it, rather than round it.
    points = points[spatial.KDTree(others).query(points)[0] > 0.7 * step]
    return points[usable(land, points) & ~land.in_plots(points)]


def _triangulated(land: Landscape, points: Floats, asked: int, extra: Floats) -> Corridors:
    _, first, node = np.unique(np.round(points / _SAME_PLACE_M), axis=0, return_index=True, return_inverse=True)
    xy = points[first]
    # Far corners keep the triangulation sound when the points are few or in a row.
    span = 10 * np.ptp(xy, axis=0).max() + 1000
    frame = span * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    triangles = spatial.Delaunay(np.r_[xy - xy.mean(axis=0), frame]).simplices
    ends = np.r_[triangles[:, :2], triangles[:, 1:], triangles[:, ::2], spatial.KDTree(xy).query(extra)[1]]
    ends = np.sort(ends[(ends.max(axis=1) < len(xy)) & (ends[:, 0] != ends[:, 1])], axis=1).astype(np.int64)
    keys = np.unique(ends[:, 0] * len(xy) + ends[:, 1])
    for lines, within_m in ((land.outlines, _ON_OUTLINE_M), (land.verges, _ON_VERGE_M)):
        keys = _with_steps(xy, keys, _steps_along(xy, lines, within_m))
    ends = np.column_stack(np.divmod(keys, len(xy)))
    spans = land.measure(xy[ends[:, 0]], xy[ends[:, 1]])
    return Corridors(land, xy, ends[~spans.barred], spans[~spans.barred], node.ravel()[:asked])


def _steps_along(xy: Floats, lines: Geometries, within_m: float) -> Ints:
    """The edges, by key, between nodes that follow each other on some lines."""
    parts = Works.of(shapely.get_parts(lines), MAIN)
    pieces = Pieces(parts, np.full(len(parts), within_m))
    node, piece, way = pieces.near(xy)
    gap, line = np.hypot(*way.T), pieces.row[piece]
    nearest = np.lexsort((gap, node, line))
    nearest = nearest[(np.diff(np.r_[-1, (line * len(xy) + node)[nearest]]) != 0) & (gap[nearest] < within_m)]
    node, piece, line = node[nearest], piece[nearest], line[nearest]
    along = pieces.chainage[piece] + ((xy[node] - pieces.start[piece]) * pieces.heading[piece]).sum(axis=1)
    order = np.lexsort((along, line))
    node, line, along, whole = node[order], line[order], along[order], pieces.whole_m[piece[order]]
    # The lines are rings, so the last node on each is followed by its first.
    after = np.where(np.diff(np.r_[line, -1]) == 0, np.arange(len(line)) + 1, line.searchsorted(line))
    chord, round_m = np.hypot(*(xy[node[after]] - xy[node]).T), (along[after] - along) % whole
    pairs = np.sort(np.c_[node, node[after]][(chord > 0) & (round_m < chord + within_m)], axis=1).astype(np.int64)
    return np.unique(pairs[:, 0] * len(xy) + pairs[:, 1])


def _with_steps(xy: Floats, keys: Ints, steps: Ints) -> Ints:
    """The edges and the steps, less the edges that those cross. A step gives way to another."""
    missing = np.setdiff1d(steps, keys, assume_unique=True)
    if not len(missing):
        return keys
    every = np.r_[keys, missing]
    nodes = np.column_stack(np.divmod(every, len(xy)))
    lines = shapely.linestrings(xy[nodes])
    met, new = shapely.STRtree(lines[len(keys) :]).query(lines)
    apart = (nodes[met, :, None] != nodes[len(keys) + new, None]).all(axis=(1, 2))
    met, new = met[apart], new[apart]
    crossing = _straddle(xy[nodes[met]], xy[nodes[len(keys) + new]]) & _straddle(
        xy[nodes[len(keys) + new]], xy[nodes[met]]
    )
    met, new = met[crossing], new[crossing]
    refused = np.unique(new[np.isin(every[met], steps) & (met < len(keys) + new)])
    return np.sort(np.delete(every, np.r_[len(keys) + refused, met[~np.isin(new, refused) & (met < len(keys))]]))


def _straddle(edges: Floats, others: Floats) -> Flags:
    """Whether each edge's ends lie on both sides of the line through the other."""
    heading, ways = others[:, 1] - others[:, 0], edges - others[:, :1]
    return np.asarray((heading[:, :1] * ways[..., 1] - heading[:, 1:] * ways[..., 0]).prod(axis=1) <= 0)
