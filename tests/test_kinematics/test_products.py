"""The walk over three tables, which finds sets in series and planet pairs, against three loops."""

import math
from itertools import product

import numpy as np
import pytest

from kinematics.reducers import products
from kinematics.reducers.products import (
    FIRST_WHEEL,
    HALF,
    LEVER,
    LOSS,
    MASS,
    PIN_CIRCLE,
    PLANET,
    ROOM,
    SECOND_WHEEL,
    SIZE,
    VALUE,
    Limits,
    Rules,
    within_reach,
)

ROWS, SLIDING = 24, 0.2
DEEPENED = pytest.mark.parametrize("deepen", [0, LOSS, MASS], ids=["once", "by loss", "by mass"])


@pytest.fixture(autouse=True)
def _short_batches(monkeypatch):
    """So that the walk must often go on from where it stopped."""
    monkeypatch.setattr(products, "_ROWS", 3)


def assert_lists(tables, rules, limits, deepen, keeps):
    rows = [table.tolist() for table in tables]

    def is_wanted(*three):
        value, loss = (sum(row[column] for row in three) for column in (VALUE, LOSS))
        return limits.low <= value <= limits.high and loss <= limits.loss and keeps(*three)

    every = product(range(ROWS), repeat=3)
    wanted = [[a, b, c] for a, b, c in every if is_wanted(rows[0][a], rows[1][b], rows[2][c])]
    found = np.concatenate([*products.choices(tables, rules, lambda: limits, deepen)])
    assert sorted(found.tolist()) == wanted
    assert len(wanted) > 10


def sets_table(rng):
    table = np.zeros((ROWS, products.COLUMNS))
    table[:, [VALUE, LOSS, MASS, SIZE]] = rng.uniform(0, (0.2, 0.05, 1, 100), (ROWS, 4))
    table[:, LEVER] = np.exp(-table[:, VALUE])
    return table


@DEEPENED
@pytest.mark.parametrize("rising", [False, True])
def test_sets_in_series(rising, deepen):
    rng, limits = np.random.default_rng(deepen), Limits(0.26, 0.32, 60.0, 0.07, 1.4)

    def keeps(first, middle, last):
        return (
            first[MASS] + first[LEVER] * middle[MASS] + last[MASS] <= limits.mass
            and max(first[SIZE], middle[SIZE], last[SIZE]) > limits.smallest
            and (not rising or first[VALUE] <= middle[VALUE] <= last[VALUE])
        )

    assert_lists(tuple(sets_table(rng) for _ in range(3)), Rules(rising), limits, deepen, keeps)


def mesh_table(rng, place):
    """Of a sun or ring with the first planet, of one with the second, or of the two planets."""
    table = np.zeros((ROWS, products.COLUMNS))
    first, planet = rng.integers(12, 22, (2, ROWS))
    if place < 2:
        first = rng.choice((1, -3), ROWS, p=(0.8, 0.2)) * (first + 8)
    table[:, LEVER] = planet / abs(first)
    table[:, VALUE] = np.log(table[:, LEVER]) * (-1 if place == 1 else 1)
    table[:, LOSS] = SLIDING * abs(1 / first + 1 / planet) * rng.uniform(1, 1.2, ROWS)
    table[:, [MASS, HALF]] = rng.uniform(0, 1, (ROWS, 2))
    if place == 2:
        table[:, FIRST_WHEEL], table[:, SECOND_WHEEL] = first, planet
    else:
        table[:, PIN_CIRCLE], table[:, PLANET] = abs(first + planet), planet
        table[:, SIZE], table[:, ROOM] = abs(first + planet) + planet, rng.uniform(15, 26, ROWS)
    return table


@DEEPENED
@pytest.mark.parametrize(("planets", "step"), [(3, math.inf), (4, 1.3)])
def test_the_meshes_of_a_planet_pair(planets, step, deepen):
    rng, limits = np.random.default_rng(deepen), Limits(-0.05, 0.15, 62.0, 0.068, 1.7, 2.4)
    angle, crowding = math.pi / planets, 0.5

    def keeps(one, other, between):
        pins = one[PIN_CIRCLE], other[PIN_CIRCLE]
        wheels = between[FIRST_WHEEL], between[SECOND_WHEEL]
        widest = math.dist((pins[0], 0), (pins[1] * math.cos(angle), pins[1] * math.sin(angle)))
        mass = one[MASS] + other[MASS] + one[LEVER] * between[MASS]
        halves = one[HALF] + other[HALF] + one[LEVER] * between[HALF]
        planets = list(zip(wheels, (one, other), strict=True))
        return (
            abs(pins[0] - pins[1]) <= sum(wheels) <= min(sum(pins), widest + crowding)
            and all(z <= row[ROOM] for z, row in planets)
            and all(max(z, row[PLANET]) <= step * min(z, row[PLANET]) for z, row in planets)
            and any(max(row[SIZE], row[PIN_CIRCLE] + z) > limits.smallest for z, row in planets)
            and mass <= limits.mass
            and (mass + halves <= limits.most_mass or any(z == row[PLANET] for z, row in planets))
        )

    tables = tuple(mesh_table(rng, place) for place in range(3))
    rules = Rules(False, 2, 1 + math.cos(angle), crowding, SLIDING, step)
    assert_lists(tables, rules, limits, deepen, keeps)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_row_of_a_choice_is_within_reach_and_few_others(count):
    rng = np.random.default_rng(count)
    tables = [rng.uniform((-2, 0, 0), (2, 1, 1), (60, 3)) for _ in range(count)]
    limits = Limits(0.5, 0.9, 0.0, 0.35 * count, 0.3 * count)
    sums = sum(one[rows] for one, rows in zip(tables, np.ix_(*[range(60)] * count), strict=True))
    within = (sums >= (limits.low, 0, 0)) & (sums <= (limits.high, limits.loss, limits.mass))
    used = within.all(axis=-1).reshape(60, -1).any(axis=1)
    kept = within_reach(tables[0], tables[1:], limits)
    assert kept[used].all()
    assert not kept.all()
