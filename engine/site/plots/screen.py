"""Plots that cannot sensibly be given water."""

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...core.log import Check, Log
from ...model.ground import Ground, points_in_each
from ...model.rules import Rules

UNKNOWN_GROUND = Check(
    "unknown-ground",
    "warning",
    "Plot {feature} is not served: the ground is unknown under {value:.0f} % of it.",
    "Extend the DEM or the contours over this plot.",
)
PARTLY_UNKNOWN = Check(
    "partly-unknown-ground",
    "warning",
    "The ground is unknown under {value:.0f} % of plot {feature}, which is designed for the rest.",
    "Survey that part, and check that it is no higher than the rest.",
)
SCRAP = Check(
    "scrap",
    "warning",
    "Plot {feature} is not served: it has only {value:.0f} m², and no plot that it can join.",
    "Lower scrap_share to give it an outlet of its own, or raise plot_gap_m to join it to a neighbour.",
)
WORTH_A_WARNING = 0.02


def reasons_unserved(
    shapes: Geometries, ids: list[str], ground: Ground | None, scrap_m2: float, rules: Rules, log: Log
) -> list[str]:
    """Why each plot gets no outlet, or an empty string."""
    reasons, area = [""] * len(shapes), shapely.area(shapes)
    unknown = np.zeros(len(shapes)) if ground is None else _unknown_shares(shapes, ground)
    dry = unknown > rules.unknown_ground_share
    limit = 100 * rules.unknown_ground_share
    for plot in np.flatnonzero(dry):
        finding = log.add(UNKNOWN_GROUND, shapes[plot], feature=ids[plot], value=100 * unknown[plot], limit=limit)
        reasons[plot] = finding.message()

    scraps = np.flatnonzero((area < scrap_m2) & ~dry)
    scraps = scraps[np.argsort(area[scraps], kind="stable")]
    for plot in scraps[np.cumsum(area[scraps]) <= rules.dry_scraps_share * area.sum()]:
        reasons[plot] = log.add(SCRAP, shapes[plot], feature=ids[plot], value=area[plot], limit=scrap_m2).message()

    for plot in np.flatnonzero(unknown > WORTH_A_WARNING):
        if not reasons[plot]:
            log.add(PARTLY_UNKNOWN, shapes[plot], feature=ids[plot], value=100 * unknown[plot], limit=limit)
    return reasons


def _unknown_shares(shapes: Geometries, ground: Ground) -> Floats:
    xy, plot = points_in_each(shapes, 150)
    return np.asarray(np.bincount(plot, np.isnan(ground.at(xy))) / np.bincount(plot))
