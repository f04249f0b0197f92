"""Torques in equilibrium (Amaral 2000, section 6.4), with or without mesh losses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from kinematics.analysis.linear import Equations, Terms
from kinematics.analysis.speeds import Constraint, Motion
from kinematics.model import Mesh

_ONE = -1  # the column of the constant term


class Load(NamedTuple):
    """The links where power enters or leaves, and the torque on one of them."""

    ports: tuple[str, ...]
    link: str
    torque: Fraction


class MeshTorques(NamedTuple):
    """What the links of both wheels and the carrier put into a mesh, for all planets together."""

    a: Fraction
    b: Fraction
    carrier: Fraction


@dataclass(frozen=True)
class Torques:
    """One equilibrium. A torque that statics cannot determine is None."""

    links: dict[str, Fraction | None]  # from outside: drive, load or reaction. Their sum is zero
    elements: dict[str, Fraction | None]  # from an engaged element's first link to its second
    meshes: list[MeshTorques | None]


def equilibrium(
    motion: Motion,
    load: Load,
    bearing: Sequence[Constraint],
    drivers: Mapping[int, int] | None = None,
) -> Torques | None:
    """The torques when the `bearing` constraints carry the load, or None if they cannot.

    `drivers` says, by mesh, that its first wheel (+1) or its second (-1) drives. A mesh that is
    left out has no loss.
    """
    gearbox = motion.gearbox
    rows: dict[str, list[tuple[int, Fraction | int]]] = {link: [] for link in gearbox.links}
    outside: dict[str, list[tuple[int, int]]] = {link: [] for link in gearbox.links}
    shares: dict[int, tuple[int, int, int]] = {}
    for column, constraint in enumerate(bearing):
        factors: Sequence[int] = [factor for _, factor in constraint.terms]
        if isinstance(index := constraint.key, int):
            factors = shares[column] = _shares(gearbox.meshes[index], (drivers or {}).get(index, 0))
        for (link, _), factor in zip(constraint.terms, factors, strict=True):
            rows[link].append((column, factor))
            if constraint.kind == "hold":
                outside[link].append((column, -1))
    for column, link in enumerate(load.ports, len(bearing)):
        rows[link].append((column, -1))
        outside[link].append((column, 1))

    system = Equations()
    given: Terms = [(len(bearing) + load.ports.index(load.link), 1), (_ONE, -load.torque)]
    if any(system.add(row) for row in (*rows.values(), given)):
        return None

    def value(terms: Sequence[tuple[int, int]]) -> Fraction | None:
        parts = system.value(terms)
        return None if parts is None else parts.get(_ONE, Fraction(0))

    elements: dict[str, Fraction | None] = dict.fromkeys(motion.engaged, Fraction(0))
    idle = MeshTorques(Fraction(0), Fraction(0), Fraction(0))
    meshes: list[MeshTorques | None] = [idle] * len(gearbox.meshes)
    for column, (kind, key, _) in enumerate(bearing):
        force = value([(column, 1)])
        if isinstance(key, int):
            meshes[key] = (
                force if force is None else MeshTorques(*(force * z for z in shares[column]))
            )
        elif kind == "element":
            elements[key] = force
    return Torques({link: value(terms) for link, terms in outside.items()}, elements, meshes)


def _shares(mesh: Mesh, driver: int) -> tuple[int, int, int]:
    """The proportions of a mesh's torques: the driven wheel's is cut, and the carrier balances."""
    kept, whole = mesh.efficiency.as_integer_ratio()
    a = mesh.a.signed_teeth * (kept if driver < 0 else whole)
    b = mesh.b.signed_teeth * (kept if driver > 0 else whole)
    return a, b, -a - b
