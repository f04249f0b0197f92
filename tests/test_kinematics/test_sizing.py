"""Sizing, against `rate` on the written file and against a search of every module and width."""

import math
import random
from dataclasses import replace

import pytest

import atlas
from atlas.commands.options import Given
from atlas.commands.options.duty import read_duty
from atlas.commands.reducer import USAGE
from atlas.commands.reducer.command import _spec
from atlas.files.train_file import load_gearbox
from atlas.files.train_writer import train_document
from kinematics.equipment import SpectrumRow
from kinematics.mesh.capacity import Service
from kinematics.mesh.materials import MATERIALS
from kinematics.mesh.model import Rack, SoundLimits
from kinematics.mesh.pair import contact_ratio, mesh_pair
from kinematics.rating.duty import LIGHTEST, SLIMMEST, STANDARD_MODULES, Duty, SizeLimits
from kinematics.rating.factors import Criteria, Factors, basis_of
from kinematics.rating.mass_bound import least_volume, least_wheel_mass, mass_bounds
from kinematics.rating.sizing import best_size, size_gearbox
from kinematics.rating.verdict import judge
from kinematics.reducers.limits import PLANET_STEP

ROOMY = (18, 0.217, -0.201), (27, 0.292, -0.224), (72, -0.801, -0.301)
TIGHT = (12, 0.775, -0.12), (17, 0.631, -0.12), (48, -0.771, 0)


def in_series(*sets, **more):
    links = ["in", *(f"arm{n}" for n in range(1, len(sets))), "out"]
    tables = []
    for number, wheels in enumerate(sets):
        sun, planet, ring = (dict(zip(("teeth", "shift", "tip"), w, strict=True)) for w in wheels)
        ends = {"sun": sun | {"link": links[number]}, "ring": ring | {"link": "case"}}
        tables.append(ends | {"planet": planet, "carrier": links[number + 1]})
    document = {"input": "in", "output": "out", "planets": 3, "friction": 0.08, "set": tables}
    return load_gearbox(document | more)


def shipped(name, **more):
    return load_gearbox(atlas.example(name).document | more)


BOXES = {
    "plain": in_series(ROOMY),
    "three sets": in_series(TIGHT, ROOMY, TIGHT),
    "helical": in_series(ROOMY, helix_angle=12),
    "two modules": shipped("bilateral-drive"),
    "fixed shafts": shipped("nrel-5mw", planets=3),
    "ravigneaux": shipped("ford-4r70w", planets=3, helix_angle=20),
    "common sun": shipped("simpson", planets=3),
}


@pytest.mark.parametrize("name", BOXES)
def test_rate_repeats_the_sizing_from_its_file_alone(name):
    rng, box, sized = random.Random(name), BOXES[name], 0
    for material in MATERIALS.values():
        factors = Factors(application=rng.uniform(1, 2), ring_rim=rng.choice([2.5, 3.5]))
        criteria = Criteria(10 ** rng.uniform(1, 4), rng.choice([None, 1.3]), None, factors)
        limits, torque = SizeLimits(sun_bore=rng.choice([0, 5])), 10 ** rng.uniform(0, 2)
        speed = rng.choice([None, 30, 1000])
        duty = Duty(torque, speed, material, criteria, limits, bool(box.gears))
        duty = duty._replace(peak_torque=rng.choice([None, 4 * torque]))
        if not (sizing := best_size(box, duty, rng.randrange(4))):
            continue
        rating, sized = atlas.rate(train_document(sizing.gearbox)), sized + 1
        assert rating.meets_safeties
        assert min(check.reserve for check in rating.checks) >= 1 - 1e-9
        assert not any(one.chosen for one in rating.bearings)
        for figure in ("mass_kg", "outer_diameter_mm", "running_efficiency"):
            assert getattr(rating, figure) == pytest.approx(getattr(sizing, figure), rel=1e-5)
        assert sizing.length_mm > sum(sizing.face_widths)
        assert set(sizing.modules) & set(STANDARD_MODULES)
        losses = [float(mesh.efficiency) for mesh in box.meshes]
        assert [mesh.efficiency for mesh in sizing.gearbox.meshes] == pytest.approx(losses)
    assert sized > 2


SPECTRUM = SpectrumRow(200, 300, 20), SpectrumRow(80, 3000, 900), SpectrumRow(-50, 2000, 80)


@pytest.mark.parametrize(
    ("name", "duty"),
    [
        ("plain", Duty(100, 3000)),
        ("plain", Duty(700, 3000, bearings="none")),
        ("plain", Duty(40, 200, peak_torque=300)),
        ("plain", Duty(200, 3000, criteria=Criteria(1000), spectrum=SPECTRUM)),
        ("plain", Duty(20, 1500, MATERIALS["pom"], tip_allowance=0.0, pin_play=0.0)),
        ("helical", Duty(300, 3000, bearings="none")),
    ],
)
def test_no_smaller_module_or_narrower_face_passes_rate(name, duty):
    """The naive twin asks `rate`, which chooses its own bearings, of each module and width."""
    box = replace(BOXES[name], sized=True, duty=duty.stated)

    def lasts(module, width):
        size = {"module": module, "face_width": width, "material": duty.material}
        trial = box.with_wheels(lambda wheel: replace(wheel, **size))
        return judge(trial, bearings=duty.has_bearings).lasts

    def widths(module):
        tenths = range(int(40 * module), int(13 * 18 * module + 1e-9) + 1)
        return [n / 10 for n in tenths if n % (1 if n < 200 else 5 if n < 400 else 10) == 0]

    module = next(one for one in STANDARD_MODULES if lasts(one, widths(one)[-1]))
    width = next(width for width in widths(module) if lasts(module, width))
    sizing = size_gearbox(box, duty)
    assert (sizing.modules, sizing.face_widths) == ((module,), (width,))
    assert sizing.torque_density == pytest.approx(duty.torque / sizing.mass_kg)


@pytest.mark.parametrize(("material", "tips", "play"), [("pom", 0.2, 0.1), (None, 0.02, 0.02)])
def test_the_teeth_keep_contact_with_short_tips_and_loose_pins(material, tips, play):
    def least_contact(module):
        ratios = []
        for mesh in BOXES["plain"].meshes:
            rack, a, b, distance = mesh.pair[:4]
            short = (one._replace(tip=one.tip - tips / module) for one in (a, b))
            apart = distance + play / module * (-1 if mesh.a.internal or mesh.b.internal else 1)
            ratios.append(contact_ratio(mesh_pair(rack, *short, apart)))
        return min(ratios)

    limits = SizeLimits(modules=tuple(n / 100 for n in range(10, 400)))
    duty = Duty(1e-3, None, MATERIALS.get(material), limits=limits, bearings="none")
    (module,) = size_gearbox(BOXES["plain"], duty).modules
    assert least_contact(module - 0.015) < 1.05 < least_contact(module) + 1e-3


def test_each_stage_has_its_own_module_and_a_planet_s_wheels_keep_their_ratio():
    modules = size_gearbox(in_series(TIGHT, TIGHT, TIGHT), Duty(500, 3000), SLIMMEST).modules
    assert modules[0] < modules[1] < modules[2]
    first, second = size_gearbox(BOXES["two modules"], Duty(500, 3000)).modules
    assert second / first == pytest.approx(0.8467 / 0.8, rel=1e-4)


def test_a_long_planet_spans_both_suns():
    sized = size_gearbox(
        BOXES["ravigneaux"], Duty(500, 2000, at_input=True, bearings="none")
    ).gearbox
    width = {wheel.name: wheel.face_width for wheel in sized.wheels}
    assert width["P1"] > width["S1"] + width["S2"]
    assert width["P2a"] == width["S2"]


def test_limits_move_the_size_or_are_named():
    def within(name="plain", **limits):
        return size_gearbox(BOXES[name], Duty(100, 3000, limits=SizeLimits(**limits)))

    free = within()
    assert within(outer_diameter=free.outer_diameter_mm + 1) == free
    short = within(length=free.length_mm - 1)
    assert free.modules < short.modules
    assert short.length_mm < free.length_mm
    assert within(modules=(0.7, 1.75, 3)).modules == (1.75,)
    assert within(bearing_life=1e5).bearing_life_hours >= 1e5 > free.bearing_life_hours
    assert within(length=10).limit == "length"
    for name, limit, tight in [
        ("plain", "outer_diameter", 50),
        ("plain", "pitch_speed", 1),
        ("two modules", "planet_step", 1.05),
    ]:
        unmet = within(name, **{limit: tight})
        assert unmet.limit == limit
        assert within(name, **{limit: unmet.needed}).mass_kg
        assert within(name, **{limit: 0.99 * unmet.needed}).limit == limit
    assert within(inertia=1e-9).limit == "inertia"
    assert size_gearbox(BOXES["plain"], Duty(100, 3e5)).limit == "bearings"
    assert within(modules=(0.5,)).limit == "modules"
    assert size_gearbox(shipped("bevel-reducer"), Duty(1)).limit == "teeth"


def test_a_bore_keeps_a_full_rim():
    limits = SizeLimits(sun_bore=20, planet_bore=12)
    sized = size_gearbox(BOXES["plain"], Duty(10, 3000, limits=limits)).gearbox
    sun = sized.wheels[0]
    assert [wheel.bore for wheel in sized.wheels] == [20, 12, None]
    root, height = sun.module * (18 - 2.5 + 2 * 0.217), sun.module * (2.25 - 0.201)
    assert (root - 20) / 2 >= 1.2 * height


@pytest.mark.parametrize("material", MATERIALS.values(), ids=MATERIALS)
@pytest.mark.parametrize("torque", [1, 100, 1e5])
def test_no_sizing_is_lighter_than_the_bound(material, torque):
    bounds = mass_bounds(Rack(), basis_of(material), SoundLimits(), 200)
    turns = 60 * 10_000 * 2400  # of the sun, as the carrier sees it
    sun, planet = Service(3.0 * turns, False), Service(turns * 18 / 27, True)
    volume = torque / 5 * least_volume(bounds, 18, 27, 3, sun, planet)
    wheels = sum(least_wheel_mass(bounds, teeth, False) for teeth in (18, 27, 27, 27, -72))
    duty = Duty(torque, 3000, material, Criteria(factors=Factors(temperature=41)), bearings="none")
    assert 0 < volume * wheels < size_gearbox(BOXES["plain"], duty, LIGHTEST).mass_kg


def test_the_options_of_a_search():
    def given(**typed):
        return Given(USAGE.options.values(), typed)

    def limits(**typed):
        return _spec(given(**USAGE.defaults | typed, ratio=5)).duty.limits

    sizes = limits(torque=1, max_outer_diameter="4 in", min_bore=8, module="1; 0,5")
    assert sizes == SizeLimits(101.6, math.inf, 0, 8, math.inf, (1, 0.5))
    assert sizes.allowed_modules == [0.5, 1]
    assert limits(torque=1, planet_bore=8) == SizeLimits(planet_bore=8)
    assert _spec(given(**USAGE.defaults, ratio=5)).most(PLANET_STEP) == math.inf
    load = given(torque="100 Nm", speed="50 Hz", life="2 years", root_safety="1,6", factor="KA=1")
    criteria = Criteria(17_532, None, 1.6, Factors(1))
    assert read_duty(load) == Duty(100, 3000, None, criteria, SizeLimits(pitch_speed=50))
    assert read_duty(given()) is None
    with pytest.raises(atlas.InputError, match=r"--material: .* give --torque too"):
        read_duty(given(material="pom"))
