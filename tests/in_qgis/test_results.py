"""A design on the map: its group, styles, profiles and print layout."""

import json
import shutil

import pytest
from installation import EXAMPLE, ROOT
from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsRectangle,
    QgsRenderContext,
)
from qgis.gui import QgsAttributeDialog, QgsGui
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox
from running import Run, column, named, table

from ardeusi.engine.model.schema import LAYERS
from ardeusi.plugin.panel.chart import level_at, ticks
from ardeusi.plugin.panel.profile import LINK_IDS, long_profile, path_from_source
from ardeusi.plugin.panel.summary import summary_html
from ardeusi.plugin.print_layout import make_layout
from ardeusi.plugin.saved import SavedDesign
from ardeusi.processing.loading import show_package, tables_to_show
from ardeusi.processing.open_layers import released


@pytest.fixture
def design(example_design, tmp_path):
    return SavedDesign(shutil.copytree(example_design, tmp_path / "design") / "design.gpkg")


def legend_entries(layer, feature):
    """The labels of the legend entries that draw a feature, seen from close by."""
    context = QgsRenderContext()
    context.expressionContext().appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.expressionContext().setFeature(feature)
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    keys = renderer.legendKeysForFeature(feature, context)
    renderer.stopRender(context)
    return [item.label() for item in renderer.legendSymbolItems() if item.ruleKey() in keys]


def test_a_colleague_without_the_plugin_sees_every_feature_styled(design):
    for name in tables_to_show(design.package):
        layer = table(design.folder, name)
        for field in LAYERS[name].fields:
            assert layer.fields().field(field.name).alias() == field.alias
        if layer.isSpatial():
            assert all(len(legend_entries(layer, feature)) == 1 for feature in layer.getFeatures()), name
        if layer.labeling():
            label = QgsExpression(layer.labeling().settings().fieldName)
            assert not label.hasParserError()
            assert label.referencedColumns() <= set(layer.fields().names())


@pytest.mark.parametrize(
    ("name", "values", "entry"),
    [
        ("pipes", {"dn_mm": 400}, "Ø 400 mm"),
        ("pipes", {}, "Other"),
        ("nodes", {"kind": "hydrant", "press_m": 39, "req_m": 40}, "Hydrant short of pressure"),
        ("nodes", {"kind": "hydrant", "press_m": 50, "req_m": 40}, "Hydrant, 2 to 15 m to spare"),
        ("canals", {"rank": "tertiary"}, "Tertiary"),
        ("plots", {"served": False}, "Not served"),
        ("checks", {"severity": "failure"}, "Failure"),
    ],
)
def test_features_fall_under_the_right_legend_entry(design, name, values, entry):
    layer = table(design.folder, name)
    feature = QgsFeature(layer.fields())
    for field, value in values.items():
        feature[field] = value
    assert legend_entries(layer, feature) == [entry]


def test_running_again_while_the_result_is_open_refreshes_it(project, design):
    show_package(project, design.package)
    pipes, layers = named("Pipes"), set(project.mapLayers())
    assert 400 in column(pipes, "dn_mm")
    slower = ["target_pipe_speed_m_s=0.6"]
    Run("run_study", STUDY=str(EXAMPLE / "study.toml"), SET=slower, DOCUMENTS=False, OUTPUT=str(design.folder)).loaded()

    assert set(project.mapLayers()) == layers
    assert len(project.layerTreeRoot().children()) == 1
    largest = max(pipes.getFeatures(), key=lambda pipe: pipe["dn_mm"])
    assert largest["dn_mm"] > 400
    assert legend_entries(pipes, largest) == [f"Ø {largest['dn_mm']:g} mm"]


def test_one_design_shows_at_a_time_and_is_the_one_printed(project, design, example_design):
    show_package(project, design.package)
    show_package(project, example_design / "design.gpkg")
    groups = project.layerTreeRoot().children()
    assert [group.isVisible() for group in groups] == [True, False]
    make_layout(project, design)
    assert [group.isVisible() for group in groups] == [False, True]


def test_the_levelled_ground_lies_styled_and_switched_off_under_the_design(project, design):
    show_package(project, design.package)
    (group,) = project.layerTreeRoot().children()
    shown = {node.name(): node.itemVisibilityChecked() for node in group.children()}
    assert list(shown)[-1] == "Levelled ground"
    assert (shown["Levelled ground"], shown["Benches"]) == (False, True)
    renderer = named("Levelled ground").renderer()
    assert 20 < renderer.classificationMin() < renderer.classificationMax() < 26.3


def test_the_plots_can_be_switched_to_their_marginal_cost_and_back(project, design):
    show_package(project, design.package)
    plots = named("Plots")
    styles, usual = plots.styleManager(), plots.renderer().dump()
    first = styles.currentStyle()
    assert styles.setCurrentStyle("Marginal cost") and "marg_cost" in plots.renderer().dump()
    assert styles.setCurrentStyle(first) and plots.renderer().dump() == usual
    assert "marg_cost" not in usual and not design.was_edited()


def test_forms_and_tables_start_with_what_a_recompute_obeys(project, design):
    show_package(project, design.package)
    canals, pipes = named("Canals"), named("Pipes")
    assert [column.name for column in canals.attributeTableConfig().columns()][:3] == ["reach_id", "locked", "slope"]
    own, computed = ([field.name() for field in tab.children()] for tab in canals.editFormConfig().tabs())
    assert own[0] == "locked" and sorted([*own, *computed, "fid"]) == sorted(canals.fields().names())
    assert [name for name in computed if not canals.editFormConfig().readOnly(canals.fields().indexOf(name))] == []
    options = pipes.editorWidgetSetup(pipes.fields().indexOf("dn_mm")).config()["map"][:-1]
    offered = {float(size) for option in options for size in option.values()}
    assert offered == set(column(table(design.folder, "catalogue"), "dn_mm"))


def test_a_method_chosen_in_a_plots_form_is_saved_as_the_engines_word(project, design):
    QgsGui.editorWidgetRegistry().initEditors()
    show_package(project, design.package)
    plots = named("Plots")
    plot = next(plots.getFeatures("method = 'sprinkler'"))
    plots.startEditing()
    form = QgsAttributeDialog(plots, plot, False)
    methods = form.findChild(QComboBox, "method")
    assert methods.currentText() == "Sprinkler irrigation"
    methods.setCurrentIndex(methods.findText("Drip irrigation"))
    form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()
    assert plots.commitChanges() and design.was_edited()
    assert [row["plot_id"] for row in design.rows("plots", "method = 'drip'")] == [plot["plot_id"]]


def test_a_design_of_the_first_release_opens_whole(project, tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "data" / "format-1" / "design.zip", tmp_path)
    design = SavedDesign(next(tmp_path.rglob("design.gpkg")))
    show_package(project, design.package)
    assert all(layer.isValid() for layer in project.mapLayers().values()) and named("Plots").featureCount()
    assert f"{design.summary()['totals']['cost']:,.0f}" in summary_html(design.summary())
    for name, key in LINK_IDS.items():
        assert all(long_profile(design, name, link[key]).water for link in design.rows(name)[-1:])
    assert not design.holds_edits()
    assert make_layout(project, design).pageCollection().pageCount()


def test_a_run_will_not_replace_unsaved_edits(project, design):
    show_package(project, design.package)
    pipes = named("Pipes")
    assert pipes.startEditing() and pipes.deleteFeature(1)
    text = Run("run_study", STUDY=str(EXAMPLE / "study.toml"), OUTPUT=str(design.folder)).refusal()
    assert "unsaved edits: Pipes" in text
    assert pipes.isModified()
    pipes.rollBack()


def test_a_project_saved_during_a_run_keeps_its_layers(project, design, tmp_path):
    show_package(project, design.package)
    count = named("Pipes").featureCount()
    with released(project, list(project.mapLayers()), lambda: False):
        project.write(str(tmp_path / "during.qgs"))
    project.read(str(tmp_path / "during.qgs"))
    assert named("Pipes").featureCount() == count > 0


def test_an_edited_design_is_known_as_such_and_not_replaced(design):
    pipes = table(design.folder, "pipes")
    pipes.startEditing()
    pipes.rollBack()
    assert not design.was_edited()
    assert pipes.startEditing() and pipes.changeAttributeValue(1, pipes.fields().indexOf("dn_mm"), 90)
    assert pipes.commitChanges()
    assert design.was_edited()
    again = Run("run_study", STUDY=str(EXAMPLE / "study.toml"), OUTPUT=str(design.folder))
    assert "would replace the edits saved in" in again.refusal()
    assert 90 in column(table(design.folder, "pipes"), "dn_mm")


def test_the_profile_of_a_main_falls_from_the_pump_to_the_head_needed(design):
    pipes = design.rows("pipes")
    last = min(pipes, key=lambda pipe: pipe["q_ls"])
    profile = long_profile(design, "pipes", last["pipe_id"])
    assert len(profile.route) == 3
    assert profile.length == pytest.approx(sum(line.length() for line in profile.route), abs=0.1)
    fall = profile.water[0][1] - profile.water[-1][1]
    assert fall == pytest.approx(sum(pipe["loss_m"] for pipe in pipes), abs=0.01)
    assert min(level_at(profile.water, at) - needed for at, needed in profile.needed) == pytest.approx(0, abs=0.05)
    assert len(profile.ground) > profile.length / 11


def test_the_profile_of_a_canal_never_rises_above_its_source(design):
    for reach in design.rows("canals", "rank = 'tertiary'"):
        profile = long_profile(design, "canals", reach["reach_id"])
        assert profile.water[-1] == (profile.length, reach["wl_dn_m"])
        assert all(bed < water <= 26.3 for (_, bed), (_, water) in zip(profile.bed, profile.water, strict=True))
    assert long_profile(design, "canals", "drawn since") is None


def test_a_path_through_a_loop_follows_the_larger_flow_and_ends():
    links = [("a", "S", "1", 9), ("b", "S", "2", 3), ("c", "1", "2", 5), ("d", "2", "3", 8), ("e", "3", "S", 1)]
    rows = [dict(zip(("id", "from_node", "to_node", "q_ls"), link, strict=True)) for link in links]
    assert [row["id"] for row in path_from_source(rows[:4], "id", "d")] == ["a", "c", "d"]
    assert len(path_from_source(rows, "id", "d")) == 4


def test_axes_have_round_ticks():
    assert ticks(22.7, 79.1, 6) == [30, 40, 50, 60, 70]
    assert ticks(0, 1130, 6) == [0, 200, 400, 600, 800, 1000]


def test_users_text_stays_text_in_the_panel_and_the_layout(project, design):
    summary = design.summary() | {"name": "[% 1 + 1 %]"}
    summary["zones"]["<b>{B}"] = summary["zones"].pop("B")
    (design.folder / "summary.json").write_text(json.dumps(summary))
    assert "&lt;b&gt;{B}" in summary_html(summary)
    labels = [item for item in make_layout(project, design).items() if isinstance(item, QgsLayoutItemLabel)]
    assert any("1 + 1" in label.currentText() for label in labels)


def test_a_large_design_gets_several_sheets_that_cover_it(project, design):
    plots = table(design.folder, "plots")
    far = QgsGeometry.fromRect(QgsRectangle(380_000, 4_465_000, 380_200, 4_465_200))
    far.convertToMultiType()
    assert plots.startEditing() and plots.changeGeometry(1, far) and plots.commitChanges()
    show_package(project, design.package)
    layout = make_layout(project, design)
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    assert 2 <= len(maps) == layout.pageCollection().pageCount() < 6
    assert [item.scale() for item in maps] == pytest.approx([5000] * len(maps))
    covered = QgsGeometry.unaryUnion([QgsGeometry.fromRect(item.extent()) for item in maps])
    assert all(covered.contains(plot.geometry()) for plot in plots.getFeatures())
    assert make_layout(project, design).name() != layout.name()
