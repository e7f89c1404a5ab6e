"""Layers as a GeoPackage, in the declared schema."""

import re
import sqlite3
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from ...core.errors import InputError
from ...core.language import tell
from ...core.version import DESIGN_FORMAT
from ...model.schema import LAYERS
from ..datasets import gdal_option, readable
from ..numbers import column_numbers
from .package_sql import NO_DATE, contents

_FORMAT_KEY = "ARDEUSI_FORMAT"
# The file is a draft until it is whole, and is then flushed once.
_UNSYNCED = ("OGR_SQLITE_PRAGMA", "synchronous=OFF,journal_mode=MEMORY")
# In features. Every spatial index slows each later opening of the file, and fewer are scanned in no time.
_WORTH_AN_INDEX = 1000
_RESERVED = ("fid", "geom")


def conformed(name: str, frame: pd.DataFrame | None, crs: pyproj.CRS | None) -> pd.DataFrame:
    """A layer with all of its declared fields, typed and in order, followed by the user's own."""
    layer = LAYERS[name]
    frame = pd.DataFrame() if frame is None else frame
    given, blanks = dict(pd.DataFrame(frame).items()), _blanks(len(frame))
    columns = {
        field.name: _typed(given[field.name], field.type) if field.name in given else blanks[field.type]
        for field in layer.fields
    }
    own = {name: values.array for name, values in given.items() if name not in columns and name != "geometry"}
    if layer.geometry is None:
        return pd.DataFrame(columns | own)
    shapes = np.array(frame["geometry"] if len(frame) else [], dtype=object)
    if layer.geometry == "MultiPolygon":
        single = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
        if single.any():
            shapes[single] = shapely.multipolygons(shapes[single, None])
    return gpd.GeoDataFrame(columns | own | {"geometry": gpd.array.from_shapely(shapes, crs=crs)}, geometry="geometry")


@lru_cache(maxsize=16)
def _blanks(length: int) -> dict[type, Any]:
    """Most fields of most layers are blank, and a data frame copies its columns."""
    return {kind: _typed(pd.Series(np.full(length, np.nan)), kind) for kind in (str, float, int, bool)}


def _typed(values: pd.Series, kind: type) -> Any:
    """As an array."""
    if values.dtype == kind and kind in (float, bool):
        return values.to_numpy()
    if kind is str:
        texts = values.to_numpy(dtype=object, na_value="")
        return texts if pd.api.types.infer_dtype(texts) == "string" else np.array(list(map(str, texts)), dtype=object)
    is_numeric = pd.api.types.is_numeric_dtype(values)
    numbers = np.asarray(values.to_numpy(float, na_value=np.nan) if is_numeric else column_numbers(values))
    if kind is bool:
        return np.nan_to_num(numbers) != 0
    return pd.array(numbers.round(), dtype="Int64") if kind is int else numbers


def write_package(path: Path, layers: Mapping[str, pd.DataFrame]) -> None:
    with warnings.catch_warnings(), gdal_option("OGR_CURRENT_DATE", NO_DATE), gdal_option(*_UNSYNCED), _quickly():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        for number, (name, frame) in enumerate(layers.items()):
            kind = LAYERS[name].geometry if name in LAYERS and frame.empty else None
            pyogrio.write_dataframe(
                _storable(frame),
                path,
                layer=name,
                driver="GPKG",
                geometry_type=kind,
                # On the dataset, it would make GDAL leave an .aux.xml beside the file at every reading.
                layer_metadata={_FORMAT_KEY: str(DESIGN_FORMAT)} if name == "plots" or not number else None,
                layer_options={"SPATIAL_INDEX": "YES" if len(frame) >= _WORTH_AN_INDEX else "NO"},
                # QGIS 3.22 warns about later versions.
                dataset_options={"VERSION": "1.2"},
            )


def _quickly() -> AbstractContextManager[None]:
    """GDAL opens the file anew for each layer, and would load SpatiaLite's functions every time."""
    return gdal_option("SPATIALITE_LOAD", "NO")


def _storable(frame: pd.DataFrame) -> pd.DataFrame:
    """A GeoPackage ignores the letter case of field names, and keeps two names for itself."""
    taken, names = set(_RESERVED), {}
    for column in frame.columns:
        name, count = str(column), 0
        while name.casefold() in taken:
            count += 1
            name = f"{str(column)[:8]}_{count}"
        taken.add(name.casefold())
        names[column] = name
    return frame if list(names) == list(names.values()) else frame.rename(columns=names)


def read_package(path: Path, names: Collection[str] = tuple(LAYERS)) -> dict[str, pd.DataFrame]:
    """Declared layers. One that the file lacks, being newer than it, comes back empty."""
    frames = read_stored(path, names)
    crs = next((frame.crs for frame in frames.values() if hasattr(frame, "crs")), None)
    return {name: conformed(name, frames.get(name), crs) for name in names}


def read_stored(path: Path, names: Collection[str]) -> dict[str, pd.DataFrame]:
    """Those of the named layers that have features, not yet `conformed`."""
    with _opened(path) as (dataset, filled):
        return {name: pyogrio.read_dataframe(dataset, layer=name) for name in names if name in filled}


def layers_of_design(path: Path) -> list[str]:
    """Those that have features."""
    with _opened(path) as (_, filled):
        return filled


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Path, list[str]]]:
    """GDAL's name for the file, and its declared layers that have features.

    Refuses a file that is no design, or one of a later format.
    """
    no_design = tell("{path} is not a design: it has no readable 'plots' layer. Name a design.gpkg.", path=path)
    try:
        with readable(path, None) as dataset, _quickly():
            has_rows, metadata = contents(dataset.path)
            if "plots" not in has_rows:
                raise InputError(no_design)
            check_format(max(map(int, re.findall(rf'"{_FORMAT_KEY}">(\d+)', metadata)), default=1), path)
            yield dataset.path, [name for name, filled in has_rows.items() if filled and name in LAYERS]
    except (sqlite3.Error, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        raise InputError(no_design) from None


def check_format(version: int, path: Path) -> None:
    if version > DESIGN_FORMAT:
        raise InputError(
            tell(
                "{path} has format {version}, and this release reads {newest}. Update Ardeusi.",
                path=path,
                version=version,
                newest=DESIGN_FORMAT,
            )
        )
