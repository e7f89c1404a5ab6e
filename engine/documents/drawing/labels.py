"""Places labels so that none covers another or a symbol, and few cover a line.

Labels are taken in order of importance. Each tries places from the best to the worst, a leader line being the last
resort, and is left out if none is free.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, compress, islice, pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from . import lettering
from .label_places import Label, Places, all_places, first_places
from .sheet import Box, Pen, Sheet

__all__ = ["Label", "Placed", "draw_labels", "place_labels"]

CELL_MM = 25.0
_BATCH = 500
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5)])


@dataclass(frozen=True)
class Placed:
    label: Label
    lines: tuple[str, ...]
    x: float
    y: float
    angle: float
    outline: shapely.Polygon
    leader: shapely.LineString | None
    bounds: Sequence[float]  # of the outline

    def line_centres(self) -> Iterator[tuple[float, float, str]]:
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        for row, text in enumerate(self.lines):
            up = ((len(self.lines) - 1) / 2 - row) * self.label.size * lettering.LEADING
            yield self.x - up * sin, self.y + up * cos, text


def place_labels(labels: Iterable[Label], frame: Box, symbols: Geometries, lines: Geometries) -> list[Placed]:
    """Everything is in millimetres on the paper. `symbols` may not be covered; `lines` should not be."""
    placer = _Placer(frame, symbols, lines)
    waiting, placed = iter(labels), list[Placed]()
    while batch := list(islice(waiting, _BATCH)):
        untried = [all_places(label, first) for label, first in zip(batch, first_places(batch), strict=True)]
        placed += filter(None, map(placer.place, batch, placer.tried_until_clear(batch, untried), untried))
    return placed


def draw_labels(sheet: Sheet, labels: list[Placed], backings: Iterable[str]) -> None:
    """Each covers what lies beneath it with the colour of its backing."""
    outlines = shapely.get_coordinates([placed.outline for placed in labels]).reshape(-1, len(_CORNERS), 2)
    for placed, outline, backing in zip(labels, outlines, backings, strict=True):
        label = placed.label
        sheet.polygon(outline, Pen(width=0, fill=backing))
        if placed.leader is not None:
            sheet.line(placed.leader.coords, Pen(label.colour, 0.18))
        for x, y, text in placed.line_centres():
            sheet.text(x, y, text, label.size, "centre", angle=placed.angle, colour=label.colour, bold=label.bold)


class _Tried(NamedTuple):
    """Which places are in the frame and off every symbol, and which of those are off every line too."""

    places: Places
    outlines: Geometries
    bounds: Floats
    usable: list[bool]
    clear: list[bool]


class _Placer:
    def __init__(self, frame: Box, symbols: Geometries, lines: Geometries) -> None:
        self.frame = frame
        self.symbols = shapely.STRtree(symbols)
        self.lines = shapely.STRtree(lines)
        self.taken: dict[tuple[int, int], list[tuple[Sequence[float], shapely.Geometry]]] = defaultdict(list)

    def tried(self, labels: list[Label], candidates: list[Places]) -> list[_Tried]:
        counts = [len(places.poses) for places in candidates]
        poses = np.vstack([np.empty((0, 3)), *(places.poses for places in candidates)])
        extents = np.repeat(np.reshape([places.extent for places in candidates], (-1, 2)), counts, axis=0)
        cos, sin = np.cos(poses[:, 2:]), np.sin(poses[:, 2:])
        along, up = extents[:, :1] * _CORNERS[:, 0], extents[:, 1:] * _CORNERS[:, 1]
        corners = np.empty((len(poses), 5, 2))
        corners[..., 0] = along * cos - up * sin + poses[:, :1]
        corners[..., 1] = along * sin + up * cos + poses[:, 1:2]
        outlines = shapely.polygons(corners)
        bounds = shapely.bounds(outlines)
        left, bottom, right, top = self.frame
        usable = (bounds[:, 0] >= left) & (bounds[:, 1] >= bottom) & (bounds[:, 2] <= right) & (bounds[:, 3] <= top)
        usable[self.symbols.query(outlines, predicate="intersects")[0]] = False
        inside = usable & np.repeat([label.stands == "inside" for label in labels], counts).astype(bool)
        anchors = np.repeat(np.array([label.anchor for label in labels], dtype=object), counts)[inside]
        shapely.prepare(anchors)
        usable[inside] = shapely.contains(anchors, outlines[inside])
        clear, numbers = usable.copy(), np.flatnonzero(usable)
        clear[numbers[self.lines.query(outlines[numbers], predicate="intersects")[0]]] = False
        spans = (slice(*ends) for ends in pairwise(np.cumsum([0, *counts]).tolist()))
        return [
            _Tried(places, outlines[span], bounds[span], usable[span].tolist(), clear[span].tolist())
            for places, span in zip(candidates, spans, strict=True)
        ]

    def tried_until_clear(self, labels: list[Label], untried: list[Iterator[Places]]) -> list[list[_Tried]]:
        """Each label's places as far as the first that are clear of the map. It needs those, so they go in bulk."""
        found: list[list[_Tried]] = [[] for _ in labels]
        needy = list(range(len(labels)))
        while turn := {number: places for number in needy if (places := next(untried[number], None))}:
            for number, tried in zip(turn, self.tried([labels[n] for n in turn], list(turn.values())), strict=True):
                found[number].append(tried)
            needy = [number for number in turn if not any(found[number][-1].clear)]
        return found

    def place(self, label: Label, ahead: list[_Tried], untried: Iterator[Places]) -> Placed | None:
        """The first free place that covers no line; failing that, for a label that matters, the first free one."""
        fallback = None
        for tried in chain(ahead, (self.tried([label], [places])[0] for places in untried)):
            if placed := self._first_free(label, tried, tried.clear):
                return self._keep(placed)
            if fallback is None and label.leader:
                fallback = self._first_free(label, tried, tried.usable)
        return self._keep(fallback) if fallback else None

    def _first_free(self, label: Label, tried: _Tried, allowed: list[bool]) -> Placed | None:
        places, outlines = tried.places, tried.outlines
        for index in compress(range(len(allowed)), allowed):
            if self._is_free(outlines[index], bounds := tried.bounds[index].tolist()):
                leader = places.leader(index)
                if leader is None or self._is_free(leader, leader.bounds):
                    x, y, angle = places.poses[index].tolist()
                    return Placed(label, places.lines, x, y, math.degrees(angle), outlines[index], leader, bounds)
        return None

    def _is_free(self, shape: shapely.Geometry, bounds: Sequence[float]) -> bool:
        left, bottom, right, top = bounds
        return not any(
            box[0] <= right and box[2] >= left and box[1] <= top and box[3] >= bottom and shape.intersects(other)
            for cell in _cells(bounds)
            for box, other in self.taken.get(cell, ())
        )

    def _keep(self, placed: Placed) -> Placed:
        self._take(placed.outline, placed.bounds)
        if placed.leader is not None:
            self._take(placed.leader, placed.leader.bounds)
        return placed

    def _take(self, shape: shapely.Geometry, bounds: Sequence[float]) -> None:
        for cell in _cells(bounds):
            self.taken[cell].append((bounds, shape))


def _cells(bounds: Sequence[float]) -> Iterator[tuple[int, int]]:
    left, bottom, right, top = [int(edge // CELL_MM) for edge in bounds]
    return product(range(left, right + 1), range(bottom, top + 1))
