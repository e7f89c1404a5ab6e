"""Pressures along laterals. Arrays run by lateral, and then by sprinkler from the inlet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Flags, Floats
from ...files.catalogues.sprinklers import Sprinkler
from ...model.rules import Rules
from ..piped.batches import Batch
from ..piped.pipes import Pipe, gradient

SETTLED_M = 0.002


def christiansen_f(outlets: ArrayLike, exponent: float = 2.0) -> Floats:
    """A lateral's loss over that at its full flow, with the first outlet half a spacing in (Christiansen 1942)."""
    n = np.asarray(outlets, dtype=float)
    return np.asarray(2 * n / (2 * n - 1) * (1 / (exponent + 1) + np.sqrt(exponent - 1) / (6 * n**2)))


def inlet_head(sprinkler_head_m: float, loss_m: ArrayLike, rise_m: ArrayLike, riser_m: float) -> Floats:
    """The inlet head that gives a lateral's sprinklers their pressure on average (Keller and Bliesner 1990, ch. 9)."""
    return np.asarray(sprinkler_head_m + 0.75 * np.asarray(loss_m) + riser_m + np.asarray(rise_m) / 2)


class Profiles(NamedTuple):
    """Each sprinkler's distance from the inlet and its ground's height above it.

    The longest lateral fills its row, and a shorter one is padded with its last sprinkler.
    """

    distance_m: Floats
    height_m: Floats
    fitted: Flags

    def of(self, part: slice) -> "Profiles":
        return Profiles(self.distance_m[part], self.height_m[part], self.fitted[part])


class Solution(NamedTuple):
    inlet_m: Floats
    pressure_m: Floats
    loss_m: Floats
    spread_m: Floats  # between each lateral's highest pressure and its lowest


def solve_laterals(
    profiles: Profiles,
    sprinkler: Sprinkler,
    bore_mm: float,
    rules: Rules,
    regulated: bool = False,
    plots: Batch | None = None,
) -> Solution:
    """Sprinkler by sprinkler, each discharging as the root of its pressure, for the lateral's nominal flow.

    Regulated sprinklers all give their nominal flow, and the inlet must supply the worst placed of them.
    Of several `plots`, each stops when its own pressures have settled.
    """
    distance, height = profiles.distance_m, profiles.height_m
    reaches = distance.copy()
    reaches[:, 1:] -= distance[:, :-1]
    fitted = share = profiles.fitted.astype(float)
    count, nominal, loss_per_m = fitted.sum(axis=1, keepdims=True), sprinkler.head_m, gradient(bore_mm, rules)
    pressure, plots = np.full(distance.shape, nominal), plots or Batch([len(distance)])
    for _ in range(40):
        carried = share[:, ::-1].cumsum(axis=1)[:, ::-1] * sprinkler.flow_l_s
        loss = (loss_per_m(carried) * reaches).cumsum(axis=1)
        drop = loss + height
        if regulated:
            inlet = nominal + rules.regulator_loss_m + drop.max(axis=1, keepdims=True)
            pressure = inlet - drop
            break
        # The mean of the roots is a little under the root of the mean, which the last round's shares make up.
        inlet = nominal + ((drop + nominal * (share - 1) ** 2) * fitted).sum(axis=1, keepdims=True) / count
        pressure, before = inlet - drop, pressure
        settled = plots.max(np.abs(pressure - before).T).max(axis=0) < SETTLED_M
        if settled.all():
            break
        roots = np.sqrt(np.maximum(pressure, 0.01 * nominal) / nominal) * fitted
        share = np.where(plots.spread(settled)[:, None], share, roots * (count / roots.sum(axis=1, keepdims=True)))
    return Solution(inlet[:, 0] + rules.riser_m, pressure, loss[:, -1], np.ptp(pressure, axis=1))


@dataclass(frozen=True)
class Laterals:
    """One pipe for all of a plot's positions. `loss_m` is by Christiansen's F, and `variation` before regulators."""

    pipe: Pipe
    loss_m: Floats
    rise_m: Floats
    solved_m: Floats
    inlet_m: Floats
    variation: Floats
    regulated: Flags

    def of(self, part: slice) -> "Laterals":
        heads = self.loss_m[part], self.rise_m[part], self.solved_m[part], self.inlet_m[part]
        return Laterals(self.pipe, *heads, self.variation[part], self.regulated[part])


def size_laterals_of_each(
    profiles: Profiles, plots: Batch, sprinkler: Sprinkler, pipes: list[Pipe], rules: Rules
) -> list[Laterals]:
    """For plots whose longest laterals are alike. The first pipe tried does for most; the rest are sized alone."""
    pipe = _roomy(pipes, profiles.fitted.shape[1] * sprinkler.flow_l_s, rules)[0]
    solution = solve_laterals(profiles, sprinkler, pipe.di_mm, rules, plots=plots)
    each = _laterals(profiles, sprinkler, pipe, solution.inlet_m, solution.spread_m, rules)
    return [
        size_laterals(profiles.of(part), sprinkler, pipes, rules) if uneven else each.of(part)
        for part, uneven in zip(plots.parts, plots.max(each.regulated), strict=True)
    ]


def size_laterals(profiles: Profiles, sprinkler: Sprinkler, pipes: list[Pipe], rules: Rules) -> Laterals:
    """The smallest pipe within the limits of velocity and of pressure variation; regulators where no pipe would do."""
    allowed, most = rules.pressure_variation_share * sprinkler.head_m, profiles.fitted.shape[1] * sprinkler.flow_l_s
    trials: list[tuple[Pipe, Solution]] = []
    for pipe in _roomy(pipes, most, rules):
        if trials and pipe.velocity(most) < rules.min_pipe_speed_m_s:
            break
        solution = solve_laterals(profiles, sprinkler, pipe.di_mm, rules)
        trials.append((pipe, solution))
        if solution.spread_m.max() <= allowed:
            break
    if solution.spread_m.max() > allowed:
        trials = [trial for trial in trials if trial[1].loss_m.max() <= allowed][:1] or trials
    pipe, solution = trials[-1]

    regulated, solved = solution.spread_m > allowed, solution.inlet_m
    if regulated.any():
        solved = np.where(regulated, solve_laterals(profiles, sprinkler, pipe.di_mm, rules, True).inlet_m, solved)
    return _laterals(profiles, sprinkler, pipe, solved, solution.spread_m, rules)


def _roomy(pipes: list[Pipe], flow_l_s: float, rules: Rules) -> list[Pipe]:
    return [pipe for pipe in pipes if pipe.velocity(flow_l_s) <= rules.max_pipe_speed_m_s] or pipes[-1:]


def _laterals(
    profiles: Profiles, sprinkler: Sprinkler, pipe: Pipe, solved_m: Floats, spread_m: Floats, rules: Rules
) -> Laterals:
    distance, height, fitted = profiles
    count, length = fitted.sum(axis=1), distance[:, -1]
    loss = christiansen_f(count) * gradient(pipe.di_mm, rules)(count * sprinkler.flow_l_s) * length
    # The rise of the even slope that would put the sprinklers as high, on average, as the real ground does.
    rise = length * (height * fitted).sum(axis=1) / (distance * fitted).sum(axis=1)
    inlet = np.maximum(solved_m, inlet_head(sprinkler.head_m, loss, rise, rules.riser_m))
    regulated = spread_m > rules.pressure_variation_share * sprinkler.head_m
    return Laterals(pipe, loss, rise, solved_m, inlet, spread_m / sprinkler.head_m, regulated)
