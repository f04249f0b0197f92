"""Cut a gearbox search into deterministic, picklable pieces."""

from math import comb
from typing import NamedTuple

from kinematics.gearboxes.request import Request
from kinematics.gearboxes.structures import Structure, structures

_CHOICES = 100_000  # choices of ties in one shard, roughly
_STRUCTURES = 12


class Shard(NamedTuple):
    """One share of the layouts that have these structures and exactly this many elements."""

    number: int
    elements: int
    structures: tuple[Structure, ...]
    share: tuple[int, int]  # part, parts


def plan(request: Request) -> list[Shard]:
    """The shards that cover a request, those with the fewest elements first."""
    shards: list[Shard] = []
    for elements in range(2, request.max_elements + 1):
        for engaged in range(1, elements):
            if comb(elements, engaged) < len(request.ratios):
                continue
            alike = [one for one in structures(request.sets) if one.engaged == engaged]
            ties = comb(engaged + request.sets + 2, 2) - 2 * request.sets  # at most
            choices = max(comb(ties, elements), 1)
            size, parts = min(_CHOICES // choices + 1, _STRUCTURES), choices // _CHOICES + 1
            for start in range(0, len(alike), size):
                group = tuple(alike[start : start + size])
                for part in range(parts):
                    shards.append(Shard(len(shards), elements, group, (part, parts)))
    return shards
