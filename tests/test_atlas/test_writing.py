"""Writing files, and the `example` command."""

import os
import tomllib
from fractions import Fraction

import pandas as pd
import pytest

import atlas
from atlas.files.document import read_document
from atlas.files.writing import (
    atomic_path,
    check_writable,
    save_trains,
    to_toml,
    write_table,
    write_text,
)
from enumerate.errors import InputError
from tests.command import EXAMPLES, run


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = write_text(tmp_path / "a.txt", "old")

    def interrupted():
        with atomic_path(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "old")]


def test_a_rewrite_keeps_links_and_permissions(tmp_path):
    real, link = write_text(tmp_path / "real", "old"), tmp_path / "link"
    real.chmod(0o640)
    link.symlink_to(real)
    write_text(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_paths_are_checked_without_a_trace(tmp_path):
    check_writable(tmp_path / "new" / "deep", folder=True)
    check_writable(tmp_path / "a.CSV", suffixes=[".csv"])
    assert list(tmp_path.iterdir()) == []
    os.mkfifo(tmp_path / "pipe")
    for path, options, cause in (
        (tmp_path, {}, "is a folder"),
        (tmp_path / "absent" / "a.csv", {}, "does not exist"),
        (tmp_path / "pipe", {}, "pipe"),
        (tmp_path / "pipe" / "in", {"folder": True}, "is a file"),
        (tmp_path / "a.xlsx", {"suffixes": [".csv"]}, "must end in .csv"),
        (tmp_path / ("x" * 300), {}, "cannot be written"),
    ):
        with pytest.raises(InputError, match=cause):
            check_writable(path, **options)


def test_csv_cells_are_no_formulas(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@x", "-2+3", "é"], "ratio": ["-5/2", "3", None, "1"]})
    frame["error"], frame["train"] = -0.5, [{"a": Fraction(1, 2)}] * 4
    back = pd.read_csv(write_table(frame, tmp_path / "t.csv"))
    assert list(back["'=name"]) == ["'=1+1", "'@x", "'-2+3", "é"]
    assert list(back.iloc[0, 1:]) == ["-5/2", -0.5, '{"a": "1/2"}']
    assert pd.read_parquet(write_table(frame, tmp_path / "t.parquet"))["=name"][0] == "=1+1"


def test_saving_never_overwrites_other_content(tmp_path):
    first = save_trains([{"name": "a"}, {"name": "b"}], tmp_path / "new")
    again = save_trains([{"name": "a"}, {"name": "c"}], tmp_path / "new")
    assert [path.stem for path in first + again] == [f"design-0{n}" for n in (1, 2, 1, 3)]
    assert read_document(first[1]).text("name") == "b"


def test_toml_round_trip_of_awkward_text():
    document = {
        "a.b": 'q"\\\n\x7f\x00é😀',
        "": [1e-20, [True]],
        "t": {"ключ": {}},
        "s": [{"x": []}],
    }
    assert tomllib.loads(to_toml(document)) == document


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_prints_as_shipped(path):
    example = atlas.example(path.stem)
    assert run("example", path.stem).out == path.read_text(encoding="utf-8")
    assert tomllib.loads(to_toml(example.document)) == read_document(example).data


def test_examples_are_listed_and_suggested():
    kinds = {row["name"]: row["kind"] for row in run("example", "--json").json["examples"]}
    assert [kinds[name] for name in ("wolfrom", "beikmann-belt", "lima-hybrid")] == [
        "train",
        "belt",
        "hybrid",
    ]
    assert "zf-8hp70" in run("example").out
    assert atlas.example("ZF_8HP70.toml").name == "zf-8hp70"
    done = run("example", "wolfram")
    assert done.status == 2
    assert "did you mean 'wolfrom'" in done.err
