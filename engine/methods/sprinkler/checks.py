"""What can be wrong with sprinklers in a zone or in a plot."""

import math

import numpy as np
import shapely

from ...core.log import Check, Log
from ...model.agronomy import Climate
from ...model.context import Zone
from ...site.agronomy.weather import Weather
from ..piped.main_size import MainSize
from ..piped.outlets import check_crossed, check_field_main, check_outlet, turns_of
from ..piped.sites import PlotSite
from .plot import PlotDesign
from .records import Designed
from .spacing import Spacing

WINDY_M_S, TOO_WINDY_M_S = 4.0, 5.0
DRY_AIR_PCT, SUNNY_RATIO = 30.0, 0.7
DRY_SHARE = 0.05
# Over a shorter run, a bank or one cell of the DEM would pass for a climb.
SHORTEST_CLIMB_M = 50.0

WINDY = Check(
    "sprinkler-wind",
    "warning",
    "Wind reaches {value:.1f} m/s in the season. Above {limit:g} m/s it distorts the sprinklers' pattern.",
    "Irrigate at night, space the sprinklers closer, or plant windbreaks.",
)
TOO_WINDY = Check(
    "sprinkler-strong-wind",
    "warning",
    "Wind reaches {value:.1f} m/s in the season. Sprinklers are not advised above {limit:g} m/s.",
    "Use another method of irrigation here.",
)
DRY_AIR = Check(
    "sprinkler-dry-air",
    "warning",
    "Humidity falls to {value:.0f} % in a sunny month, so much of the spray will evaporate.",
    "Irrigate at night, or lower application_efficiency.",
)
RUN_OFF = Check(
    "sprinkler-rate",
    "failure",
    "The lowest application rate on offer, {value:.1f} mm/h, is more than the soil takes in, {limit:.1f} mm/h.",
    "Give a sprinkler_table with smaller nozzles, or wider sprinkler_spacings_m.",
)
UNEVEN = Check(
    "sprinkler-uniformity",
    "warning",
    "At {along:g} x {between:g} m the sprinklers' uniformity is {value:.0f} %, under {limit:g} %.",
    "Take that spacing out of sprinkler_spacings_m, or try another sprinkler_pattern.",
)
ROUND_TOO_LONG = Check(
    "sprinkler-round",
    "failure",
    "Watering plot {feature} takes {value:.1f} days, and its crop needs water every {limit:.1f}.",
    "Allow more hours a day, or fewer shifts.",
)
TOO_FEW_SPRINKLERS = Check(
    "sprinkler-flow",
    "failure",
    "All the sprinklers of plot {feature} give {value:.1f} L/s, and it needs {limit:.1f} L/s.",
    "Allow more hours a day, or fewer shifts.",
)
REGULATORS = Check(
    "lateral-regulators",
    "warning",
    "Pressure along a lateral of plot {feature} varies by {value:.0f} %, over {limit:.0f} %.",
    "Fit pressure regulators at the {count} positions that are marked. The hydrant's head allows for them.",
)
LATERAL_TOO_FAST = Check(
    "lateral-speed",
    "failure",
    "Water runs at {value:.2f} m/s in the largest lateral on offer for plot {feature}, over {limit:g} m/s.",
    "Lower max_lateral_m, or add a larger lateral to the pipe catalogue.",
)
STEEP_PIPE = Check(
    "field-pipe-loss",
    "warning",
    "A pipe in plot {feature} uses {value:.1f} m of head per 100 m in friction and climb, over {limit:g} m.",
    "Move the hydrant to higher ground, or use a larger pipe.",
)
OUT_OF_THROW = Check(
    "beyond-throw",
    "warning",
    "{value:.0f} % of plot {feature} is beyond the throw of its sprinklers.",
    "Water its narrow parts with sprinklers on hoses, or redraw the plot.",
)
OVERSPRAY = Check(
    "sprinkler-overspray",
    "warning",
    "{value:.0f} % of the water of plot {feature} falls outside it.",
    "Fit part-circle heads along its edges, or water it by drip.",
)
SOLID_SET = Check(
    "sprinkler-solid-set",
    "note",
    "Plot {feature} is too narrow for moved laterals, whichever way they lie, so it gets a solid set.",
    "Set min_lateral_sprinklers to 1 to keep moved laterals, or water it by drip.",
)
SETS_SPLIT = Check(
    "sprinkler-sets-split",
    "note",
    "On {value:.0f} of {limit:.0f} plots, the round fits its interval only if a set may be split overnight.",
    "Set whole_sets to true for rounds of whole sets, which need larger outlets.",
)
SET_TOO_LONG = Check(
    "sprinkler-set-too-long",
    "warning",
    "A set on plot {feature} lasts {value:.1f} h, so it cannot be whole in a working day of {limit:.1f} h.",
    "Allow more hours a day, or a lower depletion.",
)


def check_sprinkler_climate(climate: Climate, log: Log) -> None:
    """Warn of weather that does not suit sprinklers, as far as the study describes it."""
    wind = max(climate.wind_m_s, default=0.0)
    if wind > TOO_WINDY_M_S:
        log.add(TOO_WINDY, value=wind, limit=TOO_WINDY_M_S)
    elif wind > WINDY_M_S:
        log.add(WINDY, value=wind, limit=WINDY_M_S)
    # Twelve hours stand for the day's length; a study that gives no sunshine is judged by its humidity alone.
    sunshine = climate.sunshine_ratio or [hours / 12 for hours in climate.sunshine_hours] or [1.0] * len(climate.months)
    weather = Weather(climate)
    lowest = weather.min_humidity_pct.tolist() if weather.knows_min_humidity else []
    sunny = [low for low, sun in zip(lowest, sunshine, strict=False) if sun >= SUNNY_RATIO]
    if min(sunny, default=100) < DRY_AIR_PCT:
        log.add(DRY_AIR, value=min(sunny), limit=DRY_AIR_PCT)


def check_spacing(zone: Zone, spacing: Spacing, infiltration_mm_h: float, at: shapely.Geometry) -> None:
    if spacing.rate_mm_h > infiltration_mm_h + 1e-9:
        zone.log.add(RUN_OFF, at, value=spacing.rate_mm_h, limit=infiltration_mm_h)
    if spacing.uniformity_pct < zone.rules.min_uniformity_pct:
        gaps = {"along": spacing.sprinklers_m, "between": spacing.laterals_m}
        zone.log.add(UNEVEN, at, feature="", value=spacing.uniformity_pct, limit=zone.rules.min_uniformity_pct, **gaps)


def check_plot(zone: Zone, plot: Designed) -> None:
    rules, site, design, size, times = zone.rules, plot.site, plot.design, plot.size, plot.kit.timetable
    positions, laterals, sprinkler = design.positions, design.laterals, plot.kit.spacing.sprinkler

    def over(check: Check, value: float, limit: float, at: object = site.shape, **details: float) -> None:
        if value > limit + 1e-9:
            zone.log.add(check, at, feature=site.name, value=value, limit=limit, **details)

    flow, needed = design.at_once * sprinkler.flow_l_s, plot.peak_l_s * turns_of(rules)
    over(ROUND_TOO_LONG, times.round_days(design.sets), times.dose.interval_days)
    if rules.whole_sets:
        over(SET_TOO_LONG, max(one.set_h for one in plot.kit.timetables), times.hours_a_day)
    if flow < needed - 1e-9:
        zone.log.add(TOO_FEW_SPRINKLERS, site.shape, feature=site.name, value=flow, limit=needed)
    check_outlet(zone, site, flow, plot.peak_l_s)
    if plot.kit.system != rules.sprinkler_system:
        zone.log.add(SOLID_SET, site.shape, feature=site.name)

    if count := int(np.count_nonzero(laterals.regulated)):
        worst = laterals.variation.argmax()
        middle = positions.xy_at(positions.first_m + positions.step_m * (positions.count // 2))[worst]
        over(REGULATORS, 100 * laterals.variation[worst], 100 * rules.pressure_variation_share, middle, count=count)
    over(LATERAL_TOO_FAST, laterals.pipe.velocity(positions.count.max() * sprinkler.flow_l_s), rules.max_pipe_speed_m_s)
    check_field_main(zone, site, design.main, design.duty, size)
    over(STEEP_PIPE, _steepest_pct(site, design, size), rules.max_field_loss_pct)

    over(OUT_OF_THROW, plot.cover.dry_pct, 100 * DRY_SHARE)
    over(OVERSPRAY, plot.cover.outside_pct, rules.max_overspray_pct)
    check_crossed(zone, site, positions.xy_at(np.array([positions.first_m, positions.length_m])).swapaxes(0, 1))


def check_sets(zone: Zone, plots: list[Designed]) -> None:
    split = [plot for plot in plots if plot.splits_sets]
    if split and not zone.rules.whole_sets:
        zone.log.add(SETS_SPLIT, split[0].site.shape, value=len(split), limit=len(plots))


def _steepest_pct(site: PlotSite, design: PlotDesign, size: MainSize) -> float:
    """Loss and climb per 100 m, of any lateral or of the field main up to the worst one."""
    climb = 0.0 if math.isnan(site.hydrant_z) else design.inlet_z[size.worst] - site.hydrant_z
    main = (size.loss_m + climb) / max(design.duty.feeds[size.worst] @ design.duty.length_m, SHORTEST_CLIMB_M)
    used = design.laterals.loss_m + design.laterals.rise_m
    return float(100 * max(main, (used / np.maximum(design.positions.length_m, SHORTEST_CLIMB_M)).max()))
