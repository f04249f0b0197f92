"""The involute model's judge: it fits teeth, and sizes them, only while they could be listed.

Of the ways to connect the same wheels only the best is kept. So that a late arrival never brings
back a design that has dropped out, the limit for a layout counts by kit: the kind of wheels,
however they are connected.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from kinematics.analysis.soundness import tooth_faults
from kinematics.drive.figures import Figures, figures_of
from kinematics.drive.topology import DriveTopology
from kinematics.placement import Floats
from kinematics.rating.duty import SMALLEST
from kinematics.rating.sizing import Sizing
from kinematics.rating.verdict import judge
from kinematics.reducers.evaluator import DRAG, OUTER_DECIMALS, WEIGHT, Evaluator
from kinematics.reducers.fits import SHIFT, TIP, FitCache, is_sound, kept_shares
from kinematics.reducers.geometry import geometry_for, place_rows
from kinematics.reducers.judge import Judge, rows_of
from kinematics.reducers.layouts import ECCENTRIC, ReducerLayout
from kinematics.reducers.ranking import ERROR, INERTIA, LOSS, MASS, SIZE, Entry, Ranking
from kinematics.reducers.sound_design import SoundDesign
from kinematics.reducers.spec import Reducer
from kinematics.reducers.walk import DIAMETER, EFFICIENCY, RATIO, Found
from kinematics.search.deadline import Deadline

LOCKED_AT, FREE_AT = 0.5, 1.5  # the friction at which each must still hold, over the nominal
_FIRST_BATCH, _LARGEST_BATCH = 16, 1024
_REACH_STEP = 20  # modules, so that the walks share their tables
_EXCUSED = ("undercut", "involute interference", "tip thickness")  # the fit says in which wheels


@lru_cache(maxsize=4096)
def kit_of(layout: ReducerLayout) -> Hashable:
    """Whether all sets are plain, and each planet group's planets, suns, rings and meshes."""
    topology, groups = layout.topology, defaultdict[int, list[str]](list)
    for planet in topology.planets:
        groups[topology.group_of[planet]].append("planet")
    for number, mesh in enumerate(topology.meshes):
        kind = "sun" if number in topology.central_meshes else "pair"
        groups[topology.group_of[mesh.b]].append("ring" if number in layout.rings else kind)
    plain = len(layout.plain_sets) == len(topology.planets)
    return plain, tuple(sorted(tuple(sorted(group)) for group in groups.values()))


def _wheels_of(layout: ReducerLayout, teeth: list[list[int]]) -> Hashable:
    """Each planet's wheels with their mates, whatever links those are on."""
    topology, planets = layout.topology, defaultdict[int, list[tuple[int, int, bool]]](list)
    for (a, b, _), (first, second) in zip(topology.meshes, teeth, strict=True):
        planets[b].append((second, first, a in topology.central))
        if a not in topology.central:
            planets[a].append((first, second, False))
    return tuple(sorted(tuple(sorted(meshes)) for meshes in planets.values()))


class SoundJudge(Judge):
    """The `partner` is offered all that this judge sizes, which saves finding it twice."""

    def __init__(
        self,
        evaluator: Evaluator,
        ranking: Ranking,
        stopped: Deadline,
        partner: Ranking | None = None,
    ) -> None:
        super().__init__(evaluator.spec, ranking, stopped)
        self.evaluator, self.rules = evaluator, evaluator.rules
        self.partner = partner and SoundJudge(evaluator, partner, stopped)
        self._judges = [self.partner, self] if self.partner else [self]
        self._batch = _FIRST_BATCH  # it grows while nothing is listed, as the bars then stand

    def offer(
        self,
        layout: ReducerLayout,
        found: Found,
        sized: Floats | None = None,
        fits: FitCache | None = None,
    ) -> None:
        """Rank those of these designs that deserve it.

        Their efficiencies are bounds, and so are the columns of `sized_bounds` in `sized`.
        The teeth are fitted by each of the evaluator's rules, or by that of `fits` alone.
        """
        kit, ranking = kit_of(layout), self.ranking
        if self.spec.duty is not None and sized is None:
            self._offer_unsized(layout, found)
            return
        figures = self.figures(found, sized)
        rows = np.flatnonzero(self._may_list(kit, figures))
        rows = self._within_limits(layout.topology, found, rows)
        found, figures = rows_of(found, rows), figures[rows]
        rules = [fits] if fits else self.evaluator.tooth_rules(layout.family)
        scores = ranking.scores(figures)
        rows = np.lexsort(scores.T[::-1])
        while len(rows) and not self.stopped():
            some, rows = np.split(rows, [self._batch])
            self._batch = min(2 * self._batch, _LARGEST_BATCH)
            self._examine(layout, rows_of(found, some), figures[some], rules)
            rows = rows[ranking.admits(kit, scores[rows])]

    def reach(self, layout: ReducerLayout) -> float:
        if self.spec.duty is None:
            return math.inf
        (diameter, mass), evaluator = self._bars(kit_of(layout)), self.evaluator
        reach = max(diameter / evaluator.least_unit, evaluator.largest_within(layout, mass))
        return float(np.ceil(reach / _REACH_STEP) * _REACH_STEP)

    def _bars(self, kit: Hashable) -> tuple[float, float]:
        diameter, mass = np.max([one.ranking.bars(kit) for one in self._judges], axis=0).tolist()
        return diameter, mass

    def _offer_unsized(self, layout: ReducerLayout, found: Found) -> None:
        """Bound the sizes of those that this judge or its partner could list, and offer them."""
        kit, topology = kit_of(layout), layout.topology
        diameter, mass = self._bars(kit)
        small = found.figures[:, DIAMETER] * self.evaluator.least_unit <= diameter
        found = rows_of(found, small | (self.evaluator.least_masses(topology, found) <= mass))
        rows = np.flatnonzero(self._may_list(kit, self.figures(found)))
        if len(rows := self._within_limits(topology, found, rows)):
            found = rows_of(found, rows)
            sized = self._least_sized(topology, found, (diameter, mass))
            keep = np.flatnonzero(sized[:, WEIGHT] < np.inf)
            for one in self._judges if len(keep) else ():
                one.offer(layout, rows_of(found, keep), sized[keep])

    def figures(self, found: Found, sized: Floats | None = None) -> Floats:
        """The diameter, error, efficiency, mass and inertia of each design, at their best."""
        figures = np.zeros((len(found.figures), 5))
        figures[:, SIZE] = (found.figures[:, DIAMETER] * self.evaluator.least_unit).round(9)
        figures[:, ERROR] = self._errors(found).round(12)
        figures[:, LOSS] = found.figures[:, EFFICIENCY] + 1e-12
        return figures if sized is None else self._with_sizes(found, figures, sized)

    def _with_sizes(self, found: Found, figures: Floats, sized: Floats) -> Floats:
        """The figures of the teeth, with those of their size and the friction of their bearings."""
        figures[:, [SIZE, MASS, INERTIA]] = sized[:, :DRAG]
        lost = self.evaluator.drag_share(sized[:, DRAG], found.figures[:, RATIO])
        figures[:, LOSS] /= 1 + figures[:, LOSS] * lost
        return figures

    def _may_list(self, kit: Hashable, figures: Floats) -> np.ndarray:
        """Which designs with these figures at best could be listed."""
        efficient = figures[:, LOSS] >= self.spec.least_efficiency
        admitted = self.ranking.admits(kit, self.ranking.scores(figures))
        return efficient & (figures[:, MASS] < np.inf) & admitted

    def _least_sized(
        self, topology: DriveTopology, found: Found, bars: tuple[float, float]
    ) -> Floats:
        evaluator, fewest = self.evaluator, self.spec.rules.planets[0]
        loads = evaluator.loads(topology, found.teeth)
        counts = (
            found._replace(planets=np.minimum(found.planets, count))
            for count in range(min(fewest, found.planets.max()), found.planets.max() + 1)
        )
        each = [evaluator.sized_bounds(topology, one, loads, SMALLEST, bars=bars) for one in counts]
        return np.min(each, axis=0)

    def _examine(
        self, layout: ReducerLayout, found: Found, figures: Floats, rules: list[FitCache]
    ) -> None:
        """Fit the teeth by each rule, and list the designs that still deserve it."""
        evaluator, topology, spec = self.evaluator, layout.topology, self.spec
        found, figures, cut = self._with_teeth(layout, found, figures, rules)
        kept = kept_shares(cut, evaluator.model.friction)
        running = figures_of(topology, found.teeth, kept)
        figures[:, LOSS] = running.efficiency
        keep = evaluator.leaves_bore(topology, found.teeth, found.modules, cut, spec.rules.bore)
        keep &= (running.efficiency > 0) & self._may_list(kit_of(layout), figures)
        if spec.self_locking is not None:
            friction = evaluator.model.friction * (LOCKED_AT if spec.self_locking else FREE_AT)
            back = figures_of(topology, found.teeth, kept_shares(cut, friction)).back_efficiency
            keep &= (back == 0) == spec.self_locking
        found, figures, cut = rows_of(found, keep), figures[keep], cut[keep]
        if spec.duty is not None and len(cut):
            running = Figures._make(column[keep] for column in running)
            loads = evaluator.loads(topology, found.teeth, kept[keep], running)
            bars = self.ranking.bars(kit_of(layout))
            exact = layout.family != "other"
            aim = self.ranking.aim if exact else SMALLEST
            sized = evaluator.sized_bounds(topology, found, loads, aim, cut, exact=exact, bars=bars)
            figures = self._with_sizes(found, figures, sized)
        self._list_best(layout, found, figures, cut)

    def _with_teeth(
        self, layout: ReducerLayout, found: Found, figures: Floats, rules: list[FitCache]
    ) -> tuple[Found, Floats, Floats]:
        """Each design once for every rule under which it has sound teeth, and those teeth."""
        each: list[tuple[np.ndarray, ...]] = []
        for fits in rules:
            own = found._replace(planets=found.planets.copy())
            cut = self._cut(layout, own, fits)
            rows = np.flatnonzero(is_sound(cut))
            each.append((*rows_of(own, rows), figures[rows], cut[rows]))
            if len(each) == 1:  # no stricter rule makes the others sound
                found, figures = rows_of(own, rows), figures[rows]
        *columns, figures, cut = map(np.concatenate, zip(*each, strict=True))
        return Found._make(columns), figures, cut

    def _cut(self, layout: ReducerLayout, found: Found, fits: FitCache) -> Floats:
        """Fit each design with the most planets that leave it sound, and note their number."""
        evaluator = self.evaluator
        cut, modules = np.full((*found.teeth.shape, 4), np.nan), found.modules
        fewest = 1 if layout.family == ECCENTRIC else evaluator.rules.planets[0]
        for count in range(found.planets.max(initial=0), fewest - 1, -1):
            rows = np.flatnonzero((found.planets >= count) & ~is_sound(cut))
            if (found.planets[rows] > count).any():
                rules = replace(evaluator.rules, planets=(count, count))
                geometry = geometry_for(layout.topology, rules)
                rows = rows[place_rows(geometry, found.teeth[rows], modules[rows], np.inf)[1] > 0]
            if len(rows):
                cut[rows] = fits.cut(layout, found.teeth[rows], modules[rows], count)
                found.planets[rows[is_sound(cut[rows])]] = count
        return cut

    def _list_best(self, layout: ReducerLayout, found: Found, figures: Floats, cut: Floats) -> None:
        ranking, kit = self.ranking, kit_of(layout)
        scores = ranking.scores(figures)
        rows = np.flatnonzero(self._may_list(kit, figures))
        rows = rows[np.lexsort(scores[rows].T[::-1])]
        while len(rows) and not self.stopped():
            row, rows = rows[0], rows[1:]
            wheels = _wheels_of(layout, found.teeth[row].tolist())
            error = self._exact_error(found, row)
            if error > self.spec.tolerance or ranking.is_outdone(wheels, scores[row]):
                continue
            if reducer := self._confirm(layout, rows_of(found, row), cut[row]):
                topology, design = layout.topology, reducer.design
                tie = (
                    -design.planets,
                    len(design.teeth),
                    *found.teeth[row].ravel().tolist(),
                    *design.modules,
                    *topology.terminals,
                    *(link for mesh in topology.meshes for link in mesh),
                )
                own = figures[row]
                if reducer.sizing is None or self._runs(kit, reducer.sizing, own):
                    shifts = np.abs(cut[row, ..., SHIFT]).sum()
                    self._list(Entry(tuple(own.tolist()), (*tie, shifts), kit, wheels, reducer))
                    rows, self._batch = rows[ranking.admits(kit, scores[rows])], _FIRST_BATCH

    def _runs(self, kit: Hashable, sizing: Sizing, figures: Floats) -> bool:
        """Put in a sized design's true figures. Whether it may be listed with them."""
        figures[SIZE] = round(sizing.outer_diameter_mm, OUTER_DECIMALS)
        figures[MASS], figures[INERTIA] = sizing.mass_kg, sizing.inertia_kg_m2
        if not self._may_list(kit, figures[None])[0]:  # which saves the dearest figure
            return False
        figures[LOSS] = sizing.running_efficiency
        if self.spec.self_locking is False:
            rough = sizing.gearbox.with_friction(self.evaluator.model.friction * FREE_AT)
            verdict = judge(rough, bearings=sizing.verdict.with_bearings)
            if not all(one.back_efficiency for one in verdict.running.values()):
                return False
        return figures[LOSS] > 0 and self._may_list(kit, figures[None])[0]

    def _confirm(self, layout: ReducerLayout, found: Found, cut: Floats) -> Reducer | None:
        """One design in full, unless something that the kernels leave out excludes it."""
        evaluator = self.evaluator
        design = SoundDesign(
            layout.topology,
            tuple(map(tuple, found.teeth.tolist())),
            int(found.planets),
            tuple(found.modules.tolist()),
            profiles=tuple(tuple(map(tuple, mesh)) for mesh in cut[..., : TIP + 1].tolist()),
            model=evaluator.model,
        )
        # Where idlers go is found only roughly by the fit.
        faults = (
            tooth_faults(design.gearbox(), evaluator.model.limits)
            if layout.family == "other"
            else ()
        )
        excuses = evaluator.model.undercut or evaluator.model.kept
        if any(not (excuses and fault.rule in _EXCUSED) for fault in faults):
            return None
        diameter = round(float(found.figures[DIAMETER]) * evaluator.stretch, 9)
        if self.spec.duty is None:
            return Reducer(layout, design, diameter)
        if (sizing := evaluator.size(design, self.ranking.aim)) is None:
            return None
        modules = np.array([[mesh.a.module for mesh in sizing.gearbox.meshes]])
        bore = self.spec.duty.limits.sun_bore
        hollow = evaluator.leaves_bore(layout.topology, found.teeth[None], modules, cut[None], bore)
        return Reducer(layout, design, diameter, sizing) if hollow[0] else None
