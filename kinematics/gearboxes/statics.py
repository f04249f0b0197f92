"""The speeds of a gearbox's shafts and the torques on its suns, with their signs, in floats."""

from collections.abc import Sequence

import numpy as np

from enumerate.levers.structures import CASE, INPUT, OUTPUT, Pair
from kinematics.gearboxes.layout import ConnectedSet


def speeds_and_torques(
    sets: Sequence[ConnectedSet],
    teeth: Sequence[tuple[int, int]],
    engaged: Sequence[Sequence[Pair]],
) -> tuple[np.ndarray, np.ndarray]:
    """[gear, shaft] and [gear, set], over those of the input and without losses.

    `teeth` are each set's sun and ring, and `engaged` each gear's elements. By virtual work, a
    set's torque follows from how far the output turns when that set's equation slips.
    """
    count = len(sets) + len(engaged[0]) + 2
    equations, suns = np.zeros((len(engaged), count, count)), []
    for row, (one, (sun, ring)) in enumerate(zip(sets, teeth, strict=True)):
        suns.append(-sun if one.double else sun)
        equations[:, row, one[1:]] = suns[-1], ring, -suns[-1] - ring
    for own, pairs in zip(equations, engaged, strict=True):
        for row, (a, b) in enumerate(pairs, len(sets)):
            own[row, a], own[row, b] = 1, -1
    equations[:, -2, CASE] = equations[:, -1, INPUT] = 1
    answers = np.linalg.inv(equations)
    speeds = answers[..., -1]
    torques = answers[:, OUTPUT, : len(sets)] * suns / speeds[:, OUTPUT, None]
    return speeds.round(11), torques.round(11)
