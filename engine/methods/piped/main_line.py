"""The field main's route: a tree from the hydrant through every tap, which keeps to the plot."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from ...core.arrays import Flags, Floats, Geometries, Ints
from .batches import by_kind
from .sites import PlotSite

# A metre outside the plot counts as this many more.
OUTSIDE = 3.0
# A share of the way already come from the hydrant is added to each link, which keeps the runs short.
DIRECTNESS = 0.15
TIDY_M = 0.75
LONGEST_DETOUR_M = 200.0


@dataclass(frozen=True)
class MainLine:
    """A link ends at each tap. `feeds[tap, link]` tells whether the tap's water passes through the link."""

    links: Geometries
    length_m: Floats
    feeds: Flags
    parent: Ints  # the link before each; -1 at the hydrant

    def branches(self) -> tuple[Geometries, Ints]:
        """The lines between forks, in the direction of flow, and the first link of each."""
        parents = self.parent.tolist()
        children = Counter(parents)
        only_child = {parent: link for link, parent in enumerate(parents) if children[parent] == 1}
        firsts = np.flatnonzero([parent < 0 or children[parent] > 1 for parent in parents])
        branches = [[first] for first in firsts.tolist()]
        for links in branches:
            while links[-1] in only_child:
                links.append(only_child[links[-1]])
        branch = np.repeat(np.arange(len(branches)), list(map(len, branches)))
        xy, of_link = shapely.get_coordinates(self.links[np.concatenate(branches)], return_index=True)
        lines = shapely.linestrings(xy, indices=branch[of_link])
        tidy = shapely.simplify(lines, TIDY_M, preserve_topology=False)
        drawn = shapely.length(tidy) > 0.01
        return tidy[drawn], firsts[drawn]


def main_through(paths: Floats, parent: Ints, feeds: Flags, site: PlotSite) -> MainLine:
    """From the corners of each link, and the tree that `grow_trees` gave. Links are led round obstacles."""
    links = shapely.linestrings(paths)
    for link in np.flatnonzero(~shapely.covers(site.roomy, links)) if len(site.obstacles) else ():
        for obstacle in site.obstacles:
            links[link] = _led_round(links[link], obstacle)
    return MainLine(links, shapely.length(links), feeds, parent - 1)


def _led_round(line: shapely.LineString, obstacle: shapely.Polygon) -> shapely.LineString:
    """The line along the obstacle's rim where it would cross it, unless that is a long way round."""
    crossed = line.intersection(obstacle)
    if crossed.length < TIDY_M:
        return line
    along = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(crossed)))
    rim = shapely.LineString(obstacle.exterior)
    start, end = (rim.project(line.interpolate(distance)) for distance in (along.min(), along.max()))
    way = [substring(rim, start, end)]
    if abs(end - start) > rim.length / 2:
        seam = 0 if start < end else rim.length
        way = [substring(rim, start, seam), substring(rim, rim.length - seam, end)]
    pieces = [substring(line, 0, along.min()), *way, substring(line, along.max(), line.length)]
    detour = shapely.LineString(shapely.get_coordinates(pieces))
    return detour if detour.length <= line.length + LONGEST_DETOUR_M else line


def grow_trees(weights: list[Floats]) -> list[tuple[Ints, Flags]]:
    """Prim and Dijkstra's trade-off, from node 0: the parent of each other node, and the nodes on its way."""
    return by_kind(weights, lambda weight: len(weight).bit_length(), _grow_together)


def _grow_together(weights: list[Floats]) -> list[tuple[Ints, Flags]]:
    """Each tree gains a node at every step. A small one is padded with nodes out of reach, and then idles at node 0."""
    sizes = [len(one) for one in weights]
    trees, most = np.arange(len(sizes)), max(sizes)
    weight = np.full((len(sizes), most, most), np.inf)
    for tree, size in enumerate(sizes):
        weight[tree, :size, :size] = weights[tree]
    parent, way = np.zeros((len(sizes), most), dtype=int), np.zeros((len(sizes), most))
    feeds, waiting = np.zeros(weight.shape, dtype=bool), np.ones(way.shape, dtype=bool)
    best = weight[:, 0].copy()
    best[:, 0], waiting[:, 0] = np.inf, False
    for _ in range(1, most):
        node = best.argmin(axis=1)
        new, source = (trees, node), parent[trees, node]
        best[new], waiting[new] = np.inf, False
        way[new] = way[trees, source] + weight[trees, source, node]
        feeds[new], feeds[trees, node, node] = feeds[trees, source], True
        onward = weight[new] + DIRECTNESS * way[new][:, None]
        nearer = waiting & (onward < best)
        best, parent = np.where(nearer, onward, best), np.where(nearer, node[:, None], parent)
    return [(parent[tree, 1:size], feeds[tree, 1:size, 1:size].copy()) for tree, size in enumerate(sizes)]
