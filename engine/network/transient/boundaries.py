"""Pumps, valves and air vessels, one step at a time. A joint's head is its supply over its conductance."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from .events import AIR_EXPONENT, ATMOSPHERE_M, Guards
from .grid import Grid
from .start import Start

_LEAST_IMPEDANCE = 1e-9


class Devices:
    """Those of all the runs, whose joints are numbered one run after another.

    They are few, and so are quicker one by one than as arrays.
    """

    def __init__(self, grid: Grid, starts: Sequence[Start]) -> None:
        self.each = [
            (inlet, outlet, device, max(start.closing_s, 1e-12))
            for run, start in enumerate(starts)
            for (inlet, outlet), device in zip(
                (grid.device_ends + run * len(grid.joint_node)).tolist(), start.devices, strict=True
            )
        ]

    def deliver(self, time: float, supply: Floats, conductance: Floats, floor: Floats) -> None:
        """Moves each device's flow from the supply of one joint to that of the other."""
        for inlet, outlet, (lift, slope, resistance, closing, least, held, run_down_s), closing_s in self.each:
            # Each end either follows its pipes, or is held at its floor by a cavity.
            impedance_in, impedance_out = 1 / conductance.item(inlet), 1 / conductance.item(outlet)
            head_in, head_out = supply.item(inlet) * impedance_in, supply.item(outlet) * impedance_out
            floor_in, floor_out = floor.item(inlet), floor.item(outlet)
            speed = 1 / (1 + time / (run_down_s or 1e-12))
            lift *= speed * speed
            slope = slope * speed + _LEAST_IMPEDANCE
            if least == 0 and max(head_in, floor_in) + lift <= max(head_out, floor_out):
                continue  # its check valve is shut
            if closing:
                resistance += closing * (max(1 - time / closing_s, 1e-9) ** -2 - 1)
            flow = _flow(head_in + lift - head_out, impedance_in + slope + impedance_out, resistance)
            if head_in - flow * impedance_in < floor_in or head_out + flow * impedance_out < floor_out:
                # A cavity raises its end's head: one above the device adds to the flow, and one below takes from it.
                flow = max(
                    min(flow, _flow(head_in + lift - floor_out, impedance_in + slope, resistance)),
                    min(
                        _flow(floor_in + lift - head_out, slope + impedance_out, resistance),
                        _flow(floor_in + lift - floor_out, slope, resistance),
                    ),
                )
            flow = max(min(flow, (held - head_out) / impedance_out), least)
            supply[inlet] -= flow
            supply[outlet] += flow


def _flow(drive: float, linear: float, resistance: float) -> float:
    """The root of drive = linear x Q + resistance x Q |Q|."""
    return 2 * drive / (linear + math.sqrt(linear * linear + 4 * resistance * abs(drive)))


class Vessels:
    """Unthrottled, with the water at the level of their node. The air keeps p V^n constant; the flow is trapezoidal."""

    def __init__(self, grid: Grid, starts: Sequence[Start], guards: Sequence[Guards]) -> None:
        self.keys = [(run, node) for run, guard in enumerate(guards) for node in guard.vessels]
        self.joints: Ints = np.array([run * len(grid.joint_node) + grid.joint_of[node] for run, node in self.keys])
        self.step = grid.step
        self.air = np.array([guards[run].vessels[node] for run, node in self.keys], dtype=float)
        self.vacuum = np.array([grid.network.nodes.elevation[node] - ATMOSPHERE_M for _, node in self.keys])
        heads = np.array([starts[run].joints.head[grid.joint_of[node]] for run, node in self.keys])
        self.constant = (heads - self.vacuum) * self.air**AIR_EXPONENT
        self.most_air = self.air.copy()
        self.inflow, self.admittance, self.offered = np.zeros((3, len(self.keys)))

    def offer(self, supply: Floats, conductance: Floats) -> None:
        """Adds each vessel to its joint, as the tangent to the gas law at the volume that its inflow leads to."""
        expected = np.maximum(self.air - self.step * self.inflow, self.air / 2)
        absolute = self.constant / expected**AIR_EXPONENT
        self.admittance = expected / absolute * (2 / (AIR_EXPONENT * self.step))
        self.offered = self.admittance * (absolute + self.vacuum) - (
            2 / self.step * (self.air - expected) - self.inflow
        )
        supply[self.joints] += self.offered
        conductance[self.joints] += self.admittance

    def take(self, head: Floats) -> None:
        inflow = self.admittance * head[self.joints] - self.offered
        self.air = np.maximum(self.air - self.step / 2 * (self.inflow + inflow), self.air / 4)
        self.inflow = inflow
        np.maximum(self.most_air, self.air, out=self.most_air)
