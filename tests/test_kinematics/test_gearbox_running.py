"""The search for gearboxes that run, against sizing every choice of teeth."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pytest

import atlas
from atlas.commands.gearbox import command
from atlas.commands.options import Given
from atlas.commands.options.duty import DUTY_OPTIONS, RUNNING_LIMITS, read_duty
from atlas.result import Paragraph
from enumerate.errors import InputError
from kinematics.gearboxes.running import sized, usual_shares
from kinematics.gearboxes.teeth import running_judge
from kinematics.gearboxes.teeth.long_planets import any_teeth
from kinematics.rating.verdict import judge
from tests.command import run


def one_set(kind, sun, ring, carrier, planet):
    wheels = {"sun": {"link": sun[0], "teeth": sun[1]}, "ring": {"link": ring[0], "teeth": ring[1]}}
    return {"kind": kind, **wheels, "carrier": carrier, "planet": planet}


def train(sets, elements, gears):
    ends = {"input": "in", "output": "out"}
    return ends | {"set": sets, "elements": elements, "gears": gears}


TWO_SPEEDS = {"B": ["r", "case"], "C": ["in", "r"]}, {"1": ["B"], "2": ["C"]}
# Each with the options that keep its choices of teeth few.
LAYOUTS = {
    "simple": (
        train([one_set("simple", ("in", 24), ("r", 60), "out", 18)], *TWO_SPEEDS),
        {"ratios": "3.2..3.7,1", "max_teeth": 57},
    ),
    "double": (
        train([one_set("double", ("in", 24), ("out", 72), "r", [18, 18])], *TWO_SPEEDS),
        {"ratios": "2.8..3.2,1", "max_teeth": 70},
    ),
    "series": (
        train(
            [
                one_set("simple", ("in", 24), ("case", 60), "mid", 18),
                one_set("simple", ("r", 24), ("mid", 60), "out", 18),
            ],
            {"B": ["r", "case"], "C": ["in", "r"]},
            {"1": ["B"], "2": ["C"]},
        ),
        {
            "ratios": "4.9,2.05",
            "tolerance": "8%",
            "stock": [15, 18, 21, 24, 30, 36, 51, 60, 72, 90],
        },
    ),
    "ravigneaux": (
        train(
            [
                one_set("simple", ("large", 36), ("out", 84), "c", 24),
                one_set("double", ("small", 30), ("out", 84), "c", [22, 24]),
            ],
            {"B1": ["c", "case"], "B2": ["large", "case"]}
            | {"C1": ["in", "small"], "C2": ["in", "large"]},
            {"R": ["B1", "C2"], "1": ["B1", "C1"], "2": ["B2", "C1"], "3": ["C1", "C2"]},
        ),
        {"tolerance": "6%", "max_teeth": 72},
    ),
}


def row(torque, speed, hours, gear):
    return {"torque": torque, "speed": speed, "hours": hours, "gear": gear}


SPECTRUM = [row(90 * n, 7000 - 400 * n, 300 / n, "1") for n in range(1, 10)]
SPECTRUM += [row(-500, 3000, 50, "1"), row(100, 6000, 3000, "2")]
# Each leaves some of the choices a size, and some none.
CASES = {
    "simple": ("simple", {"torque": 200, "speed": 6000}),
    "helical, with peaks": (
        "simple",
        {"torque": 60, "speed": 5000, "peak_torque": 450, "helix_angle": 20},
    ),
    "spectrum": ("simple", {"spectrum": SPECTRUM}),
    "wheels alone": ("simple", {"torque": 900, "speed": 17000, "bearings": "none"}),
    "inertia": ("simple", {"torque": 50, "max_inertia": 8e-4}),
    "double": ("double", {"torque": 100, "speed": 5000}),
    "series": ("series", {"torque": 300, "speed": 5000}),
    "ravigneaux": ("ravigneaux", {"torque": 300, "speed": 4500, "life": 3000}),
}


def search(case, **more):
    name, options = CASES[case]
    layout, space = LAYOUTS[name]
    return atlas.gearbox(layout=layout, threads=1, **space | options | more)


@cache
def brute_force(case):
    """Every choice of teeth that has a size, and how many choices there are."""
    options = CASES[case][1]
    known = (*DUTY_OPTIONS, *RUNNING_LIMITS.values())
    own = {one.name: options[one.name] for one in known if one.name in options}
    every = search(case, top=0, **dict.fromkeys(own))
    gears = [gear.name for gear in every.designs[0].gears]
    duty = read_duty(Given(known, own), at_input=True, gears=gears)
    if duty.speed and duty.has_bearings and not duty.spectrum:
        duty = duty._replace(bearing_shares=(*zip(gears, usual_shares(every.ratios), strict=True),))
    found = (sized(design, duty) for design in every.designs)
    return [replace(one[0], sizing=one[1]) for one in found if one], len(every.designs)


def said(result):
    return " ".join(block.text for block in result.blocks() if isinstance(block, Paragraph))


def teeth(designs):
    return [[one.teeth for one in design.sets] for design in designs]


@pytest.mark.parametrize("case", CASES)
def test_the_bounds_strike_out_just_the_choices_that_have_no_size(case, monkeypatch):
    running, count = brute_force(case)
    assert 0 < len(running) < count
    tried = set()

    def spy(design, duty):
        tried.update([design.sets] * (duty.torque != 1))  # 1 N m only warms the kernels up
        return sized(design, duty)

    monkeypatch.setattr(running_judge, "sized", spy)
    result = search(case, top=0, rank="diameter")
    assert result.complete
    assert sorted(teeth(result.designs)) == sorted(teeth(running))
    assert len(tried) - len(running) <= (count - len(running)) / 3


def ravigneaux_under(monkeypatch, torque, speed, change=lambda known: known):
    """The teeth that run, from a fresh start, with a change to the bound on long planets."""
    monkeypatch.setattr(running_judge, "any_teeth", lambda *given: change(any_teeth(*given)))
    running_judge._known.cache_clear()
    duty = {"torque": torque, "speed": speed, "life": 500}
    return teeth(search("ravigneaux", top=0, max_teeth=130, tolerance="4%", **duty).designs)


def unbounded(known):
    return known._replace(planets=0)


@pytest.mark.parametrize(("torque", "speed"), [(300, 11_000), (40, 14_000)])
def test_the_bound_on_a_long_planet_spares_fits_where_nothing_runs(torque, speed, monkeypatch):
    may_run, asked = running_judge.RunningJudge.may_run, [0]

    def spy(self, *choice):
        asked[-1] += 1
        return may_run(self, *choice)

    monkeypatch.setattr(running_judge.RunningJudge, "may_run", spy)
    bounded = ravigneaux_under(monkeypatch, torque, speed)
    asked.append(0)
    assert ravigneaux_under(monkeypatch, torque, speed, unbounded) == bounded
    assert asked[0] < asked[1]


def test_the_bound_on_a_long_planet_keeps_the_last_designs_that_run(monkeypatch):
    def too_strict(known):
        return known._replace(bores=known.bores / 4)

    listed = partial(ravigneaux_under, monkeypatch, 300, 7000)
    every = listed(unbounded)
    assert listed() == every
    assert len(listed(too_strict)) < len(every)  # so the bound does act on these


def front_figures(design):
    loss = 1 - min(gear.running_efficiency for gear in design.gears)
    return np.round([design.diameter, loss, design.planet_speed, design.element_torque], 10)


@pytest.mark.parametrize("case", ["simple", "spectrum", "double", "ravigneaux"])
def test_ranks_and_limits_take_the_running_efficiency(case):
    running = brute_force(case)[0]
    assert all(one.least_efficiency < one.efficiency for one in running)
    measures = {"merit": lambda one: one.merit, "efficiency": lambda one: -one.least_efficiency}
    for rank, measure in measures.items():
        listed = search(case, top=2, rank=rank).designs
        assert [*map(measure, listed)] == pytest.approx(sorted(map(measure, running))[:2], abs=1e-9)
    least = max(one.least_efficiency for one in running) - 1e-4
    listed = search(case, top=0, min_efficiency=least).designs
    assert sorted(teeth(listed)) == sorted(teeth(d for d in running if d.least_efficiency >= least))
    rows = np.array([front_figures(one) for one in running])
    front = {(*own,) for own in rows if not ((rows <= own).all(1) & (rows < own).any(1)).any()}
    assert {(*front_figures(one),) for one in search(case, rank="pareto").designs} == front


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("max_inertia", [0.002, 0.004, 1]),
        ("max_pitch_speed", [5, 9, 50]),
        ("min_bearing_life", [40_000, 20_000, 10_000]),
    ],
)
def test_a_looser_limit_never_worsens_the_pick(option, values):
    results = [search("simple", top=1, rank="diameter", torque=100, **{option: x}) for x in values]
    diameters = [one.designs[0].diameter if one.designs else np.inf for one in results]
    assert diameters == sorted(diameters, reverse=True)
    assert diameters[0] > diameters[-1]


def test_the_search_over_layouts_lists_the_best_that_runs_of_each_family():
    space = {"ratios": "1.45..1.55,1", "sets": 1, "max_elements": 2, "max_teeth": 66, "threads": 1}
    duty = {"torque": 150, "speed": 5000, "rank": "merit"}
    listed = atlas.gearbox(**space, **duty).designs
    assert listed
    assert teeth(listed) != teeth(atlas.gearbox(**space, rank="merit").designs)
    for design in listed:
        given = {"layout": design.train, "ratios": space["ratios"], "max_teeth": 66}
        assert atlas.gearbox(**given, **duty, top=1).designs[0].merit == pytest.approx(design.merit)


def test_a_list_that_is_not_filled_up_is_the_start_of_the_whole_one(monkeypatch):
    request = {"ratios": "4/3,1,3/4", "torque": 60, "speed": 200, "max_teeth": 60, "threads": 1}
    whole = atlas.gearbox(**request, time_limit=1000)
    monkeypatch.setattr(command, "_FILLING", 0.0)
    short = atlas.gearbox(**request)
    assert 0 < len(short.designs) < len(whole.designs)
    assert teeth(short.designs) == teeth(whole.designs)[: len(short.designs)]
    assert "not filled up" in short.warnings[0]


def test_a_second_set_is_tried_where_one_cannot_run_but_no_third():
    request = {"ratios": "16,9", "final_drive": "free", "speed": 16_000, "top": 1, "threads": 1}
    request |= {"stock": [12, 13, 23, 40, 45, 77, 103, 104], "max_elements": 2, "tolerance": "4%"}
    assert len(atlas.gearbox(**request | {"speed": None}).designs[0].sets) == 1
    assert len(atlas.gearbox(**request, torque=350).designs[0].sets) == 2
    none = atlas.gearbox(**request, torque=35_000)
    assert (none.sets, none.complete, none.designs) == (2, True, ())


def test_a_search_that_gives_up_on_ravigneaux_is_not_complete(monkeypatch):
    monkeypatch.setattr(running_judge, "PAIR_BUDGET", 0)
    result = search("ravigneaux", speed=30_000, root_safety=1.41)  # under which none is known
    assert not result.complete
    assert "ease the duty" in result.warnings[0]


def test_rate_repeats_the_verdict_from_the_saved_file(tmp_path):
    result = search("ravigneaux", top=1, save=tmp_path)
    design, rating = result.designs[0], atlas.rate(result.saved[0])
    assert rating.lasts
    assert design.bearing_life_hours >= 3000
    assert rating.running_efficiency == pytest.approx(design.least_efficiency, abs=1e-6)
    lives = [one.life_hours for one in rating.bearings]
    assert min(lives) == pytest.approx(design.bearing_life_hours, rel=1e-4)
    assert "assumed shares" in said(result)
    assert "these shares of it" in " ".join(run("rate", result.saved[0]).out.split())


def test_the_bearings_damage_is_summed_over_the_shares_of_the_gears():
    box = brute_force("ravigneaux")[0][0].gearbox

    def life(**shares):
        named = {gear: shares.get(f"_{gear}", 0.0) for gear in box.gears}
        return judge(box, replace(box.duty, bearing_shares=named)).bearings[0].life_hours

    assert 1 / life(_R=0.25, _2=0.75) == pytest.approx(0.25 / life(_R=1) + 0.75 / life(_2=1))
    whole = judge(box, replace(box.duty, bearing_shares={})).bearings[0].life_hours
    assert whole == pytest.approx(min(life(_R=1), life(_1=1), life(_2=1)))


def test_stated_shares_replace_the_assumed_ones():
    result = search("simple", top=1, bearing_shares="2%,98%")
    assert result.designs[0].train["duty"]["bearing_shares"] == {"1": 0.02, "2": 0.98}
    assert "assumed shares" not in said(result)
    assert usual_shares([Fraction(3), Fraction(1)]) == [0.1, 0.9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bearing_shares": "1"}, "one for each of gears 1, 2"),
        ({"bearing_shares": "0.1,0.2"}, "add up to only 30.0%"),
        ({"bearing_shares": "10,90"}, "at most 1"),
        ({"bearing_shares": "0.5,0.5", "speed": None}, "needs --torque, --speed"),
    ],
)
def test_bad_shares_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        search("simple", **options)


@pytest.mark.parametrize(
    ("shares", "message"),
    [({"1": 1}, "gear 2 has none"), ({"1": 1, "2": 0, "3": 0}, "unknown gear")],
)
def test_a_files_shares_name_just_its_gears(shares, message):
    with pytest.raises(InputError, match=f"bearing_shares.*{message}"):
        atlas.analyze(LAYOUTS["simple"][0] | {"duty": {"bearing_shares": shares}})


def test_where_nothing_runs_the_reason_says_why():
    result = search("simple", speed=30_000)
    assert result.complete
    assert "the duty excludes" in result.reason
    assert "no size" in result.reason
    result = search("simple", min_efficiency=max(d.efficiency for d in brute_force("simple")[0]))
    assert "--min-efficiency excludes" in result.reason
    assert "running efficiency" in result.reason


def test_a_carrier_at_the_inputs_speed_is_flagged_where_no_speed_is_given():
    overdrive, reduction = (atlas.gearbox(ratios, top=1) for ratios in ("1,0.75", "4,1"))
    assert [one.designs[0].carrier_speed for one in (overdrive, reduction)] == [1, 0.25]
    assert "spin on a carrier" in said(overdrive)
    assert "spin on a carrier" not in said(reduction)
