"""What a metre of open canal takes to build, by the height of its water above the ground and the ground's tilt."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...model.ground import Ground
from ...model.rules import Rules
from ...routing.lines import places_along
from .sections import CanalSection, bank_crest

# A canalette below the ground lies in a trench with room to work beside it.
_WORKING_ROOM_M, _TRENCH_SIDE_Z = 0.6, 1.0
# On ground nearly as steep as a bank, the bank would never meet it. It ends, at a wall, this many times as far out.
_FURTHEST_TOE = 5.0
_ASIDE_M = 4.0


@dataclass(frozen=True)
class Earthworks:
    """For each height, per metre of canal."""

    cut_m3: Floats
    fill_m3: Floats
    pier_m: Floats
    land_m: Floats
    concrete_m3: float = 0.0
    precast_price: float = 0.0

    def price(self, rules: Rules) -> Floats:
        earth = self.cut_m3 * rules.cut_price_m3 + self.fill_m3 * rules.fill_price_m3
        return (
            earth + self.pier_m * rules.pier_price_m2 + self.concrete_m3 * rules.concrete_price_m3 + self.precast_price
        )


def works_at(
    channel: CanalSection, depth: float, height: Floats, rules: Rules, cross_slope: Floats | float = 0.0
) -> Earthworks:
    """`height` is on the centre line, through which the ground runs straight across at `cross_slope`."""
    section, full = channel.section, depth + channel.freeboard(depth)
    top, bed = float(section.top_width(full)) / 2, height - depth
    if channel.canalette:
        edge = top + _WORKING_ROOM_M / 2
        outline, side = [(0.0, bed), (edge, bed)], _TRENCH_SIDE_Z
    else:
        edge, crest = top + bank_crest(channel.flow), bed + full
        outline, side = [(0.0, bed), (section.bed_m / 2, bed), (top, crest), (edge, crest)], rules.canal_side_z
    across = np.array([x for x, _ in outline])[:, None, None]
    tilt = np.array([[1.0], [-1.0]]) * cross_slope
    # By point of the outline, side of the canal and height: how far the outline stands above the ground.
    above = np.array([level for _, level in outline])[:, None] - across * tilt
    raised, whole = np.maximum(above, 0), np.abs(above)
    raised, whole = raised[1:] + raised[:-1], whole[1:] + whole[:-1]
    scale = np.diff(across, axis=0) / (2 * np.maximum(whole, 1e-12))
    fill, cut = ((scale * part**2).sum(axis=(0, 1)) for part in (raised, whole - raised))
    outer = above[-1]
    toe = np.abs(outer) * side / np.maximum(1 + np.sign(outer) * tilt * side, 1 / _FURTHEST_TOE)
    cut = cut + (toe * np.maximum(-outer, 0)).sum(axis=0) / 2
    if channel.canalette:
        land = 2 * edge + (toe * (outer < 0)).sum(axis=0)
        return Earthworks(cut, np.zeros_like(cut), np.maximum(bed, 0), land, precast_price=channel.canalette.price_m)
    fill = fill + (toe * np.maximum(outer, 0)).sum(axis=0) / 2
    lined = float(section.wetted_perimeter(depth + channel.lined_freeboard(depth)))
    return Earthworks(cut, fill, np.zeros_like(cut), 2 * edge + toe.sum(axis=0), lined * channel.lining_m(rules))


def ground_along(ground: Ground, lines: Geometries, counts: Ints) -> tuple[Floats, Floats]:
    """At even steps along each line in turn: the level, NaN where unknown, and the ground's rise to the left in m/m."""
    line = np.arange(len(lines)).repeat(counts)
    point, first = np.arange(len(line)), (counts.cumsum() - counts)[line]
    xy = places_along(lines, line, (point - first) * (shapely.length(lines) / (counts - 1))[line])
    heading = xy[np.minimum(point + 1, first + counts[line] - 1)] - xy[np.maximum(point - 1, first)]
    left = heading[:, ::-1] * (-1, 1)
    left *= _ASIDE_M / np.maximum(np.hypot(*left.T), 1e-9)[:, None]
    z, on_left, on_right = ground.at([xy, xy + left, xy - left]).reshape(3, -1)
    return z, (np.nan_to_num(on_left - on_right) / (2 * _ASIDE_M)).round(4)
