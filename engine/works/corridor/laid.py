"""What is laid out in a zone before its roads and drains."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...model.built import OUTLETS, SOURCE, Works, works_in
from ...model.context import Part
from ...model.methods import Conveyance

_DIGITS = 4


@dataclass(frozen=True)
class Laid:
    """`links` are the zone's pipes or canals, and `structures` those of its canals."""

    plots: gpd.GeoDataFrame
    nodes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    conveyance: Conveyance
    structures: pd.DataFrame | None = None

    @classmethod
    def of(cls, part: Part, conveyance: Conveyance) -> "Laid":
        layers = part.layers
        return cls(layers["plots"], layers["nodes"], layers[conveyance.links], conveyance, layers.get("structures"))

    def without_rising_main(self) -> "Laid":
        """As it was when roads and drains were routed."""
        return replace(self, links=self.links[self.links["role"] != "rising"]) if "role" in self.links else self

    def in_outline(self) -> "Laid":
        """Mains as bare routes, so that roads and drains do not depend on how those are cut into pipes or ordered."""
        if self.by_canal:
            return self
        lines = shapely.transform(shapely.get_parts(self.links.geometry.to_numpy()), lambda xy: xy.round(_DIGITS))
        routes = shapely.line_merge(shapely.multilinestrings(lines) or shapely.MultiLineString())
        routes = shapely.get_parts(shapely.normalize(shapely.simplify(routes, 0.01, preserve_topology=False)))
        nodes = self.nodes[self.nodes["kind"].isin(OUTLETS)]
        x, y = shapely.get_coordinates(nodes.geometry.to_numpy()).round(_DIGITS).T
        first = np.arange(len(nodes)) != (nodes["kind"] == SOURCE).to_numpy().argmax()
        nodes = nodes.set_geometry(shapely.points(x, y), crs=nodes.crs).iloc[np.lexsort((y, x, first))]
        return replace(self, nodes=nodes, links=gpd.GeoDataFrame(geometry=routes, crs=nodes.crs))

    @property
    def by_canal(self) -> bool:
        return not self.conveyance.pressurised

    @property
    def served(self) -> gpd.GeoDataFrame:
        return self.plots[self.plots["served"]]

    @property
    def works(self) -> Works:
        return works_in(self.conveyance.links, self.links) + works_in("nodes", self.nodes)
