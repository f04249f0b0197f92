"""Geometry and equilibrium done the plain way, sharing no code with beltdyn."""

import math

import numpy as np
from scipy.optimize import fsolve


def arm_pulley(drive):
    return [pulley.name for pulley in drive.pulleys].index(drive.tensioner.pulley)


def centres_at(drive, angle):
    centres = [np.array(pulley.centre) for pulley in drive.pulleys]
    if drive.tensioner:
        pivot = np.array(drive.tensioner.pivot)
        length = math.dist(pivot, centres[arm_pulley(drive)])
        centres[arm_pulley(drive)] = pivot + length * np.array([math.cos(angle), math.sin(angle)])
    return centres


def rest_angle(drive):
    if not drive.tensioner:
        return 0.0
    x, y = np.subtract(drive.pulleys[arm_pulley(drive)].centre, drive.tensioner.pivot)
    return math.atan2(y, x)


def geometry(drive, angle):
    """Each span's two end points, and each pulley's wrap, with the arm at an angle."""
    centres, count = centres_at(drive, angle), len(drive.pulleys)
    radii = [p.radius if p.turns == "ccw" else -p.radius for p in drive.pulleys]
    spans, headings = [], []
    for i in range(count):
        j = (i + 1) % count
        dx, dy = centres[j] - centres[i]
        heading = math.atan2(dy, dx) - math.asin((radii[j] - radii[i]) / math.hypot(dx, dy))
        right = np.array([math.sin(heading), -math.cos(heading)])
        spans.append((centres[i] + radii[i] * right, centres[j] + radii[j] * right))
        headings.append(heading)
    wraps = [np.sign(radii[i]) * (headings[i] - headings[i - 1]) % math.tau for i in range(count)]
    return spans, wraps


def length(drive, angle):
    spans, wraps = geometry(drive, angle)
    arcs = (pulley.radius * wrap for pulley, wrap in zip(drive.pulleys, wraps, strict=True))
    return sum(math.dist(*span) for span in spans) + sum(arcs)


def belt_moment(drive, angle, tractive):
    """About the pivot, from the two spans pulling where they touch the arm's pulley."""
    spans, _ = geometry(drive, angle)
    at, moment = arm_pulley(drive), 0.0
    for (near, far), tension in (
        (spans[at], tractive[at]),
        (spans[at - 1][::-1], tractive[at - 1]),
    ):
        (x, y), (fx, fy) = (
            near - drive.tensioner.pivot,
            tension * (far - near) / math.dist(near, far),
        )
        moment += x * fy - y * fx
    return moment


def equilibrium(drive, rpm):
    """The arm's angle and the tractive tensions, from two equations in two unknowns."""
    belt, count, start = drive.belt, len(drive.pulleys), rest_angle(drive)
    centrifugal = belt.mass_per_length * (rpm / 60 * math.tau * drive.pulleys[0].radius) ** 2
    steps = np.cumsum([pulley.torque / pulley.radius for pulley in drive.pulleys])

    def residuals(unknowns):
        angle, first = unknowns
        spans, wraps = geometry(drive, angle)
        rise = first + steps + centrifugal - belt.static_tension
        stretch = sum(
            math.dist(*spans[i]) * rise[i]
            + drive.pulleys[i].radius * wraps[i] * (rise[i] + rise[i - 1]) / 2
            for i in range(count)
        )
        misfit = (length(drive, angle) - length(drive, start)) * belt.axial_stiffness - stretch
        if not drive.tensioner:
            return misfit, angle
        preload = -belt_moment(drive, start, [belt.static_tension] * count)
        spring = preload - drive.tensioner.spring * (angle - start)
        return misfit, spring + belt_moment(drive, angle, first + steps)

    angle, first = fsolve(residuals, [start, belt.static_tension], xtol=1e-12, full_output=True)[0]
    return angle, first + steps
