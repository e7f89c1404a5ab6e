"""The menu, the toolbar and the panel."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMenu, QTabBar
from qgis.utils import iface

from ..processing.interface import icon, tr
from ..processing.loading import PACKAGE, show_package
from ..processing.provider import shipped_model
from .alternatives import Alternatives
from .designing import Designer
from .example import example_study, show_inputs
from .forms import Forms
from .jobs import Jobs
from .panel.dock import WIDTH, Panel
from .saved import SavedDesign
from .set_up import EngineSetUp

if TYPE_CHECKING:
    from .editor.dock import StudyEditor

_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
_READS_TOML = sys.version_info[:2] >= (3, 11)


class Desktop:
    def __init__(self) -> None:
        self.jobs = Jobs(iface.messageBar())
        self.engine, self.designer, self.forms = EngineSetUp(self.jobs), Designer(self.jobs), Forms()
        self.editor: StudyEditor | None = None
        self.model_designer: object = None
        self.panel = Panel(self.jobs)
        iface.addDockWidget(_RIGHT, self.panel)
        iface.mainWindow().resizeDocks([self.panel], [WIDTH], Qt.Orientation.Horizontal)
        self.panel.hide()
        self.alternatives = Alternatives(self.jobs, self._show_design)
        self.designer.designed.connect(self.panel.show_new_design)
        self.panel.study_wanted.connect(self.edit_study_of)
        self.panel.recompute_wanted.connect(self.recompute)
        self.panel.edited.connect(self.engine.warm_up)
        self._build_menu()
        self.engine.offer_if_needed()
        iface.projectRead.connect(self._recall_study)
        self._recall_study()

    def _build_menu(self) -> None:
        self.menu = QMenu("Ardeusi", iface.mainWindow())
        self.menu.setIcon(icon())
        self.menu.setObjectName("ArdeusiMenu")
        editor = self._add("editor", tr("Study editor"), self.open_editor, icon())
        self._add("example", tr("Open the example"), self.open_example)
        self._add("alternatives", tr("Weigh alternatives"), self.weigh_alternatives)
        self._add("open", tr("Open a design…"), self.open_design)
        self.menu.addSeparator()
        self._add("design", tr("Design a scheme…"), partial(self.open_form, "design_scheme"))
        self._add("study", tr("Run a study file…"), partial(self.open_form, "run_study"))
        self.menu.addSeparator()
        panel = self._add("panel", tr("Show the panel"), self.show_panel, _theme("mActionPropertiesWidget"))
        self._add("layout", tr("Make a print layout"), self.panel.make_layout, _theme("mActionNewLayout"))
        self._add("model", tr("Open the step-by-step model"), self.open_model, _theme("processingModel"))
        self.menu.addSeparator()
        self._add("set_up", tr("Set up the engine"), self.engine.install)
        iface.pluginMenu().addMenu(self.menu)
        self.buttons = [editor, panel]
        for action in self.buttons:
            iface.addToolBarIcon(action)

    def close(self) -> None:
        iface.projectRead.disconnect(self._recall_study)
        self.jobs.close()
        self.forms.close_all()
        for action in self.buttons:
            iface.removeToolBarIcon(action)
        iface.pluginMenu().removeAction(self.menu.menuAction())
        docks = [dock for dock in (self.editor, self.panel) if dock is not None]
        for dock in docks:
            dock.disconnect_all()
            iface.removeDockWidget(dock)
        for widget in (self.menu, self.alternatives, *docks):
            widget.setParent(None)
            widget.deleteLater()

    def show_panel(self) -> None:
        self.panel.setUserVisible(True)

    def open_example(self) -> None:
        self.engine.when_ready(self._design_example)

    def open_form(self, algorithm: str) -> None:
        self.engine.when_ready(partial(self.forms.open, algorithm))

    def open_editor(self) -> None:
        if editor := self._editor():
            editor.bring_up()
            self.engine.when_ready(editor.examine)

    def weigh_alternatives(self) -> None:
        if editor := self._editor():
            editor.bring_up()
            self.engine.when_ready(partial(editor.when_saved_and_sound, self.alternatives.weigh))

    def edit_study_of(self, design: SavedDesign) -> None:
        if (editor := self._editor()) and (
            editor.design or ((study := self._study_of(design)) and editor.file.open(study))
        ):
            editor.bring_up()

    def recompute(self, design: SavedDesign) -> None:
        if self.editor and self.editor.design == design:
            self.editor.recompute()
        elif study := self._study_of(design):
            self.engine.when_ready(partial(self.designer.recompute, design, study))

    def open_design(self) -> None:
        name, _ = QFileDialog.getOpenFileName(iface.mainWindow(), tr("Open a design…"), "", f"Ardeusi ({PACKAGE})")
        if name and SavedDesign(Path(name)).summary():
            self._show_design(Path(name))
        elif name:
            self.jobs.warn(tr("Choose a design.gpkg that has its summary.json beside it."))

    def open_model(self) -> None:
        from processing.modeler.ModelerDialog import ModelerDialog

        self.model_designer = designer = ModelerDialog.create(shipped_model())
        designer.show()

    def _show_design(self, package: Path) -> None:
        show_package(QgsProject.instance(), package)
        self.panel.show_design(package, zoom=True)

    def _design_example(self) -> None:
        try:
            study = example_study()
        except OSError as error:
            self.jobs.warn(tr("A file cannot be read or written: {reason}", reason=error))
            return
        show_inputs(QgsProject.instance(), study.parent)
        self.designer.run(study, None)

    def _editor(self) -> "StudyEditor | None":
        """Made when it is first wanted, to spare QGIS's start."""
        if not _READS_TOML:
            self.jobs.warn(tr("The study editor needs a QGIS with Python 3.11 or newer. Use Design a scheme instead."))
        elif self.editor is None:
            from .editor.dock import StudyEditor

            self.editor = StudyEditor(self.designer, lambda: self.panel.design)
            self.panel.design_shown.connect(self.editor.update_soon)
            iface.addDockWidget(_RIGHT, self.editor)
            iface.mainWindow().tabifyDockWidget(self.panel, self.editor)
            self.editor.hide()
            for dock in (self.editor, self.panel):
                dock.visibilityChanged.connect(lambda _: QTimer.singleShot(0, _lower_empty_tab_bars))
        return self.editor

    def _recall_study(self) -> None:
        entries = {name: QgsProject.instance().readEntry("ardeusi", name)[0] for name in ("study", "draft", "editor")}
        if any(entries.values()) and (editor := self._editor()) and editor.recall() and entries["editor"]:
            self.panel.refresh()  # It comes forward as designs arrive, and the editor is to stand before it.
            editor.setUserVisible(True)

    def _study_of(self, design: SavedDesign) -> Path | None:
        """If it has moved the user is asked, since a file of the same name may be another study."""
        if study := design.study():
            return study
        title = tr("Where is this design's study?")
        name, _ = QFileDialog.getOpenFileName(iface.mainWindow(), title, str(design.folder), "(*.toml)")
        return Path(name) if name else None

    def _add(self, name: str, text: str, act: Callable[[], object], picture: QIcon | None = None) -> QAction:
        action = self.menu.addAction(picture or QIcon(), text)
        action.setObjectName(f"ardeusi_{name}")
        action.triggered.connect(lambda: act())
        return action


def _lower_empty_tab_bars() -> None:
    """After restoring a window's docks, Qt may leave one over the true tabs, where it takes their clicks."""
    for bar in iface.mainWindow().findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        if not bar.count():
            bar.lower()


def _theme(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")
