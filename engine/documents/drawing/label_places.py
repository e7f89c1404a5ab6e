"""A label, and the places where it may stand, from the best to the worst."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from . import lettering
from .sheet import INK

_LIKELIEST = 4
LEADERS_MM = (4.0, 8.0, 13.0, 19.0, 27.0)
_BEARINGS = np.radians([45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112])
_HEADINGS = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
_SHIFTS = np.array([(0, 0), (0, 4), (0, -4), (7, 0), (-7, 0), (0, 8), (0, -8), (10, 6), (-10, -6), (14, 0), (-14, 0)])
_LEVEL_THEN_UPRIGHT = np.array([*((x, y, 0) for x, y in _SHIFTS), *((y, x, np.pi / 2) for x, y in _SHIFTS)])
_ALONG = np.array([0.5, 0.38, 0.62, 0.25, 0.75, 0.12, 0.88, 0.0, 1.0])


class Label(NamedTuple):
    """`wordings` are alternatives, the preferred first; each is a tuple of lines.

    A label stands `beside` a point or `along` a line, `gap` away from it; `on` a line, as a contour's does; or
    `inside` a polygon. `layer` is its layer in CAD.
    """

    wordings: tuple[tuple[str, ...], ...]
    anchor: shapely.Geometry
    stands: Literal["beside", "along", "on", "inside"]
    layer: str = ""
    size: float = 2.2
    colour: str = INK
    bold: bool = False
    gap: float = 0.8
    leader: bool = True


@dataclass(frozen=True)
class Places:
    """Candidates for one wording: rows of x, y and angle in radians, and where a leader would start."""

    lines: tuple[str, ...]
    extent: Floats
    poses: Floats
    origins: Floats | None = None

    def leader(self, index: int) -> shapely.LineString | None:
        if self.origins is None:
            return None
        centre, origin = self.poses[index, :2], self.origins[index]
        return shapely.LineString([origin, np.clip(origin, centre - self.extent / 2, centre + self.extent / 2)])


def first_places(labels: list[Label]) -> list[Places]:
    extents = np.reshape([_extent(label, label.wordings[0]) for label in labels], (-1, 2))
    poses: dict[int, Floats] = {}
    for stands in ("beside", "inside", "along", "on"):
        if numbers := [number for number, label in enumerate(labels) if label.stands == stands]:
            poses.update(zip(numbers, _poses([labels[number] for number in numbers], extents[numbers]), strict=True))
    return [Places(label.wordings[0], extents[number], poses[number]) for number, label in enumerate(labels)]


def all_places(label: Label, first: Places) -> Iterator[Places]:
    """The best first. Most labels take one of the first few, so the others wait."""
    for poses in (first.poses[:_LIKELIEST], first.poses[_LIKELIEST:]):
        if len(poses):
            yield Places(first.lines, first.extent, poses)
    yield from (places for places in _later_places(label) if len(places.poses))


def _later_places(label: Label) -> Iterator[Places]:
    for lines in label.wordings[1:]:
        extent = _extent(label, lines)
        if label.stands in ("beside", "inside") or label.anchor.length >= extent[0]:
            yield Places(lines, extent, _poses([label], extent[None])[0])
    if label.leader:
        yield from _led(label)


def _poses(labels: list[Label], extents: Floats) -> list[Floats]:
    """Of labels that all stand in one way."""
    anchors, gaps = (
        np.array([label.anchor for label in labels], dtype=object),
        np.array([label.gap for label in labels]),
    )
    if labels[0].stands == "beside":
        return list(_around(shapely.get_coordinates(anchors), extents, gaps))
    if labels[0].stands == "inside":
        return list(_inside(anchors))
    return _along(anchors, extents, gaps if labels[0].stands == "along" else None)


def _extent(label: Label, lines: tuple[str, ...]) -> Floats:
    widest = max(lettering.width(line, label.size, label.bold) for line in lines)
    return np.array([widest + 0.8, len(lines) * label.size * lettering.LEADING])


def _around(points: Floats, extents: Floats, distances: Floats) -> Floats:
    centres = (
        points[:, None] + _HEADINGS * distances[:, None, None] + np.sign(_HEADINGS.round(6)) * extents[:, None] / 2
    )
    return np.dstack([centres, np.zeros(centres.shape[:2])])


def _led(label: Label) -> Iterator[Places]:
    lines = min(label.wordings, key=lambda wording: _extent(label, wording)[0])
    extent, anchor = _extent(label, lines), label.anchor
    on_line = anchor.geom_type == "LineString"
    origin = shapely.get_coordinates(anchor.interpolate(anchor.length / 2) if on_line else anchor.point_on_surface())[0]
    for length in LEADERS_MM:
        poses = _around(origin[None], extent[None], np.array([label.gap + length]))[0]
        yield Places(lines, extent, poses, np.tile(origin, (len(poses), 1)))


def _inside(polygons: Geometries) -> Floats:
    centres = shapely.centroid(polygons)
    outside = ~shapely.contains(polygons, centres)
    centres[outside] = shapely.point_on_surface(polygons[outside])
    return np.pad(shapely.get_coordinates(centres), ((0, 0), (0, 1)))[:, None] + _LEVEL_THEN_UPRIGHT


def _along(lines: Geometries, extents: Floats, gaps: Floats | None) -> list[Floats]:
    """Places where each line is nearly straight for its label's length, from its middle outwards."""
    widths = extents[:, :1]
    spare = shapely.length(lines)[:, None] - widths
    stations = (np.maximum(spare, 0) * _ALONG)[..., None] + widths[..., None] * np.array([0.0, 0.5, 1.0])
    start, half, end = np.moveaxis(_points_at(lines, stations), 2, 0)
    chord, middle = end - start, (start + 2 * half + end) / 4
    straight = (np.linalg.norm(chord, axis=-1) > 0.97 * widths) & (spare >= 0)
    # Text reads from the bottom or from the right of the sheet.
    angle = (np.arctan2(chord[..., 1], chord[..., 0]) + np.radians(88)) % np.pi - np.radians(88)
    sides = [np.dstack([middle, angle])]
    if gaps is not None:
        aside = np.dstack([-np.sin(angle), np.cos(angle)]) * (gaps + extents[:, 1] / 2)[:, None, None]
        sides = [np.dstack([middle + side * aside, angle]) for side in (1, -1)]
    return [poses[kept].reshape(-1, 3) for poses, kept in zip(np.stack(sides, axis=2), straight, strict=True)]


def _points_at(lines: Geometries, stations: Floats) -> Floats:
    """`stations` run first by line. One beyond its line's end gives a point that means nothing."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    chainage = np.append(0, np.hypot(*(xy[1:] - xy[:-1]).T).cumsum())
    along = chainage[line.searchsorted(np.arange(len(lines))), None, None] + stations
    return np.stack([np.interp(along, chainage, axis) for axis in xy.T], axis=-1)
