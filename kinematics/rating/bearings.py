"""The physics of a planet's bearings and pin: loads, ratings, life, friction and the best size.

Kernels import these functions from `kinematics.rating.compiled_bearings`, so they take only
numbers. Units are N, mm, N mm, rpm and MPa. A force across the pin is a complex number, whose real
axis points outwards through the pin. A place along the pin is measured from the planet's middle.
"""

import math
from typing import Any, NamedTuple

BALL, CAGE, CUP, BUSH = range(4)  # a cage runs on the planet's bore, and a drawn cup lines it
COUNTS = (1, 2, 4)  # of the bearings in a planet, from which one is chosen
PIN_SAFETY = 1.5
_STATIC_SAFETIES = (1.5, 2.5, 3.0, 1.0)  # by kind. A bush's rating is its allowed pressure
# ISO 281 and ISO 76, by the rolling elements' diameter over their pitch diameter, from 0.05 up.
_STEP = 0.05
_BALL_FC = (46.7, 55.5, 59.3, 59.9, 58.6, 56.0)
_BALL_F0 = (15.7, 16.4, 15.2, 14.0, 12.8, 11.6)
_NEEDLE_FC = (74.1, 84.2, 88.2, 88.7, 87.0, 83.8)
_AMPLE = 2.0  # a bush with this reserve gains nothing but friction by being larger
_LEVEL = 0.02  # a lone ball bearing takes a force at most this share of the length off its middle


class BearingSet(NamedTuple):
    """The like bearings of one planet. Ratings are those of one bearing."""

    kind: int
    bore: float  # which is the pin's diameter
    outside: float
    width: float
    rating: float  # C, or infinity for a bush
    static_rating: float  # C0
    limiting_speed: float
    idle_factor: float  # Palmgren's f0
    load_factor: float  # and f1, which in a ball bearing grows as the root of the load
    friction: float  # a coefficient at the bore, in place of f1
    pv_limit: float  # MPa m/s, or infinity for a rolling bearing
    pin_strength: float
    count: int  # type: ignore[assignment]
    spacing: float  # between the places where the two ends bear


class PlanetLoad(NamedTuple):
    """What one planet bears for a while, without load factors."""

    force: complex
    moment: complex  # the sum of force times place, which tilts it
    thrust: float
    speed: float  # on its pin, or 0 if that is not known
    turns: float  # in all that while. A peak has none


class Reserves(NamedTuple):
    """By what factor each load may grow, and the speed."""

    life: float
    static: float
    pv: float
    pin: float
    speed: float


# Loads


def tooth_load(
    torque: float,
    base_radius: float,
    working_angle: float,
    base_helix_angle: float,
    contact: complex,
    place: float,
) -> tuple[complex, complex, float]:
    """The force, moment and thrust of one mesh, which puts a torque in N m on the planet.

    The base radius is negative for internal teeth, and the helix angle for a left hand. `contact`
    points from the pin to the pitch point, and is 1 long.
    """
    along_action = 1000 * torque / abs(base_radius)
    apart = math.copysign(along_action * math.sin(working_angle), -base_radius)
    force = complex(apart, along_action * math.cos(working_angle)) * contact
    thrust = along_action * math.tan(base_helix_angle)
    arm = abs(base_radius) / math.cos(working_angle)
    return force, force * place - thrust * arm * contact, thrust


def angle_to_mate(radius: float, reach: float, distance: float) -> float:
    """The angle of a mate's centre as a pin sees it, from the radii of both and their distance."""
    return math.acos(cosine_to_mate(radius, reach, distance))


def cosine_to_mate(radius: float, reach: float, distance: float) -> float:
    cosine = (reach**2 - radius**2 - distance**2) / (2 * radius * distance) if reach else -1.0
    return min(max(cosine, -1.0), 1.0)


def centrifugal_force(mass: float, radius: float, carrier_speed: float) -> float:
    """On a planet of this mass in kg, whose pin is at this radius."""
    return mass * (carrier_speed * math.pi / 30) ** 2 * radius / 1000


def end_forces(load: PlanetLoad, spacing: float) -> tuple[complex, complex]:
    """The forces on two bearings that stand this far apart, about the planet's middle."""
    couple = load.moment / spacing
    return load.force / 2 - couple, load.force / 2 + couple


def end_load(load: PlanetLoad, spacing: float) -> float:
    """The size of the larger of them."""
    first, second = end_forces(load, spacing)
    return math.sqrt(max(first.real**2 + first.imag**2, second.real**2 + second.imag**2))


def usual_spacing(
    kind: int, mean_diameter: float, width: float, count: int, length: float
) -> float:
    """Bearings stand flush with the planet's ends, and a lone one in its middle.

    A lone one bears as two halves, or if it has balls, on two that are a pitch diameter apart.
    """
    if count == 1:
        return mean_diameter if kind == BALL else width / 2
    return max(length - width * count / 2, width * count / 2)


def radial_load(bearings: BearingSet, load: PlanetLoad) -> float:
    """On the most loaded bearing."""
    return 2 * end_load(load, bearings.spacing) / bearings.count


# Ratings


def ball_ratings(balls: float, diameter: float, pitch_diameter: float) -> tuple[float, float]:
    """C and C0 of one row of balls in deep grooves.

    >>> [round(rating) for rating in ball_ratings(7, 3.969, 15)]
    [3290, 1373]
    """
    ratio = diameter / pitch_diameter
    size = diameter**1.8 if diameter <= 25.4 else 3.647 * diameter**1.4
    rating = 1.3 * _from_table(_BALL_FC, ratio) * balls ** (2 / 3) * size
    return rating, _from_table(_BALL_F0, ratio) * balls * diameter**2


def needle_ratings(
    needles: float, diameter: float, length: float, pitch_diameter: float, cup: bool
) -> tuple[float, float]:
    """C and C0 of one row of needles or rollers."""
    ratio = diameter / pitch_diameter
    size = length ** (7 / 9) * needles**0.75 * diameter ** (29 / 27)
    rating = (1.0 if cup else 1.1) * _from_table(_NEEDLE_FC, ratio) * size
    return rating, 44 * (1 - ratio) * needles * length * diameter


def _from_table(table: Any, ratio: float) -> float:
    """Straight between the entries, and on past both ends."""
    place = ratio / _STEP - 1
    row = min(max(int(place), 0), len(table) - 2)
    return table[row] + (place - row) * (table[row + 1] - table[row])


# Life and strength


def life_exponent(kind: int) -> float:
    return 3.0 if kind == BALL else 10 / 3


def equivalent_load(bearings: BearingSet, load: PlanetLoad) -> float:
    """P of ISO 281. Only balls take the thrust, and it is all on one bearing."""
    radial, thrust = radial_load(bearings, load), abs(load.thrust)
    if bearings.kind != BALL or thrust == 0:
        return radial
    onset = min(max(0.51 * (thrust / bearings.static_rating) ** 0.233, 0.19), 0.44)  # its e
    return max(radial, 0.56 * radial + 0.44 / onset * thrust)


def bearing_damage(bearings: BearingSet, load: PlanetLoad, factor: float) -> float:
    """The share of L10 that this load uses up. `factor` is KA times K gamma."""
    share = factor * equivalent_load(bearings, load) / bearings.rating
    return load.turns / 1e6 * share ** life_exponent(bearings.kind)


def static_load(bearings: BearingSet, load: PlanetLoad) -> float:
    """P0 of ISO 76."""
    radial = radial_load(bearings, load)
    return max(radial, 0.6 * radial + 0.5 * abs(load.thrust)) if bearings.kind == BALL else radial


def least_static_safety(kind: int) -> float:
    return _STATIC_SAFETIES[kind]


def pressure_times_speed(bearings: BearingSet, load: PlanetLoad) -> float:
    """The pv of a bush, in MPa m/s."""
    return radial_load(bearings, load) / bearings.width * math.pi * load.speed / 60e3


def pin_stresses(bearings: BearingSet, load: PlanetLoad, span: float) -> tuple[float, float]:
    """The greatest bending and shear stress in a solid pin on two supports, `span` apart."""
    spacing = bearings.width / 2 if bearings.count == 1 else bearings.spacing
    support = end_load(load, max(span, spacing))
    bending = support * max(span - spacing, bearings.width) / 2
    first, second = end_forces(load, spacing)
    near, far = end_forces(load, max(span, spacing))
    shear = max(support, abs(near - first), abs(far - second)) if bearings.count > 1 else support
    area = math.pi / 4 * bearings.bore**2
    return 8 * bending / (area * bearings.bore), 4 / 3 * shear / area


def pin_stress(bearings: BearingSet, load: PlanetLoad, span: float) -> float:
    """The two as one. Bending peaks at the surface, where there is no shear."""
    bending, shear = pin_stresses(bearings, load, span)
    return max(bending, math.sqrt(3) * shear)


def bearing_reserves(
    bearings: BearingSet, loads: Any, summed: bool, factor: float, span: float
) -> Reserves:
    """Under a tuple or list of loads. Their damage is `summed`, or each stands for a whole life."""
    damage = static = pv = stress = speed = 0.0
    for load in loads:
        own = bearing_damage(bearings, load, factor)
        damage = damage + own if summed else max(damage, own)
        static = max(static, static_load(bearings, load))
        stress = max(stress, pin_stress(bearings, load, span))
        speed = max(speed, load.speed)
        if bearings.kind == BUSH and load.turns > 0:
            pv = max(pv, pressure_times_speed(bearings, load))
    return Reserves(
        _over(1.0, damage) ** (1 / life_exponent(bearings.kind)),
        _over(bearings.static_rating, least_static_safety(bearings.kind) * factor * static),
        _over(bearings.pv_limit, pv),
        _over(bearings.pin_strength, PIN_SAFETY * factor * stress),
        _over(bearings.limiting_speed, speed),
    )


def _over(limit: float, value: float) -> float:
    return limit / value if value > 0 else math.inf


# Friction


def idle_torque(bearings: BearingSet, viscosity: float, speed: float) -> float:
    """Palmgren's M0 of all the bearings, with the viscosity in mm^2/s."""
    churning = max(viscosity * speed, 2000.0) ** (2 / 3)
    mean = (bearings.bore + bearings.outside) / 2
    return bearings.count * 1e-7 * bearings.idle_factor * churning * mean**3


def friction_torque(bearings: BearingSet, load: PlanetLoad) -> float:
    """The part of their friction that grows with the load: Palmgren's M1, or that of sliding."""
    mean, torque = (bearings.bore + bearings.outside) / 2, 0.0
    for force in end_forces(load, bearings.spacing):
        factor = bearings.load_factor
        if bearings.kind == BALL:
            factor *= math.sqrt(2 * abs(force) / bearings.count / bearings.static_rating)
        torque += abs(force) * (factor * mean + bearings.friction * bearings.bore / 2)
    return torque


def seal_torque(diameter: float) -> float:
    """That of a lip seal, by ISO/TR 14179-2."""
    return 0.0734 * diameter**2


# The choice of a size


def mounted(size: Any, count: int, length: float) -> BearingSet:
    """So many bearings of one size, which is a `BearingSet` or a row of an array of them."""
    kind = int(size[0])
    spacing = usual_spacing(kind, (size[1] + size[2]) / 2, size[3], count, length)
    return BearingSet(
        kind,
        size[1],
        size[2],
        size[3],
        size[4],
        size[5],
        size[6],
        size[7],
        size[8],
        size[9],
        size[10],
        size[11],
        count,
        spacing,
    )


def merit(kind: int, reserves: Reserves) -> float:
    """The least reserve of load. It is at least 1 just when every check is passed."""
    least = min(reserves.life, reserves.static, reserves.pv, reserves.pin)
    if reserves.speed < 1:
        return reserves.speed * least / (1 + least) if least < math.inf else reserves.speed
    return min(least, _AMPLE) if kind == BUSH else least


def best_bearings(
    sizes: Any,
    counts: Any,
    room: float,
    length: float,
    span: float,
    loads: Any,
    summed: bool,
    factor: float,
) -> tuple[int, int, float]:
    """The row of `sizes`, the count and the `merit` of the best that fit, or a row of -1.

    They fit a bore of `room` and the planet's `length`. The sizes rise by their outside diameter,
    and of equals the smallest and fewest win.
    """
    static, worn, tilted = least_ratings(loads, length, factor)
    best_row, best_count, best = -1, 0, 0.0
    for row in range(len(sizes) - 1, -1, -1):
        size = sizes[row]
        if size[2] > room:
            continue
        for place in range(len(counts) - 1, -1, -1):
            count = counts[place]
            if count * size[3] > length:
                continue
            if not most_merit(size, count, static, worn, tilted) > best * (1 - 1e-9):
                continue
            reserves = bearing_reserves(mounted(size, count, length), loads, summed, factor, span)
            found = merit(int(size[0]), reserves)
            if found >= best:
                best_row, best_count, best = row, count, found
    return best_row, best_count, best


def least_ratings(loads: Any, length: float, factor: float) -> tuple[float, float, bool]:
    """The least static load and C of a planet's bearings together, and whether it is tilted.

    No spacing within the planet's length leaves an end less to bear.
    """
    static, worn, tilted = 0.0, 0.0, False
    for load in loads:
        least = 2 * factor * end_load(load, length)
        lasting = (load.turns / 1e6) ** (0.3 if load.turns > 1e6 else 1 / 3)
        static, worn = max(static, least), max(worn, least * lasting)
        tilted |= abs(load.moment) > _LEVEL * length * abs(load.force)
    return static, worn, tilted


def most_merit(size: Any, count: int, static: float, worn: float, tilted: bool) -> float:
    """A quick bound on the `merit` of so many of a size, from the `least_ratings`."""
    kind = int(size[0])
    most = count * min(_over(size[4], worn), _over(size[5], least_static_safety(kind) * static))
    if kind == BALL and count == 1:  # its spacing may exceed the length
        return 0.0 if tilted else most * (1 + 2 * _LEVEL)
    return most
