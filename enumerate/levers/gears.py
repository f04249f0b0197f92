"""Kernels: the gears of a lever layout, the states that give them, and the swaps between them."""

from math import comb
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_kernel
from enumerate.kernels.bits import count_bits, lowest_bit, variable
from enumerate.kernels.references import by_reference
from enumerate.levers.formulas import ratio_formula
from enumerate.levers.limits import MAX_ELEMENTS, MAX_STATES
from enumerate.levers.structures import CASE, FIRST_INNER, Structure

CHOOSE = np.array([[comb(n, k) for k in range(MAX_ELEMENTS + 1)] for n in range(64)])
_NO_GEAR = 1  # has no D, so it is no formula


@by_reference
class Levers(NamedTuple):
    """A structure as arrays. A layout, or one of its states, is a bit mask over its couplings."""

    members: np.ndarray  # [set, 3] shafts
    pairs: np.ndarray  # [coupling, 2] shafts of the coupling's first place
    reaches: np.ndarray  # [coupling] the shafts that it can load
    reached_later: np.ndarray  # [coupling] those that any after it can
    idle_shafts: int  # shafts that would idle with no element on them
    engaged: int
    symmetries: np.ndarray  # [relabelling, coupling]
    known: np.ndarray  # the formula of each state met so far, by its rank among all states


@by_reference
class Gears(NamedTuple):
    """The different ratios of one lever layout, a row each."""

    formula: np.ndarray
    always_on: np.ndarray  # the couplings that all of its states engage
    ever_on: np.ndarray  # the couplings that any of its states engages
    state: np.ndarray  # from `list_states`: each state that gives a gear
    row_of: np.ndarray  # and the row of that gear


def levers_of(structure: Structure) -> Levers:
    """The arrays that the kernels need."""
    # An element within one lever only locks it, and so passes no torque through its gears.
    reaches = [
        sum(1 << shaft for shaft in coupling[0]) * (len(coupling) == 1)
        for coupling in structure.couplings
    ]
    idle_shafts = sum(
        1 << shaft
        for shaft, held in enumerate(structure.shafts)
        if shaft != CASE and held.bit_count() + (shaft < FIRST_INNER) < 2
    )
    return Levers(
        np.array(structure.members),
        np.array([coupling[0] for coupling in structure.couplings]),
        np.array(reaches),
        np.bitwise_or.accumulate([0, *reaches[:0:-1]])[::-1].copy(),
        idle_shafts,
        structure.engaged,
        np.array(structure.symmetries()),
        np.zeros(comb(len(structure.couplings), structure.engaged), np.int64),
    )


def blank_gears() -> Gears:
    """Room for the gears of any layout."""
    return Gears(*(np.zeros(MAX_STATES, np.int64) for _ in Gears._fields))


@lean_kernel
def _next_subset(subset: int) -> int:
    """The next larger mask with as many bits."""
    carried = subset + (subset & -subset)
    return carried | (subset ^ carried) >> lowest_bit(subset) + 2


@lean_kernel
def _state_at(couplings: np.ndarray, places: int) -> tuple[int, int]:
    """The state that engages the couplings in a mask of places, and its rank."""
    state, rank, size = 0, 0, 0
    while places:
        coupling = couplings[lowest_bit(places)]
        size += 1
        state, rank = state | 1 << coupling, rank + CHOOSE[coupling, size]
        places &= places - 1
    return state, rank


@lean_kernel
def add_states(
    levers: Levers, couplings: np.ndarray, last: int, gears: Gears, count: int, wanted: int
) -> int:
    """Add to the first `count` gears the states that end with `couplings[last]`.

    The couplings rise. It returns the new number of gears, and gives up once that must be under
    `wanted`. Say that a gear engages two, that the couplings are 1, 4 and 6, and that `last` is 2.
    An earlier call added the state {1, 4}. `others` runs over the ways to choose the rest of a
    state from the places before `last`:

        others   state     rank
        0b01     {1, 6}    C(1, 1) + C(6, 2) = 16
        0b10     {4, 6}    C(4, 1) + C(6, 2) = 19

    The rank numbers all states without gaps, so `known` works each formula out only once. If both
    states have one formula, they are one gear, with {6} `always_on` and {1, 4, 6} `ever_on`.
    """
    others, to_come = (1 << levers.engaged - 1) - 1, CHOOSE[last, levers.engaged - 1]
    while to_come and count + to_come >= wanted:
        state, rank = _state_at(couplings, others | 1 << last)
        if levers.known[rank] == 0:
            levers.known[rank] = ratio_formula(levers.members, levers.pairs, state) or _NO_GEAR
        formula = levers.known[rank]
        if formula != _NO_GEAR:
            row = 0
            while row < count and gears.formula[row] != formula:
                row += 1
            if row == count:
                gears.formula[row], gears.always_on[row], gears.ever_on[row] = formula, state, state
                count += 1
            gears.always_on[row] &= state
            gears.ever_on[row] |= state
        others, to_come = _next_subset(others) if others else 0, to_come - 1
    return count


@lean_kernel
def list_gears(levers: Levers, layout: int, couplings: np.ndarray, gears: Gears) -> int:
    """Fill `gears` for a layout, with `couplings` as scratch, and return how many there are."""
    count = 0
    for last in range(count_bits(layout)):
        couplings[last] = lowest_bit(layout)
        layout &= layout - 1
        count = add_states(levers, couplings, last, gears, count, variable(0))
    return count


@lean_kernel
def list_states(levers: Levers, couplings: np.ndarray, size: int, gears: Gears, count: int) -> int:
    """After `list_gears` on `size` couplings, list the states too. Return how many there are."""
    states, places = 0, (1 << levers.engaged) - 1
    while places < 1 << size:
        state, rank = _state_at(couplings, places)
        for row in range(count):
            if gears.formula[row] == levers.known[rank]:
                gears.state[states], gears.row_of[states] = state, row
                states += 1
        places = _next_subset(places)
    return states


@lean_kernel
def link_gears(gears: Gears, states: int, count: int, near: np.ndarray) -> None:
    """For each gear, put into `near` the mask of the others that one swap can reach."""
    for gear in range(count):
        near[gear] = 0
    for one in range(states):
        for other in range(one):
            a, b = gears.row_of[one], gears.row_of[other]
            if a != b and count_bits(gears.state[one] ^ gears.state[other]) == 2:
                near[a] |= 1 << b
                near[b] |= 1 << a
