"""Families: gearboxes that have the same ratio formulas, and differ in where a clutch sits."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations

import numpy as np

from enumerate.levers.formulas import ratio_formulas
from kinematics.gearboxes.layout import Family, GearboxLayout


def family_of(layout: GearboxLayout, states: Sequence[int]) -> tuple[Family, tuple[int, ...]]:
    """The family, and the order in which it takes the layout's sets."""
    kinds = tuple(one.double for one in layout.sets)
    orders = _orders(kinds)
    members = np.array([one[1:] for one in layout.sets])[orders]
    table = ratio_formulas(members, np.array(layout.elements), np.array(states)).tolist()
    formulas, order = min(zip(table, orders.tolist(), strict=True))
    return (sum(kinds), *formulas), tuple(order)


@cache
def _orders(kinds: tuple[bool, ...]) -> np.ndarray:
    """The orders of the sets that put the simple ones first."""
    every = permutations(range(len(kinds)))
    return np.array([order for order in every if [kinds[j] for j in order] == sorted(kinds)])
