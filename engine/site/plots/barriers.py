"""Land is divided at streams, roads and canals, which no lateral, strip or tractor crosses."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Flags, Floats, Geometries, Ints, sum_by
from .shapes import as_one, clusters, polygons_of, united

# A part that is cut off counts from this area and this share of its plot. A smaller one stays with the rest.
SEVERED_M2, SEVERED_SHARE = 1800.0, 0.09
# A line that stops this short of a boundary divides the land all the same.
_HALF_WIDTH_M = 0.6
# A core is the land without a rim of this share of the smallest large part.
_RIM_SHARE = 0.8
# A longer line is cut down to the bounds of the land, with this margin.
_LONG_LINE_POINTS, _AROUND_M = 40, (-5, -5, 5, 5)


class Barriers:
    def __init__(self, lines: Sequence[shapely.Geometry] | Geometries = ()) -> None:
        parts = shapely.get_parts(shapely.get_parts(np.array(lines, dtype=object).ravel()))
        self.lines = parts[shapely.length(parts) > 0]
        self._index = shapely.STRtree(self.lines)

    def severing(self, shapes: Geometries) -> Flags:
        """Whether each piece of land is cut into more large parts than it had."""
        found = np.zeros(len(shapes), dtype=bool)
        rows = np.unique(self._index.query(shapes, "intersects")[0])
        least_m2 = np.maximum(SEVERED_M2, SEVERED_SHARE * shapely.area(shapes))
        rows = rows[~self._surely_whole(shapes[rows], least_m2[rows])]
        land, least_m2 = shapes[rows], least_m2[rows]
        sides = self._without_strips(land, *self._index.query(land, "intersects"))
        found[rows] = _large_parts(sides, least_m2) > np.maximum(_large_parts(land, least_m2), 1)
        return found

    def _surely_whole(self, shapes: Geometries, least_m2: Floats) -> Flags:
        """Whether so much of each core stays in one piece that no other large part is possible.

        Most lines run along a boundary and miss the core, so this needs few overlays.
        """
        cores = shapely.buffer(shapes, -_RIM_SHARE * least_m2 / shapely.length(shapes), quad_segs=1)
        sides = self._without_strips(cores, *self._index.query(cores, "dwithin", _HALF_WIDTH_M))
        return np.asarray(_large_parts(sides, shapely.area(shapes) - least_m2) > 0)

    def _without_strips(self, shapes: Geometries, shape: Ints, line: Ints) -> Geometries:
        """`shape` and `line` pair the land with the lines that meet it."""
        lines = self.lines[line]
        for pair in np.flatnonzero(shapely.get_num_points(lines) > _LONG_LINE_POINTS):
            lines[pair] = shapely.clip_by_rect(lines[pair], *np.add(shapes[shape[pair]].bounds, _AROUND_M))
        strips = shapely.buffer(lines, _HALF_WIDTH_M, quad_segs=2)
        # Every piece of land loses its first strip, then its second, and so on.
        sides, turn = shapes.copy(), np.arange(len(shape)) - shape.searchsorted(shape)
        for number in np.unique(turn):
            sides[shape[turn == number]] = shapely.difference(sides[shape[turn == number]], strips[turn == number])
        return sides

    def divided(
        self, shapes: Geometries, gap_m: float, least_m2: float = SEVERED_M2, share: float = 0.0
    ) -> tuple[Geometries, Ints]:
        """The pieces into which the lines part the land, the largest of each shape first, and each one's shape."""
        pieces = [[shape] for shape in shapes]
        for row, lines in self._meeting(shapes):
            pieces[row] = self._pieces(shapes[row], lines, max(least_m2, share * shapes[row].area), gap_m)
        flat = np.empty(sum(map(len, pieces)), dtype=object)
        flat[:] = [piece for own in pieces for piece in own]
        return flat, np.repeat(np.arange(len(shapes)), list(map(len, pieces)))

    def between(self, first: Geometries, second: Geometries, gap_m: float) -> Flags:
        """Whether the lines part each pair of neighbours."""
        found = np.zeros(len(first), dtype=bool)
        by_first, by_second = (self._index.query(side, "dwithin", gap_m + _HALF_WIDTH_M)[0] for side in (first, second))
        for pair in np.intersect1d(by_first, by_second):
            found[pair] = not self._joined(first[pair], second[pair])
        return found

    def _joined(self, one: shapely.Geometry, other: shapely.Geometry) -> bool:
        """Whether they face each other anywhere with no line in the way."""
        reach = one.distance(other) + 2 * _HALF_WIDTH_M
        xy = shapely.get_coordinates(shapely.segmentize(min(one, other, key=shapely.length), 10.0))
        points, beyond = shapely.points(xy), max(other, one, key=shapely.length)
        points = points[shapely.dwithin(beyond, points, reach)]
        ways = shapely.shortest_line(points, beyond)
        ways = np.where(shapely.length(ways) > 0, ways, points)
        barred = np.unique(self._index.query(ways, "dwithin", 4 * _HALF_WIDTH_M)[0])
        return len(barred) < len(ways) or not len(ways)

    def _meeting(self, shapes: Geometries) -> Iterator[tuple[int, Geometries]]:
        shape, line = self._index.query(shapes, "intersects")
        for row, found in zip(
            np.unique(shape).tolist(), np.split(line, np.flatnonzero(np.diff(shape)) + 1), strict=False
        ):
            window = np.add(shapes[row].bounds, _AROUND_M)
            lines = shapely.get_parts(shapely.clip_by_rect(self.lines[np.sort(found)], *window))
            yield row, lines[shapely.length(lines) > 0]

    def _pieces(
        self, shape: shapely.Geometry, lines: Geometries, least_m2: float, gap_m: float
    ) -> list[shapely.Geometry]:
        edges = shapely.union_all([shape.boundary, *_carried_on(lines)])
        faces = polygons_of(shapely.polygonize([edges]))
        inside = shapely.contains(shape, shapely.point_on_surface(faces))
        if abs(shapely.area(faces[inside]).sum() - shape.area) > 1e-4 * shape.area:
            # A line along the boundary leaves hairline spikes, and a point in one may fall on either side.
            inside = shapely.area(shapely.intersection(faces, shape)) > shapely.area(faces) / 2
        faces = faces[inside]
        faces = faces[np.argsort(-shapely.area(faces), kind="stable")]
        large = int((shapely.area(faces) > least_m2).sum())
        if large < 2 or abs(shapely.area(faces).sum() - shape.area) > 1e-4 * shape.area:
            return [shape]
        # Large faces stay together where no line parts them, and a small one goes with its nearest.
        home = np.r_[np.arange(large), shapely.STRtree(faces[:large]).nearest(shapely.point_on_surface(faces[large:]))]
        one, other = shapely.STRtree(faces[:large]).query(faces[:large], "dwithin", gap_m)
        for first, second in zip(one[one < other], other[one < other], strict=True):
            if not faces[first].intersects(faces[second]) and self._joined(faces[first], faces[second]):
                home[home == home[second]] = home[first]
        if len(np.unique(home)) < 2:
            return [shape]
        whole = (as_one(polygons_of(united(faces[home == number]))) for number in np.unique(home))
        return sorted((piece for land in whole for piece in clusters(land, gap_m)), key=lambda piece: -piece.area)


def _large_parts(shapes: Geometries, least_m2: Floats) -> Floats:
    """How many each has."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    return sum_by(shape, shapely.area(parts) > least_m2[shape], len(shapes))


def _carried_on(lines: Geometries) -> Iterator[shapely.LineString]:
    for line in lines:
        xy = shapely.get_coordinates(shapely.remove_repeated_points(line))
        ways = xy[[0, -1]] - xy[[1, -2]]
        ends = xy[[0, -1]] + 3 * _HALF_WIDTH_M * ways / np.hypot(*ways.T)[:, None]
        yield shapely.LineString(np.r_[ends[:1], xy, ends[1:]])


def divided_plots(plots: gpd.GeoDataFrame, barriers: Barriers, gap_m: float, zone: str) -> gpd.GeoDataFrame:
    """Each served plot that the lines sever, as several. The largest keeps the id, and the others follow at the end."""
    shapes = plots.geometry.to_numpy()
    rows = np.flatnonzero(plots["served"].to_numpy(dtype=bool))
    rows = rows[barriers.severing(shapes[rows])]
    if not len(rows):
        return plots
    pieces, of_row = barriers.divided(shapes[rows], gap_m, share=SEVERED_SHARE)
    is_first, shapes = np.r_[True, np.diff(of_row) > 0], shapes.copy()
    shapes[rows] = pieces[is_first]
    shapes = np.r_[shapes, pieces[~is_first]]
    whole = plots.iloc[np.r_[: len(plots), rows[of_row[~is_first]]]].reset_index(drop=True)
    ids = [*plots["plot_id"], *_free_ids(zone, plots["plot_id"], int((~is_first).sum()))]
    return whole.set_geometry(shapes, crs=plots.crs).assign(plot_id=ids, area_m2=shapely.area(shapes))


def _free_ids(zone: str, taken: Iterable[str], wanted: int) -> list[str]:
    taken = set(taken)
    free = (name for number in count(len(taken) + 1) if (name := f"{zone}-P{number}") not in taken)
    return [next(free) for _ in range(wanted)]
