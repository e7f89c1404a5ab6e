import numpy as np
import pandas as pd
import pytest

from ardeusi.engine.design.piped_zone import size_routed_mains
from ardeusi.engine.documents.epanet import zone_inp
from ardeusi.engine.model.design import Design
from ardeusi.engine.model.study import Storage
from ardeusi.engine.works.mains.laying import lay_mains
from ardeusi.engine.works.surge import trials
from ardeusi.engine.works.surge.envelopes import with_envelopes
from ardeusi.engine.works.surge.waves import wave_speeds
from support.epanet import run_epanet
from support.mains import Result, gravity, random_layout, scheme

LINE = [(0, 0), (2000, 0)]
ONE_SIZE = {1: {"locked": True, "material": "PVC", "dn_mm": 315.0, "pn_bar": 10.0}}


def hill(x, y):
    return 100 + 25 * np.exp(-(((x - 1200) / 350) ** 2))


def slope(x, y):
    return 100 + 0.025 * np.clip(x, 0, None)


def rolling(x, y):
    return 100 + 12 * np.sin(x / 500) + 10 * np.cos(y / 400)


def protected(*arguments, **settings):
    made = scheme(*arguments, **settings)
    part = lay_mains(made.zone, size_routed_mains(made.zone, made.plots, made.tree))
    return Result(
        made.zone, part, part.figures, *(part.layers[name] for name in ("plots", "nodes", "pipes", "structures"))
    )


def assert_protected(result):
    pipes = result.pipes
    assert not result.failures
    assert (pipes["p_max_m"] <= 1.2 * 10.2 * pipes["pn_bar"]).all()
    assert (pipes["p_min_m"] >= -5).all()
    billed = sum(row.quantity * row.price for row in result.part.quantities if row.group == "surge protection")
    devices = result.structures[result.structures["kind"].isin(["air vessel", "vacuum breaker", "relief valve"])]
    assert billed == pytest.approx(devices["cost"].sum()) == pytest.approx(result.figures["surge"]["cost"])


def test_wave_speeds_are_korteweg_s_or_the_catalogue_s():
    sizes = pd.DataFrame(
        {"material": ["PVC", "steel", "GRP"], "dn_mm": 200, "di_mm": 180.8, "wave_m_s": [np.nan, np.nan, 450]}
    )
    assert wave_speeds(sizes) == pytest.approx([(2.2e6 / (1 + 2.2 / 3 * 180.8 / 9.6)) ** 0.5, 1100, 450])


def test_a_sudden_closure_gives_joukowsky_s_rise_and_line_packing():
    result = protected(
        LINE, source=gravity(145), outlets=4, attributes=ONE_SIZE, valve_closing_s=0.1, surge_class_ratio=2
    )
    pipe = result.pipes.iloc[0]
    assert pipe["surge_m"] == pytest.approx(pipe["wave_ms"] * pipe["v_ms"] / 9.81, rel=0.03)
    assert pipe["p_max_m"] == pytest.approx(145 - 99 + pipe["surge_m"], abs=1)


def test_a_slow_closure_stays_between_the_rigid_column_s_rise_and_michaud_s():
    pipe = protected(LINE, source=gravity(145), outlets=4, attributes=ONE_SIZE, valve_closing_s=60).pipes.iloc[0]
    assert 0.5 < pipe["surge_m"] / (2 * 2000 * pipe["v_ms"] / (9.81 * 60)) < 1


def test_the_air_valve_on_a_summit_holds_the_atmosphere_and_breakers_guard_the_climb():
    result = protected(LINE, height=hill, outlets=6)
    assert_protected(result)
    profile = result.part.layers["profiles"]
    summit = profile.loc[profile["invert_m"].idxmax()]
    assert summit["h_min_m"] == pytest.approx(summit["invert_m"], abs=1)
    assert result.places("vacuum breaker")
    assert all(hill(x, 0) > 105 for x in result.places("vacuum breaker"))


def test_a_vacuum_that_may_not_be_broken_fails_on_the_hill():
    result = protected(LINE, height=hill, outlets=6, vacuum_breakers=False, air_vessels=False)
    finding = min(result.found("surge-vacuum"), key=lambda found: found.values["value"])
    assert finding.values["value"] == pytest.approx(result.pipes["p_min_m"].min())
    assert hill(*finding.at) > 105
    assert "A trip lowers" in finding.message()


def test_a_rising_main_takes_a_vessel_where_that_is_cheapest():
    def sized(**rules):
        storage = {"storage": Storage("tank", (2400.0, 0.0))}
        return protected(
            [(2400, 0), (100, 300)],
            height=slope,
            outlets=8,
            source={"xy": (0.0, 0.0), "level_m": 100.0} | storage,
            **rules,
        )

    with_vessel, without = sized(vacuum_breaker_price=5000), sized(vacuum_breaker_price=5000, air_vessels=False)
    assert_protected(with_vessel)
    assert_protected(without)
    assert with_vessel.places("air vessel") == [0]
    assert with_vessel.figures["surge"]["cost"] < without.figures["surge"]["cost"]


@pytest.mark.parametrize(("price", "valves", "bar"), [(100, True, 10), (1e5, False, 16)])
def test_a_relief_valve_or_a_higher_class_whichever_costs_less(price, valves, bar):
    result = protected(LINE, source=gravity(190), outlets=4, valve_closing_s=2, relief_valve_price=price)
    assert_protected(result)
    assert bool(result.places("relief valve")) == valves
    assert result.pipes["pn_bar"].max() == bar


def test_a_locked_pipe_that_cannot_be_protected_fails_with_the_class_that_it_needs():
    lock = {1: {"locked": True, "material": "PVC", "dn_mm": 200.0, "pn_bar": 10.0}}
    result = protected(LINE, source=gravity(190), outlets=4, attributes=lock, valve_closing_s=2, relief_valves=False)
    finding = max(result.found("water-hammer"), key=lambda found: found.values["value"])
    assert finding.at == pytest.approx((2000, 0), abs=100)
    assert finding.values["bar"] == np.ceil(result.pipes["p_max_m"].max() / 1.2 / 10.197)


@pytest.mark.parametrize("seed", range(2))
def test_any_tree_on_rolling_ground_is_protected(seed):
    points, parents = random_layout(np.random.default_rng(seed), 12, 1500)
    result = protected(points, parents, height=rolling, valve_closing_s=[30, 3][seed % 2])
    assert_protected(result)
    assert result.figures["surge"]["events"][0]["kind"] == "trip"
    assert (result.pipes["p_max_m"] > result.pipes["static_m"] - 3).all()


def test_envelopes_kept_from_the_last_trial_are_those_of_a_fresh_run(monkeypatch):
    holds, verdicts, found = trials._holds, [], []

    def noted(*arguments):
        verdicts.append(holds(*arguments))
        return verdicts[-1]

    for judge in (noted, lambda *_: False):
        monkeypatch.setattr(trials, "_holds", judge)
        found.append(protected(LINE, height=hill, outlets=6, valve_closing_s=30))
    assert set(verdicts) == {True, False}
    assert found[0].figures == found[1].figures
    pd.testing.assert_frame_equal(*(one.part.layers["profiles"] for one in found), check_exact=True)


def test_the_export_holds_each_pump_and_epanet_finds_the_design_s_heads():
    points = [(0, 0), (800, 0), (1600, 0), (2400, 0)]
    result = protected(points, height=slope, outlets=3, pump_unit_l_s=40)
    nodes, stations = result.nodes, result.figures["stations"]
    layers = {"nodes": nodes, "pipes": result.pipes, "plots": result.plots.assign(zone="Z")}
    text = zone_inp(Design(layers, {"name": "Slope", "zones": {"Z": {"settings": {}, "stations": stations}}}), "Z")
    found = run_epanet(text)
    assert sum("-pump" in link for link in found.flow) == sum(station["duty_units"] for station in stations) > 1
    assert [found.head[node] for node in nodes["node_id"]] == pytest.approx(nodes["head_m"].tolist(), abs=0.05)


def test_envelopes_follow_their_pipes_into_new_profiles():
    earlier = pd.DataFrame({"link_id": [*"aabb"], "along_m": [0, 10, 0, 4], "h_max_m": [1, 3, 7, 5], "h_min_m": 0.0})
    laid = with_envelopes(pd.DataFrame({"link_id": [*"bbac"], "along_m": [1, 4.1, 5, 0]}), earlier)
    assert laid["h_max_m"].tolist() == pytest.approx([6.5, 5, 2, np.nan], nan_ok=True)
