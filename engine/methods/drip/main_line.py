"""The field main: from the hydrant to the filter, and then along and across the rows to each valve."""

import numpy as np
import shapely

from ...core.arrays import Floats
from ..piped.main_line import OUTSIDE, MainLine, grow_trees, main_through
from ..piped.rows import Frame
from ..piped.sites import PlotSite

_SAMPLES = (np.arange(6) + 0.5) / 6
_BARRED = 1e9


def route_main(site: PlotSite, frame: Frame, filter_xy: Floats, valves_xy: Floats) -> MainLine:
    """The first link ends at the filter, and each other at a valve."""
    places = np.vstack([site.hydrant, filter_xy, valves_xy])
    u, v = frame.of(places).T
    # The corner of the way from one place to another that runs along the row first; its transpose runs across first.
    corners = frame.to_map(*np.broadcast_arrays(u[:, None], v))
    cost = np.zeros((len(places), len(places)))
    for ends in (places[:, None], places[None]):
        samples = corners[..., None, :] + _SAMPLES[:, None] * (ends - corners)[..., None, :]
        outside = ~shapely.contains_xy(site.roomy, samples[..., 0], samples[..., 1])
        cost += np.linalg.norm(ends - corners, axis=-1) * (1 + OUTSIDE * outside.mean(axis=-1))
    weight = np.minimum(cost, cost.T)
    weight[0, 2:] = _BARRED
    [(parent, feeds)] = grow_trees([weight])
    child = np.arange(1, len(places))
    along_first = cost[parent, child] <= cost[child, parent] + 1e-6
    turns = np.where(along_first[:, None], corners[parent, child], corners[child, parent])
    turns[0] = filter_xy
    return main_through(np.stack([places[parent], turns, places[child]], axis=1), parent, feeds, site)
