"""Kernels: tell when lever layouts pose the same matching problem, however their parts are named.

Many layouts have the same gears, got by the same elements. If one of them has no match, none has.
"""

import math
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_entry, lean_kernel
from enumerate.kernels.bits import blank, count_bits, variable
from enumerate.kernels.hashing import mixed
from enumerate.levers.formulas import TERMS, coefficient_of
from enumerate.levers.gears import Gears, Levers, link_gears, list_gears, list_states
from enumerate.levers.limits import MAX_ELEMENTS, MAX_SETS, MAX_STATES
from kinematics.gearboxes.bounds.arcs import sector_arcs

# Arbitrary weights for each lever's members, so small that N and D are exact.
_WEIGHTS = np.array(
    [(a, b, -a - b) for a, b in ((853, 1201), (1597, 467), (331, 1783), (1049, 719))]
)
_POINTS = 3**MAX_SETS  # at each, every lever has one of its members at its centre
_CENTRED = ((1, -2), (-2, 1), (1, 1))  # by that member: the lever's b and a
_TERMS_AT = np.array(
    [
        [
            math.prod(_CENTRED[point // 3**j % 3][term >> j & 1] for j in range(MAX_SETS))
            for point in range(_POINTS)
        ]
        for term in range(TERMS)
    ],
    float,
)


class Twins(NamedTuple):
    """A row for each layout. Twins have one hash, and their members match by their names."""

    hashes: np.ndarray
    names: np.ndarray  # [layout, set, member] what it adds to a sector in which it is the middle

    def rows(self, chosen: slice | np.ndarray) -> "Twins":
        """Some of the layouts."""
        return Twins(self.hashes[chosen], self.names[chosen])

    def sector_order(self) -> np.ndarray:
        """The number that a layout's twins share for each of its sectors: [layout, sector]."""
        sets = self.names.shape[1]
        return self.names[:, np.arange(sets), sector_arcs(sets)].sum(axis=2)


class _Scratch(NamedTuple):
    couplings: np.ndarray  # for `list_gears`
    sides: np.ndarray  # [N or D, point]
    totals: np.ndarray  # [point]
    marks: np.ndarray  # [set, each member and then the whole lever]
    terms: np.ndarray  # [term] at the arbitrary weights
    ratios: np.ndarray  # [gear] a hash of its ratio there
    near: np.ndarray  # [gear] the gears that are one swap away


def twins_of(levers: Levers, layouts: np.ndarray, gears: Gears) -> Twins:
    """For each layout, a hash of its gears, the elements that each needs, and its single swaps."""
    found = Twins(blank(len(layouts)), blank(len(layouts), len(levers.members), 3))
    points, by_gear = (np.zeros((2, _POINTS)), blank(_POINTS)), blank(2, MAX_STATES)
    work = _Scratch(blank(MAX_ELEMENTS), *points, blank(MAX_SETS, 4), blank(TERMS), *by_gear)
    _add_hashes(levers, layouts, gears, work, *found)
    return found


@lean_kernel
def _add_ratios(formula: int, sides: np.ndarray, totals: np.ndarray) -> None:
    """Add to each point's total a hash of the gear's ratio there. `sides` is scratch."""
    for side in range(2):
        for point in range(_POINTS):
            sides[side, point] = 0.0
        for term in range(TERMS):
            sign = coefficient_of(formula, term + TERMS * side)
            for point in range(_POINTS if sign else 0):
                sides[side, point] += sign * _TERMS_AT[term, point]
    for point in range(_POINTS):
        top, bottom = sides[0, point], sides[1, point]
        totals[point] += mixed(variable(int(top / bottom * 2**30 if bottom else 0.0)))


@lean_kernel
def _mark_members(totals: np.ndarray, sets: int, marks: np.ndarray) -> None:
    """Give each member a number that does not depend on the order of levers or of members.

    It sums up the gears' ratios over all points at which that member is at its lever's centre.
    """
    for j in range(sets):
        marks[j, 0] = marks[j, 1] = marks[j, 2] = 0
    for point in range(3**sets):
        left, total = point, mixed(totals[point])
        for j in range(sets):
            marks[j, left % 3] += total
            left //= 3


@lean_kernel
def _assign_weights(sets: int, marks: np.ndarray, terms: np.ndarray, names: np.ndarray) -> None:
    """Work out each term, with the weights in the order of the marks. A tie only hides a twin."""
    for term in range(TERMS):
        terms[term] = 1
    for j in range(sets):
        marks[j, 3] = mixed(marks[j, 0]) + mixed(marks[j, 1]) + mixed(marks[j, 2])
    for j in range(sets):
        lever, digit = 0, 1
        for other in range(sets):
            if (marks[other, 3], other) < (marks[j, 3], j):
                lever, digit = lever + 1, 3 * digit
        for member in range(3):
            place = 0
            for other in range(3):
                place += (marks[j, other], other) < (marks[j, member], member)
            names[j, member] = place * digit
            for term in range(TERMS):
                if term >> j & 1 == 1 - member:
                    terms[term] *= _WEIGHTS[lever, place]


@lean_kernel
def _ratio_hash(formula: int, terms: np.ndarray) -> int:
    """Of the gear's ratio where its terms have these values. Equal ratios give equal floats."""
    top = bottom = 0
    for term in range(TERMS):
        top += coefficient_of(formula, term) * terms[term]
        bottom += coefficient_of(formula, term + TERMS) * terms[term]
    ratio = np.float64(top / bottom + 0.0 if bottom else 0.0)
    return mixed(ratio.view(np.int64))  # type: ignore[arg-type]


@lean_entry
def _add_hashes(
    levers: Levers,
    layouts: np.ndarray,
    gears: Gears,
    work: _Scratch,
    found: np.ndarray,
    names: np.ndarray,
) -> None:
    sets, ratios = len(levers.members), work.ratios
    for row in range(len(layouts)):
        count, size = (
            list_gears(levers, layouts[row], work.couplings, gears),
            count_bits(layouts[row]),
        )
        for point in range(_POINTS):
            work.totals[point] = 0
        for gear in range(count):
            _add_ratios(gears.formula[gear], work.sides, work.totals)
        _mark_members(work.totals, sets, work.marks)
        _assign_weights(sets, work.marks, work.terms, names[row])
        link_gears(gears, list_states(levers, work.couplings, size, gears, count), count, work.near)
        for gear in range(count):
            ratios[gear] = _ratio_hash(gears.formula[gear], work.terms)
            for other in range(gear):
                if work.near[gear] >> other & 1:
                    found[row] += mixed(ratios[gear] + ratios[other])
        for place in range(size):
            uses, bit = 0, work.couplings[place]
            for gear in range(count):
                need = (gears.always_on[gear] >> bit & 1) + (gears.ever_on[gear] >> bit & 1)
                uses += mixed(ratios[gear] + need)
            found[row] += mixed(uses)
