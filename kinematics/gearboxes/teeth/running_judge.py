"""Judge choices of teeth under a duty: by the kernels' bounds, and then by the whole of `rate`."""

import sys
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from threading import Lock

import numpy as np

from enumerate.kernels.bits import blank
from kinematics.gearboxes.bounds.cells import blank_formulas
from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.layout import GearboxLayout
from kinematics.gearboxes.running import sized
from kinematics.gearboxes.spec import LOSS, MERIT, GearboxSpec, SetOptions, gear_names
from kinematics.gearboxes.teeth import stage_loads as columns
from kinematics.gearboxes.teeth.choices import PAUSED, TeethStack, Variants
from kinematics.gearboxes.teeth.figures import Goal
from kinematics.gearboxes.teeth.long_planets import any_teeth
from kinematics.gearboxes.teeth.running_bounds import (
    PASSED,
    Known,
    RunningCell,
    bound_choice,
    derive_member_speeds,
    pair_slot,
)
from kinematics.gearboxes.teeth.scores import SearchCell
from kinematics.gearboxes.teeth.set_fits import FittedSet, fit_cache_for
from kinematics.gearboxes.teeth.set_table import set_table_for
from kinematics.gearboxes.teeth.stages import (
    DOUBLE,
    RAVIGNEAUX,
    SIMPLE,
    UNMEASURED,
    UNSOUND,
    Making,
    Stages,
    blank_stages,
    measure,
)
from kinematics.gearboxes.teeth.trimming import TO_MEASURE, next_running_choice
from kinematics.rating.duty import Duty

PAIR_BUDGET = 30_000  # Ravigneaux that fail in one shard; a search that passes it is not complete
_PAIRS, _BLOCK = 1 << 15, 32  # slots for Ravigneaux
_REMEMBERED = 20  # about so many loads, of one gear each, at which a stage has failed
_LEARNING = Lock()
_Efficiencies = list[tuple[float, float]]


class RunningJudge:
    """The duty's part in one `ToothSearch`."""

    def __init__(self, spec: GearboxSpec, duty: Duty) -> None:
        self._duty, self._options = duty, spec.set_options
        self._fits = fit_cache_for(self._options)
        self._with_loss = spec.measure in (LOSS, MERIT) or spec.min_efficiency > 0
        gears = list(spec.given.gears) if spec.given else gear_names(spec.ratios)
        bench = columns.bench_for(duty, spec.set_options[0].bound.rack, gears)
        known = _known(self._options, bench.making)
        rows = 2 + _REMEMBERED // len(gears)
        self._running = RunningCell(
            bench=bench,
            every_size=bench.terms._replace(length=sys.float_info.max),
            known=known,
            any_teeth=any_teeth(self._options, bench),
            tried=np.zeros((len(known.stages.kinds), rows, len(gears), columns.COLUMNS)),
            trial=np.zeros((len(gears), columns.COLUMNS)),
            doubted=blank(1),
            whole=blank(1, spec.sets, 2),
            narrowing=blank(2),
            speeds=blank_formulas(3 * spec.sets * len(gears)),
            loads=np.zeros((spec.sets, len(gears), columns.COLUMNS)),
            own=blank_stages(spec.sets),
            by_gear=np.zeros((2, len(gears))),
            wanted=blank(2),
        )
        self._verdicts: dict[Hashable, _Efficiencies] = {}
        self._failed_pairs = 0

    @property
    def is_spent(self) -> bool:
        """Whether too many Ravigneaux have failed, which the kernel strikes out only one by one."""
        return self._failed_pairs > PAIR_BUDGET

    def load(self, cell: SearchCell) -> None:
        """Take up the cell's layout."""
        shared = {"ends": cell.formulas.ends, "corners": cell.formulas.corners}
        self._running = self._running._replace(speeds=self._running.speeds._replace(**shared))
        derive_member_speeds(cell, self._running)

    def next_choice(
        self, cell: SearchCell, variants: Variants, goal: Goal, stack: TeethStack, budget: int
    ) -> int:
        """As the kernel of that name, without the sets that are known not to run."""
        if not stack.cursor.any():  # a new search
            self._running.narrowing[0] = -1
        status = next_running_choice(cell, variants, goal, stack, budget, self._running)
        if status == TO_MEASURE:
            self._learn(*self._running.wanted.tolist())
        return PAUSED if status == TO_MEASURE else status

    def may_run(
        self, cell: SearchCell, goal: Goal, layout: GearboxLayout, entries: Sequence[int]
    ) -> bool:
        """Whether the bounds allow the choice that has just been rated. They raise its figures."""
        running, partners = self._running, cell.partners.tolist()
        sets = self._fits.fit(entries, partners)
        assert sets
        for j, (one, partner) in enumerate(zip(layout.sets, partners, strict=True)):
            if partner < 0:
                self._measure(running.own, j, j, sets[j])
            elif one.double:
                running.own.kinds[j] = UNMEASURED
            else:
                self._measure(running.own, j, j, sets[j], sets[partner])
        failed = bound_choice(cell, goal, running, self._with_loss)
        if failed >= 0:
            self._doubt(failed, partners[failed], entries, sets)
        return failed == -1

    def efficiencies(self, teeth: Hashable, design: Callable[[], RatedGearbox]) -> _Efficiencies:
        """After `may_run`: each gear's, of the teeth and running. Nothing if there is no size.

        Most placings of a family load the same `teeth` alike, and so are sized only once.
        """
        key = teeth, (self._running.loads.round(9) + 0.0).tobytes()
        if key not in self._verdicts:
            found = sized(design(), self._duty)
            gears = found[0].gears if found else ()
            self._verdicts[key] = [(one.efficiency, one.running_efficiency or 0.0) for one in gears]
        return self._verdicts[key]

    def _learn(self, j: int, entry: int) -> None:
        """Measure an entry of set j, so that the kernel can test it in whole cells."""
        stages = self._running.known.stages
        with _LEARNING:
            if stages.kinds[entry] != UNMEASURED:
                return
            if fitted := self._fits.alone(j, entry):
                self._measure(stages, entry, j, fitted)
            else:
                stages.kinds[entry] = UNSOUND

    def _doubt(self, j: int, other: int, entries: Sequence[int], sets: list[FittedSet]) -> None:
        """Have the kernel test the stage of set j, which has just failed, from now on."""
        running, slot, first = self._running, entries[j], len(self._running.known.origin)
        if other < 0:
            self._learn(j, slot)
        else:
            running.doubted[0], known = 1, running.known
            self._failed_pairs += 1
            with _LEARNING:
                slot = pair_slot(known, entries[j], entries[other])
                # No stage takes the first slot of a block, so a search for one soon ends.
                if known.stages.kinds[slot] == UNMEASURED and (slot - first) % _BLOCK:
                    known.pairs[slot - first] = entries[j], entries[other]
                    self._measure(known.stages, slot, j, sets[j], sets[other])
        running.tried[slot, PASSED] = 0.0

    def _measure(
        self, stages: Stages, slot: int, j: int, fitted: FittedSet, half: FittedSet | None = None
    ) -> None:
        sun, *planets, ring = fitted.wheels
        kind = RAVIGNEAUX if half else DOUBLE if len(planets) > 1 else SIMPLE
        profiles = np.array([sun, ring, *planets, *(half.wheels[1::-1] if half else ())], float)
        copies = self._options[j % len(self._options)].planets
        measure(self._running.bench.making, kind, profiles, copies, stages, slot)


@lru_cache(maxsize=2)
def _known(options: Sequence[SetOptions], making: Making) -> Known:
    """What this process has measured so far."""
    origin = set_table_for(options)[1].origin
    return Known(blank_stages(len(origin) + _PAIRS), origin, blank(_PAIRS, 2))
