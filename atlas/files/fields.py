"""Typed access to one table of a document, with messages that name the file and the field."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from atlas.files import values
from atlas.files.values import fold_key, shown
from enumerate.errors import InputError, did_you_mean

_REQUIRED: Any = object()


class Fields:
    """One table of a document. Keys match whatever their case; a null counts as absent.

    A reader calls `only` on each table first, so that no unknown key goes unnoticed. Each getter
    refuses a missing key unless it has a `default`, which it returns as it is.

    >>> sun = Fields({"Sun": {"teeht": 24}}, "box.toml").table("sun")
    >>> sun.only("link", "teeth")
    Traceback (most recent call last):
    enumerate.errors.InputError: box.toml: sun: unknown key 'teeht'; did you mean 'teeth'?
    """

    def __init__(self, data: object, source: str = "", path: str = "") -> None:
        self.source, self.path = source, path
        if not isinstance(data, dict):
            raise self.error(None, f"expected a table of keys and values, got {shown(data)}")
        self.data: dict[str, Any] = {key: item for key, item in data.items() if item is not None}
        self._spelling = {fold_key(key): key for key in self.data}

    def __contains__(self, key: str) -> bool:
        return fold_key(key) in self._spelling

    def keys(self) -> list[str]:
        """The keys as written, in order. For tables whose keys are the user's own names."""
        return list(self.data)

    def where(self, key: str | None = None) -> str:
        """The file and the field, as a message starts: `box.toml: set[2].sun.teeth`."""
        return ": ".join(filter(None, (self.source, self._path_to(key)))) or "the document"

    def error(self, key: str | None, cause: str) -> InputError:
        """An error, to raise, about a key or (with None) about this table."""
        return InputError(f"{self.where(key)}: {cause}")

    def only(self, *known: str) -> Fields:
        """Refuse any other key, and any key spelt in two ways. Returns this table."""
        allowed = {fold_key(key) for key in known}
        for key in self.data:
            if fold_key(key) not in allowed:
                raise self.error(None, f"unknown key {shown(key)}{did_you_mean(key[:60], known)}")
            if (twin := self._spelling[fold_key(key)]) != key:
                raise self.error(None, f"the key {shown(key)} is given twice, as {shown(twin)} too")
        return self

    def get(self, key: str, default: Any = _REQUIRED) -> Any:
        """The value as it stands."""
        if key in self:
            return self.data[key if key in self.data else self._spelling[fold_key(key)]]
        if default is _REQUIRED:
            raise self.error(None, f"the key {key!r} is missing")
        return default

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        """A name or a title. An optional one may be left blank."""
        value = self.get(key, default)
        if default is not _REQUIRED and (key not in self or value == ""):
            return default
        return values.parse_name(value, self.where(key))

    def number(
        self,
        key: str,
        default: Any = _REQUIRED,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        positive: bool = False,
    ) -> float:
        """A finite number."""
        if key not in self:
            return self.get(key, default)
        return values.parse_number(self.get(key), self.where(key), low, high, positive=positive)

    def exact(self, key: str, default: Any = _REQUIRED) -> Fraction:
        """A number, exactly as written."""
        if key not in self:
            return self.get(key, default)
        return values.parse_exact(self.get(key), self.where(key))

    def whole(self, key: str, low: int, high: int, default: Any = _REQUIRED) -> int:
        """A whole number from `low` to `high`."""
        if key not in self:
            return self.get(key, default)
        return values.parse_whole(self.get(key), self.where(key), low, high)

    def flag(self, key: str, default: bool = False) -> bool:
        """True or false."""
        return values.parse_flag(self.get(key, default), self.where(key))

    def choice(self, key: str, choices: Iterable[str], default: Any = _REQUIRED) -> str:
        """One of the given words."""
        if key not in self:
            return self.get(key, default)
        return values.parse_choice(self.get(key), self.where(key), choices)

    def table(self, key: str, *, optional: bool = False) -> Fields:
        """A table inside this one. An optional one that is absent is empty."""
        return Fields(self.get(key, {} if optional else _REQUIRED), self.source, self._path_to(key))

    def tables(self, key: str, *, optional: bool = False, most: int | None = None) -> list[Fields]:
        """A list of tables, counted from 1 in messages. A lone table is a list of one."""
        if isinstance(self.get(key, None), dict):
            return [self.table(key)]
        items = self.items(key, optional=optional, most=most)
        path = self._path_to(key)
        return [Fields(item, self.source, f"{path}[{n}]") for n, (item, _) in enumerate(items, 1)]

    def items(
        self, key: str, *, optional: bool = False, most: int | None = None
    ) -> list[tuple[Any, str]]:
        """The (value, field) pairs of a list, ready for the parsers of `atlas.files.values`."""
        return list_items(self.get(key, [] if optional else _REQUIRED), self.where(key), most=most)

    def names(self, key: str, *, length: int | None = None, optional: bool = False) -> list[str]:
        """A list of names. A lone name is a list of one."""
        value = self.get(key, [] if optional else _REQUIRED)
        value = [value] if isinstance(value, str) else value
        items = list_items(value, self.where(key), length=length)
        return [values.parse_name(*item) for item in items]

    def numbers(self, key: str, *, length: int | None = None) -> list[float]:
        """A list of finite numbers."""
        items = list_items(self.get(key), self.where(key), length=length)
        return [values.parse_number(*item) for item in items]

    def _path_to(self, key: str | None) -> str:
        return ".".join(filter(None, (self.path, key and key[:60])))


def list_items(
    value: object, field: str, *, length: int | None = None, most: int | None = None
) -> list[tuple[Any, str]]:
    """The (value, field) pairs of a list that has exactly `length`, or at `most` so many, items."""
    if not isinstance(value, list):
        raise InputError(f"{field}: expected a list, got {shown(value)}")
    if length is not None and len(value) != length:
        split = len(value) > length and all(type(item) is int for item in value)
        hint = "; a list cannot hold a decimal comma: write 0.5, not 0,5" if split else ""
        raise InputError(f"{field}: expected {length} items, got {len(value)}{hint}")
    if most is not None and len(value) > most:
        raise InputError(f"{field}: {len(value)} items are more than the limit of {most}")
    return [(item, f"{field}[{n}]") for n, item in enumerate(value, 1)]
