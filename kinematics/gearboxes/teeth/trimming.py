"""Kernels: strike out of a cell the sets that cannot run under a duty.

A stage is sized apart from the others. So a set that has no size at the least loads of a cell has
none in any choice of that cell. Only a search with a duty compiles these.
"""

import math

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import variable
from kinematics.gearboxes.teeth.choices import (
    BAND,
    NODES,
    PAUSED,
    VARIANT,
    TeethStack,
    Variants,
    load_ranges,
    next_choice,
    push,
)
from kinematics.gearboxes.teeth.figures import WORST, Goal
from kinematics.gearboxes.teeth.long_planets import (
    OTHER_LEAST,
    OTHER_MOST,
    OWN_MOST,
    may_bear_orbit,
)
from kinematics.gearboxes.teeth.running_bounds import (
    FAINT,
    RunningCell,
    has_size,
    least_loads,
    may_run,
    pair_slot,
    true_loads,
)
from kinematics.gearboxes.teeth.scores import (
    NO_PARTNER,
    SearchCell,
    has_sun_torque,
    least_sun_torque,
    ring_torques,
)
from kinematics.gearboxes.teeth.stage_loads import CARRIER, INPUT_TORQUE, SMALL_TORQUE, TORQUE
from kinematics.gearboxes.teeth.stages import UNMEASURED

TO_MEASURE = -1  # another reason to return: see `RunningCell.wanted`
_PAUSE = 500  # cells between chances to stop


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
        if step % 2 == 0:
            running.wanted[0] = -1
            if not _is_hopeless(cell, variants, stack, running) and running.wanted[0] < 0:
                _trim(cell, goal, stack, running)
            if running.wanted[0] >= 0:
                return TO_MEASURE
    return PAUSED


@lean_kernel
def _is_hopeless(
    cell: SearchCell, variants: Variants, stack: TeethStack, running: RunningCell
) -> bool:
    """Give up the variant in hand if nothing runs in its last band, which holds all the others.

    Until there is a score to beat, every band will be searched, so this is tried first, and once.
    """
    cursor, bands, state = stack.cursor, variants.ranges.shape[1], running.narrowing
    variant = cursor[VARIANT]
    has_bar = min(stack.ceiling[1], variants.bests[variant, 1]) < math.inf
    if has_bar or (state[0] == variant and state[1]):
        return False
    if state[0] == variant:  # it goes on after a measurement
        load_ranges(cell, running.whole, variable(0))
    else:
        load_ranges(cell, variants.ranges[variant], bands - 1)
    if not _trim_sets(cell, running):
        cursor[NODES], cursor[BAND] = 0, bands
        return True
    for j in range(len(cell.members)):
        running.whole[0, j, 0], running.whole[0, j, 1] = cell.ranges[j, 0], cell.ranges[j, 1]
    state[0], state[1] = variant, running.wanted[0] < 0
    return False


@lean_kernel
def _trim(cell: SearchCell, goal: Goal, stack: TeethStack, running: RunningCell) -> None:
    """Narrow the top node, until an entry beside one that fails has to be measured."""
    node = stack.cursor[NODES] - 1
    load_ranges(cell, stack.ranges, node)
    before = _spare_entries(cell)
    if not _trim_sets(cell, running):
        stack.bounds[node, 0] = math.inf
        return
    if _spare_entries(cell) < before:
        push(cell, goal, WORST, stack, node)
    if running.doubted[0] and stack.cut[node] >= 0:
        stack.cut[node] = _pairs_first(cell, stack.cut[node])


@inline_kernel
def _spare_entries(cell: SearchCell) -> int:
    """0 at a single choice."""
    count = 0
    for j in range(len(cell.members)):
        count += cell.ranges[j, 1] - cell.ranges[j, 0]
    return count


@lean_kernel
def _trim_sets(cell: SearchCell, running: RunningCell) -> bool:
    """Narrow each range of the cell. False if one has nothing left."""
    for j in range(len(cell.members)):
        if cell.partners[j] == NO_PARTNER:
            if not _trim_set(cell, running, j):
                return False
        elif not (_trim_half(cell, running, j) and _pair_may_run(cell, running, j)):
            return False
    return True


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
                least_loads(cell, running, j)
                has_loads = True
            if may_run(running, slot, running.loads[j], has_moved):
                break
            if ranges[0] == ranges[1]:
                return False
            ranges[end] += 1 - 2 * end
    return True


@inline_kernel
def _trim_half(cell: SearchCell, running: RunningCell, j: int) -> bool:
    """The same for the simple half of a Ravigneaux, once some Ravigneaux has failed."""
    ranges, rings, known = cell.ranges[j], running.trial, running.any_teeth
    if not (running.doubted[0] and known.planets) or cell.table.quotient[ranges[0]] < 0:
        return True
    least_loads(cell, running, j)
    for gear, own in enumerate(rings):
        own[OWN_MOST] = ring_torques(cell, gear, j)[1]
        own[OTHER_LEAST], own[OTHER_MOST] = ring_torques(cell, gear, cell.partners[j])
    teeth = cell.table.teeth
    for end in range(2):
        while not may_bear_orbit(running.bench, known, teeth[ranges[end]], running.loads[j], rings):
            if ranges[0] == ranges[1]:
                return False
            ranges[end] += 1 - 2 * end
    return True


@inline_kernel
def _pair_may_run(cell: SearchCell, running: RunningCell, j: int) -> bool:
    """False if set j is the simple half of a settled Ravigneaux that cannot run.

    At a single choice the loads are known. Otherwise the forces of two suns that both have a torque
    may cancel, and so neither counts.
    """
    other, ranges, known = cell.partners[j], cell.ranges, running.known
    is_settled = ranges[j, 0] == ranges[j, 1] and ranges[other, 0] == ranges[other, 1]
    if not is_settled or cell.table.quotient[ranges[j, 0]] < 0:
        return True
    slot = pair_slot(known, known.origin[ranges[j, 0]], known.origin[ranges[other, 0]])
    if known.stages.kinds[slot] == UNMEASURED:
        return True
    if not _spare_entries(cell):
        true_loads(cell, running, j)
        return has_size(running, known.stages, slot, running.loads[j], j >= 0)
    least_loads(cell, running, j)
    for gear, own in enumerate(running.loads[j]):
        if has_sun_torque(cell, gear, other):
            small = least_sun_torque(cell, gear, other) * own[INPUT_TORQUE]
            own[TORQUE] = 0.0
            own[SMALL_TORQUE] = 0.0 if has_sun_torque(cell, gear, j) else max(small, FAINT)
            own[CARRIER] *= own[SMALL_TORQUE] > 0
    return may_run(running, slot, running.loads[j], ranges[j, 0] >= 0)
