"""Drains are routed at their least width. A deeper one is moved aside, or piped where there is no room for that."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import spatial

from ...core.arrays import Flags, Floats, Geometries, Ints
from ...model.built import DRAIN, HYDRANT, STREAM, VERGE_M, Works
from ...model.context import Zone
from ...routing.passing import Pieces
from .grades import STATION_M, Grader, Grades
from .pipes import Piped, under_works

_MOST_SHIFT_M = 5.0
_WORTH_MOVING_M = 0.1
# A drain runs along a work if it is within 30° of it, and not beyond its end.
_PARALLEL, _ABREAST = 0.87, 0.7
# So many stations in a row must lack room, or lie too deep, to make a pipe worth its two ends.
_LEAST_STATIONS = 4
_MOST_ROUNDS, _MOST_PIPINGS = 4, 20


def set_out(zone: Zone, lines: Geometries, into: list[int], flow: Floats, works: Works) -> tuple[Geometries, Grades]:
    """The lines as they are dug, and their levels. Line `n` flows `into` a later one, or -1, with a `flow` in m³/s."""
    grader, works = Grader(zone, into, flow), works[~works.are(STREAM)]
    piped = under_works(zone, lines, works)
    grades = grader.graded(lines, piped)
    moved = _moved_aside(zone, lines, into, _Squeeze.of(lines, grades, works), works)
    if moved is not lines:
        lines, piped = moved, under_works(zone, moved, works)
        grades = grader.graded(lines, piped)
    changed = None
    for _ in range(_MOST_PIPINGS):  # A pipe lowers the drains below it, which then need more room.
        more = _without_room(zone, grades, _Squeeze.of(lines, grades, works, changed))
        if not len(more.line):
            break
        piped += more
        before, grades = grades, grader.graded(lines, piped)
        changed = _depth_sums(before) != _depth_sums(grades)
    return lines, grades


def _depth_sums(grades: Grades) -> Floats:
    return np.asarray(np.bincount(grades.line[grades.stations.reach], grades.stations.depth_m.round(6)), dtype=float)


@dataclass(frozen=True)
class _Squeeze:
    """Stations of open drains by other works: the room that each `lacks`, and whether it must move to the `left`."""

    station: Ints
    segment: Ints
    lacks_m: Floats
    left: Flags
    at_hydrant: Flags

    @classmethod
    def of(cls, lines: Geometries, grades: Grades, works: Works, chosen: Flags | None = None) -> "_Squeeze":
        """Of the `chosen` lines, or all."""
        reach, xy = grades.stations.reach, grades.stations.xy
        half = grades.width_m(reach, np.maximum(grades.stations.depth_m, grades.mean_depth_m[reach])) / 2
        widest = half.max(initial=0) + VERGE_M
        chosen = np.ones(len(lines), dtype=bool) if chosen is None else chosen
        asked = np.flatnonzero(chosen[grades.line[reach]] & (half > 0))
        pieces, hydrants = Pieces(works, works.width_m / 2 + widest, lines[chosen]), works.only(HYDRANT)
        station, piece, way = pieces.near(xy[asked])
        around = spatial.KDTree(shapely.get_coordinates(hydrants.shapes))
        close = asked[np.isfinite(around.query(xy[asked], distance_upper_bound=widest + STATION_M)[0])]
        by_hydrant, hydrant = shapely.STRtree(hydrants.shapes).query(
            shapely.points(xy[close]), "dwithin", widest + STATION_M
        )
        station, by_hydrant = asked[station], close[by_hydrant]
        at_hydrant = np.r_[np.zeros(len(station), dtype=bool), np.ones(len(hydrant), dtype=bool)]
        way = np.r_[way, xy[by_hydrant] - shapely.get_coordinates(hydrants.shapes)[hydrant]]
        width, station = np.r_[works.width_m[pieces.row[piece]], hydrants.width_m[hydrant]], np.r_[station, by_hydrant]

        segment, heading = _segments_at(lines, grades.line[reach[station]], grades.stations.along_m[station])
        ahead, aside = (heading * way).sum(axis=1), heading[:, 0] * way[:, 1] - heading[:, 1] * way[:, 0]
        gap = np.hypot(np.maximum(np.abs(ahead) - at_hydrant * STATION_M / 2, 0), aside)
        beside = np.abs((heading[: len(piece)] * pieces.heading[piece]).sum(axis=1)) > _PARALLEL
        beside = np.r_[beside & (np.abs(aside) >= _ABREAST * gap)[: len(piece)], at_hydrant[len(piece) :]]
        lacks = width / 2 + half[station] - gap
        kept = beside & (lacks > -VERGE_M / 2)
        return cls(station[kept], segment[kept], lacks[kept], aside[kept] > 0, at_hydrant[kept])


def _segments_at(lines: Geometries, line: Ints, along_m: Floats) -> tuple[Ints, Floats]:
    """The number of the vertex that starts the straight at each place, and its heading."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(xy, axis=0)
    chainage = np.r_[0, np.cumsum(np.where(np.diff(owner), 1.0, np.hypot(*steps.T)))]
    first, last = owner.searchsorted(line), owner.searchsorted(line, "right") - 2
    segment = np.clip(chainage.searchsorted(chainage[first] + along_m, "right") - 1, first, last)
    return segment, steps[segment] / np.maximum(np.hypot(*steps[segment].T), 1e-9)[:, None]


def _moved_aside(zone: Zone, lines: Geometries, into: list[int], squeeze: _Squeeze, works: Works) -> Geometries:
    """Each straight moves parallel to itself. Its ends go where they suit all the straights that meet there."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    wanted = np.zeros((2, len(xy)))
    np.maximum.at(wanted, (squeeze.left.astype(int), squeeze.segment), squeeze.lacks_m + VERGE_M / 2)
    shift = np.where(wanted.min(axis=0) > _WORTH_MOVING_M, 0, wanted[1] - wanted[0])
    segment = np.flatnonzero(np.abs(shift) > _WORTH_MOVING_M)
    if not len(segment):
        return lines
    places, node = np.unique(xy, axis=0, return_inverse=True)
    node, step = node.ravel(), xy[segment + 1] - xy[segment]
    normal = step[:, ::-1] * (-1, 1) / np.hypot(*step.T)[:, None]
    shift = np.clip(shift[segment], -_MOST_SHIFT_M, _MOST_SHIFT_M)
    stiffness, push = np.tile(0.03 * np.eye(2), (len(places), 1, 1)), np.zeros((len(places), 2))
    for end in (node[segment], node[segment + 1]):
        np.add.at(stiffness, end, normal[:, :, None] * normal[:, None])
        np.add.at(push, end, 1.03 * shift[:, None] * normal)
    moves = np.linalg.solve(stiffness, push[..., None])[..., 0]
    # Outfalls stay, and so do the heads of escapes, which lie on their canals.
    moves[node[owner.searchsorted(np.flatnonzero(np.array(into) < 0), "right") - 1]] = 0
    moves[shapely.STRtree(shapely.points(places)).query(works.shapes, "dwithin", 0.1)[1]] = 0
    moves[np.hypot(*moves.T) > 1.5 * _MOST_SHIFT_M] = 0

    others = Works.of(shapely.get_parts(zone.site.streams), STREAM) + works
    before = _faults(zone, lines, others)
    for _ in range(_MOST_ROUNDS):
        moved = shapely.linestrings(xy + moves[node], indices=owner)
        worse = np.flatnonzero(_faults(zone, moved, others) > before)
        if not len(worse):
            return np.asarray(moved)
        moves[node[np.isin(owner, worse)]] = 0
    return lines


def _faults(zone: Zone, lines: Geometries, works: Works) -> Ints:
    """For each line, the drains and streams that it crosses, and the obstacles and hydrants that it enters."""
    index, obstacles = shapely.STRtree(lines), shapely.get_parts(zone.site.obstacles)
    obstacle, line = index.query(obstacles, "intersects")
    rows = [
        index.query(np.r_[lines, works.only(STREAM, DRAIN).shapes], "crosses")[1],
        index.query(works.only(HYDRANT).shapes, "dwithin", VERGE_M)[1],
        line[shapely.length(shapely.intersection(lines[line], obstacles[obstacle])) > 0.1],
        np.flatnonzero(~shapely.is_simple(lines)),
    ]
    return np.bincount(np.concatenate(rows), minlength=len(lines))


def _without_room(zone: Zone, grades: Grades, squeeze: _Squeeze) -> Piped:
    stations = grades.stations
    tight = (stations.depth_m > zone.rules.max_drain_depth_m) & ~grades.is_piped[stations.reach]
    tight[squeeze.station[squeeze.lacks_m > _WORTH_MOVING_M]] = True
    in_a_row = np.cumsum(~tight)
    tight &= np.bincount(in_a_row, tight)[in_a_row] >= _LEAST_STATIONS
    tight[squeeze.station[squeeze.at_hydrant & (squeeze.lacks_m > 0)]] = True
    along = stations.along_m[tight]
    return Piped(grades.line[stations.reach[tight]], along - STATION_M, along + STATION_M, np.full(len(along), np.nan))
