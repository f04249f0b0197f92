"""The speeds of a gearbox's shafts in floats, as exact ones are too slow for a long list."""

from collections.abc import Sequence

import numpy as np

from enumerate.levers.structures import CASE, INPUT, Pair
from kinematics.gearboxes.layout import ConnectedSet


def shaft_speeds(
    sets: Sequence[ConnectedSet],
    teeth: Sequence[tuple[int, int]],
    engaged: Sequence[Sequence[Pair]],
) -> np.ndarray:
    """[gear, shaft] over the input's, from each set's sun and ring and each gear's elements."""
    count = len(sets) + len(engaged[0]) + 2
    equations = np.zeros((len(engaged), count, count))
    for row, (one, (sun, ring)) in enumerate(zip(sets, teeth, strict=True)):
        signed = -sun if one.double else sun
        equations[:, row, one[1:]] = signed, ring, -signed - ring
    for own, pairs in zip(equations, engaged, strict=True):
        for row, (a, b) in enumerate(pairs, len(sets)):
            own[row, a], own[row, b] = 1, -1
    equations[:, -2, CASE] = equations[:, -1, INPUT] = 1
    return np.linalg.inv(equations)[..., -1].round(11)
