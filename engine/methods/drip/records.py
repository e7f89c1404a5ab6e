"""Designed plots as tables, figures and quantities."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ...core.language import later
from ...files.catalogues.emitters import Emitter
from ...model.context import Quantity, Zone, priced
from ...model.doses import Doses
from ...model.figures.drip import DripFigures
from ...model.methods import DRIP
from ..piped.main_size import MainSize
from ..piped.pipes import Pipe
from .pattern import Planting
from .plot import PlotDesign

# A filter stops what is larger than this share of the emitters' narrowest passage.
FILTER_SHARE = 0.1


@dataclass(frozen=True)
class Designed:
    planting: Planting
    doses: Doses
    peak_l_s: float
    design: PlotDesign
    size: MainSize

    @property
    def name(self) -> str:
        return self.design.network.site.name

    def block_id(self, block: int) -> str:
        return f"{self.name}.{block + 1}"

    @property
    def lateral_m(self) -> float:
        return float(self.design.network.pattern.per_row * self.design.network.length_m.sum())

    @property
    def flush_pieces(self) -> list[tuple[int, int]]:
        """The block and the piece at the end of each arm of a manifold."""
        blocks, valves = self.design.network.blocks, self.design.solution.manifolds.valve
        ends = zip(blocks.starts.tolist(), (blocks.ends - 1).tolist(), strict=True)
        return [(block, end) for block, pair in enumerate(ends) for end in pair if end != valves[block]]


def design_row(zone: Zone, plot: Designed) -> dict[str, object]:
    design, size, rules = plot.design, plot.size, zone.rules
    network, solution, pattern = design.network, design.solution, design.network.pattern
    dose = min(plot.doses, key=lambda one: one.interval_days)
    # Less wetted ground holds less water, so the doses shrink and come more often.
    held = min(pattern.wetted_pct / plot.planting.wetted_pct, 1)
    east, north = network.blocks.frame.axes[1]
    flush_l_h, flush_m, _ = design.flushing
    return {
        "plot_id": plot.name,
        "zone": zone.name,
        "emitter": "; ".join(dict.fromkeys(one.name for one in solution.emitters)),
        "emit_kind": pattern.emitter.kind,
        "emit_gap_m": pattern.spacing_m,
        "row_m": pattern.row_m,
        "per_row": pattern.per_row,
        "per_plant": pattern.per_plant,
        "row_deg": round(float(np.degrees(np.arctan2(east, north))), 6) % 180,
        "wetted_m": pattern.wetted_m,
        "wetted_pct": pattern.wetted_pct,
        "rate_mm_h": pattern.rate_mm_h,
        "emitters": network.block_emitters.sum(),
        "blocks": len(network.blocks),
        "comp_block": sum(one.compensates for one in solution.emitters),
        "n_shifts": len(design.shift_l_s),
        "all_q_ls": solution.flow_l_s.sum(),
        "daily_h": DRIP.hours_a_day(rules) * plot.peak_l_s / solution.flow_l_s.sum(),
        "gross_mm": held * dose.gross_mm,
        "interval_d": held * dose.interval_days,
        "vary_pct": 100 * solution.variation.max(),
        "eu_pct": solution.uniformity_pct(pattern.per_plant).min(),
        "lat_dn_mm": network.hose.dn_mm,
        "lat_di_mm": network.hose.di_mm,
        "lat_len_m": network.length_m.max(),
        "laterals_m": plot.lateral_m,
        "flush_l_h": flush_l_h,
        "flush_m": flush_m,
        "filter_um": 1000 * FILTER_SHARE * min(one.passage_mm for one in solution.emitters),
        "main_mat": size.pipe.material,
        "main_dn_mm": size.pipe.dn_mm,
        "main_di_mm": size.pipe.di_mm,
        "main_len_m": design.main.length_m.sum(),
        "block_id": plot.block_id(size.worst),
        "main_hf_m": size.loss_m,
        "extra_m": round(size.need_m - design.duty.level_m[size.worst] - size.loss_m - rules.hydrant_loss_m, 6),
    }


def drip_figures(plots: list[Designed], bought: list[Quantity]) -> DripFigures:
    solutions = [(plot.design.solution, plot.design.network.pattern.per_plant) for plot in plots]

    def amount(item: str) -> float:
        return sum(row.quantity for row in bought if row.item == item)

    return {
        "area_ha": sum(plot.design.network.site.shape.area for plot in plots) / 1e4,
        "blocks": sum(len(solution.emitters) for solution, _ in solutions),
        "compensating_blocks": sum(one.compensates for solution, _ in solutions for one in solution.emitters),
        "emitters": int(amount("emitter")),
        "lateral_m": amount("drip lateral"),
        "manifold_m": amount("manifold"),
        "field_main_m": amount("field main"),
        "least_uniformity_pct": min(solution.uniformity_pct(per_plant).min() for solution, per_plant in solutions),
        "greatest_variation_pct": 100 * max(solution.variation.max() for solution, _ in solutions),
        "equipment_cost": sum(row.quantity * row.price for row in bought),
    }


def equipment(zone: Zone, plots: list[Designed]) -> list[Quantity]:
    rules, group = zone.rules, "field equipment"
    mains, manifolds, hoses = (defaultdict[Pipe, float](float) for _ in range(3))
    emitters = Counter[Emitter]()
    for plot in plots:
        network, solution = plot.design.network, plot.design.solution
        mains[plot.size.pipe] += plot.design.main.length_m.sum()
        hoses[network.hose] += plot.lateral_m
        for size, length in enumerate(np.bincount(solution.manifolds.size, network.blocks.link_m)):
            manifolds[solution.manifolds.pipes[size]] += length
        for emitter, count in zip(solution.emitters, network.block_emitters.tolist(), strict=True):
            emitters[emitter] += count
    rows = [
        Quantity(group, item, pipe.label, "m", float(lengths[pipe]), pipe.price_m, pipe.indicative)
        for item, lengths in (
            (later("field main"), mains),
            (later("manifold"), manifolds),
            (later("drip lateral"), hoses),
        )
        for pipe in sorted(lengths, key=lambda pipe: pipe.di_mm)
    ]
    rows += [
        Quantity(group, "emitter", one.name, "each", count, one.price, rules.emitter_table is None or not one.price)
        for one, count in emitters.items()
    ]
    filtered_m3_h = 3.6 * sum(plot.design.shift_l_s.max() for plot in plots)
    rows += [
        priced(group, "filter", "m³/h", filtered_m3_h, "filter_price_m3_h", rules),
        priced(
            group,
            "block valve",
            "each",
            sum(len(plot.design.network.blocks) for plot in plots),
            "block_valve_price",
            rules,
        ),
        priced(group, "flush valve", "each", sum(len(plot.flush_pieces) for plot in plots), "flush_valve_price", rules),
    ]
    return [row for row in rows if row.quantity]
