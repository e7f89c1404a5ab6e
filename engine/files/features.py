"""The features of a vector file in any format that GDAL reads, just as the file has them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyogrio.errors
import shapely

from ..core.arrays import Geometries
from ..core.errors import InputError, suggest
from ..core.language import tell
from ..model.study import LayerSpec
from . import limits
from .crs import (
    file_crs,
    fits_degrees,
    height_factor,
)
from .datasets import Dataset, gdal_option, readable
from .shapes import Kind

_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError)
_GEOMETRY_WORDS = {"points": "Point", "lines": "Line", "polygons": "Polygon"}
_KML_DISPLAY_FIELDS = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder")


def named(spec: LayerSpec) -> str:
    """How a message begins that is about a layer."""
    return f"{spec.key} ({spec.path})" if spec.key else str(spec.path)


@contextmanager
def keyed_faults(spec: LayerSpec) -> Iterator[None]:
    """Add the layer's key to faults that name only its file."""
    try:
        yield
    except InputError as error:
        path, name = str(spec.path), named(spec)
        problems = (problem if name in problem else problem.replace(path, name, 1) for problem in error.problems)
        raise InputError(*problems) from None


def read_features(spec: LayerSpec, kind: Kind | None = None) -> gpd.GeoDataFrame:
    """The features as they are in the file, perhaps none. `kind` only helps to choose among a file's layers.

    `attrs["height_factor"]` is the metres in a unit of height, where the file's CRS says.
    """
    try:
        with keyed_faults(spec), readable(spec.path, spec.layer) as dataset, warnings.catch_warnings(action="ignore"):
            names = _layer_names(dataset, spec, kind)
            is_drawing = dataset.path.suffix.lower() == ".dxf"
            frames = [_drawn(dataset, spec)] if is_drawing else [_features(dataset, layer, spec) for layer in names]
    except _GDAL_ERRORS as error:
        reason = str(error).split(";")[0].replace(f"'{spec.path}'", "it is").strip(". ")
        raise InputError(
            tell(
                "{layer}: cannot be read as a vector layer ({reason}). Save it as GeoPackage, shapefile, "
                "GeoJSON, KML or DXF.",
                layer=named(spec),
                reason=reason,
            )
        ) from None
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _layer_names(dataset: Dataset, spec: LayerSpec, kind: Kind | None) -> list[str]:
    if dataset.layer and dataset.path.suffix.lower() == ".gpkg":  # Listing its layers would open every one.
        with suppress(*_GDAL_ERRORS):
            if (about := pyogrio.read_info(dataset.path, layer=dataset.layer))["geometry_type"]:
                return [about["layer_name"]]
    types = {str(name): geometry for name, geometry in pyogrio.list_layers(dataset.path) if geometry}
    if not types:
        raise InputError(tell("{path}: it holds no geometry. Give a layer that can be drawn on a map.", path=spec.path))
    if dataset.path.suffix.lower() == ".dxf":
        return list(types)
    if dataset.layer:
        matches = [name for name in types if name.casefold() == dataset.layer.casefold()]
        if not matches:
            raise InputError(
                tell(
                    "{path}: there is no layer '{layer}'. {hint}",
                    path=spec.path,
                    layer=dataset.layer,
                    hint=suggest(dataset.layer, types),
                )
            )
        return matches[:1]
    if len(types) == 1 or dataset.path.suffix.lower() == ".kml":  # each folder of a KML is a layer
        return list(types)
    fitting = [name for name, geometry in types.items() if kind and _GEOMETRY_WORDS[kind] in geometry]
    if len(fitting) != 1:
        raise InputError(
            tell(
                "{path}: it holds several layers. Name one with `layer`: {names}.",
                path=spec.path,
                names=", ".join(fitting or types),
            )
        )
    return fitting


def _features(dataset: Dataset, layer: str, spec: LayerSpec) -> gpd.GeoDataFrame:
    options = {"layer": layer, "encoding": dataset.encoding}
    if not spec.where and dataset.path.suffix.lower() in (".shp", ".gpkg", ".fgb"):  # the header holds the count
        limits.FEATURES.check(pyogrio.read_info(dataset.path, **options)["features"], str(spec.path))
    try:
        about, _, shapes_wkb, columns = pyogrio.raw.read(
            dataset.path, where=spec.where or None, datetime_as_string=True, **options
        )
    except (ValueError, *_GDAL_ERRORS):
        if not spec.where:
            raise
        fields = ", ".join(pyogrio.read_info(dataset.path, **options)["fields"]) or "-"
        raise InputError(
            tell(
                '{path}: the filter "{where}" cannot be used. Put text in single quotes, and check the '
                "names; the fields are: {fields}.",
                path=spec.path,
                where=spec.where,
                fields=fields,
            )
        ) from None
    limits.FEATURES.check(len(shapes_wkb), str(spec.path))
    table = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)), index=range(len(shapes_wkb)))
    if dataset.path.suffix.lower() == ".kml":
        table = table.drop(columns=[*_KML_DISPLAY_FIELDS, "icon"], errors="ignore").dropna(axis=1, how="all")
    frame = gpd.GeoDataFrame(table.rename(columns={"geometry": "geometry_"}), geometry=_geometries(shapes_wkb))
    if "PaperSpace" in frame:  # A drawing's sheets, with their frames and title blocks, are not on the ground.
        frame = frame[frame["PaperSpace"] != 1].reset_index(drop=True)
    crs = file_crs(about["crs"])
    # GDAL takes any GeoJSON without a CRS to be in degrees, whatever its coordinates.
    if crs and crs.is_geographic and shapely.is_geometry(frame.geometry.to_numpy()).any():
        crs = crs if fits_degrees(frame.total_bounds) else None
    frame = frame.set_crs(crs) if crs else frame
    frame.attrs["height_factor"] = height_factor(about["crs"])
    return frame


def _geometries(shapes_wkb: Geometries) -> Geometries:
    try:
        geometries = shapely.from_wkb(shapes_wkb, on_invalid="fix")  # closes unclosed rings, from shapely 2.1
    except (ValueError, shapely.errors.ShapelyError):
        geometries = shapely.from_wkb(shapes_wkb, on_invalid="ignore")
    xy, owners = shapely.get_coordinates(geometries, return_index=True)
    geometries[owners[~(np.abs(xy) < limits.LARGEST_COORDINATE).all(axis=1)]] = None
    geometries[shapely.is_empty(geometries)] = None
    return geometries


def _drawn(dataset: Dataset, spec: LayerSpec) -> gpd.GeoDataFrame:
    """GDAL gives a drawing as one layer, `entities`, with the CAD layer in a field.

    What lies in a block is on a layer of its own. If the named layer has nothing so, whole blocks may be on it.
    """
    known: list[str] = []
    for merged in ("FALSE", "TRUE"):
        with gdal_option("DXF_MERGE_BLOCK_GEOMETRIES", merged):
            frame = _features(dataset, "entities", spec)
        if dataset.layer in (None, "entities"):
            return frame
        known += frame["Layer"].unique().tolist()
        if (chosen := frame["Layer"].str.casefold() == str(dataset.layer).casefold()).any():
            return frame[chosen].reset_index(drop=True)
    hint = suggest(str(dataset.layer), known)
    raise InputError(
        tell("{path}: there is no layer '{layer}'. {hint}", path=spec.path, layer=dataset.layer, hint=hint)
    )
