"""What a recompute keeps of each plot. Only the size of a field main depends on the zone's other plots."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ...model.context import Zone
from ...model.memory import Memory

Answer = TypeVar("Answer")


class PlotMemory(Memory):
    def __init__(self, zone: Zone, stock: object) -> None:
        site = zone.site
        super().__init__("plots", zone.name, zone.rules, site.ground, site.obstacles, site.streams, site.roads, stock)
        self._zone = zone

    def recall_checked(self, inputs: object, work: Callable[[Zone], Answer]) -> Answer:
        """With what `work` tells the log of its zone."""
        return self.recall_with_findings(inputs, self._zone.log, lambda log: work(replace(self._zone, log=log)))
