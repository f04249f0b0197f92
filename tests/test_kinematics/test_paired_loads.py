"""The least load on a paired planet, against its true load for random teeth and widths."""

import cmath
import math
import random

from enumerate.jit import kernel
from kinematics.rating.bearings import PlanetLoad, angle_to_mate, end_load, tooth_load
from kinematics.rating.mass_bound import STEEPEST
from kinematics.reducers.paired_loads import least_force, most_opposed


@kernel
def bound(circles, in_ring, one, other, stepped):
    opposed = most_opposed(circles[0], circles[1], circles[2], in_ring)
    return least_force(one, other, opposed, stepped)


def true_force(circles, angles, in_ring, radii, share):
    """Twice that on the worse end of a planet 1 long, of which one wheel takes this share."""
    own, mates, apart = (base / math.cos(x) for base, x in zip(circles, angles, strict=True))
    if not abs(own - mates) < apart < own + mates:
        return None
    places, worst = ((share - 1) / 2, share / 2) if share else (0, 0), 0
    for side in (1, -1):
        contact = cmath.rect(1, side * angle_to_mate(own, mates, apart))
        central = tooth_load(1e-3, radii[0], angles[0], 0, 1 if in_ring else -1, places[0])
        paired = tooth_load(-1e-3, radii[1], angles[2], 0, contact, places[1])
        load = PlanetLoad(central[0] + paired[0], central[1] + paired[1], 0, 0, 0)
        worst = max(worst, 2 * end_load(load, 1.0))
    return worst


def test_the_bound_is_never_above_the_load_and_often_near_it():
    rng, shares = random.Random(0), {False: [], True: []}
    for _ in range(5000):
        circles = tuple(rng.uniform(20, 80) for _ in range(3))
        angles = [rng.choice((0, STEEPEST, rng.uniform(0, STEEPEST))) for _ in range(3)]
        in_ring, stepped = rng.random() < 0.5, rng.random() < 0.7
        radii = (1.0, rng.uniform(0.4, 2.5) if stepped else 1.0)
        if true := true_force(circles, angles, in_ring, radii, rng.random() * stepped):
            least = bound(circles, in_ring, 1 / radii[0], 1 / radii[1], stepped)
            assert least <= true * (1 + 1e-9), (circles, angles, in_ring, radii)
            shares[stepped].append(least / true)
    for own in shares.values():
        assert sorted(own)[len(own) // 2] > 0.55
        assert max(own) > 0.95
