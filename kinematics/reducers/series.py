"""One to three plain sets in series, chosen from the table of all sound ones."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from kinematics.placement import Floats, Integers
from kinematics.rating.duty import LEAST_INERTIA, SMALLEST
from kinematics.reducers import products
from kinematics.reducers.evaluator import DRAG, INERTIA, OUTER, UNROUNDED, WEIGHT, Evaluator
from kinematics.reducers.judge import Judge, rows_of
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.mesh_table import SLACK
from kinematics.reducers.on_hand import placings
from kinematics.reducers.pairs import DEEPENED
from kinematics.reducers.products import LEVER, LOSS, MASS, SIZE, VALUE, Limits, Rules
from kinematics.reducers.sets import (
    ON_HOUSING,
    StageLoad,
    Stages,
    series_layout,
    shafts_at,
    stages_within,
)
from kinematics.reducers.sound_judge import SoundJudge, kit_of
from kinematics.reducers.source import ReducerSource, Wanted
from kinematics.reducers.walk import DIAMETER, EFFICIENCY, RATIO, Found

SERIES = {"single": 1, "two-stage": 2, "three-stage": 3}
LAST, MIDDLE, FIRST = range(3)  # a stage's place in a train, and its table in `products`
_NO_STAGE = np.eye(1, products.COLUMNS, LEVER)
# The last stage's ratio, in these ranges, bounds the load of the stage before it.
_OUTPUT_RATIOS = (0.0, 1.0, 2.0, 2.8, 3.3, 3.9, 4.6, 5.6, 7.0, 10.0, math.inf)
_USUAL_OUTPUT = 3.4  # the ranges near this come first, as they set the best bars
_PART, _MOST_PARTS = 0.06, 8  # of the logarithm of a range of ratios
_FIRST_GROWTH, _LAST_GROWTH = 0.02, 0.15  # of the outer diameter, from one search to the next


Range = tuple[float, float]


class _Some(NamedTuple):
    """Rows of the stages that may take a place, and their `sized_bounds` there."""

    rows: Integers
    bounds: Floats

    def where(self, keep: np.ndarray) -> "_Some":
        rows = np.flatnonzero(keep) if keep.dtype == bool else keep
        return _Some(self.rows[rows], self.bounds.take(rows, axis=0))  # quicker than indexing


class _Choice(NamedTuple):
    """The stages to choose from, by place. The ratio of the last is within `after`."""

    stages: Stages
    places: dict[int, _Some]
    after: Range
    aim: int


def _load_at(frame: int, place: int, ratios: Range, after: Range = (1.0, 1.0)) -> StageLoad:
    """The least that a stage bears in its place. On the housing, the sign makes no difference."""
    shafts = shafts_at(frame, np.sort(np.abs(ratios) if frame == ON_HOUSING else ratios))
    torques, speeds = shafts.last_torque, shafts.last_speed
    if place == FIRST:
        torques, speeds = shafts.first_torque, shafts.first_speed
    elif place == MIDDLE:
        torques, speeds = torques / after[1], speeds * after[0]
    return StageLoad(place == FIRST, torques.min(), tuple(speeds), tuple(shafts.frame_speed))


class Series(ReducerSource):
    """The ratios of the stages multiply, and their losses and masses add up.

    With a duty, each of several stages has its own module, so the search goes by the outer diameter
    in mm. It takes the rules for the teeth one by one, as efficient teeth are not the strongest.
    """

    prunes = deepens = leads = True  # the sources share their stages
    frame = ON_HOUSING

    def __init__(self, count: int, evaluator: Evaluator) -> None:
        self.count, self.evaluator, spec = count, evaluator, evaluator.spec
        self.group, self.links = kit_of(series_layout((0,) * count)), 2 * count + 2
        self.in_mm = spec.duty is not None and count > 1
        self._placings = placings(series_layout((0,) * count), spec.fixed_teeth)
        # Where nothing depends on the order of the stages, the largest ratio goes first.
        self._sorts_stages = spec.duty is None and not spec.orders_stages
        largest = (evaluator.rules.teeth[-1] + spec.rules.shift) * max(spec.rules.modules)
        self._largest_set = min(largest, spec.largest / evaluator.stretch)
        self.largest = math.inf if self.in_mm else largest

    def holds(self, layout: ReducerLayout) -> bool:
        return SERIES.get(layout.family) == self.count

    def own_sizes(self, at_once: bool) -> Iterable[float] | None:
        if not self.in_mm:
            return None
        return [math.inf] if at_once else self._outer_steps()

    def offer(self, judge: Judge, wanted: Callable[[], Wanted], reach: float) -> None:
        assert isinstance(judge, SoundJudge)
        own, now = self.evaluator.rules, wanted()
        reach = self._largest_set if self.in_mm else reach
        ring, limits = min(reach / min(own.modules) + SLACK, own.teeth[-1]), self._limits(now)
        if max(limits.low, -limits.high) > self.count * math.log(1 + ring / own.teeth[0]):
            return  # out of reach, even with the largest ring and the smallest sun
        low, high = sorted(math.copysign(end, now.low) for end in self.evaluator.spec.window)
        for stages, placing in product(self._stages(reach), self._placings):
            for whole in self._choices(stages, placing, judge.ranking.aim, (low, high), wanted):
                if judge.stopped():
                    return
                if choice := self._narrowed(whole, (low, high), wanted()):
                    self._search_parts(judge, choice, (low, high), wanted)

    # What follows from the frame

    def _products(self, ratios: Range) -> Range:
        """The product of the stages' ratios that gives each of these."""
        shafts = shafts_at(self.frame, np.array(ratios))
        low, high = (shafts.first_speed / shafts.last_speed).tolist()
        return low, high

    def _losses(self, stages: Stages, rows: Integers, wanted: Wanted) -> Floats:
        """What the teeth of these stages take of `_most_loss`."""
        return -np.log(np.maximum(stages.found.figures[rows, EFFICIENCY], 1e-300))

    def _most_loss(self, efficiency: float) -> float:
        return -math.log(efficiency) + 1e-12 if efficiency > 0 else math.inf

    def _together(self, stages: Stages, picked: Integers) -> tuple[Integers, Floats]:
        """The ratio of each design of these stages, and its efficiency at best."""
        efficiencies = stages.found.figures[picked, EFFICIENCY]
        return stages.found.ratio[picked].prod(axis=1), efficiencies.prod(axis=1)

    # The stages worth trying

    def _stages(self, reach: float) -> Iterator[Stages]:
        rules = self.evaluator.tooth_rules("two-stage")
        for fits in rules if self.in_mm else rules[:1]:
            yield from stages_within(self.evaluator, fits, reach)

    def _at_output(self, stages: Stages, rows: Integers) -> Floats:
        """The bounds under the whole torque, at the output's speed."""
        return stages.sized(_load_at(ON_HOUSING, LAST, self.evaluator.spec.window), SMALLEST, rows)

    def _outer_steps(self) -> Iterator[float]:
        """Rising outer diameters at which to search. Very many designs are just over the least."""
        each = (self._at_output(x, np.arange(len(x.cut))) for x in self._stages(self._largest_set))
        outers = np.concatenate([bounds[:, OUTER] for bounds in each])
        outers, growth = outers[outers < np.inf], _FIRST_GROWTH
        outer, largest = outers.min(initial=np.inf), outers.max(initial=0.0)
        while outer < largest:
            outer, growth = outer * (1 + growth), min(1.5 * growth, _LAST_GROWTH)
            yield float(outer)
        yield math.inf

    def _choices(
        self,
        stages: Stages,
        placing: tuple[int, ...],
        aim: int,
        ratios: Range,
        wanted: Callable[[], Wanted],
    ) -> Iterator[_Choice]:
        """One for each range of the last stage's ratio, with bounds that cost little."""
        sizes, places = np.abs(stages.found.figures[:, RATIO]), {}
        bounds = stages.unloaded if self.in_mm else np.zeros((len(sizes), UNROUNDED + 1))
        if not self.in_mm:
            bounds[:, OUTER] = stages.found.figures[:, DIAMETER]
        is_held, small = self.frame == ON_HOUSING, bounds[:, OUTER] <= wanted().largest
        for place, n in [(LAST, self.count - 1), (FIRST, 0), (MIDDLE, 1)][: self.count]:
            ends = {"input": is_held and n == 0, "output": is_held and place == LAST}
            rows = np.flatnonzero(small & stages.suit(placing[2 * n : 2 * n + 2], **ends))
            places[place] = _Some(rows, bounds.take(rows, axis=0))
        ranges = _OUTPUT_RATIOS if self.in_mm and self.count == 3 else (0.0, math.inf)
        for low, high in sorted(pairwise(ranges), key=lambda ends: abs(ends[0] - _USUAL_OUTPUT)):
            within = (sizes >= low) & (sizes < high)
            own = places | {LAST: places[LAST].where(within[places[LAST].rows])}
            if not all(len(some.rows) for some in own.values()):
                continue
            after = float(sizes[within].min()), float(sizes[within].max())
            for place in own if self.in_mm and wanted().mass < math.inf else ():
                load = _load_at(self.frame, place, ratios, after)
                own[place] = self._with_teeth_mass(stages, own[place], load)
            yield _Choice(stages, own, after, aim)

    def _with_teeth_mass(self, stages: Stages, some: _Some, load: StageLoad) -> _Some:
        """The mass that the teeth need goes as the torque, and is no less at a higher speed."""
        slowed = np.abs(stages.found.figures[some.rows, RATIO]) ** load.at_input
        is_faster = np.abs(load.speeds).min() / slowed * self.evaluator.spec.window[1] >= 1
        bounds, shares = some.bounds.copy(), load.torque * slowed * is_faster
        bounds[:, UNROUNDED] = self._at_output(stages, some.rows)[:, UNROUNDED] * shares
        bounds[:, WEIGHT] = np.maximum(bounds[:, WEIGHT], bounds[:, UNROUNDED])
        return _Some(some.rows, bounds)

    def _narrowed(self, choice: _Choice, ratios: Range, wanted: Wanted) -> _Choice | None:
        """Size one place after another, but only the stages that the others leave room for."""
        choice, limits = choice._replace(places=dict(choice.places)), self._limits(wanted)
        places, stages = choice.places, choice.stages
        loads = {place: _load_at(self.frame, place, ratios, choice.after) for place in places}
        for place, some in places.items() if self.in_mm else ():
            small = stages.may_be_within(loads[place], choice.aim, some.rows, wanted.largest)
            if not small.any():
                return None
            places[place] = some.where(small)
        tables = {place: self._table(choice, place, wanted) for place in places}
        for place in places:
            others = [table for other, table in tables.items() if other != place]
            some = places[place].where(products.within_reach(tables[place], others, limits))
            if self.in_mm:
                some = _Some(some.rows, stages.sized(loads[place], choice.aim, some.rows))
            fits = (some.bounds[:, OUTER] <= wanted.largest) & (some.bounds[:, WEIGHT] < np.inf)
            places[place] = some.where(fits)
            if not fits.any():
                return None
            tables[place] = self._table(choice, place, wanted)
        return choice

    def _table(self, choice: _Choice, place: int, wanted: Wanted) -> Floats:
        rows, bounds = choice.places[place]
        ratios = np.abs(choice.stages.found.figures[rows, RATIO])
        table = np.zeros((len(rows), products.COLUMNS))
        table[:, VALUE], table[:, LEVER] = np.log(ratios), 1 / ratios
        table[:, LOSS], table[:, SIZE] = self._losses(choice.stages, rows, wanted), bounds[:, OUTER]
        table[:, MASS] = bounds[:, INERTIA if choice.aim == LEAST_INERTIA else WEIGHT]
        if self.in_mm:
            # At the efficiency that is wanted, a share of the output is this share of the input.
            ratio = min(abs(wanted.low), abs(wanted.high))
            table[:, LOSS] += self.evaluator.drag_share(bounds[:, DRAG], ratio) * wanted.efficiency
        return table

    def _limits(self, wanted: Wanted) -> Limits:
        ends = self._products((wanted.low, wanted.high))
        low, high = sorted(math.log(abs(end)) for end in ends)
        loss = self._most_loss(wanted.efficiency)
        return Limits(low - 1e-12, high + 1e-12, wanted.smallest + SLACK, loss, wanted.mass)

    # The search

    def _search_parts(
        self, judge: SoundJudge, choice: _Choice, ratios: Range, wanted: Callable[[], Wanted]
    ) -> None:
        """Take a wide range of ratios in parts, over each of which the loads differ less."""
        count = min(math.ceil(abs(math.log(ratios[1] / ratios[0])) / _PART), _MOST_PARTS)
        if count <= 1 or not self.in_mm:
            self._search(judge, choice, wanted)
            return

        def part(low: float, high: float) -> Wanted:
            now = wanted()
            return now._replace(
                low=min(max(now.low, low), high), high=max(min(now.high, high), low)
            )

        for low, high in pairwise(np.geomspace(*ratios, count + 1).tolist()):
            if not judge.stopped() and (
                own := self._narrowed(choice, (low, high), part(low, high))
            ):
                self._search(judge, own, partial(part, low, high))

    def _search(self, judge: SoundJudge, choice: _Choice, wanted: Callable[[], Wanted]) -> None:
        """Offer the designs of each choice of the stages' signs."""
        ratios, now = choice.stages.found.figures[:, RATIO], wanted()
        rules = Rules(rising=self.count == 3 and self._sorts_stages)
        deepen = DEEPENED.get(judge.ranking.rank, 0)
        for signs in product((1, -1), repeat=self.count):
            if math.prod(signs) * self._products((now.low, now.high))[0] < 0:
                continue
            places = zip(choice.places.items(), signs, strict=True)
            own = {n: some.where(ratios[some.rows] * sign > 0) for (n, some), sign in places}
            signed, tables = choice._replace(places=own), [_NO_STAGE] * 3
            for place in own:
                tables[place] = self._table(signed, place, now)
            if MIDDLE in own:  # whose mass `products` divides by the last stage's ratio
                unrounded = own[MIDDLE].bounds[:, UNROUNDED] * (choice.aim != LEAST_INERTIA)
                masses = tables[MIDDLE][:, MASS] * choice.after[0], unrounded * choice.after[1]
                tables[MIDDLE][:, MASS] = np.maximum(*masses)
            for chosen in products.choices(tables, rules, lambda: self._limits(wanted()), deepen):
                if len(chosen):
                    self._offer(judge, signed, chosen)
                if judge.stopped():
                    return

    def _offer(self, judge: SoundJudge, choice: _Choice, chosen: Integers) -> None:
        stages, spec = choice.stages, self.evaluator.spec
        parts = [choice.places[n].where(chosen[:, n]) for n in sorted(choice.places, reverse=True)]
        picked = np.column_stack([part.rows for part in parts])  # by design and stage, as they turn
        totals = np.sum([part.bounds for part in parts], axis=0)
        totals[:, OUTER] = np.max([part.bounds[:, OUTER] for part in parts], axis=0).round(9)
        count, planets = len(picked), stages.found.planets[picked[:, 0]]
        each, (ratio, efficiency) = stages.found.figures[picked], self._together(stages, picked)
        figures = each[..., DIAMETER].max(axis=1), ratio[:, 0] / ratio[:, 1], efficiency
        teeth = stages.found.teeth[picked].reshape(count, -1, 2)
        modules = stages.found.modules[picked].reshape(count, -1)
        found = Found(teeth, modules, planets, ratio, np.column_stack(figures))
        # A design takes the most planets that it can, unless a stock may have too few of them.
        keep = np.bitwise_and.reduce(stages.counts[picked], axis=1) >> planets == 1
        keep |= bool((stock := self.evaluator.rules.stock) and stock.counted)
        if self.count == 2 and self._sorts_stages:
            keep &= np.abs(each[:, 0, RATIO]) >= np.abs(each[:, 1, RATIO])
        sized, fits = (totals, stages.fits) if self.in_mm else (None, None)
        scores = judge.ranking.scores(judge.figures(found, sized))
        waiting = np.flatnonzero(keep & judge.ranking.admits(self.group, scores))
        waiting = waiting[np.lexsort(scores[waiting].T[::-1])]
        while len(waiting):
            connections = stages.connections[picked[waiting]]
            alike = (connections == connections[0]).all(axis=1)
            layout, own = series_layout(tuple(connections[0].tolist()), self.frame), waiting[alike]
            if spec.connects(layout):
                judge.offer(
                    layout, rows_of(found, own), None if sized is None else sized[own], fits
                )
            waiting = waiting[~alike]
            waiting = waiting[judge.ranking.admits(self.group, scores[waiting])]
