"""Kernel: the least load on a planet between a sun or ring and another planet, for any teeth.

Its two meshes turn it opposite ways. With the mate on the worse side, their forces miss being
opposed by the angle between the contacts plus both working pressure angles. Wide pressure angles
lengthen the centre distances, and so may narrow the first angle, but they add to the sum too.
"""

import math

from enumerate.jit import inline_kernel
from kinematics.rating.compiled_bearings import bearings
from kinematics.rating.mass_bound import STEEPEST

_STEPS = 4  # ranges of the wider of the two angles
_LONE_BALL = 0.999  # such a bearing may bear a slight moment on a wider base than the planet's


@inline_kernel
def most_opposed(circle: float, mates_circle: float, apart: float, in_ring: bool) -> float:
    """A bound from 0 to 1 on the cosine of that sum, from the least that the distances can be."""
    reach, angle = mates_circle / (math.cos(STEEPEST) if in_ring else 1.0), math.pi / 2
    for step in range(_STEPS):
        stretch, closest = 1 / math.cos(STEEPEST * (step + 1) / _STEPS), -1.0
        for radius in (circle, circle * stretch):
            for distance in (apart, apart * stretch):
                outwards = bearings.cosine_to_mate(radius, reach, distance)
                closest = max(closest, outwards if in_ring else -outwards)
        angle = min(angle, math.acos(max(closest, 0.0)) + STEEPEST * step / _STEPS)
    return math.cos(angle)


@inline_kernel
def least_force(one: float, other: float, opposed: float, stepped: bool) -> float:
    """Twice the least that the more loaded end bears, whatever the widths of the planet's wheels.

    The mean square over both ends is at least 1 - `opposed` of that under forces at right angles.
    Forces in two planes also tilt the planet. By moments about one, an end bears half of the other.
    """
    squares = one**2 + other**2
    if not (stepped and squares):
        return math.sqrt((1 - opposed) * squares)
    tilting = (one * other) ** 2 / squares
    return max(one, other, _LONE_BALL * math.sqrt((1 - opposed) * (squares + tilting)))
