"""Sprinklers, laterals and field mains of a zone's plots."""

import math
from collections.abc import Iterator
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.language import later
from ...files.limits import Limit
from ...model.context import Part, Zone
from ..piped.main_size import MainSize, chosen_sizes, main_sizes
from ..piped.memory import PlotMemory
from ..piped.outlets import outlet_flow, peak_flows
from ..piped.sites import PlotSite, plot_sites
from .checks import check_plot, check_sets, check_spacing
from .kit import SOLID_SET, Kit, kit_of
from .plot import PlotDesign, design_plots
from .records import Designed, Lines, design_row, equipment, field_lines, lines_of, sprinkler_figures
from .spacing import choose_spacing
from .stock import Stock

# Plots are designed together up to about this area. More would save no time, and would take more memory.
BATCH_M2 = 8e6
SPRINKLERS_IN_A_PLOT = Limit(
    20_000, later("sprinkler positions on one outlet"), later("Divide the land into smaller plots.")
)


def set_outlet_flows(zone: Zone, stock: Stock, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A first `q_ls` for placing hydrants: enough sprinklers to go round in time, whatever the plot's shape."""
    flows, pressures = np.full((2, len(plots)), np.nan)
    area = plots.area.to_numpy()
    for row, kit_for in _kits(zone, stock, plots).items():
        kit = kit_for(zone.rules.sprinkler_system)
        at_once = max(math.ceil(area[row] / kit.spacing.cell_m2 / kit.timetable.most_sets), kit.timetable.least_at_once)
        flows[row] = outlet_flow(at_once * kit.spacing.sprinkler.flow_l_s, zone.rules)
        pressures[row] = kit.spacing.sprinkler.head_m
    return plots.assign(q_ls=flows, work_m=pressures)


def lay_out_fields(zone: Zone, stock: Stock, plots: gpd.GeoDataFrame, hydrants: gpd.GeoDataFrame) -> Part:
    """Lay out each served plot from its hydrant. The plots get their final `q_ls`, and `need_m` at the hydrant."""
    memory = PlotMemory(zone, stock)
    plots, sites = plot_sites(zone, plots, hydrants, memory)
    rules, peaks = zone.rules, peak_flows(plots)
    flows, needs, pressures = np.full((3, len(plots)), np.nan)
    if not sites:
        return Part({"plots": plots.assign(q_ls=flows, need_m=needs, work_m=pressures)})

    rates, doses = plots["infil_mm_h"].tolist(), plots["doses"].tolist()
    inputs = {row: (*site.inputs, rates[row], float(peaks[row]), repr(doses[row])) for row, site in sites.items()}
    work = partial(_designed, zone, sites, _kits(zone, stock, plots))
    kits, designs, options = {}, {}, {}
    for row, answer in memory.recall_each({row: ("design", inputs[row]) for row in sites}, work).items():
        kits[row], designs[row], options[row] = answer
        sprinkler = kits[row].spacing.sprinkler
        flows[row], pressures[row] = outlet_flow(designs[row].at_once * sprinkler.flow_l_s, rules), sprinkler.head_m
    for infiltration, row in {rates[row]: row for row in reversed(kits)}.items():
        check_spacing(zone, kits[row].spacing, infiltration, sites[row].shape)
    plots = plots.assign(q_ls=flows, work_m=pressures)

    records = []
    for row, size in zip(kits, chosen_sizes(zone, plots, list(options.values()), list(sites.values())), strict=True):
        record = partial(_recorded, Designed(sites[row], peaks[row], kits[row], designs[row], size))
        records.append(memory.recall_checked(("record", inputs[row], options[row].index(size)), record))
        needs[row] = size.need_m
    designed, rows, lines = map(list, zip(*records, strict=True))
    check_sets(zone, designed)
    layers = {
        "plots": plots.assign(need_m=needs),
        "plot_sprinklers": pd.DataFrame(rows),
        "field_lines": field_lines(zone, [group for groups in lines for group in groups]),
    }
    bought = equipment(zone, designed)
    figures = sprinkler_figures(zone, designed, bought)
    return Part(layers, {"sprinklers": figures}, bought if rules.bill_field_equipment else [])


def _designed(
    zone: Zone, sites: dict[int, PlotSite], kit_for: dict[int, partial[Kit]], rows: list[int]
) -> Iterator[tuple[Kit, PlotDesign, list[MainSize]]]:
    rules = zone.rules

    def with_system(system: str, rows: list[int]) -> dict[int, tuple[Kit, PlotDesign]]:
        kits = [kit_for[row](system) for row in rows]
        designs = design_plots([sites[row] for row in rows], kits, rules)
        return dict(zip(rows, zip(kits, designs, strict=True), strict=True))

    batch = np.cumsum([sites[row].shape.area for row in rows]) // BATCH_M2
    for number in np.unique(batch):
        zone.log.progress(0.9 * number / (batch[-1] + 1))
        found = with_system(rules.sprinkler_system, np.array(rows)[batch == number].tolist())
        found |= with_system(SOLID_SET, [row for row, (_, design) in found.items() if design.is_fiddly])
        for kit, design in found.values():
            yield kit, design, main_sizes(design.duty, kit.mains, rules)


def _recorded(plot: Designed, zone: Zone) -> tuple[Designed, dict[str, object], list[Lines]]:
    check_plot(zone, plot)
    return plot, design_row(zone, plot), lines_of(plot)


def _kits(zone: Zone, stock: Stock, plots: gpd.GeoDataFrame) -> dict[int, partial[Kit]]:
    """By the row of each served plot: what gives its kit for a system."""
    rates = plots.loc[plots["served"], "infil_mm_h"].unique()
    spacings, peaks, kits = {rate: choose_spacing(stock.spacings, rate) for rate in rates}, peak_flows(plots), {}
    for row, plot in enumerate(plots[["served", "plot_id", "infil_mm_h", "doses", "geometry"]].itertuples()):
        if plot.served:
            spacing = spacings[plot.infil_mm_h]
            SPRINKLERS_IN_A_PLOT.check(plot.geometry.area / spacing.cell_m2, plot.plot_id)
            kits[row] = partial(kit_of, stock, spacing, plot.doses, peaks[row], zone.rules)
    return kits
