"""Work shared among the cores by forking, so that the site need not be copied to each."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from .spawned import spawned

Item = TypeVar("Item")
Answer = TypeVar("Answer")
# Each fork may take a few hundred megabytes.
_MOST_FORKS = 4
CAN_FORK = sys.platform == "linux"


def core_count() -> int:
    return (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1


def stop_forking() -> None:
    """For a process that goes on after a design, in which a solver may have started threads."""
    global CAN_FORK
    CAN_FORK = False


def forked(
    work: Callable[[Item], Answer], items: Sequence[Item], even_one: bool = False
) -> Generator[tuple[int, Answer], None, None]:
    """Each item's number and answer, as they come. The caller does those that are missing, and meets their faults.

    Only Linux can fork with these libraries loaded, and only in a process whose solvers have started no thread.
    Other systems send the work to fresh processes. `even_one` item is forked for, if more forks are to follow.
    """
    forks = min(core_count(), len(items), _MOST_FORKS)
    if forks < 2 and not (even_one and CAN_FORK and core_count() > 1):
        return
    if not CAN_FORK:
        yield from spawned(work, items, forks)
        return
    context, waiting = multiprocessing.get_context("fork"), list(enumerate(items))
    running: dict[Any, tuple[int, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < forks:
                number, item = waiting.pop(0)
                receiver, sender = context.Pipe(duplex=False)
                child = context.Process(target=_answer, args=(work, item, sender, [receiver, *running]), daemon=True)
                with sender:
                    child.start()
                running[receiver] = number, child
            ready: list[Any] = wait(list(running))
            for receiver in ready:
                with suppress(EOFError):
                    yield running[receiver][0], receiver.recv()
                running.pop(receiver)[1].join()
    except OSError:  # The system has no room for another process.
        return
    finally:
        for _, child in running.values():
            child.kill()
            child.join()


def _answer(work: Callable[[Item], Answer], item: Item, sender: Connection, receivers: list[Connection]) -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_DFL)
    for receiver in receivers:  # Held open here, they would keep an orphan waiting to be heard.
        receiver.close()
    with suppress(Exception):
        sender.send(work(item))
