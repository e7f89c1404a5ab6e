"""Which plots share a hydrant. It knows nothing of geometry."""

import numpy as np
import scipy
from scipy import sparse
from scipy.sparse import csgraph

from ...core.arrays import Floats, Ints

# Each round settles this share of the groups that the linear programme leaves in doubt.
_SETTLED_SHARE = 0.15


def cheapest_cover(groups: list[tuple[int, ...]], costs: Floats) -> list[int]:
    """Groups that between them hold every member of any, by solving the linear programme and rounding by stages."""
    column = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    holds = sparse.csr_matrix((np.ones(len(column)), (np.concatenate(groups), column)))
    waiting, chosen = np.diff(holds.indptr) > 0, []
    while waiting.any():
        rows = holds[waiting]
        useful = np.unique(rows.indices)
        solved = scipy.optimize.linprog(costs[useful], -rows[:, useful], -np.ones(rows.shape[0]), method="highs-ds")
        share = solved.x.round(6)
        doubtful = max(round(_SETTLED_SHARE * share[share < 1].sum()), 1)
        order = np.lexsort((-np.diff(rows[:, useful].tocsc().indptr), -share))
        before = waiting.copy()
        for place in order[: (share >= 1).sum() + doubtful]:
            members = list(groups[useful[place]])
            if share[place] >= 1 or (share[place] > 0 and (waiting[members] == before[members]).all()):
                chosen.append(int(useful[place]))
                waiting[members] = False
    return chosen


def matched(member: Ints, host: Ints, cost: Floats, room: Ints, left_out: Floats) -> Ints:
    """For each member, one of the hosts paired with it, or -1, at the least cost and within each host's `room`.

    `left_out` is the cost of giving each member no host.
    """
    seats, count = room[host], len(left_out)
    pair = np.repeat(np.arange(len(host)), seats)
    seat = (np.cumsum(room) - room)[host[pair]] + np.arange(len(pair)) - (np.cumsum(seats) - seats)[pair]
    costs = np.ceil(1 + 100 * np.r_[cost[pair], left_out])  # whole numbers, on which the matching cannot cycle
    options = sparse.csr_matrix((costs, (np.r_[member[pair], :count], np.r_[seat, room.sum() + np.arange(count)])))
    options.indices, options.indptr = options.indices.astype(np.int32), options.indptr.astype(np.int32)
    taken = csgraph.min_weight_full_bipartite_matching(options)[1]
    return np.asarray(np.r_[np.repeat(np.arange(len(room)), room), np.full(count, -1)][taken])
