"""The sheets of `plan.pdf`: the general plan, then those of each subject."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from ...core.arrays import Geometries
from ...model.styles.palette import GREY, RED
from ..drawing import lettering
from ..drawing.frame import Title, draw_north, draw_scale_bar, draw_title
from ..drawing.sheet import Box, Pen, Sheet
from ..scheme import Scheme
from .grid import draw_grid_figures, grid_crosses, point_to_neighbours
from .map import draw_map
from .panel import BLANK_ROW, Cells, Row, draw_rows, heading, zone_rows
from .paper import NOTES_HEIGHT, Tiling, columns_in, general_window, panel_box
from .subjects import Plan, Subject
from .tiles import Window


@dataclass(frozen=True)
class Drawing:
    """A subject's windows, by their sheet's number. Sheet 3.2 shows subject 3 in part 2 of the scheme."""

    subject: Subject
    windows: dict[str, Window]


def plan_drawings(scheme: Scheme, tiling: Tiling) -> list[Drawing]:
    plan, whole = Plan(scheme), general_window(scheme, tiling)
    drawings = []
    for number, subject in enumerate([plan.general(whole.scale), *plan.subjects(whole.scale)], start=1):
        if subject.extent is None or len(tiling.windows) == 1:
            windows = {str(number): whole if subject.extent is None else tiling.windows[0]}
        else:
            seeing = np.unique(shapely.STRtree(subject.extent).query(tiling.outlines, "intersects")[0])
            windows = {f"{number}.{part + 1}": tiling.windows[part] for part in seeing}
        drawings.append(Drawing(subject, windows))
    return drawings


def plan_sheets(scheme: Scheme, tiling: Tiling) -> Iterator[Sheet]:
    say, drawings, zones = scheme.say, plan_drawings(scheme, tiling), scheme.layer("zones")
    land_in = cache(lambda key: shapely.simplify(key.view(scheme.shapes("zones")), 0.15))
    for drawing in drawings:
        is_general = drawing is drawings[0]
        for number, window in drawing.windows.items():
            title = Title(scheme.name, drawing.subject.title, f"1:{window.scale:.0f}", number)
            sheet, free = _sheet(scheme, tiling, drawing.subject, window, title), panel_box(tiling.paper)
            if len(tiling.windows) > 1 and is_general:
                _draw_parts(sheet, tiling, window)
            elif len(tiling.windows) > 1 and drawing.subject.extent is not None:
                free = _draw_key_map(sheet, free, scheme, tiling, window, land_in)
                point_to_neighbours(sheet, drawing.windows, window, say)
            seen = list(scheme.zones) if is_general else zones["zone"][window.sees(zones.geometry.to_numpy())].tolist()
            rows: list[Row] = [heading(say("Legend")), *drawing.subject.themes.legend()]
            rows += [*(_contents(scheme, drawings) if is_general else ()), *zone_rows(scheme, seen)]
            while rows := draw_rows(sheet, columns_in(free), rows, say("Continued on the next sheet")):
                yield sheet
                sheet, (left, _, right, top) = tiling.paper.sheet(), tiling.paper.border
                draw_title(sheet, tiling.paper, Title(scheme.name, say("Zones"), "", number), say)
                free = left, tiling.paper.title_box[3], right, top
            yield sheet


def _contents(scheme: Scheme, drawings: list[Drawing]) -> list[Row]:
    rows: list[Row] = [BLANK_ROW, heading(scheme.say("Drawings"))]
    for drawing in drawings:
        numbers = list(drawing.windows)
        rows.append(Cells((drawing.subject.title, "–".join(dict.fromkeys(numbers[:1] + numbers[-1:]))), (0.8, 0.2)))
    return rows


def _sheet(scheme: Scheme, tiling: Tiling, subject: Subject, window: Window, title: Title) -> Sheet:
    say, paper = scheme.say, tiling.paper
    sheet = paper.sheet()
    draw_map(sheet, window, subject.themes, subject.labels, grid_crosses(window))
    draw_grid_figures(sheet, window)
    left, _, right, bottom = paper.title_box
    for box in (panel_box(paper), (left, bottom, right, bottom + NOTES_HEIGHT)):
        sheet.box(box, Pen(width=0.5))
    draw_title(sheet, paper, title, say)
    draw_north(sheet, right - 8, bottom + 14, say)
    draw_scale_bar(sheet, left + 5, bottom + 22, right - left - 28, window.scale, say)
    notes = say("Levels and grid in metres. Coordinates: {crs}.", crs=scheme.crs_name)
    levels = np.unique(scheme.layer("contours")["z_m"].round(3))
    if len(levels) > 1 and any(theme.layer == "CONTOURS" for theme in subject.themes.lines):
        notes += " " + say("Contours every {step:g} m.", step=np.diff(levels).min().round(3))
    notes += " " + say("The scale holds when printed on {paper} at 100 %.", paper=paper.caption)
    sheet.paragraph(left + 4, bottom + 18, notes, right - left - 20, 2.1, most=6)
    return sheet


def _draw_parts(sheet: Sheet, tiling: Tiling, window: Window) -> None:
    """Where the subjects' sheets lie."""
    on_paper = window.view(tiling.outlines)
    sheet.shapes(on_paper, Pen(RED, 0.25))
    for number, (left, _, right, top) in enumerate(shapely.bounds(on_paper), start=1):
        size = float(np.clip((right - left) / 4, 2.0, 7.0))
        sheet.text(min(left + size / 2, right - size), top - 1.2 * size, str(number), size, colour=RED, bold=True)


def _draw_key_map(
    sheet: Sheet, free: Box, scheme: Scheme, tiling: Tiling, shown: Window, land_in: Callable[[Window], Geometries]
) -> Box:
    """`land_in` gives the zones as a window shows them. Returns what is left of the panel."""
    left, bottom, right, top = free
    if tiling.paper.upright:
        left = right - (top - bottom)
        rest = free[0], bottom, left, top
    else:
        bottom = top - min(0.9 * (right - left), 0.28 * (top - bottom))
        rest = left, free[1], right, bottom
    outlines, own = tiling.outlines, [tiling.windows.index(shown)]
    key = Window.fitting((left + 2, bottom + 1, right - 2, top - 6), tuple(shapely.total_bounds(outlines)), margin=1)
    boxes = key.view(outlines)
    sheet.box((left, bottom, right, top))
    sheet.text(left + 3, top - 4, scheme.say("Key map"), 2.8, bold=True)
    sheet.shapes(boxes[own], Pen(width=0, fill="#ffe9a8"))
    sheet.shapes(land_in(key), Pen(width=0, fill="#bccbb4"))
    sheet.shapes(boxes, Pen(GREY, 0.13))
    sheet.shapes(boxes[own], Pen(RED, 0.4))
    for number, (west, south, east, north) in enumerate(shapely.bounds(boxes), start=1):
        size = lettering.size_to_fit(str(len(boxes)), 0.6 * (east - west), 3.0)
        if size >= 1.2:
            sheet.text((west + east) / 2, (south + north) / 2, str(number), size, "centre")
    return rest
