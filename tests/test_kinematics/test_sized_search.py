"""The search for sized reducers against a brute force that sizes every candidate."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pytest

from kinematics.fitting.failure import UnsoundError
from kinematics.fitting.gearbox import fit_gearbox
from kinematics.mesh.lubricant import LUBRICANTS
from kinematics.mesh.materials import MATERIALS
from kinematics.rating.duty import Duty, SizeLimits
from kinematics.rating.sizing import best_size
from kinematics.reducers import fits, spaces
from kinematics.reducers.find import find_reducers
from kinematics.reducers.layout_search import LayoutSearch
from kinematics.reducers.layouts import layouts_in
from kinematics.reducers.limits import PLANET_SPEED
from kinematics.reducers.ranking import ERROR, Ranking
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.spec import ReducerSpec
from kinematics.reducers.stronger_teeth import LongestContact, contact_ladders, stronger_models
from kinematics.reducers.walk import EITHER, Query
from tests.test_kinematics.test_sound_search import MODEL, search, spec_for, wheels

DUTY = Duty(30.0, 2000.0, peak_torque=75.0)
FIGURES = {
    "diameter": lambda one: one.outer_diameter_mm,
    "mass": lambda one: one.mass_kg,
    "inertia": lambda one: one.inertia_kg_m2,
    "efficiency": lambda one: 1 - one.running_efficiency,
}
# A request for each layout, of which there are few enough designs to size them all.
REQUESTS = {
    "single": (4, "0.6", (12, 15, 18, 21, 24, 42, 48, 54, 60, 66)),
    "stepped": (7, "0.2", (15, 18, 24, 27, 36, 57, 60)),
    "pair": ("3.3", "0.05", (18, 21, 24, 66)),
    "wolfrom": (40, "0.9", (18, 21, 24, 57, 60, 63, 66)),
    "compound": (30, "0.6", (15, 18, 21, 24, 54, 57, 60)),
    "two-stage": (16, "0.2", (18, 21, 24, 60, 66, 72)),
    "coupled": (11, "0.1", (18, 21, 24, 60, 66, 72)),
    "three-stage": (75, "0.15", (18, 21, 24, 60, 66)),
    "eccentric": (12, "0.5", (36, 38, 39, 40, 42)),
}
RATIOS = ("single", 3, 6), ("stepped", 6, 12), ("two-stage", 12, 25), ("wolfrom", 30, 90)


def request(layout):
    return spec_for(*REQUESTS[layout], families=frozenset({layout}), either_sign=True)


@cache
def every_candidate(layout):
    """A request that few designs meet, and each connection of those under each rule for the teeth.

    They are those of the search without a duty, which has a brute force of its own.
    """
    errors = {}

    def note(_, entry):
        errors[entry.reducer.design] = entry.figures[ERROR]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Ranking, "add", note)
        patch.setattr(ReducerSpec, "orders_stages", True)
        search(request(layout))
    tolerance, found = sorted(errors.values())[:14][-1] + 1e-9, []
    for design in (design for design, error in errors.items() if error <= tolerance):
        for model in (MODEL, *stronger_models(MODEL, DUTY, layout)):
            with suppress(UnsoundError):
                box = fit_gearbox(design.gearbox(), model)
                found.append((wheels(design.topology, design.teeth), box))
    return replace(request(layout), tolerance=Fraction(tolerance), duty=DUTY), found


@pytest.mark.slow
@pytest.mark.parametrize("layout", REQUESTS)
def test_each_rank_lists_the_best_of_all_sized_candidates(layout):
    spec, candidates = every_candidate(layout)
    for rank, figure in FIGURES.items():
        best = {}
        for key, box in candidates:
            sizing = best_size(box, DUTY, Ranking(rank, sized=True).aim)
            if sizing and sizing.running_efficiency >= 0.5:
                best[key] = min(best.get(key, 1e9), figure(sizing))
        found = search(spec, rank, 2)
        figures = [figure(one.sizing) for one in found.reducers]
        assert figures == pytest.approx(sorted(best.values())[:2], rel=5e-3), rank
        assert best


def picks(layout, ratio, duty, model=MODEL):
    rules, families = ToothRules(tuple(range(12, 81))), frozenset({layout})
    spec = spec_for(ratio, "0.02", rules=rules, families=families, duty=duty, model=model)
    found = find_reducers(spec, "mass", 1, picks=True).picks
    if not found:
        return float("inf"), float("inf")
    return found["smallest"].sizing.outer_diameter_mm, found["lightest"].sizing.mass_kg


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_no_limit_of_size_improves_a_pick_and_no_stricter_teeth_by_much(seed):
    rng = random.Random(seed)
    layout, low, high = RATIOS[seed % len(RATIOS)]
    best = partial(picks, layout, rng.randint(low, high))
    duty = Duty(10 ** rng.uniform(0, 3), rng.choice((None, 2000)))
    if seed >= 6:
        duty = Duty(duty.torque / 100, 300, MATERIALS["pom"], lubricant=LUBRICANTS["grease"])
    duty = duty._replace(bearings=rng.choice((None, "none")))
    smallest, lightest = best(duty)
    assert smallest < float("inf")
    assert best(duty._replace(limits=SizeLimits(smallest * 1.001)))[0] == smallest
    assert best(duty._replace(limits=SizeLimits(smallest * 0.999)))[0] == float("inf")
    limits = SizeLimits(smallest * rng.uniform(1, 1.5), smallest * rng.uniform(0.2, 0.6))
    limited = best(duty._replace(limits=limits))
    assert limited[0] >= smallest
    assert limited[1] >= lightest
    longer = MODEL.limits._replace(contact_ratio=rng.uniform(1.25, 1.6))
    thicker = MODEL.limits._replace(tip_thickness=rng.uniform(0.3, 0.8))
    roomier = MODEL.limits._replace(root_clearance=rng.uniform(0.15, 0.3))
    for stricter in ({"shifts": False}, *({"limits": one} for one in (longer, thicker, roomier))):
        outer, mass = best(duty, MODEL._replace(**stricter))
        assert outer >= 0.97 * smallest
        assert mass >= 0.97 * lightest


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ratio", "span", "rank"),
    [
        ("7", "0.2", "mass"),
        ("-9", "0.01", "efficiency"),
        ("0.2", "0.05", "diameter"),
        ("30", "0.1", "inertia"),
    ],
)
def test_coupled_sets_as_a_series_are_those_of_the_walk(monkeypatch, ratio, span, rank):
    rules, families = ToothRules(tuple(range(15, 76, 3)), planets=(3, 4)), frozenset({"coupled"})
    spec = spec_for(ratio, span, rules=rules, families=families, duty=DUTY)
    tabled = find_reducers(spec, rank, 3, picks=False).reducers
    monkeypatch.setattr(spaces, "coupled_sources", lambda _: [])
    walked = find_reducers(spec, rank, 3, picks=False).reducers
    assert len(walked) == 3
    figures = [[FIGURES[rank](one.sizing) for one in found] for found in (tabled, walked)]
    assert figures[0] == pytest.approx(figures[1], rel=1e-6)


@pytest.mark.parametrize("layout", ["stepped", "compound", "pair"])
def test_teeth_that_are_shared_out_screened_and_kept_are_those_of_a_plain_fit(layout, monkeypatch):
    monkeypatch.setattr(fits, "_MOST_KEPT", 150)
    own, rng = next(layouts_in(frozenset({layout}), 5)), np.random.default_rng(0)
    found = LayoutSearch(
        own, ToothRules(tuple(range(12, 60, 6 if layout == "pair" else 3)), crowding=4)
    ).find(Query(*own.topology.terminals, -1e3, 1e3, 0.0, 150.0, 0.0, EITHER), 150.0)
    teeth = rng.choice(np.concatenate([one.teeth for one in found]), 400)
    model = MODEL._replace(limits=MODEL.limits._replace(contact_ratio=1.72))
    ones = np.ones(teeth.shape[:2])
    plain = fits.FitCache(model).cut(own, teeth, ones, 3)
    assert 0 < fits.is_sound(plain).sum() < len(teeth)
    with ThreadPoolExecutor(2) as pool:
        kept = fits.FitCache(model, fits.KeptFits(pool), is_stricter=True)
        for rows in (slice(100), slice(50, 120), slice(None), slice(None, None, -1)):
            np.testing.assert_array_equal(kept.cut(own, teeth[rows], ones[rows], 3), plain[rows])


def test_plastic_sets_get_the_longest_contact_that_is_sound():
    teeth = np.array(
        [[[s, p], [-s - 2 * p, p]] for s in range(12, 40, 4) for p in (12, 20, 45, 70)]
    )
    ladder = contact_ladders(MODEL, Duty(1.0, material=MATERIALS["pom"]), "single")[0]
    rungs, naive, heights = [*map(fits.FitCache, ladder)], np.full((*teeth.shape, 4), np.nan), 0
    for rung in rungs:
        sound = fits.is_sound(cut := rung.plain_sets(teeth, 3))
        naive[sound], heights = cut[sound], heights + sound
    np.testing.assert_array_equal(LongestContact(rungs).plain_sets(teeth, 3), naive)
    assert len(set(heights)) > 5
    assert not contact_ladders(MODEL, DUTY, "single")


def test_a_wide_range_has_a_smaller_default_space_under_a_torque():
    narrow, wide = (spec_for(7, tolerance, duty=DUTY) for tolerance in ("0.01", "0.2"))
    assert narrow.in_usual_space().largest_triple == float("inf")
    assert replace(wide, duty=None).in_usual_space() == replace(wide, duty=None)
    spec = spec_for(*REQUESTS["compound"], families=frozenset({"compound"}))
    every = search(spec).reducers
    most = sorted(one.diameter for one in every if len(one.design.wheels) == 6)[1]
    kept = search(replace(spec, largest_triple=most)).reducers
    assert max(one.diameter for one in kept if len(one.design.wheels) == 6) == most
    assert max(one.diameter for one in kept) > most


def test_a_limit_on_the_planets_speed_drops_just_those_that_break_it():
    spec = replace(request("two-stage"), duty=DUTY)
    every = search(spec, "mass").reducers
    fastest = sorted(one.sizing.planet_rpm for one in every)[len(every) // 2] - 1
    kept = search(spec.within(PLANET_SPEED, fastest), "mass").reducers
    assert all(one.sizing.planet_rpm <= fastest for one in kept)
    assert {one.design for one in every if one.sizing.planet_rpm <= fastest} <= {
        one.design for one in kept
    }
    assert kept
