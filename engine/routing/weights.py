"""What makes one way dearer than another for a main."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ..core.arrays import Floats
from ..model.context import Zone
from .corridors import Corridors
from .graph import Graph
from .spans import Spans

# Where the ground is unknown a pipe cannot be checked, so it goes there only to save a long way round.
UNKNOWN_GROUND_FACTOR = 4.0
# Two works cannot share ground. The price is finite only so that lines can leave a common source.
UPON_WORKS_FACTOR = 12.0
# Works that are not built yet are crossed in an open trench, for this share of the price of a crossing.
_UNDER_NEW_WORKS = 0.25
_USUAL_PRESSURE_M = 45.0


@dataclass(frozen=True)
class Weights:
    """Ground above `summit_m` raises the head needed at the source.

    `across_price_m` is paid for each metre across a plot, whatever the size of the pipe.
    """

    across_factor: float
    crossing_price: float
    summit_m: float
    summit_price_m: float
    across_price_m: float = 0.0

    @classmethod
    def of(cls, zone: Zone, plots: gpd.GeoDataFrame, head_price: float) -> "Weights":
        rules, level = zone.rules, fixed_level(zone)
        least_head = max(zone.source.level_m, _greatest_need(zone, plots)) if level is None else level
        # The ground at the intake is often above the water, and no route can help that.
        summit = float(np.fmax(least_head - rules.grade_clearance_m, zone.ground.at(zone.source.xy)[0]))
        return cls(rules.across_plot_factor, rules.crossing_price, summit, head_price)

    def weight(self, spans: Spans) -> Floats:
        """Metres of ordinary trench that would cost as much."""
        dearer = (self.across_factor - 1) * spans.across + (UNKNOWN_GROUND_FACTOR - 1) * spans.unknown
        return spans.length + dearer + (UPON_WORKS_FACTOR - 1) * spans.upon

    def toll(self, spans: Spans) -> Floats:
        too_high = np.fmax(spans.top - self.summit_m, 0)
        # By length, so that one long line over a hill costs the same as several short ones.
        climbing = self.summit_price_m * too_high * spans.length / 100
        crossings = spans.roads + spans.streams + _UNDER_NEW_WORKS * (spans.works + spans.mains)
        return np.asarray(self.crossing_price * crossings + climbing + self.across_price_m * spans.across)

    def cost_of(self, spans: Spans, rates: Floats) -> Floats:
        """Weight and toll together, in metres of pipes of these prices."""
        return self.weight(spans) + self.toll(spans) / rates

    def graph(self, corridors: Corridors) -> Graph:
        return Graph(len(corridors), corridors.ends, self.weight(corridors.spans), self.toll(corridors.spans))


def fixed_level(zone: Zone) -> float | None:
    """The water level that feeds the mains, unless a pump can make it whatever they need."""
    source = zone.source
    return source.storage.level_m if source.storage else None if source.pump else source.level_m


def _greatest_need(zone: Zone, plots: gpd.GeoDataFrame) -> float:
    """A guess from the ground, until the plots' sprinklers are laid out."""
    if "need_m" in plots and plots["need_m"].notna().any():
        return float(plots["need_m"].max())
    ground = zone.ground.at(shapely.get_coordinates(plots.geometry.values))
    return float(np.fmax.reduce(ground, initial=zone.source.level_m)) + _USUAL_PRESSURE_M
