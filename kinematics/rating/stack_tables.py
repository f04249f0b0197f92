"""A gearbox as the sizing's kernels take it: tables of its planes, wheels and planets.

`stack_of` fills them from a `Gearbox`, and the reducer search from rows of tooth counts. Figures
"at scale 1" are those with the modules as the design has them, read as mm.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinematics.mesh.endurance import Endurance
from kinematics.mesh.lubricant import plastic
from kinematics.mesh.materials import USUAL_MATERIAL
from kinematics.placement import Floats, Integers
from kinematics.rating import heat
from kinematics.rating.bearing_sizes import bearing_viscosity
from kinematics.rating.bearings import BearingSet, least_static_safety
from kinematics.rating.duty import Duty
from kinematics.rating.factors import Factors, basis_of
from kinematics.rating.planets import bearings_for

NONE = -1
OUTSIDE, SLOWNESS, RATING, STATIC_RATING = range(4)  # the rows of `Terms.ladders`
_LEAST_SHARE = 0.25  # a smaller bearing might last, but its pin would not hold the planet straight


def _record(whole: str, real: str, across: str = "") -> np.dtype:
    kinds = zip((whole, real, across), (np.int64, float, complex), strict=True)
    return np.dtype((np.record, [(name, kind) for names, kind in kinds for name in names.split()]))


# `flank` and `root` are the volumes that the teeth need. `pinion`, the smallest wheel, and
# `outside`, the circle that holds all, are in modules. `pitch_speed` is for each mm of module.
# `mm`, `width` and `widest` are those of the size in hand. An unused plane has no stage.
PLANE = _record(
    "stage", "module flank root pinion outside least_module pitch_speed mm width widest"
)
# A row for each plane that a wheel is in, in the `order` along its planet. The body's diameters,
# the `room` for a bore and the `orbit` radius are in modules, and the `bore` is in mm. `spin` and
# `carried` are its own and its carrier's speed over the input's. `mass` and `place` are in hand.
WHEEL = _record(
    "plane planet order", "copies density inner outer bore room orbit spin carried mass place"
)
# The flanks and roots of a plastic wheel under one load. The rises are in K at unit size.
SITE = _record("plane", "flank root cycles root_rise flank_rise")
# Its loads are the rows from `first` to before `last`. `factor` is KA times K gamma. Its bearings
# need `least_length` at the module in hand. Where the damage is summed, each load may have a row
# for each of several `ways`, of which only one has its turns.
PLANET = _record("stage first last bearing count ways", "copies factor least_length")
# The fields of a `PlanetLoad`, after what makes them. `weight` is the planet's speed over the
# input's where the load counts for the friction. `couple` is that of the thrust, and `axial` the
# thrust at scale 1. In a bound, `tilt` is the moment for each mm of the planet's length, and
# `unaimed` the least force at scale 1 of teeth whose directions are not known.
LOAD = _record(
    "", "carrier_speed weight axial tilt unaimed speed turns thrust", "couple force moment"
)
# One way to size a stage. `drag` is the friction of its bearings in N m at the input.
SIZE = _record("standard", "leading diameter mass length inertia drag")


class Terms(NamedTuple):
    """A duty, as the kernels take it."""

    standards: Floats  # the modules allowed, rising
    bearings: Floats  # a row for each `BearingSet` to choose from
    ladders: Floats  # see `_ladders`
    with_bearings: bool
    least_share: float  # of its planet's diameter, under which no bearing is chosen
    endurance: Endurance  # at the temperature for which the volumes are given
    most_rise: float  # of the flanks in K, or 0 if their temperature is not estimated
    viscosity: float
    summed: bool  # whether a planet's loads share one life
    outer_diameter: float
    length: float
    inertia: float
    pitch_speed: float
    bars: tuple[float, float] = (math.inf, math.inf)  # a size must keep to this diameter or mass


class Stack(NamedTuple):
    """One design, and room to size it."""

    planes: np.ndarray
    wheels: np.ndarray
    sites: np.ndarray
    planets: np.ndarray
    loads: np.ndarray
    pushes: np.ndarray  # by load and wheel: the force on its teeth at scale 1
    asked: Floats  # by standard module and plane: a least width that the tables do not show
    sizes: np.ndarray  # by stage: the ways to size it
    counts: Integers  # by stage: how many those are
    chosen: Integers  # by stage: the best of them
    trial: Integers


def blank_stack(
    terms: Terms, stages: int, planes: int, wheels: int, sites: int, planets: int, loads: int
) -> Stack:
    """Tables of these lengths."""
    kinds = zip(
        (planes, wheels, sites, planets, loads), (PLANE, WHEEL, SITE, PLANET, LOAD), strict=True
    )
    return Stack._make(
        (
            *(np.zeros(rows, kind) for rows, kind in kinds),
            np.zeros((loads, wheels), complex),
            np.zeros((len(terms.standards), planes)),
            np.zeros((stages, len(terms.standards) * planes), SIZE),
            *np.zeros((3, stages), np.int64),
        )
    )


def is_warmed(duty: Duty) -> bool:
    """Whether the limits of the teeth follow their estimated temperature."""
    stated = duty.criteria.factors.temperature != Factors().temperature
    return plastic(duty.material) and duty.speed is not None and not stated


def cold(duty: Duty) -> Duty:
    """The duty for which the tables give the volumes: before its losses warm the teeth."""
    if not is_warmed(duty):
        return duty
    factors = duty.criteria.factors._replace(temperature=heat.AMBIENT)
    return duty._replace(criteria=duty.criteria._replace(factors=factors))


def _ladders(sizes: list[BearingSet]) -> Floats:
    """Figures that rise with the bearings, so that a bisection passes over those that cannot do.

    They are the outside diameter; the highest speed of this or any later one, negated; and the
    highest ratings of this or any earlier one, the static one over its least safety.
    """
    highest = np.maximum.accumulate
    speeds = highest([one.limiting_speed for one in reversed(sizes)])[::-1]
    ratings = highest([one.rating for one in sizes])
    statics = highest([one.static_rating / least_static_safety(one.kind) for one in sizes])
    return np.array([[one.outside for one in sizes], -speeds, ratings, statics], float)


@lru_cache(maxsize=64)
def terms_of(duty: Duty) -> Terms:
    limits, material = duty.limits, duty.material or USUAL_MATERIAL
    sizes = [size for _, size in bearings_for(duty)]
    return Terms(
        np.array(limits.allowed_modules, float),
        np.array(sizes, float).reshape(-1, len(BearingSet._fields)),
        _ladders(sizes),
        duty.has_bearings,
        0.0 if limits.planet_bore else _LEAST_SHARE,
        basis_of(material, cold(duty).criteria).endurance,
        max(heat.hottest(material) - heat.AMBIENT, math.ulp(1)) if is_warmed(duty) else 0.0,
        float(bearing_viscosity(duty.lubricant)),
        bool(duty.spectrum or duty.bearing_shares),
        float(limits.outer_diameter),
        float(limits.length),
        float(limits.inertia),
        float(limits.pitch_speed),
    )
