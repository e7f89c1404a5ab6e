"""A plot that a drain or a canal must cut in two becomes two plots, each with its own outlet."""

from dataclasses import replace
from itertools import count

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import Geometries
from ..model.built import CANAL, DRAIN, HYDRANT, MAIN, PIPED_DRAIN, VERGE_M, WIDTHS_M, Works
from ..model.context import Zone
from ..model.tree import Tree
from ..routing.lines import parts_of_lines, stations_along
from ..site.plots.barriers import SEVERED_M2, Barriers, divided_plots
from ..site.plots.shapes import polygons_of
from ..works.corridor.net_land import UNDER_WORKS_REASON, net_land
from ..works.layout.mains import extend_mains
from .piped_zone import RoutedMains

_BARRIERS = ((DRAIN, PIPED_DRAIN), (CANAL,))
_FARMED_SHARE, _CORRIDOR_M = 0.4, 25.0
# Our assumption: a narrower neck has no room for a farm ditch beside a drain.
_NECK_M = 10.0
_OF_THE_LAND = ("area_m2", "q_ls_ha", "net_mm", "season_mm", "infil_mm_h")
_STEP_M, _INSIDE_M, _SAME_PLACE_M = 4.0, 2.0, 0.02
# A new hydrant keeps this far from the ends of its pipe.
_FROM_NODE_M = 10.0


def without_necks(zone: Zone, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Drains will cut a plot at a narrow neck once its canals are fixed, so its lobes become plots beforehand."""
    parts = shapely.get_parts(plots.geometry.to_numpy())
    cores, necks = shapely.buffer(parts, -_NECK_M / 2, quad_segs=2), list[shapely.Geometry]()
    for row in np.flatnonzero(shapely.get_num_geometries(cores) > 1):
        # A strip that is narrow all along has no lobes.
        lobes = [core for core in sorted(polygons_of(cores[row]), key=shapely.area)[:-1] if core.area > SEVERED_M2 / 4]
        necks += list(shapely.intersection(shapely.boundary(shapely.buffer(lobes, 0.6 * _NECK_M)), parts[row]))
    return divided_plots(plots, Barriers(necks), zone.rules.plot_gap_m, zone.name)


def without_strips(zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame, around: Works) -> gpd.GeoDataFrame:
    """A drain beyond a canal and its road cuts off their land. That becomes a plot of its own, with no water."""
    served, near = np.flatnonzero(plots["served"]), _near(around, plots)
    for kinds in _BARRIERS:
        barriers = Barriers(near.only(*kinds).shapes)
        for row in served[barriers.severing(plots.geometry.to_numpy()[served])]:
            parts = _parts_of(zone, plots, row, barriers)
            shapes, new = parts.geometry.to_numpy(), np.arange(len(plots), len(parts))
            outlet = outlets.geometry[outlets["node_id"] == plots["node_id"].iloc[row]].iloc[0]
            farmed = shapely.area(net_land(shapes[new], around)) > _FARMED_SHARE * shapely.area(shapes[new])
            if not farmed.any() and outlet.distance(shapes[row]) <= zone.rules.outlet_reach_m:
                own = [name for name in parts if name not in _OF_THE_LAND and parts[name].dtype == float]
                parts.loc[new, own] = np.nan
                parts.loc[new, ["served", "reason", "node_id"]] = [False, UNDER_WORKS_REASON, ""]
                plots = parts
    return plots


def _near(works: Works, plots: gpd.GeoDataFrame) -> Works:
    """A district has many times the works of one zone."""
    return works[np.unique(shapely.STRtree(plots.geometry.to_numpy()).query(works.shapes)[0])]


def _parts_of(zone: Zone, plots: gpd.GeoDataFrame, row: int, barriers: Barriers) -> gpd.GeoDataFrame:
    """The plots with the largest part of one in its place, and the others at the end."""
    only = plots.assign(served=np.arange(len(plots)) == row)
    parts = divided_plots(only, barriers, zone.rules.plot_gap_m, zone.name)
    return parts.assign(served=np.r_[plots["served"], np.ones(len(parts) - len(plots), dtype=bool)])


def with_parts_watered(zone: Zone, routed: RoutedMains, around: Works) -> RoutedMains:
    """A plot stays whole, and is warned of later, if one of its parts can be given no hydrant."""
    near = _near(around, routed.plots)
    # A drain and a canal side by side may chop what either one cuts off into pieces too small to count.
    for kinds in ((DRAIN, PIPED_DRAIN, CANAL), *(_BARRIERS if near.are(CANAL).any() else ())):
        barriers, served = Barriers(near.only(*kinds).shapes), np.flatnonzero(routed.plots["served"])
        for row in served[barriers.severing(routed.plots.geometry.to_numpy()[served])]:
            routed = _divided(zone, routed, row, barriers, around) or routed
    return routed


def _divided(zone: Zone, routed: RoutedMains, row: int, barriers: Barriers, around: Works) -> RoutedMains | None:
    before, rules = routed.plots, zone.rules
    plots = _parts_of(zone, before, row, barriers)
    parts = np.r_[row, len(before) : len(plots)]
    outlet, shapes = plots["node_id"].to_numpy(dtype=object, copy=True), plots.geometry.to_numpy()
    own, outlet[parts] = routed.hydrants.geometry[routed.hydrants["node_id"] == outlet[row]].iloc[0], ""
    for part in parts[np.argsort(shapely.distance(shapes[parts], own), kind="stable")]:
        hydrants = routed.hydrants
        gap, taken = hydrants.distance(shapes[part]), hydrants["node_id"].map(pd.Series(outlet).value_counts())
        # A part may reach a hydrant only by a long tail that lies under the works.
        far = hydrants.distance(net_land(shapes[[part]], around)[0]) > rules.outlet_reach_m + _CORRIDOR_M
        gap = gap[(gap <= rules.outlet_reach_m) & ~far & (taken.fillna(0) < rules.outlets_per_hydrant)]
        if len(gap):
            outlet[part] = hydrants["node_id"][gap.idxmin()]
        elif added := _with_hydrant(zone, routed, shapes[part], around) or _with_branch(
            zone, routed, plots, part, around
        ):
            routed, outlet[part] = added, added.hydrants["node_id"].iloc[-1]
        else:
            return None
    return (
        replace(routed, plots=plots.assign(node_id=outlet)) if routed.hydrants["node_id"].isin(outlet).all() else None
    )


def _with_hydrant(zone: Zone, routed: RoutedMains, plot: shapely.Geometry, around: Works) -> RoutedMains | None:
    """On the main nearest to the plot, clear of other works."""
    mains = routed.mains
    lines: Geometries = mains.lines if isinstance(mains, Tree) else shapely.get_parts(mains.geometry.to_numpy())
    near = np.flatnonzero(shapely.dwithin(lines, plot, zone.rules.outlet_reach_m))
    if not len(near):
        return None
    line, along, xy = stations_along(lines[near], _STEP_M)
    points, others = shapely.points(xy), around[~around.are(MAIN)]
    gap = shapely.distance(points, plot)
    fit = (gap <= zone.rules.outlet_reach_m) & np.isfinite(zone.ground.at(xy))
    fit &= np.minimum(along, shapely.length(lines[near])[line] - along) > _FROM_NODE_M
    room = (others.width_m + WIDTHS_M[HYDRANT] + VERGE_M / 2) / 2
    fit[shapely.STRtree(points).query(others.shapes, "dwithin", room)[1]] = False
    if not fit.any():
        return None
    best = np.where(fit, gap + shapely.distance(points, plot.centroid) / 10, np.inf).argmin()
    hydrant = _new_hydrant(zone, routed, points[best])
    if isinstance(mains, Tree):
        mains = _with_node(mains, near[line[best]], along[best], hydrant["node_id"][0])
    return replace(routed, hydrants=pd.concat([routed.hydrants, hydrant], ignore_index=True), mains=mains)


def _with_branch(
    zone: Zone, routed: RoutedMains, plots: gpd.GeoDataFrame, row: int, around: Works
) -> RoutedMains | None:
    """A hydrant just inside the plot's net land, on a new branch of the engine's own mains."""
    tree, shape = routed.mains, plots.geometry.iloc[row]
    land = net_land(np.array([shape]), around)[0].buffer(-_INSIDE_M)
    if not isinstance(tree, Tree) or land.is_empty:
        return None
    way = shapely.shortest_line(land, shapely.multilinestrings(tree.lines[1:]))
    hydrant = _new_hydrant(zone, routed, shapely.get_point(way, 0))
    name = hydrant["node_id"][0]
    plots = plots.assign(node_id=np.where(np.arange(len(plots)) == row, name, ""))
    branches = extend_mains(zone, plots, hydrant, tree.lines[1:])
    if len(branches) != 1 or np.isnan(zone.ground.at(way.coords[0])[0]):
        return None
    tap = shapely.get_point(branches[0], 0)
    if shapely.distance(shapely.points(tree.xy), tap).min() > _SAME_PLACE_M:
        link = 1 + shapely.distance(tree.lines[1:], tap).argmin()
        tree = _with_node(tree, link, tree.lines[link].project(tap), "")
    ends = np.r_[
        np.c_[tree.parent, : len(tree)][1:], [[shapely.distance(shapely.points(tree.xy), tap).argmin(), len(tree)]]
    ]
    xy, names = np.r_[tree.xy, [way.coords[0]]], dict(enumerate((*tree.names, name)))
    tree = Tree.from_links(xy, ends, [*tree.lines[1:], branches[0]], 0, names, [*tree.attributes[1:], {}])
    return replace(routed, hydrants=pd.concat([routed.hydrants, hydrant], ignore_index=True), mains=tree)


def _new_hydrant(zone: Zone, routed: RoutedMains, place: shapely.Point) -> gpd.GeoDataFrame:
    taken = set(routed.hydrants["node_id"])
    name = next(name for number in count(len(taken) + 1) if (name := zone.feature_id("H", number)) not in taken)
    return gpd.GeoDataFrame({"node_id": [name], "zone": zone.name}, geometry=[place], crs=routed.hydrants.crs)


def _with_node(tree: Tree, link: int, along_m: float, name: str) -> Tree:
    cuts = np.array([0, along_m, tree.lengths[link]])
    upper, lower = parts_of_lines(tree.lines[[link]], np.zeros(2, dtype=int), cuts[:-1], cuts[1:])
    ends, lines, new = np.c_[tree.parent, : len(tree)], tree.lines.copy(), len(tree)
    ends[link, 0], lines[link] = new, lower
    return Tree.from_links(
        np.r_[tree.xy, [upper.coords[-1]]],
        np.r_[ends[1:], [[tree.parent[link], new]]],
        [*lines[1:], upper],
        0,
        dict(enumerate((*tree.names, name))),
        [*tree.attributes[1:], tree.attributes[link]],
    )
