"""The balance of flows at every place, and the cavities and spills that limit its head."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from .events import ATMOSPHERE_M, Guards

_FAR_BELOW = -1e9
_BELOW_STEADY_M = 0.01


class Places(NamedTuple):
    """The points of all the runs, and then their joints. Each step fills these arrays in place.

    A place takes in `supply` - `conductance` x `head`, and gives `orifice` x √(`head` - `level`). At a point of a
    pipe, flows are counted as B / 2 times themselves, which makes its conductance 1.
    """

    head: Floats
    supply: Floats
    conductance: Floats
    orifice: Floats
    level: Floats

    def part(self, some: slice) -> "Places":
        return Places(*(values[some] for values in self))


def guarded(guards: Sequence[Guards], name: str, points: int) -> Floats:
    """One field of every run's guards, in the order of `Places`."""
    table = np.array([getattr(guard, name) for guard in guards])
    return np.concatenate([table[:, :points].ravel(), table[:, points:].ravel()])


class Cavities:
    """The discrete cavity model: vapour holds its place at the floor until the returning water has filled it.

    An air valve lets air in freely at the floor, and out too slowly to matter: that air is then a cushion, at constant
    temperature. `atmosphere` is its absolute head at the floor, and 0 for vapour. A volume is kept as the flow that
    would fill it in one step. Only `free` places can part, and none does in the steady state.
    """

    def __init__(self, places: Places, free: Flags, guards: Sequence[Guards], points: int) -> None:
        self.places = places
        self.floor, self.latched = (
            np.where(free, np.minimum(guarded(guards, name, points), places.head - _BELOW_STEADY_M), _FAR_BELOW)
            for name in ("floor", "latched")
        )
        self.atmosphere = ATMOSPHERE_M * guarded(guards, "vented", points)
        self.held = self.floor.copy()  # an open cavity's head, and elsewhere the floor
        self.volume, self.free_air = np.zeros((2, len(free)))
        self.is_open: Flags = np.zeros(len(free), dtype=bool)
        self.parted_s = np.full(len(free), np.inf)

    def settle(self, time: float) -> Ints:
        """Corrects the heads where a cavity is open or opens now, and gives those places."""
        head, supply, conductance, orifice, level = self.places
        at = ((head < self.floor) | self.is_open).nonzero()[0]
        if not len(at):
            return at
        floor, last, conductance, atmosphere = self.floor[at], self.held[at], conductance[at], self.atmosphere[at]
        # An outlet beside a cavity follows its tangent at the last head.
        pressure = np.maximum(last - level[at], 0.0)
        outflow = orifice[at] * np.sqrt(pressure)
        tangent = outflow / (pressure + pressure + 0.2)
        # The volume would be `lack` at the floor, and `conductance` more for each metre above it.
        lack = conductance * floor + outflow + tangent * (floor - last) - supply[at]
        conductance += tangent
        self.free_air[at] = free_air = np.maximum(self.free_air[at], lack)
        # Boyle's law: (atmosphere + rise) (lack + conductance x rise) = atmosphere x free_air.
        half = (atmosphere - lack / conductance) * 0.5
        rise = np.sqrt(half * half + atmosphere * free_air / conductance) + half - atmosphere
        self.volume[at] = volume = lack + conductance * rise
        self.is_open[at] = is_open = volume > 1e-12
        self.floor[at] = self.held[at] = self.latched[at]
        opened = at[is_open]
        head[opened] = self.held[opened] = (floor + rise)[is_open]
        self.parted_s[at] = np.minimum(self.parted_s[at], time)
        return at


class Spills:
    """Above its ceiling a place loses water. `most` is the greatest flow so far. None spills in the steady state."""

    def __init__(self, places: Places, free: Flags, guards: Sequence[Guards], points: int) -> None:
        ceiling = np.maximum(guarded(guards, "ceiling", points), places.head)
        self.places, self.valves = places, np.flatnonzero(free & np.isfinite(ceiling))
        self.ceiling, self.most = ceiling[self.valves], np.zeros(len(free))

    def relieve(self) -> Ints:
        """Lowers the heads that are over their ceilings, and gives those places."""
        head = self.places.head
        over = (head[self.valves] > self.ceiling).nonzero()[0]
        if not len(over):
            return over
        at, ceiling = self.valves[over], self.ceiling[over]
        self.most[at] = np.maximum(self.most[at], (head[at] - ceiling) * self.places.conductance[at])
        head[at] = ceiling
        return at
