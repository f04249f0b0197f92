"""Kernels: whether any sequence of a layout's states may meet the demands and beat a merit.

The cell holds every state that gives a gear, and a set of states is a bit mask. Each state is
bounded once, and all the sequences share those bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, unsigned, variable
from enumerate.kernels.references import by_reference
from enumerate.levers.limits import MAX_STATES
from kinematics.gearboxes.bounds.cells import span
from kinematics.gearboxes.bounds.demands import HIGH, LOW, narrow, sizes_within
from kinematics.gearboxes.ranking.merit import merit_of
from kinematics.gearboxes.teeth.scores import (
    RATIO_ROW,
    ROWS_PER_GEAR,
    SearchCell,
    least_drag,
    least_element_torque,
    least_planet_speed,
    least_rolling_loss,
    place,
    place_with_losses,
)

_SPEED, _TORQUE, _LOSS = range(2, 5)  # with LOW and HIGH, the figures of a state or of a sequence
_PATIENCE = 5000  # steps in one cell


@by_reference
class Sequences(NamedTuple):
    """Scratch for one layout."""

    following: np.ndarray  # [state] those that may be the next gear up
    own: np.ndarray  # [state, figure]: the span of its ratio, and its least loads and loss
    ranked: np.ndarray  # [figure, place] those of some states, from the greatest down
    able: np.ndarray  # [target] the states that may serve it
    so_far: np.ndarray  # [target + 1, figure]: its sizes, the worst loads, and the sum of losses
    chosen: np.ndarray  # [target]
    untried: np.ndarray  # [target]


def blank_sequences(targets: int) -> Sequences:
    """Room for any layout."""
    by_state = blank(MAX_STATES), np.zeros((MAX_STATES, 5)), np.zeros((5, MAX_STATES))
    return Sequences(*by_state, blank(targets), np.zeros((targets + 1, 5)), *blank(2, targets))


@lean_kernel
def has_sequence(cell: SearchCell, work: Sequences, allowance: float) -> bool:
    """Whether the losses, speeds, torques and drag of one may add no more merit than `allowance`.

    The cell must have its best figures. The cheap bounds go first.
    """
    place(cell)
    if not _bound_ratios(cell, work):
        return False
    usable = _bound_loads(cell, work, _able_states(cell, work), allowance)
    if count_bits(usable) < len(work.able):
        return False
    return _least_merit(cell, work, usable) <= allowance and _search(cell, work, usable, allowance)


@inline_kernel
def _insert(ranked: np.ndarray, count: int, value: float) -> None:
    """Add a value to so many that fall."""
    while count and ranked[count - 1] < value:
        ranked[count], count = ranked[count - 1], count - 1
    ranked[count] = value


@inline_kernel
def _bound_ratios(cell: SearchCell, work: Sequences) -> bool:
    """Put bounds on each target's ratio into `cell.sizes`. False if the demands cannot be met.

    Forward gears fall. So the nth is at most the nth greatest of the states' upper bounds, and the
    nth from the top gear is at least the nth least of their lower bounds.
    """
    demands, own, ranked, sizes, count = cell.demands, work.own, work.ranked, cell.sizes, 0
    for state in range(len(cell.states)):
        least, most = span(cell.formulas, state * ROWS_PER_GEAR + RATIO_ROW)
        own[state, LOW], own[state, HIGH] = least, most
        low, high = sizes_within(least, most, 1.0, 0.0, math.inf)
        if low <= high:
            _insert(ranked[LOW], count, low)
            _insert(ranked[HIGH], count, high)
            count += 1
    if count < len(work.able) - demands.reverses:
        return False
    for target in range(len(work.able)):
        low, high = 1 / demands.most[-1, target], demands.most[target, -1]
        if target >= demands.reverses:
            low = max(low, ranked[LOW, count - len(work.able) + target])
            high = min(high, ranked[HIGH, target - demands.reverses])
        sizes[LOW, target], sizes[HIGH, target] = low, high
    return narrow(demands, sizes)


@inline_kernel
def _able_states(cell: SearchCell, work: Sequences) -> int:
    """Fill `able`. Returns the states that may serve any target, or none if one has no state."""
    own, sizes, usable = work.own, cell.sizes, variable(0)
    for target in range(len(work.able)):
        sign, able = cell.demands.targets[target], 0
        for state in range(len(cell.states)):
            low, high = sizes_within(
                own[state, LOW], own[state, HIGH], sign, sizes[LOW, target], sizes[HIGH, target]
            )
            able |= (low <= high) << state
        if not able:
            return variable(0)
        work.able[target], usable = able, usable | able
    return usable


@inline_kernel
def _bound_loads(cell: SearchCell, work: Sequences, usable: int, allowance: float) -> int:
    """Find the states' speeds and torques, and return those that they leave within allowance."""
    left = usable
    while left and count_bits(usable) >= len(work.able):
        state, left = lowest_bit(left), left & left - 1
        speed = work.own[state, _SPEED] = least_planet_speed(cell, state)
        torque = work.own[state, _TORQUE] = least_element_torque(cell, state)
        usable ^= (merit_of(0.0, 0.0, speed, torque, 0.0, 0.0) > allowance) << state
    return usable


@inline_kernel
def _least_merit(cell: SearchCell, work: Sequences, usable: int) -> float:
    """Find the states' losses. Returns the merit if each figure could have the best of them."""
    ranked, count, targets = work.ranked, 0, len(work.able)
    place_with_losses(cell)
    while usable:
        state, usable = lowest_bit(usable), usable & usable - 1
        work.own[state, _LOSS] = least_rolling_loss(cell, state)
        for figure in (_SPEED, _TORQUE, _LOSS):
            _insert(ranked[figure], count, work.own[state, figure])
        count += 1
    loss, forward = 0.0, targets - cell.demands.reverses
    for at in range(count - forward, count):
        loss += ranked[_LOSS, at] / forward
    speed, torque = ranked[_SPEED, count - targets], ranked[_TORQUE, count - targets]
    return merit_of(0.0, loss, speed, torque, 0.0, 0.0)


@lean_kernel
def _search(cell: SearchCell, work: Sequences, usable: int, allowance: float) -> bool:
    """Try the sequences depth first. True too if there are very many."""
    last, target, used = len(work.able) - 1, variable(0), 0
    dragging, drag = 0, 0.0  # the forward states whose drag was last worked out
    work.untried[0] = usable & work.able[0]
    for _ in range(_PATIENCE):
        while work.untried[target] == 0:
            if target == 0:
                return False
            target -= 1
            used ^= 1 << work.chosen[target]
        state = work.chosen[target] = lowest_bit(work.untried[target])
        work.untried[target] ^= 1 << state
        merit = _extend(cell, work, target, state)
        if merit > allowance:
            continue
        if target < last:
            after = work.following[state] if target >= cell.demands.reverses else -1
            used, target = used | 1 << state, target + 1
            work.untried[target] = usable & work.able[target] & after & ~used
            continue
        forward = used | 1 << state
        for reverse in range(cell.demands.reverses):
            forward ^= 1 << work.chosen[reverse]
        if forward != dragging:
            dragging, drag = forward, _mean_drag(cell, forward)
        if merit + merit_of(0.0, 0.0, 0.0, 0.0, drag, 0.0) <= allowance:
            return True
    return True


@inline_kernel
def _extend(cell: SearchCell, work: Sequences, target: int, state: int) -> float:
    """Give a target this state. Returns the least merit so far; infinite if the ratios conflict."""
    demands, own = cell.demands, work.own[unsigned(state)]
    before, now = work.so_far[unsigned(target)], work.so_far[unsigned(target + 1)]
    low, high = cell.sizes[LOW, target], cell.sizes[HIGH, target]
    if target:
        low = max(low, before[LOW] / demands.most[target - 1, target])
        high = min(high, before[HIGH] * demands.most[target, target - 1])
    now[LOW], now[HIGH] = sizes_within(own[LOW], own[HIGH], demands.targets[target], low, high)
    if now[LOW] > now[HIGH]:
        return math.inf
    now[_SPEED], now[_TORQUE] = max(before[_SPEED], own[_SPEED]), max(before[_TORQUE], own[_TORQUE])
    now[_LOSS] = before[_LOSS] + own[_LOSS] * (target >= demands.reverses)
    loss = now[_LOSS] / max(len(work.able) - demands.reverses, 1)
    return merit_of(0.0, loss, now[_SPEED], now[_TORQUE], 0.0, 0.0)


@lean_kernel
def _mean_drag(cell: SearchCell, forward: int) -> float:
    """That of the forward states, if the elements had to carry only their torques."""
    place(cell)
    for element in range(len(cell.capacity)):
        cell.capacity[element] = 0.0
    for state in range(len(cell.states)):
        if forward >> state & 1:
            least_element_torque(cell, state)
    drag = 0.0
    for state in range(len(cell.states)):
        if forward >> state & 1:
            drag += least_drag(cell, state)
    return drag / max(count_bits(forward), 1)
