import geopandas as gpd
import pandas as pd
import pytest
import shapely

import ardeusi
from support.shared import EXAMPLE

STUDY = EXAMPLE / "study.toml"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return ardeusi.design(STUDY, folder, documents=False), folder / "design.gpkg"


def test_a_second_recompute_gives_the_same_without_routing_roads_and_drains_again(first):
    design, package = first
    cold = ardeusi.design(STUDY, edited=package)
    for name in ("roads", "drains"):
        assert cold.layers[name].geom_equals_exact(design.layers[name], 0.001).all()
    warm = ardeusi.design(STUDY, edited=package)
    for name, layer in cold.layers.items():
        pd.testing.assert_frame_equal(warm.layers[name], layer)


def test_roads_and_drains_make_way_for_a_moved_hydrant(first, tmp_path):
    design, package = first
    drain = design.layers["drains"].query("zone == 'B'").union_all()
    nodes = gpd.read_file(package, layer="nodes")
    last = nodes.query("kind == 'hydrant'").geometry.y.idxmin()
    nodes.loc[last, "geometry"] = place = shapely.get_point(shapely.shortest_line(drain, nodes.geometry[last]), 0)
    (edited := tmp_path / "design.gpkg").write_bytes(package.read_bytes())
    nodes.to_file(edited, layer="nodes")
    moved = ardeusi.design(STUDY, edited=edited)
    assert moved.passed and moved.layers["nodes"].distance(place).min() < 0.01
    for name, width in (("drains", "land_w_m"), ("roads", "width_m")):
        assert (moved.layers[name].distance(place) > moved.layers[name][width] / 2 + 0.5).all()
