"""A trial design's plots in the order in which they are given up, with what that is expected to save."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from ..core.arrays import Flags, Floats, Ints
from ..core.log import Finding
from ..economics.apportion import cost_tree
from ..economics.ranking import Holding, worst_first
from ..files.study.zone_field import as_texts
from ..model.context import Part
from ..model.figures.zone import ZoneFigures
from .drawn.earlier_routes import Routes
from .results.appraisal import yearly_benefits
from .rounds import Rounds

# Under a yield, a share of the water counts this many times as much as that share of the capital.
_WATER_OVER_CAPITAL = 4.0
_MOST_RECALLED = 40


@dataclass(frozen=True)
class Trial:
    plots: list[gpd.GeoDataFrame]  # as offered to the zones
    works: list[Part]
    figures: list[ZoneFigures]
    routes: Routes | None
    findings: list[Finding]


class RankedPlots:
    """The served plots of some zones of a trial, in the order in which they are given up."""

    def __init__(self, rounds: Rounds, trial: Trial, zones: Sequence[int], for_water: bool) -> None:
        self.trial, self._estimates = trial, dict[str, Floats]()
        served = {at: (plots := trial.works[at].layers["plots"])[plots["served"].astype(bool)] for at in zones}
        self.served = {at: plots for at, plots in served.items() if len(plots)}
        self.by_margins = all(yearly_benefits(plots).notna().all() for plots in self.served.values())
        self.holdings, self.rows = [], []
        for at, plots in self.served.items():
            zone, tree = rounds.briefs[at].zone, cost_tree(trial.works[at], rounds.briefs[at].zone)
            rows = offered_rows(plots, trial.plots[at])
            benefit = yearly_benefits(plots) if self.by_margins else plots.area / 1e4
            price = _WATER_OVER_CAPITAL * trial.figures[at]["cost"] / tree.flow.sum() if for_water else 0
            forced = _forced(trial.plots[at], zone.rules.force_in)[rows] | plots["plot_id"].isin(zone.rules.force_in)
            self.holdings.append(Holding(tree, benefit.to_numpy(), forced.to_numpy(), price))
            self.rows.append(rows)
        self.order = worst_first(self.holdings)
        for number, (at, plots) in enumerate(self.served.items()):
            own = [pair for pair in self.order if pair[0] == number]
            # A canal that waters nothing is refused, so its best plot stays.
            if len(own) == len(plots) and not rounds.briefs[at].zone.conveyance.pressurised:
                self.order.remove(own[-1])

    def estimates(self, measure: str) -> Floats:
        """With none of the plots given up, then one, and so on."""
        if measure not in self._estimates:
            self._estimates[measure] = self._estimated(measure)
        return self._estimates[measure]

    def _estimated(self, measure: str) -> Floats:
        if measure == "outlay_per_ha":
            return self.estimates("outlay") / self.estimates("area").clip(min=1e-9)
        if measure == "outlay":
            kept = [np.ones(len(rows), dtype=bool) for rows in self.rows]
            capital = [holding.tree.capital(its) for holding, its in zip(self.holdings, kept, strict=True)]
            totals = [sum(capital)]
            for number, plot in self.order:
                kept[number][plot] = False
                capital[number] = self.holdings[number].tree.capital(kept[number])
                totals.append(sum(capital))
            return np.array(totals)
        each = {
            "area": [plots.area.to_numpy() / 1e4 for plots in self.served.values()],
            "volume": [(plots["season_mm"] * plots.area).to_numpy() for plots in self.served.values()],
            "flow": [holding.tree.flow for holding in self.holdings],
            "benefit": [holding.benefit for holding in self.holdings],
        }[measure]
        gone = np.cumsum([0, *(each[number][plot] for number, plot in self.order)])
        return np.asarray(sum(values.sum() for values in each) - gone).round(6)

    def spending(self, count: int, spare: float) -> list[tuple[int, int]]:
        """The first `count` of the order, changed so that the `spare` capital waters more.

        A plot comes back by itself, or in place of one that gives less.
        """
        kept = [np.ones(len(rows), dtype=bool) for rows in self.rows]
        for number, plot in self.order[:count]:
            kept[number][plot] = False
        for number, plot in self.order[:count][::-1][:_MOST_RECALLED]:
            holding, its = self.holdings[number], kept[number]
            its[plot] = True
            savings = holding.tree.savings(its)[holding.tree.leaves]
            gains = np.where(
                its & ~holding.forced & (savings[plot] - savings <= spare), holding.benefit[plot] - holding.benefit, 0
            )
            if savings[plot] <= spare and holding.benefit[plot] > 0:
                spare -= savings[plot]
            elif gains.max() > 0:
                its[gains.argmax()], spare = False, spare - savings[plot] + savings[gains.argmax()]
            else:
                its[plot] = False
        return [(number, int(plot)) for number, its in enumerate(kept) for plot in np.flatnonzero(~its)]

    def offered(self, gone: Sequence[tuple[int, int]], reason: str) -> list[gpd.GeoDataFrame]:
        plots = list(self.trial.plots)
        for number, at in enumerate(self.served):
            rows = self.rows[number][[plot for holding, plot in gone if holding == number]]
            plots[at] = left_dry(plots[at], np.isin(np.arange(len(plots[at])), rows), reason)
        return plots


def left_dry(plots: gpd.GeoDataFrame, dry: Flags, reason: str) -> gpd.GeoDataFrame:
    dry = dry & plots["served"].to_numpy(bool)
    return plots.assign(served=plots["served"] & ~dry, reason=plots["reason"].mask(dry, reason)) if dry.any() else plots


def _forced(plots: gpd.GeoDataFrame, named: Sequence[str]) -> Flags:
    ticked = as_texts(plots.reindex(columns=["forced"])["forced"]).str.casefold().isin(("true", "1", "yes"))
    return np.asarray(ticked | plots["plot_id"].isin(named))


def offered_rows(designed: gpd.GeoDataFrame, offered: gpd.GeoDataFrame) -> Ints:
    """By place, since a canal may have cut a plot in two."""
    return np.asarray(offered.sindex.nearest(designed.representative_point(), return_all=False)[1])
