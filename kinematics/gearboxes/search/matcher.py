"""The matches of a shard's lever layouts. Each step before the matching spares it some work."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from enumerate.kernels.bits import blank
from enumerate.levers.gears import Levers, blank_gears, levers_of
from enumerate.levers.layouts import layout_masks
from enumerate.levers.limits import MAX_SETS
from enumerate.levers.structures import Structure, structures
from kinematics.gearboxes.assigning.assign import assign, assigner_for
from kinematics.gearboxes.bounds.arcs import sectors_of
from kinematics.gearboxes.bounds.demands import demands_of, least_play, must_fall
from kinematics.gearboxes.bounds.windows import Windows, windows_for
from kinematics.gearboxes.matching.equivalence import Twins, twins_of
from kinematics.gearboxes.matching.match import Matches, blank_workspace, matches_of
from kinematics.gearboxes.ranking.merit import PER_MODULE
from kinematics.gearboxes.requirements import NO_REQUIREMENTS
from kinematics.gearboxes.screen.screen import Screen
from kinematics.gearboxes.search.placings import Suspect, suspect
from kinematics.gearboxes.search.sectors import Matchless, nesting_sectors
from kinematics.gearboxes.search.shards import GearboxShard, has_many_layouts, keeps_to_nesting
from kinematics.gearboxes.sieve.sift import any_target, blank_sieve, sift
from kinematics.gearboxes.spec import DIAMETER, ERROR, MERIT, TEETH_LIMITS, GearboxSpec
from kinematics.gearboxes.teeth.tooth_search import ToothSearch

_BATCH, _LOOSE_BATCH = 64, 2  # lever layouts matched against one ceiling
_FINEST = 1e-4  # a tolerance at which the ties rule out all but exact ways
_LOOSE = 0.1  # with less play than this in some ratio, matching is quicker than the screen


class _Batch(NamedTuple):
    """A row for each of some layouts of one structure."""

    layouts: np.ndarray
    sectors: np.ndarray  # [layout, sector] those that may hold a design of the shard
    served: np.ndarray  # [layout, gear] the targets that it may serve

    def rows(self, chosen: slice | np.ndarray) -> "_Batch":
        return _Batch(*(column[chosen] for column in self))


def is_sifted(spec: GearboxSpec) -> bool:
    """The sieve needs fixed windows."""
    return has_many_layouts(spec) and spec.requirements == NO_REQUIREMENTS


def _is_assigned(spec: GearboxSpec) -> bool:
    """With fewer sets, the sieve alone takes less time than compiling the ties would."""
    return is_sifted(spec) and spec.sets == MAX_SETS


def _is_screened(spec: GearboxSpec) -> bool:
    """The screen needs a merit to beat, which a front or a list of every layout never has."""
    demands = demands_of(spec)
    is_loose = not demands.plain and must_fall(demands) and least_play(demands) > _LOOSE
    by_merit = spec.measure == MERIT and spec.listing == "families"
    return has_many_layouts(spec) and by_merit and is_loose


def warm_up_steps(spec: GearboxSpec | None = None) -> None:
    """Load or compile the steps that this spec uses. With none, those of three sets and ratios."""
    structure, windows = structures(1)[0], Windows(np.ones(1), np.ones(1), 2.0, 1.0, 0)
    levers, none = levers_of(structure), np.ones((0, 3), np.bool_)
    if spec is None or has_many_layouts(spec):
        nesting_sectors(structure, np.array([1]))
    if spec is None or is_sifted(spec):
        sift(levers, blank(0), none, any_target(0), windows, blank_sieve(), none.ravel())
    if spec and _is_assigned(spec):
        assign(levers, blank(0), assigner_for(windows), any_target(0))
    if spec and _is_screened(spec):
        Screen(spec, structures(spec.sets)[0], (spec.sets, spec.sets), True).warm_up()


@lru_cache(maxsize=2)
def _matchless(spec: GearboxSpec, smooth: bool) -> Matchless:
    """What this process has found out so far."""
    return Matchless()


class Matcher:
    """Matches one structure after another, against the ceiling that `teeth` has at the time."""

    def __init__(self, teeth: ToothSearch, shard: GearboxShard) -> None:
        self.suspects: set[Suspect] = set()  # the layouts that had a match, or may have had
        self._spec, self._teeth, self._shard = teeth.spec, teeth, shard
        self._smooth, self._is_screened = shard.doubles[1] == 0, _is_screened(teeth.spec)
        self._matchless = _matchless(self._spec, self._smooth)
        self._work = blank_workspace(blank_gears(), teeth.cell.demands, 256)
        self._sieve = blank_sieve()

    def matches(self, structure: Structure) -> Iterator[Matches]:
        """Those of one batch after another, until it is stopped. Each overwrites the last."""
        spec, shard, levers = self._spec, self._shard, levers_of(structure)
        every = self._listed(structure, levers)
        if not len(every.layouts) or self._teeth.stopped():
            return
        # A Ravigneaux has no more rows than two simple sets. Its halves share two shafts.
        may_merge = any(len({*a} & {*b}) > 1 for a, b in combinations(structure.members, 2))
        simple = shard.rows[1] == spec.sets and not may_merge
        twins = twins_of(levers, every.layouts, self._work.gears)
        screen, size = None, _LOOSE_BATCH if self._is_screened else _BATCH
        for start in range(0, len(every.layouts), size):
            if self._teeth.stopped():
                return
            rows = slice(start, start + size)
            batch = every.rows(rows)
            if self._is_screened and self._must_tie():
                screen = screen or Screen(spec, structure, shard.rows, self._smooth)
                self._screen(screen, structure, batch)
                if not batch.sectors.any():
                    continue
            if count := self._match(levers, batch, twins.rows(rows), simple):
                found = Matches(*(column[:count] for column in self._work.matches))
                self.suspects.update(suspect(structure, one) for one in {*found.layout.tolist()})
                yield found

    def _listed(self, structure: Structure, levers: Levers) -> _Batch:
        """The structure's layouts in this shard, less those that ties or nesting rule out."""
        spec, shard = self._spec, self._shard
        if spec.levers:
            layouts = np.array([spec.levers[1]])
        else:
            wanted = len(spec.ratios)
            layouts = layout_masks(levers, shard.elements, wanted, shard.share, self._work.gears)
        served = self._served(levers, layouts)
        has_way = served.any(axis=1)
        layouts, served = layouts[has_way], served[has_way]
        if len(layouts) and keeps_to_nesting(spec, shard.rows):
            sectors = nesting_sectors(structure, layouts)
            return _Batch(layouts, sectors, served).rows(np.flatnonzero(sectors.any(axis=1)))
        return _Batch(layouts, np.ones((len(layouts), 3**spec.sets), np.bool_), served)

    def _served(self, levers: Levers, layouts: np.ndarray) -> np.ndarray:
        """The targets that the ties leave to each gear. If stopped, the rest may serve any."""
        served = any_target(len(layouts))
        at = 0 if _is_assigned(self._spec) else len(layouts)
        while at < len(layouts) and not self._teeth.stopped():
            at += assign(levers, layouts[at:], assigner_for(self._steady_windows()), served[at:])
        return served

    def _screen(self, screen: Screen, structure: Structure, batch: _Batch) -> None:
        """Close the sectors that are too poor. They may still hold a listed design's family."""
        _, merit, _, _ = self._teeth.leaders.ceiling.key
        for layout, sectors in zip(batch.layouts.tolist(), batch.sectors, strict=True):
            sectors[:] = screen.promising(layout, sectors, merit, self._teeth.stopped)
            self.suspects.add(suspect(structure, layout))

    def _match(self, levers: Levers, batch: _Batch, twins: Twins, simple: bool) -> int:
        """Fill `_work.matches`, and return how many there are. Twins are spared what had none."""
        room = self._tolerance(), self._reach(simple)
        windows = windows_for(self._teeth.cell.demands, *room, self._smooth)
        known = self._matchless.sectors(twins, room)
        batch = batch._replace(sectors=batch.sectors & ~known)
        untried = np.flatnonzero(batch.sectors.any(axis=1))
        left = self._sifted(levers, batch.rows(untried), windows)
        count, self._work = matches_of(
            levers, left.layouts, left.sectors, windows, self._work, self._teeth.stopped
        )
        if count is None:
            return 0
        known |= batch.sectors
        if count:
            matches = self._work.matches
            places = (matches.layout[:count, None] == batch.layouts).argmax(axis=1)
            known[places, sectors_of(matches.bounds[:count, : self._spec.sets, 0])] = False
        self._matchless.record(twins.rows(untried), room, known[untried])
        return count

    def _sifted(self, levers: Levers, batch: _Batch, windows: Windows) -> _Batch:
        """The layouts that the sieve keeps. If stopped, it keeps those that it has not judged."""
        kept = np.ones(len(batch.layouts), np.bool_)
        at = 0 if is_sifted(self._spec) else len(kept)
        while at < len(kept) and not self._teeth.stopped():
            at += sift(levers, *batch.rows(slice(at, None)), windows, self._sieve, kept[at:])
        return batch.rows(kept)

    def _must_tie(self) -> bool:
        """Whether a design of this shard can at best have the ceiling's grade."""
        return self._shard.least_grade(self._spec) >= self._teeth.leaders.ceiling.key[0]

    def _steady_windows(self) -> Windows:
        """Windows that narrow only by halves, as the ties' tables must be filled again for each."""
        tolerance, needed = self._teeth.goal.limits[ERROR], self._tolerance()
        while tolerance / 2 >= max(needed, _FINEST):
            tolerance /= 2
        return windows_for(self._teeth.cell.demands, tolerance, 1.0, self._smooth)

    def _tolerance(self) -> float:
        """The greatest error of a design that could still be listed."""
        _, _, error, _ = self._teeth.leaders.ceiling.key
        limit = self._teeth.goal.limits[ERROR]
        return min(limit, error) if self._spec.measure == ERROR and self._must_tie() else limit

    def _reach(self, simple: bool) -> float:
        """That of such a design's sets. If `simple`, the shard's best grade has no planet pairs."""
        spec, teeth, must_tie = self._spec, self._teeth, self._must_tie()
        _, value, error, diameter = teeth.leaders.ceiling.key
        largest = teeth.goal.limits[DIAMETER]
        if must_tie and (spec.measure == DIAMETER or value == error == 0):
            largest = min(largest, diameter)
        if must_tie and spec.measure == MERIT:
            largest = min(largest, value / PER_MODULE)
        reaches = teeth.index.reach[int(must_tie and spec.graded and simple)]
        return reaches[: int(min(largest, TEETH_LIMITS[1])) + 1].item(-1)
