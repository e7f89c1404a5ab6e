"""Where laterals lie in a plot of any shape.

The work is done in a frame whose origin is the hydrant: `u` runs along the field main and `v` along the laterals.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...site.plots.shapes import direction
from ..piped.rows import Frame, crossings
from .spacing import Spacing

# Coordinates are no better than this, so a sprinkler is not dropped for missing its margin by less.
SURVEY_M = 0.25
# Land narrower than this gets no lateral.
NARROW_M = 3.0
# Tips and tails too narrow for a sprinkler's margins are not worth a pipe, while they are this little of the plot.
TAIL_SHARE = 0.02


class Spans(NamedTuple):
    """The stretches of the rows that lie in the plot, row by row. An end is open where the row goes on."""

    row: Ints
    u: Floats
    low: Floats
    high: Floats
    low_open: Flags
    high_open: Flags

    @property
    def middle(self) -> float:
        """The `v` of the line that best halves the spans."""
        middles = (self.low + self.high) / 2
        order = middles.argsort(kind="stable")
        weight = ((self.high - self.low)[order] ** 2).cumsum()
        return float(middles[order[weight.searchsorted(weight[-1] / 2)]])


@dataclass(frozen=True)
class Positions:
    """Every position of a lateral. Each span has a tap on the field main, with a lateral to one side or to both."""

    frame: Frame
    spans: Spans
    taps: Floats
    span: Ints
    side: Floats
    first_m: Floats
    count: Ints
    step_m: float

    @cached_property
    def length_m(self) -> Floats:
        return np.asarray(self.first_m + (self.count - 1) * self.step_m)

    def xy_at(self, distance_m: Floats) -> Floats:
        """The points at these distances from the taps. The last axis of the distances runs by lateral."""
        return self.frame.to_map(self.spans.u[self.span], self.taps[self.span] + self.side * distance_m)

    def sprinklers_uv(self) -> tuple[Floats, Floats]:
        lateral, number = np.nonzero(np.arange(self.count.max()) < self.count[:, None])
        span, distance_m = self.span[lateral], self.first_m[lateral] + self.step_m * number
        return self.spans.u[span], self.taps[span] + self.side[lateral] * distance_m


def rows_across(
    edges: tuple[Floats, Floats], hydrant: Floats, angle: float, gap_m: float, margin_m: float
) -> tuple[Frame, Spans]:
    """Rows square to `angle`, the first half a gap in from the hydrant's end of the plot."""
    axes = direction([angle, angle + np.pi / 2])
    start, end = ((points - hydrant) @ axes.T for points in edges)
    near, far = start[:, 0].min(), start[:, 0].max()
    if near + far < 0:
        axes, start, end, near, far = -axes, -start, -end, -far, -near
    u = np.arange(near + gap_m / 2, far - margin_m + SURVEY_M, gap_m)
    row, low, high = crossings(start, end, u)
    width = high - low
    kept = width >= 2 * margin_m
    if not kept.all() and width[~kept].sum() > TAIL_SHARE * width.sum():
        kept = width >= NARROW_M
    if not kept.any():
        # One row, where the plot is widest. Midway between two corners, a row is sure to meet some land.
        corners = np.unique(start[:, 0])
        u = (corners[1:] + corners[:-1]) / 2
        row, low, high = crossings(start, end, u)
        kept = np.arange(len(row)) == (high - low).argmax()
    row = row[kept]
    closed = np.zeros(len(row), dtype=bool)
    return Frame(hydrant, axes), Spans(row, u[row], low[kept], high[kept], closed, closed)


def in_bands(spans: Spans, longest_m: float, step_m: float) -> tuple[Spans, Floats]:
    """A plot too wide for one field main, as equal bands with a main down the middle of each."""
    low, width = spans.low.min(), spans.high.max() - spans.low.min()
    pairs = math.ceil(width / (2 * step_m) - 0.25)
    bands = max(math.ceil(pairs / max(int(longest_m / step_m), 1)), 1)
    band_m = 2 * step_m * max(math.ceil(pairs / bands), 1)
    rims = low + band_m * np.arange(bands + 1)
    limits = np.concatenate([[-np.inf], rims[1:-1], [np.inf]])
    lows, highs = np.maximum(spans.low[:, None], limits[:-1]), np.minimum(spans.high[:, None], limits[1:])
    whole = (lows == spans.low[:, None]) & (highs == spans.high[:, None])
    longest = (highs - lows) == (highs - lows).max(axis=1, keepdims=True)
    span, band = np.nonzero(whole | longest | (highs - lows >= step_m / 2))
    lows, highs = lows[span, band], highs[span, band]
    parts = Spans(spans.row[span], spans.u[span], lows, highs, lows > spans.low[span], highs < spans.high[span])
    return parts, rims[band] + band_m / 2


class Placings(NamedTuple):
    """Several places for the main at once. Arrays run by side of the tap (high, then low), by line and by span."""

    taps: Floats
    first_m: Floats
    sprinklers: Ints

    def one(self, line: int, spans: slice) -> "Placings":
        return Placings(self.taps[line, spans], self.first_m[:, line, spans], self.sprinklers[:, line, spans])

    def positions(self, frame: Frame, spans: Spans, step_m: float) -> Positions:
        """Of a single line."""
        span, side = self.sprinklers.T.nonzero()
        first_m, count = self.first_m[side, span], self.sprinklers[side, span]
        return Positions(frame, spans, self.taps.copy(), span, 1.0 - 2 * side, first_m, count, step_m)


def placings_of(spans: Spans, main_v: Floats, spacing: Spacing, margin_m: float) -> Placings:
    """For each row of `main_v`. The main keeps to it where that is in the plot, and follows the boundary elsewhere."""
    step, taps = spacing.sprinklers_m, np.minimum(np.maximum(main_v, spans.low), spans.high)
    room = np.array([spans.high - taps, taps - spans.low])
    margin = np.where([[spans.high_open], [spans.low_open]], 0, margin_m)
    first = np.full(room.shape, step / 2)
    if spacing.staggered:
        # Moving both sides a quarter step one way, and the next row's the other way, staggers the rows by half.
        shift = np.where(spans.row % 2, step / 4, -step / 4)
        first += [[shift], [-shift]]
    sprinklers = np.maximum(np.floor((room - margin + SURVEY_M - first) / step) + 1, 0).astype(int)
    line, span = np.nonzero(sprinklers[0] + sprinklers[1] == 0)
    bare = room[:, line, span].argmax(axis=0), line, span
    sprinklers[bare], first[bare] = 1, room[bare] / 2
    return Placings(taps, first, sprinklers)
