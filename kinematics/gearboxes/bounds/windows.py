"""The windows about the wanted ratios, and what they rule out in a cell of lever proportions."""

from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_kernel
from enumerate.kernels.bits import lowest_bit, variable
from kinematics.gearboxes.bounds.arcs import trimmed
from kinematics.gearboxes.bounds.cells import Formulas, evaluate, span
from kinematics.gearboxes.bounds.demands import HIGH, LOW, Demands, least_play

TARGETS = 15  # the bits of a lane. Any further targets are left to the matching
_PAD = 1e-9  # covers rounding
_COARSE = 0.05


class Windows(NamedTuple):
    """What is wanted of every layout. Each thread needs its own."""

    low: np.ndarray  # by target: the least ratio that will do, in the node at hand
    high: np.ndarray
    reach: float  # see `arcs`
    fine: float  # a cell this narrow is taken to hold a solution
    chain: int  # the targets that must follow each other by single swaps


def windows_for(demands: Demands, tolerance: float, reach: float, smooth: bool) -> Windows:
    """The windows within `tolerance` of each target. Unless plain, each node sets its own."""
    targets = demands.targets
    margin = np.abs(targets) * (tolerance + _PAD)
    chain = ((1 << len(targets)) - (1 << demands.reverses)) * smooth
    if not demands.plain:
        tolerance = min(least_play(demands), _COARSE)
    fine = float(max(tolerance, 1e-3))
    return Windows(targets - margin, targets + margin, reach * (1 + _PAD), fine, chain)


@lean_kernel
def set_windows(windows: Windows, demands: Demands, sizes: np.ndarray) -> None:
    """Make the windows those of these sizes, which are [low or high, target]."""
    for target in range(len(windows.low)):
        low, high = sizes[LOW, target] * (1 - _PAD), sizes[HIGH, target] * (1 + _PAD)
        if demands.targets[target] < 0:
            low, high = -high, -low
        windows.low[target], windows.high[target] = low, high


@lean_kernel
def _clear_stretch(corners: np.ndarray, count: int, step: int, end: int, window: tuple) -> float:
    """The share of one side of the cell, from its `end`, over which the window cannot be met.

    N - low D and N - high D are linear along every edge, and only differ in sign in the window.
    """
    share, sign = 2.0, 0.0
    for corner in range(count):
        if corner & step == end * step:
            for edge in window:
                here = corners[0, corner] - edge * corners[1, corner]
                there = corners[0, corner ^ step] - edge * corners[1, corner ^ step]
                if sign == 0:
                    sign = here
                if here * sign <= 0:
                    return 0.0
                if there * sign <= 0:
                    share = min(share, here / (here - there))
    return max(share - _PAD, 0.0)


@lean_kernel
def shrink(formulas: Formulas, gear: int, target: int, windows: Windows) -> int:
    """Cut the cell to where the gear can meet the target. Return the sets cut, or -1 if nowhere."""
    ends, support = formulas.ends, formulas.support[gear]
    count, window = evaluate(formulas, gear), (windows.low[target], windows.high[target])
    changed, step = 0, 1
    while support:
        j = lowest_bit(support)
        from_low = _clear_stretch(formulas.corners, count, step, variable(0), window)
        from_high = _clear_stretch(formulas.corners, count, step, variable(1), window)
        if from_low + from_high > 0:
            low, high = ends[j, 0, 0], ends[j, 1, 0]
            length = high - low
            low, high = trimmed(low + from_low * length, high - from_high * length, windows.reach)
            if low > high or from_low > 1:
                return -1
            ends[j, 0, 0], ends[j, 1, 0] = low, high
            changed |= 1 << j
        support &= support - 1
        step *= 2
    return changed


@lean_kernel
def within_reach(formulas: Formulas, gear: int, mask: int, windows: Windows) -> int:
    """The targets in `mask` that the gear can meet somewhere in the cell."""
    least, most = span(formulas, gear)
    return within_span(least, most, mask, windows)


@lean_kernel
def within_span(least: float, most: float, mask: int, windows: Windows) -> int:
    """The targets in `mask` that a `span` of ratios can meet."""
    left = mask
    while left:
        target = lowest_bit(left)
        above, below = windows.high[target] >= least, windows.low[target] <= most
        if not (above and below if least <= most else above or below):
            mask ^= 1 << target
        left &= left - 1
    return mask
