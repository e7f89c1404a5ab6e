"""The plan's paper: which to take, and where the map and the panel lie on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from ..drawing.frame import TITLE_HEIGHT, Paper
from ..drawing.sheet import Box, round_step
from ..scheme import Scheme
from .grid import GRID_MARGIN
from .tiles import OVERLAP_MM, Window, tile

NOTES_HEIGHT = 30.0
_TRIM_MM = 50
_MOST_TO_HALVE = 12  # A1 sheets
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)


@dataclass(frozen=True)
class Tiling:
    paper: Paper
    windows: list[Window]

    @cached_property
    def outlines(self) -> np.ndarray:
        return np.array([shapely.box(*window.bounds) for window in self.windows])


def map_frame(paper: Paper) -> Box:
    """Beside the panel; on upright paper, above it."""
    left, bottom, right, top = paper.border
    if paper.upright:
        bottom += TITLE_HEIGHT + NOTES_HEIGHT
    else:
        right = paper.title_box[0]
    return left + GRID_MARGIN, bottom + GRID_MARGIN, right - GRID_MARGIN, top - GRID_MARGIN


def panel_box(paper: Paper) -> Box:
    """The part that the title block and the notes leave free."""
    left, bottom, right, top = paper.title_box
    if paper.upright:
        return paper.border[0], bottom, left, top + NOTES_HEIGHT
    return left, top + NOTES_HEIGHT, right, paper.border[3]


def columns_in(box: Box, least_width: float = 85.0) -> list[Box]:
    left, bottom, right, top = box
    edges = np.linspace(left + 3, right - 1, max(int((right - left) // least_width), 1) + 1)
    return [(start, bottom + 1.5, end, top - 2) for start, end in pairwise(edges)]


def plan_tiling(scheme: Scheme) -> Tiling:
    """The smallest paper from A3 up that holds the plan whole, upright if need be.

    Failing that, A1 sheets; or A2, where they follow the scheme's outline closely enough to save a tenth of it.
    """
    names = ("A3", "A2", "A1", "A0") if scheme.drawing.paper == "auto" else (scheme.drawing.paper,)
    papers = [Paper(name, upright) for name in names for upright in (False, True)]
    papers = [paper for paper in papers if not (paper.upright and paper.is_small)]
    scale = scheme.drawing.plan_scale
    extent = np.ptp(np.reshape(shapely.total_bounds(scheme.works), (2, 2)), axis=0) * 1000 / scale
    whole = [one for one in papers if (extent + OVERLAP_MM <= np.ptp(np.reshape(map_frame(one), (2, 2)), axis=0)).all()]
    if whole and len(names) > 1:
        whole[0] = _trimmed(whole[0], extent[int(whole[0].upright)])

    def fewest(candidates: Iterable[Paper]) -> Tiling:
        tilings = (Tiling(paper, tile(scheme.works, map_frame(paper), scale)) for paper in candidates)
        return min(tilings, key=lambda tiling: len(tiling.windows))

    if whole or len(names) == 1:
        return fewest(whole[:1] or papers)
    large = fewest(paper for paper in papers if paper.name == "A1")
    if len(large.windows) > _MOST_TO_HALVE:
        return large
    small = fewest(paper for paper in papers if paper.name == "A2")
    return small if len(small.windows) <= 1.8 * len(large.windows) else large


def _trimmed(paper: Paper, needed_mm: float) -> Paper:
    """A1 and A0 come off a roll, so a plan that needs far less than their length takes less."""
    room = np.ptp(np.reshape(map_frame(paper), (2, 2)), axis=0)[int(paper.upright)]
    cut = (room - needed_mm - 3 * OVERLAP_MM) // _TRIM_MM * _TRIM_MM
    return replace(paper, trim_mm=cut) if paper.name in ("A1", "A0") and cut >= 2 * _TRIM_MM else paper


def general_window(scheme: Scheme, tiling: Tiling) -> Window:
    """On all the works, at the round scale that fills the sheet, or the plan's own if that nearly does."""
    fitted = Window.fitting(map_frame(tiling.paper), tuple(shapely.total_bounds(scheme.works)), OVERLAP_MM / 2)
    scale = round_step(max(fitted.scale, 500), _SCALES)
    if len(tiling.windows) == 1 and scale > scheme.drawing.plan_scale / 1.4:
        scale = scheme.drawing.plan_scale
    return Window(fitted.frame, fitted.centre, scale)
