"""The order of the stages of a zone that is fed by pipes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd

from ..core.log import Log
from ..methods.watering import Watering
from ..model.context import Part, Source, Zone
from ..model.parts import combined
from ..model.tree import Tree
from ..works.layout.mains import route_mains
from ..works.layout.needs import with_first_needs
from ..works.mains.checks import check_rotation
from ..works.mains.demand import Outlets
from ..works.mains.design import size_network
from ..works.mains.locks import Stronger, with_least_classes
from ..works.mains.looped.design import size_drawn_network
from ..works.mains.protected import protected
from ..works.mains.reliability import check_on_demand
from ..works.stations.storage import storage_site
from .drawn.layers import Drawn
from .drawn.outlets import hydrants_for, with_branches
from .drawn.storage import with_drawn_storage
from .drawn.supply import connect, with_own_fields
from .offtakes import as_offtakes, with_offtake_plots, without_offtake_plots
from .stage import stage


@dataclass(frozen=True)
class RoutedMains:
    """The routes, before anything is sized: the engine's `Tree`, or drawn lines with the branches that they lacked."""

    plots: gpd.GeoDataFrame
    hydrants: gpd.GeoDataFrame
    mains: Tree | gpd.GeoDataFrame


def route_piped_zone(zone: Zone, watering: Watering, plots: gpd.GeoDataFrame, drawn: Drawn) -> RoutedMains:
    zone = with_drawn_storage(zone, drawn)
    plots = watering.with_outlet_flows(stage(zone, 0, 0.05, "Choosing sprinklers"), plots)
    plots, hydrants = hydrants_for(stage(zone, 0.05, 0.4, "Placing hydrants"), with_first_needs(zone, plots), drawn)
    asking, outlets = with_offtake_plots(zone, plots, hydrants)
    if drawn.lines is None:
        asking, tree = route_mains(stage(from_storage(zone, asking), 0.4, 1, "Routing mains"), asking, outlets)
        return RoutedMains(without_offtake_plots(asking, plots), hydrants, tree)
    wanted = outlets[~outlets["node_id"].isin(drawn.given_up)]
    return RoutedMains(
        plots, hydrants, with_branches(stage(zone, 0.4, 1, "Routing mains"), asking, wanted, drawn.lines)
    )


def size_piped_zone(
    zone: Zone, watering: Watering, routed: RoutedMains, drawn: Drawn, more_sources: Sequence[Source]
) -> Part:
    """Once roads and drains have taken their land: what stands in the plots, and the mains that it needs."""
    zone, hydrants = with_drawn_storage(zone, drawn), routed.hydrants
    fields = watering.lay_out(stage(zone, 0, 0.6, "Laying out laterals"), routed.plots, hydrants)
    plots, sizing = fields.layers["plots"], stage(zone, 0.6, 0.9, "Sizing pipes")
    asking, outlets = with_offtake_plots(zone, plots, hydrants)
    if isinstance(routed.mains, Tree):
        network = size_routed_mains(sizing, asking, routed.mains)
    else:
        network = size_drawn_mains(sizing, asking, outlets, routed.mains, more_sources)
    network = as_offtakes(zone, with_reliability(stage(zone, 0.9, 1, "Testing the network"), network), plots)
    if (network.layers["plots"]["served"] != plots["served"]).any():  # Plots that the mains fail get no equipment.
        fields = watering.lay_out(replace(zone, log=Log()), network.layers["plots"], hydrants)
    works = combined([fields, network])
    if drawn.outlets is not None:
        nodes = works.layers["nodes"] = with_own_fields(works.layers["nodes"], drawn.outlets)
        works.layers["unused_nodes"] = drawn.outlets[~drawn.outlets["node_id"].isin(nodes["node_id"])]
    return works


def from_storage(zone: Zone, plots: gpd.GeoDataFrame) -> Zone:
    """The zone as its mains see it: they start at the tower or tank, if there is one."""
    return replace(zone, source=replace(zone.source, xy=storage_site(zone, plots))) if zone.source.storage else zone


def size_routed_mains(zone: Zone, plots: gpd.GeoDataFrame, tree: Tree) -> Part:
    def size(zone: Zone, stronger: Stronger) -> Part:
        return size_network(
            zone, plots, replace(tree, attributes=with_least_classes(tree.lines, tree.attributes, stronger))
        )

    return protected(zone, size)


def size_drawn_mains(
    zone: Zone,
    plots: gpd.GeoDataFrame,
    hydrants: gpd.GeoDataFrame,
    lines: gpd.GeoDataFrame,
    more_sources: Sequence[Source] = (),
) -> Part:
    supply = connect(zone, plots, hydrants, lines, [from_storage(zone, plots).source, *more_sources])
    zone.log.progress(0, "Sizing pipes")
    if not (supply.has_loops or more_sources):
        return combined([size_routed_mains(zone, supply.plots, supply.tree(zone)), supply.unused])

    def size(zone: Zone, stronger: Stronger) -> Part:
        drawn = supply.network
        drawn = replace(drawn, attributes=with_least_classes(drawn.lines, drawn.attributes, stronger))
        return size_drawn_network(zone, supply.plots, drawn, [zone.source, *more_sources], supply.outlets)

    return combined([protected(zone, size), supply.unused])


def with_reliability(zone: Zone, network: Part) -> Part:
    layers = network.layers
    if zone.rules.operation != "on-demand":
        check_rotation(zone, network.figures["network"]["q_ls"], Outlets.of(layers["plots"]).mean_flow)
        return network
    tested = check_on_demand(zone, layers["plots"], layers["nodes"], layers["pipes"])
    return Part(layers | tested.layers, network.figures | tested.figures, network.quantities)
