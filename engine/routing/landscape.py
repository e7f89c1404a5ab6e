"""The land as every router sees it: plots, obstacles, roads, streams, the ground, and all that is already built."""

from functools import cached_property

import numpy as np
import shapely
from scipy import spatial

from ..core.arrays import Flags, Floats, Geometries, Ints
from ..model.built import CANAL, MAIN, OLD_ROAD, OUTLETS, ROAD, SIPHON, STREAM, VERGE_M, WIDTHS_M, Works, existing_works
from ..model.context import Zone
from .areas import Areas
from .fields import other_fields, ties_through_necks, usual_spacing
from .lines import samples_along, segments_of
from .passing import Passes, Pieces
from .spans import Spans

# Plots are cut along obstacles, so a line on their edge must not count as entering one.
_GRAZE_M = 0.05
# Nodes keep this far from the middle of a road or stream, so that each is plainly on one side.
_CLEARANCE_M = 3.0
_MARGIN_M = 6.0
# Works side by side may reach this far into a plot.
_CORRIDOR_M = 18.0
_YARD_M = 20.0
_SAMPLE_M = 12.0
# A line runs beside a work up to this far beyond the verge.
_BESIDE_M = 2.0
# The least room between the edges of two works, and between a work and an outlet's chamber.
TIGHT_M = 0.15
# The slope across a work is taken over this distance to each side.
_CROSS_FALL_M, _LEVEL_M = 25.0, 0.02


class Landscape:
    """The land for a new line that is `width_m` wide.

    `ends` are places that lines must reach. One inside an obstacle, such as an intake in a lake, gets a way out.
    Lines keep clear of the outlets that are built, except of those at their ends, unless they only `pass_by` them.
    """

    def __init__(
        self,
        zone: Zone,
        plots: Geometries,
        ends: Floats,
        width_m: float = WIDTHS_M[MAIN],
        pass_by: bool = False,
        margin_m: float = 200.0,
    ) -> None:
        site, built, self.ground, self.plots = zone.site, zone.built, zone.ground, plots
        self.headland_m, self.width_m = zone.rules.headland_m, width_m
        self._source = np.array(zone.source.xy)
        self._siphon_depth_m = zone.rules.pipe_depth_m + WIDTHS_M[SIPHON] / 2
        west, south, east, north = shapely.total_bounds(np.r_[plots, shapely.points(ends)])
        margin = max(0.1 * max(east - west, north - south), margin_m)
        window = shapely.box(west - margin, south - margin, east + margin, north + margin)
        near = built.works[shapely.intersects(window, built.works.shapes)]
        self.works, outlets = near[~near.are(*OUTLETS)], near.only(*OUTLETS)
        self._outlet_room_m = (outlets.width_m.max(initial=0) + width_m) / 2 + TIGHT_M
        at_ends = shapely.STRtree(outlets.shapes).query(shapely.points(ends), "dwithin", self._outlet_room_m)[1]
        self._outlets = shapely.STRtree(outlets.shapes if pass_by else np.delete(outlets.shapes, at_ends))
        obstacles = shapely.get_parts(site.obstacles)
        self.obstacles = shapely.multipolygons(obstacles[shapely.intersects(obstacles, window)])
        self.window = shapely.GeometryCollection([window, self.obstacles.envelope.buffer(20)]).envelope
        self.roads, self.streams = (_clipped(lines, window) for lines in (site.roads, site.streams))
        self._all = self.works + existing_works(self.streams, self.roads)
        self._touching_m = (self._all.width_m + width_m) / 2 + TIGHT_M
        self._pieces = Pieces(self._all, np.maximum(self._touching_m + VERGE_M + _BESIDE_M, _CLEARANCE_M))
        plotted = np.r_[plots, built.plots[shapely.intersects(window, built.plots)]]
        self.fields = np.r_[plotted, other_fields(site.parcels.geometry.to_numpy(), plotted, window)]
        # A narrow strip would be all headland, and lines would cut across it freely.
        headlands = np.minimum(self.headland_m, 0.5 * shapely.area(self.fields) / shapely.length(self.fields))
        self.cores = _joined(shapely.buffer(self.fields, -headlands, quad_segs=2))
        self.barred = _joined(self.obstacles.buffer(-_GRAZE_M, join_style="mitre"))
        self.ways_out = np.array([self._way_out(end) for end in ends[self.is_barred(ends)]]).reshape(-1, 2, 2)
        if len(self.ways_out):
            opened = shapely.union_all(shapely.buffer(shapely.linestrings(self.ways_out), _GRAZE_M))
            self.barred = _joined(self.barred.difference(opened))

    @cached_property
    def open_parts(self) -> Geometries:
        """The pieces into which obstacles cut the site."""
        return np.asarray(shapely.get_parts(self.window.difference(self.obstacles)))

    def _way_out(self, xy: Floats) -> Floats:
        """To the nearest shore of the piece that has most plots, which an island has not."""
        inside = shapely.STRtree(shapely.point_on_surface(self.plots)).query(self.open_parts, "contains")[0]
        point = shapely.Point(xy)
        walls = shapely.get_parts(self.obstacles)
        beside = shapely.dwithin(self.open_parts, walls[shapely.distance(walls, point).argmin()], 2 * _GRAZE_M)
        shore = self.open_parts[np.argmax(beside * (1 + np.bincount(inside, minlength=len(beside))))]
        return np.asarray(shapely.get_coordinates(shapely.shortest_line(point, shore)))

    def ashore(self, xy: Floats) -> Floats:
        """The same places, but where one is inside an obstacle, the end of its way out."""
        moved = xy.copy()
        for inside, shore in self.ways_out:
            moved[(xy == inside).all(axis=1)] = shore
        return moved

    def is_barred(self, xy: Floats) -> Flags:
        return np.asarray(shapely.intersects_xy(self.barred, *xy.T))

    def in_plots(self, xy: Floats) -> Flags:
        return self._in_cores.hold(xy)

    @cached_property
    def _in_cores(self) -> Areas:
        return Areas(shapely.get_parts(self.cores))

    @cached_property
    def margins(self) -> Geometries:
        """The land along roads, and that along streams. New lines may follow its edges."""
        lines = shapely.simplify([shapely.line_merge(self.roads), shapely.line_merge(self.streams)], 2)
        return np.asarray(shapely.buffer(lines, _MARGIN_M, cap_style="square", join_style="mitre", mitre_limit=2))

    @cached_property
    def spacing_m(self) -> float:
        return usual_spacing(self.plots)

    @cached_property
    def outlines(self) -> Geometries:
        tolerance = min(self.headland_m / 2, self.spacing_m / 8)
        return np.asarray(shapely.simplify(shapely.boundary(self.fields), tolerance))

    @cached_property
    def field_index(self) -> shapely.STRtree:
        return shapely.STRtree(self.fields)

    @cached_property
    def road_index(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(segments_of(self.roads)))

    @cached_property
    def stream_index(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(segments_of(self.streams)))

    @cached_property
    def works_strip(self) -> shapely.Geometry:
        """The works with their verges. The middle of a line that runs beside them keeps to its edge."""
        lines, room = shapely.simplify(self.works.shapes, 0.2), self.works.clearance_m + self.width_m / 2
        return _joined(shapely.union_all(shapely.buffer(lines, room, quad_segs=2)))

    @cached_property
    def verges(self) -> Geometries:
        """The rings of that edge."""
        return np.asarray(shapely.simplify(shapely.get_rings(shapely.get_parts(self.works_strip)), 0.4))

    @property
    def widest_berth_m(self) -> float:
        """From the middle of a work to that of the line beside it."""
        return float(self.works.clearance_m.max(initial=0) + self.width_m / 2)

    def verges_by(self, xy: Floats) -> Floats:
        """Where a line would pass these places on the works: square to them, on both sides."""
        point, piece, way = self._pieces.near(xy)
        on_work = (np.hypot(*way.T) < TIGHT_M) & (self._pieces.row[piece] < len(self.works))
        point, piece = point[on_work], piece[on_work]
        room = self.works.clearance_m[self._pieces.row[piece]] + self.width_m / 2
        aside = room[:, None] * self._pieces.heading[piece][:, ::-1] * (-1, 1)
        return np.r_[xy[point] + aside, xy[point] - aside]

    def on_drains_side(self, xy: Floats) -> Flags:
        """Beside a work on its uphill side, or on its left where the ground is level across it."""
        point, piece, way = self._pieces.near(xy)
        heading, rise = self._pieces.heading[piece], self._rise_to_left[piece]
        on_left = heading[:, 0] * way[:, 1] > heading[:, 1] * way[:, 0]
        uphill = (on_left == (rise > -_LEVEL_M)) & (self._pieces.row[piece] < len(self.works))
        return np.asarray(np.bincount(point, uphill, len(xy)) > 0)

    def is_taken(self, xy: Floats) -> Flags:
        """By a road, a stream or other works."""
        room = np.maximum(self._touching_m, _CLEARANCE_M * self._all.are(OLD_ROAD, STREAM))
        taken = self._pieces.are_near(xy, room)
        if len(self._outlets):
            places = spatial.KDTree(shapely.get_coordinates(self._outlets.geometries))
            taken |= np.isfinite(places.query(xy, distance_upper_bound=self._outlet_room_m)[0])
        return taken

    def measure(self, starts: Floats, ends: Floats) -> Spans:
        length = np.hypot(*(ends - starts).T)
        lines = shapely.linestrings(np.stack([starts, ends], axis=1))
        xy, line, first = samples_along(starts, ends, _SAMPLE_M)
        count = np.bincount(line, minlength=len(length))
        z, passes = self.ground.at(xy), self._pieces.passes(starts, ends, lines)
        near, alongside = self._alongside(passes, starts, ends, first, count)
        in_plots = self.in_plots(xy)
        if len(by_works := np.flatnonzero(in_plots & near)):
            in_plots[by_works] = ~self._edges.are_near(xy[by_works], np.full(self._edges.row.max() + 1, _CORRIDOR_M))
        inside, unknown = (length / count * np.bincount(line, found, len(length)) for found in (in_plots, np.isnan(z)))
        inside[self._necks.query(lines, "intersects")[0]] += _SAMPLE_M
        # A line that cuts a corner spoils the headlands that it passes through, too.
        across = np.minimum(inside + 4 * self.headland_m * (inside > 0), length)
        top, bottom = np.fmax.reduceat(z, first), np.fmin.reduceat(z, first)
        barred = shapely.intersects(self.barred, lines)
        if len(self._outlets):
            line, outlet = self._around_outlets.query(lines)
            barred[line[shapely.distance(lines[line], self._outlets.geometries[outlet]) < self._outlet_room_m]] = True
        crossed = self._crossed(passes, starts, ends)
        return Spans(length, across, unknown, **alongside, top=top, bottom=bottom, **crossed, barred=barred)

    def _alongside(
        self, passes: Passes, starts: Floats, ends: Floats, first: Ints, count: Ints
    ) -> tuple[Flags, dict[str, Floats]]:
        """The samples that lie by a work, and each line's metres beside and upon works."""
        length = np.hypot(*(ends - starts).T)
        row, line, size = self._pieces.row[passes.piece], passes.line, len(length)
        touching, is_new = self._touching_m[row], row < len(self.works)
        # A square crossing takes no ground from what it crosses.
        metres = length[line] * (1 - passes.sine**2)
        on_from, on_to = passes.within(touching)
        by_from, by_to = passes.within(touching + VERGE_M + _BESIDE_M)
        beside = metres * is_new * (by_to - by_from - (on_to - on_from))
        on_left = passes.aside + passes.aside_step * (by_from + by_to) / 2 > 0
        # Works that leave one source fan out from it.
        leaves, arrives = (_YARD_M * (np.hypot(*(xy - self._source).T) < _GRAZE_M) for xy in (starts, ends))
        on_from = np.maximum(on_from, (leaves / np.maximum(length, 1e-9))[line])
        on_to = np.maximum(np.minimum(on_to, 1 - (arrives / np.maximum(length, 1e-9))[line]), on_from)
        higher = self._rise_to_left[passes.piece] * np.where(on_left, 1, -1) > _LEVEL_M
        by_from, by_to = passes.within(touching + VERGE_M + _BESIDE_M, touching + VERGE_M)
        marks = np.zeros(count.sum() + 1)
        for share, sign in ((by_from, 1), (by_to, -1)):
            marks += sign * np.bincount(first[line] + np.round(share * count[line]).astype(int), is_new, len(marks))
        amounts = {"beside": beside, "uphill": beside * higher, "upon": metres * (on_to - on_from)}
        amounts["by_road"] = beside * (self._all.kind[row] == ROAD)
        found = {name: np.minimum(np.bincount(line, amount, size), length) for name, amount in amounts.items()}
        return np.cumsum(marks)[:-1] > 0.5, found | {"beside": np.minimum(found["beside"], length - found["upon"])}

    @cached_property
    def _around_outlets(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.buffer(self._outlets.geometries, self._outlet_room_m, quad_segs=1))

    @cached_property
    def _necks(self) -> shapely.STRtree:
        """The narrow places of plots are all headland. A trench closes over them, but a drain cuts them."""
        if self.width_m <= WIDTHS_M[MAIN]:
            return shapely.STRtree([])
        return shapely.STRtree(ties_through_necks(self.plots, _CORRIDOR_M, _CLEARANCE_M))

    @cached_property
    def _edges(self) -> Pieces:
        """Of the fields, and the lines that divide them already. Beside a main across a plot is still across it."""
        edges = Works.of(shapely.get_parts(self.outlines), MAIN) + self._all.only(CANAL, OLD_ROAD, STREAM)
        return Pieces(edges, np.full(len(edges), _CORRIDOR_M))

    @cached_property
    def _rise_to_left(self) -> Floats:
        pieces = self._pieces
        middle = pieces.start + pieces.heading * pieces.length[:, None] / 2
        left = _CROSS_FALL_M * pieces.heading[:, ::-1] * (-1, 1)
        return np.nan_to_num(self.ground.at(middle + left) - self.ground.at(middle - left))

    def _crossed(self, passes: Passes, starts: Floats, ends: Floats) -> dict[str, Floats]:
        pair, share, along = passes.crossings()
        piece, line, size = passes.piece[pair], passes.line[pair], len(starts)
        row, skew = self._pieces.row[piece], passes.skew_factor(pair)
        kind = self._all.kind[row]
        groups = {"roads": kind == OLD_ROAD, "streams": kind == STREAM, "mains": self._buried[row]}
        groups["works"] = ~np.any(list(groups.values()), axis=0)
        found = {name: np.bincount(line, skew * chosen, size).astype(float) for name, chosen in groups.items()}
        ground = self.ground.at(starts[line] + share[:, None] * (ends - starts)[line])
        on_work = (self._pieces.chainage[piece] + along) / self._pieces.whole_m[piece]
        water, bed = (
            ups + on_work * (downs - ups) for ups, downs in (self._all.water_m[row].T, self._all.bed_m[row].T)
        )
        under, is_canal, through = np.full(size, np.nan), kind == CANAL, np.abs(share - 0.5) < 0.499
        levels = np.select([is_canal, kind == SIPHON], [bed, ground - self._siphon_depth_m], np.nan)
        np.fmin.at(under, line[through], levels[through])
        raised = np.bincount(line, np.fmax(water - ground, 0) * is_canal, size).astype(float)
        return found | {"raised": raised, "under": under}

    @cached_property
    def _buried(self) -> Flags:
        return self._all.buried

    def share_across(self, lines: Geometries) -> float:
        """The share of some lines' length that lies in plots, beyond their headlands."""
        starts, ends = segments_of(lines).transpose(1, 0, 2)
        length = np.hypot(*(ends - starts).T)
        xy, line, _ = samples_along(starts, ends, _SAMPLE_M / 6)
        return float(self.in_plots(xy) @ (length / np.bincount(line))[line] / max(length.sum(), 1e-9))


def _joined(shapes: shapely.Geometry | Geometries) -> shapely.Geometry:
    parts = shapely.get_parts(shapes)
    whole = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
    shapely.prepare(whole)
    return whole


def _clipped(lines: shapely.Geometry, window: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.clip_by_rect(lines, *window.bounds))
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))
