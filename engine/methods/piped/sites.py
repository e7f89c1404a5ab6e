"""Each served plot on its ground."""

from dataclasses import dataclass
from functools import cached_property, partial

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.context import Zone
from ...model.ground import Ground
from ...model.memory import Memory
from ...site.plots.screen import UNKNOWN_GROUND
from ...site.plots.shapes import edges_of, polygons_of


@dataclass(frozen=True)
class PlotSite:
    """A plot's farmed land, with levels at some points `xy` in it, at least one of them known."""

    name: str
    shape: shapely.Geometry
    hydrant: Floats
    ground: Ground
    xy: Floats
    z: Floats
    obstacles: Geometries  # those within the hull of the plot and its hydrant

    @property
    def inputs(self) -> tuple[object, ...]:
        """The rest follows from these and the zone's site."""
        return self.name, self.shape, *self.hydrant.tolist()

    @cached_property
    def edges(self) -> tuple[Floats, Floats]:
        return edges_of(self.shape)

    @cached_property
    def tilt(self) -> Floats:
        """The rise of the plot's plane per metre, eastwards and northwards."""
        return np.linalg.lstsq(self.xy - self.xy.mean(axis=0), self.z - self.z.mean(), rcond=1e-6)[0]

    @cached_property
    def box_sides(self) -> Floats:
        """The sides of the smallest rectangle round it, as vectors, the long one first."""
        sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(self.shape))[:3], axis=0)
        return sides if np.hypot(*sides.T).argmax() == 0 else sides[::-1]

    @cached_property
    def roomy(self) -> shapely.Geometry:
        """The plot with a little room round it, where a field main may lie."""
        land = self.shape.simplify(0.5).buffer(2.5, quad_segs=1)
        shapely.prepare(land)
        return land

    def levels(self, xy: Floats) -> Floats:
        """The plot's plane stands in for ground that is unknown."""
        z = self.ground.at(xy).reshape(xy.shape[:-1])
        unknown = np.isnan(z)
        if unknown.any():
            z[unknown] = self.z.mean() + (xy[unknown] - self.xy.mean(axis=0)) @ self.tilt
        return z

    def least_level_m(self, working_m: float, variation_share: float) -> float:
        """The head that gives the middle of the plot its working pressure, and its highest ground enough of that."""
        rising = np.sort(self.z)
        median = (rising[len(rising) // 2] + rising[(len(rising) - 1) // 2]) / 2
        return float(max(median + working_m, rising[-1] + (1 - variation_share) * working_m))


def plot_sites(
    zone: Zone, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame, memory: Memory
) -> tuple[gpd.GeoDataFrame, dict[int, PlotSite]]:
    """By row. A plot with no known ground at all is no longer served."""
    places = dict(zip(hydrants["node_id"], shapely.get_coordinates(hydrants.geometry.values), strict=True))
    plots, sites = plots.reset_index(drop=True), {}
    obstacles = shapely.STRtree(polygons_of(zone.site.obstacles))
    served = plots.loc[plots["served"], ["plot_id", "node_id", "geometry"]]
    for row, name, node, shape in zip(served.index, *(served[column].to_numpy() for column in served), strict=True):
        work = partial(_site, name, shape, places[node], zone.ground, obstacles)
        if site := memory.recall(("site", name, shape, *places[node].tolist()), work):
            sites[row] = site
        else:
            reason = zone.log.add(UNKNOWN_GROUND, shape, feature=name, value=100).message()
            plots.loc[row, ["served", "reason", "node_id"]] = [False, reason, ""]
    return plots, sites


def _site(
    name: str, shape: shapely.Geometry, hydrant: Floats, ground: Ground, obstacles: shapely.STRtree
) -> PlotSite | None:
    shapely.prepare(shape)
    xy, z = ground.inside(shape)
    known = np.isfinite(z)
    if not known.any():
        return None
    near = obstacles.geometries
    if len(near):
        hull = shapely.GeometryCollection([shape, shapely.Point(hydrant)]).convex_hull
        near = near[np.sort(obstacles.query(hull, "intersects"))]
    return PlotSite(name, shape, hydrant, ground, xy[known], z[known], near)
