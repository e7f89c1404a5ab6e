"""The sprinkler system of one plot: a field main along the long side where it suits, or else the best of several."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...model.rules import Rules
from ...site.plots.shapes import turn_between
from ..piped.main_line import MainLine
from ..piped.main_size import Duty, main_sizes
from ..piped.outlets import outlet_flow
from ..piped.pipes import Pipe
from ..piped.rows import Frame
from ..piped.sites import PlotSite
from .laterals import Laterals, Profiles, size_laterals
from .main_line import route_main
from .rounds import Timetable, plan_round
from .rows import Positions, Spans, in_bands, placings_of, rows_across
from .spacing import Spacing

SOLID_SET = "solid-set"

# Rough yearly costs, in metres of field main. They only rank a plot's layouts.
PER_OUTLET_L_S = 35.0
PER_POSITION = 1.0
PER_MOVE = 1.5
PER_SHORT_MOVE = 8.0
PER_HECTARE_OF_HEAD_M = 8.0
PER_REGULATED_SPRINKLER = 1.0
PER_DRY_HECTARE = 1500.0
OVER_THE_SERIES = 1000.0

FINALISTS = 3
# A rival is worked out if its sketch is this close to the first's, with a share of what the ground added to that.
CLOSE, HOPE = 20.0, 0.3
RECTANGULAR = 0.9
# Laterals square to a plot's side still follow the contour if they are within this of it.
NEAR_CONTOUR = np.radians(15)
# Nobody would move a lateral through more short positions than this, if they are most of the plot's.
FEW_SHORT_MOVES = 12


class Kit(NamedTuple):
    system: str
    spacing: Spacing
    timetables: list[Timetable]  # of each crop, the tightest first
    laterals: list[Pipe]
    mains: list[Pipe]

    @property
    def timetable(self) -> Timetable:
        return self.timetables[0]

    @property
    def is_solid(self) -> bool:
        return self.system == SOLID_SET


class Sketch(NamedTuple):
    positions: Positions
    at_once: int
    sets: int
    equipment_cost: float
    cost: float  # with a guess at the field main


@dataclass(frozen=True)
class PlotDesign:
    positions: Positions
    at_once: int
    sets: int
    laterals: Laterals
    inlet_z: Floats
    main: MainLine
    duty: Duty
    cost: float

    def is_fiddly(self, kit: Kit, rules: Rules) -> bool:
        return _is_fiddly(self.positions.count, kit, rules)


def design_plot(site: PlotSite, kit: Kit, rules: Rules) -> PlotDesign:
    return _Designer(site, kit, rules).best()


def _is_fiddly(sprinklers: Ints, kit: Kit, rules: Rules, share: float = 0.5) -> bool:
    short = int((sprinklers < rules.min_lateral_sprinklers).sum())
    return not kit.is_solid and short > max(FEW_SHORT_MOVES, share * len(sprinklers))


class _Designer:
    def __init__(self, site: PlotSite, kit: Kit, rules: Rules) -> None:
        self.site, self.kit, self.rules = site, kit, rules
        self.hectares, self.slope = site.shape.area / 1e4, float(np.hypot(*site.tilt))
        self.steep = self.slope >= rules.steep_slope
        self.least_level = (
            site.least_level_m(kit.spacing.sprinkler.head_m, rules.pressure_variation_share) + rules.riser_m
        )

    def best(self) -> PlotDesign:
        (east, north), across = self.site.box_sides
        long_side, length_m = float(np.arctan2(north, east)), float(np.hypot(east, north))
        angles = self._main_angles(long_side, self.site.shape.area / length_m)
        rows = [self._rows(angles[0])]
        if not self.steep and self.site.shape.area >= RECTANGULAR * length_m * np.hypot(*across):
            for sketch in self._sketched(*rows[0], np.zeros((1, 1))):
                if not self._over_series(sketch.at_once) and not self._awkward(sketch):
                    laterals, inlet_z = self._with_laterals(sketch)
                    if not laterals.regulated.any():
                        return self._worked_out(sketch, laterals, inlet_z)

        # The sketches know nothing of the ground, so each direction sends its best.
        ranked = [self._sketches(*row) for row in rows + [self._rows(angle) for angle in angles[1:]]]
        if self._awkward(min((sketches[0] for sketches in ranked), key=_rounded_cost)):
            ranked.append(self._sketches(*self._rows(long_side + np.pi / 2), turned=True))
        others = sorted((sketch for sketches in ranked for sketch in sketches[1:]), key=_rounded_cost)
        finalists = [sketches[0] for sketches in ranked] + others[: max(FINALISTS - len(ranked), 0)]
        first, *rest = sorted(finalists, key=_rounded_cost)
        best = self._worked_out(first, *self._with_laterals(first))
        for sketch in rest:
            if sketch.cost < first.cost + HOPE * (best.cost - first.cost) + CLOSE or best.laterals.regulated.any():
                laterals, inlet_z = self._with_laterals(sketch)
                if self._least_cost(sketch, laterals, inlet_z) <= best.cost:
                    best = min(best, self._worked_out(sketch, laterals, inlet_z), key=_rounded_cost)
        return best

    def _awkward(self, sketch: Sketch) -> bool:
        return _is_fiddly(sketch.positions.count, self.kit, self.rules, share=0.25)

    def _main_angles(self, long_side: float, width_m: float) -> list[float]:
        sides = [long_side, long_side + np.pi / 2]
        fall = float(np.arctan2(self.site.tilt[1], self.site.tilt[0]))
        near = [side for side in sides if turn_between(side, fall) <= NEAR_CONTOUR]
        if self.steep:
            # Across a narrow strip the laterals are too short for the slope to matter.
            allowed = self.rules.pressure_variation_share * self.kit.spacing.sprinkler.head_m
            narrow = width_m * self.slope < allowed / 2
            return (near or [fall]) + ([long_side] if narrow and long_side not in near else [])
        return sides if near or self.slope < self.rules.steep_slope / 2 else [*sides, fall]

    def _rows(self, angle: float) -> tuple[Frame, Spans]:
        site = self.site
        return rows_across(site.edges, site.hydrant, angle, self.kit.spacing.laterals_m, self.rules.edge_margin_m)

    def _sketches(self, frame: Frame, spans: Spans, turned: bool = False) -> list[Sketch]:
        """The best first, of mains on the hydrant's own line, on either edge and near the middle; or of several mains.

        Laterals that are `turned` along a narrow plot are tried at several lengths, as long ones need a large outlet.
        """
        step, widths = self.kit.spacing.sprinklers_m, spans.high - spans.low
        low, width = float(spans.low[widths.argmax()]), float(widths.max())
        # A whole number of steps from the edge leaves the last sprinkler half a step from it.
        steps = np.round((spans.middle - low + width * np.array([0, -1, 1, -2, 2]) / 12) / step)
        edges = [-np.inf, np.inf, low, low + width]
        lines = np.array(list(dict.fromkeys([0.0, *(low + step * steps), *edges])))
        sketches, longest = self._sketched(frame, spans, lines[:, None]), self.rules.max_lateral_m
        while turned or not sketches or self._over_series(min(sketch.at_once for sketch in sketches)):
            bands, middles = in_bands(spans, longest, step)
            sketches += self._sketched(frame, bands, middles[None], any_length=True)
            longest /= 2
            if longest < max(4 * step, self.rules.max_lateral_m / 4):
                break
        return sorted(sketches, key=_rounded_cost)

    def _sketched(self, frame: Frame, spans: Spans, main_v: Floats, any_length: bool = False) -> list[Sketch]:
        """All the mains are priced at once for their least outlet. Only those that may win have their sets packed."""
        spacing, times, rules = self.kit.spacing, self.kit.timetable, self.rules
        placings = placings_of(spans, main_v, spacing, rules.edge_margin_m)
        count, taps = placings.sprinklers, placings.taps
        fits = (placings.first_m + (count - 1) * spacing.sprinklers_m).max(axis=1) <= rules.max_lateral_m
        if not (any_length or fits.any()):
            return []
        total, used = count.sum(axis=1), (count > 0).sum(axis=1)
        short = (count < rules.min_lateral_sprinklers).sum(axis=1) - (count.shape[1] - used)
        labour = PER_POSITION * used if self.kit.is_solid else PER_MOVE * used + PER_SHORT_MOVE * short
        fixed = labour + PER_DRY_HECTARE * np.maximum(0.97 * self.hectares - total * spacing.cell_m2 / 1e4, 0)
        main_m = np.hypot(spans.u, taps).min(axis=1) + self._tap_to_tap_m(spans, taps)
        fewest = np.minimum(
            np.maximum(np.maximum(count.max(axis=1), total / times.most_sets), times.least_at_once), total
        )
        bounds = fixed + 1.5 * main_m + PER_OUTLET_L_S * fewest * spacing.sprinkler.flow_l_s
        sketches: list[Sketch] = []
        for number in bounds.round(3).argsort(kind="stable").tolist():
            if sketches and bounds[number] > min(sketch.cost for sketch in sketches) + CLOSE:
                break
            if fits[number] or any_length:
                positions = placings.positions(number, frame, spans, spacing.sprinklers_m)
                at_once, sets = plan_round(positions.count.tolist(), times.most_sets, times.least_at_once)
                flow = outlet_flow(at_once * spacing.sprinkler.flow_l_s, rules)
                cost = float(fixed[number] + PER_OUTLET_L_S * flow + OVER_THE_SERIES * self._over_series(at_once))
                sketches.append(Sketch(positions, at_once, sets, cost, cost + 1.5 * float(main_m[number])))
        return sketches

    def _tap_to_tap_m(self, spans: Spans, taps: Floats) -> Floats:
        """Each tap is taken to be fed from the nearest in the row before it, or else from the span before it."""
        gap_m = self.kit.spacing.laterals_m
        if (spans.row[1:] > spans.row[:-1]).all():
            return np.asarray(np.hypot(taps[:, 1:] - taps[:, :-1], spans.u[1:] - spans.u[:-1]).sum(axis=1))
        before = np.where(spans.row[:, None] - spans.row == 1, 0, np.inf)
        before[np.arange(1, len(before)), np.arange(len(before) - 1)] = 0
        along = (np.abs(taps[:, :, None] - taps[:, None, :]) + before).min(axis=2)[:, 1:]
        return np.asarray(np.hypot(along, gap_m).sum(axis=1))

    def _over_series(self, at_once: int) -> bool:
        return at_once * self.kit.spacing.sprinkler.flow_l_s > max(self.rules.outlet_flows_l_s, default=np.inf)

    def _with_laterals(self, sketch: Sketch) -> tuple[Laterals, Floats]:
        """Its laterals on the real ground, and the level at each one's inlet."""
        positions = sketch.positions
        z = self.site.levels(np.concatenate([positions.inlet_xy[:, None], positions.sprinkler_xy], axis=1))
        profiles = Profiles(positions.distance_m, z[:, 1:] - z[:, :1], positions.fitted)
        return size_laterals(profiles, self.kit.spacing.sprinkler, self.kit.laterals, self.rules), z[:, 0]

    def _worked_out(self, sketch: Sketch, laterals: Laterals, inlet_z: Floats) -> PlotDesign:
        positions, spacing = sketch.positions, self.kit.spacing
        main = route_main(positions, self.site, spacing.laterals_m)
        feeds = main.feeds[positions.span].astype(float)
        # Any laterals may run together, so a link carries all those beyond it, up to the outlet's flow.
        flow = np.minimum(positions.count @ feeds, sketch.at_once) * spacing.sprinkler.flow_l_s
        duty = Duty(flow, main.length_m, feeds, inlet_z + laterals.inlet_m, self.least_level, inlet_z.min())
        need = main_sizes(duty, self.kit.mains, self.rules, count=1)[0].need_m
        cost = self._cost(sketch, laterals, main.length_m.sum(), need)
        return PlotDesign(positions, sketch.at_once, sketch.sets, laterals, inlet_z, main, duty, cost)

    def _least_cost(self, sketch: Sketch, laterals: Laterals, inlet_z: Floats) -> float:
        """With a field main that runs straight to the farthest tap, and loses no head."""
        need = max((inlet_z + laterals.inlet_m).max(), self.least_level) + self.rules.hydrant_loss_m
        return self._cost(sketch, laterals, np.hypot(sketch.positions.spans.u, sketch.positions.taps).max(), need)

    def _cost(self, sketch: Sketch, laterals: Laterals, main_m: float, need_m: float) -> float:
        cost = sketch.equipment_cost + main_m + PER_HECTARE_OF_HEAD_M * self.hectares * (need_m - self.least_level)
        return float(cost + PER_REGULATED_SPRINKLER * sketch.positions.count[laterals.regulated].sum())


def _rounded_cost(layout: Sketch | PlotDesign) -> float:
    """So that rounding never decides between equal layouts."""
    return round(layout.cost, 3)
