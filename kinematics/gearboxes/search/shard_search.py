"""Search one shard: lever layouts, then their matches, then roles, places and teeth."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from enumerate.kernels.bits import blank
from enumerate.levers.gears import Levers, blank_gears, levers_of
from enumerate.levers.layouts import LeverLayout, layout_masks
from enumerate.levers.structures import Pair, Structure, structures
from kinematics.gearboxes.bounds.arcs import arc_of, sectors_of
from kinematics.gearboxes.bounds.windows import Windows, windows_for
from kinematics.gearboxes.layout import ConnectedSet, GearboxCandidate, GearboxLayout
from kinematics.gearboxes.matching.equivalence import Twins, twins_of
from kinematics.gearboxes.matching.match import blank_workspace, matches_of
from kinematics.gearboxes.ranking.families import match_hash
from kinematics.gearboxes.ranking.merit import PER_MODULE
from kinematics.gearboxes.ranking.top_candidates import (
    NO_CEILING,
    Ceiling,
    TopCandidates,
    leaders_for,
)
from kinematics.gearboxes.requirements import NO_REQUIREMENTS
from kinematics.gearboxes.running import running_limit, running_under
from kinematics.gearboxes.search.describe import describe
from kinematics.gearboxes.search.placings import LayoutMatch, shift_tables
from kinematics.gearboxes.search.sectors import Matchless, Room, nesting_sectors
from kinematics.gearboxes.search.shards import (
    GearboxShard,
    has_many_layouts,
    keeps_to_nesting,
    plan,
)
from kinematics.gearboxes.sieve.sift import blank_sieve, sift
from kinematics.gearboxes.spec import DIAMETER, ERROR, MERIT, TEETH_LIMITS, GearboxSpec
from kinematics.gearboxes.teeth.choices import Variants
from kinematics.gearboxes.teeth.tooth_search import ToothSearch
from kinematics.gearboxes.teeth.variants import role_assignments, within
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.model import MeshModel
from kinematics.rating.duty import Duty

_BATCH = 64  # lever layouts matched against one ceiling


class Findings(NamedTuple):
    """What a shard gave."""

    candidates: list[GearboxCandidate]
    finished: bool  # False if it was stopped
    exhaustive: bool  # False if some layout's teeth ran out of budget
    matches: list[LayoutMatch]  # where the other placings of a family may be
    unmatched: bool  # nothing matched, so no later pass over these layouts and shifts can find more


def search_shard(
    spec: GearboxSpec,
    shard: GearboxShard,
    ceiling: Ceiling = NO_CEILING,
    stopped: Callable[[], bool] = lambda: False,
    leaders: TopCandidates | None = None,
) -> Findings:
    """The shard's best candidates. Any that rank below `ceiling` may be left out.

    A caller that wants to watch them grow gives its own `leaders`, made with that ceiling.
    """
    leaders = leaders_for(spec, ceiling) if leaders is None else leaders
    teeth = ToothSearch(spec, leaders, describe, stopped)
    search = _Search(teeth, shard)
    finished = (
        _search_given(teeth, shard.share) if spec.given else all(map(search.run, shard.structures))
    )
    found = teeth.leaders.ranked()
    return Findings(found, finished, teeth.exhaustive, search.recorded, search.unmatched)


def can_improve(spec: GearboxSpec, shard: GearboxShard, ceiling: Ceiling) -> bool:
    """Whether a shard's numbers of elements, rows and double shifts leave it any chance."""
    return shard.least_grade(spec) <= ceiling.key[0]


def warm_up(spec: GearboxSpec) -> None:
    """Load or compile the kernels, and list the sets, on the smallest of searches."""
    _search_smallest(spec.model, bool(running_limit(spec)))
    ToothSearch(spec, leaders_for(spec), describe)


@lru_cache(maxsize=8)
def _search_smallest(model: MeshModel | InvoluteModel, with_duty: bool) -> None:
    small = GearboxSpec((Fraction(3, 2), Fraction(1)), Fraction(1, 10), 1, 2, model=model)
    small = replace(small, teeth=(18, 36, 72), top=1, rank="merit")
    if with_duty:
        small = running_under(small, Duty(1.0, 1.0))
    for shard in plan(small):
        search_shard(small, shard)


def warm_up_sieve(spec: GearboxSpec | None = None) -> None:
    """Load or compile the sieve and the test of nesting, unless this spec does not use them."""
    structure = structures(1)[0]
    if spec is None or has_many_layouts(spec):
        nesting_sectors(structure, np.array([1]))
    if spec is None or is_sifted(spec):
        windows, sectors = Windows(np.ones(1), np.ones(1), 2.0, 1.0, 0), np.ones((0, 3), np.bool_)
        sift(levers_of(structure), blank(0), sectors, windows, blank_sieve(), np.ones(0, np.bool_))


def is_sifted(spec: GearboxSpec) -> bool:
    """The sieve needs fixed windows."""
    return has_many_layouts(spec) and spec.requirements == NO_REQUIREMENTS


def _search_given(teeth: ToothSearch, share: tuple[int, int]) -> bool:
    """Search the given layout, for a share of its first set's teeth. False if stopped."""
    given = teeth.spec.given
    assert given
    low = np.array([[-float(one.double) for one in given.layout.sets]])
    high = low + 1
    low[0, 0], high[0, 0] = (low[0, 0] + (share[0] + end) / share[1] for end in range(2))
    ranges = teeth.index.ranges(low, high, np.arange(low.size))
    teeth.load([one[1:] for one in given.layout.sets], given.layout.elements, given.states)
    arrays = np.array([[(0, 1)] * low.size]), np.array([given.partners]), ranges
    grades = np.array([teeth.grade(given.layout, given.partners)])
    return teeth.search(
        Variants(*arrays, grades, np.full((1, 5), math.inf)), lambda _: given.layout
    )


@lru_cache(maxsize=2)
def _matchless(spec: GearboxSpec, smooth: bool) -> Matchless:
    """What this process has found out so far."""
    return Matchless()


class _Search:
    def __init__(self, teeth: ToothSearch, shard: GearboxShard) -> None:
        self.spec, self.teeth, self.shard = teeth.spec, teeth, shard
        self.recorded: list[LayoutMatch] = []
        self.unmatched, self._matchless = True, _matchless(self.spec, shard.doubles[1] == 0)
        self.work = blank_workspace(blank_gears(), teeth.cell.demands, 256)
        self._sieve = blank_sieve()
        self._windows: dict[tuple[tuple[float, ...], bool], tuple[Windows, Room]] = {}

    def run(self, structure: Structure) -> bool:
        """Search one structure. False if stopped."""
        levers, gears, shard = levers_of(structure), len(self.spec.ratios), self.shard
        # A Ravigneaux has no more rows than two simple sets. Its halves share two shafts.
        may_merge = any(len({*a} & {*b}) > 1 for a, b in combinations(structure.members, 2))
        simple = shard.rows[1] == self.spec.sets and not may_merge
        if self.spec.levers:
            layouts = np.array([self.spec.levers[1]])
        else:
            layouts = layout_masks(levers, shard.elements, gears, shard.share, self.work.gears)
        if not len(layouts):
            return True
        twins, sectors = twins_of(levers, layouts, self.work.gears), self._open(structure, layouts)
        for start in range(0, len(layouts), _BATCH):
            batch = slice(start, start + _BATCH)
            count = self._match(levers, layouts[batch], twins.rows(batch), sectors[batch], simple)
            for row in range(count):
                if not self._realise(structure, row):
                    return False
            if self.teeth.stopped():
                return False
        return True

    def _open(self, structure: Structure, layouts: np.ndarray) -> np.ndarray:
        """The sectors that may hold a design of this shard: [layout, sector]."""
        if keeps_to_nesting(self.spec, self.shard.rows):
            return nesting_sectors(structure, layouts)
        return np.ones((len(layouts), 3**self.spec.sets), np.bool_)

    def _match(
        self, levers: Levers, layouts: np.ndarray, twins: Twins, sectors: np.ndarray, simple: bool
    ) -> int:
        """Fill `work.matches` for these sectors of the layouts. Return how many there are."""
        key = self.teeth.leaders.ceiling.key, simple
        if key not in self._windows:
            self._windows = {key: self._narrowed(*key)}
        windows, room = self._windows[key]
        known = self._matchless.sectors(twins, room)
        untried = sectors & ~known
        rows = np.flatnonzero(untried.any(axis=1))
        left = rows[self._sifted(levers, layouts[rows], untried[rows], windows)]
        count, self.work = matches_of(
            levers, layouts[left], untried[left], windows, self.work, self.teeth.stopped
        )
        if count is None:
            return 0
        known |= untried
        if count:
            self.unmatched = False
            places = (self.work.matches.layout[:count, None] == layouts).argmax(axis=1)
            known[places, sectors_of(self.work.matches.bounds[:count, : self.spec.sets, 0])] = False
        self._matchless.record(twins.rows(rows), room, known[rows])
        return count

    def _sifted(
        self, levers: Levers, layouts: np.ndarray, sectors: np.ndarray, windows: Windows
    ) -> np.ndarray:
        """Which layouts the sieve keeps. If stopped, it keeps those that it has not judged."""
        kept = np.ones(len(layouts), np.bool_)
        at = 0 if is_sifted(self.spec) else len(layouts)
        while at < len(layouts) and not self.teeth.stopped():
            at += sift(levers, layouts[at:], sectors[at:], windows, self._sieve, kept[at:])
        return kept

    def _narrowed(self, ceiling: tuple[float, ...], simple: bool) -> tuple[Windows, Room]:
        """The windows, given what a design must beat and whether its grade is of simple sets."""
        spec, shard, cell, limits = self.spec, self.shard, self.teeth.cell, self.teeth.goal.limits
        grade, value, error, diameter = ceiling
        tolerance, largest = limits[ERROR], limits[DIAMETER]
        must_tie = shard.least_grade(spec) >= grade
        if must_tie:
            if spec.measure == ERROR:
                tolerance = min(tolerance, error)
            if spec.measure == DIAMETER or value == error == 0:
                largest = min(largest, diameter)
            if spec.measure == MERIT:
                largest = min(largest, value / PER_MODULE)
        reaches = self.teeth.index.reach[int(must_tie and spec.graded and simple)]
        reach = reaches[: int(min(largest, TEETH_LIMITS[1])) + 1].item(-1)
        smooth, by_merit = shard.doubles[1] == 0, must_tie and spec.measure == MERIT
        return windows_for(cell.demands, tolerance, reach, smooth, by_merit), (tolerance, reach)

    def _realise(self, structure: Structure, row: int) -> bool:
        """Try a match with every shift table and every place for its elements. False if stopped."""
        spec, teeth, matches = self.spec, self.teeth, self.work.matches
        layout, formulas = matches.layout.item(row), tuple(matches.formulas[row].tolist())
        arcs = tuple(map(arc_of, matches.bounds[row, : spec.sets, 0].tolist()))
        roles = role_assignments(structure.members, arcs, spec.involute, self.shard.rows[1])
        variants, kept = within(roles, self.shard.rows, matches.bounds[row], teeth.index)
        levers = LeverLayout(structure, layout)
        places = levers.elements
        fewest, most = self.shard.doubles
        tables = shift_tables(levers, formulas, spec.reverses)
        tables = [table for table in tables if fewest <= table[0] <= most]
        sets = [roles.sets[variant] for variant in kept]
        simple = not any(one.double for variant in sets for one in variant)
        recorded = spec.listing != "families"
        # Ratios and losses are the same in all tables; only speeds and torques differ.
        for doubles, states in tables if spec.loads else tables[:1]:
            variants.grades[:] = spec.grade(len(places), roles.rows[kept], doubles)
            if not kept or variants.grades[0] > teeth.leaders.ceiling.key[0]:
                break
            if not recorded:
                match = structure.shafts, layout, formulas, arcs
                self.recorded.append(LayoutMatch(match_hash(formulas, arcs), *match))
                recorded = True
            for elements in product(*places):
                # Simple sets have the same carriers in every variant, so one test does for all.
                if simple and not _layout(sets, elements, 0).nests(inline=spec.inline):
                    continue
                if spec.listing != "families":  # else a placing must beat the others of its family
                    variants.bests[:] = math.inf
                teeth.load(structure.members, elements, states)
                if not teeth.search(variants, partial(_layout, sets, elements)):
                    return False
        return True


def _layout(
    sets: list[tuple[ConnectedSet, ...]], elements: tuple[Pair, ...], variant: int
) -> GearboxLayout:
    return GearboxLayout(sets[variant], elements)
