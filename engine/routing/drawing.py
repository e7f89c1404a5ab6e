"""From a tree within the corridors to tidy lines on the map."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import shapely

from ..core.arrays import Floats, Geometries, Ints
from .branches import Branches
from .corridors import Corridors
from .forks import with_forks_eased
from .spans import Spans
from .tidy import straightened
from .turns import with_fewer_turns

# A fork this close to a hydrant or another fork is moved onto it.
_SHORTEST_LINK_M = 20.0
# Its lines may then run this much further on the ground of other works.
_GRAZE_M = 2.0


def drawn_links(
    tree: Branches, corridors: Corridors, cost_of: Callable[[Spans, Floats], Floats], ease_forks: bool = True
) -> tuple[list[tuple[int, int]], Geometries]:
    """Each link's end nodes and its line, running away from the root. Nodes that are not on the map are left out.

    `cost_of` gives the metres that straight lines are worth, for the price of a metre of each.
    """
    paths, rates = [], []
    taken = np.isin(np.arange(len(corridors)), tree.node)
    for key in tree.links:
        nodes = tree.link_nodes(key)
        if (on_map := nodes < len(corridors)).sum() > 1:
            paths.append(with_fewer_turns(nodes[on_map].tolist(), tree.task.graph, corridors.xy, tree.rate[key], taken))
            rates.append(tree.rate[key])
    ties = tree.task.graph.ends[tree.edges]
    pinned = np.r_[tree.task.root, tree.task.terminals, ties[ties.max(axis=1) >= len(corridors)].ravel()]
    forks = set(np.setdiff1d(tree.node[tree.is_key], pinned).tolist())
    kept = _without_short_links(paths, forks, corridors)
    rate = np.array(rates)[kept]

    def cost(starts: Floats, ends: Floats, link: Ints) -> Floats:
        spans = corridors.land.measure(starts, ends)
        return np.where(spans.barred, np.inf, cost_of(spans, rate[link]))

    lines = straightened([corridors.xy[paths[link]] for link in kept], cost)
    ends = [(paths[link][0], paths[link][-1]) for link in kept]
    if forks and ease_forks:
        lines = with_forks_eased(lines, ends, forks, rate, corridors, cost)
    return ends, lines


def _without_short_links(paths: list[list[int]], forks: set[int], corridors: Corridors) -> list[int]:
    """Moves the ends of paths, and gives the numbers of those that are left."""
    xy, touching, dropped = corridors.xy, defaultdict(list), set()
    for link, path in enumerate(paths):
        touching[path[0]].append(link)
        touching[path[-1]].append(link)
    for link, path in enumerate(paths):
        fork, target = (path[-1], path[0]) if path[-1] in forks else (path[0], path[-1])
        if fork not in forks or np.hypot(*(xy[fork] - xy[target])) > _SHORTEST_LINK_M:
            continue
        others = [other for other in touching[fork] if other != link]
        moved = [[target if node == fork else node for node in paths[other]] for other in others]
        staying = [paths[other] for other in touching[target] if other != link]
        if _is_no_worse([paths[other] for other in touching[fork]], moved, staying, corridors):
            for other, nodes in zip(others, moved, strict=True):
                paths[other] = nodes
            touching[target] = [other for other in touching[target] if other != link] + others
            dropped.add(link)
    return [link for link in range(len(paths)) if link not in dropped]


def _is_no_worse(old: list[list[int]], new: list[list[int]], beside: list[list[int]], corridors: Corridors) -> bool:
    steps = [{(path[n], path[n + 1]) for path in paths for n in range(len(path) - 1)} for paths in (old, new)]
    changed = [np.array(sorted(one - other)) for one, other in (steps, steps[::-1])]
    before, after = (corridors.land.measure(*corridors.xy[pairs.T]) for pairs in changed)
    crossings = [(spans.roads + spans.streams + spans.works).sum() for spans in (before, after)]
    lines = shapely.MultiLineString([corridors.xy[path] for path in new + beside])
    is_clear = not after.barred.any() and after.upon.sum() <= before.upon.sum() + _GRAZE_M
    return bool(is_clear and crossings[1] <= crossings[0] and lines.is_simple)
