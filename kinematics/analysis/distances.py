"""Centre distances of spur meshes under profile shift (20 degree involutes, signs of ISO 21771)."""

from collections import defaultdict
from math import acos, cos, inf, pi, radians, tan

from kinematics.model import Gearbox, Mesh

PRESSURE_ANGLE = radians(20)
TOLERANCE = 0.005  # modules: closer than this, two centre distances agree


def _involute(angle: float) -> float:
    return tan(angle) - angle


def _teeth_sum(mesh: Mesh) -> int:
    return mesh.a.signed_teeth + mesh.b.signed_teeth


def nominal_distance(mesh: Mesh) -> float:
    """The centre distance without profile shift, in the unit of the module."""
    return abs(_teeth_sum(mesh)) * mesh.a.module / 2


def working_distance(mesh: Mesh) -> float:
    """The centre distance without backlash, at the wheels' own shifts."""
    shift = mesh.a.shift + mesh.b.shift
    if not shift:
        return nominal_distance(mesh)
    wanted = _involute(PRESSURE_ANGLE) + 2 * tan(PRESSURE_ANGLE) * shift / _teeth_sum(mesh)
    low, high = 0.0, pi / 2
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _involute(middle) < wanted else (low, middle)
    return nominal_distance(mesh) * cos(PRESSURE_ANGLE) / cos(low)


def shift_needed(mesh: Mesh, distance: float) -> float:
    """The sum of the two wheels' shifts at which they mesh at this distance, or inf if none."""
    cosine = nominal_distance(mesh) * cos(PRESSURE_ANGLE) / distance
    if cosine > 1:
        return inf
    gain = _involute(acos(cosine)) - _involute(PRESSURE_ANGLE)
    return _teeth_sum(mesh) * gain / (2 * tan(PRESSURE_ANGLE)) + 0.0


def meshes_by_axes(gearbox: Gearbox) -> dict[tuple[int, int], list[Mesh]]:
    """The meshes whose centre distance is known, by the two axes that they join."""
    joining: dict[tuple[int, int], list[Mesh]] = defaultdict(list)
    for mesh in gearbox.meshes:
        too_small = mesh.internal and _teeth_sum(mesh) >= 0
        if not (mesh.a.bevel or mesh.a.assumed or mesh.b.assumed or too_small):
            first, second = (
                index
                for index, axis in enumerate(gearbox.axes)
                if mesh.carrier in axis and (mesh.a.link in axis or mesh.b.link in axis)
            )
            joining[first, second].append(mesh)
    return joining
