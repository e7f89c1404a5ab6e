"""Results on the map: one group to a GeoPackage, in drawing order, with the styles stored in it."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsGeometry,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..engine.model.schema import LAYERS
from ..engine.model.styles.looks import LOOKS
from .interface import tr
from .levelled import LEVELLED, style_levelled
from .open_layers import LOADED_STYLE, Table, load_style, put_down, repoint, styled_alike, table_read_by

PACKAGE = "design.gpkg"
RUNS = "runs"
GROUP_MARK = "ardeusi/group"
ORDER = (*LOOKS, "quantities")
# Loaded even when empty, so that the panel can list the checks of a later run.
ALWAYS = ("checks",)
UNFOLDED = ("nodes", "pipes", "canals", "plots", "runs")
# Drawn over the plots, these would hide the scheme until they are wanted.
HIDDEN = ("cut_fill", "easements")
_COUNTED = Qgis.SublayerQueryFlag.CountFeatures

_post_processors: list[QgsProcessingLayerPostProcessorInterface] = []


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Callable[[QgsMapLayer], object]) -> None:
        super().__init__()
        self.action = action

    def postProcessLayer(self, layer: QgsMapLayer, context: Any, feedback: Any) -> None:
        self.action(layer)


def after_loading(context: QgsProcessingContext, source: str, action: Callable[[QgsMapLayer], object]) -> None:
    """QGIS owns the post-processor, but forgets its Python half unless a reference is kept."""
    if context.willLoadLayerOnCompletion(source):
        processor = _PostProcessor(action)
        _post_processors[:] = [*(item for item in _post_processors if not sip.isdeleted(item)), processor]
        context.layerToLoadOnCompletionDetails(source).setPostProcessor(processor)


def source_of(package: Path, table: str) -> str:
    return f"{package}|layername={table}"


def title_of(table: str) -> str:
    return tr(LAYERS[table].title if table in LAYERS else table.replace("_", " ").capitalize())


def tables_to_show(package: Path) -> list[str]:
    """A design's working tables stay in the file."""
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(package), _COUNTED)
    counts = {table.name(): table.featureCount() for table in found}
    shown = [name for name in ORDER if name in counts and (counts[name] != 0 or name in ALWAYS)]
    return shown + [name for name in counts if name not in (*ORDER, *LAYERS, "layer_styles")]


def runs_overlap(package: Path) -> bool:
    """Whether a batch designs the same land more than once, as a sweep does."""
    runs = QgsVectorLayer(source_of(package, RUNS), RUNS, "ogr")
    outlines = [run.geometry().makeValid() for run in runs.getFeatures() if run.hasGeometry()]
    return sum(outline.area() for outline in outlines) > 1.01 * QgsGeometry.unaryUnion(outlines).area() > 0


def open_tables(project: QgsProject, package: Path) -> dict[str, QgsVectorLayer]:
    """The project's layers that read a GeoPackage, by the names of their tables."""
    file = package.resolve()
    tables = ((table_read_by(layer), layer) for layer in project.mapLayers().values())
    return {table.name: layer for table, layer in tables if table and table.file == file}


def load_on_completion(
    context: QgsProcessingContext, package: Path, tables: list[str], shown: Collection[Table | None]
) -> None:
    for table in tables:
        if Table(package.resolve(), table) not in shown:
            source = source_of(package, table)
            load_file_on_completion(context, source, title_of(table))
            after_loading(context, source, partial(_place, context.project()))


def load_file_on_completion(context: QgsProcessingContext, source: str, title: str) -> None:
    hint = QgsProcessingUtils.LayerHint.Vector
    details = QgsProcessingContext.LayerDetails(title, context.project(), "", hint)
    details.forceName = True
    context.addLayerToLoadOnCompletion(source, details)


def show_package(project: QgsProject, package: Path, replacing: Path | None = None) -> None:
    """Load what is not yet in the project. The layers of `replacing` turn to the new file, and keep their settings."""
    if replacing:
        if group := find_group(project, replacing):
            _name(project, group, package)
        project.removeMapLayers([layer.id() for layer in open_tables(project, replacing.with_name(LEVELLED)).values()])
        alike = styled_alike(package, replacing)
        for table, layer in open_tables(project, replacing).items():
            put_down(layer)
            subset = f"|subset={layer.subsetString()}" if layer.subsetString() else ""
            repoint(layer, source_of(package, table) + subset, "ogr", same_style=table in alike)
        _add_levelled(project, package)
    already_open = open_tables(project, package)
    for table in tables_to_show(package):
        if table not in already_open:
            layer = QgsVectorLayer(source_of(package, table), title_of(table), "ogr")
            _place(project, project.addMapLayer(layer, False))


def design_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    return [group for group in project.layerTreeRoot().findGroups(True) if group.customProperty(GROUP_MARK)]


def find_group(project: QgsProject, package: Path) -> QgsLayerTreeGroup | None:
    """Found by its layers, since a project and its files may have been moved since the group was made.

    Only those count that Ardeusi has placed: QGIS first puts a new result into whichever group is selected.
    """
    for group in design_groups(project):
        layers = (node.layer() for node in group.findLayers())
        tables = (table_read_by(layer) for layer in layers if layer and layer.customProperty(LOADED_STYLE))
        if any(table and table.file == package.resolve() for table in tables):
            return group
    return None


def show_alone(project: QgsProject, package: Path) -> None:
    """Two designs drawn over each other would read as one."""
    if shown := find_group(project, package):
        for group in design_groups(project):
            group.setItemVisibilityChecked(group is shown)
            group.setExpanded(group is shown)


def _name(project: QgsProject, group: QgsLayerTreeGroup, package: Path) -> None:
    """Every temporary folder has the same name, so a number tells their groups apart."""
    name = f"Ardeusi: {package.parent.name if package.name == PACKAGE else package.stem}"
    taken = {other.name() for other in design_groups(project) if other is not group}
    names = chain([name], (f"{name} ({number})" for number in count(2)))
    group.setName(next(one for one in names if one not in taken))
    group.setCustomProperty(GROUP_MARK, True)


def _rank(layer: QgsMapLayer | None) -> int:
    table = table_read_by(layer)
    if table and table.file.name == LEVELLED:
        return len(ORDER) + 1
    return ORDER.index(table.name) if table and table.name in ORDER else len(ORDER)


def _add_levelled(project: QgsProject, package: Path) -> None:
    """At the foot of a design's group, and switched off."""
    file, group = package.with_name(LEVELLED), find_group(project, package)
    if group and package.name == PACKAGE and file.is_file() and not open_tables(project, file):
        layer = QgsRasterLayer(str(file), tr("Levelled ground"))
        if project.addMapLayer(layer, False):
            style_levelled(layer)
            node = group.addLayer(layer)
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def _place(project: QgsProject, layer: QgsVectorLayer) -> None:
    table = table_read_by(layer)
    if table is None:
        return
    package = table.file
    group = find_group(project, package)
    load_style(layer)
    root = project.layerTreeRoot()
    first_place = root.findLayer(layer.id())
    node = QgsLayerTreeLayer(layer)
    node.setExpanded(table.name in UNFOLDED)
    node.setItemVisibilityChecked(table.name not in HIDDEN)
    if group:
        above = [one for one in group.children() if QgsLayerTree.isLayer(one) and _rank(one.layer()) <= _rank(layer)]
        group.insertChildNode(len(above), node)
    else:
        group = QgsLayerTreeGroup()
        _name(project, group, package)
        group.addChildNode(node)
        root.insertChildNode(0, group)
        show_alone(project, package)
        _add_levelled(project, package)
    if first_place:  # Only now: a layer with no place in the tree is dropped from the project.
        first_place.parent().removeChildNode(first_place)
