"""Drip and micro-sprinklers, as the chain meets them."""

from functools import cache, partial

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.language import later
from ...files.limits import Limit
from ...model.context import Part, Zone
from ...model.rules import Rules
from ...site.agronomy.needs import MM_H_PER_L_S_HA
from ..piped.main_size import MainSize, chosen_sizes, main_sizes
from ..piped.memory import PlotMemory
from ..piped.outlets import outlet_flow, peak_flows, turns_of
from ..piped.sites import PlotSite, plot_sites
from ..watering import Watering
from .checks import check_plot
from .layers import Row, drip_layers, features_of
from .pattern import Pattern, Planting, choose_pattern
from .plot import PlotDesign, design_plot, shift_count
from .records import Designed, design_row, drip_figures, equipment
from .stock import read_stock

EMITTERS_IN_A_PLOT = Limit(3_000_000, later("emitters on one outlet"), later("Divide the land into smaller plots."))
_PLANTING = ["served", "plot_id", "row_m", "plant_m", "texture", "infil_mm_h", "wetted_pct", "emitter", "q_ls_ha"]


class Drip(Watering):
    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self.stock = read_stock(rules)

    def with_outlet_flows(self, zone: Zone, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        flows, pressures = np.full((2, len(plots)), np.nan)
        area = plots.area.to_numpy()
        for row, (planting, pattern) in self._patterns(plots).items():
            whole, least = (
                specific * area[row] / 1e4 for specific in (pattern.rate_mm_h / MM_H_PER_L_S_HA, planting.least_l_s_ha)
            )
            flows[row] = outlet_flow(max(whole / shift_count(0.95 * whole, least, area[row]), least), self.rules)
            pressures[row] = pattern.emitter.head_m
        return plots.assign(q_ls=flows, work_m=pressures)

    def lay_out(self, zone: Zone, plots: gpd.GeoDataFrame, outlets: gpd.GeoDataFrame) -> Part:
        memory = PlotMemory(zone, (self.stock, self.rules))
        plots, sites = plot_sites(zone, plots, outlets, memory)
        rules, peaks = self.rules, peak_flows(plots)
        flows, needs, pressures = np.full((3, len(plots)), np.nan)
        if not sites:
            return Part({"plots": plots.assign(q_ls=flows, need_m=needs, work_m=pressures)})
        bearings = plots.reindex(columns=["row_deg"])["row_deg"].astype(float).to_numpy()
        chosen, doses = self._patterns(plots), plots["doses"].tolist()
        inputs, designs, options = {}, {}, {}
        for row, (planting, pattern) in chosen.items():
            zone.log.progress(0.9 * row / len(plots))
            bearing = rules.drip_row_bearing_deg if np.isnan(bearings[row]) else bearings[row]
            inputs[row] = *sites[row].inputs, planting, peaks[row], bearing, doses[row]
            work = partial(self._designed, sites[row], pattern, peaks[row], bearing)
            designs[row], options[row] = memory.recall(("design", inputs[row]), work)
            flows[row], pressures[row] = outlet_flow(designs[row].shift_l_s.max(), rules), designs[row].working_m
        plots = plots.assign(q_ls=flows, work_m=pressures)

        records, sizes = [], chosen_sizes(zone, plots, list(options.values()), list(sites.values()))
        for row, size in zip(designs, sizes, strict=True):
            record = partial(_recorded, Designed(chosen[row][0], doses[row], peaks[row], designs[row], size))
            records.append(memory.recall_checked(("record", inputs[row], options[row].index(size)), record))
            needs[row] = size.need_m
        designed, rows, features = map(list, zip(*records, strict=True))
        layers = {"plots": plots.assign(need_m=needs), "plot_drip": pd.DataFrame(rows), **drip_layers(zone, features)}
        bought = equipment(zone, designed)
        return Part(layers, {"drip": drip_figures(designed, bought)}, bought if rules.bill_field_equipment else [])

    def _designed(
        self, site: PlotSite, pattern: Pattern, peak_l_s: float, bearing_deg: float | None
    ) -> tuple[PlotDesign, list[MainSize]]:
        rules = self.rules
        least = peak_l_s * rules.outlet_freedom * turns_of(rules)
        design = design_plot(site, pattern, least, bearing_deg, self.stock, rules)
        return design, main_sizes(design.duty, self.stock.mains, rules)

    def _patterns(self, plots: gpd.GeoDataFrame) -> dict[int, tuple[Planting, Pattern]]:
        """By the row of each served plot."""
        rules, chosen, area = self.rules, {}, plots.area.to_numpy()
        choose = cache(lambda planting: choose_pattern(planting, self.stock, rules))
        for row, plot in enumerate(plots.reindex(columns=_PLANTING).itertuples()):
            if plot.served:
                planting = Planting(
                    _given(plot.row_m) or rules.drip_row_spacing_m,
                    _given(plot.plant_m),
                    plot.texture,
                    plot.infil_mm_h,
                    _given(plot.wetted_pct) or rules.drip_wetted_pct,
                    plot.emitter if isinstance(plot.emitter, str) else "",
                    round(plot.q_ls_ha, 9) * rules.outlet_freedom * turns_of(rules),
                )
                pattern = choose(planting)
                EMITTERS_IN_A_PLOT.check(area[row] / (pattern.row_m * pattern.spacing_m), plot.plot_id)
                chosen[row] = planting, pattern
        return chosen


def _recorded(plot: Designed, zone: Zone) -> tuple[Designed, Row, dict[str, list[Row]]]:
    check_plot(zone, plot)
    return plot, design_row(zone, plot), features_of(zone, plot)


def _given(value: float | None) -> float | None:
    return None if value is None or not value > 0 else float(value)


WATERING = Drip
