"""What makes one line of canal dearer than another as long, whatever its levels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import Floats, Geometries
from ...model.built import CANAL, VERGE_M, existing_works
from ...model.context import Zone
from ...routing.landscape import Landscape
from .earthworks import works_at
from .hierarchy import flow_factor, streams_for
from .sections import CanalSections
from .survey import Terms

_MARGIN_M = 400.0  # how far a canal may stray from the land, to get round a valley
# Surcharges on the price of a metre of canal: for cutting through a plot, for lying upon a stream, road or other
# work, for running straight down the slope where it can water little, and for blocking the drainage in a hollow.
_ACROSS, _UPON, _DOWNHILL, _HOLLOW = 5.0, 12.0, 0.8, 0.4
_LOOK_AROUND_M, _LEVEL_SLOPE, _HOLLOW_M = 70.0, 0.0005, 0.5
# Room is kept for the zone's largest canal with its water this high, but not so much that turnouts are out of reach.
_USUAL_HEIGHT_M, _MOST_WIDTH_M = 0.6, 20.0
_SHORT_SIPHON_M = 40.0


@dataclass(frozen=True)
class RouteCosts:
    zone: Zone
    land: Landscape
    terms: Terms
    region: shapely.Geometry  # where canals may run

    @classmethod
    def of(cls, zone: Zone, plots: Geometries, load_ls: float, channels: CanalSections) -> "RouteCosts":
        """`load_ls` is the specific flow times the area of all the plots."""
        rules, ends = zone.rules, np.array([zone.source.xy, *(offtake.xy for offtake in zone.offtakes)], dtype=float)
        need = load_ls * flow_factor("primary", rules) + sum(offtake.q_ls for offtake in zone.offtakes)
        largest = channels.offered("primary", streams_for(need, rules) * rules.stream_l_s)[0]
        width = works_at(largest, largest.depth(largest.least_slope), np.array([_USUAL_HEIGHT_M]), rules).land_m[0]
        land = Landscape(zone, plots, ends, min(float(width), _MOST_WIDTH_M), margin_m=_MARGIN_M)
        region = shapely.geometrycollections([*plots, *shapely.points(ends)]).convex_hull.buffer(_MARGIN_M)
        return cls(zone, land, Terms.of(zone, channels), region)

    def _strip(self, room_m: float) -> shapely.Geometry:
        works = self.land.works.only(CANAL) + existing_works(self.land.streams, self.land.roads)
        lines = shapely.simplify(works.shapes, 0.3)
        strip = shapely.union_all(shapely.buffer(lines, works.width_m / 2 + room_m, quad_segs=2))
        shapely.prepare(strip)
        return strip

    @cached_property
    def margins(self) -> shapely.Geometry:
        """Around streams, roads and other canals. A canal that follows them keeps to its edge."""
        return self._strip(self.land.width_m / 2 + VERGE_M)

    @cached_property
    def taken(self) -> shapely.Geometry:
        """Where a canal would lie upon one of them."""
        return self._strip(self.land.width_m / 2 - VERGE_M / 2)

    def between(self, starts: Floats, ends: Floats, points: int = 1) -> tuple[Floats, Floats]:
        """Each line's price, infinite through an obstacle, and the head that its crossings may take.

        The lie of the land is looked at in `points` places along it.
        """
        spans, terms, rules = self.land.measure(starts, ends), self.terms, self.zone.rules
        along = ends - starts
        heading = along / np.maximum(spans.length, 1e-9)[:, None]
        places = starts + ((np.arange(points) + 0.5) / points)[:, None, None] * along
        lie = self._lie(places.reshape(-1, 2), np.tile(heading, (points, 1))).reshape(points, -1).mean(axis=0)
        metres = spans.length * (1 + lie) + _ACROSS * spans.across + _UPON * spans.upon
        price = terms.metre * metres + rules.crossing_price * (spans.roads + spans.streams + spans.works)
        # A stream or a canal may have to be passed under.
        siphon = terms.pipe_entry_m + (terms.pipe_gradient - terms.slope) * np.minimum(spans.length, _SHORT_SIPHON_M)
        loss = rules.crossing_loss_m * (spans.roads > 0) + siphon * (spans.streams + spans.works > 0)
        return np.where(spans.barred, np.inf, price), loss

    def _lie(self, xy: Floats, heading: Floats) -> Floats:
        ahead, aside = heading * _LOOK_AROUND_M, heading[:, ::-1] * (_LOOK_AROUND_M, -_LOOK_AROUND_M)
        here, front, back, left, right = (self.zone.ground.at(xy + step) for step in (0, ahead, -ahead, aside, -aside))
        fall, cross_fall = np.nan_to_num([front - back, left - right]) / (2 * _LOOK_AROUND_M)
        downhill = fall**2 / (fall**2 + cross_fall**2 + _LEVEL_SLOPE**2)
        hollow = np.clip(np.nan_to_num((left + right) / 2 - here) / _HOLLOW_M, 0, 1)
        return np.asarray(_DOWNHILL * downhill + _HOLLOW * hollow)
