"""Where canals cross existing roads, streams and other canals, and the levels that they must clear there."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.built import CANAL, OLD_ROAD, STREAM, VERGE_M, WIDTHS_M, Works, existing_works
from ...model.context import Zone
from ...model.ground import points_along
from ...model.rules import Rules
from ...model.tree import Tree
from .bridges import SLAB_M, headroom_m, ramps_fill_m3

Crossed = Literal["road", "stream", "canal"]
_CROSSED: dict[str, Crossed] = {OLD_ROAD: "road", STREAM: "stream", CANAL: "canal"}
# Crossings of one kind that lie closer together than this share a structure.
_SHARED_M = 8.0
_AT_SOURCE_M, _AT_NODE_M = 1.0, 0.001
_LOOK_ALONG_M = np.linspace(-6, 6, 7)
_LEAST_SINE = 0.33
# Not a price, but a deterrent: an open canal too low to pass over a stream or another canal.
_TOO_LOW = 1e5


@dataclass(frozen=True)
class Crossing:
    """`top_m` is the flood level of a stream or the bank of a canal, and `bed_m` its bed; a road's are the ground.

    Where two canals of one zone cross, the smaller gives way to `link`, whose levels are not yet known.
    """

    along_m: float
    half_m: float
    what: Crossed
    name: str
    ground_m: float
    top_m: float
    bed_m: float
    link: int = 0

    def clearing_m(self, rules: Rules) -> float:
        """The lowest bed on which an open canal passes over a stream or a canal."""
        return self.top_m + rules.crossing_gap_m + SLAB_M + rules.crossing_loss_m + 0.02

    def steps(self, step_m: float, count: int) -> range:
        """Those of a link's `count` steps into which its structure reaches."""
        first, last = (int((self.along_m + side * self.half_m) // step_m) for side in (-1, 1))
        return range(max(first, 0), min(last + 1, count))

    def open_price(self, zone: Zone, water_m: Floats, depth_m: Floats, freeboard_m: float) -> Floats:
        """What it costs to pass in the open, beyond the structure itself. A hump in a road weighs as a pipe does."""
        rules = zone.rules
        if self.what == "road":
            fill = ramps_fill_m3(water_m + headroom_m(freeboard_m) - self.ground_m, rules)
            return np.asarray(rules.siphon_weight * rules.fill_price_m3 * fill)
        lacking = np.minimum(self.clearing_m(rules) + depth_m - water_m, 3)
        return np.asarray(np.where(lacking > 0, _TOO_LOW * (1 + lacking), 0))


class Crossings:
    """What a zone's canals may have to cross."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        canals = zone.built.works.only(CANAL)
        self.works: Works = existing_works(zone.site.streams, zone.site.roads) + canals[canals.zone != zone.name]
        self.index = shapely.STRtree(self.works.shapes)

    def along(self, tree: Tree, flows: Floats) -> dict[int, list[Crossing]]:
        """By link, from its head down. A canal that starts on a stream or a road does not cross it."""
        found: dict[int, list[Crossing]] = defaultdict(list)
        for link, row, point in _meetings(tree.lines, self.index):
            along = tree.lines[link].project(point)
            if along > (_AT_NODE_M if tree.parent[link] else _AT_SOURCE_M):
                found[link].append(self._of_works(tree.lines[link], along, row, point))
        for link, other, point in _meetings(tree.lines, shapely.STRtree(tree.lines), "crosses"):
            along = tree.lines[link].project(point)
            if _gives_way(tree, flows, link, other) and _AT_NODE_M < along < tree.lengths[link] - _AT_NODE_M:
                ground = float(self.zone.ground.at(point.coords[0])[0])
                half = _half_span(tree.lines[link], tree.lines[other], point, 2 * WIDTHS_M[CANAL])
                found[link].append(Crossing(along, half, "canal", "", ground, np.inf, ground, other))
        return {link: _apart(crossings) for link, crossings in found.items()}

    def _of_works(self, line: shapely.LineString, along: float, row: int, point: shapely.Point) -> Crossing:
        works, rules = self.works, self.zone.rules
        what, other = _CROSSED[works.kind[row]], works.shapes[row]
        near = self._ground_near(line, along)
        ground = top = bed = float(near[len(near) // 2])
        width = works.width_m[row]
        if what == "stream":
            # Most terrains do not show a stream's channel, so it is taken to be no shallower than the rule.
            bank = float(min(near[: len(near) // 2 + 1].max(), near[len(near) // 2 :].max()))
            bed, top = min(float(near.min()), bank - rules.stream_depth_m), bank
            width += 2 * (top - bed)
        elif what == "canal":
            share = other.project(point, normalized=True)
            water, bed = (float(np.interp(share, (0, 1), ends[row])) for ends in (works.water_m, works.bed_m))
            top = water + self._freeboard(works.name[row])
        half = _half_span(line, other, point, width)
        return Crossing(along, half, what, works.name[row] or what, ground, top, bed)

    def _ground_near(self, line: shapely.LineString, along: float) -> Floats:
        """Over a gap in the terrain, the ground is taken as straight between its edges."""
        near = self.zone.ground.at(points_along(line, along + _LOOK_ALONG_M))
        if np.isfinite(near).all():
            return near.round(3)
        distance, z = self.zone.ground.along(line)
        known = np.isfinite(z)
        return np.interp(along + _LOOK_ALONG_M, distance[known], z[known]) if known.any() else near

    def _freeboard(self, reach: str) -> float:
        canals = self.zone.built.canals
        return float(canals["free_m"][canals["reach_id"] == reach].iloc[0])


def _meetings(
    lines: Geometries, index: shapely.STRtree, predicate: str = "intersects"
) -> list[tuple[int, int, shapely.Point]]:
    rows, others = index.query(lines, predicate)
    parts, pair = shapely.get_parts(shapely.intersection(lines[rows], index.geometries[others]), return_index=True)
    points = shapely.get_type_id(parts) == shapely.GeometryType.POINT
    return list(zip(rows[pair[points]].tolist(), others[pair[points]].tolist(), parts[points], strict=True))


def _gives_way(tree: Tree, flows: Floats, link: int, other: int) -> bool:
    """A locked canal keeps its way, and else the larger does."""

    def standing(one: int) -> tuple[bool, float, int]:
        given = tree.attributes[one]
        return "slope" in given and given.get("section") != "pipe", float(flows[one]), -one

    return standing(link) < standing(other)


def _half_span(line: shapely.LineString, other: shapely.LineString, point: shapely.Point, width: float) -> float:
    """Along the canal, from the middle of what it crosses to the end of the structure. A skew one is longer."""
    headings = []
    for one in (line, other):
        east, north = np.diff(points_along(one, one.project(point) + np.array([-1.0, 1.0])), axis=0)[0]
        headings.append(np.arctan2(north, east))
    return round((width / 2 + VERGE_M) / max(abs(float(np.sin(headings[0] - headings[1]))), _LEAST_SINE), 2)


def _apart(crossings: list[Crossing]) -> list[Crossing]:
    kept: list[Crossing] = []
    for one in sorted(crossings, key=lambda one: one.along_m):
        if not any(one.what == other.what != "canal" and one.along_m - other.along_m < _SHARED_M for other in kept):
            kept.append(one)
    return kept
