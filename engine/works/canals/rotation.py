"""Whose turn it is: a timetable in which no canal is asked for more streams than it carries."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from ...core.arrays import Floats
from ...core.log import Check
from .hierarchy import flow_factor, streams_for
from .turnouts import Supply

ROUND_TOO_LONG = Check(
    "rotation-too-long",
    "failure",
    "A round of the plots on canal {feature} takes {value:.1f} days, and the irrigation interval is {limit:.1f} days.",
    "Raise the flexibility factors or the canals' working hours.",
)
_M3_PER_HA_MM, _M3_H_PER_L_S, _MM_H_PER_L_S_HA = 10.0, 3.6, 0.36


class RotationRow(TypedDict):
    zone: str
    canal: str
    plots: int
    area_ha: float
    streams: int
    round_d: float
    interval_d: float


@dataclass(frozen=True)
class Rotation:
    """By plot, and a row for each tertiary with its branches, or larger canal with turnouts of its own."""

    outlet_ls: dict[int, float]
    water_h: dict[int, float]
    start_h: dict[int, float]
    efficiency: dict[int, float]
    rows: list[RotationRow]


def plan_rotation(supply: Supply, seeped: Floats) -> Rotation:
    """`seeped` is the share of its flow that each link loses."""
    zone, rules = supply.zone, supply.zone.rules
    specific, doses = supply.plots["q_ls_ha"].to_numpy(), supply.plots["doses"].tolist()
    interval = min(doses[plot].shortest_interval_days for plot in supply.plot_nodes)
    arriving = np.exp(-supply.tree.sum_above(seeped))
    efficiency = {plot: rules.tertiary_efficiency * float(arriving[node]) for plot, node in supply.plot_nodes.items()}
    streams, hours = {}, {}
    for plot, node in supply.plot_nodes.items():
        need = specific[plot] * supply.area_ha[plot]
        streams[plot] = round(
            min(streams_for(need * flow_factor("tertiary", rules), rules), supply.hierarchy.streams[node])
        )
        # One round makes good what the crops use in one interval of the peak month.
        gross_mm = specific[plot] / rules.peak_factor * _MM_H_PER_L_S_HA * zone.hours_a_day * interval
        delivered = streams[plot] * rules.stream_l_s * efficiency[plot] * _M3_H_PER_L_S
        hours[plot] = gross_mm * supply.area_ha[plot] * _M3_PER_HA_MM / delivered
    units = _units(supply)
    starts, rows = _timetable(supply, units, streams, hours), []
    for head, plots in units.items():
        first, last = min(starts[plot] for plot in plots), max(starts[plot] + hours[plot] for plot in plots)
        at_once = max(sum(streams[p] for p in plots if starts[p] <= starts[q] < starts[p] + hours[p]) for q in plots)
        name, days = supply.hierarchy.canal[head], (last - first) / zone.hours_a_day
        area = float(supply.area_ha[plots].sum())
        rows.append(
            RotationRow(
                zone=zone.name,
                canal=name,
                plots=len(plots),
                area_ha=area,
                streams=at_once,
                round_d=days,
                interval_d=interval,
            )
        )
        # The timetable repeats, so the last turn must end before the next round starts anywhere.
        if last / zone.hours_a_day > interval * 1.001:
            zone.log.add(
                ROUND_TOO_LONG, supply.tree.xy[head], feature=name, value=last / zone.hours_a_day, limit=interval
            )
    return Rotation(
        {plot: count * rules.stream_l_s for plot, count in streams.items()}, hours, starts, efficiency, rows
    )


def _units(supply: Supply) -> dict[int, list[int]]:
    """By the link at a unit's head, its plots from the tail up: the usual order, as the canal drains behind them."""
    tree, hierarchy = supply.tree, supply.hierarchy
    head = list(range(len(tree)))
    for link in range(1, len(tree)):
        feeder = int(tree.parent[link])
        if hierarchy.onward[feeder] == link or hierarchy.rank[feeder] == "tertiary":
            head[link] = head[feeder]
    distance, units = tree.sum_above(tree.lengths).round(1), defaultdict(list)
    for plot, node in sorted(supply.plot_nodes.items(), key=lambda item: -distance[item[1]]):
        units[head[node]].append(plot)
    return dict(sorted(units.items()))


def _timetable(
    supply: Supply, units: dict[int, list[int]], streams: dict[int, int], hours: dict[int, float]
) -> dict[int, float]:
    """Whenever a stream falls free, it goes to the unit with the most work left, its own and on its busiest canal."""
    tree = supply.tree
    capacity = np.maximum(supply.hierarchy.streams, 1)
    paths: list[list[int]] = [[0] for _ in range(len(tree))]
    for link in range(1, len(tree)):
        paths[link] = [*paths[tree.parent[link]], link]
    path_of = {plot: np.array(paths[node], dtype=int) for plot, node in supply.plot_nodes.items()}
    free, work = capacity.copy(), np.zeros(len(tree))
    for plot, path in path_of.items():
        work[path] += streams[plot] * hours[plot]
    waiting, starts, now = {head: plots[::-1] for head, plots in units.items()}, {}, 0.0
    running: list[tuple[float, int]] = []
    own = {head: sum(streams[plot] * hours[plot] for plot in plots) for head, plots in units.items()}
    while waiting:
        # No turn can start below a canal that is full.
        load = np.where(free == 0, np.inf, work / capacity)
        load[0] = 0 if free[0] else np.inf
        paths_next = [path_of[plots[-1]] for plots in waiting.values()]
        busiest = np.maximum.reduceat(load[np.concatenate(paths_next)], np.cumsum([0, *map(len, paths_next[:-1])]))
        urgency = {
            head: round(own[head] / capacity[head] + most, 3)
            for head, most in zip(waiting, busiest.tolist(), strict=True)
            if most < np.inf
        }
        for head in sorted(urgency, key=lambda head: -urgency[head]):
            plots = waiting[head]
            while plots and (free[path_of[plots[-1]]] >= streams[plots[-1]]).all():
                plot = plots.pop()
                starts[plot], own[head] = now, own[head] - streams[plot] * hours[plot]
                free[path_of[plot]] -= streams[plot]
                work[path_of[plot]] -= streams[plot] * hours[plot]
                heapq.heappush(running, (now + hours[plot], plot))
            if not plots:
                del waiting[head]
        now, plot = heapq.heappop(running)
        free[path_of[plot]] += streams[plot]
    return starts
