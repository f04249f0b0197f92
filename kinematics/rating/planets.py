"""Give each planet its bearings, stated or chosen, and check them and its pin."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from enumerate.errors import InputError
from kinematics.equipment import Bearing
from kinematics.mesh.capacity import mesh_load_factor
from kinematics.mesh.lubricant import Lubricant, plastic
from kinematics.mesh.materials import Material
from kinematics.model import Gearbox, Wheel
from kinematics.rating import bearings, rules
from kinematics.rating.bearing_sizes import CUSTOM, rated_size, standard_sizes
from kinematics.rating.bearings import BALL, BUSH, CAGE, CUP, BearingSet, PlanetLoad
from kinematics.rating.cases import LoadCase
from kinematics.rating.duty import Duty
from kinematics.rating.factors import HARD_KINDS, USUAL_CYCLES, Criteria, basis_of
from kinematics.rating.pins import PinLoad, Planet, add, worst_way
from kinematics.rating.reserve import Check, over

_THINNEST_PIN = 0.5  # mm
Materials = Sequence[Material | None]


class PlanetBearings(NamedTuple):
    """The like bearings of one planet, and its pin, whose diameter is their bore.

    Attributes
    ----------
    planet : str
        The planet's link.
    kind : {"needle", "ball", "bush"}
        The kind of bearing.
    designation : str
        Its number or its size.
    chosen : bool
        Whether the size was chosen, rather than stated.
    bore : float
        In mm.
    outside : float
        In mm. It equals the bore if the planet runs on its bare hole.
    width : float
        That of one bearing, in mm.
    count : int
        How many the planet has, half of them at each end. A lone one is in the middle.
    spacing : float
        Between the places where the two ends bear, in mm.
    rating : float
        The dynamic load rating C of one bearing, in N. A bush has none.
    static_rating : float
        Its static load rating C0, or the load at a bush's limit of pressure, in N.
    limiting_speed : float
        In rpm.
    planet_length : float
        The length of the planet's wheels side by side, in mm.
    pin_span : float
        The length of the pin between the carrier's cheeks, in mm.
    life_hours : float or None
        L10 of rolling bearings in the worst gear, or over the spectrum or the shares, with a speed.
    static_safety : float
        The static rating over the largest load, with KA and Kgamma.
    pv : float or None
        A bush's pressure times its sliding speed, in MPa m/s, if a speed is given.
    pin_bending_stress : float
        The largest, in MPa, with KA and Kgamma.
    pin_shear_stress : float
        The same in shear.
    """

    planet: str
    kind: str
    designation: str
    chosen: bool
    bore: float
    outside: float
    width: float
    count: int  # type: ignore[assignment]
    spacing: float
    rating: float
    static_rating: float
    limiting_speed: float
    planet_length: float
    pin_span: float
    life_hours: float | None
    static_safety: float
    pv: float | None
    pin_bending_stress: float
    pin_shear_stress: float


def bearing_kinds(materials: Materials, kind: str | None = None) -> list[tuple[int, ...]]:
    """The kinds to choose among for a planet of these materials, and those to fall back on."""
    if kind in ("ball", "bush"):
        return [(BALL if kind == "ball" else BUSH,)]
    needles = () if any(map(plastic, materials)) else (CAGE if is_hard(materials) else CUP,)
    return [needles] if kind == "needle" else [(BALL, *needles), (BUSH,)]


def is_hard(materials: Materials) -> bool:
    """Whether needles can run in a bore through these materials."""
    return all(one is None or one.kind in HARD_KINDS for one in materials)


def lubricant_kind(lubricant: Lubricant | None, materials: Materials) -> str | None:
    """What the bearings of a planet of these materials run in, if that is known."""
    if lubricant:
        return lubricant.kind
    return "dry" if any(map(plastic, materials)) else None


def bearings_for(duty: Duty) -> list[tuple[Bearing, BearingSet]]:
    """Those to choose from. A stated bore takes one of its own size, if any has that.

    Past the largest drawn cup, a planet of soft steel takes rollers in a hardened sleeve.
    """
    materials = [duty.material]
    kinds = bearing_kinds(materials, duty.bearings)[0] if duty.has_bearings else ()
    sleeved = (CAGE,) * (CUP in kinds)
    sizes = standard_sizes((*kinds, *sleeved), lubricant_kind(duty.lubricant, materials))
    every = [
        one for one in zip(*sizes, strict=True) if one[1].kind in kinds or one[0].name == CUSTOM
    ]
    return [one for one in every if one[0].outside == duty.limits.planet_bore] or every


def bearing_room(wheels: Sequence[Wheel]) -> float:
    """The bore of a planet in mm: that which is stated, or the largest under a full rim."""
    rooms = (
        wheel.bore or wheel.module * rules.largest_bore(wheel.rack, wheel.profile)
        for wheel in wheels
        if not wheel.internal
    )
    return min(rooms, default=0.0) * rules.MARGIN


class MountedPlanet:
    """A planet under its load cases, which are `summed` in one life or each stand for a whole one.

    With `shares`, each gear takes its share of one life.
    Its `bearing` is None if it is not to be `rated`, or has no room for the kind that is asked for.
    """

    def __init__(
        self,
        box: Gearbox,
        planet: Planet,
        cases: Sequence[LoadCase],
        criteria: Criteria,
        summed: bool,
        shares: Mapping[str, float],
        rated: bool,
    ) -> None:
        self.planet, self.summed, self.life = planet, summed or bool(shares), criteria.life
        self._shares = shares
        self.copies = box.copies(planet.link)
        sharing = mesh_load_factor(basis_of(None, criteria), self.copies)
        self.factor = criteria.factors.application * sharing
        self._ways = {
            case: self._loads_in(case)
            for case in cases
            if all(case.loads[contact.mesh] for contact in planet.contacts)
        }
        self._parts = self._worst_parts(planet.length / 2)
        self.timed = all(case.timed for case in cases)
        self._materials = [wheel.material for wheel in planet.wheels]
        self._lubricant = lubricant_kind(box.equipment.lubricant, self._materials)
        stated = box.equipment.bearings.get(planet.link) if rated else None
        if stated and stated.kind == "needle" and any(map(plastic, self._materials)):
            raise InputError(
                f"bearings: {planet.link} is of plastic, and needles need a raceway of hardened "
                "steel; give it ball bearings or bushes"
            )
        self.chosen = not (stated and stated.bore)
        self.bearing = self._choose(stated) if self.chosen and rated else stated
        self.mounting = self.bearing and self._mounted(self.bearing)
        if self.mounting:
            self._parts = self._worst_parts(self.mounting.spacing)

    def checks(self, scale: float = 1.0) -> Iterator[Check]:
        """Those of the bearings and the pin, with all torques but the peak at this scale."""
        cases = list(self._parts) if self.mounting else []
        for group in [cases] if self.summed and cases else [[case] for case in cases]:
            loads = [load for case in group for load in self._loads(case, scale)]
            worst = max(group, key=lambda case: abs(self._parts[case][0].force))
            for check in self._checks(loads, worst.gear, ""):
                is_summed = check.criterion == "life" and self._shares
                yield check._replace(gear=max(group, key=self._damage).gear) if is_summed else check
        for case in (case for case in cases if case.peak):
            yield from self._checks([self._peak(case)], case.gear, "peak ")

    def pin_load(self, case: LoadCase) -> PinLoad | None:
        """The loads in one case, if statics gives them."""
        if case not in self._parts:
            return None
        (teeth, orbit), planet = self._parts[case], self.planet
        load, motion = add(teeth, orbit), case.operation.motion
        spacing = self.mounting.spacing if self.mounting else planet.length / 2
        first, second = map(abs, bearings.end_forces(load, spacing))
        spins = case.timed and motion.between(planet.link, planet.carrier) is not None
        return PinLoad(
            planet=planet.link,
            carrier=planet.carrier,
            gear=case.gear,
            tooth_force=abs(teeth.force),
            centrifugal_force=abs(orbit.force) if case.timed else None,
            total_force=abs(load.force),
            speed=load.speed if spins else None,
            tilt_moment=round(abs(load.moment) / 1000, 12),
            thrust=round(abs(load.thrust), 9),
            bearing_loads=(first, second),
            bearing_life_hours=self._life(list(self._parts) if self.summed else [case]),
        )

    def describe(self) -> PlanetBearings | None:
        if not (self.bearing and (mounting := self.mounting) and self._parts):
            return None
        running, every = self._running_loads(), self._all_loads()
        stresses = [bearings.pin_stresses(mounting, load, self.planet.span) for load in every]
        static = max(bearings.static_load(mounting, load) for load in every)
        pv = max(bearings.pressure_times_speed(mounting, load) for load in running)
        return PlanetBearings(
            planet=self.planet.link,
            kind=self.bearing.kind,
            designation=self.bearing.name or _size_name(mounting),
            chosen=self.chosen,
            **{name: getattr(mounting, name) for name in PlanetBearings._fields[4:12]},
            planet_length=self.planet.length,
            pin_span=self.planet.span,
            life_hours=self._life(list(self._parts)),
            static_safety=over(mounting.static_rating, self.factor * static),
            pv=pv if self.timed and mounting.kind == BUSH else None,
            pin_bending_stress=self.factor * max(bending for bending, _ in stresses),
            pin_shear_stress=self.factor * max(shear for _, shear in stresses),
        )

    def _loads_in(self, case: LoadCase) -> tuple[list[PlanetLoad], PlanetLoad]:
        """Those of the teeth, and that of the orbit, which has the speed and the turns an hour."""
        planet, motion = self.planet, case.operation.motion
        spin = motion.between(planet.link, planet.carrier)
        hourly = 60 * case.rpm(spin) if case.timed else bool(spin) * USUAL_CYCLES / case.hours
        hourly *= self._shares.get(case.gear, 1.0)
        orbit = planet.orbit_load(case.rpm(motion.speeds[planet.carrier]))
        torques = {n: load.torques for n, load in enumerate(case.loads) if load}
        return planet.tooth_loads(torques), orbit._replace(speed=case.rpm(spin), turns=hourly)

    def _worst_parts(self, spacing: float) -> dict[LoadCase, tuple[PlanetLoad, PlanetLoad]]:
        ways = self._ways.items()
        return {case: (worst_way(teeth, orbit, spacing), orbit) for case, (teeth, orbit) in ways}

    def _loads(self, case: LoadCase, scale: float = 1.0) -> list[PlanetLoad]:
        teeth, orbit = self._parts[case]
        if scale != 1 and self.mounting:  # the orbit's load stays, so another way may be the worst
            beside = orbit._replace(force=orbit.force / scale, moment=orbit.moment / scale)
            teeth = worst_way(self._ways[case][0], beside, self.mounting.spacing)
        loads = (add(teeth, orbit, scale * step.torque, step.speed) for step in case.steps)
        pairs = zip(loads, case.steps, strict=True)
        return [load._replace(turns=load.turns * step.hours) for load, step in pairs]

    def _peak(self, case: LoadCase) -> PlanetLoad:
        return add(*self._parts[case], case.peak)._replace(turns=0.0)

    def _running_loads(self) -> list[PlanetLoad]:
        return [load for case in self._parts for load in self._loads(case)]

    def _all_loads(self) -> list[PlanetLoad]:
        return self._running_loads() + [self._peak(case) for case in self._parts if case.peak]

    def _life(self, cases: Sequence[LoadCase]) -> float | None:
        if not (self.timed and self.mounting) or self.mounting.kind == BUSH:
            return None
        damages = list(map(self._damage, cases))
        return over(self.life, sum(damages) if self.summed else max(damages))

    def _damage(self, case: LoadCase) -> float:
        assert self.mounting is not None
        return sum(
            bearings.bearing_damage(self.mounting, x, self.factor) for x in self._loads(case)
        )

    def _checks(self, loads: Sequence[PlanetLoad], gear: str, peak: str) -> Iterator[Check]:
        mounting, link = self.mounting, self.planet.link
        assert mounting is not None
        kind = mounting.kind
        found = bearings.bearing_reserves(mounting, loads, True, self.factor, self.planet.span)
        life = (self.life, "h") if self.timed else (USUAL_CYCLES, "turns")
        # The last figure is the power of the reserve that gives the value over the limit.
        rows = [
            ("bearing", "static safety", found.static, bearings.least_static_safety(kind), "", 1.0),
            ("pin", "safety", found.pin, bearings.PIN_SAFETY, "", 1.0),
            ("bearing", "life", found.life, *life, bearings.life_exponent(kind)),
            ("bearing", "pv", found.pv, mounting.pv_limit, "MPa m/s", -1.0),
            ("bearing", "speed", found.speed, mounting.limiting_speed, "rpm", -1.0),
        ]
        for part, criterion, reserve, limit, unit, power in rows[: 2 if peak else None]:
            if reserve < math.inf:
                figures = limit * reserve**power, limit, reserve, unit
                yield Check(part, link, gear, peak + criterion, *figures)

    def _choose(self, asked: Bearing | None) -> Bearing | None:
        planet, room, loads = self.planet, bearing_room(self.planet.wheels), self._all_loads()
        for case, (ways, orbit) in () if self.summed else self._ways.items():
            others = (add(way, orbit) for way in ways if way is not self._parts[case][0])
            loads += [load._replace(turns=load.turns * case.hours) for load in others]
        counts = (asked.count,) if asked and asked.count else bearings.COUNTS
        duty = planet.length * rules.MARGIN, planet.span, loads, self.summed, self.factor
        kept = asked or Bearing("bush")
        for kinds in bearing_kinds(self._materials, asked and asked.kind):
            names, sizes = standard_sizes(kinds, self._lubricant)
            row, count, _ = bearings.best_bearings(sizes, counts, room, *duty)
            if row >= 0:
                kind, bore, outside, width, *_, name = names[row]
                size = {"bore": bore, "outside": outside, "width": width}
                return kept._replace(kind=kind, count=count, name=name, **size)
        bore = math.floor(room / _THINNEST_PIN) * _THINNEST_PIN
        if kept.kind != "bush" or bore <= 0:
            return None
        return kept._replace(bore=bore, outside=bore)

    def _mounted(self, bearing: Bearing) -> BearingSet:
        """A bush of no stated width fills the planet. There are two of a size if they fit."""
        length = self.planet.length
        count = bearing.count or (2 if 2 * bearing.width <= length * rules.MARGIN else 1)
        size = rated_size(bearing._replace(width=bearing.width or length / count), self._lubricant)
        mounting = bearings.mounted(size, count, length)
        return mounting._replace(spacing=bearing.spacing) if bearing.spacing else mounting


def _size_name(mounting: BearingSet) -> str:
    if mounting.outside == mounting.bore:
        return "bare hole"
    return f"{mounting.bore:g}x{mounting.outside:g}x{mounting.width:.4g}"
