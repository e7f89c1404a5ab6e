"""The water level that commands a plot, and how well a place suits its turnout."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.context import Offtake, Zone
from ...model.ground import fitted_rises, points_in_each
from ...model.rules import Rules
from ...site.plots.levelling import GroundAbove

_SAMPLES = 400
# A plot that falls less than this has no upper side to speak of.
_LEVEL_PLOT_M = 0.15
_OFFTAKE_WEIGHT = 10.0


@dataclass(frozen=True)
class PlotGround:
    """A plot's ground at evenly spread points, and the plane that fits it best."""

    shape: shapely.Geometry
    z: Floats  # from the lowest up
    middle: Floats  # of the points
    rise: Floats  # per metre east and north
    plane_m: Floats  # the plane at the points, above its middle, from the lowest up
    high_m: float  # the level that the commanded share of the plot lies below

    def level_needed(self, ground: Floats | float, command_m: float) -> Floats:
        """At turnouts that stand on `ground`."""
        return np.asarray(np.maximum(ground + command_m, self.high_m))

    @cached_property
    def above(self) -> GroundAbove:
        return GroundAbove.of(self.z, self.shape.area)

    def ample_m(self, rules: Rules) -> float:
        return self.above.ample_water_m(rules)

    def detour_m(self, xy: Floats, ground: Floats) -> Floats:
        """About how far the water would be led uphill from turnouts at `xy`, to reach the heads of the strips."""
        plane = self.plane_m
        below = (plane.searchsorted((xy - self.middle) @ self.rise) + self.z.searchsorted(ground)) / (2 * len(plane))
        return np.asarray((1 - below) * min((plane[-1] - plane[0]) / _LEVEL_PLOT_M, 1) * self.shape.area**0.5)


@dataclass(frozen=True)
class OfftakePlace(PlotGround):
    """Where another zone draws water. It is served like a plot, whose level is the one that the zone asks for."""

    @classmethod
    def at(cls, offtake: Offtake) -> "OfftakePlace":
        level = offtake.level_m
        return cls(shapely.Point(offtake.xy), np.array([level]), np.array(offtake.xy), np.zeros(2), np.zeros(1), level)

    def level_needed(self, ground: Floats | float, command_m: float) -> Floats:
        return np.full(np.shape(ground), self.high_m)

    def ample_m(self, rules: Rules) -> float:
        return self.high_m

    def detour_m(self, xy: Floats, ground: Floats) -> Floats:
        return np.asarray(_OFFTAKE_WEIGHT * np.hypot(*(xy - self.middle).T))


def lands_of(zone: Zone, plots: gpd.GeoDataFrame) -> tuple[dict[int, PlotGround], list[int]]:
    """By row, the plots that ask for water; and the rows of those whose ground is unknown.

    The zone's offtakes are rows -1, -2 and so on.
    """
    rows = np.flatnonzero(plots["served"]).tolist()
    lands = grounds_of(zone, plots.geometry.to_numpy(), rows)
    offtakes = {-1 - number: OfftakePlace.at(offtake) for number, offtake in enumerate(zone.offtakes)}
    return lands | offtakes, [row for row in rows if row not in lands]


def grounds_of(zone: Zone, shapes: Geometries, rows: list[int]) -> dict[int, PlotGround]:
    """Of those of some rows whose ground is known."""
    xy, plot = points_in_each(shapes[rows], _SAMPLES)
    z = zone.ground.at(xy)
    xy, plot, z = (values.compress(np.isfinite(z), axis=0) for values in (xy, plot, z))
    rises, ends, lands = fitted_rises(xy, z, plot, len(rows)), plot.searchsorted(np.arange(len(rows) + 1)), {}
    for row, rise, (first, last) in zip(rows, rises, pairwise(ends.tolist()), strict=True):
        if last > first:
            own, levels = xy[first:last], np.sort(z[first:last])
            middle = np.array([own[:, 0].mean(), own[:, 1].mean()])
            high = float(levels[math.ceil(zone.rules.commanded_share * (len(levels) - 1))])
            lands[row] = PlotGround(shapes[row], levels, middle, rise, np.sort((own - middle) @ rise), high)
    return lands
