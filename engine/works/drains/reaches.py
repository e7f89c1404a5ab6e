"""Drains as reaches of uniform grade, named, sized and priced."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...core.log import Check
from ...model.built import existing_works
from ...model.context import Zone
from ...model.schema import LAYERS
from ...routing.lines import parts_of_lines
from ...site.land.runoff import flood_l_s
from .grades import Grades
from .levels import normal_depths, wetted_perimeter
from .pipes import PIPE_MANNING_N, culvert_loss, pipe_price_m
from .routes import DrainPlan, DrainStretch
from .setting_out import set_out

DEEP_DRAIN = Check(
    "drain-deep",
    "warning",
    "Drain {feature} lies up to {value:.1f} m deep, more than {limit:g} m, to get through higher ground.",
    "It runs in a pipe where it is too deep for long. See whether filling the hollow above it costs less.",
)
SUMP = Check(
    "drain-sump",
    "warning",
    "Drain {feature} ends in a hollow with no way out by gravity at a fair cost, and brings it {value:.0f} L/s.",
    "A sump and pump are priced there. If a ditch or pond takes the water, add it to the streams layer.",
)
DOUBTFUL_OUTFALL = Check(
    "outfall-doubtful",
    "warning",
    "Drain {feature} lets {value:.0f} L/s out where it would run onto other farmland, an obstacle or a hollow.",
    "See on the ground what takes the water. If a ditch does, add it to the streams layer; if not, carry the drain on.",
)
_LEAST_FLOW_LS = 0.1
# Stone lining reaches this far above the water.
_SPLASH_M = 0.1
# A pipe's trench has this much room to work in.
_WORKING_ROOM_M = 0.6
_ENDS = ["struct_id", "zone", "kind", "link_id", "q_ls", "crest_m", "cost", "geometry"]


@dataclass(frozen=True)
class Drainage:
    """A zone's `drains` layer and the structures at which they end.

    `of_plots` names the reach that drains each plot of its network, and `runoff_ha` is the higher land above its own.
    """

    drains: gpd.GeoDataFrame
    ends: pd.DataFrame
    of_plots: dict[str, str]
    runoff_ha: float


def sized_drains(zones: list[Zone], plan: DrainPlan) -> list[Drainage]:
    """Each zone's share of a network."""
    for inflow in plan.uncaught:
        inflow.warn(zones)
    runs, owners = plan.runs, plan.owners
    drains, ends, of_plot = _no_drains(zones[0]), pd.DataFrame(columns=_ENDS), {}
    if runs:
        drains, run = _reaches(zones[0], runs)
        drains, lasts = _with_names(drains, run, runs, zones, owners), np.flatnonzero(np.diff(np.r_[run, -1]))
        ends, at_end = _ends(zones, runs, owners, drains.iloc[lasts])
        onward = np.roll(drains["drain_id"].to_numpy(dtype=object), -1)
        firsts = drains["drain_id"].to_numpy(dtype=object)[np.r_[0, lasts[:-1] + 1]]
        onward[lasts] = [at_end.get(number) or firsts[one.into] for number, one in enumerate(runs)]
        of_plot = {
            row: name for one, name in zip(runs, drains["drain_id"].iloc[lasts], strict=True) for row in one.plots
        }
        drains = drains.assign(to_id=onward).sort_values("order", kind="stable").drop(columns="order")
    shares, taking = [], {name: of_plot.get(row, "") for row, name in enumerate(plan.plot_ids)}
    for zone, runoff_ha in zip(zones, plan.runoff_ha, strict=True):
        own = drains[drains["zone"] == zone.name].reset_index(drop=True)
        _check_depths(zone, own)
        shares.append(Drainage(own, ends[ends["zone"] == zone.name], taking, runoff_ha))
    return shares


def _no_drains(zone: Zone) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns=[*(item.name for item in LAYERS["drains"].fields), "geometry"], crs=zone.site.crs)


def _reaches(zone: Zone, runs: list[DrainStretch]) -> tuple[gpd.GeoDataFrame, Ints]:
    """And the number of each one's run."""
    area, higher, spill = (
        np.array([getattr(run, name) for run in runs]) for name in ("area_ha", "higher_ha", "spill_ls")
    )
    into = [one.into for one in runs]
    for number, beyond in enumerate(into):
        if beyond >= 0:
            area[beyond] += area[number]
            higher[beyond] += higher[number]
            spill[beyond] = max(spill[beyond], spill[number])
    # A canal is spilled in dry weather, so its flow and the rain's do not add up.
    rain = zone.rules.drainage_l_s_ha * area + flood_l_s(higher, zone.rules)
    flow = np.maximum(np.maximum(rain, spill), _LEAST_FLOW_LS)
    works = zone.built.works + existing_works(zone.site.streams, zone.site.roads)
    lines = np.array([run.line for run in runs], dtype=object)
    lines, grades = set_out(zone, lines, into, flow / 1000, works)
    kinds, run = np.array([run.kind for run in runs], dtype=object), grades.line
    columns = {"kind": kinds[run], "area_ha": area[run], "higher_ha": higher[run], "q_ls": flow[run]}
    parts: Geometries = parts_of_lines(lines, run, grades.from_m, grades.to_m)
    return gpd.GeoDataFrame(columns | _sections(grades), geometry=parts, crs=zone.site.crs), run


def _sections(grades: Grades) -> dict[str, Floats]:
    rules, piped, bed, length = grades.zone.rules, grades.is_piped, grades.bed_m, grades.length_m
    side = np.where(piped, 0, rules.drain_side_z)
    water = np.where(piped, bed, normal_depths(rules, bed, grades.flow, grades.slope))
    velocity = grades.flow / np.where(piped, np.pi * bed**2 / 4, (bed + side * water) * water)
    cut = length * ((bed + _WORKING_ROOM_M * piped) * grades.mean_depth_m + side * grades.mean_square_m2)
    scours = ~piped & (velocity > rules.max_drain_speed_m_s)
    lining = wetted_perimeter(rules, bed, water + _SPLASH_M) * length * scours
    pipe = np.nan_to_num(pipe_price_m(grades.bore_m, rules)) * length
    return {
        "section": np.where(piped, "pipe", "trapezoid").astype(object),
        "length_m": length,
        "slope": grades.slope,
        "bed_up_m": grades.up_m,
        "bed_dn_m": grades.down_m,
        "bed_w_m": bed,
        "side_z": side,
        "di_mm": 1000 * grades.bore_m,
        "manning_n": np.where(piped, PIPE_MANNING_N, rules.drain_manning_n),
        "depth_m": grades.mean_depth_m,
        "deepest_m": grades.deepest_m,
        "water_m": water,
        "v_ms": velocity,
        "loss_m": culvert_loss(grades.flow, grades.bore_m, length),
        "land_w_m": grades.width_m(slice(None), grades.mean_depth_m),
        "cut_m3": cut,
        "lining_m2": lining,
        "cost": cut * rules.cut_price_m3 + lining * rules.drain_lining_price_m2 + pipe,
    }


def _with_names(
    drains: gpd.GeoDataFrame, run: Ints, runs: list[DrainStretch], zones: list[Zone], owners: list[int]
) -> gpd.GeoDataFrame:
    """`order` numbers the named drains, whose reaches follow each other downstream."""
    area = np.zeros(len(runs))
    area[run] = drains["area_ha"] + drains["higher_ha"]
    counts, names, order = [0] * len(zones), np.empty(len(runs), dtype=object), np.zeros(len(runs), dtype=int)
    for number, members in enumerate(_named(runs, area.tolist(), owners)):
        owner = owners[members[0]]
        counts[owner] += 1
        names[members], order[members] = zones[owner].feature_id("DR", counts[owner]), number
    drains = drains.assign(zone=[zones[owners[number]].name for number in run], drain=names[run], order=order[run])
    return drains.assign(drain_id=drains["drain"] + "." + (drains.groupby("order").cumcount() + 1).astype(str))


def _named(runs: list[DrainStretch], area: list[float], owners: list[int]) -> list[list[int]]:
    """The runs of each named drain, from its head. At a junction the name goes on up the branch that drains most."""
    main_branch: dict[int, int] = {}
    for number in sorted(range(len(runs)), key=area.__getitem__):
        if owners[number] == owners[runs[number].into]:
            main_branch[runs[number].into] = number
    drains = []
    for number in range(len(runs) - 1, -1, -1):
        if runs[number].into < 0 or main_branch.get(runs[number].into) != number:
            members = [number]
            while members[-1] in main_branch:
                members.append(main_branch[members[-1]])
            drains.append(members[::-1])
    return drains


def _check_depths(zone: Zone, drains: gpd.GeoDataFrame) -> None:
    limit = zone.rules.max_drain_depth_m
    deep = drains[drains["deepest_m"] > limit].sort_values("deepest_m", ascending=False, kind="stable")
    for reach in deep.drop_duplicates("drain").sort_index().itertuples():
        zone.log.add(DEEP_DRAIN, reach.geometry, feature=reach.drain_id, value=reach.deepest_m, limit=limit)


def _ends(
    zones: list[Zone], runs: list[DrainStretch], owners: list[int], lasts: gpd.GeoDataFrame
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The structures at the drains' ends, which several may share, and the id of that of each run that has one."""
    at_place: dict[tuple[float, ...], list[int]] = {}
    for number, run in enumerate(runs):
        if run.into < 0:
            at_place.setdefault(run.line.coords[-1], []).append(number)
    flow, bed, link = (lasts[name].to_numpy() for name in ("q_ls", "bed_dn_m", "drain_id"))
    counts, rows, named = [0] * len(zones), [], dict[int, str]()
    for place, numbers in at_place.items():
        first, run, zone = numbers[0], runs[numbers[0]], zones[owners[numbers[0]]]
        counts[owners[first]] += 1
        name = zone.feature_id("OF", counts[owners[first]])
        price = zone.rules.sump_price if run.ending == "sump" else zone.rules.outfall_price
        total = flow[numbers].sum()
        rows.append((name, zone.name, run.ending, link[first], total, bed[numbers].min(), price, shapely.Point(place)))
        named |= dict.fromkeys(numbers, name)
        if run.ending == "sump" or run.may_harm:
            zone.log.add(DOUBTFUL_OUTFALL if run.may_harm else SUMP, place, feature=link[first], value=total)
    return pd.DataFrame(rows, columns=_ENDS), named
