"""The order of the stages of a zone that is fed by canals."""

from dataclasses import replace

import geopandas as gpd
import shapely

from ..methods.watering import Watering
from ..model.context import Part, Zone
from ..model.parts import combined
from ..site.plots.barriers import Barriers, divided_plots
from ..works.canals.design import design_canals
from ..works.canals.routes import route_canals
from .drawn.ignored_edits import check_turnouts
from .drawn.layers import Drawn
from .drawn.supply import connect, with_own_fields
from .severed import without_necks
from .stage import stage


def canals_of(zone: Zone, plots: gpd.GeoDataFrame, drawn: Drawn) -> Part:
    """The canals alone. `with_fields` follows once roads and drains have taken their land."""
    divide = drawn.plots is None
    if drawn.lines is not None:
        if divide:
            plots = divided_plots(plots, Barriers(drawn.lines.geometry.to_numpy()), zone.rules.plot_gap_m, zone.name)
        canals = design_drawn_canals(stage(zone, 0.1, 0.9, "Setting canal levels"), plots, drawn.outlets, drawn.lines)
    else:
        plots = without_necks(zone, plots) if divide else plots
        plots, tree = route_canals(stage(zone, 0.1, 0.7, "Routing canals"), plots, divide=divide)
        canals = design_canals(stage(zone, 0.7, 0.9, "Setting canal levels"), plots, tree)
    if drawn.outlets is not None:
        canals.layers["nodes"] = with_own_fields(canals.layers["nodes"], drawn.outlets)
        check_turnouts(zone, drawn.outlets, canals.layers["nodes"])
    return canals


def with_fields(zone: Zone, watering: Watering, canals: Part) -> Part:
    """The canals, and what the plots that they serve hold."""
    whole = combined([canals, watering.lay_out(zone, canals.layers["plots"], canals.layers["nodes"])])
    whole.figures["canals"]["levelling_m3"] = whole.layers["plots"]["level_m3"].sum()
    whole.figures["canals"]["farm_ditches_m"] = whole.layers["field_lines"].length.sum()
    return whole


def design_drawn_canals(
    zone: Zone, plots: gpd.GeoDataFrame, turnouts: gpd.GeoDataFrame | None, lines: gpd.GeoDataFrame
) -> Part:
    """A plot keeps its turnout while that is on a canal and within reach. The others are given new ones."""
    supply = connect(zone, plots, turnouts, lines, [zone.source], final_outlets=False)
    tree = supply.tree(zone)
    places = {name: shapely.Point(xy) for name, xy in zip(tree.names, tree.xy, strict=True) if name}
    kept = [
        name if name in places and shape.distance(places[name]) <= zone.rules.outlet_reach_m + 0.01 else ""
        for name, shape in zip(plots.get("node_id", [""] * len(plots)), plots.geometry, strict=True)
    ]
    tree = replace(tree, names=tuple(name if name in kept else "" for name in tree.names))
    return combined([design_canals(zone, plots.assign(node_id=kept), tree), supply.unused])
