import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ardeusi.engine.works.drains.levels import graded_bed
from ardeusi.engine.works.drains.low_edges import low_edges
from support.fields import grid_of, scattered, zone_of

QUICK = {"layout_effort": 0.0}


def kinds(part):
    return part.layers["structures"]["kind"].value_counts().to_dict()


def broken_rules(zone):
    return {found.check.rule for found in zone.log.findings} - {"runoff-from-higher-land"}


def rolling(seed, slope, relief):
    turn, phase = np.random.default_rng(seed).uniform(0, 2 * np.pi, 2)
    return lambda x, y: (
        100 + slope * (x * np.cos(turn) + y * np.sin(turn)) + relief * np.sin(x / 170 + phase) * np.cos(y / 230)
    )


@pytest.mark.parametrize(
    ("ground", "expected"),
    [
        (lambda x, y: 0.01 * y + 0.002 * x, [(0, 0), (300, 0)]),
        (lambda x, y: -0.01 * x + 0 * y, [(300, 0), (300, 200)]),
        (lambda x, y: 0.01 * (x + y), [(0, 200), (0, 0), (300, 0)]),
        (lambda x, y: 5 + 0 * x, [(300, 0), (300, 200)]),
    ],
    ids=["south", "east", "to a corner", "level: away from the outlet"],
)
def test_the_low_edge_is_the_side_that_the_ground_falls_to(ground, expected):
    zone, plots = zone_of(grid_of(1, 1, 300, 200), (0, 0), ground)
    _, (edge,), (share,) = low_edges(plots.geometry.to_numpy()[:1], np.array([[0.0, 200.0]]), zone.ground)
    assert edge.equals(shapely.LineString(expected)) and share == 1


@given(st.integers(0, 10_000), st.integers(2, 80), st.floats(-0.05, 0.05), st.floats(0, 1))
def test_a_graded_bed_always_falls_and_keeps_its_depth(seed, count, slope, roughness):
    distance = np.arange(count) * 10.0
    highest = 50 + slope * distance + roughness * np.random.default_rng(seed).standard_normal(count)
    breaks, levels = graded_bed(distance, highest, 49.0, 0.0005)
    assert (breaks[0], breaks[-1]) == (0, count - 1) and levels[0] <= 49
    assert (-np.diff(levels) / np.diff(distance[breaks]) >= 0.0005 - 1e-9).all()
    assert (np.interp(distance, distance[breaks], levels) <= highest + 1e-9).all()


def test_an_even_slope_gets_one_grade_at_the_least_depth():
    breaks, levels = graded_bed(np.arange(31) * 10.0, 20 - np.arange(31) * 0.1, np.inf, 0.0005)
    assert breaks.tolist() == [0, 30] and levels == pytest.approx([20, 17])


@settings(max_examples=10)
@given(
    st.integers(0, 10_000),
    st.sampled_from([(0, 0), (0.0002, 0.1), (0.01, 2), (0.05, 6)]),
    st.sampled_from(["sprinkler", "surface"]),
    st.booleans(),
)
def test_every_plot_drains_downhill_to_an_outfall(serviced, seed, terrain, method, with_stream):
    pond = shapely.MultiPolygon([shapely.box(600, 600, 760, 720)])
    streams = shapely.MultiLineString([[(-300, 420), (500, 300), (1300, 380)]] if with_stream else [])
    layers = {"obstacles": pond, "streams": streams}
    zone, plots = zone_of(scattered(seed, 22), (0, -40), rolling(seed, *terrain), method=method, rules=QUICK, **layers)
    part = serviced(zone, plots)
    drains, ends = part.layers["drains"].set_index("drain_id"), part.layers["structures"].set_index("struct_id")
    assert drains.index.is_unique and ends.index.is_unique

    for drain in drains.itertuples():
        distance, z = zone.ground.along(drain.geometry, 5)
        assert (z - (drain.bed_up_m - drain.slope * distance)).min() > 0.8 - 0.05
        assert drain.slope >= 0.0005 - 1e-9 and drain.length_m == pytest.approx(drain.geometry.length)
        assert drain.bed_up_m - drain.bed_dn_m == pytest.approx(drain.slope * drain.length_m)
        if drain.section == "pipe":
            assert drain.bed_up_m - drain.bed_dn_m >= drain.loss_m - 1e-9 and drain.v_ms <= 1.5
            continue
        area = (drain.bed_w_m + 1.5 * drain.water_m) * drain.water_m
        radius = area / (drain.bed_w_m + 2 * drain.water_m * np.hypot(1, 1.5))
        assert 1000 * area * radius ** (2 / 3) * drain.slope**0.5 / 0.035 == pytest.approx(drain.q_ls, rel=1e-4)
        assert drain.q_ls >= 2 * drain.area_ha - 1e-9 and drain.water_m + 0.2 <= drain.depth_m + 1e-6
        assert (drain.lining_m2 > 0) == (drain.v_ms > 0.75)
    for drain in drains.itertuples():
        end = shapely.Point(drain.geometry.coords[-1])
        if drain.to_id in drains.index:
            below = drains.loc[drain.to_id]
            assert below.bed_up_m <= drain.bed_dn_m + 1e-9 and below.q_ls >= drain.q_ls - 1e-9
            assert end.distance(shapely.Point(below.geometry.coords[0])) < 1e-6
        else:
            assert end.distance(ends.geometry[drain.to_id]) < 1e-6
            assert (ends["kind"][drain.to_id] == "outfall") == bool(end.distance(streams) < 0.2)

    lines = drains.geometry.values
    assert not shapely.STRtree(lines).query(lines, "crosses").size
    assert not drains.intersects(pond.buffer(-0.1)).any()
    assert (part.layers["plots"].distance(drains.union_all().union(streams)) < 31).all()
    drained = drains["area_ha"][drains["to_id"].isin(ends.index)].sum()
    assert drained <= plots.area.sum() / 1e4 + 1e-6
    assert with_stream or drained == pytest.approx(plots.area.sum() / 1e4)
    assert (drains["deepest_m"].max() > 3) == ("drain-deep" in broken_rules(zone))


def test_a_plain_slope_drains_along_each_row_to_its_lowest_corner(serviced):
    zone, plots = zone_of(grid_of(2, 2), (200, 600), lambda x, y: 100 + 0.01 * y + 0.002 * x)
    part = serviced(zone, plots)
    drains, outfall = part.layers["drains"], part.layers["structures"].query("kind == 'edge outfall'")
    assert drains["length_m"][drains["kind"] == "field"].sum() == pytest.approx(800, rel=0.03)
    assert len(outfall) == 1 and outfall.geometry.iloc[0].distance(shapely.Point(0, 0)) < 15
    assert outfall["q_ls"].iloc[0] == pytest.approx(2 * 16) and not broken_rules(zone)
    # A trapezoid 0.4 m wide and 0.8 m deep with sides of 1.5 to 1 holds 1.28 m³ a metre.
    assert drains["cut_m3"].sum() == pytest.approx(1.28 * drains["length_m"].sum(), rel=0.05)
    assert set(part.layers["plots"]["drain_id"]) <= set(drains["drain_id"])


def test_a_plot_on_a_stream_bank_needs_no_drain(serviced):
    stream = shapely.MultiLineString([[(-500, -5), (700, -5)]])
    part = serviced(*zone_of(grid_of(1, 1), (100, 300), streams=stream))
    assert part.layers["drains"].empty and part.layers["plots"]["drain_id"].tolist() == [""]


def test_a_drain_goes_on_to_a_near_stream_through_a_culvert(serviced):
    stream, road = (shapely.MultiLineString([[(-600, y), (900, y)]]) for y in (-90, -40))
    zone, plots = zone_of(grid_of(1, 1), (100, 300), streams=stream, roads=road, rules={"crossing_price": 500.0})
    part = serviced(zone, plots)
    culvert = part.layers["structures"].query("kind == 'culvert'")
    assert kinds(part) == {"outfall": 1, "culvert": 1} and culvert.distance(road).iloc[0] < 1e-6


def test_a_deep_bowl_gets_a_sump_and_a_warning(serviced):
    zone, plots = zone_of(grid_of(4, 4), (0, -40), lambda x, y: 100 + 0.03 * np.hypot(x - 400, y - 400), rules=QUICK)
    part = serviced(zone, plots)
    sump = part.layers["structures"].query("kind == 'sump'")
    assert len(sump) == 1 and sump.distance(shapely.Point(400, 400)).iloc[0] < 20
    assert sump["q_ls"].iloc[0] == pytest.approx(2 * 64) and "drain-sump" in broken_rules(zone)


def test_an_outfall_onto_an_obstacle_gets_a_warning(serviced):
    village = shapely.MultiPolygon([shapely.box(-3000, -500, 3000, -20)])
    zone, plots = zone_of(grid_of(1, 1), (100, 300), obstacles=village)
    serviced(zone, plots)
    assert broken_rules(zone) == {"outfall-doubtful"}


def test_the_tail_of_a_canal_spills_into_a_drain_that_can_take_it(serviced):
    part = serviced(*zone_of(grid_of(2, 2), (200, 600), method="surface"))
    drains, tail = part.layers["drains"], shapely.Point(200, 200)
    assert drains["q_ls"][drains.intersects(tail)].tolist() == [60]
    assert drains["q_ls"].max() == 60


def test_a_large_flow_gets_a_wider_and_deeper_drain(serviced):
    zone, plots = zone_of(grid_of(2, 2), (200, 600), rules={"drainage_l_s_ha": 100.0})
    drains = serviced(zone, plots).layers["drains"]
    largest = drains.loc[drains["q_ls"].idxmax()]
    assert largest["q_ls"] >= 400 and largest["bed_w_m"] > 0.4 and largest["depth_m"] >= largest["water_m"] + 0.2


def test_runoff_from_the_slope_above_is_warned_of_or_else_caught(serviced):
    zone, plots = zone_of(grid_of(2, 1), (200, -100), rules=QUICK)
    assert serviced(zone, plots).figures["drains"]["catch_m"] == 0
    # The ground rises northwards for 600 m beyond the plots.
    assert [found.values["value"] for found in zone.log.findings] == pytest.approx([12, 12], rel=0.05)
    assert all(180 < found.at[1] < 200 for found in zone.log.findings)

    zone, plots = zone_of(grid_of(2, 1), (200, -100), rules=QUICK | {"storm_mm_h": 30.0})
    layers = serviced(zone, plots).layers
    catching = layers["drains"].query("kind == 'catch'")
    assert catching.intersection(shapely.box(0, 190, 400, 210)).length.sum() > 380 and not zone.log.findings
    flow = layers["structures"].query("kind == 'edge outfall'")["q_ls"].sum()
    assert flow == pytest.approx(2 * 8 + 278 * 0.3 * 30 * 0.24, rel=0.05)


def test_a_drain_that_grows_wide_keeps_clear_of_the_main_and_its_hydrants(serviced):
    zone, plots = zone_of(grid_of(4, 2), (-100, 200), rules=QUICK | {"drainage_l_s_ha": 100.0, "design_roads": False})
    layers = serviced(zone, plots).layers
    drains = layers["drains"].query("section != 'pipe'")
    strips = drains.buffer(drains["land_w_m"] / 2, cap_style="flat").union_all()
    assert drains["land_w_m"].max() > 5 and not layers["nodes"].query("kind == 'hydrant'").intersects(strips).any()
    assert shapely.length(shapely.get_parts(layers["links"].union_all().intersection(strips))).max(initial=0) < 15
