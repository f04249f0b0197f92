"""Permanent ids for trains, rotation graphs and drives. docs/graphs.md states the format."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, product

from enumerate.drive import Drive, check_drive
from enumerate.errors import InputError
from enumerate.labelling import (
    COAXIAL,
    MESH,
    label_rotation_graph,
    label_train,
    orbit,
    permuted,
)
from enumerate.limits import MAX_ID_LINKS
from enumerate.train import Train
from enumerate.validity import check_valid

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_TRIPLES = dict(zip(DIGITS, product(range(3), repeat=3), strict=False))
_DIGIT_OF = {triple: digit for digit, triple in _TRIPLES.items()}
_GRAPH = r"([1-9][0-9]?)-([0-9a-q]+)"


def train_id(train: Train) -> str:
    """The id of a valid train: the same for every numbering of its links.

    >>> train_id(Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3))))
    't4-dh'
    """
    return _written("t", train.links, _checked_code(train))


def rotation_graph_id(train: Train) -> str:
    """The id that valid trains share when they have the same meshes and carriers."""
    _checked_code(train)
    return _written("r", train.links, label_rotation_graph(train).code)


def drive_id(drive: Drive) -> str:
    """The train's id, then the input, output and held link: the least such digits by symmetry.

    >>> simple = train_from_id("t4-dh")
    >>> drive_id(Drive(simple, input=2, output=0, held=1))
    't4-dh-102'
    """
    prefix = train_id(drive.train)
    check_drive(drive)
    labelling = label_train(drive.train)
    alike = orbit(tuple(drive.terminals), labelling.generators, permuted)
    least = min(permuted(terminals, labelling.numbers) for terminals in alike)
    return f"{prefix}-{''.join(DIGITS[link] for link in least)}"


def train_from_id(text: str) -> Train:
    """The train that an id stands for, in its canonical numbering.

    >>> train_from_id("t4-dh")
    Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3)), names=())
    """
    links, code = _fields(text, f"t{_GRAPH}", "train", "t4-dh")
    try:
        train = _decoded(int(links), code)
        _confirm(train_id(train), f"t{links}-{code}")
    except InputError as error:
        raise InputError(f"{text!r} is not a train id: {error}") from None
    return train


def drive_from_id(text: str) -> Drive:
    """The drive that an id stands for, on the train in its canonical numbering."""
    links, code, terminals = _fields(text, f"t{_GRAPH}-([0-9a-z]{{3}})", "drive", "t4-dh-102")
    try:
        drive = Drive(_decoded(int(links), code), *map(DIGITS.index, terminals))
        _confirm(drive_id(drive), f"t{links}-{code}-{terminals}")
    except InputError as error:
        raise InputError(f"{text!r} is not a drive id: {error}") from None
    return drive


def train_from_relations(
    links: int, coaxial: Iterable[tuple[int, int]], meshes: Iterable[tuple[int, int]]
) -> Train:
    """A train from all its pairs of coaxial links, and its meshes."""
    beside: list[set[int]] = [{link} for link in range(links)]
    pairs = list(coaxial)
    for a, b in pairs:
        beside[a].add(b)
        beside[b].add(a)
    axes = {tuple(sorted(beside[a] & beside[b])) for a, b in pairs}
    return Train(tuple(sorted(axes)), tuple(meshes))


def _checked_code(train: Train) -> tuple[int, ...]:
    code = label_train(train).code  # first, as it refuses a train of too many links
    check_valid(train)
    return code


def _written(letter: str, links: int, code: Sequence[int]) -> str:
    padded = (*code, 0, 0)
    digits = (_DIGIT_OF[padded[start : start + 3]] for start in range(0, len(code), 3))
    return f"{letter}{links}-{''.join(digits)}"


def _fields(text: str, pattern: str, kind: str, example: str) -> tuple[str, ...]:
    match = re.fullmatch(pattern, text.strip().lower()) if isinstance(text, str) else None
    if not match:
        raise InputError(f"{text!r:.300} is not a {kind} id, which looks like {example!r}")
    return match.groups()


def _decoded(links: int, digits: str) -> Train:
    if links > MAX_ID_LINKS:
        raise InputError(f"the limit is {MAX_ID_LINKS} links")
    pairs = list(combinations(range(links), 2))
    needed = -(-len(pairs) // 3)
    if len(digits) != needed:
        raise InputError(f"{links} links need {needed} characters, not {len(digits)}")
    code = dict(zip(pairs, (r for digit in digits for r in _TRIPLES[digit]), strict=False))
    coaxial = [pair for pair in pairs if code[pair] == COAXIAL]
    return train_from_relations(links, coaxial, [pair for pair in pairs if code[pair] == MESH])


def _confirm(true_id: str, given: str) -> None:
    """Each thing has one id, so a code in any other numbering is a mistyped one."""
    if true_id != given:
        raise InputError("it is not in canonical form; check for a typing error")
