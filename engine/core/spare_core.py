"""A second core for a study of one zone, which has no others to design side by side."""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from . import forked

Answer = TypeVar("Answer")
_may_fork = ContextVar("may_fork", default=False)


@contextmanager
def spare_core(allowed: bool) -> Iterator[None]:
    token = _may_fork.set(allowed and forked.CAN_FORK and forked.core_count() > 1)
    try:
        yield
    finally:
        _may_fork.reset(token)


@contextmanager
def meanwhile(work: Callable[[], Answer], worth_it: bool = True) -> Iterator[Callable[[], Answer]]:
    """Gives a function that waits for the answer. Without a spare core, or if the fork fails, that does the work.

    The work must tell no log, and use no solver that has threads.
    """
    if not (worth_it and _may_fork.get()):
        yield work
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=forked.serve, args=(lambda _: work(), [None], theirs, [ours]), daemon=True)
    with theirs, suppress(OSError):
        ours.send(0)
        child.start()
    try:
        yield partial(_awaited, ours, work)
    finally:
        ours.close()
        if child.pid:
            child.kill()
            child.join()


def _awaited(pipe: Any, work: Callable[[], Answer]) -> Answer:
    with suppress(EOFError, OSError):
        answer: Answer = pipe.recv()
        return answer
    return work()
