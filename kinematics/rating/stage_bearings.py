"""Kernel: the bearings of a stage's planets, at the size in hand.

Of those that fit and last, a planet gets the ones with the least friction.
"""

import math

import numpy as np

from enumerate.jit import inline_kernel, large_kernel
from enumerate.kernels.bisection import first_at_least
from kinematics.placement import Floats
from kinematics.rating.compiled import rules
from kinematics.rating.compiled_bearings import bearings
from kinematics.rating.stack_tables import (
    NONE,
    OUTSIDE,
    RATING,
    SLOWNESS,
    STATIC_RATING,
    Stack,
    Terms,
)

_JUST_OVER = 1 + 1e-15
_BALANCED = 0.02  # of its tilt, under which the sum of the forces on a planet is only rounding
_NOTABLE = 0.2  # the radial over the tangential force, from which a closer bound repays its time
_CLOSE = 0.02  # of a length
_UNFITTED_PULL = 3.0  # the most by which fitted teeth raise the bound on a centrifugal force


@inline_kernel
def measure_planet(
    terms: Terms, stack: Stack, planet: int
) -> tuple[tuple[float, float], float, float, float, int]:
    """Place a planet's wheels. The range of its bore, its length and most, module and planes."""
    least, room, faces, widest, module, count = np.inf, np.inf, 0.0, 0.0, 0.0, 0
    for wheel in stack.wheels:
        if wheel.planet == planet:
            plane = stack.planes[wheel.plane]
            room = min(room, wheel.bore if wheel.bore else wheel.room * plane.mm)
            least = min(least, terms.least_share * wheel.outer * plane.mm)
            faces, widest = faces + plane.width, widest + plane.widest
            module, count = max(module, plane.mm), count + 1
    length = rules.span(faces, count, module)
    for wheel in stack.wheels:
        if wheel.planet == planet:
            wheel.place = (stack.planes[wheel.plane].width - length) / 2
            for other in stack.wheels:
                if other.planet == planet and other.order < wheel.order:
                    wheel.place += stack.planes[other.plane].width + rules.PLANE_GAP * module
    return (least, room * rules.MARGIN), length, rules.span(widest, count, module), module, count


@inline_kernel
def _load_planet(stack: Stack, planet: int, scale: float) -> None:
    """Work out the planet's loads."""
    own = stack.planets[planet]
    for row in range(own.first, own.last):
        load = stack.loads[row]
        load.force, load.moment, load.thrust, load.tilt = 0j, load.couple, load.axial / scale, 0.0
        for number, wheel in enumerate(stack.wheels):
            if wheel.planet == planet:
                force = stack.pushes[row, number] / scale + _outwards(stack, wheel, load)
                load.force, load.moment = load.force + force, load.moment + force * wheel.place


@inline_kernel
def _wear_worst(loads: np.ndarray, ways: int, spacing: float) -> None:
    """Give the turns of each load to the way that is worst for bearings so far apart."""
    for first in range(0, len(loads), ways):
        worst, most, turns = first, 0.0, 0.0
        for row in range(first, first + ways):
            own, turns = bearings.end_load(loads[row], spacing), turns + loads[row].turns
            worst, most = (row, own) if own > most else (worst, most)
            loads[row].turns = 0.0
        loads[worst].turns = turns


@inline_kernel
def _outwards(stack: Stack, wheel: np.record, load: np.record) -> float:
    radius, copies = wheel.orbit * stack.planes[wheel.plane].mm, stack.planets[wheel.planet].copies
    return bearings.centrifugal_force(wheel.mass / copies, radius, load.carrier_speed)


@inline_kernel
def _load_least(stack: Stack, planet: int, scale: float, planes: int, longer: float) -> None:
    """The least loads that a planet can have at any widths that make it at least so much `longer`.

    `planes` is 0 if they are not known.
    """
    own = stack.planets[planet]
    for row in range(own.first, own.last):
        load, teeth, orbit, most, per_mm = stack.loads[row], 0j, 0.0, 0.0, np.inf
        for number, wheel in enumerate(stack.wheels):
            if wheel.planet == planet:
                plane, pull = stack.planes[wheel.plane], _outwards(stack, wheel, load)
                teeth, orbit = teeth + stack.pushes[row, number] / scale, orbit + pull
                most += pull * _UNFITTED_PULL * plane.widest / plane.width
                per_mm = min(per_mm, pull / plane.width)
        orbit += per_mm * longer
        radial, along = max(orbit + min(teeth.real, 0.0), 0.0), abs(teeth.imag)
        if load.unaimed:  # the centrifugal force may oppose it, at one end alone
            radial, along = 0.0, max(along, orbit, load.unaimed / scale - math.sqrt(2) * most)
        load.force, load.moment = complex(radial, along), load.couple * (planes == 1)
        load.thrust = load.tilt = 0.0
        tilt = _least_tilt(stack, planet, row) / scale if planes in (2, 3) else 0.0
        if along < _BALANCED * tilt:  # both ends bear the tilt alike, and about any point
            load.force, load.tilt = complex(radial, 0.0), tilt
        elif planes == 2 and along + 2 * tilt > abs(load.force):
            load.force, load.tilt = complex(0.0, along), tilt


@inline_kernel
def _least_tilt(stack: Stack, planet: int, row: int) -> float:
    """The least moment of opposed forces on a planet's outer planes, for each mm of its length.

    Of two planes, the middles are at least half of that length apart. About a third between them,
    the moment is least if the plane with the lesser force is as wide as it may be.
    """
    first = last = NONE
    faces, count = 0.0, 0
    for number, wheel in enumerate(stack.wheels):
        if wheel.planet == planet:
            first = number if first == NONE or wheel.order < stack.wheels[first].order else first
            last = number if last == NONE or wheel.order > stack.wheels[last].order else last
            faces, count = faces + stack.planes[wheel.plane].width, count + 1
    if stack.pushes[row, first].imag * stack.pushes[row, last].imag >= 0:
        return 0.0
    if abs(stack.pushes[row, first].imag) > abs(stack.pushes[row, last].imag):
        first, last = last, first
    lesser, greater = abs(stack.pushes[row, first].imag), abs(stack.pushes[row, last].imag)
    if count == 2:
        return lesser / 2
    weak, strong = stack.planes[stack.wheels[first].plane], stack.planes[stack.wheels[last].plane]
    between = faces - weak.width - strong.width + 2 * rules.PLANE_GAP * weak.mm
    moment = lesser * (weak.widest + between) + greater * (strong.width + between)
    return moment / 2 / (weak.widest + between + strong.width)


@inline_kernel
def _tilt(loads: np.ndarray, length: float) -> bool:
    """Give the loads of a bound their moments at this length. Whether any load has a moment."""
    tilted = False
    for load in loads:
        if load.tilt:
            load.moment = complex(0.0, load.tilt * length)
        tilted |= load.moment != 0
    return tilted


@inline_kernel
def _mounted(loads: np.ndarray, size: Floats, count: int, length: float) -> bearings.BearingSet:
    _tilt(loads, length)
    return bearings.mounted(size, count, length)


@large_kernel
def _lasts(
    terms: Terms,
    own: np.record,
    loads: np.ndarray,
    size: Floats,
    count: int,
    length: float,
    module: float,
) -> bool:
    """Whether so many bearings of a size, and their pin, last in a planet of this length."""
    mounting, span = _mounted(loads, size, count, length), length + rules.PLANE_GAP * module
    reserves = bearings.bearing_reserves(mounting, loads, terms.summed, own.factor, span)
    return bearings.merit(mounting.kind, reserves) >= 1


@inline_kernel
def _least_spread(
    terms: Terms,
    own: np.record,
    loads: np.ndarray,
    size: Floats,
    count: int,
    ends: tuple[float, float],
    module: float,
) -> float:
    """A bound on the length, between these ends, from which bearings at both ends last."""
    short, long = ends
    if _lasts(terms, own, loads, size, count, short, module):
        return short
    if not _lasts(terms, own, loads, size, count, long, module):
        return long
    while long - short > _CLOSE * long:
        middle = (short + long) / 2
        lasts = _lasts(terms, own, loads, size, count, middle, module)
        short, long = (short, middle) if lasts else (middle, long)
    return short


@inline_kernel
def _drag(terms: Terms, mounting: bearings.BearingSet, loads: np.ndarray) -> float:
    """The friction of one planet's bearings, in N m at the input."""
    total = 0.0
    for load in loads:
        if load.weight:
            idle = bearings.idle_torque(mounting, terms.viscosity, load.speed)
            total += load.weight * (idle + bearings.friction_torque(mounting, load)) / 1000
    return total


@inline_kernel
def _worth_trying(
    ladders: Floats, room: tuple[float, float], speed: float, static: float, worn: float
) -> tuple[int, int]:
    """The rows of the bearings that fit, less those at both ends that are too weak or too slow."""
    last, most = ladders.shape[1], bearings.COUNTS[-1] * rules.MARGIN
    first = first_at_least(ladders[OUTSIDE], room[0], 0, last)
    first = first_at_least(ladders[RATING], worn / most, first, last)
    first = first_at_least(ladders[STATIC_RATING], static / most, first, last)
    last = first_at_least(ladders[OUTSIDE], room[1] * _JUST_OVER, first, last)
    return first, first_at_least(ladders[SLOWNESS], 1 - speed, first, last)


@large_kernel
def _scan(
    terms: Terms,
    own: np.record,
    loads: np.ndarray,
    room: tuple[float, float],
    length: float,
    module: float,
    snug: bool,
    enough: float,
) -> tuple[float, float]:
    """The least length and the least drag of the bearings that fit and last, or infinity.

    The planet `own` gets those of the least drag. If `snug`, each may have any planet up to that
    `length`. With a length that is `enough`, only a short bearing is sought.
    """
    spread = not snug or _tilt(loads, length)
    static, worn, tilted = bearings.least_ratings(loads, length, own.factor)
    # In a bound, a greater force might yet outweigh any moment but a large one.
    tilted &= not snug or loads[0].tilt > abs(loads[0].force) / 4
    shortest, least, fastest = np.inf, np.inf, 0.0
    for load in loads:
        fastest = max(fastest, load.speed)
    falling = enough > 0 and spread  # the largest need the least spread, which spares the others
    first, last = _worth_trying(terms.ladders, room, fastest, static, worn)
    for step in range(last - first):
        row = last - 1 - step if falling else first + step
        size = terms.bearings[row]
        if shortest <= enough:
            break
        if size[6] < fastest:
            continue
        for count in bearings.COUNTS:
            taken = count * size[3]
            if taken > length * rules.MARGIN or (enough and taken >= shortest):
                break
            if bearings.most_merit(size, count, static, worn, tilted) < 1:
                continue
            within = length if spread and (count > 1 or not snug) else taken
            within = min(within, shortest) if enough else within
            drag = 0.0 if enough else _drag(terms, _mounted(loads, size, count, within), loads)
            is_better = drag < least or (snug and taken < shortest)
            if is_better and _lasts(terms, own, loads, size, count, within, module):
                if snug and taken < min(within, shortest):
                    ends = max(taken, enough), min(within, shortest)
                    taken = _least_spread(terms, own, loads, size, count, ends, module)
                shortest = min(shortest, taken)
                if drag < least:
                    least, own.bearing, own.count = drag, row, count
    return shortest, least * own.copies


@inline_kernel
def least_needs(
    terms: Terms, stack: Stack, planet: int, scale: float, known: bool, with_drag: bool
) -> tuple[float, float]:
    """Note a bound on the length of a planet's bearings. What it lacks, and one on their drag."""
    room, length, longest, module, count = measure_planet(terms, stack, planet)
    own, lack = stack.planets[planet], 0.0
    loads, enough = stack.loads[own.first : own.last], 0.0 if with_drag else length
    while True:  # to make room for its bearings makes it heavier, so it may need larger ones
        _load_least(stack, planet, scale, count * known, lack)
        own.least_length, drag = _scan(terms, own, loads, room, longest, module, True, enough)
        before, lack = lack, max(own.least_length / rules.MARGIN - length, lack)
        if not (known and before + _CLOSE * length < lack < np.inf and _is_centrifugal(loads)):
            return lack, drag


@inline_kernel
def _is_centrifugal(loads: np.ndarray) -> bool:
    """Whether the centrifugal force is a notable part of any load."""
    notable = False
    for load in loads:
        notable |= load.carrier_speed > 0 and load.force.real > _NOTABLE * load.force.imag
    return notable


@inline_kernel
def mount_planets(terms: Terms, stack: Stack, stage: int, scale: float) -> float:
    """Give each planet of the stage its bearings. Their drag, or infinity if one has none."""
    drag = 0.0
    for planet, own in enumerate(stack.planets):
        if own.stage == stage and drag < np.inf:
            own.bearing = NONE
            room, length, _, module, _ = measure_planet(terms, stack, planet)
            if length * rules.MARGIN < own.least_length:
                return np.inf
            _load_planet(stack, planet, scale)
            loads = stack.loads[own.first : own.last]
            if own.ways > 1:
                _wear_worst(loads, own.ways, length / 2)
            drag += _scan(terms, own, loads, room, length, module, False, 0.0)[1]
    return drag
