"""The part of a DEM that a scheme needs, in metres, on the file's own cells."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from ...core.arrays import Bounds, Floats
from ...core.errors import InputError
from ...core.language import tell
from ...core.log import Check, Log
from ...files import limits
from ...files.crs import METRES_IN, WGS84, apply, file_crs, fits_degrees, height_factor, outline, transformer
from ...files.mosaic import open_tiles
from ...files.rasters import Raster
from ...files.text import fold
from ...files.vectors import CRS_ASSUMED, keyed_faults
from ...model.ground import Ground
from ...model.study import LayerSpec
from ...model.tiles import tiles_of
from .gaps import RIM_CELLS, blank_markers, blank_smears, tiles

_UNIT_NAMES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "internationalfoot"), METRES_IN["ft"]),
    **dict.fromkeys(("usft", "ftus", "footus", "ussurveyfoot", "ussurveyfeet"), METRES_IN["us-ft"]),
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimetres", "centimeter", "centimeters"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimetres", "millimeter", "millimeters"), 0.001),
}

NODATA_FOUND = Check(
    "undeclared nodata",
    "note",
    "{file} marks missing ground with {marker} without saying so. Those cells were not read as heights.",
    "Set the file's nodata value.",
)
UNIT_ASSUMED = Check(
    "height unit assumed",
    "warning",
    "{file} is mapped in feet but gives no unit for its heights, which were read as metres.",
    'Set height_unit to "ft", "us-ft" or "m".',
)


@dataclass(frozen=True)
class Placement:
    """Where a raster's cells lie in the design's CRS. Rows and columns are whole at cell centres."""

    origin: Floats
    steps: Floats  # the change of x and y, by rows and by columns
    to_file: pyproj.Transformer | None
    from_file: pyproj.Transformer | None

    def to_cells(self, xy: ArrayLike) -> Floats:
        with np.errstate(invalid="ignore"):
            cells = self._per_metre @ (apply(self.to_file, xy) - self.origin).T - 0.5
        return cells if np.isfinite(cells).all() else np.where(np.isfinite(cells), cells, -1e9)

    @cached_property
    def _per_metre(self) -> Floats:
        return np.asarray(np.linalg.inv(self.steps))

    def to_points(self, cells: ArrayLike) -> Floats:
        """From n rows and columns."""
        return apply(self.from_file, (np.reshape(cells, (-1, 2)) + 0.5) @ self.steps.T + self.origin)


@dataclass(frozen=True)
class Dem:
    ground: Ground
    placement: Placement


def dem_extent(spec: LayerSpec) -> tuple[pyproj.CRS | None, Bounds]:
    """The CRS that a DEM declares, and its bounds in that. Refuses a file that is no DEM."""
    with keyed_faults(spec), open_tiles(tiles_of(spec), Log()) as raster:
        if raster.is_picture:
            raise InputError(
                tell("{path}: this is a picture, with colours for values. Give a raster of heights.", path=spec.path)
            )
        raster.require_placed(spec.path)
        rows, columns = raster.shape
        corners = np.reshape(raster.transform, (2, 3)) @ [[1, 1, 1, 1], [0, columns, 0, columns], [0, 0, rows, rows]]
        (west, south), (east, north) = corners.min(axis=1), corners.max(axis=1)
        return file_crs(raster.crs_wkt), (west, south, east, north)


def read_dem(
    spec: LayerSpec, bounds: Bounds, crs: pyproj.CRS, assumed_crs: pyproj.CRS, unit: str | None, log: Log, whole: bool
) -> Dem:
    """The cells under `bounds`, NaN where unknown. Unless `whole`, the window stops a rim's width beyond the file."""
    with keyed_faults(spec), open_tiles(tiles_of(spec), log) as raster:
        own = file_crs(raster.crs_wkt) or _assumed_crs(raster, spec, assumed_crs, log)
        west, across_x, down_x, north, across_y, down_y = raster.transform
        steps = np.array([[down_x, across_x], [down_y, across_y]])
        placement = Placement(np.array([west, north]), steps, transformer(crs, own), transformer(own, crs))
        cells = placement.to_cells(outline(bounds))
        first, last = np.floor(cells.min(axis=1)) - 1, np.ceil(cells.max(axis=1)) + 2
        shape = np.array(raster.shape)
        if ((first >= shape) | (last <= 0)).any() and not whole:
            raise InputError(_elsewhere(spec, placement, raster, bounds, own))
        if not whole:
            first, last = np.maximum(first, -RIM_CELLS), np.minimum(last, shape + RIM_CELLS)
        limits.DEM_CELLS.check(np.prod(last - first), str(spec.path))
        z = np.full((last - first).astype(int), np.nan, dtype=np.float32)
        raster.read_into(z, int(first[0]), int(first[1]))
        factor = METRES_IN[unit] if unit else _UNIT_NAMES.get(fold(raster.unit)) or height_factor(raster.crs_wkt)

    placement = replace(placement, origin=placement.origin + steps @ first)
    corners = placement.to_points(np.array(z.shape) / 2 + np.array([(0, 0), (1, 0), (0, 1)]))
    cell_m = round(float(np.sqrt(np.prod(np.hypot(*(corners[1:] - corners[0]).T)))), 3)
    _to_metres(z, raster, metres_in_unit(factor, own, spec, log), cell_m, spec, log)
    return Dem(Ground(z, placement.to_cells, cell_m), placement)


def metres_in_unit(declared: float | None, own: pyproj.CRS | None, spec: LayerSpec, log: Log) -> float:
    if declared is None and own is not None and "foot" in own.axis_info[0].unit_name.lower():
        log.add(UNIT_ASSUMED, file=spec.path.name)
    return declared or 1.0


def _to_metres(z: Floats, raster: Raster, factor: float, cell_m: float, spec: LayerSpec, log: Log) -> None:
    scale, offset = raster.scale * factor, raster.offset * factor
    markers = [f"{marker:g}" for marker in blank_markers(z, cell_m, abs(scale))]
    impossible = set()
    for window in tiles(z.shape):
        metres = z[window].astype(float) * scale + offset
        beyond = (metres < limits.LOWEST_GROUND_M) | (metres > limits.HIGHEST_GROUND_M)
        impossible |= set(z[window][beyond][:1].tolist())
        z[window] = np.where(beyond, np.nan, metres)
    markers += [f"{marker:g}" for marker in sorted(impossible)[:3]]
    blank_smears(z, cell_m)
    if markers:
        log.add(NODATA_FOUND, file=spec.path.name, marker=", ".join(markers))


def _assumed_crs(raster: Raster, spec: LayerSpec, assumed: pyproj.CRS, log: Log) -> pyproj.CRS:
    west, width, _, north, _, height = raster.transform
    in_degrees = abs(width) < 0.01 and fits_degrees((west, north + height * raster.shape[0], west, north))
    if assumed.is_engineering:
        return assumed
    if assumed.is_geographic and not in_degrees:
        raise InputError(
            tell("{path}: it gives no CRS and is not in degrees. Assign its CRS to the file.", path=spec.path)
        )
    assumed = WGS84 if in_degrees and not assumed.is_geographic else assumed
    log.add(CRS_ASSUMED, file=spec.path.name, crs=assumed.name)
    return assumed


def _elsewhere(spec: LayerSpec, placement: Placement, raster: Raster, bounds: Bounds, own: pyproj.CRS) -> str:
    x, y = placement.to_points(np.array(raster.shape) / 2)[0]
    land_x, land_y = np.reshape(bounds, (2, 2)).mean(axis=0)
    return tell(
        "{path}: the DEM does not cover the land. Read as {crs}, it lies near x = {x:.0f}, y = {y:.0f}, and the land "
        "near x = {land_x:.0f}, y = {land_y:.0f}. Check that it is the right sheet, and that both files have the "
        "right CRS.",
        path=spec.path,
        crs=own.name,
        x=x,
        y=y,
        land_x=land_x,
        land_y=land_y,
    )
