"""What levelling asks of the choice of plots and routes, before any method has designed it."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Geometries
from ...model.ground import Ground
from ...model.rules import Rules
from ..levelling.benches import Arrangement, design_benches, survey_plots
from ..levelling.planes import Grades

_POINTS = 120
_USUAL_RUN_M = 80.0
# Our assumption: a plot that cannot be levelled within the limit of cut weighs this many times its deeper cut more.
_DEEP_CUT_WEIGHT = 5.0


def levelling_m3(geometries: Geometries, ground: Ground, rules: Rules) -> Floats:
    """About the cut that benches for border strips take on each plot, if its water stands high enough."""
    rises = ground.planes(geometries)
    downs = np.where(rises.any(axis=1, keepdims=True), -rises, [1.0, 0.0])
    arrangements, rows = [], []
    for row, survey in enumerate(survey_plots(geometries, downs / np.hypot(*downs.T)[:, None], ground, _POINTS)):
        if survey.area_m2.any():
            along = survey.xy @ survey.axis
            breaks = np.linspace(along.min(), along.max(), max(round(np.ptp(along) / _USUAL_RUN_M), 1) + 1)[1:-1]
            arrangements.append(Arrangement(survey, survey.axis, breaks))
            rows.append(row)
    if not rows:
        return np.zeros(len(geometries))
    grades = Grades(rules.min_strip_slope, rules.max_strip_slope, rules.max_strip_cross_slope)
    benches = design_benches(arrangements, grades, rules)
    return np.asarray(np.bincount(np.array(rows)[benches.arrangement], benches.cut_m3, len(geometries)))


@dataclass(frozen=True)
class GroundAbove:
    """The cut that low water adds to `levelling_m3`: all of a plot's ground that it would leave dry.

    A turnout is weighed at hundreds of levels, which is too many to design benches for.
    """

    levels_m: Floats  # from the lowest up
    volumes_m3: Floats  # above each

    @classmethod
    def of(cls, levels_m: Floats, area_m2: float) -> "GroundAbove":
        """From the ground at evenly spread points, in rising order."""
        highest = levels_m[::-1]
        heights = (np.cumsum(highest) - highest * np.arange(1, len(highest) + 1))[::-1]
        return cls(levels_m, heights * area_m2 / len(heights))

    def price(self, water_m: Floats, rules: Rules) -> Floats:
        """Of cutting it down, for each level of the water at the turnout."""
        ceiling = water_m - rules.field_head_m
        cut = np.interp(ceiling, self.levels_m, self.volumes_m3)
        too_deep = np.interp(ceiling + rules.max_levelling_cut_m, self.levels_m, self.volumes_m3)
        return np.asarray(rules.cut_price_m3 * (cut + _DEEP_CUT_WEIGHT * too_deep))

    def ample_water_m(self, rules: Rules) -> float:
        """A level that leaves little to cut, and nothing beyond the limit."""
        levels = self.levels_m
        return float(max(levels[int(0.98 * len(levels))], levels[-1] - rules.max_levelling_cut_m + rules.field_head_m))
