"""Service roads: the shortest tree from the existing roads, or the source, to every outlet and plot."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import spatial

from ...core.arrays import Floats, Geometries, Ints
from ...core.log import Check
from ...model.built import ROAD
from ...model.context import Zone
from ...routing.branches import Task
from ...routing.corridors import Corridors, corridors_through, usable
from ...routing.drawing import drawn_links
from ...routing.graph import Graph
from ...routing.improve import improved
from ...routing.landscape import Landscape
from ...routing.spans import Spans
from ...routing.starts import first_tree
from ...routing.weights import UNKNOWN_GROUND_FACTOR, UPON_WORKS_FACTOR
from ..corridor.laid import Laid

NO_ACCESS = Check(
    "no-road-access",
    "warning",
    "No road can come within {limit:g} m of {feature}: obstacles bar the way.",
    "Add the road that reaches it to the roads layer, or leave a gap in the obstacles.",
)
STEEP_ROAD = Check(
    "road-steep",
    "warning",
    "Road {feature} climbs at {value:.0f} %, more than {limit:g} %.",
    "Regrade or pave that stretch, or take it round.",
)
# A road also serves to maintain the canal or main beside it, so a metre there counts for less. So does a
# bridge over the canal, or the road would go up one bank and down the other to save it.
_BESIDE_CANAL, _BESIDE_MAIN = 0.5, 0.75
# Drains need the uphill side of a canal or main, where the plots above shed their water.
_UPHILL = 0.2
# A road grows dearer from this share of the steepest grade, up to this factor at that grade and beyond.
# It is less than that across a plot, for paving a ramp does less harm than cutting a field in two.
_STEEP_FROM, _STEEP_FACTOR = 0.8, 3.0
# In metres of road: enough to keep it on one side of a buried main. Twice this makes roads longer.
_OVER_MAIN_M = 60.0
# And what the ramps of a bridge are worth, for each metre that the water stands above the ground.
_RAMPS_M = 100.0
# A culvert that passes a stream's flood costs about as much as this many of those over a drain.
_STREAM_CULVERTS = 4.0
_OTHER_BANK_M = 3.0
_AROUND_M = 9.0
_GRADE_OVER_M = 30.0
_CANAL_STOPS_M = 300.0


def design_roads(zone: Zone, laid: Laid) -> gpd.GeoDataFrame:
    """The `roads` layer. They run beside the canals and mains of all zones."""
    if not zone.rules.design_roads or laid.served.empty:
        return roads_layer(zone, np.array([], dtype=object))
    stops = _stops(laid.nodes, laid.links, laid.by_canal)
    return roads_layer(zone, route_roads(zone, laid.plots.reset_index(drop=True), stops))


def _stops(nodes: gpd.GeoDataFrame, links: gpd.GeoDataFrame, by_canal: bool) -> gpd.GeoDataFrame:
    """What a road must reach, the source first: every outlet and tank, and places all along the canals."""
    wanted = nodes["kind"] != "junction"
    if by_canal:
        wanted |= nodes["node_id"].map(links["from_node"].value_counts()) != 1
    stops = nodes[wanted].sort_values("kind", key=lambda kind: kind != "source", kind="stable")[["node_id", "geometry"]]
    if not by_canal:
        return stops
    open_reaches = links[links["section"] != "pipe"] if "section" in links else links
    count = np.round(open_reaches.length.to_numpy() / _CANAL_STOPS_M).astype(int)
    reach = np.repeat(np.arange(len(count)), count)
    share = (np.arange(len(reach)) - (np.cumsum(count) - count)[reach] + 0.5) / count[reach]
    points = shapely.line_interpolate_point(open_reaches.geometry.to_numpy()[reach], share, normalized=True)
    along = gpd.GeoDataFrame({"node_id": open_reaches["reach_id"].to_numpy()[reach]}, geometry=points, crs=nodes.crs)
    return pd.concat([stops, along], ignore_index=True)


def route_roads(zone: Zone, plots: gpd.GeoDataFrame, stops: gpd.GeoDataFrame) -> Geometries:
    """Roads drawn away from where they start. `stops` are the nodes that need one, the source first."""
    served, xy = plots[plots["served"]], shapely.get_coordinates(stops.geometry.values)
    land = Landscape(zone, plots.geometry.to_numpy(), xy, zone.rules.road_width_m, pass_by=True)
    xy, reach = land.ashore(xy), max(zone.rules.road_reach_m, land.widest_berth_m + 1)
    roads = np.r_[shapely.get_parts(shapely.line_merge(land.roads)), land.works.only(ROAD).shapes]
    names, targets = np.r_[stops["node_id"], served["plot_id"]], np.r_[shapely.points(xy), served.geometry.to_numpy()]
    waiting = np.setdiff1d(np.arange(len(targets)), shapely.STRtree(roads).query(targets, "dwithin", distance=reach)[0])
    if not len(waiting):
        return np.array([], dtype=object)
    gates, taps = _gates(land, xy), _taps(land, roads)
    corridors = corridors_through(land, np.r_[gates, taps], optional=len(gates) + len(taps) - 1)
    starts = np.unique(corridors.fixed[len(gates) :]) if len(taps) else _start(corridors, targets)

    node, target, gap = _stopping_places(corridors, starts, targets[waiting], reach)
    for number in waiting[np.setdiff1d(np.arange(len(waiting)), target)]:
        zone.log.add(NO_ACCESS, targets[number], feature=names[number], limit=reach)
    # The road to an outlet that stands on its plot's edge reaches the plot as well.
    outlets = stops.drop_duplicates("node_id").set_index("node_id").geometry.reindex(served["node_id"]).to_numpy()
    with_outlet = np.r_[np.zeros(len(stops), dtype=bool), shapely.dwithin(outlets, served.geometry.values, reach / 2)]
    with_outlet[len(stops) :] &= served["node_id"].isin(names[waiting[target]]).to_numpy()
    nearest = np.full(len(waiting), np.inf)
    np.minimum.at(nearest, target, gap)
    kept = ~with_outlet[waiting[target]] & (
        (waiting[target] >= len(stops)) | (gap <= np.maximum(nearest[target] + 1, reach / 2))
    )
    if not kept.any():
        return np.array([], dtype=object)
    cuts = np.flatnonzero(np.diff(target[kept])) + 1
    graph = Graph(len(corridors), corridors.ends, _metres(zone, corridors.spans)).with_hub(starts)
    # The first tree takes each target's cheapest place. All on one bank, they need no bridges between them.
    tolls = gap[kept] / 10 + 1 + _OTHER_BANK_M * land.on_drains_side(corridors.xy[node[kept]])
    graph = graph.with_choices(np.split(node[kept], cuts), np.split(tolls, cuts))
    zone.log.progress(0.4)
    task = Task.shortest(graph, len(corridors), np.arange(len(corridors) + 1, graph.size))
    tree = improved(first_tree(task), tick=zone.log.part(0.4, 0.9).progress, move_forks=False)
    lines = drawn_links(tree, corridors, lambda spans, _: _metres(zone, spans))[1]
    merged = shapely.line_merge(shapely.MultiLineString(list(lines)), directed=True)
    return np.asarray(shapely.simplify(shapely.get_parts(merged), 0.04))


def _gates(land: Landscape, stops: Floats) -> Floats:
    """Where a road would pass each stop: on either side of its canal or main, or else at the stop itself.

    The first is by the source, on the roads' side.
    """
    gates = np.r_[land.verges_by(stops), stops]
    gates = gates[usable(land, gates)]
    # Both verges may be taken, as at an intake on a stream.
    gap = spatial.KDTree(gates).query(stops)[0]
    shut_in, turns = gap > land.widest_berth_m + 0.01, np.linspace(0, 2 * np.pi, 8, endpoint=False)
    around = (stops[shut_in, None] + _AROUND_M * np.c_[np.cos(turns), np.sin(turns)]).reshape(-1, 2)
    gates = np.r_[gates, around[usable(land, around)]]
    near = np.flatnonzero(np.hypot(*(gates - stops[0]).T) <= (_AROUND_M if shut_in[0] else land.widest_berth_m) + 0.01)
    order = np.lexsort((np.hypot(*(gates[near] - stops.mean(axis=0)).T), land.on_drains_side(gates[near])))
    first = gates[near[order[0]]] if len(near) else stops[0]
    return np.asarray(np.r_[first[None], gates])


def _taps(land: Landscape, roads: Geometries) -> Floats:
    """Where new roads may leave the existing ones, and those of other zones."""
    if not len(roads):
        return np.zeros((0, 2))
    spacing = land.spacing_m / 2
    along = [shapely.line_interpolate_point(road, np.arange(0, road.length + spacing, spacing)) for road in roads]
    taps = shapely.get_coordinates(np.concatenate(along))
    return np.asarray(taps[~land.is_barred(taps)])


def _start(corridors: Corridors, targets: Geometries) -> Ints:
    """The node nearest to the source's gate that is joined to most of the targets. The gate itself may be shut in."""
    nearest = spatial.KDTree(corridors.xy).query(shapely.get_coordinates(shapely.centroid(targets)))[1]
    joined = np.flatnonzero(corridors.piece == np.bincount(corridors.piece[nearest]).argmax())
    return joined[[np.hypot(*(corridors.xy[joined] - corridors.xy[corridors.fixed[0]]).T).argmin()]]


def _stopping_places(
    corridors: Corridors, starts: Ints, targets: Geometries, reach_m: float
) -> tuple[Ints, Ints, Floats]:
    """Each node that a road can come to with each target within its reach, in the targets' order, and their gap."""
    open_nodes = np.flatnonzero(np.isin(corridors.piece, corridors.piece[starts]))
    points = shapely.points(corridors.xy[open_nodes])
    target, near = shapely.STRtree(points).query(targets, "dwithin", distance=reach_m)
    return open_nodes[near], target, shapely.distance(points[near], targets[target])


def _metres(zone: Zone, spans: Spans) -> Floats:
    """The metres of plain road that each line is worth."""
    rules, by_canal = zone.rules, not zone.conveyance.pressurised
    grade = np.nan_to_num(spans.top - spans.bottom) / np.maximum(spans.length, _GRADE_OVER_M)
    steep = np.interp(100 * grade / rules.max_road_grade_pct, [_STEEP_FROM, 1], [1, _STEEP_FACTOR])
    culvert = rules.crossing_price / max(rules.road_price_m2 * rules.road_width_m, 1.0)
    return np.asarray(
        spans.length * steep
        + (rules.service_across_factor - 1) * spans.across
        + (UNKNOWN_GROUND_FACTOR - 1) * spans.unknown
        + (UPON_WORKS_FACTOR - 1) * spans.upon
        + _UPHILL * spans.uphill
        - (1 - (_BESIDE_CANAL if by_canal else _BESIDE_MAIN)) * spans.beside
        + culvert * (_STREAM_CULVERTS * spans.streams + _BESIDE_CANAL * spans.works)
        + _RAMPS_M * spans.raised
        + _OVER_MAIN_M * spans.mains
    )


def roads_layer(zone: Zone, lines: Geometries) -> gpd.GeoDataFrame:
    rules = zone.rules
    names = [zone.feature_id("SR", number + 1) for number in range(len(lines))]
    grades = []
    for name, line in zip(names, lines, strict=True):
        distance, z = zone.ground.along(line, _GRADE_OVER_M)
        grade = 100 * np.nan_to_num(np.abs(np.diff(z))) / max(distance[1], _GRADE_OVER_M / 2)
        grades.append(grade.max())
        if grade.max() > rules.max_road_grade_pct:
            at = line.interpolate(distance[grade.argmax()] + distance[1] / 2)
            zone.log.add(STEEP_ROAD, at, feature=name, value=grade.max(), limit=rules.max_road_grade_pct)
    length = shapely.length(lines)
    columns = {"road_id": names, "zone": zone.name, "length_m": length, "width_m": rules.road_width_m}
    priced = {"grade_pct": grades, "cost": length * rules.road_width_m * rules.road_price_m2}
    return gpd.GeoDataFrame(columns | priced, geometry=lines, crs=zone.site.crs)
