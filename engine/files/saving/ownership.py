"""Tells the files that Ardeusi wrote, and that nobody has changed since, from all others.

A folder of results has a record of its files' digests. A file that is written alone carries its own, as a seal.
"""

import hashlib
import json
import re
import sqlite3
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from enum import Enum
from pathlib import Path

from .package_sql import bears_one_date, package_digest, package_seal, seal_package

RECORD = ".ardeusi.json"
SUMMARY = "summary.json"
# A comment to EPANET, and beyond all that a TIFF's directory points to.
_SEAL_LINE = "\n; Ardeusi {}\n"
_SEAL_BYTES = len(_SEAL_LINE.format("")) + 64
_WRITING_SECONDS = 30
_SEALED_AT_THE_END = (".tif", ".tiff", ".inp")
# What release 0.1.0 put in its documents. A program that saves one again writes its own.
_FIRST_MARKS = {
    ".html": rb'name="generator" content="Ardeusi ',
    ".pdf": rb"/Creator \(Ardeusi ",
    ".dxf": rb"\A\s*0\s+SECTION\s+2\s+HEADER\s+9\s+\$ACADVER\s+1\s+AC1009\s+9\s+\$DWGCODEPAGE",
    ".inp": rb"the head that Ardeusi finds",
    ".csv": rb"",
    ".tif": rb"",
}


class Origin(Enum):
    OURS = "ours"
    CHANGED = "changed"
    UNKNOWN = "unknown"


def digest(path: Path) -> str:
    """A GeoPackage goes by its rows, since QGIS changes its bytes by merely opening it."""
    if path.suffix.lower() == ".gpkg":
        with suppress(sqlite3.Error):
            return package_digest(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def can_be_sealed(name: str) -> bool:
    return name.lower().endswith((".gpkg", *_SEALED_AT_THE_END))


def seal(path: Path) -> None:
    if path.suffix.lower() == ".gpkg":
        seal_package(path)
    else:
        line = _SEAL_LINE.format(digest(path)).encode()
        with path.open("ab") as file:
            file.write(line)


def read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_text("utf-8"))["ardeusi_wrote"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def write_record(path: Path, digests: Mapping[str, str]) -> None:
    path.write_bytes(json.dumps({"ardeusi_wrote": digests}, indent=1, sort_keys=True).encode() + b"\n")


def listed_by_summary(folder: Path) -> list[str]:
    """The files of the design in a folder. Another program's summary.json lists none of ours."""
    try:
        summary = json.loads((folder / SUMMARY).read_text("utf-8"))
        is_ours = {"format", "version", "zones", "totals"} <= summary.keys() and "design.gpkg" in summary["files"]
        return [name for name in summary["files"] if is_ours and name == Path(name).name]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []


def origin_of(folder: Path, name: str, record: Mapping[str, str]) -> Origin:
    path = folder / name
    if name in record and digest(path) == record[name]:
        return Origin.OURS
    with suppress(sqlite3.Error, ValueError, KeyError, zipfile.BadZipFile):
        if sealed := _by_seal(path):
            return sealed
        if name not in record and _is_from_first_release(folder, name):
            return Origin.OURS
    return Origin.CHANGED if name in record else Origin.UNKNOWN


def _by_seal(path: Path) -> Origin | None:
    if path.suffix.lower() == ".gpkg" and (sealed := package_seal(path)):
        return Origin.OURS if sealed == package_digest(path) else Origin.CHANGED
    if path.suffix.lower() in _SEALED_AT_THE_END:
        content = path.read_bytes()
        if content[-_SEAL_BYTES:] == _SEAL_LINE.format(hashlib.sha256(content[:-_SEAL_BYTES]).hexdigest()).encode():
            return Origin.OURS
    return None


def _is_from_first_release(folder: Path, name: str) -> bool:
    """It kept no digests, but wrote summary.json last. So its file is no newer than that, and bears its marks."""
    path, listed = folder / name, listed_by_summary(folder)
    if name in listed and path.stat().st_mtime_ns > (folder / SUMMARY).stat().st_mtime_ns:
        return False
    if path.suffix == ".gpkg":
        return bears_one_date(path)
    if name == "run.json" and listed:
        return bool(re.match(rb'\{\s+"fingerprint": "\w{64}",', path.read_bytes()))
    if name not in listed:
        return False
    if name == SUMMARY:
        text = path.read_text("utf-8")
        return text == json.dumps(json.loads(text), ensure_ascii=False, indent=1) + "\n"
    if path.suffix == ".xlsx":
        return _was_saved_once(path)
    content = path.read_bytes()
    has_additions = path.suffix == ".pdf" and content.count(b"%%EOF") > 1
    return path.suffix in _FIRST_MARKS and bool(re.search(_FIRST_MARKS[path.suffix], content)) and not has_additions


def _was_saved_once(workbook: Path) -> bool:
    with zipfile.ZipFile(workbook) as archive:
        about = archive.read("docProps/core.xml") + archive.read("docProps/app.xml")
    created, modified = (datetime.fromisoformat(time.decode()) for time in re.findall(rb'W3CDTF">([^<]+)', about))
    return b">Ardeusi<" in about and b"Openpyxl" in about and (modified - created).total_seconds() <= _WRITING_SECONDS
