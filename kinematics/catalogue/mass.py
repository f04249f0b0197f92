"""Kernel: the mass of the wheels that carry a torque, for many designs of one drive.

It follows `kinematics.rating.rules`, for the usual material, safeties and number of cycles. No
width is rounded up, so the mass is in proportion to the torque, whatever the module.
"""

import numpy as np

from enumerate.jit import lean_entry, lean_kernel
from kinematics.compiled import pair as pairs
from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.mesh.capacity import Basis, Service
from kinematics.mesh.model import Profile, Rack
from kinematics.placement import Floats, Integers
from kinematics.rating.compiled import capacity, rules
from kinematics.rating.factors import basis_of

# A known mesh has its wheels' profiles, services and planets, and then these.
_VOLUME, _UNIT_MASSES = 11, 12
_KNOWN_MESHES = 8191  # a prime


def blank_known_meshes() -> Floats:
    """Room for the figures of recent meshes of one rack."""
    return np.zeros((_KNOWN_MESHES, _UNIT_MASSES + 2))


def mass_per_torque(
    topology: DriveTopology,
    rack: Rack,
    planets: int,
    wheels: Integers,
    profiles: Floats,
    lossless: Floats,
    loaded: Floats,
    known: Floats,
) -> Floats:
    """The mass in kg at these torques in N m. The arrays are by design, mesh and end.

    `wheels` has the `wheel_numbers`, and `profiles` holds teeth, shift and tip. `known` keeps
    meshes from call to call, as most of them come again.
    """
    teeth, by_end = profiles[..., 0], (len(profiles), 2 * len(topology.meshes))
    plain = lossless[..., 0] / teeth[..., 0]
    # The lossless directions say which flanks are loaded.
    forces = np.copysign(rules.mesh_force(plain, *np.moveaxis(loaded / teeth, 2, 0)), plain)
    pins = np.array([[topology.pin_of[link] for link in mesh[:2]] for mesh in topology.meshes])
    places = rules.wheel_place(pins, teeth < 0)
    ends = (np.reshape(one, by_end) for one in (wheels, places, forces[..., None] * teeth))
    wheels, places, torques = map(np.ascontiguousarray, ends)
    copies = np.where(pins == CENTRAL, 1, planets).ravel()
    mass, planes, passes = np.zeros(len(teeth)), np.zeros(len(pins), np.int64), np.ones(len(copies))
    profiles = profiles.reshape(*by_end, 3)
    designs = wheels, places, profiles, torques
    _add_masses(rack, basis_of(), copies, *designs, passes, planes, known, mass)
    return mass


@lean_entry
def _add_masses(
    rack: Rack,
    basis: Basis,
    copies: Integers,
    wheels: Integers,
    places: Integers,
    profiles: Floats,
    torques: Floats,
    passes: Floats,
    planes: Integers,
    known: Floats,
    mass: Floats,
) -> None:
    """A plane's wheels are as wide as its most loaded mesh needs. A long planet is in several."""
    for row in range(len(mass)):
        own, loads = wheels[row], torques[row]
        rules.find_planes(own, places[row], planes, 0)
        for plane in range(len(planes)):
            volume = unit_mass = 0.0
            counted = 0  # a bit for each wheel
            for first in range(0, len(own), 2):
                if planes[first // 2] != plane:
                    continue
                a, b = _profile(profiles, row, first), _profile(profiles, row, first + 1)
                on_a = rules.wheel_service(own, loads, passes, first, 0.0)
                on_b = rules.wheel_service(own, loads, passes, first + 1, 0.0)
                mesh = known[_look_up(known, rack, basis, copies[first + 1], a, b, on_a, on_b)]
                volume = max(volume, mesh[_VOLUME] * abs(loads[first]))
                for end in range(first, first + 2):
                    if not counted >> own[end] & 1:
                        counted |= 1 << own[end]
                        unit_mass += copies[end] * mesh[_UNIT_MASSES + end - first]
            mass[row] += unit_mass * volume


@lean_kernel
def _look_up(
    known: Floats,
    rack: Rack,
    basis: Basis,
    planets: int,
    a: Profile,
    b: Profile,
    on_a: Service,
    on_b: Service,
) -> int:
    """The row of this mesh. If another mesh holds its place, it is worked out there anew."""
    key = (
        *(float(a.teeth), a.shift, a.tip, on_a.cycles, 1.0 * on_a.both_flanks),
        *(float(b.teeth), b.shift, b.tip, on_b.cycles, 1.0 * on_b.both_flanks),
        float(planets),
    )
    place = 0
    for value in key:
        place = (place * 1021 + int(value * 1e4)) % _KNOWN_MESHES
    mesh, is_known = known[place], True
    for column in range(len(key)):
        is_known &= mesh[column] == key[column]
        mesh[column] = key[column]
    if not is_known:
        flank, root = rules.mesh_volumes(
            pairs.mesh_pair(rack, a, b, 0.0), basis, planets, on_a, on_b
        )
        mesh[_VOLUME] = max(flank, root)
        mesh[_UNIT_MASSES] = capacity.wheel_mass(rack, a, basis, 1.0)
        mesh[_UNIT_MASSES + 1] = capacity.wheel_mass(rack, b, basis, 1.0)
    return place


@lean_kernel
def _profile(profiles: Floats, row: int, end: int) -> Profile:
    return Profile(int(profiles[row, end, 0]), profiles[row, end, 1], profiles[row, end, 2])
