"""Lets a run replace files that are open in the project.

Windows will not replace an open file, and elsewhere QGIS would go on showing the old one. So the layers let go of
their files for the length of the run. They keep their place in the project, in print layouts and in joins.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import ogr
from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsMemoryProviderUtils,
    QgsMessageLog,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QMetaObject, QObject, Qt, QThread, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ..engine.model.styles.looks import VIEWS
from .attribute_forms import arrange_form
from .child import POLL_SECONDS, Cancelled
from .interface import tr

# The stored style as it was loaded, which tells whether the user has changed it since.
LOADED_STYLE = "ardeusi/loaded_style"
_DEFAULT_STYLE = "Ardeusi"
_STYLES_AND_CHOICES = """
SELECT f_table_name, group_concat(styleQML)
    || (SELECT group_concat(name) FROM pragma_table_info(f_table_name))
    || (SELECT group_concat(zone) FROM zones)
    || (SELECT coalesce(group_concat(material || ' ' || dn_mm || ' ' || pn_bar), '') FROM catalogue)
FROM layer_styles GROUP BY f_table_name"""


class Table(NamedTuple):
    """A file, and the name of a layer within it if it holds several."""

    file: Path
    name: str


def table_read_by(layer: QgsMapLayer | None) -> Table | None:
    return _table_at(layer.providerType(), layer.source()) if layer else None


@lru_cache(maxsize=512)
def _table_at(provider: str, source: str) -> Table | None:
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return Table(Path(parts["path"]).resolve(), parts.get("layerName") or "") if parts.get("path") else None


def layers_reading(project: QgsProject | None, is_wanted: Callable[[Table], bool]) -> list[QgsMapLayer]:
    layers = project.mapLayers().values() if project else ()
    return [layer for layer in layers if (table := table_read_by(layer)) and is_wanted(table)]


def refuse_unsaved_edits(layers: list[QgsMapLayer]) -> None:
    edited = [layer.name() for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isModified()]
    if edited:
        raise QgsProcessingException(
            tr(
                "This run would replace layers that have unsaved edits: {layers}. Choose another output, "
                "or discard the edits. To design with the edits, recompute in the Ardeusi panel.",
                layers=", ".join(edited),
            )
        )


def was_edited(package: Path) -> bool:
    """The engine writes one date for all tables, which an edit moves."""
    dates = last_changes(package)
    return any(dates.get(table) != dates.get("catalogue") for table in ("plots", "nodes", "pipes", "canals"))


def last_changes(package: Path) -> dict[str, str]:
    """GeoPackage dates each table's last change."""
    return dict(_selected(package, "SELECT table_name, last_change FROM gpkg_contents"))


def styled_alike(package: Path, other: Path) -> set[str]:
    """The tables that have the same stored styles in two designs, and the same choices in their forms."""
    own, others = (dict(_selected(file, _STYLES_AND_CHOICES)) for file in (package, other))
    return {table for table, look in own.items() if others.get(table) == look}


def _selected(package: Path, query: str) -> list[tuple[str, str]]:
    try:
        file = ogr.Open(str(package))
        result = file.ExecuteSQL(query)
        rows = [(row.GetField(0), row.GetField(1)) for row in result]
    except (RuntimeError, AttributeError, TypeError):  # GDAL either raises or returns None, as it has been set to.
        return []
    file.ReleaseResultSet(result)
    return rows


def put_down(layer: QgsVectorLayer) -> None:
    """Ends an edit session that has changed nothing, and a selection that would pass to other features."""
    if layer.isEditable() and not layer.rollBack():
        raise QgsProcessingException(tr("Stop editing the layer '{layer}', and try again.", layer=layer.name()))
    layer.removeSelection()


def load_style(layer: QgsVectorLayer) -> None:
    """The stored look and the attribute form. Further stored looks are offered under the layer's Styles."""
    layer.loadDefaultStyle()
    if table := table_read_by(layer):
        arrange_form(layer, table.file, table.name)
        if table.name in VIEWS:
            _add_other_styles(layer)
    note_style(layer)


def _add_other_styles(layer: QgsVectorLayer) -> None:
    count, ids, names, *_ = layer.listStylesInDatabase()
    styles, usual = layer.styleManager(), QgsMapLayerStyle()
    usual.readFromLayer(layer)
    for style_id, name in list(zip(ids, names, strict=True))[: max(count, 0)]:
        document = QDomDocument()
        if name not in (_DEFAULT_STYLE, styles.currentStyle()):
            document.setContent(layer.getStyleFromDatabase(style_id)[0])
            is_free = name not in styles.styles() or styles.removeStyle(name)
            if not (is_free and layer.importNamedStyle(document)[0] and styles.addStyleFromLayer(name)):
                QgsMessageLog.logMessage(tr("The style '{name}' cannot be loaded.", name=name), "Ardeusi")
            usual.writeToLayer(layer)


def note_style(layer: QgsVectorLayer) -> None:
    layer.setCustomProperty(LOADED_STYLE, _symbols(layer))


def repoint(layer: QgsMapLayer, source: str, provider: str, same_style: bool = False) -> None:
    """The stored style follows the new data, as with a new pipe size, unless the user has restyled the layer."""
    is_vector = isinstance(layer, QgsVectorLayer)
    as_loaded = is_vector and not same_style and layer.customProperty(LOADED_STYLE) == _symbols(layer)
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    if as_loaded:
        load_style(layer)
    layer.triggerRepaint()


@contextmanager
def released(project: QgsProject, layer_ids: list[str], is_cancelled: Callable[[], bool]) -> Iterator[None]:
    """May be entered on any thread."""
    if not layer_ids:
        yield
        return
    restorers: list[Callable[[], None]] = []

    def release() -> None:
        layers = [layer for layer in map(project.mapLayer, layer_ids) if layer]
        refuse_unsaved_edits(layers)
        restorers.extend(_release(project, layer) for layer in layers)

    try:
        _wait(_MainThreadCall(release).done, is_cancelled)
        yield
    finally:
        _MainThreadCall(lambda: [restore() for restore in restorers])


def _release(project: QgsProject, layer: QgsMapLayer) -> Callable[[], None]:
    layer_id, source, provider = layer.id(), layer.source(), layer.providerType()
    style, stand_in = QgsMapLayerStyle(), ("", provider)
    if isinstance(layer, QgsVectorLayer):
        put_down(layer)
        empty = QgsMemoryProviderUtils.createMemoryLayer(
            "", layer.dataProvider().fields(), layer.wkbType(), layer.crs()
        )
        stand_in = (empty.source(), "memory")
    else:
        style.readFromLayer(layer)
    layer.setDataSource(stand_in[0], layer.name(), stand_in[1], QgsDataProvider.ProviderOptions())

    def save_true_source(saved: QgsMapLayer, element: QDomElement, _: object) -> None:
        """In case the project is saved during the run."""
        if saved.id() == layer_id:
            for tag, text in (("datasource", source), ("provider", provider)):
                child = element.firstChildElement(tag)
                child.removeChild(child.firstChild())
                child.appendChild(element.ownerDocument().createTextNode(text))

    project.writeMapLayer.connect(save_true_source)

    def restore() -> None:
        project.writeMapLayer.disconnect(save_true_source)
        if still_there := project.mapLayer(layer_id):
            repoint(still_there, source, provider)
            if style.isValid():
                style.writeToLayer(still_there)

    return restore


def _symbols(layer: QgsVectorLayer) -> str:
    return layer.renderer().dump() if layer.renderer() else "table"


def _wait(done: Future[Any], is_cancelled: Callable[[], bool]) -> None:
    while not is_cancelled():
        if wait([done], POLL_SECONDS).done:
            return done.result()
    raise Cancelled


class _MainThreadCall(QObject):
    """Calls are made in the order in which they were asked for."""

    waiting: "set[_MainThreadCall]" = set()  # noqa: RUF012

    def __init__(self, function: Callable[[], object]) -> None:
        super().__init__()
        self.function = function
        self.done: Future[Any] = Future()
        main = QCoreApplication.instance().thread()
        if QThread.currentThread() == main:
            self.call()
        else:
            self.waiting.add(self)
            self.moveToThread(main)
            QMetaObject.invokeMethod(self, "call", Qt.ConnectionType.QueuedConnection)

    @pyqtSlot()
    def call(self) -> None:
        try:
            self.done.set_result(self.function())
        except Exception as error:
            self.done.set_exception(error)
        self.waiting.discard(self)
