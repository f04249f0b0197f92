"""Kernels: a cell's figures and score, given up on as soon as the cell is of no use."""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import also_in_kernels, lean_entry, lean_kernel
from enumerate.kernels.references import by_reference
from kinematics.gearboxes.bounds.cells import span
from kinematics.gearboxes.bounds.demands import HIGH, LOW, least_error, narrow, sizes_within
from kinematics.gearboxes.ranking.merit import merit_of
from kinematics.gearboxes.spec import DIAMETER, ERROR, LOSS, MERIT, SPEED, TORQUE
from kinematics.gearboxes.teeth.scores import (
    RATIO_ROW,
    ROWS_PER_GEAR,
    SearchCell,
    error_range,
    exact_ratio,
    least_drag,
    least_element_torque,
    least_loss,
    least_planet_speed,
    least_rolling_loss,
    least_size,
    place,
    place_with_losses,
)

also_in_kernels(merit_of)

Score = tuple[float, float, float, float]  # the ranked measure, error, diameter, sum of the rings
WORST = (math.inf, math.inf, math.inf, math.inf)
_SLACK = 1 - 1e-9  # keeps a bound under the exact figure, however both are rounded


@by_reference
class Goal(NamedTuple):
    """What to minimise, and within what limits."""

    measure: int
    limits: np.ndarray  # by measure
    loads: bool  # whether speeds and torques matter
    bypasses: int
    # A row for each design to beat in some way: diameter, loss, planet speed, element torque,
    # and the merit that settles a tie in those.
    front: np.ndarray
    figures: np.ndarray  # by measure: what `score_of` found


@lean_kernel
def exceeds(one: Score, other: Score) -> bool:
    """Whether one score is worse than the other."""
    for index in range(4):
        if one[index] != other[index]:
            return one[index] > other[index]
    return False


@lean_kernel
def related_error(cell: SearchCell) -> float:
    """The least error unless the demands are plain; infinite if the cell cannot meet them."""
    demands, sizes = cell.demands, cell.sizes
    for gear in range(len(cell.states)):
        least, most = span(cell.formulas, gear * ROWS_PER_GEAR + RATIO_ROW)
        low, high = 1 / demands.most[-1, gear], demands.most[gear, -1]
        low, high = sizes_within(least, most, demands.targets[gear], low, high)
        if low > high:
            return math.inf
        sizes[LOW, gear], sizes[HIGH, gear] = low, high
    return least_error(demands, sizes) if narrow(demands, sizes) else math.inf


@lean_kernel
def _rounded(value: float) -> float:
    """So that gearboxes that differ only by rounding errors are equal."""
    return np.rint(value * 1e11) / 1e11


@lean_kernel
def is_beaten(goal: Goal) -> bool:
    """Whether a design of the front is as good in every figure, and better in one or in merit."""
    for row in range(len(goal.front)):
        better = False
        for column in range(4):
            theirs, ours = goal.front[row, column], goal.figures[DIAMETER + column]
            if theirs > ours:
                break
            better |= theirs < ours
        else:
            if better or goal.front[row, 4] < goal.figures[MERIT]:
                return True
    return False


@lean_kernel
def _losses(cell: SearchCell, by_direction: bool) -> tuple[float, float]:
    """The greatest loss of any gear, and the mean loss of the forward ones."""
    worst, total, reverses = 0.0, 0.0, cell.demands.reverses
    if not by_direction:
        place_with_losses(cell)
    for gear in range(len(cell.states)):
        loss = least_loss(cell, gear) if by_direction else least_rolling_loss(cell, gear) * _SLACK
        worst, total = max(worst, loss), total + loss * (gear >= reverses)
    return worst, total / max(len(cell.states) - reverses, 1)


@lean_kernel
def score_of(
    cell: SearchCell, goal: Goal, error: float, best: Score, single: bool, floor: float
) -> Score:
    """The least score of a placed cell with this error, or WORST if it cannot match `best`.

    The figures are worked out from the cheapest up, and each adds to the merit. A gearbox that is
    smaller than `floor` belongs to another band.
    """
    limits, gears, reverses = goal.limits, len(cell.states), cell.demands.reverses
    diameter, rings = least_size(cell)
    if single and diameter < floor:
        return WORST
    diameter = max(diameter, floor)
    early = diameter if goal.measure == DIAMETER else error if goal.measure == ERROR else 0.0
    if diameter > limits[DIAMETER] or exceeds((early, error, diameter, rings), best):
        return WORST
    by_merit = goal.measure == MERIT
    most = best[0] / _SLACK if by_merit else math.inf
    loss, mean_loss, speed, torque, drag = 0.0, 0.0, 0.0, 0.0, 0.0
    if goal.loads:
        for element in range(len(cell.capacity)):
            cell.capacity[element] = 0.0
        for gear in range(gears):
            torque = max(torque, least_element_torque(cell, gear))
            speed = max(speed, least_planet_speed(cell, gear))
            merit = merit_of(diameter, 0.0, speed, torque, 0.0, goal.bypasses)
            if speed > limits[SPEED] or torque > limits[TORQUE] or merit > most:
                return WORST
    if by_merit:
        for gear in range(reverses, gears):
            drag += least_drag(cell, gear) / (gears - reverses)
        if merit_of(diameter, 0.0, speed, torque, drag, goal.bypasses) > most:
            return WORST
    if goal.loads and not single:
        loss, mean_loss = _losses(cell, False)
        place(cell)
    if single or (goal.measure == LOSS and loss <= best[0]):
        worst, mean_loss = _losses(cell, True)
        loss = max(loss, worst)
    for gear in range(gears * single):
        if 0 in exact_ratio(cell, gear):
            return WORST
    merit = merit_of(diameter, mean_loss, speed, torque, drag, goal.bypasses)
    for measure, figure in enumerate((error, diameter, loss, speed, torque, merit)):
        goal.figures[measure] = _rounded(figure) if measure else figure
    if loss > limits[LOSS] or is_beaten(goal):
        return WORST
    return goal.figures[goal.measure], error, diameter, rings


@lean_entry
def rate_choice(cell: SearchCell, goal: Goal) -> Score:
    """The score of one choice, with the figures in `cell.own`. WORST if it fails a limit."""
    place(cell)
    error = 0.0
    if cell.demands.plain:
        for gear in range(len(cell.states)):
            error = max(error, error_range(cell, gear)[0])
    else:
        error = related_error(cell)
    single = len(cell.states) > 0  # not a literal, which would compile `score_of` again
    return score_of(cell, goal, error, WORST, single, 0.0) if error <= goal.limits[ERROR] else WORST


@lean_entry
def rate_gears(cell: SearchCell, table: np.ndarray) -> None:
    """For one choice of sets, fill a row per gear: N, D, loss, planet speed, torque, drag."""
    place(cell)
    for gear in range(len(table)):
        table[gear, 0], table[gear, 1] = exact_ratio(cell, gear)
        table[gear, 2] = least_loss(cell, gear)
        table[gear, 3] = least_planet_speed(cell, gear)
        table[gear, 4] = least_element_torque(cell, gear)
    for gear in range(len(table)):
        table[gear, 5] = least_drag(cell, gear)
