"""Fill the sizing's tables for one gearbox, from its verdict at a trial size."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from enumerate.errors import InputError
from kinematics.mesh.capacity import annulus, mesh_load_factor
from kinematics.mesh.geometry import reference_diameter
from kinematics.mesh.materials import USUAL_MATERIAL
from kinematics.model import Gearbox, Wheel
from kinematics.rating import heat, rules
from kinematics.rating.allowances import contact_module
from kinematics.rating.bodies import outer_diameter, pin_radius, wheels_of
from kinematics.rating.cases import LoadCase
from kinematics.rating.duty import Duty, SizeLimits
from kinematics.rating.factors import USUAL_CYCLES, basis_of
from kinematics.rating.loads import pitch_line_speed
from kinematics.rating.pins import Planet, mesh_ways, planets_of
from kinematics.rating.stack import Stage
from kinematics.rating.stack_tables import NONE, Stack, Terms, blank_stack, cold
from kinematics.rating.verdict import Verdict, judge

_TRIAL_WIDTH = 1000.0  # mm, at which any helix has its full overlap


class Layout(NamedTuple):
    """What the rows of a stack stand for."""

    planes: list[tuple[int, ...]]  # the meshes of each
    planes_of: dict[str, list[int]]  # by wheel
    planets: list[str]


def trial_verdict(box: Gearbox, duty: Duty) -> Verdict | None:
    """The verdict on the wheels alone, with their modules read as mm, cold and in the open.

    It is None unless some gear carries the load, and statics gives the torque in every mesh.
    """
    trial = box.with_wheels(lambda wheel: replace(wheel, face_width=_TRIAL_WIDTH, bore=None))
    try:
        verdict = judge(trial, replace(cold(duty).stated, housing="open"), bearings=False)
    except InputError:
        return None
    return verdict if all(load for case in verdict.cases for load in case.loads) else None


def asked_bore(box: Gearbox, wheel: Wheel, limits: SizeLimits) -> float:
    """The bore that the limits ask for, or the wheel's own if that is larger."""
    sun_bore = limits.sun_bore if box.parents[wheel.link] is None else 0.0
    on_planet = wheel.link in box.group_of
    asked = rules.wheel_bore(wheel.internal, on_planet, limits.planet_bore, sun_bore)
    return asked if wheel.internal else max(asked, wheel.bore or 0.0)


def stack_of(
    box: Gearbox, stages: Sequence[Stage], trial: Verdict, duty: Duty, terms: Terms
) -> tuple[Stack, Layout]:
    planes = [plane for stage in stages for plane in stage.planes]
    planes_of: dict[str, list[int]] = {}
    for number, plane in enumerate(planes):
        for wheel in wheels_of(box.meshes[index] for index in plane):
            planes_of.setdefault(wheel.name, []).append(number)
    every = planets_of(trial.box, trial.rated, duty.criteria.factors.ring_rim)
    planets = [one for one in every if one.link not in box.parents.values()]
    layout = Layout(planes, planes_of, [one.link for one in planets])
    rows = [(wheel, plane) for wheel in box.wheels for plane in planes_of.get(wheel.name, ())]
    sites = list(_sites(trial, layout))
    loads = [list(_planet_loads(one, trial, duty, terms.summed)) for one in planets]
    lengths = len(stages), len(planes), len(rows), len(sites), len(planets), sum(map(len, loads))
    stack = blank_stack(terms, *lengths)
    stack.sites[:] = sites
    _fill_planes(stack, box, stages, trial, duty)
    for order, (wheel, number) in enumerate(rows):
        rider = layout.planets.index(wheel.link) if wheel.link in layout.planets else NONE
        _fill_wheel(stack.wheels[order], box, wheel, trial.cases[0], duty)
        _set(stack.wheels[order], plane=number, planet=rider, order=order)
        own, row = stack.planes[number], stack.wheels[order]
        if row.bore:
            own.least_module = max(own.least_module, rules.bore_module(row.bore, row.room))
    row_of = {
        (wheel.name, n): row for row, (wheel, plane) in enumerate(rows) for n in planes[plane]
    }
    row = 0
    for planet, record, own_loads in zip(planets, stack.planets, loads, strict=True):
        copies = box.copies(planet.link)
        sharing = mesh_load_factor(basis_of(None, duty.criteria), copies)
        stage = stack.planes[planes_of[planet.wheels[0].name][0]].stage
        _set(record, stage=stage, first=row, last=row + len(own_loads), copies=copies)
        torques = {n: load.torques for n, load in enumerate(trial.cases[0].loads) if load}
        record.ways = len(mesh_ways(planet.contacts, torques)) if terms.summed else 1
        record.factor = duty.criteria.factors.application * sharing
        for fields, torque, way in own_loads:
            couple, axial = (torque * sum(part[n] for part in way) for n in (1, 2))
            _set(stack.loads[row], couple=couple, axial=axial, **fields)
            for contact, (force, _, _) in zip(planet.contacts, way, strict=True):
                wheel = box.meshes[contact.mesh].wheels[contact.side]
                stack.pushes[row, row_of[wheel.name, contact.mesh]] += torque * force
            row += 1
    return stack, layout


def _set(record: Any, **fields: Any) -> None:
    for name, value in fields.items():
        record[name] = value


def _fill_planes(
    stack: Stack, box: Gearbox, stages: Sequence[Stage], trial: Verdict, duty: Duty
) -> None:
    each = ((number, plane) for number, stage in enumerate(stages) for plane in stage.planes)
    for number, (stage, plane) in enumerate(each):
        meshes, sites = [box.meshes[n] for n in plane], stack.sites[stack.sites["plane"] == number]
        whole = [box.meshes[n] for own in stages[stage].planes for n in own]
        module, loads = meshes[0].a.module, ((n, c.loads[n]) for n in plane for c in trial.cases)
        pairs = (mesh.pair for mesh in meshes if mesh.pair)
        _set(
            stack.planes[number],
            stage=stage,
            module=module,
            flank=sites["flank"].max(initial=0.0),
            root=sites["root"].max(initial=0.0),
            pinion=min(reference_diameter(w.rack, w.teeth) for w in wheels_of(meshes)),
            outside=outer_diameter(box, whole, duty.criteria.factors.ring_rim) / module,
            least_module=max(contact_module(p, *duty.allowances) for p in pairs),
            pitch_speed=max(pitch_line_speed(box.meshes[n], x) for n, x in loads if x) / module,
        )


def _fill_wheel(row: Any, box: Gearbox, wheel: Wheel, case: LoadCase, duty: Duty) -> None:
    speeds, carrier = case.operation.speeds, box.parents[wheel.link]
    turning = float(speeds[case.ends[0]] or 1)
    row.inner, row.outer = annulus(wheel.rack, wheel.profile, 0.0, duty.criteria.factors.ring_rim)
    _set(
        row,
        copies=box.copies(wheel.link),
        density=(wheel.material or USUAL_MATERIAL).density,
        bore=asked_bore(box, wheel, duty.limits),
        room=rules.largest_bore(wheel.rack, wheel.profile),
        orbit=(pin_radius(box, box.meshes, wheel.link) or 0.0) / wheel.module,
        spin=float(speeds[wheel.link] or 0) / turning,
        carried=float(speeds[carrier] or 0) / turning if carrier else 0.0,
    )


def _sites(trial: Verdict, layout: Layout) -> Iterator[tuple[float, ...]]:
    """The rows of `SITE`. A stress leaves a reserve in proportion to the volume."""
    wheels = {wheel.name: wheel for wheel in trial.box.wheels}
    for teeth in trial.teeth:
        warmth, peak = teeth.temperatures(), teeth.cases[0].peak
        for (name, mate, kind), outcome in teeth.outcomes.items():
            wheel, planes = wheels[name], layout.planes_of
            plane = next(number for number in planes[name] if number in planes[mate])
            cooling = heat.tooth_cooling(_TRIAL_WIDTH, wheel.module)
            rises = [(one - heat.AMBIENT) * cooling for one in warmth.get(wheel, ())] or [0.0, 0.0]
            reserves = [(outcome.reserve, outcome.cycles)]
            reserves += [(outcome.stress.reserve(1.0) / peak, 1.0)] if peak else []
            for reserve, cycles in reserves:
                volume = _TRIAL_WIDTH * wheel.module**2 / reserve
                yield plane, volume * (kind == "contact"), volume * (kind == "root"), cycles, *rises


def _planet_loads(
    planet: Planet, trial: Verdict, duty: Duty, summed: bool
) -> Iterator[tuple[dict[str, float], float, Sequence[tuple[complex, complex, float]]]]:
    """Some fields of each `LOAD`, its multiple of the case's torque, and the load of each mesh."""
    centred = planet._replace(contacts=tuple(one._replace(place=0.0) for one in planet.contacts))
    for case in trial.cases:
        motion = case.operation.motion
        spin = motion.between(planet.link, planet.carrier) or Fraction(0)
        torques = {n: load.torques for n, load in enumerate(case.loads) if load}
        ways, speed = mesh_ways(centred.contacts, torques), case.rpm(spin)
        carrier = case.rpm(motion.speeds[planet.carrier])
        hourly = 60 * speed if case.timed else bool(spin) * USUAL_CYCLES / case.hours
        hourly *= trial.shares.get(case.gear, 1.0)
        weight = (
            abs(float(spin / (motion.speeds[case.ends[0]] or 1))) * case.hours / duty.criteria.life
        )
        levels = [(*step, 0.0) for step in case.steps]
        levels.append((*case.mean[:2], 0.0, weight / len(ways)))
        levels += [(case.peak, 1.0, 0.0, 0.0)] if case.peak else []
        for torque, share, hours, counts in levels:
            fields = {"speed": speed * share, "carrier_speed": carrier * share, "weight": counts}
            turns = hourly * share * hours * duty.bearing_lives
            for number, way in enumerate(ways):
                yield fields | {"turns": 0.0 if summed and number else turns}, torque, way
