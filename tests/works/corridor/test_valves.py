from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ardeusi.engine.model.built import DRAIN, PIPED_DRAIN, ROAD, Built, Works
from ardeusi.engine.model.context import Part
from ardeusi.engine.works.corridor.valves import with_valves_clear
from ardeusi.engine.works.mains.structures import Structure, structures_layer
from support.fields import CRS, grid_of, zone_of


def across(x, kind=ROAD, width_m=4.0):
    return Works.of([shapely.LineString([(x, -50), (x, 50)])], kind, name="W", width_m=width_m)


def cleared(works, valves, source=(-100, 0)):
    """On a pipe that runs 100 m east from the origin."""
    zone = replace(zone_of(grid_of(1, 1), source)[0], built=Built(works))
    layers = {
        "pipes": gpd.GeoDataFrame({"pipe_id": ["M"]}, geometry=[shapely.LineString([(0, 0), (100, 0)])], crs=CRS),
        "nodes": gpd.GeoDataFrame({"kind": ["source"]}, geometry=[shapely.Point(source)], crs=CRS),
        "structures": structures_layer(zone, [Structure(kind, (at, 0), 0.0, 1.0, "M", at) for kind, at in valves]),
    }
    structures = with_valves_clear(zone, Part(layers)).layers["structures"]
    assert structures.geometry.x.tolist() == pytest.approx(structures["chain_m"].tolist())
    return structures["chain_m"].tolist(), [found.check.rule for found in zone.log.findings]


def test_a_branchs_valves_go_beyond_the_road_beside_its_main_in_their_order():
    # The road reaches to 5.4 m, and half a chamber to 5.9 m.
    assert cleared(across(3.4), [("air valve", 4.0), ("isolating valve", 2.0)]) == ([7.5, 6.0], [])


def test_a_washout_goes_to_the_nearer_bank_but_a_crossing_stays():
    assert cleared(across(50, DRAIN, 2.8), [("washout", 49.0), ("stream crossing", 50.0)]) == ([48.0, 50.0], [])


def test_a_valve_over_a_buried_drain_stays():
    assert cleared(across(50, PIPED_DRAIN), [("air valve", 50.0)]) == ([50.0], [])


def test_a_valve_with_no_clear_place_is_told_of_unless_it_is_at_the_source():
    along = Works.of([shapely.LineString([(0, 1), (100, 1)])], ROAD, name="W", width_m=4.0)
    assert cleared(along, [("air valve", 10.0)]) == ([10.0], ["valve-in-works"])
    assert cleared(along, [("air valve", 10.0)], source=(0, 0)) == ([10.0], [])


@given(st.floats(20, 80), st.floats(1, 8), st.lists(st.floats(0, 100), min_size=1, max_size=4, unique=True))
def test_valves_leave_a_road_in_their_order(x, width_m, places):
    chainages, told = cleared(across(x, width_m=width_m), [("air valve", at) for at in sorted(places)])
    assert not told and chainages == sorted(chainages)
    assert (np.abs(np.array(chainages) - x) >= width_m / 2).all()
    assert np.abs(np.subtract(chainages, sorted(places))).max() <= 15 + 1e-9
