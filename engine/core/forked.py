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
    context, waiting = multiprocessing.get_context("fork"), list(reversed(range(len(items))))
    children, busy = list[Any](), dict[Any, int]()

    def start() -> None:
        ours, theirs = context.Pipe()
        children.append(context.Process(target=serve, args=(work, items, theirs, [ours, *busy]), daemon=True))
        with theirs:
            children[-1].start()
        hand_on(ours)

    def hand_on(pipe: Connection) -> None:
        if waiting:
            busy[pipe] = waiting.pop()
            pipe.send(busy[pipe])
        else:
            pipe.close()

    try:
        while waiting or busy:
            while waiting and len(busy) < forks:
                start()
            ready: list[Any] = wait(list(busy))
            for pipe in ready:
                number = busy.pop(pipe)
                with suppress(EOFError):  # Its work failed, or it died.
                    answer = pipe.recv()
                    hand_on(pipe)
                    yield number, answer
    except OSError:  # The system has no room for another process.
        return
    finally:
        for child in filter(lambda child: child.pid, children):
            child.kill()
            child.join()


def serve(work: Callable[[Item], Answer], items: Sequence[Item], pipe: Connection, others: list[Connection]) -> None:
    """A fork takes one item after another, since each new one must copy the pages that it touches."""
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_DFL)
    for other in others:  # Held open here, they would keep an orphan waiting to be heard.
        other.close()
    with suppress(Exception):
        while True:
            pipe.send(work(items[pipe.recv()]))
