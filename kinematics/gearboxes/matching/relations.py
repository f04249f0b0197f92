"""Relations between the ratios of two gears, which still bind them where both are near 0 / 0.

Some layouts have proportions at which N and D of many gears vanish together, as when two sets on
the same shafts are equal. In any cell about such a point, each of those gears can meet any target,
so halving never ends. But they cannot do so independently. A relation is a polynomial of degree one
in two ratios and in each proportion, which is zero wherever both ratios are defined.
"""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import blank, lowest_bit
from enumerate.levers.formulas import TERMS, terms_at
from enumerate.levers.limits import MAX_SETS
from kinematics.gearboxes.bounds.cells import Formulas, evaluate
from kinematics.gearboxes.bounds.windows import Windows
from kinematics.gearboxes.matching.branching import GIVEN

_MOST = 256  # any further relations go unused
_ROUNDING = 1e-7
# A polynomial of degree three in each proportion is zero if it is zero at all of these points.
_GRID = np.array(list(product((-1, 0, 1, 2), repeat=MAX_SETS)))
_TERMS_AT = terms_at(_GRID).T


class Relations(NamedTuple):
    """Those of one layout."""

    total: np.ndarray  # one number: how many there are
    gears: np.ndarray  # [relation, 2]
    terms: np.ndarray  # [relation, power of the first ratio, power of the second, term]


def blank_relations() -> Relations:
    """None, with room for many."""
    return Relations(blank(1), blank(_MOST, 2), np.zeros((_MOST, 2, 2, TERMS)))


def find_relations(formulas: Formulas, gears: int, found: Relations) -> None:
    """Fill `found` for the first `gears` formulas. Each relation is proved in whole numbers."""
    sides = {}
    for gear, support in enumerate(formulas.support[:gears].tolist()):
        if support.bit_count() > 1:  # else N and D cannot vanish together
            terms = np.flatnonzero(np.arange(TERMS) & ~support == 0)
            sides[gear] = np.zeros((2, TERMS), np.int64)
            sides[gear][:, terms] = formulas.terms[gear, :, : len(terms)]
    found.total[0] = 0
    for a, b in combinations(sides, 2):
        for terms in _between(sides[a], sides[b])[: _MOST - found.total[0]]:
            found.gears[found.total[0]], found.terms[found.total[0]] = (a, b), terms
            found.total[0] += 1


def _between(one: np.ndarray, other: np.ndarray) -> list[np.ndarray]:
    """The relations of two gears, given as [N or D, term], but for multiples of their own."""
    # Times both denominators, a ratio's powers are D and N.
    first, second = (_TERMS_AT @ sides[::-1].T for sides in (one, other))
    values = np.einsum("pi,pj,pt->pijt", first, second, _TERMS_AT).reshape(len(_GRID), -1)
    own = np.concatenate((_multiples(one), _multiples(other).swapaxes(1, 2)))
    # Taking those multiples off any relation can clear these coefficients, so leave them out.
    free = np.setdiff1d(np.arange(4 * TERMS), _echelon(own.reshape(len(own), -1))[1])
    rows, pivots = _echelon(np.asarray(np.linalg.qr(values[:, free], mode="r")))
    relations = []
    for column in np.setdiff1d(np.arange(len(free)), pivots):
        terms = np.zeros(4 * TERMS, np.int64)
        terms[free[column]], terms[free[pivots]] = 12, np.rint(-12 * rows[:, column])
        if not (values @ terms).any():
            relations.append(terms.reshape(2, 2, TERMS))
    return relations


def _multiples(sides: np.ndarray) -> np.ndarray:
    """N - r D times each power of the other ratio and each product of the sets that it lacks."""
    used = np.flatnonzero(sides.any(axis=0))
    lacking = [term for term in range(TERMS) if not (used & term).any()]
    multiples = np.zeros((2 * len(lacking), 2, 2, TERMS))
    for terms, (power, factor) in zip(multiples, product(range(2), lacking), strict=True):
        terms[0, power, used | factor] = sides[0, used]
        terms[1, power, used | factor] = -sides[1, used]
    return multiples


def _echelon(matrix: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """The reduced row echelon form, and the columns of its pivots."""
    rows, pivots = matrix.copy(), list[int]()
    for column in range(rows.shape[1]):
        rank = len(pivots)
        sizes = np.abs(rows[rank:, column])
        if sizes.max(initial=0) > _ROUNDING:
            best = rank + sizes.argmax()
            pivot, rows[best] = rows[best] / rows[best, column], rows[rank]
            rows -= np.outer(rows[:, column], pivot)
            rows[rank] = pivot
            pivots.append(column)
    return rows[: len(pivots)], pivots


@lean_kernel
def keep_related(
    relations: Relations, formulas: Formulas, masks: np.ndarray, windows: Windows
) -> bool:
    """Strike out targets that conflict with a given one. False if two given ones conflict.

    The last row of `formulas` is scratch.
    """
    for relation in range(relations.total[0]):
        for turned in range(2):
            given, gear = relations.gears[relation, turned], relations.gears[relation, 1 - turned]
            if masks[given] & GIVEN and masks[gear] and not (turned and masks[gear] & GIVEN):
                target, above, below = lowest_bit(masks[given]), 0, 0
                for ratio in (windows.low[target], windows.high[target]):
                    _substitute(relations.terms[relation], turned, ratio, formulas)
                    signs = _signs(formulas.corners, masks[gear] & ~GIVEN, windows)
                    above, below = above | signs[0], below | signs[1]
                masks[gear] &= above & below | GIVEN
                if masks[gear] == GIVEN:
                    return False
    return True


@inline_kernel
def _substitute(terms: np.ndarray, turned: int, ratio: float, formulas: Formulas) -> None:
    """Put one ratio into a relation. That leaves a + b r, whose a and b go to the corners."""
    row = len(formulas.support) - 1
    formulas.support[row] = TERMS - 1
    for power in range(2):
        for term in range(TERMS):
            if turned:
                value = terms[power, 0, term] + ratio * terms[power, 1, term]
            else:
                value = terms[0, power, term] + ratio * terms[1, power, term]
            formulas.terms[row, power, term] = value
    evaluate(formulas, row)


@inline_kernel
def _signs(corners: np.ndarray, targets: int, windows: Windows) -> tuple[int, int]:
    """The targets for which a + b r may be at least zero, and those for which it may be at most."""
    above = below = 0
    while targets:
        target, least, most = lowest_bit(targets), np.inf, -np.inf
        for corner in range(TERMS):
            for ratio in (windows.low[target], windows.high[target]):
                value = corners[0, corner] + ratio * corners[1, corner]
                least, most = min(least, value), max(most, value)
        above, below = above | (most > -_ROUNDING) << target, below | (least < _ROUNDING) << target
        targets &= targets - 1
    return above, below
