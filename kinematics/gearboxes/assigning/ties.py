"""Kernels: the equation that ties the ratios of a circuit, whatever the teeth.

A tie is a polynomial of degree one in each ratio that is always zero, such as `r0 r3 - r1 r2` for
two gearboxes in series. Term t has the ratios whose bits are in t. The coefficients are small whole
numbers, and pack into a word with four bits for each. Zero stands for no tie.

A tie is guessed in floating point, and then proved in whole numbers.
"""

from itertools import product

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, variable
from enumerate.kernels.hashing import mixed
from enumerate.kernels.lanes import WIDTH, Lanes, everywhere, lane_list, load, true_lanes, where
from enumerate.levers.formulas import TERMS, signed_terms, terms_at
from enumerate.levers.limits import MAX_SETS

TIED = 4  # gears, at most
_TIE_TERMS, _SIDES = 1 << TIED, 2 * TIED
# The largest coefficient. On the grid N and D are at most 81, and 16 * 3 * 81**4 fits in 32 bits.
_LARGEST = 3
_ROUNDING = 1e-9
_SLOTS = 1 << 15
_LANES = np.arange(WIDTH)
_AT_SAMPLES = terms_at(np.tan(np.arange(1.0, 1 + WIDTH * MAX_SETS) ** 2).reshape(WIDTH, -1)).ravel()
# A polynomial of degree four in each proportion is zero if it is zero at all of these points.
_GRID = np.array(list(product(range(-2, 3), repeat=MAX_SETS)))
_GRID = np.resize(_GRID, (-(-len(_GRID) // WIDTH), WIDTH, MAX_SETS))
_AT_GRID = np.array([terms_at(points) for points in _GRID], np.int32).ravel()


def blank_ties() -> np.ndarray:
    """The memory of `tie_of`: [slot, the formulas of a circuit and then their tie]."""
    return blank(_SLOTS, TIED + 1)


@inline_kernel
def tie_of(formulas: np.ndarray, group: int, known: np.ndarray) -> int:
    """The tie between a mask of the gears, taken in their order, if one can be proved."""
    slot, left = variable(0), group
    while left:
        slot, left = mixed(slot + formulas[lowest_bit(left)]), left & left - 1
    row, is_known, size = known[slot % _SLOTS], True, count_bits(group)
    for place in range(TIED):
        formula = formulas[lowest_bit(group)] if group else 0
        is_known &= row[place] == formula
        row[place], group = formula, group & group - 1
    if not is_known:
        tie = _guess(row[:size])
        row[TIED] = tie if tie and _holds(tie, row[:size]) else 0
    return row[TIED]


@inline_kernel
def tie_coefficient(tie: int, term: int) -> int:
    """That of a term."""
    return (tie >> 4 * term & 15 ^ 8) - 8


@inline_kernel
def reordered(tie: int, places: int) -> int:
    """The tie with its ratios moved to other places, which are packed with two bits for each."""
    moved = 0
    while tie:
        term, image = lowest_bit(tie) // 4, 0
        for gear in range(TIED):
            image |= (term >> gear & 1) << (places >> 2 * gear & 3)
        moved, tie = moved | (tie >> 4 * term & 15) << 4 * image, tie & ~(15 << 4 * term)
    return moved


@inline_kernel
def _side(formula: int, side: int, values: np.ndarray, start: int) -> Lanes:
    """N or D at a point in each lane. From `start` on, the `values` are [term, lane]."""
    total = load(values, (start,)) * 0
    positive, negative = signed_terms(formula, side)
    while positive:
        total += load(values, (start + WIDTH * lowest_bit(positive),))
        positive &= positive - 1
    while negative:
        total -= load(values, (start + WIDTH * lowest_bit(negative),))
        negative &= negative - 1
    return total


@lean_kernel
def _guess(formulas: np.ndarray) -> int:
    """The first term that is a sum of multiples of earlier ones, by Gaussian elimination.

    Half the lanes hold a term's values at samples, times all the denominators. The others hold how
    much of each term it has come to contain.
    """
    columns, lanes = lane_list(_TIE_TERMS, everywhere(1.0)), load(_LANES, (0,))
    for gear in range(len(formulas)):
        top = _side(formulas[gear], 0, _AT_SAMPLES, 0)
        bottom = _side(formulas[gear], 1, _AT_SAMPLES, 0)
        scale = 1 / (abs(top) + abs(bottom))
        for term in range(1 << gear):
            columns[term | 1 << gear] = columns[term] * (top * scale)
            columns[term] *= bottom * scale
    for term in range(1 << len(formulas)):
        own = where(lanes == _TIE_TERMS + term, everywhere(1.0), 0.0)
        columns[term] = where(lanes < _TIE_TERMS, columns[term], own)
    for term in range(1 << len(formulas)):
        pivot = _large_sample(columns[term])
        if pivot >= _TIE_TERMS:
            return _packed(columns[term])
        unit = columns[term] * (1 / columns[term][pivot])
        for later in range(term + 1, 1 << len(formulas)):
            columns[later] -= unit * columns[later][pivot]
    return 0


@inline_kernel
def _large_sample(column: Lanes) -> int:
    """The lane of one of the largest samples, or a later one if all are zero but for rounding."""
    size, large = 0.1, 0
    while size > _ROUNDING and not large:
        size, large = size / 16, true_lanes(abs(column) > size) & (1 << _TIE_TERMS) - 1
    return lowest_bit(large)


@inline_kernel
def _packed(column: Lanes) -> int:
    tie = 0
    for term in range(_TIE_TERMS):
        tie |= (round(min(max(column[_TIE_TERMS + term], -_LARGEST), _LARGEST)) & 15) << 4 * term
    return tie


@lean_kernel
def _holds(tie: int, formulas: np.ndarray) -> bool:
    """Whether the tie, times all the denominators, is zero all over the grid."""
    zero = everywhere(np.int32(0))
    sides = lane_list(_SIDES, zero)
    for start in range(0, len(_AT_GRID), TERMS * WIDTH):
        for side in range(2 * len(formulas)):
            sides[side] = _side(formulas[side // 2], side % 2, _AT_GRID, start)
        total, left = zero, tie
        while left:
            term = lowest_bit(left) // 4
            value = zero + tie_coefficient(tie, term)
            for gear in range(len(formulas)):
                value *= sides[2 * gear + 1 - (term >> gear & 1)]
            total, left = total + value, left & ~(15 << 4 * term)
        if true_lanes(total != 0):
            return False
    return True
