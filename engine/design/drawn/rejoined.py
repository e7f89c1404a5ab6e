"""Pipes that a design cut for a change of size, a valve or a booster are whole again for the next."""

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import Floats
from ...network.lines.attributes import link_attributes

_STRAIGHT_M = 0.001


def rejoined(kept: gpd.GeoDataFrame, given: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`given` are the pipes as read, and `kept` with their locks. Otherwise such cuts would pile up with each run.

    Two are joined where they alone meet, in a straight line, and nothing that the engineer set tells them apart.
    """
    if not ({"from_node", "to_node"} <= set(given) and {"node_id", "kind"} <= set(nodes)):
        return kept
    free = kept[~(kept["locked"] | kept["existing"]) & (kept.geom_type == "LineString")]
    feeding, fed = (given[end].drop_duplicates(keep=False) for end in ("to_node", "from_node"))
    cuts = set(nodes["node_id"][nodes["kind"].isin(("junction", "booster"))]) & set(feeding) & set(fed)
    leaving = {node: row for row, node in fed.items() if node in cuts and row in free.index}
    pairs = {row: leaving[node] for row, node in feeding.items() if node in leaving and row in free.index}
    xy = {row: shapely.get_coordinates(free.geometry[row]) for row in {*pairs, *pairs.values()}}
    onward = {
        row: below
        for row, below in pairs.items()
        if _runs_on(xy[row], xy[below])
        and link_attributes(dict(free.loc[row])) == link_attributes(dict(free.loc[below]))
    }
    shapes, joined = kept.geometry.copy(), []
    for first in onward.keys() - onward.values():
        whole, row = xy[first], first
        while (row := onward.get(row)) is not None:
            whole = np.r_[whole[:-1], xy[row][1:]]
            joined.append(row)
        shapes[first] = shapely.LineString(whole)
    return kept.set_geometry(shapes).drop(index=joined)


def _runs_on(upper: Floats, lower: Floats) -> bool:
    chord = shapely.LineString([upper[-2], lower[1]])
    return bool(
        np.allclose(upper[-1], lower[0], 0, _STRAIGHT_M) and chord.dwithin(shapely.Point(lower[0]), _STRAIGHT_M)
    )
