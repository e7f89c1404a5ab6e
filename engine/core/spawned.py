"""Work sent to fresh processes, on systems that cannot fork. They stay for the next round, since starting is slow.

All that is unpickled here was pickled by this run itself, and came through its own pipes.
"""

import atexit
import importlib
import io
import marshal
import pickle  # nosec B403
import queue
import signal
import subprocess  # nosec B404
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import lru_cache
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any, TypeVar

from .helpers import end_helper, private_streams, start_helper

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_CACHED: Any = type(lru_cache(id))
_idle: list[subprocess.Popen[bytes]] = []


def spawned(
    work: Callable[[Item], Answer], items: Sequence[Item], count: int
) -> Generator[tuple[int, Answer], None, None]:
    """Each item's number and answer, as they come. An item whose work fails, or cannot be sent, is left out."""
    try:
        while len(_idle) < count:
            _idle.append(start_helper("--zone-worker"))
        job = _packed((work, items))
    except (OSError, TypeError, ValueError, AttributeError, RecursionError, pickle.PicklingError):
        return
    waiting = list(reversed(range(len(items))))
    arriving: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
    busy = [_idle.pop() for _ in range(count)]
    for helper in busy:
        threading.Thread(target=_feed, args=(helper, job, waiting, arriving), daemon=True).start()
    try:
        while count:
            with suppress(queue.Empty):  # On Windows, Ctrl-C cannot break an endless wait.
                if (arrived := arriving.get(timeout=0.2)) is None:
                    count -= 1
                elif arrived[1]:
                    yield arrived[0], pickle.loads(arrived[1])  # nosec B301
    finally:
        if count:
            for helper in busy:
                helper.kill()


def _feed(helper: Any, job: bytes, waiting: list[int], arriving: queue.SimpleQueue[tuple[int, bytes] | None]) -> None:
    try:
        pickle.dump(job, helper.stdin)
        with suppress(IndexError):
            while True:
                pickle.dump(number := waiting.pop(), helper.stdin)
                helper.stdin.flush()
                arriving.put((number, pickle.load(helper.stdout)))  # nosec B301
        _idle.append(helper)
    except (OSError, EOFError, pickle.UnpicklingError):
        helper.kill()
        end_helper(helper)
    finally:
        arriving.put(None)


@atexit.register
def end_idle() -> None:
    while _idle:
        helper = _idle.pop()
        helper.kill()
        end_helper(helper)


def serve_items() -> int:
    """The helper's side. An order is a job, or the number of one of its items. An empty answer means a fault."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    orders, unbuffered = private_streams()
    with suppress(EOFError, OSError), io.BufferedWriter(unbuffered) as answers:
        job: Any = None
        while True:
            order, answer = pickle.load(orders), b""  # nosec B301
            if isinstance(order, bytes):
                job = None
                with suppress(Exception):
                    job = pickle.loads(order)  # nosec B301
                continue
            with suppress(Exception):
                answer = _packed(job[0](job[1][order]))
            pickle.dump(answer, answers)
            answers.flush()
    return 0


class _Pickler(pickle.Pickler):
    """Sends a nested function as its code and the values that it closes over, and an object's cache empty.

    Both ends run the same Python.
    """

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return importlib.import_module, (value.__name__,)
        if isinstance(value, FunctionType) and "<" in value.__qualname__:
            state = [cell.cell_contents for cell in value.__closure__ or ()], value.__defaults__, value.__kwdefaults__
            return _function, (marshal.dumps(value.__code__), value.__globals__["__name__"]), state, None, None, _fill
        if isinstance(value, _CACHED) and (isinstance(value.__wrapped__, MethodType) or "<" in value.__qualname__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return NotImplemented


def _packed(value: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def _cached(function: Callable[..., object], parameters: Any) -> object:
    return lru_cache(**parameters)(function)


def _function(code_bytes: bytes, module: str) -> FunctionType:
    code = marshal.loads(code_bytes)  # nosec B302
    cells = tuple(CellType() for _ in code.co_freevars)
    return FunctionType(code, vars(importlib.import_module(module)), closure=cells)


def _fill(function: FunctionType, state: Any) -> None:
    """Apart from `_function`, so that a function may close over itself."""
    values, function.__defaults__, function.__kwdefaults__ = state
    for cell, value in zip(function.__closure__ or (), values, strict=True):
        cell.cell_contents = value
