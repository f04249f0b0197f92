"""Lévai's species, on the trains that Lima's first chapter describes."""

import pytest

from enumerate.species import species
from enumerate.train import Train
from tests.test_enumerate.samples import GM_440, SIMPLE, ring_of_sets, stepped_planet

CASES = {
    "sun and planet": ("elementary", Train([(0, 1), (0, 2)], [(1, 2)])),
    "sun and two planets in series": (
        "elementary",
        Train([(0, 1), (0, 2), (0, 3)], [(1, 2), (2, 3)]),
    ),
    "sun, planet and ring": ("simple", SIMPLE),
    "planet pair": ("simple", Train([(0, 1, 2), (0, 3), (0, 4)], [(1, 3), (3, 4), (2, 4)])),
    "GM 440": ("linked", GM_440),
    "four sets": ("linked", ring_of_sets(4)),
    "two sets on one carrier": (
        "linked",
        Train([(0, 1, 2, 3), (0, 4), (0, 5)], [(1, 4), (2, 4), (2, 5), (3, 5)]),
    ),
    "Wolfrom": ("incorporated", stepped_planet(3)),
    "Ravigneaux": (
        "incorporated",
        Train([(0, 1, 2, 3), (0, 4), (0, 5)], [(1, 4), (2, 4), (4, 5), (3, 5)]),
    ),
    "two elementary trains, one on the other": (
        "satellite-and-planet",
        Train([(0, 1), (1, 2), (2, 3)], [(0, 2), (1, 3)]),
    ),
    "two simple trains, one on the other": (
        "satellite-and-planet",
        Train([(0, 1, 2), (0, 3, 4), (3, 5)], [(1, 3), (2, 4), (4, 5), (0, 5)]),
    ),
    "a simple and an elementary set": (
        "other",
        Train([(0, 1, 2), (0, 3), (1, 4)], [(1, 3), (2, 3), (2, 4)]),
    ),
    "a satellite's satellite": (
        "other",
        Train([(0, 1, 2), (2, 3), (3, 4), (4, 5)], [(0, 3), (1, 3), (2, 4), (3, 5)]),
    ),
}


@pytest.mark.parametrize(("expected", "train"), CASES.values(), ids=CASES)
def test_species(expected, train):
    assert species(train) == expected
