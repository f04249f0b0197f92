"""The whole verdict on a gearbox under a duty: its teeth, bearings, pins and heat."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from kinematics.analysis.backlash import output_backlash
from kinematics.analysis.driving import loaded_gears
from kinematics.analysis.friction import with_dry_plastics
from kinematics.analysis.modes import gear_modes
from kinematics.equipment import StatedDuty
from kinematics.model import Gearbox
from kinematics.rating import bodies, heat, rules
from kinematics.rating.cases import LoadCase, at_duty_speed, criteria_of, has_load, load_cases
from kinematics.rating.fatigue import Climate, ToothLife
from kinematics.rating.gears import GearRating, TorqueCapacity
from kinematics.rating.pins import planets_of
from kinematics.rating.planets import MountedPlanet, PlanetBearings
from kinematics.rating.ready import ready_to_rate
from kinematics.rating.reserve import Check, most_load, over, passes
from kinematics.rating.running import RunningFigures, RunningGear
from kinematics.rating.stack import stages_of


def judge(gearbox: Gearbox, duty: StatedDuty | None = None, *, bearings: bool = True) -> "Verdict":
    """The verdict under a duty, which is the gearbox's own by default.

    Without a torque, the load is the most that the teeth can carry. Without `bearings`, the wheels
    alone are judged. A gearbox that cannot be rated raises `InputError`.
    """
    box = at_duty_speed(replace(gearbox, duty=duty) if duty else gearbox)
    box, rated, _ = ready_to_rate(box, None)
    verdict = Verdict(box, rated, load_cases(box, loaded_gears(box)), bearings=bearings)
    return verdict if has_load(box.duty) else verdict.at_capacity()


class Verdict:
    """A gearbox from `ready_to_rate` under its load cases. A figure is worked out when asked for.

    The cases of a spectrum share one life. Otherwise each gear is rated for a whole one, unless
    the bearings have `shares`.
    """

    def __init__(
        self, box: Gearbox, rated: Sequence[int], cases: Sequence[LoadCase], *, bearings: bool
    ) -> None:
        self.box, self.rated, self.cases, self.with_bearings = box, rated, cases, bearings
        self.criteria, self.summed = criteria_of(box.duty), bool(box.duty.spectrum)
        self.timed, self.shares = cases[0].timed, {} if self.summed else box.duty.bearing_shares
        self._running_box = with_dry_plastics(box)

    def at_capacity(self) -> "Verdict":
        """The verdict at the most that the teeth can carry, if that is known."""
        if not (self.capacity and self.capacity.reserve):
            return self
        cases = [case.scaled(self.capacity.reserve) for case in self.cases]
        return Verdict(self.box, self.rated, cases, bearings=self.with_bearings)

    # The verdict

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Each loaded part against each of its limits, in its worst gear, the worst first."""
        parts: list[ToothLife | MountedPlanet] = [*self.teeth, *self.planets]
        worst: dict[tuple[str, str, str], Check] = {}
        for check in sorted((c for part in parts for c in part.checks()), key=lambda c: c.reserve):
            worst.setdefault((check.part, check.name, check.criterion), check)
        return tuple(check for check in worst.values() if check.reserve < math.inf)

    @property
    def lasts(self) -> bool | None:
        """Whether every check is passed. None if they are, but a loaded part could not be rated."""
        if not all(passes(check.reserve) for check in self.checks):
            return False
        return None if self.unrated else True

    @cached_property
    def unrated(self) -> tuple[str, ...]:
        """The parts, in words, of which nothing says whether they break."""
        return tuple(dict.fromkeys(self._unrated()))

    @cached_property
    def capacities(self) -> dict[LoadCase, TorqueCapacity | None]:
        """What the teeth can carry in each case."""
        found: dict[LoadCase, TorqueCapacity | None] = dict.fromkeys(self.cases)
        for teeth in self.teeth:
            if limit := teeth.most_load():
                for case in teeth.cases:
                    at_input, at_output = (limit[0] * case.torque_at(x) for x in case.ends)
                    found[case] = TorqueCapacity(
                        limit[0], at_input, at_output, case.gear, *limit[1]
                    )
        return found

    @property
    def capacity(self) -> TorqueCapacity | None:
        """The least of them. It is None if no loaded wheel has a known limit."""
        known = filter(None, self.capacities.values())
        return min(known, key=lambda one: (one.reserve, -one.output_torque), default=None)

    @cached_property
    def reserve(self) -> float:
        """By what factor the continuous load may grow with all lasting, on these bearings."""

        def least(scale: float) -> float:
            checks = (check for planet in self.planets for check in planet.checks(scale))
            loads = (c for c in checks if not c.criterion.startswith(("peak", "speed")))
            return min((check.reserve for check in loads), default=math.inf)

        if any(c.criterion == "speed" and not passes(c.reserve) for c in self.checks):
            return 0.0
        teeth = self.capacity.reserve if self.capacity else math.inf
        return teeth if passes(least(min(teeth, 1e18))) else most_load(least)

    @property
    def damage(self) -> float | None:
        """The largest share of its life that a flank, a root or a bearing uses up, if timed."""
        teeth = (outcome.damage for one in self.teeth for outcome in one.outcomes.values())
        lives = (one.life_hours for one in self.bearings if one.life_hours is not None)
        worn = (over(self.criteria.life, life) for life in lives)
        return max(0.0, *teeth, *worn) if self.timed else None

    # The parts

    @cached_property
    def teeth(self) -> list[ToothLife]:
        groups = [self.cases] if self.summed else [[case] for case in self.cases]
        box, rated = self._running_box, self.rated
        return [ToothLife(box, rated, group, self.criteria, self.climate) for group in groups]

    @cached_property
    def planets(self) -> list[MountedPlanet]:
        box, criteria = self.box, self.criteria
        found = planets_of(box, self.rated, criteria.factors.ring_rim)
        carriers, wanted = set(box.parents.values()), self.with_bearings
        lives = self.cases, criteria, self.summed, self.shares
        return [
            MountedPlanet(box, one, *lives, wanted and one.link not in carriers) for one in found
        ]

    @cached_property
    def bearings(self) -> tuple[PlanetBearings, ...]:
        """The stated or chosen bearings and the pin of each planet that has them."""
        return tuple(filter(None, (planet.describe() for planet in self.planets)))

    @property
    def gearbox(self) -> Gearbox:
        """The gearbox with the bearings that were chosen, as if its file stated them."""
        chosen = {one.planet.link: one.bearing for one in self.planets if one.bearing}
        equipment = self.box.equipment
        bearings = {**equipment.bearings, **chosen}  # a kind that has no room is still asked for
        return replace(self.box, equipment=replace(equipment, bearings=bearings))

    @cached_property
    def gears(self) -> tuple[GearRating, ...]:
        """Every figure of each loaded gear, in its case of the largest torque."""
        found: dict[str, GearRating] = {}
        meshes = [self.box.meshes[index] for index in self.rated]
        for teeth in self.teeth:
            for case in teeth.cases:
                if case.idle or case is not self.leading_case(case.gear):
                    continue
                (first, last), motion = case.ends, case.operation.motion
                rated, rim = teeth.mesh_ratings(case), self.criteria.factors.ring_rim
                lives = (life for mesh in rated for life in mesh.life_hours or ())
                found[case.gear] = GearRating(
                    name=case.gear,
                    input_torque=case.torque_at(first),
                    output_torque=case.torque_at(last),
                    capacity=self.capacities[case],
                    life_hours=min(lives, default=None),
                    inertia_kg_m2=bodies.reflected_inertia(motion, meshes, first, rim),
                    meshes=rated,
                    pins=tuple(filter(None, (planet.pin_load(case) for planet in self.planets))),
                    running=self.running[case],
                    backlash_arcmin=output_backlash(case.operation, last),
                )
        return tuple(found.values())

    def leading_case(self, gear: str) -> LoadCase:
        """The case of a gear that has the largest torque."""
        own = (case for case in self.cases if case.gear == gear)
        return max(own, key=lambda case: case.torque_at(case.ends[1]))

    # Losses and heat

    def running_gear(self, case: LoadCase) -> RunningGear:
        return RunningGear(self._running_box, case, self.planets)

    @cached_property
    def running(self) -> Mapping[LoadCase, RunningFigures]:
        return {case: self.running_gear(case).figures() for case in self.cases}

    @property
    def running_efficiency(self) -> float | None:
        """That of the worst gear or, under a spectrum, all the work out over all the work in."""
        driven = {c: one for c, one in self.running.items() if c.operation.input_power}
        if not self.summed:
            return min((one.efficiency for one in driven.values()), default=None)
        supplied = delivered = 0.0
        for case, one in driven.items():
            power = _supplied(case, one)
            supplied += power * case.hours
            delivered += power * case.hours * one.efficiency if one.efficiency else 0.0
        return delivered / supplied if supplied else None

    @property
    def running_back_efficiency(self) -> float:
        """That of the worst gear with its load reversed or, under a spectrum, driven back."""
        if self.summed:
            return min(gear.running.forward_and_back[1] for gear in self.gears)
        return min(gear.running.back_efficiency for gear in self.gears)

    @property
    def back_drive_torque(self) -> float | None:
        """In N m, in the gear that needs most. It is None if no torque drives some gear back."""
        torques = [gear.running.back_drive_torque for gear in self.gears]
        return None if None in torques else max(filter(None, torques), default=0.0)

    @property
    def loss(self) -> float | None:
        """The power that is lost in W, in the worst gear or as the mean over the spectrum."""
        losses = {case: one.loss for case, one in self.running.items() if one.loss is not None}
        if self.summed and losses:
            return sum(loss * case.hours for case, loss in losses.items()) / self.criteria.life
        return max(losses.values(), default=None)

    @property
    def housing_temperature(self) -> float | None:
        """In degrees Celsius, once it is steady."""
        climate, loss = self.climate, self.loss
        if loss is None:
            return None
        return climate.ambient + loss * climate.duty_cycle / climate.cooling

    @cached_property
    def housing_size(self) -> tuple[float, float]:
        """The diameter and the length that are assumed, in mm."""
        box, length = self.box, 0.0
        for stage in stages_of(box, self.rated):
            planes = [[box.meshes[index] for index in plane] for plane in stage.planes]
            faces = sum(max(map(bodies.face_width, plane)) for plane in planes)
            length += rules.stage_length(faces, len(planes), max(p[0].a.module for p in planes))
        meshes, rim = [box.meshes[index] for index in self.rated], self.criteria.factors.ring_rim
        return heat.housing_size(bodies.outer_diameter(box, meshes, rim), length)

    @cached_property
    def climate(self) -> Climate:
        """Lubricated teeth are taken to be enclosed, and dry ones to run in the open."""
        duty, lubricant = self.box.duty, self.box.equipment.lubricant
        enclosed = lubricant is not None and lubricant.kind != "dry"
        return Climate(
            ambient=heat.AMBIENT if duty.ambient is None else duty.ambient,
            cooling=duty.cooling or heat.still_air_cooling(*self.housing_size),
            closed=duty.housing == "closed" if duty.housing else enclosed,
            duty_cycle=duty.duty_cycle or 1.0,
            estimated="temperature" not in duty.factors,
        )

    def _unrated(self) -> Iterator[str]:
        box = self.box
        for gear in () if self.summed else gear_modes(box):
            if all(case.gear != gear for case in self.cases):
                yield f"gear {gear}"
        for index, mesh in enumerate(box.meshes):
            loads = [case.loads[index] for case in self.cases]
            if any(not load or (load.torques[0] and index not in self.rated) for load in loads):
                yield f"mesh {mesh.name}"
        for teeth in self.teeth:
            for site, outcome in teeth.outcomes.items():
                unknown = outcome.stress.stress and outcome.reserve == math.inf
                if site.kind == "root" and unknown:
                    yield f"the roots of {site.wheel}"
        mounted = {one.planet.link for one in self.planets if one.mounting}
        lacking = (link for link in box.group_of if self.with_bearings and link not in mounted)
        yield from (f"the bearings of {link}" for link in lacking)


def _supplied(case: LoadCase, running: RunningFigures) -> float:
    """The mean power that goes in, in W. It has no bound if no torque moves the load."""
    if running.loss and running.efficiency < 1:
        return running.loss / (1 - running.efficiency)
    output, mean = case.ends[1], case.mean
    power = case.torque_at(output) * case.rpm(case.operation.speeds[output]) * math.pi / 30
    return power * mean.torque * mean.speed if running.efficiency or case.overrun else math.inf
