"""Several descents from different first trees, since each ends in a different local best."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .branches import Branches, Task
from .improve import NEAR, improved
from .skeleton import Skeleton
from .starts import first_tree

_DIRECTNESS = (0.0, 0.5, 1.0, 0.25)
_FEW_TRIES, _MOST_TRIES = 2, 10
# A large zone gets one descent. A small one gets as many more as it goes into this number of terminals.
_SMALL = 55
# Later descents set out over a graph whose weights seeded noise has shaken by about this share.
_SHAKE = 0.35
# Terminals in the least branch worth grafting; branches tried; and those that are given a local search as well.
_LEAST_GRAFT, _MOST_GRAFTS, _MOST_ADAPTED = 3, 120, 4


class Pricing:
    """Prices that stand still. A subclass lets the terminals' loads follow the tree."""

    def repriced(self, tree: Branches) -> Branches:
        return tree

    def worth(self, tree: Branches) -> float:
        """A cost by which trees of different prices can be compared."""
        return tree.cost


def best_tree(
    task: Task, effort: float, pricing: Pricing | None = None, tick: Callable[[float], None] = lambda _: None
) -> Branches:
    """The descents run on the graph's skeleton. After each, the better of two trees takes branches from the other."""
    tries = max(round(effort * min(1.2 + _SMALL / len(task.terminals), _MOST_TRIES)), 1)
    skeleton, noise, pricing = Skeleton.of(task), np.random.default_rng(0), pricing or Pricing()

    def descent(count: int, task: Task) -> Branches:
        graph = task.graph
        if count >= len(_DIRECTNESS):
            graph = graph.reweighted(graph.weight * np.exp(_SHAKE * noise.standard_normal(len(graph.weight))))
        start = first_tree(replace(task, graph=graph), _DIRECTNESS[count % len(_DIRECTNESS)])
        ticks = partial(_tick_within, tick, count, tries + 1)
        tree = Branches(task, start.edges)
        return improved(tree, tick=ticks, move_forks=False, trunk_first=True, repriced=pricing.repriced)

    best = descent(0, skeleton.task)
    for count in range(1, tries):
        best, other = sorted((best, descent(count, best.task)), key=pricing.worth)
        between = replace(best.task, loads=(best.task.loads + other.task.loads) / 2)
        parents = [Branches(between, tree.edges) for tree in (best, other)]
        best = min(best, improved(_grafted(*parents), parents, repriced=pricing.repriced), key=pricing.worth)
    whole = Branches(replace(task, loads=best.task.loads), skeleton.edges_of(best))
    ticks = partial(_tick_within, tick, tries, tries + 1)
    # The whole graph is slow to search, so a large zone's tree is only touched up on it.
    return improved(whole, tick=ticks) if tries > _FEW_TRIES else improved(whole, tick=ticks, rounds=1, reach=NEAR)


def _tick_within(tick: Callable[[float], None], count: int, tries: int, done: float) -> None:
    tick((count + done) / tries)


def _grafted(tree: Branches, donor: Branches) -> Branches:
    """The tree, with those of another's branches that make it cheaper, or do so once the rest has adapted."""
    fed = np.r_[0, np.cumsum(donor.terminal >= 0)]
    keys = [key for key in donor.links if fed[donor.end[key]] - fed[key] >= _LEAST_GRAFT]
    keys = sorted(keys, key=lambda key: key - donor.end[key])[:_MOST_GRAFTS]
    near_misses = {}
    for key in keys:
        other = _with_branch(tree, donor, key)
        if other.complete and other.cost < tree.cost * (1 - 1e-9):
            tree = other
        elif other.complete and other.cost > tree.cost * (1 + 1e-9):
            near_misses[key] = (other.cost - tree.cost) / donor.edge_cost[key : donor.end[key]].sum()
    for key in sorted(near_misses, key=near_misses.__getitem__)[:_MOST_ADAPTED]:
        if (other := _with_branch(tree, donor, key)).complete:
            tree = min(tree, improved(other, (tree, donor)), key=lambda branches: branches.cost)
    return tree


def _with_branch(tree: Branches, donor: Branches, key: int) -> Branches:
    """All that a key place of the donor feeds is fed as it is there, up to where its trunk meets the rest."""
    upward = np.full(tree.task.graph.size, -1)
    upward[tree.node] = tree.edge
    taken = np.zeros(len(upward), dtype=bool)
    taken[donor.node[key : donor.end[key]]] = True
    # A node of the tree stays as it is if no node on its way to the root is taken.
    stays = np.zeros(len(upward), dtype=bool)
    stays[tree.node] = tree.sum_above(taken[tree.node].astype(float)) < 0.5
    trunk = np.flatnonzero(donor.end[:key] > key)
    trunk = trunk[np.flatnonzero(stays[donor.node[trunk]])[-1] + 1 :]
    places = np.append(trunk, np.arange(key, donor.end[key]))
    upward[donor.node[places]] = donor.edge[places]
    return Branches(tree.task, upward[upward >= 0])
