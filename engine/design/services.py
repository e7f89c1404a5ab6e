"""The roads and drains of all zones: routed among the mains and canals, or kept from an edited design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd

from ..model.built import Built, Works, works_in
from ..works.corridor.laid import Laid
from ..works.drains.network import drained_together, plan_drains
from ..works.drains.reaches import Drainage, sized_drains
from ..works.drains.routes import DrainPlan
from ..works.roads.design import NO_ACCESS, roads_layer
from .chain import roads_of
from .drawn.earlier_routes import Routes, ZoneRoutes, read_routes, stamp_of
from .drawn.kept_routes import kept_routes
from .rounds import Rounds

Networks = list[tuple[list[int], DrainPlan]]


@dataclass(frozen=True)
class Services:
    """By zone. `kept` are the routes that they follow, if those are an earlier design's."""

    roads: list[gpd.GeoDataFrame]
    drainage: list[Drainage]
    works: Works
    networks: Networks
    kept: Routes | None

    def routes_for(self, rounds: Rounds, final: Sequence[Laid]) -> Routes | None:
        """`final` are the zones as they are saved. Roads that fall short are tried again by every recompute."""
        if self.kept or any(finding.check == NO_ACCESS for finding in rounds.log.findings):
            return self.kept
        laid = [one.without_rising_main().in_outline() for one in final]
        zones = [ZoneRoutes.of(one, roads.geometry.to_numpy()) for one, roads in zip(laid, self.roads, strict=True)]
        return Routes(stamp_of([brief.zone for brief in rounds.briefs], laid), zones, self.networks)


def design_services(rounds: Rounds, waves: list[list[int]], laid: list[Laid], built: Built) -> Services:
    zones, design = [brief.zone for brief in rounds.briefs], rounds.briefs[0].spec.own.design
    earlier = read_routes(design) if design else None
    if kept := earlier and kept_routes(earlier, zones, laid, built):
        logged = [replace(zone, log=rounds.log.part(0, 0, zone.name)) for zone in zones]
        roads = [roads_layer(zone, own) for zone, own in zip(logged, kept.roads, strict=True)]
    else:
        roads = _roads(rounds.part(0, 0.3), waves, laid, built)
    followed = earlier if kept and kept.with_drains else None
    road_works = _works_in("roads", roads)
    drainage, networks = _drains(rounds.part(0.3, 1), laid, built.with_works(road_works), followed)
    drain_works = _works_in("drains", [own.drains for own in drainage])
    return Services(roads, drainage, road_works + drain_works, networks, followed)


def _works_in(layer: str, frames: Sequence[gpd.GeoDataFrame]) -> Works:
    return Works.joined(works_in(layer, frame) for frame in frames)


def _roads(rounds: Rounds, waves: list[list[int]], laid: list[Laid], built: Built) -> list[gpd.GeoDataFrame]:
    """A later zone's roads branch off an earlier one's."""
    roads: dict[int, gpd.GeoDataFrame] = {}
    for count, wave in enumerate(waves):
        seeing = rounds.share(count, waves).seeing(partial(built.with_plots, [one.plots for one in laid]))
        roads |= seeing.run("Laying out roads", roads_of, {at: (laid[at],) for at in wave})
        built = built.with_works(_works_in("roads", [roads[at] for at in wave]))
    return [roads[at] for at in range(len(laid))]


def _drains(rounds: Rounds, laid: list[Laid], built: Built, kept: Routes | None) -> tuple[list[Drainage], Networks]:
    """Zones that touch share one network. A later network passes under an earlier one."""
    zones, drainage, networks = [brief.zone for brief in rounds.briefs], dict[int, Drainage](), []
    groups = [members for members, _ in kept.networks] if kept else drained_together(zones, laid)
    for count, group in enumerate(groups):
        log, around = rounds.share(count, groups).log, built.with_plots([one.plots for one in laid], *group)
        log.progress(0, "Laying out drains")
        members = [replace(zones[at], built=around, log=log.part(0, 1, zones[at].name)) for at in group]
        plan = kept.networks[count][1] if kept else plan_drains(members, [laid[at] for at in group])
        drainage |= zip(group, sized_drains(members, plan), strict=True)
        networks.append((group, plan))
        built = built.with_works(_works_in("drains", [drainage[at].drains for at in group]))
    return [drainage[at] for at in range(len(laid))], networks
