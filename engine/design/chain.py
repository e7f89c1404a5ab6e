"""One zone's stages, by its conveyance: those before the roads and drains of all zones, and those after."""

from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import Geometries
from ..model.built import CANAL, existing_works
from ..model.context import Part
from ..model.parts import combined
from ..model.tree import Tree
from ..site.plots.barriers import Barriers, divided_plots
from ..works.corridor.design import ON_MAIN, crossings_of_zone, service_part
from ..works.corridor.laid import Laid
from ..works.corridor.valves import with_valves_clear
from ..works.drains.reaches import Drainage
from ..works.mains.laying import Dip, lay_mains
from ..works.roads.design import design_roads
from ..works.stations.storage import reservoir_ground
from .drawn.ignored_edits import check_source_nodes
from .net_land import OnNetLand
from .piped_zone import RoutedMains, route_piped_zone, size_piped_zone
from .prepare import Brief
from .seasons import with_season
from .severed import with_parts_watered, without_strips

# Further from a plot than this, the widest work takes none of it.
_AROUND_M = 100.0


@dataclass(frozen=True)
class Routed:
    """Canals have their levels by now, which give them their widths. Mains have only their routes."""

    works: Part | RoutedMains
    laid: Laid
    reservoirs: Geometries = field(default_factory=lambda: np.array([], dtype=object))  # none, or its ground


def route_zone(brief: Brief, plots: gpd.GeoDataFrame) -> Routed:
    brief = with_season(brief, plots)
    zone, drawn = brief.zone, brief.drawn
    check_source_nodes(zone, drawn.sources, [zone.source, *brief.more_sources])
    if drawn.plots is None:
        plots = divided_plots(plots, Barriers(zone.built.works.only(CANAL).shapes), zone.rules.plot_gap_m, zone.name)
    if not zone.conveyance.pressurised:
        from .lifted_canal import supplied_canals  # a scheme of pipes need not load the canals

        canals = supplied_canals(zone, plots, drawn)
        return Routed(canals, Laid.of(canals, zone.conveyance))
    routed = route_piped_zone(zone, brief.watering, plots, drawn)
    laid = _laid_mains(brief, routed)
    tanks = shapely.get_coordinates(laid.nodes.geometry[laid.nodes["kind"] == "tank"].to_numpy())
    return Routed(routed, laid, reservoir_ground(zone, routed.plots, tanks[0])) if len(tanks) else Routed(routed, laid)


def roads_of(brief: Brief, laid: Laid) -> gpd.GeoDataFrame:
    return design_roads(brief.zone, laid)


def finish_zone(brief: Brief, routed: Routed) -> Part:
    """All that brings the water to the plots, and spreads it on what the works leave of them."""
    brief = with_season(brief, routed.laid.plots)
    zone, works = brief.zone, routed.works
    around = zone.built.works + existing_works(zone.site.streams, zone.site.roads)
    plots = routed.laid.plots
    around = around.near(plots.geometry.to_numpy(), _AROUND_M + zone.rules.outlet_reach_m)
    watering = OnNetLand(brief.watering, around)
    if brief.drawn.plots is None:
        plots = without_strips(zone, plots, routed.laid.nodes, around)
    if isinstance(works, Part):
        from .canal_zone import with_fields

        return with_fields(zone, watering, replace(works, layers=works.layers | {"plots": plots}))
    if brief.drawn.plots is None:
        works = with_parts_watered(zone, replace(works, plots=plots), around)
    return size_piped_zone(zone, watering, works, brief.drawn, brief.more_sources)


def cross_zone(
    brief: Brief, works: Part, roads: gpd.GeoDataFrame, drainage: Drainage, profiles: pd.DataFrame | None
) -> Part:
    """The zone with its roads, drains and crossings. Its mains pass under those that have `profiles` already."""
    zone, laid = brief.zone, Laid.of(works, brief.zone.conveyance)
    crossings = crossings_of_zone(zone, laid, roads, drainage, works.layers.get("field_lines"), profiles)
    if zone.conveyance.pressurised:
        dips = crossings[ON_MAIN].dropna(subset="below_m").itertuples()
        works = lay_mains(zone, works, [Dip(dip.pipe_id, dip.along_m, dip.length_m / 2, dip.below_m) for dip in dips])
        works = with_valves_clear(zone, works)
    return combined([works, service_part(zone, laid, roads, drainage, crossings)])


def _laid_mains(brief: Brief, routed: RoutedMains) -> Laid:
    zone, mains, crs = brief.zone, routed.mains, brief.zone.site.crs
    if isinstance(mains, Tree):
        lines, tanks = mains.lines[1:], [shapely.Point(mains.xy[0])] if zone.source.storage else []
    else:
        lines, tanks = shapely.get_parts(mains.geometry.to_numpy()), list(brief.drawn.tanks)
    sources = [shapely.Point(source.xy) for source in (zone.source, *brief.more_sources)]
    kinds = ["source"] * len(sources) + ["tank"] * len(tanks)
    columns = {
        "node_id": [zone.feature_id(kind[0].upper()) for kind in kinds] + routed.hydrants["node_id"].tolist(),
        "kind": kinds + ["hydrant"] * len(routed.hydrants),
        "zone": zone.name,
    }
    nodes = gpd.GeoDataFrame(columns, geometry=[*sources, *tanks, *routed.hydrants.geometry], crs=crs)
    return Laid(routed.plots, nodes, gpd.GeoDataFrame(geometry=lines, crs=crs).assign(zone=zone.name), zone.conveyance)
