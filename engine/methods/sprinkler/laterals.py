"""Pressures along laterals. Arrays run by lateral, and then by sprinkler from the inlet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Flags, Floats
from ...files.catalogues.sprinklers import Sprinkler
from ...model.rules import Rules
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
    """Each sprinkler's distance from the inlet and its ground's height above it. Padding repeats the last sprinkler."""

    distance_m: Floats
    height_m: Floats
    fitted: Flags


class Solution(NamedTuple):
    inlet_m: Floats
    pressure_m: Floats
    loss_m: Floats
    spread_m: Floats  # between each lateral's highest pressure and its lowest


def solve_laterals(
    profiles: Profiles, sprinkler: Sprinkler, bore_mm: float, rules: Rules, regulated: bool = False
) -> Solution:
    """Sprinkler by sprinkler, each discharging as the root of its pressure, for the lateral's nominal flow.

    Regulated sprinklers all give their nominal flow, and the inlet must supply the worst placed of them.
    """
    distance, height = profiles.distance_m, profiles.height_m
    reaches = distance.copy()
    reaches[:, 1:] -= distance[:, :-1]
    fitted = share = profiles.fitted.astype(float)
    count, nominal, loss_per_m = fitted.sum(axis=1, keepdims=True), sprinkler.head_m, gradient(bore_mm, rules)
    pressure = np.full(distance.shape, nominal)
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
        if np.abs(pressure - before).max() < SETTLED_M:
            break
        share = np.sqrt(np.maximum(pressure, 0.01 * nominal) / nominal) * fitted
        share *= count / share.sum(axis=1, keepdims=True)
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


def size_laterals(profiles: Profiles, sprinkler: Sprinkler, pipes: list[Pipe], rules: Rules) -> Laterals:
    """The smallest pipe within the limits of velocity and of pressure variation; regulators where no pipe would do."""
    distance, height, fitted = profiles
    count, allowed = fitted.sum(axis=1), rules.pressure_variation_share * sprinkler.head_m
    flow, length = count * sprinkler.flow_l_s, distance[:, -1]
    most = float(flow.max())
    roomy = [pipe for pipe in pipes if pipe.velocity(most) <= rules.max_pipe_speed_m_s] or pipes[-1:]
    trials: list[tuple[Pipe, Solution]] = []
    for pipe in roomy:
        if trials and pipe.velocity(most) < rules.min_pipe_speed_m_s:
            break
        solution = solve_laterals(profiles, sprinkler, pipe.di_mm, rules)
        trials.append((pipe, solution))
        if solution.spread_m.max() <= allowed:
            break
    if solution.spread_m.max() > allowed:
        trials = [trial for trial in trials if trial[1].loss_m.max() <= allowed][:1] or trials
    pipe, solution = trials[-1]

    spread = solution.spread_m
    regulated, solved = spread > allowed, solution.inlet_m
    if regulated.any():
        solved = np.where(regulated, solve_laterals(profiles, sprinkler, pipe.di_mm, rules, True).inlet_m, solved)
    loss = christiansen_f(count) * gradient(pipe.di_mm, rules)(flow) * length
    # The rise of the even slope that would put the sprinklers as high, on average, as the real ground does.
    rise = length * (height * fitted).sum(axis=1) / (distance * fitted).sum(axis=1)
    inlet = np.maximum(solved, inlet_head(sprinkler.head_m, loss, rise, rules.riser_m))
    return Laterals(pipe, loss, rise, solved, inlet, spread / sprinkler.head_m, regulated)
