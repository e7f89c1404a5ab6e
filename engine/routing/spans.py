"""What some straight lines meet on the land, for a router to price."""

from dataclasses import dataclass

from ..core.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Spans:
    """One entry for each straight line.

    `across`, `unknown`, `beside` and `upon` are its metres in plots, over unknown ground, and beside and upon other
    works; `uphill` those beside them on their higher side, and `by_road` those beside a new road. `top` and `bottom`
    are ground levels. `roads`, `streams`, `works` and `mains` count its crossings. `raised` sums the heights of the
    water in the canals that it crosses, and `under` is the lowest underside of those canals and siphons, or NaN.
    """

    length: Floats
    across: Floats
    unknown: Floats
    beside: Floats
    uphill: Floats
    by_road: Floats
    upon: Floats
    top: Floats
    bottom: Floats
    roads: Floats
    streams: Floats
    works: Floats
    mains: Floats
    raised: Floats
    under: Floats
    barred: Flags

    def __getitem__(self, chosen: Ints | Flags) -> "Spans":
        return Spans(**{name: values[chosen] for name, values in vars(self).items()})
