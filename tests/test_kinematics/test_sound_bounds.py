"""The bounds on a reducer's mass and outer diameter, against its sizing."""

from dataclasses import replace
from functools import cache
from itertools import cycle

import numpy as np
import pytest

from kinematics.drive.figures import figures_of
from kinematics.equipment import SpectrumRow
from kinematics.mesh.lubricant import LUBRICANTS
from kinematics.mesh.materials import MATERIALS
from kinematics.rating.duty import LEAST_INERTIA, LIGHTEST, SLIMMEST, SMALLEST, Duty, SizeLimits
from kinematics.rating.factors import Criteria, Factors
from kinematics.rating.sizing import best_size
from kinematics.rating.stack import stages_of
from kinematics.reducers.duty_tables import arrangement_of
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.pair_sizes import mesh_loads, mesh_sizes, pair_bounds
from kinematics.reducers.size_bounds import LoadedDesigns, size_bounds
from tests.test_kinematics import naive_teeth
from tests.test_kinematics.test_sound_search import (
    CASES,
    DUTY,
    MORE_COUNTS,
    efficiency,
    search,
    spec_for,
)

SPECTRUM = SpectrumRow(30, 500, 10), SpectrumRow(14, 2000, 900), SpectrumRow(-9, 1500, 100)


@cache
def designs_for(spec):
    return [one.design for one in search(spec, top=30, per_kit=4).reducers]


def planet_wheels(design):
    planets = design.topology.planets
    return [[wheel for wheel in design.wheels if wheel.link == link] for link in planets]


def bounds_of(evaluator, design, *, fitted, exact=False, aim=SMALLEST):
    """With the true loads if `exact`, and otherwise with those without losses."""
    teeth, topology, meshes = np.array([design.teeth]), design.topology, design.gearbox().meshes
    distances = [[[0, mesh.pair.distance]] * 2 for mesh in meshes]
    cut = np.concatenate((design.profiles, distances), axis=2)[None] if fitted else None
    kept = np.array([[float(mesh.efficiency) for mesh in meshes]])
    running = figures_of(topology, teeth, kept) if exact else None
    loads = evaluator.loads(topology, teeth, kept if fitted else None, running)
    rows = LoadedDesigns(teeth, np.array([design.modules]), np.array([design.planets]), *loads)
    bounds = size_bounds(
        evaluator.duty_tables, arrangement_of(topology), rows, cut, aim, exact=exact
    )
    return bounds._make(np.ravel(bounds))


@pytest.mark.parametrize(
    ("duty", "options"),
    [
        (DUTY, {}),
        (Duty(0.5), {}),
        (Duty(9e4, 150.0, MATERIALS["hardened-steel"]), {}),
        (DUTY._replace(limits=SizeLimits(140, 60, 12, 4)), {}),
        (DUTY._replace(limits=SizeLimits(modules=(1.0, 1.25))), CASES["modules"]),
        (DUTY._replace(limits=SizeLimits(planet_bore=9)), CASES["modules"]),
        (DUTY, {"model": CASES["helical"]["model"]}),
        (DUTY._replace(peak_torque=120.0, bearings="ball"), {}),
        (Duty(30.0, 2000.0, criteria=Criteria(life=1010), spectrum=SPECTRUM), {}),
        (Duty(3.0, 900.0, MATERIALS["pom"], lubricant=LUBRICANTS["grease"]), {}),
    ],
)
def test_the_bounds_never_exceed_the_sizing(duty, options):
    spec = spec_for(20, "0.2", (12, 15, 18, 36, 39, 42, 48), **options)
    evaluator, shares = Evaluator(replace(spec, duty=duty)), []
    for design in designs_for(spec):
        if not (sizing := best_size(design.gearbox(), duty, SLIMMEST)):
            continue
        aim = SLIMMEST if all(len(x) == 1 for x in planet_wheels(design)) else SMALLEST
        before, after = (
            bounds_of(evaluator, design, fitted=x, aim=aim if x else SMALLEST)
            for x in (False, True)
        )
        teeth, ratio = (
            efficiency(sizing.gearbox, evaluator.model.friction),
            float(naive_teeth.ratio(design.topology, design.teeth)),
        )
        for bounds in (before, after):
            assert max(bounds.mass, bounds.unrounded_mass) <= sizing.mass_kg * (1 + 1e-9)
            assert bounds.outer_diameter <= sizing.outer_diameter_mm * (1 + 1e-9)
            assert bounds.inertia <= sizing.inertia_kg_m2 * (1 + 1e-9)
            most = 1 / (1 / teeth + evaluator.drag_share(bounds.drag, ratio))
            assert sizing.running_efficiency <= most + 1e-9
        shares.append(
            (after.mass / sizing.mass_kg, after.outer_diameter / sizing.outer_diameter_mm)
        )
    assert len(shares) > 5
    assert min(np.median(shares, axis=0)) > 0.1


@pytest.mark.parametrize(
    "duty",
    [
        DUTY,
        Duty(0.5),
        Duty(9e4, 150.0, MATERIALS["hardened-steel"]),  # where larger teeth are weaker
        Duty(2.0, 300.0, MATERIALS["pa66"], Criteria(life=50, factors=Factors(ring_rim=2.0))),
        DUTY._replace(limits=SizeLimits(150, 40), peak_torque=90.0),
        DUTY._replace(limits=SizeLimits(planet_bore=9, sun_bore=6, modules=(0.7, 1.1, 1.75, 2.2))),
    ],
)
def test_with_the_true_loads_the_bounds_are_the_sizing_unless_a_planet_is_long(duty):
    spec = spec_for(20, "0.2", (12, 15, 18, 36, 39, 42, 48))
    lossy = spec_for(60, "0.7", MORE_COUNTS, families=frozenset({"wolfrom", "stepped"}))
    evaluator, equal, raised = Evaluator(replace(lossy, duty=duty)), 0, 0
    aims = cycle((SMALLEST, LIGHTEST, LEAST_INERTIA, SLIMMEST))
    for design, aim in zip(designs_for(spec) + designs_for(lossy), aims, strict=False):
        box = design.gearbox()
        bounds = bounds_of(evaluator, design, fitted=True, exact=True, aim=aim)
        stages = stages_of(box, range(len(box.meshes)))
        if any(len(planes) > 1 for stage in stages for planes in stage.wheels.values()):
            continue
        if not (sizing := best_size(box, duty, aim)):
            assert bounds.mass == np.inf
            continue
        true = sizing.outer_diameter_mm, sizing.mass_kg, sizing.inertia_kg_m2
        assert bounds[:3] == pytest.approx(true, rel=1e-9)
        teeth, ratio = efficiency(box), float(naive_teeth.ratio(design.topology, design.teeth))
        lost = 1 / sizing.running_efficiency - 1 / teeth
        assert evaluator.drag_share(bounds.drag, ratio) <= lost + 1e-9
        equal += 1
        raised += bounds.unrounded_mass > bounds_of(evaluator, design, fitted=True).unrounded_mass
    assert equal > 8
    assert raised  # so some were sized for the forces with losses


@pytest.mark.parametrize("ratio", [6, -5, 12])
@pytest.mark.parametrize("duty", [Duty(8.0, 4000.0, peak_torque=24.0), Duty(300.0, 6000.0)])
def test_the_bounds_hold_where_the_bearings_of_fast_pairs_set_the_size(ratio, duty):
    spec = spec_for(ratio, "0.2", (12, 18, 21, 24, 36, 72), families=frozenset({"pair"}))
    evaluator, raised = Evaluator(replace(spec, duty=duty)), 0
    wheels_alone = Evaluator(replace(spec, duty=duty._replace(bearings="none")))
    for design in (one.design for one in search(spec, top=24, per_kit=8).reducers):
        before = bounds_of(evaluator, design, fitted=False)
        after = bounds_of(evaluator, design, fitted=True, exact=True, aim=LIGHTEST)
        smallest = bounds_of(evaluator, design, fitted=True, exact=True)
        assert before.mass <= after.mass
        assert before.outer_diameter <= smallest.outer_diameter
        raised += before.mass > bounds_of(wheels_alone, design, fitted=False).mass
    assert raised


@pytest.mark.parametrize("duty", [DUTY, Duty(0.5), DUTY._replace(limits=SizeLimits(130, 60))])
def test_the_bounds_on_pairs_from_lone_meshes_never_exceed_the_sizing(duty):
    spec = spec_for(6, "0.05", (12, 15, 18, 24, 36, 54), families=frozenset({"pair"}))
    evaluator, shares = Evaluator(replace(spec, duty=duty)), []
    for design in (one.design for one in search(spec, top=30, per_kit=10).reducers):
        if not (sizing := best_size(design.gearbox(), duty, LIGHTEST)):
            continue
        topology, teeth = design.topology, np.array(design.teeth)
        ratio = np.array([float(naive_teeth.ratio(topology, design.teeth))])
        (own,) = set(range(3)) - set(topology.central_meshes)
        central = sorted(topology.central_meshes, key=lambda n: topology.meshes[n].b)
        loads = [mesh_loads(evaluator, topology, mesh, ratio) for mesh in central]
        meshes = [
            mesh_sizes(evaluator, teeth[[mesh]], *load, central=mesh != own)
            for mesh, load in zip([*central, own], [*loads, (loads[0][0], 0.0)], strict=True)
        ]
        lever, stepped = teeth[central[0], 1:] / abs(teeth[central[0], 0]), len(design.wheels) == 6
        bounds = pair_bounds(evaluator, meshes, lever, np.array([stepped]))
        shares.append(np.ravel(bounds) / (sizing.outer_diameter_mm, sizing.mass_kg))
    assert len(shares) > 5
    assert np.max(shares) <= 1
    assert min(np.median(shares, axis=0)) > 0.1
