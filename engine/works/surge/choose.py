"""The cheapest mix of air vessels, vacuum breakers and relief valves that was found to keep a network within limits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ...hydraulics.friction import GRAVITY
from ...model.figures.surge import OptionFigures
from ...model.rules import Rules
from .cases import CLOSURE
from .devices import BREAKER, RELIEF, VESSEL, breaker_size, device_row, relief_size, vessel_size
from .model import SurgeModel
from .trials import VACUUM_MARGIN_M, Protection, Trial, absolute_head, relief_heads, run_trials

# Volumes of air, as multiples of the one that takes up the moving water's energy for about half of its head.
_AIR_SHARES = (0.04, 0.1, 0.25, 0.6, 1.5, 4.0)
_MOST_ROUNDS, _SPARING_ROUNDS = 9, 5
_MOST_LEFT_OUT = 8
_LEAST_PRUNED_SHARE = 0.005  # of the pipes' cost; cheaper valves are not worth the time of more runs
_BREAKERS_APART_M = 400.0


@dataclass(frozen=True)
class Choice:
    """`unrelieved` has the vessels and breakers of the `final` trial, but no relief valves."""

    final: Trial
    unrelieved: Trial
    options: list[OptionFigures]


def choose_protection(model: SurgeModel, rules: Rules) -> Choice:
    cases = len(model.cases)
    (trial,) = run_trials(model, rules, [Protection()], cases)
    protection, options = _with_vessels(trial)
    if protection != trial.protection:
        (trial,) = run_trials(model, rules, [protection], cases, trial)
    unrelieved = trial
    for number in range(_MOST_ROUNDS):
        sparing = number < _SPARING_ROUNDS
        reliefs = _more_reliefs(trial, everywhere=not sparing) if rules.relief_valves else set()
        found = trial.breakers - protection.breakers
        if not reliefs and not found:
            break
        breakers = (trial.breakers - found) | (_first_needed(trial, found) if sparing else found)
        protection = replace(protection, breakers=breakers, reliefs=protection.reliefs | reliefs)
        (trial,) = run_trials(model, rules, [protection], cases, trial)
    # A breaker that only the last run found has been tried too, as one that opens at the limit of the vacuum.
    return Choice(_without_spare_reliefs(trial), unrelieved, options)


def _without_spare_reliefs(trial: Trial) -> Trial:
    """A valve often calms other stretches than its own. Each is left out in turn, then ever more of the spare ones."""
    model, rules, cases = trial.model, trial.rules, len(trial.model.cases)
    protection = replace(trial.protection, breakers=trial.breakers)
    reliefs = sorted(protection.reliefs, key=lambda place: (trial.spilled[place], place))[:_MOST_LEFT_OUT]
    worth = (
        sum(relief_price(model, rules, place) for place in reliefs) > _LEAST_PRUNED_SHARE * model.pipes["cost"].sum()
    )
    if len(reliefs) < 2 or not worth or trial.too_high.any():
        return trial

    def passing(left_out: Sequence[Sequence[int]]) -> list[Trial]:
        fewer = [replace(protection, reliefs=protection.reliefs - set(places)) for places in left_out]
        tried = run_trials(model, rules, fewer, cases, trial) if fewer else []
        return [one for one in tried if not one.too_high.any() and one.breakers <= protection.breakers]

    singly = passing([[place] for place in reliefs])
    spare = [place for one in singly for place in protection.reliefs - one.protection.reliefs]
    return [trial, *singly[:1], *passing([spare[:count] for count in range(2, len(spare) + 1)])][-1]


def breaker_at(model: SurgeModel, place: int) -> int:
    """Its size."""
    return breaker_size(abs(model.design_flow[model.samples.pipe[model.summit[place]]]))


def relief_price(model: SurgeModel, rules: Rules, place: int) -> float:
    """Before it has been tried, a valve is taken to spill half of its pipe's flow."""
    flow = abs(model.design_flow[model.samples.pipe[model.summit[place]]]) / 2
    return device_row(RELIEF, relief_size(flow, model.rest[place] - model.top[place]), rules).price


def _with_vessels(bare: Trial) -> tuple[Protection, list[OptionFigures]]:
    """Stations hardly affect each other's pipes, so each takes its own cheapest from one set of runs."""
    model, rules = bare.model, bare.rules
    trips = sum(case.kind != CLOSURE for case in model.cases)
    if not trips:
        return Protection(breakers=_first_needed(bare, bare.breakers)), []
    trials, stations = [replace(bare, envelopes=bare.envelopes[:trips])], range(len(model.stations))
    bare_cost = [_option(trials[0], station)["cost"] for station in stations]
    sized = []
    for share in _AIR_SHARES * rules.air_vessels:
        air = {n: share * 3 * model.energy[n] / (GRAVITY * absolute_head(model, n)) for n in stations}
        # The air at least doubles before a vessel has done any good.
        least = {n: device_row(VESSEL, vessel_size(2 * air[n]), rules).price for n in stations}
        if worth_trying := {
            n: air[n] for n, cost in enumerate(bare_cost) if air[n] > 0.01 and (cost is None or least[n] < cost)
        }:
            sized.append(Protection(worth_trying))
    if sized:
        trials += run_trials(model, rules, sized, trips)

    options, air, breakers = (
        list[OptionFigures](),
        {},
        _breakers_of(bare, -1),
    )
    for station in stations:
        tried = [trials[0], *(trial for trial in trials[1:] if station in trial.protection.air)]
        its = [_option(trial, station) for trial in tried]
        excess = [_excess(trial, station) for trial in tried]
        best = min(range(len(its)), key=lambda n: (its[n]["cost"] is None, its[n]["cost"] or excess[n]))
        its[best]["chosen"] = True
        options += its
        air |= {station: tried[best].protection.air[station]} if best else {}
        breakers |= _breakers_of(tried[best], station)
    return Protection(air, breakers), options


def _breakers_of(trial: Trial, station: int) -> frozenset[int]:
    return _first_needed(trial, [place for place in trial.breakers if trial.model.place_station[place] == station])


def _excess(trial: Trial, station: int) -> float:
    """By how many metres in all a station's pipes break the limits that no valve may cure."""
    model, rules = trial.model, trial.rules
    high = (trial.highest - model.limit) * (trial.too_high & (not rules.relief_valves))
    low = (model.top - rules.surge_vacuum_m - trial.lowest) * (trial.too_low & (not rules.vacuum_breakers))
    return float(np.maximum(high, low)[model.place_station == station].clip(min=0).sum())


def _option(trial: Trial, station: int) -> OptionFigures:
    model, rules = trial.model, trial.rules
    first = _breakers_of(trial, station)
    later = sorted(place for place in trial.breakers - first if model.place_station[place] == station)
    breakers = [*first, *later[1::3]]  # with the first in place, about a third of the others prove to be needed
    reliefs = [
        stretch[0] for stretch in trial.stretches if model.place_station[stretch[0]] == station
    ] * rules.relief_valves
    volume = vessel_size(trial.most_air(station)) if station in trial.protection.air else 0.0
    cost = sum(device_row(BREAKER, breaker_at(model, place), rules).price for place in breakers)
    cost += sum(relief_price(model, rules, place) for place in reliefs)
    cost += device_row(VESSEL, volume, rules).price if volume else 0.0
    return {
        "node_id": model.stations[station]["node_id"],
        "vessel_m3": volume,
        "vacuum_breakers": len(breakers),
        "relief_valves": len(reliefs),
        "cost": None if _excess(trial, station) else float(cost),
        "chosen": False,
    }


def _first_needed(trial: Trial, found: Collection[int]) -> frozenset[int]:
    """Of neighbours at much the same level, the one that reached the limit first.

    With a breaker there from the start, the others may never reach it. The next run shows whether they do.
    """
    if not found:
        return frozenset()
    model = trial.model
    places = np.array(sorted(found, key=lambda place: (trial.parted_s[place], -model.top[place], place)))
    xy, top, kept = model.samples.xy[model.summit[places]], model.top[places], np.ones(len(places), dtype=bool)
    for first, later in sorted(KDTree(xy).query_pairs(_BREAKERS_APART_M)):
        kept[later] &= not kept[first] or abs(top[first] - top[later]) > trial.rules.surge_vacuum_m - VACUUM_MARGIN_M
    return frozenset(places[kept].tolist())


def _more_reliefs(trial: Trial, everywhere: bool) -> set[int]:
    """In each stretch that is over its limit, or in each pipe of it, the place where a valve would take most off."""
    model, found = trial.model, set()
    setting = relief_heads(model)
    can_help = model.holds_devices & (setting < model.limit - 2)
    can_help[list(trial.protection.reliefs)] = False
    # At a joint a valve serves every pipe that meets there.
    gain = trial.highest - setting + 2.0 * (np.arange(len(setting)) >= model.grid.points)
    for stretch in trial.stretches:
        places = stretch[can_help[stretch]]
        parts = model.samples.pipe[model.summit[places]] * everywhere
        for part in np.unique(parts):
            found.add(int(places[parts == part][gain[places[parts == part]].argmax()]))
    return found
