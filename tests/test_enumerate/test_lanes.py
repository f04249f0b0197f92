"""Compiled lanes, against the NumPy bodies that say what they mean."""

import numpy as np
import pytest

from enumerate.jit import lean_entry
from enumerate.kernels.lanes import (
    WIDTH,
    bit_counts,
    converted,
    everywhere,
    lane_list,
    load,
    store,
    true_lanes,
    where,
)
from enumerate.kernels.layouts import any_layout


def mixture(whole, real, out):
    """Every operation once or more."""
    negatives = 0
    kept = lane_list(2, everywhere(np.int16(7)))
    for start in range(0, len(whole), WIDTH):
        a, b, x = load(whole, (start, 0)), load(whole, (start, 1)), load(real, (start,))
        kept[0] = before = (a + b) * 3 - (5 - a) ^ ~b >> 2 | 1 << (a & 7)
        kept[0] += bit_counts(-a) + abs(b) + kept[1]
        truth = (a < b) & (a != 3) | ~(a >= 0) ^ (b == a) | (x > 0.5) & (x <= 1) ^ (x < -x)
        store(out, (start, 0), converted(where(truth, kept[0], before), np.int32))
        store(
            out,
            (start, 1),
            converted(
                (abs(x) * 100 + converted(truth, np.float32))
                / converted(converted(8 - x * x, np.float64), np.float32),
                np.int32,
            ),
        )
        store(
            out, (start, 2), converted(converted(converted(a, np.float32) / 2, np.int16), np.int32)
        )
        store(out, (start, 3), converted(truth, np.int32) + b[1])
        store(out, (start, 4), converted(converted(a, np.int8), np.int32))
        negatives += true_lanes(a < 0)
    return negatives


compiled = any_layout(lean_entry(mixture))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("rows", [0, 1, WIDTH - 1, WIDTH, 2 * WIDTH + 5])
def test_compiled_lanes_agree_with_numpy_and_stay_inside_the_array(rows, order):
    random = np.random.default_rng(rows)
    whole = np.array(random.integers(-(2**15), 2**15, (rows, 2)), np.int16, order=order)
    real = (random.integers(-64, 64, rows) / 32).astype(np.float32)  # so that products are exact
    ours, theirs = (np.full((rows + WIDTH, 5), -1, np.int32, order=order) for _ in range(2))
    assert compiled(whole, real, ours[:rows]) == mixture(whole, real, theirs[:rows])
    assert np.array_equal(ours, theirs)
    assert (ours[rows:] == -1).all()
    assert np.array_equal(ours[:rows, 4], whole[:, 0].astype(np.int8))
