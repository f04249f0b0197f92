"""Kernels: halve cells of lever proportions, and drop each in which the gears cannot serve.

Unlike the matching, the sieve gives no gear its target, so all cells take the same steps and can
share the lanes. It never drops a solution. A layout is kept as soon as one fine cell survives.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry
from enumerate.kernels.bits import blank, count_bits, lowest_bit, unsigned
from enumerate.kernels.lanes import WIDTH, Lanes, everywhere, lane_list, load, true_lanes
from enumerate.levers.formulas import TERMS
from enumerate.levers.gears import Gears, Levers, blank_gears, link_gears, list_gears, list_states
from enumerate.levers.limits import MAX_ELEMENTS, MAX_SETS
from kinematics.gearboxes.bounds.windows import TARGETS, Windows
from kinematics.gearboxes.sieve.angles import (
    GEARS,
    VALUES,
    Polynomials,
    add_influence,
    blank_polynomials,
    evaluate_all,
    place_corners,
    rounding_margin,
    take_gears,
    take_windows,
    targets_within,
)
from kinematics.gearboxes.sieve.cells import SET_BITS, halving, least_half, list_roots, place_ends
from kinematics.gearboxes.sieve.serving import share_out, strike_out

_ENDS = 2 * MAX_SETS
_PAUSE = 1_000_000  # cells between chances to stop. A layout that takes as many is kept


class Sieve(NamedTuple):
    """The memory of one thread."""

    gears: Gears
    table: Polynomials
    couplings: np.ndarray  # scratch for `list_gears`
    near: np.ndarray  # [gear]: the gears that are one swap away
    cells: np.ndarray  # a stack


def any_target(layouts: int) -> np.ndarray:
    """The `served` of `sift`, if nothing is known of so many layouts."""
    return np.full((layouts, GEARS), -1, np.int16)


def blank_sieve() -> Sieve:
    """Room for any layout."""
    cells = blank(3**MAX_SETS + WIDTH * MAX_SETS * SET_BITS)
    return Sieve(blank_gears(), blank_polynomials(), blank(MAX_ELEMENTS), blank(GEARS), cells)


@lean_entry
def sift(
    levers: Levers,
    layouts: np.ndarray,
    sectors: np.ndarray,
    served: np.ndarray,
    windows: Windows,
    sieve: Sieve,
    kept: np.ndarray,
) -> int:
    """Say of the first layouts whether each may have a match in its `sectors`, [layout, sector].

    Each gear keeps to the targets that it has in `served`, [layout, gear].
    Returns how many it has judged.
    """
    take_windows(sieve.table, windows.low, windows.high)
    spent = 0
    for row in range(len(layouts)):
        count = list_gears(levers, layouts[row], sieve.couplings, sieve.gears)
        states = list_states(levers, sieve.couplings, count_bits(layouts[row]), sieve.gears, count)
        link_gears(sieve.gears, states, count, sieve.near)
        sets, own = len(levers.members), served[row, :count]
        kept[row], cells = _has_survivor(sieve, sets, own, sectors[row], windows)
        spent += cells
        if spent > _PAUSE:
            return row + 1
    return len(layouts)


@inline_kernel
def _has_survivor(
    sieve: Sieve, sets: int, served: np.ndarray, sectors: np.ndarray, windows: Windows
) -> tuple[bool, int]:
    """The verdict, and how many cells it took. Every solution lies in a cell on the stack."""
    table, gears, targets = sieve.table, len(served), min(len(windows.low), TARGETS)
    polynomials = take_gears(table, sieve.gears.formula, gears)
    none, zero = everywhere(np.int16(0)), everywhere(np.float32(0))
    ends, values = lane_list(_ENDS, zero), lane_list(VALUES, zero)
    angles, masks, influence = (
        lane_list(TERMS, none),
        lane_list(GEARS, none),
        lane_list(MAX_SETS, zero),
    )
    touched = lane_list(GEARS, none)
    top, spent = list_roots(sets, sectors, sieve.cells), 0
    least = least_half(windows.fine, windows.reach)
    while top:
        lanes = min(top, WIDTH)
        top, spent = top - lanes, spent + lanes
        cell = load(sieve.cells, (top,))
        place_ends(cell, sets, windows.reach, ends)
        evaluate_all(table, polynomials, ends, values)
        for j in range(sets):
            influence[j] = zero
        for gear in range(gears):
            nearest = place_corners(table, gear, values, angles)
            margin = rounding_margin(table.gear_supports[gear], ends, nearest)
            masks[gear] = targets_within(table, gear, angles, margin, targets) & served[gear]
            add_influence(table.gear_supports[gear], angles, masks[gear] != 0, influence)
        alive = strike_out(masks, gears, sieve.near, targets, windows.chain) & (1 << lanes) - 1
        alive &= share_out(masks, gears, targets, touched)
        alive &= strike_out(masks, gears, sieve.near, targets, windows.chain)
        step = halving(cell, sets, influence, least)
        if true_lanes(step == 0) & alive or spent > _PAUSE:
            return True, spent
        top = _push(sieve.cells, top, cell - step, cell + step, alive)
    return False, spent


@inline_kernel
def _push(cells: np.ndarray, top: int, lower: Lanes, upper: Lanes, lanes: int) -> int:
    while lanes:
        lane = lowest_bit(lanes)
        cells[unsigned(top)], cells[unsigned(top + 1)] = lower[lane], upper[lane]
        top, lanes = top + 2, lanes & lanes - 1
    return top
