"""A train with one link held and others loaded, and its permanent id."""

from collections.abc import Sequence
from dataclasses import dataclass

from enumerate.errors import InvalidTrainError
from enumerate.ids import DIGITS, confirm, decoding, id_fields, train_from_id, train_id
from enumerate.labelling import label_train, orbit, permuted
from enumerate.train import Train
from enumerate.validity import check_valid


@dataclass(frozen=True)
class Mechanism:
    """A train with one link held, and with outside torque on DOF + 1 links that turn on that one.

    Every mesh must carry torque. The functions that take a mechanism check this.

    Parameters
    ----------
    train : Train
        The train.
    terminals : tuple of int
        The numbers of the links that take outside torque.
    held : int
        The number of the link that is fixed to the housing.

    Examples
    --------
    >>> mechanism_id(Mechanism(train_from_id("t4-dh"), terminals=(0, 1), held=2))
    't4-dh-02h1'
    """

    train: Train
    terminals: tuple[int, ...]
    held: int


def check_mechanism(mechanism: Mechanism) -> None:
    """Raise InvalidTrainError with the reason unless the links make the train a mechanism."""
    train, terminals = mechanism.train, set(mechanism.terminals)
    check_valid(train)
    if not len(terminals) == len(mechanism.terminals) == train.dof + 1:
        raise InvalidTrainError(
            f"a mechanism of {train.dof} DOF needs {train.dof + 1} different terminals"
        )
    if not terminals <= train.coaxial(mechanism.held):
        raise InvalidTrainError("each terminal must share an axis with the held link")
    inner = set(range(train.links)) - terminals - {mechanism.held}
    for mesh, (a, b) in enumerate(train.meshes):
        # The inner links' balance fixes the torques up to one factor. Any mesh can stand for that
        # factor, and so has torque, just if the other meshes can each be given a link to balance.
        if not _can_be_paired(train.circuits[:mesh] + train.circuits[mesh + 1 :], inner):
            raise InvalidTrainError(
                f"the mesh of links {train.name(a)} and {train.name(b)} carries no torque"
            )


def mechanism_id(mechanism: Mechanism) -> str:
    """Give a mechanism its permanent id.

    Parameters
    ----------
    mechanism : Mechanism
        A valid train of up to 36 links, with its terminals and its held link.

    Returns
    -------
    str
        The train's id, then a digit for each terminal, an `h`, and the digit of the held link.

    Examples
    --------
    >>> mechanism_id(mechanism_from_id("t4-dh-02h1"))
    't4-dh-02h1'
    """
    prefix = train_id(mechanism.train)
    check_mechanism(mechanism)
    labelling = label_train(mechanism.train)

    def in_order(links: tuple[int, ...], images: tuple[int, ...]) -> tuple[int, ...]:
        """The held link, then the terminals from the highest. The least of these is the id's."""
        held, *terminals = permuted(links, images)
        return held, *sorted(terminals, reverse=True)

    alike = orbit((mechanism.held, *mechanism.terminals), labelling.generators, in_order)
    held, *terminals = (DIGITS[n] for n in min(in_order(one, labelling.numbers) for one in alike))
    return f"{prefix}-{''.join(reversed(terminals))}h{held}"


def mechanism_from_id(text: str) -> Mechanism:
    """Decode a mechanism's id.

    Parameters
    ----------
    text : str
        An id such as "t4-dh-02h1".

    Returns
    -------
    Mechanism
        The mechanism, on the train in its canonical numbering.

    Raises
    ------
    InputError
        If the text is not such an id. The message gives the reason.

    Examples
    --------
    >>> mechanism_from_id("t4-dh-02h1").terminals
    (0, 2)
    """
    pattern = r"(.*)-([0-9a-z]{2,35})h([0-9a-z])"
    train, terminals, held = id_fields(text, pattern, "mechanism", "t4-dh-02h1")
    with decoding(text, "mechanism"):
        links = tuple(map(DIGITS.index, terminals)), DIGITS.index(held)
        mechanism = Mechanism(train_from_id(train), *links)
        true_id = mechanism_id(mechanism)
        confirm(true_id, f"{train}-{terminals}h{held}", f"did you mean {true_id!r}?")
    return mechanism


def _can_be_paired(circuits: Sequence[tuple[int, ...]], links: set[int]) -> bool:
    """Whether each circuit can own a different one of these links."""
    owner: dict[int, tuple[int, ...]] = {}

    def claim(circuit: tuple[int, ...], free: set[int]) -> bool:
        for link in circuit:
            if link in free:
                free.remove(link)
                if link not in owner or claim(owner[link], free):
                    owner[link] = circuit
                    return True
        return False

    return all(claim(circuit, set(links)) for circuit in circuits)
