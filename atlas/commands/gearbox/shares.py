"""How the gears share the life of the planets' bearings."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from atlas.commands.assumptions import shares_in_words
from atlas.commands.options import Given, Kind, Option
from atlas.files.values import list_of, parse_number
from enumerate.errors import InputError
from kinematics.gearboxes.running import usual_shares
from kinematics.rating.duty import Duty

Shares = tuple[tuple[str, float], ...]


def _shares(value: object, option: Option) -> list[float]:
    return [parse_number(one, option.flag, 0, 1) for one in list_of(value, option.flag, "shares")]


BEARING_SHARES = Option(
    "bearing_shares",
    "With --speed: the share of the life for which each gear loads the bearings, reverse first: "
    "1%,9%,30%,60%.",
    Kind(_shares, "LIST", "str or iterable of numbers"),
    default_text="assumed from the ratios",
)


def read_shares(
    given: Given, duty: Duty | None, gears: Sequence[str], ratios: Sequence[Fraction]
) -> Shares:
    """Each gear with its share, or nothing if the duty has no hours of bearings to share."""
    stated, flag = given.get(BEARING_SHARES), BEARING_SHARES.flag
    if not (duty and duty.speed and duty.has_bearings and not duty.spectrum):
        if stated is not None:
            raise InputError(f"{flag}: needs --torque, --speed and bearings, and no --spectrum")
        return ()
    if stated is not None and len(stated) != len(gears):
        raise InputError(f"{flag}: give one for each of gears {', '.join(gears)}, in that order")
    if stated is not None and sum(stated) < 0.99:
        raise InputError(f"{flag}: they add up to only {sum(stated):.1%} of the life")
    return tuple(zip(gears, stated or usual_shares(ratios), strict=True))


def of_shares(shares: Shares, given: Given) -> Iterator[str]:
    """What the figures rest on, in words."""
    if shares:
        source = "these" if given.stated([BEARING_SHARES]) else "these assumed"
        yield (
            f"The teeth last that long in every gear, and the bearings for {source} shares of it: "
            f"{shares_in_words(dict(shares))}. --bearing-shares sets them, and --spectrum shares "
            "out the teeth's hours too."
        )
