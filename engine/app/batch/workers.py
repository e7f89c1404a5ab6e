"""Does runs side by side: in processes on this machine, or on a Dask cluster."""

import gc
import json
import queue
import signal
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any, cast

from ...core.errors import InputError
from ...core.forked import core_count
from ...core.helpers import end_helper, private_streams, start_helper
from ...core.language import tell
from .runs import BatchRun, RunAnswer, perform

Answers = Generator[tuple[BatchRun, RunAnswer], None, None]


def on_this_machine(runs: Sequence[BatchRun], jobs: int | None) -> Answers:
    """Answers come as the runs end. A process that dies costs its own run alone."""
    waiting: queue.SimpleQueue[BatchRun] = queue.SimpleQueue()
    answers: queue.SimpleQueue[tuple[BatchRun, RunAnswer]] = queue.SimpleQueue()
    for run in runs:
        waiting.put(run)
    workers = [_Worker(waiting, answers) for _ in range(min(jobs or core_count(), len(runs)))]
    try:
        for worker in workers:
            worker.start()
        for _ in runs:
            yield _next_answer(answers)
    finally:
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()


def _next_answer(answers: queue.SimpleQueue[tuple[BatchRun, RunAnswer]]) -> tuple[BatchRun, RunAnswer]:
    while True:
        with suppress(queue.Empty):  # On Windows, Ctrl-C cannot break an endless wait.
            return answers.get(timeout=0.2)


class _Worker(threading.Thread):
    """Feeds one process with runs, a JSON line each."""

    def __init__(
        self, waiting: queue.SimpleQueue[BatchRun], answers: queue.SimpleQueue[tuple[BatchRun, RunAnswer]]
    ) -> None:
        super().__init__(daemon=True)
        self.waiting, self.answers = waiting, answers
        self.process: Any = None
        self.stopped = False

    def run(self) -> None:
        with suppress(queue.Empty):
            while not self.stopped:
                run = self.waiting.get_nowait()
                self.answers.put((run, self._perform(run)))
        self._end()

    def _perform(self, run: BatchRun) -> RunAnswer:
        with suppress(OSError, ValueError, StopIteration):
            self.process = self.process or start_helper("--batch-worker")
            if not self.stopped:
                self.process.stdin.write(json.dumps(asdict(run)).encode() + b"\n")
                self.process.stdin.flush()
                return json.loads(next(line for line in self.process.stdout if line.strip()))
        self._end()
        return {"error": tell("Its process died, perhaps for lack of memory. Run the batch again with fewer --jobs.")}

    def _end(self) -> None:
        if self.process:
            end_helper(self.process)
        self.process = None

    def stop(self) -> None:
        self.stopped = True
        if process := self.process:
            process.terminate()


def serve() -> int:
    """The worker's side. If the batch dies, it stops at the next sign of progress, which nobody hears."""
    orders, answers = private_streams()

    def beat(*_: object) -> None:
        answers.write(b"\n")

    with suppress(KeyboardInterrupt, OSError):
        signal.signal(signal.SIGTERM, _stop_once)
        signal.signal(signal.SIGINT, _stop_once)
        for order in orders:
            answers.write(json.dumps(perform(json.loads(order), beat)).encode() + b"\n")
            gc.collect()  # The command collects seldom.
        _ignore_stops()  # The batch may still send one while this process is ending.
    return 0


def _ignore_stops() -> None:
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: None)


def _stop_once(*_: object) -> None:
    _ignore_stops()
    raise KeyboardInterrupt


def on_cluster(runs: Sequence[BatchRun], address: str) -> Answers:
    """Dask gives the run of a lost worker to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            tell("--scheduler needs Dask. Install it with: pip install distributed"), key="scheduler"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            tell(
                "--scheduler: no Dask scheduler answers at {address} ({error}). Check the address.",
                address=address,
                error=error,
            ),
            key="scheduler",
        ) from None
    with client:
        futures = {client.submit(perform, asdict(run), pure=False): run for run in runs}
        for future, answer in as_completed(futures, with_results=True, raise_errors=False):
            if not isinstance(answer, dict):
                reason = answer[1] if isinstance(answer, tuple) else answer
                answer = {"error": tell("The cluster could not run it: {reason}", reason=reason)}
            yield futures[future], cast(RunAnswer, answer)
