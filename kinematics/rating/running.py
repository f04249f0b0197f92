"""The efficiency at a torque and a speed, with the planets' bearings, the drag and the seals.

Each of those is a brake between two links. The forces set the brakes and the teeth's friction, and
these set the forces, so the solver is called until they agree.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from kinematics.analysis.efficiency import run_under_load
from kinematics.analysis.friction import loaded_friction
from kinematics.analysis.power import mesh_copies, supplied_and_delivered
from kinematics.analysis.speeds import Motion
from kinematics.analysis.torques import Brake, Load, Torques
from kinematics.model import Gearbox
from kinematics.rating import bearings
from kinematics.rating.bearing_sizes import bearing_viscosity
from kinematics.rating.cases import LoadCase
from kinematics.rating.pins import add, worst_way
from kinematics.rating.planets import MountedPlanet

_AGREED = 1e-4  # of the forces, whose error the efficiency feels only through the brakes
_MOST_STEPS = 60
_RUNAWAY = 1e20  # N m

Forces = Mapping[int, tuple[float, float]]  # as `MeshLoad.torques`, by mesh


class RunningFigures(NamedTuple):
    """One gear at its torque and speed, or at the mean of its spectrum, with all known losses.

    Attributes
    ----------
    efficiency : float
        Power out over power in. It is 0 if the load cannot be driven.
    back_efficiency : float
        The same with the output's torque reversed.
    output_drives : bool
        Whether the stated load drives the input, so that `efficiency` is that of back-driving.
    input_torque : float or None
        The size of the torque at the input, in N m, which the motor must give.
    output_torque : float or None
        The size of that at the output.
    back_drive_torque : float or None
        The torque at the output that keeps a free input turning, in N m. None if none does.
    teeth_loss : float or None
        The power that the teeth lose, in W, if a speed is given.
    bearing_loss : float or None
        The same for the planets' bearings.
    drag_loss : float or None
        The same for the stated drag and seals.
    frictions : dict of str to float
        The coefficient of friction in each mesh whose loss follows from one.
    """

    efficiency: float
    back_efficiency: float
    output_drives: bool
    input_torque: float | None = None
    output_torque: float | None = None
    back_drive_torque: float | None = None
    teeth_loss: float | None = None
    bearing_loss: float | None = None
    drag_loss: float | None = None
    frictions: dict[str, float] = {}  # noqa: RUF012

    @property
    def forward_and_back(self) -> tuple[float, float]:
        """The efficiency when the input drives, and when the output does."""
        stated, opposite = self.efficiency, self.back_efficiency
        return (opposite, stated) if self.output_drives else (stated, opposite)

    @property
    def loss(self) -> float | None:
        """All the power that is lost, in W, if a speed is given."""
        if self.teeth_loss is None:
            return None
        return self.teeth_loss + (self.bearing_loss or 0.0) + (self.drag_loss or 0.0)


class _State(NamedTuple):
    torques: Torques
    efficiency: float
    box: Gearbox
    bearing_power: float  # in the operation's units of speed, times N m


class RunningGear:
    """One case at its mean speed. The meshes of `box` have the friction with which they run."""

    def __init__(self, box: Gearbox, case: LoadCase, planets: Sequence[MountedPlanet]) -> None:
        self._box, self._case, self._speed = box, case, case.mean.speed
        self._motion = motion = case.operation.motion
        self._input, self._output = case.ends
        viscosity = bearing_viscosity(box.equipment.lubricant)
        self._planets = []
        for one in planets:
            link, carrier = one.planet.link, one.planet.carrier
            known = all(case.loads[contact.mesh] for contact in one.planet.contacts)
            if one.mounting and known and (spin := motion.between(link, carrier)):
                idle = bearings.idle_torque(one.mounting, viscosity, self._rpm(spin))
                orbit = one.planet.orbit_load(self._rpm(motion.speeds[carrier]))
                self._planets.append((one, one.mounting, spin, idle, orbit))
        seals = box.equipment.seals.items()
        drags = [(link, bearings.seal_torque(diameter) / 1000) for link, diameter in seals]
        drags.append((self._input, box.equipment.drag or 0.0))
        speeds = motion.speeds
        self._drags = [_brake(x, None, t, speed) for x, t in drags if t and (speed := speeds[x])]
        self._drag_power = sum(float(one.torque * (speeds[one.link] or 0)) for one in self._drags)
        self._steady = Motion(box, motion.given, motion.engaged, motion.hold)

    def figures(self) -> RunningFigures:
        case, share = self._case, self._case.mean.torque
        forward, back = self._both_ways(share)
        if forward is None:
            return RunningFigures(0.0, back.efficiency if back else 0.0, case.overrun)
        at_input, at_output = (abs(float(forward.torques.links[x] or 0)) for x in case.ends)
        supplied, delivered = supplied_and_delivered(self._motion, forward.torques)
        others = forward.bearing_power, self._drag_power
        powers = max(float(supplied - delivered) - sum(others), 0.0), *others
        watts = self._rpm(Fraction(1)) * math.pi / 30
        teeth, bearing, drag = (power * watts if case.timed else None for power in powers)
        return RunningFigures(
            efficiency=forward.efficiency,
            back_efficiency=back.efficiency if back else 0.0,
            output_drives=case.overrun,
            input_torque=at_input,
            output_torque=at_output,
            back_drive_torque=self._back_drive_torque(share),
            teeth_loss=teeth,
            bearing_loss=bearing,
            drag_loss=drag,
            frictions={m.name: m.friction for m in forward.box.meshes if m.friction is not None},
        )

    def efficiencies(self, share: float) -> tuple[float, float]:
        """Forward and back, at this share of the case's torque at the output."""
        forward, back = (self._settle(sense * share) for sense in (1, -1))
        return forward.efficiency if forward else 0.0, back.efficiency if back else 0.0

    def efficiency(self) -> float:
        """That of the `figures`, in a third of their time."""
        forward = self._forward(self._case.mean.torque)
        return forward.efficiency if forward else 0.0

    @property
    def _is_set_at_output(self) -> bool:
        return self._case.stated == self._output or bool(self._case.operation.load.others)

    def _forward(self, share: float) -> _State | None:
        link = None if self._is_set_at_output else self._case.stated
        return self._settle(share, link, share * self._signed(link) if link else 0.0)

    def _both_ways(self, share: float) -> tuple[_State | None, _State | None]:
        """The stated torque is met at its own link, and the output's is then reversed."""
        forward = self._forward(share)
        if forward and not self._is_set_at_output and (own := self._signed(self._output)):
            share = float(forward.torques.links[self._output] or 0) / own
        return forward, self._settle(-share)

    def _back_drive_torque(self, share: float) -> float | None:
        if len(self._case.operation.load.ports) != 2:
            return None
        share *= 1 if self._case.overrun else -1
        if not self._idle_torque():
            state = self._settle(share)
            return 0.0 if state and state.efficiency else None
        state = self._settle(share, self._input, 0.0)
        return abs(float(state.torques.links[self._output] or 0)) if state else None

    def _settle(self, share: float, link: str | None = None, wanted: float = 0.0) -> _State | None:
        """The equilibrium at this share of the torque, or None if there is none.

        With a `link`, the share is then changed until that has the `wanted` torque. The output's
        torque is the one that is set, as the forces then hardly depend on the brakes.
        """
        operation, sense = self._case.operation, math.copysign(1.0, self._case.torque)
        assert operation.lossless is not None
        forces: Forces = {n: load.torques for n, load in enumerate(self._case.loads) if load}
        forces, idle = _scaled(forces, sense * share), self._idle_torque() * (link == self._input)
        start = operation.lossless if share > 0 else operation.reversed().lossless
        for _ in range(_MOST_STEPS):
            if start is None or (state := self._solve(share, forces, start)) is None:
                break
            start, growth = state.torques, 1.0
            if link:
                beyond_idle = float(start.links[link] or 0) - idle
                if (growth := (wanted - idle) / beyond_idle if beyond_idle else 0.0) <= 0:
                    break
            before, forces = forces, _scaled(self._forces(start), growth)
            most = max((abs(a) for a, _ in forces.values()), default=0.0)
            changes = (abs(forces[n][0] - before[n][0]) for n in forces if n in before)
            if max(changes, default=0.0) <= _AGREED * most and abs(growth - 1) < _AGREED / 10:
                return state
            if most > _RUNAWAY:  # the brakes raise the forces faster than these overcome them
                break
            share *= growth
        return None

    def _solve(self, share: float, forces: Forces, start: Torques) -> _State | None:
        """One equilibrium, with the brakes and the friction that these forces give."""
        brakes, bearing_power = list(self._drags), 0.0
        for one, mounting, spin, idle, orbit in self._planets:
            load = add(worst_way(one.planet.tooth_loads(forces), orbit, mounting.spacing), orbit)
            torque = one.copies * (idle + bearings.friction_torque(mounting, load)) / 1000
            brakes.append(_brake(one.planet.link, one.planet.carrier, torque, spin))
            bearing_power += torque * abs(float(spin))
        motion = self._with_friction(forces)
        running = run_under_load(motion, self._load(share)._replace(brakes=tuple(brakes)), start)
        if running.torques is None:
            return None
        return _State(running.torques, float(running.efficiency), motion.gearbox, bearing_power)

    def _load(self, share: float) -> Load:
        load, scale = self._case.operation.load, share * abs(self._case.torque)
        if load.others or not self._signed(self._output):
            others = tuple((link, _exact(scale * float(torque))) for link, torque in load.others)
            return load._replace(torque=_exact(scale * float(load.torque)), others=others)
        return load._replace(link=self._output, torque=_exact(share * self._signed(self._output)))

    def _with_friction(self, forces: Forces) -> Motion:
        box, motion = self._box, self._motion
        meshes = tuple(
            loaded_friction(box, mesh, forces[n][0], self._rpm(motion.rolling[n]))
            if n in forces and self._case.timed
            else mesh
            for n, mesh in enumerate(box.meshes)
        )
        if meshes == box.meshes:
            return self._steady
        return Motion(replace(box, meshes=meshes), motion.given, motion.engaged, motion.hold)

    def _forces(self, torques: Torques) -> Forces:
        """Each mesh's torques, in proportion to that of its central wheel, or else its first."""
        found = {}
        for n, (mesh, parts) in enumerate(zip(self._box.meshes, torques.meshes, strict=True)):
            if parts is not None:
                teeth, side = mesh.signed_teeth, int(mesh.a.link in self._box.group_of)
                force = float(parts[side]) / teeth[side] / mesh_copies(self._box, mesh)
                found[n] = force * teeth[0], force * teeth[1]
        return found

    def _idle_torque(self) -> float:
        """About what the input needs with no load, with the sign of its speed."""
        power = self._drag_power
        for one, mounting, spin, idle, orbit in self._planets:
            torque = idle + bearings.friction_torque(mounting, orbit)
            power += one.copies * torque / 1000 * abs(float(spin))
        speed = float(self._motion.speeds[self._input] or 0)
        return power / speed if speed else 0.0

    def _signed(self, link: str) -> float:
        """A link's torque in the case, in the sense of its operation."""
        operation = self._case.operation
        torques = operation.loaded or operation.lossless
        assert torques is not None
        return abs(self._case.torque) * float(torques.links[link] or 0)

    def _rpm(self, speed: Fraction | None) -> float:
        return self._case.rpm(speed) * self._speed


def _scaled(forces: Forces, factor: float) -> Forces:
    return {index: (factor * a, factor * b) for index, (a, b) in forces.items()}


def _exact(torque: float) -> Fraction:
    """With few digits, as the solver's time grows with them."""
    return Fraction(f"{torque:.9g}")


def _brake(link: str, other: str | None, torque: float, speed: Fraction) -> Brake:
    return Brake(link, other, _exact(math.copysign(torque, speed)))
