"""Find the best real teeth for layouts: the kernels propose sets, and the fit proves them."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from enumerate.kernels.bits import blank
from enumerate.levers.limits import MAX_ELEMENTS
from enumerate.levers.structures import CASE, OUTPUT, Pair
from kinematics.gearboxes.bounds.cells import blank_formulas
from kinematics.gearboxes.bounds.demands import demands_of
from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.layout import (
    Family,
    GearboxCandidate,
    GearboxLayout,
    double_shifts,
    planet_rows,
)
from kinematics.gearboxes.nesting.bypasses import count_bypasses
from kinematics.gearboxes.ranking.families import family_of
from kinematics.gearboxes.ranking.merit import PER_LOSS
from kinematics.gearboxes.ranking.top_candidates import TopCandidates
from kinematics.gearboxes.running import running_limit
from kinematics.gearboxes.spec import DIAMETER, LOSS, MERIT, GearboxSpec
from kinematics.gearboxes.teeth.choices import (
    BAND,
    CHOICE,
    DONE,
    NODES,
    SPENT,
    VARIANT,
    Variants,
    blank_teeth_stack,
    next_choice,
)
from kinematics.gearboxes.teeth.figures import Goal, Score, rate_choice
from kinematics.gearboxes.teeth.scores import ROWS_PER_GEAR, SearchCell, derive_formulas
from kinematics.gearboxes.teeth.set_fits import fit_cache_for
from kinematics.gearboxes.teeth.set_table import set_table_for

if TYPE_CHECKING:
    from kinematics.gearboxes.teeth.running_judge import RunningJudge

TOOTH_BUDGET = 10_000_000  # cells for one layout; a search that passes it is not complete
_PAUSE = 20_000  # cells between chances to stop
_ROUNDING = 1e-13


class _Choice(NamedTuple):
    score: Score
    entries: tuple[int, ...]
    figures: tuple[float, ...]


class ToothSearch:
    """Gives teeth to one layout after another, and offers the best to `leaders`.

    `describe` makes a design of a candidate, for the limits that the kernels do not know.
    """

    def __init__(
        self,
        spec: GearboxSpec,
        leaders: TopCandidates,
        describe: Callable[[GearboxSpec, GearboxCandidate], RatedGearbox],
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.spec, self.leaders, self.describe, self.stopped = spec, leaders, describe, stopped
        self.exhaustive = True
        self.cell, self.fits = blank_cell(spec), fit_cache_for(spec.set_options)
        self.index, limits = set_table_for(spec.set_options)[1], _limits(spec)
        loads = spec.loads or spec.measure == LOSS or spec.min_efficiency > 0
        self.goal = Goal(spec.measure, limits, loads, 0, leaders.rivals(0, 0), np.zeros(MERIT + 1))
        self._stack, self._rest, self._judge = blank_teeth_stack(), spec, None
        if running := running_limit(spec):
            from kinematics.gearboxes.teeth.running_judge import RunningJudge

            self._rest, self._judge = spec.without(running), RunningJudge(spec, running.duty)
            self.goal = self.goal._replace(loads=True)

    def load(
        self, members: Sequence[Sequence[int]], elements: Sequence[Pair], states: Sequence[int]
    ) -> None:
        """Take up a layout with its shift table. The members of a set may be in any order."""
        self.cell = self.cell._replace(pairs=np.array([*elements, (OUTPUT, CASE)]))
        self.cell.members[:], self.cell.states[:] = members, states
        derive_formulas(self.cell, self.goal.loads)
        if self._judge:
            self._judge.load(self.cell)
        if self.spec.measure == MERIT:
            self.goal = self.goal._replace(bypasses=count_bypasses(members, elements))

    def search(self, variants: Variants, layout_of: Callable[[int], GearboxLayout]) -> bool:
        """Search the variants of the loaded layout. False if stopped."""
        spec, every = self.spec, self.spec.listing in ("front", "teeth")
        # Nesting is slow to test, so it waits for a choice. It depends only on the carriers.
        nests = cache(lambda carriers: layout_of(variant).nests(inline=spec.inline))
        best: dict[int, _Choice] = {}
        # Sizing is slow, so under a duty a choice must also match its family's best in any shard.
        bars = _family_bars(spec) if self._judge and spec.listing == "families" else None
        family = cache(lambda variant: family_of(layout_of(variant), self.cell.states.tolist())[0])
        for variant in self._proposals(variants):
            if not (spec.given or nests(tuple(one.carrier for one in layout_of(variant).sets))):
                self._stack.cursor[[NODES, BAND]] = 0, self.index.bands
                continue
            is_wanted = partial(self._is_wanted, variants, variant)
            if bars is not None:
                own = variants.bests[variant].tolist()
                variants.bests[variant] = min(own, bars.get(family(variant), own))
            if not (choice := self._allowed(partial(layout_of, variant), is_wanted)):
                if self._judge and self._judge.is_spent and self.cell.partners.max() >= 0:
                    self.exhaustive = False
                    self._stack.cursor[[NODES, BAND]] = 0, self.index.bands
                continue
            if every:
                self._offer(layout_of(variant), variants.partners[variant], choice)
            else:
                variants.bests[variant] = [variants.grades[variant], *choice.score]
                if bars is not None:
                    bars[family(variant)] = [*variants.bests[variant, :4].tolist(), math.inf]
                best[variant] = min(choice, best.get(variant, choice))
        for variant, choice in sorted(best.items(), key=lambda item: item[1]):
            self._offer(layout_of(variant), variants.partners[variant], choice)
        return self._stack.cursor[VARIANT] == len(variants.grades)

    def candidate_with(
        self,
        layout: GearboxLayout,
        entries: Sequence[int],
        partners: Sequence[int],
        states: Sequence[int],
    ) -> GearboxCandidate | None:
        """Load a layout with these very sets. None if it fails a limit."""
        self.load([one[1:] for one in layout.sets], layout.elements, states)
        cell = self.cell
        cell.roles[:], cell.partners[:] = (0, 1), partners
        cell.ranges[:] = [(entry, entry) for entry in entries]
        choice = self._allowed(lambda: layout, lambda _: True)
        return choice and self._candidate(layout, cell.partners, choice)

    def grade(self, layout: GearboxLayout, partners: Sequence[int]) -> float:
        """The grade of the loaded layout."""
        return float(self.spec.grade(*self._parts(layout, partners)))

    def _parts(self, layout: GearboxLayout, partners: Sequence[int]) -> tuple[int, int, int]:
        """The numbers of elements, planet rows and double shifts."""
        rows = planet_rows(layout.sets, partners if self.spec.merging else None)
        return len(layout.elements), rows, self._doubles()

    def _proposals(self, variants: Variants) -> Iterator[int]:
        """Put each choice that may be of use into the cell, and yield its variant."""
        stack, known = self._stack, None
        stack.cursor[:] = 0
        while not self.stopped():
            if self.leaders.ceiling is not known:
                known = self.leaders.ceiling
                stack.ceiling[:4] = known.key
                front = self.leaders.rivals(len(self.cell.pairs) - 1, self._doubles())
                self.goal = self.goal._replace(front=front)
            place = self.cell, variants, self.goal, stack, TOOTH_BUDGET
            status = self._judge.next_choice(*place) if self._judge else next_choice(*place, _PAUSE)
            if status == DONE:
                return
            self.exhaustive &= status != SPENT
            if status == CHOICE:
                yield stack.cursor.item(VARIANT)

    def _allowed(
        self, layout: Callable[[], GearboxLayout], is_wanted: Callable[[Score], bool]
    ) -> _Choice | None:
        """The choice in the cell, if its score is wanted and it keeps to every limit."""
        if not ((choice := self._rate()) and is_wanted(choice.score)):
            return None
        rest = self._rest
        if (rest.limits or rest.stock) and not rest.allows(self._design(layout(), choice)):
            return None
        return self._running(self._judge, layout(), choice, is_wanted) if self._judge else choice

    def _running(
        self,
        judge: "RunningJudge",
        layout: GearboxLayout,
        choice: _Choice,
        is_wanted: Callable[[Score], bool],
    ) -> _Choice | None:
        """The same under a duty, with the running loss in place of that of the teeth."""
        spec, figures, rest = self.spec, self.goal.figures, choice.score[1:]
        own = figures.copy()
        if not judge.may_run(self.cell, self.goal, layout, choice.entries):
            return None
        if not is_wanted((figures.item(spec.measure), *rest)):
            return None
        teeth = choice.entries, self.cell.partners.tobytes()
        if not (gears := judge.efficiencies(teeth, partial(self._design, layout, choice))):
            return None
        lost = [alone - running for alone, running in gears[spec.reverses :]]
        own[MERIT] += PER_LOSS * sum(lost) / max(len(lost), 1)
        own[LOSS] = max(own[LOSS], *(1 - running for _, running in gears))
        own[LOSS], own[MERIT] = own[[LOSS, MERIT]].round(11)
        choice = _Choice((own.item(spec.measure), *rest), choice.entries, _front_figures(own))
        return choice if own[LOSS] <= self.goal.limits[LOSS] and is_wanted(choice.score) else None

    def _design(self, layout: GearboxLayout, choice: _Choice) -> RatedGearbox:
        return self.describe(self.spec, self._candidate(layout, self.cell.partners, choice))

    def _is_wanted(self, variants: Variants, variant: int, score: Score) -> bool:
        """Whether a score matches the variant's best so far, and the ceiling."""
        row = [variants.grades.item(variant), *score]
        return row <= variants.bests[variant].tolist() and (*row[:4],) <= self.leaders.ceiling.key

    def _rate(self) -> _Choice | None:
        """The choice in the cell, with its real teeth. None if there are none, or it fails."""
        entries = tuple(self.index.origin[self.cell.ranges[:, 0]].tolist())
        if not (sets := self.fits.fit(entries, self.cell.partners.tolist())):
            return None
        self.cell.own[:] = [one.figures for one in sets]
        score = rate_choice(self.cell, self.goal)
        return (
            _Choice(score, entries, _front_figures(self.goal.figures))
            if score[0] < math.inf
            else None
        )

    def _doubles(self) -> int:
        return double_shifts(self.cell.states[self.spec.reverses :].tolist())

    def _candidate(
        self, layout: GearboxLayout, halves: np.ndarray, choice: _Choice
    ) -> GearboxCandidate:
        spec, states, partners = self.spec, self.cell.states.tolist(), tuple(halves.tolist())
        parts = self._parts(layout, partners)
        key = (float(spec.grade(*parts)), *choice.score[:3], *parts, choice.score[3])
        figures = (parts[0], parts[2], *choice.figures) if spec.listing == "front" else ()
        return GearboxCandidate(key, layout, choice.entries, tuple(states), partners, (), figures)

    def _offer(self, layout: GearboxLayout, partners: np.ndarray, choice: _Choice) -> None:
        candidate = self._candidate(layout, partners, choice)
        if candidate.key[:4] <= self.leaders.ceiling.key:
            if self.spec.listing == "families":
                candidate = candidate._replace(family=family_of(layout, candidate.states)[0])
            self.leaders.add([candidate if self.spec.given else candidate.canonical()])


@lru_cache(maxsize=4)
def _family_bars(spec: GearboxSpec) -> dict[Family, list[float]]:
    """Rows of `Variants.bests` reached in this process. A tie passes, so none hides itself."""
    return {}


def _front_figures(figures: np.ndarray) -> tuple[float, ...]:
    return tuple(figures[DIAMETER:MERIT].tolist())


def blank_cell(spec: GearboxSpec) -> SearchCell:
    """A cell for the spec's sets and gears, with the layout still to be filled in."""
    sets, gears = spec.sets, len(spec.ratios)
    return SearchCell(
        members=blank(sets, 3),
        pairs=blank(0, 2),
        states=blank(gears),
        roles=blank(sets, 2),
        partners=blank(sets),
        ranges=blank(sets, 2),
        own=np.zeros((sets, 4)),
        sizes=np.zeros((2, gears)),
        rolling=np.zeros((gears, sets)),
        capacity=np.zeros(MAX_ELEMENTS),
        formulas=blank_formulas(gears * ROWS_PER_GEAR),
        demands=demands_of(spec),
        table=set_table_for(spec.set_options)[0],
    )


def _limits(spec: GearboxSpec) -> np.ndarray:
    """The most of each measure. Even with none, a set that does not exist is too large."""
    limits = [
        float(spec.tolerance),
        min(spec.max_diameter, sys.float_info.max / 2),
        1 - max(spec.min_efficiency, 1e-9),
        spec.max_planet_speed,
        spec.max_element_torque,
    ]
    return np.array(limits) * (1 + _ROUNDING) + _ROUNDING
