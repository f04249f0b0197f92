"""`gearatlas gearbox` as users meet it: output, files, bad input, interruption and dask."""

import os
import signal
import subprocess
import sys
import threading
from fractions import Fraction

import pandas as pd
import pytest

import atlas
from atlas.run import gearbox_search as gearboxes
from kinematics.gearboxes.ranking.top_candidates import TopCandidates
from kinematics.gearboxes.search import shard_search as search
from kinematics.gearboxes.teeth import tooth_search
from tests.cluster import dask_cluster, wait_until
from tests.command import run

FOUR = ("gearbox", "--ratios", "2.92,1.57,1,0.705,-2.38", "--sets", 2, "--max-elements", 5)
SIX = {
    "ratios": "4.17,2.34,1.52,1.14,0.87,0.69,-3.4",
    "sets": 3,
    "max_elements": 5,
    "rank": "error",
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "gearatlas"


@pytest.fixture(scope="module")
def unbroken():
    return atlas.gearbox(**SIX)


def test_saved_designs_pass_analyze_with_the_same_ratios(tmp_path):
    table = tmp_path / "designs.parquet"
    done = run(*FOUR, "--json", "--top", 4, "--save", tmp_path / "trains", "--out", table)
    assert (done.status, done.json["complete"]) == (0, True)
    files = sorted((tmp_path / "trains").iterdir())
    for design, file in zip(done.json["designs"], files, strict=True):
        gears = run("analyze", file, "--json").json["gears"]
        assert [(g["name"], g["ratio"]) for g in gears] == [
            (g["name"], g["ratio"]) for g in design["gears"]
        ]
        errors = [abs(Fraction(g["ratio"]) / Fraction(g["target"]) - 1) for g in design["gears"]]
        assert design["error"] == float(max(errors)) <= 0.01
    assert pd.read_parquet(table).layout.tolist() == [d["layout"] for d in done.json["designs"]]


def test_tables_fit_and_name_a_ravigneaux():
    done = run(
        "gearbox", "--ratios", "88/31,1012/651,1,44/63,-44/19", "--max-elements", 5, "--top", 1
    )
    assert "Design 1" in done.out
    assert "The search was complete." in done.out
    assert max(map(len, done.out.splitlines())) <= 100


def test_a_long_list_is_the_same_json():
    listed = run(*FOUR, "--top", 0, "--json").json
    assert len(listed["designs"]) > 100
    assert listed == atlas.gearbox(FOUR[2], sets=2, max_elements=5, top=0).to_dict()


def test_frames():
    result = atlas.gearbox([-2.38, 1, 2.92, 0.705, 1.57], max_elements=5, top=3)
    assert result.to_frame("gears").gear.tolist() == ["R", "1", "2", "3", "4"] * 3
    assert result.to_frame().ratio_1.tolist() == pytest.approx([2.92] * 3, rel=0.01)
    assert "3 families of 2 sets" in result._repr_html_()


def test_stock_and_planets_limit_the_teeth():
    stock = list(range(12, 120, 2))
    designs = atlas.gearbox("3,1.5,1", sets=2, max_elements=3, stock=stock, planets=4).designs
    assert designs
    for one in (one for design in designs for one in design.sets):
        assert {one.sun, one.ring, *one.planets} <= set(stock)
        assert (one.ring + (one.sun if one.kind == "simple" else -one.sun)) % 4 == 0


def test_too_many_gears_are_answered_without_a_search():
    code = (
        "import sys, atlas;"
        "result = atlas.gearbox('7,6,5,4,3,2,1', sets=2, max_elements=5);"
        "print(result.reason, 'numba' in sys.modules)"
    )
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert said.startswith("2 sets and 5 elements give at most 6 gears, and 7 are wanted; that")
    assert said.endswith("False\n")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (("--sets", 1), "1 set and 5 elements give at most 3 gears"),
        (("--tolerance", "0.001%"), "gives these ratios within 0.001%; --tolerance excludes"),
        (("--max-diameter", 30), "within 1% and the limits given"),
        (("--max-teeth", 20), "no set with 3 planets can be built"),
    ],
)
def test_no_design_exits_1_with_the_reason(options, reason, tmp_path):
    done = run(*FOUR, *options, "--json", "--out", tmp_path / "none.csv")
    assert (done.status, done.json["complete"], done.json["designs"]) == (1, True, [])
    assert reason in done.json["reason"]
    assert pd.read_csv(tmp_path / "none.csv").empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--ratios", "3"), "two or more"),
        (("--ratios", "3,3.0,1"), "3 is given twice"),
        (("--ratios", "3,0,1"), "--ratios"),
        (("--ratios", "3,nan"), "--ratios"),
        (("--ratios", ",".join(map(str, range(1, 40)))), "limit of 32"),
        (("--sets", 5), "--sets: must be from 1 to 4"),
        (("--sets", 4, "--max-elements", 7), "--max-elements with --sets 4: must be from 1 to 6"),
        (("--tolerance", "-1%"), "negative"),
        (("--rank", "eror"), "did you mean 'error'"),
        (("--top", -1), "--top"),
        (("--planets", 0), "--planets"),
        (("--min-teeth", 90, "--max-teeth", 80), "empty"),
        (("--min-efficiency", "95"), "--min-efficiency"),
        (("--max-planet-speed", "0"), "--max-planet-speed"),
        (("--out", "designs.xlsx"), "designs.xlsx"),
    ],
)
def test_bad_input(options, message):
    done = run(*FOUR, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_spent_tooth_budget_is_owned_up_to(monkeypatch):
    monkeypatch.setattr(tooth_search, "TOOTH_BUDGET", 30)
    result = atlas.gearbox("2.92,1.57,1,0.705,-2.38", sets=2, rank="efficiency")
    assert not result.complete
    assert "too many tooth counts" in result.warnings[0]


def test_a_time_limit_says_so_and_the_next_run_goes_on(unbroken, cache):
    cut = atlas.gearbox(**SIX, time_limit=1e-6)
    assert (cut.complete, cut.designs, len(list(cache.iterdir()))) == (False, (), 1)
    assert "time limit" in cut.warnings[0]
    assert atlas.gearbox(**SIX) == unbroken
    assert not list(cache.iterdir())


def test_ctrl_c_loses_no_finished_shard(unbroken, monkeypatch):
    started = []

    def interrupted(spec, shard, *rest):
        started.append(shard.number)
        if len(started) == 20:
            raise KeyboardInterrupt
        return search.search_shard(spec, shard, *rest)

    monkeypatch.setattr(gearboxes, "search_shard", interrupted)
    with pytest.raises(KeyboardInterrupt):
        atlas.gearbox(**SIX, threads=1)
    assert atlas.gearbox(**SIX) == unbroken
    assert not set(started[:18]) & set(started[20:])


def test_a_killed_search_resumes(unbroken, tmp_path):
    file = tmp_path / "progress"
    code = (
        "import atlas, atlas.run.gearbox_search as g, time\n"
        "g.SAVE_SECONDS = 0; run = g.search_shard\n"
        "g.search_shard = lambda *job: time.sleep(600) if job[1].number > 9 else run(*job)\n"
        f"atlas.gearbox(**{SIX}, checkpoint={str(file)!r})"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as process:
        try:
            wait_until(file.exists)
        finally:
            os.kill(process.pid, signal.SIGKILL)
    options = [f"--{name.replace('_', '-')}={value}" for name, value in SIX.items()]
    done = run("gearbox", *options, "--checkpoint", file, "--json")
    assert "Resuming" in done.err
    assert done.json == unbroken.to_dict()


def test_a_checkpoint_never_replaces_another_file(tmp_path):
    file = tmp_path / "progress"
    assert run(*FOUR, "--checkpoint", file).status == 0
    saved = file.read_text()
    for content, options, message in [
        (saved, ("--top", 3), "other options"),
        (saved[:-9], (), "damaged"),
        ("my notes", (), "is not a checkpoint"),
    ]:
        file.write_text(content)
        done = run(*FOUR, "--checkpoint", file, *options)
        assert (done.status, file.read_text()) == (2, content)
        assert message in done.err


def test_an_unwritable_cache_only_costs_the_resuming(cache):
    cache.parent.write_text("a file where the folder should be")
    done = run(*FOUR, "--time-limit", "1e-6", "--json")
    assert (done.status, done.json["complete"]) == (1, False)
    assert "cannot be resumed" in done.err


def test_dask_gives_the_same_designs_though_a_worker_dies(unbroken, monkeypatch):
    with dask_cluster() as cluster:
        add, seen = TopCandidates.add, []

        def add_and_kill(leaders, candidates):
            seen.append(candidates)
            if len(seen) == 6:
                cluster.workers[0].kill()
            add(leaders, candidates)

        monkeypatch.setattr(TopCandidates, "add", add_and_kill)
        assert atlas.gearbox(**SIX, scheduler=cluster.address) == unbroken
        assert cluster.workers[0].poll() is not None


def test_a_shard_ends_as_soon_as_it_is_told_to():
    """Some nine-speed layouts take long to match."""
    nine = "-4.932,5.503,3.333,2.315,1.661,1.211,1,0.865,0.717,0.601"
    spec = search.GearboxSpec(tuple(map(Fraction, nine.split(","))), Fraction(1, 200), 4, 6)
    asked = []
    for shard in (one for one in search.plan(spec) if one.elements == 6):
        asked.clear()
        if not search.search_shard(
            spec, shard, stopped=lambda: asked.append(1) or asked[3:]
        ).finished:
            break
    assert 4 <= len(asked) <= 6


def test_the_best_so_far_shows_before_the_shard_that_found_it_ends(monkeypatch):
    shown, waits = threading.Event(), []

    def slow(*given):
        findings = search.search_shard(*given)
        if findings.candidates and not waits:
            waits.append(shown.wait(20))
        return findings

    monkeypatch.setattr(gearboxes, "search_shard", slow)
    monkeypatch.setattr("atlas.progress._LOG_SECONDS", 0)
    monkeypatch.setattr("atlas.progress.notice", lambda line: "best so far" in line and shown.set())
    atlas.gearbox("3,1", sets=1, max_teeth=60, threads=1)
    assert waits == [True]


def test_progress_gives_the_best_so_far_and_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr("atlas.progress._LOG_SECONDS", 0)
    with atlas.show_progress():
        best = atlas.gearbox("2.84,1.55,1,0.7,-2.32", tolerance="1%", threads=1).designs[0]
    lines = capsys.readouterr().err
    assert f"; best so far: merit {best.merit:.2f}\n" in lines
    assert " s left" in lines
