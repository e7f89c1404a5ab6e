"""A tree within a graph, each edge priced by the load that it carries."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Flags, Floats, Ints
from .graph import Graph

Price = Callable[[Floats], Floats]


def flat_price(loads: Floats) -> Floats:
    return np.ones(len(loads))


@dataclass(frozen=True)
class Task:
    """Join the `terminals` to the `root`. Each has a row of `loads`, which add up towards the root.

    `price` gives the cost of a metre for each row of loads.
    """

    graph: Graph
    root: int
    terminals: Ints
    loads: Floats
    price: Price = flat_price

    @classmethod
    def shortest(cls, graph: Graph, root: int, terminals: Ints) -> "Task":
        return cls(graph, root, terminals, np.ones((len(terminals), 1)))

    @cached_property
    def terminal_at(self) -> Ints:
        """For each node of the graph, its place in `terminals`, or -1."""
        places = np.full(self.graph.size, -1)
        places[self.terminals] = np.arange(len(self.terminals))
        return places


class Branches:
    """The part of some edges that joins terminals to the root, with any loop opened.

    Arrays run depth first from the root, so all that place `n` feeds lies between `n` and `end[n]`.
    `edge[n]` joins it to the place `above[n]`.
    """

    def __init__(self, task: Task, edges: Ints) -> None:
        self.task = task
        node, above, edge = _depth_first(task.graph, edges, task.root)
        end, terminal = _ends(above), task.terminal_at[node]
        terminals_before = sums_before(terminal >= 0)
        needed = terminals_before[end] > terminals_before[:-1]
        needed[0] = True
        if not needed.all():
            new_place = sums_before(needed)
            node, edge, terminal = node[needed], edge[needed], terminal[needed]
            above, end = new_place[above[needed]], new_place[end[needed]]
            above[0] = -1
        self.node: Ints = node
        self.edge: Ints = edge
        self.above: Ints = above
        self.end: Ints = end
        self.terminal: Ints = terminal
        self.complete = terminals_before[-1] == len(task.terminals)

        # The ends of links: the root, the terminals and the forks.
        self.is_key: Flags = (terminal >= 0) | (np.bincount(above[1:], minlength=len(node)) > 1)
        self.is_key[0] = True
        self.keys: Ints = self.is_key.nonzero()[0]
        # For each place, which of those ends its link. The load is the same all along a link.
        self.link: Ints = sums_before(self.is_key)[:-1]
        fed = sums_before(terminal >= 0)
        running = sums_before(task.loads[terminal[terminal >= 0]])
        self.link_load: Floats = running[fed[end[self.keys]]] - running[fed[self.keys]]
        self.link_rate: Floats = task.price(self.link_load)
        self.rate: Floats = self.link_rate[self.link]
        self.weight: Floats = np.append(0.0, task.graph.weight[self.edges])
        self.edge_cost: Floats = self.weight * self.rate + np.append(0.0, task.graph.toll[self.edges])
        self.cost = float(self.edge_cost.sum())

    def __len__(self) -> int:
        return len(self.node)

    @property
    def edges(self) -> Ints:
        return self.edge[1:]

    @cached_property
    def links(self) -> dict[int, int]:
        """For each key place but the root, the first place of the link that feeds it. Those between follow in order."""
        return dict(zip(self.keys[1:].tolist(), (self.keys[:-1] + 1).tolist(), strict=True))

    def keys_below(self, key: int) -> list[int]:
        """The lower ends of the links that leave a key place."""
        below, first = [], key + 1
        while first < self.end[key]:
            below.append(first + int(self.is_key[first : self.end[first]].argmax()))
            first = int(self.end[first])
        return below

    @cached_property
    def entrances(self) -> tuple[Ints, Ints, Ints]:
        """The graph's arcs that end on the tree, in the order of the places where they do; those; and their tails."""
        arcs, place = self.task.graph.arcs_into(self.node)
        return arcs, place, self.task.graph.tail[arcs]

    def link_nodes(self, key: int) -> Ints:
        """The graph's nodes along the link that feeds a key place, from its upper end."""
        first = self.links[key]
        return np.append(self.node[self.above[first]], self.node[first : key + 1])

    def sum_above(self, values: Floats) -> Floats:
        return sums_down(values, self.end)


def sums_down(values: Floats, end: Ints) -> Floats:
    """Running sums down every path of a tree whose rows run depth first."""
    return np.asarray((values - np.bincount(end, values, len(values) + 1)[:-1]).cumsum())


def sums_before(values: np.ndarray) -> np.ndarray:
    """The sum of the rows before each row, and last that of them all."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]), dtype=np.result_type(values, int))
    values.cumsum(axis=0, out=sums[1:])
    return sums


def _ends(above: Ints) -> Ints:
    """The place after all that each place feeds: follow last children down, in strides that double."""
    last = np.arange(len(above))
    np.maximum.at(last, above[1:], np.arange(1, len(above)))
    for _ in range(len(above).bit_length()):
        last = last[last]
    return last + 1


def _depth_first(graph: Graph, edges: Ints, root: int) -> tuple[Ints, Ints, Ints]:
    """The nodes that some edges join to the root, the place of each one's parent, and the edge from there."""
    chosen = np.zeros(len(graph.ends), dtype=bool)
    chosen[edges] = True
    edges = chosen.nonzero()[0]
    pairs = graph.ends.take(edges, axis=0)
    order = pairs.ravel().argsort(kind="stable")
    tail, head = pairs.ravel()[order], pairs.ravel()[order ^ 1]
    first = sums_before(np.bincount(tail, minlength=graph.size)).astype(np.int32)
    touching = sparse.csr_matrix((np.ones(len(head)), head.astype(np.int32), first), shape=(graph.size, graph.size))
    visited, parent = csgraph.depth_first_order(touching, root)
    visited = visited.astype(int)
    place, through = np.empty((2, graph.size), dtype=int)
    place[visited] = np.arange(len(visited))
    downward = parent[head] == tail
    through[head[downward]] = edges[order[downward] // 2]
    through[root] = -1
    return visited, np.append(-1, place[parent[visited[1:]]]), through[visited]
