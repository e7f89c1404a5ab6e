"""The ground under every lateral of several plots."""

import numpy as np

from ...core.arrays import Floats
from ..piped.batches import Batch
from ..piped.sites import PlotSite
from .laterals import Profiles
from .rows import Positions


def profiles_of(plots: list[Positions], sites: list[PlotSite]) -> tuple[Profiles, Floats, Batch]:
    """With the level at each inlet, and which laterals are whose. The plots share their ground and their spacing."""
    batch = Batch(len(plot.count) for plot in plots)
    columns = [(p.spans.u[p.span], p.taps[p.span], p.side, p.first_m, p.count) for p in plots]
    u, tap, side, first_m, count = (np.concatenate(column)[:, None] for column in zip(*columns, strict=True))
    number = np.minimum(np.arange(count.max()), count - 1)  # a short lateral repeats its last sprinkler
    distance_m = first_m + plots[0].step_m * number

    # By lateral: its inlet, and then its sprinklers.
    v, real = np.hstack([tap, tap + side * distance_m]), np.arange(count.max() + 1) <= count
    frames = np.array([[plot.frame.origin, *plot.frame.axes] for plot in plots])
    origin, across, along = batch.spread(frames.transpose(1, 2, 0))[..., None]
    x, y = origin + u * across + v * along
    z = np.zeros(v.shape)
    z[real] = sites[0].ground.at(np.column_stack([x[real], y[real]]))
    for plot in np.flatnonzero(batch.max(np.isnan(z).T).any(axis=0)):
        part = batch.parts[plot]
        z[part] = sites[plot].levels(np.stack([x[part], y[part]], axis=-1))
    height_m = np.take_along_axis(z, number + 1, axis=1) - z[:, :1]
    return Profiles(distance_m, height_m, real[:, 1:]), z[:, 0].copy(), batch
