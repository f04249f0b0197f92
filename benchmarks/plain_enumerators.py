"""Two plain enumerators, written from the definition of a valid train and sharing no code with
the kernels. They are the benchmarks' baselines and the tests' twins.

A train is a pair here: its axes and its meshes, both as tuples of links.
"""

from collections import defaultdict
from itertools import combinations, product

import networkx as nx
import pynauty


def possible_circuits(axes):
    """Each pair of links that could mesh, with the links of its circuit."""
    return {
        (min(a, b), max(a, b)): frozenset((a, b, carrier))
        for one, other in combinations(map(set, axes), 2)
        for carrier in one & other
        for a, b in product(one - other, other - one)
    }


def last_makes_rigid(circuits):
    """Whether k of the circuits, the last among them, touch fewer than k + 2 links."""
    *others, last = circuits
    return any(
        len(last.union(*some)) < count + 3
        for count in range(1, len(circuits))
        for some in combinations(others, count)
    )


def holds_together(links, circuits):
    graph = nx.empty_graph(links)
    graph.add_edges_from(pair for circuit in circuits for pair in combinations(circuit, 2))
    return nx.is_biconnected(graph)


def is_valid(links, circuits):
    rigid = any(last_makes_rigid(circuits[: end + 1]) for end in range(len(circuits)))
    return not rigid and holds_together(links, circuits)


def networkx_trains(links, dof):
    """Try every conventional graph, and keep one of each new graph up to isomorphism."""
    buckets = defaultdict(list)
    same_kind = nx.isomorphism.categorical_edge_match("kind", None)
    for axes in _axes_of_turning_trees(links):
        circuits = possible_circuits(axes)
        for meshes in combinations(circuits, max(links - 1 - dof, 0)):
            if not is_valid(links, [circuits[mesh] for mesh in meshes]):
                continue
            graph = nx.Graph((a, b, {"kind": "mesh"}) for a, b in meshes)
            graph.add_edges_from((p for axis in axes for p in combinations(axis, 2)), kind="axis")
            bucket = buckets[tuple(sorted(graph.degree[a] * graph.degree[b] for a, b in meshes))]
            if not any(nx.is_isomorphic(graph, seen, edge_match=same_kind) for seen in bucket):
                bucket.append(graph)
                yield axes, meshes


def _axes_of_turning_trees(links):
    """Every way to share out the edges of a tree among axes, each of which is connected."""
    found = set()
    for tree in nx.nonisomorphic_trees(links):
        for labels in product(*(range(edge + 1) for edge in range(links - 1))):
            edges = defaultdict(list)
            for label, edge in zip(labels, tree.edges, strict=True):
                edges[label].append(edge)
            if all(nx.is_connected(nx.Graph(group)) for group in edges.values()):
                found.add(tuple(sorted(tuple(sorted(nx.Graph(g))) for g in edges.values())))
    return sorted(found)


def nauty_graph(links, axes, meshes):
    """A vertex for each link and each axis; meshes join links directly."""
    adjacent = {link: [] for link in range(links)}
    adjacent |= {links + index: list(axis) for index, axis in enumerate(axes)}
    for a, b in meshes:
        adjacent[a].append(b)
    colours = [set(range(links)), set(range(links, len(adjacent)))]
    return pynauty.Graph(len(adjacent), adjacency_dict=adjacent, vertex_coloring=colours)


def certificate(links, axes, meshes):
    """Equal for two trains of this many links exactly when they are isomorphic."""
    return pynauty.certificate(nauty_graph(links, axes, meshes))


def pynauty_trains(links):
    """Add one mesh at a time, dropping repeats by their certificates. Yields (dof, train)."""
    for axes in _grown_axes(links):
        circuits, level = possible_circuits(axes), [()]
        for dof in range(links - 2, 0, -1):
            grown = {
                tuple(sorted((*old, new)))
                for old, new in product(level, circuits)
                if not last_makes_rigid([circuits[mesh] for mesh in (*old, new)])
            }
            level = list({certificate(links, axes, meshes): meshes for meshes in grown}.values())
            for meshes in level:
                if dof <= 3 and holds_together(links, [circuits[mesh] for mesh in meshes]):
                    yield dof, (axes, meshes)


def _grown_axes(links):
    level = [((0, 1),)]
    for new in range(2, links):
        grown = [(*axes, (link, new)) for axes in level for link in range(new)]
        for axes in level:
            grown += [(*axes[:i], (*axis, new), *axes[i + 1 :]) for i, axis in enumerate(axes)]
        level = list({certificate(new + 1, axes, ()): axes for axes in grown}.values())
    return level
