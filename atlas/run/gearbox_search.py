"""Run a gearbox search's shards on a runner, sharing the best so far and saving progress."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from atlas.progress import Advance, notice, progress_bar
from atlas.run.checkpoint import Checkpoint, Progress
from atlas.run.threads import Runner
from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.layout import GearboxCandidate, planet_rows
from kinematics.gearboxes.ranking.top_candidates import Ceiling, TopCandidates, leaders_for
from kinematics.gearboxes.search.describe import describe, family_in, with_families
from kinematics.gearboxes.search.matcher import warm_up_steps
from kinematics.gearboxes.search.placings import Placings
from kinematics.gearboxes.search.shard_search import (
    Findings,
    can_improve,
    search_shard,
    warm_up,
)
from kinematics.gearboxes.search.shards import GearboxShard, plan
from kinematics.gearboxes.spec import DIAMETER, ERROR, LOSS, MERIT, SPEED, TORQUE, GearboxSpec
from kinematics.search.deadline import Deadline

SAVE_SECONDS = 5.0
_MEASURES = {
    ERROR: ("error", ".3%"),
    DIAMETER: ("diameter", ".0f"),
    LOSS: ("loss", ".2%"),
    SPEED: ("planet speed", ".2f"),
    TORQUE: ("element torque", ".2f"),
    MERIT: ("merit", ".2f"),
}
Listing = Callable[[Iterable[RatedGearbox]], list[RatedGearbox]]


class SearchEnd(NamedTuple):
    """The end of a search."""

    spec: GearboxSpec  # the last one tried
    designs: list[RatedGearbox]
    finished: bool
    exhaustive: bool
    found: int  # how many designs there were to list
    is_short: bool  # whether passes that could only lengthen the list were left out


def search_gearboxes(
    specs: Sequence[GearboxSpec],
    runner: Runner,
    checkpoint: Checkpoint | None,
    deadline: Deadline,
    *,
    placings: bool = False,
    each: float = 0.0,
    listed: Listing = list,
    filling: float = math.inf,
) -> SearchEnd:
    """Search for each spec in turn, until one has designs that are simple enough or the time is up.

    With `placings`, the other placings of each family follow its best. The search leaves `each`
    seconds for a design that it finds, in which `listed` takes as many as it can. After `filling`
    seconds it starts no pass that could only add designs at the end of the list.
    """
    with deadline.paused():
        search, finished = _Search(runner, checkpoint, specs[0], each), False
        if runner.is_local:
            warm_up(specs[0])  # here, where Ctrl-C reaches the compiler
    deadline = deadline.sooner(lambda: each * len(search.leaders))
    search.filled_by = time.monotonic() + filling
    try:
        for spec in specs:
            if runner.is_local:
                with deadline.paused():
                    warm_up_steps(spec)
            whole = search.run(spec, deadline)
            if search.is_enough(spec) or not whole:
                break
        finished = whole
    finally:
        if not finished:
            deadline.stop()  # the shards that are under way
        search.close(finished)
    designs, found = search.designs(specs, spec, placings, listed)
    return SearchEnd(spec, designs, finished, search.progress.exhaustive, found, search.is_short)


def _run_shard(
    spec: GearboxSpec,
    deadline: Deadline,
    each: float,
    under_way: set[TopCandidates],
    job: tuple[GearboxShard, Ceiling],
) -> Findings:
    """The shard's list is in `under_way` while it grows. Only a local thread's can be seen."""
    shard, ceiling = job
    leaders = leaders_for(spec, ceiling)
    stopped = deadline.sooner(lambda: each * len(leaders))
    under_way.add(leaders)
    try:
        return search_shard(spec, shard, ceiling, stopped, leaders)
    finally:
        under_way.remove(leaders)


def _label(spec: GearboxSpec, shard: GearboxShard) -> str:
    if spec.given:
        return "Searching the teeth"
    rows = f", {shard.rows[0]} planet rows" * (shard.rows[0] > spec.sets)
    shifts = ", double shifts" * (shard.doubles[0] > 0)
    return f"Searching {spec.sets}-set gearboxes with {shard.elements} elements{rows}{shifts}"


def _best_so_far(spec: GearboxSpec, leaders: TopCandidates, under_way: set[TopCandidates]) -> str:
    firsts = [one.first for one in (leaders, *under_way) if one.first]
    if not firsts:
        return ""
    name, form = _MEASURES[spec.measure]
    return f"best so far: {name} {min(firsts).key[1]:{form}}"


class _Search:
    def __init__(
        self, runner: Runner, checkpoint: Checkpoint | None, spec: GearboxSpec, each: float
    ) -> None:
        self._runner, self._checkpoint, self._each = runner, checkpoint, each
        self.progress = checkpoint.load() if checkpoint else Progress()
        if self.progress.done:
            notice(f"Resuming: {len(self.progress.done)} shards are done.")
        self.leaders = leaders_for(spec)
        self.leaders.add(self.progress.candidates)
        self._save_at = time.monotonic() + SAVE_SECONDS
        self.filled_by, self.is_short = math.inf, False

    def is_enough(self, spec: GearboxSpec) -> bool:
        """Whether the spec's number of sets gives designs that more sets should not compete with.

        A double-planet set has as many rows of planets as two simple ones. So where rows rank
        first, the search goes on while every design has the rows of a gearbox with one more set.
        """
        found = [one for one in self.leaders.ranked() if len(one.entries) <= spec.sets]
        if spec.graded and spec.listing == "families":
            return any(planet_rows(one.layout.sets, one.partners) <= spec.sets for one in found)
        return bool(found)

    def run(self, spec: GearboxSpec, deadline: Deadline) -> bool:
        """Search the shards that are left. False if the time ran out."""
        for label, shards in groupby(plan(spec), partial(_label, spec)):
            left = [shard for shard in shards if self._is_left(spec, shard)]
            if left and time.monotonic() > self.filled_by and self._only_lengthen(spec, left):
                self.is_short = True
                continue
            self._run_pass(spec, left, label, deadline)
            if any(self._is_left(spec, shard) for shard in left):
                return False
        return True

    def designs(
        self, specs: Sequence[GearboxSpec], spec: GearboxSpec, placings: bool, listed: Listing
    ) -> tuple[list[RatedGearbox], int]:
        """The list, with its families, and how long it could be. `spec` is the last one tried."""
        ranked, by_sets = self.leaders.ranked(), {one.sets: one for one in specs}
        shown: list[GearboxCandidate] = []
        others: list[int] | None = [] if spec.listing == "families" else None

        def rated(advance: Advance) -> Iterator[RatedGearbox]:
            family = Placings(self.progress.suspects if ranked and others is not None else ())
            for best in ranked:
                own = by_sets[len(best.entries)]
                rest = [] if others is None else family.others(own, best)
                for candidate in (best, *rest * placings):
                    shown.append(candidate)
                    if others is not None:
                        others.append(len(rest))
                    yield describe(own, candidate)
                advance(1)

        with progress_bar("Rating the designs", len(ranked)) as advance:
            designs = listed(rated(advance))
        count, found = len(designs), max(len(ranked), len(shown))
        if others is not None or (not spec.top and spec.listing == "layouts"):
            families = list(map(family_in, shown[:count]))
            designs = with_families(designs, families, others and others[:count])
        return designs, found

    def close(self, finished: bool) -> None:
        if not finished:
            self._save()
        elif self._checkpoint:
            self.progress.candidates = self.leaders.ranked()
            self._checkpoint.finish(self.progress)

    def _only_lengthen(self, spec: GearboxSpec, shards: list[GearboxShard]) -> bool:
        last = max((one.key[0] for one in self.leaders.ranked()), default=math.inf)
        return spec.rank == "elements" and all(one.least_grade(spec) > last for one in shards)

    def _is_left(self, spec: GearboxSpec, shard: GearboxShard) -> bool:
        done, unmatched = self.progress.done, self.progress.unmatched
        settled = (spec.sets, shard.number) in done or (spec.sets, shard.like) in unmatched
        return not settled and can_improve(spec, shard, self.leaders.ceiling)

    def _run_pass(
        self, spec: GearboxSpec, shards: list[GearboxShard], label: str, deadline: Deadline
    ) -> None:
        leaders, progress = self.leaders, self.progress
        # Once the time is up no shard starts, but those under way still hand in what they have.
        jobs = (
            (one, leaders.ceiling) for one in shards if not deadline() and self._is_left(spec, one)
        )
        under_way: set[TopCandidates] = set()
        work = partial(_run_shard, spec, deadline, self._each, under_way)
        news = partial(_best_so_far, spec, leaders, under_way)
        results = self._runner.map(work, jobs, label=label, total=len(shards), news=news)
        for (shard, _), findings in results:
            leaders.add(findings.candidates)
            progress.suspects.update(findings.suspects)
            if findings.finished:
                progress.exhaustive &= findings.exhaustive
                progress.done.add((spec.sets, shard.number))
                if not findings.suspects and shard.like == shard.number:
                    progress.unmatched.add((spec.sets, shard.number))
            if time.monotonic() >= self._save_at:
                self._save()

    def _save(self) -> None:
        start = time.monotonic()
        if self._checkpoint:
            self.progress.candidates = self.leaders.ranked()
            self._checkpoint.save(self.progress)
        # Saving takes at most a twentieth of the time, however many layouts are kept.
        self._save_at = time.monotonic() + max(SAVE_SECONDS, 20 * (time.monotonic() - start))
