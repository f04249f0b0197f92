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

from collections.abc import Hashable, Iterable

import networkx as nx

OUTSIDE = ("outside",)

Shaft = Hashable


def section_graph(
    sets: Iterable[tuple[Shaft, Shaft, Shaft]],
    elements: Iterable[tuple[Shaft, Shaft]],
    ends: tuple[Shaft, Shaft, Shaft],
    *,
    inline: bool = False,
) -> nx.Graph:
    """The regions that must touch. A set is (sun, ring, carrier); `ends` (case, input, output)."""
    case, source, sink = ends
    graph = nx.Graph([(case, source), (case, sink), *elements])
    for sun, ring, carrier in sets:
        graph.add_edges_from([(sun, carrier), (carrier, ring)])
    if inline:
        graph.add_edges_from([(source, sink), *((OUTSIDE, end) for end in ends)])
    return graph


def nest(graph: nx.Graph) -> nx.PlanarEmbedding | None:
    """A way to nest the regions: the order of each one's neighbours around it. None if none exists.

    >>> hub = section_graph([("case", "r", "c")], [("in", "r"), ("in", "c")], ("case", "in", "c"))
    >>> nest(hub) is None
    False
    """
    planar, embedding = nx.check_planarity(graph)
    return embedding if planar else None
