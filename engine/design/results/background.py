"""What a design keeps of its site, so that the drawings can be made again without the inputs."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...model.context import Site, Zone
from ...model.memory import Memory
from ...routing.lines import stations_along
from ...site.terrain.contours import trace_contours

_MARGIN_M = 200.0
_PROFILE_STEP_M = 10.0
_WORKS = ("plots", "nodes", "pipes", "canals", "drains", "roads")


def background_layers(site: Site, layers: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    works = np.concatenate([layers[name]["geometry"].to_numpy() for name in _WORKS])
    west, south, east, north = shapely.total_bounds(works)
    bounds = (west - _MARGIN_M, south - _MARGIN_M, east + _MARGIN_M, north + _MARGIN_M)
    window = shapely.box(*bounds)

    def within(geometry: shapely.Geometry, dimensions: int) -> gpd.GeoDataFrame:
        parts = shapely.get_parts(shapely.get_parts(geometry))
        parts = shapely.get_parts(shapely.intersection(parts[shapely.intersects(parts, window)], window))
        return gpd.GeoDataFrame(geometry=parts[shapely.get_dimensions(parts) == dimensions], crs=site.crs)

    return {
        "parcels": site.parcels[site.parcels.intersects(window)],
        "contours": Memory("contours", site.ground).recall(bounds, lambda: trace_contours(site.ground, bounds)),
        "streams": within(site.streams, 1),
        "old_roads": within(site.roads, 1),
        "obstacles": within(site.obstacles, 2),
    }


def ground_profiles(zone: Zone, layers: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The profiles that the works gave, and the ground along every other pipe, canal and drain."""
    given = layers.get("profiles", pd.DataFrame({"link_id": []}))
    named = ((layers[zone.conveyance.links], zone.conveyance.link_id), (layers["drains"], "drain_id"))
    ids, lines = (
        np.concatenate([frame[column or name].to_numpy() for frame, name in named if len(frame)] or [[]])
        for column in ("", "geometry")
    )
    lacking = ~pd.Index(ids).isin(given["link_id"])
    if not lacking.any():
        return given
    line, along, xy = stations_along(lines[lacking], _PROFILE_STEP_M)
    ground = pd.DataFrame(
        {"zone": zone.name, "link_id": ids[lacking][line], "along_m": along, "z_m": zone.ground.at(xy)}
    )
    return pd.concat([given, ground], ignore_index=True) if len(given) else ground
