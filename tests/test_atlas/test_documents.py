"""Files as people save them: encodings, spellings, wrong kinds of file, and limits of size."""

import codecs
import json
import os
import threading
import tomllib
import unicodedata

import numpy as np
import pytest

from atlas.files.document import read_document
from atlas.files.values import match_name
from enumerate.errors import InputError

TOML = """name = "Réducteur à 3, dit “l'ancien”"  # 0,5 mm
radius = -0.5

[sun]
teeth = 24
internal = true

["marche-arrière"]
"côté" = ["é"]
"""
CONTENT = tomllib.loads(TOML)
JSON = json.dumps(CONTENT, indent=1, ensure_ascii=False)

SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "typographic minus": lambda text: text.replace("-0.5", "\u22120.5").encode(),
    "no-break spaces": lambda text: text.replace(" = ", "\xa0= ").replace(": ", ":\xa0").encode(),
    "curly quotes": lambda text: text.replace('"é"', "“é”").replace('"côté"', "‘côté’").encode(),
    "capital true": lambda text: text.replace("true", "TRUE").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="my gear box.toml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_document(path)

    return read


@pytest.mark.parametrize("text", [TOML, JSON], ids=["toml", "json"])
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_content(read, text, way):
    assert read(SAVED[way](text)).data == CONTENT


@pytest.mark.parametrize("text", [TOML, JSON], ids=["toml", "json"])
@pytest.mark.parametrize("written", ["-0,5", "\u22120,5", '"-0.5"', '" -0,50 "', "-50%", "-5,0e-1"])
def test_spellings_of_a_number(read, text, written):
    top = read(text.replace("-0.5", written))
    assert (top.number("radius"), top.text("name")) == (-0.5, CONTENT["name"])


def test_a_decimal_comma_in_an_inline_table_leaves_lists_alone(read):
    top = read("a = { b = 0,5, c = [1,2], d = 1,25 }\ne = {f=1,2=3}")
    assert top.data == {"a": {"b": "0,5", "c": [1, 2], "d": "1,25"}, "e": {"f": 1, "2": 3}}


def test_accented_keys_need_no_quotes(read):
    assert (
        read(TOML.replace('"marche-arrière"', "marche-arrière").replace('"côté"', "côté")).data
        == CONTENT
    )
    assert read("[gears]\n後進 = ['Б']").data == {"gears": {"後進": ["Б"]}}


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Transmissão “ação”", "cp1252"),
        ("Планетарный редуктор №2", "cp1251"),
        ("遊星ギヤ表", "cp932"),
        ("유성 기어", "cp949"),
        ("行星齿轮减速器", "gbk"),
    ],
)
def test_code_pages_are_recognised(read, name, code_page):
    assert read(f'name = "{name}"'.encode(code_page)).text("name") == name


def test_another_code_page_can_be_declared(read):
    assert read('# coding: cp1250\nname = "Převod"'.encode("cp1250")).text("name") == "Převod"


def test_keys_match_in_any_case_but_names_keep_theirs():
    top = read_document(
        {"Mass-Per-Length": 1, "CENTER": [0, "1,5"], "gears": {1: "a", "R": 1, "r": 2}}
    )
    top.only("mass_per_length", "centre", "gears")
    assert (top.number("mass_per_length"), top.numbers("centre")) == (1, [0, 1.5])
    gears = top.table("gears")
    assert [gears.get(name) for name in gears.keys()] == ["a", 1, 2]  # noqa: SIM118
    assert match_name("SUN", "mesh", ["sun", "ring"], "wheel") == "sun"
    with pytest.raises(InputError, match="unknown wheel 'SUN'"):
        match_name("SUN", "mesh", ["sun", "Sun"], "wheel")


def test_a_mapping_may_hold_tuples_and_numpy_values():
    top = read_document({"a": (np.int64(3), np.float32(0.5)), "b": np.array([[1, 2]]), "c": None})
    assert top.data == {"a": [3, 0.5], "b": [[1, 2]]}


def test_messages_name_the_file_and_the_field(read):
    second = read("[[set]]\n[[set]]\nsun = { teeth = 24.5 }").tables("set")[1]
    with pytest.raises(InputError, match=r"my gear box.toml: set\[2\].sun.teeth: must be a whole"):
        second.table("sun").whole("teeth", 1, 100)
    with pytest.raises(InputError, match=r"set\[2\]: the key 'ring' is missing"):
        second.table("ring")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (" \n", "empty"),
        ("a = 1\na = 2\n", "given twice.*line 2"),
        ('{"a": 1, "a": 2}', "'a' is given twice"),
        ('"é" = 1\n"e\u0301" = 2', "given twice"),
        ("a = 1\nA = 2", "given twice"),
        ("a = [0,5525, 0,0556]", "line 1.*decimal comma"),
        ("a = [0,5, 0,25]", "decimal comma"),
        ("a = [“x, 1]", "curly quotes"),
        ('{"a": [1, 2', "not valid JSON.*line 1"),
        ('{"a": "\\ud800"}', "not valid Unicode"),
        ('{"a": [NaN, 1]}', "finite"),
        ("a = [1e999999999, 1]", "finite"),
        ('a = ["1e999999999", 1]', "limit"),
        ("a = [0x" + "f" * 9000 + ", 1]", "limit"),
        ("a = " + "9" * 9000, "too many digits"),
        (b"PK\x03\x04\x14\x00", "workbook"),
        (bytes(range(256)), "not a text file"),
        ("# éèê\n".encode() + b'a = "\xe9"', "line 2 has a byte that is not UTF-8"),
        (b'a = "\x81"', "save it as UTF-8"),
        (b"# coding: hex\na = '\xe9'", "save it as UTF-8"),
        ("#" * 1_000_001, "limit of 1,000,000 bytes"),
        ("a = " + "[" * 100_000, "limit of 16 levels"),
        ('{"a":' * 100_000, "limit of 16 levels"),
        ("a." * 100_000 + "a = 1", "limit of 16 levels"),
        ("'a' . " * 100_000 + "a = 1", "limit of 16 levels"),
        ("a = [" + "1," * 400_000 + "]", "limit of 25,000 values"),
        ("a = '" + "x" * 20_000 + "'", "limit of 1,000 characters"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"my gear box.toml: .*{cause}"):
        read(content).only("a").numbers("a", length=2)


def test_a_mapping_that_holds_itself():
    content = {}
    content["a"] = [content]
    with pytest.raises(InputError, match="nested deeper"):
        read_document(content)


def test_what_is_no_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for source, cause in (
        (tmp_path, "is a folder"),
        (tmp_path / "absent", "no such file"),
        (tmp_path / "pipe", "empty"),
        (os.devnull, "device"),
        ("a\0b", "not a usable path"),
        ("x" * 5000, "cannot be read"),
        (7, "expected a path"),
    ):
        with pytest.raises(InputError, match=cause):
            read_document(source)


def test_a_pipe_is_read_to_its_end():
    reading, writing = os.pipe()

    def write():
        with open(writing, "w", encoding="utf-8") as stream:
            stream.write("# padding\n" * 20_000 + TOML)

    threading.Thread(target=write).start()
    with open(reading):
        assert read_document(f"/dev/fd/{reading}").data == CONTENT
