"""Search one shard: the matches of its lever layouts, then their roles, places and teeth."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from enumerate.levers.layouts import LeverLayout
from enumerate.levers.structures import Pair, Structure
from kinematics.gearboxes.bounds.arcs import arc_of
from kinematics.gearboxes.layout import ConnectedSet, GearboxCandidate, GearboxLayout
from kinematics.gearboxes.matching.match import Matches
from kinematics.gearboxes.ranking.top_candidates import (
    NO_CEILING,
    Ceiling,
    TopCandidates,
    leaders_for,
)
from kinematics.gearboxes.running import running_limit, running_under
from kinematics.gearboxes.search.describe import describe
from kinematics.gearboxes.search.matcher import Matcher
from kinematics.gearboxes.search.placings import Suspect, shift_tables
from kinematics.gearboxes.search.shards import GearboxShard, plan
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.gearboxes.teeth.choices import Variants
from kinematics.gearboxes.teeth.tooth_search import ToothSearch
from kinematics.gearboxes.teeth.variants import role_assignments, within
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.model import MeshModel
from kinematics.rating.duty import Duty


class Findings(NamedTuple):
    """What a shard gave."""

    candidates: list[GearboxCandidate]
    finished: bool  # False if it was stopped
    exhaustive: bool  # False if some layout's teeth ran out of budget
    # Where the other placings of a family may be. With none, no later pass over these layouts and
    # shifts can find more.
    suspects: set[Suspect]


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
    matcher = Matcher(teeth, shard)
    if spec.given:
        finished = _search_given(teeth, shard.share)
    else:
        finished = all(_search_structure(teeth, matcher, shard, one) for one in shard.structures)
    return Findings(leaders.ranked(), finished, teeth.exhaustive, matcher.suspects)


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


def _search_structure(
    teeth: ToothSearch, matcher: Matcher, shard: GearboxShard, structure: Structure
) -> bool:
    """False if stopped."""
    for matches in matcher.matches(structure):
        for row in range(len(matches.layout)):
            if not _realise(teeth, shard, structure, matches, row):
                return False
    return not teeth.stopped()


def _realise(
    teeth: ToothSearch, shard: GearboxShard, structure: Structure, matches: Matches, row: int
) -> bool:
    """Try a match with every shift table and every place for its elements. False if stopped."""
    spec, levers = teeth.spec, LeverLayout(structure, matches.layout.item(row))
    arcs = tuple(map(arc_of, matches.bounds[row, : spec.sets, 0].tolist()))
    roles = role_assignments(structure.members, arcs, spec.involute, shard.rows[1])
    variants, kept = within(roles, shard.rows, matches.bounds[row], teeth.index)
    if not kept:
        return True
    places, (fewest, most) = levers.elements, shard.doubles
    tables = shift_tables(levers.gears(), matches.formulas[row].tolist(), spec.reverses)
    tables = [table for table in tables if fewest <= table[0] <= most]
    sets = [roles.sets[variant] for variant in kept]
    simple = not any(one.double for variant in sets for one in variant)
    # Ratios and losses are the same in all tables; only speeds and torques differ.
    for doubles, states in tables if spec.loads or running_limit(spec) else tables[:1]:
        variants.grades[:] = spec.grade(len(places), roles.rows[kept], doubles)
        if variants.grades[0] > teeth.leaders.ceiling.key[0]:
            break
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
