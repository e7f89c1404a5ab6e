"""The highest level at which water from a source could arrive anywhere on the mesh, whatever the cost."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from .mesh import SOURCE, Edge, EdgeRow, Mesh
from .network import Leg

# A lower way through a pipe is followed up too, if its pipe is shorter by this share of the limit.
_SHORTER = 0.3

# Minus the level, order of making, vertex, metres of pipe just above, and the edge and label that it came by.
_Label = tuple[float, int, int, float, EdgeRow | None, tuple[Any, ...]]


@dataclass(frozen=True)
class Heads:
    mesh: Mesh
    level: list[float]
    ways: dict[int, _Label]

    @classmethod
    def of(cls, mesh: Mesh, source_m: float, longest_pipe_m: float, down_to: float = -math.inf) -> "Heads":
        """Highest first, like Dijkstra's search, until the water is lower than `down_to`."""
        terms, order = mesh.terms, count()
        heads = cls(mesh, [-math.inf] * len(mesh.xy), {})
        in_open, shortest = list(heads.level), [math.inf] * len(mesh.xy)
        coming = [(-math.inf, math.inf)] * len(mesh.xy)
        heap: list[_Label] = [(-source_m, next(order), SOURCE, 0.0, None, ())]
        push, ground, gradient, cut = heapq.heappush, mesh.ground, terms.pipe_gradient, terms.cut_m
        shorter = _SHORTER * min(longest_pipe_m, 1e9)
        while heap and -heap[0][0] >= down_to:
            label = heapq.heappop(heap)
            level, vertex, piped = -label[0], label[2], label[3]
            if piped >= shortest[vertex]:
                continue
            shortest[vertex] = max(piped - shorter, 1e-9) if piped else 0.0
            if vertex not in heads.ways:
                heads.level[vertex], heads.ways[vertex] = level, label
            # Out of a pipe, the water rises into the open no higher than the fill limit.
            surfaced = min(level, ground[vertex] + terms.fill_m)
            in_pipe = level if piped else level - terms.pipe_entry_m
            for edge in mesh.leaving[vertex]:
                end = edge[1]
                if not shortest[end]:
                    continue
                _, _, length, _, floor, ceiling, passable, _, _, _, fall = edge
                if passable and surfaced >= floor:
                    arrives = surfaced - fall if surfaced - fall < ceiling else ceiling
                    if arrives > in_open[end]:
                        in_open[end] = arrives
                        push(heap, (-arrives, next(order), end, 0.0, edge, label))
                by_pipe, length = in_pipe - gradient * length, piped + length
                if by_pipe > in_open[end] and shortest[end] > length <= longest_pipe_m and in_pipe >= floor - cut:
                    # One that is on its way, as high and all but as short, will do as well.
                    higher, its_length = coming[end]
                    if by_pipe > higher or length < its_length - shorter:
                        if (by_pipe, length) > coming[end]:
                            coming[end] = by_pipe, length
                        push(heap, (-by_pipe, next(order), end, length, edge, label))
        return heads

    def legs_to(self, vertex: int) -> Iterator[Leg]:
        """The way found, from a vertex up to the source."""
        terms, label = self.mesh.terms, self.ways[vertex]
        while label[4]:
            edge, piped, label = Edge(*label[4]), label[3], label[5]
            if piped:
                fall = terms.pipe_gradient * edge.length + (0 if label[3] else terms.pipe_entry_m)
                yield Leg(edge, edge.floor - terms.cut_m + (0 if label[3] else terms.pipe_entry_m), fall, True)
            else:
                yield Leg(edge, edge.floor, edge.fall, False)

    def source_for(self, vertex: int, level: float) -> tuple[float, float]:
        """The least level at the source that gives `level` at a vertex by the way found, and its longest pipe."""
        longest = piped = 0.0
        for leg in self.legs_to(vertex):
            level, piped = max(level + leg.fall, leg.floor), (piped + leg.edge.length) * leg.piped
            longest = max(longest, piped)
        return level, longest
