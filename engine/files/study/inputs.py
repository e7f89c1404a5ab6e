"""The files that a study reads."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".hdr")
_WHOLE_BYTES = 2**30
_SAMPLE_BYTES, _SAMPLES = 2**20, 256


def input_files(inputs: Any) -> list[Path]:
    """Every file named anywhere in a study or among a step's values, with those that belong to it."""
    named = dict.fromkeys(_paths(inputs))
    return [file for path in named for file in (path, *_companions(path)) if file.is_file()]


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif is_dataclass(value):
        yield from _paths([getattr(value, item.name) for item in fields(value)])
    elif isinstance(value, Mapping):
        yield from _paths(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            if not isinstance(item, int | float | str):
                yield from _paths(item)


def _companions(path: Path) -> list[Path]:
    if path.suffix.lower() in (".toml", ".csv", ".xlsx", ".gpkg", ".geojson", ".inp") or not path.is_file():
        # Saved edits to a GeoPackage that QGIS holds open are in its write-ahead log.
        log = path.with_name(path.name + "-wal")
        return [log] if log.is_file() and log.stat().st_size else []
    return [beside for suffix in _COMPANIONS for beside in _either_case(path, suffix)]


def _either_case(path: Path, suffix: str) -> list[Path]:
    return [file for file in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if file.is_file()][:1]


def checksum(path: Path) -> str:
    """SHA-256. Of a file over 1 GiB, such as a national DEM, that of its size and 256 evenly spread MiB."""
    size = os.path.getsize(path)
    with open(path, "rb") as file:
        if size <= _WHOLE_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(str(size).encode())
        for sample in range(_SAMPLES):
            file.seek(sample * (size - _SAMPLE_BYTES) // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
        return f"sampled:{digest.hexdigest()}"
