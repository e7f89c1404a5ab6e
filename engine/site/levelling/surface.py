"""The levelled ground as layers and as a grid."""

from collections.abc import Iterator, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Flags, Floats, Geometries, Ints
from ...model.ground import Grid, Ground
from ...model.lattice import lattice_in
from .benches import Arrangement, Benches

_FAR_M = 1e5
_FINE_CELL_M, _COARSE_CELL_M, _FINE_CELLS = 2.5, 5.0, 1e6
_CELLS_AT_ONCE = 200_000
_MAP_CELLS = 60_000
_DEPTHS_M = (0.1, 0.25, 0.5, 1.0)


def bench_layer(
    benches: Benches, arrangements: Sequence[Arrangement], chosen: Ints, shapes: Geometries, plot_ids: np.ndarray
) -> gpd.GeoDataFrame:
    """The benches of the `chosen` arrangements, row by row. `layout` is each one's place among those."""
    rows = np.flatnonzero(np.isin(benches.arrangement, chosen))
    rows = rows[np.lexsort((benches.cells[rows, 2], benches.cells[rows, 0], benches.arrangement[rows]))]
    owner, cells, planes = benches.arrangement[rows], benches.cells[rows].clip(-_FAR_M, _FAR_M), benches.planes
    origin = np.array([one.survey.origin for one in arrangements])[owner]
    along = np.array([one.direction for one in arrangements])[owner]
    across = along[:, ::-1] * (-1, 1)
    corners = (
        origin[:, None] + cells[:, [0, 1, 1, 0], None] * along[:, None] + cells[:, [2, 2, 3, 3], None] * across[:, None]
    )
    outlines = _areas_of(shapely.intersection(shapes[owner], shapely.polygons(corners)))
    middle = shapely.get_coordinates(shapely.centroid(outlines)) - origin
    rise_along, rise_across = planes.rise_along[rows], planes.rise_across[rows]
    forwards = np.where(rise_along > 0, -1, 1)
    number = np.arange(len(rows)) - np.searchsorted(owner, owner) + 1
    sides = shapely.length(shapes[owner]) / np.bincount(owner)[owner]
    return gpd.GeoDataFrame(
        {
            "layout": np.searchsorted(chosen, owner),
            "bench_id": [f"{plot}/{count}" for plot, count in zip(plot_ids[owner], number, strict=True)],
            "plot_id": plot_ids[owner],
            "area_m2": shapely.area(outlines),
            "azimuth": np.degrees(np.arctan2(*(forwards * along.T))) % 360,
            "slope": np.abs(rise_along),
            "cross_fall": forwards * rise_across,
            "level_m": planes.level_m[rows]
            + rise_along * (middle * along).sum(1)
            + rise_across * (middle * across).sum(1),
            "top_m": planes.top_m[rows],
            "cut_m3": benches.cut_m3[rows],
            "fill_m3": benches.fill_m3[rows],
            "cut_max_m": benches.deepest_cut_m[rows],
            "bank_m": ((shapely.length(outlines) - sides) / 2 * (np.bincount(owner)[owner] > 1)),
        },
        geometry=outlines,
    )


def _areas_of(shapes: Geometries) -> Geometries:
    """Without the lines and points that a cut along an edge leaves."""
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    shapes[mixed] = shapely.buffer(shapes[mixed], 0)
    return shapes


def levelled_grid(benches: gpd.GeoDataFrame, plots: gpd.GeoDataFrame, ground: Ground) -> Grid:
    """The ground of the `plots` that have benches. Planes reach a little past their edges, for interpolation."""
    shapes = plots.geometry[plots["plot_id"].isin(benches["plot_id"])].to_numpy()
    west, south, east, north = shapely.total_bounds(shapes)
    cell = _FINE_CELL_M if (east - west) * (north - south) < _FINE_CELLS * _FINE_CELL_M**2 else _COARSE_CELL_M
    grid = _empty_grid(shapes, cell)
    _paint_benches(grid, benches)
    for _ in range(round(_COARSE_CELL_M / cell) + 1):
        _carry_on(grid)
    # What is left of the plots is under canals, drains and roads, and is not levelled.
    on_plots = np.zeros(grid.z.shape, dtype=bool)
    for _, rows, columns in _cells_in(grid, shapes):
        on_plots[rows, columns] = True
    unknown = np.isnan(grid.z)
    rows, columns = np.nonzero(_widened(_widened(on_plots & unknown)) & unknown)
    grid.z[rows, columns] = ground.at(np.c_[grid.x[columns], grid.y[rows]])
    return grid


def _carry_on(grid: Grid) -> None:
    """Each empty cell that touches known ones takes their mean."""
    known, width = np.isfinite(grid.z), grid.z.shape[1]
    fringe = np.flatnonzero(_widened(known) & ~known)
    total, count = np.zeros(len(fringe)), np.zeros(len(fringe))
    for step in (row * width + column for row in (-1, 0, 1) for column in (-1, 0, 1)):
        level = grid.z.take(fringe + step, mode="clip")
        total += np.where(np.isfinite(level), level, 0)
        count += np.isfinite(level)
    grid.z.put(fringe, total / count)


def _widened(cells: Flags) -> Flags:
    """With the eight neighbours of each. SciPy's dilation is far slower."""
    tall = cells.copy()
    tall[1:] |= cells[:-1]
    tall[:-1] |= cells[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide


def cut_and_fill_layer(benches: gpd.GeoDataFrame, ground: Ground) -> gpd.GeoDataFrame:
    """Bands of equal depth, each under the depth at its middle. Ground that hardly moves is left out."""
    import contourpy

    shapes = benches.geometry.to_numpy()
    grid = _empty_grid(shapes, max((benches["area_m2"].sum() / _MAP_CELLS) ** 0.5, _FINE_CELL_M))
    _paint_benches(grid, benches)
    rows, columns = np.nonzero(np.isfinite(grid.z))
    grid.z[rows, columns] -= ground.at(np.c_[grid.x[columns], grid.y[rows]])
    bands = contourpy.contour_generator(
        grid.x, grid.y, np.ma.masked_invalid(grid.z), fill_type="ChunkCombinedOffsetOffset"
    )
    depths, outlines = [], []
    for sign in (-1, 1):
        for shallow, deep in zip(_DEPTHS_M, (*_DEPTHS_M[1:], np.inf), strict=True):
            filled: Any = bands.filled(*sorted((sign * shallow, sign * min(deep, 1e4))))
            (points,), (rings,), (polygons,) = filled
            if points is not None:
                parts = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, (rings, polygons))
                parts = parts[shapely.area(parts) > grid.cell_m**2 / 2]
                if len(parts):
                    depths.append(sign * (shallow + min(deep, 2 * shallow)) / 2)
                    outlines.append(shapely.multipolygons(parts))
    return gpd.GeoDataFrame({"depth_m": np.array(depths, dtype=float)}, geometry=outlines, crs=benches.crs)


def _empty_grid(shapes: Geometries, cell_m: float) -> Grid:
    west, south, east, north = np.round(shapely.total_bounds(shapes) / cell_m) + np.repeat([-4, 4], 2)
    return Grid(np.full((int(north - south), int(east - west)), np.nan), west * cell_m, north * cell_m, cell_m)


def _paint_benches(grid: Grid, benches: gpd.GeoDataFrame) -> None:
    shapes, angle = benches.geometry.to_numpy(), np.radians(benches["azimuth"].to_numpy())
    ahead, right = np.array([np.sin(angle), np.cos(angle)]), np.array([np.cos(angle), -np.sin(angle)])
    east, north = -benches["slope"].to_numpy() * ahead - benches["cross_fall"].to_numpy() * right
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    level: Floats = benches["level_m"].to_numpy()
    for at, rows, columns in _cells_in(grid, shapes):
        grid.z[rows, columns] = level[at] + east[at] * (grid.x[columns] - x[at]) + north[at] * (grid.y[rows] - y[at])


def _cells_in(grid: Grid, shapes: Geometries) -> Iterator[tuple[Ints, Ints, Ints]]:
    """In batches: the shape, row and column of each cell whose centre is in a shape."""
    origins = np.broadcast_to([grid.x[0], grid.y[0]], (len(shapes), 2))
    steps = np.broadcast_to(grid.cell_m * np.array([[0, -1], [1, 0]]), (len(shapes), 2, 2))
    batch = np.cumsum(shapely.area(shapes)) // (_CELLS_AT_ONCE * grid.cell_m**2)
    for numbers in np.split(np.arange(len(shapes)), np.flatnonzero(np.diff(batch)) + 1):
        at, rows, columns = lattice_in(shapes[numbers], origins[numbers], steps[numbers])
        yield numbers[at], rows, columns
