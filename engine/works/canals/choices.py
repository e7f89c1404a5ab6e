"""For one link, the least cost of going on from every station and level: by which slope, a drop, or a pipe.

The tables are filled from the link's end upstream. A table is indexed by level, in cells above its station's `low`.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...model.context import Zone
from ...model.rules import Rules
from .conduits import bore_for, gate_price, pipe_price, widest_bore
from .courses import CELL_M, SPARE_M, Course
from .earthworks import works_at
from .sections import CanalSection, CanalSections, suited

# Slope 0 stands for the link's least slope.
SLOPES = np.array([0, 3, 5, 7, 10, 15, 20, 25, 30, 40, 60]) / 10_000
# Not prices, but deterrents: a step of no standard height, and a metre of canal a metre beyond the cut limit.
ODD_STEP, _TOO_DEEP = 1e6, 2e4
# A pipe on ground that is neither steep nor low counts this many times more.
_NEEDLESS_PIPE = 5.0
_TABLE_REACH_M, _CROSS_SLOPE_STEP = 2.0, 0.05


class Table(NamedTuple):
    """Costs by level along the last axis; infinite outside it."""

    low: int
    costs: Floats

    def span(self, low: int, count: int) -> Floats:
        """It may share its numbers with the table, so it is only to be read."""
        start, size = low - self.low, self.costs.shape[-1]
        if 0 <= start <= size - count:
            return self.costs[..., start : start + count]
        out = np.empty((*self.costs.shape[:-1], count))
        out.fill(np.inf)
        first, last = max(start, 0), min(start + count, size)
        if first < last:
            out[..., first - start : last - start] = self.costs[..., first:last]
        return out

    def at(self, cell: int) -> Floats:
        return self.span(cell, 1)[..., 0]

    def at_or_below(self, low: int, count: int) -> Floats:
        """The least cost of any level up to each."""
        return np.minimum.accumulate(self.span(min(low, self.low), max(low - self.low, 0) + count))[-count:]

    def best_up_to(self, cell: int, lowest: int | None = None) -> int:
        """The highest of the cheapest levels."""
        first = self.low if lowest is None else lowest
        return cell - int(self.span(first, cell - first + 1)[::-1].argmin())


class Station(NamedTuple):
    """The cost from here to every tail, given how the water takes the next step."""

    running: Table  # by slope too: the open canal goes on as it came
    starting: Table  # a new open reach, on its best slope
    piped: Table  # already in a pipe


@dataclass(frozen=True)
class Drops:
    """The standard heights."""

    heights: Floats
    prices: Floats

    @classmethod
    def of(cls, rules: Rules) -> "Drops":
        heights = np.arange(rules.min_drop_m, max(rules.max_drop_m, rules.min_drop_m) + 1e-6, rules.drop_step_m).round(
            2
        )
        return cls(heights, rules.drop_price + rules.drop_price_m * heights)

    def cells(self, loss_m: float) -> Ints:
        """A drop at an offtake includes the offtake's loss. Negative where it is lower than that."""
        return np.ceil((self.heights - loss_m) / CELL_M - 1e-6).astype(int)

    @cached_property
    def _usable(self) -> dict[float, tuple[Ints, Floats, int]]:
        return {}

    def least(self, below: Table, low: int, count: int, loss_m: float = 0.0) -> Floats:
        if loss_m not in self._usable:
            cells = self.cells(loss_m)
            deepest = max(int(cells[-1]), 0)
            self._usable[loss_m] = deepest - cells[cells >= 0], self.prices[cells >= 0, None], deepest
        starts, prices, deepest = self._usable[loss_m]
        costs = _windows(below.span(low - deepest, count + deepest), starts, count)
        costs += prices
        return np.asarray(np.minimum(costs.min(axis=0, initial=np.inf), below.at_or_below(low, count) + ODD_STEP))


def _windows(values: Floats, starts: Ints, count: int) -> Floats:
    """A row of `count` values from each start, as `sliding_window_view` would give in five times as long."""
    flat = values.ravel()
    return np.ndarray((len(flat) - count + 1, count), flat.dtype, flat, strides=2 * flat.strides)[starts]


@lru_cache(maxsize=256)
def _grades(channels: tuple[CanalSection, ...], least_slope: float, locked: bool) -> tuple[Ints, Floats, Floats]:
    """The rows of SLOPES that may be used, their slopes, and the depth of the water on each."""
    fits = [any(one.least_slope <= slope <= one.most_slope for one in channels) for slope in SLOPES]
    rows = np.r_[0, np.flatnonzero(fits & (least_slope * 1.1 < SLOPES) & (not locked))]
    slopes = np.maximum(SLOPES[rows] * (rows > 0), least_slope)
    return rows, slopes, np.array([suited(channels, slope).depth(slope) for slope in slopes.tolist()])


@lru_cache(maxsize=256)
def _pipe_metre_prices(q_ls: float, rules: Rules) -> tuple[float, float]:
    """Of siphon and of chute, weighted."""
    bores = widest_bore(q_ls / 1000, rules), bore_for(q_ls / 1000, 100, 100 * rules.chute_slope, rules)
    siphon, chute = (max(rules.siphon_weight * pipe_price(bore, rules), 1) for bore in bores)
    return siphon, chute


@dataclass(frozen=True)
class Choices:
    course: Course
    lowest: int  # the cell that the turnouts and links below need
    zone: Zone
    channels: CanalSections
    drops: Drops

    @property
    def rules(self) -> Rules:
        return self.zone.rules

    def _price_table(self, cross_slope: float) -> Floats:
        """Of a metre of canal, by slope and by the height of its water above the lowest in the table."""
        rules, known = self.rules, self.channels.price_tables
        key = (self.course.channels, self.slopes.tobytes(), cross_slope)
        if key not in known:
            # Prices bend gently, so they are worked out at every fifth cell.
            heights = np.arange(-rules.max_cut_m - _TABLE_REACH_M, rules.max_fill_m + _TABLE_REACH_M, CELL_M)
            some, prices = heights[::5], []
            for slope, depth in zip(self.slopes.tolist(), self.depths.tolist(), strict=True):
                works = works_at(suited(self.course.channels, slope), depth, some, rules, cross_slope)
                prices.append(np.interp(heights, some, works.price(rules)))
            known[key] = np.array(prices)
        return known[key]

    @cached_property
    def _grades(self) -> tuple[Ints, Floats, Floats]:
        return _grades(self.course.channels, self.course.least_slope, "slope" in self.course.locks)

    @property
    def rows(self) -> Ints:
        """Which of SLOPES may be used."""
        return self._grades[0]

    @property
    def slopes(self) -> Floats:
        return self._grades[1]

    @property
    def depths(self) -> Floats:
        return self._grades[2]

    @cached_property
    def along(self) -> Floats:
        """The distance of each station."""
        return np.linspace(0, self.course.length, len(self.course.tops))

    @cached_property
    def falls(self) -> Ints:
        """In cells, by step and slope. Rounded so that the true level is never below its cell."""
        fallen = np.ceil(self.along[:, None] * (self.slopes - self.course.least_slope) / CELL_M - 1e-6).astype(int)
        return np.asarray(fallen[1:] - fallen[:-1] + self.course.loss_cells[:, None])

    @cached_property
    def pipe_ends(self) -> float:
        return 2 * self.rules.siphon_weight * gate_price(self.course.q_ls, self.rules)

    @cached_property
    def windows(self) -> list[tuple[int, int]]:
        """The lowest cell at each station, and how many there are: all that a sensible profile could use."""
        course, rules = self.course, self.rules
        ground = np.concatenate([course.low_ground, [course.end_ground]])
        floors = (ground - rules.max_cut_m - course.levels(0, self.along)) / CELL_M
        # Water that is far above all the ground still to come is of no use.
        ahead = np.maximum.accumulate(np.concatenate([[course.end_cap], course.caps[::-1]]))[::-1] + course.pipe_entry
        ahead[:-1] += np.maximum(course.pipe_falls, course.loss_cells)[::-1].cumsum()[::-1]
        high = np.minimum(course.tops, ahead)
        high[0] = course.tops[0]
        lowest_yet = np.minimum.accumulate(np.minimum(floors.astype(int), high)) - int(course.pipe_entry + 1 / CELL_M)
        low = np.maximum(lowest_yet, self.lowest)
        if "slope" in course.locks:
            low[:] = self.lowest
        return list(zip(low.tolist(), (high - low + 1).tolist(), strict=True))

    def stations(self, end: Table, end_of_pipe: Table) -> list[Station]:
        """`end` is by all of SLOPES."""
        course, rules = self.course, self.rules
        tilts = (np.round(course.cross_slope / _CROSS_SLOPE_STEP) * _CROSS_SLOPE_STEP).tolist()
        prices = {tilt: self._price_table(tilt) for tilt in set(tilts)}
        # By step and cell, from the lowest cell of any step.
        base, top = min(low for low, _ in self.windows[:-1]), max(low + count for low, count in self.windows[:-1])
        levels = course.levels(np.arange(base, top), np.arange(len(tilts))[:, None] * course.step_m)
        heights = levels - course.mean_ground[:, None]
        too_deep = np.maximum((course.high_ground - rules.max_cut_m + 2 * SPARE_M)[:, None] - levels, 0) * course.step_m
        pipe_prices = self._pipe_prices(heights, too_deep) if course.may_be_piped else np.full(levels.shape, np.inf)
        too_deep *= _TOO_DEEP
        rows, is_locked = np.arange(len(self.rows)), "slope" in course.locks

        arriving, in_pipe, stations = Table(end.low, end.costs[self.rows]), end_of_pipe, []
        for step in range(len(course.caps) - 1, -1, -1):
            low, count = self.windows[step]
            cells = np.s_[step, low - base : low - base + count]
            first = round((float(heights[step, low - base]) + rules.max_cut_m + _TABLE_REACH_M) / CELL_M)
            running = _columns(prices[tilts[step]], first, count) * course.step_m
            running += too_deep[cells]
            for crossing in course.crossed.get(step, ()):
                freeboard = course.channels[0].freeboard(self.depths[0])
                water = levels[cells] - np.maximum(crossing.along_m - step * course.step_m, 0) * self.slopes[:, None]
                running += crossing.open_price(self.zone, water, self.depths[:, None], freeboard)
            falls = self.falls[step]
            deepest = int(falls[-1]) + 1
            onward = arriving.span(low - deepest, count + deepest)
            running += _windows(onward, rows * (count + deepest) + (deepest - falls), count)
            running[:, max(course.caps[step] - low + 1, 0) :] = np.inf
            if course.pipe_only and not is_locked:
                running[:] = np.inf
            # A new reach on any but the least slope gives up a cell to rounding.
            starting = running[0].copy()
            np.minimum(starting[1:], running[1:, :-1].min(axis=0, initial=np.inf), out=starting[1:])

            piped = pipe_prices[cells] + in_pipe.at_or_below(low - int(course.pipe_falls[step]), count)
            stations.append(Station(Table(low, running), Table(low, starting), Table(low, piped)))
            if step:
                in_pipe = Table(low, np.minimum(piped, starting))
                arriving = Table(low, running if is_locked else self.going_on(stations[-1]))
        return stations[::-1]

    def going_on(self, station: Station) -> Floats:
        """By the slope on which the water arrives in the open: the best of keeping it and of every change."""
        low, count = station.starting.low, len(station.starting.costs)
        changed = np.minimum(station.starting.costs + self.rules.slope_change_price, self.entering_pipe(station))
        return np.minimum(station.running.costs, np.minimum(changed, self.drops.least(station.starting, low, count)))

    def entering_pipe(self, station: Station) -> Floats:
        piped = station.piped
        return piped.span(piped.low - self.course.pipe_entry, len(piped.costs)) + self.pipe_ends

    def _pipe_prices(self, heights: Floats, too_deep: Floats) -> Floats:
        """Weighted, by step and cell."""
        course, rules = self.course, self.rules
        siphon, chute = (price * course.step_m for price in _pipe_metre_prices(course.q_ls, rules))
        ground, steps = course.mean_ground, np.arange(len(course.caps))
        before, after = np.maximum(steps - 2, 0), np.minimum(steps + 2, steps[-1])
        ground_fall = (ground[before] - ground[after]) / (np.maximum(after - before, 1) * course.step_m)
        over_hollow = heights + ground[:, None] - course.low_ground[:, None] > rules.max_fill_m - 2 * SPARE_M
        prices = np.where(over_hollow | (too_deep > 0), siphon, _NEEDLESS_PIPE * siphon)
        for step in (ground_fall >= rules.chute_slope).nonzero()[0]:
            prices[step] = np.where(heights[step] > rules.max_fill_m + ground_fall[step] * course.step_m, siphon, chute)
        for step in course.crossed:
            prices[step] = siphon
        trench = np.maximum(-heights - rules.pipe_depth_m, 0)
        return np.asarray(prices + rules.cut_price_m3 * course.step_m * trench * (1 + trench))


def _columns(table: Floats, first: int, count: int) -> Floats:
    """The columns at its ends stand for those beyond it."""
    if 0 <= first <= table.shape[1] - count:
        return table[:, first : first + count]
    return table.take(np.arange(first, first + count), axis=1, mode="clip")
