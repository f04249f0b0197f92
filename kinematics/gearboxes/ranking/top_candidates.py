"""The best candidates so far: one for each family or layout, or those of the Pareto front."""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from kinematics.gearboxes.layout import GearboxCandidate
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.search.front import Front
from kinematics.search.leaders import Leaders

_FIGURES = 6  # see `GearboxCandidate.figures`
_NO_RIVALS = np.zeros((0, 5))


class Ceiling(NamedTuple):
    """What a design must match to be of any use. Shards share it, so nothing may change it."""

    key: tuple[float, ...] = (math.inf,) * 4  # grade, ranked measure, error, diameter
    front: Front[GearboxCandidate] = Front(_FIGURES)  # none of these may beat it in every way


NO_CEILING = Ceiling()


class TopCandidates:
    """Keeps the `places` best, or all if that is 0. See `GearboxSpec.listing`."""

    def __init__(
        self, places: int, ceiling: Ceiling = NO_CEILING, listing: str = "layouts"
    ) -> None:
        self.listing, self.ceiling = listing, ceiling
        self._leaders = Leaders[GearboxCandidate](places or math.inf)
        self.first: GearboxCandidate | None = None  # the best on offer so far

    def __len__(self) -> int:
        return len(self._leaders) + len(self.ceiling.front.designs)

    def add(self, candidates: Iterable[GearboxCandidate]) -> None:
        """Offer candidates in canonical form."""
        offered = [*candidates]
        self.first = min(filter(None, (self.first, *offered)), default=None)
        self._keep(offered)

    def _keep(self, candidates: Iterable[GearboxCandidate]) -> None:
        for candidate in candidates:
            self._leaders.add(candidate, candidate, self._identity(candidate))
        if (last := self._leaders.bar()) and last.key[:4] < self.ceiling.key:
            self.ceiling = Ceiling(last.key[:4])

    def ranked(self) -> list[GearboxCandidate]:
        """The candidates, best first."""
        return self._leaders.best

    def rivals(self, elements: int, doubles: int) -> np.ndarray:
        """The `Goal.front` for a design with so many elements and double shifts."""
        return _NO_RIVALS

    def _identity(self, candidate: GearboxCandidate) -> Hashable:
        if self.listing == "teeth":
            return candidate.entries
        return candidate.family if self.listing == "families" else candidate.layout


class FrontCandidates(TopCandidates):
    """Keeps the Pareto front of the `figures`, and lists those that the ceiling did not bring."""

    def __init__(self, ceiling: Ceiling = NO_CEILING) -> None:
        super().__init__(0, ceiling, "front")
        self._given, self._table = set(ceiling.front.designs), _with_merit(ceiling.front)

    def _keep(self, candidates: Iterable[GearboxCandidate]) -> None:
        front = self.ceiling.front.copy()
        for candidate in candidates:
            front.add(candidate, candidate.figures, candidate)
        if front.designs != self.ceiling.front.designs:
            self.ceiling, self._table = Ceiling(front=front), _with_merit(front)

    def ranked(self) -> list[GearboxCandidate]:
        return sorted(set(self.ceiling.front.designs) - self._given)

    def rivals(self, elements: int, doubles: int) -> np.ndarray:
        own = elements, doubles
        table = self._table[(self._table[:, :2] <= own).all(axis=1)]
        table[(table[:, :2] < own).any(axis=1), -1] = -math.inf  # it wins a tie
        return table[:, 2:].copy()


def _with_merit(front: Front[GearboxCandidate]) -> np.ndarray:
    return np.column_stack((front.costs, [one.key[1] for one in front.designs]))


def leaders_for(spec: GearboxSpec, ceiling: Ceiling = NO_CEILING) -> TopCandidates:
    """An empty list of the kind that the spec asks for."""
    if spec.listing == "front":
        return FrontCandidates(ceiling)
    return TopCandidates(spec.top, ceiling, spec.listing)
