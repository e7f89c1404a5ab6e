"""Local search: re-route one link, or move one fork, whenever that makes the tree cheaper."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Ints
from .branches import Branches
from .graph import Paths

# The reach of a search that only touches a tree up.
NEAR = 1.2
_WORTHWHILE = 1e-7
# Prices follow the tree for this many rounds. They then stand still, so that the search comes to an end.
_REPRICED_ROUNDS = 3


def improved(
    tree: Branches,
    settled: Sequence[Branches] = (),
    tick: Callable[[float], None] = lambda _: None,
    *,
    rounds: int = 100,
    move_forks: bool = True,
    trunk_first: bool = False,
    reach: float = 2.0,
    repriced: Callable[[Branches], Branches] = lambda tree: tree,
) -> Branches:
    """Improve until no move pays. Links that are just as in a `settled` tree are tried only once they change.

    A new link may cost `reach` times the old one and a usual one, since it can save elsewhere by easing the load.
    With `trunk_first`, a trunk looks for a better way before its twigs have settled round it.
    """
    tried = {mark for other in settled for mark in _marks(other).values()}
    marks = _marks(tree)
    for count in range(rounds):
        waiting = [node for node, mark in marks.items() if mark not in tried][:: 1 if trunk_first else -1]
        if not waiting:
            break
        for number, node in enumerate(waiting):
            if node not in marks:
                continue
            # Each round has about half the work of the one before.
            tick(1 - (1 - number / len(waiting) / 2) / 2**count)
            tried.add(marks[node])
            cut = _Cut(tree, int((tree.node == node).argmax()))
            if better := _rerouted(cut, reach) or (move_forks and _fork_moved(cut, reach)):
                tree, marks = better, _marks(better)
        if count < _REPRICED_ROUNDS:
            tree = repriced(tree)
            marks = _marks(tree)
    # Two links that leave the root may do better to share a trunk.
    if move_forks and len(tree.keys_below(0)) == 2:
        return _fork_moved(_Cut(tree, 0), reach) or tree
    return tree


def _marks(tree: Branches) -> dict[int, int]:
    """For each key node, a digest of what its moves depend on: its neighbours and, roughly, its link's price."""
    upper, keys = tree.above[tree.keys[:-1] + 1], tree.keys[1:]
    node, size = tree.node.astype(np.int64), tree.task.graph.size
    below = np.bincount(upper, node[keys], len(tree)).astype(np.int64)[keys]
    grade = np.rint(6 * np.log(tree.link_rate[1:])).astype(np.int64)
    digest = ((grade * size + below) * size + node[upper]) * size + node[keys]
    return dict(zip(node[keys].tolist(), digest.tolist(), strict=True))


class _Cut:
    """A tree without the link that feeds a key place.

    `joining` is what the load that is cut off would add above each place that is left, and `above` what it adds now.
    It could be fed at any of the nodes `inlets`, and `turning` is what turning the flow round to each would add.
    """

    def __init__(self, tree: Branches, key: int) -> None:
        self.tree, self.key, self.first, self.rate = tree, key, tree.links.get(key, 1), float(tree.rate[key])
        link, end = tree.link[key], tree.end[key]
        # Links above lose the load, those below may come to carry all of it but their own, and the rest may gain it.
        sign = np.ones(len(tree.keys))
        sign[:link][tree.end[tree.keys[:link]] > key] = -1
        sign[link : tree.link[end - 1] + 1] = -1
        added = tree.task.price(abs(tree.link_load + sign[:, None] * tree.link_load[link])) - tree.link_rate
        added[:link] *= sign[:link]
        added[link] = 0
        self.joining = tree.sum_above(added[tree.link] * tree.weight)
        self.above = float(self.joining[key])
        usable = ~tree.task.graph.one_way[tree.edge[key:end]]
        usable[0] = True
        self.inlets, self.turning = tree.node[key:end][usable], self.joining[key:end][usable] - self.above
        self.joining[self.first : end] = np.inf

    def search(self, closed: Ints, limit: float) -> Paths:
        return self.tree.task.graph.search(self.inlets, self.turning, self.rate, closed, limit)

    def entrance(self, paths: Paths, present: float) -> int | None:
        """The arc by which some paths join the rest of the tree most cheaply, if that beats the present cost."""
        graph, (arcs, place, tails) = paths.graph, self.tree.entrances
        reached = paths.cost[tails]
        near = (reached < np.inf).nonzero()[0]
        arcs = arcs[near]
        totals = reached[near] + graph.arc_weight[arcs] * self.rate + graph.arc_toll[arcs] + self.joining[place[near]]
        if totals.min(initial=np.inf) > present - _WORTHWHILE * self.tree.cost:
            return None
        return int(arcs[totals.argmin()])


def _rerouted(cut: _Cut, reach: float) -> Branches | None:
    tree, first, key = cut.tree, cut.first, cut.key
    link_cost = float(tree.edge_cost[first : key + 1].sum())
    present = link_cost + cut.above
    arcs, place, _ = tree.entrances
    lifted = slice(*place.searchsorted([first, key]))
    closed = np.concatenate([arcs[: lifted.start], arcs[lifted.stop :]])
    usual_cost = cut.rate * tree.weight.sum() / len(tree.links)
    paths = cut.search(closed, min(present, reach * (link_cost + usual_cost)))
    if (arc := cut.entrance(paths, present)) is None:
        return None
    return _if_cheaper(tree, [tree.edge[1:first], tree.edge[key + 1 :], _edges_through(paths, arc)])


def _fork_moved(cut: _Cut, reach: float) -> Branches | None:
    """A terminal that feeds others counts as a fork, one of whose branches has no length."""
    tree, key = cut.tree, cut.key
    graph, below, terminal = tree.task.graph, tree.keys_below(key), tree.terminal[key]
    if not below:
        return None
    lifted = np.zeros(len(tree), dtype=bool)
    lifted[cut.first : key + 1] = True
    for end in below:
        lifted[tree.links[end] : end + 1] = True
    links_cost = float(tree.edge_cost[lifted].sum())
    present = links_cost + cut.above
    kept = tree.edge[1:][~lifted[1:]]
    lifted[below] = False
    arcs, place, _ = tree.entrances
    closed = arcs[~lifted[place]]

    limit = min(present, (1 + reach) / 2 * links_cost)
    branches = [_Cut(tree, end).search(closed, limit) for end in below]
    if terminal >= 0:
        own_rate = float(tree.task.price(tree.task.loads[[terminal]])[0])
        branches.append(graph.search(tree.node[[key]], 0.0, own_rate, closed, limit / 2))
    onward = np.add.reduce([paths.cost for paths in branches])
    if not len(forks := (onward < limit).nonzero()[0]):
        return None
    trunk = graph.search(forks, onward[forks], cut.rate, closed, limit)
    if (arc := cut.entrance(trunk, present)) is None:
        return None
    fork = trunk.nodes_to(graph.tail[arc])[0]
    return _if_cheaper(tree, [kept, _edges_through(trunk, arc), *(paths.edges_to(fork) for paths in branches)])


def _edges_through(paths: Paths, arc: int) -> Ints:
    return np.append(paths.edges_to(paths.graph.tail[arc]), paths.graph.arc_edge[arc])


def _if_cheaper(tree: Branches, edges: list[Ints]) -> Branches | None:
    other = Branches(tree.task, np.concatenate(edges))
    return other if other.complete and other.cost < (1 - _WORTHWHILE / 2) * tree.cost else None
