"""Cuts plots into benches: rows one run long, halved across the run for as long as that pays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import Flags, Floats, Geometries, Ints, sum_by
from ...model.ground import Ground
from ...model.lattice import lattice_points
from ...model.rules import Rules
from .planes import Grades, Grouping, Planes, Survey, fit_planes, raised_to_balance

# In choosing, each metre by which a bench's cut passes the limit counts as this depth of cut over all of it.
_DEEP_CUT_PENALTY = 1.0
# A ditch also takes land, and each short run takes labour at every watering.
_DITCH_WEIGHT = 3.0
# Points often lie on the very line between two benches, where rounding must not choose their side.
_ON_LINE_M = 1e-6


@dataclass(frozen=True)
class PlotSurvey:
    """A plot's ground on a lattice that is square to `axis`, a unit vector. `xy` is counted from `origin`."""

    origin: Floats
    axis: Floats
    xy: Floats
    z: Floats
    area_m2: Floats
    step_m: float


def survey_plots(shapes: Geometries, axes: Floats, ground: Ground, points: int) -> list[PlotSurvey]:
    """At about so many `points` in each, and as closely round its edge."""
    origins, area = shapely.get_coordinates(shapely.centroid(shapes)), shapely.area(shapes)
    frames = np.stack([axes, axes[:, ::-1] * (-1, 1)], axis=1)
    xy, plot = shapely.get_coordinates(shapes, return_index=True)
    corners, firsts = np.einsum("nij,nj->ni", frames[plot], xy - origins[plot]), np.unique(plot, return_index=True)[1]
    low = np.minimum.reduceat(corners, firsts)
    size = np.maximum(np.maximum.reduceat(corners, firsts) - low, 1e-6)
    step = np.sqrt(np.maximum(area, size.prod(axis=1) / 50) / points).clip(min=1)
    apart = size / np.ceil(size / step[:, None])
    starts = origins + np.einsum("ni,nij->nj", low + apart / 2, frames)
    inner, plot_of_inner = lattice_points(shapes, starts, apart[:, :, None] * frames)
    edges = shapely.segmentize(shapely.simplify(shapely.boundary(shapes), 0.5), step)
    edge, plot_of_edge = shapely.get_coordinates(edges, return_index=True)

    xy, plot = np.vstack([inner, edge]), np.r_[plot_of_inner, plot_of_edge]
    z, area_m2 = ground.at(xy), np.r_[(area / np.bincount(plot_of_inner))[plot_of_inner], np.zeros(len(edge))]
    known = np.flatnonzero(np.isfinite(z))
    known = known[np.argsort(plot[known], kind="stable")]
    by_plot = np.split(known, np.searchsorted(plot[known], np.arange(1, len(shapes))))
    return [
        PlotSurvey(origin, axis, xy.take(own, axis=0) - origin, z[own], area_m2[own], step_m)
        for origin, axis, own, step_m in zip(origins, axes, by_plot, step.tolist(), strict=True)
    ]


@dataclass(frozen=True)
class Arrangement:
    """One way to water a plot: in a `direction`, over rows that part at the distances `breaks` from its origin."""

    survey: PlotSurvey
    direction: Floats
    breaks: Floats
    ceiling_m: float = np.inf

    def least_cost(self, rules: Rules) -> float:
        """Of its ditches and banks, were each row one bench as wide as the plot. Its benches will cost no less."""
        survey = self.survey
        along, across = survey.xy @ self.direction, survey.xy @ left_of(self.direction)
        ends = np.concatenate([[along.min() - survey.step_m / 2], self.breaks, [along.max() + survey.step_m / 2]])
        area = sum_by(self.breaks.searchsorted(along), survey.area_m2, len(ends) - 1)
        return float(_lines_cost(area, ends[1:] - ends[:-1], across.max() - across.min() + survey.step_m, rules).sum())


@dataclass(frozen=True)
class Benches:
    """Arrays by bench. `cells` part the whole plane, and are rows of least and greatest `along`, then `across`."""

    arrangement: Ints
    cells: Floats
    planes: Planes
    area_m2: Floats
    cut_m3: Floats
    fill_m3: Floats
    deepest_cut_m: Floats
    cost: Floats  # for choosing: earth, banks, ditches and the penalty on deep cuts


def left_of(direction: Floats) -> Floats:
    return np.array([-direction[1], direction[0]])


def design_benches(arrangements: Sequence[Arrangement], grades: Grades, rules: Rules) -> Benches:
    """The benches of every arrangement, each with cut and fill balanced as far as its ceiling allows."""
    site = _Site(arrangements, grades, rules)
    bench, cells, owner = site.rows()
    fit = site.fitted(site.survey, Grouping(bench, len(cells)), cells, owner)
    open_ = np.ones(len(cells), dtype=bool)
    while len(tried := np.flatnonzero(open_ & site.may_pay_to_halve(fit))):
        bench, fit, open_ = site.halved(bench, fit, tried)
    planes, owner = Planes(*fit.planes.T), fit.owner
    if np.isfinite(site.ceiling_m).any():
        planes = raised_to_balance(planes, fit.cut_m3 - fit.fill_m3, fit.area_m2, owner, site.ceiling_m[owner])
        fit = site.priced(site.survey, Grouping(bench, len(owner)), fit.cells, owner, fit.boxes, planes)
    return Benches(owner, fit.cells, planes, fit.area_m2, fit.cut_m3, fit.fill_m3, fit.deepest_cut_m, fit.cost)


def _lines_cost(area_m2: Floats, length_m: Floats, width_m: Floats | float, rules: Rules) -> Floats:
    """Of a bank along each bench and a ditch across it."""
    banks = rules.bench_edge_price_m * area_m2 / np.maximum(width_m, 1)
    return np.asarray(banks + _DITCH_WEIGHT * rules.farm_ditch_price_m * area_m2 / np.maximum(length_m, 1))


class _Fit(NamedTuple):
    """A row for each bench, as in Benches. `boxes` are round its land, and `earth_cost` is a part of its `cost`."""

    cells: Floats
    owner: Ints
    boxes: Floats
    planes: Floats
    area_m2: Floats
    cut_m3: Floats
    fill_m3: Floats
    deepest_cut_m: Floats
    earth_cost: Floats
    cost: Floats


class _Site:
    """All the arrangements' points in one array, since a district has thousands of plots."""

    def __init__(self, arrangements: Sequence[Arrangement], grades: Grades, rules: Rules) -> None:
        self.arrangements, self.grades, self.rules = arrangements, grades, rules
        self.along = [one.survey.xy @ one.direction for one in arrangements]
        self.survey = Survey(
            np.concatenate(self.along),
            np.concatenate([one.survey.xy @ left_of(one.direction) for one in arrangements]),
            np.concatenate([one.survey.z for one in arrangements]),
            np.concatenate([one.survey.area_m2 for one in arrangements]),
        )
        self.step_m = np.array([one.survey.step_m for one in arrangements])
        self.ceiling_m = np.array([one.ceiling_m for one in arrangements])

    def rows(self) -> tuple[Ints, Floats, Ints]:
        """Each point's bench, each bench's cell and its arrangement. A row with no land joins its neighbour."""
        benches, cells, owners = [], list[tuple[float, ...]](), []
        for number, (one, along) in enumerate(zip(self.arrangements, self.along, strict=True)):
            breaks = one.breaks + _ON_LINE_M
            kept = np.bincount(breaks.searchsorted(along), one.survey.area_m2).nonzero()[0][:-1]
            ends = [-np.inf, *one.breaks[kept], np.inf]
            benches.append(len(cells) + breaks[kept].searchsorted(along))
            cells += [(ends[row], ends[row + 1], -np.inf, np.inf) for row in range(len(ends) - 1)]
            owners += [number] * (len(ends) - 1)
        return np.concatenate(benches), np.array(cells), np.array(owners)

    def may_pay_to_halve(self, fit: _Fit) -> Flags:
        """Whether each bench is wide enough, and its earth costs more than the bank that would part it."""
        width = fit.boxes[:, 3] - fit.boxes[:, 2]
        wide = width >= 2 * np.maximum(self.rules.min_bench_width_m, self.step_m[fit.owner])
        return np.asarray(wide & (fit.earth_cost * width > self.rules.bench_edge_price_m * fit.area_m2))

    def halved(self, bench: Ints, fit: _Fit, tried: Ints) -> tuple[Ints, _Fit, Flags]:
        """Halves each `tried` bench whose halves cost less. Only those halves stay open."""
        number = np.full(len(fit.cells), -1)
        number[tried] = np.arange(len(tried))
        points = np.flatnonzero((number >= 0)[bench])
        survey, whole = self.survey[points], number[bench[points]]
        middle = fit.boxes[tried, 2:].mean(axis=1)
        beyond = survey.across > (middle + _ON_LINE_M)[whole]
        cells = fit.cells[tried].repeat(2, axis=0)
        cells[::2, 3] = cells[1::2, 2] = middle
        halves = self.fitted(survey, Grouping(2 * whole + beyond, len(cells)), cells, fit.owner[tried].repeat(2))
        has_land = (halves.area_m2[::2] > 0) & (halves.area_m2[1::2] > 0)
        pays = has_land & (halves.cost[::2] + halves.cost[1::2] < fit.cost[tried])

        # The first half takes its bench's place, and the second goes to the end.
        bench, moved, count = bench.copy(), pays[whole] & beyond, len(fit.cells)
        bench[points[moved]] = count + (np.cumsum(pays) - 1)[whole[moved]]
        firsts = count + 2 * np.flatnonzero(pays)
        rows = np.concatenate([np.arange(count), firsts + 1])
        rows[tried[pays]] = firsts
        return bench, _Fit._make(np.concatenate(both)[rows] for both in zip(fit, halves, strict=True)), rows >= count

    def fitted(self, survey: Survey, bench: Grouping, cells: Floats, owner: Ints) -> _Fit:
        reach = np.where(survey.area_m2 > 0, bench.at_points(self.step_m[owner] / 2), 0.5)
        boxes = np.empty((len(cells), 4))
        for column, values in ((0, survey.along), (2, survey.across)):
            boxes[:, column] = -bench.greatest(reach - values)
            boxes[:, column + 1] = bench.greatest(reach + values)
        boxes = boxes.clip(cells[:, [0, 0, 2, 2]], cells[:, [1, 1, 3, 3]])
        boxes[np.isinf(boxes)] = 0
        # A ditch between two rows can feed both. There is none below the last.
        may_reverse = np.isfinite(cells[:, 1])
        planes = fit_planes(survey, bench, boxes, self.grades, may_reverse, self.ceiling_m[owner])
        return self.priced(survey, bench, cells, owner, boxes, planes)

    def priced(
        self, survey: Survey, bench: Grouping, cells: Floats, owner: Ints, boxes: Floats, planes: Planes
    ) -> _Fit:
        rules, depth = self.rules, planes.cut_m(survey, bench)
        area, volume = bench.total(survey.area_m2), survey.area_m2 * depth
        cut, fill = bench.total(np.maximum(volume, 0)), bench.total(np.maximum(-volume, 0))
        deepest = np.maximum(bench.greatest(depth), 0)
        too_deep = _DEEP_CUT_PENALTY * area * np.maximum(deepest - rules.max_levelling_cut_m, 0)
        earth = rules.cut_price_m3 * cut + max(rules.cut_price_m3, 1) * too_deep
        lines = _lines_cost(area, boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2], rules)
        return _Fit(cells, owner, boxes, np.array(planes).T, area, cut, fill, deepest, earth, earth + lines)
