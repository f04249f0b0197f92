"""Kernels: the small groups of a layout's gears whose ratios cannot all be chosen freely.

Such a group is a circuit if each of its ratios follows from the others. Their slopes along the
levers' proportions are then linearly dependent. A group found here is only a suspect, which `ties`
has yet to prove, so rounding can lose speed but never a solution.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, lowest_bit, variable
from enumerate.kernels.lanes import WIDTH, LaneList, everywhere, lane_list, load, true_lanes
from enumerate.levers.formulas import TERMS, coefficient_of, terms_at
from enumerate.levers.limits import MAX_SETS

MOST_CIRCUITS = 1024  # any further ones go unused
_TERMS_AT = terms_at(np.array([(0.7316, 1.3729, -1.8577, -0.4193)])).ravel()  # nowhere special
_LEVELS = 4 * MAX_SETS  # the slopes, and what is left of them after each of three gears
_FLAT = 1e-9  # what rounding leaves of the square of a slope of length one


class Circuits(NamedTuple):
    """Those of one layout. A group of gears is a bit mask."""

    groups: np.ndarray  # [circuit]
    slopes: np.ndarray  # [set, gear] of length one, or zero for a constant ratio
    spans: np.ndarray  # [gear, gear] the gears that follow from these two, which may be the same


def blank_circuits() -> Circuits:
    """Room for any layout."""
    return Circuits(
        blank(MOST_CIRCUITS), np.zeros((MAX_SETS, WIDTH), np.float32), blank(WIDTH, WIDTH)
    )


@inline_kernel
def _take_slope(slopes: np.ndarray, gear: int, formula: int) -> None:
    length = 0.0
    for j in range(MAX_SETS):
        top = bottom = top_part = bottom_part = 0.0
        for term in range(TERMS):
            above = coefficient_of(formula, term) * _TERMS_AT[term]
            below = coefficient_of(formula, term + TERMS) * _TERMS_AT[term]
            top, top_part = top + above, top_part + above * (term >> j & 1)
            bottom, bottom_part = bottom + below, bottom_part + below * (term >> j & 1)
        slopes[j, gear] = slope = top_part * bottom - top * bottom_part
        length += slope**2
    for j in range(MAX_SETS):
        slopes[j, gear] /= math.sqrt(length) or 1.0


@inline_kernel
def _follow(slopes: LaneList, level: int, gear: int) -> int:
    """Fill the next level with the slopes of this one, less their parts along that of a gear.

    Returns the gears that have no slope left.
    """
    first, along, left = level * MAX_SETS, everywhere(np.float32(0)), everywhere(np.float32(0))
    for j in range(first, first + MAX_SETS):
        along += slopes[j] * slopes[j][gear]
    along *= 1 / along[gear]
    for j in range(first, first + MAX_SETS):
        slopes[j + MAX_SETS] = rest = slopes[j] - along * slopes[j][gear]
        left += rest * rest
    return true_lanes(left < _FLAT)


@inline_kernel
def _add(groups: np.ndarray, count: int, given: int, lasts: int) -> int:
    """Add a circuit of the `given` gears with each of the `lasts`."""
    while lasts and count < len(groups):
        groups[count], count = given | lasts & -lasts, count + 1
        lasts &= lasts - 1
    return count


@lean_kernel
def find_circuits(formulas: np.ndarray, gears: int, found: Circuits) -> int:
    """List the circuits of up to four gears, and return how many there are.

    Each is found from its first gear, and those from later gears are listed before it.
    """
    slopes, spans = lane_list(_LEVELS, everywhere(np.float32(0))), found.spans
    moving = constant = variable(0)
    for gear in range(gears):
        _take_slope(found.slopes, gear, formulas[gear])
    for j in range(MAX_SETS):
        slopes[j] = load(found.slopes[j], (0,))
        moving |= true_lanes(slopes[j] != 0) & (1 << gears) - 1
    count = _add(found.groups, constant, constant, (1 << gears) - 1 & ~moving)
    for a in range(gears - 1, -1, -1):
        if not moving >> a & 1:
            continue
        later = moving & -2 << a
        spans[a, a] = _follow(slopes, 0, a)
        count = _add(found.groups, count, 1 << a, later & spans[a, a])
        for b in range(gears - 1, a, -1):
            if not (later & ~spans[a, a]) >> b & 1:
                continue
            spans[a, b] = _follow(slopes, 1, b)
            lasts = later & -2 << b & ~(spans[a, a] | spans[b, b])
            count = _add(found.groups, count, 1 << a | 1 << b, lasts & spans[a, b])
            lasts &= ~spans[a, b]
            while lasts & lasts - 1:
                c, lasts = lowest_bit(lasts), lasts & lasts - 1
                tied = lasts & _follow(slopes, 2, c) & ~(spans[a, c] | spans[b, c])
                count = _add(found.groups, count, 1 << a | 1 << b | 1 << c, tied)
    return count
