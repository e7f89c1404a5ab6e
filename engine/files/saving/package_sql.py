"""A GeoPackage as SQLite sees it, which is far quicker to open than through GDAL: its tables, notes and digest."""

import hashlib
import marshal
import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

# Without the time of writing in it, equal layers give equal files.
NO_DATE = "2000-01-01T00:00:00.000Z"
_SEAL = "urn:ardeusi:digest"
# Indexes, counts and extents are left out, since a reader may refresh them.
_CONTENT_TABLES = r"""
SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'rtree\_%' ESCAPE '\'
AND name NOT LIKE 'sqlite\_%' ESCAPE '\' AND (name NOT LIKE 'gpkg\_%' ESCAPE '\' OR name = 'gpkg_geometry_columns')
ORDER BY name"""
_LAYER_METADATA = "SELECT group_concat(metadata) FROM gpkg_metadata WHERE mime_type = 'text/xml'"
_BYTES_BY_VALUE = 2  # later versions of marshal also encode which objects are shared


def package_digest(path: Path) -> str:
    digest = hashlib.sha256()
    with _reading(path) as database:
        for (name,) in database.execute(_CONTENT_TABLES).fetchall():
            rows = _rows(database, name)
            digest.update(repr((name, [column[0] for column in rows.description])).encode())
            while some := rows.fetchmany(5000):
                digest.update(marshal.dumps(some, _BYTES_BY_VALUE))
    return digest.hexdigest()


def _rows(database: sqlite3.Connection, table: str) -> sqlite3.Cursor:
    quoted = table.replace('"', '""')  # SQL cannot bind names.
    return database.execute(f'SELECT * FROM "{quoted}"')  # nosec B608


def contents(path: Path) -> tuple[dict[str, bool], str]:
    """Whether each layer has any rows, and the metadata that GDAL keeps for the layers."""
    with _reading(path) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents") if name in tables]
        about = database.execute(_LAYER_METADATA).fetchone()[0] if "gpkg_metadata" in tables else ""
        return {name: _rows(database, name).fetchone() is not None for name in layers}, about or ""


def seal_package(path: Path) -> None:
    write_note(path, _SEAL, package_digest(path))


def package_seal(path: Path) -> str:
    return read_note(path, _SEAL)


def write_note(path: Path, name: str, text: str) -> None:
    """Text that belongs to no layer, and that other programs leave alone."""
    row = "INSERT INTO gpkg_metadata (md_standard_uri, mime_type, metadata) VALUES (?, 'text/plain', ?)"
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(row, (name, text))


def read_note(path: Path, name: str, unless_changed: Collection[str] = ()) -> str:
    """Empty if there is none, or if one of some tables was edited or dropped."""
    with _reading(path) as database:
        dates = dict(database.execute("SELECT table_name, last_change FROM gpkg_contents"))
        found = database.execute("SELECT metadata FROM gpkg_metadata WHERE md_standard_uri = ?", (name,)).fetchone()
    return str(found[0]) if found and all(dates.get(table) == NO_DATE for table in unless_changed) else ""


def bears_one_date(path: Path) -> bool:
    """Whether every table still has the date that Ardeusi gives it. An edit in QGIS or through GDAL moves that."""
    with _reading(path) as database:
        dates = {date for (date,) in database.execute("SELECT last_change FROM gpkg_contents")}
        marked = database.execute("SELECT 1 FROM gpkg_metadata WHERE metadata LIKE '%ARDEUSI_FORMAT%'").fetchone()
        styles = "SELECT 1 FROM layer_styles WHERE styleName != 'Ardeusi'"
        has_styles = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'layer_styles'").fetchone()
        restyled = has_styles and database.execute(styles).fetchone()
    return dates == {NO_DATE} and bool(marked) and not restyled


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Leaves nothing beside the file. Edits that QGIS has saved may still be in its write-ahead log."""
    log = path.with_name(f"{path.name}-wal")
    if log.is_file() and log.stat().st_size:
        with tempfile.TemporaryDirectory(prefix="ardeusi-") as scratch:
            shutil.copyfile(log, Path(scratch, "copy-wal"))
            with closing(sqlite3.connect(shutil.copyfile(path, Path(scratch, "copy")))) as database:
                yield database
    else:
        address = path.absolute().as_uri().removeprefix("file://")
        # SQLite takes a network share's host as the start of the path.
        address = address if address.startswith("/") else f"//{address}"
        with closing(sqlite3.connect(f"file://{address}?immutable=1", uri=True)) as database:
            yield database
