"""Sheets as a vector PDF (ISO 32000-1), with text that can be searched.

The marks are written directly: matplotlib lays out each figure glyph by glyph, and took most of the documents' time.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from math import cos, isfinite, radians, sin
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.version import VERSION
from .fonts import typeface
from .sheet import HATCH_MM, HATCH_WIDTH_MM, Inset, Pen, Sheet, Strokes, Text

POINTS_A_MM = 72 / 25.4
_PAGES, _RESOURCES = 1, 2  # the numbers of the objects that are written last
Letters = dict[bool, set[str]]  # those used, by whether they are bold


class _File:
    def __init__(self, file: BinaryIO) -> None:
        self.file, self.offsets = file, [0, 0]
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def add(self, entries: str, stream: bytes | None = None, number: int = 0) -> str:
        """Writes a dictionary, and returns the reference to it."""
        if not number:
            self.offsets.append(0)
            number = len(self.offsets)
        self.offsets[number - 1], tail = self.file.tell(), b""
        if stream is not None:
            packed = zlib.compress(stream, 4)
            entries += f" /Filter /FlateDecode /Length {len(packed)}"
            tail = b"stream\n" + packed + b"\nendstream\n"
        self.file.write(f"{number} 0 obj\n<< {entries} >>\n".encode() + tail + b"endobj\n")
        return f"{number} 0 R"

    def finish(self, trailer: str) -> None:
        size, rows = len(self.offsets) + 1, "".join(f"{offset:010d} 00000 n \n" for offset in self.offsets)
        table = f"xref\n0 {size}\n0000000000 65535 f \n{rows}"
        self.file.write(
            f"{table}trailer\n<< /Size {size} {trailer} >>\nstartxref\n{self.file.tell()}\n%%EOF\n".encode()
        )


def write_pdf(sheets: Iterable[Sheet], path: Path, title: str) -> None:
    letters: Letters = defaultdict(set)
    with path.open("wb") as target:
        file, pages = _File(target), []
        for sheet in sheets:
            marks = "\n".join([f"{POINTS_A_MM:.7f} 0 0 {POINTS_A_MM:.7f} 0 0 cm 1 j", *_operators(sheet, letters)])
            box = f"[0 0 {sheet.width * POINTS_A_MM:.3f} {sheet.height * POINTS_A_MM:.3f}]"
            shared = f"/Parent {_PAGES} 0 R /Resources {_RESOURCES} 0 R"
            pages.append(file.add(f"/Type /Page {shared} /MediaBox {box} /Contents {file.add('', marks.encode())}"))
        fonts = " ".join(f"/F{bold:d} {_embed(file, bold, sorted(used))}" for bold, used in letters.items())
        file.add(f"/Font << {fonts} >>", number=_RESOURCES)
        file.add(f"/Type /Pages /Kids [{' '.join(pages)}] /Count {len(pages)}", number=_PAGES)
        root = file.add(f"/Type /Catalog /Pages {_PAGES} 0 R /ViewerPreferences << /PrintScaling /None >>")
        about = file.add(f"/Title <feff{_hex(title)}> /Creator <feff{_hex(f'Ardeusi {VERSION}')}>")
        file.finish(f"/Root {root} /Info {about}")


def _hex(text: str) -> str:
    return text.encode("utf-16-be", "replace").hex()


def _operators(sheet: Sheet, letters: Letters) -> Iterator[str]:
    for mark in sheet.marks:
        if isinstance(mark, Text):
            letters[mark.bold].update(mark.text)
            pose = f"{_lettering(mark.colour, mark.bold, mark.size, mark.angle)} {mark.x:.2f} {mark.y:.2f} Tm"
            yield f"BT {pose} <{_hex(mark.text)}> Tj ET"
        elif isinstance(mark, Inset):
            yield f"q 1 0 0 1 {mark.x:.2f} {mark.y:.2f} cm"
            yield from _operators(mark.sheet, letters)
            yield "Q"
        else:
            yield _painted(mark)


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))


@lru_cache(1024)
def _lettering(colour: str, bold: bool, size: float, angle: float) -> str:
    along, up = cos(radians(angle)), sin(radians(angle))
    turn = "1 0 0 1" if not angle else "0 1 -1 0" if angle == 90 else f"{along:.4f} {up:.4f} {-up:.4f} {along:.4f}"
    return f"{_rgb(colour)} rg /F{bold:d} {size:.2f} Tf {turn}"


@cache
def _setting(pen: Pen) -> str:
    dashes = " ".join(f"{dash:.2f}" for dash in pen.dashes)
    return f"{_rgb(pen.colour)} RG {pen.width:.3f} w [{dashes}] 0 d" + (f" {_rgb(pen.fill)} rg" if pen.fill else "")


def _painted(mark: Strokes) -> str:
    pen, ending = mark.pen, "h\n" if mark.closed else ""
    template = "".join(["%.2f %.2f m\n" + "%.2f %.2f l\n" * (len(path) - 1) + ending for path in mark.paths])
    points = np.concatenate(mark.paths) if len(mark.paths) > 1 else mark.paths[0]
    numbers = tuple(points.ravel().tolist())
    if not isfinite(sum(numbers)):
        return ""
    outline = template % numbers
    filled = bool(pen.fill) and mark.closed
    painted = f"{_setting(pen)}\n{outline}{('nS', 'fB')[filled][pen.width > 0]}"
    if not (pen.hatch and mark.closed):
        return painted
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    starts = np.arange(left - (top - bottom), right, HATCH_MM)
    hatching = "".join(f"{x:.2f} {bottom:.2f} m {x + top - bottom:.2f} {top:.2f} l\n" for x in starts)
    return f"{painted}\nq {outline}W n {HATCH_WIDTH_MM} w [] 0 d\n{hatching}S Q"


def _embed(file: _File, bold: bool, letters: list[str]) -> str:
    """A composite font whose character codes are the letters' own in Unicode (9.7 of the standard)."""
    face = typeface(bold)
    program, numbers = face.subset(letters)
    glyphs = np.zeros(ord(letters[-1]) + 1, ">u2")
    glyphs[list(map(ord, letters))] = numbers
    name = f"/ARDEUS+{face.name}"
    outlines = file.add(f"/Length1 {len(program)}", program)
    descriptor = file.add(
        f"/Type /FontDescriptor /FontName {name} /Flags 32 /FontBBox [-1070 -463 1976 1233] /ItalicAngle 0 "
        f"/Ascent 928 /Descent -236 /CapHeight 729 /StemV 80 /FontFile2 {outlines}"
    )
    widths = " ".join(f"{ord(letter)} [{1000 * face.advance(letter):.1f}]" for letter in letters)
    font = file.add(
        f"/Type /Font /Subtype /CIDFontType2 /BaseFont {name} /FontDescriptor {descriptor} /W [{widths}] "
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
        f"/CIDToGIDMap {file.add('', glyphs.tobytes())}"
    )
    ranges = "\n".join(f"1 beginbfchar <{_hex(letter)}> <{_hex(letter)}> endbfchar" for letter in letters)
    meanings = (
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Ardeusi def /CMapType 2 def\n"
        f"1 begincodespacerange <0000> <ffff> endcodespacerange\n{ranges}\n"
        "endcmap CMapName currentdict /CMap defineresource pop end end"
    )
    return file.add(
        f"/Type /Font /Subtype /Type0 /BaseFont {name} /Encoding /Identity-H /DescendantFonts [{font}] "
        f"/ToUnicode {file.add('', meanings.encode())}"
    )
