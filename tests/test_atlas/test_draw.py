"""The `draw` command: what it accepts, what it writes and what it refuses."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import atlas
from atlas import picture
from atlas.pictures.canvas import render
from tests.command import EXAMPLES, run
from tests.test_atlas.drawn import AWKWARD, awkward_gearbox, tagged

WOLFROM, BELT = EXAMPLES / "wolfrom.toml", EXAMPLES / "beikmann-belt.toml"


def svg_texts(content):
    return [node.text for node in ElementTree.fromstring(content).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_formats(tmp_path, suffix, start):
    path = tmp_path / f"a picture.{suffix}"
    done = run("draw", WOLFROM, "--out", path, "--json")
    assert done.json == {"paths": [str(path)], "views": ["section"], "skipped": {}}
    assert path.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [path]


def test_default_names_and_several_views(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("draw", WOLFROM).out == "Wrote wolfrom-section.svg\n"
    assert run("draw", WOLFROM, "--view", "Front, lever", "--out", "w.svg").status == 0
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["w-front.svg", "w-lever.svg", "wolfrom-section.svg"]


def test_all_skips_the_views_that_do_not_apply(tmp_path):
    result = atlas.draw(EXAMPLES / "two-inputs.toml", view="all", out=tmp_path / "new" / "folder")
    assert set(result.skipped) == {"torque", "ratio", "surface"}
    assert sorted(result.paths) == sorted((tmp_path / "new" / "folder").iterdir())
    assert list(result.to_frame()["view"]) == list(result.figures)


def test_speeds_given_as_options_drive_the_picture():
    figure = picture(EXAMPLES / "two-inputs.toml", "torque", speed={"carrier": 120, "motor": -360})
    assert {name for _, name, _ in tagged(figure, "outside")} >= {"carrier", "motor", "out"}


def test_train_drive_and_design_ids():
    identity = atlas.identify(WOLFROM).train_id
    assert len(list(tagged(picture(identity), "mesh"))) == 3
    assert len(list(tagged(picture(identity.upper(), "section"), "teeth"))) >= 5
    design = "t4-dh-120-s12x12r36x12"
    drive = "-".join(design.split("-")[:3])
    assert len(list(tagged(picture(drive, "section"), "housing"))) == 3
    for planets, options in ((3, {}), (4, {"planets": 4})):
        assert len(list(tagged(picture(design, "front", **options), "wheel"))) == 2 + planets


def test_belt_views_get_their_options(tmp_path):
    done = run(
        "draw", BELT, "--view", "layout,modes", "--modes", 2, "--rpm", 1234, "--out", tmp_path
    )
    assert done.status == 0
    assert "1234" in " ".join(svg_texts((tmp_path / "beikmann-belt-layout.svg").read_bytes()))
    modes = " ".join(svg_texts((tmp_path / "beikmann-belt-modes.svg").read_bytes()))
    assert modes.count("Hz") == 2


@pytest.mark.parametrize("view", ["section", "new", "ratio"])
def test_given_axes_are_used_and_nothing_is_written(view, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = Figure()
    used, other = figure.subplots(1, 2)
    assert atlas.draw(WOLFROM, view=view, ax=used).figure is figure
    assert used.lines or used.child_axes
    assert not other.has_data()
    assert figure.axes == [used, other]
    assert not list(tmp_path.iterdir())


def test_names_stay_literal_in_every_view():
    box = awkward_gearbox()
    for view in ("section", "front", "lever", "torque", "blocks", "ratio", "new", "canonical"):
        shown = svg_texts(render(picture(box, view), "svg"))
        assert sum(AWKWARD in (text or "") for text in shown) >= 2, view


def test_characters_that_no_font_or_format_has(tmp_path):
    box = atlas.example("wolfrom").document | {"name": "减速器 \\frac{"}
    atlas.draw(box, out=tmp_path / "a.png")
    assert "减速器 \\frac{" in svg_texts(render(picture(box), "svg"))


def test_pictures_are_the_same_in_every_process_and_leave_pyplot_and_numba_alone():
    script = (
        "import hashlib, sys; from atlas.commands.draw import picture;"
        "from atlas.pictures.canvas import render;"
        f"views = [picture({str(EXAMPLES / 'gm-440.toml')!r}, v) for v in ('section', 'new')];"
        "print(hashlib.md5(b''.join(render(view, 'svg') for view in views)).hexdigest());"
        "assert not {'numba', 'matplotlib.pyplot'} & set(sys.modules)"
    )
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(digests) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([WOLFROM, "--view", "secton"], "did you mean 'section'"),
        ([WOLFROM, "--view", "campbell"], "a train file has no view 'campbell'"),
        ([BELT, "--view", "lever"], "choose from layout"),
        (["t4-dh", "--view", "front"], "a train id has no view 'front'"),
        (["t4-qq"], "t4-qq"),
        (["missing.toml"], "missing.toml"),
        ([WOLFROM, "--out", "a.jpg"], ".svg or .png or .pdf"),
        ([WOLFROM, "--out", "nowhere/a.svg"], "nowhere"),
        ([WOLFROM, "--rpm", "100"], "rpm: the section view has no use for it"),
        ([WOLFROM, "--planets", "4"], "planets"),
        ([BELT, "--hold", "crank"], "hold"),
        ([EXAMPLES / "gm-440.toml", "--view", "torque", "--gear", "9"], "gear"),
        ([EXAMPLES / "two-inputs.toml", "--view", "section,torque"], "no power flows"),
        ([EXAMPLES / "zf-8hp70.toml", "--view", "surface"], "two basic ratios"),
    ],
)
def test_bad_requests_write_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("draw", *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert not list(tmp_path.iterdir())
