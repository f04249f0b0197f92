"""Every way to join planetary sets by shafts, before roles, clutches and brakes are chosen.

A set is a three-point lever here: which point is sun, ring or carrier is decided last.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, permutations, product

CASE, INPUT, OUTPUT = 0, 1, 2
FIRST_INNER = 3

Pair = tuple[int, int]


@dataclass(frozen=True)
class Structure:
    """`shafts[i]` has bit j set if shaft i holds a member of set j.

    Shafts 0, 1 and 2 are the housing, the input and the output; only they may hold no member.
    """

    shafts: tuple[int, ...]

    @cached_property
    def members(self) -> tuple[tuple[int, ...], ...]:
        """The three shafts of each set."""
        return tuple(
            tuple(shaft for shaft, held in enumerate(self.shafts) if held >> index & 1)
            for index in range(max(self.shafts).bit_length())
        )

    @property
    def engaged(self) -> int:
        """How many elements a gear engages: one fewer than the degrees of freedom."""
        return len(self.shafts) - max(self.shafts).bit_length() - 2

    @cached_property
    def couplings(self) -> tuple[tuple[Pair, ...], ...]:
        """The places for a clutch or brake, grouped by effect: a coupling is such a group.

        Joining any two shafts of one lever locks all of it, so those places form one group.
        """
        levers = [
            shafts
            for group in range(1, 1 << len(self.members))
            if len(shafts := _touched(self.shafts, group)) == group.bit_count() + 2
        ]
        groups: dict[tuple[int, ...], list[Pair]] = {}
        for pair in combinations(range(len(self.shafts)), 2):
            around = [lever for lever in levers if pair[0] in lever and pair[1] in lever]
            groups.setdefault(max(around, key=len, default=pair), []).append(pair)
        return tuple(tuple(group) for group in groups.values())

    def canonical(self) -> tuple["Structure", list[int]]:
        """The numbering of sets and inner shafts with the least `shafts`, and where each goes."""
        renumber = min(
            _renumberings(len(self.members)), key=lambda r: _renumbered(self.shafts, r, FIRST_INNER)
        )
        inner = sorted(range(FIRST_INNER, len(self.shafts)), key=lambda s: renumber[self.shafts[s]])
        order = [*range(FIRST_INNER), *inner]
        shafts = _renumbered(self.shafts, renumber, FIRST_INNER)
        return Structure(shafts), [order.index(shaft) for shaft in range(len(order))]

    def symmetries(self) -> list[list[int]]:
        """How each relabelling of inner shafts that keeps the structure permutes `couplings`."""
        group_of = {pair: index for index, group in enumerate(self.couplings) for pair in group}
        group_of |= {(b, a): index for (a, b), index in group_of.items()}
        firsts = [group[0] for group in self.couplings]
        return [[group_of[image[a], image[b]] for a, b in firsts] for image in self._relabellings()]

    def _relabellings(self) -> Iterator[dict[int, int]]:
        alike: dict[int, list[int]] = {}
        for shaft in range(FIRST_INNER, len(self.shafts)):
            alike.setdefault(self.shafts[shaft], []).append(shaft)
        sources = [*range(FIRST_INNER), *(shaft for group in alike.values() for shaft in group)]
        source, sink = self.shafts[INPUT], self.shafts[OUTPUT]
        for renumber in _renumberings(len(self.members)):
            may_keep = renumber[source] == source and renumber[sink] == sink  # a quick test first
            if may_keep and _renumbered(self.shafts, renumber, FIRST_INNER) == self.shafts:
                for orders in product(*(permutations(alike[renumber[held]]) for held in alike)):
                    images = [*range(FIRST_INNER), *(shaft for order in orders for shaft in order)]
                    yield dict(zip(sources, images, strict=True))


@cache
def structures(sets: int) -> tuple[Structure, ...]:
    """Every structure of `sets` sets with no rigid part, once up to isomorphism.

    >>> [len(structures(sets)) for sets in (1, 2)]
    [8, 67]
    """
    found = []
    for joining in _joinings(sets):
        keeping = [r for r in _renumberings(sets) if _renumbered(joining, r, 0) == joining]
        held = Counter(joining) + Counter({0: FIRST_INNER})
        for ends in product(sorted(held), repeat=FIRST_INNER):
            if all(ends.count(end) <= held[end] for end in ends) and all(
                ends <= tuple(renumber[end] for end in ends) for renumber in keeping
            ):
                inner = Counter(joining) - Counter(ends)
                found.append(Structure((*ends, *sorted(inner.elements()))))
    return tuple(found)


def has_rigid_part(shafts: Sequence[int]) -> bool:
    """Whether some k sets touch fewer than k + 2 of these shafts, and so lock each other."""
    groups = range(1, 1 << max(shafts).bit_length())
    return any(len(_touched(shafts, group)) < group.bit_count() + 2 for group in groups)


def _joinings(sets: int) -> list[tuple[int, ...]]:
    """The shafts that hold members, with none singled out yet."""
    if sets == 0:
        return [()]
    bit, found = 1 << (sets - 1), set()
    for smaller in _joinings(sets - 1):
        padded = (*smaller, 0, 0, 0)
        for chosen in combinations(range(len(padded)), 3):
            grown = [held | bit * (shaft in chosen) for shaft, held in enumerate(padded)]
            shafts = [held for held in grown if held]
            if not has_rigid_part(shafts):
                found.add(min(_renumbered(shafts, r, 0) for r in _renumberings(sets)))
    return sorted(found)


def _touched(shafts: Sequence[int], group: int) -> tuple[int, ...]:
    return tuple(shaft for shaft, held in enumerate(shafts) if held & group)


@cache
def _renumberings(sets: int) -> list[list[int]]:
    """For each order of the sets, what becomes of each bit mask."""
    return [
        [sum(1 << order[j] for j in range(sets) if held >> j & 1) for held in range(1 << sets)]
        for order in permutations(range(sets))
    ]


def _renumbered(shafts: Sequence[int], renumber: Sequence[int], fixed: int) -> tuple[int, ...]:
    images = [renumber[held] for held in shafts]
    return (*images[:fixed], *sorted(images[fixed:]))
