"""Least-squares design planes within limits of slope and level (the plane method of FAO-45).

Every function works on many benches at once: `bench` tells the bench of each surveyed point.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints, sum_by

_SWEEPS = 6


@dataclass(frozen=True)
class Grades:
    """The slopes that a method allows: falling along the run, and either way across it."""

    least_fall: float
    most_fall: float
    most_cross: float


@dataclass(frozen=True)
class Survey:
    """Points in a frame of `along` the run and `across` it. Those on a plot's edge stand for no area."""

    along: Floats
    across: Floats
    z: Floats
    area_m2: Floats

    def __getitem__(self, chosen: Flags | Ints) -> "Survey":
        return Survey(self.along[chosen], self.across[chosen], self.z[chosen], self.area_m2[chosen])


class Grouping:
    """Points in `count` groups. Neighbours are mostly in the same one, so they are taken a stretch at a time."""

    def __init__(self, group: Ints, count: int) -> None:
        ends = np.concatenate([[0], (group[1:] != group[:-1]).nonzero()[0] + 1, [len(group)]])
        self.count, self._firsts, self._lengths = count, ends[:-1], ends[1:] - ends[:-1]
        self._group = group[self._firsts]

    def total(self, values: Floats) -> Floats:
        return sum_by(self._group, np.add.reduceat(values, self._firsts), self.count)

    def greatest(self, values: Floats) -> Floats:
        greatest = np.full(self.count, -np.inf)
        np.maximum.at(greatest, self._group, np.maximum.reduceat(values, self._firsts))
        return greatest

    def at_points(self, by_group: Floats) -> Floats:
        return by_group[self._group].repeat(self._lengths)


class Planes(NamedTuple):
    """z = `level_m` + `rise_along` x along + `rise_across` x across. `top_m` is its highest corner."""

    level_m: Floats
    rise_along: Floats
    rise_across: Floats
    top_m: Floats

    def cut_m(self, survey: Survey, bench: Grouping) -> Floats:
        """At each point; fill is negative."""
        level, rise_along, rise_across = map(bench.at_points, (self.level_m, self.rise_along, self.rise_across))
        return np.asarray(survey.z - (level + rise_along * survey.along + rise_across * survey.across))


def fit_planes(
    survey: Survey, bench: Grouping, boxes: Floats, grades: Grades, may_reverse: Flags, ceiling_m: Floats
) -> Planes:
    """Cut balances fill on each bench, but for one that must be lowered to stay under its ceiling.

    `boxes` are rows of the least and greatest `along`, then `across`. Water runs towards greater `along`, or on a
    bench that `may_reverse` the way that its ground falls.
    """
    count, weight = len(boxes), survey.area_m2 + 1e-9
    total = bench.total(weight) + 1e-12

    def mean(weighted: Floats) -> Floats:
        return np.asarray(bench.total(weighted) / total)

    places = (survey.along, survey.across, survey.z)
    middle = [mean(weight * values) for values in places]
    u, v, z = (values - bench.at_points(centre) for values, centre in zip(places, middle, strict=True))
    by_u, by_v = weight * u, weight * v
    moments = np.array([mean(by_u * u) + 1e-3, mean(by_u * v), mean(by_v * v) + 1e-3, mean(by_u * z), mean(by_v * z)])
    _, uv, vv, uz, vz = moments
    backwards = may_reverse & ((uz * vv - vz * uv) > 0)
    along = np.where(backwards, [[grades.least_fall], [grades.most_fall]], [[-grades.most_fall], [-grades.least_fall]])
    across = np.outer([-1, 1], np.full(count, grades.most_cross))
    rise_along, rise_across = _rises(moments, along, across)

    # A plane that is too high is fitted again, through its highest corner held at the ceiling.
    corner_u = np.where(backwards, boxes[:, 1], boxes[:, 0])
    corner_v = np.where(rise_across > 0, boxes[:, 3], boxes[:, 2])
    du, dv = middle[0] - corner_u, middle[1] - corner_v
    top = middle[2] - rise_along * du - rise_across * dv
    if (over := top > ceiling_m).any():
        dz = np.where(over, middle[2] - ceiling_m, 0)
        one_way = np.where(rise_across > 0, across.clip(min=0), across.clip(max=0))
        held = _rises(moments + np.array([du * du, du * dv, dv * dv, du * dz, dv * dz]), along, one_way)
        rise_along = np.where(over, held[0], rise_along)
        rise_across = np.where(over, held[1], rise_across)
        top = np.minimum(top, ceiling_m)
    return Planes(top - rise_along * corner_u - rise_across * corner_v, rise_along, rise_across, top)


def _rises(moments: Floats, along: Floats, across: Floats) -> tuple[Floats, Floats]:
    """The two slopes of least squares within their bounds, by turns from the unbounded pair."""
    uu, uv, vv, uz, vz = moments
    (least_along, most_along), (least_across, most_across) = along, across
    rise_across = np.minimum(np.maximum((vz * uu - uz * uv) / (uu * vv - uv * uv), least_across), most_across)
    for _ in range(_SWEEPS):
        rise_along = np.minimum(np.maximum((uz - uv * rise_across) / uu, least_along), most_along)
        rise_across = np.minimum(np.maximum((vz - uv * rise_along) / vv, least_across), most_across)
    return rise_along, rise_across


def raised_to_balance(planes: Planes, surplus_m3: Floats, area_m2: Floats, plot: Ints, ceiling_m: Floats) -> Planes:
    """Spreads each plot's spare earth evenly over those of its benches that have room under the ceiling."""
    spare, room = np.bincount(plot, surplus_m3).clip(min=0), (ceiling_m - planes.top_m).clip(min=0)
    low, high = np.zeros(len(spare)), np.zeros(len(spare))
    np.maximum.at(high, plot, np.where(np.isfinite(room), room, 10.0))
    for _ in range(30):
        depth = (low + high) / 2
        enough = np.bincount(plot, area_m2 * np.minimum(depth[plot], room)) >= spare
        low, high = np.where(enough, low, depth), np.where(enough, depth, high)
    lift = np.minimum(low[plot], room)
    return Planes(planes.level_m + lift, planes.rise_along, planes.rise_across, planes.top_m + lift)
