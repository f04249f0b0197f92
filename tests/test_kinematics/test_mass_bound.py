"""The lower bounds on mass hold for random sound teeth, and come near the lightest of them."""

import math
import random

import pytest

from enumerate.jit import kernel
from kinematics.mesh import pair as contact
from kinematics.mesh.capacity import FULL_RIM, Service, tooth_height, wheel_area, wheel_mass
from kinematics.mesh.geometry import least_shift, root_circle, tip_thickness
from kinematics.mesh.materials import MATERIALS
from kinematics.mesh.model import Profile, Rack, SoundLimits
from kinematics.rating.compiled import rules
from kinematics.rating.factors import basis_of
from kinematics.rating.mass_bound import (
    least_outside,
    least_span,
    least_volume,
    least_wheel_mass,
    mass_bounds,
)

LIMITS = SoundLimits()
RACKS = [
    Rack(),
    Rack(math.radians(25)),
    Rack(math.radians(14.5)),
    Rack(helix_angle=math.radians(25)),
]
SUN, PLANET = Service(1e9, False), Service(3e8, True)


def is_sound(pair):
    if not pair.working_angle or contact.contact_ratio(pair) < LIMITS.contact_ratio:
        return False
    for side in (pair, contact.turned(pair)):
        margins = [
            tip_thickness(pair.rack, side.a) - LIMITS.tip_thickness,
            contact.root_clearance(side) - LIMITS.root_clearance,
        ]
        if side.a.teeth < 0:
            margins.append(contact.ring_tip_margin(pair.rack, side.a))
        else:
            margins.append(side.a.shift - least_shift(pair.rack, side.a.teeth))
            margins.append(contact.involute_margin(side))
        if min(margins) < 0:
            return False
    return True


def mass_of(pair, basis):
    volume = max(rules.mesh_volumes(pair, basis, 3, SUN, PLANET))
    return wheel_mass(pair.rack, pair.a, basis, volume) + 3 * wheel_mass(
        pair.rack, pair.b, basis, volume
    )


def least_mass(bounds, teeth):
    sun, planet = (least_wheel_mass(bounds, z, False) for z in teeth)
    return (sun + 3 * planet) * least_volume(bounds, *teeth, 3, SUN, PLANET)


def wander(rack, teeth, rng, cost, steps=500):
    """Sound pairs met on a random walk downhill, which presses against the bound."""
    best, at, least = [], None, math.inf
    for step in range(steps):
        centre, reach = at or (0.3, -0.1, 0.3 * math.copysign(1, teeth[0]), -0.1), 0.5
        reach *= rng.choice([1, 0.2, 0.05]) if at and step else 1
        trial = [value + rng.gauss(0, reach) for value in centre]
        pair = contact.mesh_pair(rack, Profile(teeth[0], *trial[2:]), Profile(teeth[1], *trial[:2]))
        if is_sound(pair):
            best.append(pair)
            if (now := cost(pair)) < least:
                at, least = trial, now
    return best


@pytest.mark.parametrize("rack", RACKS, ids=["20", "25", "14.5", "helical"])
@pytest.mark.parametrize("material", MATERIALS)
def test_no_sound_pair_is_lighter_than_its_bound(rack, material):
    rng, basis = random.Random(f"{rack}{material}"), basis_of(MATERIALS[material])
    bounds, tried = mass_bounds(rack, basis, LIMITS, 200), 0
    for _ in range(6):
        planet, other = rng.randint(11, 70), rng.randint(11, 120)
        teeth = rng.choice([other, -planet - other]), planet
        bound = least_mass(bounds, teeth)
        for pair in wander(rack, teeth, rng, lambda pair: mass_of(pair, basis)):
            assert bound <= mass_of(pair, basis), pair
            bore = root_circle(rack, pair.b) - 2 * FULL_RIM * tooth_height(rack, pair.b)
            assert bounds.hollow[planet] <= wheel_area(rack, pair.b, max(bore, 0), 0), pair
            tried += 1
    assert tried > 100


@pytest.mark.parametrize("rack", RACKS, ids=["20", "25", "14.5", "helical"])
def test_no_sound_pair_is_smaller_than_its_bounds(rack):
    rng, basis = random.Random(str(rack)), basis_of()
    bounds, shares = mass_bounds(rack, basis, LIMITS, 200), []

    def outside(pair):
        return rules.outside_diameter(rack, pair.a, basis.ring_rim)

    for number in range(8):
        planet, other = rng.randint(12, 50), rng.randint(12, 100)
        teeth = -planet - other if number % 2 else other, planet
        for pair in wander(rack, teeth, rng, outside):
            assert least_span(bounds, *teeth) <= 2 * abs(pair.distance), pair
            shares.append(least_outside(bounds, *teeth) / outside(pair))
    assert 0.97 < max(shares) <= 1


@pytest.mark.parametrize("teeth", [(12, 18), (18, 27), (40, 20), (-72, 27), (-83, 32)])
def test_the_bound_is_near_the_lightest_sound_pair(teeth):
    basis = basis_of()
    pairs = wander(Rack(), teeth, random.Random(1), lambda pair: mass_of(pair, basis), 2000)
    lightest = min(mass_of(pair, basis) for pair in pairs)
    bound = least_mass(mass_bounds(Rack(), basis, LIMITS, 200), teeth)
    assert 0.6 * lightest < bound <= lightest


@kernel
def compiled_mass(pair, basis, sun, planet):
    flank, root = rules.mesh_volumes(pair, basis, 3, sun, planet)
    return wheel_mass(pair.rack, pair.a, basis, max(flank, root))


@pytest.mark.parametrize("material", MATERIALS)
def test_a_kernel_gets_the_same_mass(material):
    pair = contact.mesh_pair(Rack(), Profile(-72, -0.8, -0.3), Profile(27, 0.3, -0.2))
    basis = basis_of(MATERIALS[material])
    volume = max(rules.mesh_volumes(pair, basis, 3, SUN, PLANET))
    plain = wheel_mass(pair.rack, pair.a, basis, volume)
    assert compiled_mass(pair, basis, SUN, PLANET) == pytest.approx(plain, rel=1e-12)
