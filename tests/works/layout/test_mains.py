import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ardeusi.engine.core.errors import InputError
from ardeusi.engine.routing.branches import Branches, Task
from ardeusi.engine.routing.search import best_tree
from ardeusi.engine.works.layout.hydrants import place_hydrants
from ardeusi.engine.works.layout.layouts import Layouts
from ardeusi.engine.works.layout.mains import extend_mains, route_line, route_mains
from ardeusi.engine.works.mains.estimate import yearly_cost
from support.fields import CRS, grid_of, scattered, zone_of


def routed(zone, plots):
    return route_mains(zone, *place_hydrants(zone, plots))[1]


def as_one(tree):
    return shapely.MultiLineString(list(tree.lines[1:]))


def across_plots(tree, plots):
    return as_one(tree).intersection(plots.buffer(-10).union_all()).length / tree.lengths.sum()


def broken_rules(zone):
    return [found.check.rule for found in zone.log.findings]


def walls(*boxes):
    return shapely.MultiPolygon([shapely.box(*box) for box in boxes])


def hill(x, y):
    return 100 + 80 * np.exp(-((x + 600) ** 2 + (y - 200) ** 2) / 250**2)


def test_the_worked_example_has_three_straight_mains():
    tree = routed(*zone_of(grid_of(2, 6, 430, 130), (430, 1255)))
    assert tree.names == ("", "Z-H1", "Z-H2", "Z-H3")
    assert tree.lengths == pytest.approx([0, 605, 260, 260])
    assert shapely.get_num_coordinates(tree.lines[1:]).tolist() == [2, 2, 2]


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.integers(2, 40), st.sampled_from([(500, -100), (480, 530), (-3000, 2000)]))
def test_mains_join_every_hydrant_without_crossing_each_other_or_an_obstacle(seed, count, source):
    pond = shapely.MultiPolygon([shapely.Point(250, 300).buffer(130, quad_segs=4)])
    zone, plots = zone_of(scattered(seed, count), source, obstacles=pond)
    plots, hydrants = place_hydrants(zone, plots)
    plots, tree = route_mains(zone, plots, hydrants)
    assert plots["served"].all() and tuple(tree.xy[0]) == source
    places = dict(zip(tree.names, shapely.points(tree.xy), strict=True))
    assert all(places[hydrant.node_id].equals(hydrant.geometry) for hydrant in hydrants.itertuples())
    for node in range(1, len(tree)):
        assert np.array(tree.lines[node].coords)[[0, -1]] == pytest.approx(tree.xy[[tree.parent[node], node]])
        assert tree.names[node] or len(tree.children[node]) > 1
    assert as_one(tree).is_simple and not as_one(tree).intersects(pond.buffer(-0.1))
    assert across_plots(tree, plots) <= 0.10 or "mains-across-plots" in broken_rules(zone)


def test_the_same_input_gives_the_same_mains():
    first, second = (routed(*zone_of(scattered(3, 25), (0, 0))) for _ in range(2))
    assert first.names == second.names and as_one(first).wkb == as_one(second).wkb


def test_the_layout_costs_less_a_year_than_the_shortest_and_the_most_direct():
    zone, plots = zone_of(scattered(5, 110, 2200), (0, 0))
    layouts = Layouts.of(zone, *place_hydrants(zone, plots))
    task = layouts.task
    shortest = best_tree(Task.shortest(task.graph, task.root, task.terminals), effort=0).edges
    direct = task.graph.search(np.array([task.root])).edges_to_all(task.terminals)
    plain = [layouts.drawn(Branches(task, edges), ease_forks=False) for edges in (shortest, direct)]
    assert yearly_cost(zone, layouts.plots, layouts.best()) < min(yearly_cost(zone, layouts.plots, t) for t in plain)


def test_a_main_through_square_fields_turns_once():
    zone, plots = zone_of(grid_of(7, 6), (0, 0))
    tree = routed(zone, plots.iloc[[33, 34, 40, 41]].reset_index(drop=True))
    assert tree.lengths.sum() == pytest.approx(1200 + 1000) and len(tree.lines[1].coords) == 3


def test_narrow_strips_are_served_from_their_ends():
    tree = routed(*zone_of(grid_of(20, 2, 18, 500), (-20, 500)))
    assert tree.xy[:, 1] == pytest.approx(500)


@pytest.mark.parametrize(("pump", "level", "highest"), [(True, 99, 145), (False, 150, 150)])
def test_mains_go_round_a_summit_that_would_set_the_head(pump, level, highest):
    zone, plots = zone_of(grid_of(2, 2), (-1200, 200), hill, pump=pump, level=level)
    line = routed(zone, plots).lines[1]
    assert zone.ground.along(line)[1].max() < highest and line.length < 1700


@pytest.mark.parametrize(("price", "crossings"), [(0.0, 2), (20_000.0, 0)])
def test_a_stream_is_crossed_only_where_that_is_cheaper(price, crossings):
    bend = shapely.MultiLineString([[(-400, -600), (-400, 300), (-300, 300), (-300, -600)]])
    tree = routed(*zone_of(grid_of(2, 2), (-700, 200), streams=bend, rules={"crossing_price": price}))
    assert shapely.get_num_coordinates(as_one(tree).intersection(bend)) == crossings


def test_a_main_does_not_run_along_under_a_road_to_cross_it():
    road = shapely.MultiLineString([[(-1500, -50), (500, -50)]])
    zone, plots = zone_of(grid_of(1, 1), (-1200, -60), roads=road)
    line = route_line(zone, plots, (-1200, -60), (-200, -40))
    assert 4 <= line.intersection(road.buffer(2)).length < 10


def test_mains_find_a_narrow_gap_in_a_wall():
    ring = shapely.box(-60, -60, 460, 460).difference(shapely.box(-20, -20, 420, 420))
    roughness = shapely.MultiPolygon([ring.difference(shapely.box(-70, 99, 0, 100))])
    tree = routed(*zone_of(grid_of(2, 2), (-400, 350), obstacles=roughness))
    assert as_one(tree).intersects(shapely.box(-50, 99, -30, 100)) and not as_one(tree).intersects(
        roughness.buffer(-0.1)
    )


def test_an_intake_in_a_lake_goes_to_the_nearest_shore_and_says_so():
    lake = shapely.box(-600, 0, -200, 400).difference(shapely.box(-330, 190, -320, 210))
    zone, plots = zone_of(grid_of(2, 2), (-300, 200), obstacles=shapely.MultiPolygon([lake]))
    assert as_one(routed(zone, plots)).intersection(lake).length == pytest.approx(100, abs=0.1)
    assert broken_rules(zone) == ["ends-in-obstacle"]


def test_a_walled_in_source_is_bad_input():
    yard = shapely.MultiPolygon([shapely.box(-400, 0, -200, 200).difference(shapely.box(-350, 50, -250, 150))])
    with pytest.raises(InputError, match="obstacles bar every way"):
        routed(*zone_of(grid_of(2, 2), (-300, 100), obstacles=yard))


def test_a_source_within_a_lone_plot_needs_no_main():
    assert routed(*zone_of(grid_of(1, 1), (100, 140))).names == ("Z-H1",)


def test_mains_that_must_cross_a_plot_are_reported():
    zone, plots = zone_of(grid_of(2, 1), (100, 100))
    assert routed(zone, plots).lengths.sum() < 110 and broken_rules(zone) == ["mains-across-plots"]


def test_two_drawn_hydrants_in_one_place_become_one():
    zone, plots = zone_of(grid_of(2, 1), (-50, 0))
    twins = gpd.GeoDataFrame({"node_id": ["a", "b"]}, geometry=[shapely.Point(200, 0)] * 2, crs=CRS)
    plots, tree = route_mains(zone, plots.assign(node_id=["a", "b"]), twins)
    assert tree.names == ("", "a") and plots["node_id"].tolist() == ["a", "a"]


def test_branches_run_from_a_drawn_main_to_the_hydrants_that_it_misses():
    zone, plots = zone_of(grid_of(4, 4), (0, -50))
    plots, hydrants = place_hydrants(zone, plots)
    drawn = shapely.LineString([(0, -50), (0, 800)])
    branches = shapely.MultiLineString(extend_mains(zone, plots, hydrants, np.array([drawn])))
    assert branches.length == pytest.approx(1200) and hydrants.intersects(branches).all()
    assert shapely.get_num_geometries(branches.union(drawn).buffer(0.01)) == 1


def test_a_hydrant_beside_a_main_gets_a_square_stub_unless_a_wall_is_between():
    drawn = np.array([shapely.LineString([(0, -50), (0, 800)])])
    hydrant = gpd.GeoDataFrame({"node_id": ["a"]}, geometry=[shapely.Point(20, 130)], crs=CRS)
    zone, plots = zone_of(grid_of(1, 1), (0, -50))
    (stub,) = extend_mains(zone, plots.assign(node_id="a"), hydrant, drawn)
    assert stub == shapely.LineString([(0, 130), (20, 130)])
    zone, plots = zone_of(grid_of(1, 1), (0, -50), obstacles=walls((8, 110, 12, 150)))
    (branch,) = extend_mains(zone, plots.assign(node_id="a"), hydrant, drawn)
    assert not branch.crosses(shapely.box(8.1, 110.1, 11.9, 149.9)) and branch.coords[-1] == (20, 130)


def test_a_rising_main_goes_round_a_wall_by_its_corners():
    zone, plots = zone_of(grid_of(1, 1), (-800, 0), obstacles=walls((-510, -300, -490, 400)))
    line = route_line(zone, plots, (-800, 0), (-200, 0))
    assert line.length == pytest.approx(2 * np.hypot(290, 300) + 20, rel=0.02)
    assert [line.coords[0], line.coords[-1]] == [(-800, 0), (-200, 0)]
