"""The panel. It shows one of the project's designs, and follows the layer that the user works on."""

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsMapLayer, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)
from qgis.utils import iface

from ...processing.interface import tr
from ...processing.loading import open_tables, show_alone
from ...processing.open_layers import table_read_by
from ..jobs import Jobs
from ..print_layout import make_layout
from ..saved import SavedDesign, designs_in
from .changes import ChangeList
from .checks import CheckList
from .profile_view import ProfileView
from .summary import summary_html, verdict_html

WIDTH = 390
CLOSE_SCALE = 3000
_BURST_MS = 50
_DOCUMENTS = (".html", ".pdf", ".xlsx", ".dxf")


class Panel(QgsDockWidget):
    design_shown = pyqtSignal()
    edited = pyqtSignal()
    study_wanted = pyqtSignal(object)
    recompute_wanted = pyqtSignal(object)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(tr("Ardeusi design"), iface.mainWindow())
        self.setObjectName("ArdeusiPanel")
        self.jobs, self.project = jobs, QgsProject.instance()
        self.designs: list[SavedDesign] = []
        self.design: SavedDesign | None = None
        self._build()

        # A design's layers come and go in a burst, after which one look at the project is enough.
        self.later = QTimer(self)
        self.later.setSingleShot(True)
        self.later.timeout.connect(self.refresh)
        self.connections: list[tuple[Any, Any]] = [
            (self.project.layersAdded, self._watch),
            (self.project.layersRemoved, self._refresh_soon),
            (iface.currentLayerChanged, self._follow),
            (iface.mapCanvas().selectionChanged, self._selected),
        ]
        for signal, slot in self.connections:
            signal.connect(slot)
        self._watch(list(self.project.mapLayers().values()))

    def disconnect_all(self) -> None:
        """The layers' own signals let go when the panel is deleted."""
        for signal, slot in self.connections:
            signal.disconnect(slot)
        self.later.timeout.disconnect()
        self.profile.leave_canvas()

    def show_design(self, package: Path, zoom: bool = False) -> None:
        show_alone(self.project, package)
        self.refresh(SavedDesign(package.resolve()))
        self.setUserVisible(True)
        if zoom:
            QTimer.singleShot(0, self._zoom_to_design)  # Once the panel has taken its room from the map.

    def refresh(self, wanted: SavedDesign | None = None) -> None:
        self.later.stop()
        found = designs_in(self.project)
        arrived = [design for design in found if design not in self.designs]
        if arrived and not self.designs:
            self.setUserVisible(True)
        if arrived and self.project.isDirty():  # A project that has just been opened keeps its view.
            QTimer.singleShot(0, partial(self._zoom_to_design, unless_in_view=bool(self.designs)))
        self.designs = found
        self.chooser.clear()
        self.chooser.addItems([f"{design.summary().get('name', '?')} ({design.folder.name})" for design in found])
        self._display(next((one for one in (wanted, *arrived, self.design, *found) if one in found), None))

    def make_layout(self) -> None:
        if self.design is None:
            self.jobs.warn(tr("There is no design on the map. Open the example, or design a scheme."))
        else:
            iface.openLayoutDesigner(make_layout(self.project, self.design))

    def show_new_design(self, design: SavedDesign, earlier: SavedDesign | None) -> None:
        self.show_design(design.package, zoom=earlier is None)
        if earlier:
            self.changes.compare(earlier, keep=True)

    def make_documents(self) -> None:
        if design := self.design:

            def show(_: object) -> None:
                self.jobs.tell(tr("The documents are in {folder}.", folder=design.folder))
                _open(design.folder / "report.html")

            if design.was_edited() or self._has_unsaved_edits(design):
                self.jobs.warn(tr("The design has been edited. Recompute it to check it again."))
            else:
                values = {"design": str(design.folder)}
                self.jobs.step(tr("Making the documents"), "documents", values, design.folder, show)

    def _build(self) -> None:
        self.chooser = QComboBox()
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.activated.connect(lambda index: self.show_design(self.designs[index].package))
        self.verdict = QLabel()
        self.verdict.setWordWrap(True)
        self.summary, self.checks, self.tabs = QTextBrowser(), CheckList(), QTabWidget()
        self.changes = ChangeList(self.jobs)
        self.checks.picked.connect(self._zoom_to_place)
        self.changes.picked.connect(self._zoom_to_place)
        self.changes.compared.connect(lambda: self.tabs.setCurrentWidget(self.changes))
        self.tabs.addTab(self.summary, tr("Summary"))
        self.tabs.addTab(self.checks, tr("Checks"))
        self.tabs.addTab(self.changes, tr("Changes"))
        self.profile = ProfileView(iface.mapCanvas())
        halves = QSplitter(Qt.Orientation.Vertical)
        halves.addWidget(self.tabs)
        halves.addWidget(self.profile)
        halves.setSizes([1000, 1000])

        labels = (tr("Recompute"), tr("Study"), tr("Print layout"), tr("Documents"))
        self.buttons = again, study, layout, documents = [QPushButton(text) for text in labels]
        for button, name in zip(self.buttons, ("recompute", "study", "layout", "documents"), strict=True):
            button.setObjectName(name)
        again.setToolTip(tr("Saves your edits, and designs the scheme again with them in a new folder."))
        again.clicked.connect(lambda: self.recompute_wanted.emit(self.design))
        study.setToolTip(tr("Opens this design's study in the editor."))
        study.clicked.connect(lambda: self.study_wanted.emit(self.design))
        layout.clicked.connect(lambda: self.make_layout())
        self.documents = QMenu(documents)
        self.documents.aboutToShow.connect(self._list_documents)
        documents.setMenu(self.documents)
        row = QHBoxLayout()
        for button in self.buttons:
            row.addWidget(button)

        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        column.setContentsMargins(4, 4, 4, 4)
        column.addWidget(self.chooser)
        column.addWidget(self.verdict)
        column.addWidget(halves, 1)
        column.addLayout(row)

    def _display(self, design: SavedDesign | None) -> None:
        summary = design.summary() if design else {}
        self.design = design = design if summary else None
        for button in self.buttons:
            button.setEnabled(design is not None)
        self.summary.setText(summary_html(summary) if summary else "")
        self.checks.show_checks(design.rows("checks") if design else [])
        count = len(self.checks.rows)
        self.tabs.setTabText(1, tr("Checks") + (f" ({count})" if count else ""))
        self.profile.show_design(design)
        self._show_verdict()
        if design:
            self.chooser.setCurrentIndex(self.designs.index(design))
        self.changes.show_design(design, self.designs)
        self.design_shown.emit()

    def _show_verdict(self, *_: object) -> None:
        summary = self.design.summary() if self.design else {}
        if not (self.design and summary):
            self.verdict.setText(tr("There is no design on the map. Open the example, or design a scheme."))
        elif self.design.was_edited() or self._has_unsaved_edits(self.design):
            self.verdict.setText(f"<b>{tr('The design has been edited. Recompute it to check it again.')}</b>")
        else:
            self.verdict.setText(verdict_html(summary))

    def _has_unsaved_edits(self, design: SavedDesign) -> bool:
        return any(layer.isModified() for layer in open_tables(self.project, design.package).values())

    def _list_documents(self) -> None:
        """They take as long as the design, so a run on the desktop leaves them until they are wanted."""
        self.documents.clear()
        if design := self.design:
            files = [file for file in sorted(design.folder.glob("*")) if file.suffix in _DOCUMENTS]
            if not (design.folder / "report.html").exists():
                self.documents.addAction(tr("Make the documents")).triggered.connect(lambda: self.make_documents())
            for label, path in [*((file.name, file) for file in files), (tr("Output folder"), design.folder)]:
                self.documents.addAction(label).triggered.connect(lambda _, path=path: _open(path))

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if (table := table_read_by(layer)) and table.file.suffix == ".gpkg" and hasattr(layer, "editingStopped"):
                layer.dataSourceChanged.connect(self._refresh_soon)
                layer.editingStarted.connect(self.edited)
                layer.editingStopped.connect(self._refresh_soon)
                layer.layerModified.connect(self._show_verdict)
        self._refresh_soon()

    def _refresh_soon(self, *_: object) -> None:
        self.later.start(_BURST_MS)

    def _follow(self, layer: QgsMapLayer | None) -> None:
        table = table_read_by(layer)
        if table and (design := SavedDesign(table.file)) in self.designs and design != self.design:
            self._display(design)

    def _selected(self, layer: QgsMapLayer) -> None:
        self._follow(layer)
        table = table_read_by(layer)
        if table and self.design and table.file == self.design.package:
            self.profile.show_design(self.design, preferred=table.name)

    def _zoom_to_design(self, unless_in_view: bool = False) -> None:
        if self.design:
            canvas = iface.mapCanvas()
            extent = canvas.mapSettings().layerExtentToOutputExtent(self.design.layer("plots"), self.design.extent())
            if unless_in_view and extent.intersects(canvas.extent()):
                return
            extent.scale(1.14)
            canvas.setExtent(extent)
            canvas.refresh()

    def _zoom_to_place(self, place: QgsGeometry) -> None:
        if self.design:
            canvas, layer = iface.mapCanvas(), self.design.layer("plots")
            canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(layer, place.centroid().asPoint()))
            canvas.zoomScale(min(canvas.scale(), CLOSE_SCALE))
            canvas.flashGeometries([place], layer.crs())


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
