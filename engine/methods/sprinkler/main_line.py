"""The route of a field main through the tap of every lateral."""

import numpy as np
import shapely

from ...core.arrays import Floats
from ..piped.batches import Batch
from ..piped.main_line import OUTSIDE, MainLine, grow_trees, main_through
from ..piped.sites import PlotSite
from .rows import Positions


def route_mains(plots: list[Positions], sites: list[PlotSite], gap_m: float) -> list[MainLine]:
    """A link that would leave its plot runs along the rows instead."""
    nodes = [_nodes(positions) for positions in plots]
    trees = grow_trees([_weights(own, gap_m) for own in nodes])
    batch = Batch(len(parent) for parent, _ in trees)
    start = np.hstack([own[:, parent] for own, (parent, _) in zip(nodes, trees, strict=True)])
    end = np.hstack([own[:, 1:] for own in nodes])
    vs = np.array([start[3], *_turns(start, end), end[3]]).T
    us = np.array([start[0], start[0], end[0], end[0]]).T
    straight = np.abs(start[3] - end[3]) <= gap_m
    mains = []
    for positions, site, (parent, feeds), part in zip(plots, sites, trees, batch.parts, strict=True):
        paths, direct = positions.frame.to_map(us[part], vs[part]), straight[part]
        if not direct.all():
            direct[~direct] = shapely.covers(site.roomy, shapely.linestrings(paths[~direct, ::3]))
        paths[direct, 1:3] = paths[direct, :1]
        mains.append(main_through(paths, parent, feeds, site))
    return mains


def _nodes(positions: Positions) -> Floats:
    """The `u`, the ends and the tap of each span. The hydrant comes first."""
    spans = positions.spans
    nodes = np.zeros((4, 1 + len(spans.u)))
    nodes[:, 1:] = spans.u, spans.low, spans.high, positions.taps
    return nodes


def _turns(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The `v` where a link leaves the span of one node, and where it enters that of the other."""
    (_, start_low, start_high, _), (_, low, high, tap) = start, end
    leave = np.minimum(np.maximum(tap, start_low), start_high)
    return leave, np.minimum(np.maximum(leave, low), high)


def _weights(nodes: Floats, gap_m: float) -> Floats:
    u, tap = nodes[0], nodes[3]
    leave, enter = _turns(nodes[:, :, None], nodes)
    between = np.hypot(u[:, None] - u, leave - enter)
    length = np.abs(tap[:, None] - leave) + between + np.abs(enter - tap)
    return np.asarray(length + OUTSIDE * np.maximum(between - gap_m, 0))
