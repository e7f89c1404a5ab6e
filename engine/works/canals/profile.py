"""The water levels of a whole network at least cost, by dynamic programming from the tails up."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from ...core.arrays import Floats
from .choices import ODD_STEP, SLOPES, Choices, Drops, Station, Table
from .courses import CELL_M
from .turnouts import Supply

_MOST_BEHIND = 2  # cells
# Tables beyond this many numbers are made again rather than kept, which would take gigabytes for a district.
_MOST_KEPT = 12_000_000


@dataclass
class Stretch:
    """A part of a link with one slope."""

    start_m: float
    end_m: float
    level_m: float  # at its start
    slope: float
    piped: bool
    lost_m: float = 0.0  # at its start, in the crossing just above

    @property
    def end_level_m(self) -> float:
        return self.level_m - self.slope * (self.end_m - self.start_m)


@dataclass
class _Water:
    """Its true level, the cell that stands for it, and the one of SLOPES that it runs on: None if on none of them."""

    level: float
    cell: int
    slope: int | None


def set_levels(supply: Supply) -> dict[int, list[Stretch]]:
    return _Profiler(supply).stretches()


def least_cost(supply: Supply) -> float:
    """Of the canals at their best levels, by the weighted prices that choose them."""
    crossings = sum(len(course.crossings) for course in supply.courses.values())
    return _Profiler(supply).cost + crossings * supply.zone.rules.crossing_price


class _Profiler:
    def __init__(self, supply: Supply) -> None:
        self.supply, self.tree, self.rules = supply, supply.tree, supply.zone.rules
        self.drops = Drops.of(self.rules)
        self.choices: dict[int, Choices] = {}
        self.ends: dict[int, tuple[Table, Table]] = {}
        self.kept: dict[int, list[Station]] = {}
        self.plots_at: dict[int, list[int]] = defaultdict(list)
        for plot, node in supply.node_of.items():
            self.plots_at[node].append(plot)
        heads, room = dict[int, Station](), _MOST_KEPT
        for link in range(len(self.tree) - 1, 0, -1):
            supply.zone.log.progress(0.1 + 0.5 * (1 - link / len(self.tree)))
            lowest = self._lowest(link, [supply.needs[plot] for plot in self.plots_at[link]])
            self.choices[link] = Choices(supply.courses[link], lowest, supply.zone, supply.channels, self.drops)
            self.ends[link] = self._end_costs(link, [heads.pop(child) for child in self.tree.children[link]])
            stations = self.choices[link].stations(*self.ends[link])
            heads[link], room = stations[0], room - sum(station.running.costs.size for station in stations)
            if room > 0:
                self.kept[link] = stations
        self.cost = sum(float(self._fresh(self.choices[link], head).costs.min()) for link, head in heads.items())

    def _lowest(self, link: int, needs: list[float]) -> int:
        course = self.supply.courses[link]
        cells = [course.cell_above(need, course.length) for need in needs]
        for child in self.tree.children[link]:
            below = self.supply.courses[child]
            if "wl_up_m" in below.locks:
                cells.append(course.cell_above(below.datum + below.loss_m, course.length))
            else:
                cells.append(self.choices[child].lowest)
        # A tail that waters nothing may go as low as the ground allows.
        dry = course.cell_below(course.low_ground.min() - self.rules.max_cut_m, 0)
        return min(max(cells, default=dry), course.tops[-1])

    def _end_costs(self, link: int, heads: list[Station]) -> tuple[Table, Table]:
        """Of arriving at a link's end in the open, by slope, and in a pipe."""
        low, count = self.choices[link].windows[-1]
        costs, course = np.zeros((len(SLOPES) + 1, count)), self.supply.courses[link]
        levels = course.levels(np.arange(low, low + count), course.length)
        for plot in self.plots_at[link]:
            costs += self.supply.lands[plot].above.price(levels, self.rules)
        for child, head in zip(self.tree.children[link], heads, strict=True):
            choices = self.choices[child]
            if "wl_up_m" in choices.course.locks:
                step = levels - choices.course.datum
                costs += self._locked_step_price(step - choices.course.loss_m)
            elif child == self.supply.hierarchy.onward[link]:
                fresh = np.minimum(
                    self._fresh(choices, head).span(low, count), self._dropped(choices, head, low, count)
                )
                by_slope = np.tile(fresh + self.rules.slope_change_price, (len(costs), 1))
                by_slope[choices.rows] = Table(head.starting.low, choices.going_on(head)).span(low, count)
                by_slope[-1] = fresh
                costs += by_slope
            else:
                width = self._throttle_cells(choices) + 1
                fresh = self._fresh(choices, head).span(low - width + 1, count + width - 1)
                gated = minimum_filter1d(fresh, width, origin=(width - 1) // 2, mode="nearest")[width - 1 :]
                costs += np.minimum(gated, self._dropped(choices, head, low, count))
        return Table(low, costs[:-1]), Table(low, costs[-1])

    def _locked_step_price(self, step: Floats) -> Floats:
        """The water should arrive at a locked level, or a standard drop above it."""
        misfit = np.abs(step[:, None] - np.r_[0, self.drops.heights]).min(axis=1)
        price = self.rules.drop_price_m * step + self.rules.drop_price * (step > self.rules.min_drop_m / 2)
        return np.asarray(
            price + 10 * self.rules.drop_price_m * misfit + ODD_STEP * (step > self.rules.max_drop_m + 0.03)
        )

    def _throttle_cells(self, choices: Choices) -> int:
        """A branch's gate takes any step that is lower than a drop."""
        return max(int((self.rules.min_drop_m - choices.course.loss_m) / CELL_M) - 5, 0)

    def _fresh(self, choices: Choices, station: Station) -> Table:
        return Table(station.starting.low, np.minimum(station.starting.costs, choices.entering_pipe(station)))

    def _dropped(self, choices: Choices, station: Station, low: int, count: int) -> Floats:
        return self.drops.least(station.starting, low, count, choices.course.loss_m)

    def stretches(self) -> dict[int, list[Stretch]]:
        """From the source down, taking the cheapest choice at each station."""
        zone, found = self.supply.zone, dict[int, list[Stretch]]()
        arrived = {0: _Water(zone.source.level_m, 0, None)}
        for link in range(1, len(self.tree)):
            zone.log.progress(0.6 + 0.2 * link / len(self.tree))
            stations = self.kept.pop(link, None) or self.choices[link].stations(*self.ends[link])
            before = arrived[int(self.tree.parent[link])]
            water = self._entering(link, stations[0], before)
            found[link], arrived[link] = self._along(link, stations, water), water
        return found

    def _entering(self, link: int, head: Station, before: _Water) -> _Water:
        choices, feeder = self.choices[link], int(self.tree.parent[link])
        course, fresh = choices.course, self._fresh(choices, head)
        if "wl_up_m" in course.locks:
            return _Water(course.datum, 0, None)
        if feeder and link == self.supply.hierarchy.onward[feeder]:
            return _Water(before.level, before.cell, before.slope)
        gated = fresh.best_up_to(before.cell, before.cell - self._throttle_cells(choices) if feeder else None)
        water = _Water(before.level - course.loss_m, before.cell, None)
        if feeder and self._dropped(choices, head, before.cell, 1)[0] < fresh.at(gated):
            self._drop(choices, head, water, 0.0, course.loss_m)
        elif gated < before.cell:
            water.level, water.cell = course.level(gated, 0), gated
        return water

    def _drop(self, choices: Choices, station: Station, water: _Water, along: float, loss_m: float = 0.0) -> None:
        cells = self.drops.cells(loss_m)
        costs = self.drops.prices + [station.starting.at(water.cell - n) if n >= 0 else np.inf for n in cells]
        odd = station.starting.best_up_to(water.cell)
        if costs.min() <= station.starting.at(odd) + ODD_STEP:
            best = int(costs.argmin())
            water.level, water.cell = water.level + loss_m - self.drops.heights[best], water.cell - int(cells[best])
        else:
            water.level, water.cell = choices.course.level(odd, along), odd
        water.slope = None

    def _along(self, link: int, stations: list[Station], water: _Water) -> list[Stretch]:
        choices, found = self.choices[link], list[Stretch]()
        course, in_pipe = choices.course, False
        # At the head of a canal or a locked level, `_entering` has made whatever step there is.
        continues = link == self.supply.hierarchy.onward[self.tree.parent[link]] and "wl_up_m" not in course.locks
        for step, station in enumerate(stations):
            along = step * course.step_m
            if in_pipe:
                in_pipe = bool(station.piped.at(water.cell) < station.starting.at(water.cell))
                anew = not in_pipe
            else:
                anew, in_pipe = self._choose(choices, station, water, along, may_drop=step > 0 or continues)
            if in_pipe:
                self._through_pipe(link, stations, step, water, found, anew)
                continue
            if water.slope is None:
                costs = np.r_[station.running.at(water.cell)[0], station.running.at(water.cell - 1)[1:]]
                water.slope = int(choices.rows[costs.argmin()])
                water.cell -= water.slope > 0
            row = choices.rows.tolist().index(water.slope)
            slope = float(choices.slopes[row])
            if not found or (anew and (found[-1].slope != slope or found[-1].end_level_m - water.level > 1e-6)):
                found.append(Stretch(along, along, water.level, slope, course.pipe_only))
            if step in course.losses:
                found[-1].end_m = outlet = course.losses[step]
                lost = self.rules.crossing_loss_m
                found.append(Stretch(outlet, outlet, found[-1].end_level_m - lost, slope, False, lost))
            found[-1].end_m = along + course.step_m
            water.level, water.cell = found[-1].end_level_m, water.cell - int(choices.falls[step, row])
        self._catch_up(choices, self.ends[link][0], water.slope, water, course.length)
        return found

    def _choose(
        self, choices: Choices, station: Station, water: _Water, along: float, may_drop: bool
    ) -> tuple[bool, bool]:
        """Whether a new reach starts here, and whether it is a pipe."""
        if "slope" in choices.course.locks and along:
            return False, False
        rows, cell = choices.rows.tolist(), water.cell
        keep = station.running.at(cell)[rows.index(water.slope)] if water.slope in rows else np.inf
        change = station.starting.at(cell) + (0 if water.slope is None else self.rules.slope_change_price)
        pipe = station.piped.at(cell - choices.course.pipe_entry) + choices.pipe_ends
        # Each change costs at least one of these prices more than the cheapest start here.
        if keep <= min(change, pipe, station.starting.costs.min() + self.drops.prices[0]):
            return False, False
        drop = self.drops.least(station.starting, cell, 1)[0] if may_drop else np.inf
        choice = int(np.array([keep, change, drop, pipe]).argmin())
        if choice == 0 and np.isfinite(keep):
            return False, False
        water.slope = None
        if choice == 2:
            self._drop(choices, station, water, along)
        elif choice == 3:
            water.cell -= choices.course.pipe_entry
            return True, True
        self._catch_up(choices, station.starting, None, water, along)
        return True, False

    def _through_pipe(
        self, link: int, stations: list[Station], step: int, water: _Water, found: list[Stretch], anew: bool
    ) -> None:
        course = self.choices[link].course
        if anew:
            found.append(Stretch(step * course.step_m, 0, water.level, 0, True))
        beyond = self.ends[link][1]
        if step + 1 < len(stations):
            following = stations[step + 1]
            beyond = Table(following.piped.low, np.minimum(following.piped.costs, following.starting.costs))
        water.cell = beyond.best_up_to(water.cell - int(course.pipe_falls[step]))
        pipe = found[-1]
        pipe.end_m = (step + 1) * course.step_m
        water.level = course.level(water.cell, pipe.end_m)
        pipe.slope = (pipe.level_m - water.level) / (pipe.end_m - pipe.start_m)

    def _catch_up(self, choices: Choices, table: Table, row: int | None, water: _Water, along: float) -> None:
        """Rounding leaves the cell behind the true level. It moves up where that is cheap, or it lags too far."""
        behind = choices.course.cell_below(water.level, along) - water.cell
        if behind > 0 and (row is not None or table.costs.ndim == 1):
            costs = table.span(water.cell, behind + 1)
            costs = costs if row is None else costs[row]
            if np.isfinite(costs[0]):
                allowed = np.full(behind + 1, self.rules.slope_change_price + 1)
                allowed[: max(behind + 1 - _MOST_BEHIND, 0)] = ODD_STEP / 2
                water.cell += int(np.flatnonzero(costs <= costs[0] + allowed)[-1])
