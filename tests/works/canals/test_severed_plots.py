"""Plots that canals and drains would cut in two."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import affinity

from ardeusi.engine.design.canal_zone import canals_of
from ardeusi.engine.design.drawn.layers import Drawn
from ardeusi.engine.design.piped_zone import RoutedMains
from ardeusi.engine.design.severed import with_parts_watered
from ardeusi.engine.model.built import CANAL, DRAIN, Works
from ardeusi.engine.site.plots.barriers import Barriers
from ardeusi.engine.works.layout.mains import route_mains
from support.canals import block, designed, plots_of, zone_on
from support.fields import grid_of, zone_of


def test_a_canal_passes_between_the_plots_of_another_zone():
    zone = zone_on(lambda x, y: 100 - 0.002 * x, source=(0, 75), bounds=(-300, -500, 1300, 700))
    others = np.array([affinity.rotate(one, 25, (0, 75)) for one in block(west=20, south=-600, columns=3, rows=7)])
    others = others[shapely.bounds(others)[:, 2] < 800]
    zone = replace(zone, built=replace(zone.built, plots=others))
    layers = designed(zone, block(west=800, south=-100, columns=2, rows=2, side=170)).layers
    assert layers["plots"].served.all()
    assert not Barriers(layers["canals"].geometry.to_numpy()).severing(others).any()


@pytest.mark.parametrize(("neck_m", "turnouts"), [(4, 2), (30, 1)])
def test_lobes_that_meet_at_a_narrow_neck_get_a_turnout_each(neck_m, turnouts):
    lobes = [shapely.box(100, -100, 250, 50), shapely.box(250, 0, 280, neck_m), shapely.box(280, -100, 400, 50)]
    zone, plot = zone_on(lambda x, y: 100 - 0.002 * x), shapely.union_all(lobes)
    plots = canals_of(zone, plots_of([plot]), Drawn()).layers["plots"]
    assert plots.served.all() and plots.node_id.nunique() == len(plots) == turnouts
    assert plots.area.sum() == pytest.approx(plot.area)


def test_what_a_drain_cuts_off_gets_an_outlet_though_a_canal_divides_it_again():
    zone, plots = zone_of(grid_of(1, 1, 400, 200), (-50, 0))
    hydrants = gpd.GeoDataFrame({"node_id": ["Z-H1"], "zone": "Z"}, geometry=[shapely.Point(400, 0)], crs=plots.crs)
    plots = plots.assign(node_id="Z-H1")
    # Each strip is 7.5 % of the plot, which is too little to count.
    drain, canal = (np.array([shapely.LineString([(x, -9), (x, 209)])]) for x in (60, 30))
    works = Works.of(drain, DRAIN, width_m=3.0) + Works.of(canal, CANAL, width_m=3.0)
    parted = with_parts_watered(zone, RoutedMains(plots, hydrants, route_mains(zone, plots, hydrants)[1]), works)
    assert parted.plots.area.tolist()[0] == pytest.approx(340 * 200)
    assert parted.plots["node_id"].nunique() > 1
    assert not Barriers(drain).severing(parted.plots.geometry.to_numpy()).any()
