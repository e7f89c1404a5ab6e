"""The linear programme in which a link may be made of several sizes. No choice of whole sizes can cost less."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse

from ...core.arrays import Floats
from ...network.sizing.labye import SizingProblem
from .mains import Summits


@dataclass(frozen=True)
class Mixture:
    """`shares` is the part of each link's length that each size takes."""

    shares: Floats
    source_head: float
    cost: float


def cheapest_mixture(problem: SizingProblem, summits: Summits | None = None) -> Mixture | None:
    """None if the heads cannot be met. The `summits` stand in for the problem's `least_inlet`, which is not linear."""
    count, candidates = len(problem), problem.candidates[1:]
    link = np.repeat(np.arange(1, count), [len(offer.columns) for offer in candidates])
    columns, loss, cost = (np.concatenate([offer[part] for offer in candidates]) for part in range(3))
    sizes, nodes = count + np.arange(len(link)), np.arange(1, count)
    shape = count - 1, count + len(link)
    whole = sparse.csr_matrix((np.ones(len(link)), (link - 1, sizes)), shape)
    lost = sparse.csr_matrix((loss, (link - 1, sizes)), shape)
    inlet, outlet = (
        sparse.csr_matrix((np.ones(count - 1), (nodes - 1, ends)), shape) for ends in (problem.parent[1:], nodes)
    )
    rows, limits = [outlet + lost - inlet], [-problem.valve_losses[1:]]
    if summits is not None and len(summits.link):
        rows.append(sparse.diags(summits.share) @ lost[summits.link - 1] - inlet[summits.link - 1])
        limits.append(-summits.head)
    highest = np.r_[problem.top_head, problem.head_caps[1:], np.ones(len(link))]
    lowest = np.r_[problem.least_head, np.zeros(len(link))]
    prices = np.r_[problem.head_price, np.zeros(count - 1), cost]
    if (lowest > highest + 1e-6).any():
        return None
    bounds = np.c_[lowest, np.maximum(lowest, highest)]
    losses = sparse.vstack(rows)
    found = scipy.optimize.linprog(prices, losses, np.concatenate(limits), whole, np.ones(count - 1), bounds)
    if not found.success:
        return None
    shares = np.zeros(problem.loss.shape)
    shares[link, columns.astype(int)] = found.x[count:]
    return Mixture(shares, float(found.x[0]), float(cost @ found.x[count:]))
