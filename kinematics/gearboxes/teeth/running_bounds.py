"""Kernels: strike out the sets that cannot run under a duty, and bound the loss in their bearings.

A stage is sized apart from the others. So a set that has no size at the least loads of a cell has
none in any choice of that cell. Only a search with a duty compiles these.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import variable
from enumerate.kernels.references import by_reference
from enumerate.levers.formulas import raw_formula
from enumerate.levers.structures import CASE, INPUT
from kinematics.gearboxes.bounds.cells import Formulas, span
from kinematics.gearboxes.ranking.merit import PER_LOSS
from kinematics.gearboxes.spec import LOSS, MERIT
from kinematics.gearboxes.teeth.choices import (
    NODES,
    PAUSED,
    TeethStack,
    Variants,
    load_ranges,
    next_choice,
    push,
)
from kinematics.gearboxes.teeth.figures import WORST, Goal, is_beaten
from kinematics.gearboxes.teeth.scores import (
    NO_PARTNER,
    RATIO_ROW,
    RING_ROLE,
    ROWS_PER_GEAR,
    SUN_ROLE,
    SearchCell,
    has_sun_torque,
    least_loss,
    least_magnitude,
    least_rolling_speed,
    least_sun_torque,
    place,
    store,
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
from kinematics.rating.stage_sizes import LEAST, TRUE, list_sizes

TO_MEASURE = -1  # another reason to return: see `RunningCell.wanted`
PASSED = 0
_PAUSE = 500  # cells between chances to stop
_FAINT = 1e-9  # a torque that only shows which way the teeth push
# Of the power that the bearings take, the share that the output is sure to miss, besides what the
# teeth would have lost of it. It allows for the teeth, which then roll a little less power.
_FELT = 0.95
_EASED, _ALIKE = 0.93, 1.03  # factors on the loads: see `_may_run`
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
    # [slot, row, gear, column] the loads at which a known stage has last PASSED, and then some at
    # which it has failed
    tried: np.ndarray
    trial: np.ndarray  # [gear, column] scratch
    doubted: np.ndarray  # holds 1 once a Ravigneaux has failed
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
def next_running_choice(
    cell: SearchCell,
    variants: Variants,
    goal: Goal,
    stack: TeethStack,
    budget: int,
    running: RunningCell,
) -> int:
    """As `next_choice`, but each node first loses the sets at its ends that cannot run."""
    for step in range(2 * _PAUSE):
        # It goes on to a node that may be of use, and in the next step takes that up.
        status = next_choice(cell, variants, goal, stack, budget, step % 2 - 1)
        if status != PAUSED:
            return status
        if step % 2 == 0 and not _trim(cell, goal, stack, running):
            return TO_MEASURE
    return PAUSED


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


@lean_kernel
def _trim(cell: SearchCell, goal: Goal, stack: TeethStack, running: RunningCell) -> bool:
    """Narrow the top node. False if an entry beside one that fails has to be measured first."""
    node, before, after = stack.cursor[NODES] - 1, 0, 0
    load_ranges(cell, stack.ranges, node)
    running.wanted[0] = -1
    for j in range(len(cell.members)):
        before += cell.ranges[j, 1] - cell.ranges[j, 0]
        is_alone = cell.partners[j] == NO_PARTNER
        if not (_trim_set(cell, running, j) if is_alone else _pair_may_run(cell, running, j)):
            stack.bounds[node, 0] = math.inf
            return True
        after += cell.ranges[j, 1] - cell.ranges[j, 0]
    if after < before:
        push(cell, goal, WORST, stack, node)
    if running.doubted[0] and stack.cut[node] >= 0:
        stack.cut[node] = _pairs_first(cell, stack.cut[node])
    return running.wanted[0] < 0


@inline_kernel
def _pairs_first(cell: SearchCell, cut: int) -> int:
    """The set to halve, where a Ravigneaux is to be settled before the sets that stand alone."""
    for j in range(len(cell.members)):
        is_open = cell.partners[j] != NO_PARTNER and cell.ranges[j, 0] < cell.ranges[j, 1]
        if is_open and cell.partners[cut] == NO_PARTNER:
            other = cell.partners[j]
            longer = cell.ranges[other, 1] - cell.ranges[other, 0] > (
                cell.ranges[j, 1] - cell.ranges[j, 0]
            )
            cut = other if longer else j
    return cut


@inline_kernel
def _trim_set(cell: SearchCell, running: RunningCell, j: int) -> bool:
    """Take the sets that cannot run off both ends of a range. False if none is left."""
    ranges, known, has_loads = cell.ranges[j], running.known, False
    for end in range(2):
        start = ranges[end]
        while running.wanted[0] < 0:
            slot, has_moved = known.origin[ranges[end]], ranges[end] != start
            if known.stages.kinds[slot] == UNMEASURED:
                if has_moved:
                    running.wanted[0], running.wanted[1] = j, slot
                break
            if not has_loads:
                _least_loads(cell, running, j)
                has_loads = True
            if _may_run(running, slot, running.loads[j], has_moved):
                break
            if ranges[0] == ranges[1]:
                return False
            ranges[end] += 1 - 2 * end
    return True


@inline_kernel
def _pair_may_run(cell: SearchCell, running: RunningCell, j: int) -> bool:
    """False if set j is the simple half of a settled Ravigneaux that cannot run.

    Where both suns have a torque, their forces may cancel, and so neither counts.
    """
    other, ranges, known = cell.partners[j], cell.ranges, running.known
    is_settled = ranges[j, 0] == ranges[j, 1] and ranges[other, 0] == ranges[other, 1]
    if not is_settled or cell.table.quotient[ranges[j, 0]] < 0:
        return True
    slot = pair_slot(known, known.origin[ranges[j, 0]], known.origin[ranges[other, 0]])
    if known.stages.kinds[slot] == UNMEASURED:
        return True
    _least_loads(cell, running, j)
    for gear, own in enumerate(running.loads[j]):
        if has_sun_torque(cell, gear, other):
            small = least_sun_torque(cell, gear, other) * own[INPUT_TORQUE]
            own[TORQUE] = 0.0
            own[SMALL_TORQUE] = 0.0 if has_sun_torque(cell, gear, j) else max(small, _FAINT)
            own[CARRIER] *= own[SMALL_TORQUE] > 0
    return _may_run(running, slot, running.loads[j], ranges[j, 0] >= 0)


@lean_kernel
def _least_loads(cell: SearchCell, running: RunningCell, j: int) -> None:
    place(cell)
    sun, ring = cell.roles[j, SUN_ROLE], cell.roles[j, RING_ROLE]
    for gear, own in enumerate(running.loads[j]):
        own[INPUT_TORQUE] = 1.0
        if not running.bench.at_input:
            least, most = span(cell.formulas, gear * ROWS_PER_GEAR + RATIO_ROW)
            own[INPUT_TORQUE] = (least <= most) / max(abs(least), abs(most))
        own[TORQUE] = max(least_sun_torque(cell, gear, j) * own[INPUT_TORQUE], _FAINT)
        own[SMALL_TORQUE], own[ROLLING] = 0.0, least_rolling_speed(cell, gear, j)
        row = 3 * (gear * len(cell.members) + j)
        own[CARRIER] = least_magnitude(running.speeds, row + 3 - sun - ring)
        own[SUN_SPEED] = least_magnitude(running.speeds, row + sun)
        own[RING_SPEED] = least_magnitude(running.speeds, row + ring)


@lean_kernel
def _may_run(running: RunningCell, slot: int, loads: np.ndarray, is_suspect: bool) -> bool:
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
                own[TORQUE] = min(own[TORQUE], _FAINT)
        if not _has_size(running, stages, slot, trial, variable(0) > 0):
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


@lean_kernel
def _has_size(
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
        list_sizes(terms, stack, variable(0), 1.0, sure, variable(SLIMMEST))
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
    """After `rate_choice`, with the choice's own stages and loads: the first set that has no size.

    If there is none it is -1, or -2 if the choice is of no use all the same. `with_loss` adds to
    `goal.figures` the least that the bearings lose.
    """
    sets, gears, own = len(cell.members), len(cell.states), running.own
    for gear in range(gears):
        running.by_gear[0, gear] = running.by_gear[1, gear] = 0.0
    for j in range(sets):
        if own.kinds[j] >= SIMPLE and not _has_size(running, own, j, running.loads[j], sets > 0):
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
