"""Kernels: the order in which a layout's gears get their targets, and the ties to check at each.

A gear's turn is its place in that order. A tie is checked at the turn of its last gear but one, and
narrows the targets of its last.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, variable
from enumerate.kernels.lanes import WIDTH
from enumerate.kernels.references import by_reference
from kinematics.gearboxes.assigning.circuits import (
    MOST_CIRCUITS,
    Circuits,
    blank_circuits,
    find_circuits,
)
from kinematics.gearboxes.assigning.tables import Tables, make_room, table_of
from kinematics.gearboxes.assigning.ties import TIED, blank_ties, reordered, tie_of

START, FIRST, SECOND, LAST = range(4)  # of a check: its table, and the turns of three of its gears
NO_TURN = -1  # stands for a gear that a tie of fewer than four lacks
# What a circuit adds to a gear's claim to the next turn, by how many of its gears still wait.
_CLAIMS = (0, 160, 2000, 4, 1)


@by_reference
class Checks(NamedTuple):
    """Those of one layout."""

    order: np.ndarray  # [turn] the gear
    turns: np.ndarray  # [gear]
    counts: np.ndarray  # [turn + 1]: a constant ratio is checked before the first turn
    rows: np.ndarray  # [turn + 1, check, START to LAST]
    ties: np.ndarray  # [circuit]
    claims: np.ndarray  # [gear] scratch
    circuits: Circuits
    known: np.ndarray  # see `blank_ties`


def blank_checks() -> Checks:
    """Room for any layout."""
    order, turns, counts, claims = blank(4, WIDTH)
    rows, ties = np.empty((WIDTH, MOST_CIRCUITS, 4), np.int32), blank(MOST_CIRCUITS)
    return Checks(order, turns, counts, rows, ties, claims, blank_circuits(), blank_ties())


@lean_kernel
def plan_checks(formulas: np.ndarray, near: np.ndarray, checks: Checks, tables: Tables) -> None:
    """Fill `checks` for gears with these formulas, of which those `near` are one swap apart."""
    groups, count = checks.circuits.groups, variable(0)
    for circuit in range(find_circuits(formulas, len(formulas), checks.circuits)):
        groups[count] = groups[circuit]
        checks.ties[count] = tie_of(formulas, groups[count], checks.known)
        count += checks.ties[count] != 0
    _put_in_order(groups[:count], near[: len(formulas)], checks)
    make_room(tables)
    for turn in range(WIDTH):
        checks.counts[turn] = 0
    for circuit in range(count):
        _add_check(checks, tables, groups[circuit], checks.ties[circuit])


@inline_kernel
def _put_in_order(groups: np.ndarray, near: np.ndarray, checks: Checks) -> None:
    """Each turn goes to the gear that brings most ties near to their checks."""
    claims, waiting = checks.claims, (1 << len(near)) - 1
    for turn in range(len(near)):
        for gear in range(len(near)):
            claims[gear] = count_bits(near[gear] & ~waiting) if waiting >> gear & 1 else -1
        for group in groups:
            left, claim = group & waiting, _CLAIMS[count_bits(group & waiting)]
            while left:
                claims[lowest_bit(left)] += claim
                left &= left - 1
        best = 0
        for gear in range(len(near)):
            best = gear if claims[gear] > claims[best] else best
        checks.order[turn], checks.turns[best], waiting = best, turn, waiting ^ 1 << best


@inline_kernel
def _add_check(checks: Checks, tables: Tables, group: int, tie: int) -> None:
    """The tie's gears take the last of a table's four places, in the order of their turns."""
    turns, places, left = 0, 0, group
    while left:
        turns, left = turns | 1 << checks.turns[lowest_bit(left)], left & left - 1
    for member in range(count_bits(group)):
        later = count_bits(turns >> checks.turns[lowest_bit(group)] + 1)
        places, group = places | TIED - 1 - later << 2 * member, group & group - 1
    first = second = third = last = variable(NO_TURN)
    while turns:
        first, second, third = second, third, last
        last, turns = lowest_bit(turns), turns & turns - 1
    row = checks.rows[third + 1, checks.counts[third + 1]]
    row[START] = table_of(tables, reordered(tie, places))
    row[FIRST], row[SECOND], row[LAST] = first, second, last
    checks.counts[third + 1] += 1
