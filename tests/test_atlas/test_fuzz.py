"""Damaged files and awkward options end in a result or a message, never in a traceback.

Each test takes a seed; a longer run only needs more of them.
"""

import contextlib
import inspect
import json
import random
import tomllib
from importlib import import_module

import pytest

from atlas.files import values
from atlas.files.document import read_document
from atlas.files.stock import parse_stock
from enumerate.errors import InputError
from tests.command import EXAMPLES, run

# None of these is a path that leads out of the test's folder.
WORDS = [
    *(
        "",
        " ",
        "0",
        "1",
        "2",
        "3",
        "-1",
        "-0",
        "0.5",
        "2.0",
        "0,5",
        "1,000",
        "\u22123",
        "1%",
        "1/3",
    ),
    *("1/0", "0:0", "3:1", "1:2:0", "1:1e9:1e9", "2-3", "3-2", "1,2", "1;2", ",", "1e-9", "1e9"),
    *("1e-99", "1e99", "1e999999999", "9" * 5000, "nan", "inf", "-inf", "²", "٣", "0x10", "true"),
    *(
        "in",
        "out",
        "case",
        "in=1",
        "in=nan",
        "=",
        "“a”",
        "é",
        "[/b]",
        "$x^$",
        "<b>",
        "\x1b[2J",
        "a\nb",
    ),
]
VALUES = [
    *WORDS,
    *(None, True, 0, 1, -1, 2, 3, 7, 10_000, 10**30, 0.5, 24.0, -1e-9, 1e-9, 1e9, 1e-300, 1e300),
    *(
        float("nan"),
        float("inf"),
        [],
        {},
        [[]],
        [{}],
        [1],
        [0, 0],
        ["a", "a"],
        [None, None],
        {"": 1},
    ),
]
SPLICES = [*(bytes([byte]) for byte in b"\"'[]{}=,.:;#\\\n\r\t\0-e09\xff\xe9"), b"\xe2\x80\x9c"]
STOCK = b'Stock;;\r\npart;teeth;price\r\n"A; small";12;3,50\r\nB;20-24;4\r\nTotal;32;7,5\r\n'
FILES = sorted(EXAMPLES.glob("*.toml"))
OPTIONAL_KEYS = [
    *("planets", "module", "shift", "efficiency", "internal", "kind", "hold", "bevel", "speeds"),
    *("planet", "torque", "damping", "friction", "duty", "format"),
]

# Arguments with which each command is quick.
COMMANDS = {
    "count": ["--links", 4],
    "build": ["small", "--max-links", 3, "--tables", "trains"],
    "verify": ["small"],
    "export": ["small", "x"],
    "identify": [EXAMPLES / "wolfrom.toml"],
    "analyze": [EXAMPLES / "ford-model-t.toml"],
    "hybrid": [EXAMPLES / "lima-hybrid.toml", "--carrier", "flywheel", "--max-teeth", 60],
    "reducer": ["--ratio", 5, "--max-links", 4, "--max-teeth", 60],
    "stages": ["--ratio", 5, "--max-teeth", 30],
    "gearbox": ["--ratios", "3,1", "--sets", 1, "--max-teeth", 60],
    "shifts": [EXAMPLES / "three-speed-hub.toml"],
    "belt": [EXAMPLES / "beikmann-belt.toml"],
    "draw": [EXAMPLES / "wolfrom.toml", "--view", "lever"],
    "report": [EXAMPLES / "three-speed-hub.toml"],
    "example": ["wolfrom"],
}


def damaged_bytes(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice(
            [b"", rng.choice(SPLICES), rng.choice(WORDS).encode(), data[other:][:30]]
        )
        data = data[:at] + piece * rng.choice([1, 1, 1, 40]) + data[at + rng.choice([0, 1, 9]) :]
    return data


def places(node):
    """Every (container, key) in a document."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def damaged_document(document, rng):
    for _ in range(rng.randint(1, 2)):
        everywhere = list(places(document))
        node, key = rng.choice(everywhere)
        alike = [a[b] for a, b in everywhere if type(a[b]) is type(node[key])]
        way = rng.randrange(6)
        if way == 0:
            del node[key]
        elif way == 1 and isinstance(node, dict):
            node[rng.choice(OPTIONAL_KEYS)] = json.loads(json.dumps(rng.choice(VALUES)))
        elif way == 2 and isinstance(node[key], int | float):
            node[key] *= rng.choice([0, -1, 2, 100, 0.9, 1e-3, 1e-6, 1e6])
        else:
            node[key] = json.loads(json.dumps(rng.choice(alike if way > 3 else VALUES)))
    return document


def check(*arguments):
    done = run(*arguments)
    assert done.status in (0, 1, 2)
    assert "\x1b" not in done.out + done.err
    if done.status == 2:
        assert 0 < len(done.err) < 20_000
    elif "--json" in arguments:
        assert isinstance(done.json, dict)


def commands_for(document):
    if "belt" in document:
        return [["belt"], ["belt", "--rpm", 3000]]
    if "flywheel" in document:
        return [["hybrid", "--carrier", carrier] for carrier in ("flywheel", "machine")]
    return [["analyze"], ["analyze"], ["identify"]]


@pytest.mark.parametrize("seed", range(3))
def test_damaged_text(seed, tmp_path):
    rng, path = random.Random(seed), tmp_path / "damaged"
    for _ in range(150):
        text = rng.choice(FILES).read_text(encoding="utf-8")
        text = rng.choice([text, json.dumps(tomllib.loads(text), indent=1)])
        document = text.encode(rng.choice(["utf-8"] * 5 + ["utf-16"]))
        for data, read in ((document, read_document), (STOCK, lambda p: parse_stock(p, "stock"))):
            path.write_bytes(damaged_bytes(data, rng))
            message = path.name
            try:
                read(path)
            except InputError as error:
                message = str(error)
            assert path.name in message
            assert len(message) < 1000


@pytest.mark.parametrize("seed", range(2))
def test_awkward_values(seed):
    rng = random.Random(seed)
    parsers = [values.parse_exact, values.parse_ratio, values.parse_ratios, values.parse_tolerance]
    parsers += [values.parse_teeth_range, values.parse_flag, values.parse_name, parse_stock]
    for value in [*VALUES, *("".join(rng.choices(WORDS, k=3)) for _ in range(300))]:
        for parse in parsers:
            with contextlib.suppress(InputError):
                assert parse(value, "field") is not None


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("file", FILES, ids=lambda path: path.stem)
def test_damaged_content(file, seed, tmp_path):
    rng, path = random.Random(f"{file.stem} {seed}"), tmp_path / "damaged.json"
    for _ in range(8):
        document = tomllib.loads(file.read_text(encoding="utf-8"))
        name, *options = rng.choice(commands_for(document))
        path.write_text(json.dumps(damaged_document(document, rng)))
        check(name, path, *options, *rng.choice([[], ["--json"]]))


@pytest.mark.parametrize("seed", range(1))
@pytest.mark.parametrize("name", COMMANDS)
def test_awkward_options(name, seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(f"{name} {seed}")
    parameters = inspect.signature(import_module(f"atlas.cli.{name}").command).parameters
    # A scheduler's address is left alone, as any word could name a host.
    options = [p for p in parameters.values() if p.default is not p.empty and p.name != "scheduler"]
    for _ in range(3 if name in ("draw", "report") else 12):
        arguments = list(COMMANDS[name])
        if rng.random() < 0.15:
            arguments[rng.randrange(len(arguments))] = rng.choice(WORDS)
        for option in rng.sample(options, min(len(options), rng.randint(1, 2))):
            flag = "--" + option.name.rstrip("_").replace("_", "-")
            arguments += [flag] if option.default is False else [flag, rng.choice(WORDS)]
        check(name, *arguments)
