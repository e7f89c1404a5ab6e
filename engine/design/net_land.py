"""A method's layout on the land that the works leave."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import Geometries
from ..methods.watering import Watering
from ..model.built import Works
from ..model.context import Part, Zone
from ..model.methods import METHODS
from ..works.corridor.net_land import net_land, pulled_onto, with_bare_rims


class OnNetLand(Watering):
    """The method sees each plot's net land as its geometry. `area_m2` stays gross, and `outline` holds the plot."""

    def __init__(self, watering: Watering, surface: Works) -> None:
        super().__init__(watering.rules)
        self.watering, self.surface = watering, surface

    def lay_out(self, zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame) -> Part:
        outlines = plots.geometry.to_numpy()
        net = net_land(outlines, self.surface)
        bare = [METHODS.get(name, zone.method).bare_rim for name in plots.get("method", [""] * len(plots))]
        land = np.where(bare, with_bare_rims(outlines, net), net) if any(bare) else net
        land = np.where(shapely.is_empty(land), outlines, land)
        given = plots.assign(net_m2=shapely.area(net), outline=outlines).set_geometry(land, crs=plots.crs)
        part = self.watering.lay_out(zone, given, outlets)
        laid_out = part.layers["plots"]
        whole = laid_out.set_geometry(laid_out["outline"].to_numpy(), crs=plots.crs).drop(columns="outline")
        layers = part.layers | {"plots": whole}
        on_rims = (shapely.area(land) > shapely.area(net) + 1) & ~shapely.is_empty(net) & plots["served"].to_numpy()
        if on_rims.any() and len(layers.get("field_lines", ())):
            layers["field_lines"] = _off_the_works(layers["field_lines"], plots[on_rims], net[on_rims], outlets)
        return replace(part, layers=layers)


def _off_the_works(
    lines: gpd.GeoDataFrame, plots: gpd.GeoDataFrame, net: Geometries, outlets: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    plot, shapes = pd.Index(plots["plot_id"]).get_indexer(lines["plot_id"]), lines.geometry.to_numpy().copy()
    places = outlets.drop_duplicates("node_id").set_index("node_id").geometry.reindex(plots["node_id"]).to_numpy()
    rows = np.flatnonzero((plot >= 0) & (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING))
    if len(rows):
        shapes[rows] = pulled_onto(shapes[rows], net[plot[rows]], places[plot[rows]])
    length = np.where(plot >= 0, shapely.length(shapes), lines["length_m"])
    return lines.set_geometry(shapes, crs=lines.crs).assign(length_m=length)
