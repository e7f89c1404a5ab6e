"""Runs a design's events with some protection in place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
from scipy.sparse import csgraph

from ...core.arrays import Flags, Floats, Ints
from ...hydraulics.friction import GRAVITY
from ...model.rules import Rules
from ...network.transient.events import AIR_EXPONENT, ATMOSPHERE_M, VAPOUR_M, Envelope, Guards
from ...network.transient.march import march
from .model import SurgeModel

VACUUM_MARGIN_M, PRESSURE_MARGIN_M = 0.5, 1.0  # kept in hand for the grid's error
_RELIEF_ABOVE_REST_M = 5.0
_LONGEST_RUN_S = 600.0
_CLEAR_M = 1e-6


@dataclass(frozen=True)
class Protection:
    """`air` is the volume in m³ in the vessel of some stations, by their number; the valves stand at places."""

    air: Mapping[int, float] = field(default_factory=dict)
    breakers: frozenset[int] = frozenset()
    reliefs: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Trial:
    """The envelopes of the first of a model's cases. Wherever the vacuum reached its limit, a breaker was added."""

    model: SurgeModel
    rules: Rules
    protection: Protection
    envelopes: Sequence[Envelope]
    seconds: float

    @cached_property
    def highest(self) -> Floats:
        return np.asarray(np.max([envelope.highest for envelope in self.envelopes], axis=0))

    @cached_property
    def lowest(self) -> Floats:
        return np.asarray(np.min([envelope.lowest for envelope in self.envelopes], axis=0))

    @cached_property
    def spilled(self) -> Floats:
        return np.asarray(np.max([envelope.spilled for envelope in self.envelopes], axis=0))

    @cached_property
    def parted_s(self) -> Floats:
        return np.asarray(np.min([envelope.parted_s for envelope in self.envelopes], axis=0))

    @cached_property
    def breakers(self) -> frozenset[int]:
        """Those that opened, whether they were planned or were added in the run."""
        return frozenset(np.flatnonzero(np.isfinite(self.parted_s) & _may_break(self.model, self.rules)).tolist())

    @cached_property
    def too_high(self) -> Flags:
        return np.asarray((self.highest > self.model.limit - PRESSURE_MARGIN_M) & (self.model.summit >= 0))

    @cached_property
    def too_low(self) -> Flags:
        return np.asarray(self.lowest < self.model.top - self.rules.surge_vacuum_m)

    @cached_property
    def stretches(self) -> list[Ints]:
        """The places where the head is too high, in runs of neighbours."""
        over = np.flatnonzero(self.too_high)
        if not len(over):
            return []
        labels = csgraph.connected_components(self.model.neighbours[over][:, over], directed=False)[1]
        return np.split(over[np.argsort(labels, kind="stable")], np.cumsum(np.bincount(labels))[:-1])

    def most_air(self, station: int) -> float:
        """Where hydrants drain the mains, the air expands in the end to the pressure of the atmosphere."""
        node, air = self.model.station_nodes[station], self.protection.air[station]
        drained = 0.0 if self.model.fills_storage[station] else _expanded(self.model, station, air)
        return max(drained, *(envelope.most_air[node] for envelope in self.envelopes))


def relief_heads(model: SurgeModel) -> Floats:
    """A relief valve stays shut at rest, and opens before the limit."""
    return np.minimum(model.rest + _RELIEF_ABOVE_REST_M, (model.rest + model.limit) / 2)


def run_trials(
    model: SurgeModel, rules: Rules, protections: Sequence[Protection], cases: int, last: Trial | None = None
) -> list[Trial]:
    """Each protection against the first `cases` of the model's, all in one march.

    A case keeps its envelope from the `last` trial if no valve that differs from that trial's would act in it.
    """
    guards = [_guards(model, rules, protection) for protection in protections]
    seconds = max(_duration(model, protection, cases) for protection in protections)
    runs = list(product(range(len(guards)), range(cases)))
    found: dict[tuple[int, int], Envelope] = {}
    if last and last.seconds == seconds:
        before = _guards(model, rules, last.protection)
        found = {(n, case): last.envelopes[case] for n, case in runs if _holds(last.envelopes[case], before, guards[n])}
    if runs := [run for run in runs if run not in found]:
        envelopes = march(model.grid, [(model.starts[case], guards[n]) for n, case in runs], seconds, [model.watched])
        found.update(zip(runs, envelopes, strict=True))
    return [
        Trial(model, rules, protection, [found[n, case] for case in range(cases)], seconds)
        for n, protection in enumerate(protections)
    ]


def _holds(envelope: Envelope, before: Guards, now: Guards) -> bool:
    """Whether the heads kept clear of every floor and ceiling that has moved, both where it was and where it is."""
    low = (before.floor != now.floor) & (envelope.lowest < np.maximum(before.floor, now.floor) + _CLEAR_M)
    parted = (before.floor != now.floor) & np.isfinite(envelope.parted_s)
    high = (before.ceiling != now.ceiling) & (envelope.highest > np.minimum(before.ceiling, now.ceiling) - _CLEAR_M)
    return before.vessels == now.vessels and not (low | parted | high).any()


def _least_head(model: SurgeModel, rules: Rules) -> Floats:
    return model.top - rules.surge_vacuum_m + VACUUM_MARGIN_M


def _may_break(model: SurgeModel, rules: Rules) -> Flags:
    """The places that could take a vacuum breaker, and that no ordinary air valve guards."""
    return model.holds_devices & (model.vented < _least_head(model, rules)) & rules.vacuum_breakers


def _guards(model: SurgeModel, rules: Rules, protection: Protection) -> Guards:
    unguarded, may_break = np.maximum(model.top + VAPOUR_M, model.vented), _may_break(model, rules)
    floor, latched = np.where(may_break, [_least_head(model, rules), model.top], unguarded)
    floor[list(protection.breakers)] = model.top[list(protection.breakers)]
    ceiling, reliefs = np.full(len(floor), np.inf), list(protection.reliefs)
    ceiling[reliefs] = relief_heads(model)[reliefs]
    return Guards(
        floor,
        ceiling,
        latched,
        may_break | (model.vented == unguarded),
        {model.station_nodes[station]: air for station, air in protection.air.items()},
    )


def absolute_head(model: SurgeModel, station: int) -> float:
    ground = model.grid.network.nodes.elevation[model.station_nodes[station]]
    return max(model.stations[station]["delivery_head_m"] - float(ground), 0.0) + ATMOSPHERE_M


def _expanded(model: SurgeModel, station: int, air: float) -> float:
    return float(air * (absolute_head(model, station) / ATMOSPHERE_M) ** (1 / AIR_EXPONENT))


def _duration(model: SurgeModel, protection: Protection, cases: int) -> float:
    """Long enough for the event and two reflections, and for a rising main's column to stop, return and rebound."""
    echoes = 4 * model.farthest_s
    seconds = max(case.event.closing_s for case in model.cases[:cases]) + echoes
    for number, (link, station) in enumerate(zip(model.grid.network.pumps, model.stations, strict=True)):
        flow, air = station["q_ls"] / 1000, protection.air.get(number, 0.0)
        inertance = model.energy[number] / max(flow, 1e-6) ** 2 / GRAVITY
        if model.fills_storage[number]:
            losses = model.pipes["loss_m"].to_numpy(dtype=float)[model.station_of[: len(model.pipes)] == number].sum()
            swing = 2 * np.pi * (inertance * air / (AIR_EXPONENT * absolute_head(model, number))) ** 0.5
            slow = 3 * inertance * flow / max(station["head_m"] - losses, 2.0) + 1.5 * swing
        else:
            slow = 2 * (_expanded(model, number, air) - air) / max(flow, 1e-6)
        seconds = max(seconds, min(slow + 4 * model.cases[0].event.tripped[link], _LONGEST_RUN_S) + echoes)
    return seconds
