"""Designed plots on the map. Only some laterals are drawn, which keeps the layers light."""

import math
from collections.abc import Iterator
from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely

from ...hydraulics.emitters import L_H_PER_L_S
from ...model.context import Zone
from ...site.plots.shapes import as_one, polygons_of
from ..piped.pipes import Pipe
from .records import Designed

Row = dict[str, object]
DRAWN_EVERY_M = 18.0
_TIDY_M = 0.1


def features_of(zone: Zone, plot: Designed) -> dict[str, list[Row]]:
    """By layer."""
    layers = {"field_lines": _lines(plot), "field_points": _points(plot), "drip_blocks": _blocks(plot)}
    return {name: [{"plot_id": plot.name, "zone": zone.name} | row for row in rows] for name, rows in layers.items()}


def drip_layers(zone: Zone, plots: list[dict[str, list[Row]]]) -> dict[str, gpd.GeoDataFrame]:
    """From the features of each plot."""
    frames = {
        name: gpd.GeoDataFrame([row for plot in plots for row in plot[name]], crs=zone.site.crs) for name in plots[0]
    }
    frames["field_lines"]["length_m"] = frames["field_lines"].length
    frames["drip_blocks"]["area_m2"] = frames["drip_blocks"].area
    return frames


def _line(kind: str, pipe: Pipe, flow_l_s: float, geometry: shapely.LineString) -> Row:
    return {"kind": kind, "q_ls": flow_l_s, "material": pipe.material, "dn_mm": pipe.dn_mm, "geometry": geometry}


def _lines(plot: Designed) -> Iterator[Row]:
    design = plot.design
    for line, link in zip(*design.main.branches(), strict=True):
        yield _line("field main", plot.size.pipe, design.duty.flow_l_s[link], line)
    yield from _manifolds(plot)
    yield from _laterals(plot)


def _manifolds(plot: Designed) -> Iterator[Row]:
    """A line for each size of each arm, in the direction of flow."""
    blocks, solution = plot.design.network.blocks, plot.design.solution
    manifolds = solution.manifolds
    for block, (start, valve, end) in enumerate(zip(blocks.starts, manifolds.valve, blocks.ends, strict=True)):
        for taps in (np.arange(valve, start - 1, -1), np.arange(valve, end)):
            links = np.maximum(taps[:-1], taps[1:])
            cuts = [*np.flatnonzero(np.diff(manifolds.size[links], prepend=-1)).tolist(), len(links)]
            for first, last in pairwise(cuts):
                line = shapely.simplify(shapely.linestrings(blocks.tap_xy[taps[first : last + 1]]), _TIDY_M)
                pipe, flow = manifolds.pipes[manifolds.size[links[first]]], solution.piece_link_l_s[links[first]]
                yield _line("manifold", pipe, flow, line) | {"block_id": plot.block_id(block)}


def _laterals(plot: Designed) -> Iterator[Row]:
    """The middle one of every few rows, on each side of the manifold."""
    network, solution = plot.design.network, plot.design.solution
    blocks, pattern, every = network.blocks, network.pattern, math.ceil(DRAWN_EVERY_M / network.pattern.row_m - 1e-9)
    drawn, counts = [], []
    for start, end in zip(blocks.starts, blocks.ends, strict=True):
        for side in (0, 1):
            laterals = 2 * np.arange(start, end) + side
            laterals = laterals[network.length_m[laterals] > 0]
            for first in range(0, len(laterals), every):
                group = laterals[first : first + every]
                drawn.append(group[len(group) // 2])
                counts.append(len(group) * pattern.per_row)
    chosen = np.array(drawn, dtype=int)
    ends = np.stack([blocks.tap_xy[chosen // 2], network.along(chosen, network.length_m[chosen])], axis=1)
    in_block = blocks.block[chosen // 2]
    flows = network.counts[chosen] * solution.emitter_l_h[1, in_block] / L_H_PER_L_S
    for line, flow, block, count in zip(shapely.linestrings(ends), flows, in_block, counts, strict=True):
        yield _line("lateral", network.hose, flow, line) | {"block_id": plot.block_id(block), "stands_for": count}


def _points(plot: Designed) -> Iterator[Row]:
    design, taps = plot.design, plot.design.network.blocks.tap_xy
    yield {"kind": "filter", "q_ls": design.shift_l_s.max(), "geometry": shapely.Point(design.filter_xy)}
    for block, piece in enumerate(design.solution.manifolds.valve):
        flow, place = design.solution.flow_l_s[block], shapely.Point(taps[piece])
        yield {"kind": "block valve", "block_id": plot.block_id(block), "q_ls": flow, "geometry": place}
    for block, piece in plot.flush_pieces:
        yield {"kind": "flush valve", "block_id": plot.block_id(block), "geometry": shapely.Point(taps[piece])}


def _blocks(plot: Designed) -> Iterator[Row]:
    network, solution = plot.design.network, plot.design.solution
    uniformity, variation = solution.uniformity_pct(network.pattern.per_plant), solution.variation
    valve_z = network.tap_z[solution.manifolds.valve]
    for block, (emitter, outline) in enumerate(
        zip(solution.emitters, network.blocks.outlines(network.site.shape), strict=True)
    ):
        yield {
            "block_id": plot.block_id(block),
            "kind": "compensating block" if emitter.compensates else "block",
            "shift": network.blocks.shift[block] + 1,
            "q_ls": solution.flow_l_s[block],
            "emitter": emitter.name,
            "emitters": network.block_emitters[block],
            "compensate": emitter.compensates,
            "emit_l_h": emitter.flow_l_h,
            "emit_m": emitter.head_m,
            "emit_x": emitter.exponent,
            "emit_cv": emitter.cv,
            "valve_z_m": valve_z[block],
            "valve_m": solution.level_m[block] - valve_z[block],
            **dict(zip(("p_min_m", "p_max_m"), solution.pressure_m[:, block], strict=True)),
            **dict(zip(("q_min_l_h", "q_mean_l_h", "q_max_l_h"), solution.emitter_l_h[:, block], strict=True)),
            "vary_pct": 100 * variation[block],
            "eu_pct": uniformity[block],
            "geometry": as_one(polygons_of(outline)),
        }
