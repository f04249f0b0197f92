"""Kernel: whether the long planet of a Ravigneaux can bear its orbit, whatever the other half is.

Fitting a Ravigneaux takes long, and thousands share each simple half. So this sizes that half from
its tooth counts alone, with the figures of `mass_bound`, which no sound teeth can better.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, large_kernel
from enumerate.kernels.bits import variable
from enumerate.kernels.references import by_reference
from kinematics.compiled import geometry
from kinematics.gearboxes.spec import SetOptions
from kinematics.gearboxes.teeth.set_table import SPARE_TEETH
from kinematics.gearboxes.teeth.stage_loads import (
    CARRIER,
    ROLLING,
    TORQUE,
    Bench,
    set_speeds,
    start_planets,
)
from kinematics.gearboxes.teeth.stages import ENDS, SIMPLE, UNDER
from kinematics.mesh.involute import InvoluteModel
from kinematics.rating.compiled import capacity
from kinematics.rating.mass_bound import (
    STEEPEST,
    MassBounds,
    largest_bores,
    least_span,
    least_volume,
    mass_bounds,
)
from kinematics.rating.stack_tables import NONE
from kinematics.rating.stage_sizes import ANY_SIZE, LEAST, list_sizes

# The torque on the ring over the input's: the most from the simple half, and the least and the most
# from the other.
OWN_MOST, OTHER_LEAST, OTHER_MOST = range(3)
_VAST = 1e12  # stands for a torque without bound, as infinity would spoil complex sums
_MOST_SPARE = max(SPARE_TEETH)
_INWARD = math.sin(STEEPEST)  # the most of a ring's force that is radial


@by_reference
class AnyTeeth(NamedTuple):
    """What holds for all the wheels of a search."""

    bounds: MassBounds
    bores: np.ndarray
    planets: int  # of every set, or 0 if the bounds do not hold


def any_teeth(options: tuple[SetOptions, ...], bench: Bench) -> AnyTeeth:
    """They hold unless wheels are undercut, the planets differ, or the torque is the output's."""
    model, most = options[0].model, max(max(map(max, one[:4])) for one in options)
    assert isinstance(model, InvoluteModel)
    holds = bench.at_input and not model.undercut and len({one.planets for one in options}) == 1
    bounds = mass_bounds(model.rack, bench.making.basis, model.limits, most)
    bores = largest_bores(model.rack, model.limits, most)
    return AnyTeeth(bounds, bores, options[0].planets if holds else 0)


@large_kernel
def may_bear_orbit(
    bench: Bench, known: AnyTeeth, teeth: np.ndarray, loads: np.ndarray, rings: np.ndarray
) -> bool:
    """False if no Ravigneaux with the simple half of these `teeth` has a size at such loads.

    `rings` has, by gear, what each half puts on the ring: see `OWN_MOST`.
    """
    stack, sun, ring, planet = bench.stack, teeth[0], teeth[1], teeth[2]
    _start_stage(bench, known, sun, min((ring - sun - _MOST_SPARE + 1) // 2, planet), planet)
    plane, beside, radius = stack.planes[0], stack.planes[1], known.bounds.base * ring / 2
    per_rpm = math.pi * geometry.reference_diameter(known.bounds.rack, sun) / 60e3 * UNDER
    for row, level in enumerate(bench.levels):
        own, load = loads[level.gear], stack.loads[row]
        turns = 60 * bench.hours * bench.speed * own[ROLLING] * level.share
        on_sun = capacity.Service(max(turns * known.planets, 1.0), False)
        on_planet = capacity.Service(max(turns * sun / planet, 1.0), False)
        volume = least_volume(known.bounds, sun, planet, known.planets, on_sun, on_planet)
        plane.flank = max(plane.flank, volume * own[TORQUE] * level.torque * UNDER)
        # The short planet's force bends the long one's teeth, and so does what the ring gets of it.
        volume = least_volume(known.bounds, planet, -ring, known.planets, on_planet, on_planet)
        volume *= level.torque * planet / ring * UNDER
        on_ring = rings[level.gear]
        beside.flank = max(beside.flank, volume * on_ring[OTHER_LEAST])
        plane.flank = max(plane.flank, volume * (on_ring[OTHER_LEAST] - on_ring[OWN_MOST]))
        plane.pitch_speed = max(plane.pitch_speed, per_rpm * own[ROLLING] * level.speed)
        set_speeds(bench, load, level, own[ROLLING] * sun / planet, own[CARRIER])
        load.couple, load.axial = 0j, 0.0
        for end in range(ENDS):
            stack.pushes[row, end] = 0j
        # The ring and the short planet may bear some of the centrifugal force, but not the sun.
        inward = on_ring[OTHER_MOST] + _INWARD * (on_ring[OTHER_MOST] + on_ring[OWN_MOST])
        stack.pushes[row, 0] = -1000 * min(inward, _VAST) * level.torque / radius / known.planets
    stack.counts[0] = 0
    list_sizes(bench.terms, stack, variable(0), 1.0, variable(LEAST), variable(ANY_SIZE))
    return stack.counts[0] > 0


@inline_kernel
def _start_stage(bench: Bench, known: AnyTeeth, sun: int, fewest: int, most: int) -> None:
    """Two planes that hold only the long planet, whose teeth are from `fewest` to `most`."""
    stack, fewest = bench.stack, max(fewest, 1)
    start_planets(bench, variable(SIMPLE), known.planets, False)
    for number, plane in enumerate(stack.planes):
        plane.stage, plane.module = 0 if number < 2 else NONE, 1.0
        plane.pinion = geometry.reference_diameter(known.bounds.rack, most)
        plane.flank = plane.root = plane.outside = plane.least_module = plane.pitch_speed = 0.0
    for end, wheel in enumerate(stack.wheels):
        wheel.plane, wheel.planet, wheel.order = min(end, 2), 0 if end < 2 else NONE, end
        wheel.copies, wheel.density = known.planets, known.bounds.basis.density
        wheel.inner, wheel.outer = 0.0, math.sqrt(4 / math.pi * known.bounds.solid[fewest])
        wheel.bore, wheel.room, wheel.spin, wheel.carried = 0.0, known.bores[most], 0.0, 0.0
        wheel.orbit = least_span(known.bounds, sun, fewest) / 2
