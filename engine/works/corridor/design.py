"""A zone's drains and service roads, with their crossings, their cost and the land that they take."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...model.built import CANAL, existing_works, works_in
from ...model.context import Part, Zone
from ...model.figures import Figures
from ...model.parts import stacked
from ..drains.network import design_drains
from ..drains.reaches import Drainage
from ..roads.design import design_roads
from .bill import service_quantities
from .culverts import ditch_crossings, drain_culverts, road_bridges, road_culverts
from .dips import main_crossings
from .laid import Laid
from .net_land import net_land

# What a crossing is, as the letters of its id.
ON_DRAIN, ON_ROAD, ON_MAIN, ON_DITCH = "DC", "RC", "MC", "FC"
_AROUND_M = 100.0


def design_service(
    zone: Zone,
    plots: gpd.GeoDataFrame,
    nodes: gpd.GeoDataFrame,
    links: gpd.GeoDataFrame,
    structures: pd.DataFrame | None = None,
) -> Part:
    """Of a zone that has no neighbours. `structures` are those of its canals."""
    laid = Laid(plots.reset_index(drop=True), nodes, links, zone.conveyance, structures)
    outline = laid.in_outline()
    built = replace(zone.built, canals=links if laid.by_canal else zone.built.canals).with_works(outline.works)
    roads = design_roads(replace(zone, built=built, log=zone.log.part(0, 0.4)), outline)
    built = built.with_works(works_in("roads", roads))
    (drainage,) = design_drains([replace(zone, built=built, log=zone.log.part(0.4, 1))], [outline])
    zone = replace(zone, built=built.with_works(works_in("drains", drainage.drains)))
    net = net_land(plots.geometry.to_numpy(), zone.built.works + existing_works(zone.site.streams, zone.site.roads))
    laid = replace(laid, plots=laid.plots.assign(net_m2=shapely.area(net)))
    return service_part(zone, laid, roads, drainage, crossings_of_zone(zone, laid, roads, drainage))


def crossings_of_zone(
    zone: Zone,
    laid: Laid,
    roads: gpd.GeoDataFrame,
    drainage: Drainage,
    field_lines: gpd.GeoDataFrame | None = None,
    profiles: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """Of its drains, roads, mains and farm ditches with the works of any zone. `profiles` are of other zones' mains."""
    around = zone.built.works + existing_works(zone.site.streams, zone.site.roads)
    own = (frame.geometry.to_numpy() for frame in (laid.plots, laid.nodes, laid.links, roads, drainage.drains))
    around = around.near(np.concatenate(list(own)), _AROUND_M)
    sources = shapely.get_coordinates(laid.nodes.geometry[laid.nodes["kind"] == "source"].to_numpy())
    pipes, none = laid.links[:0] if laid.by_canal else laid.links, pd.DataFrame()
    with_ditches = field_lines is not None and len(field_lines)
    return {
        ON_DRAIN: drain_culverts(zone, drainage.drains, around),
        ON_ROAD: stacked([road_culverts(zone, roads, around), road_bridges(zone, roads, around)]),
        ON_MAIN: main_crossings(zone, pipes, sources, around, none if profiles is None else profiles),
        ON_DITCH: ditch_crossings(zone, field_lines, around) if with_ditches else none,
    }


def service_part(
    zone: Zone, laid: Laid, roads: gpd.GeoDataFrame, drainage: Drainage, crossings: dict[str, pd.DataFrame]
) -> Part:
    numbered = [
        rows.assign(struct_id=[zone.feature_id(letters, number + 1) for number in range(len(rows))])
        for letters, rows in crossings.items()
    ]
    structures = stacked([drainage.ends, *numbered]).drop(columns=["pipe_id", "along_m"], errors="ignore")
    structures = gpd.GeoDataFrame(structures, geometry="geometry", crs=zone.site.crs)
    levels = zone.ground.at(shapely.get_coordinates(structures.geometry.to_numpy()))
    layers = {
        "plots": laid.plots.assign(drain_id=_drains_of(laid.plots, drainage)),
        "drains": drainage.drains,
        "roads": roads,
        "structures": structures.assign(zone=zone.name, z_m=levels),
    }
    billed = {"drains": [drainage.ends, crossings[ON_DRAIN], crossings[ON_MAIN]], "roads": [crossings[ON_ROAD]]}
    quantities = service_quantities(zone.rules, drainage.drains, roads, billed | {"field works": [crossings[ON_DITCH]]})
    return Part(layers, _figures(zone, laid, roads, drainage), quantities)


def _drains_of(plots: gpd.GeoDataFrame, drainage: Drainage) -> pd.Series:
    """A plot that a drain cut off from another drains into that."""
    names, drains = plots["plot_id"].map(drainage.of_plots).astype(object), drainage.drains
    if len(drains) and names.isna().any():
        nearest = shapely.STRtree(drains.geometry.to_numpy()).nearest(plots.geometry[names.isna()].centroid.to_numpy())
        names[names.isna()] = drains["drain_id"].to_numpy()[nearest]
    return names.fillna("")


def _figures(zone: Zone, laid: Laid, roads: gpd.GeoDataFrame, drainage: Drainage) -> Figures:
    rules, drains, kinds, canals = zone.rules, drainage.drains, drainage.ends["kind"], laid.works.only(CANAL)
    length = drains["length_m"].to_numpy(dtype=float)
    canals_ha = float(canals.width_m @ shapely.length(canals.shapes)) / 1e4
    drains_ha = float(length @ drains["land_w_m"].to_numpy(dtype=float)) / 1e4
    roads_ha = float(roads["length_m"].sum()) * rules.road_width_m / 1e4
    total_ha = canals_ha + drains_ha + roads_ha
    return {
        "drains": {
            "rate_l_s_ha": rules.drainage_l_s_ha,
            "length_m": float(length.sum()),
            "piped_m": float(length @ (drains["section"] == "pipe").to_numpy(dtype=float)),
            "catch_m": float(length @ (drains["kind"] == "catch").to_numpy(dtype=float)),
            "runoff_ha": drainage.runoff_ha,
            "largest_q_ls": float(max(drains["q_ls"], default=0)),
            "deepest_m": float(max(drains["deepest_m"], default=0)),
            "cut_m3": float(drains["cut_m3"].sum()),
            "stream_outfalls": int((kinds == "outfall").sum()),
            "edge_outfalls": int((kinds == "edge outfall").sum()),
            "sumps": int((kinds == "sump").sum()),
        },
        "roads": {"length_m": float(roads["length_m"].sum()), "width_m": rules.road_width_m},
        "land_take": {
            "canals_ha": canals_ha,
            "drains_ha": drains_ha,
            "roads_ha": roads_ha,
            "total_ha": total_ha,
            "share_pct": 100 * total_ha / (float(laid.plots.area.sum()) / 1e4),
            "net_ha": float(np.nansum(laid.served["net_m2"])) / 1e4,
        },
    }
