"""Kernel: every design of a layout whose ratio lies in a window.

The ratio is N / D, with N and D of degree one in each mesh's value. It lies between `low` and
`high` just where N - low D and N - high D differ in sign, and over a box of values each of those is
bounded by its corners. So once some meshes are chosen, the next one's hopeless values form at most
two intervals, which a bisection jumps over. For the last mesh that is an exact solution.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bisection import first_at_least
from enumerate.kernels.references import by_reference
from kinematics.drive.power import THOROUGH, Power, efficiency, set_losses
from kinematics.drive.ratio import Terms, exact_ratio
from kinematics.placement import UNPLACED, Floats, Integers
from kinematics.reducers.geometry import Geometry, fit
from kinematics.reducers.mesh_table import (
    FIRST,
    FREE_SUN,
    MODULE,
    PAIR,
    PLAIN_RING,
    PLANET,
    SLACK,
    MeshTable,
)

EITHER, BACK_DRIVABLE, SELF_LOCKING = range(3)
NONE = -1
# The columns of Plan.steps, of Cursor.places and of Found.figures.
MESH, RING_MESH, FIRST_ANCHOR, ANCHOR, SECTION, VARIABLE, WIDTH = range(7)
RUN, LAST_RUN, ENTRY, END = range(4)
DIAMETER, RATIO, EFFICIENCY = range(3)


class Plan(NamedTuple):
    """The order in which a layout's meshes are chosen.

    A step chooses a mesh, or with a RING_MESH a plain set, and sets WIDTH variables from
    VARIABLE on. Its anchors are the earlier meshes, if any, that fixed its ends' pin circles.
    """

    steps: Integers
    bounds: Floats  # by variable: its least and greatest value
    smallest_wheel: float  # the least pitch diameter that the rules allow
    wanted: Integers  # by mesh: the teeth that its sun or ring must have, or 0
    finest: float  # of a free module
    coarsest: float


class Query(NamedTuple):
    """What a design must meet."""

    source: int
    sink: int
    held: int
    low: float
    high: float
    smallest: float  # diameters up to this were searched before
    largest: float
    least_efficiency: float
    locking: int


@by_reference
class Cursor(NamedTuple):
    """Where a walk stands, so that it can go on after a pause."""

    level: Integers  # the current step; -1 at the end
    places: Integers  # by step; its RUN is NONE until it is opened
    hopeless: Floats  # by step: two open intervals of value
    limits: Floats  # by step: the least and greatest value that there is room for
    corners: Floats  # by variable: both polynomials, at the corners of it and the later ones
    teeth: Integers
    modules: Floats


class DriveEvaluator(NamedTuple):
    """What it takes to test tooth counts on one drive."""

    terms: Terms
    geometry: Geometry
    power: Power


@by_reference
class Found(NamedTuple):
    """Designs, a row each."""

    teeth: Integers  # by mesh and end, rings negative
    modules: Floats  # by mesh
    planets: Integers
    ratio: Integers  # numerator and denominator
    figures: Floats


@lean_entry
def walk(
    mesh_table: MeshTable,
    plan: Plan,
    query: Query,
    cursor: Cursor,
    evaluator: DriveEvaluator,
    found: Found,
    most_steps: int,
) -> int:
    """Go on until the end, `most_steps`, or `found` is full. Return the rows filled."""
    level, count = cursor.level[0], 0
    for _ in range(most_steps):
        if level < 0 or count == len(found.planets):
            break
        if cursor.places[level, RUN] == NONE:
            _open(mesh_table, plan, cursor, level, evaluator.geometry, query.largest)
        entry = _next_entry(mesh_table, cursor, level)
        if entry == NONE:
            cursor.places[level, RUN] = NONE
            level -= 1
            continue
        if not _take(mesh_table, plan, cursor, level, entry):
            continue
        if level + 1 < len(plan.steps):
            _substitute(plan, cursor, level, mesh_table.value[entry])
            level += 1
        else:
            count += _record(query, cursor, evaluator, found, count)
    cursor.level[0] = level
    return count


@inline_kernel
def _open(
    mesh_table: MeshTable,
    plan: Plan,
    cursor: Cursor,
    level: int,
    geometry: Geometry,
    largest: float,
) -> None:
    """Stand before the first run that this step may draw from."""
    section, anchor = plan.steps[level, SECTION], plan.steps[level, ANCHOR]
    first, last = mesh_table.section_start[section], mesh_table.section_start[section + 1]
    least, greatest = 0.0, np.inf
    if section == PAIR:
        room = _room(cursor, plan.steps[level, FIRST_ANCHOR], geometry, largest)
        least = plan.smallest_wheel / max(room, SLACK)
        greatest = _room(cursor, anchor, geometry, largest) / plan.smallest_wheel
    elif anchor != NONE and section < FREE_SUN:
        pin_circle, play = (
            _pin_circle(cursor, anchor),
            geometry.shift * cursor.modules[anchor] + SLACK,
        )
        first = stop = first_at_least(mesh_table.run_pin_circle, pin_circle - play, first, last)
        while stop < last and mesh_table.run_pin_circle[stop] < pin_circle + play:
            stop += 1
        last = stop
    places = cursor.places
    places[level, RUN], places[level, LAST_RUN] = first, last
    places[level, ENTRY] = places[level, END] = 0
    cursor.limits[level, 0], cursor.limits[level, 1] = least, greatest
    _find_hopeless(plan, cursor, level)


@inline_kernel
def _pin_circle(cursor: Cursor, mesh: int) -> float:
    return abs(cursor.teeth[mesh, 0] + cursor.teeth[mesh, 1]) * cursor.modules[mesh]


@inline_kernel
def _room(cursor: Cursor, anchor: int, geometry: Geometry, largest: float) -> float:
    """No wheel on the anchor's pin can be larger than this."""
    if anchor == NONE:
        return largest
    pin_circle, play = _pin_circle(cursor, anchor), geometry.shift * cursor.modules[anchor]
    beside = (pin_circle + play) / geometry.spread + geometry.crowding * geometry.largest_module
    return min(largest - pin_circle, beside) + SLACK


@inline_kernel
def _find_hopeless(plan: Plan, cursor: Cursor, level: int) -> None:
    """The values at which both polynomials are positive at every corner, and negative."""
    variable = plan.steps[level, VARIABLE]
    half = 1 << (len(plan.bounds) - variable - 1)
    above_from = below_from = -np.inf if plan.steps[level, WIDTH] == 1 else np.inf
    above_to = below_to = np.inf
    for side in range(2):
        for corner in range(half):
            start = cursor.corners[variable, side, corner]
            slope = cursor.corners[variable, side, corner + half] - start
            if slope > 0:
                above_from = max(above_from, -start / slope)
                below_to = min(below_to, -start / slope)
            elif slope < 0:
                above_to = min(above_to, -start / slope)
                below_from = max(below_from, -start / slope)
            else:
                above_from = above_from if start > 0 else np.inf
                below_from = below_from if start < 0 else np.inf
    least, length = plan.bounds[variable, 0], plan.bounds[variable, 1] - plan.bounds[variable, 0]
    cursor.hopeless[level, 0] = least + length * above_from
    cursor.hopeless[level, 1] = least + length * above_to
    cursor.hopeless[level, 2] = least + length * below_from
    cursor.hopeless[level, 3] = least + length * below_to


@inline_kernel
def _next_entry(mesh_table: MeshTable, cursor: Cursor, level: int) -> int:
    """This step's next entry that is not hopeless, or NONE."""
    places, hopeless = cursor.places, cursor.hopeless
    entry, end = places[level, ENTRY], places[level, END]
    while True:
        if entry == end:
            run = places[level, RUN]
            if run == places[level, LAST_RUN]:
                return NONE
            entry, end = mesh_table.run_start[run], mesh_table.run_start[run + 1]
            places[level, RUN], places[level, END] = run + 1, end
        wanted = max(mesh_table.value[entry], cursor.limits[level, 0])
        for start in (0, 2, 0):  # the intervals are disjoint, but either may come first
            if hopeless[level, start] < wanted < hopeless[level, start + 1]:
                wanted = hopeless[level, start + 1]
        if wanted == mesh_table.value[entry] and wanted <= cursor.limits[level, 1]:
            places[level, ENTRY] = entry + 1
            return entry
        hopeful = wanted <= cursor.limits[level, 1]
        entry = first_at_least(mesh_table.value, wanted, entry, end) if hopeful else end


@inline_kernel
def _take(mesh_table: MeshTable, plan: Plan, cursor: Cursor, level: int, entry: int) -> bool:
    """Give the step's meshes the entry's teeth. False if the plan does not allow them."""
    module = mesh_table.modules[mesh_table.entries[entry, MODULE]]
    planet = mesh_table.entries[entry, PLANET]
    if plan.steps[level, SECTION] >= FREE_SUN:
        pin_circle = _pin_circle(cursor, plan.steps[level, ANCHOR])
        module = pin_circle / abs(mesh_table.entries[entry, FIRST] + planet)
        if module == 1 or not plan.finest <= module <= plan.coarsest:
            return False
    for slot, column in ((MESH, FIRST), (RING_MESH, PLAIN_RING)):
        mesh, first = plan.steps[level, slot], mesh_table.entries[entry, column]
        if mesh != NONE:
            if plan.wanted[mesh] != 0 and plan.wanted[mesh] != first:
                return False
            cursor.teeth[mesh, 0], cursor.teeth[mesh, 1] = first, planet
            cursor.modules[mesh] = module
    return True


@inline_kernel
def _substitute(plan: Plan, cursor: Cursor, level: int, value: float) -> None:
    """Fix this step's variables, which leaves the corners of the later ones."""
    for offset in range(plan.steps[level, WIDTH]):
        if plan.steps[level, WIDTH] == 2:
            mesh = plan.steps[level, MESH + offset]
            value = cursor.teeth[mesh, 1] / abs(cursor.teeth[mesh, 0])
        variable = plan.steps[level, VARIABLE] + offset
        least = plan.bounds[variable, 0]
        share = (value - least) / (plan.bounds[variable, 1] - least)
        half = 1 << (len(plan.bounds) - variable - 1)
        for side in range(2):
            for corner in range(half):
                start = cursor.corners[variable, side, corner]
                slope = cursor.corners[variable, side, corner + half] - start
                cursor.corners[variable + 1, side, corner] = start + share * slope


@lean_kernel
def _record(
    query: Query, cursor: Cursor, evaluator: DriveEvaluator, found: Found, row: int
) -> bool:
    """Test the chosen teeth, cheapest condition first, and store them if they pass."""
    teeth = cursor.teeth
    diameter, planets = fit(evaluator.geometry, teeth, cursor.modules, query.largest)
    if diameter == UNPLACED or diameter <= query.smallest + SLACK:
        return False
    top, bottom = exact_ratio(evaluator.terms, teeth)
    if bottom == 0 or not query.low <= top / bottom <= query.high:
        return False
    set_losses(evaluator.power, teeth)
    forward = efficiency(evaluator.power, teeth, query.source, query.sink, query.held, THOROUGH)
    if forward <= 0 or forward < query.least_efficiency:
        return False
    if query.locking != EITHER:
        backward = efficiency(
            evaluator.power, teeth, query.sink, query.source, query.held, THOROUGH
        )
        if (backward > 0) != (query.locking == BACK_DRIVABLE):
            return False
    for mesh in range(len(teeth)):
        found.teeth[row, mesh, 0], found.teeth[row, mesh, 1] = teeth[mesh, 0], teeth[mesh, 1]
        found.modules[row, mesh] = cursor.modules[mesh]
    found.planets[row], found.ratio[row, 0], found.ratio[row, 1] = planets, top, bottom
    found.figures[row, DIAMETER], found.figures[row, RATIO] = diameter, top / bottom
    found.figures[row, EFFICIENCY] = forward
    return True
