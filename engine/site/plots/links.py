"""Which parcels each plot is made of."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Flags, Floats
from .shapes import FINEST_M

# Less common ground than this is rounding along a shared boundary.
LEAST_OVERLAP_M2 = 0.01


def link_parcels(plots: gpd.GeoDataFrame, parcels: gpd.GeoDataFrame) -> pd.DataFrame:
    """A row for each plot and parcel that share land, with the shared area and the parcel's attributes.

    An attribute that has the name of one of the table's own fields gets the prefix `p_`.
    """
    plot_shapes, parcel_shapes = np.asarray(plots.geometry), np.asarray(parcels.geometry)
    plot, parcel = shapely.STRtree(parcel_shapes).query(plot_shapes, "intersects")
    area = np.zeros(len(plot))

    def measure(pairs: Flags, grid_size: float | None = None) -> Floats:
        """Returns how far each pair's plot then is from being accounted for."""
        shared = shapely.intersection(plot_shapes[plot[pairs]], parcel_shapes[parcel[pairs]], grid_size=grid_size)
        area[pairs] = shapely.area(shared)
        return np.asarray(np.abs(np.bincount(plot, area, len(plots)) - shapely.area(plot_shapes))[plot])

    # Most pairs only touch, and need no overlay once the likely ones make up the plot.
    likely = shapely.contains(plot_shapes[plot], shapely.point_on_surface(parcel_shapes[parcel]))
    likely |= shapely.contains(parcel_shapes[parcel], shapely.point_on_surface(plot_shapes)[plot])
    missing_m2 = measure(~likely & (measure(likely) > LEAST_OVERLAP_M2))
    # An overlay in floating point can go wrong where edges all but coincide, which shows in the plot's total.
    measure(missing_m2 > 1, FINEST_M)
    order = np.lexsort((parcel, plot))
    order = order[area[order] > LEAST_OVERLAP_M2]
    plot, parcel, area = plot[order], parcel[order], area[order]

    attributes = pd.DataFrame(parcels.drop(columns=parcels.geometry.name)).iloc[parcel].reset_index(drop=True)
    links = pd.DataFrame(
        {
            "plot_id": plots["plot_id"].to_numpy()[plot],
            "zone": plots["zone"].to_numpy()[plot],
            "parcel_id": attributes.pop("parcel_id") if "parcel_id" in attributes else parcel + 1,
            "area_m2": area,
        }
    )
    for column in attributes:
        free = str(column)
        while free.casefold() in {name.casefold() for name in links}:
            free = f"p_{free}"
        links[free] = attributes[column]
    return links
