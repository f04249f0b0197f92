"""Kernels: branch and bound over ranges of the sets, for the teeth of one layout."""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_entry, lean_kernel
from enumerate.kernels.bits import blank, variable
from enumerate.kernels.references import by_reference
from enumerate.levers.limits import MAX_SETS
from kinematics.gearboxes.spec import ERROR, TEETH_LIMITS
from kinematics.gearboxes.teeth.figures import WORST, Goal, Score, exceeds, related_error, score_of
from kinematics.gearboxes.teeth.scores import (
    NO_PARTNER,
    RATIO_ROW,
    ROWS_PER_GEAR,
    SearchCell,
    error_range,
    place,
    take_best,
)

CHOICE, PAUSED, SPENT, DONE = range(4)  # why `next_choice` has returned
# The cursor: the variant at hand, its next band, its nodes that wait, and its cells so far.
VARIANT, BAND, NODES, _CELLS = range(4)
# A node waits for each halving of each set's range. The table has two kinds of set.
DEPTH = MAX_SETS * (2 * TEETH_LIMITS[1] ** 2).bit_length() + 3
_FEW = 8  # times the longest range
_SHORT = 256  # entries


@by_reference
class Variants(NamedTuple):
    """The ways to make real sets of a layout's levers."""

    roles: np.ndarray  # [variant, set, sun or ring] the member
    partners: np.ndarray  # [variant, set]
    ranges: np.ndarray  # [variant, band, set, first or last] entries
    grades: np.ndarray  # [variant] which ranks before the score
    bests: np.ndarray  # [variant, 5] a grade and a score; anything worse is of no use


@by_reference
class TeethStack(NamedTuple):
    """The nodes that wait, and where to go on."""

    ranges: np.ndarray  # [node, set, first or last]
    bounds: np.ndarray  # [node, 4] the node's least score
    cut: np.ndarray  # [node] the set to halve, or -1 at a single choice
    cursor: np.ndarray  # zeros to start afresh
    ceiling: np.ndarray  # as a row of `Variants.bests`, for all variants


def blank_teeth_stack() -> TeethStack:
    """An empty stack."""
    nodes = blank(DEPTH, MAX_SETS, 2), np.zeros((DEPTH, 4)), blank(DEPTH)
    return TeethStack(*nodes, blank(4), np.full(5, math.inf))


@lean_kernel
def _length(cell: SearchCell, j: int) -> int:
    return cell.ranges[j, 1] - cell.ranges[j, 0] + 1


@lean_kernel
def longest_range(cell: SearchCell, among: int) -> int:
    """The set of the mask `among` with the most entries left, or -1 if each has one."""
    best, most = -1, 1
    for j in range(len(cell.members)):
        if among >> j & 1 and _length(cell, j) > most:
            best, most = j, _length(cell, j)
    return best


@lean_kernel
def _choices(cell: SearchCell, among: int) -> float:
    """How many ways there are to choose the sets of the mask `among`."""
    count = 1.0
    for j in range(len(cell.members)):
        if among >> j & 1:
            count *= _length(cell, j)
    return count


@lean_kernel
def _error_and_cut(cell: SearchCell, allowed: float, by_error: bool) -> tuple[float, int]:
    """The least error in the cell (infinite if over `allowed`), and the set to halve.

    That is the longest range, with two exceptions. A gear that all but decides the error is settled
    first, so that size can cut the ties. So is a doubtful gear with few choices, which would
    otherwise be settled again in every part of a long range.
    """
    cut = longest_range(cell, variable(-1))
    if not cell.demands.plain:
        error = related_error(cell)
        return (error if error <= allowed else math.inf), cut
    error, worst, fewest, doubtful = 0.0, 0, _FEW * _choices(cell, 1 << max(cut, 0)), 0
    for gear in range(len(cell.states)):
        least, most = error_range(cell, gear)
        support = cell.formulas.support[gear * ROWS_PER_GEAR + RATIO_ROW]
        if least > allowed:
            return math.inf, cut
        if least > error:
            error, worst = least, support
        if most >= allowed and 1 < _choices(cell, support) < fewest:
            fewest, doubtful = _choices(cell, support), support
    if by_error and error > 0.9 * allowed and longest_range(cell, worst) >= 0:
        return error, longest_range(cell, worst)
    return error, longest_range(cell, doubtful) if doubtful else cut


@lean_kernel
def share_rings(cell: SearchCell) -> bool:
    """Once half of a Ravigneaux is chosen, end the other's range at its ring. False if it fails.

    The sun of the double half must be the smaller, or the long planet would hit it.
    """
    ranges, teeth, quotient = cell.ranges, cell.table.teeth, cell.table.quotient
    for j in range(len(cell.members)):
        other = cell.partners[j]
        if other == NO_PARTNER:
            continue
        if quotient[ranges[j, 1]] + quotient[ranges[other, 1]] <= 0:
            return False
        if _length(cell, other) == 1:
            ring = teeth[ranges[other, 0], 1]
            while teeth[ranges[j, 0], 1] != ring:
                if _length(cell, j) == 1:
                    return False
                ranges[j, 0] += 1
            while teeth[ranges[j, 1], 1] != ring:
                ranges[j, 1] -= 1
    return True


@lean_kernel
def push(cell: SearchCell, goal: Goal, best: Score, stack: TeethStack, node: int) -> None:
    """Score the cell, and make it a node."""
    score, cut = WORST, -1
    if share_rings(cell):
        by_error = goal.measure == ERROR
        place(cell)
        allowed = min(goal.limits[ERROR], best[1]) if by_error else goal.limits[ERROR]
        error, cut = _error_and_cut(cell, allowed, by_error)
        if error < math.inf:
            take_best(cell)
            floor = cell.table.floor[cell.ranges[0, 0]]
            score = score_of(cell, goal, error, best, cut < 0, floor)
    other = cell.partners[max(cut, 0)]
    if cut >= 0 and other != NO_PARTNER:
        # Settling one half leaves the other few choices, so the shorter goes first.
        cut = other if 1 < _length(cell, other) < min(_length(cell, cut), _SHORT) else cut
    for j in range(len(cell.members)):
        stack.ranges[node, j, 0], stack.ranges[node, j, 1] = cell.ranges[j, 0], cell.ranges[j, 1]
    for index in range(4):
        stack.bounds[node, index] = score[index]
    stack.cut[node] = cut


@lean_kernel
def load_ranges(cell: SearchCell, ranges: np.ndarray, row: int) -> None:
    """Give the cell a row of these ranges."""
    for j in range(len(cell.members)):
        cell.ranges[j, 0], cell.ranges[j, 1] = ranges[row, j, 0], ranges[row, j, 1]


@lean_kernel
def _bound(stack: TeethStack, node: int) -> Score:
    bounds = stack.bounds
    return bounds[node, 0], bounds[node, 1], bounds[node, 2], bounds[node, 3]


@lean_kernel
def _move(stack: TeethStack, source: int, node: int) -> None:
    for j in range(MAX_SETS):
        for end in range(2):
            stack.ranges[node, j, end] = stack.ranges[source, j, end]
    for index in range(4):
        stack.bounds[node, index] = stack.bounds[source, index]
    stack.cut[node] = stack.cut[source]


@lean_kernel
def _halve(cell: SearchCell, goal: Goal, best: Score, stack: TeethStack, node: int) -> None:
    """Replace the top node by its two halves, the better one on top."""
    j = stack.cut[node]
    half = (stack.ranges[node, j, 0] + stack.ranges[node, j, 1]) // 2
    for side in range(2):
        load_ranges(cell, stack.ranges, node)
        cell.ranges[j, 1 - side] = half + side
        push(cell, goal, best, stack, node + 1 + side)
    if exceeds(_bound(stack, node + 1), _bound(stack, node + 2)):
        _move(stack, node + 1, node)
        _move(stack, node + 2, node + 1)
    else:
        _move(stack, node + 2, node)


@lean_kernel
def assign_roles(cell: SearchCell, variants: Variants, variant: int, band: int) -> bool:
    """Give the cell a variant's roles, and its ranges in a band. False if a range is empty."""
    load_ranges(cell, variants.ranges[variant], band)
    for j in range(len(cell.members)):
        if _length(cell, j) < 1:
            return False
        cell.partners[j] = variants.partners[variant, j]
        for role in range(2):
            cell.roles[j, role] = variants.roles[variant, j, role]
    return True


@lean_kernel
def _to_beat(grade: float, rival: np.ndarray) -> Score:
    return (rival[1], rival[2], rival[3], rival[4]) if grade == rival[0] else WORST


@lean_entry
def next_choice(
    cell: SearchCell, variants: Variants, goal: Goal, stack: TeethStack, budget: int, pause: int
) -> int:
    """Go on to the next choice of sets that may be of use, and leave it in the cell: CHOICE.

    The caller rates its real teeth, and may lower the ceiling and the bests before it calls again.
    SPENT: a variant took more than `budget` cells, and has been given up. PAUSED: it has gone
    through more than `pause` cells, and the top node is one that may be of use.
    """
    cursor, cells = stack.cursor, 0
    while cursor[VARIANT] < len(variants.grades):
        variant = cursor[VARIANT]
        grade = variants.grades[variant]
        best, own = _to_beat(grade, stack.ceiling), _to_beat(grade, variants.bests[variant])
        best = own if exceeds(best, own) else best
        ended = cursor[NODES] == 0 and cursor[BAND] >= variants.ranges.shape[1]
        if ended or grade > min(stack.ceiling[0], variants.bests[variant, 0]):
            cursor[VARIANT], cursor[BAND], cursor[NODES], cursor[_CELLS] = variant + 1, 0, 0, 0
            continue
        if cursor[NODES] == 0:
            if assign_roles(cell, variants, variant, cursor[BAND]):
                push(cell, goal, best, stack, cursor[NODES])
                cursor[NODES], cells = 1, cells + 1
            cursor[BAND] += 1
        while cursor[NODES]:
            if cursor[_CELLS] > budget:
                cursor[NODES], cursor[BAND] = 0, variants.ranges.shape[1]
                return SPENT
            node = cursor[NODES] - 1
            is_useless = stack.bounds[node, 0] == math.inf or exceeds(_bound(stack, node), best)
            if cells > pause and not is_useless:
                return PAUSED
            cursor[NODES], cells = node, cells + is_useless
            if is_useless:
                continue
            if stack.cut[node] < 0:
                load_ranges(cell, stack.ranges, node)
                return CHOICE
            _halve(cell, goal, best, stack, node)
            cursor[NODES], cursor[_CELLS], cells = node + 2, cursor[_CELLS] + 2, cells + 2
    return DONE
