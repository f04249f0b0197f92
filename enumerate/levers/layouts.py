"""Lever layouts: a structure with a choice of couplings for its clutches and brakes."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_entry, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit
from enumerate.levers.formulas import ratio_formulas, support_of
from enumerate.levers.gears import (
    CHOOSE,
    Gears,
    Levers,
    add_states,
    blank_gears,
    levers_of,
    list_gears,
)
from enumerate.levers.structures import Pair, Structure, structures

_ROOM = 1 << 16  # layouts; a share with more is listed twice


class LeverLayout(NamedTuple):
    """A structure, and as a bit mask the couplings that have a clutch or a brake."""

    structure: Structure
    mask: int

    @property
    def elements(self) -> list[tuple[Pair, ...]]:
        """For each element, the places that it may have."""
        return [self.structure.couplings[bit] for bit in self._bits()]

    def gears(self) -> dict[int, list[int]]:
        """By the formula of each different ratio, the masks of `elements` that give it."""
        bits, found = self._bits(), dict[int, list[int]]()
        choices = list(combinations(range(len(bits)), self.structure.engaged))
        states = [sum(1 << bits[element] for element in choice) for choice in choices]
        for choice, formula in zip(choices, state_formulas(self.structure, states), strict=True):
            if formula:
                found.setdefault(formula, []).append(sum(1 << element for element in choice))
        return found

    def _bits(self) -> list[int]:
        return [bit for bit in range(self.mask.bit_length()) if self.mask >> bit & 1]


def lever_layouts(sets: int, elements: int, min_ratios: int) -> Iterator[LeverLayout]:
    """Every layout with `min_ratios` or more different ratios and nothing spare, each once.

    >>> four_speeds = list(lever_layouts(sets=2, elements=4, min_ratios=4))
    >>> len(four_speeds), max(len(layout.gears()) for layout in four_speeds)
    (133, 5)
    """
    gears = blank_gears()
    for structure in structures(sets):
        if 0 < structure.engaged < elements and comb(elements, structure.engaged) >= min_ratios:
            masks = layout_masks(levers_of(structure), elements, min_ratios, (0, 1), gears)
            yield from (LeverLayout(structure, mask) for mask in masks.tolist())


def state_formulas(structure: Structure, states: Sequence[int]) -> list[int]:
    """The formula of each state, which is a mask of couplings, or 0 where it gives no gear."""
    pairs = np.array([coupling[0] for coupling in structure.couplings])
    return ratio_formulas(np.array([structure.members]), pairs, np.array(states))[0].tolist()


@lean_kernel
def _all_needed(levers: Levers, layout: int, gears: Gears, count: int) -> bool:
    """Whether every set shapes a ratio, and no element could be left out or welded shut."""
    support, on, off = 0, 0, 0
    for row in range(count):
        support |= support_of(gears.formula[row])
        on |= gears.always_on[row]
        off |= layout & ~gears.ever_on[row]
    return support == (1 << len(levers.members)) - 1 and on & off == layout


@lean_kernel
def _is_first_of_its_kind(levers: Levers, layout: int) -> bool:
    for symmetry in range(len(levers.symmetries)):
        image, left = 0, layout
        while left:
            image |= 1 << levers.symmetries[symmetry, lowest_bit(left)]
            left &= left - 1
        if image < layout:
            return False
    return True


def layout_masks(
    levers: Levers, elements: int, wanted: int, share: tuple[int, int], gears: Gears
) -> np.ndarray:
    """The layouts of `elements` couplings with `wanted` or more different ratios, each once.

    `share` is (part, parts): the layouts are dealt out by their first couplings.
    """
    found, work = np.empty(_ROOM, np.int64), blank(3, elements + 1)
    while (total := _list_layouts(levers, wanted, share, gears, work, found)) > len(found):
        found = np.empty(total, np.int64)
    return found[:total].copy()


@lean_entry
def _list_layouts(
    levers: Levers,
    wanted: int,
    share: tuple[int, int],
    gears: Gears,
    work: np.ndarray,
    found: np.ndarray,
) -> int:
    """Put as many layouts into `found` as it holds, and return how many there are."""
    couplings, scratch, counts = work[0], work[1], work[2]
    elements, depth, dealt, total = len(counts) - 1, 0, 0, 0
    couplings[0] = -1
    while depth >= 0:
        couplings[depth] += 1
        left = elements - 1 - depth
        if couplings[depth] + left >= len(levers.pairs):
            depth -= 1
            continue
        if depth == min(3, elements - 1):
            dealt += 1
            if dealt % share[1] != share[0]:
                continue
        layout, idle = 0, levers.idle_shafts
        for index in range(depth + 1):
            layout |= 1 << couplings[index]
            idle &= ~levers.reaches[couplings[index]]
        if count_bits(idle) > 2 * left or idle & ~levers.reached_later[couplings[depth]]:
            continue
        least = wanted - CHOOSE[elements, levers.engaged] + CHOOSE[depth + 1, levers.engaged]
        count = counts[depth + 1] = add_states(
            levers, couplings, depth, gears, counts[depth], least
        )
        if count < least:
            continue
        if left:
            depth += 1
            couplings[depth] = couplings[depth - 1]
        elif _is_first_of_its_kind(levers, layout):
            # Listing them afresh keeps the rows in order, and clears what other layouts left.
            list_gears(levers, layout, scratch, gears)
            if _all_needed(levers, layout, gears, count):
                if total < len(found):
                    found[total] = layout
                total += 1
    return total
