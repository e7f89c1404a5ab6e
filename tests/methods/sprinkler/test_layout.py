import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity, box

from ardeusi.engine.core.log import Log
from ardeusi.engine.design.prepare import prepare_zones
from ardeusi.engine.files.study.read import read_study
from ardeusi.engine.methods.sprinkler.watering import Sprinklers
from ardeusi.engine.model.context import Site, Source
from ardeusi.engine.model.doses import read_doses
from ardeusi.engine.model.rules import Rules
from ardeusi.engine.works.layout.hydrants import place_hydrants
from support.plots import CRS, ground_of, layer_of, ragged_parcel, seeds, unshrunk
from support.shared import EXAMPLE
from support.zones import zone_of

FLAT = ground_of(lambda x, y: 0.0)
WORKED_PLOT = box(0, 0, 430, 130)


class Laid:
    """Plots under the worked study's crops, each with a hydrant at its first corner."""

    def __init__(self, *shapes, ground=FLAT, infiltration=22.0, obstacles=None, source=None, lines=None, **rules):
        names = [f"P{number}" for number in range(len(shapes))]
        doses = [read_doses(rules.pop("doses", "78.14/16.24; 130.24/15.18"))] * len(shapes)
        needs = {"q_ls_ha": 1.395, "doses": doses, "season_mm": 700.0}
        plots = layer_of(*shapes, plot_id=names, node_id=names).assign(
            served=True, reason="", infil_mm_h=infiltration, **needs
        )
        self.hydrants = shapely.points([shapely.get_coordinates(shape)[0] for shape in shapes])
        site = Site(pyproj.CRS(CRS), ground, plots, obstacles=obstacles or shapely.MultiPolygon(), **lines or {})
        zone = zone_of(
            "Z", "sprinkler", source or Source((0, 0), 0, True), site, Rules(**{"sizing": "velocity"} | rules)
        )
        sprinklers = Sprinklers(zone.rules)
        self.part = sprinklers.lay_out(
            zone, sprinklers.with_outlet_flows(zone, plots), layer_of(*self.hydrants, node_id=names)
        )
        self.plots, self.table = self.part.layers["plots"], self.part.layers.get("plot_sprinklers")
        self.rules_broken = [found.check.rule for found in zone.log.findings if found.check.severity != "note"]
        self.notes = [found.check.rule for found in zone.log.findings if found.check.severity == "note"]

    @property
    def design(self):
        return self.table.iloc[0]

    def lines(self, kind):
        lines = self.part.layers["field_lines"]
        return lines[lines["kind"] == kind]


@pytest.mark.parametrize("slope", [0.0, 0.06])
def test_a_plot_is_designed_among_others_as_it_is_alone(slope):
    ground = ground_of(lambda x, y: slope * x + 3 * np.sin(x / 70) * np.cos(y / 50))
    shapes = [WORKED_PLOT, box(0, 0, 500, 20), box(0, 0, 9, 9), box(0, 0, 450, 400), *map(ragged_parcel, range(6))]
    soils = [22.0, 22.0, 9.0, 22.0, 22.0] * 2
    together = Laid(*shapes, ground=ground, infiltration=soils)
    lines = together.part.layers["field_lines"]
    assert together.table["rate_mm_h"].nunique() == 2
    for number, (shape, soil) in enumerate(zip(shapes, soils, strict=True)):
        alone = Laid(shape, ground=ground, infiltration=soil)
        assert alone.design.tolist()[1:] == together.table.iloc[number].tolist()[1:]
        own = lines.geometry[lines["plot_id"] == f"P{number}"]
        assert alone.part.layers["field_lines"].geometry.to_wkb().tolist() == own.to_wkb().tolist()


def test_the_worked_example_from_its_files():
    zone, plots = prepare_zones(read_study(EXAMPLE / "study.toml"), Log())[1]
    sprinklers = Sprinklers(zone.rules)
    part = sprinklers.lay_out(zone, *place_hydrants(zone, sprinklers.with_outlet_flows(zone, plots)))
    table = part.layers["plot_sprinklers"]
    assert part.layers["plots"]["q_ls"].to_numpy() == pytest.approx(np.full(12, 9.35))
    same = {"spr_head_m": 35, "lat_spr": 11, "lat_len_m": 126, "positions": 36, "laterals": 1, "lat_dn_mm": 89}
    same |= {"lat_loss_m": 2.59, "main_dn_mm": 110, "main_len_m": 426, "main_hf_m": 10.97}
    for name, value in same.items():
        assert table[name].to_numpy() == pytest.approx(np.full(12, value), abs=0.01), name
    assert table["inlet_m"].max() == pytest.approx(38.07, rel=0.002)
    assert set(table["main_mat"]) == {"PVC"}
    assert set(part.layers["plots"]["work_m"]) == {35}
    assert [found.check.rule for found in zone.log.findings] == ["sprinkler-sets-split"]


@pytest.mark.parametrize("turn", [0, 33, 90, 200])
def test_the_worked_plot_is_the_same_however_it_is_turned(turn):
    laid = Laid(affinity.rotate(WORKED_PLOT, turn))
    assert laid.plots["q_ls"][0] == pytest.approx(9.35)
    assert laid.plots["need_m"][0] == pytest.approx(35 + 0.75 * 2.59 + 1 + 10.97 + 5, abs=0.03)
    assert laid.lines("lateral").length.to_numpy() == pytest.approx(np.full(36, 126))
    assert laid.lines("field main").length.tolist() == pytest.approx([426])


def test_the_last_sprinkler_keeps_four_metres_from_the_edge():
    assert Laid(box(0, 0, 430, 129)).design["lat_spr"] == 10
    assert Laid(box(0, 0, 429, 130)).design["positions"] == 35


def test_a_longer_plot_takes_a_second_lateral():
    laid = Laid(box(0, 0, 442, 130))
    assert (laid.design["laterals"], laid.plots["q_ls"][0]) == (2, pytest.approx(18.7))


def test_a_wide_plot_has_laterals_on_both_sides_of_its_mains():
    for side, mains in [(240, 1), (576, 2)]:
        laid = Laid(box(0, 0, side + 24, side))
        laterals = laid.lines("lateral")
        assert laterals.length.max() <= 150
        assert laterals["sprinklers"].sum() == (side + 24) * side / 144
        assert len(laterals) in (2 * mains * side / 12, 2 * mains * (side + 24) / 12)


def test_on_steep_ground_laterals_follow_the_contour():
    ground = ground_of(lambda x, y: 0.06 * x + 0.08 * y)
    laid = Laid(box(0, 0, 250, 200), ground=ground)
    ends = ground.at(shapely.get_coordinates(laid.lines("lateral").geometry.values)).reshape(-1, 2)
    assert np.ptp(ends, axis=1).max() < 0.1
    assert "lateral-regulators" not in laid.rules_broken


def test_a_knoll_needs_regulators_and_their_head():
    laid = Laid(WORKED_PLOT, ground=ground_of(lambda x, y: 14 * np.exp(-((x - 215) ** 2 + (y - 65) ** 2) / 1500)))
    assert "lateral-regulators" in laid.rules_broken
    assert 0 < laid.lines("lateral")["regulated"].sum() == laid.design["regulated"] < laid.design["positions"]
    assert laid.plots["need_m"][0] > 13 + 35 + 2 + 1 + 5


@unshrunk(40)
@given(seeds, st.sampled_from([0, 0.02, 0.12]), st.sampled_from(["rectangular", "triangular"]), st.floats(7, 60))
def test_any_plot_is_covered_connected_and_driven(seed, slope, pattern, infiltration):
    shape = ragged_parcel(seed)
    ground = ground_of(lambda x, y: slope * (x + 60 * np.sin(y / 90)), 700)
    laid = Laid(shape, ground=ground, infiltration=infiltration, sprinkler_pattern=pattern)
    design, plot = laid.design, laid.plots.iloc[0]
    laterals, main = laid.lines("lateral"), laid.lines("field main").union_all()

    assert laterals.within(shape.buffer(2)).all()
    assert laterals.length.max() <= 150.001
    assert (shapely.distance(shapely.get_point(laterals.geometry.values, 0), main) < 0.8).all()
    assert main.distance(laid.hydrants[0]) < 1e-6
    assert main.buffer(0.01).geom_type == "Polygon"
    assert main.difference(shape.buffer(6)).length < 0.1 * main.length
    assert laterals["sprinklers"].sum() * design["spr_gap_m"] * design["lat_gap_m"] == pytest.approx(
        shape.area, rel=0.2
    )

    assert design["rate_mm_h"] <= infiltration
    assert design["round_d"] <= design["interval_d"]
    assert plot["q_ls"] >= 1.395 * shape.area / 1e4
    assert plot["q_ls"] >= laterals["q_ls"].max() - 1e-9
    levels = ground.inside(shape, 2000)[1]
    assert plot["need_m"] - 6 >= np.percentile(levels, 98) + 0.8 * design["spr_head_m"]
    terms = design[["inlet_z_m", "inlet_m", "main_hf_m", "extra_m"]].sum()
    assert plot["need_m"] == pytest.approx(terms + 5)


@pytest.mark.parametrize("shape", [box(0, 0, 2, 2), box(0, 0, 400, 2), box(0, 0, 300, 7), box(0, 0, 9, 9)])
def test_tiny_and_thin_plots_get_sprinklers(shape):
    laid = Laid(shape)
    assert laid.plots["q_ls"][0] >= 0.85
    assert laid.lines("lateral").within(shape.buffer(0.01)).all()
    assert ("beyond-throw" in laid.rules_broken) == (shape.bounds[2:] == (400, 2))


def test_triangular_rows_are_staggered_by_half_a_spacing():
    lengths = Laid(WORKED_PLOT, sprinkler_pattern="triangular").lines("lateral").length.to_numpy()
    assert np.abs(np.diff(lengths)) == pytest.approx(np.full(35, 6))


def test_a_square_pattern_takes_no_other_spacing():
    assert Laid(WORKED_PLOT, infiltration=13.5).design[["spr_gap_m", "lat_gap_m"]].tolist() == [12, 18]
    assert Laid(WORKED_PLOT, infiltration=13.5, sprinkler_pattern="square").design["spr_gap_m"] == 18


def test_the_three_systems_own_different_equipment():
    def billed(system):
        laid = Laid(WORKED_PLOT, sprinkler_system=system, bill_field_equipment=True)
        return {(row.item, row.size): round(row.quantity) for row in laid.part.quantities}, laid.design["set_h"]

    moved = {("lateral", "aluminium 89"): 132, ("sprinkler", ""): 11}
    main, set_h = {("field main", "PVC 110 PN 10"): 426}, 130.24 / 21.25
    assert billed("semi-permanent") == (moved | main, pytest.approx(set_h + 0.5))
    assert billed("portable")[0] == moved | {("field main", "aluminium 108"): 426}
    assert billed("solid-set") == (
        main | {("lateral", "PVC 90"): 36 * 126, ("sprinkler", ""): 396},
        pytest.approx(set_h),
    )
    assert not Laid(WORKED_PLOT).part.quantities


@pytest.mark.parametrize("shifts", [2, 3])
def test_in_rotation_a_plot_has_only_its_shift(shifts):
    laid = Laid(WORKED_PLOT, operation="rotation", rotation_shifts=shifts)
    assert laid.plots["q_ls"][0] == pytest.approx(9.35 * shifts)
    assert laid.design["round_d"] == pytest.approx(14.92, abs=0.01)


def test_outlet_flows_come_from_the_series():
    assert Laid(WORKED_PLOT, outlet_flows_l_s=(18, 6, 12)).plots["q_ls"][0] == 12
    # One lateral across this plot would draw 9.35 L/s, so its laterals are halved.
    assert Laid(box(0, 0, 170, 130), outlet_flows_l_s=(3, 6)).plots["q_ls"][0] == 6
    over = Laid(WORKED_PLOT, outlet_flows_l_s=(3, 6))
    assert over.plots["q_ls"][0] >= 7.8
    assert over.rules_broken == ["outlet-over-series"]


def test_least_cost_enlarges_only_the_field_main_that_sets_the_pump_head():
    shapes = [affinity.translate(WORKED_PLOT, 0, 130 * number) for number in (0, 1, 2, 9)]
    laid = Laid(*shapes, ground=ground_of(lambda x, y: 0.02 * y), sizing="least-cost")
    assert laid.table["main_dn_mm"].tolist()[:3] == [110, 110, 110]
    assert laid.table["main_dn_mm"][3] > 125


def test_by_gravity_a_field_main_is_enlarged_until_the_source_can_drive_it():
    for level, size in [(60, 110), (51, 125)]:
        laid = Laid(WORKED_PLOT, source=Source((0, 0), level), sizing="least-cost")
        assert laid.design["main_dn_mm"] == size
        assert laid.plots["need_m"][0] < level


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({"infiltration": 4}, "sprinkler-rate"),
        ({"min_uniformity_pct": 99}, "sprinkler-uniformity"),
        ({"ground": ground_of(lambda x, y: -0.12 * x)}, "field-pipe-loss"),
        ({"operation": "rotation", "rotation_shifts": 24, "infiltration": 6.5}, "sprinkler-round"),
        ({"max_pipe_speed_m_s": 0.3}, "lateral-speed"),
    ],
)
def test_a_broken_rule_is_reported(options, rule):
    assert rule in Laid(WORKED_PLOT, **options).rules_broken


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_field_main_goes_round_an_obstacle_or_says_that_it_cannot(turn):
    plot, roughness, canal = (
        affinity.rotate(shape, turn, (0, 0))
        for shape in (WORKED_PLOT, box(200, -30, 220, 140), box(200, -900, 220, 900))
    )
    laid = Laid(plot.difference(roughness), obstacles=roughness.normalize())
    assert not laid.lines("field main").intersects(roughness.buffer(-1)).any()
    assert 426 < laid.design["main_len_m"] < 650
    assert not laid.rules_broken
    assert "field-main-obstacle" in Laid(plot.difference(canal), obstacles=canal).rules_broken


@pytest.mark.parametrize("layer", ["streams", "roads"])
def test_laterals_across_a_stream_or_a_road_are_reported(layer):
    through, beside = (shapely.MultiLineString([[(-50, y), (500, y)]]) for y in (60, 0))
    assert Laid(WORKED_PLOT, lines={layer: through}).rules_broken == ["lateral-crossing"]
    assert not Laid(WORKED_PLOT, lines={layer: beside}).rules_broken


def test_unknown_ground_never_becomes_a_head():
    ground = ground_of(lambda x, y: np.where(x > 400, np.nan, 10.0))
    laid = Laid(WORKED_PLOT, box(600, 0, 700, 100), ground=ground)
    assert laid.plots["served"].tolist() == [True, False]
    assert laid.plots["need_m"][0] == pytest.approx(63.9, abs=0.1)


def test_whole_sets_need_a_second_lateral_on_the_worked_plot():
    # Two sets of 6.63 h fit in 16 h, so 30 in the 15.18 days of alfalfa: too few for 36 positions.
    split, whole = Laid(WORKED_PLOT), Laid(WORKED_PLOT, whole_sets=True)
    assert split.design["split_sets"] and split.notes == ["sprinkler-sets-split"]
    assert whole.design[["sets_day", "sets", "round_d"]].tolist() == [2, 18, 9]
    assert not whole.design["split_sets"] and not whole.notes
    assert "sprinkler-set-too-long" in Laid(WORKED_PLOT, whole_sets=True, pressurised_hours_day=6).rules_broken


def test_freedom_enlarges_the_outlet_and_its_lack_is_warned_of():
    assert Laid(WORKED_PLOT, outlet_freedom=2).plots["q_ls"][0] >= 2 * 1.395 * 5.59
    # A solid set needs no time to move, so 11 sprinklers go round 6.24 ha while open 93 % of the time.
    tight = {"sprinkler_system": "solid-set", "doses": "78/30"}
    assert Laid(box(0, 0, 480, 130), outlet_freedom=1, **tight).rules_broken == ["outlet-seldom-shut"]
    assert not Laid(box(0, 0, 480, 130), **tight).rules_broken


def test_the_spray_outside_the_plot_is_that_of_cones_summed_on_a_fine_grid():
    x, y = np.meshgrid(np.arange(-20, 80, 0.25), np.arange(-20, 80, 0.25))
    depth = sum(np.maximum(16.5 - np.hypot(x - i, y - j), 0) for i in range(6, 60, 12) for j in range(6, 60, 12))
    outside = 100 * (1 - depth[(x > 0) & (x < 60) & (y > 0) & (y < 60)].sum() / depth.sum())
    assert Laid(box(0, 0, 60, 60)).design["outside_pc"] == pytest.approx(outside, abs=1)
    assert "sprinkler-overspray" in Laid(box(0, 0, 300, 12)).rules_broken


@pytest.mark.parametrize("slope", [0, 0.06])
def test_a_long_narrow_plot_has_its_laterals_turned_along_it(slope):
    laid = Laid(box(0, 0, 1000, 24), ground=ground_of(lambda x, y: slope * y, 1200))
    assert laid.design["positions"] < 50
    assert (laid.lines("lateral")["sprinklers"] >= 4).mean() > 0.8
    assert laid.design["system"] == "semi-permanent"


def test_a_ribbon_that_winds_gets_a_solid_set():
    ribbon = shapely.Point(0, 0).buffer(130).difference(shapely.Point(0, 0).buffer(118))
    laid = Laid(ribbon)
    assert (laid.design["system"], laid.design["lat_mat"]) == ("solid-set", "PVC")
    assert "sprinkler-solid-set" in laid.notes
    assert Laid(ribbon, min_lateral_sprinklers=1).design["system"] == "semi-permanent"


@pytest.mark.parametrize("gap", [box(-9, 60, 500, 62), box(200, -9, 204, 200)])
def test_no_lateral_crosses_a_gap_between_the_parts_of_a_plot(gap):
    laid = Laid(WORKED_PLOT.difference(gap))
    assert not laid.lines("lateral").intersects(gap.buffer(-0.01)).any()
    assert laid.lines("lateral")["sprinklers"].sum() > 0.85 * 396
