"""What one plot is watered with."""

from typing import NamedTuple

from ...model.doses import Doses
from ...model.rules import Rules
from ..piped.pipes import Pipe
from .rounds import Timetable, timetables
from .spacing import Spacing
from .stock import Stock

SOLID_SET = "solid-set"


class Kit(NamedTuple):
    system: str
    spacing: Spacing
    timetables: list[Timetable]  # of each crop, the tightest first
    laterals: list[Pipe]
    mains: list[Pipe]

    @property
    def timetable(self) -> Timetable:
        return self.timetables[0]

    @property
    def is_solid(self) -> bool:
        return self.system == SOLID_SET


def kit_of(stock: Stock, spacing: Spacing, doses: Doses, peak_l_s: float, rules: Rules, system: str) -> Kit:
    solid = system == SOLID_SET
    laterals = stock.solid_laterals if solid else stock.laterals
    return Kit(system, spacing, timetables(spacing, doses, peak_l_s, rules, solid), laterals, stock.mains)
