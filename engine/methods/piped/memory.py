"""What a recompute keeps of each plot. Only the size of a field main depends on the zone's other plots."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ...core.log import Finding, Log
from ...model.context import Zone
from ...model.memory import Memory

Answer = TypeVar("Answer")


class PlotMemory(Memory):
    def __init__(self, zone: Zone, stock: object) -> None:
        site = zone.site
        super().__init__("plots", zone.name, zone.rules, site.ground, site.obstacles, site.streams, site.roads, stock)
        self._zone = zone

    def recall_with_findings(self, inputs: object, work: Callable[[Zone], Answer]) -> Answer:
        """What `work` tells the log of the zone that it is given is told again whenever it is recalled."""

        def noted() -> tuple[Answer, list[Finding]]:
            log = Log(zone=self._zone.log.zone)
            return work(replace(self._zone, log=log)), log.findings

        answer, findings = self.recall(inputs, noted)
        self._zone.log.findings.extend(findings)
        return answer
