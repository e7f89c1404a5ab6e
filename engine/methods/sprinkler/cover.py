"""Where a plot's sprinklers throw their water in still air. They stand in rows, so they are counted row by row."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ..piped.sites import PlotSite
from .rows import Positions
from .spacing import Spacing

# The rows are laid end to end, so that one search serves them all: a metre of `u` counts as this much of `v`.
_STRETCH = 1e5


class Cover(NamedTuple):
    outside_pct: float  # of the water: it falls beyond the plot's farmed land
    dry_pct: float  # of the plot: it is beyond the throw of every sprinkler


class _Sprinklers:
    def __init__(self, positions: Positions) -> None:
        u, v = positions.sprinklers_uv()
        self.count, self.rows_u = len(u), np.array(sorted(set(positions.spans.u.tolist())))
        self._places = np.sort(_STRETCH * u + v)

    def before(self, row_u: Floats, v: Floats) -> Ints:
        """How many stand before each of these places, with those of the earlier rows."""
        return self._places.searchsorted(_STRETCH * row_u + v)

    def rows_between(self, one_u: Floats, other_u: Floats) -> tuple[Ints, Floats]:
        """Each row that lies between a pair of these values: the number of the pair, and the row's `u`."""
        one, other = self.rows_u.searchsorted(one_u), self.rows_u.searchsorted(other_u)
        rows = np.abs(other - one)
        pair = np.arange(len(rows)).repeat(rows)
        return pair, self.rows_u[np.arange(len(pair)) + (np.maximum(one, other) - rows.cumsum())[pair]]


def cover_of(positions: Positions, spacing: Spacing, site: PlotSite) -> Cover:
    sprinklers, frame = _Sprinklers(positions), positions.frame
    start, end = map(frame.of, site.edges)
    return Cover(
        _outside_pct(sprinklers, start, end, spacing.spray_xy @ frame.axes.T),
        _dry_pct(sprinklers, frame.of(site.xy), spacing.sprinkler.throw_m),
    )


def _outside_pct(sprinklers: _Sprinklers, start: Floats, end: Floats, drops: Floats) -> float:
    """A drop falls in the plot if its sprinkler stands in the plot's outline, moved back by the drop's flight."""
    start_u, start_v, end_u, end_v = (
        (corners[:, axis] - drops[:, axis, None]).ravel() for corners in (start, end) for axis in (0, 1)
    )
    edge, u = sprinklers.rows_between(start_u, end_u)
    run_u, run_v = (end_u - start_u)[edge], (end_v - start_v)[edge]
    v = start_v[edge] + run_v * ((u - start_u[edge]) / run_u)
    # The land is on an edge's right, so a row leaves the plot where the edge runs forwards, and else enters it.
    inside, thrown = np.sign(run_u) @ sprinklers.before(u, v), sprinklers.count * len(drops)
    return float(100 * (thrown - inside) / thrown)


def _dry_pct(sprinklers: _Sprinklers, points: Floats, throw_m: float) -> float:
    u, v = points.T
    point, row_u = sprinklers.rows_between(u - throw_m, u + throw_m)
    reach = np.sqrt(np.maximum(throw_m**2 - (row_u - u[point]) ** 2, 0))
    reached = sprinklers.before(row_u, v[point] + reach) > sprinklers.before(row_u, v[point] - reach)
    wet = np.count_nonzero(np.bincount(point[reached]))
    return float(100 * ((len(u) - wet) / len(u)))
