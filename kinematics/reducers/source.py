"""Where tooth counts come from: a layout's walk, or the few pairs of an eccentric reducer."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from enumerate.drive import Drive
from enumerate.train import Train
from kinematics.drive.figures import figures_of
from kinematics.drive.topology import DriveTopology
from kinematics.mesh.loss import least_loss_growth
from kinematics.reducers.chain import ChainTest, is_chain, narrowed
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.judge import Judge
from kinematics.reducers.layout_search import LayoutSearch, free_meshes
from kinematics.reducers.layouts import ECCENTRIC, ReducerLayout
from kinematics.reducers.mesh_table import SLACK
from kinematics.reducers.on_hand import placings
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.sound_judge import LOCKED_AT, kit_of
from kinematics.reducers.spec import ReducerSpec
from kinematics.reducers.walk import BACK_DRIVABLE, EITHER, NONE, SELF_LOCKING, Found, Query
from kinematics.search.sweep import Source

_LOCKING = {None: EITHER, False: BACK_DRIVABLE, True: SELF_LOCKING}


class Wanted(NamedTuple):
    """What a design must meet to be worth offering."""

    low: float  # of the ratio
    high: float
    smallest: float  # diameters up to this were searched before
    largest: float
    efficiency: float
    mass: float
    outer: float = math.inf  # diameter in mm, of a sized design


class ReducerSource(Source):
    """Offers a judge the designs of some layouts, which are of one group in the ranking."""

    group: Hashable
    links: int
    in_mm = False  # whether its diameters are outer ones in mm, and not in modules
    is_vast = False  # whether the bounds on size leave very many of its designs to be fitted
    cut_short = False  # whether it may have missed a design

    def holds(self, layout: ReducerLayout) -> bool:
        """Whether this layout is one of its own."""
        raise NotImplementedError

    def offer(self, judge: Judge, wanted: Callable[[], Wanted], reach: float) -> None:
        """Offer all that is wanted, which may become less meanwhile, and is within `reach`."""
        raise NotImplementedError


class Walk(ReducerSource):
    """The designs of one layout, with the losses of the rules' model of bare tooth counts."""

    def __init__(
        self, layout: ReducerLayout, spec: ReducerSpec, rules: ToothRules, group: Hashable
    ) -> None:
        self.layout, self.spec, self.rules, self.group = layout, spec, rules, group
        self.placings, self.links = (
            placings(layout, spec.fixed_teeth),
            layout.topology.drive.train.links,
        )
        ways = product(self.placings, free_meshes(layout, rules))
        # At a high ratio the slow wheels must nearly cancel, so few choices of them go any further.
        fast = layout.topology.terminals[abs(spec.ratio) < 1]
        last = fast if layout.family == "compound" else NONE
        self.searches = [LayoutSearch(layout, rules, *way, last) for way in ways]
        self.largest = layout.topology.largest_diameter(rules.teeth[-1] * rules.coarsest)
        self.prunes, self.is_vast = is_chain(layout), layout.family in ("pair", "compound")

    def holds(self, layout: ReducerLayout) -> bool:
        return layout == self.layout

    def offer(self, judge: Judge, wanted: Callable[[], Wanted], reach: float) -> None:
        def tighter(query: Query) -> Query:
            now = wanted()
            low, high = max(query.low, now.low), min(query.high, now.high)
            return query._replace(low=low, high=high, least_efficiency=now.efficiency)

        reach, now = min(reach, judge.reach(self.layout)), wanted()
        if reach <= now.smallest or not self.searches[0].fits_within(reach):
            return
        now = now._replace(largest=min(now.largest, reach + SLACK))
        for query, search in product(self.queries(now), self.searches):
            for found in search.find(query, reach, tighter):
                if len(found.planets):
                    judge.offer(self.layout, found)
                if judge.stopped():
                    return
        self.cut_short = any(search.cut_short for search in self.searches)

    def queries(self, wanted: Wanted) -> list[Query]:
        """The ratios at which the layout can be what is wanted."""
        locking = self.spec.self_locking
        query = Query(*self.layout.topology.terminals, *wanted[:5], _LOCKING[locking])
        queries = narrowed(self.layout, query, self.rules)
        if locking and self.spec.model and is_chain(self.layout):
            most = partial(self._most_when_locked, self.spec.model.friction)
            return [one for one in queries if most(one) >= wanted.efficiency]
        return queries

    def _most_when_locked(self, friction: float, query: Query) -> float:
        """No chain that locks at the lower friction is more efficient than this.

        It would do best with equal meshes that only just lock.
        """
        if query.low <= 1 <= query.high or query.least_efficiency <= 0:
            return 1.0
        test, most = ChainTest(self.layout, query, self.rules), 0.0
        growth = least_loss_growth(LOCKED_AT * friction, friction)
        for ratio in (query.low, query.high):
            loss = test.loss_where(ratio, lambda _, back: back <= 0) * (1 - 2e-6) * growth
            most = max(most, test.with_loss(ratio, min(loss, 0.99))[0])
        return most + 1e-7


class Eccentric(ReducerSource):
    """A ring and one planet on an eccentric, with a coupling to take off or stop its turning."""

    def __init__(self, evaluator: Evaluator) -> None:
        train, rules = Train(axes=((0, 1), (0, 2)), meshes=((1, 2),)), evaluator.rules
        drives = (Drive(train, *ends) for ends in permutations(range(3)) if ends[2] != 0)
        self.layouts = [ReducerLayout(DriveTopology(drive), frozenset({0})) for drive in drives]
        self.evaluator, self.group, self.links = evaluator, kit_of(self.layouts[0]), train.links
        self.largest = rules.teeth[-1] * max(rules.modules)
        ring, planet, module = (
            grid.ravel() for grid in np.meshgrid(rules.teeth, rules.teeth, rules.modules)
        )
        keep = (ring > planet) & ((np.gcd(ring, planet) == 1) | (not rules.hunting))
        self.teeth = np.column_stack((-ring, planet))[keep, None]
        self.modules = module[keep, None].astype(float)

    def holds(self, layout: ReducerLayout) -> bool:
        return layout.family == ECCENTRIC

    def offer(self, judge: Judge, wanted: Callable[[], Wanted], reach: float) -> None:
        sizes = -self.teeth[:, 0, 0] * self.modules[:, 0]
        for layout in filter(self.evaluator.spec.connects, self.layouts):
            now = wanted()
            rows = np.flatnonzero((sizes > now.smallest) & (sizes <= now.largest))
            figures = figures_of(layout.topology, self.teeth[rows], self.evaluator.model.bound)
            ratios = figures.ratio[:, 0] / figures.ratio[:, 1]
            keep = (ratios >= now.low) & (ratios <= now.high) & (figures.efficiency > 0)
            rows, bounds = rows[keep], np.column_stack((sizes[rows], ratios, figures.efficiency))
            if len(rows):
                wheels = self.teeth[rows], self.modules[rows], np.ones(len(rows), np.int64)
                judge.offer(layout, Found(*wheels, figures.ratio[keep], bounds[keep]))
