"""The train model's own checks, and validity."""

import random
import re

import numpy as np
import pytest

from benchmarks.plain_enumerators import is_valid, possible_circuits
from enumerate.errors import InvalidTrainError
from enumerate.train import Train
from enumerate.validity import check_valid, rigid_links, why_invalid
from tests.test_enumerate.samples import SIMPLE


def random_train(rng):
    links, axes = rng.randint(4, 9), [[0, 1], [0, 2]]
    for link in range(3, links):
        if rng.random() < 0.4:
            rng.choice(axes).append(link)
        else:
            axes.append([rng.randrange(link), link])
    possible = list(possible_circuits(axes))
    return Train(axes, rng.sample(possible, min(len(possible), links - rng.choice((2, 2, 3)))))


def test_validity_is_that_of_the_definition():
    rng, verdicts = random.Random(4), set()
    for _ in range(1500):
        train = random_train(rng)
        reason = why_invalid(train)
        assert (reason is None) == is_valid(train.links, list(map(frozenset, train.circuits)))
        verdicts.add(reason and re.search("rigid|no mesh has|apart", reason)[0])
        if rigid := rigid_links(train.circuits):
            assert sum(map(rigid.issuperset, train.circuits)) > len(rigid) - 2
    assert verdicts == {None, "rigid", "no mesh has", "apart"}


def test_only_the_rigid_links_are_named():
    names = ("arm", "sun", "ring", "p", "q", "extra")
    meshes = ((5, 3), (1, 3), (2, 3), (1, 4), (2, 4))
    with pytest.raises(InvalidTrainError, match=r"^links arm, sun, ring, p, q are rigid: 4 meshes"):
        check_valid(Train(((0, 1, 2, 5), (0, 3), (0, 4)), meshes, names))


def test_two_sets_that_share_one_link_fall_apart_there():
    train = Train(((0, 1, 2, 3, 4), (0, 5), (3, 6)), ((1, 5), (2, 5), (2, 6), (4, 6)))
    assert why_invalid(train) == (
        "the train falls apart at link '2': no mesh ties links 0, 1, 5 to links 3, 4, 6"
    )


def test_a_mesh_given_twice_is_rigid_and_no_mesh_is_no_train():
    assert "links 0, 1, 2 are rigid" in why_invalid(Train(((0, 1), (0, 2)), ((1, 2), (2, 1))))
    assert "at least one mesh" in why_invalid(Train(((0, 1, 2),), ()))


@pytest.mark.parametrize(
    ("axes", "meshes", "reason"),
    [
        (((0, 1), (1, 2), (0, 2)), (), "closes a loop"),
        (((0, 1), (2, 3)), (), "no axes join 2, 3"),
        (((0, 1), (1,)), (), "two or more"),
        (((0, 1, 2),), ((1, 2),), "one axis"),
        (((0, 1), (1, 2), (2, 3)), ((0, 3),), "no carrier"),
        (((1, 2), (1, 3)), (), "from 0"),
        (((0, -1),), (), "from 0"),
        (((0, 10**12),), (), "without gaps"),
        (((0, 1), (0, 2)), ((1, 7),), "must be two links"),
        (((0, 1), (0, 2)), ((0, 1, 2),), "must be two links"),
        ((("a", "b"),), (), "whole link numbers"),
        (((0, 1.5),), (), "whole link numbers"),
    ],
)
def test_bad_structures(axes, meshes, reason):
    with pytest.raises(InvalidTrainError, match=reason):
        Train(axes, meshes)


def test_names_must_match_the_links():
    with pytest.raises(InvalidTrainError, match="only 2 names"):
        Train(SIMPLE.axes, SIMPLE.meshes, ("a", "b"))
    with pytest.raises(InvalidTrainError, match="no axis holds e"):
        Train(SIMPLE.axes, SIMPLE.meshes, tuple("abcde"))


def test_a_row_of_arrays_makes_the_same_train():
    train = Train([np.array(axis, np.int8) for axis in SIMPLE.axes], np.array(SIMPLE.meshes))
    assert {train} == {SIMPLE}
