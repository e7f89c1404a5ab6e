"""The head and flow that each plot is likely to need, for routing mains before its laterals are laid out."""

import geopandas as gpd
import numpy as np
import shapely

from ...model.context import Zone
from ...model.ground import points_in_each

_USUAL_WORKING_M = 35.0
# Lost in a field main and a lateral, for each metre of the side of a square plot.
_FIELD_GRADIENT = 0.03
_POINTS = 40
_MOST_RAGGED = 2.0


def with_first_needs(zone: Zone, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`need_m` from the plot's highest ground and its working pressure, unless its method has given one."""
    rules, given = zone.rules, plots.reindex(columns=["need_m", "work_m"]).astype(float)
    shapes = plots.geometry.to_numpy()
    xy, plot = points_in_each(shapes, _POINTS)
    highest = np.fmax.reduceat(zone.ground.at(xy), plot.searchsorted(np.arange(len(shapes))))
    losses = rules.riser_m + rules.hydrant_loss_m + _FIELD_GRADIENT * plots.area**0.5
    guess = highest + given["work_m"].fillna(_USUAL_WORKING_M) + losses
    # Laterals of uneven length leave part of an outlet's flow idle, so a ragged plot gets a larger one.
    ragged = np.minimum((shapely.area(shapely.oriented_envelope(shapes)) / shapely.area(shapes)) ** 1.2, _MOST_RAGGED)
    return plots.assign(need_m=given["need_m"].fillna(guess).where(plots["served"]), q_ls=plots["q_ls"] * ragged)
