"""Points, lines and text as a DXF of release 12, which every CAD program reads.

GDAL's driver is not used: it gives no say over units or layer colours, lets a name's characters act as formatting,
and loses all text when it is called through pyogrio 0.10.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...core.arrays import Bounds
from . import lettering

Tags = Iterator[tuple[int, Any]]
_LONGEST_TEXT = 255
_FIRST, _SECOND = "10\n%.3f\n20\n%.3f\n30\n%.3f\n", "11\n%.3f\n21\n%.3f\n31\n%.3f\n"
_METRES, _WHITE = 6, 7
_CODE_PAGES = (1252, 1253, 1250, 1251)
_FORMATTING = re.compile(r"\\(?=[UM]\+)|\^|%(?=%)", re.IGNORECASE)


class Entity(NamedTuple):
    """With a `text`, the shape is the point at its middle. `height` is that of its capitals."""

    layer: str
    shape: shapely.Geometry
    text: str = ""
    height: float = 0.0
    angle: float = 0.0


def write_entities(path: Path, entities: list[Entity], colours: dict[str, int], bounds: Bounds) -> None:
    """`colours` are CAD's numbers, by layer. The drawing opens on `bounds`."""
    layers = {entity.layer: colours.get(entity.layer, _WHITE) for entity in entities}
    letters = {letter for entity in entities for letter in entity.text} - {"Ø"}
    page = max(_CODE_PAGES, key=lambda page: sum(_encodes(letter, page) for letter in letters))
    with path.open("w", encoding=f"cp{page}", newline="\r\n") as file:
        for name, parts in (
            ("HEADER", _written(_header(bounds, page))),
            ("TABLES", _written(_tables(layers, bounds))),
            ("ENTITIES", _entities(entities, page)),
        ):
            file.write(f"0\nSECTION\n2\n{name}\n{''.join(parts)}0\nENDSEC\n")
        file.write("0\nEOF\n")


def _written(tags: Tags) -> Iterator[str]:
    return (f"{code}\n{round(value, 3) if isinstance(value, float) else value}\n" for code, value in tags)


def _at(point: Iterable[float], code: int = 10) -> Tags:
    return zip((code, code + 10, code + 20), map(float, point), strict=False)


def _header(bounds: Bounds, page: int) -> Tags:
    yield from (
        (9, "$ACADVER"),
        (1, "AC1009"),
        (9, "$DWGCODEPAGE"),
        (3, f"ANSI_{page}"),
        (9, "$INSUNITS"),
        (70, _METRES),
    )
    yield from ((9, "$EXTMIN"), *_at((*bounds[:2], 0)), (9, "$EXTMAX"), *_at((*bounds[2:], 0)))


def _tables(layers: dict[str, int], bounds: Bounds) -> Tags:
    west, south, east, north = bounds
    view = [*_at((0, 0)), *_at((1, 1), 11), *_at(((west + east) / 2, (south + north) / 2), 12), *_at((0, 0, 1), 16)]
    tables: dict[str, dict[str, list[tuple[int, Any]]]] = {
        "VPORT": {"*ACTIVE": [*view, (40, float(max(north - south, (east - west) / 1.5))), (41, 1.5)]},
        "LTYPE": {"CONTINUOUS": [(3, "Solid"), (72, 65), (73, 0), (40, 0.0)]},
        "LAYER": {name: [(62, colour), (6, "CONTINUOUS")] for name, colour in ({"0": _WHITE} | layers).items()},
        "STYLE": {"STANDARD": [(40, 0.0), (41, 1.0), (50, 0.0), (71, 0), (42, 1.0), (3, "arial.ttf"), (4, "")]},
    }
    for kind, records in tables.items():
        yield from ((0, "TABLE"), (2, kind), (70, len(records)))
        for name, tags in records.items():
            yield from ((0, kind), (2, name), (70, 0), *tags)
        yield 0, "ENDTAB"


def _entities(entities: list[Entity], page: int) -> Iterator[str]:
    shapes = np.array([entity.shape for entity in entities], dtype=object)
    numbers = np.nan_to_num(shapely.get_coordinates(shapes, include_z=True)).ravel().tolist()
    ends = (3 * np.cumsum(shapely.get_num_coordinates(shapes))).tolist()
    for entity, raised, start, end in zip(entities, shapely.has_z(shapes).tolist(), [0, *ends], ends, strict=False):
        yield _entity(entity, tuple(numbers[start:end]), raised, page)


def _entity(entity: Entity, xyz: tuple[float, ...], raised: bool, page: int) -> str:
    layer = f"8\n{entity.layer}\n"
    if entity.text:
        letters = f"40\n{entity.height:.3f}\n1\n{_literal(entity.text, page)}\n50\n{entity.angle:.2f}\n"
        return f"0\nTEXT\n{layer}{_FIRST % xyz}{letters}72\n1\n{_SECOND % xyz}73\n2\n"
    if len(xyz) <= 3:
        return f"0\nPOINT\n{layer}{_FIRST % xyz}" if xyz else ""
    if len(xyz) == 6 and not raised:
        return f"0\nLINE\n{layer}{(_FIRST + _SECOND) % xyz}"
    closed = xyz[:3] == xyz[-3:]
    xyz = xyz[:-3] if closed else xyz
    vertices = (f"0\nVERTEX\n{layer}{_FIRST}" + "70\n32\n" * raised) * (len(xyz) // 3) % xyz
    return f"0\nPOLYLINE\n{layer}66\n1\n{_FIRST % (0, 0, 0)}70\n{8 * raised + closed}\n{vertices}0\nSEQEND\n{layer}"


@cache
def _encodes(letter: str, page: int) -> bool:
    return bool(letter.encode(f"cp{page}", "ignore"))


def _literal(text: str, page: int) -> str:
    """Letters go by number only where they must, as GDAL reads those back undecoded."""

    def numbered(letter: str) -> str:
        return "%%c" if letter == "Ø" else f"\\U+{ord(letter):04X}" if ord(letter) <= 0xFFFF else "?"

    safe = _FORMATTING.sub(lambda found: numbered(found[0]), lettering.printable(text))
    whole = safe if safe.isascii() else "".join(one if _encodes(one, page) else numbered(one) for one in safe)
    return whole if len(whole) <= _LONGEST_TEXT else re.sub(r"\\[^\\]{0,5}$", "", whole[:_LONGEST_TEXT])
