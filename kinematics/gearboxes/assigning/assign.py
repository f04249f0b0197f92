"""Kernels: try every way to give a layout's gears their targets, without regard to the teeth.

A way must keep the ties between ratios, and the chain of single swaps. With hardly more gears than
targets there is seldom any, and that is proved for all cells at once.
"""

import threading
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, unsigned, variable
from enumerate.kernels.lanes import WIDTH, everywhere, lane_list, load, store, true_lanes, where
from enumerate.kernels.references import by_reference
from enumerate.levers.gears import Gears, Levers, blank_gears, link_gears, list_gears, list_states
from enumerate.levers.limits import MAX_ELEMENTS
from kinematics.gearboxes.assigning.checks import (
    FIRST,
    LAST,
    SECOND,
    START,
    Checks,
    blank_checks,
    plan_checks,
)
from kinematics.gearboxes.assigning.tables import Tables, blank_tables, row_of
from kinematics.gearboxes.bounds.windows import Windows

# With more gears to spare, or after more turns, the sieve is the quicker way to a proof.
_MOST_SPARE, _PATIENCE = 1, 1500
_PAUSE = 2_000_000  # turns between chances to stop
_THREAD = threading.local()


@by_reference
class Assigner(NamedTuple):
    """The memory of one thread, for one choice of windows.

    A gear's choices are the targets, and then one more: to have none.
    """

    bits: np.ndarray  # [choice] its target, as a mask
    neighbours: np.ndarray  # [choice] the targets that must be one swap away from it
    gears: Gears
    couplings: np.ndarray  # scratch for `list_gears`
    near: np.ndarray  # [gear] the gears that are one swap away
    masks: np.ndarray  # [turn + 1, later turn, choice], flat: the targets left to that later gear
    chosen: np.ndarray  # [turn]
    untried: np.ndarray  # [turn] a mask of choices
    checks: Checks
    tables: Tables


def assigner_for(windows: Windows) -> Assigner:
    """The calling thread's own. It keeps its tables for as long as the windows stay the same."""
    key = windows.low.tolist(), windows.high.tolist(), windows.chain
    if getattr(_THREAD, "key", None) != key:
        _THREAD.key, _THREAD.assigner = key, _blank_assigner(windows)
    return _THREAD.assigner


def _blank_assigner(windows: Windows) -> Assigner:
    tables = blank_tables(windows.low, windows.high)
    choices = np.arange(WIDTH)
    bits = (1 << choices) * (choices < tables.ends.shape[1])
    neighbours = (bits << 1 | bits >> 1) * (bits & windows.chain > 0) & windows.chain & bits.sum()
    by_choice = bits.astype(np.int16), neighbours.astype(np.int16)
    by_gear = blank_gears(), blank(MAX_ELEMENTS), blank(WIDTH)
    by_turn = np.zeros(WIDTH**3, np.int16), blank(WIDTH), blank(WIDTH)
    return Assigner(*by_choice, *by_gear, *by_turn, blank_checks(), tables)


@lean_entry
def assign(levers: Levers, layouts: np.ndarray, work: Assigner, served: np.ndarray) -> int:
    """Narrow the targets that the first layouts' gears may serve: [layout, gear], as masks.

    Returns how many layouts it has done.
    """
    spent, gears = 0, work.gears
    for row in range(len(layouts)):
        count = list_gears(levers, layouts[row], work.couplings, gears)
        if count - work.tables.ends.shape[1] <= _MOST_SPARE:
            states = list_states(levers, work.couplings, count_bits(layouts[row]), gears, count)
            link_gears(gears, states, count, work.near)
            plan_checks(gears.formula[:count], work.near, work.checks, work.tables)
            spent += _try_all(work, count, served[row])
        if spent > _PAUSE:
            return row + 1
    return len(layouts)


@inline_kernel
def _place(turn: int, later: int) -> int:
    """Where `masks` has what each choice at one turn leaves to the gear of a later one."""
    return ((turn + 1) * WIDTH + later) * WIDTH


@lean_kernel
def _try_all(work: Assigner, count: int, served: np.ndarray) -> int:
    """Leave in `served` what each gear serves in any way, or all if there are too many to try.

    Returns how many turns that took.
    """
    chosen, untried, order = work.chosen, work.untried, work.checks.order
    for later in range(count):
        work.masks[_place(-1, later)] = (1 << work.tables.ends.shape[1]) - 1
    for row in work.checks.rows[0, : work.checks.counts[0]]:
        work.masks[_place(-1, row[LAST])] &= work.tables.entries[row[START]]
    for gear in range(len(served)):
        served[gear] = 0
    turn, spent = variable(0), 0
    untried[0] = _choices(work, turn, count)
    while turn >= 0:
        if untried[turn] == 0:
            turn -= 1
            continue
        chosen[turn] = lowest_bit(untried[turn])
        untried[turn] &= untried[turn] - 1
        if turn + 1 < count:
            turn, spent = turn + 1, spent + 1
            untried[turn] = _choices(work, turn, count)
        else:
            for earlier in range(count):
                served[order[earlier]] |= work.bits[chosen[earlier]]
        if spent > _PATIENCE:
            for gear in range(count):
                served[gear] = -1
            break
    return spent


@inline_kernel
def _choices(work: Assigner, turn: int, count: int) -> int:
    """The choices at a turn that leave a gear for every target, and a target for enough gears.

    Each lane works out one choice, and what it leaves to the later gears.
    """
    checks, tables, targets = work.checks, work.tables, work.tables.ends.shape[1]
    masks, before = work.masks, work.chosen[turn - 1]  # before the first turn, NO_TURN's 0
    bits, neighbours = load(work.bits, (0,)), load(work.neighbours, (0,))
    left, near = lane_list(WIDTH, bits), work.near[checks.order[turn]]
    for later in range(turn + 1, count):
        barred = bits if near >> checks.order[later] & 1 else bits | neighbours
        left[later] = ~barred & masks[unsigned(_place(turn - 1, later) + before)]
    for row in checks.rows[turn + 1, : checks.counts[turn + 1]]:
        first, second = work.chosen[row[FIRST]], work.chosen[row[SECOND]]
        left[row[LAST]] &= load(tables.entries, (row_of(tables, row[START], first, second),))
    taken = 0
    for earlier in range(turn):
        taken |= work.bits[unsigned(work.chosen[earlier])]
    offered, serving = bits | taken, where(bits != 0, everywhere(np.int16(1)), 0)
    for later in range(turn + 1, count):
        store(masks, (_place(turn, later),), left[later])
        offered, serving = offered | left[later], where(left[later] != 0, serving + 1, serving)
    enough = (offered == (1 << targets) - 1) & (serving >= targets - count_bits(taken))
    return true_lanes(enough) & (masks[_place(turn - 1, turn) + before] | 1 << targets)
