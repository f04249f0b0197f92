"""Kernels: the targets that each gear can meet in a cell, for a cell in each lane.

A ratio N / D is taken as the direction of the point (D, N), which has no poles. Its angle is a
whole number that goes once round in 16 bits. Every point of a cell gives a mean of the corners'
points, so its angle lies between theirs, unless those span half a turn.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, unsigned, variable
from enumerate.kernels.lanes import LaneList, Lanes, converted, everywhere, lane_list, where
from enumerate.levers.formulas import TERMS, coefficient_of, side_of, support_of
from enumerate.levers.limits import MAX_SETS, MOST_GEARS
from kinematics.gearboxes.bounds.windows import TARGETS

GEARS = max(max(row.values()) for row in MOST_GEARS.values())
VALUES = 2 * GEARS * TERMS
_QUARTER = 1 << 14  # of a turn
_ROUNDING = 2  # in the angles of a corner and of a window together
_SLIGHT = 4  # for each corner: a gear that changes by less has little influence
_TINY = 1e-30  # gives 0 / 0 an angle, though its margin is then complete
# A term is rounded up to 8 times, by 2 ** -24 each. An error e in N and D turns their point by at
# most 2 e / (|N| + |D|) quarters.
_MARGIN = 2 * _QUARTER * 8 * 2.0**-24
_FAR_EDGE, _BREADTH = range(2)


class Polynomials(NamedTuple):
    """N and D of all the gears. Many are alike but for their signs, and each is held once."""

    packed: np.ndarray  # [polynomial]: see `formulas.side_of`
    supports: np.ndarray  # [polynomial]
    terms: np.ndarray  # [polynomial, term] over the sets of its support, then zeros
    corners: np.ndarray  # [gear, corner, N or D]: a place among the values of all polynomials
    gear_supports: np.ndarray  # [gear]
    negated: np.ndarray  # [gear]: 1 if the values give minus its ratio
    windows: np.ndarray  # [negated, target, far edge or breadth] as angles


def blank_polynomials() -> Polynomials:
    """Room for any layout."""
    by_gear = blank(GEARS, TERMS, 2), blank(GEARS), blank(GEARS)
    terms = np.zeros((2 * GEARS, TERMS), np.float32)
    packed, supports = blank(2, 2 * GEARS)
    return Polynomials(packed, supports, terms, *by_gear, blank(2, TARGETS, 2))


@inline_kernel
def take_windows(table: Polynomials, lows: np.ndarray, highs: np.ndarray) -> None:
    """Turn each target's least and greatest ratio into angles."""
    for target in range(min(len(lows), TARGETS)):
        low = int(lows[target] * _QUARTER / (abs(lows[target]) + 1)) - _ROUNDING
        high = int(highs[target] * _QUARTER / (abs(highs[target]) + 1)) + _ROUNDING
        for negated in range(2):
            table.windows[negated, target, _FAR_EDGE] = -low if negated else high
            table.windows[negated, target, _BREADTH] = high - low


@inline_kernel
def take_gears(table: Polynomials, formulas: np.ndarray, gears: int) -> int:
    """Fill the table for these formulas. Returns how many polynomials there are."""
    found = variable(0)
    for gear in range(gears):
        support = table.gear_supports[gear] = support_of(formulas[gear])
        table.negated[gear] = 0
        for side in range(2):
            packed, negated = side_of(formulas[gear], side)
            table.negated[gear] ^= negated
            row = first = 0
            while row < found and table.packed[row] != packed:
                row, first = row + 1, first + (1 << count_bits(table.supports[row]))
            own, corner = support_of(packed), 0
            if row == found:
                _take_polynomial(table, row, packed, own)
                found += 1
            for index in range(1 << count_bits(support)):
                table.corners[gear, index, side] = first + _gathered(corner, own)
                corner = corner - support & support
    return found


@inline_kernel
def _take_polynomial(table: Polynomials, row: int, packed: int, support: int) -> None:
    table.packed[row], table.supports[row], term = packed, support, 0
    for index in range(TERMS):
        table.terms[row, index] = coefficient_of(packed, term) * (index >> count_bits(support) == 0)
        term = term - support & support


@inline_kernel
def _gathered(bits: int, among: int) -> int:
    """The bits at the places `among`, moved together."""
    gathered = 0
    for j in range(MAX_SETS):
        gathered |= ((bits & among) >> j & 1) << count_bits(among & (1 << j) - 1)
    return gathered


@inline_kernel
def evaluate_all(table: Polynomials, count: int, ends: LaneList, values: LaneList) -> None:
    """Work out each polynomial at its corners.

    At each corner of its first two sets, it is a + b z + (c + d z) w in the other two.
    """
    first = 0
    for row in range(count):
        terms, left = table.terms[row], table.supports[row]
        corners = 1 << count_bits(left)
        x_at, left = _next_ends(left)
        y_at, left = _next_ends(left)
        z_at, left = _next_ends(left)
        w_at, left = _next_ends(left)
        for corner in range(min(corners, 4)):
            x, y = ends[x_at + (corner & 1)], ends[y_at + (corner >> 1)]
            a = _bilinear(terms, 0, x, y)
            if corners <= 4:
                values[first + corner] = a
                continue
            b = _bilinear(terms, 4, x, y)
            if corners == 8:
                _put_line(values, first + corner, a, b, ends[z_at], ends[z_at + 1])
                continue
            c, d = _bilinear(terms, 8, x, y), _bilinear(terms, 12, x, y)
            for end in range(2):
                w, place = ends[w_at + end], first + corner + 8 * end
                _put_line(values, place, a + c * w, b + d * w, ends[z_at], ends[z_at + 1])
        first += corners


@inline_kernel
def _next_ends(support: int) -> tuple[int, int]:
    """Where the ends of its first set are, and its other sets. With no set, any ends will do."""
    return 2 * (lowest_bit(support) % MAX_SETS), support & support - 1


@inline_kernel
def _bilinear(terms: np.ndarray, at: int, x: Lanes, y: Lanes) -> Lanes:
    """The four terms from `at` on, as a polynomial in x and y."""
    return (terms[at + 3] * x + terms[at + 2]) * y + (terms[at + 1] * x + terms[at])


@inline_kernel
def _put_line(values: LaneList, place: int, a: Lanes, b: Lanes, low: Lanes, high: Lanes) -> None:
    values[place], values[place + 4] = a + b * low, a + b * high


@inline_kernel
def place_corners(table: Polynomials, gear: int, values: LaneList, angles: LaneList) -> Lanes:
    """Give each corner of a gear its angle. Returns the least |N| + |D| of the corners.

    An angle is measured along the sides of a square, which keeps the order and needs one division.
    """
    places, nearest = table.corners[gear], everywhere(np.float32(np.inf))
    for corner in range(1 << count_bits(table.gear_supports[gear])):
        top, bottom = values[places[corner, 0]], values[places[corner, 1]]
        size = abs(top) + abs(bottom) + _TINY
        along = converted(top * _QUARTER / size, np.int16)
        angles[corner] = where(bottom < 0, 2 * _QUARTER - along, along)
        nearest = where(size < nearest, size, nearest)
    return nearest


@inline_kernel
def rounding_margin(support: int, ends: LaneList, nearest: Lanes) -> Lanes:
    """How far rounding may have turned a gear's corners, which matters where their terms cancel.

    No coefficient exceeds 1, so the sizes of the terms add up to the product of 1 + |x| at most.
    """
    margin = _MARGIN / nearest
    while support:
        at, support = _next_ends(support)
        low, high = abs(ends[at]), abs(ends[at + 1])
        margin *= 1 + where(low > high, low, high)
    return converted(where(margin < _QUARTER, margin, _QUARTER), np.int16)


@inline_kernel
def targets_within(
    table: Polynomials, gear: int, angles: LaneList, margin: Lanes, targets: int
) -> Lanes:
    """The set of the targets that the gear may meet. A ratio comes round twice in a turn."""
    mask = least = most = everywhere(np.int16(0))
    for corner in range(1, 1 << count_bits(table.gear_supports[gear])):
        turn = angles[corner] - angles[0]
        least, most = where(turn < least, turn, least), where(turn > most, turn, most)
    start, span = angles[0] + least - margin, most - least + 2 * margin
    negated = unsigned(table.negated[gear])
    for target in range(targets):
        to_far_edge = table.windows[negated, target, _FAR_EDGE] - start & 2 * _QUARTER - 1
        meets = to_far_edge - table.windows[negated, target, _BREADTH] <= span
        mask = where(meets, mask | 1 << target, mask)
    return where(most - least | span < 0, (1 << targets) - 1, mask)  # half a turn overflows


@lean_kernel
def add_influence(support: int, angles: LaneList, in_use: Lanes, influence: LaneList) -> None:
    """Add to each set its share in the gear's change across the cell, if the gear is in use."""
    changes, corners = lane_list(MAX_SETS, everywhere(np.int16(0))), 1 << count_bits(support)
    total = everywhere(np.int16(_SLIGHT * corners))
    for place in range(count_bits(support)):
        step, low, change = 1 << place, 0, everywhere(np.int16(0))
        while low < corners:
            change += abs(angles[low + step] - angles[low] >> 3) >> 3  # so the total fits
            low = low + step + 1 & ~step
        changes[place], total = change, total + change
    weight = converted(in_use, np.float32) / converted(total, np.float32)
    for place in range(count_bits(support)):
        influence[lowest_bit(support)] += weight * converted(changes[place], np.float32)
        support &= support - 1
