"""Kernel: the sizes that each stage can have, and the best choice among them.

The space is the same whatever the limits, which only strike sizes out. A stage may take any allowed
module. Each face is then as narrow as its teeth allow, and the narrowest are widened in steps
until every planet has bearings that last. No face may be wider than `rules.WIDEST`.

`size_gearbox` and the reducer search's bounds both call this. The bounds pass loads that may be
too low, and then get figures that the true ones cannot go below.
"""

import math

import numpy as np

from enumerate.jit import inline_kernel, large_kernel, lean_entry
from kinematics.placement import Floats
from kinematics.rating.compiled import endurance as endurances, rules
from kinematics.rating.compiled_bearings import heat
from kinematics.rating.duty import LEAST_INERTIA, LIGHTEST, SLIMMEST, SMALLEST
from kinematics.rating.stack_tables import Stack, Terms
from kinematics.rating.stage_bearings import least_needs, mount_planets

# How much the tables say. ROUGH: the meshes are taken one by one, as their planes are not known.
# LEAST: the planes are known, but the loads are bounds. TRUE: both are as they will be.
ROUGH, LEAST, TRUE = range(3)
ANY_SIZE = -1  # an aim that only asks whether there is one
_OVER = 1 + 1e-9


@lean_entry
def size_stack(terms: Terms, stack: Stack, leading: Floats, aim: int) -> bool:
    """Leave the best size in hand, if there is any. By stage, the `leading` module is standard."""
    for stage in range(len(leading)):
        stack.counts[stage] = 0
        list_sizes(terms, stack, stage, leading[stage], TRUE, aim)
    if not choose(terms, stack, aim):
        return False
    for stage in range(len(leading)):
        size = stack.sizes[stage, stack.chosen[stage]]
        _try_size(terms, stack, stage, size, TRUE, aim, np.inf, np.inf)
    return True


@large_kernel
def list_sizes(terms: Terms, stack: Stack, stage: int, leading: float, sure: int, aim: int) -> None:
    """Add those sizes of a stage that could be chosen, from the smallest up."""
    lightest = nimblest = np.inf
    # The second is for a bound on the drag, as the true size may be one up from the least.
    left = 1 if sure == TRUE else 2
    for standard in range(len(terms.standards)):
        size = stack.sizes[stage, stack.counts[stage]]
        size.standard, size.leading = standard, leading
        fits, last = _try_size(terms, stack, stage, size, sure, aim, lightest, nimblest)
        if fits:
            stack.counts[stage] += 1
            left -= 1
            if aim != SLIMMEST and terms.length == np.inf:
                lightest = min(lightest, size.mass)
                nimblest = min(nimblest, size.inertia)
        if fits and aim == ANY_SIZE:
            return
        if last or (aim == SLIMMEST and not left and min(terms.length, terms.inertia) == np.inf):
            return


@large_kernel
def _try_size(
    terms: Terms,
    stack: Stack,
    stage: int,
    size: np.record,
    sure: int,
    aim: int,
    lightest: float,
    nimblest: float,
) -> tuple[bool, bool]:
    """Fill in a size. Whether it will do, and whether no larger module can be better.

    It will not do if it is neither under the mass `lightest` nor the inertia `nimblest`.
    """
    scale = terms.standards[size.standard] / size.leading
    size.diameter, size.drag, allowed = 0.0, 0.0, True
    for plane in stack.planes:
        if plane.stage == stage:
            plane.mm = terms.standards[size.standard] * (plane.module / size.leading)
            size.diameter = max(size.diameter, plane.outside * plane.mm)
            allowed &= plane.mm >= plane.least_module
            if plane.pitch_speed * plane.mm > terms.pitch_speed * _OVER:
                return False, True
    if size.diameter > terms.outer_diameter * _OVER or _is_beaten(terms, size.diameter, 0.0):
        return False, True
    if not (allowed and _teeth_widths(terms, stack, stage, size.standard)):
        return False, False
    _measure_stage(stack, stage, size, sure)
    is_beaten = _is_beaten(terms, size.diameter, size.mass)
    if is_beaten or (size.mass >= lightest and size.inertia >= nimblest):
        return False, _is_narrowest(stack, stage)
    if terms.with_bearings:
        if not _bound_bearings(terms, stack, stage, size, scale, sure, aim == SLIMMEST):
            return False, False
        if sure == TRUE and not _widen_for_bearings(terms, stack, stage, size, scale):
            return False, False
    return True, _is_narrowest(stack, stage) and (sure == TRUE or aim != SLIMMEST)


@inline_kernel
def _is_beaten(terms: Terms, diameter: float, mass: float) -> bool:
    return diameter > terms.bars[0] * _OVER and mass > terms.bars[1] * _OVER


@inline_kernel
def _is_narrowest(stack: Stack, stage: int) -> bool:
    narrowest = True
    for plane in stack.planes:
        narrowest &= plane.stage != stage or plane.width <= rules.least_face(0.0, plane.mm)
    return narrowest


@inline_kernel
def _wider(width: float) -> float:
    return rules.least_face(width + 0.01, 0.0)


@inline_kernel
def _rounder(width: float) -> float:
    """The next face for bearings, whose own widths go by halves of a mm at the finest."""
    return (math.floor(2 * width + 1e-8) + 1) / 2 if width < 20 else math.floor(width) + 1.0


@inline_kernel
def _teeth_widths(terms: Terms, stack: Stack, stage: int, standard: int) -> bool:
    """Make each face as narrow as its teeth allow. False if one is then too wide."""
    for number, plane in enumerate(stack.planes):
        if plane.stage == stage:
            module = plane.mm
            volume = rules.needed_volume(plane.flank, plane.root, terms.endurance, module)
            plane.width = rules.least_face(
                max(volume / module**2, stack.asked[standard, number]), module
            )
            most = rules.widest_face(rules.WIDEST, plane.pinion, module) * module
            plane.widest = rules.face_within(most)
            if plane.width > plane.widest:
                return False
            if terms.most_rise and not _widen_for_heat(terms, stack, number):
                return False
    return True


@inline_kernel
def _widen_for_heat(terms: Terms, stack: Stack, number: int) -> bool:
    """Bisect between a width at which plastic teeth are too warm, and one at which they are not."""
    plane = stack.planes[number]
    if not _stays_cool(terms, stack.sites, number, plane.mm, plane.widest):
        return False
    if not _stays_cool(terms, stack.sites, number, plane.mm, plane.width):
        warm, plane.width = plane.width, plane.widest
        while _wider(warm) < plane.width:
            between = rules.least_face((warm + plane.width) / 2, plane.mm)
            between = between if between < plane.width else _wider(warm)
            if _stays_cool(terms, stack.sites, number, plane.mm, between):
                plane.width = between
            else:
                warm = between
    return True


@large_kernel
def _stays_cool(terms: Terms, sites: np.ndarray, plane: int, module: float, width: float) -> bool:
    """Whether the teeth of a plane last in the open air, at the temperature that they reach."""
    cold, volume, cooling = terms.endurance, width * module**2, heat.tooth_cooling(width, module)
    for site in sites:
        if site.plane == plane:
            if site.flank_rise > terms.most_rise * cooling:
                return False
            if site.flank:
                warm = _warmed(cold, site.flank_rise / cooling)
                share = endurances.contact_endurance(warm, site.cycles)
                share /= endurances.contact_endurance(cold, site.cycles)
                if site.flank * rules.MARGIN > volume * share**2:
                    return False
            if site.root:
                share = endurances.root_endurance(
                    _warmed(cold, site.root_rise / cooling), site.cycles
                )
                share /= endurances.root_endurance(cold, site.cycles)
                if site.root * rules.MARGIN > volume * share:
                    return False
    return True


@inline_kernel
def _warmed(cold: endurances.Endurance, rise: float) -> endurances.Endurance:
    warmth = min(cold.temperature + rise, heat.HOTTEST_PLASTIC)
    return endurances.Endurance(cold.curve, cold.contact_limit, cold.root_limit, warmth)


@inline_kernel
def _bound_bearings(
    terms: Terms, stack: Stack, stage: int, size: np.record, scale: float, sure: int, drag: bool
) -> bool:
    """Add to a size what its planets' bearings must need. False if one can have none."""
    added = 0.0
    for planet in range(len(stack.planets)):
        if stack.planets[planet].stage == stage:
            lack, least = least_needs(
                terms, stack, planet, scale, sure != ROUGH, drag and sure != TRUE
            )
            if lack == np.inf:
                return False
            lightest, count, per_mm = _lightest_plane(stack, planet)
            if lack > 0 and sure != ROUGH and count == 1:
                plane = stack.planes[lightest]
                plane.width = rules.least_face(plane.width + lack, plane.mm)
                _measure_stage(stack, stage, size, sure)
            elif lack > 0 and sure != ROUGH:  # bounds on the loads cannot say which plane grows
                added = max(added, size.mass + lack * per_mm)
            size.drag += least
    size.mass = max(size.mass, added)
    return not _is_beaten(terms, size.diameter, size.mass)


@inline_kernel
def _lightest_plane(stack: Stack, planet: int) -> tuple[int, int, float]:
    """Of a planet's planes: the lightest for its width, their number, and that one's kg per mm."""
    lightest, count, least = 0, 0, np.inf
    for own in stack.wheels:
        if own.planet == planet:
            count, per_mm = count + 1, 0.0
            for wheel in stack.wheels:
                per_mm += wheel.mass * (wheel.plane == own.plane) / stack.planes[own.plane].width
            if per_mm < least:
                lightest, least = own.plane, per_mm
    return lightest, count, least


@inline_kernel
def _widen_for_bearings(
    terms: Terms, stack: Stack, stage: int, size: np.record, scale: float
) -> bool:
    """Raise the narrowest faces until every planet has bearings. False if that never happens."""
    while True:
        _measure_stage(stack, stage, size, TRUE)
        if _is_beaten(terms, size.diameter, size.mass):
            return False
        size.drag = mount_planets(terms, stack, stage, scale)
        if size.drag < np.inf:
            return True
        floor = np.inf
        for plane in stack.planes:
            if plane.stage == stage and plane.width < plane.widest:
                floor = min(floor, _rounder(plane.width))
        if floor == np.inf:
            return False
        for plane in stack.planes:
            if plane.stage == stage:
                plane.width = max(plane.width, min(floor, plane.widest))


@large_kernel
def _measure_stage(stack: Stack, stage: int, size: np.record, sure: int) -> None:
    """The mass, inertia and length of the stage in hand."""
    size.mass = size.inertia = faces = largest = 0.0
    count = 0
    for plane in stack.planes:
        if plane.stage == stage:
            alone = sure == ROUGH
            faces = max(faces, plane.width) if alone else faces + plane.width
            count, largest = 1 if alone else count + 1, max(largest, plane.mm)
    size.length = rules.stage_length(faces, count, largest)
    for wheel in stack.wheels:
        plane = stack.planes[wheel.plane]
        if plane.stage == stage:
            inner, outer = max(wheel.inner * plane.mm, wheel.bore), wheel.outer * plane.mm
            area = math.pi / 4 * (outer**2 - inner**2)
            wheel.mass = 1e-9 * wheel.copies * wheel.density * area * plane.width
            orbit = wheel.orbit * plane.mm * wheel.carried
            size.mass += wheel.mass
            size.inertia += (
                1e-6 * wheel.mass * ((inner**2 + outer**2) / 8 * wheel.spin**2 + orbit**2)
            )


@inline_kernel
def totals(stack: Stack, picks: np.ndarray) -> tuple[float, float, float, float, float, float]:
    """Diameter, mass, inertia, drag, length and sum of diameters, with a size of each stage."""
    diameter = mass = inertia = drag = length = diameters = 0.0
    for stage in range(len(picks)):
        size = stack.sizes[stage, picks[stage]]
        diameter, diameters = max(diameter, size.diameter), diameters + size.diameter
        mass, inertia = mass + size.mass, inertia + size.inertia
        drag, length = drag + size.drag, length + size.length
    return diameter, mass, inertia, drag, length, diameters


@large_kernel
def choose(terms: Terms, stack: Stack, aim: int) -> bool:
    """Set `chosen` to the best of all choices of sizes that keep to the limits, if any does."""
    trial, best = stack.trial, (np.inf, np.inf, np.inf)
    for stage in range(len(trial)):
        trial[stage] = 0
        if not stack.counts[stage]:
            return False
    stage = 0
    while stage < len(trial):
        diameter, mass, inertia, _, length, diameters = totals(stack, trial)
        key = (diameter, diameters, mass)
        if aim == SMALLEST:
            key = (diameter, mass, diameters)
        elif aim == LIGHTEST:
            key = (mass, diameter, diameters)
        elif aim == LEAST_INERTIA:
            key = (inertia, diameter, mass)
        if key < best and length <= terms.length * _OVER and inertia <= terms.inertia * _OVER:
            best = key
            for stage in range(len(trial)):
                stack.chosen[stage] = trial[stage]
        stage = 0
        while stage < len(trial) and trial[stage] + 1 == stack.counts[stage]:
            trial[stage], stage = 0, stage + 1
        if stage < len(trial):
            trial[stage] += 1
    return best[0] < np.inf
