"""Work that zones do by themselves, in turn or side by side, with the same result."""

from collections.abc import Callable, Mapping, Sequence, Sized
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import shapely

from ..core.errors import Problems
from ..core.forked import forked
from ..core.log import Finding, Log
from ..model.built import Built
from .prepare import Brief

Answer = TypeVar("Answer")
_WORTH_FORKING_M2 = 500e4


@dataclass(frozen=True)
class Job(Generic[Answer]):
    """`work` is a function of a module, so that a job can be sent to another process."""

    work: Callable[..., Answer]
    brief: Brief
    arguments: tuple[Any, ...]

    def done(self, log: Log) -> Answer:
        return self.work(replace(self.brief, zone=replace(self.brief.zone, log=log)), *self.arguments)


@dataclass(frozen=True)
class Rounds:
    """All findings and progress go to `log`, so a trial that must leave no trace needs only another log."""

    briefs: Sequence[Brief]
    log: Log
    side_by_side: bool = False

    @classmethod
    def of(cls, briefs: Sequence[Brief], log: Log, may_fork: bool) -> "Rounds":
        return cls(briefs, log, may_fork and sum(brief.parcels.area.sum() for brief in briefs) > _WORTH_FORKING_M2)

    def part(self, start: float, end: float) -> "Rounds":
        return replace(self, log=self.log.part(start, end))

    def share(self, number: int, of: Sized) -> "Rounds":
        """The part for one of several equal steps."""
        return self.part(number / len(of), (number + 1) / len(of))

    def seeing(self, built: Callable[[int], Built]) -> "Rounds":
        """`built` gives what the zone of each number must fit in with."""
        briefs = [replace(brief, zone=replace(brief.zone, built=built(at))) for at, brief in enumerate(self.briefs)]
        return replace(self, briefs=briefs)

    def avoiding(self, shapes: Sequence[shapely.Geometry]) -> "Rounds":
        """With more obstacles."""
        if not len(shapes):
            return self
        site = self.briefs[0].zone.site
        obstacles = shapely.multipolygons(shapely.get_parts(shapely.union_all([site.obstacles, *shapes])))
        site = replace(site, obstacles=obstacles)
        return replace(self, briefs=[replace(brief, zone=replace(brief.zone, site=site)) for brief in self.briefs])

    def each(self, doing: str, work: Callable[..., Answer], *arguments: Sequence[Any]) -> list[Answer]:
        """`work` is given every zone's brief, and its item of each of the `arguments`."""
        tasks = {number: tuple(items[number] for items in arguments) for number in range(len(self.briefs))}
        return list(self.run(doing, work, tasks).values())

    def run(self, doing: str, work: Callable[..., Answer], tasks: Mapping[int, tuple[Any, ...]]) -> dict[int, Answer]:
        """The `tasks` hold the arguments for some zones, by number. All the zones' faults are raised together."""
        jobs = [Job(work, self.briefs[number], arguments) for number, arguments in tasks.items()]
        apart: dict[int, tuple[Answer, list[Finding]]] = {}
        if self.side_by_side and len(self.briefs) > 1 and jobs:
            self.log.progress(0, doing)
            with closing(forked(_with_findings, jobs, even_one=True)) as arriving:
                for place, answer in arriving:
                    apart[place] = answer
                    self.log.progress(len(apart) / len(jobs), f"{doing}: {len(apart)} of {len(jobs)} zones")
        ends = np.cumsum([0, *(len(job.brief.parcels) + 1 for job in jobs)])
        problems, answers = Problems(), {}
        for place, (number, job) in enumerate(zip(tasks, jobs, strict=True)):
            with problems.collecting():
                if place not in apart:
                    log = self.log.part(ends[place] / ends[-1], ends[place + 1] / ends[-1], job.brief.zone.name)
                    log.progress(0, doing)
                    apart[place] = job.done(log), []
                answers[number] = apart[place][0]
                self.log.findings.extend(apart[place][1])
        problems.raise_if_any()
        return answers


def _with_findings(job: Job[Answer]) -> tuple[Answer, list[Finding]]:
    log = Log(zone=job.brief.zone.name)
    return job.done(log), log.findings
