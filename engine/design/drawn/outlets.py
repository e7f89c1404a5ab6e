"""Outlets for a drawn network."""

import heapq
from collections import defaultdict
from dataclasses import replace
from itertools import count

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Geometries
from ...core.log import Check, Log
from ...model.context import Zone
from ...works.layout.hydrants import assign_plots, place_hydrants
from ...works.layout.mains import extend_mains
from .layers import Drawn

HYDRANT_ADDED = Check(
    "hydrant-added",
    "note",
    "Hydrant {feature} was added for plots that no drawn hydrant can serve.",
    "Nothing, if it stands well.",
)
BRANCH_ADDED = Check(
    "branch-added", "note", "A pipe was added to reach hydrant {feature}.", "Nothing, if that is what was meant."
)
HYDRANT_IDLE = Check(
    "hydrant-idle",
    "warning",
    "Hydrant {feature} serves no plot and is left out.",
    "Move it to within {limit:g} m of a plot that has no other, or delete it.",
)
HYDRANT_CROWDED = Check(
    "hydrant-crowded",
    "warning",
    "Hydrant {feature} has {value:.0f} outlets, more than {limit:.0f}, because that many plots name it.",
    "Add a hydrant and clear those plots' node_id, or raise outlets_per_hydrant.",
)
NO_SUPPLY = Check(
    "outlet-not-connected",
    "warning",
    "Plot {feature} is not served: no drawn line joins its outlet {outlet} to the source.",
    "Draw a line to within {limit:g} m of the outlet, and join it to the network.",
)
# A hydrant this much further from its plots is still taken, if it stands at a bend or an end of the main.
_VERTEX_BONUS_M = 5.0


def hydrants_for(zone: Zone, plots: gpd.GeoDataFrame, drawn: Drawn) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The engineer's hydrants, or else ones on the engineer's mains, or else the engine's; and each plot's."""
    given = drawn.outlets
    if given is None:
        if drawn.lines is None:
            return place_hydrants(zone, plots)
        plots, given = _along_mains(zone, plots, shapely.get_parts(drawn.lines.geometry.values))
    if not drawn.final:
        plots, given = _completed(zone, plots, given, announce=drawn.outlets is not None)
    plots = assign_plots(zone, plots, given)
    in_use = given["node_id"].isin(plots.loc[plots["served"], "node_id"])
    for hydrant in given[~in_use].itertuples():
        zone.log.add(HYDRANT_IDLE, hydrant.geometry, feature=hydrant.node_id, limit=zone.rules.outlet_reach_m)
    outlets, most = given["node_id"].map(plots["node_id"].value_counts()), zone.rules.outlets_per_hydrant
    for hydrant in given.assign(outlets=outlets)[outlets > most].itertuples():
        zone.log.add(HYDRANT_CROWDED, hydrant.geometry, feature=hydrant.node_id, value=hydrant.outlets, limit=most)
    return plots, given[in_use].reset_index(drop=True)


def with_branches(
    zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame, lines: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """The drawn mains, with branches routed to the hydrants that they miss."""
    parts = shapely.get_parts(lines.geometry.values)
    missed = hydrants[~hydrants.dwithin(shapely.multilinestrings(parts), zone.rules.snap_m)].reset_index(drop=True)
    branches = extend_mains(zone, plots, missed, parts) if len(missed) else []
    if not branches:
        return lines
    for hydrant in missed[missed.dwithin(shapely.multilinestrings(branches), zone.rules.snap_m)].itertuples():
        zone.log.add(BRANCH_ADDED, hydrant.geometry, feature=hydrant.node_id)
    led_to = missed["node_id"].to_numpy()[missed.sindex.nearest(shapely.get_point(branches, -1), return_all=False)[1]]
    names = {"drawn_as": [f"+{name}" for name in led_to]}
    return pd.concat([lines, gpd.GeoDataFrame(names, geometry=branches, crs=lines.crs)], ignore_index=True)


def _completed(
    zone: Zone, plots: gpd.GeoDataFrame, given: gpd.GeoDataFrame, announce: bool
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    quiet = replace(zone, log=Log())
    assigned = assign_plots(quiet, plots, given) if len(given) else plots.assign(served=False, node_id="")
    lacking = plots["served"].to_numpy() & ~assigned["served"].to_numpy()
    if not lacking.any():
        return plots, given
    rest, added = place_hydrants(quiet, plots[lacking].reset_index(drop=True))
    free = (name for number in count(1) if (name := zone.feature_id("H", number)) not in set(given["node_id"]))
    renamed = dict(zip(added["node_id"], free, strict=False))
    added = added.assign(node_id=added["node_id"].map(renamed))
    for hydrant in added.itertuples() if announce else ():
        zone.log.add(HYDRANT_ADDED, hydrant.geometry, feature=hydrant.node_id)
    outlet = assigned["node_id"].to_numpy(dtype=object, copy=True)
    outlet[lacking] = [renamed.get(name, "") for name in rest["node_id"]]
    return plots.assign(node_id=outlet), pd.concat([given, added], ignore_index=True)


def _along_mains(zone: Zone, plots: gpd.GeoDataFrame, lines: Geometries) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Greedily, the places on the mains that serve most plots, and among those the nearest to them."""
    reach, shapes = zone.rules.outlet_reach_m, plots.geometry.values
    vertices = np.unique(shapely.get_coordinates(lines), axis=0)
    places = shapely.points(np.r_[vertices, shapely.get_coordinates(shapely.segmentize(lines, max(reach / 4, 1)))])
    place, plot = shapely.STRtree(shapes).query(places, "dwithin", distance=reach)
    near = pd.DataFrame({"place": place, "plot": plot, "gap": shapely.distance(places[place], shapes[plot])})
    near = near[plots["served"].to_numpy()[plot]].sort_values(["place", "gap"])
    options: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for row in near.itertuples():
        options[row.place].append((row.plot, row.gap))
    outlet = [""] * len(plots)

    def offer(place: int) -> tuple[int, float, int, list[int]]:
        waiting = [option for option in options[place] if not outlet[option[0]]][: zone.rules.outlets_per_hydrant]
        distance = sum(gap for _, gap in waiting) - _VERTEX_BONUS_M * (place < len(vertices))
        return -len(waiting), distance, place, [plot for plot, _ in waiting]

    queue = sorted(map(offer, options))
    chosen: dict[str, shapely.Point] = {}
    while queue:
        promised = heapq.heappop(queue)
        if (now := offer(promised[2])) == promised and now[3]:
            name = zone.feature_id("H", len(chosen) + 1)
            chosen[name] = places[now[2]]
            for served in now[3]:
                outlet[served] = name
        elif now[3]:
            heapq.heappush(queue, now)
    hydrants = gpd.GeoDataFrame(
        {"node_id": list(chosen), "zone": zone.name}, geometry=list(chosen.values()), crs=plots.crs
    )
    return plots.assign(node_id=outlet), hydrants


def without_supply(zone: Zone, plots: gpd.GeoDataFrame, dry_outlets: set[str]) -> gpd.GeoDataFrame:
    plots = plots.copy()
    for plot in plots[plots["served"] & plots["node_id"].isin(dry_outlets)].itertuples():
        found = zone.log.add(
            NO_SUPPLY, plot.geometry, feature=plot.plot_id, outlet=plot.node_id, limit=zone.rules.snap_m
        )
        plots.loc[plot.Index, ["served", "reason", "node_id"]] = [False, found.message(), ""]
    return plots
