"""The plan of the drains: along each plot's low edge, and on to an outfall."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely
from scipy import spatial

from ...core.arrays import Flags, Floats, Geometries, Ints
from ...model.context import Zone
from ...model.rules import Rules
from ...routing.corridors import Corridors, corridors_through, feature_points
from ...routing.landscape import Landscape
from ...routing.tidy import straightened
from ...site.plots.shapes import as_one, polygons_of
from .catch import Runoff, Uncaught
from .descent import OUTFALL, UNDRAINED, Descent, Digging
from .low_edges import low_edges
from .outfalls import Outfalls, find_outfalls

# A field drain is straightened within this distance of its low edge.
_SWAY_M = 5.0
# Two drains that flow apart from a summit start this far from each other.
_DIVIDE_M = 3.0
# Gaps up to twice this wide do not part a field.
_HEALED_M = 8.0
_STUB_M = 30.0
_FEW_BOXES = 200
# In metres of drain: the harm of a short cut that passes a metre over or under its ends.
_UNEVEN_M = 600.0


@dataclass(frozen=True)
class DrainStretch:
    """A stretch of drain that no other joins.

    It flows `into` a later run, or else has an `ending`, which `may_harm` what lies below it.
    `area_ha` and `higher_ha` are the plots and the other land whose water enters it along the way, `spill_ls` is what
    a canal spills into it, and `plots` are the rows of those whose lowest point is on it.
    """

    line: shapely.LineString
    kind: str
    into: int
    ending: str
    may_harm: bool
    area_ha: float
    higher_ha: float
    spill_ls: float
    plots: tuple[int, ...]


@dataclass(frozen=True)
class DrainPlan:
    """The routes of one network, before they are set out. Its zones are numbered from 0.

    `owners` number the zone of each run, and `runoff_ha` is the higher land that sheds onto each zone.
    """

    runs: list[DrainStretch]
    owners: list[int]
    plot_ids: list[str]
    runoff_ha: list[float]
    uncaught: list[Uncaught]


@dataclass
class _Sheet:
    """The forest of drains over the graph's nodes, and over the few more at its heads and ends."""

    xy: list[Floats]
    onward: list[int] = field(default_factory=list)
    area_ha: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    higher_ha: dict[int, float] = field(default_factory=dict)
    spill_ls: dict[int, float] = field(default_factory=dict)
    plots: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    kinds: dict[tuple[int, int], str] = field(default_factory=dict)  # of the steps that a plot's edge needs

    def add(self, xy: Floats, onward: int) -> int:
        self.xy.append(xy)
        self.onward.append(onward)
        return len(self.xy) - 1


def least_width_m(rules: Rules) -> float:
    return rules.min_drain_bed_m + 2 * rules.drain_side_z * rules.min_drain_depth_m


def route_drains(
    zone: Zone, plots: gpd.GeoDataFrame, outlets: Floats, spills: Floats, runoff: Runoff
) -> list[DrainStretch]:
    """`outlets` has a row for each served plot; `spills` has the x, y and flow of each spillway and escape."""
    rules, rows, shapes = zone.rules, np.flatnonzero(plots["served"]), plots.geometry.to_numpy()
    land = Landscape(zone, shapes, spills[:, :2], least_width_m(rules))
    served, edges, shares = low_edges(_less_ways(shapes[rows], land), outlets, zone.ground)
    owner = rows[served]
    catching, caught = runoff.catch_edges(zone, shapes, land.works_strip) if rules.storm_mm_h else (edges[:0], None)
    zone.log.progress(0.2)
    wanted = np.r_[land.verges_by(spills[:, :2]), shapely.get_coordinates(np.r_[edges, catching])]
    corridors = corridors_through(land, spills[:, :2], feature_points(land, spills[:, :2], wanted))
    z = _ground_at(corridors)
    outfalls = find_outfalls(corridors, z)
    sheet = _Sheet(list(corridors.xy))
    for node, flow in zip(corridors.fixed.tolist(), spills[:, 2].tolist(), strict=True):
        sheet.spill_ls[node] = max(flow, sheet.spill_ls.get(node, 0))
    along = _nodes_along(np.r_[edges, catching], corridors)
    for number, nodes in enumerate(along):
        kind = "field" if number < len(edges) else "catch"
        sheet.kinds |= {pair: kind for one, other in pairwise(nodes) for pair in ((one, other), (other, one))}
    lowest: dict[int, int] = {}
    for row, nodes, hectares in zip(owner, along, shares * shapely.area(shapes)[owner] / 1e4, strict=False):
        for node in nodes:
            sheet.area_ha[node] += hectares / len(nodes)
        lowest[row] = min([*nodes, lowest.get(row, nodes[0])], key=z.__getitem__)
    for row, node in lowest.items():
        sheet.plots[node].append(int(row))
    if caught and len(catching):
        catchers = np.unique(np.concatenate(along[len(edges) :]))
        nearest = spatial.KDTree(corridors.xy[catchers]).query(caught.xy)[1]
        sheet.higher_ha |= zip(catchers.tolist(), np.bincount(nearest, caught.area_ha, len(catchers)), strict=True)

    pairs = np.array(list(sheet.kinds), dtype=np.int64).reshape(-1, 2)
    needed = np.isin(corridors.ends @ [len(z), 1], pairs @ [len(z), 1])
    wanting = [node for node in {**sheet.area_ha, **sheet.higher_ha} if not outfalls.on_stream[node]]
    descent = Descent(corridors, z, needed, outfalls.metres, rules)
    starts = np.array(wanting + list(sheet.spill_ls), dtype=int)
    sheet.onward = descent.drain_all(starts, zone.log.part(0.5, 0.8).progress).tolist()
    _fill_gaps(sheet, corridors, z, needed, outfalls)
    _drop_stubs(sheet)
    return _tidied(_runs(sheet, outfalls), land, Digging(rules))


def _ground_at(corridors: Corridors) -> Floats:
    """A node on unknown ground takes the level of the nearest that has one."""
    z = corridors.land.ground.at(corridors.xy)
    unknown = np.isnan(z)
    if unknown.any():
        z[unknown] = z[~unknown][spatial.KDTree(corridors.xy[~unknown]).query(corridors.xy[unknown])[1]]
    return z


def _less_ways(shapes: Geometries, land: Landscape) -> Geometries:
    """What canals, mains, roads and streams leave of each plot."""
    rest = shapes.copy()
    for strip in (land.works_strip, *land.margins):
        shapely.prepare(strip)
        rows = np.flatnonzero(shapely.intersects(strip, shapes))
        windows = np.add(shapely.bounds(shapes[rows]), [-1, -1, 1, 1])
        left = shapely.difference(rest[rows], _clipped_to_each(strip, windows))
        rest[rows] = np.where(shapely.area(left) > 0.2 * shapely.area(shapes[rows]), left, rest[rows])
    # What a main or a road runs across is still one field, with one low edge.
    parted = np.flatnonzero(shapely.get_num_geometries(rest) > shapely.get_num_geometries(shapes))
    healed = shapely.buffer(shapely.buffer(rest[parted], _HEALED_M, join_style="mitre"), -_HEALED_M, join_style="mitre")
    rest[parted] = np.where(shapely.is_empty(healed), rest[parted], healed)
    return rest


def _clipped_to_each(shape: shapely.Geometry, bounds: Floats) -> Geometries:
    """The boxes are halved again and again, so that a large shape is not read whole for each."""
    if len(bounds) <= _FEW_BOXES:
        return np.asarray(shapely.make_valid(np.array([shapely.clip_by_rect(shape, *box) for box in bounds], object)))
    parts = np.empty(len(bounds), dtype=object)
    for half in np.array_split(np.argsort(bounds[:, np.ptp(bounds[:, :2], axis=0).argmax()], kind="stable"), 2):
        window = shapely.box(*bounds[half, :2].min(axis=0) - 1, *bounds[half, 2:].max(axis=0) + 1)
        parts[half] = _clipped_to_each(as_one(polygons_of(shape.intersection(window))), bounds[half])
    return parts


def _nodes_along(edges: Geometries, corridors: Corridors) -> list[list[int]]:
    """The nodes that stand for each line, in its order: those on it, and the nearest to each of its ends."""
    free = np.setdiff1d(np.arange(len(corridors)), corridors.fixed)
    points = shapely.points(corridors.xy[free])
    index = shapely.STRtree(points)
    edge, near = index.query(edges, "dwithin", distance=min(_SWAY_M, corridors.land.spacing_m / 5))
    xy, of_edge = shapely.get_coordinates(edges, return_index=True)
    edge, near = np.unique(np.c_[np.r_[edge, of_edge], np.r_[near, index.nearest(shapely.points(xy))]], axis=0).T
    order = np.lexsort((shapely.line_locate_point(edges[edge], points[near]), edge))
    return [nodes.tolist() for nodes in np.split(free[near[order]], np.flatnonzero(np.diff(edge)) + 1)]


def _fill_gaps(sheet: _Sheet, corridors: Corridors, z: Floats, needed: Flags, outfalls: Outfalls) -> None:
    """Where a low edge's water parts, or reaches a stream's bank, a stretch of it is still without its drain."""
    spans = corridors.spans
    plain = needed & (spans.length > 3 * _DIVIDE_M) & (spans.roads + spans.streams + spans.works + spans.mains == 0)
    plain &= spans.across + spans.upon < 1
    for pair, length in zip(corridors.ends[plain].tolist(), spans.length[plain].tolist(), strict=True):
        low, high = sorted(pair, key=z.__getitem__)
        if high == sheet.onward[low] or low == sheet.onward[high] or outfalls.on_stream[pair].all():
            continue
        if sheet.onward[low] == UNDRAINED:
            sheet.onward[low] = OUTFALL
        head = sheet.add(sheet.xy[high] + (sheet.xy[low] - sheet.xy[high]) * _DIVIDE_M / length, low)
        sheet.kinds[head, low] = sheet.kinds[high, low]
        if low in sheet.higher_ha:
            sheet.higher_ha[head] = sheet.higher_ha[low] = sheet.higher_ha[low] / 2
        sheet.area_ha[head] = sheet.area_ha[low] / 2
        sheet.area_ha[low] /= 2


def _drop_stubs(sheet: _Sheet) -> None:
    """A short branch round a hydrant or a corner catches nothing that the drain beside it does not."""
    onward = sheet.onward
    feeders = np.bincount([beyond for beyond in onward if beyond >= 0], minlength=len(onward))
    for head in np.flatnonzero((feeders == 0) & (np.array(onward) >= 0)).tolist():
        stub, node, length = [], head, 0.0
        while feeders[node] < 2 and onward[node] >= 0 and node not in sheet.spill_ls and length < _STUB_M:
            stub.append(node)
            length += math.dist(sheet.xy[node], sheet.xy[onward[node]])
            node = onward[node]
        if feeders[node] > 1 and length < _STUB_M:
            feeders[node] -= 1
            for dropped in stub:
                onward[dropped] = UNDRAINED
                sheet.area_ha[node] += sheet.area_ha.pop(dropped, 0.0)
                sheet.higher_ha[node] = sheet.higher_ha.get(node, 0.0) + sheet.higher_ha.pop(dropped, 0.0)
                sheet.plots[node] += sheet.plots.pop(dropped, [])


def _runs(sheet: _Sheet, outfalls: Outfalls) -> list[DrainStretch]:
    """Cut the forest where drains join or change their kind. Every run comes before the one that it flows into."""
    onward, endings = sheet.onward, {}
    for node in [node for node, beyond in enumerate(onward) if beyond < UNDRAINED]:
        ending = "sump" if onward[node] != OUTFALL else "outfall" if outfalls.on_stream[node] else "edge outfall"
        if ending == "outfall" and np.hypot(*(outfalls.xy[node] - sheet.xy[node])) > 0.1:
            onward[node] = sheet.add(outfalls.xy[node], OUTFALL)
            node = onward[node]
        endings[node] = ending
    feeders = defaultdict(list)
    for node, beyond in enumerate(onward):
        if beyond >= 0:
            feeders[beyond].append(node)

    def kind(node: int) -> str:
        if onward[node] >= len(outfalls.xy) and feeders[node]:  # the last few metres to a stream
            return kind(feeders[node][0])
        return sheet.kinds.get((node, onward[node]), "collector")

    runs: list[DrainStretch] = []
    stack = [(end, node, -1) for end in endings for node in feeders[end]]
    counted: set[int] = set()
    while stack:
        end, node, into = stack.pop()
        nodes = [end, node]
        while len(feeders[nodes[-1]]) == 1 and kind(feeders[nodes[-1]][0]) == kind(node):
            nodes.append(feeders[nodes[-1]][0])
        # What enters at a junction goes to the run that leaves it; at an outfall, to the first that arrives.
        own = [one for one in (nodes if into < 0 else nodes[1:]) if one not in counted]
        counted.update(own)
        stack += [(nodes[-1], feeder, len(runs)) for feeder in feeders[nodes[-1]]]
        runs.append(
            DrainStretch(
                shapely.LineString([sheet.xy[one] for one in reversed(nodes)]),
                "escape" if nodes[-1] in sheet.spill_ls and kind(node) == "collector" else kind(node),
                into,
                endings[end] if into < 0 else "",
                into < 0 and endings[end] == "edge outfall" and outfalls.may_harm(end),
                sum(sheet.area_ha.get(one, 0.0) for one in own),
                sum(sheet.higher_ha.get(one, 0.0) for one in own),
                max(sheet.spill_ls.get(one, 0.0) for one in own),
                tuple(row for one in own for row in sheet.plots.get(one, ())),
            )
        )
    return [replace(run, into=len(runs) - 1 - run.into if run.into >= 0 else -1) for run in reversed(runs)]


def _tidied(runs: list[DrainStretch], land: Landscape, digging: Digging) -> list[DrainStretch]:
    in_field = np.array([run.kind in ("field", "catch") for run in runs], dtype=bool)
    leeway = shapely.buffer([run.line for run in runs], _SWAY_M, quad_segs=2)
    shapely.prepare(leeway)

    def cost_of(starts: Floats, ends: Floats, run: Ints) -> Floats:
        cost, tried = np.full(len(run), np.inf), ~in_field[run]
        chords = shapely.linestrings(np.stack([starts, ends], axis=1)[~tried])
        tried[~tried] = shapely.covers(leeway[run[~tried]], chords)
        starts, ends = starts[tried], ends[tried]
        spans = land.measure(starts, ends)
        upper, lower = land.ground.at(starts), land.ground.at(ends)
        uneven = np.fmax(spans.top - np.maximum(upper, lower), 0) + np.fmax(np.minimum(upper, lower) - spans.bottom, 0)
        cost[tried] = digging.of_spans(spans) + _UNEVEN_M * uneven * np.where(in_field[run[tried]], 0.02, 1)
        return cost

    lines = straightened([shapely.get_coordinates(run.line) for run in runs], cost_of)
    return [replace(run, line=line) for run, line in zip(runs, lines, strict=True)]
