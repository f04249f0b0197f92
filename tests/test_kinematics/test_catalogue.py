"""Short runs of the searches that fill an atlas. The naive twins confirm all that they keep."""

import math

import numpy as np
import pytest

from atlas.store.contents import ToothOptions
from enumerate.drives import drives
from kinematics.analysis.operation import operate
from kinematics.catalogue import bands as band_search
from kinematics.catalogue.appraisal import Appraiser, SharedWork
from kinematics.catalogue.band_rule import EDGES, bands_of
from kinematics.catalogue.bands import climbed
from kinematics.catalogue.best import family_groups
from kinematics.catalogue.families import families
from kinematics.catalogue.family_search import measure, search_families
from kinematics.catalogue.known_fits import KnownFits, places_of
from kinematics.drive.topology import DriveTopology, no_designs_reason
from kinematics.fitting.batch import fit_many
from kinematics.fitting.failure import UnsoundError
from kinematics.fitting.gearbox import fit_gearbox
from kinematics.rating.duty import Duty, SizeLimits
from kinematics.rating.sizing import size_gearbox
from kinematics.reducers.design import Design
from tests.test_kinematics import naive_teeth

OPTIONS = ToothOptions(max_teeth=60)
DRIVES = pytest.mark.parametrize(("links", "number"), [(4, 0), (5, 0), (5, 3)])


def topology_of(links, number):
    return DriveTopology(list(drives(links))[number])


def as_tuples(teeth):
    return [tuple(map(tuple, design)) for design in teeth.tolist()]


def gearbox_of(topology, teeth):
    return Design(topology, teeth, 3, (1.0,) * len(teeth), OPTIONS.rules.mesh_model).gearbox()


def size_and_band(topology, teeth):
    """None unless the design keeps to the rules and its ratio has a band."""
    counts = [abs(z) for pair in teeth for z in pair]
    if min(counts) < 12 or max(counts) > 60 or min(planet for _, planet in teeth) < 0:
        return None
    size, ratio = naive_teeth.diameter(topology, teeth, 3), naive_teeth.ratio(topology, teeth)
    if not (size and ratio and 0.001 <= abs(ratio) <= 1000):
        return None
    return size, min(math.floor(20 * math.log10(abs(ratio)) + 1e-12), 59) + 60 + 120 * (ratio < 0)


def climb(topology):
    """The bands that a short climb fills, with their teeth, diameters and efficiencies."""
    bests = climbed([topology], OPTIONS.rules, 1500)
    bands = np.flatnonzero(np.isfinite(bests.diameter[0]))
    return bands, *(column[0, bands] for column in bests)


def test_bands_agree_with_counting_the_edges():
    near = [np.nextafter(EDGES, towards) for towards in (0, EDGES, np.inf)]
    sizes = np.concatenate([*near, np.geomspace(1e-4, 1e4, 2000), [0, np.inf, np.nan]])
    for sign, first in ((1, 0), (-1, 120)):
        counted = [first + (EDGES[1:-1] <= x).sum() if 0.001 <= x <= 1000 else -1 for x in sizes]
        assert bands_of(sign * sizes).tolist() == counted


def some_topologies(links, step):
    return [DriveTopology(one) for one in list(drives(links))[::step] if not no_designs_reason(one)]


@pytest.mark.parametrize(("links", "step"), [(4, 1), (5, 1), (6, 4)])
def test_drives_that_share_their_work_get_what_each_would_alone(links, step):
    shared = SharedWork()
    for topology in some_topologies(links, step):
        teeth = climb(topology)[1]
        alone = Appraiser(topology, OPTIONS.rules, OPTIONS.involute).appraise(teeth)
        pooled = Appraiser(topology, OPTIONS.rules, OPTIONS.involute, shared)
        for some in teeth[::2], teeth[1::2]:
            pooled.screen(some)
        np.testing.assert_equal(pooled.recall(alone.teeth)[1:], alone[1:])


def test_a_fit_from_known_parts_is_that_of_the_whole_drive():
    known, rng, unsound = KnownFits(), np.random.default_rng(1), 0
    strict = OPTIONS.involute._replace(limits=OPTIONS.involute.limits._replace(contact_ratio=1.6))
    for topology in some_topologies(6, 3) + some_topologies(7, 20):
        teeth = np.repeat(climb(topology)[1][::8], 3, axis=0)
        weights = rng.integers(0, 3, teeth.shape[:2]) * rng.choice([1.0, 4.0], (len(teeth), 1))
        whole = fit_many(places_of(topology), teeth, strict, copies=3, weights=weights)
        found = known.fit(topology, strict, 3, teeth, weights)
        sound = whole.faults == 0
        assert (~np.isnan(found).any(axis=(1, 2)) == sound).all()
        np.testing.assert_equal(found[sound], np.dstack(whole[1:])[sound])
        unsound += (~sound).sum()
    assert unsound


def test_a_climb_loses_nothing_by_skipping_repeats(monkeypatch):
    def forgetful(state, evaluator, bests, trials):
        for _ in range(trials):
            state.tried[:] = 0
            kernel(state, evaluator, bests, 1)

    topologies, kernel = some_topologies(6, 12), band_search.climb
    found = [climb(topology) for topology in topologies]
    monkeypatch.setattr(band_search, "climb", forgetful)
    np.testing.assert_equal([climb(topology) for topology in topologies], found)


def test_every_family_is_in_one_group():
    for most in range(3, 10):
        wanted = {(links, one.wheels) for links in range(4, most + 1) for one in families(links)}
        assert sorted(family_groups(most)) == sorted(wanted)


@DRIVES
def test_a_climb_keeps_each_design_in_its_band_with_its_true_figures(links, number):
    topology = topology_of(links, number)
    bands, teeth, sizes, efficiencies = climb(topology)
    designs = as_tuples(teeth)
    assert [size_and_band(topology, one) for one in designs] == list(zip(sizes, bands, strict=True))
    exact = [float(operate(gearbox_of(topology, one), {"in": 1}).efficiency) for one in designs]
    assert efficiencies == pytest.approx(exact)
    assert len(designs) > 10


@pytest.mark.parametrize("links", [4, 5])
def test_a_family_keeps_just_the_parameters_that_can_be_built(links):
    rng, some, kept, dropped = np.random.default_rng(links), families(links)[::3][:6], 0, 0
    for family, found in zip(some, search_families(some, OPTIONS.rules, 1500), strict=True):
        assert len(measure(family, OPTIONS.rules, found)[0]) == len(found)
        nearby = found + rng.integers(-3, 4, found.shape)
        offered = as_tuples(np.array([family.matrix @ row for row in nearby]))
        wanted = [(one, own[0]) for one in offered if (own := size_and_band(family.topology, one))]
        teeth, sizes = measure(family, OPTIONS.rules, nearby)
        assert list(zip(as_tuples(teeth), sizes, strict=True)) == wanted
        kept, dropped = kept + len(wanted), dropped + len(offered) - len(wanted)
    assert min(kept, dropped) > 10


@DRIVES
def test_an_appraisal_is_that_of_the_fitted_and_sized_gearbox(links, number):
    topology, boxes = topology_of(links, number), {}
    teeth = climb(topology)[1][::4]
    for row, design in enumerate(as_tuples(teeth)):
        try:
            boxes[row] = fit_gearbox(gearbox_of(topology, design), OPTIONS.involute)
        except UnsoundError:
            continue
    driven = {row: float(operate(box, {"in": 1}).efficiency) for row, box in boxes.items()}
    found = Appraiser(topology, OPTIONS.rules, OPTIONS.involute).appraise(teeth)
    efficiencies = dict(zip(found.source, found.figures.efficiency, strict=True))
    assert efficiencies == pytest.approx({r: e for r, e in driven.items() if e > 0}, abs=1e-3)

    # Sizing rounds face widths up, by little when they are as wide as they may be.
    limits, shares = SizeLimits(modules=tuple(np.arange(2, 5, 0.1).round(1))), []
    for row, mass in zip(found.source, found.mass, strict=True):
        torque = 50 / mass * (size_and_band(topology, as_tuples(teeth)[row])[0] / 100) ** 2
        sized = size_gearbox(boxes[row], Duty(torque, limits=limits, bearings="none"))
        shares += [sized.mass_kg / (torque * mass)] if hasattr(sized, "mass_kg") else []
    print(shares)
    assert len(shares) > 2
    assert 0.99 < min(shares) < 1.08
