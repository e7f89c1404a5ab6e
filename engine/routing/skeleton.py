"""The few edges of a graph that a good tree is likely to use, as a graph that is far quicker to search."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Flags, Ints
from .branches import Branches, Task
from .graph import Graph
from .starts import Neighbours, standing_places

# Each terminal gets ways to this many others, as far off as this many times the usual way between neighbours.
_NEAREST, _REACH = 10, 2.0


@dataclass(frozen=True)
class Skeleton:
    """Some `edges` of the whole graph, each `part_of` an edge of the graph of this `task`."""

    task: Task
    edges: Ints
    part_of: Ints

    @classmethod
    def of(cls, task: Task) -> "Skeleton":
        graph = task.graph
        rate = 2 * float(task.price(task.loads).mean())  # that of a usual link, which feeds a few terminals
        edges = _likely_edges(task, rate)
        is_joint = np.bincount(graph.ends[edges].ravel(), minlength=graph.size) > 2
        is_joint[np.r_[task.root, task.terminals, graph.ends[edges[graph.one_way[edges]]].ravel()]] = True
        chain, joints = _chains(graph.ends[edges], is_joint)
        values = (graph.weight, graph.toll, graph.one_way)
        weight, toll, one_way = (np.bincount(chain, of[edges]).astype(float) for of in values)
        # A graph has one edge between two nodes, so of two chains side by side the cheaper stays.
        kept = np.argsort(weight * rate + toll, kind="stable")
        kept = np.sort(kept[np.unique(np.sort(joints[kept]) @ [graph.size, 1], return_index=True)[1]])
        number, stays = np.cumsum(is_joint) - 1, np.isin(chain, kept)
        small = Graph(int(is_joint.sum()), number[joints[kept]], weight[kept], toll[kept], one_way[kept].nonzero()[0])
        task = replace(task, graph=small, root=int(number[task.root]), terminals=number[task.terminals])
        return cls(task, edges[stays], kept.searchsorted(chain[stays]))

    def edges_of(self, tree: Branches) -> Ints:
        """Those of the whole graph."""
        return self.edges[np.isin(self.part_of, tree.edges)]


def _likely_edges(task: Task, rate: float) -> Ints:
    """The cheapest ways from each terminal to the root, to its neighbours and to the nearest beyond them."""
    graph, (places, ties) = task.graph, standing_places(task)
    neighbours = Neighbours(graph, places, rate)
    trunk_rate = float(task.price(task.loads.sum(axis=0, keepdims=True))[0])
    found = [ties, neighbours.edges(np.arange(len(neighbours.pairs)))]
    found.append(graph.search(np.array([task.root]), rate=trunk_rate).edges_to_all(places))
    if len(neighbours.pairs):
        limit = _REACH * rate * float(np.median(neighbours.length))
        for terminal in task.terminals:
            paths = graph.search(np.array([terminal]), rate=rate, limit=limit)
            found.append(paths.edges_to_all(places[paths.cost[places].argsort(kind="stable")[: _NEAREST + 1]]))
    return np.unique(np.concatenate(found))


def _chains(ends: Ints, is_joint: Flags) -> tuple[Ints, Ints]:
    """The chain of each edge, and the two joints between which each chain runs. Other nodes have two edges each."""
    node, edge = ends.ravel(), np.arange(ends.size) // 2
    inner, outer = np.flatnonzero(~is_joint[node]), np.flatnonzero(is_joint[node])
    one, other = edge[inner[np.argsort(node[inner], kind="stable")]].reshape(-1, 2).T
    following = sparse.coo_matrix((np.ones(len(one)), (one, other)), shape=(len(ends), len(ends)))
    chain = csgraph.connected_components(following, directed=False)[1]
    return chain, node[outer[np.argsort(chain[edge[outer]], kind="stable")]].reshape(-1, 2)
