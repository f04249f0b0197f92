"""Kernel: fill the sizing's tables from a row of tooth counts, as `stack_of` does from a gearbox.

Before the teeth are fitted the figures rest on `mass_bound`, and none is above the true one. Lists
by end are as in `rules`, and the stack has a wheel for each end.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, large_kernel
from kinematics.compiled import geometry, pair as pairs
from kinematics.drive.topology import CENTRAL
from kinematics.mesh.model import Profile
from kinematics.placement import Floats, Integers
from kinematics.rating.compiled import capacity, rules, strength
from kinematics.rating.compiled_bearings import allowances, bearings, heat
from kinematics.rating.factors import USUAL_CYCLES
from kinematics.rating.mass_bound import (
    STEEPEST,
    least_outside,
    least_span,
    least_volume,
    least_wheel_mass,
)
from kinematics.rating.stack_tables import NONE, Stack
from kinematics.reducers.duty_tables import Arrangement, DutyTables
from kinematics.reducers.fits import DISTANCE, SHIFT, TIP
from kinematics.reducers.paired_loads import least_force, most_opposed

_UNDER = 1 - 1e-10  # keeps a need under the sizing's, whose arithmetic differs in the last digits


class Row(NamedTuple):
    """The design in hand. Its first arrays are those of `LoadedDesigns`, and the rest by end."""

    teeth: Integers
    modules: Floats
    forces: Floats
    turns: Floats
    orbits: Floats
    losses: Floats
    cut: Floats
    wheels: Integers  # the first end that is the same wheel
    places: Integers
    plane_of: Integers  # by mesh
    torques: Floats
    passes: Floats
    pin_circles: Floats  # in the mesh's modules; 0 for a central wheel and for an idler
    angles: Floats  # by mesh: the working pressure angle


@inline_kernel
def fill_wheels(
    tables: DutyTables, arrangement: Arrangement, row: Row, planets: int, fitted: bool, stack: Stack
) -> tuple[bool, bool]:
    """All but the planets' loads. Whether the planes are known, and whether the pins are placed."""
    _load_ends(arrangement, row, planets)
    placed = _place_pins(tables, arrangement.links, row, fitted)
    known = _start_planes(row, arrangement.stages, stack.planes)
    for mesh in range(len(row.modules)):
        _add_load(tables, row, fitted, planets, mesh, stack)
        for end in range(2 * mesh, 2 * mesh + 2):
            _add_wheel(tables, arrangement, row, fitted, known, planets, end, stack)
    if tables.terms.most_rise:
        _add_heat(tables, arrangement.links, row, known, planets, stack.sites)
    return known, placed


@inline_kernel
def _load_ends(arrangement: Arrangement, row: Row, planets: int) -> None:
    """A planet has one wheel for all meshes in which its teeth and module are the same."""
    links, teeth, modules = arrangement.links, row.teeth, row.modules
    for end in range(len(links)):
        mesh, first = end // 2, end
        for other in range(0 if links[end] == CENTRAL else end):
            alike = teeth[other] == teeth[end] and modules[other // 2] == modules[mesh]
            first = row.wheels[other] if alike and links[other] == links[end] else first
        row.wheels[end] = first
        row.places[end] = rules.wheel_place(arrangement.pins[end], teeth[end] < 0)
        row.torques[end] = row.forces[mesh] * teeth[end]
        mates = planets if links[end] == CENTRAL else 1
        row.passes[end] = rules.tooth_passes(
            abs(row.turns[mesh]), teeth[2 * mesh], teeth[end], mates
        )


@inline_kernel
def spin_of(row: Row, end: int) -> float:
    """A wheel's speed as its carrier sees it."""
    turns = row.turns[end // 2]
    return -turns * row.teeth[end - 1] / row.teeth[end] if end % 2 else turns


@inline_kernel
def _place_pins(tables: DutyTables, links: Integers, row: Row, fitted: bool) -> bool:
    """Give each planet the least circle that its meshes ask for. True if all are the real ones."""
    placed = fitted
    for end in range(len(links)):
        least = np.inf
        for first in range(0, len(links), 2):
            if links[first] == CENTRAL and links[first + 1] == links[end]:
                closest = least_span(tables.bounds, row.teeth[first], row.teeth[first + 1])
                circle = 2 * row.cut[first, DISTANCE] if fitted else closest
                least = min(least, circle * row.modules[first // 2])
        row.pin_circles[end] = least / row.modules[end // 2] if least < np.inf else 0.0
        placed &= least < np.inf or links[end] == CENTRAL
    return placed


@inline_kernel
def _start_planes(row: Row, stages: Integers, planes: np.ndarray) -> bool:
    """Whether the sizing's planes and modules are known. If not, each mesh is taken on its own.

    They are not known where a planet is long, or a stage has several modules.
    """
    known = rules.find_planes(row.wheels, row.places, row.plane_of, 0)
    for mesh in range(len(stages)):
        for other in range(mesh):
            known &= stages[other] != stages[mesh] or row.modules[other] == row.modules[mesh]
    for mesh in range(len(stages)):
        row.plane_of[mesh] = row.plane_of[mesh] if known else mesh
        plane = planes[mesh]
        plane.stage = stages[mesh] if row.plane_of[mesh] == mesh else NONE
        plane.module, plane.pinion = row.modules[mesh], np.inf
        plane.flank = plane.root = plane.outside = plane.least_module = plane.pitch_speed = 0.0
    return known


@inline_kernel
def _profile(row: Row, end: int) -> Profile:
    return Profile(row.teeth[end], row.cut[end, SHIFT], row.cut[end, TIP])


@inline_kernel
def _add_load(
    tables: DutyTables, row: Row, fitted: bool, planets: int, mesh: int, stack: Stack
) -> None:
    """Give the mesh's wheels their sites, and raise its plane's needs to theirs."""
    rack, basis, first = tables.bounds.rack, tables.bounds.basis, 2 * mesh
    plane, levels, teeth = stack.planes[row.plane_of[mesh]], tables.tooth_levels, row.teeth
    on_a = rules.wheel_service(row.wheels, row.torques, row.passes, first, tables.hours)
    on_b = rules.wheel_service(row.wheels, row.torques, row.passes, first + 1, tables.hours)
    torque, row.angles[mesh] = abs(row.torques[first]) * _UNDER, STEEPEST
    plane.pitch_speed = max(plane.pitch_speed, _pitch_speed(tables, row, mesh))
    unit_a = unit_b = (0.0, 0.0)
    if fitted:
        pair = pairs.mesh_pair(rack, _profile(row, first), _profile(row, first + 1), 0.0)
        overlap, row.angles[mesh] = rules.full_overlap(rack), pair.working_angle
        unit_a = rules.wheel_volumes(pair, overlap, basis, (1.0, 1.0))
        unit_b = rules.wheel_volumes(pairs.turned(pair), overlap, basis, (1.0, 1.0))
        least = allowances.contact_module(pair, tables.allowances[0], tables.allowances[1])
        plane.least_module = max(plane.least_module, least * _UNDER)
    force = strength.tangential_force(rack, teeth[first], 1.0, torque / planets)
    for level in range(len(levels)):
        a = capacity.Service(max(on_a.cycles * levels[level, 1], 1.0), on_a.both_flanks)
        b = capacity.Service(max(on_b.cycles * levels[level, 1], 1.0), on_b.both_flanks)
        if not fitted:
            volume = least_volume(tables.bounds, teeth[first], teeth[first + 1], planets, a, b)
            plane.flank = max(plane.flank, volume * torque * levels[level, 0])
        for side in range(2):
            service, unit = (b, unit_b) if side else (a, unit_a)
            site = stack.sites[(first + side) * len(levels) + level]
            site.plane, site.cycles, site.flank, site.root = (
                row.plane_of[mesh],
                service.cycles,
                0,
                0,
            )
            if fitted:
                flank, root = capacity.allowed_loads(basis, service, planets)
                site.flank = unit[0] / flank * force * levels[level, 0]
                site.root = unit[1] / root * force * levels[level, 0]
                plane.flank, plane.root = max(plane.flank, site.flank), max(plane.root, site.root)


@inline_kernel
def _pitch_speed(tables: DutyTables, row: Row, mesh: int) -> float:
    """In m/s for each mm of module."""
    diameter = geometry.reference_diameter(tables.bounds.rack, abs(row.teeth[2 * mesh]))
    return abs(row.turns[mesh]) * math.pi * diameter / 60e3 * _UNDER


@inline_kernel
def _add_wheel(
    tables: DutyTables,
    arrangement: Arrangement,
    row: Row,
    fitted: bool,
    known: bool,
    planets: int,
    end: int,
    stack: Stack,
) -> None:
    """Add a wheel's room to its plane. It has no copies if an earlier mesh has it."""
    bounds, mesh, teeth, link = tables.bounds, end // 2, row.teeth[end], arrangement.links[end]
    rack, basis, on_planet, is_first = (
        bounds.rack,
        bounds.basis,
        link != CENTRAL,
        row.wheels[end] == end,
    )
    wheel, plane = stack.wheels[end], stack.planes[row.plane_of[mesh]]
    wheel.plane, wheel.density = row.plane_of[mesh], basis.density
    wheel.planet = link if on_planet and (is_first or not known) else NONE
    wheel.order = (arrangement.roles[mesh] + 4 * (row.teeth[2 * mesh] < 0)) * len(row.teeth) + end
    wheel.copies = (planets if on_planet else 1) * is_first
    wheel.orbit, wheel.carried = row.pin_circles[end] / 2, row.orbits[mesh] / tables.speed
    wheel.spin = wheel.carried + spin_of(row, end) / tables.speed
    bore = wheel.bore = rules.wheel_bore(teeth < 0, on_planet, tables.planet_bore, tables.sun_bore)
    if fitted:
        wheel.inner, wheel.outer = capacity.annulus(rack, _profile(row, end), 0.0, basis.ring_rim)
        wheel.room = rules.largest_bore(rack, _profile(row, end))
        outside = rules.outside_diameter(rack, _profile(row, end), basis.ring_rim)
    else:
        outside = least_outside(bounds, teeth, row.teeth[end ^ 1])
        wheel.inner, wheel.outer = outside - 2 * basis.ring_rim, outside
        wheel.room, wheel.bore = tables.bores[abs(teeth)], 0.0
        if teeth > 0:  # with a bore, the least area is that with the largest
            area = least_wheel_mass(bounds, teeth, bore > 0) / (1e-9 * basis.density)
            wheel.inner, wheel.outer = 0.0, math.sqrt(4 / math.pi * area)
    if bore:
        plane.least_module = max(plane.least_module, rules.bore_module(bore, wheel.room) * _UNDER)
    plane.pinion = min(plane.pinion, geometry.reference_diameter(rack, abs(teeth)))
    plane.outside = max(plane.outside, row.pin_circles[end] + outside)


@large_kernel
def _add_heat(
    tables: DutyTables, links: Integers, row: Row, known: bool, planets: int, sites: np.ndarray
) -> None:
    """A wheel is warmed by all its meshes. If their planes are not known, only its own counts."""
    levels = len(tables.tooth_levels)
    for end in range(len(links)):
        root = flank = 0.0
        for other in range(len(links)):
            if other == end or (known and row.wheels[other] == row.wheels[end]):
                mesh, (torque, speed) = other // 2, tables.mean
                power = abs(row.torques[2 * mesh] * row.turns[mesh]) * torque * speed * math.pi / 30
                loss = row.losses[mesh] * power * _UNDER / (1 if links[end] == CENTRAL else planets)
                pitch_speed = _pitch_speed(tables, row, mesh) * speed
                rises = heat.tooth_rises(loss, 1.0, row.teeth[end], pitch_speed, 1.0, False)
                root, flank = root + rises[0], flank + rises[1]
        for site in sites[end * levels : (end + 1) * levels]:
            site.root_rise, site.flank_rise = root, flank


@large_kernel
def fill_planets(
    tables: DutyTables,
    arrangement: Arrangement,
    row: Row,
    planets: int,
    true: bool,
    fitted: bool,
    stack: Stack,
) -> None:
    """The loads of each planet. Unless they are `true`, those that might cancel are left out."""
    links, levels, rack = arrangement.links, tables.pin_levels, tables.bounds.rack
    first, timed = 0, tables.hours > 0
    for number, planet in enumerate(stack.planets):
        own, meshes, paired, stepped = _ends_of(links, row, number)
        planet.stage, planet.copies = arrangement.stages[own // 2], planets
        planet.factor = tables.application * capacity.mesh_load_factor(tables.bounds.basis, planets)
        is_loaded = true or (meshes > 1 and not paired)
        # With a bore, the bound on a planet's mass is too low to limit its centrifugal force.
        in_pair = paired and meshes == 2 and not (true or tables.planet_bore)
        unaimed = _least_in_pair(tables, links, row, number, stepped) / planets if in_pair else 0.0
        every_way = true and not tables.terms.summed
        sides, hands = 1 + (every_way and paired), 1 + (every_way and rack.helix_angle != 0)
        planet.first, spin = first, abs(spin_of(row, own))
        for way in range(sides * hands):
            for level in range(len(levels)):
                load, speed, hours = stack.loads[first], levels[level, 1], levels[level, 2]
                load.speed = timed * spin * speed
                load.carrier_speed = timed * abs(row.orbits[own // 2]) * speed
                untimed = USUAL_CYCLES * (hours > 0 and spin > 1e-12)
                load.turns = 60 * load.speed * hours if timed else untimed
                load.weight = levels[level, 3] * spin / tables.speed / (sides * hands)
                load.couple, load.axial, load.unaimed = 0j, 0.0, unaimed * levels[level, 0]
                for end in range(len(links)):
                    stack.pushes[first, end] = 0j
                signs = 1 - 2 * (way % sides), 1 - 2 * (way // sides)
                for end in range(len(links) * (is_loaded or (in_pair and stepped))):
                    if links[end] == number and (true or links[end ^ 1] == CENTRAL):
                        torque = -row.torques[end] * levels[level, 0] * _UNDER / planets
                        force, couple, thrust = _tooth_load(tables, links, row, end, torque, signs)
                        wheel = end if stack.wheels[end].planet == number else row.wheels[end]
                        stack.pushes[first, wheel] += force
                        load.couple += couple * (fitted and is_loaded)
                        load.axial += thrust
                first += 1
        planet.last = first


@inline_kernel
def _ends_of(links: Integers, row: Row, planet: int) -> tuple[int, int, bool, bool]:
    """An end of a planet; their number; whether it meshes with a planet; whether it is stepped."""
    own, meshes, paired, stepped = 0, 0, False, False
    for end in range(len(links)):
        if links[end] == planet:
            stepped |= meshes > 0 and row.wheels[end] != row.wheels[own]
            own, meshes, paired = end, meshes + 1, paired or links[end ^ 1] != CENTRAL
    return own, meshes, paired, stepped


@inline_kernel
def _least_in_pair(
    tables: DutyTables, links: Integers, row: Row, planet: int, stepped: bool
) -> float:
    """The force on all copies of a planet that meshes with another, and with one more wheel."""
    one = other = NONE
    for end in range(len(links)):
        if links[end] == planet:
            one, other = (one, end) if links[end ^ 1] != CENTRAL and other == NONE else (end, other)
    circle, mates, opposed = row.pin_circles[other], row.pin_circles[other ^ 1], 1.0
    if circle and mates:  # else one is an idler
        apart = least_span(tables.bounds, row.teeth[other], row.teeth[other ^ 1])
        opposed = most_opposed(circle, mates, apart, row.teeth[one ^ 1] < 0)
    first = abs(row.torques[one] / _base_radius(tables, row, one))
    second = abs(row.torques[other] / _base_radius(tables, row, other))
    return 1000 * least_force(first, second, opposed, stepped) * _UNDER


@inline_kernel
def _base_radius(tables: DutyTables, row: Row, end: int) -> float:
    return row.modules[end // 2] * tables.bounds.base * row.teeth[end] / 2


@inline_kernel
def _tooth_load(
    tables: DutyTables, links: Integers, row: Row, end: int, torque: float, signs: tuple[int, int]
) -> tuple[complex, complex, float]:
    """That of one mesh on a planet. The signs are those of the mate's side and of the helix."""
    rack, mesh, mate = tables.bounds.rack, end // 2, end ^ 1
    contact = complex(1.0 if row.teeth[mate] < 0 else -1.0)
    if links[mate] != CENTRAL:
        distance = 2 * row.cut[end, DISTANCE]
        angle = bearings.angle_to_mate(row.pin_circles[end], row.pin_circles[mate], distance)
        contact = cmath.rect(1.0, signs[0] * angle)
    radius = _base_radius(tables, row, end)
    helix = signs[1] * geometry.base_helix_angle(rack)
    return bearings.tooth_load(torque, radius, row.angles[mesh], helix, contact, 0.0)
