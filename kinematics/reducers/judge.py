"""Judges turn tooth counts that might be listed into designs that are. This is the pitch model's.

`sound_judge` has the involute model's.
"""

import math
import threading
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from kinematics.drive.topology import DriveTopology
from kinematics.placement import Floats
from kinematics.reducers.design import Design
from kinematics.reducers.geometry import geometry_for, place_rows
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.on_hand import has_wheels, most_planets
from kinematics.reducers.ranking import ERROR, Entry, Ranking
from kinematics.reducers.spec import Counts, Reducer, ReducerSpec
from kinematics.reducers.walk import DIAMETER, EFFICIENCY, RATIO, Found
from kinematics.search.deadline import Deadline


def rows_of(found: Found, rows: np.ndarray) -> Found:
    """Some of the designs."""
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    return Found._make(column.take(rows, axis=0) for column in found)  # quicker than indexing


class Judge:
    """Offers designs to one ranking. Threads may share it."""

    def __init__(self, spec: ReducerSpec, ranking: Ranking, stopped: Deadline) -> None:
        self.spec, self.ranking, self.stopped = spec, ranking, stopped
        self.rules, self._lock = spec.rules, threading.Lock()

    def offer(self, layout: ReducerLayout, found: Found) -> None:
        """Rank those of these designs that deserve it."""
        raise NotImplementedError

    def reach(self, layout: ReducerLayout) -> float:
        """No design of the layout that is more modules across could be listed."""
        return math.inf

    def _errors(self, found: Found) -> Floats:
        """Each ratio's distance from the nearest target, but for rounding."""
        sizes, (low, high) = np.abs(found.figures[:, RATIO]), map(float, self.spec.ends)
        return np.abs(sizes / np.clip(sizes, low, high) - 1)

    def _exact_error(self, found: Found, row: int) -> Fraction:
        return self.spec.error(Fraction(*found.ratio[row].tolist()))

    def _within_limits(self, topology: DriveTopology, found: Found, rows: np.ndarray) -> np.ndarray:
        """Those rows whose tooth counts keep to the spec's limits."""
        if self.spec.fixed:
            rows = rows[has_wheels(topology, found.teeth[rows], self.spec.fixed_teeth)]
        for limit, most in self.spec.limits:
            if limit.of_counts and len(rows):
                counts = Counts(self.spec, topology, found.teeth[rows], found.modules[rows])
                rows = rows[limit.keeps_to(limit.of_counts(counts), most)]
        return self._in_stock(topology, found, rows)

    def _in_stock(self, topology: DriveTopology, found: Found, rows: np.ndarray) -> np.ndarray:
        """Those rows whose wheels the stock holds. Where need be, they get fewer planets."""
        if not (rules := self.rules).stock:
            return rows
        most = most_planets(rules.stock, topology, found.teeth[rows], found.modules[rows])
        short = most < found.planets[rows]
        for count in np.unique(most[short & (most >= rules.planets[0])]).astype(int).tolist():
            some = rows[short & (most == count)]
            geometry = geometry_for(topology, replace(rules, planets=(rules.planets[0], count)))
            found.planets[some] = place_rows(
                geometry, found.teeth[some], found.modules[some], np.inf
            )[1]
        return rows[(found.planets[rows] > 0) & (found.planets[rows] <= most)]

    def _list(self, entry: Entry) -> bool:
        """Offer a finished design to the ranking. False if it breaks one of the spec's limits."""
        if not self.spec.allows(entry.reducer):
            return False
        with self._lock:
            self.ranking.add(entry)
        return True


class PitchJudge(Judge):
    """Bare tooth counts, whose figures the walk already knows. Each layout is a group."""

    def __init__(
        self,
        spec: ReducerSpec,
        ranking: Ranking,
        stopped: Deadline,
        numbers: Mapping[ReducerLayout, int],
    ) -> None:
        super().__init__(spec, ranking, stopped)
        self._numbers = numbers  # of the layouts, which settle ties

    def offer(self, layout: ReducerLayout, found: Found) -> None:
        ranking, number = self.ranking, self._numbers[layout]
        sizes, errors = found.figures[:, DIAMETER].round(9), self._errors(found).round(14)
        figures = np.column_stack((sizes, errors, found.figures[:, EFFICIENCY], 0 * sizes))
        at_best = figures - 2e-14 * np.eye(figures.shape[1])[ERROR]  # listed errors are exact
        rows = np.flatnonzero(ranking.admits(number, ranking.scores(at_best)))
        rows = self._within_limits(layout.topology, found, rows)
        ties = np.column_stack((found.teeth.reshape(len(sizes), -1), np.log(found.modules) ** 2))
        scores, listed = ranking.scores(figures), set[Hashable]()
        rows = rows[np.lexsort((*ties[rows].T[::-1], *scores[rows].T[::-1]))]
        # A rival may yet fail what only a finished design can be asked.
        if not (self.spec.fixed or any(limit.of_design for limit, _ in self.spec.limits)):
            rows = rows[ranking.unrivalled(scores[rows])]
        for row in rows.tolist():
            if (error := self._exact_error(found, row)) > self.spec.tolerance:
                continue
            size, _, efficiency, mass = figures[row].tolist()
            reducer = Reducer(layout, self._design(layout.topology, found, row), size)
            identity = _identity(layout.topology, reducer.design.teeth)
            tie = (number, *ties[row].tolist())
            if self._list(
                Entry((size, float(error), efficiency, mass), tie, number, identity, reducer)
            ):
                listed.add(identity)
            if len(listed) >= ranking.most_of_group:
                return

    def _design(self, topology: DriveTopology, found: Found, row: int) -> Design:
        rules, teeth = self.spec.rules, tuple(map(tuple, found.teeth[row].tolist()))
        modules = tuple(found.modules[row].tolist())
        return Design(topology, teeth, int(found.planets[row]), modules, rules.mesh_model)


def _identity(topology: DriveTopology, teeth: Sequence[Sequence[int]]) -> Hashable:
    """Equal for relabellings, and for the same teeth in other modules."""
    wheels = [
        list(zip(mesh[:2], pair, strict=True))
        for mesh, pair in zip(topology.meshes, teeth, strict=True)
    ]
    images = (
        tuple(sorted(tuple(sorted((to[link], z) for link, z in mesh)) for mesh in wheels))
        for to in topology.symmetries
    )
    return topology.drive, min(images)
