"""Workers that start ahead of their work and stay after it, so that a recompute finds the engine warm."""

import json
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProcessingException, QgsProcessingUtils

from ..engine.core.errors import InputError, Problem
from .child import Child
from .interface import language, tr
from .interpreter import Interpreter, find_interpreter, forget_interpreter
from .worker import ENTRY

Answer = dict[str, Any]
IsCancelled = Callable[[], bool]


class Workers:
    """At most one stands idle. Any thread may use them."""

    def __init__(self) -> None:
        self.idle: tuple[Interpreter, Child] | None = None
        self.lock = threading.Lock()
        self.closed = False

    def warm_up(self, is_cancelled: IsCancelled) -> None:
        interpreter = find_interpreter(is_cancelled, _log)
        self._keep(interpreter, self._take(interpreter))

    def serve(
        self,
        request: Mapping[str, object],
        is_cancelled: IsCancelled,
        on_progress: Callable[[float, str], object] = lambda *_: None,
    ) -> Answer:
        """Raises InputError with each problem's key, Cancelled, or QgsProcessingException if there is no engine."""
        interpreter = find_interpreter(is_cancelled, _log)
        child = self._take(interpreter)
        try:
            reply = _exchange(child, request, is_cancelled, on_progress)
        except BaseException:
            child.end()
            raise
        if "traceback" in reply:  # Nothing of a run that went wrong may pass to the next.
            child.end()
            _log(reply["traceback"])
        else:
            self._keep(interpreter, child, even_over_another=request.get("step") == "design")
        if "problems" in reply:
            raise InputError(*(Problem(text, key) for key, text in reply["problems"]))
        return dict(reply["answer"])

    def close(self) -> None:
        with self.lock:
            self.closed, idle, self.idle = True, self.idle, None
        if idle:
            idle[1].end()

    def _take(self, interpreter: Interpreter) -> Child:
        with self.lock:
            idle, self.idle = self.idle, None
        if idle and idle[0] == interpreter and idle[1].process.poll() is None:
            return idle[1]
        if idle:
            idle[1].end()
        return _start(interpreter)

    def _keep(self, interpreter: Interpreter, child: Child, even_over_another: bool = False) -> None:
        """The one that made the last design remembers it, and so is the one to keep."""
        spare: tuple[Interpreter, Child] | None = interpreter, child
        with self.lock:
            if not self.closed and (even_over_another or self.idle is None):
                spare, self.idle = self.idle, spare
        if spare:
            spare[1].end()


def _start(interpreter: Interpreter) -> Child:
    own = {"TMPDIR": QgsProcessingUtils.tempFolder(), "ARDEUSI_LANGUAGE": language()}
    try:
        return Child([str(interpreter.path), str(ENTRY), "--desktop-worker"], interpreter.environment() | own, True)
    except OSError:
        forget_interpreter()
        raise QgsProcessingException(tr("{python} cannot be started.", python=interpreter.path)) from None


def _exchange(
    child: Child, request: Mapping[str, object], is_cancelled: IsCancelled, on_progress: Callable[[float, str], object]
) -> Answer:
    with suppress(OSError):  # It has died, and its last words say why.
        child.say(json.dumps(request, default=str))
    last_words = ""
    while (line := child.next_line(is_cancelled)) is not None:
        message = None
        with suppress(ValueError):  # A library may print lines of its own.
            message = json.loads(line)
        if not isinstance(message, dict):
            last_words = line or last_words
        elif "progress" in message:
            on_progress(message["progress"], message["doing"])
        else:
            return message
    forget_interpreter()  # An update may have taken its libraries away, which the next search explains.
    text = tr("The engine stopped unexpectedly, with status {status}. {reason}", status=child.wait(), reason=last_words)
    raise QgsProcessingException(text.strip())


def _log(text: str) -> None:
    QgsMessageLog.logMessage(text, "Ardeusi", Qgis.MessageLevel.Warning)
