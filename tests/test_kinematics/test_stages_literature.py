"""Erthal's slides on tooth counts, and the classic gear-train benchmark."""

from fractions import Fraction

import pytest

import atlas

ERTHAL = Fraction(1000, 457)  # his 0.457 is output over input


def wheels(design):
    return [sorted(side) for side in zip(*design.stages, strict=True)]


def test_erthal_convergents_and_factors():
    found = atlas.stages(ERTHAL).convergents
    printed = ["1/2", "5/11", "16/35", "85/186", "186/407", "457/1000"]
    assert [str(1 / entry.ratio) for entry in found] == printed
    assert (found[4].denominator_factors, found[4].numerator_factors) == ((2, 3, 31), (11, 37))


def test_erthal_own_train():
    best = atlas.stages(ERTHAL, stock=[24, 31, 37, 44]).designs[0]
    assert wheels(best) == [[24, 31], [37, 44]]
    assert best.error == pytest.approx(5.4e-6, abs=0.05e-6)


def test_best_trains_in_erthal_range():
    two, three = (atlas.stages(ERTHAL, stages=n, min_teeth=20, max_teeth=120) for n in (2, 3))
    assert two.complete
    assert three.complete
    assert wheels(two.designs[0]) == [[47, 103], [99, 107]]
    assert two.designs[0].error == pytest.approx(2.07e-7, abs=0.005e-7)
    assert three.designs[0].error == pytest.approx(3.92e-9, abs=0.005e-9)


def test_classic_benchmark():
    assert wheels(atlas.stages(6.931, min_teeth=12, max_teeth=60).designs[0]) == [
        [16, 19],
        [43, 49],
    ]
