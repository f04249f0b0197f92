"""The space of a search under each model of teeth: its sources of tooth counts, and its judge."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import cached_property

from kinematics.reducers.chain import may_reach
from kinematics.reducers.coupled import coupled_sources
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.judge import Judge, PitchJudge
from kinematics.reducers.layouts import ECCENTRIC, FAMILIES, ReducerLayout, layouts_in
from kinematics.reducers.on_hand import placings
from kinematics.reducers.pairs import Pairs
from kinematics.reducers.ranking import Ranking
from kinematics.reducers.series import SERIES, Series
from kinematics.reducers.sound_judge import SoundJudge, kit_of
from kinematics.reducers.source import Eccentric, ReducerSource, Walk
from kinematics.reducers.spec import DEFAULT_FAMILIES, ReducerSpec
from kinematics.search.deadline import Deadline


class Space:
    """What a search needs of either model. Diameters are as its sources count them."""

    least_unit = 1.0  # the least diameter that a ranking sees, for each of those units
    decimals = 9  # efficiencies that agree to this many tie, so that rounding never decides
    other_families: frozenset[str]  # those of the spec that are searched last

    def __init__(self, spec: ReducerSpec, deadline: Deadline) -> None:
        self.spec, self.deadline = spec, deadline
        self.rules, self.largest = spec.rules, spec.largest

    @cached_property
    def usual(self) -> list[ReducerSource]:
        """The sources that are searched first, so that a wider space never returns less."""
        raise NotImplementedError

    @cached_property
    def others(self) -> list[ReducerSource]:
        """The rest, which can be very many."""
        return list(self._walks(self.other_families))

    @property
    def kinds(self) -> int:
        """How many kinds of design share the list."""
        raise NotImplementedError

    def judge(self, ranking: Ranking, partner: Ranking | None = None) -> Judge:
        """A judge that offers designs to the ranking, and any that it sizes to the partner."""
        raise NotImplementedError

    def close(self) -> None:
        """Free what only a search under way needs."""

    def _walks(self, families: frozenset[str]) -> Iterator[Walk]:
        raise NotImplementedError

    def _layouts(self, families: frozenset[str]) -> Iterator[ReducerLayout]:
        spec = self.spec
        for layout in layouts_in(families, spec.max_links):
            if "other" in families and self.deadline():
                return
            if not placings(layout, spec.fixed_teeth):
                continue
            reached = (may_reach(layout, ratio, spec.rules.teeth) for ratio in spec.targets)
            if spec.connects(layout) and (spec.tolerance > 0 or spec.span or any(reached)):
                yield layout


class PitchSpace(Space):
    """Bare tooth counts. Every layout is walked, and has its own share of the list."""

    def __init__(self, spec: ReducerSpec, deadline: Deadline) -> None:
        super().__init__(spec, deadline)
        self.other_families = spec.families - DEFAULT_FAMILIES
        self._numbers: dict[ReducerLayout, int] = {}

    @cached_property
    def usual(self) -> list[ReducerSource]:
        return list(self._walks(self.spec.families & DEFAULT_FAMILIES))

    @property
    def kinds(self) -> int:
        return sum(FAMILIES[name] <= self.spec.max_links for name in self.spec.families)

    def judge(self, ranking: Ranking, partner: Ranking | None = None) -> Judge:
        return PitchJudge(self.spec, ranking, self.deadline, self._numbers)

    def _walks(self, families: frozenset[str]) -> Iterator[Walk]:
        for layout in self._layouts(families):
            number = self._numbers.setdefault(layout, len(self._numbers))
            yield Walk(layout, self.spec, self.rules, number)


class SoundSpace(Space):
    """Sound teeth. Sources list what could win under the bound on loss, and kits share the list."""

    def __init__(self, spec: ReducerSpec, deadline: Deadline, pool: Executor | None) -> None:
        super().__init__(spec, deadline)
        self.evaluator = evaluator = Evaluator(spec, pool)
        self.rules, self.largest = evaluator.rules, spec.largest / evaluator.stretch
        self.least_unit, self.other_families = evaluator.least_unit, spec.families & {"other"}
        if spec.self_locking:  # designs that only just lock crowd so closely that they must tie
            self.decimals = 3

    @cached_property
    def usual(self) -> list[ReducerSource]:
        spec, evaluator = self.spec, self.evaluator
        if not evaluator.fits.can_keep(self.rules.teeth):  # or every design would be fitted in vain
            return []
        series = [
            Series(count, evaluator)
            for name, count in SERIES.items()
            if name in spec.families and FAMILIES[name] <= spec.max_links
            if not spec.self_locking  # plain sets in series never lock
        ]
        eccentric = [Eccentric(evaluator)] if ECCENTRIC in spec.families else []
        coupled = coupled_sources(evaluator)
        walked = spec.families - {*SERIES, ECCENTRIC, "other", *["coupled"] * bool(coupled)}
        return [*series, *coupled, *eccentric, *self._walks(walked)]

    @property
    def kinds(self) -> int:
        return len({source.group for source in self.usual}) or 5

    def judge(self, ranking: Ranking, partner: Ranking | None = None) -> Judge:
        return SoundJudge(self.evaluator, ranking, self.deadline, partner)

    def close(self) -> None:
        self.evaluator.fits.kept.clear()

    def _walks(self, families: frozenset[str]) -> Iterator[Walk]:
        for layout in self._layouts(families):
            if layout.family == "pair":
                yield Pairs(layout, self.evaluator)
                continue
            walk = Walk(layout, self.spec, self.rules, kit_of(layout))
            if layout.family == "compound" and not layout.shared_wheels:
                walk.largest = min(walk.largest, self.spec.largest_triple / self.evaluator.stretch)
            yield walk


def space_for(spec: ReducerSpec, deadline: Deadline, pool: Executor | None = None) -> Space:
    """The space of the spec's model."""
    return PitchSpace(spec, deadline) if spec.model is None else SoundSpace(spec, deadline, pool)
