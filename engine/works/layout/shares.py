"""How the price of the source's head is shared between the hydrants, so that the most demanding get direct mains."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ...routing.branches import Branches, sums_before, sums_down
from ...routing.search import Pricing
from .prices import LinkPrice

_ROUNDS = 30
# Under gravity a metre that a hydrant lacks is worth up to this many times what pumping it would cost.
_GRAVITY_WORTH = 20.0
# Needs are guessed to within a few metres, so a hydrant that seems to ask less than another may yet set the pump's
# head. Its share falls by a factor of e for each so many metres less.
_DOUBT_M = 2.0
# This much of the price of head stays shared by flow, since the most demanding hydrants change with the layout.
_EVEN_SHARE = 0.2
_STEP = 0.6


@dataclass(frozen=True)
class HeadShares(Pricing):
    """For terminals that `need` these heads, from a pump or from a fixed water `level`."""

    price: LinkPrice
    need: Floats
    level: float | None

    def repriced(self, tree: Branches, step: float = _STEP) -> Branches:
        """With the price of head moved a step towards the hydrants that set the head in this layout."""
        flows, present = tree.task.loads.T
        shares, even = self._shares(tree)[0], self.price.loads(flows)[:, 1]
        even *= min(shares.sum() / max(even.sum(), 1e-9), 1)
        wanted = _EVEN_SHARE * even + (1 - _EVEN_SHARE) * shares
        loads = np.column_stack([flows, step * wanted + (1 - step) * present])
        return Branches(replace(tree.task, loads=loads), tree.edges)

    def worth(self, tree: Branches) -> float:
        """Pipes, tolls and head together, up to a constant: the value of the sizing's Lagrangian dual."""
        shares, rate = self._shares(tree)
        cost = tree.cost + tree.weight @ (rate[tree.link] - tree.rate)
        if self.level is not None:
            return float(cost + shares @ (self.need - self.level))
        return float(cost + shares @ (self.need - _DOUBT_M * np.log(shares + 1e-9)))

    def _shares(self, tree: Branches) -> tuple[Floats, Floats]:
        """What one metre less of each terminal's need would save; and the price of a metre of each link at that.

        These are the Lagrange multipliers of the sizing, found by shifting shares to the terminals that ask most of the
        source. With a pump they add up to the price of head; at a fixed level they are as low as it allows.
        """
        price, length = self.price, np.bincount(tree.link, tree.weight)
        end, fed = tree.keys.searchsorted(tree.end[tree.keys]), tree.terminal[tree.keys] >= 0
        terminal, loads, first = tree.terminal[tree.keys[fed]], tree.link_load.copy(), sums_before(fed)
        need, mean = self.need[terminal], np.zeros(len(terminal))

        def carrying(shares: Floats) -> Floats:
            running = sums_before(shares)
            loads[:, 1] = running[first[end]] - running[first[:-1]]
            return loads

        shares = price.loads(tree.task.loads[terminal, 0])[:, 1] + 1e-9
        for count in range(_ROUNDS):
            asked = need + sums_down(price.gradient(carrying(shares)) * length, end)[fed]
            if self.level is None:
                asked -= _DOUBT_M * np.log(shares + 1e-9)
            excess = asked - (asked @ shares / (shares.sum() + 1e-9) if self.level is None else self.level)
            shares = shares * np.exp((excess / (4 + count / 3)).clip(-1, 1))
            most = price.head_price / shares.sum() if shares.any() else 1.0
            shares *= most if self.level is None else min(_GRAVITY_WORTH * most, 1)
            mean += shares * (count >= _ROUNDS / 2) / (_ROUNDS / 2)
        return mean[np.argsort(terminal)], price(carrying(mean))
