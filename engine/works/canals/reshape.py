"""Changes to the nodes of a network that leave its lines where they are."""

from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import pairwise

import numpy as np
import shapely

from ...model.ground import chainages, points_along
from ...model.tree import Tree

_SAME_M = 0.001


def part_of(line: shapely.LineString, start: float, end: float) -> shapely.LineString:
    xy = shapely.get_coordinates(line)
    along = chainages(xy)
    between = along[(along > start + _SAME_M) & (along < min(end, along[-1]) - _SAME_M)]
    stops = np.concatenate([[start], between, [end if end < along[-1] - _SAME_M else np.inf]])
    return shapely.linestrings(np.interp(stops, along, xy[:, 0]), np.interp(stops, along, xy[:, 1]))


def simplified(tree: Tree, turnouts: Container[str], *, prune: bool = False) -> Tree:
    """Without the nodes at which nothing happens. With `prune`, also without what leads to none of the turnouts."""
    named = [bool(name) and name in turnouts for name in tree.names]
    wanted = tree.sum_below(np.array(named, dtype=float)) > 0 if prune else np.ones(len(tree), dtype=bool)
    children = [[child for child in links if wanted[child]] for links in tree.children]
    ends, lines, attributes = [], [], []
    for first in (link for node in range(len(tree)) for link in children[node]):
        feeder = int(tree.parent[first])
        if _passes_through(tree, feeder, children, named):
            continue
        run = [first]
        while _passes_through(tree, run[-1], children, named):
            run += children[run[-1]]
        ends.append((feeder, run[-1]))
        points = [tree.xy[[feeder]], *(shapely.get_coordinates(tree.lines[link])[1:] for link in run)]
        lines.append(shapely.linestrings(np.concatenate(points)))
        attributes.append(tree.attributes[first])
    names = {node: name for node, name in enumerate(tree.names) if named[node]}
    return Tree.from_links(tree.xy, ends, lines, 0, names, attributes)


def _passes_through(tree: Tree, node: int, children: list[list[int]], named: list[bool]) -> bool:
    onward = children[node]
    return node > 0 and not named[node] and len(onward) == 1 and tree.attributes[onward[0]] == tree.attributes[node]


def with_turnouts(tree: Tree, places: Mapping[tuple[int, float], str]) -> Tree:
    """With a named node at each distance along a link. At the link's full length, its own node gets the name."""
    xy, names = list(tree.xy), {node: name for node, name in enumerate(tree.names) if name}
    cuts = defaultdict(list)
    for (link, along), name in sorted(places.items()):
        if along >= tree.lengths[link]:
            names[link] = name
        else:
            names[len(xy)] = name
            cuts[link].append((along, len(xy)))
            xy.append(points_along(tree.lines[link], np.array([along]))[0])
    ends, lines, attributes = [], [], []
    for link in range(1, len(tree)):
        stops = [(0.0, int(tree.parent[link])), *cuts[link], (tree.lengths[link], link)]
        for (start, first), (end, second) in pairwise(stops):
            ends.append((first, second))
            lines.append(part_of(tree.lines[link], start, end) if cuts[link] else tree.lines[link])
            attributes.append(tree.attributes[link])
    return Tree.from_links(np.array(xy), ends, lines, 0, names, attributes)
