"""The field by which a layer's features name their zone."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely


def as_texts(values: pd.Series) -> pd.Series:
    """A number reads as it was typed: 3, not 3.0."""
    cells = values.to_numpy(dtype=object, na_value="")
    texts = [cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0") for cell in cells]
    return pd.Series(texts, values.index, dtype=object)


def rows_of_zone(frame: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    """A new feature whose zone was left blank takes that of its nearest neighbour, the nearest such feature first."""
    zones = as_texts(frame["zone"]).to_numpy(dtype=object, copy=True)
    shapes = frame.geometry.values
    while (blank := np.flatnonzero(zones == "")).size and (named := np.flatnonzero(zones != "")).size:
        (which, nearest), gaps = shapely.STRtree(shapes[named]).query_nearest(
            shapes[blank], return_distance=True, all_matches=False
        )
        closest = gaps <= gaps.min() + 1
        zones[blank[which[closest]]] = zones[named[nearest[closest]]]
    return frame[(zones == name) | (zones == "")]
