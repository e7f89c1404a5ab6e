"""Parallel rows across a plot of any shape, in a frame: `u` runs across the rows, and `v` along them."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...site.plots.shapes import HAIRLINE_M


@dataclass(frozen=True)
class Frame:
    origin: Floats
    axes: Floats

    def to_map(self, u: Floats, v: Floats) -> Floats:
        return np.asarray(self.origin + u[..., None] * self.axes[0] + v[..., None] * self.axes[1])

    def of(self, xy: Floats) -> Floats:
        return np.asarray((xy - self.origin) @ self.axes.T)


def crossings(start: Floats, end: Floats, u: Floats) -> tuple[Ints, Floats, Floats]:
    """The row, and the least and greatest `v`, of each stretch of the rows at `u` within a plot of these edges."""
    row, edge = np.nonzero((start[:, 0] < u[:, None]) != (end[:, 0] < u[:, None]))
    run = end[edge] - start[edge]
    v = start[edge, 1] + (u[row] - start[edge, 0]) * run[:, 1] / run[:, 0]
    order = np.lexsort((v, row))
    row, low, high = row[order][::2], v[order][::2], v[order][1::2]
    breaks = (row[1:] != row[:-1]) | (low[1:] - high[:-1] > HAIRLINE_M)
    if not breaks.all():
        begins, ends = np.append(True, breaks), np.append(breaks, True)
        row, low, high = row[begins], low[begins], high[ends]
    return row, low, high
