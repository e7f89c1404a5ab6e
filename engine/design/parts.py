"""Stages of a zone's design."""

from dataclasses import replace

from ..model.context import Zone
from ..model.parts import combined

__all__ = ["combined", "stage"]


def stage(zone: Zone, start: float, end: float, doing: str) -> Zone:
    log = zone.log.part(start, end)
    log.progress(0, doing)
    return replace(zone, log=log)
