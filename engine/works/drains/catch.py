"""Runoff from higher land: caught along the plots' edges if there is a design storm, and otherwise warned of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...core.log import Check
from ...model.context import Zone
from ...site.land.runoff import Catchments, Inflows

RUNOFF = Check(
    "runoff-from-higher-land",
    "warning",
    "Rain from {value:.1f} ha of higher land runs onto plot {feature}, and no drain is sized for it.",
    "Give storm_mm_h, and catch drains and their culverts are designed for that storm.",
)
# A catch drain is dug for this share of the land that is worth a warning.
_CAUGHT_SHARE = 0.2
# It runs along the edge wherever the slope above is longer than this.
_LEAST_SLOPE_M = 40.0
# Works within this distance run along a plot, with gaps of up to twice the second.
_CORRIDOR_M, _GAP_M = 25.0, 8.0


class Uncaught(NamedTuple):
    """Higher land that sheds onto a plot with no catch drain, and the place where most enters."""

    zone: int
    plot_id: str
    x: float
    y: float
    area_ha: float

    def warn(self, zones: Sequence[Zone]) -> None:
        limit = zones[0].rules.least_catchment_ha
        zones[self.zone].log.add(RUNOFF, (self.x, self.y), feature=self.plot_id, value=self.area_ha, limit=limit)


@dataclass(frozen=True)
class Runoff:
    """`inflows.plot` numbers the rows of all the zones' plots together."""

    inflows: Inflows
    cell_m: float

    @classmethod
    def onto(cls, zone: Zone, plots: gpd.GeoDataFrame) -> "Runoff":
        """Other zones' plots have drains of their own."""
        rows, shapes = np.flatnonzero(plots["served"]), plots.geometry.to_numpy()
        catchments = Catchments(zone.ground, shapes)
        found = catchments.onto(np.r_[shapes[rows], zone.built.plots], zone.site.streams)
        own = found.plot < len(rows)
        return cls(Inflows(found.xy[own], rows[found.plot[own]], found.area_ha[own]), catchments.grid.cell_m)

    def by_plot(self, count: int) -> Floats:
        return np.asarray(np.bincount(self.inflows.plot, self.inflows.area_ha, count), dtype=float)

    def uncaught(self, least_ha: float, zone_of_plot: Ints, names: Sequence[str]) -> list[Uncaught]:
        area, inflows = self.by_plot(len(names)), self.inflows
        rows = np.flatnonzero(area >= least_ha).tolist()
        places = (inflows.xy[(inflows.area_ha * (inflows.plot == row)).argmax()].tolist() for row in rows)
        return [
            Uncaught(int(zone_of_plot[row]), names[row], x, y, float(area[row]))
            for row, (x, y) in zip(rows, places, strict=True)
        ]

    def catch_edges(self, zone: Zone, shapes: Geometries, works: shapely.Geometry) -> tuple[Geometries, Inflows]:
        """The stretches of the plots' edges that need a catch drain, and the water that they catch.

        Where `works` run along such an edge, the drain lies beyond them, since they need shelter as well.
        """
        inflows, edges = self.inflows, []
        rows = np.flatnonzero(self.by_plot(len(shapes)) >= _CAUGHT_SHARE * zone.rules.least_catchment_ha)
        for row in rows:
            own = inflows.plot == row
            least_ha = min(_LEAST_SLOPE_M * self.cell_m / 1e4, inflows.area_ha[own].max())
            entries = shapely.multipoints(inflows.xy[own & (inflows.area_ha >= least_ha)])
            beside = works.intersection(shapes[row].buffer(_CORRIDOR_M, quad_segs=2))
            whole = shapes[row].union(beside).buffer(_GAP_M, join_style="mitre").buffer(-_GAP_M, join_style="mitre")
            reach = 2.5 * self.cell_m + _CORRIDOR_M / 2 * (not beside.is_empty)
            wet = whole.boundary.intersection(entries.buffer(reach, quad_segs=2))
            lines = shapely.get_parts(shapely.line_merge(wet))
            edges += [line.simplify(3.0) for line in lines if line.length > 0]
        caught = np.isin(inflows.plot, rows)
        return np.array(edges, dtype=object), Inflows(inflows.xy[caught], inflows.plot[caught], inflows.area_ha[caught])
