"""Each link as a row of short steps over the ground, with the highest water level that it can deliver.

Levels are counted in cells above a link's datum, which itself falls at the link's least slope. A canal on that slope
so stays in one cell, and nothing is lost to rounding on a plain where every centimetre counts.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.language import tell
from ...model.context import Zone
from ...model.rules import Rules
from ...model.tree import Tree
from .conduits import end_loss, pipe_gradient, widest_bore
from .crossings import Crossing
from .earthworks import ground_along
from .hierarchy import Hierarchy
from .locks import Locks, binding
from .sections import CanalSection, CanalSections, suited

CELL_M = 0.01
STEP_M = 20.0
# True levels run a little above the cells that stand for them, and the ground is only sampled.
SPARE_M = 0.05
_SLACK_CELLS = 0.01
# The step that makes good a crossing's loss keeps this far from a station, where a drop may stand.
_OFF_STATION_M = 2.0


@dataclass(frozen=True)
class Course:
    """Arrays are by step, and `tops` by the stations between steps, both ends included."""

    length: float
    q_ls: float
    channels: tuple[CanalSection, ...]
    locks: Locks
    loss_m: float  # at its offtake
    datum: float
    least_slope: float
    low_ground: Floats
    high_ground: Floats
    mean_ground: Floats
    cross_slope: Floats
    end_ground: float
    crossings: list[Crossing]
    losses: dict[int, float]  # by step, where an open canal falls by a crossing's loss
    loss_cells: Ints
    caps: Ints  # the highest cell in which an open step may start
    end_cap: int
    pipe_entry: int
    pipe_falls: Ints
    tops: list[int]

    @property
    def step_m(self) -> float:
        return self.length / len(self.caps)

    @property
    def pipe_only(self) -> bool:
        return self.locks.get("section") == "pipe"

    @property
    def may_be_piped(self) -> bool:
        return _may_be_piped(self.locks)

    @property
    def highest_m(self) -> float:
        """At its end."""
        return self.level(self.tops[-1], self.length)

    @cached_property
    def crossed(self) -> dict[int, list[Crossing]]:
        """By step, the crossings whose structures reach into it."""
        found = defaultdict(list)
        for one in self.crossings:
            for step in one.steps(self.step_m, len(self.caps)):
                found[step].append(one)
        return dict(found)

    def level(self, cell: float, along: float) -> float:
        return self.datum + CELL_M * cell - self.least_slope * along

    def levels(self, cells: Floats | Ints | int, along: Floats | float) -> Floats:
        return np.asarray(self.datum + CELL_M * cells - self.least_slope * along)

    def cell_below(self, level: float, along: float) -> int:
        return math.floor((level - self.level(0, along)) / CELL_M + _SLACK_CELLS)

    def cell_above(self, level: float, along: float) -> int:
        return math.ceil((level - self.level(0, along)) / CELL_M - _SLACK_CELLS)


def lay_courses(
    zone: Zone, tree: Tree, hierarchy: Hierarchy, channels: CanalSections, crossings: dict[int, list[Crossing]]
) -> dict[int, Course]:
    courses: dict[int, Course] = {}
    pipe_for = cache(partial(_Pipe.of, zone.rules))
    for (link, locks), line in zip(binding(tree).items(), _lines(zone, tree, crossings), strict=True):
        feeder = courses.get(int(tree.parent[link]))
        loss = zone.rules.offtake_loss_m if hierarchy.is_offtake(tree, link) else 0.0
        datum, top = (feeder.level(0, feeder.length), feeder.tops[-1]) if feeder else (zone.source.level_m, 0)
        start = (locks["wl_up_m"], 0) if "wl_up_m" in locks else (datum - loss, top)
        q_ls = float(hierarchy.q_ls[link])
        offered = channels.offered(hierarchy.rank[link], q_ls, None if locks.get("section") == "pipe" else locks)
        courses[link] = _course(zone, line, pipe_for(q_ls, locks.get("di_mm")), offered, locks, loss, start)
    return courses


class _Pipe(NamedTuple):
    """What a flow would lose in a pipe: the cells at its ends, and the slope of its friction."""

    q_ls: float
    entry: int
    gradient: float

    @classmethod
    def of(cls, rules: Rules, q_ls: float, locked_mm: float | None) -> "_Pipe":
        flow = q_ls / 1000
        bore = widest_bore(flow, rules) if locked_mm is None else locked_mm / 1000
        return cls(q_ls, math.ceil(end_loss(flow, bore) / CELL_M) + 1, pipe_gradient(flow, bore, rules))


class _Line(NamedTuple):
    """Arrays are by step."""

    length: float
    low_ground: Floats
    high_ground: Floats
    mean_ground: Floats
    cross_slope: Floats
    end_ground: float
    crossings: list[Crossing]


def _lines(zone: Zone, tree: Tree, crossings: dict[int, list[Crossing]]) -> Iterator[_Line]:
    """Of links 1, 2 and so on. Levels are to the millimetre, so that a design read back from its file is the same."""
    if len(tree) < 2:
        return
    per_step = 8 if zone.ground.cell_m < 8 else 4
    lengths = [max(round(length, 3), 0.001) for length in tree.lengths[1:].tolist()]
    steps = np.array([max(round(length / STEP_M), 1) for length in lengths])
    z, tilt = ground_along(zone.ground, tree.lines[1:], steps * per_step + 1)
    z, ends = z.round(3), np.cumsum(steps * per_step + 1)
    if not np.isfinite(z).all():
        z = np.concatenate(list(map(partial(_without_gaps, zone), tree.lines[1:], np.split(z, ends[:-1]))))
    # A step shares its last sample with the next, but for the last step of a line.
    firsts = per_step * np.arange(steps.sum()) + np.arange(len(steps)).repeat(steps)
    samples = firsts[:, None] + np.arange(per_step + 1)
    ground = z[samples]
    by_step = ground.min(axis=1), ground.max(axis=1), ground.mean(axis=1), np.abs(tilt[samples].mean(axis=1))
    for number, (first, last) in enumerate(pairwise([0, *steps.cumsum()])):
        low, high, mean, across = (values[first:last] for values in by_step)
        yield _Line(lengths[number], low, high, mean, across, float(z[ends[number] - 1]), crossings.get(number + 1, []))


def _without_gaps(zone: Zone, line: shapely.LineString, z: Floats) -> Floats:
    known = np.isfinite(z)
    if not (known[0] and known[-1]):
        x, y = line.coords[-1 if known[0] else 0][:2]
        raise InputError(
            tell(
                "Zone '{zone}': a canal ends at ({x:.0f}, {y:.0f}), where the ground is unknown. Move it, or "
                "give a terrain that covers it.",
                zone=zone.name,
                x=x,
                y=y,
            ),
            key="canals",
        )
    return np.interp(np.arange(len(z)), np.flatnonzero(known), z[known])


def _may_be_piped(locks: Locks) -> bool:
    return "slope" not in locks and (locks.get("section") == "pipe" or not set(locks) - {"wl_up_m", "di_mm"})


def _losses(line: _Line) -> dict[int, float]:
    """The water falls at the outlet of each crossing. Those whose outlets lie in one step share a fall."""
    step_m, found = line.length / len(line.low_ground), {}
    off = min(_OFF_STATION_M, step_m / 2)
    for crossing in line.crossings:
        outlet = crossing.along_m + crossing.half_m
        step = min(int(outlet // step_m), len(line.low_ground) - 1)
        found[step] = round(min(max(outlet, step * step_m + off), (step + 1) * step_m - off), 2)
    return found


def _course(
    zone: Zone,
    line: _Line,
    pipe: _Pipe,
    channels: tuple[CanalSection, ...],
    locks: Locks,
    loss: float,
    start: tuple[float, int],
) -> Course:
    rules, (datum, top), length, steps = zone.rules, start, line.length, len(line.low_ground)
    slope = locks.get("slope", min(channel.least_slope for channel in channels))
    along = np.arange(steps + 1) * (length / steps)
    limits = np.concatenate([line.low_ground, [line.end_ground]]) + rules.max_fill_m - SPARE_M
    caps = np.floor((limits - datum + slope * along) / CELL_M + _SLACK_CELLS).astype(int)
    if "slope" in locks or "wl_up_m" in locks:
        # What is locked stands, even above the fill limit.
        caps[: None if "slope" in locks else 1] = top
    fallen = np.ceil(max(pipe.gradient - slope, 0) * along / CELL_M).astype(int)
    entry, falls = pipe.entry, fallen[1:] - fallen[:-1]
    may_be_open, may_be_piped = locks.get("section") != "pipe" or "slope" in locks, _may_be_piped(locks)
    # A locked grade has no steps, so its barrels are as wide as it takes to lose nothing.
    losses = {} if "slope" in locks or not rules.crossing_loss_m else _losses(line)
    loss_cells = np.zeros(steps, dtype=int)
    loss_cells[list(losses)] = math.ceil(rules.crossing_loss_m / CELL_M - _SLACK_CELLS)
    # An open canal that is too low to pass over another zone's must go under it, and loses a pipe's head.
    floors = np.full(steps, -np.inf if may_be_open else np.inf)
    for one in line.crossings:
        if one.what == "canal" and not one.link and may_be_piped:
            water = one.clearing_m(rules) + suited(channels, slope).depth(slope)
            reached = list(one.steps(length / steps, steps))
            floors[reached] = np.maximum(floors[reached], (water - datum + slope * one.along_m) / CELL_M)
    tops, in_pipe = [top], -math.inf
    for cap, floor, fall, lost in zip(*(one.tolist() for one in (caps[:-1], floors, falls, loss_cells)), strict=True):
        in_pipe = max(in_pipe, tops[-1] - entry) - fall if may_be_piped else -math.inf
        in_open = min(tops[-1], cap)
        tops.append(int(max(in_open - lost if in_open >= floor else -math.inf, in_pipe)))
    tops[-1] = min(tops[-1], int(caps[-1]))
    return Course(
        length=length,
        q_ls=pipe.q_ls,
        channels=channels,
        locks=locks,
        loss_m=loss,
        datum=datum,
        least_slope=slope,
        low_ground=line.low_ground,
        high_ground=line.high_ground,
        mean_ground=line.mean_ground,
        cross_slope=line.cross_slope,
        end_ground=line.end_ground,
        crossings=line.crossings,
        losses=losses,
        loss_cells=loss_cells,
        caps=caps[:-1],
        end_cap=int(caps[-1]),
        pipe_entry=entry,
        pipe_falls=falls,
        tops=tops,
    )
