"""Work in the background, with its progress and its outcome in the message bar."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
)
from qgis.gui import QgsMessageBar, QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox, QProgressBar, QPushButton, QWidget

from ..engine.core.errors import InputError
from ..processing.child import Cancelled
from ..processing.destinations import tidy_after_kill
from ..processing.interface import tr
from ..processing.warm import Answer, Workers

_FITS_THE_BAR = 80


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.last_error = ""

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.last_error = error


class _Step(QgsTask):
    """A step of the engine, in a worker that is already warm."""

    doing = pyqtSignal(str)

    def __init__(self, title: str, workers: Workers, request: Mapping[str, object], output: Path) -> None:
        super().__init__(title)
        self.workers, self.request, self.output = workers, request, output
        self.outcome: Answer | Exception = Cancelled()
        self.then: Callable[[Answer | Exception], object] = lambda _: None

    def run(self) -> bool:
        folder = self.output.parent if self.output.suffix == ".gpkg" else self.output
        new_folders = [] if folder.exists() else [folder]
        try:
            self.outcome = self.workers.serve(self.request, self.isCanceled, self._report)
        except (InputError, QgsProcessingException, Cancelled) as error:
            self.outcome = error
            with suppress(OSError, InputError):
                tidy_after_kill(folder, new_folders)
        return True

    def finished(self, result: bool) -> None:
        self.then(self.outcome)

    def _report(self, done: float, doing: str) -> None:
        self.setProgress(max(100 * done, self.progress()))
        if doing:
            self.doing.emit(tr(doing))


class Jobs:
    """One job at a time, so that two cannot write to the same folder."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self.bar = bar
        self.messages: list[QgsMessageBarItem] = []
        self.tasks: list[QgsTask] = []
        self.workers = Workers()
        # The job in progress, or what its task only borrows.
        self.running: object = None
        self.closed = False

    def run(
        self, title: str, algorithm: str, parameters: dict[str, Any], then: Callable[[dict[str, Any]], object]
    ) -> None:
        if self._is_busy():
            return
        context, feedback = self.running = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        definition = QgsApplication.processingRegistry().algorithmById(f"ardeusi:{algorithm}")
        task = QgsProcessingAlgRunnerTask(definition, parameters, context, feedback)
        if task.isCanceled():  # It refused its inputs.
            self.running = None
            self.warn(feedback.last_error)
            return
        message, _ = self._show_progress(title, task)

        def finish(succeeded: bool, results: dict[str, Any]) -> None:
            self.running = None
            self.dismiss(message)
            if succeeded and not self.closed:
                then(results)
            elif not feedback.isCanceled():
                self.warn(feedback.last_error)

        task.executed.connect(finish)
        self.start(task)

    def step(
        self,
        title: str,
        step: str,
        values: Mapping[str, object],
        output: Path,
        then: Callable[[Answer], object],
        refused: Callable[[InputError], object] | None = None,
    ) -> bool:
        """Returns whether it has started. Bad input is told in the message bar, unless `refused` takes it."""
        if self._is_busy():
            return False
        task = _Step(title, self.workers, {"step": step, "values": values, "output": str(output)}, output)
        message, progress = self._show_progress(title, task)
        task.doing.connect(lambda doing: sip.isdeleted(progress) or progress.setFormat(f"{doing} %p%"))

        def finish(outcome: Answer | Exception) -> None:
            self.running = None
            self.dismiss(message)
            if self.closed or isinstance(outcome, Cancelled):
                return
            if isinstance(outcome, InputError) and refused:
                refused(outcome)
            elif isinstance(outcome, Exception):
                self.warn(str(outcome))
            else:
                then(outcome)

        self.running, task.then = task, finish
        self.start(task)
        return True

    def start(self, task: QgsTask) -> None:
        """From the event loop: a task that is added as another ends may stay queued for ever (qgis/QGIS 53806)."""
        self.tasks = [*(item for item in self.tasks if not sip.isdeleted(item)), task]
        QTimer.singleShot(0, lambda: self.closed or QgsApplication.taskManager().addTask(task))

    def warn(self, text: str) -> None:
        more = [_button(tr("Read it all"), partial(self._read, text))] if len(text) > _FITS_THE_BAR else []
        self._show(text, Qgis.MessageLevel.Warning, *more)

    def tell(self, text: str) -> None:
        self._show(text, Qgis.MessageLevel.Success, seconds=8)

    def offer(self, text: str, label: str, act: Callable[[], object]) -> QgsMessageBarItem:
        return self._show(text, Qgis.MessageLevel.Info, _button(label, act))

    def dismiss(self, message: QgsMessageBarItem | None) -> None:
        if message is not None and not sip.isdeleted(message):
            self.bar.popWidget(message)

    def close(self) -> None:
        self.closed = True
        for task in self.tasks:
            if not sip.isdeleted(task) and task.isActive():
                task.cancel()
                task.waitForFinished()
        self.workers.close()
        for message in self.messages:
            self.dismiss(message)

    def _is_busy(self) -> bool:
        if self.running is not None:
            self.warn(tr("Wait for the run in progress to end, or cancel it."))
        return self.running is not None

    def _show_progress(self, title: str, task: QgsTask) -> tuple[QgsMessageBarItem, QProgressBar]:
        progress = QProgressBar()
        task.progressChanged.connect(lambda percent: sip.isdeleted(progress) or progress.setValue(int(percent)))
        return self._show(title, Qgis.MessageLevel.Info, progress, _button(tr("Cancel"), task.cancel)), progress

    def _read(self, text: str) -> None:
        QMessageBox.warning(self.bar, "Ardeusi", f"<p>{_html(text)}</p>")

    def _show(self, text: str, level: Any, *widgets: QWidget, seconds: int = 0) -> QgsMessageBarItem:
        message = self.bar.createMessage("Ardeusi", _html(text))
        for widget in widgets:
            message.layout().addWidget(widget)
        self.bar.pushWidget(message, level, seconds)
        self.messages = [*(item for item in self.messages if not sip.isdeleted(item)), message]
        return message


def _html(text: str) -> str:
    return escape(text).replace("\n", "<br>")


def _button(label: str, act: Callable[[], object]) -> QPushButton:
    button = QPushButton(label)
    button.clicked.connect(lambda: act())
    return button
