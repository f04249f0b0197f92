"""A gearbox's ratios as exact formulas in its sets.

Set j, on shafts (p, q, r), obeys `a (wp - wr) + b (wq - wr) = 0`. By Cramer's rule
(`enumerate.kernels.cramer`), a quotient of two speed differences is N / D, both of degree one in
each set's (a, b). Term t takes `a` from the sets whose bit is in t and `b` from the others. Its
coefficient is 0, 1 or -1, so a formula packs into one integer of four lanes, with a bit for each
term: the positive terms of N and of D, then their negative terms. Zero stands for no formula.
"""

from typing import Any

import numpy as np

from enumerate.jit import also_in_kernels, inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import blank, lowest_bit, variable
from enumerate.kernels.cramer import NO_ROWS, Elimination, coefficient, expand_term, join
from enumerate.levers.limits import MAX_SETS
from enumerate.levers.structures import CASE, INPUT, OUTPUT

TERMS = 1 << MAX_SETS  # and the bits in a lane
ZERO_FORMULA = 1 << TERMS  # 0 / 1
_LANE, _NEGATIVE = (1 << TERMS) - 1, 2 * TERMS  # a lane's mask, and where the negative lanes start
_LANES = sum(1 << lane * TERMS for lane in range(4))
# For each set, the terms that take its `b`.
_WITHOUT = tuple(sum(1 << t for t in range(TERMS) if not t >> j & 1) for j in range(MAX_SETS))


@lean_kernel
def _engage(pairs: np.ndarray, engaged: int) -> Elimination:
    """Eliminate the row of each of the `pairs` in the mask `engaged`."""
    state = NO_ROWS
    while engaged:
        pair = lowest_bit(engaged)
        state = join(state, pairs[pair, 0], pairs[pair, 1])
        engaged &= engaged - 1
    return state


@lean_kernel
def raw_formula(
    members: np.ndarray, pairs: np.ndarray, engaged: int, shafts: tuple[int, int, int, int]
) -> int:
    """`(w0 - w1) / (w2 - w3)` for the four `shafts`, with the `pairs` in the mask `engaged` joined.

    Those must leave one degree of freedom. The result is 0 if N or D vanishes for all teeth.
    """
    start, formula = _engage(pairs, engaged), variable(0)
    if not (coefficient(start, shafts[0], shafts[1]) and coefficient(start, shafts[2], shafts[3])):
        return formula  # an element is redundant, or the elements alone join two of the shafts
    for term in range(1 << len(members)):
        state = expand_term(start, members, term)
        for side in range(2 if state[2] else 0):
            sign = variable(coefficient(state, shafts[2 * side], shafts[2 * side + 1]))
            formula |= abs(sign) << term + TERMS * side + _NEGATIVE * (sign < 0)
    present = formula | formula >> _NEGATIVE
    return formula if present & _LANE and present >> TERMS & _LANE else variable(0)


@lean_kernel
def torque_formula(
    members: np.ndarray, pairs: np.ndarray, engaged: int, j: int, member: int
) -> int:
    """The torque on a member of set j over the input's, but for its sign; 0 if it has none.

    By virtual work: hold the output and let the set's equation slip. The input then turns by the
    minor without that equation, over the whole determinant, and the member's weight scales it.
    """
    start, formula = _engage(pairs, engaged), variable(0)
    for term in range(1 << len(members)):
        state = start
        for other in range(len(members)):
            if other != j:
                state = join(state, members[other, 1 - (term >> other & 1)], members[other, 2])
        own = 1 - (term >> j & 1)
        minor = coefficient(join(state, variable(OUTPUT), variable(CASE)), INPUT, CASE)
        whole = coefficient(join(state, members[j, own], members[j, 2]), OUTPUT, CASE)
        for side, sign in enumerate((variable(minor * (member in (own, 2))), variable(whole))):
            formula |= abs(sign) << term + TERMS * side + _NEGATIVE * (sign < 0)
    return formula if (formula | formula >> _NEGATIVE) & _LANE else variable(0)


@lean_kernel
def _negated(formula: int) -> int:
    return formula << _NEGATIVE | formula >> _NEGATIVE & (1 << _NEGATIVE) - 1


@lean_kernel
def reduced(formula: int, sets: int) -> int:
    """The formula in lowest terms: equal ratios give equal integers.

    A common factor involves only sets that the ratio ignores. It is there if every slice of the
    terms along those sets is zero or the same but for its sign.
    """
    for ignored in range((1 << sets) - 1, 0, -1):
        keep = _LANE
        for j in range(sets):
            if ignored >> j & 1:
                keep &= _WITHOUT[j]
        common, term = 0, ignored
        while True:
            part = formula >> term & keep * _LANES
            part = min(part, _negated(part))
            if part and common and part != common:
                break
            common = part or common
            if term == 0:
                return common
            term = (term - 1) & ignored
    return min(formula, _negated(formula))


@lean_kernel
def support_of(formula: int) -> int:
    """The sets that a reduced formula depends on."""
    support = 0
    for j in range(MAX_SETS):
        if formula & ~(_WITHOUT[j] * _LANES):
            support |= 1 << j
    return support


@lean_kernel
def side_of(formula: int, side: int) -> tuple[int, int]:
    """N or D as the N of a formula, the same for either sign; and 1 if that is its negative."""
    packed = formula >> TERMS * side & _LANE * (1 | 1 << _NEGATIVE)
    return min(packed, _negated(packed)), int(_negated(packed) < packed)


@also_in_kernels
def coefficient_of(formula: Any, bit: Any) -> Any:
    """That of a term of N, or of D if `bit` is the term plus TERMS."""
    return (formula >> bit & 1) - (formula >> bit + _NEGATIVE & 1)


@inline_kernel
def signed_terms(formula: int, side: int) -> tuple[int, int]:
    """The masks of the positive and of the negative terms of N, or of D."""
    return formula >> TERMS * side & _LANE, formula >> TERMS * side + _NEGATIVE & _LANE


def terms_at(points: np.ndarray) -> np.ndarray:
    """The value of each term where the sets have these a / b, [point, set]: [term, point]."""
    return np.prod(points ** (np.arange(TERMS)[:, None, None] >> np.arange(MAX_SETS) & 1), axis=2)


@lean_kernel
def ratio_formula(members: np.ndarray, pairs: np.ndarray, engaged: int) -> int:
    """The input's speed over the output's, in lowest terms; 0 if the state gives no gear."""
    shafts = variable(INPUT), variable(CASE), variable(OUTPUT), variable(CASE)
    return reduced(raw_formula(members, pairs, engaged, shafts), len(members))


def ratio_formulas(members: np.ndarray, pairs: np.ndarray, states: np.ndarray) -> np.ndarray:
    """The `ratio_formula` of each state, for each array of members: [array, state]."""
    table = blank(len(members), len(states))
    _fill_ratios(members, pairs, states, table)
    return table


@lean_entry
def _fill_ratios(
    members: np.ndarray, pairs: np.ndarray, states: np.ndarray, table: np.ndarray
) -> None:
    for row in range(len(members)):
        for gear in range(len(states)):
            table[row, gear] = ratio_formula(members[row], pairs, states[gear])
