"""Each served plot on its ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.context import Zone
from ...model.ground import Ground, points_inside
from ...model.memory import Memory
from ...site.plots.screen import UNKNOWN_GROUND
from ...site.plots.shapes import edges_of, polygons_of
from .batches import Batch

LEVELS_IN_A_PLOT = 200


@dataclass(frozen=True)
class PlotSite:
    """A plot's farmed land, with levels at some points `xy` in it, at least one of them known."""

    name: str
    shape: shapely.Geometry
    hydrant: Floats
    hydrant_z: float  # NaN where the ground is unknown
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
    served = plots.loc[plots["served"], ["plot_id", "node_id", "geometry"]]
    wanted = {row: (name, shape, *places[node].tolist()) for row, name, node, shape in served.itertuples()}
    inputs = {row: ("site", *plot) for row, plot in wanted.items()}
    for row, site in memory.recall_each(inputs, lambda rows: _sites(zone, [wanted[row] for row in rows])).items():
        if site:
            sites[row] = site
        else:
            name, shape, *_ = wanted[row]
            reason = zone.log.add(UNKNOWN_GROUND, shape, feature=name, value=100).message()
            plots.loc[row, ["served", "reason", "node_id"]] = [False, reason, ""]
    return plots, sites


def _sites(zone: Zone, plots: list[tuple[str, shapely.Geometry, float, float]]) -> Iterator[PlotSite | None]:
    """From each plot's name and land, and the x and y of its hydrant."""
    if not plots:
        return
    names, shapes, *xy = zip(*plots, strict=True)
    hydrants, ground = np.column_stack(xy), zone.ground
    shapely.prepare(shapes)
    points = [points_inside(shape, LEVELS_IN_A_PLOT) for shape in shapes]
    levels, hydrant_z = ground.at(np.concatenate(points)), ground.at(hydrants).tolist()
    obstacles = shapely.STRtree(polygons_of(zone.site.obstacles))
    hulls = shapely.convex_hull(shapely.geometrycollections(np.column_stack([shapes, shapely.points(hydrants)])))
    plot, obstacle = obstacles.query(hulls, "intersects")
    for n, part in enumerate(Batch(map(len, points)).parts):
        known, near = np.isfinite(levels[part]), obstacles.geometries[np.sort(obstacle[plot == n])]
        inside, z = points[n][known], levels[part][known]
        yield PlotSite(names[n], shapes[n], hydrants[n], hydrant_z[n], ground, inside, z, near) if len(z) else None
