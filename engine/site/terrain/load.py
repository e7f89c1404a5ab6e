"""The ground under a scheme, from a DEM, from contours, or from a DEM whose gaps the contours fill."""

from functools import partial

import numpy as np
import pyproj
import shapely
from scipy.spatial import KDTree

from ...core.arrays import Bounds, Floats, Geometries, Ints
from ...core.errors import InputError
from ...core.language import tell
from ...core.log import Check, Log
from ...files import limits
from ...files.shapes import hull_of
from ...files.vectors import named
from ...model.ground import Grid, Ground, points_inside
from ...model.memory import Memory
from ...model.study import LayerSpec
from .contours import overview
from .dem import Dem, read_dem
from .files import TerrainFiles, read_survey
from .gaps import edge_cells, extend_rim, fill_small_holes, tiles
from .surface import Surface, build_surface
from .survey import Survey

HOLE_FILLED = Check(
    "nodata filled",
    "warning",
    "{file}: a hole of {value:.0f} m² without heights was filled from the ground around it.",
    "Survey the ground there before building on it.",
)
HOLES_FILLED = Check(
    "nodata filled",
    "warning",
    "{file}: {count:.0f} small holes without heights, {value:.0f} m² in all, were filled from the ground around them.",
    "Survey the ground there before building on it.",
)
EXTRAPOLATED = Check(
    "ground extrapolated",
    "warning",
    "Part of the scheme lies just beyond the heights in {file}, so the ground there was extrapolated.",
    "Survey the ground there, or give terrain that covers the whole scheme.",
)
SPARSE = Check(
    "few heights",
    "warning",
    "Part of the scheme lies {value:.0f} m from the nearest height in {file}, so its ground is a guess.",
    "Add spot heights there, or the missing contours.",
)
TOO_FLAT = Check(
    "too flat for contours",
    "warning",
    "{value:.0f} % of the land is too flat for the {limit:g} m contours of {file} to show its slope, so the levels of "
    "canals and drains there are a guess.",
    "Add spot heights there, or give a DEM.",
)
GAPS_FROM_CONTOURS = Check(
    "DEM gaps filled from contours",
    "note",
    "{file} has no heights under part of the scheme, so the ground there was built from the contours.",
    "Check that both use the same height datum: where they meet, they differ by {value:.2f} m on average.",
)

# Room for routes that leave the land's bounds to pass an obstacle or follow a contour.
_DEM_MARGIN_M, _SURVEY_MARGIN_M = 1000.0, 400.0
_SEAM_M = 50.0
_SPARSE_SPACINGS = 5.0
# Land is too flat where its contours would lie this far apart and no height is this near. So much of it is told.
_FLAT_SPACING_M, _FLAT_NEAR_M, _FLAT_SHARE = 500.0, 100.0, 0.2
_HOLES_LISTED, _SPECK_CELLS = 10, 4


def load_ground(
    files: TerrainFiles, works: Geometries, crs: pyproj.CRS, assumed_crs: pyproj.CRS, log: Log
) -> tuple[Ground, Grid | None]:
    """The ground under and around `works`, the land and sources; and as a grid, if contours gave any of it."""
    spec, bounds = files.spec, _around(works, _SURVEY_MARGIN_M)
    if spec.dem is None:
        survey = read_survey(files, crs, assumed_crs, log)
        built = _surface(survey, bounds, spec.cell_m, log)
        _require_heights(Ground.from_grid(built.grid), works, survey.spec)
        _report_guesses(built, works, survey.spec.path.name, log)
        return Ground.from_grid(built.grid), built.grid

    has_survey, patched = bool(spec.contours or spec.spot_heights), False
    dem = read_dem(spec.dem, _around(works, _DEM_MARGIN_M), crs, assumed_crs, spec.height_unit, log, has_survey)
    ground, name = dem.ground, spec.dem.path.name
    _report_holes(dem, fill_small_holes(ground.z, ground.cell_m), works, name, log)
    if has_survey and _has_gaps(ground, works):
        built = _surface(read_survey(files, crs, assumed_crs, log), bounds, spec.cell_m, log)
        patched = _patch(dem, Ground.from_grid(built.grid), name, log)
    _report_rim(dem, extend_rim(ground.z), works, name, log)
    _require_heights(ground, works, spec.dem)
    return ground, overview(ground, bounds, limits.BUILT_CELLS.most) if patched else None


def _surface(survey: Survey, bounds: Bounds, cell_m: float | None, log: Log) -> Surface:
    given = survey, bounds, cell_m
    return Memory("surface").recall_with_findings(given, log, partial(build_surface, *given))


def _require_heights(ground: Ground, works: Geometries, spec: LayerSpec) -> None:
    if not np.isfinite(ground.at(_probes(works))).any():
        raise InputError(
            tell(
                "{layer}: there are no heights under the land. Check that it is the right sheet, that both "
                "files have the right CRS, and that its heights lie between {low:.0f} and "
                "{high:.0f} m.",
                layer=named(spec),
                low=limits.LOWEST_GROUND_M,
                high=limits.HIGHEST_GROUND_M,
            )
        )


def _report_rim(dem: Dem, cells: Ints, works: Geometries, name: str, log: Log) -> None:
    rim = shapely.points(dem.placement.to_points(cells))
    tree, thin = shapely.STRtree(rim), shapely.get_dimensions(works) < 2
    touched = np.r_[
        tree.query(works[~thin], predicate="intersects")[1],
        tree.query(works[thin], predicate="dwithin", distance=0.5 * dem.ground.cell_m)[1],
    ]
    if len(touched):
        log.add(EXTRAPOLATED, rim[touched.min()], file=name)


def _around(works: Geometries, margin_m: float) -> Bounds:
    west, south, east, north = shapely.total_bounds(works)
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def _probes(works: Geometries) -> Floats:
    return shapely.get_coordinates(np.r_[works, shapely.point_on_surface(works)])


def _has_gaps(ground: Ground, works: Geometries) -> bool:
    hull = hull_of(works)
    xy = np.r_[_probes(works), points_inside(hull, 200_000)] if hull.area else _probes(works)
    return bool(np.isnan(ground.at(xy)).any())


def _report_holes(dem: Dem, holes: list[Ints], works: Geometries, name: str, log: Log) -> None:
    """One finding for each of the largest holes within the scheme, and one for all the rest."""
    if not holes:
        return
    middles = dem.placement.to_points([hole.mean(axis=0) for hole in holes])
    areas = np.array([len(hole) for hole in holes]) * dem.ground.cell_m**2
    near = np.flatnonzero(shapely.contains_xy(hull_of(works).buffer(100), middles))
    near = near[np.argsort(-areas[near], kind="stable")]
    listed = min(sum(len(holes[hole]) > _SPECK_CELLS for hole in near), _HOLES_LISTED)
    for group in filter(len, np.split(near, range(1, listed + 1))):
        check = HOLE_FILLED if len(group) == 1 else HOLES_FILLED
        log.add(check, middles[group[0]], file=name, count=len(group), value=areas[group].sum())


def _report_guesses(built: Surface, works: Geometries, name: str, log: Log) -> None:
    beyond = works[~shapely.covers(built.surveyed.buffer(2 * built.grid.cell_m), works)]
    if len(beyond):
        log.add(EXTRAPOLATED, shapely.difference(beyond[0], built.surveyed), file=name)
    xy = _probes(works)
    distance = KDTree(built.known_xy).query(xy)[0]
    distance[~shapely.contains_xy(built.surveyed, xy)] = 0
    if distance.max() > _SPARSE_SPACINGS * built.spacing_m:
        log.add(SPARSE, xy[distance.argmax()], file=name, value=distance.max())
    _report_plain(built, works, name, log)


def _report_plain(built: Surface, works: Geometries, name: str, log: Log) -> None:
    xy = points_inside(hull_of(works), 20_000)
    xy = xy[np.unique(shapely.STRtree(works).query(shapely.points(xy), "intersects")[0])]
    if not len(xy) or np.isinf(built.interval_m):
        return
    ground, step = Ground.from_grid(built.grid), built.grid.cell_m
    slope = np.hypot(*(ground.at(xy + way) - ground.at(xy - way) for way in step * np.eye(2))) / (2 * step)
    distance = KDTree(built.known_xy).query(xy)[0] * (slope * _FLAT_SPACING_M < built.interval_m)
    if (share := np.mean(distance > _FLAT_NEAR_M)) > _FLAT_SHARE:
        log.add(TOO_FLAT, xy[distance.argmax()], file=name, value=100 * share, limit=round(built.interval_m, 2))


def _patch(dem: Dem, surface: Ground, name: str, log: Log) -> bool:
    """Fill the DEM's gaps from another surface, eased to meet the DEM so that the seam is not a step."""
    z = dem.ground.z
    seam = edge_cells(z, known=True)
    seam_xy = dem.placement.to_points(seam)
    steps = z[seam[:, 0], seam[:, 1]] - surface.at(seam_xy)
    seam_xy, steps = seam_xy[np.isfinite(steps)], steps[np.isfinite(steps)]
    tree, patched = KDTree(seam_xy), False
    for window in tiles(z.shape):
        blank = np.isnan(z[window])
        xy = dem.placement.to_points(np.argwhere(blank) + np.array([window[0].start, window[1].start]))
        heights = surface.at(xy)
        built = np.isfinite(heights)
        distance, nearest = tree.query(xy[built], distance_upper_bound=_SEAM_M)
        heights[built] += np.r_[steps, 0][nearest] * np.clip(1 - distance / _SEAM_M, 0, 1)
        z[window][blank] = heights
        patched |= bool(built.any())
    if patched:
        log.add(GAPS_FROM_CONTOURS, file=name, value=float(np.abs(steps).mean()) if len(steps) else 0.0)
    return patched
