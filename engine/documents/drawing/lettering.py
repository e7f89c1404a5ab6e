"""The font of the drawings, and how much room a text takes. Sizes are the font's em in millimetres."""

from functools import lru_cache

from .fonts import typeface

CAPITAL = 0.73  # the height of a capital, as a share of the size
LEADING = 1.25


class _Advances(dict[str, float]):
    def __init__(self, bold: bool) -> None:
        self.bold = bold

    def __missing__(self, letter: str) -> float:
        return self.setdefault(letter, typeface(self.bold).advance(letter))


_ADVANCES = (_Advances(False), _Advances(True))


def width(text: str, size: float, bold: bool = False) -> float:
    return size * _advance(text, bold)


@lru_cache(16384)
def _advance(text: str, bold: bool) -> float:
    return sum(map(_ADVANCES[bold].__getitem__, text))


@lru_cache(4096)
def printable(text: str) -> str:
    """Line breaks and control characters become spaces, and letters beyond 16 bits a sign that one is missing."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(" " if not letter.isprintable() else "\ufffd" if ord(letter) > 0xFFFF else letter for letter in text)


def shorten(text: str, room: float, size: float, bold: bool = False) -> str:
    if width(text, size, bold) <= room + 1e-6:
        return text
    text = text[: int(4 * room / size)]
    while text and width(text + "…", size, bold) > room:
        text = text[:-1]
    return text + "…"


def size_to_fit(text: str, room: float, size: float, bold: bool = False) -> float:
    """`size`, or a smaller one at which the text fits on one line."""
    return min(size, int(20 * room / max(width(text, 1.0, bold), 1e-9)) / 20)


def wrap(text: str, room: float, size: float, bold: bool = False, most_lines: int = 99) -> list[str]:
    lines: list[str] = []
    for word in printable(text).split():
        if lines and (len(lines) == most_lines or width(f"{lines[-1]} {word}", size, bold) <= room):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [shorten(line, room, size, bold) for line in lines]
