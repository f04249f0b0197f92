"""Lanes: `WIDTH` numbers side by side, which a kernel works on as if they were one.

Arithmetic, shifts and comparisons act on each lane, and compile to the processor's vector
instructions. A plain number stands for itself in every lane, and takes the type of the lanes.
A comparison gives lanes of truth, which `&`, `|` and `~` combine. Lanes never change in place.

The bodies here say what each function means, and run when kernels are not compiled.
"""

from typing import Any, TypeAlias

import numpy as np

from enumerate.kernels import vector_code
from enumerate.kernels.vector_code import WIDTH, compiled_as

Lanes: TypeAlias = Any
LaneList: TypeAlias = list[Lanes]


class _Lanes(np.ndarray):
    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **_: Any) -> Any:
        """Dropping `out` makes `+=` give new lanes, as it does for a number."""
        return getattr(ufunc, method)(*_alike(*operands)).view(_Lanes)

    def __getitem__(self, lane: Any) -> Any:
        return np.asarray(self)[lane].item()


def _alike(*operands: Any) -> list[np.ndarray]:
    kind = next(one.dtype for one in operands if isinstance(one, _Lanes))
    return [np.asarray(one).astype(kind, copy=False) for one in operands]


def _items(array: np.ndarray, place: tuple[int, ...]) -> np.ndarray:
    index: Any = (slice(place[0], place[0] + WIDTH), *place[1:])
    return np.asarray(array)[index]


@compiled_as(vector_code.EVERYWHERE)
def everywhere(number: Any) -> Lanes:
    """The same number in every lane, with its own type."""
    return np.full(WIDTH, number).view(_Lanes)


@compiled_as(vector_code.NEW_LIST)
def lane_list(length: int, first: Lanes) -> LaneList:
    """A list of constant length, filled with `first`. It must not outlive the kernel that asks."""
    return [first] * length


@compiled_as(vector_code.LOAD)
def load(array: np.ndarray, place: tuple[int, ...]) -> Lanes:
    """The items from `place` on, along the first axis. Lanes past its end repeat the first."""
    items = _items(array, place)
    return np.concatenate([items, items[:1].repeat(WIDTH - len(items))]).view(_Lanes)


@compiled_as(vector_code.STORE)
def store(array: np.ndarray, place: tuple[int, ...], lanes: Lanes) -> None:
    """The reverse of `load`. Lanes past the end are dropped."""
    items = _items(array, place)
    items[:] = np.asarray(lanes)[: len(items)]


@compiled_as(vector_code.CONVERT)
def converted(lanes: Lanes, kind: type) -> Lanes:
    """The lanes as another of NumPy's types of number."""
    return lanes.astype(kind)


@compiled_as(vector_code.SELECT)
def where(truth: Lanes, if_so: Lanes, if_not: Lanes) -> Lanes:
    """In each lane, one number or the other. At least one of the two must be lanes."""
    return np.where(np.asarray(truth), *_alike(if_so, if_not)).view(_Lanes)


@compiled_as(vector_code.TRUE_LANES)
def true_lanes(truth: Lanes) -> int:
    """The set of the lanes that hold true, as the bits of a word."""
    return sum(1 << lane for lane in np.flatnonzero(np.asarray(truth)).tolist())


@compiled_as(vector_code.BIT_COUNTS)
def bit_counts(sets: Lanes) -> Lanes:
    """How many bits are set in each lane."""
    unsigned = np.asarray(sets).view(f"u{sets.itemsize}")
    return np.bitwise_count(unsigned).astype(sets.dtype).view(_Lanes)
