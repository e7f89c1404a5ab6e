from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ardeusi.engine.model.built import HYDRANT, MAIN, Built, Works
from ardeusi.engine.routing.landscape import Landscape
from ardeusi.engine.works.corridor.laid import Laid
from ardeusi.engine.works.roads.design import _gates
from ardeusi.engine.works.roads.refit import cut_back
from support.fields import grid_of, scattered, zone_of

ROADS_ONLY = {"layout_effort": 0.0, "design_drains": False}


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.integers(2, 30), st.sampled_from(["sprinkler", "surface"]), st.booleans())
def test_one_network_of_roads_reaches_every_plot_and_outlet(serviced, seed, count, method, with_road):
    pond = shapely.MultiPolygon([shapely.box(600, 600, 760, 720)])
    old = shapely.MultiLineString([[(300, -300), (420, 500), (380, 1300)]] if with_road else [])
    zone, plots = zone_of(scattered(seed, count), (0, -40), method=method, rules=ROADS_ONLY, roads=old, obstacles=pond)
    layers = serviced(zone, plots).layers
    network = shapely.union_all([*layers["roads"].geometry, old])
    assert (layers["plots"].distance(network) <= 20.1).all()
    assert (layers["nodes"].query("kind != 'junction'").distance(network) <= 20.1).all()
    assert network.buffer(0.1).geom_type == "Polygon" and not network.intersects(pond.buffer(-0.1))


def test_an_existing_road_is_used_rather_than_doubled(serviced):
    old = shapely.MultiLineString([[(205, -300), (205, 1300)]])
    part = serviced(*zone_of(grid_of(2, 4, gap=10), (195, -100), roads=old))
    assert part.layers["roads"].empty and part.figures["land_take"]["roads_ha"] == 0


def test_a_road_runs_beside_a_canal_and_bridges_a_stream(serviced):
    stream = shapely.MultiLineString([[(-900, 1000), (1300, 1000)]])
    part = serviced(*zone_of(grid_of(2, 4), (200, 1200), method="surface", streams=stream, rules=ROADS_ONLY))
    road, canal = (part.layers[name].union_all() for name in ("roads", "links"))
    assert (
        road.length == pytest.approx(1000, rel=0.02)
        and road.distance(canal.intersection(shapely.box(0, 300, 400, 1100))) > 3
    )
    assert road.within(canal.buffer(6)) and part.layers["structures"].intersects(stream.buffer(0.01)).tolist() == [True]


def test_a_road_stops_at_the_shore_of_an_intake_lake(serviced):
    lake = shapely.MultiPolygon([shapely.box(-600, 0, -200, 400)])
    zone, plots = zone_of(grid_of(2, 2), (-300, 200), obstacles=lake, rules=ROADS_ONLY)
    road = serviced(zone, plots).layers["roads"].union_all()
    assert road.distance(lake) < 20 and not road.intersects(lake.buffer(-0.1))
    assert "no-road-access" not in {found.check.rule for found in zone.log.findings}


def test_a_road_that_must_be_steep_gets_a_warning(serviced):
    zone, plots = zone_of(grid_of(2, 2), (200, -300), lambda x, y: 100 + 0.4 * y, rules=ROADS_ONLY)
    roads = serviced(zone, plots).layers["roads"]
    assert 12 < roads["grade_pct"].max() <= 40.01 and "road-steep" in {found.check.rule for found in zone.log.findings}


def test_a_steep_road_keeps_to_the_boundaries_rather_than_slant_across_plots(serviced):
    zone, plots = zone_of(grid_of(4, 4), (200, 900), lambda x, y: 100 + 0.16 * y, rules=ROADS_ONLY)
    assert not serviced(zone, plots).layers["roads"].intersects(plots.buffer(-15).union_all()).any()


def test_a_road_that_must_enter_a_plot_comes_off_its_net_land(serviced):
    layers = serviced(*zone_of(grid_of(2, 1, 400, 400), (200, 200), rules=ROADS_ONLY)).layers
    lost = layers["plots"].area.sum() - layers["plots"]["net_m2"].sum()
    assert lost == pytest.approx(5 * layers["roads"].length.sum(), rel=0.06)


def test_the_bill_and_the_land_taken_add_up_from_the_layers(serviced):
    stream = shapely.MultiLineString([[(-900, -60), (1300, -60)]])
    zone, plots = zone_of(grid_of(4, 4), (200, -200), streams=stream, rules={"layout_effort": 0.0})
    part = serviced(zone, plots)
    layers, land = part.layers, part.figures["land_take"]
    drawn_cost = sum(layers[name]["cost"].sum() for name in ("drains", "roads", "structures"))
    assert sum(row.quantity * row.price for row in part.quantities) == pytest.approx(drawn_cost)
    assert land["roads_ha"] == pytest.approx(layers["roads"].union_all().buffer(2).area / 1e4, rel=0.02)
    drains = layers["drains"].query("section != 'pipe'")
    depth = zone.ground.at(drains.centroid.get_coordinates()) - (drains["bed_up_m"] + drains["bed_dn_m"]) / 2
    assert land["drains_ha"] == pytest.approx(drains.length @ (drains["bed_w_m"] + 3 * depth) / 1e4, rel=0.001)
    assert land["share_pct"] == pytest.approx(100 * (land["roads_ha"] + land["drains_ha"]) / 64)


def test_both_can_be_switched_off(serviced):
    part = serviced(*zone_of(grid_of(2, 2), (200, -200), rules={"design_drains": False, "design_roads": False}))
    assert part.layers["drains"].empty and part.layers["roads"].empty and not part.quantities


def test_a_dead_end_is_cut_back_to_the_last_thing_that_it_serves():
    zone, plots = zone_of(grid_of(1, 1), (0, -100))
    west, south, east, _ = plots.total_bounds
    road = shapely.LineString([(west - 300, south - 5), (east + 300, south - 5)])
    outlet = gpd.GeoDataFrame({"node_id": ["H1"]}, geometry=[shapely.Point(east + 100, south)], crs=plots.crs)
    laid = Laid(plots, outlet, gpd.GeoDataFrame(geometry=[]), zone.conveyance)
    (left,) = cut_back(zone, np.array([road]), laid, np.array([shapely.Point(east + 300, south)]))
    assert left.equals_exact(shapely.LineString([(west - 300, south - 5), (east + 100, south - 5)]), 1e-6)
    (whole,) = cut_back(zone, np.array([road]), laid, np.array([shapely.Point(west, south)]))
    assert whole == road


def test_a_road_has_a_place_to_stop_by_an_intake_whose_verges_lie_in_its_stream():
    stream, intake = shapely.MultiLineString([[(-900, -200), (1300, -200)]]), np.array([[200.0, -200.0]])
    zone, plots = zone_of(grid_of(2, 2), intake[0], streams=stream)
    main = Works.of([shapely.LineString([(200, -600), (200, 0)])], MAIN) + Works.of(shapely.points(intake), HYDRANT)
    land = Landscape(replace(zone, built=Built(main)), plots.geometry.to_numpy(), intake, 4.0, pass_by=True)
    gate = shapely.Point(_gates(land, intake)[0])
    assert gate.distance(shapely.Point(intake[0])) < 20 and gate.distance(stream) > 3 and abs(gate.x - 200) > 2.5
