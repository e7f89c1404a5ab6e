"""Cheapest paths over a graph whose prices change from one search to the next. It knows nothing of geometry."""

import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Floats, Ints

# A finite limit keeps the search off closed arcs, whose price is infinite.
_NO_LIMIT = 1e300


class Graph:
    """An edge costs `weight` times the price of a metre, plus `toll`.

    A `one_way` edge is walked only from its first end to its second. It ties a terminal to each of the places where it
    may stand, without making a short cut between them.
    """

    def __init__(
        self, size: int, ends: Ints, weight: Floats, toll: Floats | None = None, one_way: Ints | None = None
    ) -> None:
        self.size, self.ends, self.weight = size, ends, weight
        self.toll = np.zeros(len(ends)) if toll is None else toll
        self.one_way = np.zeros(len(ends), dtype=bool)
        if one_way is not None:
            self.one_way[one_way] = True
        edge = np.r_[np.arange(len(ends)), np.flatnonzero(~self.one_way)]
        tail, head = np.r_[ends, ends[~self.one_way, ::-1]].T
        order = np.lexsort((head, tail))
        self.arc_edge, self.tail, self.head = edge[order], tail[order], head[order]
        self.arc_weight, self.arc_toll = weight[self.arc_edge], self.toll[self.arc_edge]
        self._keys = self.tail.astype(np.int64) * size + self.head
        self._by_head = np.argsort(self.head, kind="stable")
        self._first_into = np.searchsorted(self.head[self._by_head], np.arange(size + 1))
        # One more node, with an arc to every other, lets a search set out from many places with a head start each.
        first_from = np.r_[np.searchsorted(self.tail, np.arange(size + 1)), len(edge) + size].astype(np.int32)
        heads = np.r_[self.head, np.arange(size)].astype(np.int32)
        self._matrix = sparse.csr_matrix((np.ones(len(heads)), heads, first_from), shape=(size + 1, size + 1))

    def with_choices(self, places: list[Ints], tolls: list[Floats]) -> "Graph":
        """A graph with one more node for each list of places, numbered on from the present ones."""
        chooser = np.repeat(self.size + np.arange(len(places)), [len(choice) for choice in places])
        return Graph(
            self.size + len(places),
            np.r_[self.ends, np.c_[chooser, np.concatenate(places)]],
            np.r_[self.weight, np.zeros(len(chooser))],
            np.concatenate([self.toll, *tolls]),
            np.flatnonzero(np.r_[self.one_way, np.ones(len(chooser), dtype=bool)]),
        )

    def with_hub(self, places: Ints) -> "Graph":
        """A graph with one more node, joined to each of some places at no cost: a root that is all of them."""
        free = np.zeros(len(places))
        ends = np.r_[self.ends, np.c_[places, np.full(len(places), self.size)]]
        return Graph(
            self.size + 1, ends, np.r_[self.weight, free], np.r_[self.toll, free], np.flatnonzero(self.one_way)
        )

    def reweighted(self, weight: Floats) -> "Graph":
        other = copy.copy(self)
        other.weight, other.arc_weight = weight, weight[self.arc_edge]
        return other

    def arcs_into(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The arcs that end at some nodes, and for each the place of its node in `nodes`."""
        first = self._first_into[nodes]
        counts = self._first_into[nodes + 1] - first
        owner = np.arange(len(nodes)).repeat(counts)
        return self._by_head[(first + counts - counts.cumsum())[owner] + np.arange(len(owner))], owner

    def edges_between(self, tails: Ints, heads: Ints) -> Ints:
        return self.arc_edge[np.searchsorted(self._keys, np.asarray(tails, dtype=np.int64) * self.size + heads)]

    def search(
        self,
        starts: Ints,
        offsets: Floats | float = 0.0,
        rate: float = 1.0,
        closed: Ints | None = None,
        limit: float = _NO_LIMIT,
    ) -> "Paths":
        """The cheapest way to each node from any start, whose own cost is its offset, without the `closed` arcs."""
        prices, arcs = self._matrix.data, len(self.head)
        np.multiply(self.arc_weight, rate, out=prices[:arcs])
        prices[:arcs] += self.arc_toll
        if closed is not None:
            prices[closed] = np.inf
        least = float(np.asarray(offsets).min())
        prices[arcs:] = np.inf
        prices[arcs + starts] = offsets - least
        cost, before = csgraph.dijkstra(
            self._matrix, indices=self.size, return_predecessors=True, limit=min(max(limit - least, 0), _NO_LIMIT)
        )
        return Paths(self, cost[:-1] + least, before[:-1])


@dataclass(frozen=True)
class Paths:
    """`before` is each node's predecessor: the graph's size at a start, and negative where the search never came."""

    graph: Graph
    cost: Floats
    before: Ints

    def nodes_to(self, node: int) -> Ints:
        nodes = [node]
        while 0 <= (node := self.before.item(node)) < self.graph.size:
            nodes.append(node)
        return np.array(nodes[::-1])

    def edges_to(self, node: int) -> Ints:
        nodes = self.nodes_to(node)
        return self.graph.edges_between(nodes[:-1], nodes[1:])

    def edges_to_all(self, nodes: Ints) -> Ints:
        """The union of the paths to some nodes."""
        before, passed = self.before.tolist(), {}
        for node in nodes.tolist():
            while node not in passed and 0 <= before[node] < self.graph.size:
                passed[node] = before[node]
                node = before[node]
        return self.graph.edges_between(np.array(list(passed.values()), dtype=int), np.array(list(passed), dtype=int))
