"""Steady flow in a prismatic open channel. Flows are in m³/s, lengths in metres, slopes in m/m."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from .friction import GRAVITY

Shape = Literal["trapezoid", "rectangle", "parabola"]
WEIR_COEFFICIENT = (2 / 3) ** 1.5 * GRAVITY**0.5  # critical flow over a broad crest
SIDE_WEIR_SHARE = 0.85  # our assumption: what a crest along the bank passes, of one across the flow


@dataclass(frozen=True)
class Section:
    """Sides slope `side_z` horizontal to 1 vertical. A parabola is x² = c y."""

    shape: Shape
    manning_n: float
    bed_m: float = 0.0
    side_z: float = 0.0
    parabola_c_m: float = 0.0

    def top_width(self, depth: ArrayLike) -> Floats:
        if self.shape == "parabola":
            return np.asarray(2 * np.sqrt(self.parabola_c_m * np.asarray(depth)))
        return np.asarray(self.bed_m + 2 * self.side_z * np.asarray(depth))

    def area(self, depth: ArrayLike) -> Floats:
        if self.shape == "parabola":
            return np.asarray(2 / 3 * self.top_width(depth) * np.asarray(depth))
        return np.asarray((self.bed_m + self.side_z * np.asarray(depth)) * depth)

    def wetted_perimeter(self, depth: ArrayLike) -> Floats:
        if self.shape == "parabola":
            edge_slope = 2 * np.sqrt(np.asarray(depth) / self.parabola_c_m)
            return np.asarray(self.parabola_c_m / 2 * (edge_slope * np.hypot(1, edge_slope) + np.arcsinh(edge_slope)))
        return np.asarray(self.bed_m + 2 * np.hypot(1, self.side_z) * np.asarray(depth))

    def conveyance(self, depth: ArrayLike) -> Floats:
        """Manning's flow on a slope of 1."""
        return np.asarray(self.area(depth) ** (5 / 3) / self.wetted_perimeter(depth) ** (2 / 3) / self.manning_n)


@lru_cache(maxsize=4096)
def normal_depth(section: Section, flow: float, slope: float) -> float:
    """The depth of uniform flow, by Manning."""
    return _depth_where(section.conveyance, flow / slope**0.5)


@lru_cache(maxsize=1024)
def critical_depth(section: Section, flow: float) -> float:
    return depth_at_froude(section, flow, 1.0)


def depth_at_froude(section: Section, flow: float, froude_number: float) -> float:
    return _depth_where(lambda depth: 1 / froude(section, flow, depth), 1 / froude_number)


def depth_at_velocity(section: Section, flow: float, velocity: float) -> float:
    return _depth_where(section.area, flow / velocity)


def froude(section: Section, flow: float, depth: ArrayLike) -> Floats:
    area = section.area(depth)
    return np.asarray(flow / area / np.sqrt(GRAVITY * area / section.top_width(depth)))


def friction_slope(section: Section, flow: float, depth: ArrayLike) -> Floats:
    """The slope on which `depth` would be the normal depth."""
    return np.asarray((flow / section.conveyance(depth)) ** 2)


def backwater_curve(section: Section, flow: float, slope: float, control_depth: float) -> tuple[Floats, Floats]:
    """Distances upstream of a control on a mild slope, and the depths there, until the flow is all but uniform.

    The equation of gradually varied flow is integrated over depth, in steps that shrink towards the normal depth.
    """
    normal = normal_depth(section, flow, slope)
    start = max(control_depth, critical_depth(section, flow))
    if abs(start - normal) < 1e-6:
        return np.zeros(1), np.array([normal])
    depths = normal + (start - normal) * np.geomspace(1, 1e-3, 200)
    middle = (depths[1:] + depths[:-1]) / 2
    run_per_rise = (1 - froude(section, flow, middle) ** 2) / (slope - friction_slope(section, flow, middle))
    return np.r_[0, np.cumsum(-np.diff(depths) * run_per_rise)], depths


def weir_head(flow: float, crest_length: float) -> float:
    """The water's height over a broad crest that flows free."""
    return float((flow / (WEIR_COEFFICIENT * crest_length)) ** (2 / 3))


class StraightDrop(NamedTuple):
    """Where the jet lands, and the depths before and after the jump that follows it."""

    throw_m: float
    y1_m: float
    y2_m: float

    @property
    def basin_m(self) -> float:
        """The jump is taken to be 6.9 times as long as it is high."""
        return self.throw_m + 6.9 * max(self.y2_m - self.y1_m, 0)


def straight_drop(flow_per_m: float, height: float) -> StraightDrop:
    """By Rand's drop number, q² / (g h³). `height` is from the sill down to the basin's floor."""
    number = flow_per_m**2 / (GRAVITY * height**3)
    return StraightDrop(4.30 * height * number**0.27, 0.54 * height * number**0.425, 1.66 * height * number**0.27)


def _depth_where(rising: Callable[[float], Floats], target: float) -> float:
    deep = 1.0
    while rising(deep) < target:
        deep *= 4
    return float(scipy.optimize.brentq(lambda depth: rising(depth) - target, 1e-9, deep, xtol=1e-9))
