"""Kernels: for each tie, the targets that its last gear may serve, given those of the others.

Layouts have few different ties, so each table is worked out once for a search.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank
from enumerate.kernels.hashing import mixed
from enumerate.kernels.lanes import WIDTH, Lanes, everywhere, load, store, where
from kinematics.gearboxes.assigning.circuits import MOST_CIRCUITS
from kinematics.gearboxes.assigning.ties import tie_coefficient
from kinematics.gearboxes.bounds.windows import TARGETS

ROW = TARGETS + 1  # entries. The one after the last target stands for a gear that has none
_MOST_TABLES = 1 << 14
_SLOTS = 2 * _MOST_TABLES
_ROUNDING = 1e-12


class Tables(NamedTuple):
    """A table is [first gear's target, second's, third's], and each entry a mask of targets."""

    ends: np.ndarray  # [low or high, target] of the windows
    entries: np.ndarray  # of one table after another
    slots: np.ndarray  # [slot, a tie or the start of its table], placed by the tie's hash
    total: np.ndarray  # one number: how many tables there are


def blank_tables(low: np.ndarray, high: np.ndarray) -> Tables:
    """None yet, for the windows from `low` to `high`."""
    ends = np.array([low, high])[:, :TARGETS].copy()
    entries = np.empty(_MOST_TABLES * (ends.shape[1] + 1) ** 2 * ROW + WIDTH, np.int16)
    return Tables(ends, entries, blank(_SLOTS, 2), blank(1))


@inline_kernel
def target_count(tables: Tables) -> int:
    """How many targets the tables cover. Any after the first `TARGETS` are left out."""
    return tables.ends.shape[1]


@inline_kernel
def make_room(tables: Tables) -> None:
    """Forget all the tables, unless there is room for those of one more layout."""
    if tables.total[0] + MOST_CIRCUITS > _MOST_TABLES:
        tables.total[0] = 0
        for slot in range(_SLOTS):
            tables.slots[slot, 0] = 0


@inline_kernel
def row_of(tables: Tables, start: int, first: int, second: int) -> int:
    """Where a table's entries are, for these targets of its first two gears."""
    return start + (first * (target_count(tables) + 1) + second) * ROW


@lean_kernel
def table_of(tables: Tables, tie: int) -> int:
    """Where the tie's table starts."""
    slot = mixed(tie) % _SLOTS
    while tables.slots[slot, 0] not in (0, tie):
        slot = (slot + 1) % _SLOTS
    if tables.slots[slot, 0] == 0:
        targets = target_count(tables)
        start = tables.total[0] * (targets + 1) ** 2 * ROW
        tables.slots[slot, 0], tables.slots[slot, 1] = tie, start
        tables.total[0] += 1
        for first in range(targets + 1):
            for second in range(targets + 1):
                row, allowed = row_of(tables, start, first, second), everywhere(np.int16(-1))
                if first < targets and second < targets:
                    allowed = _allowed(tables.ends, tie, first, second)
                store(tables.entries, (row,), allowed)  # its spare lanes spill into the next row
                tables.entries[row + targets] = -1
    return tables.slots[slot, 1]


@inline_kernel
def _allowed(ends: np.ndarray, tie: int, first: int, second: int) -> Lanes:
    """For each target of the third gear, those of the last at which the tie can be zero.

    A tie is linear in each ratio, so it must have both signs among the corners of the windows.
    """
    above = below = everywhere(np.int16(0))
    for corner in range(8):
        a, b = ends[corner & 1, first], ends[corner >> 1 & 1, second]
        c = load(ends[corner >> 2], (0,))
        fixed = _part(tie, 0, a, b) + _part(tie, 4, a, b) * c
        slope = _part(tie, 8, a, b) + _part(tie, 12, a, b) * c
        slack = _ROUNDING * (1 + abs(a)) * (1 + abs(b)) * (1 + abs(c))
        for target in range(ends.shape[1]):
            for end in range(2):
                value = (fixed + slope * ends[end, target]) * (1 / (1 + abs(ends[end, target])))
                above = where(value >= -slack, above | 1 << target, above)
                below = where(value <= slack, below | 1 << target, below)
    return above & below


@inline_kernel
def _part(tie: int, at: int, a: float, b: float) -> float:
    """The four terms from `at` on, as a polynomial in the first two ratios."""
    without = tie_coefficient(tie, at) + tie_coefficient(tie, at + 1) * a
    return without + (tie_coefficient(tie, at + 2) + tie_coefficient(tie, at + 3) * a) * b
