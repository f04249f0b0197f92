"""The sieve, elimination and matching, against determinants worked out at single points."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, islice, pairwise, permutations, product

import numpy as np
import pytest
from numba import njit

from enumerate.kernels.lanes import everywhere, lane_list
from enumerate.levers.formulas import support_of
from enumerate.levers.gears import blank_gears, levers_of
from enumerate.levers.layouts import layout_masks, state_formulas
from enumerate.levers.structures import structures
from kinematics.gearboxes.bounds.arcs import sectors_of
from kinematics.gearboxes.bounds.cells import blank_formulas, unpack
from kinematics.gearboxes.bounds.demands import demands_of
from kinematics.gearboxes.bounds.windows import Windows, within_reach
from kinematics.gearboxes.matching.branching import GIVEN
from kinematics.gearboxes.matching.elimination import blank_equations, eliminate
from kinematics.gearboxes.matching.match import blank_workspace, matches_of
from kinematics.gearboxes.matching.relations import blank_relations, find_relations, keep_related
from kinematics.gearboxes.sieve import angles
from kinematics.gearboxes.sieve.sift import any_target, blank_sieve, sift
from kinematics.gearboxes.spec import GearboxSpec
from tests.test_kinematics import naive_gearboxes as naive

REACH = 12.0


def lever(arc, arms):
    """The proportion x of a lever whose arms are in this ratio."""
    return (-1 - 1 / arms, -1 / (1 + arms), arms)[arc]


def random_point(rng, sets):
    spreads = (rng.choice((-1, 1, *(rng.uniform(-1, 1) for _ in range(8)))) for _ in range(sets))
    return [lever(rng.randrange(3), REACH**spread) for spread in spreads]


def random_layouts(rng, sets, elements, gears):
    hopeful = [one for one in structures(sets) if 1 < one.engaged < min(elements - 1, 4)]
    while True:
        structure = rng.choice(hopeful)
        share = rng.randrange(sets**2), sets**2
        layouts = layout_masks(levers_of(structure), elements, gears, share, blank_gears())
        if len(layouts):
            yield structure, int(rng.choice(layouts))


def states_by_gear(structure, layout):
    couplings = [bit for bit in range(len(structure.couplings)) if layout >> bit & 1]
    found = {}
    for state in combinations(couplings, structure.engaged):
        if key := naive.gear(structure.members, pairs_of(structure, state)):
            found.setdefault(key, []).append(state)
    return list(found.values())


def pairs_of(structure, state):
    return tuple(structure.couplings[bit][0] for bit in state)


def ratio_at(structure, state, point):
    top, bottom = naive.minors(
        structure.members, [(x, 1) for x in point], pairs_of(structure, state)
    )
    return top / bottom if abs(bottom) > 1e-9 and abs(top) > 1e-9 else np.nan


def is_single_swap(one, other):
    return any(len({*a} ^ {*b}) == 2 for a, b in product(one, other))


def windows_about(targets, tolerance, chain=0):
    margin = np.abs(targets) * tolerance
    return Windows(targets - margin, targets + margin, REACH, max(tolerance, 1e-3), chain)


def is_kept(structure, layout, windows, sectors=True):
    kept, levers = np.zeros(1, bool), levers_of(structure)
    sectors = np.full((1, 3 ** len(structure.members)), sectors)
    assert (
        sift(levers, np.array([layout]), sectors, any_target(1), windows, blank_sieve(), kept) == 1
    )
    return kept[0]


@pytest.mark.parametrize(("sets", "elements", "least"), [(3, 5, 7), (4, 5, 8), (4, 6, 10)])
def test_the_sieve_keeps_a_planted_solution_at_the_edges_of_its_windows(sets, elements, least):
    rng, chains, dropped, trials = random.Random(sets + elements), 0, 0, 0
    layouts = random_layouts(rng, sets, elements, least)
    while trials < 120:
        (structure, layout), point = next(layouts), random_point(rng, sets)
        gears = rng.sample(states_by_gear(structure, layout), least)
        ratios = np.array([ratio_at(structure, states[0], point) for states in gears])
        if np.isnan(ratios).any():
            continue
        # The chain is the longest run of the last targets that single swaps join.
        swaps = [is_single_swap(*pair) for pair in pairwise(gears)]
        start = next(n for n in range(least) if all(swaps[n:]))
        tolerance, chain = rng.choice((1e-9, 0.005, 0.02)), (1 << least) - (1 << start)
        targets = ratios / (1 + 0.999 * tolerance * np.array(rng.choices((-1, 1), k=least)))
        windows, own = windows_about(targets, tolerance, chain), sectors_of(np.array([point]))
        assert is_kept(structure, layout, windows, np.arange(3**sets) == own)
        assert not is_kept(structure, layout, windows, False)
        moved = targets * [rng.uniform(0.7, 1.4) for _ in targets]
        dropped += not is_kept(structure, layout, windows_about(moved, tolerance, chain))
        trials, chains = trials + 1, chains + (start < least - 2)
    assert chains > 5
    assert dropped > 0.75 * trials


@njit
def meets_at_point(table, formulas, point, low, high):
    zero, none = everywhere(np.float32(0)), everywhere(np.int16(0))
    ends, values, corners = lane_list(8, zero), lane_list(32, zero), lane_list(16, none)
    for end in range(8):
        ends[end] = everywhere(point[end // 2])
    angles.take_windows(table, low, high)
    angles.evaluate_all(table, angles.take_gears(table, formulas, 1), ends, values)
    nearest = angles.place_corners(table, 0, values, corners)
    margin = angles.rounding_margin(table.gear_supports[0], ends, nearest)
    return angles.targets_within(table, 0, corners, margin, 1)[0] == 1


def test_a_gear_meets_its_own_ratio_even_where_its_terms_all_but_cancel():
    rng, table, sharp = random.Random(5), angles.blank_polynomials(), []
    for structure, layout in islice(random_layouts(rng, 4, 5, 8), 60):
        point = np.float32([lever(0, rng.uniform(5, 300)) for _ in range(4)])
        for states in states_by_gear(structure, layout):
            engaged = [sum(1 << bit for bit in states[0])]
            formula = np.array(state_formulas(structure, engaged))
            weights = [(float(x), 1) for x in point]
            top, bottom = naive.minors(structure.members, weights, pairs_of(structure, states[0]))
            ratio = np.array([top / bottom])
            assert meets_at_point(table, formula, point, ratio, ratio)
            sharp.append(not meets_at_point(table, formula, point, -1 / ratio, -1 / ratio))
    assert np.mean(sharp) > 0.8


@cache
def grid_errors(structure, layout, targets, widest):
    """[gear, target, point], at those points where every target has a gear within `widest`."""
    steps = [lever(arc, arms) for arc in range(3) for arms in np.geomspace(1 / REACH, REACH, 150)]
    x, y = (np.array([(step * nudge, 1) for step in steps]) for nudge in (1 + 1e-7, 1))
    units, ratios = ((1, 0), (0, 1)), []
    for states in states_by_gear(structure, layout):
        pairs = pairs_of(structure, states[0])
        terms = [[naive.minors(structure.members, (u, v), pairs) for v in units] for u in units]
        top, bottom = x @ np.moveaxis(terms, 2, 0) @ y.T
        with np.errstate(all="ignore"):
            ratios.append((top / bottom).ravel())
    ratios = np.array(ratios)
    for target in targets:
        ratios = ratios[:, (np.abs(ratios / target - 1) < widest).any(axis=0)]
    return np.abs(ratios[:, None] / np.array(targets)[:, None] - 1)


@pytest.mark.parametrize("smooth", [False, True])
def test_the_sieve_lies_between_a_grid_and_a_grid_of_wider_windows(smooth):
    targets, tolerance = np.array([-2.2, 2.7, 1.55, 1.0]), 0.04
    layouts, verdicts = random_layouts(random.Random(3), 2, 5, 4), []
    for structure, layout in {next(layouts) for _ in range(60)}:
        gears = states_by_gear(structure, layout)
        errors = grid_errors(structure, layout, tuple(targets), 4 * tolerance)
        least = min(
            (
                np.nanmin(errors[chosen, range(4)].max(axis=0), initial=np.inf)
                for chosen in permutations(range(len(gears)), 4)
                if not smooth
                or all(is_single_swap(gears[a], gears[b]) for a, b in pairwise(chosen[1:]))
            ),
            default=np.inf,
        )
        kept = is_kept(structure, layout, windows_about(targets, tolerance, 0b1110 * smooth))
        assert kept or least > tolerance
        assert not kept or least < 4 * tolerance
        verdicts.append(kept)
    assert 3 < sum(verdicts) < len(verdicts) - 3


@njit
def unpack_all(formulas, packed):
    for gear, formula in enumerate(packed):
        unpack(formulas, gear, formula, support_of(formula))


@njit
def by_corners(formulas, gear, windows):
    return within_reach(formulas, gear, 2**14 - 1, windows)


@njit
def call(subkernel, *arguments):
    return subkernel(*arguments)


def planted_cells(sets):
    """Seven gears in a cell, with seven windows that a point of it just meets, and near misses."""
    rng = random.Random(sets)
    for structure, layout in random_layouts(rng, sets, 5, 7):
        point = random_point(rng, sets)
        states = [ways[0] for ways in rng.sample(states_by_gear(structure, layout), 7)]
        ratios = np.array([ratio_at(structure, state, point) for state in states])
        if np.isnan(ratios).any():
            continue
        formulas, engaged = blank_formulas(8), [sum(1 << bit for bit in one) for one in states]
        unpack_all(formulas, np.array(state_formulas(structure, engaged)))
        for j, x in enumerate(point):
            room = min(abs(x), abs(x + 1)) * rng.choice((0.02, 0.1, 0.3))
            formulas.ends[j, :, 0] = x - room * rng.random(), x + room * rng.random()
        met = ratios / (1 + 0.999 * 0.002 * np.array(rng.choices((-1, 1), k=7)))
        yield formulas, windows_about(np.append(met, 1.03 * met), 0.002), rng.randint(1, 5)


def by_elimination(formulas, masks, windows):
    return call(eliminate, formulas, masks, windows, blank_equations())


def by_relations(formulas, masks, windows):
    find_relations(formulas, len(masks), relations := blank_relations())
    return call(keep_related, relations, formulas, masks, windows)


@pytest.mark.parametrize(("sets", "narrow"), list(product([3, 4], [by_elimination, by_relations])))
def test_given_gears_strike_out_near_misses_but_not_what_a_point_meets(sets, narrow):
    sharper = 0
    for formulas, windows, given in islice(planted_cells(sets), 80):
        before = [GIVEN | 1 << gear for gear in range(given)]
        before += [by_corners(formulas, gear, windows) for gear in range(given, 7)]
        masks = np.array(before)
        assert narrow(formulas, masks, windows)
        assert all(mask >> gear & 1 for gear, mask in enumerate(masks))
        assert not (masks & ~np.array(before)).any()
        sharper += (masks != before).any()
    assert sharper > 10


def test_a_layout_whose_gears_reach_zero_over_zero_together_is_settled():
    """With two pairs of equal sets, nine gears seem to meet any target, in millions of ways."""
    members = (0, 4, 5), (3, 4, 5), (1, 6, 7), (2, 6, 7)
    levers = levers_of(next(one for one in structures(4) if one.members == members))
    targets = np.array([-4.932, 5.503, 3.333, 2.315, 1.661, 1.211, 1, 0.865, 0.717, 0.601])
    spec = GearboxSpec(tuple(map(Fraction, targets)), Fraction(1, 200), 4, 6)
    work, pauses = blank_workspace(blank_gears(), demands_of(spec), 4), iter(range(300))
    windows = windows_about(targets, 0.005, 2**10 - 2)
    layout = np.array([246336]), np.ones((1, 81), bool)
    count, work = matches_of(levers, *layout, windows, work, lambda: next(pauses) < 0)
    assert count == 0
    assert len(work.matches.layout) > 1000  # the false matches before the relations were known
