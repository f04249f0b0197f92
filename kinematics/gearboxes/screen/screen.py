"""Halve the ranges of the sets, and drop each cell in which no sequence can beat the merit.

Loose ratios have dozens of matches in every layout, and nearly all are far too poor to be listed.
The screen finds that out for all of a layout's sequences together.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from enumerate.jit import lean_entry, lean_kernel
from enumerate.kernels.bits import blank, variable
from enumerate.levers.layouts import LeverLayout
from enumerate.levers.limits import MAX_SETS, MAX_STATES
from enumerate.levers.structures import CASE, OUTPUT, Structure
from kinematics.gearboxes.bounds.arcs import sector_arcs
from kinematics.gearboxes.bounds.cells import blank_formulas
from kinematics.gearboxes.nesting.bypasses import count_bypasses
from kinematics.gearboxes.ranking.merit import merit_of
from kinematics.gearboxes.screen.sequences import Sequences, blank_sequences, has_sequence
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.gearboxes.teeth.choices import (
    DEPTH,
    Variants,
    assign_roles,
    load_ranges,
    longest_range,
    share_rings,
)
from kinematics.gearboxes.teeth.scores import (
    ROWS_PER_GEAR,
    SearchCell,
    derive_formulas,
    least_size,
    take_best,
    unload_element,
)
from kinematics.gearboxes.teeth.set_table import set_table_for
from kinematics.gearboxes.teeth.tooth_search import blank_cell
from kinematics.gearboxes.teeth.variants import role_assignments, within

# The ends of each arc, wide enough to hold every real set.
_WHOLE_ARCS = np.array([(-1e6, -1 - 1e-6), (-1 + 1e-6, -1e-6), (1e-6, 1e6)])
_PAD = 1 + 1e-9  # covers rounding
_PATIENCE = 2000  # cells of one variant in one band, which is then taken to hold a design
_PAUSE = 20_000  # cells between chances to stop


class _Work(NamedTuple):
    sectors: np.ndarray  # [variant]
    stack: np.ndarray  # [node, set, first or last] ranges
    sequences: Sequences


class Screen:
    """Screens the layouts of one structure, for designs with so many planet `rows`.

    If `smooth`, they shift by single swaps. The spec's forward ratios must be sure to fall.
    """

    def __init__(
        self, spec: GearboxSpec, structure: Structure, rows: tuple[int, int], smooth: bool
    ) -> None:
        self._structure, self._smooth = structure, smooth
        self._cell = blank_cell(spec)._replace(
            members=np.array(structure.members),
            rolling=np.zeros((MAX_STATES, spec.sets)),
            formulas=blank_formulas(MAX_STATES * ROWS_PER_GEAR),
        )
        each = [_variants_in(spec, structure, rows, arcs) for arcs in sector_arcs(spec.sets)]
        self._variants = Variants(*map(np.concatenate, zip(*each, strict=True)))
        sectors = np.repeat(np.arange(len(each)), [len(one.grades) for one in each])
        self._work = _Work(sectors, blank(DEPTH, MAX_SETS, 2), blank_sequences(len(spec.ratios)))

    def promising(
        self, layout: int, sectors: np.ndarray, merit: float, stopped: Callable[[], bool]
    ) -> np.ndarray:
        """Those of a layout's `sectors` that may hold a design of this merit or a better one."""
        levers = LeverLayout(self._structure, layout)
        cell, placings = self._loaded(levers), product(*levers.elements)
        bypasses = min(count_bypasses(self._structure.members, one) for one in placings)
        allowance = merit * _PAD - merit_of(0.0, 0.0, 0.0, 0.0, 0.0, bypasses)
        doubtful, at = sectors.copy(), 0
        while at < len(self._work.sectors):
            if stopped():
                return sectors
            at = _screen(cell, self._variants, self._work, allowance, doubtful, at)
        return sectors & ~doubtful

    def warm_up(self) -> None:
        """Load or compile the kernels."""
        none = np.zeros(3 ** len(self._structure.members), np.bool_)
        _screen(self._cell, self._variants, self._work, 0.0, none, 0)

    def _loaded(self, levers: LeverLayout) -> SearchCell:
        """A cell with all the layout's states, whose bounds hold wherever its elements sit."""
        gears, places = levers.gears().values(), levers.elements
        states = np.array([state for ways in gears for state in ways])
        gear_of = np.repeat(np.arange(len(gears)), [*map(len, gears)])
        follows = gear_of[:, None] != gear_of
        if self._smooth:
            follows &= np.bitwise_count(states[:, None] ^ states) == 2
        self._work.sequences.following[: len(states)] = follows @ (1 << np.arange(len(states)))
        pairs = np.array([*(one[0] for one in places), (OUTPUT, CASE)])
        cell = self._cell._replace(pairs=pairs, states=states)
        derive_formulas(cell, True)
        for element, own in enumerate(places):
            if len(own) > 1:  # its place changes its own torque and slip, but no other figure
                unload_element(cell, element)
        return cell


def _variants_in(
    spec: GearboxSpec, structure: Structure, rows: tuple[int, int], arcs: np.ndarray
) -> Variants:
    """Those of the sector with these arcs, each with all of its sets."""
    (_, index), (_, most_rows) = set_table_for(spec.set_options), rows
    roles = role_assignments(structure.members, tuple(arcs.tolist()), spec.involute, most_rows)
    variants, _ = within(roles, rows, _WHOLE_ARCS[arcs], index)
    return variants


@lean_entry
def _screen(
    cell: SearchCell,
    variants: Variants,
    work: _Work,
    allowance: float,
    doubtful: np.ndarray,
    start: int,
) -> int:
    """Clear the mark of each `doubtful` sector in which a variant survives.

    It goes from the variant `start` until it is time to pause, and returns where to go on.
    """
    spent = 0
    for variant in range(start, len(work.sectors)):
        if spent > _PAUSE:
            return variant
        if doubtful[work.sectors[variant]]:
            survives, cells = _screen_variant(cell, variants, variant, work, allowance)
            doubtful[work.sectors[variant]], spent = not survives, spent + cells
    return len(work.sectors)


@lean_kernel
def _screen_variant(
    cell: SearchCell, variants: Variants, variant: int, work: _Work, allowance: float
) -> tuple[bool, int]:
    """Whether it may hold a design that adds at most `allowance`, and how many cells that took.

    A band has the sets of all before it. So the first one that is tried, taken whole and with no
    floor to its diameter, can rule out them all.
    """
    spent = 0
    for band in range(variants.ranges.shape[1] - 1, -1, -1):
        if not assign_roles(cell, variants, variant, band):
            break
        floor = cell.table.floor[cell.ranges[0, 0]]
        if merit_of(floor, 0.0, 0.0, 0.0, 0.0, 0.0) > allowance:
            continue
        if spent == 0 and not _may_beat(cell, work, allowance, 0.0):
            return False, 1
        survives, cells = _has_survivor(cell, work, allowance, floor)
        if survives:
            return True, spent + cells
        spent += cells
    return False, spent


@lean_kernel
def _has_survivor(
    cell: SearchCell, work: _Work, allowance: float, floor: float
) -> tuple[bool, int]:
    """The same for one band. Every design that could do lies in the cell or on the stack."""
    stack, top = work.stack, variable(0)
    for spent in range(1, _PATIENCE):
        if _may_beat(cell, work, allowance, floor):
            cut = longest_range(cell, variable(-1))
            if cut < 0:
                return True, spent
            for j in range(len(cell.members)):
                stack[top, j, 0], stack[top, j, 1] = cell.ranges[j, 0], cell.ranges[j, 1]
            half = (cell.ranges[cut, 0] + cell.ranges[cut, 1]) // 2
            cell.ranges[cut, 1], stack[top, cut, 0], top = half, half + 1, top + 1
        elif top:
            top -= 1
            load_ranges(cell, stack, top)
        else:
            return False, spent
    return True, _PATIENCE


@lean_kernel
def _may_beat(cell: SearchCell, work: _Work, allowance: float, floor: float) -> bool:
    if not share_rings(cell):
        return False
    take_best(cell)
    allowance -= merit_of(max(least_size(cell)[0], floor), 0.0, 0.0, 0.0, 0.0, 0.0)
    return allowance >= 0 and has_sequence(cell, work.sequences, allowance)
