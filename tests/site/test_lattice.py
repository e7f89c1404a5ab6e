"""Lattices in polygons and planes through them, against GEOS and NumPy."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ardeusi.engine.model.ground import fitted_rises, points_in_each
from ardeusi.engine.model.lattice import lattice_points


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_the_points_are_those_that_the_polygons_contain(seed):
    random = np.random.default_rng(seed)
    # Tangled rings, once mended, have several parts and holes.
    shapes = shapely.make_valid(shapely.polygons(random.uniform(0, 100, (3, 12, 2))))
    origins, angle = random.uniform(0, 100, (3, 2)), random.uniform(0, 7, 3)
    turned = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]).transpose(2, 0, 1)
    steps = turned * random.uniform(3, 6, (3, 2, 1))
    xy, shape = lattice_points(shapes, origins, steps)
    for number in range(3):
        every = origins[number] + (np.indices((100, 100)).reshape(2, -1).T - 50) @ steps[number]
        assert xy[shape == number] == pytest.approx(every[shapely.contains_xy(shapes[number], *every.T)])


def test_a_shape_with_no_area_gets_one_point_and_an_empty_one_none():
    shapes = np.array([shapely.Point(1, 2), shapely.Polygon(), shapely.box(0, 0, 2, 2), shapely.Point(5, 6)])
    xy, shape = points_in_each(shapes, 4)
    assert shape.tolist() == [0, 2, 2, 2, 2, 3]
    assert xy.tolist() == [[1, 2], [0.5, 0.5], [1.5, 0.5], [0.5, 1.5], [1.5, 1.5], [5, 6]]


def test_planes_are_of_least_squares_and_level_across_a_line_of_points():
    random = np.random.default_rng(0)
    xy, z, along = random.uniform(0, 100, (30, 2)) + 4e6, random.uniform(0, 3, 30), np.arange(5.0)
    points, levels = np.r_[xy, np.c_[along, along], xy[:2]], np.r_[z, 2 * along, z[:2]]
    rises = fitted_rises(points, levels, np.repeat([0, 1, 3], [30, 5, 2]), 4)
    best = np.linalg.lstsq(xy - xy.mean(axis=0), z - z.mean(), rcond=None)[0]
    assert rises == pytest.approx(np.array([best, [1, 1], [0, 0], [0, 0]]), rel=1e-5)
