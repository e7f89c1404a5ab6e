"""Chooses the best land for the means. An estimate ranks the plots; real designs settle how many of them stay."""

from collections.abc import Callable
from dataclasses import replace

import geopandas as gpd
import numpy as np

from ..core.arrays import Ints
from ..core.errors import InputError, suggest
from ..core.language import tell
from ..core.log import Check, Log
from ..model.figures.appraisal import SelectionFigures
from .drawn.layers import LEFT_OUT_REASON
from .limits import Limit, any_limit, limits_of, outlay
from .ranked_plots import RankedPlots, Trial, left_dry, offered_rows
from .rounds import Rounds

LAND_CHOSEN = Check(
    "land-chosen",
    "note",
    "{count} plots of {value:,.1f} ha were left dry to keep to the study's limits.",
    "Each says why. To water one all the same, name it in force_in.",
)
_MOST_TRIALS, _ENOUGH_TRIALS, _PASSES = 10, 4, 2
_NOT_WORTH_A_TRIAL = 0.002  # of the plots
_SPENT = 0.7  # of what a budget has to spare, since the estimates are rough
_NEAR, _FAR_SHARE = 1.2, 0.15
_CURVE_POINTS = 40

Designer = Callable[[Rounds, list[gpd.GeoDataFrame]], Trial]


class _Search:
    def __init__(self, rounds: Rounds, design: Designer) -> None:
        self.rounds, self.design, self.tried = rounds, design, 0

    def trial(self, plots: list[gpd.GeoDataFrame]) -> Trial:
        log = replace(self.rounds.log.part(1 - 0.75**self.tried, 1 - 0.75 ** (self.tried + 1)), findings=[])
        self.tried += 1
        return self.design(replace(self.rounds, log=log), plots)

    def kept_within(self, limit: Limit, start: Trial, near_already: bool = False) -> Trial:
        """The trial that gives up least and keeps the limit, or else the one that comes nearest."""
        ranking, trials = RankedPlots(self.rounds, start, limit.zones, limit.measure in ("flow", "volume")), {0: start}
        if not near_already and (count := _far_step(limit, ranking)):
            # The routes change as land is given up, so the last plots are ranked on a design near the limit.
            trials[count] = nearer = self.trial(ranking.offered(ranking.order[:count], limit.reason))
            if limit.taken(nearer.figures) > limit.most:
                return self.kept_within(limit, nearer, near_already=True)
        for tried in range(_MOST_TRIALS):
            if not (count := _next_count(limit, ranking, trials, tried)):
                break
            trials[count] = self.trial(ranking.offered(ranking.order[:count], limit.reason))
        count, best = min(sorted(trials.items()), key=lambda item: max(limit.taken(item[1].figures), limit.most))
        return self._with_rest_spent(limit, ranking, count, best) if limit.measure == "outlay" else best

    def _with_rest_spent(self, limit: Limit, ranking: RankedPlots, count: int, best: Trial) -> Trial:
        spare = (limit.most / max(limit.taken(best.figures), 1e-9) - 1) * ranking.estimates(limit.measure)[count]
        if spare <= 0 or set(gone := ranking.spending(count, _SPENT * spare)) == set(ranking.order[:count]):
            return best
        fuller = self.trial(ranking.offered(gone, limit.reason))
        gained = _served_ha(fuller) > _served_ha(best) or ranking.by_margins
        return fuller if gained and limit.taken(fuller.figures) <= limit.most else best


def _counts(ranking: RankedPlots) -> Ints:
    """How many plots may be given up. At least one stays."""
    return np.flatnonzero(ranking.estimates("area") > 0)


def _far_step(limit: Limit, ranking: RankedPlots) -> int:
    """How many plots to give up to come near a budget, if that is many; else none."""
    estimate, counts = ranking.estimates(limit.measure), _counts(ranking)
    near = counts[estimate[counts] * limit.taken(ranking.trial.figures) <= _NEAR * limit.most * estimate[0]]
    return int(near[0]) if limit.measure == "outlay" and len(near) and near[0] > _FAR_SHARE * len(counts) else 0


def _next_count(limit: Limit, ranking: RankedPlots, trials: dict[int, Trial], tried: int) -> int:
    """How many plots to give up next, between too few and enough. 0, once that is not worth a trial."""
    estimate, counts, known = ranking.estimates(limit.measure), _counts(ranking), np.array(sorted(trials))
    taken = np.array([limit.taken(trials[count].figures) for count in known])
    enough = known[taken <= limit.most].min(initial=len(estimate))
    too_few = known[(taken > limit.most) & (known < enough)].max()
    between = counts[(counts > too_few) & (counts < enough)]
    expected = estimate[between] * np.interp(between, known, taken / estimate[known].clip(min=1e-9))
    if enough in trials:
        fitting = between[expected <= limit.most]
        worth_it = len(fitting) and tried < _ENOUGH_TRIALS and enough - fitting[0] >= _NOT_WORTH_A_TRIAL * len(counts)
        return int(fitting[0]) if worth_it else 0
    # Aim lower with each miss, since flows come in whole streams and pipes in whole sizes.
    fitting = between[expected <= limit.most * (1 - (0.003 * 2**tried if tried else 0))]
    return int(fitting[0] if len(fitting) else between[expected.argmin()]) if len(between) else 0


def design_chosen_land(
    rounds: Rounds, plots: list[gpd.GeoDataFrame], design: Designer
) -> tuple[Trial, SelectionFigures | None]:
    """`design` makes all the zones' works for the plots that it is offered."""
    plots = _without_forced_out(rounds, plots, design)
    if not any_limit(rounds.briefs):
        return design(rounds, plots), None
    search, limits = _Search(rounds, design), limits_of(rounds.briefs)
    whole = chosen = search.trial(plots)
    for limit in limits * (_PASSES if len(limits) > 1 else 1):
        if limit.taken(chosen.figures) > limit.most:
            chosen = search.kept_within(limit, chosen)
    rounds.log.findings.extend(chosen.findings)
    for limit in limits:
        if limit.check and (taken := limit.taken(chosen.figures)) > limit.most:
            rounds.briefs[limit.zones[0]].zone.log.add(limit.check, value=taken, limit=limit.most)
    for brief, before, after in zip(rounds.briefs, plots, chosen.plots, strict=True):
        if len(dry := after[before["served"] & ~after["served"]]):
            brief.zone.log.add(LAND_CHOSEN, dry.geometry.iloc[0], count=len(dry), value=dry.area.sum() / 1e4)
    return chosen, _curve(rounds, whole, chosen, search.tried)


def _served_ha(trial: Trial) -> float:
    return sum(zone["served_ha"] for zone in trial.figures)


def _curve(rounds: Rounds, whole: Trial, chosen: Trial, tried: int) -> SelectionFigures:
    """The estimate is scaled to meet the two real designs."""
    ranking = RankedPlots(rounds, whole, range(len(whole.works)), False)
    area, estimate = ranking.estimates("area"), ranking.estimates("outlay")
    served = [_served_ha(chosen), _served_ha(whole)]
    scale = [outlay(chosen.figures), outlay(whole.figures)] / np.interp(served, area[::-1], estimate[::-1]).clip(min=1)
    shown = np.unique(np.linspace(0, len(area) - 1, _CURVE_POINTS).round().astype(int))
    return {
        "by_margins": ranking.by_margins,
        "designs_tried": tried,
        "outlay": (estimate * np.interp(area, served, scale))[shown].tolist(),
        "served_ha": area[shown].tolist(),
        "benefit": ranking.estimates("benefit")[shown].tolist(),
    }


def _without_forced_out(rounds: Rounds, plots: list[gpd.GeoDataFrame], design: Designer) -> list[gpd.GeoDataFrame]:
    """A part that the works cut off a plot gets its id late, and stands for that whole plot here."""
    known, problems = {name: name for its in plots for name in its["plot_id"]}, []
    if any(
        name not in known
        for brief in rounds.briefs
        for name in (*brief.zone.rules.force_in, *brief.zone.rules.force_out)
    ):
        for offered, works in zip(plots, design(replace(rounds, log=Log()), plots).works, strict=True):
            parts = works.layers["plots"]
            known = (
                dict(zip(parts["plot_id"], offered["plot_id"].iloc[offered_rows(parts, offered)], strict=True)) | known
            )
    for rule in ("force_in", "force_out"):
        named = dict.fromkeys(name for brief in rounds.briefs for name in getattr(brief.zone.rules, rule))
        problems += [
            tell("{rule}: there is no plot '{plot}'. {hint}", rule=rule, plot=name, hint=suggest(name, known))
            for name in named
            if name not in known
        ]
    for rules in (brief.zone.rules for brief in rounds.briefs):
        both = (name for name in rules.force_in if name in rules.force_out)
        problems += [
            tell("Plot '{plot}' is in both force_in and force_out. Keep it in one.", plot=name) for name in both
        ]
    if problems:
        raise InputError(*dict.fromkeys(problems), key="rules.force_in")
    return [
        left_dry(
            its, its["plot_id"].isin([known[name] for name in brief.zone.rules.force_out]).to_numpy(), LEFT_OUT_REASON
        )
        for brief, its in zip(rounds.briefs, plots, strict=True)
    ]
