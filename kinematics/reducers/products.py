"""Kernel: every choice from three tables whose values multiply to a window, within two budgets.

Sets in series and the meshes of a planet pair are both such products. Values are logarithms, so
they add, as do the two costs: loss and mass. For each stretch of values, the least cost of a table
bounds what the choices still to come must cost, so the search hardly leaves the designs that it
is after.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from enumerate.jit import inline_kernel, lean_entry
from enumerate.kernels.bisection import first_at_least
from kinematics.placement import Floats, Integers

VALUE, LOSS, MASS, SIZE = range(4)  # the columns of a table
PIN_CIRCLE, ROOM, LEVER = 4, 5, 6  # and more of the first two
FIRST_WHEEL, SECOND_WHEEL = 4, 5  # and of a pair's last
# A pair's planet wheel may be in two meshes, so MASS has half of it, and HALF the other half.
PLANET, HALF = 7, 8
COLUMNS = 9
_BUCKET, _STRETCH = 0.01, 0.05  # of the values: in the search, and in `within_reach`
_ROWS, _STEPS = 8192, 5_000_000
_FIRST_SLACK, _GROWTH, _LAST_SLACK = 0.001, 1.7, 30.0


class Rules(NamedTuple):
    """How the three choices bear on each other."""

    rising: bool = False  # only in the order of rising value
    # The mass of this choice is per unit of the first one's LEVER.
    levered: int = 1
    # The last choice is a mesh between the pins of the first two, if this is not zero. Its span is
    # at most that of pins an angle apart, whose cosine is this less one, plus the crowding.
    spread: float = 0.0
    crowding: float = 0.0
    sliding: float = 0.0  # that mesh loses at least this over each of its wheels' diameters
    step: float = np.inf  # and each of those is within this factor of its planet's other wheel


class Limits(NamedTuple):
    """What the three choices must meet together."""

    low: float
    high: float
    smallest: float  # of the largest SIZE, which must exceed it
    loss: float
    mass: float
    most_mass: float = np.inf  # as `mass`, which may be lowered for a while to deepen it
    listed_loss: float = -np.inf  # those within both of these were listed before
    listed_mass: float = -np.inf


class _Tables(NamedTuple):
    first: Floats
    middle: Floats
    last: Floats
    first_bucket: int  # the number of the middle table's first bucket
    starts: Integers  # by bucket of the middle table, and one more
    middle_least: Floats  # by that bucket: the least loss and mass
    first_sum: int  # the number of the first bucket of `last_least`
    last_least: Floats  # by bucket of the sum of two values: the same of the last that may follow


def choices(
    tables: Sequence[Floats], rules: Rules, limits: Callable[[], Limits], deepen: int
) -> Iterator[Integers]:
    """Batches of three row numbers, which may be empty. The limits may tighten between them.

    With a column to `deepen`, the choices that cost least in it come first.
    """
    if not all(map(len, tables)):
        return
    orders = [np.argsort(table[:, VALUE], kind="stable") for table in tables]
    first, middle, last = (table[order] for table, order in zip(tables, orders, strict=True))
    prepared = _prepare(first, middle, last, limits())
    for band in _bands(prepared, rules, limits, deepen):
        place, found = np.array([0, -1, -1]), np.empty((_ROWS, 3), np.int64)
        while place[0] < len(first):
            count = _walk(prepared, rules, band(), place, found)
            yield np.column_stack([order[found[:count, n]] for n, order in enumerate(orders)])


def within_reach(table: Floats, others: Sequence[Floats], limits: Limits) -> np.ndarray:
    """Which rows of a table the others may bring into the window, within both budgets."""
    stretches = [np.floor(one[:, VALUE] / _STRETCH).astype(np.int64) for one in (table, *others)]
    first = sum(one.min() for one in stretches)
    low, high = (math.floor(end / _STRETCH) - first for end in limits[:2])
    low, keep = low - len(others), np.ones(len(table), bool)
    own, *rest = (one - one.min() for one in stretches)
    for cost, budget in ((LOSS, limits.loss), (MASS, limits.mass)):
        least = np.zeros(1)  # by the sum of the others' stretches
        for other, places in zip(others, rest, strict=True):
            each, sums = (
                np.full(places.max() + 1, np.inf),
                np.full(len(least) + places.max(), np.inf),
            )
            np.minimum.at(each, places, other[:, cost])
            together = np.add.outer(np.arange(len(least)), np.arange(len(each)))
            np.minimum.at(sums, together.ravel(), np.add.outer(least, each).ravel())
            least = sums
        needed = np.arange(low - own.max(), high + 1)
        exists = (needed >= 0) & (needed < len(least))
        costs = np.where(exists, least[needed * exists], np.inf)
        best = sliding_window_view(costs, high - low + 1).min(axis=1)[::-1][own]
        keep &= (best < np.inf) & (table[:, cost] + best <= budget)
    return keep


def _bands(
    tables: _Tables, rules: Rules, limits: Callable[[], Limits], deepen: int
) -> Iterator[Callable[[], Limits]]:
    """Limits that take in ever more cost, each without what the one before had."""
    if not deepen:
        yield limits
        return
    name, other = ("loss", "mass") if deepen == LOSS else ("mass", "loss")
    least, slack, listed = _least_cost(tables, rules, deepen), _FIRST_SLACK, -math.inf
    while listed < getattr(limits(), name) and least < math.inf:
        most = least * (1 + slack) if slack < _LAST_SLACK else math.inf

        def band(most: float = most, listed: float = listed) -> Limits:
            now = limits()
            ends = {f"listed_{name}": listed, f"listed_{other}": math.inf}
            return now._replace(**{name: min(most, getattr(now, name))}, **ends)

        yield band
        listed, slack = most, slack * _GROWTH


def _prepare(first: Floats, middle: Floats, last: Floats, limits: Limits) -> _Tables:
    buckets = np.floor(middle[:, VALUE] / _BUCKET).astype(np.int64)
    starts = np.searchsorted(buckets, np.arange(buckets[0], buckets[-1] + 2))
    ends = np.floor(first[[0, -1], VALUE] / _BUCKET).astype(np.int64) + buckets[[0, -1]]
    sums = np.arange(ends[0], ends[1] + 1)
    # The sum of two values lies within two buckets from the sum of their buckets.
    window = limits.low - (sums + 2.001) * _BUCKET, limits.high - (sums - 0.001) * _BUCKET
    return _Tables(
        first,
        middle,
        last,
        int(buckets[0]),
        starts,
        _least_between(middle, starts[:-1], starts[1:]),
        int(sums[0]),
        _least_between(last, *np.searchsorted(last[:, VALUE], window)),
    )


def _least_between(table: Floats, starts: Integers, ends: Integers) -> Floats:
    """The least of each column over these ranges of rows, which rise or fall together."""
    if starts[0] > starts[-1]:
        return _least_between(table, starts[::-1], ends[::-1])[::-1].copy()
    padded = np.concatenate((table[:, :SIZE], np.full((1, SIZE), np.inf)))
    least = np.minimum.reduceat(padded, np.column_stack((starts, ends)).ravel())[::2]
    return np.where((starts < ends)[:, None], least, np.inf)


@lean_entry
def _least_cost(tables: _Tables, rules: Rules, cost: int) -> float:
    least, rest, bucket = np.inf, np.inf, 1 << 40
    for row in range(len(tables.first)):
        if _bucket(tables.first[row, VALUE]) != bucket:
            bucket = _bucket(tables.first[row, VALUE])
            rest = _least_rest(tables, rules, row, cost)
        least = min(least, tables.first[row, cost] + rest)
    return least


@inline_kernel
def _bucket(value: float) -> int:
    return math.floor(value / _BUCKET)


@inline_kernel
def _least_after(
    tables: _Tables, rules: Rules, row: int, bucket: int, middle: float, cost: int
) -> float:
    """A bound on the cost of the later choices, given the middle one's bucket and its own cost."""
    first = tables.first[row]
    last = tables.last_least[
        _bucket(first[VALUE]) + tables.first_bucket + bucket - tables.first_sum, cost
    ]
    return _later_cost(rules, first[LEVER], middle, last, cost)


@inline_kernel
def _later_cost(rules: Rules, lever: float, middle: float, last: float, cost: int) -> float:
    if cost == LOSS:
        return middle + last
    return middle * lever + last if rules.levered == 1 else middle + last * lever


@inline_kernel
def _least_rest(tables: _Tables, rules: Rules, row: int, cost: int) -> float:
    """A bound on the later choices that holds for the whole bucket of this first one."""
    least = np.inf
    for bucket in range(len(tables.middle_least)):
        middle = tables.middle_least[bucket, cost]
        least = min(least, _least_after(tables, rules, row, bucket, middle, cost))
    # Levers grow or shrink with the value, by at most the width of a bucket.
    return least * (1 - _BUCKET if cost == MASS else 1.0)


@lean_entry
def _walk(tables: _Tables, rules: Rules, limits: Limits, place: Integers, found: Integers) -> int:
    """Go on from `place` until the end, the steps run out or `found` is full. Return its rows."""
    count, steps, bucket, loss, mass = 0, 0, 1 << 40, 0.0, 0.0
    while place[0] < len(tables.first) and steps < _STEPS:
        first = tables.first[place[0]]
        if _bucket(first[VALUE]) != bucket:
            bucket = _bucket(first[VALUE])
            loss = _least_rest(tables, rules, place[0], LOSS)
            mass = _least_rest(tables, rules, place[0], MASS)
        if (
            first[LOSS] + loss <= limits.loss
            and first[MASS] + mass <= limits.mass
            and loss < np.inf
        ):
            count, taken = _walk_middle(tables, rules, limits, place, found, count)
            steps += taken
            if count == len(found):
                break
        place[0], place[1], place[2] = place[0] + 1, -1, -1
    return count


@inline_kernel
def _is_hopeless(
    tables: _Tables, rules: Rules, limits: Limits, row: int, bucket: int, middle: Floats
) -> bool:
    """Whether a middle choice of this bucket, at these costs, must break a budget."""
    loss = tables.first[row, LOSS] + _least_after(tables, rules, row, bucket, middle[LOSS], LOSS)
    mass = tables.first[row, MASS] + _least_after(tables, rules, row, bucket, middle[MASS], MASS)
    return loss > limits.loss or mass > limits.mass or loss == np.inf


@inline_kernel
def _walk_middle(
    tables: _Tables, rules: Rules, limits: Limits, place: Integers, found: Integers, count: int
) -> tuple[int, int]:
    row, steps = place[0], len(tables.middle_least)
    for bucket in range(len(tables.middle_least)):
        if _is_hopeless(tables, rules, limits, row, bucket, tables.middle_least[bucket]):
            continue
        for second in range(max(tables.starts[bucket], place[1]), tables.starts[bucket + 1]):
            steps += 1
            falls = rules.rising and tables.middle[second, VALUE] < tables.first[row, VALUE]
            if falls or _is_hopeless(tables, rules, limits, row, bucket, tables.middle[second]):
                continue
            if second != place[1]:
                place[1], place[2] = second, -1
            count, taken = _walk_last(tables, rules, limits, place, found, count)
            steps += taken
            if count == len(found):
                return count, steps
    return count, steps


@inline_kernel
def _walk_last(
    tables: _Tables, rules: Rules, limits: Limits, place: Integers, found: Integers, count: int
) -> tuple[int, int]:
    first, middle, last = tables.first[place[0]], tables.middle[place[1]], tables.last
    so_far = first[VALUE] + middle[VALUE]
    low = max(limits.low - so_far, middle[VALUE] if rules.rising else -np.inf)
    shortest = longest = a = b = 0.0
    if rules.spread:
        a, b = first[PIN_CIRCLE], middle[PIN_CIRCLE]
        widest = math.sqrt(a * a + b * b - 2 * a * b * (rules.spread - 1)) + rules.crowding
        shortest, longest = abs(a - b) - 1e-6, min(a + b, widest) + 1e-6
        # The room on the pins bounds the wheels that have the value needed, and so their loss.
        value = lowest = math.exp(low)
        wheel = min(first[ROOM], middle[ROOM] / value, longest / (1 + value))
        value *= 1 + 2 * (limits.high - limits.low) if limits.high < limits.low + 1 else np.inf
        wheel = min(wheel, first[PLANET] * rules.step, middle[PLANET] * rules.step / lowest)
        if wheel < max(first[PLANET], middle[PLANET] / value) / rules.step:
            return count, 3
        least = rules.sliding * (1 + 1 / value) / wheel
        if shortest > wheel * (1 + value) or first[LOSS] + middle[LOSS] + least > limits.loss:
            return count, 3
    is_new = max(first[SIZE], middle[SIZE]) > limits.smallest
    row = start = max(first_at_least(last[:, VALUE], low, 0, len(last)), place[2])
    while row < len(last) and last[row, VALUE] <= limits.high - so_far and count < len(found):
        loss = first[LOSS] + middle[LOSS] + last[row, LOSS]
        mass = first[MASS] + _later_cost(rules, first[LEVER], middle[MASS], last[row, MASS], MASS)
        keep = (loss <= limits.loss) & (mass <= limits.mass)
        keep &= (loss > limits.listed_loss) | (mass > limits.listed_mass)
        if rules.spread:
            a, b = last[row, FIRST_WHEEL], last[row, SECOND_WHEEL]
            keep &= (shortest <= a + b) & (a + b <= longest) & (a <= first[ROOM])
            keep &= (b <= middle[ROOM]) & (
                is_new | (max(first[PIN_CIRCLE] + a, middle[PIN_CIRCLE] + b) > limits.smallest)
            )
        else:
            keep &= is_new | (last[row, SIZE] > limits.smallest)
        if keep and rules.spread:
            keep = _within_step(a, first[PLANET], rules) and _within_step(b, middle[PLANET], rules)
        if keep and rules.spread and a != first[PLANET] and b != middle[PLANET]:
            halves = first[HALF] + middle[HALF] + first[LEVER] * last[row, HALF]
            keep = mass + halves <= limits.most_mass
        if keep:
            found[count, 0], found[count, 1], found[count, 2] = place[0], place[1], row
            count += 1
        row += 1
    place[2] = row
    return count, 10 + row - start


@inline_kernel
def _within_step(one: float, other: float, rules: Rules) -> bool:
    return max(one, other) <= rules.step * min(one, other)
