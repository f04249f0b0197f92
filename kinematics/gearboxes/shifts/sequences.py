"""The best shift sequences for given gears and teeth: where to put clutches and brakes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count, islice, product
from math import comb, inf

import numpy as np

from enumerate.errors import InputError
from kinematics.gearboxes.design import SequenceGear, ShiftSequence, named_elements
from kinematics.gearboxes.nesting.planarity import can_nest, contacts
from kinematics.gearboxes.shifts.chains import Chains, StateTable, Steps, best_chains
from kinematics.gearboxes.shifts.ratio_map import (
    Coupling,
    central_shafts,
    free_speeds,
    ratio_of,
    slip,
    states,
)
from kinematics.gearboxes.spec import gear_names
from kinematics.model import CASE, Gearbox
from kinematics.search.leaders import Leaders

MAX_TRIES = 100_000_000  # states, summed over the choices of elements
_CHUNK = 20_000


class SequenceFinder:
    """Tries every choice of elements on a gearbox with a given input and output."""

    def __init__(self, gearbox: Gearbox, source: str, sink: str) -> None:
        self._ends = CASE, source, sink
        self._gearbox = replace(gearbox, input=source, output=sink, hold=(), speeds={})
        central = central_shafts(gearbox)
        shafts = list(dict.fromkeys([source, sink, *central]))
        speeds = free_speeds(gearbox, shafts)
        self._engaged = len(speeds[CASE]) - 1
        self._touching = [
            (wheel.link, mesh.carrier)
            for mesh in gearbox.meshes
            for wheel in mesh.wheels
            if wheel.link in (*central, CASE)
        ]
        # Places of equal effect form one coupling, led by those that the gearbox already has.
        own = {frozenset(pair) for pair in gearbox.elements.values()}
        pairs = combinations([*(shaft for shaft in shafts if shaft in gearbox.axes[0]), CASE], 2)
        places: dict[tuple[int, ...], list[Coupling]] = {}
        for pair in sorted(pairs, key=lambda pair: frozenset(pair) not in own):
            places.setdefault(slip(speeds, pair), []).append(pair)
        self._couplings = [group for across, group in places.items() if any(across)]
        self._ratios = {
            chosen: ratio
            for chosen, now in states(speeds, [group[0] for group in self._couplings])
            if len(chosen) == self._engaged and (ratio := ratio_of(now, source, sink))
        }

    def choices(self, max_elements: int) -> int:
        """How many choices of elements there are to try."""
        counts = {size: comb(len(self._couplings), size) for size in self._sizes(max_elements)}
        tries = sum(ways * comb(size, self._engaged) for size, ways in counts.items())
        if tries > MAX_TRIES:
            raise InputError(
                f"--max-elements: {max_elements} elements leave {tries:,} states to try here; "
                f"the limit is {MAX_TRIES:,}"
            )
        return sum(counts.values())

    def best(
        self, max_elements: int, steps: Steps, top: int, advance: Callable[[float], None]
    ) -> list[ShiftSequence]:
        """The `top` sequences with different ratios (all, if 0), best first."""
        best, turns = Leaders[ShiftSequence](top or inf), count()
        for size in self._sizes(max_elements):
            table = self._table(size)
            waiting = combinations(range(len(self._couplings)), size)
            while chunk := list(islice(waiting, _CHUNK)):
                for key, couplings, masks in _ranked_chains(table, steps, chunk):
                    if (bar := best.bar()) and key >= bar[0]:
                        break
                    ratios = tuple(self._ratios[_picked(couplings, mask)] for mask in masks)
                    # Of equals, the ratios that were listed first stay ahead.
                    to_beat, turn = best.key_of(ratios) or ((inf,), next(turns))
                    if key < to_beat and (pairs := self._place(couplings)):
                        sequence = _sequence(self._gearbox, pairs, masks, ratios)
                        best.add(sequence, (key, turn), identity=ratios)
                advance(len(chunk))
        return best.best

    def _sizes(self, max_elements: int) -> range:
        return range(self._engaged + 1, max_elements + 1) if self._engaged > 0 else range(0)

    def _table(self, size: int) -> StateTable:
        couplings, engaged = len(self._couplings), self._engaged
        ratios = np.zeros(comb(couplings, engaged))
        for chosen, ratio in self._ratios.items():
            ratios[sum(comb(coupling, place) for place, coupling in enumerate(chosen, 1))] = ratio
        choose = np.array([[comb(n, k) for k in range(engaged + 1)] for n in range(couplings)])
        subsets = np.array([mask for mask in range(1 << size) if mask.bit_count() == engaged])
        return StateTable(ratios, choose, subsets)

    def _place(self, couplings: Sequence[int]) -> tuple[Coupling, ...] | None:
        """The first places for these couplings at which the shafts nest."""
        for pairs in product(*(self._couplings[coupling] for coupling in couplings)):
            if can_nest(contacts((), [*self._touching, *pairs], self._ends)):
                return pairs
        return None


def _ranked_chains(
    table: StateTable, steps: Steps, choices: list[tuple[int, ...]]
) -> Iterator[tuple[tuple[float, ...], tuple[int, ...], list[int]]]:
    """The key, couplings and states of each choice whose best sequence uses it all, best first."""
    rows, size = len(choices), len(choices[0])
    following = np.zeros((rows, len(table.subsets)), np.int64)
    chains = Chains(np.zeros((rows, 3)), np.zeros((rows, 2), np.int64), following)
    best_chains(table, steps, np.array(choices), chains)
    order = np.lexsort(chains.keys.T[::-1])
    for row in order[chains.keys[order, 1] < 0].tolist():
        (lacks_reverse, gears, unevenness), (reverse, state) = chains.keys[row], chains.starts[row]
        masks = [] if lacks_reverse else [int(table.subsets[reverse])]
        while state >= 0:
            masks.append(int(table.subsets[state]))
            state = following[row, state]
        yield (lacks_reverse, gears, size, unevenness), choices[row], masks


def _picked(items: Sequence, mask: int) -> tuple:
    return tuple(item for bit, item in enumerate(items) if mask >> bit & 1)


def _sequence(
    gearbox: Gearbox, pairs: Sequence[Coupling], masks: list[int], ratios: Sequence[Fraction]
) -> ShiftSequence:
    elements = named_elements(pairs)
    rows = zip(gear_names(ratios), masks, ratios, strict=True)
    gears = tuple(SequenceGear(name, _picked([*elements], mask), r) for name, mask, r in rows)
    axes = gearbox.axes
    if CASE not in gearbox.links and any(CASE in pair for pair in pairs):
        axes = ((*axes[0], CASE), *axes[1:])
    table = {gear.name: gear.engaged for gear in gears}
    duty = replace(gearbox.duty, bearing_shares={})  # they were those of other gears
    return ShiftSequence(
        elements, gears, replace(gearbox, axes=axes, elements=elements, gears=table, duty=duty)
    )
