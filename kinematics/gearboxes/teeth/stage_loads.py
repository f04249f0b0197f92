"""Kernel: put a measured stage and its loads in every gear into the sizing's tables.

What `stack_of` does for a whole gearbox takes milliseconds. These needs are never above those.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, large_kernel
from enumerate.kernels.references import by_reference
from kinematics.compiled import geometry
from kinematics.equipment import SpectrumRow
from kinematics.gearboxes.teeth.stages import (
    ENDS,
    MESHES,
    PLANET,
    RING,
    SIMPLE,
    SUN,
    UNDER,
    WHEELS,
    Making,
    Stages,
    is_planet,
)
from kinematics.mesh.model import Rack
from kinematics.rating.compiled import capacity, rules
from kinematics.rating.compiled_bearings import bearings
from kinematics.rating.duty import Duty
from kinematics.rating.factors import USUAL_CYCLES, basis_of
from kinematics.rating.stack_tables import NONE, Stack, Terms, blank_stack, cold, terms_of

# A stage's loads in a gear: the torques on its sun, on a Ravigneaux's small sun and on the input,
# over the duty's; and the speeds of the sun on the carrier, and of the carrier, the sun and the
# ring, over the input's. They are exact and signed, or else the least sizes that they can have.
TORQUE, SMALL_TORQUE, INPUT_TORQUE, ROLLING, CARRIER, SUN_SPEED, RING_SPEED = range(7)
COLUMNS = 7
# By kind and mesh: its force, in those of the sun and the small sun. Each planet is in balance.
_FORCES = np.array(
    [
        [[1, 0], [-1, 0], [0, 0], [0, 0]],
        [[1, 0], [-1, 0], [1, 0], [0, 0]],
        [[1, 0], [-1, 1], [0, 1], [0, -1]],
    ],
    float,
)
_MOST_LEVELS = 6  # for a gear that is driven one way

# A load in a gear, at an input `speed` in rpm. The input makes so many `turns` at it, for the
# bearings. The teeth bear at least this torque for a `share` of the cycles that the duty's own
# speed and life would give. `is_mean` marks that at which the gear's efficiency is taken.
LEVEL = np.dtype(
    (
        np.record,
        [("gear", np.int64), ("is_mean", np.int64)]
        + [(name, float) for name in ("torque", "speed", "turns", "share")],
    )
)


@by_reference
class Bench(NamedTuple):
    """A duty as the kernels take it, and room to size one stage under it."""

    making: Making
    terms: Terms
    levels: np.ndarray
    speed: float  # of the input, or 1
    hours: float  # 0 if there is no speed to count cycles by
    application: float
    at_input: bool  # else the torques are the output's
    stack: Stack
    by_end: np.ndarray  # [torques or passes, end] scratch


def bench_for(duty: Duty, rack: Rack, gears: list[str]) -> Bench:
    """The bench of one thread, for a gearbox with these gears."""
    terms, basis = terms_of(duty), basis_of(duty.material, cold(duty).criteria)
    each = _spectrum_levels(duty, gears) if duty.spectrum else _steady_levels(duty, gears)
    levels = np.array(each, LEVEL)
    return Bench(
        Making(Rack(*map(float, rack)), basis, duty.allowances),
        terms,
        levels,
        float(duty.speed or 1),
        0.0 if duty.speed is None else float(duty.criteria.life),
        float(duty.criteria.factors.application),
        duty.at_input,
        blank_stack(terms, 1, 3, ENDS, 0, 2, 4 * len(levels)),
        np.zeros((2, ENDS)),
    )


def _steady_levels(duty: Duty, gears: list[str]) -> list[tuple[float, ...]]:
    shares, speed, levels = dict(duty.bearing_shares), duty.speed or 0.0, []
    turns = duty.bearing_lives * (60 * speed * duty.criteria.life or USUAL_CYCLES)
    for gear, name in enumerate(gears):
        levels.append((gear, 1, duty.torque, speed, turns * shares.get(name, 1.0), 1.0))
        levels += [(gear, 0, duty.peak_torque, speed, 0.0, 0.0)] if duty.peak_torque else []
    return levels  # type: ignore[return-value]


def _spectrum_levels(duty: Duty, gears: list[str]) -> list[tuple[float, ...]]:
    """Rows of like torque are taken together, at their least torque and speed."""
    alike: dict[tuple[int, bool, bool], list[SpectrumRow]] = {}
    for row in duty.spectrum:
        key = gears.index(str(row.gear)), (row.torque or row.speed) < 0, row.speed < 0
        alike.setdefault(key, []).append(row)
    repeats = duty.criteria.life / sum(row.hours for row in duty.spectrum)
    whole, levels = 60 * (duty.speed or 1) * duty.criteria.life, []
    for (gear, pulls_back, runs_back), rows in alike.items():
        torques, speeds, hours = np.array(sorted((abs(t), abs(n), h) for t, n, h, _ in rows)).T
        turns = 60 * speeds * hours * repeats
        for part in np.array_split(np.arange(len(rows)), min(len(rows), _MOST_LEVELS)):
            lasting = duty.bearing_lives * turns[part].sum(), turns[part[0] :].sum() / whole
            levels.append((gear, 0, torques[part[0]], speeds[part].min(), *lasting))
        levels += [(gear, 0, torques[n], speeds[n], 0.0, 0.0) for n in (-1, speeds.argmax())]
        if duty.peak_torque:
            levels.append((gear, 0, duty.peak_torque, speeds.max(), 0.0, 0.0))
        if (work := torques @ turns) and not (pulls_back or runs_back):
            levels.append((gear, 1, work / turns.sum(), speeds @ hours / hours.sum(), 0.0, 0.0))
    return levels  # type: ignore[return-value]


@large_kernel
def load_stage(bench: Bench, stages: Stages, slot: int, loads: np.ndarray, exact: bool) -> None:
    """Fill the bench's stack. `loads` is [gear, column].

    Unless they are `exact`, the figures stay bounds at any greater torques and speeds. In each gear
    only one sun may then have a torque.
    """
    stack, kind, copies = bench.stack, stages.kinds[slot], stages.copies[slot]
    ends, levels, fastest = stages.ends[slot], bench.levels, 0.0
    for number in range(len(stack.planes)):
        stack.planes[number] = stages.planes[slot, number]
    for end in range(ENDS):
        stack.wheels[end] = stages.wheels[slot, end]
    start_planets(bench, kind, copies, exact)
    for row, level in enumerate(levels):
        own = loads[level.gear]
        fastest = max(fastest, abs(own[ROLLING]) * level.speed)
        _load_teeth(bench, kind, copies, ends, own, level)
        for number in range(1 + (kind != SIMPLE)):
            _load_planet(bench, kind, copies, ends, own, row, number, exact)
    for plane in stack.planes:
        plane.pitch_speed *= fastest * UNDER


@inline_kernel
def start_planets(bench: Bench, kind: int, copies: int, exact: bool) -> None:
    """Give each planet of a stage its rows of the loads."""
    factor = bench.application * capacity.mesh_load_factor(bench.making.basis, copies)
    for number, planet in enumerate(bench.stack.planets):
        planet.stage = NONE if number and kind == SIMPLE else 0
        planet.ways, planet.first = 1 + (exact and kind != SIMPLE), 2 * number * len(bench.levels)
        planet.last = planet.first + planet.ways * len(bench.levels)
        planet.copies, planet.factor = copies, factor


@inline_kernel
def set_speeds(bench: Bench, load: np.record, level: np.record, spin: float, orbit: float) -> None:
    """Give a load its speeds and turns, from the planet's and the carrier's over the input's."""
    load.speed, load.carrier_speed = spin * level.speed, abs(orbit) * level.speed
    load.turns, load.weight = level.turns * (spin if bench.hours else spin > 0), 0.0


@inline_kernel
def _load_teeth(
    bench: Bench, kind: int, copies: int, ends: np.ndarray, own: np.ndarray, level: np.record
) -> None:
    """Raise the planes' needs to those of one level, and leave the torques by end."""
    count, stack = 2 * MESHES[kind], bench.stack
    wheels, torques, passes = WHEELS[kind, :count], bench.by_end[0], bench.by_end[1]
    large, small = own[TORQUE] / ends[0].teeth, own[SMALL_TORQUE] / max(ends[4].teeth, 1)
    for end in range(count):
        force = _FORCES[kind, end // 2, 0] * large + _FORCES[kind, end // 2, 1] * small
        torques[end] = force * level.torque * ends[end].teeth
        rolling, mates = abs(own[ROLLING]) * bench.speed, 1 if is_planet(wheels[end]) else copies
        passes[end] = rules.tooth_passes(rolling, ends[0].teeth, ends[end].teeth, mates)
    for end in range(count):
        whole = rules.wheel_service(wheels, torques, passes, end, bench.hours)
        service = capacity.Service(max(whole.cycles * level.share, 1.0), whole.both_flanks)
        flank, root = capacity.allowed_loads(bench.making.basis, service, copies)
        plane, size = stack.planes[stack.wheels[end].plane], abs(torques[end] / ends[end].teeth)
        plane.flank = max(plane.flank, size * ends[end].flank / flank)
        plane.root = max(plane.root, size * ends[end].root / root)


@inline_kernel
def _load_planet(
    bench: Bench,
    kind: int,
    copies: int,
    ends: np.ndarray,
    own: np.ndarray,
    number: int,
    planet: int,
    exact: bool,
) -> None:
    """A planet's load at the level of this number, with its mate on each side or on the worse."""
    stack, level, record = bench.stack, bench.levels[number], bench.stack.planets[planet]
    row, spin = (
        record.first + record.ways * number,
        abs(own[ROLLING] * planet_turns(kind, ends, planet)),
    )
    force = 0j
    for way in range(1 + (kind != SIMPLE)):
        load = stack.loads[row + way * exact]
        set_speeds(bench, load, level, spin, own[CARRIER])
        load.turns *= not (way and exact)  # `_wear_worst` gives them to the worse way
        other = _push(bench, kind, copies, ends, row + way * exact, planet, way > 0)
        force = other if _sure_square(other) > _sure_square(force) else force
    load = stack.loads[row]
    if not exact:
        kept = math.sqrt(_sure_square(force)) / abs(force) if force else 1.0
        for end in range(ENDS):
            stack.pushes[row, end] = 1j * kept * abs(force) * (end == _first_end(kind, planet))
        load.couple, load.axial = 0j, 0.0
        load.carrier_speed *= math.sqrt(kept)


@inline_kernel
def planet_turns(kind: int, ends: np.ndarray, planet: int) -> float:
    """A planet's speed on its pin, over that of the sun on the carrier."""
    return ends[_first_end(kind, planet)].turns


@inline_kernel
def _first_end(kind: int, planet: int) -> int:
    end = 0
    while WHEELS[kind, end] != PLANET + planet:
        end += 1
    return end


@inline_kernel
def _sure_square(force: complex) -> float:
    """The square of the teeth's force, times the share of it that a bound may count.

    Teeth that push inwards at a cosine c relieve the orbit's load. At any greater torque and speed,
    the square of the sum is still at least 1 - c times the sum of the squares.
    """
    return abs(force) * (abs(force) + min(force.real, 0.0))


@large_kernel
def _push(
    bench: Bench, kind: int, copies: int, ends: np.ndarray, row: int, planet: int, mirrored: bool
) -> complex:
    """Set the forces of the teeth on a planet in a row of the loads, and return their sum."""
    stack, helix = bench.stack, geometry.base_helix_angle(bench.making.rack)
    load, total = stack.loads[row], 0j
    load.couple, load.axial = 0j, 0.0
    for end in range(ENDS):
        stack.pushes[row, end] = 0j
    for end in range(2 * MESHES[kind]):
        if WHEELS[kind, end] == PLANET + planet:
            own, torque = ends[end], -bench.by_end[0, end] * UNDER / copies
            contact = own.contact.conjugate() if mirrored else own.contact
            force, couple, thrust = bearings.tooth_load(
                torque, own.base_radius, own.angle, helix, contact, 0.0
            )
            stack.pushes[row, own.row] += force
            load.couple, load.axial, total = (
                load.couple + couple,
                load.axial + thrust,
                total + force,
            )
    return total


@inline_kernel
def spin_wheels(bench: Bench, stages: Stages, slot: int, own: np.ndarray, signed: bool) -> None:
    """Give the wheels their speeds in one gear, for the inertia. Bounds leave out a planet's."""
    for end in range(2 * MESHES[stages.kinds[slot]]):
        wheel, number = bench.stack.wheels[end], WHEELS[stages.kinds[slot], end]
        least = own[SUN_SPEED] if number == SUN else own[RING_SPEED] if number == RING else 0.0
        exact = own[CARRIER] + own[ROLLING] * stages.ends[slot, end].turns
        wheel.spin, wheel.carried = exact if signed else least, own[CARRIER]
