"""Roads that were routed for other outlets: a dead end is cut back, and a spur leads to each new outlet."""

from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Geometries
from ...core.log import Log
from ...model.built import ROAD, Works
from ...model.context import Zone
from ...routing.lines import parts_of_lines
from ..corridor.laid import Laid
from .design import route_roads

_JOINED_M = 0.1
# Straightening may leave a road a little further than its reach from what it serves.
_SLACK = 1.5
_LEAST_ROAD_M = 1.0
# A spur is looked for among the plots that lie this much further from its outlet than the nearest road.
_LOOK_M = 150.0


def cut_back(zone: Zone, roads: Geometries, laid: Laid, gone: Geometries) -> Geometries:
    """Less the ends that led only to outlets that are `gone`. `zone.built` has the roads of the other zones."""
    roads, reach = roads.copy(), zone.rules.road_reach_m
    around = _other_roads(zone)
    targets = np.r_[laid.nodes.geometry.to_numpy(), laid.served.geometry.to_numpy()]
    ends = shapely.STRtree(shapely.get_point(roads, -1))
    for row in np.unique(ends.query(gone, "dwithin", _SLACK * reach)[1]):
        road, others = roads[row], shapely.GeometryCollection([*np.delete(roads, row), *around])
        near = targets[shapely.dwithin(road, targets, _SLACK * reach)]
        needing = near[~shapely.dwithin(others, near, reach)]
        forks = shapely.get_point(shapely.get_parts(others), 0)
        needing = np.r_[needing, forks[shapely.dwithin(road, forks, _JOINED_M)]]
        nearest = shapely.get_point(shapely.shortest_line(road, needing), 0)
        needed_m = shapely.line_locate_point(road, nearest).max(initial=0)
        if needed_m < _LEAST_ROAD_M:
            roads[row] = shapely.LineString()
        elif needed_m < shapely.length(road) - _LEAST_ROAD_M:
            roads[row] = parts_of_lines(roads, np.array([row]), np.zeros(1), np.array([needed_m]))[0]
    return np.asarray(roads[~shapely.is_empty(roads)])


def spurs_to(zone: Zone, roads: Geometries, laid: Laid, outlets: Geometries) -> Geometries | None:
    """None if an outlet cannot be reached from near by. `zone.built` has all other works."""
    zone = replace(zone, built=zone.built.with_works(road_works(zone, roads)), log=Log())
    every = shapely.GeometryCollection(list(_other_roads(zone)))
    gap = shapely.distance(every, outlets)
    far = ~(gap <= zone.rules.road_reach_m)
    if not far.any():
        return roads[:0]
    if np.isnan(gap).any():
        return None
    plots = laid.plots.iloc[np.unique(laid.plots.sindex.query(outlets[far], "dwithin", distance=gap[far] + _LOOK_M)[1])]
    stops = laid.nodes[np.isin(shapely.to_wkb(laid.nodes.geometry.to_numpy()), shapely.to_wkb(outlets[far]))]
    spurs = route_roads(zone, plots.assign(served=False), stops)
    return None if zone.log.findings else spurs


def _other_roads(zone: Zone) -> Geometries:
    return np.r_[shapely.get_parts(zone.site.roads), zone.built.works.only(ROAD).shapes]


def road_works(zone: Zone, roads: Geometries) -> Works:
    return Works.of(roads, ROAD, zone.name, width_m=zone.rules.road_width_m)
