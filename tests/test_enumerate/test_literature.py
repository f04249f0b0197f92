"""Published counts and Amaral's worked example."""

import pytest

from enumerate.columns import train_columns
from enumerate.graph_input import from_graph, from_matrix
from enumerate.graphs import adjacency_matrix, degree_code, pseudoisomorphic_graphs
from enumerate.ids import train_id
from enumerate.shards import plan_shards
from tests.test_enumerate.samples import GM_440

EQUATION_4_6 = [
    [0, 4, 4, 4, 2, 1],
    [4, 0, 4, 4, 1, 2],
    [4, 4, 0, 4, 0, 2],
    [4, 4, 4, 0, 2, 0],
    [2, 1, 0, 2, 0, 0],
    [1, 2, 2, 0, 0, 0],
]


# Yang and Ding (2019) for 6 to 8 links; at 9 they have 71,837 and 8,654 (see docs/graphs.md).
# Tsai and Lin (1989) for the 2-DOF rotation graphs of 6 and 7 links.
@pytest.mark.parametrize(
    ("links", "dof", "trains", "rotation_graphs"),
    [
        (3, 1, 1, 1),
        (4, 1, 3, 2),
        (5, 1, 13, 6),
        (6, 1, 81, 27),
        (7, 1, 647, 152),
        (8, 1, 6_360, 1_070),
        (9, 1, 71_833, 8_652),
        (4, 2, 0, 0),
        (5, 2, 0, 0),
        (6, 2, 3, 2),
        (7, 2, 50, 20),
        (8, 2, 687, 178),
    ],
)
def test_counts_of_trains_and_rotation_graphs(links, dof, trains, rotation_graphs):
    shards = [train_columns(shard) for shard in plan_shards(links, dof)]
    assert sum(map(len, shards)) == trains
    assert len({bytes(row) for shard in shards for row in shard.ids}) == trains
    assert len({bytes(row) for shard in shards for row in shard.rotation_ids()}) == rotation_graphs


def test_amaral_equation_4_6():
    assert adjacency_matrix(GM_440).tolist() == EQUATION_4_6
    assert train_id(from_matrix(EQUATION_4_6)) == train_id(GM_440)


def test_amaral_figure_4_9_two_degree_codes_are_one_train():
    graphs = list(pseudoisomorphic_graphs(GM_440))
    assert {"2301", "2220"} <= set(map(degree_code, graphs))
    assert {train_id(from_graph(graph)) for graph in graphs} == {train_id(GM_440)}
