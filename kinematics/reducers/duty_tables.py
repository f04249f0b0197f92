"""A duty and a drive, as the kernel of `size_bounds` takes them."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.mesh.involute import InvoluteModel
from kinematics.placement import Floats, Integers
from kinematics.rating.duty import Duty
from kinematics.rating.factors import basis_of
from kinematics.rating.mass_bound import MassBounds, largest_bores, mass_bounds
from kinematics.rating.stack_tables import Terms, cold, terms_of
from kinematics.reducers.sound_design import role_of

_MOST_LEVELS = 8  # of a spectrum. To leave out the others keeps a bound one


class DutyTables(NamedTuple):
    """Torques and speeds in the levels are shares of the duty's own."""

    terms: Terms
    bounds: MassBounds
    bores: Floats  # by teeth: no sound wheel takes a larger bore, in modules
    tooth_levels: Floats  # rows of a torque, and the share of the cycles at that or more
    pin_levels: Floats  # rows of a torque, a speed, hours, and its weight in the friction
    mean: tuple[float, float]  # the torque and the speed that set the losses
    speed: float  # of the input, or 1
    hours: float  # 0 if there is no speed to count cycles by
    application: float
    planet_bore: float
    sun_bore: float
    allowances: tuple[float, float]
    planet_speed: float  # the most that is allowed


class Arrangement(NamedTuple):
    """Where the wheels of some designs are."""

    links: Integers  # by end: the planet, counted from 0, or CENTRAL
    pins: Integers  # by end: the planet's pin, or CENTRAL
    stages: Integers  # by mesh, counted from 0
    roles: Integers  # by mesh: its place along a planet, among the suns or among the rings


def duty_tables(
    duty: Duty, model: InvoluteModel, most_teeth: int, planet_speed: float = math.inf
) -> DutyTables:
    """Prepare to bound the sizes of designs whose wheels have up to `most_teeth`."""
    basis, limits = basis_of(duty.material, cold(duty).criteria), duty.limits
    if any(row.torque < 0 for row in duty.spectrum) and any(r.torque > 0 for r in duty.spectrum):
        basis = basis._replace(one_way=basis.both_ways)
    steps, mean = _steps(duty)
    torques, turns = steps[:, 0], steps[:, 1] * steps[:, 2] / duty.criteria.life
    heaviest = np.sort(np.argsort(-turns * torques**6)[:_MOST_LEVELS])
    teeth = [(torque, turns[torques >= torque].sum()) for torque in {1.0, *torques[heaviest]}]
    pins = [(*step, float(not duty.spectrum)) for step in steps[heaviest]]
    if duty.spectrum:
        pins += [(*steps[column.argmax(), :2], 0.0, 0.0) for column in steps.T[:2]]
        pins += _friction_levels(duty, mean[0])
    if duty.peak_torque:
        teeth.append((duty.peak_torque / duty.torque, 0.0))
        pins.append((duty.peak_torque / duty.torque, 1.0, 0.0, 0.0))
    return DutyTables(
        terms_of(duty),
        mass_bounds(model.rack, basis, model.limits, most_teeth),
        largest_bores(model.rack, model.limits, most_teeth),
        np.array(teeth, float),
        np.array(pins, float) * (1, 1, duty.bearing_lives, 1),
        mean,
        float(duty.speed or 1),
        0.0 if duty.speed is None else float(duty.criteria.life),
        float(duty.criteria.factors.application),
        float(limits.planet_bore),
        float(limits.sun_bore),
        duty.allowances,
        float(planet_speed),
    )


def _steps(duty: Duty) -> tuple[Floats, tuple[float, float]]:
    """The torque, speed and hours of the loads with which the input drives, and their mean."""
    if not duty.spectrum:
        return np.array([[1.0, 1.0, duty.criteria.life]]), (1.0, 1.0)
    rows = np.array([row[:3] for row in duty.spectrum])
    scales = duty.torque, duty.speed or 1.0, rows[:, 2].sum() / duty.criteria.life
    steps = np.abs(rows[rows[:, 0] * rows[:, 1] >= 0]) / scales
    turns = max(steps[:, 1] @ steps[:, 2], 1e-300)
    return steps, (float(steps.prod(axis=1).sum() / turns), float(turns / duty.criteria.life))


def _friction_levels(duty: Duty, driving_torque: float) -> list[tuple[float, ...]]:
    """The mean load for each way of turning and of driving, as `rate` takes them.

    Their weights make the drag a share of all the work, once it is divided by `driving_torque`.
    """
    rows = np.array([row[:3] for row in duty.spectrum]) / (duty.torque, duty.speed or 1.0, 1.0)
    rows = rows[rows.prod(axis=1) != 0]
    signs, whole = np.sign(rows[:, :2]), np.abs(rows.prod(axis=1)).sum()
    levels: list[tuple[float, ...]] = []
    for sign in np.unique(signs, axis=0):
        torques, speeds, hours = np.abs(rows[(signs == sign).all(axis=1)]).T
        turns = speeds @ hours
        mean = torques @ (speeds * hours) / turns, turns / hours.sum()
        levels.append((*mean, 0.0, driving_torque * turns / whole))
    return levels


@lru_cache(maxsize=1024)
def arrangement_of(topology: DriveTopology) -> Arrangement:
    """Each group of planets is a stage."""
    links, planets = [link for mesh in topology.meshes for link in mesh[:2]], [*topology.planets]
    return Arrangement(
        np.array([CENTRAL if link in topology.central else planets.index(link) for link in links]),
        np.array([topology.pin_of[link] for link in links]),
        np.array([topology.group_of[mesh.b] for mesh in topology.meshes]),
        np.array([role_of(topology, mesh.a) for mesh in topology.meshes]),
    )
