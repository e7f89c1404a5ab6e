"""The points of a lattice that lie in a polygon, for many polygons at once."""

import numpy as np
import shapely

from ..core.arrays import Floats, Geometries, Ints


def lattice_in(shapes: Geometries, origins: Floats, steps: Floats) -> tuple[Ints, Ints, Ints]:
    """The shape, row and column of each point inside, in that order.

    Each shape has a lattice of its own: row 0 and column 0 at its origin, and two steps that are square to each
    other, to the next row and to the next column. A row enters and leaves a shape by turns, wherever it meets an
    edge, so no point need be tested.
    """
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    polygons, part_of_polygon = shapely.get_parts(parts, return_index=True)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    shape = shape_of_part[part_of_polygon[polygon_of_ring]][ring]
    per_metre = steps / (steps**2).sum(axis=2, keepdims=True)
    row_at, column_at = np.einsum("nij,nj->in", per_metre[shape], xy - origins[shape])

    # Each edge is counted by its first corner. The gap from one ring to the next meets no row.
    next_row = np.ceil(row_at).astype(int)
    edge, rows = _ranges(np.minimum(next_row[:-1], next_row[1:]), np.abs(np.diff(next_row)) * (ring[:-1] == ring[1:]))
    share = (rows - row_at[edge]) / (row_at[edge + 1] - row_at[edge])
    columns = np.ceil(column_at[edge] + share * (column_at[edge + 1] - column_at[edge])).astype(int)
    order = np.lexsort((columns, rows, shape[edge]))
    enters, leaves = order[::2], order[1::2]
    stretch, inside = _ranges(columns[enters], columns[leaves] - columns[enters])
    return shape[edge[enters]][stretch], rows[enters][stretch], inside


def lattice_points(shapes: Geometries, origins: Floats, steps: Floats) -> tuple[Floats, Ints]:
    """Their coordinates and their shapes. A shape that the lattice misses gets one point all the same."""
    shape, rows, columns = lattice_in(shapes, origins, steps)
    counts = np.bincount(shape, minlength=len(shapes))
    xy = np.empty((len(shape), 2))
    for axis in (0, 1):
        origin, down, along = (one[:, axis].repeat(counts) for one in (origins, steps[:, 0], steps[:, 1]))
        xy[:, axis] = origin + rows * down + columns * along
    if counts.all():
        return xy, shape
    missed = np.flatnonzero(counts == 0)
    lone, of_missed = shapely.get_coordinates(shapely.point_on_surface(shapes[missed]), return_index=True)
    places = np.searchsorted(shape, missed[of_missed])
    return np.insert(xy, places, lone, axis=0), np.insert(shape, places, missed[of_missed])


def _ranges(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Runs of whole numbers, end to end: the run of each, and the number."""
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) + (firsts - counts.cumsum() + counts).repeat(counts)
