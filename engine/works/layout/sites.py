"""Places where a hydrant could stand, and the plots that each would serve."""

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import Floats, Geometries, Ints
from ...routing.corridors import Corridors, corridors_through, feature_points, usable
from ...routing.landscape import Landscape

_STEP_M = 8.0
_COLUMN = 2**32
_AROUND = [east * _COLUMN + north for east in (-1, 0, 1) for north in (-1, 0, 1)]
# A hydrant this close to a plot stands on its boundary.
ON_BOUNDARY_M = 0.01


def within_reach(land: Landscape, plots: Geometries, xy: Floats, reach_m: float) -> pd.DataFrame:
    """Every `site` and `plot` within reach of each other, their `gap`, and whether anything is `between` them.

    That is true of an obstacle, a road, a stream or another plot.
    """
    points = shapely.points(xy)
    plot, site = shapely.STRtree(points).query(plots, "dwithin", distance=reach_m + ON_BOUNDARY_M)
    ways = shapely.shortest_line(points[site], plots[plot])
    gap = shapely.length(ways)
    apart = np.flatnonzero(gap > ON_BOUNDARY_M)
    between = np.zeros(len(gap), dtype=bool)
    between[apart] = shapely.intersects(land.barred, ways[apart]) | shapely.intersects(land.cores, ways[apart])
    for index in (land.road_index, land.stream_index):
        between[apart[index.query(ways[apart], "intersects")[0]]] = True
    pairs = pd.DataFrame({"site": site, "plot": plot, "gap": gap, "between": between})
    return pairs.sort_values(["site", "gap", "plot"], ignore_index=True)


def corridors_with_sites(land: Landscape, plots: Geometries, source: Floats, reach_m: float) -> Corridors:
    """Corridors whose first fixed node is the source, with a node wherever some plots could share a hydrant."""
    usual = feature_points(land, source[None])
    shared = {frozenset(group) for group in _groups(land, plots, usual, reach_m).values()}
    holding: dict[int, list[frozenset[int]]] = {}
    for group in shared:
        for plot in group:
            holding.setdefault(plot, []).append(group)
    spare = _between_plots(plots, reach_m)
    spare = spare[usable(land, spare) & ~land.in_plots(spare)]
    added = []
    for site, members in sorted(_groups(land, plots, spare, reach_m).items(), key=lambda item: -len(item[1])):
        group = frozenset(members)
        if not any(group <= other for other in holding.get(members[0], [])):
            added.append(spare[site])
            for plot in group:
                holding.setdefault(plot, []).append(group)
    # A plot that has no place yet, as in a narrow yard between obstacles, takes any that is its own.
    lacking = plots[[plot not in holding for plot in range(len(plots))]]
    inside = shapely.get_coordinates(shapely.point_on_surface(lacking))
    return corridors_through(land, np.r_[source[None], np.reshape(added, (-1, 2)), inside], usual)


def _groups(land: Landscape, plots: Geometries, xy: Floats, reach_m: float) -> dict[int, list[int]]:
    """The plots of each site, the sites nearest to their plots first."""
    pairs = within_reach(land, plots, xy, reach_m).query("not between")
    pairs = pairs.iloc[np.argsort(pairs.groupby("site")["gap"].transform("max").to_numpy(), kind="stable")]
    groups: dict[int, list[int]] = {}
    for site, plot in zip(pairs["site"].tolist(), pairs["plot"].tolist(), strict=True):
        groups.setdefault(site, []).append(plot)
    return groups


def _between_plots(plots: Geometries, reach_m: float) -> Floats:
    """Points round the plots' corners, and half way across the gaps between them."""
    one, other = shapely.STRtree(plots).query(plots, "dwithin", distance=2 * reach_m)
    gaps = shapely.shortest_line(plots[one[one < other]], plots[other[one < other]])
    outline, plot = shapely.get_coordinates(shapely.segmentize(shapely.boundary(plots), _STEP_M), return_index=True)
    offset = shapely.boundary(shapely.buffer(plots, 0.9 * reach_m, quad_segs=2))
    rims = np.r_[outline, shapely.get_coordinates(shapely.segmentize(offset, _STEP_M))]
    rims = rims[np.unique(_cells(rims + _STEP_M / 4, _STEP_M / 2), return_index=True)[1]]
    # Measuring is slow, so first keep the points that have three plots in the squares round them.
    side = reach_m + _STEP_M / 2
    passed = pd.DataFrame({"cell": _cells(outline, side), "plot": plot}).drop_duplicates()
    around = pd.concat([passed.assign(cell=passed["cell"] + step) for step in _AROUND])
    counts = around.drop_duplicates()["cell"].value_counts()
    rims = rims[np.isin(_cells(rims, side), counts.index[counts > 2])]
    near = shapely.STRtree(shapely.points(rims)).query(plots, "dwithin", distance=reach_m)[1]
    return np.r_[shapely.get_coordinates(shapely.centroid(gaps)), rims[np.bincount(near, minlength=len(rims)) > 2]]


def _cells(xy: Floats, side: float) -> Ints:
    """The number of the square of a grid in which each point lies."""
    east, north = np.floor(xy / side).astype(np.int64).T
    return np.asarray(east * _COLUMN + north)
