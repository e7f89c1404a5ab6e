"""The method of characteristics, at a Courant number of one. Several runs on one grid advance side by side.

At each point H + B Q travels downstream and H - B Q upstream, each less the friction of one reach; B = a / (g A).
A step's time goes on the number of array operations more than on their length, so points and joints share theirs.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from .boundaries import Devices, Vessels
from .events import Envelope, Guards
from .grid import Grid
from .places import Cavities, Places, Spills
from .start import Joints, Start


def march(
    grid: Grid,
    runs: Sequence[tuple[Start, Guards]],
    seconds: float,
    watched: Sequence[int] = (),
    progress: Callable[[float], None] | None = None,
) -> list[Envelope]:
    """`watched` are the nodes whose heads are kept at every step."""
    starts, guards = [run[0] for run in runs], [run[1] for run in runs]
    points = grid.points * len(runs)
    places = Places(*np.zeros((len(Places._fields), grid.places * len(runs))))
    pipes = _Pipes(grid, starts, places.part(slice(points)))
    joints = _Joints(grid, starts, guards, places.part(slice(points, None)))
    inner = np.tile(grid.point_place < grid.points, len(runs))
    cavities = Cavities(places, np.r_[inner, joints.steady.conductance == 0], guards, grid.points)
    spills = Spills(places, np.r_[inner, np.ones(len(joints.head), dtype=bool)], guards, grid.points)
    head, supply, joint_floors = places.head, places.supply, cavities.held[points:]
    steady, highest, lowest = np.tile(head, (3, 1))

    steps = max(int(np.ceil(seconds / grid.step - 1e-9)), 1)
    columns = (len(grid.joint_node) * np.arange(len(runs))[:, None] + grid.joint_of[list(watched)]).ravel()
    history = np.empty((steps + 1, len(columns)))
    history[0] = joints.head[columns]
    for step in range(1, steps + 1):
        arriving = pipes.advance()
        joints.receive(arriving)
        supply -= cavities.volume
        pipes.balance()
        joints.balance(step * grid.step, joint_floors)
        limited = cavities.settle(step * grid.step)
        if len(spills.valves) and len(spilling := spills.relieve()):
            limited = np.union1d(limited, spilling)
        pipes.reflect(joints.at_ends() - arriving, limited)
        if joints.vessels.keys:
            joints.vessels.take(joints.head)
        np.maximum(highest, head, out=highest)
        np.minimum(lowest, head, out=lowest)
        history[step] = joints.head[columns]
        if progress and not step % 256:
            progress(step / steps)

    def by_run(values: Floats) -> Floats:
        table = np.hstack([values[:points].reshape(len(runs), -1), values[points:].reshape(len(runs), -1)])
        table[:, : grid.points] = table[:, grid.point_place]
        return table

    spills.most[:points] *= 2 / pipes.impedance
    tables = map(by_run, (steady, highest, lowest, cavities.parted_s, spills.most))
    air = list(zip(joints.vessels.keys, joints.vessels.most_air.tolist(), strict=True))
    return [
        Envelope(first, high, low, parted, spilled, {node: most for (its, node), most in air if its == run}, heads)
        for run, (first, high, low, parted, spilled, heads) in enumerate(
            zip(*tables, np.hsplit(history, len(runs)), strict=True)
        )
    ]


class _Pipes:
    """The two waves are kept halved: their sum is the head, and their difference B Q."""

    def __init__(self, grid: Grid, starts: Sequence[Start], places: Places) -> None:
        span, count = grid.point_span, grid.points
        flow, self.impedance, resistance, offset = np.concatenate(
            [np.array(start.spans)[:, span] for start in starts], axis=1
        )
        inlet = np.concatenate([start.joints.head[grid.span_ends[span, 0]] for start in starts]) - offset
        passed = np.tile(grid.point_share * grid.reaches[span], len(starts))
        self.head, self.supply = places.head, places.supply
        self.head[:] = head = inlet - passed * resistance * flow * np.abs(flow)
        places.conductance[:] = 1.0
        waves = np.array([head + self.impedance * flow, head - self.impedance * flow]) / 2
        self.friction = resistance / (2 * self.impedance**2)
        self.most_friction = np.full(len(head), 0.5)  # it may stop the water in one step, but never turn it

        ends = (
            count * np.arange(len(starts))[:, None, None] + np.c_[grid.first_point, grid.first_point + grid.reaches]
        ).ravel()
        upstream = np.arange(len(ends)) % 2 == 0
        self.arriving, self.leaving = ends + len(head) * upstream, ends + len(head) * ~upstream
        self.flat, self.loss, self.work = waves.reshape(-1), np.empty(len(head)), np.empty(len(head))
        self.forward, self.backward = waves

    def advance(self) -> Floats:
        """Moves both waves on by one reach, and gives those that arrive at the ends of the spans."""
        forward, backward, loss, work = self.forward, self.backward, self.loss, self.work
        np.subtract(forward, backward, out=work)
        np.abs(work, out=loss)
        loss *= self.friction
        np.minimum(loss, self.most_friction, out=loss)
        loss *= work
        np.subtract(forward, loss, out=work)
        forward[1:] = work[:-1]
        np.add(backward, loss, out=work)
        backward[:-1] = work[1:]
        np.add(forward, backward, out=self.supply)
        return self.flat[self.arriving]

    def balance(self) -> None:
        self.head[:] = self.supply

    def reflect(self, leaving: Floats, limited: Ints) -> None:
        """At the `limited` places, in rising order, a cavity or a spill sends each wave back as a joint does."""
        self.flat[self.leaving] = leaving
        if len(limited):
            at = limited[: limited.searchsorted(len(self.head))]
            head = self.head[at]
            self.forward[at], self.backward[at] = head - self.backward[at], head - self.forward[at]


class _Joints:
    """Where pipes meet each other, outlets, devices and open water."""

    def __init__(self, grid: Grid, starts: Sequence[Start], guards: Sequence[Guards], places: Places) -> None:
        count = len(grid.joint_node)
        self.steady = steady = Joints(*np.concatenate([start.joints for start in starts], axis=1))
        self.head, self.supply, self.conductance, self.orifice, level = places
        self.of_ends: Ints = (count * np.arange(len(starts))[:, None, None] + grid.span_ends).ravel()
        admittance = np.repeat(1 / np.concatenate([start.spans.impedance for start in starts]), 2)
        self.offsets = np.outer(np.concatenate([start.spans.offset for start in starts]), [1, 0]).ravel()
        self.flow_per_wave = 2 * admittance
        self.constant_supply = steady.supply + np.bincount(self.of_ends, self.offsets * admittance, len(level))
        self.own_conductance = steady.conductance + np.bincount(self.of_ends, admittance, len(level))
        self.head[:], self.conductance[:], level[:] = steady.head, self.own_conductance, steady.level
        self.closing_rate = np.repeat([1 / max(start.closing_s, 1e-12) for start in starts], count)
        self.closed_s = max(start.closing_s for start in starts) + 2 * grid.step
        self.devices, self.vessels = Devices(grid, starts), Vessels(grid, starts, guards)

    def receive(self, arriving: Floats) -> None:
        brought = np.bincount(self.of_ends, arriving * self.flow_per_wave, len(self.head))
        np.add(brought, self.constant_supply, out=self.supply)

    def balance(self, time: float, floor: Floats) -> None:
        """The head at which the pipes bring each joint what its outlets, devices and vessel take."""
        supply, conductance, orifice, steady = self.supply, self.conductance, self.orifice, self.steady
        if self.vessels.keys:
            conductance[:] = self.own_conductance
            self.vessels.offer(supply, conductance)
        self.devices.deliver(time, supply, conductance, floor)
        if time < self.closed_s:
            orifice[:] = steady.orifice - steady.closing * np.minimum(time * self.closing_rate, 1.0) + 1e-15
        above = np.maximum(supply - conductance * steady.level, 0.0)
        half = orifice * 0.5
        outflow = orifice * above / (half + np.sqrt(half * half + conductance * above))
        np.divide(supply - outflow, conductance, out=self.head)

    def at_ends(self) -> Floats:
        """The head at each end of each span."""
        return np.asarray(self.head[self.of_ends] - self.offsets)
