"""Takes one JSON request a line, and ends each with a line that holds its `answer` or its `problems`.

A request is a `step` with its `values` and `output`, or a `question` of the study editor. Before the last line come
lines of `progress`. Every input is read again for each request; only answers that are keyed by content are remembered.
"""

import gc
import importlib
import json
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ...core.errors import InputError, internal_fault
from ...core.forked import stop_forking
from ...core.log import Log
from ...core.spawned import end_idle
from ...model.memory import start_run
from ...model.steps import STEPS
from ..run_step import run_step
from .questions import QUESTIONS, Answer

_WANTED_SOON = ("..runners.whole", "...methods.sprinkler.watering", "rasterio")


def serve_desktop() -> int:
    for name in _WANTED_SOON:
        with suppress(ImportError):
            importlib.import_module(name, __package__)
    gc.freeze()
    for line in sys.stdin:
        try:
            _emit(answer=_answer(**json.loads(line)))
        except InputError as error:
            _emit(problems=[(problem.key, problem) for problem in error.problems])
        except Exception as error:
            _emit(problems=[("", internal_fault(error))], traceback=traceback.format_exc())
        gc.collect()
    return 0


def _answer(values: Mapping[str, object], question: str = "", step: str = "", output: str = "") -> Answer:
    if question:
        return QUESTIONS[question](**values)
    log = Log(listener=lambda done, doing: _emit(progress=done, doing=doing))
    if step == "design":
        start_run()
    try:
        # A recompute stays in this process, which remembers the plots' layouts.
        outcome = run_step(STEPS[step], values, Path(output), log, own_process=not values.get("edited"))
    finally:
        stop_forking()
        end_idle()
    return {"text": outcome.text, "passed": not outcome.failed}


def _emit(**content: object) -> None:
    print(json.dumps(content, default=str), flush=True)
