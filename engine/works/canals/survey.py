"""What the ground allows along straight lines, for many lines at once."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.errors import InputError
from ...core.language import tell
from ...model.context import Zone
from .conduits import end_loss, gate_price, pipe_gradient, pipe_price, widest_bore
from .earthworks import works_at
from .sections import CanalSections

SAMPLE_M = 5.0
_SAMPLES_AT_ONCE = 50_000
HEIGHT_STEP_M = 0.1
# Routes keep this far inside the fill and cut limits, which leaves room for bends and for standard slopes.
_SPARE_M = 0.1
_RAISED_SHARE, _RAISED_M = 0.6, 1.0


@dataclass(frozen=True)
class Terms:
    """The limits and prices by which routes are compared. They are those of a canal of one stream."""

    slope: float
    fill_m: float
    cut_m: float
    source_m: float
    pipe_gradient: float
    pipe_entry_m: float
    metre: float
    height_extra: list[float]  # by height above the cut limit, in steps of HEIGHT_STEP_M
    fall: float
    free_slope: float
    pipe_metre: float
    pipe_ends: float

    @classmethod
    def of(cls, zone: Zone, channels: CanalSections) -> "Terms":
        rules = zone.rules
        if rules.max_fill_m < rules.command_m + 2 * _SPARE_M:
            raise InputError(
                tell(
                    "Zone '{zone}': the water must stand {command_m:g} m above the ground at a turnout, "
                    "which max_fill_m leaves no room for. Raise it to {least:g} m, or lower command_m.",
                    zone=zone.name,
                    command_m=rules.command_m,
                    least=rules.command_m + 2 * _SPARE_M,
                ),
                key="max_fill_m",
            )
        flow, slope = rules.stream_l_s / 1000, channels.least_slope()
        heights = np.arange(-rules.max_cut_m, rules.max_fill_m + 1, HEIGHT_STEP_M) + _SPARE_M
        kinds = [channels.offered(rank, rules.stream_l_s)[0] for rank in ("tertiary", "secondary")]
        prices = np.mean([works_at(one, one.depth(one.least_slope), heights, rules).price(rules) for one in kinds], 0)
        # An earth canal at its best height is all but free, yet the land that it spoils is not.
        metre = max(float(prices.min()), _RAISED_SHARE * float(np.interp(_RAISED_M, heights, prices)), 1.0)
        bore = widest_bore(flow, rules)
        return cls(
            slope=slope,
            fill_m=max(rules.max_fill_m - rules.offtake_loss_m - _SPARE_M, rules.command_m + _SPARE_M),
            cut_m=rules.max_cut_m - _SPARE_M,
            source_m=zone.source.level_m - rules.offtake_loss_m - 0.02,
            pipe_gradient=max(pipe_gradient(flow, bore, rules), slope),
            pipe_entry_m=end_loss(flow, bore) + 0.04,
            metre=metre,
            height_extra=(prices - prices.min()).tolist(),
            fall=rules.drop_price_m + rules.drop_price / rules.max_drop_m,
            free_slope=min(one.most_slope for one in kinds),
            pipe_metre=max(rules.siphon_weight * pipe_price(bore, rules), 2 * metre),
            pipe_ends=2 * rules.siphon_weight * gate_price(rules.stream_l_s, rules),
        )


@dataclass(frozen=True)
class Survey:
    """Of lines along which water would run from start to end, falling at the least slope or faster."""

    length: Floats
    floor: Floats  # the lowest level at the start that keeps within the cut limit
    ceiling: Floats  # the highest level at the end that keeps within the fill limit
    open: Flags  # false where a hollow lies so far below a later rise that only a pipe can pass both
    mean_ground: Floats

    @classmethod
    def of(cls, starts: Floats, ends: Floats, zone: Zone, terms: Terms, *, and_back: bool = False) -> "Survey":
        """With `and_back`, the same lines follow again, from end to start."""
        length, ways = np.hypot(*(ends - starts).T), 2 if and_back else 1
        floor, ceiling, clearance, mean = np.full((4, ways, len(length)), np.nan)
        counts = 2 ** np.ceil(np.log2(np.maximum(length / SAMPLE_M, 2))).astype(int) + 1
        for count in np.unique(counts):
            alike, share = np.flatnonzero(counts == count), np.linspace(0, 1, count)[:, None]
            for rows in np.array_split(alike, len(alike) * count // _SAMPLES_AT_ONCE + 1):
                # A row for each share of the way, and a column for each line.
                ground = zone.ground.at(starts[rows] + share[:, None] * (ends[rows] - starts[rows])).reshape(count, -1)
                fall, mean[:, rows] = terms.slope * length[rows], ground.mean(axis=0)
                for way, met in enumerate((ground, ground[::-1])[:ways]):
                    tilted = met + fall * share
                    floor[way, rows] = tilted.max(axis=0) - terms.cut_m
                    ceiling[way, rows] = tilted.min(axis=0) + terms.fill_m - fall
                    clearance[way, rows] = (np.minimum.accumulate(tilted) - tilted).min(axis=0)
        passable = clearance >= -terms.fill_m - terms.cut_m
        return cls(np.tile(length, ways), floor.ravel(), ceiling.ravel(), passable.ravel(), mean.ravel())
