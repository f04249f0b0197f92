"""Kernels: whether the gears can serve all the targets, a gear each, for a cell in each lane.

`masks[gear]` is the set of the targets that the gear may serve. The tests are necessary ones only.
"""

import numpy as np

from enumerate.jit import inline_kernel, lean_kernel
from enumerate.kernels.bits import lowest_bit
from enumerate.kernels.lanes import LaneList, Lanes, everywhere, true_lanes, where


@lean_kernel
def strike_out(masks: LaneList, gears: int, near: np.ndarray, targets: int, chain: int) -> int:
    """Narrow the masks until none changes. Returns the lanes in which every target has a gear.

    A gear that alone offers some target can serve no other. And in the `chain` of single swaps, a
    target's neighbours must be on offer from gears that are `near`.
    """
    every, none = (1 << targets) - 1, everywhere(np.int16(0))
    chain &= every
    without_lower, without_higher = ~(chain & chain << 1), ~(chain & chain >> 1)
    sole = none
    while True:
        once = twice = struck = none
        for gear in range(gears):
            mask, offered, others = masks[gear], none, near[gear] if chain else 0
            while others:
                offered |= masks[lowest_bit(others)]
                others &= others - 1
            offered &= chain
            owed = mask & sole
            kept = where(owed != 0, owed & -owed, mask)
            kept &= (offered << 1 | without_lower) & (offered >> 1 | without_higher)
            masks[gear], struck = kept, struck | kept ^ mask
            once, twice = once | kept, twice | once & kept
        served = true_lanes(once == every)
        if not served & true_lanes(struck | once & ~twice & ~sole != 0):
            return served
        sole = once & ~twice


@inline_kernel
def share_out(masks: LaneList, gears: int, targets: int, touched: LaneList) -> int:
    """The lanes in which each run of neighbouring targets is offered by at least as many gears.

    Where it is offered by just as many, those gears can serve nothing else. A set of runs of one
    length has a bit for the first target of each: `touched[gear]` are those that the gear offers.
    """
    short = everywhere(np.int16(0))
    for gear in range(gears):
        touched[gear] = masks[gear]
    for length in range(2, targets + 1):
        for gear in range(gears):
            touched[gear] |= touched[gear] >> 1
        runs = (1 << targets - length + 1) - 1
        enough, just_enough = _held_by(touched, gears, length)
        short |= ~enough & runs
        for gear in range(gears if length < targets else 0):
            owed = touched[gear] & just_enough & runs
            first = owed & -owed
            masks[gear] &= where(owed != 0, (first << length) - first, -1)
    return true_lanes(short == 0)


@inline_kernel
def _held_by(sets: LaneList, count: int, wanted: int) -> tuple[Lanes, Lanes]:
    """The bits that at least `wanted` of the sets hold, and those that just so many hold.

    Each bit has a counter of four binary digits, which starts `wanted` short of overflowing.
    """
    over = none = everywhere(np.int16(0))
    ones, twos = none - (-wanted & 1), none - (-wanted >> 1 & 1)
    fours, eights = none - (-wanted >> 2 & 1), none - (-wanted >> 3 & 1)
    for place in range(count):
        ones, carry = ones ^ sets[place], ones & sets[place]
        twos, carry = twos ^ carry, twos & carry
        fours, carry = fours ^ carry, fours & carry
        eights, carry = eights ^ carry, eights & carry
        over |= carry
    return over, over & ~(ones | twos | fours | eights)
