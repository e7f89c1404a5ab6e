"""Where water from the source could go, and where each plot's turnout could stand."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from ...model.context import Zone
from .command import PlotGround
from .costs import RouteCosts
from .heads import Heads
from .mesh import SOURCE, build_mesh
from .search import Start
from .sections import sections_of

# Water led uphill inside a plot needs a raised ditch, which is counted as this many metres of canal per metre.
_DETOUR_WEIGHT = 2.5
_COMMAND_SPARE_M = 0.01
# A higher level, which saves levelling, is weighed as well if it is this much above the least.
_WORTH_RAISING_M = 0.15


@dataclass(frozen=True)
class Prospect:
    costs: RouteCosts
    heads: Heads

    @classmethod
    def of(cls, zone: Zone, plots: gpd.GeoDataFrame) -> "Prospect":
        channels = sections_of(zone)
        load = float((plots.area / 1e4 * plots["q_ls_ha"])[plots["served"]].sum())
        costs = RouteCosts.of(zone, np.array(plots.geometry.values), load, channels)
        return cls(costs, Heads.of(build_mesh(costs), costs.terms.source_m, zone.rules.max_siphon_m))

    @cached_property
    def _vertices(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.heads.mesh.xy))

    def places(self, land: PlotGround) -> list[Start]:
        """The vertices at which a turnout could command a plot, each with the levelling that its level leaves."""
        rules, mesh, terms = self.costs.zone.rules, self.heads.mesh, self.costs.terms
        near = np.sort(self._vertices.query(land.shape, "dwithin", distance=max(rules.outlet_reach_m, 0.01)))
        near = near[near != SOURCE]
        ground = np.array([mesh.ground[vertex] for vertex in near.tolist()])
        least = land.level_needed(ground, rules.command_m) + _COMMAND_SPARE_M
        costs = _DETOUR_WEIGHT * terms.metre * land.detour_m(mesh.xy[near], ground)
        costs += terms.metre * shapely.distance(land.shape, self._vertices.geometries[near])
        ample = np.full(len(near), land.ample_m(rules))
        raised = np.flatnonzero(ample > least + _WORTH_RAISING_M)
        rows, levels = np.concatenate([np.arange(len(near)), raised]), np.concatenate([least, ample[raised]])
        fit = levels <= ground[rows] + terms.fill_m
        rows, levels = rows[fit], levels[fit]
        levelling = land.above.price(levels, rules)
        # What no choice of turnout can save is no part of a branch's price.
        costs = costs[rows] + levelling - levelling.min(initial=np.inf)
        return list(map(Start, near[rows].tolist(), levels.tolist(), costs.tolist()))
