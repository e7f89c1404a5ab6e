"""A tower, tank or reservoir between the source and the mains: its place and its volume."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...core.errors import InputError
from ...core.language import tell
from ...model.built import DRAIN, MAIN, VERGE_M, existing_works
from ...model.context import Zone
from ...model.rules import Rules
from ..mains.demand import Outlets, source_flow
from .pump import lift_price

# A tower at the source stands this far aside, so that its rising main is a line on the map.
TOWER_ASIDE_M = 0.5
# A tank whose floor is higher than this above the ground is built as a tower.
PLINTH_M = 3.0
SEARCH_REACH_M = 3000.0
SEARCH_CELLS = 150
# What the mains are taken to lose for each metre of straight distance, before they are routed.
TRIAL_GRADIENT = 0.004
TRIAL_VELOCITY_M_S = 1.3
# Our assumptions: the days on end for which the design day's demand may last, and a reservoir's banks.
PEAK_SPELL_DAYS = 10.0
BANK_SLOPE, FREEBOARD_M, CREST_M = 2.5, 0.5, 3.0
_METRES_A_METRE_OF_FALL = 50.0
_SPARE_SIDE = 1.06  # its site is chosen before its volume is final
_CORNERS = ((0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))
_DAY_M3 = 86.4  # of a litre a second


@dataclass(frozen=True)
class Volumes:
    """`balance` evens out the day, `peak` covers demand above the mean, and `reserve` lets the pumps cycle.

    `seasonal` carries water into the months that need more than the source yields; `lost_m3` of it evaporates.
    """

    pump_flow_ls: float
    pump_hours_day: float
    balance_m3: float
    peak_m3: float
    reserve_m3: float
    seasonal_m3: float = 0.0
    lost_m3: float = 0.0

    @property
    def total_m3(self) -> float:
        return self.balance_m3 + self.peak_m3 + self.reserve_m3 + self.seasonal_m3


def storage_volumes(design_ls: float, mean_ls: float, hours: float, pump_hours: float | None, rules: Rules) -> Volumes:
    """Outlets draw `mean_ls` for `hours` a day. Without `pump_hours`, the pumps match the design flow."""
    daily_m3, reserve = 3.6 * mean_ls * hours, 0.06 * design_ls * rules.storage_reserve_minutes
    if pump_hours is None:
        return Volumes(design_ls, mean_ls * hours / design_ls, 0.0, 0.0, reserve)
    pumped = mean_ls * hours / pump_hours
    balance = daily_m3 * abs(pump_hours - hours) / max(pump_hours, hours)
    peak = 3.6 * max(design_ls - max(mean_ls, pumped), 0) * rules.peak_demand_hours
    return Volumes(pumped, pump_hours, balance, peak, reserve)


def volumes_of(zone: Zone, outlets: Outlets, design_ls: float, kind: str) -> Volumes:
    """A day's water is too heavy for a tower, so its pumps follow the demand unless their hours are given.

    Otherwise they run longer if the source's yield asks for that, and a reservoir stores what even 24 hours lack.
    """
    rules, storage, most = zone.rules, zone.source.storage, zone.source.yield_l_s
    mean, hours, given = outlets.mean_flow, zone.hours_a_day, storage.pump_hours_day if storage else None
    pump_hours = given or (None if storage and storage.kind == "tower" else rules.tank_pump_hours_day)
    if pump_hours and most and not given:
        pump_hours = min(max(pump_hours, mean * hours / most), 24)
    volumes = storage_volumes(design_ls, mean, hours, pump_hours, rules)
    if kind != "reservoir" or not most or volumes.pump_flow_ls <= most * (1 + 1e-9):
        return volumes
    working, season_m3 = volumes.pump_hours_day / 24, float(outlets.season_m3.sum())
    # A source that cannot refill it in a year is asked for what would, and so fails the check of its yield.
    inflow = max(most, season_m3 * (1 + rules.reservoir_loss_share) / (365 * _DAY_M3 * working))
    months = [(days, share * season_m3) for days, share in zone.source.season]
    spell = PEAK_SPELL_DAYS * _DAY_M3 * working * max(volumes.pump_flow_ls - inflow, 0)
    carried = max(sequent_peak(months, inflow * working), spell)
    lost = carried * rules.reservoir_loss_share
    return replace(volumes, pump_flow_ls=inflow, seasonal_m3=carried + lost, lost_m3=lost)


def sequent_peak(months: list[tuple[float, float]], inflow_ls: float) -> float:
    """The greatest running deficit, for each month's days and demand in m³. A whole year's runs on into the next."""
    deficit = most = 0.0
    for days, demand in months * (2 if len(months) == 12 else 1):
        deficit = max(deficit + demand - inflow_ls * _DAY_M3 * days, 0)
        most = max(most, deficit)
    return most


def reservoir_side(volume_m3: float, rules: Rules) -> float:
    """Of the square that it takes, banks included, when it is dug to half its depth."""
    depth = rules.storage_depth_m
    return float((volume_m3 / depth) ** 0.5 + 2 * (2 * BANK_SLOPE * (depth / 2 + FREEBOARD_M) + CREST_M))


def reservoir_level(zone: Zone, xy: Floats, ground: float) -> float:
    """Its lowest water level: as given, or half dug, or as low as it must be to fill by gravity."""
    source, depth = zone.source, zone.rules.storage_depth_m
    if source.storage and source.storage.level_m is not None:
        return source.storage.level_m
    fall = TRIAL_GRADIENT * float(np.hypot(*(xy - source.xy))) + 0.2
    return ground - depth / 2 if source.pump else min(ground - depth / 2, source.level_m - fall - depth)


def _taken_land(zone: Zone, plots: gpd.GeoDataFrame, with_mains: bool = True) -> Geometries:
    """Plots, obstacles, streams, existing roads, drains and other zones' works. Its own mains and road lead to it."""
    site, works = zone.site, zone.built.works
    others = (works.zone != zone.name) & ((works.kind != MAIN) | with_mains) | works.are(DRAIN)
    existing = existing_works(site.streams, site.roads)
    lines = shapely.buffer(
        np.r_[works.shapes[others], existing.shapes], np.r_[works.width_m[others], existing.width_m] / 2, quad_segs=1
    )
    return np.r_[plots.geometry[plots["served"]].to_numpy(), zone.built.plots, shapely.get_parts(site.obstacles), lines]


def _squares(xy: Floats, side: float) -> Geometries:
    return np.asarray(shapely.box(*(xy - side / 2).T, *(xy + side / 2).T))


def land_under(zone: Zone, plots: gpd.GeoDataFrame, xy: tuple[float, float], side: float) -> float:
    """The m² under a square that are already in use. By now its own mains are among those that are routed."""
    taken, square = _taken_land(zone, plots, with_mains=False), _squares(np.array([xy]), side)[0]
    return float(shapely.union_all(shapely.intersection(taken[shapely.intersects(taken, square)], square)).area)


def storage_site(zone: Zone, plots: gpd.GeoDataFrame) -> tuple[float, float]:
    """The place given; or for a tower, the source; or for a tank, the cheapest ground that commands the plots.

    A reservoir goes on the nearest open ground, and so does a tank that no ground is high enough for.
    """
    storage, source = zone.source.storage, np.array(zone.source.xy)
    xy = np.array([storage.at.x, storage.at.y]) if storage and storage.at else source
    if storage and storage.kind != "tower" and not storage.at and plots["served"].any():
        high = _tank_site(zone, plots, storage.level_m) if storage.kind == "tank" else None
        xy = _reservoir_site(zone, plots) if high is None else high
    if np.hypot(*(xy - source)) < TOWER_ASIDE_M:
        towards = shapely.get_coordinates(plots.centroid.values).mean(axis=0) - source
        angle = np.arctan2(towards[1], towards[0])
        xy = source + TOWER_ASIDE_M * np.array([np.cos(angle), np.sin(angle)])
    if storage and storage.at and np.isnan(zone.ground.at(xy)[0]):
        raise InputError(
            tell(
                "Zone '{zone}': the {kind!t} lies outside the terrain. Correct its x and y.",
                zone=zone.name,
                kind=storage.kind,
            ),
            key="source.storage.x",
        )
    return float(xy[0]), float(xy[1])


def reservoir_ground(zone: Zone, plots: gpd.GeoDataFrame, xy: Floats) -> Geometries:
    """What the middles of later works keep out of: the likely square of a reservoir at `xy`, if there is to be one."""
    storage = zone.source.storage
    if storage is None or storage.kind == "tower" or not plots["served"].any():
        return np.array([], dtype=object)
    if storage.kind == "tank" and (storage.at or _tank_site(zone, plots, storage.level_m) is not None):
        return np.array([], dtype=object)
    side = _likely_side(zone, Outlets.of(plots)) + zone.rules.road_width_m + 2 * VERGE_M
    return _squares(np.reshape(xy, (1, 2)), np.ceil(side))


def _likely_side(zone: Zone, outlets: Outlets) -> float:
    volume = volumes_of(zone, outlets, source_flow(outlets, zone.rules), "reservoir").total_m3
    return _SPARE_SIDE * reservoir_side(volume, zone.rules)


def _reservoir_site(zone: Zone, plots: gpd.GeoDataFrame) -> Floats:
    """The free square on the shortest way from the source to the plots; steep ground counts as further away.

    Where the terrain holds no free square, it stays at the source, and its check fails.
    """
    source, outlets = np.array(zone.source.xy), Outlets.of(plots)
    side, taken = _likely_side(zone, outlets), shapely.STRtree(_taken_land(zone, plots))
    middle = np.average(shapely.get_coordinates(plots.centroid.values[outlets.row]), axis=0, weights=outlets.flow)
    for reach, cells in ((max(2 * side, 400), 50), (max(4 * side, SEARCH_REACH_M), SEARCH_CELLS)):
        steps = np.linspace(-reach, reach, cells)
        xy = source + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        corners = np.array([zone.ground.at(xy + side / 2 * np.array(way)) for way in _CORNERS])
        usable = np.isfinite(corners).all(axis=0) & (abs(xy - source).max(axis=1) > side / 2)
        xy, corners = xy[usable], corners[:, usable]
        usable, rising = np.ones(len(xy), dtype=bool), np.hypot(*(xy - source).T)
        usable[taken.query(_squares(xy, side), "intersects")[0]] = False
        low = usable & (corners.mean(axis=0) < zone.source.level_m - TRIAL_GRADIENT * rising)
        usable = low if low.any() and not zone.source.pump else usable
        if usable.any():
            way = 1.5 * rising + np.hypot(*(xy - middle).T) + _METRES_A_METRE_OF_FALL * np.ptp(corners, axis=0)
            return np.asarray(xy[usable][way[usable].argmin()])
    return source


def _tank_site(zone: Zone, plots: gpd.GeoDataFrame, level: float | None) -> Floats | None:
    """None where no ground is high enough. One of given level then stands on ground that keeps it low."""
    rules, source, outlets = zone.rules, np.array(zone.source.xy), Outlets.of(plots)
    places = shapely.get_coordinates(plots.centroid.values[outlets.row])
    xy, ground = _open_ground(zone, plots, np.r_[places, [source]])
    wanted = np.full(len(xy), -np.inf if level is None else level)
    for place, need in zip(places, outlets.need, strict=True) if level is None else ():
        wanted = np.maximum(wanted, need + TRIAL_GRADIENT * np.hypot(*(xy - place).T))
    unburied = level is None or ground <= level + rules.pipe_depth_m
    usable = unburied & (wanted - ground <= (0 if level is None else PLINTH_M))
    if not usable.any():
        if level is None:
            return None
        usable = unburied & (wanted - ground <= rules.max_tower_height_m)
    if not usable.any():
        return source
    xy, water, flow = xy[usable], np.maximum(ground, wanted)[usable], source_flow(outlets, rules)
    sizes = zone.catalogues.mains.sort_values("di_mm")
    bore_mm = 1000 * np.sqrt(flow / 1000 / TRIAL_VELOCITY_M_S / (np.pi / 4))
    pipe_price = np.interp(bore_mm, sizes["di_mm"], np.minimum.accumulate(sizes["price_m"].to_numpy()[::-1])[::-1])
    rising, falling = (np.hypot(*(xy - end).T) for end in (source, np.average(places, axis=0, weights=outlets.flow)))
    lift = (water + TRIAL_GRADIENT * rising) * lift_price(flow, outlets.season_m3.sum(), rules)
    return np.asarray(xy[(pipe_price * (rising + falling) + lift).argmin()])


def _open_ground(zone: Zone, plots: gpd.GeoDataFrame, around: Floats) -> tuple[Floats, Floats]:
    """A lattice of places with known levels, clear of all land in use."""
    low, high = around.min(axis=0) - SEARCH_REACH_M, around.max(axis=0) + SEARCH_REACH_M
    grid = zone.ground.resample((*low, *high), float((high - low).max()) / SEARCH_CELLS)
    known = np.isfinite(grid.z)
    xy = np.column_stack([axis[known] for axis in np.meshgrid(grid.x, grid.y)])
    taken = np.r_[plots.geometry.to_numpy(), _taken_land(zone, plots)]
    clear = np.ones(len(xy), dtype=bool)
    clear[shapely.STRtree(taken).query(shapely.points(xy), "dwithin", distance=10)[0]] = False
    return xy[clear], grid.z[known][clear]
