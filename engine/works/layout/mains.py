"""Routes of mains: from the source to every hydrant, on from a drawn network, or between two points."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...core.errors import InputError
from ...core.language import tell
from ...core.log import Check, Log
from ...model.context import Zone
from ...model.tree import Tree
from ...routing.branches import Task
from ...routing.corridors import Corridors, corridors_through
from ...routing.drawing import drawn_links
from ...routing.fields import usual_spacing
from ...routing.improve import improved
from ...routing.landscape import Landscape
from ...routing.lines import segments_of
from ...routing.starts import first_tree
from ...routing.tidy import straightened
from ...routing.weights import Weights
from ..obstacles import ENDS_IN_OBSTACLE
from .layouts import Layouts
from .prices import LinkPrice

ACROSS_PLOTS = Check(
    "mains-across-plots",
    "warning",
    "{value:.0f} % of the mains' length cuts across plots, more than {limit:g} %: no way along their edges was found.",
    "Move the source or hydrants to a plot's edge, or agree wayleaves with the farmers.",
)
_CORNER_M = 7.0
# A branch is first looked for this much further from its hydrant than the nearest main.
_LOOK_M = 200.0
_LEAST_STUB_M, _STUB_M = 0.1, 25.0


def route_mains(zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, Tree]:
    """The plots, of which any that obstacles wall in are now unserved, and the tree of mains."""
    if not plots["served"].any():
        reason = plots["reason"].iloc[0]
        raise InputError(
            tell("No plot of zone {zone} can be served. {reason}", zone=zone.name, reason=reason), key="zone"
        )
    layouts = Layouts.of(zone, plots, hydrants)
    tree = layouts.best()
    _report_ways_out(zone, layouts.corridors.land)
    if (percent := layouts.percent_across(tree)) > zone.rules.max_across_plots_pct:
        worst = max(tree.lines[1:], key=lambda line: line.length * layouts.corridors.land.share_across(line))
        zone.log.add(ACROSS_PLOTS, worst, value=percent, limit=zone.rules.max_across_plots_pct)
    return layouts.plots, tree


def extend_mains(
    zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame, lines: Geometries
) -> list[shapely.LineString]:
    """Branches from some lines to the hydrants. One that obstacles wall in gets none.

    A few short ones are first looked for in the land round them, which is far quicker to search.
    """
    points = hydrants.geometry.to_numpy()
    around_m = shapely.distance(shapely.multilinestrings(lines), points) + _LOOK_M
    near = np.union1d(
        plots.sindex.query(points, "dwithin", distance=around_m)[1],
        np.flatnonzero(plots["node_id"].isin(hydrants["node_id"])),
    )
    if 0 < len(near) < len(plots) / 2:
        nearby = replace(zone, log=Log(zone=zone.log.zone))
        tapped = lines[np.unique(shapely.STRtree(lines).query(points, "dwithin", around_m)[1])]
        branches = _branches(nearby, plots.iloc[near], hydrants, tapped)
        if shapely.dwithin(shapely.MultiLineString(branches), points, zone.rules.snap_m).all():
            zone.log.findings.extend(nearby.log.findings)
            return branches
    return _branches(zone, plots, hydrants, lines)


def _branches(
    zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame, lines: Geometries
) -> list[shapely.LineString]:
    shapes, served = plots.geometry.to_numpy(), plots[plots["served"]]
    xy = shapely.get_coordinates(hydrants.geometry.values)
    stubs = shapely.shortest_line(shapely.multilinestrings(lines), shapely.points(xy))
    land, nearest = Landscape(zone, shapes, xy), shapely.get_coordinates(stubs)[::2]
    if _are_plain_stubs(stubs, land):
        return list(stubs)
    taps = np.r_[nearest, shapely.get_coordinates(shapely.segmentize(lines, usual_spacing(shapes)))]
    corridors = corridors_through(land, np.r_[xy, taps])
    nodes, taps = corridors.fixed[: len(xy)], np.unique(corridors.fixed[len(xy) :])
    reached = np.isin(corridors.piece[nodes], corridors.piece[taps]) & ~np.isin(nodes, taps)
    if not reached.any():
        return []
    price = LinkPrice(zone, served)
    weights = Weights.of(zone, served, price.head_price)
    flows = served.groupby("node_id")["q_ls"].sum().reindex(hydrants["node_id"], fill_value=0).to_numpy(dtype=float)
    terminals, same = np.unique(nodes[reached], return_inverse=True)
    loads = price.loads(np.bincount(same, flows[reached]).astype(float))
    tree = improved(first_tree(Task(weights.graph(corridors).with_hub(taps), len(corridors), terminals, loads, price)))
    _report_ways_out(zone, land)
    return list(drawn_links(tree, corridors, weights.cost_of)[1])


def _are_plain_stubs(stubs: Geometries, land: Landscape) -> bool:
    """Short, apart and across nothing, so that no search could better them."""
    length = shapely.length(stubs)
    if not ((length > _LEAST_STUB_M) & (length <= _STUB_M)).all() or len(land.ways_out):
        return False
    spans = land.measure(*segments_of(stubs).transpose(1, 0, 2))
    are_apart = shapely.STRtree(stubs).query(stubs, "dwithin", _STUB_M).shape[1] == len(stubs)
    return are_apart and not np.any([spans.barred, spans.unknown, spans.upon, spans.roads, spans.streams, spans.works])


def route_line(
    zone: Zone, plots: gpd.GeoDataFrame, start: tuple[float, float], end: tuple[float, float]
) -> shapely.LineString:
    """A main that carries the whole zone's flow between two points, such as a rising main."""
    places, served = np.array([start, end], dtype=float), plots[plots["served"]]
    corridors = corridors_through(Landscape(zone, plots.geometry.to_numpy(), places), places)
    source, target = corridors.fixed.tolist()
    if source == target:
        return shapely.LineString(places)
    if corridors.piece[source] != corridors.piece[target]:
        raise InputError(
            tell(
                "Zone {zone}: obstacles bar every way from the source to the storage. Leave a gap in the "
                "obstacles where a pipe may pass, or move the storage.",
                zone=zone.name,
            ),
            key="land.obstacles",
        )
    price = LinkPrice(zone, served)
    weights = Weights.of(zone, served, price.head_price)
    loads = price.loads(price.outlets.sum(keepdims=True))
    tree = first_tree(Task(weights.graph(corridors), source, np.array([target]), loads, price))
    _report_ways_out(zone, corridors.land)
    return _pulled_taut(drawn_links(tree, corridors, weights.cost_of)[1][0], corridors, weights, float(tree.rate[-1]))


def _pulled_taut(line: shapely.LineString, corridors: Corridors, weights: Weights, rate: float) -> shapely.LineString:
    """Through open land the graph is coarse, and its way may pass wide of an obstacle's corners."""
    land, points = corridors.land, shapely.points(corridors.xy)
    near = points[shapely.dwithin(line, points, 2 * land.spacing_m)]
    near = np.r_[
        shapely.points(line.coords[1:-1] or np.zeros((0, 2))), near[shapely.dwithin(land.obstacles, near, _CORNER_M)]
    ]
    between = shapely.get_coordinates(near[np.argsort(shapely.line_locate_point(line, near), kind="stable")])

    def cost(starts: Floats, ends: Floats, _: object = None) -> Floats:
        spans = land.measure(starts, ends)
        return np.where(spans.barred, np.inf, weights.cost_of(spans, np.full(len(starts), rate)))

    (taut,) = straightened([np.r_[[line.coords[0]], between, [line.coords[-1]]]], cost)
    return min(line, taut, key=lambda way: cost(*segments_of(way).transpose(1, 0, 2)).sum())


def _report_ways_out(zone: Zone, land: Landscape) -> None:
    for inside, shore in land.ways_out:
        if (length := np.hypot(*(shore - inside))) > 1:
            zone.log.add(ENDS_IN_OBSTACLE, inside, value=length)
