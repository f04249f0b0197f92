"""The search for sound reducers against a brute force that fits every candidate."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import count, permutations, product
from types import SimpleNamespace

import numpy as np
import pytest

from kinematics.analysis.operation import operate
from kinematics.drive.figures import figures_of, lossless_loads
from kinematics.fitting.failure import UnsoundError
from kinematics.fitting.gearbox import fit_gearbox
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.materials import MATERIALS
from kinematics.mesh.model import Rack
from kinematics.rating.duty import Duty, SizeLimits
from kinematics.reducers import spaces
from kinematics.reducers.design import Design
from kinematics.reducers.evaluator import CROWDING
from kinematics.reducers.find import find_reducers
from kinematics.reducers.layouts import layouts_in, layouts_of
from kinematics.reducers.limits import PLANET_STEP
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.sound_judge import kit_of
from kinematics.reducers.spec import DEFAULT_FAMILIES, SOUND_FAMILIES, ReducerSpec
from kinematics.search import deadline
from tests.test_kinematics import naive_teeth
from tests.test_kinematics.test_reducer_search import tooth_sets, topologies

COUNTS = (12, 13, 15, 36, 39)
MORE_COUNTS = (12, 13, 14, 15, 18, 24, 36, 39, 40, 42, 48, 54)
ALL = 10**6
MODEL = InvoluteModel()
DUTY = Duty(30.0, 2000.0)


def spec_for(ratio, tolerance, counts=COUNTS, **options):
    usual = {"rules": ToothRules(counts), "model": MODEL, "families": SOUND_FAMILIES}
    return ReducerSpec(Fraction(ratio), Fraction(tolerance), **usual | options)


def search(spec, rank="efficiency", top=ALL, per_kit=ALL, picks=False):
    found = find_reducers(spec, rank, top, per_kit, picks=picks, threads=2)
    assert found.complete
    return found


def efficiency(box, friction=0.08, *, back=False):
    operation = operate(box.with_friction(friction), {"in": 1})
    return float((operation.reversed() if back else operation).efficiency)


def wheels(topology, teeth):
    """What is the same however the wheels are connected."""
    ends = [
        (mesh[end], pair[end], pair[1 - end], mesh[1 - end] in topology.central)
        for mesh, pair in zip(topology.meshes, teeth, strict=True)
        for end in (0, 1)
    ]
    return tuple(sorted(tuple(sorted(e[1:] for e in ends if e[0] == p)) for p in topology.planets))


def listed(spec):
    designs = [one.design for one in search(spec).reducers]
    found = {wheels(d.topology, d.teeth): efficiency(d.gearbox()) for d in designs}
    assert len(found) == len(designs)
    return found


@cache
def diameter(topology, teeth):
    return naive_teeth.diameter(topology, teeth, 3, crowding=CROWDING)


@cache
def with_ratios(topology, first, counts, plain):
    """The teeth that give a ratio. `first` has their geometry, which is quick without idlers."""
    sets = tooth_sets(first, counts, plain)
    sets = sets if has_idler(topology) else [teeth for teeth in sets if diameter(first, teeth)]
    return [(teeth, ratio) for teeth in sets if (ratio := naive_teeth.ratio(topology, teeth))]


@cache
def every_design(spec, among):
    """The wheels, figures and gearbox of each design that meets the spec, leaving out its duty."""
    designs, firsts = [], {}
    is_near = cache(lambda top, bottom: spec.error(Fraction(top, bottom)) <= spec.tolerance)
    for topology in among:
        train = topology.drive.train  # its drives share their geometry
        first = firsts.setdefault((train, topology.central), topology)
        plain = train.links == 6 and "other" not in spec.families
        for teeth, ratio in with_ratios(topology, first, spec.rules.teeth, plain):
            if not is_near(*ratio.as_integer_ratio()) or not diameter(first, teeth):
                continue
            try:
                box = fit_gearbox(Design(topology, teeth, 3, (1.0,) * len(teeth)).gearbox(), MODEL)
            except UnsoundError:
                continue
            friction, ahead = 0.04 if spec.self_locking else 0.12, efficiency(box)
            if ahead <= 0 or ahead < spec.least_efficiency:
                continue
            if spec.self_locking is None or spec.self_locking == (
                efficiency(box, friction, back=True) == 0
            ):
                figures = diameter(first, teeth), float(spec.error(ratio)), ahead
                designs.append((wheels(topology, teeth), figures, box))
    return designs


def brute_force(spec, among):
    """By wheels, the efficiency of their best connection."""
    best = {}
    for key, (_, _, ahead), _ in every_design(spec, tuple(among)):
        best[key] = max(best.get(key, 0), ahead)
    return best


@cache
def has_idler(topology):
    placed = {topology.meshes[mesh].b for mesh in topology.central_meshes}
    return len(placed) < len(topology.planets)


@pytest.mark.parametrize(
    ("ratio", "tolerance", "options"),
    [
        ("3.6", "0.02", {}),
        (-14, "0.05", {"least_efficiency": 0.7, "either_sign": True}),
        (20, "0.15", {"self_locking": False, "least_efficiency": 0, "either_sign": True}),
        (400, "0.9", {"self_locking": True, "least_efficiency": 0, "either_sign": True}),
    ],
)
def test_a_window_equals_brute_force(ratio, tolerance, options):
    spec = spec_for(ratio, tolerance, families=DEFAULT_FAMILIES, **options)
    wanted = brute_force(spec, topologies())
    assert listed(spec) == pytest.approx(wanted, abs=2e-4)
    assert wanted


@pytest.mark.parametrize("rank", ["diameter", "error", "efficiency"])
def test_each_rank_lists_the_best_of_a_brute_force(rank):
    spec, best = spec_for("3.6", "0.02", families=DEFAULT_FAMILIES), {}

    def score(size, error, ahead):
        """So many ratios are exact that the rank by error rests on the next figure."""
        return {"diameter": size, "error": size + 1e6 * error, "efficiency": 1 - ahead}[rank]

    for key, own, _ in every_design(spec, tuple(topologies())):
        best[key] = min(best.get(key, math.inf), score(*own))
    found = search(spec, rank, 12).reducers
    scores = [score(*figures(one, spec)[:3]) for one in found]
    assert scores == pytest.approx(sorted(best.values())[:12], rel=2e-3)
    assert len(best) > 100


def test_the_front_matches_every_design_of_a_brute_force():
    spec = spec_for("3.6", "0.02", families=DEFAULT_FAMILIES)
    every = np.array([own for _, own, _ in every_design(spec, tuple(topologies()))]) * (1, 1, -1)
    front = np.array([figures(one, spec)[:3] for one in search(spec, "pareto").reducers])
    front *= (1, 1, -1)
    assert (front <= every[:, None] + (1e-9, 1e-9, 0.001)).all(axis=2).any(axis=1).all()
    assert not (every <= front[:, None] + (1e-9, 1e-9, -0.0012)).all(axis=2).any()
    assert 1 < len(front) < len(every) / 10


def test_every_drive_of_six_links_without_idlers_equals_brute_force():
    families = frozenset({"other", "coupled", "two-stage"})
    spec = spec_for(7, "0.2", (12, 15, 39), families=families, max_links=6, either_sign=True)
    every = dict.fromkeys(layout.topology for layout in layouts_in(families, 6))
    wanted = brute_force(spec, [one for one in every if not has_idler(one)])
    designs = [one.design for one in search(spec).reducers if not has_idler(one.design.topology)]
    found = {wheels(d.topology, d.teeth): efficiency(d.gearbox()) for d in designs}
    assert found == pytest.approx(wanted, abs=2e-4)
    assert len(wanted) > 20


@pytest.mark.parametrize(("links", "idlers"), [(6, True), (7, True), (7, False), (8, False)])
def test_drives_of_the_layout_other_equal_brute_force(links, idlers, monkeypatch):
    """A seeded choice of the drive, out of those with few enough choices of teeth."""
    rng, counts, families = random.Random(links), (12, 15, 39), frozenset({"other"})
    every = dict.fromkeys(layout.topology for layout in layouts_in(families, links))
    few = [
        one
        for one in every
        if (one.drive.train.links, has_idler(one)) == (links, idlers)
        and len(one.meshes) - len(one.central_meshes) <= 3 * idlers
    ]
    topology = rng.choice(few)
    some = rng.sample(tooth_sets(topology, counts, False), 300)
    ratios = [naive_teeth.ratio(topology, teeth) for teeth in some if diameter(topology, teeth)]
    target = sorted(filter(None, ratios), key=abs)[-3]
    spec = spec_for(target, "0.1", counts, families=families, max_links=links)
    layouts = list(layouts_of(topology))
    monkeypatch.setattr(spaces, "layouts_in", lambda names, _: layouts * ("other" in names))
    wanted = brute_force(spec, [topology])
    assert listed(spec) == pytest.approx(wanted, abs=2e-4)
    assert len(wanted) > 2


def test_in_the_default_layouts_a_better_mesh_never_lowers_the_efficiency():
    """All pruning by the least loss of sound teeth rests on this."""
    rng, driven = np.random.default_rng(4), 0
    for layout in layouts_in(SOUND_FAMILIES, 6):
        topology = layout.topology
        shape = 2000, len(topology.meshes)
        teeth = rng.integers(12, 60, (*shape, 2))
        for mesh in layout.rings:
            teeth[:, mesh, 0] = -teeth[:, mesh].sum(axis=1)
        for sun, ring in layout.shared_wheels:
            teeth[:, ring] = teeth[:, sun] @ [[-1, 0], [-2, 1]]
        losses = rng.uniform(0, 0.06, shape)
        worse, better = (
            figures_of(topology, teeth, 1 - losses * share).efficiency
            for share in (1, rng.choice((0.5, 1.0), shape))
        )
        assert (better >= worse - 1e-9).all()
        driven += (worse > 0).sum()
    assert driven > 100_000


def test_lossless_loads_are_the_figures_of_meshes_that_lose_nothing():
    rng = np.random.default_rng(2)
    for topology in topologies():
        teeth = rng.integers(12, 99, (5, len(topology.meshes), 2))
        wanted = figures_of(topology, teeth, np.ones(teeth.shape[:2]))
        speeds, torques = lossless_loads(topology, teeth)
        assert np.allclose(speeds, wanted.speeds)
        assert np.allclose(torques, wanted.mesh_torques)


def test_a_search_that_runs_out_of_time_keeps_what_it_found_and_says_so(monkeypatch):
    spec, ticks = spec_for(13, "0.004", MORE_COUNTS), count()
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    whole = find_reducers(spec, "efficiency", 7, 2, picks=False)
    needed = next(ticks)
    cut = find_reducers(spec, "efficiency", 7, 2, picks=False, seconds=needed // 4)
    assert (whole.complete, cut.complete) == (True, False)
    assert cut.reducers
    assert next(ticks) - needed < needed // 4 + 20


@pytest.mark.parametrize(("ratio", "tolerance"), [(40, "0.1"), ("-9", "0.03"), ("1/3", "0.01")])
def test_three_stages_equal_brute_force(ratio, tolerance):
    counts, stages = (12, 15, 18, 36, 39, 42, 48), []
    single = next(t for t in topologies() if t.drive.train.links == 4)
    for sun, planet in product(counts, repeat=2):
        if (ring := sun + 2 * planet) in counts and (sun + ring) % 3 == 0:
            teeth = (sun, planet), (-ring, planet)
            box = fit_gearbox(Design(single, teeth, 3, (1.0, 1.0)).gearbox(), MODEL)
            for source, sink, held in permutations(("in", "out", "held")):
                running = operate(box, {source: 1}, output=sink, hold=[held])
                stages.append((wheels(single, teeth), 1 / running.speeds[sink], running.efficiency))
    spec, wanted = spec_for(ratio, tolerance, counts, families=frozenset({"three-stage"})), {}
    for sets, ratios, shares in (zip(*some, strict=True) for some in product(stages, repeat=3)):
        if spec.error(math.prod(ratios)) <= spec.tolerance:
            key = tuple(sorted(sum(sets, ())))
            wanted[key] = max(wanted.get(key, 0), float(math.prod(shares)))
    assert listed(spec) == pytest.approx(wanted, abs=1e-5)
    assert len(wanted) > 2


def test_a_limit_on_the_step_drops_just_the_designs_that_break_it():
    spec = spec_for(6, "0.05", (12, 15, 18, 24, 36, 54), families=frozenset({"pair", "stepped"}))
    every = listed(spec)
    steps = {key: max(own[-1][0] / own[0][0] for own in key) for key in every}
    wanted = {key: ahead for key, ahead in every.items() if steps[key] <= 1.5}
    assert listed(spec.within(PLANET_STEP, 1.5)) == wanted
    assert 5 < len(wanted) < len(every)


def test_eccentrics_equal_brute_force():
    counts, wanted = tuple(range(28, 42)), set()
    spec = spec_for(25, "0.6", counts, families=frozenset({"eccentric"}), either_sign=True)
    found = search(spec).reducers
    for planet, ring in product(counts, repeat=2):
        ratios = (Fraction(z, ring - planet) for z in (planet, ring) if ring > planet)
        if any(spec.error(ratio) <= spec.tolerance for ratio in ratios):
            try:
                fit_gearbox(
                    Design(found[0].design.topology, ((-ring, planet),), 1, (1.0,)).gearbox()
                )
                wanted.add((-ring, planet))
            except UnsoundError:
                continue
    assert {one.design.teeth[0] for one in found} == wanted
    assert {-ring - planet for ring, planet in wanted} >= {1, 2, 3}


def figures(one, spec):
    box = one.design.gearbox()
    error = spec.error(1 / operate(box, {"in": 1}).speeds["out"])
    if sizing := one.sizing:
        return (
            round(sizing.outer_diameter_mm, 6),
            float(error),
            sizing.running_efficiency,
            sizing.mass_kg,
        )
    return one.diameter, float(error), efficiency(box), 0


CASES = {
    "plain": {},
    "counts": {"rules": ToothRules((*MORE_COUNTS[::2], 54), planets=(2, 4), shift=1)},
    "modules": {"rules": ToothRules((12, 15, 36, 39, 45), modules=(1.0, 1.25))},
    "helical": {"model": InvoluteModel(0.05, Rack(helix_angle=0.3)), "largest": 70},
    "stock": {"model": InvoluteModel(shifts=False), "rules": ToothRules((18, 21, 27, 54, 60, 72))},
    "step": {"limits": ((PLANET_STEP, 2.0),)},
    "locking": {"self_locking": True, "either_sign": True, "least_efficiency": 0},
}


@pytest.mark.parametrize(
    ("case", "rank"),
    [*product(CASES, ["efficiency"]), *product(["plain", "counts"], ["diameter", "error"])],
)
def test_pruning_loses_nothing(case, rank):
    ratio, tolerance = (300, "0.8") if case == "locking" else (13, "0.004")
    assert_lists_the_best(spec_for(ratio, tolerance, MORE_COUNTS, **CASES[case]), rank)


@pytest.mark.parametrize(
    ("rank", "duty"),
    [
        *product(["mass", "error"], [DUTY]),
        ("mass", Duty(2.0, material=MATERIALS["pom"], limits=SizeLimits(planet_bore=7))),
        ("diameter", DUTY._replace(limits=SizeLimits(110, 45, sun_bore=3))),
    ],
)
def test_pruning_by_mass_and_envelope_loses_nothing(rank, duty):
    assert_lists_the_best(spec_for(16, "0.01", (12, 15, 18, 36, 39, 42, 48), duty=duty), rank)


def assert_lists_the_best(spec, rank):
    """With room for every design nothing is pruned, and the short list must be the best of them."""
    every, counts, best = search(spec, rank).reducers, Counter(), []
    for one in every:
        counts[kit_of(one.layout)] += 1
        best += [one.design] * (counts[kit_of(one.layout)] <= 2)
    assert [one.design for one in search(spec, rank, 7, 2).reducers] == best[:7]
    assert len(every) > len(best[:7]) > 1


@pytest.mark.parametrize("duty", [None, DUTY])
def test_the_front_and_the_picks_are_the_best_of_all(duty):
    spec = spec_for(16, "0.01", (12, 15, 18, 36, 39, 42, 48), duty=duty)
    ranks = ["diameter", "efficiency", *["mass"] * bool(duty)]
    every = {one.design: one for rank in ranks for one in search(spec, rank).reducers}
    scores = np.array([figures(one, spec) for one in every.values()])
    found = search(spec, "pareto", picks=True)
    front = np.array([figures(one, spec) for one in found.reducers])
    slack = np.array([1e-9, 1e-9, 0.001, 0])
    for score in scores * (1.05 if duty else 1, 1, -1, 1.05):
        assert (front * (1, 1, -1, 1) <= score + slack).all(axis=1).any()
    assert len(front) < len(scores) / 2
    picks = {name: figures(one, spec) for name, one in found.picks.items()}
    assert picks["smallest"][0] == scores[:, 0].min()
    assert picks["most_efficient"][2] == scores[scores[:, 0] <= 2 * scores[:, 0].min(), 2].max()
    assert picks.get("lightest", [0] * 4)[3] == scores[:, 3].min()
    assert found.picks["simplest"].layout.family == "two-stage"
