"""The sprinkler system of each plot: a field main along the long side where it suits, or else the best of several.

Each step is taken for all the plots together, but no plot's design depends on the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...model.rules import Rules
from ...site.plots.shapes import turn_between
from ..piped.batches import by_kind
from ..piped.main_line import MainLine
from ..piped.main_size import Duty, main_sizes
from ..piped.sites import PlotSite
from .kit import Kit
from .laterals import Laterals, size_laterals_of_each
from .main_line import route_mains
from .profiles import profiles_of
from .rows import Positions, rows_across
from .sketches import CLOSE, Rows, Sketch, best_sketches, plain_sketches, rounded_cost

# Yearly costs in metres of field main, like those of a sketch.
PER_HECTARE_OF_HEAD_M = 8.0
PER_REGULATED_SPRINKLER = 1.0

FINALISTS = 3
# A rival is worked out if its sketch is close to the first's, with this share of what the ground added to that.
HOPE = 0.3
RECTANGULAR = 0.9
# Laterals square to a plot's side still follow the contour if they are within this of it.
NEAR_CONTOUR = np.radians(15)
# With this share of its positions short, a layout is worth a search for a better one.
AWKWARD_SHARE = 0.25


@dataclass(frozen=True)
class PlotDesign:
    positions: Positions
    at_once: int
    sets: int
    is_fiddly: bool
    laterals: Laterals
    inlet_z: Floats
    main: MainLine
    duty: Duty
    cost: float


class _Plot:
    """A plot while it is designed. `best` is the cheapest of the designs worked out so far."""

    best: PlotDesign

    def __init__(self, site: PlotSite, kit: Kit, rules: Rules) -> None:
        self.site, self.kit, self.rules = site, kit, rules
        area, self.slope = site.shape.area, float(np.hypot(*site.tilt))
        self.hectares, self.steep = area / 1e4, self.slope >= rules.steep_slope
        self.least_level = (
            site.least_level_m(kit.spacing.sprinkler.head_m, rules.pressure_variation_share) + rules.riser_m
        )
        (east, north), across = site.box_sides
        self.long_side, length_m = float(np.arctan2(north, east)), float(np.hypot(east, north))
        self.is_plain = not self.steep and area >= RECTANGULAR * length_m * np.hypot(*across)
        first, *self.other_angles = self._main_angles(area / length_m)
        self.first_rows = self.rows(first)

    def _main_angles(self, width_m: float) -> list[float]:
        sides = [self.long_side, self.long_side + np.pi / 2]
        if self.slope < self.rules.steep_slope / 2:
            return sides
        fall = float(np.arctan2(self.site.tilt[1], self.site.tilt[0]))
        near = [side for side in sides if turn_between(side, fall) <= NEAR_CONTOUR]
        if not self.steep:
            return sides if near else [*sides, fall]
        # Across a narrow strip the laterals are too short for the slope to matter.
        allowed = self.rules.pressure_variation_share * self.kit.spacing.sprinkler.head_m
        narrow = width_m * self.slope < allowed / 2
        return (near or [fall]) + ([self.long_side] if narrow and self.long_side not in near else [])

    def rows(self, angle: float) -> Rows:
        site, gap_m = self.site, self.kit.spacing.laterals_m
        return Rows(
            self.kit, self.hectares, *rows_across(site.edges, site.hydrant, angle, gap_m, self.rules.edge_margin_m)
        )

    def is_worth_trying(self, rival: Sketch, first: Sketch) -> bool:
        hopeful = rival.cost < first.cost + HOPE * (self.best.cost - first.cost) + CLOSE
        return hopeful or bool(self.best.laterals.regulated.any())


class _Trial(NamedTuple):
    """A sketch with its laterals on the real ground."""

    plot: _Plot
    sketch: Sketch
    laterals: Laterals
    inlet_z: Floats

    def design(self, main: MainLine) -> PlotDesign:
        plot, sketch, laterals, inlet_z = self
        positions, feeds = sketch.positions, main.feeds[sketch.positions.span].astype(float)
        # Any laterals may run together, so a link carries all those beyond it, up to the outlet's flow.
        flow = np.minimum(positions.count @ feeds, sketch.at_once) * plot.kit.spacing.sprinkler.flow_l_s
        duty = Duty(flow, main.length_m, feeds, inlet_z + laterals.inlet_m, plot.least_level, inlet_z.min())
        need_m = main_sizes(duty, plot.kit.mains, plot.rules, count=1)[0].need_m
        cost = (
            sketch.equipment_cost + duty.whole_m + PER_HECTARE_OF_HEAD_M * plot.hectares * (need_m - plot.least_level)
        )
        cost += PER_REGULATED_SPRINKLER * int(positions.count @ laterals.regulated)
        fiddly = sketch.is_fiddly(plot.rules)
        return PlotDesign(positions, sketch.at_once, sketch.sets, fiddly, laterals, inlet_z, main, duty, cost)


def design_plots(sites: list[PlotSite], kits: list[Kit], rules: Rules) -> list[PlotDesign]:
    plots = [_Plot(site, kit, rules) for site, kit in zip(sites, kits, strict=True)]
    return by_kind(plots, lambda plot: (plot.kit.spacing, plot.kit.system), partial(_design_alike, rules=rules))


def _design_alike(plots: list[_Plot], rules: Rules) -> list[PlotDesign]:
    plain = _plain_trials([plot for plot in plots if plot.is_plain], rules)
    settled = {trial.plot for trial in plain}
    finalists = _finalists([plot for plot in plots if plot not in settled], rules)
    firsts = _trials([(plot, sketches[0]) for plot, sketches in finalists.items()])
    for plot, design in _worked_out(plain + firsts):
        plot.best = design
    for place in range(1, max(map(len, finalists.values()), default=0)):
        rivals = [
            (plot, sketches[place])
            for plot, sketches in finalists.items()
            if place < len(sketches) and plot.is_worth_trying(sketches[place], sketches[0])
        ]
        for plot, design in _worked_out(_trials(rivals)):
            plot.best = min(plot.best, design, key=lambda one: round(one.cost, 3))
    return [plot.best for plot in plots]


def _plain_trials(plots: list[_Plot], rules: Rules) -> list[_Trial]:
    """Of the plots that a main from the hydrant along the long side suits."""
    suited = [
        (plot, sketch)
        for plot, sketches in zip(plots, plain_sketches([plot.first_rows for plot in plots], rules), strict=True)
        for sketch in sketches
        if not sketch.over_series and not sketch.is_fiddly(rules, AWKWARD_SHARE)
    ]
    return [trial for trial in _trials(suited) if not trial.laterals.regulated.any()]


def _finalists(plots: list[_Plot], rules: Rules) -> dict[_Plot, list[Sketch]]:
    """The cheapest first. The sketches know nothing of the ground, so each direction sends its best."""
    directions = {plot: [plot.first_rows, *map(plot.rows, plot.other_angles)] for plot in plots}
    found = iter(best_sketches([rows for each in directions.values() for rows in each], rules))
    ranked = {plot: [next(found) for _ in each] for plot, each in directions.items()}
    leading = {plot: min((sketches[0] for sketches in ranked[plot]), key=rounded_cost) for plot in plots}
    awkward = [plot for plot in plots if leading[plot].is_fiddly(rules, AWKWARD_SHARE)]
    turned = best_sketches([plot.rows(plot.long_side + np.pi / 2) for plot in awkward], rules, turned=True)
    for plot, sketches in zip(awkward, turned, strict=True):
        ranked[plot].append(sketches)

    finalists = {}
    for plot, by_direction in ranked.items():
        bests = [sketches[0] for sketches in by_direction]
        others = sorted((sketch for sketches in by_direction for sketch in sketches[1:]), key=rounded_cost)
        finalists[plot] = sorted(bests + others[: max(FINALISTS - len(bests), 0)], key=rounded_cost)
    return finalists


def _trials(sketches: list[tuple[_Plot, Sketch]]) -> list[_Trial]:
    """Plots whose longest laterals are alike have the same choice of pipes, and are solved together."""
    return by_kind(sketches, lambda pair: pair[1].positions.count.max(), _trials_alike)


def _trials_alike(sketches: list[tuple[_Plot, Sketch]]) -> Iterator[_Trial]:
    kit, rules = sketches[0][0].kit, sketches[0][0].rules
    profiles, inlet_z, batch = profiles_of([one.positions for _, one in sketches], [plot.site for plot, _ in sketches])
    sized = size_laterals_of_each(profiles, batch, kit.spacing.sprinkler, kit.laterals, rules)
    for (plot, sketch), laterals, part in zip(sketches, sized, batch.parts, strict=True):
        yield _Trial(plot, sketch, laterals, inlet_z[part])


def _worked_out(trials: list[_Trial]) -> list[tuple[_Plot, PlotDesign]]:
    if not trials:
        return []
    positions, sites = [trial.sketch.positions for trial in trials], [trial.plot.site for trial in trials]
    mains = route_mains(positions, sites, trials[0].plot.kit.spacing.laterals_m)
    return [(trial.plot, trial.design(main)) for trial, main in zip(trials, mains, strict=True)]
