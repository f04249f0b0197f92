"""Read and write the `[duty]` of a train file, and read a spectrum of loads."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from atlas.files.csv_rows import csv_rows
from atlas.files.fields import Fields
from atlas.files.keys import REQUIRED, Key, KeyTable
from atlas.files.text import as_path, read_text
from atlas.files.units import parse_measure, split_quantity
from atlas.files.values import (
    fold_key,
    is_list,
    match_name,
    parse_choice,
    parse_number,
    plain_text,
    shown,
    told_apart,
)
from enumerate.errors import InputError, did_you_mean
from kinematics.equipment import SpectrumRow, StatedDuty
from kinematics.model import Gearbox
from kinematics.rating.factors import FACTOR_NOTES, USUAL_LIFE
from kinematics.rating.heat import AMBIENT

MAX_SPECTRUM_ROWS = 4000
_SAFETY = "1.1, or 1.4 for a plastic", "1.4, or 2 for a plastic"

DUTY_KEYS = KeyTable(
    "The `[duty]`, which `rate` applies unless its options say otherwise",
    Key("torque", "The continuous torque at the output, in every gear", "N m"),
    Key("input_torque", "That at the input, in place of `torque`", "N m"),
    Key("speed", "The input's speed, for `analyze` too", "rpm", "that in `[speeds]`"),
    Key(
        "life",
        "How long it must run. A spectrum is repeated or cut short to fill it",
        "h",
        f"{USUAL_LIFE:g}, or the hours of the spectrum",
    ),
    Key("peak_torque", "The rare peak at the output, or with `input_torque` at the input", "N m"),
    Key("spectrum", "In place of a torque: a list of rows, or the name of a CSV file of them"),
    Key(
        "bearing_shares",
        "By gear, the share of the life for which it loads the planets' bearings, such as "
        "`{ 1 = 0.1, 2 = 0.9 }`. A spectrum overrides it",
        default="each gear is rated for the whole life",
    ),
    Key("contact_safety", "The least safety against pitting", default=_SAFETY[0]),
    Key("root_safety", "The least safety against tooth breakage", default=_SAFETY[1]),
    Key("factors", "A table of the factors that are otherwise assumed, such as `{ KA = 1.5 }`"),
    Key("ambient", "The temperature of the air", "°C", f"assumed: {AMBIENT:g}"),
    Key("duty_cycle", "The share of any ten minutes for which it runs", default="all"),
    Key("cooling", "The W that the housing sheds for each K", default="that of still air"),
    Key(
        "housing",
        "`open` or `closed`. Closed, it adds its warmth to that of plastic teeth",
        default="`closed` with an oil or a grease",
    ),
)
SPECTRUM_KEYS = KeyTable(
    "A row of a `spectrum`. A CSV file has these headings, which may name a unit: `torque (kN m)`",
    Key(
        "torque", "At the output, which drives if torque and speed differ in sign", "N m", REQUIRED
    ),
    Key("speed", "Of the input. It is 0 while a load is held", "rpm", "the duty's"),
    Key("hours", "The time at this load", "h", REQUIRED),
    Key("gear", "The gear", default=f"{REQUIRED} if there are several"),
)
_RANGES = {
    **dict.fromkeys(("torque", "input_torque", "peak_torque"), (1e-6, 1e9)),
    "speed": (1e-6, 1e6),
    "life": (1e-6, 1e7),
    **dict.fromkeys(("contact_safety", "root_safety"), (0.1, 100)),
    "ambient": (-60, 200),
    "duty_cycle": (1e-4, 1),
    "cooling": (1e-4, 1e7),
}
_ROW_RANGES = {"torque": (-1e9, 1e9), "speed": (-1e6, 1e6), "hours": (0, 1e7)}
_NOTES = "notes"  # the key of a column that is only for the reader
_HEADINGS = {"duration": "hours", "rpm": "speed"}
_HEADING = re.compile(
    r"(?i)(?:(?:output|input)[-_ ]?)?(torque|speed|hours|gear|duration|rpm)(?![a-z])"
    r"[-_ ,/]*(?:in )?[(\[]?(.*?)[)\]]?"
)
_GREEK = str.maketrans({"γ": "gamma", "β": "beta", "α": "alpha", "δ": "delta", "ρ": "rho"})
_BY_SYMBOL = {fold_key(note.symbol): name for name, note in FACTOR_NOTES.items()}
_BY_SYMBOL |= {fold_key("KHalpha"): "transverse_load", fold_key("KFalpha"): "transverse_load"}


def read_duty_table(top: Fields, box: Gearbox) -> StatedDuty:
    """The `[duty]`, whose spectrum may be in a file beside the train file."""
    table = top.table("duty", optional=True).only(*DUTY_KEYS)
    given: dict[str, Any] = {key: _number(table, DUTY_KEYS[key]) for key in _RANGES if key in table}
    if len(loads := [key for key in ("torque", "input_torque", "spectrum") if key in table]) > 1:
        raise table.error(None, f"give {loads[0]} or {loads[1]}, not both")
    factors = table.table("factors", optional=True)
    given["factors"] = read_factors(factors.data.items(), factors.where())
    given["housing"] = table.choice("housing", ("open", "closed"), None)
    if "bearing_shares" in table:
        given["bearing_shares"] = _shares(table.table("bearing_shares"), [*box.gears] or ["1"])
    if "spectrum" in table:
        rows, field = table.get("spectrum"), table.where("spectrum")
        if isinstance(rows, str):
            rows = Path(top.source).parent / as_path(rows, field)
        given["spectrum"] = read_spectrum(rows, field, box, given.get("speed"))
    duty = StatedDuty(**given)
    if duty.peak_torque and duty.peak_torque < (duty.torque or duty.input_torque or 0):
        raise table.error("peak_torque", f"{duty.peak_torque:g} N m is under the continuous torque")
    return duty


def read_factors(pairs: Iterable[tuple[object, object]], field: str) -> dict[str, float]:
    """The assumed factors that are set, by name or by symbol."""
    found: dict[str, float] = {}
    for key, number in pairs:
        symbol = _BY_SYMBOL.get(fold_key(plain_text(str(key)).translate(_GREEK)))
        name = symbol or parse_choice(key, field, FACTOR_NOTES)
        note, own = FACTOR_NOTES[name], f"{field} {name}"
        if note.unit:
            size = parse_measure(number, own, note.unit, note.low, note.high)
        else:
            size = parse_number(number, own, note.low, note.high)
        if found.setdefault(name, size) != size:
            first, second = told_apart(found[name], size)
            raise InputError(f"{own}: is given twice, as {first} and {second}")
    return found


def read_spectrum(
    value: object, field: str, box: Gearbox, speed: float | None = None
) -> tuple[SpectrumRow, ...]:
    """The rows of a CSV file or a list of tables. Their usual speed is this, or the input's."""
    if speed is None and box.input and box.input in box.speeds:
        speed = float(box.speeds[box.input])
    return spectrum_rows(value, field, list(box.gears), speed)


def spectrum_rows(
    value: object, field: str, gears: list[str], speed: float | None
) -> tuple[SpectrumRow, ...]:
    """The same for a gearbox that has these gears."""
    if isinstance(value, str | os.PathLike):
        field = str(as_path(value, field))
        tables = _csv_tables(field)
    elif isinstance(value, Iterable) and is_list(value):
        items = zip(range(1, MAX_SPECTRUM_ROWS + 2), value, strict=False)
        tables = [Fields(item, path=f"{field}[{number}]") for number, item in items]
    else:
        raise InputError(f"{field}: expected a list of rows or a CSV file, got {shown(value)}")
    if len(tables) > MAX_SPECTRUM_ROWS:
        raise InputError(f"{field}: more than the limit of {MAX_SPECTRUM_ROWS:,} rows; bin them")
    rows = tuple(row for table in tables if (row := _row(table, gears, speed)).hours)
    if not any(row.torque for row in rows):
        raise InputError(f"{field}: no row has both a torque and some hours")
    return rows


def duty_document(duty: StatedDuty) -> dict[str, Any]:
    """The `[duty]` as a train file states it."""
    rows = [
        {key: value for key, value in row._asdict().items() if value is not None}
        for row in duty.spectrum
    ]
    table = vars(duty) | {"factors": dict(duty.factors), "spectrum": rows}
    table["bearing_shares"] = dict(duty.bearing_shares)
    return {key: table[key] for key in DUTY_KEYS if table[key] not in (None, [], {})}


def _number(table: Fields, key: Key) -> float:
    value, field, bounds = table.get(key.name), table.where(key.name), _RANGES[key.name]
    if key.name == "cooling" and fold_key(split_quantity(value)[1]) == "w/k":
        value = split_quantity(value)[0]
    if key.unit:
        return parse_measure(value, field, key.unit, *bounds)
    return parse_number(value, field, *bounds)


def _shares(table: Fields, gears: Sequence[str]) -> dict[str, float]:
    shares = {
        match_name(key, table.where(), gears, "gear"): parse_number(value, table.where(key), 0, 1)
        for key, value in table.data.items()
    }
    if missing := [gear for gear in gears if gear not in shares]:
        raise table.error(None, f"gear {missing[0]} has none; give every gear a share")
    return shares


def _row(table: Fields, gears: Sequence[str], speed: float | None) -> SpectrumRow:
    table.only(*SPECTRUM_KEYS)
    if speed is None and "speed" not in table:
        raise table.error(None, "it has no speed; give it one, or give the duty one")
    if len(gears) > 1 and "gear" not in table:
        raise table.error(None, f"it has no gear; choose from {', '.join(gears)}")
    usual = {"speed": speed} if "speed" not in table else {}
    torque, speed, hours = (
        parse_measure(
            usual[key] if key in usual else table.get(key),
            table.where(key),
            SPECTRUM_KEYS[key].unit,
            *bounds,
        )
        for key, bounds in _ROW_RANGES.items()
    )
    gear = table.get("gear", None)
    if gear is not None:
        whole = re.sub(r"^(\d+)[.,]0+$", r"\1", str(gear))  # as a spreadsheet may write a number
        gear = match_name(
            gear if gear in gears else whole, table.where("gear"), gears or ["1"], "gear"
        )
    return SpectrumRow(torque, speed, hours, gear)


def _csv_tables(path: str) -> list[Fields]:
    """A table for each line, in which a bare number has the unit of its heading."""
    rows = csv_rows(read_text(path), path)
    heads = (n for n, (_, cells) in enumerate(rows) if sum(map(_is_heading, cells)) > 1)
    if (first := next(heads, None)) is None:
        raise InputError(f"{path}: found no line of headings; they are {', '.join(SPECTRUM_KEYS)}")
    (line, header), *body = rows[first:]
    body, titles = [row for row in body if row[1] != header], header
    if body and not re.search(r"\d", "".join(body[0][1])):  # a row of units
        units = (unit.strip("-") for unit in body.pop(0)[1])
        titles = [" ".join(both).strip() for both in zip_longest(header, units, fillvalue="")]
    columns, tables = _columns(titles, f"{path}: line {line}"), []
    commas = any(re.fullmatch(r"[-+]?\d+,\d+", cell) for _, cells in body for cell in cells)
    for line, cells in body:
        values, where = {}, f"{path}: line {line}"
        for place, cell in ((place, cell) for place, cell in enumerate(cells) if cell):
            if place not in columns:
                raise InputError(f"{where}: {shown(cell)} has no heading above it")
            if commas and re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", cell):
                cure = "write it with no separator of thousands"
                raise InputError(
                    f"{where}: {shown(cell)} is ambiguous beside decimal commas; {cure}"
                )
            key, unit = columns[place]
            values[key] = f"{cell} {unit}" if unit and not split_quantity(cell)[1] else cell
        values.pop(_NOTES, None)
        tables.append(Fields(values, where))
    return tables


def _is_heading(cell: str) -> bool:
    return bool(_HEADING.fullmatch(cell[:100]))


def _columns(header: Sequence[str], where: str) -> Mapping[int, tuple[str, str]]:
    """The key and the unit of each column that has a heading."""
    columns: dict[int, tuple[str, str]] = {}
    for place, cell in ((place, cell) for place, cell in enumerate(header) if cell):
        if re.fullmatch(r"(?i)(remark|note|comment|description|name)s?", cell):
            columns[place] = _NOTES, ""
            continue
        if not (match := _HEADING.fullmatch(cell[:100])):
            hint = did_you_mean(cell[:60], SPECTRUM_KEYS)
            raise InputError(f"{where}: unknown heading {shown(cell)}{hint}")
        word, unit = match[1].lower(), match[2].replace("_", " ").strip()
        key = _HEADINGS.get(word, word)
        if cell.lower().startswith("input" if key == "torque" else "output"):
            cause = "the torque is that of the output, and the speed that of the input"
            raise InputError(f"{where}: {shown(cell)}: {cause}")
        if word == "duration" and not unit:
            raise InputError(f"{where}: {shown(cell)} needs a unit, as in 'duration (s)'")
        if any(key == other for other, _ in columns.values()):
            raise InputError(f"{where}: two columns hold the {key}")
        columns[place] = key, unit if key != "gear" else ""
    return columns
