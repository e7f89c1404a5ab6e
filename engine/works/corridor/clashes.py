"""Tests that the works of all zones fit together on the ground, whoever drew them."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats
from ...core.language import later
from ...core.log import Check, Log
from ...model.built import (
    CANAL,
    DRAIN,
    HYDRANT,
    MAIN,
    OLD_ROAD,
    PIPED_DRAIN,
    ROAD,
    SIPHON,
    STREAM,
    Works,
    existing_works,
    works_in,
)
from ...model.memory import Memory
from ...routing.lines import places_along
from ...routing.meetings import crossings_of, overlaps_of
from ...site.plots.barriers import Barriers
from .levels import level_at

SAME_GROUND = Check(
    "same-ground",
    "warning",
    "{feature} runs for {value:.0f} m on the same ground as {other!t}.",
    "Move one of them aside, by half their widths and a verge.",
)
NO_STRUCTURE = Check(
    "crossing-without-structure",
    "failure",
    "{feature} crosses {other!t} with no structure.",
    "Redraw it to cross squarely and clear of junctions, or not at all.",
)
HYDRANT_IN_WORKS = Check(
    "hydrant-in-works", "failure", "Hydrant {feature} stands in {other!t}.", "Move the hydrant to one side."
)
SEVERED = Check(
    "plot-severed",
    "warning",
    "Plot {feature} is cut in two by {other!t}. Its outlet waters both parts.",
    "Divide the plot along that line, and give each part an outlet.",
)
PLOT_CUT = Check(
    "plot-cut",
    "warning",
    "{value:.0f} m of new road cut through plot {feature}, where no way along its edges would do.",
    "Nothing, if the farmer agrees: the plot is laid out round the road. Otherwise divide it along that line.",
)
FIELD_LINE_CROSSES = Check(
    "lateral-crosses-works",
    "warning",
    "A lateral of plot {feature} crosses {other!t}.",
    "Divide the plot along that line, or end the lateral there.",
)
TOO_SHALLOW = Check(
    "main-through-works",
    "failure",
    "Main {feature} lies {value:.2f} m under the bed of {other!t}, and must clear it by {limit:g} m.",
    "Lay it deeper there, or take it round. If it is already built, move the drain or canal.",
)
_UNNAMED = {STREAM: later("a stream"), OLD_ROAD: later("an existing road")}
_A_BARRIER = _UNNAMED | {CANAL: later("a canal"), DRAIN: later("a drain")}
# What each kind keeps off, and what it crosses only at a structure. A main or a siphon may lie under a road.
_APART = {
    MAIN: (CANAL, SIPHON, DRAIN, STREAM),
    CANAL: (SIPHON, DRAIN, ROAD, OLD_ROAD, STREAM),
    SIPHON: (DRAIN, STREAM),
    DRAIN: (ROAD, OLD_ROAD),
    PIPED_DRAIN: (MAIN, ROAD),
    ROAD: (STREAM,),
}
_CROSSED = {
    (MAIN,): (CANAL, SIPHON, DRAIN, PIPED_DRAIN, OLD_ROAD, STREAM),
    (CANAL, SIPHON): (CANAL, SIPHON, DRAIN, PIPED_DRAIN, STREAM),
    (CANAL, DRAIN, PIPED_DRAIN): (ROAD, OLD_ROAD),
    (ROAD,): (STREAM,),
}
_CROSSING_KINDS = "cross|culvert|bridge|siphon|aqueduct"
_STRUCTURE_REACH_M, SOURCE_YARD_M = 10.0, 30.0
# Widths are means, so edges may pass each other by this much, or for this far, before they count.
_SLACK_M, _SHORT_M = 0.5, 12.0
# A lateral's head may lie over a ditch, as far as its first sprinkler.
_OVERSHOOT_M = 6.0
# A road this far inside a plot cuts it, once there is this much of it.
_INSIDE_M, _CUT_M = 20.0, 60.0

Layers = Mapping[str, pd.DataFrame]


def check_clashes(layers: Layers, gap_m: float, log: Log) -> None:
    """`gap_m` is the least clearance between a main and a bed above it."""
    works = Works.joined(works_in(name, layers[name]) for name in ("pipes", "canals", "drains", "roads", "nodes"))
    works += existing_works(*(layers[name]["geometry"].to_numpy() for name in ("streams", "old_roads")))
    nodes, structures, plots = layers["nodes"], layers["structures"], layers["plots"]
    yards = shapely.get_coordinates(nodes["geometry"][nodes["kind"] == "source"].to_numpy())
    built = structures["geometry"][structures["kind"].astype(str).str.contains(_CROSSING_KINDS)].to_numpy()
    existing = [frame[name][frame["existing"].fillna(False).astype(bool)] for frame, name in _links(layers)]
    _check_lines(works, pd.concat(existing), yards, shapely.get_coordinates(built), log)
    _check_hydrants(works, log)
    _check_plots(works, plots[plots["served"].astype(bool)], log)
    _check_laterals(works, layers["field_lines"], log)
    _check_depths(works, layers["profiles"], yards, gap_m, log)


def _links(layers: Layers) -> list[tuple[pd.DataFrame, str]]:
    return [(layers["pipes"], "pipe_id"), (layers["canals"], "reach_id")]


def name_of(works: Works, row: int) -> str:
    return str(works.name[row] or _UNNAMED[works.kind[row]])


def _check_lines(works: Works, existing: pd.Series, yards: Floats, structures: Floats, log: Log) -> None:
    """What the user marks as existing has its place and its crossings already."""
    new = works[~pd.Index(works.name).isin(existing)]
    for kind, kinds in _APART.items():
        own, others = new.only(kind), works.only(*kinds)
        found = overlaps_of(own, others, _SLACK_M, _SHORT_M)
        places = places_along(own.shapes, found.row, (found.from_m + found.to_m) / 2) if len(found.row) else yards[:0]
        for row, other, metres, place in zip(found.row, found.other, found.to_m - found.from_m, places, strict=True):
            if np.hypot(*(yards - place).T).min(initial=np.inf) > SOURCE_YARD_M or metres > 2 * SOURCE_YARD_M:
                values = {"feature": own.name[row], "other": name_of(others, other), "value": metres}
                log.part(0, 1, own.zone[row]).add(SAME_GROUND, place, **values)
    for crossing, kinds in _CROSSED.items():
        own, others = new.only(*crossing), works.only(*kinds)
        met = crossings_of(own, others)
        met = met[~met.at_end & (own.name[met.row] != others.name[met.other])]
        met = met.away_from(structures, _STRUCTURE_REACH_M).away_from(yards, SOURCE_YARD_M)
        for row, other, place in zip(met.row, met.other, met.xy, strict=True):
            log.part(0, 1, own.zone[row]).add(NO_STRUCTURE, place, feature=own.name[row], other=name_of(others, other))


def _check_hydrants(works: Works, log: Log) -> None:
    hydrants, others = works.only(HYDRANT), works.only(CANAL, DRAIN, ROAD, STREAM)
    row, other = shapely.STRtree(others.shapes).query(hydrants.shapes, "dwithin", others.width_m.max(initial=0) / 2)
    inside = shapely.distance(hydrants.shapes[row], others.shapes[other]) < others.width_m[other] / 2
    for hydrant, work in dict(zip(row[inside], other[inside], strict=True)).items():
        values = {"feature": hydrants.name[hydrant], "other": name_of(others, work)}
        log.part(0, 1, hydrants.zone[hydrant]).add(HYDRANT_IN_WORKS, hydrants.shapes[hydrant], **values)


def _check_plots(works: Works, plots: pd.DataFrame, log: Log) -> None:
    shapes, names, zones = (plots[name].to_numpy() for name in ("geometry", "plot_id", "zone"))
    memory = Memory("severed plots", shapes)
    for kind, barrier in _A_BARRIER.items():
        lines = works.only(kind, PIPED_DRAIN if kind == DRAIN else kind).shapes
        for row in np.flatnonzero(memory.recall(lines, partial(Barriers(lines).severing, shapes))):
            log.part(0, 1, zones[row]).add(SEVERED, shapes[row], feature=names[row], other=barrier)
    roads = works.only(ROAD).shapes
    near = np.unique(shapely.STRtree(roads).query(shapes, "intersects")[0])
    insides = shapely.buffer(shapely.simplify(shapes[near], 2), -_INSIDE_M, quad_segs=1)
    plot, road = shapely.STRtree(roads).query(insides, "intersects")
    cuts = shapely.intersection(roads[road], insides[plot])
    metres = np.bincount(plot, shapely.length(cuts), len(near))
    for row in np.flatnonzero(metres > _CUT_M):
        longest = max(cuts[plot == row], key=shapely.length)
        log.part(0, 1, zones[near[row]]).add(PLOT_CUT, longest, feature=names[near[row]], value=metres[row])


def _check_laterals(works: Works, field_lines: pd.DataFrame, log: Log) -> None:
    laterals, others = field_lines[field_lines["kind"] == "lateral"], works.only(*_A_BARRIER, ROAD)
    rows = np.unique(shapely.STRtree(laterals["geometry"].to_numpy()).query(others.shapes, "intersects")[1])
    shapes, zones, plots = (laterals[name].to_numpy()[rows] for name in ("geometry", "zone", "plot_id"))
    met = crossings_of(Works.of(shapes, MAIN), others)
    met = met[(met.along_m > _OVERSHOOT_M) & (met.along_m < shapely.length(shapes)[met.row] - _OVERSHOOT_M)]
    for number in np.unique(plots[met.row].astype(str), return_index=True)[1]:
        values = {"feature": plots[met.row[number]], "other": name_of(others, met.other[number])}
        log.part(0, 1, zones[met.row[number]]).add(FIELD_LINE_CROSSES, met.xy[number], **values)


def _check_depths(works: Works, profiles: pd.DataFrame, yards: Floats, gap_m: float, log: Log) -> None:
    mains, others = works.only(MAIN), works.only(DRAIN, PIPED_DRAIN, CANAL)
    met = crossings_of(mains, others).away_from(yards, SOURCE_YARD_M)
    beds, stations = level_at(others.bed_m[met.other], met.other_share), profiles.groupby("link_id").indices
    along, invert = profiles.reindex(columns=["along_m", "invert_m"]).to_numpy(dtype=float, na_value=np.nan).T
    for row, other, place, at, bed in zip(met.row, met.other, met.xy, met.along_m, beds, strict=True):
        own = stations[mains.name[row]]
        gap = bed - np.interp(at, along[own], invert[own]) - mains.bore_m[row]
        if gap < gap_m - 0.01:
            values = {"feature": mains.name[row], "other": others.name[other], "value": gap, "limit": gap_m}
            log.part(0, 1, mains.zone[row]).add(TOO_SHALLOW, place, **values)
