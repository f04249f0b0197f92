"""Where every copy of every axis lies, seen along the main axis. The first planet is at the top."""

import cmath
import math
from fractions import Fraction
from typing import NamedTuple

from kinematics.analysis.clearance import pin_positions
from kinematics.analysis.distances import centre_distance
from kinematics.analysis.spacing import CLOCKED, places, planet_angles
from kinematics.model import Gearbox, PlanetGroup
from kinematics.section.cluster import Cluster, clusters
from kinematics.stand_in import as_if_known


class Seat(NamedTuple):
    """One copy of an axis. The link `owner` holds it, and itself turns about the seat `holder`."""

    axis: int
    centre: complex = 0j
    heading: float = math.pi / 2  # the first copy's is straight up
    turn: Fraction = Fraction(0)  # from the first copy about the holder, in turns
    owner: str = ""
    holder: "Seat | None" = None

    @property
    def first(self) -> bool:
        return not self.turn and (self.holder is None or self.holder.first)

    @property
    def arms(self) -> list[tuple[str, complex]]:
        """The steps from the main axis to the seat, each with the link that it is fixed in."""
        if self.holder is None:
            return []
        return [*self.holder.arms, (self.owner, self.centre - self.holder.centre)]


MAIN = Seat(0)
Seats = dict[int, list[Seat]]  # by axis


def cluster_seats(box: Gearbox) -> dict[Cluster, Seats]:
    """The seats of each cluster's axes, in the unit of the modules."""
    known = pin_positions(as_if_known(box))
    return {
        cluster: _seats(box, cluster, _with_guesses(box, cluster, known))
        for cluster in clusters(box)
    }


def copy_turns(group: PlanetGroup) -> list[Fraction]:
    """Where the copies go: equally spaced, if need be by clocking each one's wheels differently."""
    clocked = places(group, CLOCKED) % group.count == 0 or places(group) < group.count
    return planet_angles(group, CLOCKED) if clocked else planet_angles(group)


def _with_guesses(box: Gearbox, cluster: Cluster, known: dict[int, complex]) -> dict[int, complex]:
    """Add the axes that have no exact place, each straight out from a wheel that it meshes."""
    owners = dict(cluster.owners)
    # A chain of fixed shafts is clearest in a line. Only planets are folded about the axis.
    planets = any(link in box.group_of for _, link in cluster.members)
    joined = {frozenset((a.axis, b.axis)) for a, b in cluster.meshes}
    offsets = dict(known) if planets or len(joined) > len(owners) else {}
    for _ in owners:
        for a, b in (pair for mesh in cluster.meshes for pair in (mesh, mesh[::-1])):
            mesh = box.meshes[a.mesh]
            central = a.axis == box.own_axis[mesh.carrier]
            if (
                b.axis not in offsets
                and owners.get(b.axis) == mesh.carrier
                and (central or a.axis in offsets)
            ):
                mate = mesh.a if mesh.a.name == a.wheel else mesh.b
                reach = mate.radius if mate.bevel else centre_distance(mesh)
                offsets[b.axis] = reach + (0 if central else offsets[a.axis])
    largest = max(wheel.radius for wheel in box.wheels)
    return {axis: offsets.get(axis, 2 * largest) for axis in owners}


def _seats(box: Gearbox, cluster: Cluster, offsets: dict[int, complex]) -> Seats:
    seats, order = {0: [MAIN]}, list(box.parents)
    for axis, link in sorted(cluster.members, key=lambda member: order.index(member[1])):
        if axis in seats:
            continue
        group, owner = box.group_of.get(link), str(box.parents[link])
        turns, seats[axis] = copy_turns(group) if group else [Fraction(0)], []
        for holder in seats[box.own_axis[owner]]:
            for turn in turns:
                heading = holder.heading + math.tau * turn
                centre = holder.centre + offsets[axis] * cmath.exp(1j * heading)
                seats[axis].append(Seat(axis, centre, heading, turn, owner, holder))
    return seats
