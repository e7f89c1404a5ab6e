"""The ground level anywhere on the site."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage

from ..core.arrays import Bounds, Floats, Geometries, Ints, sum_by
from .lattice import lattice_points

_PLANE_POINTS = 100


@dataclass(frozen=True)
class Grid:
    """Square cells in the design's CRS, the first row northernmost. NaN marks unknown ground."""

    z: Floats
    west: float
    north: float
    cell_m: float

    @property
    def x(self) -> Floats:
        return self.west + (np.arange(self.z.shape[1]) + 0.5) * self.cell_m

    @property
    def y(self) -> Floats:
        return self.north - (np.arange(self.z.shape[0]) + 0.5) * self.cell_m


@dataclass(frozen=True)
class Ground:
    """Heights in metres on the DEM's own cells, never resampled, so that levels can be checked against the file.

    `to_cells` turns n points of the design's CRS into a 2 x n array of rows and columns, whole at cell centres.
    """

    z: Floats
    to_cells: Callable[[Floats], Floats]
    cell_m: float

    @classmethod
    def from_grid(cls, grid: Grid) -> "Ground":
        def to_cells(xy: Floats) -> Floats:
            return np.array([grid.north - xy[:, 1], xy[:, 0] - grid.west]) / grid.cell_m - 0.5

        return cls(grid.z, to_cells, grid.cell_m)

    def at(self, xy: ArrayLike) -> Floats:
        """Bilinear levels at n points; NaN where the ground is unknown."""
        cells = self.to_cells(np.asarray(xy, dtype=float).reshape(-1, 2))
        return np.asarray(ndimage.map_coordinates(self.z, cells, output=float, order=1, cval=np.nan))

    def along(self, line: shapely.LineString, step_m: float = 10.0) -> tuple[Floats, Floats]:
        """Evenly spaced distances along a line, both ends included, and the levels there."""
        distance = np.linspace(0, line.length, int(line.length / step_m) + 2)
        return distance, self.at(points_along(line, distance))

    def inside(self, polygon: shapely.Geometry, count: int = 200) -> tuple[Floats, Floats]:
        """About `count` evenly spread points in a polygon, and the levels there."""
        xy = points_inside(polygon, count)
        return xy, self.at(xy)

    def plane(self, polygon: shapely.Geometry) -> Floats:
        """The rise per metre eastwards and northwards of the plane that best fits a polygon's ground."""
        xy = points_inside(polygon, _PLANE_POINTS)
        return np.asarray(self._rises(xy, np.zeros(len(xy), dtype=int), 1)[0])

    def planes(self, polygons: Geometries) -> Floats:
        """Likewise, a row for each of many polygons, in a fraction of the time."""
        return self._rises(*points_in_each(polygons, _PLANE_POINTS), len(polygons))

    def _rises(self, xy: Floats, polygon: Ints, count: int) -> Floats:
        z = self.at(xy)
        known = np.isfinite(z)
        return fitted_rises(xy[known], z[known], polygon[known], count)

    def resample(self, bounds: Bounds, cell_m: float) -> Grid:
        west, south, east, north = bounds
        shape = max(int(np.ceil((north - south) / cell_m)), 2), max(int(np.ceil((east - west) / cell_m)), 2)
        grid = Grid(np.empty(shape), west, north, cell_m)
        x, y = np.meshgrid(grid.x, grid.y)
        grid.z[:] = self.at(np.c_[x.ravel(), y.ravel()]).reshape(shape)
        return grid


def fitted_rises(xy: Floats, z: Floats, group: Ints, count: int) -> Floats:
    """Per metre east and north, of the plane of least squares through each group of points. Level for under three."""
    points = np.bincount(group, minlength=count)
    x, y, z = (one - (sum_by(group, one, count) / np.maximum(points, 1))[group] for one in (xy[:, 0], xy[:, 1], z))
    xx, mixed, yy, xz, yz = (sum_by(group, one, count) for one in (x * x, x * y, y * y, x * z, y * z))
    # This keeps the plane level across points that lie in a line.
    stiffness = 1e-10 * (xx + yy) + 1e-12
    xx, yy = xx + stiffness, yy + stiffness
    rises = np.array([xz * yy - yz * mixed, yz * xx - xz * mixed]) / (xx * yy - mixed**2)
    return np.asarray((rises * (points >= 3)).T)


def points_along(line: shapely.LineString, distance: Floats) -> Floats:
    vertices = shapely.get_coordinates(line)
    chainage, xy = chainages(vertices), np.empty((np.size(distance), 2))
    for axis in (0, 1):
        xy[:, axis] = np.interp(distance, chainage, vertices[:, axis])
    return xy


def chainages(vertices: Floats) -> Floats:
    """Of each vertex of a line, from its first."""
    sides = vertices[1:] - vertices[:-1]
    return np.concatenate([[0], np.hypot(sides[:, 0], sides[:, 1]).cumsum()])


def points_inside(polygon: shapely.Geometry, count: int) -> Floats:
    west, south, east, north = polygon.bounds
    step = float(_lattice_step(polygon.area, (east - west) * (north - south), count))
    x, y = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    rows, columns = np.nonzero(shapely.contains_xy(polygon, x, y[:, None]))
    return np.array([x[columns], y[rows]]).T if len(rows) else shapely.get_coordinates(polygon.point_on_surface())


def points_in_each(polygons: Geometries, count: int) -> tuple[Floats, Ints]:
    """Likewise for many polygons at once, with the polygon of each point, in order."""
    bounds = shapely.bounds(polygons)
    step = _lattice_step(shapely.area(polygons), (bounds[:, 2:] - bounds[:, :2]).prod(axis=1), count)
    return lattice_points(polygons, bounds[:, :2] + step[:, None] / 2, np.multiply.outer(step, [[0, 1], [1, 0]]))


def _lattice_step(area_m2: Floats | float, box_m2: Floats | float, count: int) -> Floats:
    # A long thin shape lying diagonally would otherwise ask for a huge lattice.
    return np.asarray(np.sqrt(np.fmax(np.fmax(area_m2 / count, box_m2 / (200 * count)), 1e-6)))
