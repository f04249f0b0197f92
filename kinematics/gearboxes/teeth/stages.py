"""Kernel: what the sizing needs to know of a fitted set or Ravigneaux, whatever its loads.

Such a stage has up to four meshes, and so eight ends, as in `rating.rules`. Lengths are in modules.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry
from enumerate.kernels.references import by_reference
from kinematics.compiled import geometry, pair as pairs
from kinematics.mesh.capacity import Basis
from kinematics.mesh.model import Profile, Rack
from kinematics.rating.compiled import capacity, rules, strength
from kinematics.rating.compiled_bearings import allowances, bearings
from kinematics.rating.stack_tables import NONE, PLANE, WHEEL

# The kinds of stage. One that has no sound teeth is UNSOUND.
UNMEASURED, UNSOUND, SIMPLE, DOUBLE, RAVIGNEAUX = range(-2, 3)
# Its wheels. The planet on the sun is a Ravigneaux's long one, and the other its short one.
SUN, RING, PLANET, OTHER_PLANET, SMALL_SUN = range(5)
ENDS = 8
# By kind: the number of meshes, the wheel at each end, and the plane of each mesh.
MESHES = np.array([2, 3, 4])
WHEELS = np.array([[0, 2, 1, 2, 0, 0, 0, 0], [0, 2, 2, 3, 1, 3, 0, 0], [0, 2, 1, 2, 4, 3, 3, 2]])
_PLANES = np.array([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 1]])
_UNUSED = 2  # the plane of the ends that a kind lacks
UNDER = 1 - 1e-9  # keeps a need under the sizing's, whose arithmetic differs in the last digits

# `row` is the first end of the same wheel in the same plane. `turns` is its speed on the carrier
# over the sun's. `flank` and `root` are its volumes at unit strength, for each N m over its teeth.
# `contact` points from a planet's pin to its mate.
END = np.dtype(
    (
        np.record,
        [("teeth", np.int64), ("row", np.int64), ("contact", complex)]
        + [(name, float) for name in ("turns", "flank", "root", "angle", "base_radius")],
    )
)


@by_reference
class Stages(NamedTuple):
    """Measured stages, a slot each. Threads may share them, as a slot's kind is written last."""

    kinds: np.ndarray
    copies: np.ndarray  # of each planet
    planes: (
        np.ndarray
    )  # [slot, plane] as in a `Stack`, with the pitch speed for each rpm of the sun
    wheels: np.ndarray  # [slot, end] as in a `Stack`
    ends: np.ndarray  # [slot, end]


@by_reference
class Making(NamedTuple):
    """What all the wheels have in common."""

    rack: Rack
    basis: Basis
    allowances: tuple[float, float]


def blank_stages(slots: int) -> Stages:
    """Room for so many. It takes memory only as it is filled."""
    tables = (np.zeros((slots, n), kind) for n, kind in ((3, PLANE), (ENDS, WHEEL), (ENDS, END)))
    return Stages(np.full(slots, UNMEASURED), np.zeros(slots, np.int64), *tables)


@lean_entry
def measure(
    making: Making, kind: int, profiles: np.ndarray, copies: int, stages: Stages, slot: int
) -> None:
    """Fill a slot with the stage whose `profiles` are [wheel, teeth or shift or tip]."""
    planes, wheels, ends = stages.planes[slot], stages.wheels[slot], stages.ends[slot]
    for number, plane in enumerate(planes):
        plane.stage = 0 if number <= _PLANES[kind, -1] else NONE
        plane.module, plane.pinion, plane.outside, plane.least_module = 1.0, np.inf, 0.0, 0.0
    for wheel in wheels:
        wheel.plane, wheel.planet, wheel.copies, wheel.orbit = _UNUSED, NONE, 0.0, 0.0
    for mesh in range(MESHES[kind]):
        _add_mesh(making, kind, profiles, copies, stages, slot, mesh)
    outside = 0.0
    for end in range(2 * MESHES[kind]):
        _add_wheel(making, kind, profiles, copies, stages, slot, end)
        profile = _profile(profiles, WHEELS[kind, end])
        own = rules.outside_diameter(making.rack, profile, making.basis.ring_rim)
        outside = max(outside, 2 * wheels[end].orbit + own)
    for plane in planes:
        plane.outside = outside
        plane.pitch_speed = math.pi * geometry.reference_diameter(making.rack, ends[0].teeth) / 60e3
    stages.copies[slot] = copies
    stages.kinds[slot] = kind


@inline_kernel
def _profile(profiles: np.ndarray, wheel: int) -> Profile:
    return Profile(int(profiles[wheel, 0]), profiles[wheel, 1], profiles[wheel, 2])


@inline_kernel
def is_planet(wheel: int) -> bool:
    return PLANET <= wheel <= OTHER_PLANET


@inline_kernel
def _distance(rack: Rack, profiles: np.ndarray, one: int, other: int) -> float:
    a, b = _profile(profiles, one), _profile(profiles, other)
    return abs(geometry.working_distance(rack, a.teeth + b.teeth, a.shift + b.shift))


@inline_kernel
def _orbit(rack: Rack, kind: int, profiles: np.ndarray, wheel: int) -> float:
    """The radius of a planet's pin, or 0."""
    if not is_planet(wheel):
        return 0.0
    central = SUN if wheel == PLANET else RING if kind == DOUBLE else SMALL_SUN
    return _distance(rack, profiles, central, wheel)


@inline_kernel
def _add_mesh(
    making: Making,
    kind: int,
    profiles: np.ndarray,
    copies: int,
    stages: Stages,
    slot: int,
    mesh: int,
) -> None:
    rack, plane = making.rack, stages.planes[slot, _PLANES[kind, mesh]]
    a, b = (
        _profile(profiles, WHEELS[kind, 2 * mesh]),
        _profile(profiles, WHEELS[kind, 2 * mesh + 1]),
    )
    pair = pairs.mesh_pair(rack, a, b, 0.0)
    least = allowances.contact_module(pair, making.allowances[0], making.allowances[1])
    plane.least_module = max(plane.least_module, least * UNDER)
    force = strength.tangential_force(rack, a.teeth, 1.0, abs(a.teeth) / copies) * UNDER
    for end in range(2 * mesh, 2 * mesh + 2):
        own = stages.ends[slot, end]
        flank, root = rules.wheel_volumes(pair, rules.full_overlap(rack), making.basis, (1.0, 1.0))
        own.teeth, own.angle = pair.a.teeth, pair.working_angle
        own.flank, own.root = flank * force, root * force
        plane.pinion = min(plane.pinion, geometry.reference_diameter(rack, abs(own.teeth)))
        pair = pairs.turned(pair)


@inline_kernel
def _add_wheel(
    making: Making,
    kind: int,
    profiles: np.ndarray,
    copies: int,
    stages: Stages,
    slot: int,
    end: int,
) -> None:
    """A wheel has no copies at an end if an earlier one has it in that plane."""
    rack, wheel, own = making.rack, stages.wheels[slot, end], stages.ends[slot, end]
    number, mate = WHEELS[kind, end], WHEELS[kind, end ^ 1]
    profile, wheel.plane = _profile(profiles, number), _PLANES[kind, end // 2]
    own.row = 0
    while WHEELS[kind, own.row] != number or _PLANES[kind, own.row // 2] != wheel.plane:
        own.row += 1
    if own.row == end:
        wheel.copies = copies if is_planet(number) else 1
        wheel.planet = number - PLANET if is_planet(number) else NONE
    wheel.order, wheel.density = end, making.basis.density
    wheel.inner, wheel.outer = capacity.annulus(rack, profile, 0.0, making.basis.ring_rim)
    wheel.room, wheel.orbit = (
        rules.largest_bore(rack, profile),
        _orbit(rack, kind, profiles, number),
    )
    # Each mesh between the sun and a wheel turns it round.
    backwards = number in (PLANET, SMALL_SUN) or (number == RING and kind == DOUBLE)
    own.turns = (-1 if backwards else 1) * profiles[SUN, 0] / own.teeth
    own.base_radius = geometry.base_diameter(rack, own.teeth) / 2
    own.contact = complex(1.0 if mate == RING else -1.0)
    if is_planet(number) and is_planet(mate):
        reach, apart = _orbit(rack, kind, profiles, mate), _distance(rack, profiles, number, mate)
        own.contact = cmath.rect(1.0, bearings.angle_to_mate(wheel.orbit, reach, apart))
