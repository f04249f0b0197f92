"""Open a train, belt or hybrid document: a TOML or JSON file, or the same content as a mapping."""

import os
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, TypeAlias

from atlas.files.fields import Fields
from atlas.files.syntax import MAX_DEPTH, MAX_VALUES, parse_text
from atlas.files.text import as_path, read_text
from atlas.files.values import shown
from enumerate.errors import InputError

FORMAT = 1
MAX_TEXT_LENGTH = 1000

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Fields


def read_document(source: Source) -> Fields:
    """The top table of a document. One that is already open passes through, as a pipe reads once.

    >>> read_document({"Teeth": "24.0"}).whole("teeth", 1, 100)
    24
    """
    if isinstance(source, Fields):
        return source
    if isinstance(source, Mapping):
        name, content = "", source
    else:
        name = str(as_path(source, "file"))
        content = parse_text(read_text(name), name)
    return Fields(_plain(content, name or "the document", 0, count(1)), name)


def check_format(top: Fields) -> None:
    """Refuse a document whose optional `format` key is that of a later release."""
    if (version := top.whole("format", 1, 10**6, FORMAT)) > FORMAT:
        cause = f"this gearatlas reads format {FORMAT}, not {version}; install a later release"
        raise top.error("format", cause)


def _plain(value: Any, name: str, depth: int, seen: Iterator[int]) -> Any:
    """A copy made of dicts and lists, with one spelling for each accented letter."""
    if depth > MAX_DEPTH:
        raise InputError(f"{name}: nested deeper than the limit of {MAX_DEPTH} levels")
    if next(seen) > MAX_VALUES:
        raise InputError(f"{name}: more than the limit of {MAX_VALUES:,} values")
    if isinstance(value, str):
        return _composed(value, name)
    if isinstance(value, Mapping):
        table = {}
        for key, item in value.items():
            key = _composed(key if isinstance(key, str) else shown(key), name).strip()
            if key in table:
                raise InputError(f"{name}: the key {shown(key)} is given twice")
            table[key] = _plain(item, name, depth + 1, seen)
        return table
    if isinstance(value, list | tuple | range):
        return [_plain(item, name, depth + 1, seen) for item in value]
    if hasattr(value, "tolist"):  # numpy arrays and scalars
        return _plain(value.tolist(), name, depth + 1, seen)
    return value


def _composed(text: str, name: str) -> str:
    if len(text) > MAX_TEXT_LENGTH:  # normalising a long run of accents takes quadratic time
        limit = f"the limit of {MAX_TEXT_LENGTH:,} characters"
        raise InputError(f"{name}: the text {shown(text)} is over {limit}")
    try:
        text.encode()
    except UnicodeError:
        raise InputError(f"{name}: {shown(text)} is not valid Unicode") from None
    return unicodedata.normalize("NFC", text)
