"""The lines that a canal may take: a triangulation of plot boundaries and open land, so that no two of them cross."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from ...core.arrays import Floats, Geometries, Ints, sum_by
from .costs import RouteCosts
from .survey import Survey, Terms

SOURCE = 0
_CORNER_TOLERANCE_M, _BANK_TOLERANCE_M, _CLEARANCE_M = 4.0, 1.5, 3.0
_OPEN_POINTS, _OPEN_POINTS_PER_PLOT = 5000, 12
# The outer part of the region, where a canal goes only to get round something, has a wider lattice.
_OUTER_M, _OUTER_STEPS = 250.0, 1.6


class Edge(NamedTuple):
    """Water runs from vertex `start` to vertex `end`. The levels are a Survey's."""

    start: int
    end: int
    length: float
    price: float
    floor: float
    ceiling: float
    open: bool
    mean_ground: float
    east: float
    north: float
    fall: float  # the least in the open, with what its crossings take


EdgeRow = tuple[int, int, float, float, float, float, bool, float, float, float, float]
"""An Edge as a plain tuple, which is several times as quick to make and to unpack."""


@dataclass(frozen=True)
class Mesh:
    """`prices` are of the edges, in a row for each vertex at which they arrive."""

    xy: Floats
    ground: list[float]
    arriving: list[list[EdgeRow]]
    leaving: list[list[EdgeRow]]
    prices: sparse.csr_matrix
    terms: Terms


def build_mesh(costs: RouteCosts) -> Mesh:
    zone, terms = costs.zone, costs.terms
    spacing = float(np.clip(np.sqrt(shapely.area(costs.land.plots).mean()) / 3.5, 25, 70))
    xy = _vertices(costs, spacing)
    pairs = _neighbours(xy)
    # Long edges are slivers along the hull, or span ground that is unknown.
    lengths = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
    pairs = pairs[lengths <= 3 * max(np.quantile(lengths, 0.9), spacing)] if len(pairs) else pairs
    if len(costs.land.ways_out) and costs.land.is_barred(xy[:1])[0]:
        pairs = np.unique(np.r_[pairs, [[SOURCE, 1]]], axis=0)
    prices, losses = np.tile(costs.between(xy[pairs[:, 0]], xy[pairs[:, 1]]), 2)
    starts, ends = np.r_[pairs, pairs[:, ::-1]].T
    survey = Survey.of(xy[pairs[:, 0]], xy[pairs[:, 1]], zone, terms, and_back=True)
    heading = (xy[ends] - xy[starts]) / survey.length[:, None]
    columns = (starts, ends, survey.length, prices, survey.floor, survey.ceiling, survey.open, survey.mean_ground)
    falls = terms.slope * survey.length + losses
    usable = np.flatnonzero(np.isfinite(prices + survey.floor))
    usable = usable[np.argsort(ends[usable], kind="stable")]
    edges = np.rec.fromarrays([column[usable] for column in (*columns, *heading.T, falls)]).tolist()
    firsts = ends[usable].searchsorted(np.arange(len(xy) + 1)).astype(np.int32)
    leaving: list[list[EdgeRow]] = [[] for _ in xy]
    for number, start in zip(np.argsort(usable).tolist(), starts[np.sort(usable)].tolist(), strict=True):
        leaving[start].append(edges[number])
    arriving = [edges[first:last] for first, last in pairwise(firsts.tolist())]
    matrix = sparse.csr_matrix((prices[usable], starts[usable].astype(np.int32), firsts), shape=(len(xy), len(xy)))
    return Mesh(xy, zone.ground.at(xy).tolist(), arriving, leaving, matrix, terms)


def _neighbours(xy: Floats) -> Ints:
    if len(xy) < 4 or np.linalg.matrix_rank(xy - xy[0], tol=1e-3) < 2:
        return np.zeros((0, 2), dtype=int)
    first, others = Delaunay(xy - xy[0]).vertex_neighbor_vertices
    pairs = np.c_[np.repeat(np.arange(len(xy)), np.diff(first)), others]
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    return pairs[np.argsort(pairs[:, 0] * len(xy) + pairs[:, 1])]


def _vertices(costs: RouteCosts, spacing: float) -> Floats:
    """The source first, then its way out of a pond. Each later kind of point fills the gaps that earlier ones leave."""
    zone, land, region = costs.zone, costs.land, costs.region
    # Where a boundary is a stream or a road, the canal's line is the edge of its margin.
    plots = np.array(land.plots)
    by_margin = shapely.intersects(costs.margins, plots)
    net = shapely.difference(plots[by_margin], costs.margins)
    plots[by_margin] = np.where(shapely.area(net) > 0, net, plots[by_margin])
    outlines = shapely.simplify(plots, _CORNER_TOLERANCE_M)
    banks = shapely.simplify(shapely.intersection(costs.margins, region), _BANK_TOLERANCE_M)
    banks = shapely.get_coordinates(shapely.segmentize(banks, spacing))
    near = shapely.get_parts(land.obstacles)
    fences = shapely.simplify(shapely.buffer(near[shapely.intersects(near, region)], 3 * _CLEARANCE_M, quad_segs=1), 2)
    step = max(spacing, (region.area / (_OPEN_POINTS + _OPEN_POINTS_PER_PLOT * len(outlines))) ** 0.5)
    apart = min(0.3 * spacing, max(0.7 * zone.rules.outlet_reach_m, 3))
    shapely.prepare(region)
    corners, inner = _corners(outlines), region.buffer(-_OUTER_M)
    on_bank = shapely.dwithin(costs.margins, shapely.points(corners), 0.1)
    # Points face each other across a margin, and neither may crowd out the other.
    facing = min(apart, land.width_m + 2)
    # Other zones' plots are laid out without these canals, which should pass between them.
    others = shapely.simplify(zone.built.plots[shapely.intersects(region, zone.built.plots)], _CORNER_TOLERANCE_M)
    wide, lattice = _OUTER_STEPS * step, _lattice(inner, step)
    on_others = shapely.STRtree(shapely.points(lattice)).query(others, "contains")[1]
    outer = _lattice(region.difference(inner), wide)
    kinds = (
        (np.array([offtake.xy for offtake in zone.offtakes], dtype=float).reshape(-1, 2), 1.0),
        (corners[on_bank], facing),
        (corners[~on_bank], apart),
        (shapely.get_coordinates(fences), apart / 2),
        (banks, facing),
        (shapely.get_coordinates(shapely.segmentize(outlines, spacing)), 0.45 * spacing),
        (shapely.get_coordinates(shapely.segmentize(fences, spacing)), 0.45 * spacing),
        (_within(_corners(others), inner), apart),
        (_within(shapely.get_coordinates(shapely.segmentize(others, wide)), inner), 0.45 * wide),
        (np.delete(lattice, on_others, axis=0), 0.6 * step),
        (np.r_[outer, lattice[np.unique(on_others)]], step),
    )
    xy = np.array([zone.source.xy], dtype=float)
    if land.is_barred(xy)[0]:
        xy = np.r_[xy, land.ashore(xy)]
    for candidates, gap in kinds:
        xy = np.r_[xy, _thinned(_usable(candidates, costs), xy, gap)]
    return xy


def _corners(outlines: Geometries) -> Floats:
    """Those that the most plots share come first, and then the sharpest."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(outlines)), return_index=True)
    is_side = ring[1:] == ring[:-1]
    east, north = np.diff(xy, axis=0)[is_side].T
    xy, ring, heading = xy[:-1][is_side], ring[:-1][is_side], np.arctan2(north, east)
    before = np.where(np.diff(ring, prepend=-1), ring.searchsorted(ring, "right"), np.arange(len(ring))) - 1
    turn = np.minimum(1 - np.cos(heading - heading[before]), 1)
    one, other = KDTree(xy).query_pairs(1.0, output_type="ndarray").T
    weight = turn + sum_by(one, turn[other], len(xy)) + sum_by(other, turn[one], len(xy))
    return xy[np.argsort(-np.round(weight, 3), kind="stable")]


def _lattice(region: shapely.Geometry, step: float) -> Floats:
    west, south, east, north = region.bounds
    x, y = np.meshgrid(np.arange(west, east, step), np.arange(south, north, step * 3**0.5 / 2))
    x[::2] += step / 2
    return _within(np.c_[x.ravel(), y.ravel()], region)


def _within(xy: Floats, region: shapely.Geometry) -> Floats:
    return np.asarray(xy[shapely.contains_xy(region, xy)])


def _usable(xy: Floats, costs: RouteCosts) -> Floats:
    xy = xy[np.isfinite(costs.zone.ground.at(xy)) & ~shapely.contains_xy(costs.taken, *xy.T)]
    obstacles = shapely.STRtree(shapely.get_parts(costs.land.obstacles))
    return np.delete(xy, obstacles.query(shapely.points(xy), "dwithin", distance=_CLEARANCE_M)[0], axis=0)


def _thinned(candidates: Floats, taken: Floats, gap: float) -> Floats:
    candidates = candidates[KDTree(taken).query(candidates, distance_upper_bound=2 * gap)[0] >= gap]
    pairs, kept = KDTree(candidates).query_pairs(gap, output_type="ndarray"), [True] * len(candidates)
    for earlier, later in pairs[pairs[:, 0].argsort()].tolist():
        if kept[earlier]:
            kept[later] = False
    return candidates[np.array(kept, dtype=bool)]
