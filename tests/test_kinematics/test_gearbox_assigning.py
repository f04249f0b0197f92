"""Ties between ratios, and the targets that they leave to each gear, against plain algebra."""

import math
import random
from fractions import Fraction
from itertools import combinations, islice, pairwise, product

import numpy as np
import pytest
from numba import njit

from enumerate.levers.gears import levers_of
from enumerate.levers.layouts import state_formulas
from kinematics.gearboxes.assigning.assign import assign, assigner_for
from kinematics.gearboxes.assigning.circuits import blank_circuits, find_circuits
from kinematics.gearboxes.assigning.ties import _holds, blank_ties, tie_of
from kinematics.gearboxes.sieve.sift import any_target
from tests.test_kinematics import naive_gearboxes as naive
from tests.test_kinematics.test_gearbox_matching import (
    is_single_swap,
    pairs_of,
    random_layouts,
    random_point,
    ratio_at,
    states_by_gear,
    windows_about,
)


@njit
def circuits_and_ties(formulas, circuits, known, wrong):
    """Each circuit, its tie, and whether the proof also takes that tie with a term changed."""
    found = []
    for group in circuits.groups[: find_circuits(formulas, len(formulas), circuits)]:
        tie, own = (
            tie_of(formulas, group, known),
            formulas[group >> np.arange(len(formulas)) & 1 > 0],
        )
        found.append((group, tie, _holds(tie ^ wrong, own)))
    return found


def gears_in_order(structure, layout):
    """The states of each gear. The kernels number gears by their first states, as masks."""
    gears = states_by_gear(structure, layout)
    return sorted(gears, key=lambda states: min(sum(1 << bit for bit in one) for one in states))


def ties_of(structure, gears):
    """By the gears of each circuit, its coefficients, which are zeros if it has no tie."""
    engaged = [sum(1 << bit for bit in states[0]) for states in gears]
    formulas, ties = np.array(state_formulas(structure, engaged)), {}
    for group, tie, is_fooled in circuits_and_ties(formulas, blank_circuits(), blank_ties(), 1):
        assert not is_fooled
        members = tuple(gear for gear in range(len(gears)) if group >> gear & 1)
        ties[members] = [((tie >> 4 * term) + 8) % 16 - 8 for term in range(2 ** len(members))]
    return ties


def value_of(tie, ratios):
    return sum(
        factor * math.prod(ratio for bit, ratio in enumerate(ratios) if term >> bit & 1)
        for term, factor in enumerate(tie)
    )


def exact_ratios(structure, gears, point):
    weights = [(x, 1) for x in point]
    sides = (naive.minors(structure.members, weights, pairs_of(structure, one[0])) for one in gears)
    return [Fraction(round(top), round(bottom)) for top, bottom in sides]


def test_circuits_are_the_least_groups_with_dependent_slopes_and_their_ties_are_exact():
    proved = 0
    for structure, layout in islice(random_layouts(random.Random(1), 4, 5, 9), 25):
        gears, point = gears_in_order(structure, layout), np.array([0.61, -1.93, 2.37, -0.29])
        ends = [point + sign * 1e-5 * np.eye(4) for sign in (1, -1)]
        ratios = [[[ratio_at(structure, one[0], x) for x in end] for one in gears] for end in ends]
        slopes = np.subtract(*ratios) / 2e-5
        slopes /= np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-3)
        least = []
        for group in (one for n in range(1, 5) for one in combinations(range(len(gears)), n)):
            is_new = not any({*smaller} < {*group} for smaller in least)
            if is_new and np.linalg.matrix_rank(slopes[[*group]], 1e-6) < len(group):
                least.append(group)
        ties = ties_of(structure, gears)
        assert {group for group, tie in ties.items() if any(tie)} <= {*least} <= {*ties}
        exact = exact_ratios(structure, gears, (37, -101, 53, 211))
        assert not any(value_of(tie, [exact[g] for g in group]) for group, tie in ties.items())
        proved += sum(map(any, ties.values()))
    assert proved > 60


def served_by(structure, layout, windows):
    served = any_target(1)
    assert assign(levers_of(structure), np.array([layout]), assigner_for(windows), served) == 1
    return served[0].tolist()


def naive_served(gears, ties, windows):
    """Try every choice of a gear for each target."""
    served, targets = [0] * len(gears), len(windows.low)

    def may_vanish(tie, own):
        ends = ((windows.low[target], windows.high[target]) for target in own)
        values = [value_of(tie, corner) for corner in product(*ends)]
        return min(values) <= 0 <= max(values)

    def extend(chosen):
        linked = len(chosen) > 1 and windows.chain >> len(chosen) - 2 & 1
        if linked and not is_single_swap(gears[chosen[-2]], gears[chosen[-1]]):
            return
        for group, tie in ties.items():
            is_closed = chosen and chosen[-1] in group and {*group} <= {*chosen}
            if is_closed and not may_vanish(tie, [chosen.index(gear) for gear in group]):
                return
        for target, gear in enumerate(chosen if len(chosen) == targets else ()):
            served[gear] |= 1 << target
        for gear in {*range(len(gears))} - {*chosen} if len(chosen) < targets else ():
            extend([*chosen, gear])

    extend([])
    return served


def planted(rng, elements, least):
    """Layouts, with windows that a point just meets in all gears or all but one."""
    for structure, layout in random_layouts(rng, 4, elements, least):
        gears, point = gears_in_order(structure, layout), random_point(rng, 4)
        chosen = rng.sample(range(len(gears)), 1)
        while len(chosen) < len(gears):  # mostly by single swaps
            left = [gear for gear in range(len(gears)) if gear not in chosen]
            near = [gear for gear in left if is_single_swap(gears[gear], gears[chosen[-1]])]
            chosen.append(rng.choice(near or left))
        chosen = chosen[: len(gears) - rng.randrange(2)]
        ratios = np.array([ratio_at(structure, gears[gear][0], point) for gear in chosen])
        if not np.isnan(ratios).any():
            swaps = [is_single_swap(gears[a], gears[b]) for a, b in pairwise(chosen)]
            start = next(n for n in range(len(chosen)) if all(swaps[n:]))
            tolerance = rng.choice((1e-9, 0.005))
            edges = 1 + 0.999 * tolerance * np.array(rng.choices((-1, 1), k=len(chosen)))
            chain = (1 << len(chosen)) - (1 << start)
            yield structure, layout, gears, chosen, ratios / edges, tolerance, chain


@pytest.mark.parametrize(("elements", "least"), [(5, 9), (6, 11)])
def test_a_planted_solution_keeps_its_targets_and_most_others_have_no_way(elements, least):
    rng, dropped = random.Random(elements), 0
    for structure, layout, _, chosen, targets, *rest in islice(planted(rng, elements, least), 60):
        served = served_by(structure, layout, windows_about(targets, *rest))
        assert all(served[gear] >> target & 1 for target, gear in enumerate(chosen))
        moved = targets * [rng.uniform(0.7, 1.4) for _ in targets]
        dropped += not any(served_by(structure, layout, windows_about(moved, *rest)))
    assert dropped > 30


def test_the_targets_left_are_those_of_every_order_that_keeps_the_ties_and_the_swaps():
    rng, narrowed = random.Random(2), 0
    for structure, layout, gears, _, targets, _, chain in islice(planted(rng, 5, 6), 40):
        windows = windows_about(targets * [rng.uniform(0.99, 1.01) for _ in targets], 0.02, chain)
        served = served_by(structure, layout, windows)[: len(gears)]
        if len(gears) <= 7 and -1 not in served:  # else it gave up
            assert served == naive_served(gears, ties_of(structure, gears), windows)
            narrowed += any(served)
    assert narrowed > 8
