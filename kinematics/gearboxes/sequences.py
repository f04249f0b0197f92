"""The best shift sequences for given gears and teeth: where to put clutches and brakes."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from math import comb

import numpy as np

from enumerate.errors import InputError
from kinematics.gearboxes.chains import Chains, Steps, Table, best_chains
from kinematics.gearboxes.design import SequenceGear, ShiftSequence, element_names
from kinematics.gearboxes.nesting import can_nest, contacts
from kinematics.gearboxes.ratio_map import Tie, central_shafts, free_speeds, ratio_of, slip, states
from kinematics.gearboxes.request import gear_names
from kinematics.model import CASE, Gearbox

MAX_TRIES = 100_000_000  # states, summed over the choices of elements
_CHUNK = 20_000


class Shifter:
    """Tries every choice of elements on a gearbox with a given input and output."""

    def __init__(self, gearbox: Gearbox, source: str, sink: str) -> None:
        self._ends = CASE, source, sink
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
        # Places of equal effect form one tie, led by those that the gearbox already has.
        own = {frozenset(pair) for pair in gearbox.elements.values()}
        pairs = combinations([*(shaft for shaft in shafts if shaft in gearbox.axes[0]), CASE], 2)
        places: dict[tuple[int, ...], list[Tie]] = {}
        for pair in sorted(pairs, key=lambda pair: frozenset(pair) not in own):
            places.setdefault(slip(speeds, pair), []).append(pair)
        self._ties = [group for across, group in places.items() if any(across)]
        self._ratios = {
            chosen: ratio
            for chosen, now in states(speeds, [group[0] for group in self._ties])
            if len(chosen) == self._engaged and (ratio := ratio_of(now, source, sink))
        }

    def choices(self, max_elements: int) -> int:
        """How many choices of elements there are to try."""
        counts = {size: comb(len(self._ties), size) for size in self._sizes(max_elements)}
        tries = sum(count * comb(size, self._engaged) for size, count in counts.items())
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
        best: dict[tuple[Fraction, ...], tuple[tuple[float, ...], ShiftSequence]] = {}
        for size in self._sizes(max_elements):
            table = self._table(size)
            waiting = combinations(range(len(self._ties)), size)
            while chunk := list(islice(waiting, _CHUNK)):
                for key, ties, masks in _ranked_chains(table, steps, chunk):
                    if top and len(best) == top and key >= max(k for k, _ in best.values()):
                        break
                    ratios = tuple(self._ratios[_picked(ties, mask)] for mask in masks)
                    if (ratios not in best or key < best[ratios][0]) and (
                        pairs := self._place(ties)
                    ):
                        best[ratios] = key, _sequence(pairs, masks, ratios)
                        if top and len(best) > top:
                            del best[max(reversed(best), key=lambda name: best[name][0])]
                advance(len(chunk))
        return [sequence for _, sequence in sorted(best.values(), key=lambda entry: entry[0])]

    def _sizes(self, max_elements: int) -> range:
        return range(self._engaged + 1, max_elements + 1) if self._engaged > 0 else range(0)

    def _table(self, size: int) -> Table:
        ties, engaged = len(self._ties), self._engaged
        ratios = np.zeros(comb(ties, engaged))
        for chosen, ratio in self._ratios.items():
            ratios[sum(comb(tie, place) for place, tie in enumerate(chosen, 1))] = ratio
        choose = np.array([[comb(n, k) for k in range(engaged + 1)] for n in range(ties)])
        subsets = np.array([mask for mask in range(1 << size) if mask.bit_count() == engaged])
        return Table(ratios, choose, subsets)

    def _place(self, ties: Sequence[int]) -> tuple[Tie, ...] | None:
        """The first places for these ties at which the shafts nest."""
        for pairs in product(*(self._ties[tie] for tie in ties)):
            if can_nest(contacts((), [*self._touching, *pairs], self._ends)):
                return pairs
        return None


def _ranked_chains(
    table: Table, steps: Steps, choices: list[tuple[int, ...]]
) -> Iterator[tuple[tuple[float, ...], tuple[int, ...], list[int]]]:
    """The key, ties and states of each choice whose best sequence uses all its ties, best first."""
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


def _sequence(pairs: Sequence[Tie], masks: list[int], ratios: Sequence[Fraction]) -> ShiftSequence:
    names = element_names(list(pairs))
    gears = zip(gear_names(ratios), masks, ratios, strict=True)
    return ShiftSequence(
        dict(zip(names, pairs, strict=True)),
        tuple(SequenceGear(name, _picked(names, mask), ratio) for name, mask, ratio in gears),
    )
