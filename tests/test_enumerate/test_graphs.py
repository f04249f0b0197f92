"""The graph forms, to and from networkx."""

import random
from itertools import combinations, islice, product

import networkx as nx
import pytest

from enumerate.errors import InputError, InvalidTrainError
from enumerate.graph_input import from_graph, from_matrix
from enumerate.graphs import (
    adjacency_matrix,
    canonical_graph,
    conventional_graph,
    degree_code,
    fundamental_circuits,
    new_graph,
    pseudoisomorphic_graphs,
    rotation_graph,
)
from enumerate.ids import train_id
from enumerate.train import Train
from tests.test_enumerate.samples import GM_440, SIMPLE, all_trains, stepped_planet


def turning(graph):
    return nx.Graph((a, b) for a, b, kind in graph.edges(data="kind") if kind == "turning")


def graph_of(turning_pairs, meshes):
    graph = nx.MultiGraph()
    for a, b, *axis in turning_pairs:
        graph.add_edge(a, b, kind="turning", **({"axis": axis[0]} if axis else {}))
    graph.add_edges_from(meshes, kind="mesh")
    return graph


def test_every_form_reads_back():
    for train in all_trains(6) + all_trains(7, 2) + all_trains(8, 3):
        rooted = [canonical_graph(train, root) for root in (None, *range(train.links))]
        for graph in (conventional_graph(train), *rooted):
            assert nx.is_tree(turning(graph))
            assert from_graph(graph) == train
        assert from_graph(new_graph(train)) == from_matrix(adjacency_matrix(train)) == train


def test_names_are_the_nodes():
    assert list(new_graph(GM_440)) == list(GM_440.names)
    assert from_graph(canonical_graph(GM_440)).names == GM_440.names


def test_polygons_need_no_axis_labels():
    graph = new_graph(GM_440)
    for _, _, edge in graph.edges(data=True):
        edge.pop("axis", None)
    assert train_id(from_graph(graph)) == train_id(GM_440)


def test_canonical_graph_has_levels_and_one_parent_on_each_axis():
    graph = canonical_graph(GM_440)
    levels = {"housing": 0, "A1B2": 1, "B1A2": 1, "S2": 1, "S1": 1, "P1": 2, "P2": 2}
    assert dict(graph.nodes(data="level")) == levels
    graph = canonical_graph(GM_440, root="P1")
    assert dict(graph.nodes(data="level")) == nx.shortest_path_length(turning(graph), "P1")
    assert set(turning(graph)["B1A2"]) == {"P1", "A1B2", "S1", "S2"}
    with pytest.raises(InputError, match="did you mean 'A1B2'"):
        canonical_graph(GM_440, root="a1b2")


def test_a_link_may_be_called_housing():
    train = Train(SIMPLE.axes, SIMPLE.meshes, ("arm", "sun", "housing", "planet"))
    assert from_graph(canonical_graph(train)).names == train.names


def test_rotation_graph_holds_the_meshes_and_their_carriers():
    graph = rotation_graph(SIMPLE)
    assert list(graph) == [0, 1, 2, 3]
    assert list(graph.edges(data="carrier")) == [(1, 3, 0), (2, 3, 0)]


def test_the_carrier_is_where_a_circuit_changes_axis():
    carriers = {frozenset(c.mesh): c.carrier for c in fundamental_circuits(GM_440)}
    lengths = set()
    for graph in pseudoisomorphic_graphs(GM_440):
        circuits = fundamental_circuits(graph)
        assert {frozenset(c.mesh): c.carrier for c in circuits} == carriers
        for circuit in circuits:
            path = circuit.links
            steps = zip(path, path[1:], path[2:], strict=False)
            turns = [b for a, b, c in steps if graph[a][b]["axis"] != graph[b][c]["axis"]]
            assert (turns, (path[0], path[-1])) == ([circuit.carrier], circuit.mesh)
            lengths.add(len(path))
    assert lengths == {3, 4, 5}


def distinct_by_trial(train):
    """Every spanning tree of every axis, with repeats dropped by networkx."""
    same = nx.isomorphism.categorical_edge_match("kind", None)
    choices = [
        [t for t in combinations(combinations(axis, 2), len(axis) - 1) if nx.is_tree(nx.Graph(t))]
        for axis in train.axes
    ]
    found = []
    for trees in product(*choices):
        graph = new_graph(Train(train.axes, train.meshes))
        graph.add_edges_from((pair for tree in trees for pair in tree), kind="chosen")
        if not any(nx.is_isomorphic(graph, other, edge_match=same) for other in found):
            found.append(graph)
    return len(found)


def test_pseudoisomorphic_graphs_are_distinct_complete_and_one_train():
    rng = random.Random(5)
    for train in [*all_trains(5), *rng.sample(all_trains(6), 15), GM_440]:
        graphs = list(pseudoisomorphic_graphs(train))
        assert len(graphs) == distinct_by_trial(train)
        for graph in graphs:
            labels = rng.sample("abcdef", train.links)
            relabelled = nx.relabel_nodes(graph, dict(zip(graph, labels, strict=True)))
            assert train_id(from_graph(relabelled)) == train_id(train)


def test_pseudoisomorphic_graphs_come_lazily():
    assert len(list(islice(pseudoisomorphic_graphs(stepped_planet(19)), 2))) == 2


def test_degree_codes():
    assert degree_code(conventional_graph(stepped_planet(5))) == "50002"
    assert degree_code(conventional_graph(stepped_planet(10))) == "10,0,0,0,0,0,0,0,0,2"
    with pytest.raises(InputError, match="two edges at every link"):
        degree_code(nx.path_graph(3))
    with pytest.raises(InputError, match="belongs to a graph"):
        degree_code(SIMPLE)


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (graph_of(["ca", "cb", "cd"], ["ab", "bd", "ad"]), "links c, a, b, d are rigid"),
        (graph_of(["ca", "cb"], ["ab", "ab"]), "rigid"),
        (graph_of(["ca", "cb", "cd"], ["ab"]), "no mesh has these links .*: d"),
        (graph_of(["ca", "ab", "bd"], ["cd"]), "no carrier"),
        (graph_of(["cax", "cbx"], ["ab"]), "one axis"),
        (graph_of(["cax", "cby", "bdx"], ["ab"]), "axis 'x' are not connected"),
        (graph_of(["ab", "bc", "cd", "da"], []), "no polygon"),
        (graph_of(["abx", "bcy", "caz"], []), "closes a loop"),
        (graph_of(["ca", "ca"], []), "closes a loop"),
        (graph_of(["ca"], ["ab"]), "no turning pair joins b"),
        (graph_of([("a", "b", [1])], []), "axis label"),
        (nx.Graph([(0, 1, {"kind": "Mesh"})]), "did you mean 'mesh'"),
        (nx.path_graph(3), "kind None"),
        (nx.Graph(), "at least one mesh"),
        ([[0, 1], [1, 0]], "expected a networkx graph"),
    ],
)
def test_bad_graphs_are_refused_with_the_reason(graph, reason):
    with pytest.raises(InvalidTrainError, match=reason):
        from_graph(graph)


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        ([[0, 1], [1]], "rows of numbers"),
        ([[0, 1], [2, 0]], "symmetric"),
        ([0, 1], "square"),
        ([[0, 4, 1], [4, 0, 2], [1, 2, 0]], r"entry \[0, 1\] is 4.* should be 1"),
    ],
)
def test_bad_matrices(matrix, reason):
    with pytest.raises(InvalidTrainError, match=reason):
        from_matrix(matrix)
