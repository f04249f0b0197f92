"""Read a belt file into a BeltDrive. docs/belts.md describes the format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from atlas.files.document import Source, check_format, read_document
from atlas.files.fields import Fields
from atlas.files.values import match_name, parse_number, plain_text, shown
from beltdyn.errors import MAX_ORDERS, MAX_PULLEYS, MAX_RPM, BeltError
from beltdyn.model import ORDER_RANGE, Belt, BeltDrive, Excitation, Pulley, Tensioner
from enumerate.errors import InputError

_TURNS = {
    "cw": "cw",
    "ccw": "ccw",
    "clockwise": "cw",
    "counterclockwise": "ccw",
    "anticlockwise": "ccw",
}


@dataclass(frozen=True)
class BeltFile:
    """What a belt file holds. `source` is its path, or empty for a mapping."""

    source: str
    name: str
    drive: BeltDrive
    excitations: tuple[Excitation, ...]


@contextmanager
def naming_file(source: str) -> Iterator[None]:
    """Turn a BeltError into an InputError that names the file."""
    try:
        yield
    except BeltError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from None


def load_belt(source: Source) -> BeltFile:
    """The drive of a belt file, given as a path or as its content."""
    top = read_document(source)
    if "belt" not in top:
        raise top.error(None, "this is no belt file, as it has no [belt] table")
    check_format(top)
    top.only("format", "name", "belt", "tensioner", "pulley", "excitation")
    with naming_file(top.source):
        belt = _read_belt(top.table("belt"))
        tables = top.tables("pulley", most=MAX_PULLEYS)
        pulleys = [_read_pulley(table, number) for number, table in enumerate(tables, 1)]
        tensioner = _read_tensioner(top.table("tensioner"), pulleys) if "tensioner" in top else None
        drive = BeltDrive(belt, pulleys, tensioner=tensioner)
    return BeltFile(top.source, top.text("name", ""), drive, _read_excitations(top))


def parse_excitation(order: float, fluctuation: object, field: str) -> Excitation:
    """An order with its fluctuation, which must carry its unit.

    >>> parse_excitation(2, "1,5 %", "fluctuation")
    Excitation(order=2, rpm=0.0, fraction=0.015)
    """
    text = plain_text(fluctuation) if isinstance(fluctuation, str) else ""
    if not text.lower().endswith(("%", "rpm")):
        raise InputError(f'{field}: write it as "20 rpm" or "1%", not {shown(fluctuation)}')
    if text.endswith("%"):
        return Excitation(order, fraction=parse_number(text[:-1], field, 0, 100) / 100)
    return Excitation(order, rpm=parse_number(re.sub("(?i)rpm$", "", text), field, 0, MAX_RPM))


def _read_belt(table: Fields) -> Belt:
    table.only("axial_stiffness", "mass_per_length", "static_tension", "damping", "friction")
    return Belt(
        axial_stiffness=table.number("axial_stiffness"),
        mass_per_length=table.number("mass_per_length"),
        static_tension=table.number("static_tension"),
        damping=table.number("damping", 0.0),
        friction=table.number("friction", None),
    )


def _read_pulley(table: Fields, number: int) -> Pulley:
    table.only("name", "centre", "radius", "inertia", "turns", "torque", "friction")
    x, y = table.numbers("centre", length=2)
    return Pulley(
        table.text("name", str(number)),
        centre=(x, y),
        radius=table.number("radius"),
        inertia=table.number("inertia"),
        turns=_TURNS[table.choice("turns", _TURNS)],
        torque=table.number("torque", 0.0),
        friction=table.number("friction", None),
    )


def _read_tensioner(table: Fields, pulleys: list[Pulley]) -> Tensioner:
    table.only("pulley", "pivot", "inertia", "spring", "damping")
    x, y = table.numbers("pivot", length=2)
    names = [pulley.name for pulley in pulleys]
    return Tensioner(
        match_name(table.get("pulley"), table.where("pulley"), names, "pulley"),
        pivot=(x, y),
        inertia=table.number("inertia"),
        spring=table.number("spring"),
        damping=table.number("damping", 0.0),
    )


def _read_excitations(top: Fields) -> tuple[Excitation, ...]:
    excitations: dict[float, Excitation] = {}
    for table in top.tables("excitation", optional=True, most=MAX_ORDERS):
        table.only("order", "fluctuation")
        order = table.number("order", low=ORDER_RANGE[0], high=ORDER_RANGE[1])
        if order in excitations:
            raise table.error("order", f"order {order:g} is given twice")
        fluctuation, field = table.get("fluctuation"), table.where("fluctuation")
        excitations[order] = parse_excitation(order, fluctuation, field)
    return tuple(excitations.values())
