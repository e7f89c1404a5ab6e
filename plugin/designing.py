"""Runs a study from the desktop. Every design gets a new folder, so that earlier ones and their edits stay."""

import re
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.utils import iface

from ..engine.core.errors import InputError
from ..processing.interface import tr
from ..processing.loading import PACKAGE, open_tables, show_package
from .jobs import Jobs
from .saved import SavedDesign

Refused = Callable[[InputError], object] | None
_DRAWING_STARTS_MS = 20


class Designer(QObject):
    """`designed` gives the new design, once it is on the map, and the one before it or None."""

    designed = pyqtSignal(object, object)

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.jobs = jobs
        self.without_overrides: set[SavedDesign] = set()

    def overrides_of(self, design: SavedDesign) -> list[str]:
        return [] if design in self.without_overrides else list(design.summary().get("overrides", ()))

    def run(self, study: Path, earlier: SavedDesign | None, refused: Refused = None) -> None:
        folder = study.with_name("design" if study.stem == "study" else f"{study.stem}-design")
        folder = next_folder(folder) if folder.exists() else folder

        def show(_: object) -> None:
            show_package(QgsProject.instance(), folder / PACKAGE)
            self._announce(folder, earlier)

        values = {"study": str(study), "documents": False}
        self.jobs.step(tr("Designing the scheme"), "design", values, folder, show, refused)

    def recompute(self, design: SavedDesign, study: Path, refused: Refused = None) -> None:
        """A design that nobody has edited is made afresh, so that every changed setting takes effect."""
        project = QgsProject.instance()
        for layer in open_tables(project, design.package).values():
            if layer.isEditable() and not layer.commitChanges():
                reason = " ".join(layer.commitErrors())
                self.jobs.warn(
                    tr("The edits to '{layer}' cannot be saved: {reason}", layer=layer.name(), reason=reason)
                )
                return
        folder = next_folder(design.folder)
        values = {"study": str(study), "documents": False, "set": self.overrides_of(design)}
        values |= {"edited": str(design.package)} if design.holds_edits() else {}
        state = design.last_changes()

        def show(_: object) -> None:
            # Edits made during the run belong to the earlier design, which then stays on the map.
            unsaved = any(layer.isModified() for layer in open_tables(project, design.package).values())
            edited_since = unsaved or design.last_changes() != state
            show_package(project, folder / PACKAGE, replacing=None if edited_since else design.package)
            iface.mapCanvas().refresh()
            # The map is drawn on other threads, and need not wait for the panel.
            QTimer.singleShot(_DRAWING_STARTS_MS, partial(self._announce, folder, design))

        self.jobs.step(tr("Recomputing the design"), "design", values, folder, show, refused)

    def _announce(self, folder: Path, earlier: SavedDesign | None) -> None:
        if self.jobs.closed:
            return
        self.designed.emit(SavedDesign((folder / PACKAGE).resolve()), earlier)
        self.jobs.tell(tr("The new design is in {folder}.", folder=folder))


def next_folder(folder: Path) -> Path:
    """After `design` come `design-v2`, `design-v3` and so on."""
    stem = re.sub(r"-v\d+$", "", folder.name)
    return next(path for number in count(2) if not (path := folder.parent / f"{stem}-v{number}").exists())
