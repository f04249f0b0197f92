"""Exact, sparse Gauss-Jordan elimination, one equation at a time.

A row maps columns to coefficients and stands for `sum = 0`. Columns from 0 up are unknowns.
Negative columns are parameters, in whose terms the unknowns come out.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import gcd, lcm

Terms = Iterable[tuple[int, Fraction | int]]
_Row = dict[int, int]


class Equations:
    """A linear system that may leave some unknowns free.

    >>> system = Equations()
    >>> system.add([(0, 2), (-1, -1)]), system.add([(1, 1), (2, -1)])
    (None, None)
    >>> system.value([(0, 1)]), system.value([(1, 1)]), system.value([(1, 1), (2, -1)])
    ({-1: Fraction(1, 2)}, None, {})
    """

    def __init__(self, rows: Mapping[int, _Row] | None = None) -> None:
        # By pivot. No row holds another's pivot, and rows are replaced, never changed.
        self._rows = dict(rows or {})

    def copy(self) -> "Equations":
        return Equations(self._rows)

    def add(self, terms: Terms) -> dict[int, int] | None:
        """Add an equation. If it fixes no unknown, return what it demands of the parameters."""
        row = _whole(terms)
        for column in [column for column in row if column in self._rows]:
            row = _eliminate(row, self._rows[column], column)
        pivot = max(row, default=-1)
        if pivot < 0:
            return row
        for other, other_row in self._rows.items():
            if pivot in other_row:
                self._rows[other] = _eliminate(other_row, row, pivot)
        self._rows[pivot] = row
        return None

    def value(self, terms: Terms) -> dict[int, Fraction] | None:
        """A sum of unknowns as multiples of the parameters, or None if it is not determined."""
        total: dict[int, Fraction] = {}
        for unknown, factor in terms:
            if unknown not in self._rows:
                total[unknown] = total.get(unknown, Fraction(0)) + factor
                continue
            row = self._rows[unknown]
            for column, coefficient in row.items():
                if column != unknown:
                    part = Fraction(-coefficient * factor, row[unknown])
                    total[column] = total[column] + part if column in total else part
        total = {column: part for column, part in total.items() if part}
        return None if max(total, default=-1) >= 0 else total


def _whole(terms: Terms) -> _Row:
    """The row in integers, which are several times faster than fractions."""
    terms = list(terms)
    scale = lcm(*(factor.denominator for _, factor in terms))
    row: _Row = {}
    for column, factor in terms:
        row[column] = row.get(column, 0) + factor.numerator * (scale // factor.denominator)
    return {column: factor for column, factor in row.items() if factor}


def _eliminate(row: _Row, pivot_row: _Row, pivot: int) -> _Row:
    keep, take = pivot_row[pivot], row[pivot]
    mixed = {column: keep * factor for column, factor in row.items()}
    for column, factor in pivot_row.items():
        mixed[column] = mixed.get(column, 0) - take * factor
    common = gcd(*mixed.values())
    return {column: factor // common for column, factor in mixed.items() if factor}
