"""What levelling asks of the choice of plots and routes, before any method has designed it."""

import numpy as np

from ...core.arrays import Floats, Geometries
from ...model.ground import Ground
from ...model.rules import Rules
from ..levelling.benches import Arrangement, design_benches, survey_plots
from ..levelling.planes import Grades

_POINTS = 120
_USUAL_RUN_M = 80.0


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


def lowest_water_m(ground_m: Floats, rules: Rules) -> float:
    """The least level at a turnout under which a plot's highest ground can be brought within the limit of cut."""
    return float(ground_m.max() - rules.max_levelling_cut_m + rules.field_head_m)
