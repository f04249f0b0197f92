"""The screen of loose ratios, against every order of the gears and every choice of small sets."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

from enumerate.levers.layouts import lever_layouts
from kinematics.gearboxes.layout import ConnectedSet, GearboxCandidate, GearboxLayout
from kinematics.gearboxes.requirements import ANY_RATIO, Range, Requirements
from kinematics.gearboxes.screen.screen import Screen
from kinematics.gearboxes.search.describe import describe
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.gearboxes.teeth.set_table import set_table_for
from tests.test_kinematics import naive_gearboxes as naive

STEP, REVERSE = Range(Fraction(6, 5), Fraction(2)), Range(Fraction(1), Fraction(4))


def loose_spec(forward, reverses):
    ranges = (REVERSE,) * reverses + (ANY_RATIO,) * forward
    ratios = (Fraction(-1),) * reverses + (Fraction(1),) * forward
    spec = GearboxSpec(ratios, Fraction(0), 2, 4, teeth=(12, 15, 18, 24, 48, 54), rank="merit")
    return replace(spec, requirements=Requirements(ranges, steps=(STEP,) * (forward - 1)))


def sequences(ratios, forward, reverses, smooth):
    """Each order of some of the states, given with their ratios, that meets a loose spec."""

    def may_follow(a, b):
        return not (smooth and (a ^ b).bit_count() > 2) and STEP.holds(ratios[a] / ratios[b])

    ahead = [state for state, ratio in ratios.items() if ratio > 0]
    back = [state for state in ratios if state not in ahead and REVERSE.holds(-ratios[state])]
    orders = [(*one, first) for one in permutations(back, reverses) for first in ahead]
    for _ in range(forward - 1):
        orders = [(*one, state) for one in orders for state in ahead if may_follow(one[-1], state)]
    return orders


def best_merits(spec, layout, smooth):
    """By sector, the least merit of any simple sets, places and sequence."""
    (table, index), members, best = set_table_for(spec.set_options), layout.structure.members, {}
    entries = [entry for entry in {*index.origin.tolist()} if table.teeth[entry, 0] > 0]
    states = [state for ways in layout.gears().values() for state in ways]
    places, reverses = layout.elements, spec.reverses
    engaged = [[one[0] for bit, one in enumerate(places) if state >> bit & 1] for state in states]
    for sets, chosen in product(product(*map(permutations, members)), product(entries, repeat=2)):
        weights, ratios = tuple(tuple(table.teeth[entry, :2].tolist()) for entry in chosen), {}
        for state, pairs in zip(states, engaged, strict=True):
            top, bottom = map(round, naive.minors(sets, weights, pairs).tolist())
            ratios |= {state: Fraction(top, bottom)} if top and bottom else {}
        sector = sum(members[j].index(sets[j][2]) * 3**j for j in range(2))
        connected = tuple(ConnectedSet(False, *one) for one in sets)
        orders = sequences(ratios, len(spec.ratios) - reverses, reverses, smooth)
        for order, own in product(orders, product(*places)):
            whole = GearboxCandidate((), GearboxLayout(connected, own), chosen, order, (-1, -1))
            best[sector] = min(best.get(sector, math.inf), describe(spec, whole).merit)
    return best


@pytest.mark.parametrize(("forward", "reverses", "smooth"), [(4, 0, True), (3, 1, False)])
def test_a_sector_stays_open_for_its_best_merit_and_closes_for_a_better_one(
    forward, reverses, smooth
):
    spec, verdicts = loose_spec(forward, reverses), []
    for layout in random.Random(forward).sample([*lever_layouts(2, 4, 4)], 8):
        screen = Screen(spec, layout.structure, (2, 2), smooth)
        for sector, merit in best_merits(spec, layout, smooth).items():
            own = np.arange(9) == sector
            assert screen.promising(layout.mask, own, merit, lambda: False)[sector]
            verdicts.append(screen.promising(layout.mask, own, 0.8 * merit, lambda: False).any())
    assert len(verdicts) > 10
    assert np.mean(verdicts) < 0.4
