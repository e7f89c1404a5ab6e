"""Reads a site's layers into one CRS that measures true metres, and tells of all their faults at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ...core.arrays import Floats, Geometries
from ...core.errors import InputError, Problems
from ...core.language import tell
from ...core.log import Check, Log
from ...files import limits, shapes
from ...files.crs import (
    DECIMALS,
    LOCAL_METRES,
    WGS84,
    design_crs,
    fits_degrees,
    looks_like_degrees,
    parse_crs,
    transformer,
)
from ...files.shapes import Kind
from ...files.vectors import clean_layer, field_among, named, read_features
from ...model.context import Site
from ...model.ground import Ground
from ...model.memory import Memory
from ...model.study import LandSpec, LayerSpec, PointSpec, TerrainSpec
from ..terrain.files import open_terrain
from ..terrain.load import load_ground
from .centre_lines import centre_lines
from .parcels import canonical, tidy_parcels
from .sources import distance_to, locate, place_source

__all__ = ["choose_crs", "load_site", "place_source", "step_site", "step_terrain"]

CRS_CHANGED = Check(
    "design CRS",
    "note",
    "{given} does not measure true metres here, so the design is in {crs}.",
    "To design in another CRS, set crs to a local projected one.",
)
NO_CRS = Check(
    "no CRS",
    "warning",
    "No file gives a CRS, so all coordinates were taken to be metres on one grid.",
    "Set crs, so that the design can be placed on a map.",
)
FAR_LAYER = Check(
    "layer far from the land",
    "warning",
    "Nothing in {file} lies within {limit:.0f} m of the land, so it has no bearing on the design.",
    "Check that it is the right file, and that it has the right CRS.",
)

_FAR_M = 5000.0
_CONTEXT: dict[str, Kind] = {"streams": "lines", "roads": "lines", "obstacles": "polygons"}


def load_site(
    terrain: TerrainSpec,
    land: LandSpec,
    crs: str | None,
    points: Sequence[PointSpec],
    log: Log,
    areas: Sequence[LayerSpec | None] = (),
) -> Site:
    """`points` are where ground is needed besides the parcels. If every zone has one of `areas`, only they are read."""
    return _read(terrain, land, crs, points, log, "polygons", True, areas)


def step_site(
    values: Mapping[str, Any],
    layer: LayerSpec,
    log: Log,
    *,
    kind: Kind = "polygons",
    tidy: bool = False,
    points: Sequence[PointSpec] = (),
) -> Site:
    """The site of a single step, from whichever of the terrain, land, `source` and `crs` parameters it has.

    `site.parcels` is `layer` with its rows and attributes as they are, unless `tidy` treats it as a study's parcels.
    Without terrain the ground is level, at 0.
    """
    land = LandSpec(layer, *(values.get(name) for name in _CONTEXT))
    points = [*points, *filter(None, [values.get("source")])]
    return _read(step_terrain(values), land, values.get("crs"), points, log, kind, tidy, ())


def step_terrain(values: Mapping[str, Any]) -> TerrainSpec:
    contours, spots = (
        spec and replace(spec, elevation=values.get(field) or spec.elevation)
        for spec, field in ((values.get("contours"), "elevation"), (values.get("spot_heights"), "spot_elevation"))
    )
    dem = values.get("dem")
    dem = dem if dem is None or isinstance(dem, LayerSpec) else LayerSpec(dem, key="--dem")
    return TerrainSpec(dem, contours, spots, values.get("height_unit"), values.get("cell_m"), values.get("axis_order"))


def choose_crs(
    crs: str | None, features: gpd.GeoDataFrame, others: Sequence[pyproj.CRS | None], log: Log
) -> tuple[pyproj.CRS, pyproj.CRS]:
    """The CRS of coordinates that carry none, and that of the design. `others` are those of the other files."""
    if features.geometry.isna().all():
        return LOCAL_METRES, LOCAL_METRES  # cleaning the layer will refuse it
    bounds = features.total_bounds
    fitting = [other for other in others if other and (fits_degrees(bounds) or not other.is_geographic)]
    own = features.crs or (WGS84 if looks_like_degrees(bounds) else None)
    given = parse_crs(crs) if crs else own or next(iter(fitting), None)
    if given is None:
        if any(others):
            raise InputError(
                tell("The land gives no CRS, and the other files are in degrees. Set crs to the land's CRS."),
                key="crs",
            )
        log.add(NO_CRS)
        return LOCAL_METRES, LOCAL_METRES
    move = transformer(own or given, given)
    chosen = design_crs(given, move.transform_bounds(*bounds) if move else bounds)
    if chosen != given:
        log.add(CRS_CHANGED, given=given.name, crs=chosen.name)
    return given, chosen


def _read(
    terrain: TerrainSpec,
    land: LandSpec,
    crs_text: str | None,
    points: Sequence[PointSpec],
    log: Log,
    kind: Kind,
    tidy: bool,
    areas: Sequence[LayerSpec | None],
) -> Site:
    problems, raw, files = Problems(), {}, None
    for name, its_kind in ({"parcels": kind} | _CONTEXT).items():
        with problems.collecting(key=f"land.{name}"):
            if spec := getattr(land, name):
                raw[name] = read_features(spec, its_kind)
    with problems.collecting():
        files = open_terrain(terrain, raw.get("parcels"), crs_text)
    with problems.collecting():
        parse_crs(crs_text or WGS84)
    if problems.found or files is None:
        raise InputError(*problems.found)

    given, crs = choose_crs(crs_text, raw["parcels"], [files.crs, *(frame.crs for frame in raw.values())], log)
    context, parcels = {}, gpd.GeoDataFrame()
    with problems.collecting(key="land.parcels"):
        parcels = clean_layer(raw["parcels"], land.parcels, kind, log, assumed_crs=given, crs=crs)
    for name in _CONTEXT:
        with problems.collecting(key=f"land.{name}"):
            if name in raw and (len(raw[name]) or getattr(land, name).where):
                context[name] = _context(raw[name], getattr(land, name), _CONTEXT[name], given, crs, log)
    problems.raise_if_any()
    log.progress(0.3)
    if tidy:
        parcels = _within(_numbered(parcels), areas, given, crs)
        parcels = tidy_parcels(parcels, context.get("obstacles", shapely.MultiPolygon()), log)
        if parcels.empty:
            raise InputError(
                tell("{layer}: obstacles cover every parcel. Check both layers' filters.", layer=named(land.parcels)),
                key="land.obstacles",
            )
        _refuse_strays(parcels, land.parcels)

    works = parcels.geometry.to_numpy()
    for name, geometry in context.items():
        if shapely.distance(shapely.box(*parcels.total_bounds), geometry) > _FAR_M:
            log.add(FAR_LAYER, file=getattr(land, name).path.name, limit=_FAR_M)
    if not (terrain.dem or terrain.contours or terrain.spot_heights):
        return Site(crs, Ground(np.zeros((2, 2)), _anywhere, 10.0), parcels, input_crs=given, **context)
    places = [locate(point, given, crs) for point in points]
    places = [xy for xy in places if distance_to(xy, works) <= limits.FARTHEST_SOURCE_M]
    near = [shapely.Point(xy) for xy in places if files.may_cover(xy, crs, given)]
    ground, built = load_ground(files, np.array([*works, *near], dtype=object), crs, given, log.part(0.4, 1))
    ground = Memory("ground").recall(ground, lambda: ground)  # Remembered plots then all hold one copy.
    return Site(crs, ground, parcels, input_crs=given, built_ground=built, **context)


def _anywhere(xy: Floats) -> Floats:
    return np.full((2, len(xy)), 0.5)


def _numbered(parcels: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`parcel_id` counts the features from 1. A field of the user's by that name stays as `own_id`."""
    own = [column for column in parcels.columns if str(column).casefold() == "parcel_id"]
    spare = "own_id_" if field_among(parcels, ["own_id"]) else "own_id"
    parcels = parcels.rename(columns=dict.fromkeys(own[:1], spare))
    parcels.insert(0, "parcel_id", np.arange(1, len(parcels) + 1))
    return parcels


def _within(
    parcels: gpd.GeoDataFrame, areas: Sequence[LayerSpec | None], given: pyproj.CRS, crs: pyproj.CRS
) -> gpd.GeoDataFrame:
    """The parcels near the zones. Faults of the outlines are left for the zoning to tell."""
    outlines: list[shapely.Geometry] = []
    for area in areas:
        if area is None:
            return parcels
        try:
            frame = read_features(area, "polygons")
            outlines += list(clean_layer(frame, area, "polygons", Log(), assumed_crs=given, crs=crs).geometry)
        except InputError:
            return parcels
    near = np.unique(parcels.sindex.query(shapely.envelope(np.array(outlines, dtype=object)))[1])
    return parcels.iloc[near] if len(near) else parcels


def _context(
    features: gpd.GeoDataFrame, spec: LayerSpec, kind: Kind, given: pyproj.CRS, crs: pyproj.CRS, log: Log
) -> shapely.Geometry:
    def cleaned(frame: gpd.GeoDataFrame, kind: Kind) -> Geometries:
        return clean_layer(frame, spec, kind, log, assumed_crs=given, crs=crs).geometry.to_numpy()

    if kind == "polygons":
        merged = shapely.union_all(canonical(cleaned(features, kind)))
        return shapely.normalize(shapely.multipolygons(shapely.get_parts(merged)))
    parts = gpd.GeoDataFrame(geometry=shapes.single_parts(features.geometry.to_numpy())[0], crs=features.crs)
    dimensions = shapely.get_dimensions(parts.geometry.to_numpy())
    is_band = dimensions == 2
    lines = []
    if is_band.any():
        bands = cleaned(parts[is_band], "polygons")
        lines += list(Memory("centre lines").recall(bands, lambda: centre_lines(canonical(bands))))
    if not lines or (dimensions == 1).any():
        lines += list(shapes.rounded(cleaned(parts[~is_band], "lines"), DECIMALS))
    return shapely.MultiLineString(lines)


def _refuse_strays(parcels: gpd.GeoDataFrame, spec: LayerSpec) -> None:
    corners = parcels.bounds.to_numpy()[:, :2]
    distance_m = np.hypot(*(corners - np.percentile(corners, 50, axis=0, method="higher")).T)
    if distance_m.max() > limits.FARTHEST_PARCEL_M:
        x, y = corners[distance_m.argmax()]
        raise InputError(
            tell(
                "{layer}: the parcel at x = {x:.0f}, y = {y:.0f} lies {distance:.0f} km from the others. Delete "
                "it, or choose the scheme's land with a filter or each zone's `area`.",
                layer=named(spec),
                x=x,
                y=y,
                distance=distance_m.max() / 1000,
            ),
            key="land.parcels",
        )
