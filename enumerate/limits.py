"""The sizes that the enumeration and the ids cover."""

from numbers import Integral

from enumerate.errors import InputError

MIN_LINKS = 3
# In the kernels a set of links has 14 bits. Each further link costs about 15 times as much.
MAX_LINKS = 14
MAX_DOF = 3
# A drive id writes each terminal as one base-36 digit.
MAX_ID_LINKS = 36


def check_size(links: int, dof: int) -> None:
    """Refuse a number of links or degrees of freedom that cannot be enumerated."""
    for field, value, low, high in (
        ("links", links, MIN_LINKS, MAX_LINKS),
        ("dof", dof, 1, MAX_DOF),
    ):
        if isinstance(value, bool) or not isinstance(value, Integral) or not low <= value <= high:
            raise InputError(f"{field} must be a whole number from {low} to {high}, not {value!r}")


def check_id_links(links: int) -> None:
    """Refuse a train too large to be given an id."""
    if links > MAX_ID_LINKS:
        raise InputError(f"the train has {links} links; the limit is {MAX_ID_LINKS}")
