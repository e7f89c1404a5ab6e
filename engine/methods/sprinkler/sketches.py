"""Places for a plot's field main, priced roughly and without regard to the ground.

The plots of one call share a spacing and a system.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...model.rules import Rules
from ..piped.batches import Batch
from ..piped.outlets import outlet_flow
from ..piped.rows import Frame
from .kit import Kit
from .rounds import plan_round
from .rows import Placings, Positions, Spans, in_bands, placings_of

# Rough yearly costs, in metres of field main. They only rank a plot's layouts.
PER_OUTLET_L_S = 35.0
PER_POSITION = 1.0
PER_MOVE = 1.5
PER_SHORT_MOVE = 8.0
PER_DRY_HECTARE = 1500.0
OVER_THE_SERIES = 1000.0
# A sketch that costs this much more than the best is no rival to it.
CLOSE = 20.0
# Nobody would move a lateral through more short positions than this, if they are most of the plot's.
FEW_SHORT_MOVES = 12


class Rows(NamedTuple):
    """A plot with its laterals in one direction."""

    kit: Kit
    hectares: float
    frame: Frame
    spans: Spans


@dataclass(frozen=True)
class Sketch:
    rows: Rows
    placing: Placings
    at_once: int
    sets: int
    over_series: bool  # no standard outlet is so large
    equipment_cost: float
    cost: float  # with a guess at the field main

    @cached_property
    def positions(self) -> Positions:
        return self.placing.positions(self.rows.frame, self.rows.spans, self.rows.kit.spacing.sprinklers_m)

    def is_fiddly(self, rules: Rules, share: float = 0.5) -> bool:
        """Whether too many of the positions that a lateral is moved through are short."""
        count = self.positions.count
        short = np.count_nonzero(count < rules.min_lateral_sprinklers)
        return not self.rows.kit.is_solid and bool(short > max(FEW_SHORT_MOVES, share * len(count)))


def rounded_cost(sketch: Sketch) -> float:
    """So that rounding never decides between equal layouts."""
    return round(sketch.cost, 3)


def plain_sketches(plots: list[Rows], rules: Rules) -> list[list[Sketch]]:
    """For each plot, its main on the hydrant's own line; or nothing, if a lateral would then be too long."""
    return _sketched(plots, [np.zeros((1, len(plot.spans.u))) for plot in plots], rules) if plots else []


def best_sketches(plots: list[Rows], rules: Rules, turned: bool = False) -> list[list[Sketch]]:
    """For each plot, the best first: of one main in several places, or else of several mains.

    Laterals that are `turned` along a narrow plot are tried at several lengths, as long ones need a large outlet.
    """
    if not plots:
        return []
    step, longest = plots[0].kit.spacing.sprinklers_m, rules.max_lateral_m
    found = _sketched(plots, [_main_lines(plot.spans, step) for plot in plots], rules)
    while wide := [n for n, sketches in enumerate(found) if turned or all(one.over_series for one in sketches)]:
        bands, middles = zip(*(in_bands(plots[n].spans, longest, step) for n in wide), strict=True)
        banded = [plots[n]._replace(spans=spans) for n, spans in zip(wide, bands, strict=True)]
        for n, sketches in zip(wide, _sketched(banded, [v[None] for v in middles], rules, True), strict=True):
            found[n] += sketches
        longest /= 2
        if longest < max(4 * step, rules.max_lateral_m / 4):
            break
    return [sorted(sketches, key=rounded_cost) for sketches in found]


def _main_lines(spans: Spans, step_m: float) -> Floats:
    """The `v` of a main, by line and span: on the hydrant's own line, near the middle, and on either edge."""
    widest = (spans.high - spans.low).argmax()
    low = float(spans.low[widest])
    width, to_middle = float(spans.high[widest]) - low, spans.middle - low
    # A whole number of steps from the edge leaves the last sprinkler half a step from it.
    inner = [low + step_m * round((to_middle + width * twelfths / 12) / step_m) for twelfths in (0, -1, 1, -2, 2)]
    lines = [0.0, *inner, -np.inf, np.inf, low, low + width]
    return np.array(lines)[:, None].repeat(len(spans.u), axis=1)


def _sketched(plots: list[Rows], main_v: list[Floats], rules: Rules, any_length: bool = False) -> list[list[Sketch]]:
    """All the mains are priced at once for their least outlet. Only those that may win have their sets packed."""
    kit, spacing, batch = plots[0].kit, plots[0].kit.spacing, Batch(len(plot.spans.u) for plot in plots)
    spans = Spans(*map(np.concatenate, zip(*(plot.spans for plot in plots), strict=True)))
    lines = np.concatenate(main_v, axis=1)
    placings = placings_of(spans, lines, spacing, rules.edge_margin_m)
    count, taps = placings.sprinklers, placings.taps

    # From here on, arrays run by line and plot.
    longest_m = batch.max(placings.first_m + (count - 1) * spacing.sprinklers_m).max(axis=0)
    total, used = batch.sum(count).sum(axis=0), batch.sum(count > 0).sum(axis=0)
    short = batch.sum((count > 0) & (count < rules.min_lateral_sprinklers)).sum(axis=0)
    labour = PER_POSITION * used if kit.is_solid else PER_MOVE * used + PER_SHORT_MOVE * short
    hectares = np.array([plot.hectares for plot in plots])
    fixed = labour + PER_DRY_HECTARE * np.maximum(0.97 * hectares - total * spacing.cell_m2 / 1e4, 0)
    main_cost = 1.5 * _main_guess_m(spans, taps, batch, spacing.laterals_m)
    most_sets, least_at_once = np.array([(p.kit.timetable.most_sets, p.kit.timetable.least_at_once) for p in plots]).T
    fewest = np.minimum(np.maximum(np.maximum(batch.max(count).max(axis=0), total / most_sets), least_at_once), total)
    bounds = fixed + main_cost + PER_OUTLET_L_S * fewest * spacing.sprinkler.flow_l_s
    bounds[(longest_m > rules.max_lateral_m) & (not any_length)] = np.inf

    found: list[list[Sketch]] = []
    for number, ranked in enumerate(bounds.round(3).argsort(axis=0, kind="stable").T.tolist()):
        part, best_cost = batch.parts[number], np.inf
        sketches: dict[float, Sketch] = {}  # by the main's place, which two lines may share
        for line in ranked:
            if bounds[line, number] == np.inf or bounds[line, number] > best_cost + CLOSE:
                break
            if (v := lines[line, part.start]) not in sketches:
                costs = float(fixed[line, number]), float(main_cost[line, number])
                sketches[v] = _packed(plots[number], placings.one(line, part), *costs, rules)
                best_cost = min(best_cost, sketches[v].cost)
        found.append(list(sketches.values()))
    return found


def _packed(plot: Rows, placing: Placings, fixed_cost: float, main_cost: float, rules: Rules) -> Sketch:
    times, laterals = plot.kit.timetable, placing.sprinklers[placing.sprinklers > 0].tolist()
    at_once, sets = plan_round(laterals, times.most_sets, times.least_at_once)
    flow = at_once * plot.kit.spacing.sprinkler.flow_l_s
    over_series = flow > max(rules.outlet_flows_l_s, default=np.inf)
    cost = fixed_cost + PER_OUTLET_L_S * outlet_flow(flow, rules) + OVER_THE_SERIES * over_series
    return Sketch(plot, placing, at_once, sets, over_series, cost, cost + main_cost)


def _main_guess_m(spans: Spans, taps: Floats, batch: Batch, gap_m: float) -> Floats:
    """To the nearest tap. Each other is fed from the nearest in the row before it, or else from the span before it."""
    links = np.hypot(np.diff(taps, prepend=0), np.diff(spans.u, prepend=0))
    shares_row = np.diff(spans.row, prepend=0) == 0
    shares_row[batch.starts] = False
    for number in np.flatnonzero(batch.max(shares_row)):
        part = batch.parts[number]
        row, own = spans.row[part], taps[:, part]
        before = np.where(row[:, None] - row == 1, 0, np.inf)
        before[np.arange(1, len(row)), np.arange(len(row) - 1)] = 0
        links[:, part] = np.hypot((np.abs(own[:, :, None] - own[:, None, :]) + before).min(axis=2), gap_m)
    links[:, batch.starts] = 0
    return np.asarray(batch.min(np.hypot(spans.u, taps)) + batch.sum(links))
