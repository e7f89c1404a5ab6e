"""The route of a field main through the tap of every lateral."""

import numpy as np
import shapely

from ..piped.main_line import OUTSIDE, MainLine, grow_tree, main_through
from ..piped.sites import PlotSite
from .rows import Positions


def route_main(positions: Positions, site: PlotSite, gap_m: float) -> MainLine:
    """A link that would leave the plot runs along the rows instead."""
    spans = positions.spans
    nodes = np.zeros((4, 1 + len(spans.u)))  # the hydrant comes first
    nodes[:, 1:] = spans.u, spans.low, spans.high, positions.taps
    u, low, high, tap = nodes
    leave = np.minimum(np.maximum(tap, low[:, None]), high[:, None])
    enter = np.minimum(np.maximum(leave, low), high)
    between = np.hypot(u[:, None] - u, leave - enter)
    weight = np.abs(tap[:, None] - leave) + between + np.abs(enter - tap) + OUTSIDE * np.maximum(between - gap_m, 0)
    parent, feeds = grow_tree(weight)

    child = np.arange(1, len(u))
    us = u[np.array([parent, parent, child, child]).T]
    vs = np.array([tap[parent], leave[parent, child], enter[parent, child], tap[child]]).T
    paths = positions.frame.to_map(us, vs)
    straight = np.abs(vs[:, 0] - vs[:, 3]) <= gap_m
    if not straight.all():
        straight[~straight] = shapely.covers(site.roomy, shapely.linestrings(paths[~straight][:, [0, 3]]))
    paths[straight, 1:3] = paths[straight, :1]
    return main_through(paths, parent, feeds, site)
