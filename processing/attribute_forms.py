"""A design's attribute forms and tables: first what a recompute obeys, with drop-downs; then results, read-only."""

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsValueMapFieldFormatter,
    QgsVectorLayer,
)

from ..engine.model.methods import METHODS
from ..engine.model.schema import LAYERS
from .interface import tr

EDITABLE = {
    "pipes": ("locked", "dn_mm", "material", "pn_bar", "existing", "di_mm", "zone"),
    "canals": (
        *("locked", "slope", "wl_up_m", "section", "bed_w_m", "side_z", "parab_c_m", "di_mm", "manning_n"),
        *("rank", "existing", "zone"),
    ),
    "plots": ("served", "forced", "method", "node_id", "owner", "row_deg", "plot_id", "zone"),
    "nodes": ("node_id", "zone"),
}
_WORDS = {"section": ("trapezoid", "rectangle", "parabola", "pipe"), "rank": ("primary", "secondary", "tertiary")}
# The table of the design whose field of the same name holds the values on offer.
_LISTED_IN = {"dn_mm": "catalogue", "material": "catalogue", "pn_bar": "catalogue", "zone": "zones"}
_DECIMALS = {"cost": 0, "slope": 5, "darcy_f": 4, "manning_n": 4}
_ROW_NUMBER = "fid"


def arrange_form(layer: QgsVectorLayer, package: Path, table: str) -> None:
    """Fields of the user's own stay open to editing."""
    if package.name != "design.gpkg" or table not in LAYERS:
        return
    names = layer.fields().names()
    declared = {_ROW_NUMBER: int} | {field.name: field.type for field in LAYERS[table].fields}
    editable = [name for name in EDITABLE.get(table, ()) if name in names]
    editable += [name for name in names if name not in declared]
    computed = [name for name in names if name not in (*editable, _ROW_NUMBER)]

    form = layer.editFormConfig()
    for index, name in enumerate(names):
        form.setReadOnly(index, name not in editable)
        if name in editable and (choices := _choices(package, name)):
            options = [*({label: value} for label, value in choices), {"": QgsValueMapFieldFormatter.NULL_VALUE}]
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": options}))
        elif declared.get(name) is float and name not in editable:
            shown = {"Precision": _DECIMALS.get(name, 3), "AllowNull": True, "Style": "SpinBox"}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", shown))
    if editable:
        form.clearTabs()
        form.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
        _add_tab(form, tr("Yours to change"), editable, names)
        _add_tab(form, tr("Computed"), computed, names)
    layer.setEditFormConfig(form)
    _order_columns(layer, [*computed[:1], *editable, *computed[1:]] if editable else computed)


def _choices(package: Path, name: str) -> list[tuple[str, str]]:
    if name == "method":
        return [(tr(method.title), word) for word, method in METHODS.items()]
    if name not in _LISTED_IN:
        return [(tr(word), word) for word in _WORDS.get(name, ())]
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    listing = QgsVectorLayer(f"{package}|layername={_LISTED_IN[name]}", "", "ogr", options)
    materials: dict[float | str, dict[str, None]] = {}
    for row in listing.getFeatures():
        materials.setdefault(row[name] or "", {}).update({row["material"]: None} if name == "dn_mm" else {})
    materials.pop("", None)
    texts = {value: f"{value:g}" if isinstance(value, float) else value for value in sorted(materials)}
    return [(f"{text} ({', '.join(materials[one])})" if materials[one] else text, text) for one, text in texts.items()]


def _add_tab(form: QgsEditFormConfig, title: str, fields: Sequence[str], names: list[str]) -> None:
    root = form.invisibleRootContainer()
    tab = QgsAttributeEditorContainer(title, root)
    # A tab scrolls, where a box would make the form taller than the screen.
    if hasattr(Qgis, "AttributeEditorContainerType"):
        tab.setType(Qgis.AttributeEditorContainerType.Tab)
    else:  # before QGIS 3.32
        tab.setIsGroupBox(False)
    for name in fields:
        tab.addChildElement(QgsAttributeEditorField(name, names.index(name), tab))
    root.addChildElement(tab)


def _order_columns(layer: QgsVectorLayer, order: list[str]) -> None:
    config = layer.attributeTableConfig()
    config.update(layer.fields())
    config.setColumns(
        sorted(config.columns(), key=lambda one: order.index(one.name) if one.name in order else len(order))
    )
    layer.setAttributeTableConfig(config)
