"""How good a gearbox is: exact for one choice of sets, and a lower bound over a cell of choices."""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import variable
from enumerate.kernels.references import by_reference
from enumerate.levers.formulas import ZERO_FORMULA, raw_formula, reduced, support_of, torque_formula
from enumerate.levers.limits import MAX_ELEMENTS, MAX_SETS
from enumerate.levers.structures import CASE, INPUT, OUTPUT
from kinematics.gearboxes.bounds.cells import Formulas, evaluate, span, unpack
from kinematics.gearboxes.bounds.demands import Demands
from kinematics.gearboxes.teeth.set_table import (
    ALONE,
    MERGED,
    PLANET_SPEED,
    RING,
    RING_SIDE,
    SUN_SIDE,
    SetTable,
    best_over,
)

SUN_ROLE, RING_ROLE = 0, 1
NO_PARTNER = -1
# A gear's rows of formulas: its ratio; the same with any common factor left in; the speed
# between each two members of each set; the torque on each member of each set; and for each
# element its torque if it is engaged, or else its slip.
RATIO_ROW, _RAW_ROW, _SPEED_ROWS = range(3)
_MEMBER_ROWS = _SPEED_ROWS + 3 * MAX_SETS
_ELEMENT_ROWS = _MEMBER_ROWS + 3 * MAX_SETS
ROWS_PER_GEAR = _ELEMENT_ROWS + MAX_ELEMENTS


@by_reference
class SearchCell(NamedTuple):
    """A gearbox whose sets are each known to lie in a range of the table."""

    members: np.ndarray  # [set, 3] shafts
    pairs: np.ndarray  # [element, 2] shafts, then a last row that holds the output still
    states: np.ndarray  # [gear] the mask of elements engaged
    roles: np.ndarray  # [set, 2] which members are the sun and the ring
    partners: np.ndarray  # [set] the other half of its Ravigneaux, or NO_PARTNER
    ranges: np.ndarray  # [set, first or last] entries
    own: np.ndarray  # [set, figure] the best in its range, or those of its real teeth
    sizes: np.ndarray  # [low or high, gear] scratch
    rolling: np.ndarray  # [gear, set] the sun's speed on the carrier, from `least_planet_speed`
    capacity: np.ndarray  # [element] its greatest torque, from `least_element_torque`
    formulas: Formulas
    demands: Demands
    table: SetTable


@lean_kernel
def store(formulas: Formulas, sets: int, row: int, formula: int) -> None:
    """Put a formula into a row, in its lowest terms."""
    formula = reduced(formula, sets) or ZERO_FORMULA
    unpack(formulas, row, formula, support_of(formula))


def derive_formulas(cell: SearchCell, loads: bool) -> None:
    """Derive every gear's formulas; those of speeds and torques only if `loads`."""
    _derive(cell.members, cell.pairs, cell.states, cell.formulas, loads)


def unload_element(cell: SearchCell, element: int) -> None:
    """Take an element's torque and slip to be zero in every gear."""
    cell.formulas.terms[_ELEMENT_ROWS + element :: ROWS_PER_GEAR, 0] = 0.0


@lean_entry
def _derive(
    members: np.ndarray, pairs: np.ndarray, states: np.ndarray, formulas: Formulas, loads: bool
) -> None:
    for gear in range(len(states)):
        derive_ratio(members, pairs, states[gear], formulas, gear)
        if loads:
            derive_speeds(members, pairs, states[gear], formulas, gear)
            derive_element_loads(members, pairs, states[gear], formulas, gear)
            for j in range(len(members)):
                for member in range(3):
                    torque = torque_formula(members, pairs, states[gear], j, member)
                    row = gear * ROWS_PER_GEAR + _MEMBER_ROWS + 3 * j + member
                    store(formulas, len(members), row, torque)


@lean_kernel
def derive_ratio(
    members: np.ndarray, pairs: np.ndarray, state: int, formulas: Formulas, gear: int
) -> None:
    """The rows of a gear that `error_range`, `exact_ratio` and `least_loss` read."""
    shafts = variable(INPUT), variable(CASE), variable(OUTPUT), variable(CASE)
    raw = raw_formula(members, pairs, state, shafts)
    store(formulas, len(members), gear * ROWS_PER_GEAR + RATIO_ROW, raw)
    unpack(formulas, gear * ROWS_PER_GEAR + _RAW_ROW, raw, (1 << len(members)) - 1)


@lean_kernel
def derive_speeds(
    members: np.ndarray, pairs: np.ndarray, state: int, formulas: Formulas, gear: int
) -> None:
    """The rows of a gear that `least_planet_speed` reads."""
    for j in range(len(members)):
        for apart in range(3):
            a, b = members[j, (apart + 1) % 3], members[j, (apart + 2) % 3]
            speed = raw_formula(members, pairs, state, (a, b, variable(INPUT), variable(CASE)))
            row = gear * ROWS_PER_GEAR + _SPEED_ROWS + 3 * j + apart
            store(formulas, len(members), row, speed)


@lean_kernel
def derive_element_loads(
    members: np.ndarray, pairs: np.ndarray, state: int, formulas: Formulas, gear: int
) -> None:
    """The rows of a gear that `least_element_torque` and `least_drag` read."""
    held, case, source = 1 << len(pairs) - 1, variable(CASE), variable(INPUT)
    for element in range(len(pairs) - 1):
        a, b = pairs[element, 0], pairs[element, 1]
        if state >> element & 1:
            # By virtual work: with the output held, a slipping element takes all the power.
            load = raw_formula(members, pairs, state ^ 1 << element | held, (source, case, a, b))
        else:
            load = raw_formula(members, pairs, state, (a, b, source, case))
        store(formulas, len(members), gear * ROWS_PER_GEAR + _ELEMENT_ROWS + element, load)


@lean_kernel
def _place_set(cell: SearchCell, j: int, low_scale: float, high_scale: float) -> None:
    """Give the formulas a set's range, with the sun scaled at each end."""
    for end in range(2):
        entry = cell.ranges[j, end]
        sun = cell.table.teeth[entry, 0] * (high_scale if end else low_scale)
        ring = float(cell.table.teeth[entry, 1])
        for member in range(2):
            weight = ring if cell.roles[j, RING_ROLE] == member else -sun - ring
            cell.formulas.ends[j, end, member] = (
                sun if cell.roles[j, SUN_ROLE] == member else weight
            )


@lean_kernel
def place(cell: SearchCell) -> None:
    """Make the formulas' ends follow the ranges. Every bound below relies on it."""
    for j in range(len(cell.members)):
        _place_set(cell, j, 1.0, 1.0)


@lean_kernel
def take_best(cell: SearchCell) -> None:
    """Give each set the best figures in its range. The bounds on size and loads rely on it."""
    for j in range(len(cell.members)):
        use = variable(ALONE if cell.partners[j] == NO_PARTNER else MERGED)
        best_over(cell.table, cell.ranges[j, 0], cell.ranges[j, 1], use, cell.own[j])
    for j in range(len(cell.members)):
        other = cell.partners[j]
        if other != NO_PARTNER:  # each half bounds the mesh that they share
            cell.own[j, RING_SIDE] = min(cell.own[j, RING_SIDE], cell.own[other, RING_SIDE])


@lean_kernel
def _gap(least: float, most: float, value: float) -> float:
    """How near a span comes to a value."""
    below, above = least - value, value - most
    return max(max(below, above) if least <= most else min(below, above), 0.0)


@lean_kernel
def least_magnitude(formulas: Formulas, row: int) -> float:
    """How near a formula comes to 0 in the cell."""
    least, most = span(formulas, row)
    return _gap(least, most, 0.0)


@inline_kernel
def least_rolling_speed(cell: SearchCell, gear: int, j: int) -> float:
    """The speed of a set's sun on its carrier, over the input speed."""
    row = gear * ROWS_PER_GEAR + _SPEED_ROWS + 3 * j + cell.roles[j, RING_ROLE]
    return least_magnitude(cell.formulas, row)


@inline_kernel
def least_sun_torque(cell: SearchCell, gear: int, j: int) -> float:
    """The torque on a set's sun, over the input torque."""
    return least_magnitude(cell.formulas, _sun_row(cell, gear, j))


@inline_kernel
def has_sun_torque(cell: SearchCell, gear: int, j: int) -> bool:
    """Whether that is other than 0 anywhere in the cell."""
    least, most = span(cell.formulas, _sun_row(cell, gear, j))
    return least != 0 or most != 0


@inline_kernel
def exact_value(formulas: Formulas, row: int) -> float:
    """A formula's value for one choice of sets, or 0 if it has none."""
    least, most = span(formulas, row)
    return least if least == most and abs(least) < math.inf else 0.0


@inline_kernel
def sun_torque(cell: SearchCell, gear: int, j: int) -> float:
    """The torque on a set's sun over the input torque, for one choice of sets."""
    return exact_value(cell.formulas, _sun_row(cell, gear, j))


@inline_kernel
def ring_torques(cell: SearchCell, gear: int, j: int) -> tuple[float, float]:
    """The least and the greatest torque on a set's ring, over the input torque."""
    row = _sun_row(cell, gear, j) - cell.roles[j, SUN_ROLE] + cell.roles[j, RING_ROLE]
    least, most = span(cell.formulas, row)
    return _gap(least, most, 0.0), max(-least, most) if least <= most else math.inf


@inline_kernel
def _sun_row(cell: SearchCell, gear: int, j: int) -> int:
    return gear * ROWS_PER_GEAR + _MEMBER_ROWS + 3 * j + cell.roles[j, SUN_ROLE]


@lean_kernel
def error_range(cell: SearchCell, gear: int) -> tuple[float, float]:
    """The least relative error of a gear's ratio, and the greatest unless there is a pole."""
    target = cell.demands.targets[gear]
    least, most = span(cell.formulas, gear * ROWS_PER_GEAR + RATIO_ROW)
    farthest = max(most - target, target - least)
    return _gap(least, most, target) / abs(target), farthest / abs(target)


@lean_kernel
def least_size(cell: SearchCell) -> tuple[float, float]:
    """The largest ring, and the sum of the rings."""
    largest, total = 0.0, 0.0
    for j in range(len(cell.members)):
        ring = cell.own[j, RING]
        largest, total = max(largest, ring), total + ring
    return largest, total


@lean_kernel
def least_planet_speed(cell: SearchCell, gear: int) -> float:
    """The fastest planet's speed on its pin, over the input speed."""
    fastest = 0.0
    for j in range(len(cell.members)):
        cell.rolling[gear, j] = least_rolling_speed(cell, gear, j)
        fastest = max(fastest, cell.own[j, PLANET_SPEED] * cell.rolling[gear, j])
    return fastest


@lean_kernel
def least_element_torque(cell: SearchCell, gear: int) -> float:
    """The largest torque on an engaged element, over the input torque, without losses.

    It raises each element's `capacity`, which the caller clears before the first gear.
    """
    largest = 0.0
    for element in range(len(cell.pairs) - 1):
        if cell.states[gear] >> element & 1:
            row = gear * ROWS_PER_GEAR + _ELEMENT_ROWS + element
            torque = least_magnitude(cell.formulas, row)
            cell.capacity[element] = max(cell.capacity[element], torque)
            largest = max(largest, torque)
    return largest


@lean_kernel
def least_drag(cell: SearchCell, gear: int) -> float:
    """The sum, over the open elements, of their capacity times the square of their slip."""
    drag = 0.0
    for element in range(len(cell.pairs) - 1):
        if not cell.states[gear] >> element & 1:
            slip = least_magnitude(cell.formulas, gear * ROWS_PER_GEAR + _ELEMENT_ROWS + element)
            drag += cell.capacity[element] * slip**2
    return drag


@lean_kernel
def place_with_losses(cell: SearchCell) -> None:
    """Widen the formulas' ends to hold every sun as `least_loss` scales it."""
    for j in range(len(cell.members)):
        scale = cell.own[j, SUN_SIDE] * cell.own[j, RING_SIDE]
        if cell.table.teeth[cell.ranges[j, 0], 0] < 0:
            scale = 1 / scale
        _place_set(cell, j, scale, 1 / scale)


@lean_kernel
def least_rolling_loss(cell: SearchCell, gear: int) -> float:
    """After `place_with_losses`, the least that the sets lose of the power that their suns roll.

    It falls a little short of `least_loss` at a single choice, but holds up in a wide cell.
    """
    loss = 0.0
    for j in range(len(cell.members)):
        if cell.rolling[gear, j]:
            power = cell.rolling[gear, j] * least_sun_torque(cell, gear, j)
            loss += power * (1 - cell.own[j, SUN_SIDE])
    return loss


@lean_kernel
def least_loss(cell: SearchCell, gear: int) -> float:
    """One less the efficiency: 1 or more if the gear locks itself.

    The torque ratio is the speed ratio with each sun scaled by its set's efficiency or by the
    inverse, as the rolling power runs (Lima 1980, ch. 3). Each loss lowers the output, so the true
    directions give the least of these ratios, leaving out those beyond a pole. The ring's mesh
    of a Ravigneaux has a direction of its own, which is the same for both halves.
    """
    row = gear * ROWS_PER_GEAR + RATIO_ROW
    least, most = span(cell.formulas, row)
    if not 0 < least * most < math.inf or least > most:
        return 0.0
    bottom, support = cell.formulas.corners[1, 0], cell.formulas.support[row]
    free = support  # the directions to try: a bit for each set, and above those for shared rings
    for j in range(len(cell.members)):
        if support >> j & 1 and cell.partners[j] != NO_PARTNER:
            free |= 1 << MAX_SETS + min(j, cell.partners[j])
    efficiency, directions = 1.0, free
    while True:
        for j in range(len(cell.members)):
            if support >> j & 1:
                scale, shared = cell.own[j, SUN_SIDE], cell.own[j, RING_SIDE]
                scale = scale if directions >> j & 1 else 1 / scale
                if cell.partners[j] != NO_PARTNER:
                    inward = directions >> MAX_SETS + min(j, cell.partners[j]) & 1
                    scale *= shared if inward else 1 / shared
                _place_set(cell, j, scale, scale)
        low, high = span(cell.formulas, row)
        if low <= high and cell.formulas.corners[1, 0] * bottom > 0:
            efficiency = min(efficiency, max(low / least, low / most, high / least, high / most))
        if directions == 0:
            break
        directions = (directions - 1) & free
    place(cell)
    return 1 - efficiency


@lean_kernel
def exact_ratio(cell: SearchCell, gear: int) -> tuple[float, float]:
    """For one choice of sets, whole numbers N and D. Either is 0 if the gear does not drive."""
    evaluate(cell.formulas, gear * ROWS_PER_GEAR + _RAW_ROW)
    return cell.formulas.corners[0, 0], cell.formulas.corners[1, 0]
