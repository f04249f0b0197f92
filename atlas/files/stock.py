"""A stock of wheels, from a list, from text, or from a file as a spreadsheet saves it."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise, product
from typing import NamedTuple

from atlas.files.csv_rows import Row, csv_rows
from atlas.files.text import as_path, read_text
from atlas.files.units import parse_measure
from atlas.files.values import (
    is_list,
    parse_flag,
    parse_number,
    parse_teeth_range,
    parse_whole,
    plain_text,
    shown,
)
from enumerate.errors import InputError
from kinematics.search.stock import Stock, StockWheel

MAX_STOCK_ENTRIES = 10_000
MAX_STOCK_MODULES = 40
MAX_QUANTITY = 1_000_000

_HEADING = re.compile(r"\b(teeth|tooth|z|dentes|dientes|dents|denti|za?e?hne\w*|tanden)\b")
_QUANTITY = re.compile(
    r"\b(qty|quantit\w*|[cq]u?antidade?|qtde?|pieces|pcs|anzahl|menge|stu?e?ck\w*|aantal)\b"
    r"|^(count|copies|amount|available|owned|(in )?stock|on hand|number of (wheels|gears|parts))$"
)
_COUNT = re.compile(r"(?:z ?=? ?)?([-+]?\d[-\d.,+e ]*?) ?(?:t|z|teeth)?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|soma|gesamt):?", re.IGNORECASE)
_MODULE = re.compile(r"\b(modul[eo]?s?|mod)\b|^mn?( ?[\[(].*)?$")
_PITCH = re.compile(r"\b(dp|diametral)\b")
_HELIX = re.compile(r"\b(helix|schragungswinkel)\b")
_ALIKE = re.compile(r"^(pitch|pa|pressure angle|eingriffswinkel)( ?[\[(,].*)?$")
_SHIFT = re.compile(
    r"\b(shift\w*|profilversch\w*|addendum mod\w*|correct\w*|deport)\b|^x[*n12]?( ?[\[(].*)?$"
)
_KIND = re.compile(r"\b(type?|kind|art|tipo|soort)\b")
_DESCRIPTION = re.compile(r"\b(descri\w+|name|item|part|bezeichnung)\b")
# Remarks on a wheel's bore or fixing, whose words would pass for its kind.
_FITTING = re.compile(
    r"\b((snap|retaining|lock\w*|clamp\w*|seal\w*|spacer|o)[- ]rings?|(set|grub|clamp\w*)[- ]screw"
    r"|(int\w*\.?|inner|inside) (bore|dia\w*|splines?|hex\w*|keyway|thread)|(bore|hole) inside)\b"
)
_RING = re.compile(
    r"\b(int|intern\w*|interieure?|inner|inside|rings?|annul\w*|hohlr\w*|innen\w*|coro[an]a?|couronne)\b"
)
_OTHER_WHEEL = re.compile(
    r"\b(bevel|mit(er|re)|worm|rack|helical|screw|pulley|sprocket|kegel\w*|schneck\w*|schrag\w*)\b"
)
_EXTERNAL = re.compile(
    r"\b(ext|extern\w*|exterieure?|outer|outside|spur|straight|pinion|sun|planet|gear|wheel|"
    r"stirnr\w*|ritzel|au(ss)?en\w*|re[ck]?t[oa]|droite?)\b"
)


class _Entry(NamedTuple):
    teeth: object  # a count or a range, unread
    where: str
    quantity: int = 1
    internal: bool | None = None
    module: float | None = None


def parse_stock(value: object, field: str) -> Stock:
    """The wheels of a list or a file. A count that is repeated is one more wheel.

    A file with a column of quantities, kinds or modules is a box of bought wheels.

    >>> parse_stock("24, 12,15-17", "--stock").counts()
    (12, 15, 16, 17, 24)
    """
    entries: Iterable[_Entry]
    stock = Stock(())
    if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_a_file(value)):
        stock, entries = _read_file(str(as_path(value, field)))
    elif isinstance(value, str):
        entries = (_Entry(item, field) for item in _split(value))
    elif isinstance(value, Iterable) and is_list(value):
        entries = (_Entry(item, field) for item in value)
    else:
        entries = [_Entry(value, field)]
    entries = list(islice(entries, MAX_STOCK_ENTRIES + 1))
    if not 0 < len(entries) <= MAX_STOCK_ENTRIES:
        raise InputError(f"{field}: give from 1 to {MAX_STOCK_ENTRIES:,} tooth counts")
    if len({entry.module for entry in entries}) > MAX_STOCK_MODULES:
        raise InputError(f"{field}: has more than the limit of {MAX_STOCK_MODULES} modules")
    if not (wheels := tuple(_tally(entries))):
        raise InputError(f"{field}: every quantity is zero")
    return replace(stock, wheels=wheels)


def _tally(entries: Iterable[_Entry]) -> Iterator[StockWheel]:
    """Ranges may be long and overlap, so only their ends are noted."""
    changes = defaultdict[tuple[bool | None, float | None], Counter[int]](Counter)
    for entry in entries:
        first, last = parse_teeth_range(entry.teeth, entry.where)
        changes[entry.internal, entry.module].update(
            {first: entry.quantity, last + 1: -entry.quantity}
        )
    for form, steps in changes.items():
        quantity = 0
        for first, stop in pairwise(sorted(steps)):
            if quantity := quantity + steps[first]:
                yield from (StockWheel(teeth, *form, quantity) for teeth in range(first, stop))


def _names_a_file(text: str) -> bool:
    return not re.fullmatch(r"[-\d\s.,;\[\]]*", plain_text(text))


def _split(text: str) -> list[str]:
    text = re.sub(r" ?(-|\.\.) ?", r"\1", " ".join(plain_text(text).strip("[]").split()))
    return re.findall(r"[^,; ]+(?:,0+(?![^; ]))?", text)  # 24,0 is one count


def _read_file(path: str) -> tuple[Stock, list[_Entry]]:
    """What kind of stock it is, as yet without wheels, and its entries."""
    header, body = _header_and_body(csv_rows(read_text(path), path))
    column = _teeth_column(header, body, path) if body else None
    nouns = {_QUANTITY: "quantities", _MODULE: "modules", _PITCH: "pitches", _HELIX: "helix angles"}
    quantities, modules, pitches, helices = (
        _column(header, column, pattern, path, noun) for pattern, noun in nouns.items()
    )
    kinds, entries, left_out = _kind_column(header, body, column), list[_Entry](), 0
    taken: list[Row] = []
    for line, cells in body:
        where = f"{path}: line {line}"
        for cell in filter(None, cells if column is None else [_cell(cells, column)]):
            if _is_heading(cell):  # a label before a row of counts, or a repeated header
                continue
            if _OTHER_WHEEL.search(_kind_words(cells, kinds)) or _figure(cells, helices):
                left_out += 1
                continue
            taken.append((line, cells))
            quantity = parse_whole(
                _cell(cells, quantities) or 1, f"{where}: quantity", 0, MAX_QUANTITY
            )
            internal = None if kinds is None else _is_ring(header, cells, kinds, where)
            module = _module(cells, modules, pitches, where)
            entries.append(_Entry(_count_in(cell) or cell, where, quantity, internal, module))
    if not entries:
        raise InputError(f"{path}: found no tooth counts{' of spur wheels' * bool(left_out)}")
    _check_unshifted(header, taken, path)
    _check_alike(header, taken, path, sized=modules is not None or pitches is not None)
    bought = any(place is not None for place in (quantities, modules, pitches, kinds))
    return Stock((), quantities is not None, bought, left_out), entries


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None else "".join(cells[column : column + 1])


def _kind_words(cells: list[str], column: int | None) -> str:
    return _FITTING.sub("", _letters(_cell(cells, column)))


def _figure(cells: list[str], column: int | None) -> float | None:
    """The first number in a cell such as 20°, 14,5 deg or 32P."""
    match = re.search(r"\d+([.,]\d+)?", _cell(cells, column))
    return float(match[0].replace(",", ".")) if match else None


def _check_unshifted(header: list[str], rows: list[Row], path: str) -> None:
    """A search takes a stock's wheels to be standard, and would misplace a shifted one."""
    columns = [n for n, heading in enumerate(header) if _SHIFT.search(_letters(heading))]
    for (line, cells), column in product(rows, columns):
        if _figure(cells, column) or _letters(_cell(cells, column)) in ("yes", "y", "true"):
            raise InputError(
                f"{path}: line {line}: {header[column]}: a stock holds only unshifted wheels, got "
                f"{shown(_cell(cells, column))}; leave the row out. A shifted sun or ring can be "
                "given to reducer as --fix sun=12:0.4"
            )


def _check_alike(header: list[str], rows: list[Row], path: str, *, sized: bool) -> None:
    """A search meshes any two wheels of one module, so what else decides that must not vary."""
    for column, heading in enumerate(header):
        match = _ALIKE.match(_letters(heading))
        if not match or (match[1] == "pitch" and sized):
            continue
        figures = sorted({one for _, cells in rows if (one := _figure(cells, column))})
        if len(figures) > 1:
            named = ", or head it DP or module if it is one" * (match[1] == "pitch")
            raise InputError(
                f"{path}: the column {shown(heading)} holds both {figures[0]:g} and "
                f"{figures[1]:g}, and such wheels do not mesh; keep the rows of one{named}"
            )


def _column(
    header: list[str], teeth: int | None, pattern: re.Pattern[str], path: str, noun: str
) -> int | None:
    found = [n for n, cell in enumerate(header) if n != teeth and pattern.search(_letters(cell))]
    if len(found) > 1:
        names = " and ".join(shown(header[n]) for n in found[:2])
        raise InputError(f"{path}: both {names} could hold the {noun}; rename one")
    return next(iter(found), None)


def _kind_column(header: list[str], body: list[Row], teeth: int | None) -> int | None:
    """One headed `type` that names kinds of wheel; or else one that tells of unusual kinds."""

    def says(column: int, *patterns: re.Pattern[str]) -> bool:
        texts = (_kind_words(cells, column) for _, cells in body)
        return any(pattern.search(text) for text in texts for pattern in patterns)

    others = (
        set() if teeth is None else {n for _, cells in body for n in range(len(cells))} - {teeth}
    )
    headings = {n: _letters(_cell(header, n)) for n in sorted(others)}
    headed = (n for n, text in headings.items() if _KIND.search(text))
    found = chain(
        (n for n in headed if says(n, _RING, _OTHER_WHEEL, _EXTERNAL)),
        (n for n, text in headings.items() if _RING.fullmatch(text) or says(n, _RING)),
        (n for n, text in headings.items() if _DESCRIPTION.search(text) and says(n, _OTHER_WHEEL)),
    )
    return next(found, None)


def _is_ring(header: list[str], cells: list[str], kinds: int, where: str) -> bool:
    heading, cell, text = _cell(header, kinds), _cell(cells, kinds), _kind_words(cells, kinds)
    if _RING.fullmatch(_letters(heading)):
        return text == "x" or parse_flag(cell or False, f"{where}: {heading}")
    if _RING.search(text):
        return True
    if cell and _KIND.search(_letters(heading)) and not _EXTERNAL.search(text):
        raise InputError(f"{where}: {heading}: expected spur or internal, got {shown(cell)}")
    return False


def _module(cells: list[str], modules: int | None, pitches: int | None, where: str) -> float | None:
    """In mm, from a module such as 1.5 or m1.5, or from a diametral pitch."""
    if pitches is not None and not _cell(cells, modules):
        pitch = re.sub(r"(?i) ?dp ?", "", _cell(cells, pitches))
        return round(25.4 / parse_number(pitch, f"{where}: diametral pitch", 0.254, 25_400), 9)
    if modules is None:
        return None
    size = re.sub(r"(?i)^m(od)? ?=? ?", "", _cell(cells, modules))
    return parse_measure(size, f"{where}: module", "mm", 0.001, 100)


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Leave out titles, a row of units and totals."""
    first = next((n for n, (_, cells) in enumerate(rows) if _holds_data(cells)), len(rows))
    heads = [cells for _, cells in rows[:first]]
    wide = [cells for cells in heads if sum(map(bool, cells)) > 1]
    header = next(
        (cells for cells in wide if any(map(_is_heading, cells))), wide[-1] if wide else []
    )
    if not header:  # all that follows the heading of a lone column is data
        titled = (n + 1 for n, cells in enumerate(heads) if any(map(_is_heading, cells)))
        first = max(titled, default=first)
    return header, [row for row in rows[first:] if not any(map(_TOTAL.fullmatch, row[1]))]


def _holds_data(cells: list[str]) -> bool:
    """A mistyped count such as 2O is data too: it must be refused, not taken for a heading."""
    return any(_count_in(cell) or re.fullmatch(r"\d\S*", cell) for cell in cells)


def _count_in(cell: str) -> str | None:
    """The number in a cell such as 24, 24T, z=24 or ="24"."""
    match = _COUNT.fullmatch(cell.lstrip('="')[:100])
    return match.group(1) if match else None


def _is_heading(cell: str) -> bool:
    return bool(_HEADING.search(_letters(cell))) and not _count_in(cell)


def _letters(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell[:100].replace("_", " ")).encode("ascii", "ignore")
    return letters.decode().lower()


def _teeth_column(header: list[str], body: list[Row], path: str) -> int | None:
    """The column that holds the tooth counts, or None if every cell does."""
    numeric = {n for _, cells in body for n, cell in enumerate(cells) if _count_in(cell)}
    named = [n for n, cell in enumerate(header) if _is_heading(cell)]
    if len(named) > 1:
        named = [n for n in named if header[n].lower() in ("teeth", "z")]
    if len(named) == 1:
        return named[0]
    if len(numeric) == 1:
        return numeric.pop()
    # A spreadsheet gives all rows the same length, so uneven rows are a typed list.
    is_typed = len(body) == 1 or len({len(cells) for _, cells in body}) > 1
    if is_typed and not header:
        return None
    raise InputError(
        f"{path}: line {body[0][0]}: several columns hold numbers, as in {shown(body[0][1])}; "
        "put the heading 'teeth' above the right one, and a heading above the others"
    )
