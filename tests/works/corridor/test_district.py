from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from ardeusi.engine.design.piped_zone import RoutedMains
from ardeusi.engine.design.severed import with_parts_watered, without_strips
from ardeusi.engine.model.built import DRAIN, ROAD, Built, Works, works_in
from ardeusi.engine.works.corridor.design import design_service
from ardeusi.engine.works.corridor.laid import Laid
from ardeusi.engine.works.corridor.net_land import net_land, with_bare_rims
from ardeusi.engine.works.drains.network import design_drains, drained_together
from ardeusi.engine.works.drains.setting_out import set_out
from ardeusi.engine.works.layout.hydrants import place_hydrants
from ardeusi.engine.works.layout.mains import route_mains
from support.fields import grid_of, network_layers, zone_of


def laid_out(shapes, source, name="Z", site=None, built=None, **rules):
    zone, plots = zone_of(shapes, source, rules={"layout_effort": 0.0, **rules})
    zone = replace(zone, name=name, site=site or zone.site, built=built or Built())
    plots, tree = route_mains(zone, *place_hydrants(zone, plots.assign(plot_id=name + plots["plot_id"])))
    return zone, Laid(plots, *network_layers(tree), zone.conveyance)


def canal_along(y, height_m, **fields):
    """Another zone's canal, 4 m wide and 0.4 m deep, on ground that lies at 100 + 0.01 y."""
    water = 100 + 0.01 * y + height_m
    levels = {"wl_up_m": water, "wl_dn_m": water, "bed_up_m": water - 0.4, "bed_dn_m": water - 0.4}
    row = {"reach_id": "Y-R1", "zone": "Y", "section": "trapezoid", "land_w_m": 4.0, "free_m": 0.3, "top_w_m": 2.0}
    canals = gpd.GeoDataFrame([row | levels | fields], geometry=[shapely.LineString([(-900, y), (1500, y)])])
    return Built(works_in("canals", canals), canals=canals)


def serviced_beside(built, source, **rules):
    zone, laid = laid_out(grid_of(3, 2), source, built=built, **rules)
    return design_service(zone, laid.plots, laid.nodes, laid.links).layers, laid


def test_works_along_another_zones_canal_lie_side_by_side():
    built = canal_along(200, 0.2)
    layers, laid = serviced_beside(built, (-100, 215))
    canal, drains = built.works.shapes[0], layers["drains"].query("section != 'pipe'")
    assert drains.intersection(canal.buffer(15)).length.sum() > 500
    strips = [
        canal.buffer(2),
        laid.links.buffer(0.5).union_all(),
        drains.buffer(drains["land_w_m"] / 2, cap_style="flat").union_all(),
    ]
    # A square crossing of the widest two shares 11 m².
    for one, other in ((0, 1), (0, 2), (1, 2)):
        assert max(shapely.area(shapely.get_parts(strips[one].intersection(strips[other]))), default=0) < 15
    hydrants = laid.nodes.query("kind == 'hydrant'")
    assert not hydrants.intersects(shapely.union_all([strips[0], strips[2], *layers["roads"].buffer(2)])).any()


@pytest.mark.parametrize(("height_m", "kind"), [(0.1, "culvert"), (1.5, "bridge")])
def test_a_road_passes_over_a_canal_and_a_main_under_it(height_m, kind):
    layers, _ = serviced_beside(canal_along(430, height_m), (300, 600), design_drains=False)
    structures, water = layers["structures"].drop_duplicates("kind").set_index("kind"), 104.3 + height_m
    assert sorted(structures.index) == sorted([kind, "canal crossing"])
    assert structures["soffit_m"][kind] >= water + 0.3 - 1e-6
    assert structures["ramp_m"][kind] == pytest.approx((structures["deck_m"][kind] - 104.3) / 0.08, abs=0.01)
    assert structures["below_m"]["canal crossing"] == pytest.approx(min(water - 0.4, 104.3) - 0.3, abs=0.01)


def test_a_drain_passes_under_a_canal_in_a_pipe_that_falls_by_its_loss():
    stream = shapely.MultiLineString([[(-2000, -80), (2000, -80)]])
    site = zone_of(grid_of(3, 2), (300, 450), streams=stream)[0].site
    zone, laid = laid_out(grid_of(3, 2), (300, 450), site=site, built=canal_along(-30, 0.2), outfall_price=0)
    zone = replace(zone, rules=replace(zone.rules, crossing_price=200.0, drainage_l_s_ha=10.0))
    layers = design_service(zone, laid.plots, laid.nodes, laid.links).layers
    culverts = layers["structures"].query("crosses == 'Y-R1'")
    assert len(culverts) and (culverts["crest_m"] + culverts["di_mm"] / 1000 <= 99.5 - 0.3 + 1e-3).all()
    for pipe in layers["drains"].set_index("drain_id").loc[culverts["link_id"]].itertuples():
        bore = pipe.di_mm / 1000
        velocity = pipe.q_ls / 1000 / (np.pi * bore**2 / 4)
        loss = 1.5 * velocity**2 / 19.62 + (velocity * 0.013 / (bore / 4) ** (2 / 3)) ** 2 * pipe.length_m
        assert pipe.loss_m == pytest.approx(loss, rel=0.002) and pipe.bed_up_m - pipe.bed_dn_m >= pipe.loss_m - 1e-9


def test_a_drain_passes_under_a_siphon_and_not_through_it():
    zone, siphon = zone_of(grid_of(1, 1), (0, 0))[0], canal_along(0, 0.2, section="pipe", di_mm=500.0).works
    _, grades = set_out(zone, shapely.linestrings([[(50, 100), (50, -100)]]), [-1], np.array([0.05]), siphon)
    (pipe,) = np.flatnonzero(grades.is_piped)
    # The siphon has a metre of cover and a bore of 0.5 m.
    assert grades.from_m[pipe] < 100 < grades.to_m[pipe] and grades.up_m[pipe] + 0.4 <= 98.5 - 0.3 + 1e-6
    assert (grades.up_m[1:] <= grades.down_m[:-1] + 1e-9).all()


def test_a_catch_drain_lies_above_the_canal_along_the_top_of_the_plots():
    layers, _ = serviced_beside(canal_along(400, 0.2), (300, -50), storm_mm_h=30.0)
    catching = layers["drains"].query("kind == 'catch'")
    above, below = (catching.intersection(shapely.box(0, y, 600, y + 20)).length.sum() for y in (400, 380))
    assert above > 550 and below < 150  # what lies below leads the water down between the plots


def test_zones_are_drained_together_if_they_touch_and_share_their_rules():
    strips = [[shapely.box(x, 0, x + 200, 200)] for x in (0, 200, 1000, 1200, 400)]
    rates = [2.0, 2.0, 2.0, 3.0, 2.0]
    zones = [laid_out(one, one[0].bounds[:2], drainage_l_s_ha=rate) for one, rate in zip(strips, rates, strict=True)]
    assert drained_together(*zip(*zones, strict=True)) == [[0, 1, 4], [2], [3]]


def test_a_lower_zones_drains_are_sized_for_the_water_of_the_zone_above():
    shapes = grid_of(5, 4)
    site = zone_of(shapes, (0, 0))[0].site
    zones, laid = zip(laid_out(shapes[:10], (400, 0), "low", site), laid_out(shapes[10:], (400, 800), "high", site))  # noqa: B905
    low, high = design_drains([replace(zone, built=Built(laid[0].works + laid[1].works)) for zone in zones], laid)
    drains, ends = pd.concat([low.drains, high.drains]), pd.concat(filter(len, [low.ends, high.ends]))
    assert ends["q_ls"].sum() == pytest.approx(20 * 4 * 2.0)
    assert drains["drain_id"].is_unique and set(drains["to_id"]) <= {*drains["drain_id"], *ends["struct_id"]}
    assert {*low.of_plots.values(), *high.of_plots.values()} <= set(drains["drain_id"]) and len(high.of_plots) == 20
    assert high.drains["to_id"].isin(low.drains["drain_id"]).any()


def test_a_later_zone_takes_an_earlier_ones_road():
    road = Works.of([shapely.LineString([(-100, 196), (700, 196)])], ROAD, "Y", "Y-SR1", 4.0)
    layers, _ = serviced_beside(Built(road), (-50, 205), design_drains=False)
    assert layers["roads"].empty


def lines(kind, width_m, *coordinates):
    return Works.of(shapely.linestrings(coordinates), kind, width_m=width_m)


def test_net_land_is_the_plot_less_the_works_and_half_their_verges():
    plot = np.array([shapely.box(0, 0, 400, 130)])
    works = lines(DRAIN, 3.0, [(-9, 0), (409, 0)]) + lines(ROAD, 4.0, [(8, -9), (8, 139)])
    net = net_land(plot, works)
    assert net[0].equals(shapely.box(10.5, 2, 400, 130))
    # The drain keeps to the bare rim, but the road does not.
    assert with_bare_rims(plot, net)[0].bounds == pytest.approx((10.5, 0, 400, 130), abs=0.3)


def test_the_parts_of_a_plot_that_a_drain_cuts_get_their_own_outlets():
    zone, plots = zone_of(grid_of(2, 1, 400, 200), (-50, 0))
    hydrants = gpd.GeoDataFrame({"node_id": ["Z-H1"], "zone": "Z"}, geometry=[shapely.Point(400, 0)], crs=plots.crs)
    routed = RoutedMains(
        plots.assign(node_id="Z-H1"), hydrants, route_mains(zone, plots.assign(node_id="Z-H1"), hydrants)[1]
    )
    parted = with_parts_watered(zone, routed, lines(DRAIN, 3.0, [(150, -9), (150, 209)]))
    assert parted.plots.area.tolist() == pytest.approx([50_000, 80_000, 30_000])
    assert parted.plots["node_id"].tolist() == ["Z-H1", "Z-H1", "Z-H2"] and parted.mains.names == ("", "Z-H2", "Z-H1")
    added = parted.hydrants.geometry.iloc[-1]
    assert added.distance(parted.plots.geometry.iloc[-1]) <= 20 and abs(added.x - 150) > 2.5
    assert parted.mains.lengths.sum() == pytest.approx(routed.mains.lengths.sum())


def test_a_part_that_no_main_passes_gets_a_branch():
    zone, plots = zone_of(grid_of(1, 1, 200, 400), (-50, 0))
    hydrants = gpd.GeoDataFrame({"node_id": ["Z-H1"], "zone": "Z"}, geometry=[shapely.Point(200, 0)], crs=plots.crs)
    plots, drain = plots.assign(node_id="Z-H1"), lines(DRAIN, 3.0, [(-9, 250), (209, 250)])
    routed = RoutedMains(plots, hydrants, route_mains(zone, plots, hydrants)[1])
    parted = with_parts_watered(replace(zone, built=Built(drain)), routed, drain)
    tree, place = parted.mains, parted.hydrants.geometry.iloc[-1]
    assert parted.plots["node_id"].tolist() == ["Z-H1", "Z-H2"] and place.within(parted.plots.geometry.iloc[-1])
    assert shapely.Point(tree.xy[tree.names.index("Z-H2")]).equals(place)
    assert shapely.get_coordinates(shapely.get_point(tree.lines[1:], 0)) == pytest.approx(tree.xy[tree.parent[1:]])


def test_the_strip_that_a_road_and_a_drain_take_is_no_longer_part_of_the_plot():
    zone, plots = zone_of(grid_of(1, 1, 400, 80), (0, 0))
    outlets = gpd.GeoDataFrame({"node_id": ["Z-H1"]}, geometry=[shapely.Point(0, 0)], crs=plots.crs)
    works = lines(ROAD, 6.0, [(-9, 5), (409, 5)]) + lines(DRAIN, 3.0, [(-9, 11), (409, 11)])
    left = without_strips(zone, plots.assign(node_id="Z-H1"), outlets, works)
    assert left.area.tolist() == pytest.approx([400 * 69, 400 * 11]) and left["served"].tolist() == [True, False]
