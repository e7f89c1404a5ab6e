"""One stretch of a long section: its lines to scale, the structures named above them, and the bands beneath."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from ...core.arrays import Floats
from ...model.styles.palette import GREY, WATER_TINT
from ..drawing import lettering
from ..drawing.sheet import HAIR, Pen, Sheet, multiples, round_step
from ..drawing.symbols import Symbol, symbol_for
from ..words import Words
from .traces import (
    BREAK_MM,
    FIGURES_MM,
    LEVEL_BAND_MM,
    NOTES_MM,
    NUDGE_M,
    SPAN_BAND_MM,
    TITLE_MM,
    Heights,
    Note,
    Profile,
    Trace,
)

HEADINGS_MM, AXIS_MM, INSET_MM = 33.0, 8.0, 3.0
_LEAST_LINES_MM = 30.0
_PITCH_MM = 2.5  # of upright figures side by side
_GRID = Pen("#dddddd", 0.1)


def frame_mm(headed: bool) -> float:
    """A panel's width without its lines."""
    return (HEADINGS_MM if headed else AXIS_MM) + 2 * INSET_MM


def panel_width(length_mm: float, headed: bool) -> float:
    return frame_mm(headed) + max(length_mm, _LEAST_LINES_MM)


def chainage_step(scale: float) -> float:
    return round_step(10 * scale / 1000, (1, 2, 2.5, 5))


@dataclass(frozen=True)
class Stretch:
    """One that is not `headed` shares the headings of the bands to its left."""

    profile: Profile
    start: float
    end: float
    heights: Heights
    headed: bool

    @property
    def left(self) -> float:
        return HEADINGS_MM if self.headed else AXIS_MM

    @property
    def width(self) -> float:
        return panel_width((self.end - self.start) * 1000 / self.profile.scale, self.headed)

    @property
    def height(self) -> float:
        return self.profile.lettered_mm + self.heights.size_mm

    @property
    def top(self) -> float:
        """Of its lines."""
        return self.profile.bands_mm + self.heights.size_mm

    def x(self, chainages: Floats | float) -> Floats:
        return np.asarray(self.left + INSET_MM + (chainages - self.start) * 1000 / self.profile.scale)

    def y(self, levels: Floats | float, high: bool = False) -> Floats:
        return self.profile.bands_mm + self.heights.mm(levels, high)

    def points(self, trace: Trace) -> Floats:
        chainages, levels = trace.between(self.start, self.end)
        return np.array([self.x(chainages), self.y(levels, trace.high)]).T

    def holds(self, chainage: float) -> bool:
        return self.start - 0.01 <= chainage <= self.end + 0.01


def draw_panel(stretch: Stretch, say: Words) -> Sheet:
    profile, sheet = stretch.profile, Sheet(stretch.width, stretch.height)
    notes = [note for note in profile.notes if stretch.holds(note.chainage)]
    _draw_title(sheet, stretch, say)
    _draw_level_axis(sheet, stretch, say)
    stations, figures = _stations(stretch, notes)
    lowest = np.fmin.reduce([trace.at(stations) for trace in profile.traces if not trace.high])
    ordinates = zip(stretch.x(stations).tolist(), stretch.y(lowest).tolist(), strict=True)
    sheet.lines([[(x, profile.bands_mm), (x, y)] for x, y in ordinates if math.isfinite(y)], HAIR)
    if profile.water:
        for piece in _unbroken(np.hstack([stretch.points(trace) for trace in profile.water])):
            sheet.polygon(np.vstack([piece[:, :2], piece[::-1, 2:]]), Pen(width=0, fill=WATER_TINT))
    for trace in profile.traces:
        sheet.lines(_unbroken(stretch.points(trace)), trace.pen)
    _draw_notes(sheet, stretch, notes)
    for cut in (cut for cut in profile.cuts if stretch.holds(cut.chainage)):
        low, high = stretch.y(np.array([cut.low, cut.high]))
        size = max(cut.width_m * 500 / profile.scale, 0.6), max(high - low, 0.8)
        sheet.polygon(cut.outline * size + (stretch.x(cut.chainage), low), cut.pen)
    _draw_bands(sheet, stretch, stations, figures, say)
    return sheet


def _draw_title(sheet: Sheet, stretch: Stretch, say: Words) -> None:
    profile, left = stretch.profile, 0 if stretch.headed else AXIS_MM
    title = say("{title} (continued)", title=profile.title) if stretch.start else profile.title
    room, top = sheet.width - left - 1, stretch.top + profile.headroom_mm + TITLE_MM
    size = max(lettering.size_to_fit(title, room, 3.2, True), 1.8)
    sheet.text(left, top - 3, lettering.shorten(title, room, size, True), size, bold=True)
    scales = say("Lengths 1:{across:.0f}, heights 1:{up:.0f}", across=profile.scale, up=stretch.heights.works.scale)
    if stretch.heights.heads:
        scales += say(", heads 1:{up:.0f}", up=stretch.heights.heads.scale)
    sheet.text(left, top - 7, scales, lettering.size_to_fit(scales, room, 2.1), colour=GREY)


def _unbroken(points: Floats) -> list[Floats]:
    """The stretches between blank rows."""
    blank = np.isnan(points).any(axis=1)
    if not blank.any():
        return [points]
    pieces = np.split(points, np.flatnonzero(blank))
    return [whole for piece in pieces if len(whole := piece[~np.isnan(piece).any(axis=1)]) > 1]


def _draw_level_axis(sheet: Sheet, stretch: Stretch, say: Words) -> None:
    heights, left = stretch.heights, stretch.left
    for high, axis in enumerate(filter(None, (heights.works, heights.heads))):
        levels = multiples(axis.low, axis.high, axis.step)
        ys = stretch.y(levels, bool(high)).tolist()
        sheet.lines([[(left, y), (sheet.width, y)] for y in ys], _GRID)
        sheet.line([(left, ys[0]), (left, ys[-1])])
        for level, y in zip(levels.tolist(), ys, strict=True):
            text = say.number(level, ".1f" if axis.step < 1 else ".0f")
            sheet.text(left - 0.7, max(y, stretch.profile.bands_mm + 1.1), text, 1.8, "right")
    if heights.heads:
        middle = float(stretch.y(heights.works.high)) + BREAK_MM / 2
        xs = np.arange(left - 2, sheet.width, 2.0)
        sheet.line(np.column_stack([xs, middle + 0.6 * (-1) ** np.arange(len(xs))]), Pen(GREY, 0.13))


def _stations(stretch: Stretch, notes: list[Note]) -> tuple[Floats, Floats]:
    """The ends, then nodes, structures and round chainages, as far as their figures have room.

    With them come each band's levels just before and just after; the first is blank unless there is a step.
    """
    profile, start, end = stretch.profile, stretch.start, stretch.end
    regular = multiples(start, end, 2 * chainage_step(profile.scale))
    wanted = np.concatenate([[start, end], profile.nodes, [note.chainage for note in notes], regular])
    wanted = wanted[(wanted >= start) & (wanted <= end)]
    near = np.clip(wanted[:, None] + (-NUDGE_M, NUDGE_M), start + NUDGE_M, end - NUDGE_M)
    figures = np.array([trace.at(near) for _, trace in profile.levels]).round(5)
    before, after = figures[..., 0], figures[..., 1]
    steps = np.abs(before - after) > 0.005
    figures = np.stack([np.where(steps, before, np.nan), np.where(np.isnan(after), before, after)], axis=-1)
    chosen: dict[int, tuple[float, float]] = {}
    halves = np.where(steps.any(axis=0), _PITCH_MM, _PITCH_MM / 2)
    for number, (x, half) in enumerate(zip(stretch.x(wanted).tolist(), halves.tolist(), strict=True)):
        if all(abs(x - other) >= half + its for other, its in chosen.values()):
            chosen[number] = x, half
    return wanted[list(chosen)], figures[:, list(chosen)]


def _draw_notes(sheet: Sheet, stretch: Stretch, notes: list[Note]) -> None:
    """Each has a leader from its place to its symbol and name, which stand side by side above the lines."""
    if not notes:
        return
    notes, top, leaders = sorted(notes, key=lambda note: round(note.chainage, 1)), stretch.top, []
    anchors, levels = stretch.x(np.array([note.chainage for note in notes])), [note.level for note in notes]
    pitch = min(_PITCH_MM + 0.2, (sheet.width - 3) / len(notes))
    heights = stretch.y(np.array(levels)).tolist()
    places = _spread(anchors, pitch, 2.0, sheet.width - 1)
    for note, x, y, moved in zip(notes, anchors.tolist(), heights, places.tolist(), strict=True):
        leaders.append([(x, min(max(y, stretch.profile.bands_mm), top)), (x, top), (moved, top + 2.5)])
        size = min(max(lettering.size_to_fit(note.text, NOTES_MM - 6, FIGURES_MM), 1.5), pitch)
        text = lettering.shorten(note.text, NOTES_MM - 6, size)
        sheet.text(moved, top + (5.6 if note.kind else 3), text, size, angle=90)
        if note.kind:
            _note_symbol(note.kind).draw(sheet, np.array([(moved, top + 3.8)]))
    sheet.lines(leaders, Pen(GREY, 0.13))
    symbol_for("junction").scaled(0.7).draw(sheet, np.array([leader[0] for leader in leaders]))


@cache
def _note_symbol(kind: str) -> Symbol:
    symbol = symbol_for(kind)
    return symbol.scaled(min(1.25 / symbol.radius, 1))


def _spread(wanted: Floats, pitch: float, low: float, high: float) -> Floats:
    """Places in the same order and a `pitch` apart, near those wanted."""
    offsets = pitch * np.arange(len(wanted))
    pushed_on = np.maximum.accumulate(wanted - offsets)
    pushed_back = np.minimum.accumulate((wanted - offsets)[::-1])[::-1]
    return np.asarray(np.minimum(np.maximum((pushed_on + pushed_back) / 2, low), high - offsets[-1]) + offsets)


def _draw_bands(sheet: Sheet, stretch: Stretch, stations: Floats, figures: Floats, say: Words) -> None:
    profile, xs = stretch.profile, stretch.x(stations).tolist()
    heights = [LEVEL_BAND_MM] * (len(profile.levels) + 1) + [SPAN_BAND_MM] * len(profile.spans)
    feet = (profile.bands_mm - np.cumsum(heights)).tolist()
    sheet.box((0, 0, stretch.left, profile.bands_mm), Pen(fill="#f2f2f2"))
    for heading, foot, height in zip((say("Chainage (km+m)"), *profile.headings), feet, heights, strict=True):
        if stretch.headed:
            sheet.text(1, foot + height / 2, heading, lettering.size_to_fit(heading, HEADINGS_MM - 2, 2.1))
    for x, chainage in zip(xs, stations.tolist(), strict=True):
        sheet.text(x, feet[0] + LEVEL_BAND_MM / 2, say.chainage(chainage), FIGURES_MM, "centre", angle=90)
    for foot, band in zip(feet[1:], figures.tolist(), strict=False):
        for x, sides in zip(xs, band, strict=True):
            levels = [level for level in sides if math.isfinite(level)]
            for side, level in enumerate(levels):
                moved = x + (side - (len(levels) - 1) / 2) * _PITCH_MM
                sheet.text(moved, foot + LEVEL_BAND_MM / 2, say.number(level, ".2f"), FIGURES_MM, "centre", angle=90)
    edges = stretch.x(np.clip(profile.nodes, stretch.start, stretch.end)).tolist()
    ticks = []
    for (_, texts), foot in zip(profile.spans, feet[len(profile.levels) + 1 :], strict=True):
        ticks += [[(x, foot), (x, foot + SPAN_BAND_MM)] for x in _draw_spans(sheet, edges, texts, foot)]
    sheet.lines(ticks, Pen(width=0.13))
    sheet.lines([[(0, foot), (sheet.width, foot)] for foot in feet[:-1]])
    sheet.box((0, 0, sheet.width, profile.bands_mm))


def _draw_spans(sheet: Sheet, edges: list[float], texts: list[str], foot: float) -> set[float]:
    """Neighbours with the same text share a cell, and one too short for its text is shaded. Returns their edges."""
    walls = set()
    for text, members in groupby(range(len(texts)), key=texts.__getitem__):
        numbers = list(members)
        left, right = edges[numbers[0]], edges[numbers[-1] + 1]
        if right <= left:
            continue
        walls |= {left, right}
        if (size := lettering.size_to_fit(text, right - left - 0.6, FIGURES_MM)) >= 1.4:
            sheet.text((left + right) / 2, foot + SPAN_BAND_MM / 2, text, size, "centre")
        else:
            sheet.box((left, foot, right, foot + SPAN_BAND_MM), Pen(width=0, fill="#dddddd"))
    return walls
