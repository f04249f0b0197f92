"""The sectors that a search skips: those that cannot nest, and those where a twin had no match."""

import random
from collections import defaultdict
from itertools import islice, permutations, product

import numpy as np
import pytest

import atlas
from enumerate.levers.gears import blank_gears, levers_of
from enumerate.levers.layouts import LeverLayout, lever_layouts
from kinematics.gearboxes.bounds.arcs import sectors_of
from kinematics.gearboxes.matching.equivalence import twins_of
from kinematics.gearboxes.search import matcher, shards
from kinematics.gearboxes.search.sectors import Matchless, nesting_sectors
from tests.test_kinematics import naive_gearboxes as naive
from tests.test_kinematics.test_gearbox_matching import lever, random_layouts

SMALL = {"sets": 2, "max_elements": 4, "max_teeth": 60, "top": 3}


def naive_sectors(layout):
    """Give every member every role, and keep the gearboxes that nest with a planet row to a set."""
    members, found = layout.structure.members, set()
    for sets in product(*map(permutations, members)):
        if any(sun > ring for sun, ring, _ in sets) and not shared(sets):
            continue  # turning a simple set round changes nothing
        graphs = (naive.section_graph(sets, own, (0, 1, 2)) for own in product(*layout.elements))
        if not any(map(naive.nest, graphs)):
            continue
        for doubles in [(), *shared(sets)]:
            middles = (one[1 if j in doubles else 2] for j, one in enumerate(sets))
            arcs = (own.index(shaft) for own, shaft in zip(members, middles, strict=True))
            found.add(sum(arc * 3**j for j, arc in enumerate(arcs)))
    return found


def shared(sets):
    """Each set that shares its ring and carrier with another. Three sets hold one Ravigneaux."""
    return [(j,) for j, one in enumerate(sets) if [own[1:] for own in sets].count(one[1:]) > 1]


def test_the_open_sectors_are_those_in_which_real_sets_nest():
    closed = merged = 0
    for structure, mask in islice(random_layouts(random.Random(1), 3, 6, 9), 12):
        [sectors] = nesting_sectors(structure, np.array([mask]))
        assert set(np.flatnonzero(sectors)) == naive_sectors(LeverLayout(structure, mask))
        closed += (~sectors).sum()
        merged += any(len({*a} & {*b}) > 1 for a, b in permutations(structure.members, 2))
    assert closed > 50
    assert merged > 2


def ratios_in(layout, point):
    members, elements = layout.structure.members, [places[0] for places in layout.elements]
    states = (states[0] for states in naive.gears_of(members, elements).values())
    weights = [(x, 1) for x in point]
    return sorted(round(np.divide(*naive.minors(members, weights, one)), 7) for one in states)


def ratios_of_sector(layout, sector):
    """The layout's ratios for fixed arms, with the levers in every order and either way round."""
    found = []
    for arms in permutations((1.7, 2.9)):
        for turns in product((1, -1), repeat=2):
            arcs = sector % 3, sector // 3
            point = [
                lever(arc, own**turn) for arc, own, turn in zip(arcs, arms, turns, strict=True)
            ]
            assert sectors_of(np.array([point])) == [sector]
            found.append(ratios_in(layout, point))
    return sorted(found)


def test_what_is_known_of_a_sector_passes_to_the_twin_s_sector_with_the_same_ratios():
    alike, moved = defaultdict(list), 0
    for layout in lever_layouts(2, 4, 4):
        twins = twins_of(levers_of(layout.structure), np.array([layout.mask]), blank_gears())
        alike[twins.hashes.item()].append((layout, twins))
    for number, ((one, its), *others) in enumerate(alike.values()):
        known, sector = Matchless(), number % 9
        known.record(its, (0.1, 5.0), np.arange(9)[None] == sector)
        for other, theirs in others:
            assert not known.sectors(theirs, (0.1, 6.0)).any()
            [same] = np.flatnonzero(known.sectors(theirs, (0.05, 5.0)))
            assert ratios_of_sector(other, same) == ratios_of_sector(one, sector)
            moved += same != sector
    assert moved > 10


@pytest.mark.parametrize(
    "asked",
    [
        {"ratios": "4.171,2.340,1.521,1.143,0.867,0.691,-3.403", "tolerance": "0.5%", "sets": 3},
        {"speeds": 4, "sets": 2, "max_elements": 4, "max_teeth": 60, "top": 3},
        {"speeds": 3, "reverse": "1..5", "sets": 2, "max_elements": 4, "max_teeth": 50, "top": 2},
        {"speeds": 4, "sets": 2, "max_elements": 4, "max_teeth": 45, "top": 3, "rank": "merit"},
        SMALL | {"ratios": "-5..-2,-2..-0.5,2..4,1..2", "rank": "merit", "max_planet_speed": 4},
        SMALL | {"speeds": 4, "rank": "merit", "model": "pitch"},
        SMALL | {"speeds": 3, "reverse": "1..5", "rank": "shifts"},
        {"ratios": "2.84,1.55,1,0.7,-2.32", "sets": 2, "model": "pitch", "top": 40},
        {"ratios": "2.84,1.55,1,0.7,-2.32", "sets": 2, "rank": "shifts", "inline": True},
    ],
)
def test_a_search_lists_the_same_designs_when_it_closes_no_sectors(asked, monkeypatch):
    def listed():
        matcher._matchless.cache_clear()
        found = atlas.gearbox(**{"max_elements": 5, "threads": 1} | asked)
        assert found.complete
        return [(one.layout, one.merit, one.other_placings) for one in found.designs]

    monkeypatch.setattr(shards, "_MANY_SETS", 2)
    quick = listed()
    monkeypatch.setattr(shards, "_MANY_SETS", 9)
    assert listed() == quick != []


@pytest.mark.parametrize(("asked", "is_screened"), [({}, True), ({"rank": "pareto"}, False)])
def test_the_screen_is_set_up_only_for_a_list_that_can_fill(asked, is_screened, monkeypatch):
    made, screen = [], matcher.Screen
    monkeypatch.setattr(shards, "_MANY_SETS", 2)
    monkeypatch.setattr(matcher, "Screen", lambda *given: made.append(given) or screen(*given))
    assert atlas.gearbox(**SMALL | {"speeds": 4, "max_teeth": 45, "threads": 1} | asked).designs
    assert bool(made) == is_screened
