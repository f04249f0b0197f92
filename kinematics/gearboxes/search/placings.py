"""The shift tables of a match, and the other places that a listed design's clutches could have."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import permutations, product
from operator import and_, or_

import numpy as np

from enumerate.levers.formulas import ratio_formulas
from enumerate.levers.layouts import LeverLayout
from enumerate.levers.structures import Structure
from kinematics.gearboxes.layout import (
    ConnectedSet,
    GearboxCandidate,
    GearboxLayout,
    can_merge,
    double_shifts,
)
from kinematics.gearboxes.ranking.top_candidates import TopCandidates
from kinematics.gearboxes.search.describe import describe
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.gearboxes.teeth.tooth_search import ToothSearch

# A lever layout: its structure's shafts, its mask, and the formulas of its gears.
Suspect = tuple[tuple[int, ...], int, tuple[int, ...]]
Ways = Mapping[int, Sequence[int]]  # see `LeverLayout.gears`


def shift_tables(
    ways: Ways, formulas: Sequence[int], reverses: int
) -> list[tuple[int, tuple[int, ...]]]:
    """The ways to engage the matched gears, with their double shifts, smoothest first."""
    every = product(*(ways[formula] for formula in formulas))
    return sorted((double_shifts(states[reverses:]), states) for states in every)


def suspect(structure: Structure, mask: int) -> Suspect:
    """The formulas are worked out now, as at the end the time may be up."""
    return structure.shafts, mask, (*LeverLayout(structure, mask).gears(),)


class Placings:
    """Finds a design's family among the `suspects`: the lever layouts that may have had a match."""

    def __init__(self, suspects: Iterable[Suspect]) -> None:
        self._suspects, self._structure = sorted(suspects), cache(Structure)
        self._with_gear: dict[int, set[int]] = defaultdict(set)
        for number, (_, _, formulas) in enumerate(self._suspects):
            for formula in formulas:
                self._with_gear[formula].add(number)

    def others(self, spec: GearboxSpec, listed: GearboxCandidate) -> list[GearboxCandidate]:
        """The other layouts of a design's family that meet the spec with its teeth, best first.

        None has more elements or double shifts than the design, so no ceiling has hidden one.
        """
        found = TopCandidates(0)
        teeth = ToothSearch(spec, found, describe)
        for naming, formulas in self._namings(listed):
            for number in sorted(reduce(and_, map(self._with_gear.__getitem__, formulas))):
                shafts, mask, _ = self._suspects[number]
                layout, elements = LeverLayout(self._structure(shafts), mask), mask.bit_count()
                sets = len(layout.structure.members)
                if sets != len(naming) or elements > len(listed.layout.elements):
                    continue
                ways = layout.gears()
                if spec.levers or _needs_all(ways, formulas, elements):
                    tables = shift_tables(ways, formulas, spec.reverses)
                    found.add(_placings(teeth, listed, layout, naming, tables))
        return [one for one in found.ranked() if one.layout != listed.layout]

    def _namings(self, listed: GearboxCandidate) -> Iterator[tuple[np.ndarray, list[int]]]:
        """Those of `_all_namings` in which each gear is some layout's, and their formulas."""
        namings, known = _all_namings(len(listed.layout.sets)), np.array([*self._with_gear])
        shafts = np.array([one[1:] for one in listed.layout.sets]).ravel()
        elements, states = np.array(listed.layout.elements), np.array(listed.states)
        for state in states[:, None]:
            formulas = ratio_formulas(shafts[namings], elements, state)
            namings = namings[np.isin(formulas[:, 0], known)]
        return zip(namings, ratio_formulas(shafts[namings], elements, states).tolist(), strict=True)


@cache
def _all_namings(sets: int) -> np.ndarray:
    """Each way for a design's sets to be the levers of a structure: [naming, lever, member].

    An entry is three times the number of a set, plus 0, 1 or 2 for its sun, ring or carrier.
    """
    orders = np.array([*permutations(range(sets))])
    roles = np.array([*product(permutations(range(3)), repeat=sets)])
    return (3 * orders[:, None, :, None] + roles).reshape(-1, sets, 3)


def _needs_all(ways: Ways, formulas: Sequence[int], elements: int) -> bool:
    """Whether each element must be engaged in one of these gears, and open in another."""
    engaged = reduce(or_, (reduce(and_, ways[formula]) for formula in formulas))
    never_open = reduce(and_, (reduce(or_, ways[formula]) for formula in formulas))
    return engaged & ~never_open == (1 << elements) - 1


def _placings(
    teeth: ToothSearch,
    listed: GearboxCandidate,
    levers: LeverLayout,
    naming: np.ndarray,
    tables: list[tuple[int, tuple[int, ...]]],
) -> Iterator[GearboxCandidate]:
    spec = teeth.spec
    shafts = np.ravel(levers.structure.members)[naming.ravel().argsort()].reshape(-1, 3).tolist()
    sets = tuple(
        ConnectedSet(one.double, *own) for one, own in zip(listed.layout.sets, shafts, strict=True)
    )
    halves = [(sets[j], sets[k]) for j, k in enumerate(listed.partners) if k > j]
    if not all(can_merge(a, b) or can_merge(b, a) for a, b in halves):
        return
    most = double_shifts(listed.states[spec.reverses :])
    smooth = [states for doubles, states in tables if doubles <= most]
    for layout in (GearboxLayout(sets, elements) for elements in product(*levers.elements)):
        for states in smooth if smooth and layout.nests(inline=spec.inline) else ():
            if one := teeth.candidate_with(layout, listed.entries, listed.partners, states):
                yield one.canonical()._replace(family=listed.family)
