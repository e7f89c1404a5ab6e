"""Valve chambers slide along their pipes, out of roads, drains, canals and streams."""

from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...core.log import Check
from ...model.built import CANAL, DRAIN, MAIN, OLD_ROAD, ROAD, STREAM, WIDTHS_M, Works, existing_works
from ...model.context import Part, Zone
from .clashes import SOURCE_YARD_M, name_of

VALVE_IN_WORKS = Check(
    "valve-in-works",
    "warning",
    "The {kind!t} {feature} stands in {other!t}, and its pipe has no clear place within {limit:g} m.",
    "Build its chamber to one side, or move the pipe. In a road, a cover that bears traffic will do.",
)
_VALVES = ("isolating valve", "air valve", "washout", "vacuum breaker", "relief valve")
# Our assumptions: how far a valve may leave its place and still do its work, and the room between two chambers.
_FURTHEST_M, _APART_M = 15.0, 1.5
_STEP_M = 0.25
_CLEAR = -1


def with_valves_clear(zone: Zone, network: Part) -> Part:
    """The valves of a pipe keep their order, so that none passes the one that shuts it off."""
    structures, pipes = network.layers["structures"].reset_index(drop=True), network.layers["pipes"]
    lines = dict(zip(pipes["pipe_id"], pipes.geometry.to_numpy(), strict=True))
    valves = structures[structures["kind"].isin(_VALVES) & structures["link_id"].isin(lines)]
    works = zone.built.works + existing_works(zone.site.streams, zone.site.roads)
    works = works.only(CANAL, DRAIN, ROAD, OLD_ROAD, STREAM)
    blocked = _stands_in(valves.geometry.to_numpy(), works) != _CLEAR
    if not blocked.any():
        return network
    chainage, places, levels = (structures[name].to_numpy(copy=True) for name in ("chain_m", "geometry", "z_m"))
    for pipe in valves["link_id"][blocked].unique():
        rows = valves["chain_m"][valves["link_id"] == pipe].sort_values(kind="stable").index.to_numpy()
        along = _clear_chainages(lines[pipe], chainage[rows], works.near(np.array([lines[pipe]]), works.width_m.max()))
        rows, along = rows[along != chainage[rows]], along[along != chainage[rows]]
        chainage[rows], places[rows] = along, shapely.line_interpolate_point(lines[pipe], along)
        ground = zone.ground.at(shapely.get_coordinates(places[rows]))
        levels[rows] = np.where(np.isnan(ground), levels[rows], ground)
    nodes = network.layers["nodes"]
    sources = shapely.multipoints(nodes.geometry[nodes["kind"] == "source"].to_numpy())
    for row, work in zip(valves.index, _stands_in(places[valves.index], works), strict=True):
        if work != _CLEAR and not sources.dwithin(places[row], SOURCE_YARD_M):  # There it is part of the intake.
            values = {"feature": valves["struct_id"][row], "kind": valves["kind"][row], "other": name_of(works, work)}
            zone.log.add(VALVE_IN_WORKS, places[row], limit=_FURTHEST_M, **values)
    moved = structures.assign(chain_m=chainage, z_m=levels).set_geometry(places, crs=zone.site.crs)
    return replace(network, layers=network.layers | {"structures": moved})


def _stands_in(points: Geometries, works: Works) -> Ints:
    """The row of a work whose ground a chamber at each point would take."""
    work, point = shapely.STRtree(points).query(works.shapes, "dwithin", (works.width_m + WIDTHS_M[MAIN]) / 2)
    found = np.full(len(points), _CLEAR)
    found[point] = work
    return found


def _clear_chainages(line: shapely.LineString, wanted: Floats, works: Works) -> Floats:
    """The nearest to each of some rising chainages. One that has none stays."""
    shifts = np.arange(-_FURTHEST_M, _FURTHEST_M + _STEP_M / 2, _STEP_M)
    shifts, chosen, least = shifts[np.argsort(np.abs(shifts), kind="stable")], wanted.copy(), 0.0
    for number, at in enumerate(wanted):
        tried = at + shifts
        within = (shifts == 0) | ((tried >= _APART_M) & (tried <= line.length - _APART_M))
        tried = tried[within & (tried >= least)]
        clear = tried[_stands_in(shapely.line_interpolate_point(line, tried), works) == _CLEAR]
        chosen[number] = clear[0] if len(clear) else at
        least = chosen[number] + _APART_M * (chosen[number] != at)
    return chosen
