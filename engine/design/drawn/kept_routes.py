"""An edited design's roads and drains stay where they are, if a small edit leaves them in nothing's way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Geometries
from ...model.built import DRAIN, HYDRANT, MAIN, WIDTHS_M, Built, Works
from ...model.context import Zone
from ...routing.landscape import TIGHT_M
from ...routing.meetings import overlaps_of
from ...works.corridor.laid import Laid
from ...works.drains.routes import least_width_m
from ...works.roads.refit import cut_back, road_works, spurs_to
from .earlier_routes import Routes, ZoneRoutes, stamp_of

# Once so much of a zone's mains has come or gone, its roads and drains may have better routes.
_MOST_MOVED_M = 500.0
_SAME_LINE_M, _SAME_PLACE_M = 0.2, 0.01


class Kept(NamedTuple):
    roads: list[Geometries]  # of each zone, refitted to its outlets
    with_drains: bool


def kept_routes(routes: Routes, zones: Sequence[Zone], laid: Sequence[Laid], built: Built) -> Kept | None:
    """None if the roads must be routed afresh, and the drains with them.

    `routes` are those from when the drains were last routed, so the result does not depend on the order of edits since.
    """
    if routes.stamp != stamp_of(zones, laid):
        return None
    drains = Works.joined(
        Works.of([run.line for run in plan.runs], DRAIN, width_m=least_width_m(zones[members[0]].rules))
        for members, plan in routes.networks
    )
    roads = [road_works(zone, earlier.roads) for zone, earlier in zip(zones, routes.zones, strict=True)]
    added = []
    for at, (zone, own, earlier) in enumerate(zip(zones, laid, routes.zones, strict=True)):
        if not earlier.has_same_land(own) or (links := _moved_links(earlier, own)) is None:
            return None
        outlets = own.nodes.geometry.to_numpy()
        added.append((links, _elsewhere(outlets, earlier.outlets)))
        if len(gone := _elsewhere(earlier.outlets, outlets)):
            others = Works.joined(roads[:at] + roads[at + 1 :])
            roads[at] = road_works(zone, cut_back(replace(zone, built=Built(others)), earlier.roads, own, gone))
    if any(_clashes(links, outlets, Works.joined(roads)) for links, outlets in added):
        return None
    with_drains = not any(_clashes(links, outlets, drains) for links, outlets in added)
    for at, (zone, own, (_, outlets)) in enumerate(zip(zones, laid, added, strict=True)):
        if len(outlets) and zone.rules.design_roads:
            around = built.with_works(Works.joined([drains] * with_drains + roads[:at] + roads[at + 1 :]))
            spurs = spurs_to(replace(zone, built=around), roads[at].shapes, own, outlets)
            if spurs is None:
                return None
            with_drains &= not _share_ground(road_works(zone, spurs), drains)
            roads[at] += road_works(zone, spurs)
    return Kept([own.shapes for own in roads], with_drains)


def _moved_links(earlier: ZoneRoutes, laid: Laid) -> Geometries | None:
    """The stretches that are new. None if there is too much that is new or gone."""
    now = laid.links.geometry.to_numpy()
    new, gone = _beyond(now, earlier.links), _beyond(earlier.links, now)
    return new if shapely.length(np.r_[new, gone]).sum() <= _MOST_MOVED_M else None


def _beyond(lines: Geometries, others: Geometries) -> Geometries:
    lines = lines[~np.isin(shapely.to_wkb(lines), shapely.to_wkb(others))]
    near = others[np.unique(shapely.STRtree(others).query(lines, "dwithin", _SAME_LINE_M)[1])]
    parts = shapely.get_parts(shapely.difference(lines, shapely.union_all(shapely.buffer(near, _SAME_LINE_M))))
    return np.asarray(parts[shapely.length(parts) > 0])


def _elsewhere(points: Geometries, others: Geometries) -> Geometries:
    return np.delete(points, shapely.STRtree(others).query(points, "dwithin", _SAME_PLACE_M)[0])


def _clashes(links: Geometries, outlets: Geometries, works: Works) -> bool:
    """By the room that the routers themselves leave."""
    room = (works.width_m + WIDTHS_M[HYDRANT]) / 2 + TIGHT_M
    in_the_way = shapely.STRtree(outlets).query(works.shapes, "dwithin", room).size > 0
    return in_the_way or _share_ground(Works.of(links, MAIN), works)


def _share_ground(new: Works, works: Works) -> bool:
    return len(new) > 0 and len(works) > 0 and len(overlaps_of(new, works, 0.0, 0.0).row) > 0
