"""Windows on the ground, and the tiling of a scheme into sheets."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ...core.arrays import Bounds, Floats, Geometries
from ...core.errors import InputError
from ...core.language import tell
from ..drawing.sheet import Box

OVERLAP_MM = 15.0
MOST_SHEETS = 1000


@dataclass(frozen=True)
class Window:
    """Shows the ground around `centre` in a `frame` on the paper, at 1:`scale`."""

    frame: Box
    centre: tuple[float, float]
    scale: float

    @classmethod
    def fitting(cls, frame: Box, bounds: Bounds, margin: float = 3.0) -> "Window":
        west, south, east, north = bounds
        across = max(east - west, 1.0) / (frame[2] - frame[0] - 2 * margin)
        up = max(north - south, 1.0) / (frame[3] - frame[1] - 2 * margin)
        return cls(frame, ((west + east) / 2, (south + north) / 2), 1000 * max(across, up))

    @cached_property
    def bounds(self) -> Bounds:
        (west, south), (east, north) = self.to_ground(np.reshape(self.frame, (2, 2)))
        return west, south, east, north

    @cached_property
    def _middle(self) -> Any:
        return np.reshape(self.frame, (2, 2)).mean(axis=0)

    def to_paper(self, xy: Any) -> Any:
        return (np.asarray(xy) - self.centre) * 1000 / self.scale + self._middle

    def to_ground(self, xy: Any) -> Any:
        return (np.asarray(xy) - self._middle) * self.scale / 1000 + self.centre

    def sees(self, geometries: Geometries) -> Any:
        ground = shapely.box(*self.bounds)
        shapely.prepare(ground)
        return shapely.intersects(ground, geometries)

    def view(self, geometries: Geometries) -> Geometries:
        """Geometries on the paper, cut at the frame."""
        shapes = shapely.transform(geometries, self.to_paper)
        frame = shapely.box(*self.frame)
        corners = shapely.bounds(shapes)
        cut = (corners[:, :2] < self.frame[:2]).any(axis=1) | (corners[:, 2:] > self.frame[2:]).any(axis=1)
        lines = shapely.get_dimensions(shapes) == 1
        shapes[cut & lines] = shapely.clip_by_rect(shapes[cut & lines], *self.frame)
        shapes[cut & ~lines] = shapely.intersection(shapely.make_valid(shapes[cut & ~lines]), frame)
        return np.asarray(shapes)


def tile(works: Geometries, frame: Box, scale: float) -> list[Window]:
    """Few sheets that show all the `works`, row by row from the north-west. Neighbours overlap; none is empty."""
    works = shapely.get_parts(works)
    boxes = shapely.bounds(works)
    south, north = np.nanmin(boxes[:, 1]), np.nanmax(boxes[:, 3])
    width, height = ((side - OVERLAP_MM) * scale / 1000 for side in (frame[2] - frame[0], frame[3] - frame[1]))
    rows = max(math.ceil((north - south) / height), 1)
    spare, tilings = rows * height - (north - south), []
    for share in (0.5, 0.25, 0.75, 0.0, 1.0):
        centres: list[tuple[float, float]] = []
        for middle in north + share * spare - height * (np.arange(rows) + 0.5):
            spans = _spans(works, boxes, middle - height / 2 - 1e-3, middle + height / 2 + 1e-3)
            centres += [(x, middle) for x in _cover(spans, width)]
            if len(centres) > MOST_SHEETS:
                raise InputError(
                    tell(
                        "The plan would take more than {most_sheets} sheets at 1:{scale:g}. Choose a larger "
                        "number for plan_scale, or a larger paper.",
                        most_sheets=MOST_SHEETS,
                        scale=scale,
                    ),
                    key="plan_scale",
                )
        tilings.append(centres)
    return [Window(frame, centre, scale) for centre in min(tilings, key=len)]


def _spans(works: Geometries, boxes: Floats, south: float, north: float) -> list[list[float]]:
    """From west to east, the eastings between which each piece of the works lies in a row."""
    within = (boxes[:, 1] > south) & (boxes[:, 3] < north)
    cut = works[(boxes[:, 1] <= north) & (boxes[:, 3] >= south) & ~within]
    west, east = np.nanmin(boxes[:, 0]) - 1, np.nanmax(boxes[:, 2]) + 1
    pieces = shapely.get_parts(shapely.clip_by_rect(cut, west, south, east, north))
    spans = np.vstack([boxes[within], shapely.bounds(pieces[~shapely.is_empty(pieces)])])[:, ::2]
    return list(spans[np.lexsort(spans.T[::-1])].tolist())


def _cover(spans: list[list[float]], width: float) -> list[float]:
    """The middles of the fewest sheets that cover the spans. Each unbroken chain of sheets is centred on its own."""
    chains: list[list[float]] = []

    def count(start: float, end: float) -> int:
        return max(math.ceil((end - start) / width), 1)

    for start, end in spans:
        if chains and end <= chains[-1][1]:
            continue
        if chains and start <= chains[-1][0] + count(*chains[-1]) * width:
            chains[-1][1] = end
        else:
            chains.append([start, end])
    return [
        (start + end) / 2 + (number - (count(start, end) - 1) / 2) * width
        for start, end in chains
        for number in range(count(start, end))
    ]
