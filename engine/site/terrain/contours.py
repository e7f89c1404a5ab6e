"""Contour lines traced from the ground."""

from collections.abc import Sequence

import contourpy
import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Bounds, Floats, Geometries
from ...model.ground import Grid, Ground

_DRAWN_CELLS = 500_000
_INTERVALS_M = (0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_MOST_LEVELS = 30


def trace_contours(ground: Ground, bounds: Bounds) -> gpd.GeoDataFrame:
    """Contours for a drawing, at a round interval that suits the relief, with their level as `z_m`."""
    grid = overview(ground, bounds, _DRAWN_CELLS)
    known = grid.z[np.isfinite(grid.z)]
    levels: Sequence[float] = []
    if known.size:
        interval = round_interval(float(np.ptp(np.percentile(known, [1, 99]))), _MOST_LEVELS)
        levels = (np.arange(np.floor(known.min() / interval) + 1, known.max() / interval) * interval).round(2).tolist()
    lines, heights = level_lines(grid, levels)
    long = shapely.length(lines) > 4 * grid.cell_m
    drawn = shapely.simplify(lines[long], grid.cell_m / 10, preserve_topology=False)
    return gpd.GeoDataFrame({"z_m": heights[long]}, geometry=drawn)


def round_interval(relief_m: float, most_levels: int) -> float:
    return next((interval for interval in _INTERVALS_M if relief_m <= interval * most_levels), _INTERVALS_M[-1])


def overview(ground: Ground, bounds: Bounds, most_cells: int, finest_m: float = 0.0) -> Grid:
    """The ground on its own size of cell, or a larger one if there would be too many."""
    west, south, east, north = bounds
    return ground.resample(bounds, max(ground.cell_m, finest_m, ((east - west) * (north - south) / most_cells) ** 0.5))


def level_lines(grid: Grid, levels: Sequence[float]) -> tuple[Geometries, Floats]:
    """Every line at each of the levels, and the level of each."""
    tracer = contourpy.contour_generator(grid.x, grid.y, np.ma.masked_invalid(grid.z), line_type="Separate")
    traced = [(shapely.linestrings(xy), level) for level in levels for xy in tracer.lines(level) if len(xy) > 1]
    return np.array([line for line, _ in traced], dtype=object), np.array([level for _, level in traced], dtype=float)
