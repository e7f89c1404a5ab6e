"""Rounds the corners of canals, those at turnouts and offtakes too."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from ...core.arrays import Floats
from .costs import RouteCosts
from .turnouts import Supply

_MOST_OFFSET_M = 6.0  # of a bend from its corner
_ARC_STEP = np.radians(12)
# The levels were planned on the corner's ground, so a bend may not lie on ground much higher or lower.
_SAME_GROUND_M = 0.15
_TIGHTENINGS = (1.0, 0.5, 0.25)


def rounded(lines: list[shapely.LineString], costs: RouteCosts) -> list[shapely.LineString]:
    """With bends between their ends, made tighter where they would touch anything."""
    index, done = shapely.STRtree(lines), list(lines)
    for number, line in enumerate(lines):
        if len(line.coords) < 3:
            continue
        near = index.query(line, "dwithin", distance=3 * _MOST_OFFSET_M)
        for share in _TIGHTENINGS:
            bent = shapely.LineString(with_bends(shapely.get_coordinates(line), costs.zone.rules.bend_radius_m * share))
            if _are_clear([bent], [line], [done[other] for other in near if other != number], costs):
                done[number] = bent
                break
    return done


def rounded_at_nodes(supply: Supply, costs: RouteCosts) -> Supply:
    """Where a canal turns at a node, the node moves to the middle of a bend, and its branches with it."""
    tree, zone = supply.tree, supply.zone
    xy, lines, index = tree.xy.copy(), tree.lines.copy(), shapely.STRtree(tree.lines)
    plots_at: list[list[int]] = [[] for _ in xy]
    for plot, node in supply.node_of.items():
        plots_at[node].append(plot)
    for node, onward in enumerate(supply.hierarchy.onward):
        if not onward:
            continue
        points = {link: shapely.get_coordinates(lines[link]) for link in (node, *tree.children[node])}
        for share in _TIGHTENINGS:
            arc = _arc(points[node][-2], xy[node], points[onward][1], zone.rules.bend_radius_m * share)
            if len(arc) == 1:
                break
            half = len(arc) // 2
            if not _still_serves(supply, node, plots_at[node], arc[half]):
                continue
            moved = {link: np.concatenate([arc[[half]], line[1:]]) for link, line in points.items()}
            moved[node] = np.concatenate([points[node][:-1], arc[: half + 1]])
            moved[onward] = np.concatenate([arc[half:], points[onward][1:]])
            new = {link: shapely.linestrings(line) for link, line in moved.items()}
            near = index.query(list(new.values()), "dwithin", distance=3 * _MOST_OFFSET_M)[1]
            around = [new.get(link, lines[link]) for link in set(near.tolist())]
            if _are_clear(list(new.values()), lines[list(new)], around, costs):
                xy[node], lines[list(new)] = arc[half], list(new.values())
                break
    # The ranks stay as they were, though the turns that they were told by have changed.
    ranks = tuple({"rank": rank} if rank else {} for rank in supply.hierarchy.rank)
    return supply.changed(replace(tree, xy=xy, lines=lines, attributes=ranks), supply.outlets)


def _still_serves(supply: Supply, node: int, plots: list[int], place: Floats) -> bool:
    if any(plot in supply.offtakes for plot in plots):
        return False
    rules, (before, after) = supply.zone.rules, supply.zone.ground.at([supply.tree.xy[node], place])
    return abs(after - before) <= _SAME_GROUND_M * (1 if plots or after < before else 4) and all(
        supply.lands[plot].shape.distance(shapely.Point(place)) <= rules.outlet_reach_m
        and supply.lands[plot].level_needed(after, rules.command_m) <= supply.highest_at(node) - 0.01
        for plot in plots
    )


def _are_clear(
    lines: list[shapely.LineString],
    before: Iterable[shapely.LineString],
    others: list[shapely.LineString],
    costs: RouteCosts,
) -> bool:
    known = np.isfinite(costs.zone.ground.at(shapely.get_coordinates(lines))).all()
    blocked = (
        shapely.intersects(costs.land.barred, lines).any() or shapely.crosses(np.array(lines)[:, None], others).any()
    )
    for line, old, is_upon in zip(lines, before, shapely.intersects(costs.taken, lines), strict=True):
        if is_upon and not blocked:
            upon = shapely.length(shapely.intersection([line, old], costs.taken))
            blocked = upon[0] > upon[1] + _MOST_OFFSET_M
    return bool(known and shapely.is_simple(lines).all() and not blocked)


def with_bends(xy: Floats, radius: float) -> Floats:
    arcs = [_arc(*corner, radius) for corner in zip(xy, xy[1:], xy[2:], strict=False)]
    return np.vstack([xy[0], *arcs, xy[-1]])


def _arc(before: Floats, corner: Floats, after: Floats, radius: float) -> Floats:
    """An odd number of points on a circle, of a smaller radius where the straights are short or the corner sharp."""
    at = complex(*corner)
    arriving, leaving = at - complex(*before), complex(*after) - at
    turn = cmath.phase(leaving / arriving)
    half = abs(turn) / 2
    if abs(turn) < _ARC_STEP or radius <= 0 or half > 1.5:
        return corner[None]
    room = 0.45 * min(abs(arriving), abs(leaving))
    fitted = min(radius, room / math.tan(half), _MOST_OFFSET_M / (1 / math.cos(half) - 1))
    heading, chords = arriving / abs(arriving), 2 * math.ceil(half / _ARC_STEP)
    inwards = 1j * heading * math.copysign(fitted, turn)
    centre = at - heading * fitted * math.tan(half) + inwards
    arc = centre - inwards * np.exp(1j * turn / chords * np.arange(chords + 1))
    return np.array([arc.real, arc.imag]).T
