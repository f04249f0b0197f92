"""The wanted ratios as kernels take them, and what the limits between gears rule out."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_kernel
from enumerate.kernels.references import by_reference
from kinematics.gearboxes.requirements import NO_REQUIREMENTS, quotient_limits
from kinematics.gearboxes.spec import GearboxSpec

LOW, HIGH = 0, 1
_ROUNDING = 1 + 1e-12


@by_reference
class Demands(NamedTuple):
    """The ratios in gear order. A size is a ratio without its sign."""

    targets: np.ndarray  # [gear] the wanted ratio; for a range, only its sign counts
    ranges: np.ndarray  # [low or high, gear] with the final drive; zeros for a wanted ratio
    most: np.ndarray  # see `quotient_limits`
    final_drive: tuple[float, float]
    reverses: int
    falling: bool
    plain: bool  # each gear has a wanted ratio, and nothing else is asked
    allows_spares: bool  # the layout is given, so the gears need not use every set and element


@lru_cache(maxsize=8)
def demands_of(spec: GearboxSpec) -> Demands:
    """The spec's demands, which nothing may write to."""
    asked = spec.requirements
    ranges = [asked.range_of(gear) or (0, 0) for gear in range(len(spec.ratios))]
    return Demands(
        np.array(spec.ratios, float),
        np.array(ranges, float).T.copy(),
        np.array(quotient_limits(spec.ratios, spec.tolerance, asked)) * _ROUNDING,
        (float(asked.final_drive.low), float(asked.final_drive.high)),
        spec.reverses,
        asked.falling,
        asked == NO_REQUIREMENTS,
        spec.levers is not None,
    )


def must_fall(demands: Demands) -> bool:
    """Whether each forward ratio must be under the one before it. Windows might overlap."""
    return bool((demands.most.diagonal(-1)[demands.reverses : -1] < 1).all())


def least_play(demands: Demands) -> float:
    """By what share the most confined ratio, or quotient of two, may stray from its middle."""
    return float((np.sqrt(demands.most * demands.most.T) - 1 + np.eye(len(demands.most))).min())


@lean_kernel
def sizes_within(least: float, most: float, sign: float, low: float, high: float) -> tuple:
    """The sizes from `low` to `high` that a `span` of ratios with this sign can take."""
    if sign < 0:
        least, most = -most, -least
    if least <= most:
        return max(low, least), min(high, most)
    return (low if low <= most else max(low, least)), (high if high >= least else min(high, most))


@lean_kernel
def narrow(demands: Demands, sizes: np.ndarray) -> bool:
    """Narrow each gear's sizes, [low or high, gear], by the others'. False if none is left."""
    count = len(demands.targets)
    if demands.falling:  # the square of a ratio is at most the product of its neighbours
        for gear in range(demands.reverses + 1, count - 1):
            before, after = sizes[HIGH, gear - 1] * _ROUNDING, sizes[HIGH, gear + 1] * _ROUNDING
            sizes[HIGH, gear] = min(sizes[HIGH, gear], math.sqrt(before * after))
            square = sizes[LOW, gear] ** 2
            sizes[LOW, gear - 1] = max(sizes[LOW, gear - 1], square / after)
            sizes[LOW, gear + 1] = max(sizes[LOW, gear + 1], square / before)
    for gear in range(count):
        low, high = sizes[LOW, gear], sizes[HIGH, gear]
        for other in range(count):
            high = min(high, sizes[HIGH, other] * demands.most[gear, other])
            low = max(low, sizes[LOW, other] / demands.most[other, gear])
        if low > high:
            return False
        sizes[LOW, gear], sizes[HIGH, gear] = low, high
    return True


@lean_kernel
def least_error(demands: Demands, sizes: np.ndarray) -> float:
    """The least error of the worst gear, with the best final drive that keeps the ranges."""
    low, high = demands.final_drive
    largest, smallest = 0.0, math.inf  # of the ratios over their targets
    for gear in range(len(demands.targets)):
        if demands.ranges[HIGH, gear]:
            low = max(low, demands.ranges[LOW, gear] / sizes[HIGH, gear])
            high = min(high, demands.ranges[HIGH, gear] / sizes[LOW, gear])
        else:
            largest = max(largest, sizes[LOW, gear] / abs(demands.targets[gear]))
            smallest = min(smallest, sizes[HIGH, gear] / abs(demands.targets[gear]))
    if largest == 0:
        return 0.0
    final = min(max(2 / (largest + smallest), low), high)
    return np.rint(max(largest * final - 1, 1 - smallest * final, 0.0) * 1e13) / 1e13
