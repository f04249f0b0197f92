"""Kernel: the search of a sorted array."""

import numpy as np

from enumerate.jit import inline_kernel


@inline_kernel
def first_at_least(values: np.ndarray, bound: float, first: int, last: int) -> int:
    """The first index from `first` whose value is at least `bound`, or `last`. The values rise."""
    if first == last or values[last - 1] < bound:
        return last
    length = last - first
    while length > 1:
        half = length >> 1
        first += half * (values[first + half - 1] < bound)  # no branch to mispredict
        length -= half
    return first
