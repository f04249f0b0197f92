"""Lower bounds on the mass for a torque, from tooth counts alone, over all sound teeth.

A search may skip any design whose bound is above the mass to beat: `size_gearbox` never gives less.
For each class of wheels that mesh, take the largest `least_volume` times torque among its meshes,
and multiply it by the sum of `least_wheel_mass` over its wheels and their copies. Of a long planet,
which runs through several planes, take each mesh with its own wheels instead. Use the torques
without losses.

Three things are bounded, each by a scan of every shift, with a little slack for the scan's step:

- The contact stress of an external pair. Root clearance and pointed tips limit the contact ratio at
  each working pressure angle, whatever the split of the shifts, so only the sum of teeth matters.
- The root stress of an external wheel. Contact starts above the fillet, so the load is at least a
  pitch further up the flank.
- The area of a wheel's face, as it is free of undercut, and its flanks are long enough.
"""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enumerate.jit import also_in_kernels, lean_entry, lean_kernel
from kinematics.mesh.capacity import Basis, Service, allowed_loads
from kinematics.mesh.endurance import is_plastic
from kinematics.mesh.geometry import (
    DISTANCE_TOLERANCE,
    base_diameter,
    form_roll,
    inverse_involute,
    involute,
    least_shift,
    reference_diameter,
    root_circle,
    root_diameter,
    shift_sum_for,
    tip_thickness,
)
from kinematics.mesh.model import ADDENDUM, Profile, Rack, SoundLimits
from kinematics.mesh.strength import (
    MOST_CONTACT_RATIO,
    contact_ratio_factor,
    helix_factor,
    load_roll,
    root_factors,
    tangential_force,
    tip_load_share,
    zone_factor,
)
from kinematics.rating.compiled import rules

STEEPEST = math.pi / 4  # a working pressure angle that no sound planet's mesh is taken to pass
_SLACK = 0.98
_ANGLE_STEP = 0.002
_SHIFT_STEP = 0.05
_inlined = partial(also_in_kernels, forceinline=True)


class MassBounds(NamedTuple):
    """Tables for one rack, material and set of limits. Make them with `mass_bounds`."""

    rack: Rack
    basis: Basis
    base: float  # the base diameter for each tooth
    path: float  # twice the shortest path of contact
    closing: float  # for each tooth of a pair, the sum of shifts at which its base circles touch
    shift: NDArray[np.float64]  # by teeth: none under this, with or without an undercut
    contact: NDArray[np.float64]  # squared unit stress over curvature, by an external pair's teeth
    root: NDArray[np.float64]  # the unit root stress, by an external wheel's teeth
    solid: NDArray[np.float64]  # the area of an external wheel's face, by its teeth
    hollow: NDArray[np.float64]  # the same with the largest bore that leaves a full rim


@lru_cache(maxsize=16)
def mass_bounds(rack: Rack, basis: Basis, limits: SoundLimits, most_teeth: int) -> MassBounds:
    """The tables for external wheels of up to `most_teeth`. A kernel does not check that limit."""
    tables = (np.zeros(size + 1) for size in (2 * most_teeth, most_teeth, most_teeth, most_teeth))
    base = base_diameter(rack, 1)
    lengths = base, math.tau * limits.contact_ratio * base, shift_sum_for(rack, 1, base / 2)
    shifts = np.minimum(least_shift(rack, np.arange(most_teeth + 1)), 0.0)  # type: ignore[arg-type]
    bounds = MassBounds(Rack(*map(float, rack)), basis, *lengths, shifts, *tables)
    _fill(bounds, SoundLimits(*map(float, limits)))
    return bounds


@_inlined
def least_volume(
    bounds: MassBounds, teeth_a: int, teeth_b: int, planets: int, a: Service, b: Service
) -> float:
    """No sound shifts give a smaller `mesh_volumes`: b m^2 for each N m on wheel a. Rings are < 0.

    Fewer cycles than the true ones, down to 0, leave it a bound.
    """
    rack, need = bounds.rack, 0.0
    flank_a, foot_a = allowed_loads(bounds.basis, a, planets)
    flank_b, foot_b = allowed_loads(bounds.basis, b, planets)
    if teeth_a > 0:
        need = bounds.root[teeth_a] / foot_a
    if teeth_b > 0:
        need = max(need, bounds.root[teeth_b] / foot_b)
    if teeth_a > 0 and teeth_b > 0:
        curvature = 1 / teeth_a + 1 / teeth_b
        need = max(need, bounds.contact[teeth_a + teeth_b] * curvature / min(flank_a, flank_b))
    return need * tangential_force(rack, teeth_a, 1.0, 1 / planets)


@_inlined
def least_wheel_mass(bounds: MassBounds, teeth: int, bored: bool) -> float:
    """No sound wheel weighs less, in kg for each mm^3 of b m^2. `bored` allows for any bore."""
    if teeth < 0:
        rim = bounds.basis.ring_rim
        area = math.pi * rim * (rim - bounds.base * teeth)
    else:
        area = bounds.hollow[teeth] if bored else bounds.solid[teeth]
    return 1e-9 * bounds.basis.density * area


@_inlined
def least_span(bounds: MassBounds, teeth: Any, mate: Any) -> Any:
    """Twice the least centre distance of a sound pair. The teeth may be arrays.

    An external pair's line of action holds the path of contact.
    """
    path = bounds.path * ((teeth > 0) & (mate > 0))
    return _unwound(bounds.base * (teeth + mate), path)


@_inlined
def least_outside(bounds: MassBounds, teeth: Any, mate: Any) -> Any:
    """No sound wheel has a smaller `outside_diameter`. The teeth may be arrays.

    An external wheel's flank holds the path of contact. A ring is shifted inwards the most when its
    base circle touches that of a mate with the least shift.
    """
    rack, shift = bounds.rack, bounds.closing * (teeth + mate) - bounds.shift[np.abs(mate)]
    root = -root_diameter(reference_diameter(rack, teeth), shift, rack.dedendum)
    ring = np.maximum(root, -bounds.base * teeth) + 2 * bounds.basis.ring_rim
    return ring * (teeth < 0) + _unwound(bounds.base * teeth, bounds.path) * (teeth > 0)


@_inlined
def _unwound(base: Any, length: Any) -> Any:
    """A little under the diameter at which an involute is unwound by half of this length."""
    return np.sqrt(base**2 + _SLACK * length**2)


@lru_cache(maxsize=16)
def largest_bores(rack: Rack, limits: SoundLimits, most_teeth: int) -> NDArray[np.float64]:
    """By teeth, in modules: no sound external wheel takes a larger bore."""
    return np.array([_largest_bore(rack, limits, max(z, 1)) for z in range(most_teeth + 1)])


def _largest_bore(rack: Rack, limits: SoundLimits, teeth: int) -> float:
    """The bore at the most shift that leaves the shortest teeth with enough flank unpointed."""
    low, high = 0.0, 0.3 * teeth + 2
    while high - low > _SHIFT_STEP:
        middle = (low + high) / 2
        is_pointed = tip_thickness(rack, _shortest_teeth(rack, limits, teeth, middle)[0]) < -0.1
        low, high = (low, middle) if is_pointed else (middle, high)
    return rules.largest_bore(rack, _shortest_teeth(rack, limits, teeth, high)[0])


@also_in_kernels
def _shortest_teeth(
    rack: Rack, limits: SoundLimits, teeth: int, shift: float
) -> tuple[Profile, float, float]:
    """Those that have the contact ratio; their tip diameter; and where their flanks start."""
    base, reference = base_diameter(rack, teeth), reference_diameter(rack, teeth)
    start = max(form_roll(rack, Profile(teeth, shift, 0.0)), 0.0)
    tip = math.hypot(base, 2 * start + math.tau * limits.contact_ratio * base / teeth)
    return Profile(teeth, shift, (tip - reference) / 2 - ADDENDUM - shift), tip, start


@lean_entry
def _fill(bounds: MassBounds, limits: SoundLimits) -> None:
    for teeth in range(2, len(bounds.contact)):
        bounds.contact[teeth] = _SLACK * _least_contact(bounds.rack, limits, teeth)
    for teeth in range(1, len(bounds.root)):
        root, solid, hollow = _least_of_wheel(bounds.rack, bounds.basis, limits, teeth)
        bounds.root[teeth] = _SLACK * root
        bounds.solid[teeth], bounds.hollow[teeth] = _SLACK * solid, _SLACK * hollow


@lean_kernel
def _least_contact(rack: Rack, limits: SoundLimits, teeth_sum: int) -> float:
    """The least (ZH Z epsilon)^2 of an external pair, or 0 if the scan finds no sound one."""
    base, least = base_diameter(rack, teeth_sum), math.inf
    overlap = rules.full_overlap(rack)
    for step in range(1, int(1.2 / _ANGLE_STEP)):
        angle = step * _ANGLE_STEP
        distance = base / (2 * math.cos(angle))
        shifts = shift_sum_for(rack, teeth_sum, distance)
        roots = reference_diameter(rack, teeth_sum) + 2 * shifts - 4 * rack.dedendum
        tips = 4 * (distance + 2 * DISTANCE_TOLERANCE - limits.root_clearance) - roots
        # For given sums of diameters and of thicknesses, equal tip angles give the most contact.
        clearing = math.acos(base / max(tips, base))
        pointed = inverse_involute(involute(angle) + math.pi / teeth_sum)
        contact = teeth_sum * (math.tan(min(clearing, pointed)) - math.tan(angle)) / math.tau
        if contact >= limits.contact_ratio:
            factor = zone_factor(rack, angle + _ANGLE_STEP) * contact_ratio_factor(contact, overlap)
            least = min(least, factor**2)
    return least if least < math.inf else 0.0


@lean_kernel
def _least_of_wheel(
    rack: Rack, basis: Basis, limits: SoundLimits, teeth: int
) -> tuple[float, float, float]:
    """The least unit root stress and areas, solid and hollow, or 0 if no shift is sound.

    Each shift is tried with the shortest teeth that have the contact ratio.
    """
    root = solid = hollow = math.inf
    for step in range(1000):
        shift = least_shift(rack, teeth) + (step - 0.1) * _SHIFT_STEP
        wheel, tip, start = _shortest_teeth(rack, limits, teeth, shift)
        if tip_thickness(rack, wheel) < limits.tip_thickness - 0.1:
            continue
        foot = root_circle(rack, wheel)
        middle, bore = (tip + foot) / 2, max(rules.rimmed_bore(foot, tip), 0.0)
        solid = min(solid, math.pi / 4 * middle**2)
        hollow = min(hollow, math.pi / 4 * (middle**2 - bore**2))
        root = min(root, _least_root(rack, basis, limits, wheel, start))
    return (root, solid, hollow) if root < math.inf else (0.0, 0.0, 0.0)


@lean_kernel
def _least_root(
    rack: Rack, basis: Basis, limits: SoundLimits, wheel: Profile, start: float
) -> float:
    """The least unit root stress over the contact ratios, if contact begins at `start`."""
    least = math.inf
    base, plastic = base_diameter(rack, wheel.teeth), is_plastic(basis.endurance)
    for step in range(9):
        contact = limits.contact_ratio + step / 8 * (MOST_CONTACT_RATIO - limits.contact_ratio)
        tip = math.hypot(base, 2 * start + math.tau * contact * base / wheel.teeth)
        roll = load_roll(rack, wheel.teeth, tip, contact, plastic)
        form, correction = root_factors(rack, wheel, basis.cutters, roll)
        least = min(least, form * correction * (tip_load_share(contact) if plastic else 1.0))
    return least * helix_factor(rack, 1.0)
