"""Rank reducers by their figures, and say what a new one must beat."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from kinematics.placement import Floats, Integers
from kinematics.rating.duty import LEAST_INERTIA, LIGHTEST, SLIMMEST, SMALLEST
from kinematics.reducers.mesh_table import SLACK
from kinematics.reducers.spec import Reducer
from kinematics.search.dominance import unbeaten
from kinematics.search.front import Front, open_corners
from kinematics.search.leaders import Leaders

# The columns of a score, all the lower the better, and the order in which each rank reads them.
SIZE, ERROR, LOSS, MASS, INERTIA = range(5)
_ORDERS = {
    "diameter": [SIZE, ERROR, LOSS, MASS],
    "error": [ERROR, SIZE, LOSS, MASS],
    "efficiency": [LOSS, SIZE, ERROR, MASS],
    "mass": [MASS, SIZE, ERROR, LOSS],
    "pareto": [SIZE, ERROR, LOSS, MASS],
}
_SIZED_ORDERS = _ORDERS | {
    "diameter": [SIZE, MASS, ERROR, LOSS],
    "error": [ERROR, SIZE, MASS, LOSS],
    "efficiency": [LOSS, SIZE, MASS, ERROR],
    "inertia": [INERTIA, SIZE, MASS, ERROR, LOSS],
}
_AIMS = {"mass": LIGHTEST, "inertia": LEAST_INERTIA, "efficiency": SLIMMEST, "pareto": SLIMMEST}
_STEP = math.log(1.05)  # on a Pareto front, masses and outer diameters are compared in steps of 5%


class Entry(NamedTuple):
    """A design that meets the spec. `figures` are its diameter, error, efficiency and mass.

    The diameter is in modules or, if the design is sized, over its rims in mm. A sized design has
    its running efficiency there, and its inertia after them.
    """

    figures: tuple[float, ...]
    tie: tuple[float, ...]  # orders designs whose figures are the same
    group: Hashable  # only so many of one group are listed
    identity: Hashable  # only the best of one identity is listed
    reducer: Reducer


class Threshold(NamedTuple):
    """A design can matter only if it is within all four."""

    diameter: float = math.inf
    error: float = math.inf
    efficiency: float = 0.0
    mass: float = math.inf  # or the inertia, where that ranks


class Ranking:
    """The `top` best designs, with at most `per_group` of a group. One thread may add at a time."""

    def __init__(
        self,
        rank: str,
        top: float = 1,
        per_group: float = 1,
        decimals: int = 9,
        *,
        sized: bool = False,
        room: float = math.inf,
        floor: float = 0.0,
    ) -> None:
        self.rank, self.order = rank, (_SIZED_ORDERS if sized else _ORDERS)[rank]
        self.aim = _AIMS.get(rank, SMALLEST)  # for which its designs are sized
        self.decimals = decimals  # efficiencies that agree to this many tie
        self.room = room + SLACK  # no design of a larger diameter is kept
        self._floor = floor  # no design is smaller, so that very many may tie at it
        self.most_of_group = min(top, per_group)
        self._leaders = Leaders[Entry](top, per_group)

    @property
    def best(self) -> list[Entry]:
        return self._leaders.best

    @property
    def count(self) -> int:
        """How many designs it holds."""
        return len(self._leaders)

    def scores(self, figures: Floats) -> Floats:
        """Rows of figures as they are compared, with the columns in the rank's order."""
        scores = figures.copy()
        scores[:, LOSS] = -figures[:, LOSS].round(self.decimals)
        return scores[:, self.order]

    def add(self, entry: Entry) -> None:
        if entry.figures[SIZE] <= self.room:
            self._leaders.add(entry, self._key(entry), entry.identity, entry.group)

    def admits(self, group: Hashable, scores: Floats) -> np.ndarray:
        """Which rows of scores could still be listed."""
        bar, within = self._leaders.bar(group), np.ones(len(scores), bool)
        for column in reversed(range(len(self.order) if bar else 0)):
            values = scores[:, column]
            within = (values < bar[column]) | ((values == bar[column]) & within)
        return within & (scores[:, self.order.index(SIZE)] <= self.room)

    def bars(self, group: Hashable) -> tuple[float, float]:
        """A diameter and a mass, at least one of which a design must keep to."""
        bar = self._leaders.bar(group)
        if bar and self.order[0] == MASS:
            return -math.inf, bar[0]
        return (bar[0] + SLACK if bar and self.order[0] == SIZE else self.room), -math.inf

    def unrivalled(self, scores: Floats) -> Integers:
        """Of sorted rows of true scores, all but some that an earlier row would keep out."""
        return np.arange(len(scores))

    def is_outdone(self, identity: Hashable, score: Floats) -> bool:
        """Whether a design of this identity is listed with a better score."""
        key = self._leaders.key_of(identity)
        return key is not None and key[: len(score)] < tuple(score)

    def thresholds(self, group: Hashable, searched: float) -> list[Threshold]:
        """What a design of this group, larger than `searched`, must meet one of."""
        if (bar := self._leaders.bar(group)) is None:
            return [Threshold()]
        diameter, error, loss = (bar[self.order.index(column)] for column in range(3))
        must_gain = searched >= diameter  # a tie would be lost on diameter
        if self.order[:2] == [SIZE, ERROR] and not must_gain and diameter <= self._floor + SLACK:
            return [
                Threshold(
                    diameter, error, (self._above(loss) - 10.0**-self.decimals) * (error == 0)
                )
            ]
        if self.order[0] == SIZE:
            return [] if must_gain else [Threshold(diameter=diameter)]
        if self.order[0] == ERROR:
            tied = Threshold(diameter if error == 0 else math.inf, error)
            return [] if must_gain and error == 0 else [tied]
        if self.order[0] in (MASS, INERTIA):
            return [Threshold(mass=bar[0])]
        return [Threshold(efficiency=self._above(loss) - (not must_gain) * 10.0**-self.decimals)]

    def _above(self, loss: float) -> float:
        """Just under the least efficiency that scores better than this."""
        return -loss + 0.499 * 10.0**-self.decimals

    def _key(self, entry: Entry) -> tuple[float, ...]:
        return (*self.scores(np.array([entry.figures]))[0].tolist(), *entry.tie)


class ParetoRanking(Ranking):
    """The designs that no other matches in diameter, error, efficiency and mass all at once.

    Efficiencies are compared to a tenth of a percent, and the figures of `sized` designs in steps.
    Any finer, nearly every design would have something to be said for it.
    """

    def __init__(self, *, sized: bool = False) -> None:
        super().__init__("pareto", math.inf, math.inf, decimals=3)
        self._stepped = [SIZE, MASS] if sized else []
        self._front = Front[Entry](len(self.order))
        self._corners: dict[float, list[Threshold]] = {}

    @property
    def best(self) -> list[Entry]:
        """Of one identity only the first, unless other teeth give it another size."""
        firsts: dict[Hashable, Entry] = {}
        for entry in self._front.best:
            sizes = (entry.figures[column] for column in self._stepped)
            firsts.setdefault((entry.identity, *sizes), entry)
        return sorted(firsts.values(), key=lambda entry: entry.figures[SIZE])

    @property
    def count(self) -> int:
        return len(self._front.designs)

    def scores(self, figures: Floats) -> Floats:
        scores = super().scores(figures)
        stepped = scores[:, self._stepped]
        steps = np.floor(np.log(np.maximum(stepped, 1e-300)) / _STEP)
        scores[:, self._stepped] = np.exp(steps * _STEP) * (stepped > 0)
        return scores

    def add(self, entry: Entry) -> None:
        key = self._key(entry)
        self._front.add(entry, key[: len(self.order)], key)

    def admits(self, group: Hashable, scores: Floats) -> np.ndarray:
        return self._front.admits(scores)

    def unrivalled(self, scores: Floats) -> Integers:
        return unbeaten(np.zeros(len(scores), np.int64), scores)

    def thresholds(self, group: Hashable, searched: float) -> list[Threshold]:
        """One for each corner of the region that the smaller designs leave open."""
        if searched not in self._corners:
            scores = self._front.costs
            corners = open_corners(scores[scores[:, SIZE] <= searched, ERROR:])
            self._corners[searched] = [
                Threshold(math.inf, error, max(self._above(loss), 0.0), mass)
                for error, loss, mass in sorted(corners.tolist())
                if error > 0 and mass > 0
            ]
        return self._corners[searched]
