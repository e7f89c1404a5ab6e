"""Four plots by the source, and one at the far side of the site."""

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from rasterio import Affine

import ardeusi
from support.cases import rules_found, small_study
from support.command import command
from support.geodata import heights, save_raster

NEAR, FAR = [(0, 0, 340, 340)], [(2500, 2500, 2670, 2670)]


@pytest.fixture(scope="module")
def study(tmp_path_factory):

    def with_margins(document):
        for crop in document["crop"]:
            crop |= {"margin_ha": 1800, "rainfed_margin_ha": 300}

    path = small_study(tmp_path_factory.mktemp("remote"), with_margins, NEAR + FAR)
    z = heights(lambda east, north: 50 + 0.002 * east, size_m=3000, cell_m=30)
    save_raster(path.parent / "dem.tif", z, Affine(30, 0, 399_850, 0, -30, 4_402_850))
    return path


@pytest.fixture(scope="module")
def whole(study):
    return ardeusi.design(study, study.parent / "whole")


def remote(design):
    plots = design.layers["plots"]
    return plots.iloc[plots.centroid.x.argmax()]


def cost(design):
    return design.summary["bill"]["outlay"]


def test_marginal_costs_agree_with_real_redesigns(study, whole):
    plots = whole.layers["plots"].set_index("plot_id")
    far = remote(whole).plot_id
    saved = {
        name: cost(whole) - cost(ardeusi.design(study, settings={"force_out": [name]}))
        for name in (far, plots.index.drop(far)[0])
    }
    assert plots["marg_cost"][far] == pytest.approx(saved.pop(far), rel=0.15)
    assert plots["marg_cost"][list(saved)].tolist() == pytest.approx(list(saved.values()), abs=0.05 * cost(whole))
    assert whole.layers["checks"].query("rule == 'dear-land'")["feature"].tolist() == [far]


@pytest.mark.parametrize("limit", ["budget", "max_cost_ha"])
def test_a_limit_leaves_the_dear_plot_dry_and_says_why(study, whole, limit):
    most = 0.8 * whole.summary["bill"]["outlay" if limit == "budget" else "outlay_per_ha"]
    design = ardeusi.design(study, settings={limit: most})
    assert design.passed and design.summary["bill"]["outlay" if limit == "budget" else "outlay_per_ha"] <= most
    assert design.layers["plots"].query("~served")["plot_id"].tolist() == [remote(whole).plot_id]
    assert remote(design).reason.startswith("Left dry to keep to the")


def test_a_plot_that_is_forced_in_stays_even_where_the_budget_then_fails(study, whole):
    design = ardeusi.design(study, settings={"budget": 0.3 * cost(whole), "force_in": [remote(whole).plot_id]})
    assert remote(design).served and rules_found(design, "failure").count("budget-exceeded") == 1


def test_the_land_is_fitted_to_the_yield(study, whole):
    most = 0.65 * whole.summary["totals"]["q_ls"]
    design = ardeusi.design(study, settings={"fit_to_yield": True, "source.yield_l_s": most})
    assert (
        design.passed and 0.7 * most < design.summary["zones"]["A"]["source_q_ls"] <= most and not remote(design).served
    )


def test_an_unknown_plot_is_refused(study):
    with pytest.raises(ardeusi.InputError, match="force_out: there is no plot 'A-P99'"):
        ardeusi.design(study, settings={"force_out": ["A-P99"]})


def test_the_appraisal_is_of_this_design_and_the_workbook_agrees(study, whole):
    figures, totals = whole.summary["appraisal"], whole.summary["totals"]
    assert figures["benefit"] == pytest.approx(1500 * totals["served_ha"])
    assert (figures["capital"], figures["water_m3"]) == pytest.approx(
        (totals["cost"] + whole.summary["zones"]["A"]["sprinklers"]["equipment_cost"], totals["source_m3"])
    )
    assert figures["energy"] == pytest.approx(whole.summary["zones"]["A"]["pump"]["energy_cost"])
    path = study.parent / "whole" / "quantities.xlsx"
    values, formulas = (
        {row[0]: row[1:] for row in openpyxl.load_workbook(path, data_only=shown)["Cash flow"].values}
        for shown in (True, False)
    )
    assert sum(values[year][3] / 1.05**year for year in range(41)) == pytest.approx(figures["npv"])
    assert values["Net present value"][0] == pytest.approx(figures["npv"]) and formulas["Net present value"][
        0
    ].startswith("=SUM(")


def test_a_recompute_keeps_ids_and_the_comparison_tells_the_rest(study, whole, tmp_path):
    far = remote(whole).plot_id
    later = ardeusi.design(
        study, tmp_path, edited=study.parent / "whole" / "design.gpkg", settings={"force_out": [far]}, documents=False
    )
    before, after = (design.layers["pipes"].set_index("pipe_id").geometry for design in (whole, later))
    assert len(after) < len(before) and after.geom_equals_exact(before[after.index], 0.01).all()
    changes = ardeusi.run("compare-designs", old=study.parent / "whole", new=tmp_path).layers["changes"]
    told = changes.groupby("subject")["feature"].agg(set)
    assert told["lines"] == set(before.index) - set(after.index) and told["land"] == {"A", far}
    assert far in told["cleared checks"] and told["costs"] == {"A"}
    whole_change, *by_group = (
        float(row.after) - float(row.before) for row in changes.query("subject == 'costs'").itertuples()
    )
    assert len(by_group) > 1 and sum(by_group) == pytest.approx(whole_change, rel=0.01)
    assert ardeusi.run("compare-designs", old=tmp_path, new=tmp_path).text == "Nothing changed."


def test_alternatives_are_ranked_open_as_designs_and_resume(tmp_path):
    study = small_study(tmp_path / "study")
    wells = gpd.GeoDataFrame(
        {"name": ["=well"], "level_m": [20]}, geometry=gpd.points_from_xy([400_170], [4_399_990]), crs=2100
    )
    wells.to_crs(4326).to_file(tmp_path / "wells.geojson")
    words = (
        "alternatives",
        study,
        "--sources",
        tmp_path / "wells.geojson",
        "--choices",
        "operation",
        "--no-documents",
        "--jobs",
        1,
        "-o",
        tmp_path / "out",
    )
    assert command(*words).status == 0
    rows = pd.read_csv(tmp_path / "out" / "alternatives.csv")
    assert sorted(rows["run"]) == ["as-given", "rotation", "source-=well"] and rows["yearly_ha"].is_monotonic_increasing
    well = ardeusi.open_design(tmp_path / "out" / "source-=well").summary
    assert (
        well["zones"]["A"]["source"]["x"] == pytest.approx(400_170, abs=0.1) and rows["run"].iloc[-1] == "source-=well"
    )
    assert "From the source =well" in (tmp_path / "out" / "alternatives.html").read_text("utf-8")
    saved = (tmp_path / "out" / "rotation" / "design.gpkg").stat().st_mtime_ns
    assert command(*words).status == 0 and (tmp_path / "out" / "rotation" / "design.gpkg").stat().st_mtime_ns == saved
