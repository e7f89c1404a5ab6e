"""One network of drains for zones that touch, since water does not stop at a zone's edge."""

from collections.abc import Sequence
from dataclasses import fields

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from ...core.arrays import Floats, Ints
from ...model.context import Zone
from ...model.rules.service import ServiceRules
from ..corridor.laid import Laid
from .catch import Runoff
from .reaches import Drainage, sized_drains
from .routes import DrainPlan, DrainStretch, route_drains

_TOUCHING_M = 120.0
_SHARED_RULES = (*(rule.name for rule in fields(ServiceRules)), "cut_price_m3", "crossing_price")


def drained_together(zones: Sequence[Zone], laid: Sequence[Laid]) -> list[list[int]]:
    """The zones' numbers, in groups that touch and have the same rules for their drains."""
    plots = np.concatenate([one.served.geometry.to_numpy() for one in laid])
    owner = np.repeat(np.arange(len(zones)), [len(one.served) for one in laid])
    rules = [[getattr(zone.rules, name) for name in _SHARED_RULES] for zone in zones]
    pairs = owner[shapely.STRtree(plots).query(plots, "dwithin", distance=_TOUCHING_M)] if len(zones) > 1 else owner[:0]
    pairs = np.unique(pairs.reshape(2, -1), axis=1)
    alike = [rules[one] == rules[other] for one, other in pairs.T]
    touching = sparse.coo_matrix((np.ones(sum(alike)), pairs[:, np.array(alike, dtype=bool)]), (len(zones),) * 2)
    count, group = csgraph.connected_components(touching, directed=False)
    return [np.flatnonzero(group == number).tolist() for number in range(count)]


def design_drains(zones: list[Zone], group: Sequence[Laid]) -> list[Drainage]:
    """Each zone's share of the group's drains."""
    return sized_drains(zones, plan_drains(zones, group))


def plan_drains(zones: list[Zone], group: Sequence[Laid]) -> DrainPlan:
    plots = pd.concat([laid.plots[["plot_id", "served", "geometry"]] for laid in group], ignore_index=True)
    zone_of_plot = np.repeat(np.arange(len(group)), [len(laid.plots) for laid in group])
    names = plots["plot_id"].tolist()
    if not plots["served"].any():
        return DrainPlan([], [], names, [0.0] * len(zones), [])
    rules, runs, runoff = zones[0].rules, [], Runoff.onto(zones[0], plots)
    is_caught = rules.design_drains and rules.storm_mm_h
    uncaught = [] if is_caught else runoff.uncaught(rules.least_catchment_ha, zone_of_plot, names)
    if rules.design_drains:
        outlets = np.concatenate([_outlets(zone, laid) for zone, laid in zip(zones, group, strict=True)])
        runs = route_drains(zones[0], plots, outlets, np.concatenate([spills_of(laid) for laid in group]), runoff)
    runoff_ha = np.bincount(zone_of_plot, runoff.by_plot(len(plots)), len(zones)).tolist()
    return DrainPlan(runs, _owners(runs, plots, zone_of_plot), names, runoff_ha, uncaught)


def _owners(runs: list[DrainStretch], plots: gpd.GeoDataFrame, zone_of_plot: Ints) -> list[int]:
    """A run belongs to the zone of a plot that drains into it, or else of the nearest one."""
    rows = np.flatnonzero(plots["served"])
    index = shapely.STRtree(plots.geometry.to_numpy()[rows])
    nearest = rows[index.nearest(shapely.centroid(np.array([run.line for run in runs], dtype=object)))]
    return [int(zone_of_plot[run.plots[0] if run.plots else row]) for run, row in zip(runs, nearest, strict=True)]


def _outlets(zone: Zone, laid: Laid) -> Floats:
    place = dict(zip(laid.nodes["node_id"], shapely.get_coordinates(laid.nodes.geometry.values), strict=True))
    return np.reshape([place.get(name, zone.source.xy) for name in laid.served["node_id"]], (-1, 2))


def spills_of(laid: Laid) -> Floats:
    """The x, y and flow of each spillway and escape. Canals that come without their structures spill at their tails."""
    if not laid.by_canal:
        return np.zeros((0, 3))
    if laid.structures is None:
        spills = laid.links[~laid.links["to_node"].isin(laid.links["from_node"])]
        points = shapely.get_point(spills["geometry"].to_numpy(), -1)
    else:
        spills = laid.structures[laid.structures["kind"].isin(("spillway", "escape"))]
        points = spills["geometry"].to_numpy()
    return np.c_[shapely.get_coordinates(points), spills["q_ls"].astype(float)]
