"""What routers need to know of the shapes of plots and parcels."""

import numpy as np
import shapely

from ..core.arrays import Geometries

_CONVEX, _LOBE_M2 = 0.9, 100.0
_LEAST_FIELD_M2 = 500.0


def usual_spacing(plots: Geometries) -> float:
    """About three points to the side of a plot."""
    area = shapely.area(plots)
    # In steps, so that the change of one plot does not move every point.
    return float(np.clip(5 * np.round(np.sqrt(np.average(area, weights=area)) / 15), 15, 150))


def ties_through_necks(plots: Geometries, half_width_m: float, slack_m: float) -> Geometries:
    """Lines that join each plot's lobes where it is narrow. None leaves its plot by more than `slack_m`."""
    parts = shapely.get_parts(shapely.simplify(plots, 1.0))
    parts = parts[shapely.area(parts) < _CONVEX * shapely.area(shapely.convex_hull(parts))]
    cores, part = shapely.get_parts(shapely.buffer(parts, -half_width_m, quad_segs=1), return_index=True)
    order = np.lexsort((-shapely.area(cores), part))
    cores, part = cores[order], part[order]
    largest = part.searchsorted(part)
    apart = (largest != np.arange(len(part))) & (shapely.area(cores) > _LOBE_M2)
    ties = shapely.shortest_line(cores[apart], cores[largest[apart]])
    return np.asarray(ties[shapely.covers(shapely.buffer(parts[part[apart]], slack_m), ties)])


def other_fields(parcels: Geometries, plots: Geometries, window: shapely.Geometry) -> Geometries:
    """Farmland that is not in these plots: a trench harms it just as much."""
    parcels = parcels[shapely.intersects(parcels, window)]
    if abs(shapely.area(parcels).sum() - shapely.area(plots).sum()) < _LEAST_FIELD_M2:
        return parcels[:0]
    roomy = shapely.buffer(plots, 1, join_style="mitre", mitre_limit=1.5)
    parcels = np.delete(parcels, shapely.STRtree(parcels).query(roomy, "covers")[1])
    parcel, plot = shapely.STRtree(plots).query(parcels, "intersects")
    rest = parcels.copy()
    for number, found in zip(np.unique(parcel), np.split(plot, np.flatnonzero(np.diff(parcel)) + 1), strict=False):
        rest[number] = parcels[number].difference(shapely.union_all(plots[found]))
    parts = shapely.get_parts(rest)
    return np.asarray(parts[shapely.area(parts) > np.maximum(5 * shapely.length(parts), _LEAST_FIELD_M2)])
