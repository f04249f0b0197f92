"""`reducer` asked as people ask, refusals that lead to the machine meant, and boxes of wheels."""

import re
import shlex
from collections import Counter
from fractions import Fraction

import pytest

import atlas
from atlas.files.stock import parse_stock
from tests.command import run

pytestmark = pytest.mark.slow
WOLFROM = "reducer --ratio 64 --tolerance 0 --min-teeth 10 --max-teeth 32 --layouts wolfrom"
TEETH = {"S": 10, "P1": 10, "R1": 30, "P2": 10, "R2": 32}
BOX = "teeth,qty,type\n18,1,spur\n21,3,spur\n24,3,spur\n60,1,spur\n72,1,internal\n27,3,spur\n"


def ask(line):
    return run(*shlex.split(line), "--json").json


def stock_file(folder, text):
    (folder / "box.csv").write_text(text, encoding="utf-8")
    return folder / "box.csv"


@pytest.mark.parametrize(
    ("asked", "constraint", "teeth"),
    [
        (f"{WOLFROM} --planets 4 --module 1.1,1", "clocking", TEETH),
        (f"{WOLFROM} --planets 2 --module 1.5,1.36", "module", TEETH),
        (
            "reducer --ratio 6 --layouts single --stock BOX",
            "undercut",
            {"S": 12, "P": 24, "R": 60},
        ),
    ],
)
def test_the_advice_of_the_nearest_miss_leads_to_that_design(asked, constraint, teeth, tmp_path):
    box = stock_file(tmp_path, "teeth,qty\n12,1\n24,3\n60,1")
    asked = asked.replace("BOX", shlex.quote(str(box)))
    miss = ask(asked)["nearest"]
    assert (miss["constraint"], miss["teeth"]) == (constraint, teeth)
    advice = re.search(r"--[a-z-]+( [\d.]+,free)?", miss["reason"])[0]
    assert ask(f"{asked} {advice}")["designs"][0]["teeth"] == teeth


def test_a_rounded_module_is_as_good_as_the_exact_one():
    (design,) = ask(f"{WOLFROM} --planets 2 --module 1.5,1.363636")["designs"]
    assert design["teeth"] == TEETH
    assert not [text for text in atlas.analyze(design["train"]).warnings if "distance" in text]


def test_clocked_planets_say_how_each_is_turned():
    (design,) = ask(f"{WOLFROM} --planets 4 --module 1.1,1 --clocked-planets")["designs"]
    turns = [(b - a) % 36 for a, b in zip(*map(design["phases"].get, ("P1", "P2")), strict=True)]
    assert (design["planet_kinds"], turns) == (2, [0, 18, 0, 18])


def test_a_free_module_stays_beside_the_given_one_under_a_torque():
    (design,) = ask(f"{WOLFROM} --planets 2 --module 1.5,1..1.4 --torque 20 --bearings none")[
        "designs"
    ]
    box = atlas.fit(design["train"]).gearbox
    assert sorted({wheel.module for wheel in box.wheels}) == pytest.approx([15 / 11, 1.5])
    assert design["mass_kg"] > 0


def test_a_range_of_ratios():
    options = {"layouts": "wolfrom", "planets": "3-5", "min_teeth": 8, "max_diameter": 60}
    result = atlas.reducer("100..200", **options)
    assert result == atlas.reducer((100, 200), **options)
    assert (result.ratio_range, result.designs[0].ratio) == ((100, 200), Fraction("107.25"))
    assert all(100 <= one.ratio <= 200 and one.error == 0 for one in result.designs)
    assert (
        "outside --ratio"
        in atlas.reducer("30..40", layouts="single", max_teeth=60).misses[-1].reason
    )


def test_a_fixed_wheel_may_lie_outside_the_range_but_no_other_wheel_may():
    options = {"layouts": "single,stepped", "min_teeth": 14, "max_teeth": 50, "top": 30}
    result = atlas.reducer("4..8", fix=["sun=12", "R=60"], input="sun", output="carrier", **options)
    assert len(result.designs) > 1
    for design in result.designs:
        assert re.fullmatch(r"sun 12 in, planets [\d/]+, ring 60 held, carrier out", design.wheels)
        assert all(14 <= z <= 50 for name, z in design.teeth.items() if name[0] == "P")
        assert not {"S", "R", "R1", "R2"} & design.shifts.keys()
    assert "undercut: the wheels of 12 teeth" in result.warnings[-1]


def test_a_fixed_wheel_with_a_number_is_the_one_of_that_name():
    for name in ("R1", "R2"):
        options = {"layouts": "wolfrom,two-stage", "max_teeth": 70, "model": "pitch"}
        designs = atlas.reducer("20..60", fix={name: 60}, **options).designs
        assert {one.teeth[name] for one in designs} == {60}


def test_a_pinion_too_small_for_standard_teeth_is_told_to_state_its_shift():
    asked = "reducer --ratio 5..7 --layouts single --max-teeth 60"
    miss = ask(f"{asked} --fix sun=9")["nearest"]
    best = ask(f"{asked} {miss['reason'].partition('as in ')[2]}")["designs"][0]
    assert (best["teeth"]["S"], best["shifts"]["S"]) == (9, round(miss["shifts"]["S"], 2))


def test_fit_and_reducer_keep_a_lone_planet_off_the_axis_alike():
    options = {"stock": "16,19,34,37", "planets": 1, "layouts": "stepped", "module": 1.5}
    design = atlas.reducer(11.963, tolerance="0.01%", **options).designs[0]
    fitted = atlas.fit(design.train)
    assert fitted.efficiency == pytest.approx(design.efficiency, abs=1e-3)
    assert round(design.efficiency, 3) == 0.843
    assert not fitted.warnings
    for wheel in design.train["wheels"].values():
        wheel["teeth"] += 30
    assert "no sound teeth keep" in atlas.fit(design.train).warnings[0]


def test_a_box_gives_only_what_is_in_it(tmp_path):
    result = atlas.reducer("3..6", either_sign=True, stock=stock_file(tmp_path, BOX), top=0)
    box = Counter({18: 1, 21: 3, 24: 3, 60: 1, -72: 1, 27: 3})
    for design in result.designs:
        wheels = design.gearbox.wheels
        assert (
            Counter(w.iso_teeth for w in wheels for _ in range(design.gearbox.copies(w.link)))
            <= box
        )
        assert not design.shifts
    assert len(result.designs) > 2
    assert "box of bought wheels" in result.assumptions[0]
    assert "bare tooth counts" in atlas.reducer(5, stock="18,27,72").assumptions[0]


def test_wheels_of_different_modules_do_not_mesh(tmp_path):
    rows = "z;Modul;Art\n18;1;Stirnrad\n27;1,5;Stirnrad\n72;1;Hohlrad\n20;1,5;\n74;1,5;Hohlrad\n"
    stock = stock_file(tmp_path, rows)
    (design,) = atlas.reducer("4..6", stock=stock, layouts="single", planets=2).designs
    assert {(w.teeth, w.module) for w in design.gearbox.wheels} == {(20, 1.5), (27, 1.5), (74, 1.5)}
    meshes = [m for one in atlas.stages(1.5, stock=stock).designs for m in one.gearbox.meshes]
    held = {(18, 1), (27, 1.5), (20, 1.5)}
    assert {(w.teeth, w.module) for mesh in meshes for w in mesh.wheels} == held
    with pytest.raises(atlas.InputError, match="let --module name one"):
        atlas.reducer(5, stock=stock, torque=1)


def test_stages_and_gearbox_keep_to_a_box_too(tmp_path):
    stock = stock_file(tmp_path, BOX)
    for design in atlas.stages(12, stock=stock).designs:
        used = Counter(sum(design.stages, ()))
        assert (used[72], used[18] < 2, used[60] < 2, design.unshifted) == (0, True, True, True)
    (one,) = atlas.gearbox("5,1", stock=stock, top=1).designs[0].sets
    assert one.teeth == "18/27/72"
    assert "more than 2 sets" in atlas.gearbox("5,1", sets=3, stock=stock).reason
    asked = {"ratios": "25,5,1", "sets": 2, "max_elements": 4, "top": 1}
    assert "--stock" in atlas.gearbox(**asked, stock=stock).reason
    assert atlas.gearbox(**asked, stock=stock_file(tmp_path, BOX + BOX.partition("\n")[2])).designs


@pytest.mark.parametrize(
    "text",
    [
        "teeth,kind\n20,external\n60,Internal gear\n30,bevel",
        "part,z\nspur gear A,20\nring gear B,60",
        "teeth,internal\n20,\n60,yes",
        "Dentes;Tipo\n20;reta\n60;coroa",
        "teeth,notes,name\n20,snap ring; bore inside 8 mm,sun\n60,,ring",
        "part,z\npinion with set screw and internal splines,20\nring gear,60",
        "teeth,type,helix angle\n20,spur,0°\n30,spur,15°\n60,internal,",
        "teeth,type,pressure angle\n20,spur,20°\n30,worm,14.5°\n60,internal,20",
    ],
)
def test_kinds_as_people_write_them(tmp_path, text):
    stock = parse_stock(stock_file(tmp_path, text), "--stock")
    assert (stock.bought, stock.counts(internal=False), stock.counts(internal=True)) == (
        True,
        (20,),
        (60,),
    )


def test_a_description_leaves_out_other_wheels_in_a_box_without_rings(tmp_path):
    text = "description,teeth,amount\nspur gear,20,3\nbevel gear,30,1\nGT2 pulley,40,1"
    stock = parse_stock(stock_file(tmp_path, text), "--stock")
    assert (stock.counts(), stock.supply(20), stock.supply(-20), stock.left_out) == ((20,), 3, 0, 2)


@pytest.mark.parametrize("heading", ["shift", "Profile shift", "x", "Profilverschiebung"])
def test_a_stock_of_shifted_wheels_is_refused(tmp_path, heading):
    text = f"teeth;qty;{heading}\n18;1;0\n27;3;\n72;1;0,00"
    assert parse_stock(stock_file(tmp_path, text), "--stock").counts() == (18, 27, 72)
    with pytest.raises(atlas.InputError, match=f"line 5: {heading}: .* only unshifted"):
        parse_stock(stock_file(tmp_path, text + "\n12;1;-0,4"), "--stock")


def test_the_picks_say_what_power_they_are_sized_for():
    options = "--ratio", 5, "--tolerance", 0, "--layouts", "single", "--max-teeth", 80
    steady = run("reducer", *options, "--torque", 300, "--speed", 3000).out
    assert "300 N m, which is 18.8 kW, for all of 10000 hours" in " ".join(steady.split())


def test_a_range_of_ratios_may_have_a_dash_as_one_of_planets_does():
    options = "--layouts", "single", "--max-teeth", 70, "--json"
    dash, dots = (run("reducer", "--ratio", text, *options).json for text in ("5.5-9", "5.5..9"))
    assert dash["designs"] == dots["designs"] != []


def test_a_column_that_is_not_of_kinds_leaves_the_counts_bare(tmp_path):
    assert not parse_stock(stock_file(tmp_path, "teeth,type\n20,steel\n60,POM"), "--stock").bought
    pitches = parse_stock(stock_file(tmp_path, "teeth,DP\n20,32\n60,48 DP"), "--stock")
    assert pitches.modules == pytest.approx((25.4 / 48, 25.4 / 32))


@pytest.mark.parametrize(
    ("options", "text", "words"),
    [
        ("--ratio 9..6", "", "write the lower end first"),
        ("--ratio 6..9 --tolerance 2%", "", "a range of ratios has none"),
        ("--ratio 5 --input planet", "", "--input: unknown choice"),
        ("--ratio 5 --fix 72", "", "such as ring=72"),
        ("--ratio 5 --fix sun=9:0.5 --no-shift", "", "needs shifted mates"),
        ("--ratio 5 --module 1,1.5,free", "", "just one other"),
        ("--ratio 5 --min-teeth 300", "", "--min-teeth: the range from 300 to 250 is empty; give"),
        ("--ratio 5", "teeth,type\n20,spur\n60,hollow", "line 3: type: expected spur or internal"),
        ("--ratio 5", "teeth,type\n20,spur\n60,венец", "line 3: type: expected spur or internal"),
        ("--ratio 5", "teeth,Pitch\n20,32P\n60,48P", "both 32 and 48, and such wheels do not mesh"),
        ("--ratio 5", "teeth;pressure angle\n20;20°\n60;14,5°", "holds both 14.5 and 20"),
        ("--ratio 5", "teeth,module\n20,1\n60,", "line 3: module"),
        ("--ratio 5 --module 2", "teeth,module\n20,1", "no wheels of module 2, only of 1"),
        ("--ratio 5 --shift 2", BOX, "--shift: needs wheels cut to suit"),
    ],
)
def test_bad_requests(options, text, words, tmp_path):
    done = run("reducer", *options.split(), *["--stock", stock_file(tmp_path, text)] * bool(text))
    assert (done.status, done.out) == (2, "")
    assert words in done.err
