"""The rules of a sizing: which wheels share a plane, what they carry, and how wide they are.

`rate`, `size_gearbox`, the searches' bounds and the atlas's masses all call these. Kernels import
them from `kinematics.rating.compiled`, so they take only numbers, and lists or arrays of numbers.
A list "by end" has wheel a of mesh n at 2n, and wheel b at 2n + 1. In `wheels`, which is such a
list, the ends of one wheel have one number. A volume is b m^2 in mm^3, as in `capacity`.
"""

import math
from typing import Any

from kinematics.mesh.capacity import (
    FULL_RIM,
    Basis,
    Service,
    allowed_loads,
    annulus,
    rim_factor,
    unit_stresses,
)
from kinematics.mesh.endurance import Endurance, size_factor
from kinematics.mesh.geometry import root_circle, tip_circle
from kinematics.mesh.model import Profile, Rack
from kinematics.mesh.pair import Pair, turned
from kinematics.mesh.strength import tangential_force
from kinematics.rating.factors import USUAL_CYCLES

# Forces are those without losses, as is usual, unless the losses raise them by more than this.
NOTABLE_LOSS = 1.05
# The widest face, as (modules, diameters of the smallest wheel). A wider face bears unevenly.
WIDEST = (25.0, 1.3)
NARROWEST = (4.0, 2.0)  # modules, and mm
PLANE_GAP = 1.0  # between the faces of neighbouring planes, in modules
SIDE_ROOM = 2.5  # on each side of a stage, for a carrier's cheek or a wall, in modules
MARGIN = 1 + 1e-6  # covers the digits that a train file rounds away


# Planes


def wheel_place(axis: Any, internal: Any) -> Any:
    """A number that wheels share if they cannot lie in one plane, as two suns. Or arrays."""
    return 2 * axis + internal


def planes_collide(wheels: Any, places: Any, planes: Any, one: int, two: int) -> bool:
    """Whether two planes hold different wheels of one `wheel_place`. `planes` is by mesh."""
    for first in range(len(wheels)):
        if planes[first // 2] == one:
            for second in range(len(wheels)):
                alike = planes[second // 2] == two and places[first] == places[second]
                if alike and wheels[first] != wheels[second]:
                    return True
    return False


def find_planes(wheels: Any, places: Any, planes: Any, long_wheels: int) -> bool:
    """Put meshes that share a wheel in one plane, and give it the number of one of its meshes.

    The wheels numbered below `long_wheels` may run through several planes. If another one has to,
    because its mates would collide, then the earlier meshes stay together and the result is False.
    """
    all_joined = True
    for mesh in range(len(planes)):
        planes[mesh] = mesh
    for mesh in range(len(planes)):
        for other in range(mesh):
            one, two, shared = planes[other], planes[mesh], False
            for end in range(2 * mesh, 2 * mesh + 2):
                is_common = wheels[end] == wheels[2 * other] or wheels[end] == wheels[2 * other + 1]
                shared |= is_common and wheels[end] >= long_wheels
            if shared and one != two:
                joins = not planes_collide(wheels, places, planes, one, two)
                all_joined &= joins
                for member in range(mesh + 1):
                    if joins and planes[member] == two:
                        planes[member] = one
    return all_joined


def span(faces: float, planes: int, module: float) -> float:
    """The length of planes side by side, whose widths add up to `faces`. In mm."""
    return faces + PLANE_GAP * module * (planes - 1)


def stage_length(faces: float, planes: int, module: float) -> float:
    """The same with the room on both sides."""
    return span(faces, planes, module) + 2 * SIDE_ROOM * module


def outside_diameter(rack: Rack, wheel: Profile, ring_rim: float) -> float:
    """Over a wheel's tips, or over a ring's rim. In modules."""
    return annulus(rack, wheel, 0.0, ring_rim)[1] if wheel.teeth < 0 else tip_circle(rack, wheel)


# Loads


def mesh_force(lossless: Any, on_a: Any, on_b: Any) -> Any:
    """The force without losses, or the larger on the wheels if losses raise it notably. Or arrays.

    >>> mesh_force(100.0, 104.0, 102.0), mesh_force(100.0, 108.0, 110.0)
    (100.0, 110.0)
    """
    most = on_a * (abs(on_a) >= abs(on_b)) + on_b * (abs(on_a) < abs(on_b))
    notable = NOTABLE_LOSS * abs(lossless)
    return most * (abs(most) > notable) + lossless * (abs(most) <= notable)


def rated_force(at_output: Any, at_input: Any, on_a: Any, on_b: Any) -> Any:
    """The size of the force that a mesh is rated for, whichever torque was given. Or arrays.

    The first two forces are those without losses, at the power that leaves and that enters. The
    standard takes the second, which is kept unless the losses lower the force notably. The result
    is never under `mesh_force` at the output, by which the searches bound a size.

    >>> rated_force(100.0, 102.0, 101.0, 100.0), rated_force(100.0, 200.0, 101.0, 100.0)
    (102.0, 100.0)
    """
    least = abs(mesh_force(at_output, on_a, on_b))
    near = (NOTABLE_LOSS * abs(on_a) >= abs(at_input)) | (NOTABLE_LOSS * abs(on_b) >= abs(at_input))
    raised = near & (abs(at_input) > least)
    return abs(at_input) * raised + least * (1 - raised)


def tooth_passes(turns: float, teeth_a: int, teeth: int, mates: float) -> float:
    """How often a tooth of either wheel passes one of its mates, while wheel a makes `turns`."""
    return turns * abs(teeth_a) / abs(teeth) * mates


def wheel_service(wheels: Any, torques: Any, passes: Any, end: int, hours: float) -> Service:
    """What the wheel at this end goes through. Torques and `tooth_passes` a minute are by end.

    Each mate that a tooth passes loads it once, on the flank that the torque's sign names. With 0
    `hours` the speeds mean nothing, and a wheel that rolls at all has the usual cycles.
    """
    per_minute, both_flanks = 0.0, False
    for other in range(len(wheels)):
        if wheels[other] == wheels[end] and torques[other] != 0:
            if (torques[other] > 0) == (torques[end] > 0):
                per_minute += passes[other]
            elif torques[end] != 0:
                both_flanks = True
    cycles = 60 * hours * per_minute if hours else USUAL_CYCLES * (per_minute > 0)
    return Service(cycles, both_flanks)


# Widths


def full_overlap(rack: Rack) -> float:
    """The overlap ratio beyond which a wider face eases the stresses no further."""
    return 1.0 if rack.helix_angle else 0.0


def wheel_volumes(
    pair: Pair, overlap: float, basis: Basis, allowed: tuple[float, float]
) -> tuple[float, float]:
    """The volumes that wheel a's flanks and roots need for a unit force. See `allowed_loads`.

    An external wheel is taken to have a full rim.
    """
    contact, bending = unit_stresses(pair, overlap, basis)
    if pair.a.teeth < 0:
        bending *= rim_factor(pair.rack, pair.a, basis.ring_rim)
    return contact / allowed[0], bending / allowed[1]


def mesh_volumes(
    pair: Pair, basis: Basis, planets: int, a: Service, b: Service
) -> tuple[float, float]:
    """The same for both wheels, for each N m on wheel a over all the `planets`, at full overlap."""
    overlap = full_overlap(pair.rack)
    flank_a, root_a = wheel_volumes(pair, overlap, basis, allowed_loads(basis, a, planets))
    flank_b, root_b = wheel_volumes(turned(pair), overlap, basis, allowed_loads(basis, b, planets))
    force = tangential_force(pair.rack, pair.a.teeth, 1.0, 1 / planets)
    return max(flank_a, flank_b) * force, max(root_a, root_b) * force


def needed_volume(flank: float, root: float, endurance: Endurance, module: float) -> float:
    """The volume that serves both flanks and roots at this module."""
    return max(flank, root / size_factor(endurance, module)) * MARGIN


def narrowest_face(module: float) -> float:
    """No face is narrower, in mm."""
    return max(NARROWEST[0] * module, NARROWEST[1])


def steps_per_mm(width: float) -> int:
    """Of faces about this wide. In coarser steps, slightly stronger teeth could save much mass."""
    return 10 if width < 20 else 2 if width < 40 else 1


def least_face(width: float, module: float) -> float:
    """The narrowest face that is at least so wide, in mm.

    >>> least_face(12.21, 1.0), least_face(22.1, 2.0), least_face(3.0, 1.0)
    (12.3, 22.5, 4.0)
    """
    least = min(max(width, narrowest_face(module)), 1e9)
    return math.ceil(least * steps_per_mm(least) - 1e-8) / steps_per_mm(least)


def face_within(width: float) -> float:
    """The widest face that is no wider, in mm."""
    return math.floor(width * steps_per_mm(width) + 1e-8) / steps_per_mm(width)


def widest_face(rule: tuple[float, float], pinion: float, module: float) -> float:
    """What a rule such as `WIDEST` allows a plane with this smallest wheel, both in modules."""
    return max(min(rule[0], rule[1] * pinion), NARROWEST[1] / module)


def load_module(volume: float, pinion: float) -> float:
    """The least module at which the widest face has this volume."""
    return (volume / widest_face(WIDEST, pinion, math.inf)) ** (1 / 3)


# Bores


def wheel_bore(internal: bool, on_planet: bool, planet_bore: float, sun_bore: float) -> float:
    """The bore that a wheel on a planet or on the main axis is given, in mm."""
    return 0.0 if internal else planet_bore if on_planet else sun_bore


def rimmed_bore(root: Any, tip: Any) -> Any:
    """The largest bore that leaves a full rim, from the root and tip diameters. Or arrays."""
    return root - FULL_RIM * (tip - root)


def largest_bore(rack: Rack, wheel: Profile) -> float:
    """The same for an external wheel, in modules."""
    return rimmed_bore(root_circle(rack, wheel), tip_circle(rack, wheel))


def bore_module(bore: float, largest: float) -> float:
    """The least module at which a wheel with this `largest_bore` takes a bore in mm."""
    return bore * MARGIN / largest if largest > 0 else math.inf
