"""Search one shard: lever layouts, then their matches, then roles, places and teeth."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, product
from operator import ge
from typing import NamedTuple

import numpy as np

from enumerate.kernels.bits import blank
from kinematics.gearboxes.families import kinship
from kinematics.gearboxes.formulas import blank_formulas
from kinematics.gearboxes.layout import ConnectedSet, GearboxCandidate, GearboxLayout
from kinematics.gearboxes.levers import MAX_STATES, Levers, blank_gears, lever_layouts, levers_of
from kinematics.gearboxes.likeness import likenesses
from kinematics.gearboxes.matching import blank_workspace, matches_of
from kinematics.gearboxes.merit import PER_MODULE
from kinematics.gearboxes.placings import Sighting, shift_tables
from kinematics.gearboxes.requirements import NO_REQUIREMENTS
from kinematics.gearboxes.shards import GearboxShard, plan
from kinematics.gearboxes.sieve.sift import blank_sieve, sift
from kinematics.gearboxes.spec import DIAMETER, ERROR, MERIT, TEETH_LIMITS, GearboxSpec
from kinematics.gearboxes.structures import Pair, Structure, structures
from kinematics.gearboxes.teeth import Variants
from kinematics.gearboxes.top_candidates import NO_CEILING, Ceiling, leaders_for
from kinematics.gearboxes.tuning import Tuner
from kinematics.gearboxes.variants import castings, within
from kinematics.gearboxes.windows import Windows, windows_for

_BATCH = 32  # lever layouts matched against one ceiling
_SIFTED_SETS = 3
_Room = tuple[float, float]  # the tolerance and the reach of a matching


class Findings(NamedTuple):
    """What a shard gave."""

    candidates: list[GearboxCandidate]
    finished: bool  # False if it was stopped
    exhaustive: bool  # False if some layout's teeth ran out of budget
    sightings: list[Sighting]  # where the other placings of a family may be
    barren: bool  # nothing matched, so no later pass over these layouts and shifts can find more


def search_shard(
    spec: GearboxSpec,
    shard: GearboxShard,
    ceiling: Ceiling = NO_CEILING,
    stopped: Callable[[], bool] = lambda: False,
) -> Findings:
    """The shard's best candidates. Any that rank below `ceiling` may be left out."""
    tuner = Tuner(spec, leaders_for(spec, ceiling), stopped)
    search = _Search(tuner, shard)
    finished = (
        _search_given(tuner, shard.share) if spec.given else all(map(search.run, shard.structures))
    )
    found = tuner.leaders.ranked()
    return Findings(found, finished, tuner.exhaustive, search.sightings, search.barren)


def can_improve(spec: GearboxSpec, shard: GearboxShard, ceiling: Ceiling) -> bool:
    """Whether a shard's numbers of elements, rows and double shifts leave it any chance."""
    return shard.least_grade(spec) <= ceiling.key[0]


def warm_up(spec: GearboxSpec) -> None:
    """Load or compile the kernels, and build the catalog, on the smallest of searches."""
    small = GearboxSpec((Fraction(3, 2), Fraction(1)), Fraction(1, 10), 1, 2, model=spec.model)
    small = replace(small, teeth=(18, 36, 72), top=1, rank="merit")
    for shard in plan(small):
        search_shard(small, shard)
    Tuner(spec, leaders_for(spec))


def warm_up_sieve(spec: GearboxSpec | None = None) -> None:
    """Load or compile the sieve, unless this spec does not use it."""
    if spec is None or _is_sifted(spec):
        windows = Windows(np.ones(1), np.ones(1), 2.0, 1.0, 0)
        sift(levers_of(structures(1)[0]), blank(0), windows, blank_sieve(), np.ones(0, np.bool_))


def _is_sifted(spec: GearboxSpec) -> bool:
    """The sieve needs fixed windows, and with few sets it would not repay its compilation."""
    return spec.sets >= _SIFTED_SETS and not spec.given and spec.requirements == NO_REQUIREMENTS


def _search_given(tuner: Tuner, share: tuple[int, int]) -> bool:
    """Search the given layout, for a share of its first set's teeth. False if stopped."""
    given = tuner.spec.given
    assert given
    low = np.array([[-float(one.double) for one in given.layout.sets]])
    high = low + 1
    low[0, 0], high[0, 0] = (low[0, 0] + (share[0] + end) / share[1] for end in range(2))
    ranges = tuner.shelves.ranges(low, high, np.arange(low.size))
    tuner.mount([one[1:] for one in given.layout.sets], given.layout.elements, given.states)
    arrays = np.array([[(0, 1)] * low.size]), np.array([given.partners]), ranges
    grades = np.array([tuner.grade(given.layout, given.partners)])
    return tuner.tune(Variants(*arrays, grades, np.full((1, 5), math.inf)), lambda _: given.layout)


@lru_cache(maxsize=2)
def _matchless(spec: GearboxSpec, smooth: bool) -> dict[int, _Room]:
    """The likenesses that this process has found to have no match, and within what room."""
    return {}


class _Search:
    def __init__(self, tuner: Tuner, shard: GearboxShard) -> None:
        self.spec, self.tuner, self.shard = tuner.spec, tuner, shard
        self.sightings: list[Sighting] = []
        self.barren, self._matchless = True, _matchless(self.spec, shard.doubles[1] == 0)
        self.work = blank_workspace(blank_gears(), tuner.cell.demands, 256)
        self._sieve = blank_sieve()
        self._windows: dict[tuple[tuple[float, ...], bool], tuple[Windows, _Room]] = {}

    def run(self, structure: Structure) -> bool:
        """Search one structure. False if stopped."""
        levers, gears, shard = levers_of(structure), len(self.spec.ratios), self.shard
        # A Ravigneaux has no more rows than two simple sets. Its halves share two shafts.
        may_merge = any(len({*a} & {*b}) > 1 for a, b in combinations(structure.members, 2))
        simple = shard.rows[1] == self.spec.sets and not may_merge
        layouts = lever_layouts(levers, shard.elements, gears, shard.share, self.work.gears)
        kinds = likenesses(levers, layouts, self.work.gears, blank_formulas(MAX_STATES)).tolist()
        for start in range(0, len(layouts), _BATCH):
            batch = slice(start, start + _BATCH)
            for row in range(self._match(levers, layouts[batch].tolist(), kinds[batch], simple)):
                if not self._realise(structure, levers, row):
                    return False
            if self.tuner.stopped():
                return False
        return True

    def _match(self, levers: Levers, layouts: list[int], kinds: list[int], simple: bool) -> int:
        """Fill `work.matches` for layouts with these likenesses. Return how many there are."""
        key = self.tuner.leaders.ceiling.key, simple
        if key not in self._windows:
            self._windows = {key: self._narrowed(*key)}
        windows, room = self._windows[key]
        matchless = self._matchless
        hopeful = {
            layout: kind
            for layout, kind in zip(layouts, kinds, strict=True)
            if not all(map(ge, matchless.get(kind, (-1.0,)), room))
        }
        if not hopeful:
            return 0
        left = self._sifted(levers, np.array([*hopeful]), windows)
        count, self.work = matches_of(levers, left, windows, self.work, self.tuner.stopped)
        if count is None:
            return 0
        matched = set(self.work.matches.layout[:count].tolist())
        matchless.update({kind: room for layout, kind in hopeful.items() if layout not in matched})
        self.barren &= count == 0
        return count

    def _sifted(self, levers: Levers, layouts: np.ndarray, windows: Windows) -> np.ndarray:
        """The layouts that the sieve keeps. If stopped, it keeps those that it has not judged."""
        kept = np.ones(len(layouts), np.bool_)
        judged = 0 if _is_sifted(self.spec) else len(layouts)
        while judged < len(layouts) and not self.tuner.stopped():
            judged += sift(levers, layouts[judged:], windows, self._sieve, kept[judged:])
        return layouts[kept]

    def _narrowed(self, ceiling: tuple[float, ...], simple: bool) -> tuple[Windows, _Room]:
        """The windows, given what a design must beat and whether its grade is of simple sets."""
        spec, shard, cell, limits = self.spec, self.shard, self.tuner.cell, self.tuner.goal.limits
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
        reaches = self.tuner.shelves.reach[int(must_tie and spec.graded and simple)]
        reach = reaches[: int(min(largest, TEETH_LIMITS[1])) + 1].item(-1)
        smooth = shard.doubles[1] == 0
        return windows_for(cell.demands, tolerance, reach, smooth), (tolerance, reach)

    def _realise(self, structure: Structure, levers: Levers, row: int) -> bool:
        """Try a match with every shift table and every place for its elements. False if stopped."""
        spec, tuner, matches = self.spec, self.tuner, self.work.matches
        layout, formulas = matches.layout.item(row), tuple(matches.formulas[row].tolist())
        arcs = tuple((x > -1) + (x > 0) for x in matches.bounds[row, : spec.sets, 0].tolist())
        cast = castings(structure.members, arcs, spec.involute)
        variants, kept = within(cast, self.shard.rows, matches.bounds[row], tuner.shelves)
        places = [one for bit, one in enumerate(structure.couplings) if layout >> bit & 1]
        fewest, most = self.shard.doubles
        tables = shift_tables(levers, layout, formulas, spec.reverses)
        tables = [table for table in tables if fewest <= table[0] <= most]
        sets = [cast.sets[variant] for variant in kept]
        simple = not any(one.double for variant in sets for one in variant)
        sighted = spec.listing != "families"
        # Ratios and losses are the same in all tables; only speeds and torques differ.
        for doubles, states in tables if spec.loads else tables[:1]:
            variants.grades[:] = spec.grade(len(places), cast.rows[kept], doubles)
            if not kept or variants.grades[0] > tuner.leaders.ceiling.key[0]:
                break
            if not sighted:
                kin, sighted = kinship(formulas, arcs), True
                self.sightings.append(Sighting(kin, structure.shafts, layout, formulas, arcs))
            for elements in product(*places):
                # Simple sets have the same carriers in every variant, so one test does for all.
                if simple and not _layout(sets, elements, 0).nests(inline=spec.inline):
                    continue
                if spec.listing != "families":  # else a placing must beat the others of its family
                    variants.bests[:] = math.inf
                tuner.mount(structure.members, elements, states)
                if not tuner.tune(variants, partial(_layout, sets, elements)):
                    return False
        return True


def _layout(
    sets: list[tuple[ConnectedSet, ...]], elements: tuple[Pair, ...], variant: int
) -> GearboxLayout:
    return GearboxLayout(sets[variant], elements)
