"""Search on purpose for the designs that no other beats, and say which are proved so.

One design beats another of its band if it is no worse in wheels, diameter, efficiency and mass,
and better in one of them.
"""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from enumerate.train import Train
from kinematics.catalogue.families import EXHAUSTIVE_LINKS, Family, families
from kinematics.catalogue.family_search import measure, search_families
from kinematics.placement import Floats, Integers
from kinematics.reducers.rules import ToothRules

FEWEST_WHEELS = 3
# A design has more wheels than meshes, or at least five. So these have five links at most.
MOST_PROVED_WHEELS = 4
_MOST_GRID = 130_000  # sets of parameters in one family, of which about one in thirty can be built
_TRIALS = 1_200_000  # for each group of families, over the usual range of teeth
_USUAL_RANGE = 239
# The wheels that `families` have, by links. To find these out would keep all threads waiting.
_WHEELS = {8: (9,), 5: (4, 5, 6), 6: (6, 7, 8), 4: (4, 3)}


class FamilyGroup(NamedTuple):
    """The families with this many links and wheels."""

    links: int
    wheels: int


def family_groups(most_links: int) -> list[FamilyGroup]:
    """The pieces of the search, each of a second or so. The shortest come last."""
    groups = (FamilyGroup(links, wheels) for links in _WHEELS for wheels in _WHEELS[links])
    return [group for group in groups if group.links <= most_links]


def candidates(
    group: FamilyGroup, rules: ToothRules, trains: Container[Train] | None = None
) -> Iterator[tuple[Family, Integers, Floats]]:
    """Teeth and diameters: of every design within `proved_diameter`, and of a search beyond it.

    If `trains` are given, the others are left out.
    """
    members = [family for family in families(group.links) if family.wheels == group.wheels]
    members = [family for family in members if _is_among(family, trains)]
    if not members:
        return
    reach = proved_diameter(group.wheels, rules)
    found = search_families(members, rules, round(_TRIALS * _share(rules)) if reach < np.inf else 0)
    for family, parameters in zip(members, found, strict=True):
        teeth, diameters = measure(family, rules, parameters)
        yield family, teeth[diameters > reach], diameters[diameters > reach]
        if reach:
            teeth, diameters = measure(family, rules, _grid(family, rules, reach))
            yield family, teeth[diameters <= reach], diameters[diameters <= reach]


def proved_diameter(wheels: int, rules: ToothRules) -> float:
    """Up to this diameter, every design with this many wheels is tried."""
    if wheels <= FEWEST_WHEELS:
        return np.inf
    if wheels > MOST_PROVED_WHEELS:
        return 0.0
    # Two planets that mesh have the most parameters: a pin circle and a wheel each.
    reach, most = 2 * rules.teeth[0], _MOST_GRID * _share(rules)
    while reach < 3 * rules.teeth[-1] and len(_seats(rules, reach + 1)) ** 2 <= most:
        reach += 1
    return float(reach)


def is_proved(
    rules: ToothRules,
    most_links: int,
    wheels: Integers,
    diameter: Floats,
    trains: Container[Train] | None = None,
) -> np.ndarray:
    """Whether every design was tried that has no more wheels than each of these, and is no larger.

    Only such a design could beat it. If only some `trains` were searched, it may be among the rest.
    """
    reach = proved_diameter(MOST_PROVED_WHEELS, rules) if most_links >= EXHAUSTIVE_LINKS else 0.0
    small = (one for links in range(4, EXHAUSTIVE_LINKS + 1) for one in families(links))
    untried = min((one.wheels for one in small if not _is_among(one, trains)), default=np.inf)
    tried = (wheels <= FEWEST_WHEELS) | (wheels <= MOST_PROVED_WHEELS) & (diameter <= reach)
    return tried & (wheels < untried)


def _is_among(family: Family, trains: Container[Train] | None) -> bool:
    return trains is None or family.topology.drive.train in trains


def _share(rules: ToothRules) -> float:
    """A narrow range of teeth gets a smaller budget, so that a small atlas builds quickly."""
    return min(len(rules.teeth) / _USUAL_RANGE, 1.0)


def _seats(rules: ToothRules, reach: float) -> Integers:
    """Every pin circle, with every planet wheel that might sit on it within this diameter."""
    fewest, most = rules.teeth[0], rules.teeth[-1]
    circle, wheel = np.mgrid[fewest : min(2 * most, reach) + 1, fewest : min(most, reach) + 1]
    allowed = (wheel < circle) & (circle + wheel <= reach)
    return np.column_stack([circle[allowed], wheel[allowed]]).astype(np.int64)


def _grid(family: Family, rules: ToothRules, reach: float) -> Integers:
    """All parameters that might give a design within this diameter."""
    seats, topology = _seats(rules, reach), family.topology
    parameters = np.zeros((1, family.matrix.shape[2]), np.int64)
    for at in range(family.pins, parameters.shape[1]):
        mesh, end = np.argwhere(family.matrix[:, :, at] == 1)[0]
        pin = topology.pin_of[topology.meshes[mesh][end]]
        rows, seat = np.nonzero(
            (parameters[:, pin, None] == 0) | (parameters[:, pin, None] == seats[:, 0])
        )
        parameters = parameters[rows]
        parameters[:, pin], parameters[:, at] = seats[seat].T
    return parameters
