"""Crossings, spillways and seepage, rechecked from the layers."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from ardeusi.engine.model.built import Built, works_in
from ardeusi.engine.works.canals.design import design_canals
from support.canals import assert_sound, block, designed, drawn, found, plots_of, zone_on

PLOT = [shapely.box(1000, -100, 1200, 100)]
ACROSS = shapely.multilinestrings([shapely.LineString([(500, -500), (500, 900)])])


def over_a_dip(depth):
    return lambda x, y: 100 - 0.001 * x - depth * np.exp(-(((x - 500) / 120) ** 2))


def crossed(zone, locks=None, valley=False):
    part = design_canals(zone, plots_of(PLOT), drawn(([(0, 0), (990, 0)], locks or {})))
    assert_sound(zone, part)
    crossings = part.layers["structures"].dropna(subset="crosses")
    (crossing,) = crossings[(crossings["crosses"] == "valley") == valley].itertuples()
    assert crossing.geometry.x == pytest.approx(500, abs=3)
    return crossing, part.layers["canals"].set_index("reach_id"), part.layers["structures"]


@pytest.mark.parametrize(
    ("dip", "rules", "kind"),
    [(0, {}, "culvert"), (1.0, {"siphon_price_m": 900}, "bridge"), (1.5, {"fill_price_m3": 20}, "road crossing")],
)
def test_a_road_is_passed_with_room_for_both(dip, rules, kind):
    zone = zone_on(over_a_dip(dip), land={"roads": ACROSS}, **rules)
    crossing, canals, structures = crossed(zone)
    reach, ground = canals.loc[crossing.link_id], 99.5 - dip
    assert crossing.kind == kind
    if kind == "road crossing":
        assert crossing.crest_m + reach.di_mm / 1000 == pytest.approx(ground - 1, abs=0.01)
        assert reach.loss_m <= reach.wl_up_m - reach.wl_dn_m
        assert structures.query("kind == 'spillway'").distance(shapely.Point(reach.geometry.coords[0])).min() < 10
        return
    assert crossing.soffit_m >= crossing.wl_up_m + 0.15 - 1e-9 and crossing.deck_m > crossing.soffit_m
    assert crossing.ramp_m == pytest.approx((crossing.deck_m - ground) / 0.08, abs=0.1)
    rise = np.linspace(0, crossing.deck_m - ground, 999)
    assert crossing.fill_m3 == pytest.approx(2 * crossing.ramp_m * np.mean((5 + 1.5 * rise) * rise), rel=0.02)
    # The barrel loses no more than the water falls there, and all of the change in velocity head.
    below = canals[canals.from_node == reach.to_node].iloc[0]
    faster = ((0.06 / crossing.width_m / reach.depth_m) ** 2 - reach.v_ms**2) / 19.62
    assert faster <= crossing.loss_m <= reach.wl_dn_m - below.wl_up_m + 1e-4
    assert reach.wl_dn_m - below.wl_up_m == pytest.approx(0.03) and crossing.loss_m > 0


@pytest.mark.parametrize(("dip", "above", "kind"), [(1.0, 1, "aqueduct"), (-0.5, 0.3, "stream crossing")])
def test_a_stream_keeps_its_channel(dip, above, kind):
    zone = zone_on(over_a_dip(dip), above_m=above, land={"streams": ACROSS})
    crossing, canals, _ = crossed(zone)
    reach, bank = canals.loc[crossing.link_id], 99.5 - dip
    assert crossing.kind == kind and found(zone) == []
    if kind == "aqueduct":
        assert reach.bed_dn_m - 0.2 >= bank + 0.3 - 0.01
    else:
        assert crossing.crest_m + reach.di_mm / 1000 <= bank - 2 + 0.01


def test_a_stream_under_a_canal_that_is_locked_low_is_warned_of():
    zone = zone_on(over_a_dip(0), land={"streams": ACROSS})
    crossing, canals, _ = crossed(zone, {"slope": 0.001, "wl_up_m": 100.3})
    assert (crossing.kind, found(zone), len(canals)) == ("cross-drainage culvert", ["stream-under-low-canal"], 1)
    assert crossing.loss_m <= 1e-4 and crossing.below_m <= canals.bed_up_m.iloc[0] - 0.5 - 0.5 + 1e-6


def test_a_later_zone_passes_under_an_earlier_zones_canal():
    other = replace(zone_on(over_a_dip(0), source=(500, -400)), name="B")
    first = design_canals(other, plots_of([shapely.box(400, 400, 600, 600)]), drawn(([(500, -400), (500, 390)], {})))
    upper = first.layers["canals"]
    zone = replace(zone_on(over_a_dip(0), above_m=0.5), built=Built(works_in("canals", upper), canals=upper))
    crossing, canals, _ = crossed(zone)
    assert (crossing.kind, crossing.crosses[:2]) == ("canal crossing", "B-")
    assert crossing.crest_m + canals.di_mm[crossing.link_id] / 1000 <= upper.bed_dn_m.min() - 0.3


def test_banks_across_a_valley_get_a_culvert_for_its_flood():
    zone = zone_on(lambda x, y: 100 + 0.004 * y + 0.01 * np.minimum(np.abs(x - 500), 120) - 0.001 * x, storm_mm_h=60)
    crossing, canals, _ = crossed(zone, {"section": "trapezoid"}, valley=True)
    assert (crossing.kind, crossing.crosses) == ("cross-drainage culvert", "valley")
    assert crossing.q_ls > 400 and crossing.q_ls / 1000 / (np.pi * (crossing.di_mm / 2000) ** 2) <= 1.5
    assert crossing.below_m <= canals.bed_up_m[crossing.link_id] - 0.5


def test_a_canal_beside_a_road_and_a_stream_keeps_its_width_clear():
    road, stream = shapely.LineString([(20, 0), (1000, 0)]), shapely.LineString([(300, 10), (300, 900)])
    land = {"roads": shapely.multilinestrings([road]), "streams": shapely.multilinestrings([stream])}
    zone = zone_on(lambda x, y: 100 - 0.002 * x - 0.002 * np.abs(y), land=land, tertiary_kind="lined")
    part = designed(zone, block())
    assert_sound(zone, part)
    canals = part.layers["canals"]
    assert part.layers["plots"].served.all() and canals.intersection(road.buffer(12)).length.sum() > 300
    for line, half in ((road, 2), (stream, 1)):
        upon = shapely.intersection(line, shapely.buffer(canals.geometry.values, canals.land_w_m / 2 + half))
        assert shapely.length(upon).max() < 20


def test_what_enters_a_large_canal_can_leave_it_with_every_offtake_shut():
    zone = zone_on(lambda x, y: 100 - 0.0004 * x, bounds=(-100, -700, 4300, 700), cell_m=20)
    stem = [([(x, 0), (x + 400, 0)], {"rank": "secondary"}) for x in range(0, 4000, 400)]
    teeth = [([(x, 0), (x, side)], {}) for x in range(400, 4001, 400) for side in (-50, 50)]
    plots = [shapely.box(x - 200, 60 * side, x + 200, 600 * side) for x in range(400, 4001, 400) for side in (-1, 1)]
    part = design_canals(zone, plots_of(plots), drawn(*stem, *teeth))
    assert_sound(zone, part)
    spillways = part.layers["structures"].query("kind == 'spillway'").set_index("link_id")
    arriving = None
    for reach in part.layers["canals"].query("rank == 'secondary'").itertuples():
        arriving = arriving or reach.q_ls
        depth = reach.depth_m + reach.lined_fb_m
        area, wetted = (reach.bed_w_m + 1.5 * depth) * depth, reach.bed_w_m + 2 * 3.25**0.5 * depth
        assert 1000 * area ** (5 / 3) / wetted ** (2 / 3) * reach.slope**0.5 / 0.015 >= arriving
        if reach.reach_id in spillways.index:
            weir = spillways.loc[reach.reach_id]
            assert weir.q_ls == arriving and weir.crest_m > weir.wl_dn_m
            assert 1000 * 0.85 * 1.705 * weir.width_m * (weir.wl_up_m - weir.crest_m) ** 1.5 >= 0.999 * arriving
            assert weir.wl_up_m <= weir.wl_dn_m + reach.lined_fb_m
            arriving = None
    assert arriving is None and len(spillways) > 1


def test_seepage_is_moritzs_and_is_added_to_the_flow():
    def canals_in(**rules):
        zone = zone_on(lambda x, y: 100 - 0.001 * x, main_canal_kind="earth", **rules)
        part = design_canals(zone, plots_of([shapely.box(1000, -300, 1400, 800)]), drawn(([(0, 0), (990, 0)], {})))
        return part.layers["canals"], part.layers["plots"].iloc[0], part.figures["canals"]

    tight, tight_plot, tight_figures = canals_in(seepage_m_day=0)
    leaky, leaky_plot, leaky_figures = canals_in(seepage_m_day=0.67)
    expected = 1000 * 0.0375 * 0.67 * np.sqrt(leaky.q_ls / 1000 / leaky.v_ms) * leaky.length / 1000
    assert leaky.seep_ls.to_numpy() == pytest.approx(expected, rel=1e-4)
    assert (tight.q_ls.max(), leaky.q_ls.max()) == (60, 120)
    assert leaky.need_ls.iloc[0] >= tight.need_ls.iloc[0] + expected.sum()
    assert leaky_plot.convey_eff < tight_plot.convey_eff == 0.9
    assert leaky_figures["conveyance_efficiency"] < tight_figures["conveyance_efficiency"]


def test_a_plot_is_left_dry_if_only_a_clash_with_another_zones_canal_would_reach_it():
    other = replace(zone_on(over_a_dip(0), source=(500, -400)), name="B")
    first = design_canals(other, plots_of([shapely.box(400, 400, 600, 600)]), drawn(([(500, -400), (500, 390)], {})))
    upper, served = first.layers["canals"], []
    plots = plots_of([shapely.box(300, 5, 450, 100), shapely.box(540, -50, 640, 50)])
    for above_m in (-0.13, -0.1, -0.05):
        zone = replace(zone_on(over_a_dip(0), above_m=above_m), built=Built(works_in("canals", upper), canals=upper))
        served.append(design_canals(zone, plots, drawn(([(0, 0), (540, 0)], {}))).layers["plots"].served.iloc[1])
        assert found(zone, "failure") == []
    assert not served[0] and served[-1]
