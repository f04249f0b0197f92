"""Permanent ids for trains, rotation graphs and drives. docs/graphs.md states the format."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations, product

from enumerate.drive import Drive, check_drive
from enumerate.errors import InputError
from enumerate.labelling import COAXIAL, MESH, label_rotation_graph, label_train, orbit, permuted
from enumerate.limits import check_id_links
from enumerate.train import Train
from enumerate.validity import check_valid

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_TRIPLES = dict(zip(DIGITS, product(range(3), repeat=3), strict=False))
_DIGIT_OF = {triple: digit for digit, triple in _TRIPLES.items()}
_GRAPH = r"([1-9][0-9]?)-([0-9a-q]+)"

Pairs = tuple[tuple[int, int], ...]


def train_id(train: Train) -> str:
    """Give a train its permanent id.

    Parameters
    ----------
    train : Train
        A valid train of up to 36 links.

    Returns
    -------
    str
        The id, which is the same for every numbering of the links.

    Examples
    --------
    >>> simple = Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3)))
    >>> train_id(simple)
    't4-dh'
    """
    return _written("t", train.links, _checked_code(train))


def rotation_graph_id(train: Train) -> str:
    """Give a train's rotation graph its permanent id.

    Parameters
    ----------
    train : Train
        A valid train of up to 36 links.

    Returns
    -------
    str
        The id that trains share when they have the same meshes and carriers.

    Examples
    --------
    >>> rotation_graph_id(train_from_id("t6-dmebi"))
    'r6-g4l66'
    """
    _checked_code(train)
    return _written("r", train.links, label_rotation_graph(train).code)


def drive_id(drive: Drive) -> str:
    """Give a drive its permanent id.

    Parameters
    ----------
    drive : Drive
        A drive on a valid train of up to 36 links.

    Returns
    -------
    str
        The train's id, then a digit each for the input, the output and the held link. The digits
        are the least that the train's symmetries allow.

    Examples
    --------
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
    """Decode a train's id.

    Parameters
    ----------
    text : str
        An id such as "t4-dh".

    Returns
    -------
    Train
        The train, in its canonical numbering.

    Raises
    ------
    InputError
        If the text is not such an id. The message gives the reason.

    Examples
    --------
    >>> train_from_id("t4-dh")
    Train(axes=((0, 1, 2), (0, 3)), meshes=((1, 3), (2, 3)), names=())
    """
    links, code = id_fields(text, f"t{_GRAPH}", "train", "t4-dh")
    with decoding(text, "train"):
        train = _decoded(int(links), code)
        confirm(train_id(train), f"t{links}-{code}")
    return train


def drive_from_id(text: str) -> Drive:
    """Decode a drive's id.

    Parameters
    ----------
    text : str
        An id such as "t4-dh-102".

    Returns
    -------
    Drive
        The drive, on the train in its canonical numbering.

    Raises
    ------
    InputError
        If the text is not such an id. The message gives the reason.

    Examples
    --------
    >>> drive_from_id("t4-dh-102").terminals
    (1, 0, 2)
    """
    links, code, terminals = id_fields(text, f"t{_GRAPH}-([0-9a-z]{{3}})", "drive", "t4-dh-102")
    with decoding(text, "drive"):
        drive = Drive(_decoded(int(links), code), *map(DIGITS.index, terminals))
        confirm(drive_id(drive), f"t{links}-{code}-{terminals}")
    return drive


def train_from_rotation_id(text: str) -> Train:
    """Decode a rotation graph's id into a train that has it.

    Parameters
    ----------
    text : str
        An id such as "r4-do".

    Returns
    -------
    Train
        Of the trains with this rotation graph, the one with the most axes. Its links share an axis
        only where the carriers force them to. The other trains merge some of its axes.

    Raises
    ------
    InputError
        If the text is not such an id. The message gives the reason.

    Examples
    --------
    >>> train_from_rotation_id("r4-do").axes
    ((0, 1), (0, 2), (0, 3))
    """
    from networkx import Graph, biconnected_components

    links, code = id_fields(text, f"r{_GRAPH}", "rotation graph", "r4-do")
    with decoding(text, "rotation graph"):
        carried, meshes = _related_pairs(int(links), code)
        axes = sorted(tuple(sorted(axis)) for axis in biconnected_components(Graph(carried)))
        train = Train(tuple(axes), meshes)
        confirm(rotation_graph_id(train), f"r{links}-{code}")
    return train


def _checked_code(train: Train) -> tuple[int, ...]:
    code = label_train(train).code  # first, as it refuses a train of too many links
    check_valid(train)
    return code


def _written(letter: str, links: int, code: Sequence[int]) -> str:
    padded = (*code, 0, 0)
    digits = (_DIGIT_OF[padded[start : start + 3]] for start in range(0, len(code), 3))
    return f"{letter}{links}-{''.join(digits)}"


def id_fields(text: str, pattern: str, kind: str, example: str) -> tuple[str, ...]:
    """The pattern's groups in an id, whatever its case and the spaces round it."""
    match = re.fullmatch(pattern, text.strip().lower()) if isinstance(text, str) else None
    if not match:
        raise InputError(f"{text!r:.300} is not a {kind} id, which looks like {example!r}")
    return match.groups()


@contextmanager
def decoding(text: str, kind: str) -> Iterator[None]:
    """Any refusal in the block becomes the reason why the text is no id of this kind."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{text!r:.300} is not a {kind} id: {error}") from None


def _related_pairs(links: int, digits: str) -> tuple[Pairs, Pairs]:
    """The coaxial pairs and the meshes in a code."""
    check_id_links(links)
    pairs = list(combinations(range(links), 2))
    needed = (len(pairs) + 2) // 3
    if len(digits) != needed:
        raise InputError(f"{links} links need {needed} characters, not {len(digits)}")
    code = dict(zip(pairs, (r for digit in digits for r in _TRIPLES[digit]), strict=False))
    coaxial = tuple(pair for pair in pairs if code[pair] == COAXIAL)
    return coaxial, tuple(pair for pair in pairs if code[pair] == MESH)


def _decoded(links: int, digits: str) -> Train:
    coaxial, meshes = _related_pairs(links, digits)
    beside = [{link} for link in range(links)]
    for a, b in coaxial:
        beside[a].add(b)
        beside[b].add(a)
    axes = {tuple(sorted(beside[a] & beside[b])) for a, b in coaxial}
    return Train(tuple(sorted(axes)), meshes)


def confirm(true_id: str, given: str, advice: str = "check for a typing error") -> None:
    """Each thing has one id, so a code in any other numbering is a mistyped one."""
    if true_id != given:
        raise InputError(f"it is not in canonical form; {advice}")
