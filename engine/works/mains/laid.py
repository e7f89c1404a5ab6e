"""A network's pipes in their trenches: the ground and the invert along each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ...core.arrays import Flags, Floats, Geometries, Ints
from ...model.context import Zone
from ...model.memory import Memory
from ...model.rules import Rules
from .grades import GradeLimits, Grades, straight_grades
from .mains import ground_along
from .pipelines import Pipeline, pipelines_of

# A main goes down to a crossing, and comes up again, at this slope at most.
RAMP_SLOPE = 0.2
_SAME_STATION_M = 0.01


class Dip(NamedTuple):
    """Where a pipe passes under something: its crown is no higher than this for `half_length_m` either way."""

    pipe_id: str
    along_m: float
    half_length_m: float
    highest_crown_m: float


@dataclass(frozen=True)
class Pipework:
    """The columns of a `pipes` layer that laying needs. Widths are in metres, and `kinds` are those of the nodes."""

    ids: list[str]
    ends: list[tuple[str, str]]
    kinds: dict[str, str]
    lines: Geometries
    length: Floats
    flow: Floats
    nominal: Floats
    bore: Floats
    material: list[str]
    rest: Floats
    new: Flags

    @classmethod
    def of(cls, pipes: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame) -> "Pipework":
        flow, nominal, bore, rest = pipes[["q_ls", "dn_mm", "di_mm", "rest_m"]].to_numpy(dtype=float).T
        return cls(
            pipes["pipe_id"].tolist(),
            list(zip(pipes["from_node"].tolist(), pipes["to_node"].tolist(), strict=True)),
            dict(zip(nodes["node_id"].tolist(), nodes["kind"].tolist(), strict=True)),
            pipes.geometry.to_numpy(),
            pipes.length.to_numpy(),
            flow,
            nominal,
            bore / 1000,
            pipes["material"].tolist(),
            rest,
            ~pipes["existing"].to_numpy(dtype=bool),
        )

    @cached_property
    def outside(self) -> Floats:
        return np.maximum(self.nominal / 1000, self.bore)

    @cached_property
    def open_ends(self) -> set[str]:
        """Nodes at which the pipes are not joined to each other, but to a tank or a station."""
        return {node for node, kind in self.kinds.items() if kind in ("source", "tank")}

    @cached_property
    def pipelines(self) -> list[Pipeline]:
        return list(pipelines_of(self.ends, self.flow, self.length, self.open_ends))


class LaidLine(NamedTuple):
    """A pipeline at its stations. `bounds` are the stations of its nodes; two pipes in a row share one."""

    pipeline: Pipeline
    chainage: Floats
    ground: Floats
    grades: Grades
    bounds: Ints

    def spans(self) -> list[tuple[int, slice]]:
        """Each pipe with its stations."""
        bounds = self.bounds.tolist()
        return [(pipe, slice(bounds[n], bounds[n + 1] + 1)) for n, pipe in enumerate(self.pipeline.pipes)]


def trench_width(outside: Floats | float, rules: Rules) -> Floats:
    return np.asarray(outside + 2 * rules.trench_side_m)


def laid_lines(zone: Zone, work: Pipework, dips: Sequence[Dip], node_ground: dict[str, float]) -> list[LaidLine]:
    """A branch starts at the invert of the main that it leaves."""
    rules, number = zone.rules, {name: pipe for pipe, name in enumerate(work.ids)}
    sampled, depth = (
        ground_along(work.lines, zone.ground),
        np.maximum(rules.pipe_cover_m + work.outside, rules.pipe_depth_m),
    )
    under: dict[int, list[Dip]] = defaultdict(list)
    for dip in dips:
        if dip.pipe_id in number:
            under[number[dip.pipe_id]].append(dip)
    # No pipe may reach a node higher than any other that meets it there can.
    highest: dict[str, float] = defaultdict(lambda: np.inf)
    for pipe, ((along, ground), ends) in enumerate(zip(sampled, work.ends, strict=True)):
        if np.isnan(ground).any():
            ground[[0, -1]] = [node_ground[node] for node in ends]
            ground[:] = np.interp(along, along[np.isfinite(ground)], ground[np.isfinite(ground)])
        for node, at in zip(ends, (0, -1), strict=True):
            notches = (_notch(along[at], dip.along_m, dip) - work.outside[pipe] for dip in under.get(pipe, ()))
            highest[node] = min(highest[node], ground[at] - depth[pipe], *notches)
    laid, levels, memory = [], dict[str, float](), Memory("grades of mains")
    for pipeline in work.pipelines:
        crossings = [
            (start + dip.along_m, dip, work.outside[pipe])
            for pipe, start in zip(pipeline.pipes, pipeline.starts, strict=True)
            for dip in under.get(pipe, ())
        ]
        chainage, ground, bounds = _stations(pipeline, sampled, [(at, dip.half_length_m) for at, dip, _ in crossings])
        open_ceiling = ground - np.repeat(depth[pipeline.pipes], np.diff(np.r_[0, bounds[1:] + 1]))
        nodes = [work.ends[pipeline.pipes[0]][0], *(work.ends[pipe][1] for pipe in pipeline.pipes)]
        ceiling, pinned = open_ceiling.copy(), []
        for at, dip, outside in crossings:
            np.minimum(ceiling, _notch(chainage, at, dip) - outside, out=ceiling)
        for node, station in zip(nodes, bounds.tolist(), strict=True):
            if node not in work.open_ends:
                pinned += [station] * (node in levels)
                if (level := levels.get(node, highest[node])) < ceiling[station]:
                    np.minimum(ceiling, level + RAMP_SLOPE * abs(chainage - chainage[station]), out=ceiling)
        ceiling[pinned] = [levels[node] for node in nodes if node in levels and node not in work.open_ends]
        given = chainage, open_ceiling, ceiling, pinned, _limits(work, pipeline, rules)
        grades = memory.recall(given, partial(straight_grades, *given))
        levels |= zip(nodes, grades.levels[bounds].tolist(), strict=True)
        laid.append(LaidLine(pipeline, chainage, ground, grades, bounds))
    return laid


def _notch(chainage: Floats, at: float, dip: Dip) -> Floats:
    beyond = np.maximum(abs(chainage - at) - dip.half_length_m - _SAME_STATION_M, 0)
    return np.asarray(dip.highest_crown_m + RAMP_SLOPE * beyond)


def _stations(
    pipeline: Pipeline, sampled: Sequence[tuple[Floats, Floats]], crossings: Sequence[tuple[float, float]]
) -> tuple[Floats, Floats, Ints]:
    """Those at which the ground was sampled, and one at each end of a crossing; and which are the nodes'."""
    pieces = [sampled[pipe] for pipe in pipeline.pipes]
    chainage = np.concatenate(
        [[0.0], *(at + along[1:] for at, (along, _) in zip(pipeline.starts, pieces, strict=True))]
    )
    ground = np.concatenate([pieces[0][1][:1], *(levels[1:] for _, levels in pieces)])
    nodes = chainage[np.cumsum([0, *(len(along) - 1 for along, _ in pieces)])]
    if crossings:
        ends = np.unique(np.round([at + side * half for at, half in crossings for side in (-1, 1)], 2))
        ends = ends[(ends > 0) & (ends < chainage[-1])]
        after = chainage.searchsorted(ends)
        apart = np.minimum(chainage[after] - ends, ends - chainage[after - 1]) > _SAME_STATION_M / 4
        finer = np.insert(chainage, after[apart], ends[apart])
        chainage, ground = finer, np.interp(finer, chainage, ground)
    return chainage, ground, chainage.searchsorted(nodes)


def _limits(work: Pipework, pipeline: Pipeline, rules: Rules) -> GradeLimits:
    outside = float(work.outside[pipeline.pipes].max())
    digging = float(trench_width(outside, rules)) * (rules.trench_price_m3 + rules.backfill_price_m3)
    valves = rules.air_valve_price + rules.washout_price + 2 * rules.chamber_price
    return GradeLimits(
        rules.min_pipe_rise_pct / 100,
        rules.min_pipe_fall_pct / 100,
        rules.grade_tolerance_m,
        rules.summit_height_m,
        valves / max(digging, 1e-9),
        rules.max_trench_depth_m - rules.pipe_cover_m - outside - rules.bedding_m - rules.grade_tolerance_m,
    )
