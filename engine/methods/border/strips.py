"""The table of border strips by soil, slope and dose."""

import csv
import math
from functools import cache

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, suggest
from ...core.language import tell
from ...core.paths import TABLES
from ..surface.watering import TableRun

# The infiltration rates of the soils that the table goes with, and how far a soil may be from them.
_TABLE_SOILS_MM_H, _ALIKE = {"light": 22.0, "medium": 18.0, "heavy": 14.0}, 0.15


def table_holds(texture: str, infiltration_mm_h: float) -> bool:
    return math.isclose(_TABLE_SOILS_MM_H.get(texture.strip().casefold(), 0), infiltration_mm_h, rel_tol=_ALIKE)


def border_strip(texture: str, slope: float, net_dose_mm: float, stream_l_s: float) -> TableRun:
    """The table's strip, interpolated (held at its edges), and narrowed until one stream is enough for it."""
    slopes, doses, entries = _table(texture.strip().casefold())
    width, length, flow = _weights(slope, slopes) @ (_weights(net_dose_mm, doses) @ entries)
    narrowing = min(1.0, stream_l_s / flow)
    return TableRun(float(length), float(width * narrowing), float(flow * narrowing))


def _weights(value: float, knots: Floats) -> Floats:
    place = np.interp(value, knots, np.arange(len(knots)))
    return np.asarray(np.maximum(1 - np.abs(np.arange(len(knots)) - place), 0))


@cache
def _table(texture: str) -> tuple[Floats, Floats, Floats]:
    """Slopes, doses, and the width, length and flow for each pair of them."""
    with (TABLES / "border-strips.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    numbers = np.array(sorted([float(cell) for cell in row[1:]] for row in rows if row[0] == texture))
    if not len(numbers):
        known = dict.fromkeys(row[0] for row in rows)
        raise InputError(
            tell(
                "Border strips are not known for the soil texture '{texture}'. {hint}",
                texture=texture,
                hint=suggest(texture, known),
            )
        )
    slopes, doses = np.unique(numbers[:, 0]), np.unique(numbers[:, 1])
    return slopes, doses, numbers[:, 2:].reshape(len(slopes), len(doses), 3)
