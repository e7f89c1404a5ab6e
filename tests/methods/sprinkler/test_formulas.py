"""Reference values from the worked study, and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ardeusi.engine.core.log import Log
from ardeusi.engine.files.catalogues.sprinklers import Sprinkler
from ardeusi.engine.methods.piped.main_size import bresse_bore_mm
from ardeusi.engine.methods.piped.pipes import gradient, lateral_pipes
from ardeusi.engine.methods.sprinkler.checks import check_sprinkler_climate
from ardeusi.engine.methods.sprinkler.laterals import (
    Profiles,
    christiansen_f,
    inlet_head,
    size_laterals,
    solve_laterals,
)
from ardeusi.engine.methods.sprinkler.rounds import plan_round, timetables
from ardeusi.engine.methods.sprinkler.spacing import Spacing, candidate_spacings, choose_spacing
from ardeusi.engine.model.agronomy import Climate
from ardeusi.engine.model.doses import Dose
from ardeusi.engine.model.rules import Rules

RULES = Rules()
WORKED = Sprinkler("5.5x4.2", 35, 3.06, 16.5)


def lateral(count, height=lambda distance: 0 * distance):
    distance = 6 + 12 * np.arange(count, dtype=float)[None]
    return Profiles(distance, height(distance), np.ones((1, count), dtype=bool))


def test_the_worked_soil_takes_three_and_a_half_atmospheres_at_twelve_by_twelve():
    chosen = choose_spacing(candidate_spacings(RULES), 22)
    assert chosen == Spacing(WORKED, 12, 12)
    assert chosen.rate_mm_h == pytest.approx(21.25)


@pytest.mark.parametrize(("infiltration", "flow", "cell"), [(18, 2.59, 144), (14, 2.83, 216), (5, 2.02, 324)])
def test_other_soils_take_the_highest_rate_that_they_can(infiltration, flow, cell):
    chosen = choose_spacing(candidate_spacings(RULES), infiltration)
    assert (chosen.sprinkler.flow_m3_h, chosen.cell_m2) == (flow, cell)


@pytest.mark.parametrize(
    ("along", "between", "staggered", "allowed"),
    [
        (10, 15, False, True),
        (10.1, 15, False, False),
        (10, 15.1, False, False),
        (14.1, 14.1, False, True),
        (14.2, 14.2, False, False),
        (17.3, 15, True, True),
        (17.4, 15, True, False),
        (17.3, 20, True, False),
    ],
)
def test_spacings_are_limited_by_the_throw(along, between, staggered, allowed):
    assert Spacing(Sprinkler("", 30, 1, 10), along, between, staggered).overlaps_enough == allowed


def test_pressure_classes():
    assert [Sprinkler("", head, 1, 10).pressure_class for head in (15, 35, 60)] == ["low", "medium", "high"]


def test_uniformity_of_even_discs_that_just_touch_is_the_closed_form():
    # A share s of the ground is wet to one depth: the coefficient is 1 - 2 (1 - s).
    disc = Sprinkler("", 30, 1, 10, profile=(1, 1))
    assert Spacing(disc, 20, 20).uniformity_pct == pytest.approx(100 * (np.pi / 2 - 1), abs=2)
    packed = Spacing(disc, 20, 10 * 3**0.5, staggered=True)
    assert packed.uniformity_pct == pytest.approx(100 * (np.pi / 3**0.5 - 1), abs=2)


def test_uniformity_of_cones_agrees_with_cans_scattered_at_random():
    x, y = np.random.default_rng(1).uniform(0, 1, (2, 20_000)) * [[12], [18]]
    depth = sum(np.maximum(16.5 - np.hypot(x - 12 * i, y - 18 * j), 0) for i in range(-3, 4) for j in range(-3, 4))
    expected = 100 * (1 - np.abs(depth / depth.mean() - 1).mean())
    assert Spacing(WORKED, 12, 18).uniformity_pct == pytest.approx(expected, abs=0.2)


def test_christiansens_f():
    assert christiansen_f([1, 2, 3, 10, 11, 50]) == pytest.approx([1, 0.500, 0.422, 0.353, 0.351, 0.337], abs=1e-3)


def test_aluminium_70_fails_and_89_passes():
    small, enough = lateral_pipes(RULES)[:2]
    for pipe, loss, velocity in [(small, 9.87, 2.73), (enough, 2.59, 1.65)]:
        assert christiansen_f(11) * gradient(pipe.di_mm, RULES)(9.35) * 126 == pytest.approx(loss, rel=0.002)
        assert pipe.velocity(9.35) == pytest.approx(velocity, abs=0.01)
    sized = size_laterals(lateral(11, lambda distance: 0.002 * distance), WORKED, lateral_pipes(RULES), RULES)
    assert (sized.pipe.material, sized.pipe.dn_mm) == ("aluminium", 89)
    assert sized.inlet_m == pytest.approx([38.07], rel=0.002)
    assert inlet_head(35, 2.59, 0.25, 1) == pytest.approx(38.07, abs=0.01)


def test_a_trickle_is_laminar_and_any_law_of_the_mains_holds():
    assert gradient(66, Rules(fittings_share=0))(0.05) == pytest.approx(
        128e-6 * 5e-5 / (9.81 * np.pi * 0.066**4), rel=1e-4
    )
    hazen = Rules(friction_law="hazen-williams", hazen_williams_c=140, fittings_share=0)
    assert gradient(85, hazen)(9.35) == pytest.approx(10.67 * (0.00935 / 140) ** 1.852 / 0.085**4.871, rel=1e-4)


def test_field_main_by_bresse():
    assert bresse_bore_mm(9.35) == pytest.approx(89.9, abs=0.1)
    assert [gradient(bore, RULES)(9.35) * 426 for bore in (81.4, 99.4)] == pytest.approx([31.37, 10.97], abs=0.01)


@pytest.mark.parametrize(("count", "bore"), [(2, 66), (5, 66), (11, 85), (20, 128), (50, 250)])
def test_on_the_flat_the_solved_loss_is_christiansens(count, bore):
    loss = solve_laterals(lateral(count), WORKED, bore, RULES).loss_m[0]
    full = gradient(bore, RULES)(count * 0.85) * (12 * count - 6)
    assert loss == pytest.approx(christiansen_f(count) * full, rel=0.02)


def test_over_a_ridge_the_solution_agrees_with_marching_back_from_the_last_sprinkler():
    profiles = lateral(11, lambda distance: 4 * np.sin(distance / 40))
    solved = solve_laterals(profiles, WORKED, 85, RULES)
    heights, head, flow = profiles.height_m[0], solved.pressure_m[0, -1] + profiles.height_m[0, -1], 0.0
    for number in range(10, -1, -1):
        assert solved.pressure_m[0, number] == pytest.approx(head - heights[number], abs=0.01)
        flow += 0.85 * np.sqrt((head - heights[number]) / 35)
        head += gradient(85, RULES)(flow) * (12 if number else 6)
    assert flow == pytest.approx(9.35, rel=2e-4)
    assert solved.inlet_m[0] == pytest.approx(head + 1, abs=0.01)


def test_a_climb_takes_a_larger_pipe_and_a_steep_one_regulators():
    pipes = lateral_pipes(RULES)
    mild = size_laterals(lateral(11, lambda distance: 0.045 * distance), WORKED, pipes, RULES)
    assert (mild.pipe.dn_mm, mild.regulated[0]) == (108, False)
    steep = size_laterals(lateral(11, lambda distance: 0.1 * distance), WORKED, pipes, RULES)
    assert (steep.pipe.dn_mm, steep.regulated[0]) == (89, True)
    assert steep.inlet_m[0] == pytest.approx(35 + 2 + 1 + 12.6 + 2.59, abs=0.05)


def test_alfalfa_rules_the_worked_timetable():
    doses = [Dose(78.14, 16.24), Dose(130.24, 15.18)]
    times = timetables(Spacing(WORKED, 12, 12), doses, 1.395 * 5.59, Rules(outlet_freedom=1), solid=False)[0]
    assert times.set_h == pytest.approx(130.24 / 21.25 + 0.5)
    assert (times.most_sets, times.least_at_once) == (36, 10)


@pytest.mark.parametrize(
    ("laterals", "least", "expected"),
    [([11] * 36, 10, (11, 36)), ([11] * 37, 10, (22, 19)), ([11] * 36, 12, (22, 18)), ([12, 6] * 19, 9, (12, 29))],
)
def test_laterals_are_added_until_the_round_fits_and_the_flow_suffices(laterals, least, expected):
    assert plan_round(laterals, 36, least) == expected


@settings(max_examples=100)
@given(st.lists(st.integers(1, 14), min_size=1, max_size=80), st.integers(1, 40), st.integers(1, 30))
def test_a_round_waters_every_position_in_time(laterals, most_sets, least):
    at_once, sets = plan_round(laterals, most_sets, least)
    assert sets <= most_sets
    assert at_once * sets >= sum(laterals)
    assert at_once >= max(*laterals, min(least, sum(laterals)))


@pytest.mark.parametrize(
    ("weather", "rules"),
    [
        ({"wind_m_s": (4, 4), "min_humidity_pct": (58, 58)}, []),
        ({"wind_m_s": (2, 4.5)}, ["sprinkler-wind"]),
        ({"wind_m_s": (5.5, 1)}, ["sprinkler-strong-wind"]),
        ({"min_humidity_pct": (20, 50), "sunshine_ratio": (0.9, 0.9)}, ["sprinkler-dry-air"]),
        ({"min_humidity_pct": (20, 50), "sunshine_hours": (4, 11)}, []),
    ],
)
def test_weather_that_does_not_suit_sprinklers(weather, rules):
    log = Log()
    check_sprinkler_climate(Climate("given", (6, 7), (0, 0), **weather), log)
    assert [finding.check.rule for finding in log.findings] == rules
