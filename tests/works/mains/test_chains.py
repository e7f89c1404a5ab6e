"""Whole studies in which water is lifted into a canal, stored on its way, or passed from zone to zone."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import Point

import ardeusi
from support.studies import example_document, saved_study

X = 371470
QUICK = {"design_drains": False, "design_roads": False, "reliability_sets": 100}


def designed(folder, zones, **sources):
    document = example_document(*zones)
    document["rules"] = document.get("rules", {}) | QUICK
    for zone in document["zone"]:
        zone["source"] |= sources.get(zone["name"], {})
    return ardeusi.design(saved_study(folder, document), folder / "out", documents=False)


def failures(design):
    return set(design.layers["checks"].query("severity == 'failure'")["rule"])


def test_a_pump_lifts_into_a_canal_as_high_as_its_plots_need(tmp_path):
    design = designed(tmp_path, "A", A={"level_m": 21.0, "pump": True})
    zone, top = design.summary["zones"]["A"], design.layers["nodes"].query("kind == 'source'")["head_m"].item()
    assert not failures(design)
    assert zone["served_ha"] == pytest.approx(zone["area_ha"])
    assert zone["pump_h_m"] == pytest.approx(top - 21.0 + 1)
    assert 25 < top < 26.8  # The worked study's gravity source stands at 26.3 m.
    assert zone["pump_kw"] == pytest.approx(9.81 * zone["q_ls"] / 1000 * zone["pump_h_m"] / zone["pump_eff"])
    billed = design.layers["quantities"].query("group == 'source'")["cost"].sum()
    assert billed == pytest.approx(zone["pump"]["station_cost"])


def test_a_main_is_sized_for_the_canal_zone_that_draws_from_it(tmp_path):
    design = designed(tmp_path, "AB", A={"zone": "B", "y": 4457200})
    offtake, zones = design.layers["nodes"].query("kind == 'offtake'").iloc[0], design.summary["zones"]
    assert not failures(design)
    assert (offtake["zone"], offtake["draw_ls"]) == ("B", zones["A"]["q_ls"])
    assert offtake["head_m"] >= 26.3
    assert zones["B"]["pump"]["q_ls"] == pytest.approx(112.2 + zones["A"]["q_ls"], rel=0.02)
    assert zones["B"]["plot_count"] == 12
    assert zones["B"]["sources"][0]["season_m3"] == pytest.approx(zones["A"]["source_m3"] + 447_643, rel=0.05)


def test_a_canal_is_sized_for_the_pumps_that_draw_from_it(tmp_path):
    design = designed(tmp_path, "AB", B={"zone": "a", "y": 4457200, "level_m": 25.0})
    assert not failures(design)
    assert design.summary["zones"]["A"]["q_ls"] == pytest.approx(120 + 112.2)


@pytest.mark.parametrize(("feeders", "words"), [(("B", "A"), "in a ring"), (("C", None), "which the study lacks")])
def test_a_feeder_must_exist_and_have_water_of_its_own(tmp_path, feeders, words):
    sources = {name: {"zone": feeder} for name, feeder in zip("AB", feeders, strict=True) if feeder}
    with pytest.raises(ardeusi.InputError, match=words):
        designed(tmp_path, "AB", **sources)


def test_a_reservoir_keeps_a_zone_within_a_small_yield(tmp_path):
    design = designed(tmp_path, "B", B={"storage": "reservoir", "yield_l_s": 40})
    zone = design.summary["zones"]["B"]
    needs = pd.Series(zone["water"]["volume_m3"]) - 40 * 86.4 * pd.Series(zone["water"]["days"])
    assert not failures(design)
    assert zone["source_q_ls"] == pytest.approx(40)
    assert zone["storage"]["seasonal_m3"] == pytest.approx(1.1 * needs.clip(lower=0).sum(), rel=0.02)
    assert [station["role"] for station in zone["stations"]] == ["source", "reservoir"]


def test_a_booster_drawn_in_a_design_stays_through_later_runs(tmp_path):
    designed(tmp_path, "B")
    package = tmp_path / "out" / "design.gpkg"
    nodes = gpd.read_file(package, layer="nodes")
    drawn = gpd.GeoDataFrame({"kind": ["booster"]}, geometry=[Point(X + 3, 4456500)], crs=nodes.crs)
    pd.concat([nodes, drawn]).to_file(package, layer="nodes")
    for folder in ("second", "third"):
        design = ardeusi.design(tmp_path / "study.toml", tmp_path / folder, edited=package, documents=False)
        package = tmp_path / folder / "design.gpkg"
        assert design.layers["nodes"].query("kind == 'booster'").geometry.y.tolist() == pytest.approx([4456500], abs=1)
        assert not failures(design)


@pytest.mark.parametrize(("outlet_flows", "warned"), [([], False), ([40], True)])
def test_a_rotation_far_above_the_mean_need_is_warned_of(tmp_path, outlet_flows, warned):
    settings = QUICK | {"operation": "rotation"} | ({"outlet_flows_l_s": outlet_flows} if outlet_flows else {})
    design = ardeusi.design(saved_study(tmp_path, example_document("B")), settings=settings)
    assert ("rotation-far-above-need" in set(design.layers["checks"]["rule"])) == warned
