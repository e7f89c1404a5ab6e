"""Many plots in one pass. A plot's arrays are so short that calling NumPy takes longer than the arithmetic."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Batch:
    """The arrays of several plots, laid end to end along their last axis. None may be empty."""

    def __init__(self, lengths: Iterable[int]) -> None:
        rims = [0, *accumulate(lengths)]
        self.parts = [slice(start, end) for start, end in pairwise(rims)]
        self.starts, self._lengths = np.array(rims[:-1]), np.diff(rims)

    def spread(self, by_plot: ArrayLike) -> NDArray[Any]:
        """Each plot's value, for every one of its items."""
        return np.repeat(by_plot, self._lengths, axis=-1)

    def sum(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1))

    def min(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.minimum.reduceat(values, self.starts, axis=-1))

    def max(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.maximum.reduceat(values, self.starts, axis=-1))


def by_kind(
    items: Sequence[Item], kind: Callable[[Item], Hashable], work: Callable[[list[Item]], Iterable[Answer]]
) -> list[Answer]:
    """`work` gets the items of each kind together. Its answers are returned in the order of the items."""
    kinds: dict[Hashable, list[int]] = {}
    for number, item in enumerate(items):
        kinds.setdefault(kind(item), []).append(number)
    answers: dict[int, Answer] = {}
    for numbers in kinds.values():
        answers.update(zip(numbers, work([items[number] for number in numbers]), strict=True))
    return [answers[number] for number in range(len(items))]
