"""Kernels: whether a stage has a size at a cell's loads, and the least that its bearings lose."""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, large_kernel, lean_entry
from enumerate.kernels.bits import variable
from enumerate.kernels.references import by_reference
from enumerate.levers.formulas import raw_formula
from enumerate.levers.structures import CASE, INPUT
from kinematics.gearboxes.bounds.cells import Formulas, span
from kinematics.gearboxes.ranking.merit import PER_LOSS
from kinematics.gearboxes.spec import LOSS, MERIT
from kinematics.gearboxes.teeth.figures import Goal, is_beaten
from kinematics.gearboxes.teeth.long_planets import AnyTeeth
from kinematics.gearboxes.teeth.scores import (
    NO_PARTNER,
    RATIO_ROW,
    RING_ROLE,
    ROWS_PER_GEAR,
    SUN_ROLE,
    SearchCell,
    exact_value,
    least_loss,
    least_magnitude,
    least_rolling_speed,
    least_sun_torque,
    place,
    store,
    sun_torque,
)
from kinematics.gearboxes.teeth.stage_loads import (
    CARRIER,
    COLUMNS,
    INPUT_TORQUE,
    RING_SPEED,
    ROLLING,
    SMALL_TORQUE,
    SUN_SPEED,
    TORQUE,
    Bench,
    load_stage,
    planet_turns,
    spin_wheels,
)
from kinematics.gearboxes.teeth.stages import (
    RAVIGNEAUX,
    SIMPLE,
    UNMEASURED,
    UNSOUND,
    Stages,
)
from kinematics.rating.duty import SLIMMEST
from kinematics.rating.stack_tables import Stack, Terms
from kinematics.rating.stage_sizes import ANY_SIZE, LEAST, TRUE, list_sizes

PASSED = 0
FAINT = 1e-9  # a torque that only shows which way the teeth push
# Of the power that the bearings take, the share that the output is sure to miss, besides what the
# teeth would have lost of it. It allows for the teeth, which then roll a little less power.
_FELT = 0.95
_EASED, _ALIKE = 0.93, 1.03  # factors on the loads: see `may_run`
_OVER = 1 + 1e-9


@by_reference
class Known(NamedTuple):
    """The stages that have failed somewhere, and the sets beside them in the table."""

    stages: Stages  # a slot for each entry of the table, and then one for each row of `pairs`
    origin: np.ndarray  # see `SetIndex`
    pairs: np.ndarray  # a hash table of Ravigneaux, which is never full


@by_reference
class RunningCell(NamedTuple):
    """What a cell needs besides under a duty."""

    bench: Bench
    every_size: Terms  # those of the bench, with a limit of length so that no module is passed over
    known: Known
    any_teeth: AnyTeeth
    # [slot, row, gear, column] the loads at which a known stage has last PASSED, and then some at
    # which it has failed
    tried: np.ndarray
    trial: np.ndarray  # [gear, column] scratch
    doubted: np.ndarray  # holds 1 once a Ravigneaux has failed
    whole: np.ndarray  # [1, set, first or last] what is left of a variant's last band
    narrowing: np.ndarray  # the variant that `whole` is of, or -1; and 1 once that is narrowed
    speeds: Formulas  # a row for each member of each set in each gear, on the cell's own ends
    loads: np.ndarray  # [set, gear, column]
    own: Stages  # by set: the stages of one choice. The double half of a Ravigneaux has none
    by_gear: np.ndarray  # [inertia or loss, gear] scratch
    wanted: np.ndarray  # a set and an entry, which is to be measured before the search goes on


@lean_entry
def derive_member_speeds(cell: SearchCell, running: RunningCell) -> None:
    """Fill `running.speeds` for the cell's layout."""
    sets, case = len(cell.members), variable(CASE)
    for gear in range(len(cell.states)):
        for j in range(sets):
            for member in range(3):
                shafts = cell.members[j, member], case, variable(INPUT), case
                speed = raw_formula(cell.members, cell.pairs, cell.states[gear], shafts)
                store(running.speeds, sets, 3 * (gear * sets + j) + member, speed)


@lean_entry
def pair_slot(known: Known, simple: int, double: int) -> int:
    """The slot of a Ravigneaux, by the entries of its halves. It is claimed with its `pairs`."""
    first = len(known.origin)
    place = (simple * 7919 + double * 104729) % len(known.pairs)
    while known.stages.kinds[first + place] != UNMEASURED:
        if known.pairs[place, 0] == simple and known.pairs[place, 1] == double:
            break
        place = (place + 1) % len(known.pairs)
    return first + place


@large_kernel
def least_loads(cell: SearchCell, running: RunningCell, j: int) -> None:
    """Give set j the least size of each load in the cell."""
    place(cell)
    sun, ring = cell.roles[j, SUN_ROLE], cell.roles[j, RING_ROLE]
    for gear, own in enumerate(running.loads[j]):
        own[INPUT_TORQUE] = 1.0
        if not running.bench.at_input:
            least, most = span(cell.formulas, gear * ROWS_PER_GEAR + RATIO_ROW)
            own[INPUT_TORQUE] = (least <= most) / max(abs(least), abs(most))
        own[TORQUE] = max(least_sun_torque(cell, gear, j) * own[INPUT_TORQUE], FAINT)
        own[SMALL_TORQUE], own[ROLLING] = 0.0, least_rolling_speed(cell, gear, j)
        row = 3 * (gear * len(cell.members) + j)
        own[CARRIER] = least_magnitude(running.speeds, row + 3 - sun - ring)
        own[SUN_SPEED] = own[RING_SPEED] = 0.0
        if running.bench.terms.inertia < math.inf:  # else they would only set failures apart
            own[SUN_SPEED] = least_magnitude(running.speeds, row + sun)
            own[RING_SPEED] = least_magnitude(running.speeds, row + ring)


@large_kernel
def true_loads(cell: SearchCell, running: RunningCell, j: int) -> None:
    """Those of one choice of sets, with their signs. It starts a new sum of the inertias."""
    least_loads(cell, running, j)
    sun, ring, other = cell.roles[j, SUN_ROLE], cell.roles[j, RING_ROLE], cell.partners[j]
    for gear, own in enumerate(running.loads[j]):
        own[TORQUE], running.by_gear[0, gear] = sun_torque(cell, gear, j) * own[INPUT_TORQUE], 0.0
        if other != NO_PARTNER:
            own[SMALL_TORQUE] = sun_torque(cell, gear, other) * own[INPUT_TORQUE]
        row = 3 * (gear * len(cell.members) + j)
        for column, member in ((CARRIER, 3 - sun - ring), (SUN_SPEED, sun), (RING_SPEED, ring)):
            own[column] = exact_value(running.speeds, row + member)
        own[ROLLING] = math.copysign(own[ROLLING], own[SUN_SPEED] - own[CARRIER])


@large_kernel
def may_run(running: RunningCell, slot: int, loads: np.ndarray, is_suspect: bool) -> bool:
    """Whether a known stage may have a size at these loads or greater ones.

    One that fails does so at any greater loads too. So one that `is_suspect` is first tried at
    lesser ones, and with no torque where it is locked, since that depends on the clutch's place.
    One that has passed is let through at a little more, which is always safe.
    """
    stages, tried, trial = running.known.stages, running.tried[slot], running.trial
    if stages.kinds[slot] == UNSOUND:
        return False
    for row in range(PASSED + 1, len(tried)):
        if _covers(loads, tried[row], 1.0):
            return False
    if _covers(tried[PASSED], loads, _ALIKE):
        return True
    for attempt in range(0 if is_suspect else 1, 2):
        _scale(loads, 1.0 if attempt else _EASED, trial)
        for gear, own in enumerate(trial):
            running.by_gear[0, gear] = 0.0
            if not (attempt or own[ROLLING]):
                own[TORQUE] = min(own[TORQUE], FAINT)
        if not has_size(running, stages, slot, trial, variable(0) > 0):
            for row in range(len(tried) - 1, PASSED, -1):  # the oldest is forgotten
                _scale(tried[row - 1] if row > PASSED + 1 else trial, 1.0, tried[row])
            return False
    _scale(loads, 1.0, tried[PASSED])
    return True


@inline_kernel
def _covers(one: np.ndarray, other: np.ndarray, factor: float) -> bool:
    """Whether some loads, times a factor, are at least the others. Zeros stand for none."""
    for gear in range(len(one)):
        for column in range(COLUMNS):
            if factor * one[gear, column] < other[gear, column]:
                return False
    return max(other[0, TORQUE], other[0, INPUT_TORQUE]) > 0


@inline_kernel
def _scale(loads: np.ndarray, factor: float, into: np.ndarray) -> None:
    for gear in range(len(loads)):
        for column in range(COLUMNS):
            into[gear, column] = factor * loads[gear, column]


@large_kernel
def has_size(
    running: RunningCell, stages: Stages, slot: int, loads: np.ndarray, signed: bool
) -> bool:
    """Whether a stage has a size whose inertia, added to that so far, keeps to the limit.

    Under a spectrum even signed loads are only bounds, as the input's torque depends on the losses.
    Bounds cannot say which plane of a Ravigneaux is widened for the bearings.
    """
    bench, inertias, is_long = running.bench, running.by_gear[0], stages.kinds[slot] == RAVIGNEAUX
    terms, stack, exact = bench.terms, bench.stack, signed and bench.at_input
    load_stage(bench, stages, slot, loads, exact or (signed and is_long))
    sure = LEAST if is_long and (terms.most_rise or not exact) else TRUE
    for gear in range(len(loads) if terms.inertia < math.inf else 1):
        spin_wheels(bench, stages, slot, loads[gear], signed)
        stack.counts[0], least = 0, math.inf
        list_sizes(
            terms, stack, variable(0), 1.0, sure, SLIMMEST if terms.inertia < math.inf else ANY_SIZE
        )
        for size in stack.sizes[0, : stack.counts[0]]:
            least = min(least, size.inertia * _is_loaded(bench, gear))
        inertias[gear] += least
        if not stack.counts[0] or inertias[gear] > terms.inertia * _OVER:
            return False
    return True


@inline_kernel
def _is_loaded(bench: Bench, gear: int) -> bool:
    """A spectrum may leave a gear out."""
    is_loaded = False
    for level in bench.levels:
        is_loaded |= level.gear == gear
    return is_loaded


@lean_entry
def bound_choice(cell: SearchCell, goal: Goal, running: RunningCell, with_loss: bool) -> int:
    """After `rate_choice`, with the choice's own stages: the first set that has no size.

    If there is none it is -1, or -2 if the choice is of no use all the same. `with_loss` adds to
    `goal.figures` the least that the bearings lose.
    """
    sets, gears, own = len(cell.members), len(cell.states), running.own
    for j in range(sets):
        true_loads(cell, running, j)
    for gear in range(gears):
        running.by_gear[1, gear] = 0.0
    for j in range(sets):
        if own.kinds[j] >= SIMPLE and not has_size(running, own, j, running.loads[j], sets > 0):
            return j
    if not (with_loss and running.bench.terms.with_bearings):
        return -1
    for j in range(sets):
        if own.kinds[j] >= SIMPLE:
            _add_drag(running, j)
    reverses = cell.demands.reverses
    for gear in range(gears):
        loss = least_loss(cell, gear)
        more = _FELT * (1 - loss) ** 2 * min(running.by_gear[1, gear], 1.0)
        goal.figures[LOSS] = max(goal.figures[LOSS], loss + more)
        goal.figures[MERIT] += PER_LOSS * more * (gear >= reverses) / max(gears - reverses, 1)
    return -2 if goal.figures[LOSS] > goal.limits[LOSS] or is_beaten(goal) else -1


@inline_kernel
def _add_drag(running: RunningCell, j: int) -> None:
    """Add the least share of each gear's power that the bearings of a stage take, at any size."""
    bench, own, loads = running.bench, running.own, running.loads[j]
    stack, levels, kind = bench.stack, bench.levels, own.kinds[j]
    load_stage(bench, own, j, loads, kind == RAVIGNEAUX)
    for number, level in enumerate(levels):
        rolling = abs(loads[level.gear, ROLLING])
        if not (level.is_mean and rolling):
            continue
        for planet in range(1 + (kind != SIMPLE)):
            spin = rolling * abs(planet_turns(kind, own.ends[j], planet))
            _weigh_level(stack, planet, number, spin)
        stack.counts[0], least = 0, math.inf
        list_sizes(running.every_size, stack, variable(0), 1.0, variable(LEAST), variable(SLIMMEST))
        for size in stack.sizes[0, : stack.counts[0]]:
            least = min(least, size.drag)
        running.by_gear[1, level.gear] += least / (level.torque * loads[level.gear, INPUT_TORQUE])
        for planet in range(2):
            _weigh_level(stack, planet, number, 0.0)


@inline_kernel
def _weigh_level(stack: Stack, planet: int, number: int, weight: float) -> None:
    """Count the friction of a planet's bearings at one level, as the mean of its ways."""
    own = stack.planets[planet]
    for way in range(own.ways):
        stack.loads[own.first + own.ways * number + way].weight = weight / own.ways
