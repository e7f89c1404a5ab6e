"""Answers that a process keeps from one design to the next, so that a recompute redoes only what an edit touches."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ..core.log import Finding, Log
from .fingerprint import fingerprint

Answer = TypeVar("Answer")
# The answers used in this run and in the one before. There are none unless the process is to serve several.
_runs: list[dict[str, Any]] = []


def start_run() -> None:
    _runs[:] = [{}, *_runs[:1]]


class Memory:
    """For work that depends on nothing but the `context` and its own inputs. No one may change an answer."""

    def __init__(self, subject: str, *context: object) -> None:
        self._context = fingerprint(subject, context) if _runs else ""

    def recall(self, inputs: object, work: Callable[[], Answer]) -> Answer:
        return self.recall_each({0: inputs}, lambda _: [work()])[0]

    def recall_with_findings(self, inputs: object, log: Log, work: Callable[[Log], Answer]) -> Answer:
        """What `work` tells the log that it is given is told again whenever it is recalled."""

        def noted() -> tuple[Answer, list[Finding]]:
            own = replace(log, findings=[])
            return work(own), own.findings

        answer, findings = self.recall(inputs, noted)
        log.findings.extend(findings)
        return answer

    def recall_each(
        self, inputs: Mapping[int, object], work: Callable[[list[int]], Iterable[Answer]]
    ) -> dict[int, Answer]:
        """By row. `work` is given all the rows that are not remembered, and must answer each as it would alone."""
        if not self._context:
            return dict(zip(inputs, work(list(inputs)), strict=True))
        keys = {row: fingerprint(self._context, one) for row, one in inputs.items()}
        answers = {row: run[key] for run in _runs for row, key in keys.items() if key in run}
        if new := [row for row in keys if row not in answers]:
            answers.update(zip(new, work(new), strict=True))
        _runs[0].update((key, answers[row]) for row, key in keys.items())
        return {row: answers[row] for row in keys}
