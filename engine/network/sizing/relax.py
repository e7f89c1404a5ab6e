"""The cheapest network if pipes came in every bore. It shows which ways the water should take."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Floats, Ints
from ..solver import Solution
from .problem import VELOCITY_AS_HEAD_M, Problem

_NUDGE = 1e-4
_STIFFNESS = 60.0  # softer limits are met slowly; stiffer ones hold the water to the ways that it first took
_STEPS_A_ROUND = 25


class Relaxed(NamedTuple):
    """`prices` are what a metre of slack in each limit is worth."""

    bore: Floats
    cost: float
    prices: Floats
    solution: Solution

    def nearest(self, problem: Problem) -> Ints:
        return np.asarray(np.abs(np.log(problem.bore / self.bore[:, None])).argmin(axis=1))


class Relaxation:
    """An augmented Lagrangian over the logarithms of the bores, with gradients by the adjoint method."""

    def __init__(self, problem: Problem, tick: Callable[[], None]) -> None:
        self.problem, self.tick = problem, tick
        self.least, self.most = np.log(problem.bore[:, 0]), np.log(problem.bore.max(axis=1))
        # A parabola through each pipe's prices, on logarithmic scales.
        powers = (np.log(problem.bore) - self.least[:, None])[:, :, None] ** np.arange(3)
        prices = np.log(np.maximum(problem.cost, 1e-6 * problem.cost.max()))
        self.curve = np.einsum("pks,ps->kp", np.linalg.pinv(powers, 1e-8), prices)
        self.roughness = problem.roughness[problem.rows, problem.widest // 2]
        self.solution = problem.with_widest
        spare = problem.slack(self.solution)[: len(problem.gauges.least)]
        self.head_scale = max(float(np.abs(spare).sum()) / max(len(spare), 1), 5.0)

    def descend(self, bore: Floats, prices: Floats | None = None, rounds: int = 5) -> Relaxed:
        """To the nearest local optimum."""
        problem, place = self.problem, np.log(bore)
        self.solution = problem.solved(bore, self.roughness, None)
        prices = np.zeros(len(problem.limit_nodes)) if prices is None else prices
        for _ in range(rounds):
            cost = self._cost(place)[0]
            stiffness = _STIFFNESS * cost.sum() / self.head_scale**2 / len(cost) ** 0.5
            scale = 4 * np.sqrt(cost / cost.sum())  # gives every pipe's cost about the same curvature
            found = scipy.optimize.minimize(
                self._merit,
                place * scale,
                (scale, cost.sum(), prices, stiffness),
                "L-BFGS-B",
                jac=True,
                bounds=scipy.optimize.Bounds(self.least * scale, self.most * scale),
                options={"maxiter": _STEPS_A_ROUND, "maxfun": 2 * _STEPS_A_ROUND},
            )
            place = found.x / scale
            self.solution = problem.solved(np.exp(place), self.roughness, self.solution)
            slack = problem.slack(self.solution)
            prices = np.maximum(prices - stiffness * np.maximum(slack, -self.head_scale), 0)
        return Relaxed(np.exp(place), float(self._cost(place)[0].sum() - prices @ slack), prices, self.solution)

    def _cost(self, place: Floats) -> tuple[Floats, Floats]:
        wider, (level, slope, bend) = place - self.least, self.curve
        cost = np.exp(level + wider * (slope + wider * bend))
        return cost, cost * (slope + 2 * wider * bend)

    def _merit(
        self, scaled: Floats, scale: Floats, unit: float, prices: Floats, stiffness: float
    ) -> tuple[float, Floats]:
        self.tick()
        problem, pipes, place = self.problem, self.problem.pipes, scaled / scale
        bore = np.exp(place)
        solution = self.solution = problem.solved(bore, self.roughness, self.solution)
        breach = np.maximum(prices / stiffness - problem.slack(solution), 0)
        # Far outside the limits the penalty grows only as a logarithm, or a long step would swamp the line search.
        softened = 1 + (breach / self.head_scale) ** 2
        penalty, pull = stiffness * self.head_scale**2 / 2 * np.log(softened).sum(), stiffness * breach / softened
        flow = solution.all_flows[pipes]
        losses = problem.loss(pipes, flow, bore * np.array([[1 - _NUDGE], [1 + _NUDGE]]), self.roughness)[0]
        cost, slope = self._cost(place)
        slope = slope + problem.price_of_loss(solution, pull)[pipes] * (losses[1] - losses[0]) / (2 * _NUDGE)
        fast = problem.velocity_limited
        if len(fast):
            speeding = np.bincount(fast, pull[-len(fast) :], len(problem.row_of_link))[pipes]
            slope -= speeding * 2 * VELOCITY_AS_HEAD_M * np.abs(flow) / problem.greatest_flow(pipes, bore)
        return (cost.sum() + penalty) / unit, slope / scale / unit
