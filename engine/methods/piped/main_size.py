"""The size of a field main, and the head that its plot then needs."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import geopandas as gpd
import numpy as np

from ...core.arrays import Floats
from ...model.context import Zone
from ...model.rules import Rules
from ...works.mains.estimate import head_price
from ..watering import OTHERS_NEED
from .pipes import Pipe, gradient
from .sites import PlotSite

HEAD_PER_BAR_M = 10.2
LARGER_SIZES = 3
# Before the mains are routed, each hydrant is assumed to lose this much per metre from the source.
MAINS_GRADIENT = 0.0012


def bresse_bore_mm(flow_l_s: float) -> float:
    """Bresse's rule, D = 15.5 √Q with Q in m³/h."""
    return float(15.5 * (3.6 * flow_l_s) ** 0.5)


@dataclass(frozen=True)
class Duty:
    """What a field main must do. Levels are above datum."""

    flow_l_s: Floats  # by link
    length_m: Floats
    feeds: Floats  # by tap and link: 1 where the tap's water passes
    level_m: Floats  # by tap: the head needed there
    least_level_m: float  # for the plot's high ground, whether or not a lateral lies on it
    lowest_ground_m: float

    @cached_property
    def most_l_s(self) -> float:
        return float(self.flow_l_s.max())

    @cached_property
    def whole_m(self) -> float:
        return float(self.length_m.sum())


@dataclass(frozen=True)
class MainSize:
    """`worst` is the tap that needs most head at the hydrant, and `loss_m` the main's loss up to it."""

    pipe: Pipe
    need_m: float
    worst: int
    loss_m: float
    cost: float
    overloaded: bool  # by velocity or by pressure, even in the best pipe on offer


def main_sizes(duty: Duty, pipes: list[Pipe], rules: Rules, count: int = 1 + LARGER_SIZES) -> list[MainSize]:
    """The cheapest pipe of at least Bresse's bore, and then the next few larger ones."""
    flow = duty.most_l_s
    least_mm = max(bresse_bore_mm(flow), (4000 * flow / np.pi / rules.max_pipe_speed_m_s) ** 0.5)
    sizes: list[MainSize] = []
    for pipe in sorted([pipe for pipe in pipes if pipe.di_mm >= least_mm], key=attrgetter("price_m")):
        if sizes and (pipe.di_mm < 1.05 * sizes[-1].pipe.di_mm or pipe.velocity(flow) < rules.min_pipe_speed_m_s):
            continue
        if not (size := _sized(duty, pipe, rules)).overloaded:
            sizes.append(size)
            if len(sizes) == count:
                break
    return sizes or [_sized(duty, max(pipes, key=lambda pipe: (min(pipe.di_mm, least_mm), pipe.pn_bar)), rules)]


def _sized(duty: Duty, pipe: Pipe, rules: Rules) -> MainSize:
    loss = duty.feeds @ (gradient(pipe.di_mm, rules)(duty.flow_l_s) * duty.length_m)
    worst = int((duty.level_m + loss).round(6).argmax())
    head = float(max(duty.level_m[worst] + loss[worst], duty.least_level_m))
    too_fast = pipe.velocity(duty.most_l_s) > rules.max_pipe_speed_m_s + 1e-9
    overloaded = too_fast or head - duty.lowest_ground_m > pipe.pn_bar * HEAD_PER_BAR_M
    cost = pipe.price_m * duty.whole_m
    return MainSize(pipe, head + rules.hydrant_loss_m, worst, float(loss[worst]), cost, overloaded)


def chosen_sizes(
    zone: Zone, plots: gpd.GeoDataFrame, options: list[list[MainSize]], sites: list[PlotSite]
) -> list[MainSize]:
    """One of each served plot's options. The plots need their outlet flows."""
    source = zone.source
    if zone.rules.sizing != "least-cost":
        return [sizes[0] for sizes in options]
    from_source = np.linalg.norm(np.array([site.hydrant for site in sites]) - source.xy, axis=1)
    price = head_price(zone, plots) if source.pump else np.inf
    others = plots[OTHERS_NEED].max() if source.pump and OTHERS_NEED in plots else np.nan
    return _sizes_for_least_cost(options, from_source, price, float(np.fmax(source.level_m, others)))


def _sizes_for_least_cost(
    options: list[list[MainSize]], from_source_m: Floats, metre_price: float, free_level_m: float
) -> list[MainSize]:
    """Larger field mains for the plots that set the source's head, as far as the head saved pays for them.

    `metre_price` is the capital worth of a metre of head above `free_level_m`; infinite if there is no pump.
    """
    padded = [sizes + sizes[-1:] * (1 + LARGER_SIZES - len(sizes)) for sizes in options]
    level = np.array([[size.need_m for size in sizes] for sizes in padded]) + MAINS_GRADIENT * from_source_m[:, None]
    ceiling = free_level_m
    if np.isfinite(metre_price):
        extra = np.diff([[size.cost for size in sizes] for sizes in padded], axis=1).ravel()
        # A ceiling below one of a plot's levels buys its next size.
        order = np.argsort(-level[:, :-1].ravel(), kind="stable")
        floor = max(level[:, -1].max(), free_level_m)
        ceilings = np.maximum(np.append(level[:, :-1].ravel()[order], floor), floor)
        ceiling = ceilings[(np.append(0, np.cumsum(extra[order])) + metre_price * ceilings).argmin()]
    chosen = (level[:, :-1] > ceiling).sum(axis=1)
    return [sizes[number] for sizes, number in zip(padded, chosen, strict=True)]
