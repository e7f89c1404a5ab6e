"""The flow of a plot's outlet, and what can be wrong with it or with the field main behind it."""

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats
from ...core.log import Check
from ...model.context import Zone
from ...model.rules import Rules
from .main_line import MainLine
from .main_size import Duty, MainSize
from .sites import PlotSite

OVER_SERIES = Check(
    "outlet-over-series",
    "warning",
    "Plot {feature} needs {value:.1f} L/s, more than the largest standard outlet, {limit:g} L/s.",
    "Add a larger flow to outlet_flows_l_s, or ask for smaller plots.",
)
SELDOM_SHUT = Check(
    "outlet-seldom-shut",
    "warning",
    "In the peak month, the outlet of plot {feature} must be open {value:.0f} % of the working time.",
    "That leaves its farmer no freedom, and no time to catch up. Raise outlet_freedom.",
)
NO_FIELD_MAIN = Check(
    "field-main-size",
    "failure",
    "No pipe on offer can be the field main of plot {feature}, at {value:.1f} L/s and {pressure:.0f} m of pressure.",
    "Ask for smaller plots, or add a larger or stronger pipe to the catalogue.",
)
THROUGH_OBSTACLE = Check(
    "field-main-obstacle",
    "warning",
    "The field main of plot {feature} crosses {value:.0f} m of an obstacle.",
    "Lead it round on site, or lower plot_gap_m so that the land on each side has its own outlet.",
)
LATERALS_ACROSS = Check(
    "lateral-crossing",
    "warning",
    "A stream or a road runs through plot {feature}, across {value:.0f} of its lateral positions.",
    "Divide the plot along it, so that each side has its own outlet.",
)
MOST_OPEN_PCT = 90.0


def peak_flows(plots: gpd.GeoDataFrame) -> Floats:
    """Each plot's steady flow in the peak month, in L/s. It is reckoned on the gross area, as the mains reckon it."""
    area = plots["area_m2"].fillna(plots.area) if "area_m2" in plots else plots.area
    return np.asarray(plots["q_ls_ha"] * area / 1e4, dtype=float)


def turns_of(rules: Rules) -> int:
    """In rotation a plot has only its shift's share of the hours."""
    return rules.rotation_shifts if rules.operation == "rotation" else 1


def outlet_flow(flow_l_s: float, rules: Rules) -> float:
    """The next standard flow, or the flow itself if the series has none so large."""
    return min((flow for flow in rules.outlet_flows_l_s if flow >= flow_l_s - 1e-9), default=flow_l_s)


def check_outlet(zone: Zone, site: PlotSite, drawn_l_s: float, peak_l_s: float) -> None:
    rules = zone.rules
    if drawn_l_s > (largest := max(rules.outlet_flows_l_s, default=np.inf)) + 1e-9:
        zone.log.add(OVER_SERIES, site.shape, feature=site.name, value=drawn_l_s, limit=largest)
    if rules.operation == "on-demand" and MOST_OPEN_PCT < (open_pct := 100 * peak_l_s / drawn_l_s) <= 100:
        zone.log.add(SELDOM_SHUT, site.shape, feature=site.name, value=open_pct, limit=MOST_OPEN_PCT)


def check_field_main(zone: Zone, site: PlotSite, main: MainLine, duty: Duty, size: MainSize) -> None:
    if size.overloaded:
        pressure = size.need_m - zone.rules.hydrant_loss_m - duty.lowest_ground_m
        zone.log.add(NO_FIELD_MAIN, site.shape, feature=site.name, value=duty.most_l_s, pressure=pressure)
    if len(site.obstacles) and shapely.intersects(main.links[:, None], site.obstacles).any():
        # A chord between two taps on an obstacle's rim may clip it.
        cores = shapely.difference(shapely.buffer(site.obstacles, -0.1), site.shape.buffer(3))
        crossed = float(shapely.length(shapely.intersection(main.links[:, None], cores)).sum())
        if crossed > 1:
            zone.log.add(THROUGH_OBSTACLE, site.shape, feature=site.name, value=crossed, limit=1.0)


def check_crossed(zone: Zone, site: PlotSite, ends: Floats) -> None:
    """`ends` are those of each lateral, clear of its inlet, which may lie on a road that bounds the plot."""
    barriers = [zone.site.streams, zone.site.roads]
    shapely.prepare(barriers)
    if not shapely.intersects(barriers, site.shape).any():
        return
    lines = shapely.linestrings(ends)
    crossed = np.logical_or(*(shapely.intersects(barrier, lines) for barrier in barriers))
    if crossed.any():
        middle = lines[crossed][crossed.sum() // 2]
        zone.log.add(LATERALS_ACROSS, middle, feature=site.name, value=int(crossed.sum()), limit=0)
