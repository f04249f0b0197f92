"""The true transverse outline of a wheel: involute flanks, and the root that its cutter leaves.

Lengths are in normal modules and positive, on a ring too. A point is a complex number. A rack cuts
an external wheel, and a pinion-shaped cutter cuts a ring.
"""

import cmath
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.mesh.geometry import (
    base_diameter,
    base_helix_angle,
    form_roll,
    half_tooth_angle,
    involute,
    reference_diameter,
    root_circle,
    tip_circle,
    working_angle,
    working_distance,
)
from kinematics.mesh.model import Profile, Rack, SoundLimits
from kinematics.mesh.pair import Pair, contact_start, root_clearance
from kinematics.mesh.strength import Cutters

Points = NDArray[np.complex128]

CHORD_TOLERANCE = 0.002  # the usual distance between a polygon and the curve that it follows
_SAMPLES = 129  # along each curve: they follow it within about 1e-5
_LEAST_LAND = 0.01  # teeth and gaps that would come to a point end at this width
_CUTTER = Cutters()
_CUTTER_SHARES = (0.6, 0.8, 0.95)  # of a ring's teeth: other sizes to try for its cutter
_DEPTHS = 4  # to try for a ring's roots, from the full one to the least
_LEAST_ROUNDING = 0.03  # of a ring cutter's tips
_SPARE_FLANK = 0.03  # of a ring's involute, beyond the last contact


class NoToothError(ValueError):
    """The cutter leaves no tooth with an involute flank."""


class Reach(NamedTuple):
    """The radii to which a ring's pinions need its involute, and its roots."""

    flank: float
    root: float


_ALONE = Reach(0.0, math.inf)


@dataclass(frozen=True, eq=False)
class Tooth:
    """One side of the tooth that is centred on the real axis, from its tip to its root.

    Arcs about the centre join it to its mirror images. A ring's `fillet` may be empty.
    """

    teeth: int  # negative for a ring
    flank: Points
    fillet: Points
    cutter_teeth: int = 0  # 0 for a rack, or for a ring whose root no cutter fits
    cutter_radius: float = 0.0  # of the cutter's tips

    @cached_property
    def side(self) -> Points:
        return np.concatenate([self.flank, self.fillet[1:]])

    @property
    def pitch(self) -> float:
        """The angle from one tooth to the next."""
        return math.tau / abs(self.teeth)

    @property
    def tip_radius(self) -> float:
        return float(abs(self.flank[0]))

    @property
    def form_radius(self) -> float:
        """Where the involute gives way to the fillet."""
        return float(abs(self.flank[-1]))

    @property
    def root_radius(self) -> float:
        return float(abs(self.side[-1]))

    def depth(self, points: Points) -> NDArray[np.float64]:
        """About how far inside the wheel's material each point lies; negative outside it."""
        side = self.side if self.teeth < 0 else self.side[::-1]
        radii, angles, radius = abs(side), np.angle(side), abs(points)
        aside = abs((np.angle(points) + self.pitch / 2) % self.pitch - self.pitch / 2)
        slope = np.interp(radius, radii, radii * np.gradient(angles) / np.gradient(radii))
        across = radius * (np.interp(radius, radii, angles) - aside) / np.hypot(1, slope)
        inwards = math.copysign(1, self.teeth)
        in_tooth = np.minimum(across, inwards * (self.tip_radius - radius))
        return np.maximum(in_tooth, inwards * (self.root_radius - radius))


@lru_cache(maxsize=256)
def cut_tooth(rack: Rack, wheel: Profile, thinning: float = 0.0, reach: Reach = _ALONE) -> Tooth:
    """The tooth, made thinner by `thinning` as measured square to its flanks.

    A ring's gaps go at least as far as `reach` says.
    """
    base = abs(base_diameter(rack, wheel.teeth)) / 2
    turn = thinning / (2 * base * math.cos(base_helix_angle(rack)))
    sign = math.copysign(1, wheel.teeth)

    def half(radius: float) -> float:
        return sign * half_tooth_angle(rack, wheel, 2 * radius)

    cutter_teeth = 0
    if wheel.teeth > 0:
        fillet, rounding = _rack_fillet(rack, wheel, base, half)
    else:
        fillet, rounding, cutter_teeth = _ring_fillet(rack, wheel, reach)
    tip, gap = abs(tip_circle(rack, wheel)) / 2, math.pi / abs(wheel.teeth)
    if len(fillet):
        form = float(abs(fillet[0]))
    else:
        root = abs(root_circle(rack, wheel)) / 2
        form = _last(lambda radius: 2 * radius * (gap - half(radius)) > _LEAST_LAND, tip, root)
    if sign * (tip - form) > 0:
        tip = _last(lambda radius: 2 * radius * (half(radius) - turn) > _LEAST_LAND, form, tip)
    fillet = fillet * np.exp(-1j * turn)
    if sign * (tip - form) < _LEAST_LAND or (fillet.imag < _LEAST_LAND).any():
        raise NoToothError
    # Even steps of roll suit an involute. Inside its base circle a ring's flank is radial.
    ends = [math.copysign(math.sqrt(abs(r**2 - base**2)), r - base) for r in (tip, form)]
    rolls = np.linspace(ends[0], ends[1], _SAMPLES)
    radii = np.sqrt(base**2 + rolls * abs(rolls))
    flank = radii * np.exp(1j * (np.array([half(radius) for radius in radii]) - turn))
    return Tooth(wheel.teeth, flank, fillet, cutter_teeth, rounding)


@lru_cache(maxsize=256)
def outline(tooth: Tooth, tolerance: float = CHORD_TOLERANCE) -> Points:
    """The whole wheel as an anticlockwise polygon, nowhere over `tolerance` from the true curve.

    The chords of a working flank stay inside the material, so that polygons in mesh never overlap.
    """
    flank = _chords(tooth.flank, tolerance)
    side = np.concatenate([flank, _chords(tooth.fillet, tolerance)[1:]])
    if tooth.teeth < 0:  # the flank is hollow, so its corners move back by the chords' sag
        back = np.minimum(0.85 * tolerance / abs(flank), 0.9 * np.angle(flank))
        side[: len(flank)] *= np.exp(-1j * back)
    other = side.conj()[::-1] * np.exp(1j * tooth.pitch)
    tip, root = arc(side[0].conj(), side[0], tolerance), arc(side[-1], other[0], tolerance)
    one = np.concatenate([tip[1:-1], side, root[1:-1], other])
    return np.outer(np.exp(1j * tooth.pitch * np.arange(abs(tooth.teeth))), one).ravel()


def arc(start: complex, end: complex, tolerance: float) -> Points:
    """Chords of the short arc about the origin between two points."""
    angle = float(np.angle(end / start))
    chords = math.ceil(abs(angle) * math.sqrt(abs(start) / (8 * tolerance)))
    return start * np.exp(1j * np.linspace(0, angle, max(chords, 1) + 1))


def circle(radius: float, tolerance: float) -> Points:
    """An anticlockwise polygon with its corners on a circle about the origin."""
    corners = 4 * max(math.ceil(math.pi / 2 * math.sqrt(radius / (8 * tolerance))), 4)
    return np.asarray(radius * np.exp(1j * math.tau * np.arange(corners) / corners), complex)


def _rack_fillet(
    rack: Rack, wheel: Profile, base: float, half: Callable[[float], float]
) -> tuple[Points, float]:
    """What the rack's rounded tip sweeps out, from the involute down; and the rounding's radius."""
    angle, slant = rack.pressure_angle, math.cos(rack.helix_angle)
    # The rack's tooth narrows towards its tip, and at a large pressure angle has room for less.
    depth = min(rack.dedendum, (math.pi / 4 - _LEAST_LAND) / math.tan(angle))
    land = math.pi / 4 - depth * math.tan(angle)
    taken = (1 - math.sin(angle)) / math.cos(angle)
    rounding = min(rack.tool_radius, (land - _LEAST_LAND / 2) / taken)
    pitch_radius = reference_diameter(rack, wheel.teeth) / 2
    if pitch_radius + wheel.shift - depth <= _LEAST_LAND:
        raise NoToothError

    def swept(normal: NDArray[np.float64] | float) -> Points:
        """A point of the rounding cuts when its normal passes through the pitch point."""
        along = (land - taken * rounding + rounding * np.sin(normal)) / slant
        height = wheel.shift - depth + rounding * (1 - np.cos(normal))
        aside = -height * np.tan(normal) * slant
        rolled = math.pi / wheel.teeth + (aside - along) / pitch_radius
        return (pitch_radius + height - 1j * aside) * np.exp(1j * rolled)

    def undercuts(normal: float) -> bool:
        point = complex(swept(normal))
        return abs(point) < base or cmath.phase(point) < half(abs(point))

    last = math.pi / 2 - angle
    if form_roll(rack._replace(dedendum=depth, tool_radius=rounding), wheel) < 0:
        last = _last(undercuts, 0.0, last)
    # The sweep is fastest at the flank's end, so the samples are closest there.
    steps = np.linspace(1, 0, _SAMPLES)
    return swept(last * steps * (1.8 - 0.8 * steps)), rounding


def ring_reach(pairs: Iterable[Pair]) -> Reach:
    """What a ring's meshes need of it, each with the ring first."""
    needs = [
        (
            math.hypot(contact_start(pair), base_diameter(pair.rack, pair.a.teeth) / 2),
            -root_circle(pair.rack, pair.a) / 2 - root_clearance(pair),
        )
        for pair in pairs
    ]
    if not needs:
        return _ALONE
    flank, tips = map(max, zip(*needs, strict=True))
    return Reach(flank + _SPARE_FLANK, tips + SoundLimits().root_clearance)


def takes_cutter(pair: Pair) -> bool:
    """Whether a shaper cutter fits the gaps of a pair's first wheel, which is a ring."""
    return _ring_fillet(pair.rack, pair.a, ring_reach([pair]))[2] > 0


def _ring_fillet(rack: Rack, ring: Profile, reach: Reach) -> tuple[Points, float, int]:
    """A ring's fillet, from the involute outwards; its cutter's tip radius; the cutter's teeth.

    The cutter is the one that the strength rating assumes, or else the one with room for the
    roundest tips. The gaps of a ring that is shifted far outwards close before their full depth,
    so they end nearer to the pinions' tips. If no cutter fits even then, the ring gets none.
    """
    teeth, best = -ring.teeth, (np.empty(0, complex), 0.0, 0)
    sizes = [min(round(share * teeth), teeth - 1) for share in _CUTTER_SHARES]
    full = -root_circle(rack, ring) / 2
    for roots in ([full], np.linspace(full, reach.root, _DEPTHS)[1:] if reach.root < full else []):
        for root, size in product(roots, [min(_CUTTER.pinion_teeth, sizes[1]), *sizes]):
            cutter = Profile(size, min(-ring.shift, 0.0))
            found = _shaped_fillet(rack, ring, cutter, Reach(reach.flank, float(root)))
            if found and found[1] > best[1]:
                best = *found, size
        if best[2]:
            break
    return best


def _shaped_fillet(
    rack: Rack, ring: Profile, cutter: Profile, reach: Reach
) -> tuple[Points, float] | None:
    sums = ring.teeth + cutter.teeth, ring.shift + cutter.shift
    distance, angle = working_distance(rack, *sums), working_angle(rack, *sums)
    base, tip = base_diameter(rack, cutter.teeth) / 2, reach.root - distance
    ring_base, rolling = -base_diameter(rack, ring.teeth) / 2, base / math.cos(angle)

    def centre(rounding: float) -> tuple[float, float]:
        """The pressure angle at the rounding's centre, and its angle from the tooth's middle."""
        pressure = math.acos(base / (tip - rounding))
        aside = half_tooth_angle(rack, cutter, 2 * base) - involute(pressure) - rounding / base
        return pressure, aside

    def fits(rounding: float) -> bool:
        if tip - rounding <= base:
            return False
        pressure, aside = centre(rounding)
        roll = base * math.tan(pressure) + rounding + distance * math.sin(angle)
        return 2 * tip * aside > _LEAST_LAND and math.hypot(roll, ring_base) >= reach.flank

    if not fits(_LEAST_ROUNDING):
        return None
    rounding = _last(fits, _LEAST_ROUNDING, _CUTTER.pinion_radius)
    (pressure, aside), hub = centre(rounding), tip - rounding
    normal = np.exp(1j * np.linspace(math.pi / 2 - pressure, 0, _SAMPLES))
    # A point of the rounding cuts when its normal passes through the pitch point.
    along = np.sqrt(np.maximum(rolling**2 - (hub * normal.imag) ** 2, 0)) - hub * normal.real
    turned = -np.angle(hub + along * normal)
    cut = distance + (hub + rounding * normal) * np.exp(1j * turned)
    to_tooth = (math.pi + (turned - aside) * cutter.teeth) / -ring.teeth
    return cut.conj() * np.exp(1j * to_tooth), rounding


def _last(holds: Callable[[float], bool], start: float, end: float) -> float:
    """The last value on the way from `start` to `end` at which a condition still holds."""
    if holds(end):
        return end
    for _ in range(44):
        middle = (start + end) / 2
        start, end = (middle, end) if holds(middle) else (start, middle)
    return start


def _chords(curve: Points, tolerance: float) -> Points:
    """Few points of a finely sampled curve, such that no chord sags by over 0.7 of `tolerance`."""
    kept = [0] if len(curve) else []
    while kept and kept[-1] < len(curve) - 1:
        ahead = curve[kept[-1] + 1 :] - curve[kept[-1]]
        sags = np.tril(abs((ahead * (ahead.conj() / abs(ahead))[:, None]).imag)).max(axis=1)
        too_far = np.flatnonzero(sags > 0.7 * tolerance)
        step = int(too_far[0]) if len(too_far) else len(ahead)
        # Sharing what is left equally avoids a sliver of a last chord.
        kept.append(kept[-1] + math.ceil(len(ahead) / math.ceil(len(ahead) / step)))
    return curve[kept]
