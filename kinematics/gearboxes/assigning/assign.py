"""Kernels: try every way to give a layout's gears their targets, without regard to the teeth.

A way must keep the ties between ratios, and the chain of single swaps. With few more gears than
targets there is seldom any, and that is proved for all cells at once.
"""

import threading
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, unsigned, variable
from enumerate.kernels.lanes import WIDTH, LaneList, everywhere, lane_list, load, true_lanes, where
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
from kinematics.gearboxes.assigning.tables import Tables, blank_tables, row_of, target_count
from kinematics.gearboxes.bounds.windows import TARGETS, Windows

# The most turns, by the gears to spare. With more of either, the sieve is the quicker proof.
_PATIENCE = (1000, 2000, 6000)
_PAUSE = 2_000_000  # turns between chances to stop
_TURNS = TARGETS + len(_PATIENCE)
_PLACES = _TURNS * (_TURNS + 1)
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
    taken: np.ndarray  # [turn] the targets of the gears before it
    chosen: np.ndarray  # [turn], and 0 at NO_TURN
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
    choices = np.arange(WIDTH)
    bits = (1 << choices) * (choices < min(len(windows.low), TARGETS))
    chain = windows.chain & bits.sum()
    neighbours = np.where(bits & chain, (bits << 1 | bits >> 1) & chain, 0)
    return Assigner(
        bits=bits.astype(np.int16),
        neighbours=neighbours.astype(np.int16),
        gears=blank_gears(),
        couplings=blank(MAX_ELEMENTS),
        near=blank(WIDTH),
        taken=blank(WIDTH),
        chosen=blank(WIDTH),
        untried=blank(WIDTH),
        checks=blank_checks(),
        tables=blank_tables(windows.low, windows.high),
    )


@lean_entry
def assign(levers: Levers, layouts: np.ndarray, work: Assigner, served: np.ndarray) -> int:
    """Narrow the targets that the first layouts' gears may serve: [layout, gear], as masks.

    Returns how many layouts it has done.
    """
    spent, gears = 0, work.gears
    for row in range(len(layouts)):
        count = list_gears(levers, layouts[row], work.couplings, gears)
        if count - target_count(work.tables) < len(_PATIENCE):
            states = list_states(levers, work.couplings, count_bits(layouts[row]), gears, count)
            link_gears(gears, states, count, work.near)
            plan_checks(gears.formula[:count], work.near, work.checks, work.tables)
            spent += _try_all(work, count, served[row])
        if spent > _PAUSE:
            return row + 1
    return len(layouts)


@lean_kernel
def _try_all(work: Assigner, count: int, served: np.ndarray) -> int:
    """Leave in `served` what each gear serves in any way, or all if there are too many to try.

    Returns how many turns that took. `left[_place(turn, later)]` has a lane for each choice at the
    turn, with the targets that it leaves to the gear of the later one.
    """
    untried, targets = work.untried, target_count(work.tables)
    left = lane_list(_PLACES, everywhere(np.int16((1 << targets) - 1)))
    _check_ties(work, variable(-1), left)
    for gear in range(len(served)):
        served[gear] = 0
    turn, spent, patience = variable(0), 0, _PATIENCE[max(count - targets, 0)]
    while turn >= 0:
        if spent > patience:
            for gear in range(count):
                served[gear] = -1
            break
        if turn < count:
            untried[turn], spent = _choices(work, turn, count, left), spent + 1
        else:
            for earlier in range(count):
                served[work.checks.order[earlier]] |= work.bits[work.chosen[earlier]]
            turn -= 1
        while turn >= 0 and untried[unsigned(turn)] == 0:
            turn -= 1
        if turn >= 0:
            _choose_next(work, unsigned(turn))
            turn += 1
    return spent


@inline_kernel
def _choose_next(work: Assigner, turn: int) -> None:
    choice = work.chosen[turn] = lowest_bit(work.untried[turn])
    work.untried[turn] ^= 1 << choice
    work.taken[turn + 1] = work.taken[turn] | work.bits[unsigned(choice)]


@inline_kernel
def _place(turn: int, later: int) -> int:
    return (turn + 1) * _TURNS + later


@inline_kernel
def _check_ties(work: Assigner, turn: int, left: LaneList) -> None:
    rows, chosen, tables = work.checks.rows[turn + 1], work.chosen, work.tables
    for check in range(work.checks.counts[turn + 1]):
        first, second = chosen[rows[check, FIRST]], chosen[rows[check, SECOND]]
        allowed = load(tables.entries, (row_of(tables, rows[check, START], first, second),))
        left[_place(turn, rows[check, LAST])] &= allowed


@inline_kernel
def _choices(work: Assigner, turn: int, count: int, left: LaneList) -> int:
    """The choices at a turn that leave a gear for every target, and a target for enough gears."""
    order, targets = work.checks.order, target_count(work.tables)
    before, near = work.chosen[turn - 1] % WIDTH, work.near[unsigned(order[unsigned(turn)])]
    bits, neighbours = load(work.bits, (0,)), load(work.neighbours, (0,))
    for later in range(turn + 1, count):
        is_far = (near >> order[unsigned(later)] & 1) - 1  # all bits or none
        barred = bits | neighbours & is_far
        left[_place(turn, later)] = ~barred & left[_place(turn - 1, later)][before]
    _check_ties(work, turn, left)
    taken = work.taken[unsigned(turn)]
    offered, serving = bits | taken, where(bits != 0, everywhere(np.int16(1)), 0)
    for later in range(turn + 1, count):
        own = left[_place(turn, later)]
        offered, serving = offered | own, where(own != 0, serving + 1, serving)
    enough = (offered == (1 << targets) - 1) & (serving >= targets - count_bits(taken))
    return true_lanes(enough) & (left[_place(turn - 1, turn)][before] | 1 << targets)
