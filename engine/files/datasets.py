"""Gets a vector file into a state that GDAL reads rightly. Anything that needs mending is mended in a copy."""

import re
import shutil
import struct
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pyogrio

from ..core.errors import InputError, suggest
from ..core.language import tell
from . import limits
from .offline import require_local
from .text import guess_code_page, is_mostly_utf8, read_text, require_file

_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".dxf", ".gml", ".fgb", ".tab")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# pyogrio takes a path with one of these for a URL or an archive, and opens something else.
_URL_SIGNS = re.compile("[!#?;]")
# GDAL would otherwise leave files beside an input, and fetch the schema that a GML file names.
_SWITCHED_OFF = ("GDAL_PAM_ENABLED", "CPL_VSIL_GZIP_WRITE_PROPERTIES", "GML_DOWNLOAD_WFS_SCHEMA", "GML_DOWNLOAD_SCHEMA")
# In GeoJSON of 2008, a CRS may be the address of its definition, which GDAL would fetch.
_LINKED_CRS = re.compile(r'"crs"\s*:\s*\{[^{}]*\{[^{}]*"(?:href|url)"[^{}]*\}[^{}]*\}', re.IGNORECASE)
_SAMPLE_BYTES = 1_000_000
# Writers put these language bytes in a .dbf whatever its text is in.
_UNRELIABLE_LANGUAGES = (0x00, 0x57)


@dataclass(frozen=True)
class Dataset:
    path: Path
    layer: str | None = None
    encoding: str | None = None


@contextmanager
def gdal_option(name: str, value: str) -> Iterator[None]:
    usual = pyogrio.get_gdal_config_option(name)
    pyogrio.set_gdal_config_options({name: value})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({name: usual})


@contextmanager
def readable(path: Path, layer: str | None) -> Iterator[Dataset]:
    require_file(path)
    with tempfile.TemporaryDirectory(prefix="ardeusi-") as scratch, ExitStack() as options:
        for name in _SWITCHED_OFF:
            options.enter_context(gdal_option(name, "NO"))
        try:
            dataset = _prepared(path, layer, Path(scratch))
        except (OSError, zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
            raise InputError(
                tell("{path}: cannot be read ({reason}). Export the layer again.", path=path, reason=error)
            ) from None
        yield dataset


def _prepared(path: Path, layer: str | None, scratch: Path) -> Dataset:
    if path.suffix.lower() in (".zip", ".kmz"):
        path, layer = _unpacked(path, layer, scratch / "unpacked")
    require_local(path)
    if path.suffix.lower() in (".gml", ".xml") or path.name.lower().endswith(".gml.gz"):
        return Dataset(_without_cached_schema(path, scratch), layer)
    if path.suffix.lower() == ".shp":
        return _shapefile(path, scratch)
    if path.suffix.lower() in (".geojson", ".json"):
        return Dataset(_in_utf8(path, scratch), layer)
    if _URL_SIGNS.search(str(path)):
        for part in path.parent.iterdir():  # such as a GeoPackage's write-ahead log
            if part.stem == path.stem and part.is_file():
                shutil.copyfile(part, scratch / f"layer{part.suffix}")
        return Dataset(scratch / f"layer{path.suffix}", layer)
    return Dataset(path, layer)


def _unpacked(path: Path, layer: str | None, folder: Path) -> tuple[Path, str | None]:
    """The file in an archive that holds the layer, and the layer's name within that file."""
    with zipfile.ZipFile(path) as archive:
        members = {item: PurePosixPath(item.filename) for item in archive.infolist() if not item.is_dir()}
        names = [name for name in members.values() if name.suffix.lower() in _LAYER_SUFFIXES and name.name[0] != "."]
        named = [name for name in names if layer and name.stem.casefold() == layer.casefold()]
        if not names:
            raise InputError(
                tell("{path}: the archive holds no layer. Zip a shapefile with its .shx, .dbf and .prj.", path=path)
            )
        if len(names) > 1 and len(named) != 1:
            choice = suggest(layer or "", [name.stem for name in names])
            raise InputError(
                tell(
                    "{path}: the archive holds several layers, so name one with `layer`. {hint}",
                    path=path,
                    hint=choice,
                )
            )
        chosen = (named or names)[0]
        stem = str(chosen.with_suffix("")).casefold()
        parts = {item: name for item, name in members.items() if str(name.with_suffix("")).casefold() == stem}
        limits.UNPACKED_BYTES.check(sum(item.file_size for item in parts), str(path))
        folder.mkdir()
        for item, name in parts.items():
            with archive.open(item) as packed, (folder / f"layer{name.suffix.lower()}").open("wb") as copy:
                shutil.copyfileobj(packed, copy)
    return folder / f"layer{chosen.suffix.lower()}", None if named else layer


def _in_utf8(path: Path, scratch: Path) -> Path:
    if path.stat().st_size > limits.TEXT_BYTES.most:
        return path
    copy = scratch / _URL_SIGNS.sub("_", path.name)
    copy.write_text(_LINKED_CRS.sub('"crs": null', read_text(path)), "utf-8")
    return copy


def _without_cached_schema(path: Path, scratch: Path) -> Path:
    """GDAL writes a .gfs beside a GML file, and trusts it for any later file of that name."""
    copy, schema = scratch / _URL_SIGNS.sub("_", path.name), path.with_suffix(".xsd")
    shutil.copyfile(path, copy)
    if schema.is_file() and not re.search(rb"<(\w+:)?include\b", schema.read_bytes()):
        shutil.copyfile(schema, copy.with_suffix(".xsd"))
    return copy


def _shapefile(path: Path, scratch: Path) -> Dataset:
    parts = {
        other.suffix.lower(): other
        for other in path.parent.iterdir()
        if other.stem.casefold() == path.stem.casefold() and other.suffix.lower() in _SHAPEFILE_PARTS
    }
    parts |= {suffix: path.with_suffix(suffix) for suffix in parts if path.with_suffix(suffix).exists()}
    encoding = _table_encoding(parts[".dbf"], parts.get(".cpg")) if ".dbf" in parts else None
    plain_crs = ".prj" not in parts or re.fullmatch(rb"[\s -~]*", parts[".prj"].read_bytes())
    plain_names = all(part.stem == path.stem for part in parts.values()) and not _URL_SIGNS.search(str(path))
    if plain_crs and plain_names and ".shx" in parts:
        return Dataset(path, None, encoding)
    copy = scratch / "layer.shp"
    for suffix, part in parts.items():
        shutil.copyfile(part, copy.with_suffix(suffix))
    if not plain_crs:  # pyogrio throws on a .prj that is not UTF-8
        copy.with_suffix(".prj").write_text(read_text(parts[".prj"]), "utf-8")
    if ".shx" not in parts:
        _write_index(copy)
    return Dataset(copy, None, encoding)


def _write_index(shapes: Path) -> None:
    """A lost .shx holds only the place and length of each record, in 16-bit words."""
    with shapes.open("rb") as file:
        header, entries = file.read(100), bytearray()
        while len(record := file.read(8)) == 8:
            words = struct.unpack(">I", record[4:])[0]
            entries += struct.pack(">II", (file.tell() - 8) // 2, words)
            file.seek(2 * words, 1)
    size = struct.pack(">I", 50 + len(entries) // 2)
    shapes.with_suffix(".shx").write_bytes(header[:24] + size + header[28:] + entries)


def _table_encoding(table: Path, declaration: Path | None) -> str | None:
    """The encoding of a .dbf's text, or None where the file's own word can be trusted."""
    with table.open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    header_size = int.from_bytes(data[8:10], "little")
    names = [data[start : start + 11].split(b"\0")[0] for start in range(32, header_size - 32, 32)]
    text = b" ".join([*names, data[header_size:]])
    if text.isascii():
        return None
    if is_mostly_utf8(text):
        return "UTF-8"
    declared = declaration.read_bytes().strip().upper() if declaration else b""
    if (declared and not declared.startswith((b"UTF", b"65001"))) or (
        not declared and data[29] not in _UNRELIABLE_LANGUAGES
    ):
        return None
    return guess_code_page(text).upper()
