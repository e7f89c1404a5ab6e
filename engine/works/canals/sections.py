"""The cross-sections that can carry a flow, and the slopes on which each may be laid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.language import tell
from ...hydraulics.open_channel import Section, depth_at_froude, depth_at_velocity, friction_slope, normal_depth
from ...model.catalogues import Canalette
from ...model.context import Zone
from ...model.rules import Rules
from .locks import SECTION_LOCKS, Locks

# Near 1 the surface is wavy, so the design stays a little short of it even on the smoother lining.
MOST_FROUDE = 0.95
# The bed is this many times Q^0.4 wide, which keeps it between one and two depths on the least slope.
_BED_FACTORS = {"lined": 1.0, "earth": 1.5, "rectangle": 1.6}
_CREST_FLOWS, _CREST_WIDTHS = (0.2, 0.65, 1.15, 1.65, 2.15), (0.6, 0.7, 0.8, 0.9, 1.0)
_FREEBOARD_FLOWS, _FREEBOARDS, _LINED_SHARE = (0.12, 8.0), (0.38, 0.80), 0.16 / 0.38
_THICKER_ABOVE_M3_S, _WALL_M = 10.0, 0.15


@dataclass(frozen=True)
class CanalSection:
    """A section as it is built for one flow, in m³/s. Between its two slopes it breaks no rule."""

    kind: str
    section: Section
    flow: float
    least_slope: float
    most_slope: float
    canalette: Canalette | None = None

    @property
    def size(self) -> str:
        return self.canalette.type if self.canalette else f"{self.section.bed_m:.2f} m"

    def depth(self, slope: float) -> float:
        return normal_depth(self.section, self.flow, slope)

    def freeboard(self, depth: float) -> float:
        return self.canalette.height_m - depth if self.canalette else bank_freeboard(self.flow)

    def lined_freeboard(self, depth: float) -> float:
        """How far the concrete rises above the water."""
        return self.freeboard(depth) * {"lined": _LINED_SHARE, "earth": 0}.get(self.kind, 1)

    def lining_m(self, rules: Rules) -> float:
        thickness = rules.lining_m * (4 / 3 if self.flow > _THICKER_ABOVE_M3_S else 1)
        return {"lined": thickness, "rectangle": max(thickness, _WALL_M)}.get(self.kind, 0.0)


def bank_freeboard(flow: float) -> float:
    """Linear in the logarithm of the flow through the two known values, and never less than the first."""
    share = math.log(flow / _FREEBOARD_FLOWS[0]) / math.log(_FREEBOARD_FLOWS[1] / _FREEBOARD_FLOWS[0])
    return round(_FREEBOARDS[0] + max(share, 0) * (_FREEBOARDS[1] - _FREEBOARDS[0]), 2)


def bank_crest(flow: float) -> float:
    if flow > _CREST_FLOWS[-1]:
        return round(_CREST_WIDTHS[-1] * (flow / _CREST_FLOWS[-1]) ** 0.4, 1)
    return _CREST_WIDTHS[int(np.searchsorted(_CREST_FLOWS, flow))]


def most_velocity(kind: str, rules: Rules) -> float:
    return rules.max_earth_speed_m_s if kind == "earth" else rules.max_lined_speed_m_s


def suited(channels: tuple[CanalSection, ...], slope: float) -> CanalSection:
    """The first that may be laid on a slope, or else the one that comes nearest to it."""
    return min(channels, key=lambda one: max(one.least_slope / slope, slope / one.most_slope, 1 + 1e-9))


class CanalSections:
    """The candidate sections of a zone."""

    def __init__(self, rules: Rules, canalettes: Sequence[Canalette]) -> None:
        self.rules = rules
        self.canalettes = canalettes
        self._known: dict[tuple[object, ...], tuple[CanalSection, ...]] = {}
        self.price_tables: dict[tuple[object, ...], Floats] = {}

    def offered(self, rank: str, q_ls: float, locks: Locks | None = None) -> tuple[CanalSection, ...]:
        """In order of preference."""
        locks = locks or Locks()
        locked = [(name, value) for name, value in locks.items() if name in SECTION_LOCKS]
        key = (rank == "tertiary", q_ls, *locked)
        if key not in self._known:
            kind = self.rules.tertiary_kind if rank == "tertiary" else self.rules.main_canal_kind
            self._known[key] = self._locked(kind, q_ls / 1000, locks) if locked else self._free(kind, q_ls / 1000)
        return self._known[key]

    def least_slope(self) -> float:
        """The slope on which a canal of any rank can carry a single stream."""
        candidates = (self.offered(rank, self.rules.stream_l_s) for rank in ("tertiary", "secondary"))
        return max(min(channel.least_slope for channel in offer) for offer in candidates)

    def _free(self, kind: str, flow: float) -> tuple[CanalSection, ...]:
        channels = self._usable(kind, flow) or self._usable("lined", flow)
        if not channels:
            raise InputError(
                tell(
                    "No canal can carry {flow:g} L/s between the least and the greatest velocity and stay "
                    "subcritical on a slope of min_canal_slope or more. Lower min_canal_slope or "
                    "min_canal_speed_m_s.",
                    flow=1000 * flow,
                ),
                key="min_canal_slope",
            )
        if kind in ("lined", "rectangle") and self.rules.tertiary_kind == "canalette":
            # A small flow silts a wide section on a slope that a canalette can still use.
            channels += [one for one in self._usable("canalette", flow) if one.least_slope < channels[0].least_slope]
        return tuple(channels)

    def _usable(self, kind: str, flow: float) -> list[CanalSection]:
        return [channel for channel in self._built_as(kind, flow) if channel.least_slope <= channel.most_slope]

    def _built_as(self, kind: str, flow: float) -> list[CanalSection]:
        rules = self.rules
        if kind == "canalette":
            return [
                self._channel(kind, Section("parabola", size.manning_n, parabola_c_m=size.parabola_c_m), flow, size)
                for size in self.canalettes
            ]
        bed = max(rules.min_bed_width_m, math.ceil(10 * _BED_FACTORS[kind] * flow**0.4) / 10)
        if kind == "rectangle":
            return [self._channel(kind, Section("rectangle", rules.lined_manning_n, bed), flow)]
        roughness = rules.earth_manning_n if kind == "earth" else rules.lined_manning_n
        return [self._channel(kind, Section("trapezoid", roughness, bed, rules.canal_side_z), flow)]

    def _locked(self, kind: str, flow: float, locks: Locks) -> tuple[CanalSection, ...]:
        """What is not locked is chosen as usual."""
        shape = locks.get("section") or ("parabola" if "parab_c_m" in locks else None)
        if shape == "trapezoid" or (not shape and ("side_z" in locks or ("bed_w_m" in locks and kind == "canalette"))):
            usual = self.rules.earth_manning_n if kind == "earth" else self.rules.lined_manning_n
            between = (self.rules.lined_manning_n + self.rules.earth_manning_n) / 2
            kind = "earth" if locks.get("manning_n", usual) > between else "lined"
        else:
            kind = {"parabola": "canalette", "rectangle": "rectangle"}.get(shape or "", kind)
        channels = []
        for usual_one in self._built_as(kind, flow):
            section = usual_one.section
            section = replace(section, manning_n=locks.get("manning_n", section.manning_n))
            if kind == "canalette":
                section = replace(section, parabola_c_m=locks.get("parab_c_m", section.parabola_c_m))
            else:
                side = 0 if kind == "rectangle" else locks.get("side_z", section.side_z)
                section = replace(section, bed_m=locks.get("bed_w_m", section.bed_m), side_z=side)
            misfit = abs(section.parabola_c_m - usual_one.section.parabola_c_m)
            channels.append((misfit, self._channel(kind, section, flow, usual_one.canalette)))
        nearest = [channel for misfit, channel in channels if misfit == min(misfit for misfit, _ in channels)]
        return tuple([one for one in nearest if one.least_slope <= one.most_slope] or nearest[-1:])

    def _channel(self, kind: str, section: Section, flow: float, canalette: Canalette | None = None) -> CanalSection:
        rules = self.rules
        deepest = depth_at_velocity(section, flow, rules.min_canal_speed_m_s)
        if canalette:
            deepest = min(deepest, max(canalette.height_m - rules.canalette_freeboard_m, 0.01))
        least = math.ceil(float(friction_slope(section, flow, deepest)) * 1e5) / 1e5
        smoother = smoother_lining(section, rules)
        most = min(
            float(friction_slope(section, flow, depth_at_velocity(section, flow, most_velocity(kind, rules)))),
            float(friction_slope(smoother, flow, depth_at_froude(smoother, flow, MOST_FROUDE))),
        )
        return CanalSection(kind, section, flow, max(least, rules.min_canal_slope), most, canalette)


def sections_of(zone: Zone) -> CanalSections:
    """Zones with the same rules share their sections, and the work of sizing and pricing them."""
    return _shared_sections(zone.rules, tuple(zone.catalogues.canalettes))


_shared_sections = lru_cache(maxsize=2)(CanalSections)


def smoother_lining(section: Section, rules: Rules) -> Section:
    return replace(section, manning_n=max(section.manning_n - rules.smoother_manning_n, 0.001))
