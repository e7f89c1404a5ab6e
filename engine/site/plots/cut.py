"""Parcels in, plots out."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Geometries, Ints
from ...core.log import Check, Finding, Log
from ...core.spare_core import meanwhile
from ...model.ground import Ground
from ...model.rules import Rules
from .barriers import Barriers
from .choices import Rows, mean_fault
from .grid import cut_grid
from .group import group_pieces
from .levelling import levelling_m3
from .lie import fall_of, length_angle, pattern_for, refitted
from .screen import reasons_unserved
from .shapes import HAIRLINE_M, clusters, dissolved, side_angles, turn_between
from .sizes import SMALLEST_PLOT_M2, PlotSize, nearest_counts, other_count, plot_size, share_out
from .split import split_equally

UNEQUAL_PARTS = Check(
    "unequal-plots",
    "note",
    "No straight cuts divide this land into whole, equal plots: they differ by up to {value:.0f} %.",
    "Nothing, unless the plots must be equal. Then split the parcel at its narrow neck first.",
)
COUNT_MISSED = Check(
    "plot-count",
    "warning",
    "There are {value:.0f} plots where {limit:.0f} were asked for, as the land lies in pieces that cannot be joined.",
    "Ask for more plots, or raise plot_gap_m.",
)
EQUAL_WITHIN = 0.01
# A ragged parcel may get one plot more or fewer, if better shapes outweigh a size further from the target.
RAGGED = 0.2
OFF_TARGET = 0.3
# Levelling at this price a hectare weighs as much as plots that fill none of their rectangles.
LEVELLING_A_FAULT = 3000.0
DEAR_LEVELLING = 0.1
# A larger parcel turns its rows piece by piece as it is cut.
MOST_RIVALLED = 12
WORTH_SHARING = 40  # cuts
Parts = list[shapely.Geometry]


def cut_plots(
    parcels: gpd.GeoDataFrame,
    ground: Ground | None,
    rules: Rules,
    log: Log,
    *,
    name: str,
    strip_m: float | None = None,
    keep_apart: Sequence[str] = (),
    never_joined: Sequence[str] = (),
    barriers: Sequence[shapely.Geometry] = (),
) -> gpd.GeoDataFrame:
    """Split large parcels and group small ones, or parcel the land afresh.

    With `strip_m`, the plots lie in rows of that depth across the slope. Parcels that differ in a field
    of `keep_apart` share no plot, except as scraps. Nor does land on the two sides of the lines of `barriers`.
    Parcels with different keys in `never_joined`, as those of two owners have, share none at all.
    """
    size = plot_size(rules, float(parcels.area.sum()), len(parcels), name)
    lands, kinds, owners = _lands(parcels, keep_apart, never_joined, rules)
    lines = Barriers(barriers)
    lands, whole = lines.divided(lands, rules.plot_gap_m)
    kinds, owners = kinds[whole], owners[whole]
    depth_m = size.length_m or strip_m

    if rules.plot_count:
        lands = _as_array(group_pieces(lands, kinds, size.area_m2, rules, lines, most=rules.plot_count))
        counts = share_out(shapely.area(lands), rules.plot_count)
        if counts.sum() != rules.plot_count:
            log.add(COUNT_MISSED, value=counts.sum(), limit=rules.plot_count)
    elif rules.plots_per_parcel:
        by_parcel = np.split(shapely.area(lands), np.flatnonzero(np.diff(owners)) + 1)
        counts = np.concatenate([share_out(areas, rules.plots_per_parcel) for areas in by_parcel])
    else:
        counts = nearest_counts(shapely.area(lands), size.area_m2)

    cut = partial(_parts, size=size, depth_m=depth_m, levelled=strip_m is not None, ground=ground, rules=rules)
    parts = _each_cut(lands, counts, cut, log.part(0, 0.8))
    shapes = _as_array([piece for pieces in parts for piece in pieces])
    if not (rules.plot_count or rules.plots_per_parcel):
        # A stream that ends within a parcel may yet run right through one of its parts.
        shapes, part = lines.divided(shapes, rules.plot_gap_m, SMALLEST_PLOT_M2)
        kinds = np.repeat(kinds, list(map(len, parts)), axis=0)[part]
        shapes = _as_array(group_pieces(shapes, kinds, size.area_m2, rules, lines))

    shapes = shapes[_reading_order(shapes, size.area_m2**0.5)]
    ids = [f"{name}-P{number + 1}" for number in range(len(shapes))]
    reasons = reasons_unserved(shapes, ids, ground, rules.scrap_share * size.area_m2, rules, log)
    columns = {"plot_id": ids, "zone": name, "area_m2": shapely.area(shapes)}
    state = {"served": [not reason for reason in reasons], "reason": reasons}
    return gpd.GeoDataFrame(columns | state, geometry=shapes, crs=parcels.crs)


def _lands(
    parcels: gpd.GeoDataFrame, keep_apart: Sequence[str], never_joined: Sequence[str], rules: Rules
) -> tuple[Geometries, Ints, Ints]:
    """The pieces of land that are each divided on their own, with the two kinds and the parcel of each."""
    shapes, gap_m = np.asarray(parcels.geometry), rules.plot_gap_m
    kinds = np.zeros((len(parcels), 2), dtype=int)
    if keep_apart:
        kinds[:, 0] = parcels.groupby(list(dict.fromkeys(keep_apart)), dropna=False, sort=False).ngroup()
    if len(never_joined):
        kinds[:, 1] = np.unique(never_joined, return_inverse=True)[1]
    if rules.plot_mode == "reparcel":
        kinds, number = np.unique(kinds, axis=0, return_inverse=True)
        shapes = _as_array([dissolved(shapes[number.ravel() == kind]) for kind in range(len(kinds))])
        gap_m = min(gap_m, HAIRLINE_M)
    pieces = [clusters(shape, gap_m) for shape in shapes]
    owners = np.repeat(np.arange(len(shapes)), list(map(len, pieces)))
    return _as_array([piece for parts in pieces for piece in parts]), kinds[owners], owners


def _each_cut(lands: Geometries, counts: Ints, cut: Callable[..., Parts], log: Log) -> list[Parts]:
    """A spare core takes every other piece of land, by size."""

    def some(rows: Ints, told: Log) -> dict[int, tuple[Parts, list[Finding]]]:
        done = {}
        for row, share in zip(rows.tolist(), np.cumsum(counts[rows]) / max(counts[rows].sum(), 1), strict=True):
            own = Log(zone=log.zone)
            done[row] = cut(lands[row], int(counts[row]), log=own), own.findings
            if counts[row] > 1:
                told.progress(share)
        return done

    order = np.argsort(-counts, kind="stable")
    with meanwhile(partial(some, order[1::2], Log()), worth_it=(counts - 1).sum() > WORTH_SHARING) as others:
        done = some(order[::2], log) | others()
    log.findings.extend(finding for row in range(len(lands)) for finding in done[row][1])
    return [done[row][0] for row in range(len(lands))]


def _parts(
    land: shapely.Geometry,
    count: int,
    size: PlotSize,
    depth_m: float | None,
    levelled: bool,
    ground: Ground | None,
    rules: Rules,
    log: Log,
) -> list[shapely.Geometry]:
    other = None if rules.plot_count or rules.plots_per_parcel else other_count(land.area / size.area_m2, count)
    if max(count, other or 0) < 2:
        return [land]
    if rules.plot_mode == "reparcel" and rules.plot_length_m and rules.plot_width_m:
        return cut_grid(land, length_angle(land, ground), rules.plot_length_m, rules.plot_width_m)
    pattern = pattern_for(land, ground, depth_m, rules)
    refit = partial(refitted, ground=ground, rules=rules)
    split = partial(
        split_equally, land, pattern=pattern, refit=refit, gap_m=rules.plot_gap_m, snap_m=rules.outlet_reach_m
    )

    def levelling(options: list[list[shapely.Geometry]]) -> list[float]:
        if not (levelled and ground and options):
            return [0.0] * len(options)
        volumes = levelling_m3(_as_array([part for parts in options for part in parts]), ground, rules)
        each = np.add.reduceat(volumes, np.cumsum([0, *map(len, options[:-1])]))
        return list(rules.cut_price_m3 * each / (land.area / 1e4) / LEVELLING_A_FAULT)

    def shape_fault(parts: list[shapely.Geometry]) -> float:
        return mean_fault(parts) + OFF_TARGET * float(np.log(land.area / len(parts) / size.area_m2)) ** 2

    parts = split(count)
    own_levelling = cache(partial(levelling, [parts]))
    ragged = mean_fault(parts) > RAGGED
    rivals = [split(other)] if other and ragged else []
    if isinstance(pattern, Rows) and 1 < count <= MOST_RIVALLED:
        # Rows along the parcel's sides make better shapes, and others may fit the ground better.
        angles = list(side_angles(land, 1)[0] + np.array([0, np.pi / 2])) if ragged else []
        if own_levelling()[0] > DEAR_LEVELLING:
            angles += [fall_of(land, ground)[1], pattern.angle + np.pi / 2]
        tried = [pattern.angle]
        for angle in angles:
            if turn_between(angle, tried).min() > 0.1:
                tried.append(angle)
                rivals.append(split(count, pattern=Rows(float(angle), pattern.depth_m)))
    if rivals:
        fault = shape_fault(parts) + own_levelling()[0]
        # Levelling takes long to judge, and cannot save a rival whose shapes alone are worse.
        hopeful = [(shapes, rival) for rival in rivals if (shapes := shape_fault(rival)) < fault]
        for (shapes, rival), earthworks in zip(hopeful, levelling([rival for _, rival in hopeful]), strict=True):
            if shapes + earthworks < fault:
                fault, parts = shapes + earthworks, rival
    spread = np.ptp(shapely.area(parts)) * len(parts) / land.area
    if spread > EQUAL_WITHIN:
        log.add(UNEQUAL_PARTS, land, value=100 * spread, limit=100 * EQUAL_WITHIN)
    return parts


def _reading_order(shapes: Geometries, row_m: float) -> Ints:
    """North to south and west to east, whatever the order of the parcels in their file."""
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    return np.lexsort((-y, x.round(2), np.floor((y.max() - y) / (0.5 * row_m) + 0.5)))


def _as_array(shapes: Sequence[shapely.Geometry]) -> Geometries:
    array = np.empty(len(shapes), dtype=object)
    array[:] = shapes
    return array
