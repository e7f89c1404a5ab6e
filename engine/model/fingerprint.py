"""A digest of what some values hold, to tell whether a stage is given the same as before."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from .ground import Ground


def fingerprint(*values: object) -> str:
    digest = hashlib.sha256()
    for chunk in _content(values):
        digest.update(len(chunk).to_bytes(8) + chunk)
    return digest.hexdigest()


def _content(value: Any) -> Iterator[bytes]:
    """What is not understood here shows its address, and so is never taken for something that came before."""
    yield type(value).__name__.encode()
    if isinstance(value, str | int | float | None):
        yield repr(value).encode()
    elif isinstance(value, PurePath):  # A study may be moved. What a file holds is given once it is read.
        yield value.name.encode()
    elif isinstance(value, Ground):
        yield from _content((value.z, value.cell_m, value.to_cells(np.array([[0.0, 0.0], [1e5, 1e6]]))))
    elif isinstance(value, pyproj.CRS):
        yield value.to_wkt().encode()
    elif isinstance(value, shapely.Geometry):
        yield value.wkb
    elif isinstance(value, pd.DataFrame):
        yield from _content({name: column.to_numpy() for name, column in value.items()} | {None: value.index.tolist()})
    elif isinstance(value, np.ndarray):
        yield from _array_content(value)
    elif isinstance(value, Mapping):
        yield from _content(list(value.items()))
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _content(item)
    elif is_dataclass(value) and not isinstance(value, type):
        yield from _content([getattr(value, item.name) for item in fields(value)])
    elif hasattr(value, "__dict__") and not callable(value):
        yield from _content(vars(value))
    else:
        yield repr(value).encode()


def _array_content(array: Any) -> Iterator[bytes]:
    yield f"{array.dtype}{array.shape}".encode()
    if array.dtype != object:
        yield hashlib.sha256(np.ascontiguousarray(array).view(np.uint8).data).digest()
    elif array.size and shapely.is_geometry(array).all():
        yield b"".join(shapely.to_wkb(array).ravel())
    else:
        yield repr(array.tolist()).encode() if all(map(np.isscalar, array.flat)) else b"".join(_content(array.tolist()))
