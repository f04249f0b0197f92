"""Whether a gearbox's shafts can be nested and reached: a planarity test of its half section.

Cut the gearbox along its axis and keep one half. Every shaft, with its drums and discs, is one
region of that half plane, and so is the housing. Regions may take any shape but may not cross:

- the carrier of a set lies between its sun and its ring, and passes through its planets;
- a clutch or brake lies between the two regions that it joins;
- the input and the output each reach the housing, where they pass through it.

In line, they must also leave at opposite ends of the axis. The housing, the input and the output
then enclose everything else, which one more node, OUTSIDE, enforces. Sizes, bearings and oil
feeds are not modelled.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import combinations

OUTSIDE = ("outside",)

Shaft = Hashable
Contact = tuple[Shaft, Shaft]


def contacts(
    sets: Iterable[Sequence[Shaft]],
    elements: Iterable[Contact],
    ends: tuple[Shaft, Shaft, Shaft],
    *,
    inline: bool = False,
) -> list[Contact]:
    """The regions that must touch. A set is (sun, ring, carrier); `ends` (case, input, output)."""
    case, source, sink = ends
    touching = [(case, source), (case, sink), *elements]
    for sun, ring, carrier in sets:
        touching += [(sun, carrier), (carrier, ring)]
    if inline:
        touching += [(source, sink), *((OUTSIDE, end) for end in ends)]
    return touching


def can_nest(touching: Iterable[Contact]) -> bool:
    """Whether regions that must touch in these pairs can lie in one plane.

    A region with two neighbours or fewer never stands in the way. What is left without those is
    one of few graphs, and each is tested once.
    """
    around: dict[Shaft, set[Shaft]] = defaultdict(set)
    for a, b in touching:
        if a != b:
            around[a].add(b)
            around[b].add(a)
    while thin := [region for region, others in around.items() if len(others) <= 2]:
        for region in thin:
            others = around.pop(region)
            for other in others:
                around[other] = (around[other] | others) - {region, other}
    order = sorted(around, key=lambda region: len(around[region]))
    pairs = combinations(enumerate(order), 2)
    return _is_planar(tuple((i, j) for (i, a), (j, b) in pairs if b in around[a]))


@lru_cache(maxsize=1 << 15)
def _is_planar(edges: tuple[tuple[int, int], ...]) -> bool:
    import networkx as nx  # which exact analysis must not wait for

    return nx.is_planar(nx.Graph(edges))
