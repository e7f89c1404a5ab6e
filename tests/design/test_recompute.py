import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import ardeusi
from ardeusi.engine.core.paths import TABLES
from ardeusi.engine.design import services
from ardeusi.engine.model import memory
from ardeusi.engine.site.terrain import load
from support.shared import EXAMPLE
from support.studies import example_document, saved_study

STUDY = EXAMPLE / "study.toml"
REACH_M = 20


def designed(output=None, edited=None, **settings):
    return ardeusi.design(STUDY, output, documents=False, edited=edited, settings={"outlet_reach_m": 60} | settings)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return designed(folder), folder / "design.gpkg"


@pytest.fixture
def routed(monkeypatch):
    """Grows whenever drains are routed."""
    calls, plan_drains = [], services.plan_drains
    monkeypatch.setattr(services, "plan_drains", lambda *given: calls.append(1) or plan_drains(*given))
    return calls


def with_hydrant_at(package, name, place, folder):
    folder.mkdir(exist_ok=True)
    edited = shutil.copyfile(package, folder / "design.gpkg")
    nodes = gpd.read_file(edited, layer="nodes")
    nodes.loc[nodes["node_id"] == name, "geometry"] = place
    nodes.to_file(edited, layer="nodes")
    return edited


def far_from_roads(design):
    """A hydrant, its place, and one that is within reach of its plots but of no road, and clear of the drains."""
    layers = design.layers
    hydrant = layers["nodes"].query("kind == 'hydrant'").sort_values("node_id").iloc[0]
    room = shapely.intersection_all(layers["plots"].query("node_id == @hydrant.node_id").buffer(59))
    room -= layers["roads"].buffer(REACH_M + 5).union_all() | layers["drains"].buffer(8).union_all()
    return hydrant.node_id, hydrant.geometry, shapely.get_point(shapely.shortest_line(room, hydrant.geometry), 0)


def assert_same(one, other, names):
    for name in names:
        pd.testing.assert_frame_equal(one.layers[name], other.layers[name], obj=name)


def test_without_an_edit_roads_and_drains_are_kept_as_they_are(first, routed):
    design, package = first
    again = designed(edited=package)
    assert not routed
    assert_same(again, design, ("roads", "drains"))
    assert again.summary["totals"] == pytest.approx(design.summary["totals"])


def test_a_moved_hydrant_gets_a_spur_which_goes_when_it_is_moved_back(first, routed, tmp_path):
    design, package = first
    name, home, away = far_from_roads(design)
    edited = with_hydrant_at(package, name, away, tmp_path / "edited")
    moved = designed(tmp_path / "moved", edited=edited)
    assert moved.passed and moved.layers["roads"].distance(away).min() <= REACH_M
    assert moved.layers["roads"].length.sum() > design.layers["roads"].length.sum() - REACH_M
    assert not moved.layers["checks"]["rule"].isin(["same-ground", "no-road-access"]).any()

    edited = with_hydrant_at(tmp_path / "moved" / "design.gpkg", name, home, tmp_path / "back")
    assert_same(designed(edited=edited), design, ["roads"])
    assert not routed


def test_a_process_that_remembers_gives_what_a_new_one_gives(first, tmp_path, monkeypatch):
    design, package = first
    name, _, away = far_from_roads(design)
    edited = with_hydrant_at(package, name, away, tmp_path)
    cold = designed(edited=edited)
    monkeypatch.setattr(memory, "_runs", [])
    for earlier in (package, edited):
        memory.start_run()
        warm = designed(edited=earlier)
    assert memory._runs[0].keys() & memory._runs[1].keys()
    assert memory._runs[0].keys() - memory._runs[1].keys()
    assert_same(warm, cold, cold.layers)


def test_a_hydrant_moved_onto_a_drain_leaves_the_roads_alone(first, routed, tmp_path, monkeypatch):
    design, package = first
    hydrants = design.layers["nodes"].query("kind == 'hydrant'")
    clear = design.layers["drains"].union_all() - design.layers["roads"].buffer(5).union_all()
    nearest = hydrants.loc[hydrants.distance(clear).idxmin()]
    place = shapely.get_point(shapely.shortest_line(clear, nearest.geometry), 0)
    monkeypatch.setattr(services, "roads_of", None)
    moved = designed(edited=with_hydrant_at(package, nearest.node_id, place, tmp_path))
    assert routed and moved.passed
    assert (moved.layers["drains"].distance(place) > moved.layers["drains"]["land_w_m"] / 2 + 0.5).all()


def test_ground_from_contours_is_built_once_and_its_faults_are_told_each_time(tmp_path, first, monkeypatch):
    contours = first[0].layers["contours"].copy()
    contours.loc[contours.length.idxmax(), "z_m"] += 10
    contours.to_file(tmp_path / "contours.gpkg")
    document = example_document("B")
    document["terrain"] = {"contours": {"path": "contours.gpkg", "elevation": "z_m"}, "cell_m": 20}
    study, built, build_surface = saved_study(tmp_path, document), [], load.build_surface
    monkeypatch.setattr(load, "build_surface", lambda *given: built.append(1) or build_surface(*given))
    monkeypatch.setattr(memory, "_runs", [])

    def again():
        memory.start_run()
        return ardeusi.design(study, documents=False)

    one, other = again(), again()
    assert len(built) == 1 and other.layers["checks"]["rule"].str.contains("contour").any()
    assert_same(one, other, one.layers)
    contours.assign(z_m=contours["z_m"] + 0.1).to_file(tmp_path / "contours.gpkg")
    again()
    assert len(built) == 2


def test_roads_and_drains_make_way_for_a_moved_hydrant(first, tmp_path):
    design, package = first
    drain, hydrants = design.layers["drains"].query("zone == 'B'").union_all(), design.layers["nodes"]
    last = hydrants.loc[hydrants.query("kind == 'hydrant'").geometry.y.idxmin()]
    place = shapely.get_point(shapely.shortest_line(drain, last.geometry), 0)
    moved = designed(edited=with_hydrant_at(package, last.node_id, place, tmp_path))
    assert moved.passed and moved.layers["nodes"].distance(place).min() < 0.01
    for name, width in (("drains", "land_w_m"), ("roads", "width_m")):
        assert (moved.layers[name].distance(place) > moved.layers[name][width] / 2 + 0.5).all()


@pytest.mark.parametrize("change", ["rule", "plot", "drains", "record"])
def test_roads_and_drains_are_routed_afresh_after(first, routed, tmp_path, change):
    edited = shutil.copyfile(first[1], tmp_path / "design.gpkg")
    if change == "plot":
        plots = gpd.read_file(edited, layer="plots")
        plots.assign(served=plots.index != len(plots) - 1).to_file(edited, layer="plots")
    elif change == "drains":
        gpd.read_file(edited, layer="drains")[1:].to_file(edited, layer="drains")
    elif change == "record":
        with closing(sqlite3.connect(edited)) as database, database:
            database.execute("UPDATE gpkg_metadata SET metadata = '{}' WHERE md_standard_uri = 'urn:ardeusi:routes'")
    assert designed(edited=edited, road_reach_m=25 if change == "rule" else REACH_M).passed
    assert routed


def test_roads_and_drains_go_round_a_reservoir_and_are_kept(tmp_path, routed):
    document = example_document("B")
    document["zone"][0]["source"]["storage"] = "reservoir"
    design = ardeusi.design(study := saved_study(tmp_path, document), tmp_path / "out", documents=False)
    (middle,) = design.layers["nodes"].query("kind == 'tank'").geometry
    square = middle.buffer(design.summary["zones"]["B"]["storage"]["side_m"] / 2, cap_style="square")
    assert 2 < design.layers["roads"].distance(square).min() < REACH_M
    assert design.passed and design.layers["drains"].distance(square).min() > 2
    routed.clear()
    assert_same(ardeusi.design(study, edited=tmp_path / "out" / "design.gpkg"), design, ["roads"])
    assert not routed


def test_routes_are_kept_when_the_folder_has_moved_with_its_tables(tmp_path, routed):
    document = example_document("B")
    document["rules"] = {"pipe_catalogue": "pipes.csv"}
    study = saved_study(tmp_path / "here", document)
    shutil.copy(TABLES / "pipes.csv", study.parent)
    ardeusi.design(study, study.parent / "out", documents=False)
    there = study.parent.rename(tmp_path / "there")
    routed.clear()
    ardeusi.design(there / "study.toml", edited=there / "out" / "design.gpkg")
    assert not routed


def test_pipes_of_two_sizes_do_not_pile_up_and_an_idle_line_keeps_its_name(tmp_path):
    study = saved_study(tmp_path, example_document("B"))
    settings = {"split_pipes": True, "sizing": "least-cost", "source.pump": False, "source.level_m": 75}
    settings |= {"design_drains": False, "design_roads": False}
    first = ardeusi.design(study, tmp_path / "0", documents=False, settings=settings)
    pipes = first.layers["pipes"]
    in_a_row = pipes["from_node"].value_counts()[lambda count: count == 1].index
    assert first.layers["nodes"].query("kind == 'junction'")["node_id"].isin(in_a_row).any()
    idle = pipes[:1].assign(pipe_id="B-M99", from_node="", to_node="", geometry=pipes[:1].translate(900, 0))
    pd.concat([pipes, idle]).to_file(tmp_path / "0" / "design.gpkg", layer="pipes")
    for run in (1, 2):
        edited = tmp_path / str(run - 1) / "design.gpkg"
        again = ardeusi.design(study, tmp_path / str(run), edited=edited, documents=False, settings=settings)
        assert again.layers["unused_lines"]["drawn_as"].tolist() == ["B-M99"]
    assert_same(again, first, ["pipes"])
