"""Bounds on the mass and the outer diameter of planet pairs, from tables of their lone meshes."""

from typing import NamedTuple

import numpy as np

from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.mesh.geometry import reference_diameter
from kinematics.placement import Floats, Integers
from kinematics.rating.mass_bound import least_outside, least_span
from kinematics.rating.rules import WIDEST, narrowest_face, widest_face
from kinematics.reducers.duty_tables import Arrangement
from kinematics.reducers.evaluator import BELOW, Evaluator
from kinematics.reducers.size_bounds import LoadedDesigns, size_bounds


class MeshSizes(NamedTuple):
    """Bounds for each of many meshes. Loads of the planets' own are per unit of the first's lever.

    A planet wheel may be in a second mesh too, so the first column of `masses` and `bodies` has
    half of it, and the second the other half.
    """

    masses: Floats  # in kg, or infinity for a central mesh that cannot meet the limits
    bodies: Floats  # the same for a unit of b m^2
    modules: Floats  # the cube of the least module, in mm
    reach: Floats  # in modules: a central mesh's pin circle and outside, or else its two wheels

    def at(self, rows: Integers) -> "MeshSizes":
        """Some of the meshes."""
        return MeshSizes._make(column.take(rows, axis=0) for column in self)


def mesh_loads(
    evaluator: Evaluator, topology: DriveTopology, mesh: int, ratios: Floats
) -> tuple[float, float]:
    """The least torque and turns of a central mesh, over the ends of a range of ratios."""
    duty, drive = evaluator.spec.duty, topology.drive
    assert duty is not None
    link, _, carrier = topology.meshes[mesh]
    speeds = {drive.input: 1 + 0 * ratios, drive.output: 1 / ratios, drive.held: 0 * ratios}
    torques = {drive.input: 1 / ratios, drive.output: 0 * ratios - 1, drive.held: 1 - 1 / ratios}
    turns = (duty.speed or 1.0) * np.abs(speeds[link] - speeds[carrier]).min()
    return duty.torque * np.abs(torques[link]).min(), turns


def mesh_sizes(
    evaluator: Evaluator, teeth: Integers, torque: float, turns: float, *, central: bool
) -> MeshSizes:
    """For meshes whose first wheel has this torque and speed, with any number of planets."""
    tables, ones, (fewest, most) = (
        evaluator.duty_tables,
        np.ones((len(teeth), 1)),
        evaluator.rules.planets,
    )
    links = np.array([CENTRAL, 0] if central else [0, 1])
    lone_mesh = Arrangement(links, links, *np.zeros((2, 1), np.int64))
    # A lone mesh says nothing of its planet's length or load, but only how small a bore will do.
    bore = tables.terms.bearings[:1, 2].sum() if tables.terms.with_bearings else 0.0
    tables = tables._replace(terms=tables.terms._replace(with_bearings=False))
    # In a stage of several modules only one need be standard, so a lone mesh cannot be ruled out.
    duty = evaluator.spec.duty
    is_standard = len(evaluator.modules) == 1 or bool(duty and duty.limits.modules)
    masses, bodies, volumes = [], [], []
    for planets in range(fewest, most + 1):
        copies, loads = (
            np.full(len(teeth), planets),
            (torque / teeth[:, :1], turns * ones, *[0 * ones] * 2),
        )
        bounds = size_bounds(tables, lone_mesh, LoadedDesigns(teeth[:, None], ones, copies, *loads))
        half = bounds.planet_mass / 2
        halves = np.column_stack((bounds.unrounded_mass - half, half))
        bodies.append(halves / np.maximum(bounds.volume[:, None], 1e-300))
        halves[(central and is_standard) & (bounds.mass == np.inf), 0] = np.inf
        masses.append(halves)
        volumes.append(bounds.volume)
    first, planet = least_outside(tables.bounds, teeth.T, teeth.T[::-1])
    if central:
        pin_circle = least_span(tables.bounds, *teeth.T)
        first, planet = pin_circle, np.maximum(first, pin_circle + planet)
    for_load = np.min(volumes, axis=0) / _most_widths(evaluator, teeth)
    for_bore = bore / np.maximum(tables.bores[teeth[:, 1]], 1e-9) * BELOW
    return MeshSizes(
        np.min(masses, axis=0),
        np.min(bodies, axis=0),
        np.maximum(for_load, for_bore**3 * central),
        np.column_stack((first, planet)),
    )


def _most_widths(evaluator: Evaluator, teeth: Integers) -> Floats:
    """In modules."""
    tables = evaluator.duty_tables
    pinions = (
        reference_diameter(tables.bounds.rack, z) for z in range(evaluator.rules.teeth[-1] + 1)
    )
    by_teeth = np.array(
        [widest_face(WIDEST, pinion, tables.terms.standards[0]) for pinion in pinions]
    )
    return by_teeth[np.abs(teeth).min(axis=1)]


def pair_bounds(
    evaluator: Evaluator, meshes: list[MeshSizes], levers: Floats, stepped: np.ndarray
) -> tuple[Floats, Floats]:
    """The outer diameter and mass of designs whose two central meshes and third have one module.

    The mesh that needs the largest module sets it, and no face of the others is narrower than a
    few of those modules. `stepped` designs have no wheel in two meshes.
    """
    first, second, own = meshes
    standards = evaluator.duty_tables.terms.standards
    needed = np.maximum(np.maximum(first.modules, second.modules), own.modules * levers)
    choice = np.searchsorted(standards[:-1] ** 3, needed * BELOW)
    least_volumes = np.array([narrowest_face(module) * module**2 for module in standards.tolist()])
    module, narrowest = standards[choice], least_volumes[choice, None]
    halves = np.maximum(own.masses * levers[:, None], own.bodies * narrowest)
    reach = np.zeros(len(module))
    for side, mesh in enumerate((first, second)):
        halves += np.maximum(mesh.masses, mesh.bodies * narrowest)
        pin_circle, outside = mesh.reach.T
        reach = np.maximum(reach, np.maximum(outside, pin_circle + own.reach[:, side]))
    return reach * module * BELOW, (halves[:, 0] + stepped * halves[:, 1]) * BELOW
