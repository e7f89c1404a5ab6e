"""A stage of a zone's design, as its progress is told."""

from dataclasses import replace

from ..model.context import Zone


def stage(zone: Zone, start: float, end: float, doing: str) -> Zone:
    log = zone.log.part(start, end)
    log.progress(0, doing)
    return replace(zone, log=log)
