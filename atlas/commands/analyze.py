"""`analyze`: every number about a gearbox."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from atlas.files.document import Source
from atlas.files.train_file import load_gearbox
from atlas.files.train_parts import parse_load
from atlas.files.values import is_list, match_name, parse_flag, plain_text
from atlas.results.analysis import Analysis
from enumerate.errors import InputError
from kinematics.analysis.checks import build_warnings
from kinematics.analysis.speeds import Motion
from kinematics.analysis.study import Torque, given_speeds, study
from kinematics.model import Gearbox

Names = str | Iterable[str]
Number = str | float | Fraction
ByLink = Number | Mapping[str, Number] | Iterable[str]


def analyze(
    file: Source,
    *,
    input: str | None = None,
    output: str | None = None,
    hold: Names | None = None,
    speed: ByLink | None = None,
    torque: ByLink | None = None,
    gear: Names | None = None,
    engage: Names | None = None,
    formula: bool = False,
    tabular: bool = False,
) -> Analysis:
    """Ratios, speeds, torques, power flow, efficiency and build warnings of a train file.

    `input`, `output`, `hold` and `speed` (rpm by link) replace the file's. `torque` is in N m: a
    number drives the input, and `{link: torque}` is a signed torque on that link. `gear` picks
    gears, and `engage` tries the given elements instead.

    >>> sun, ring = {"link": "sun", "teeth": 18}, {"link": "ring", "teeth": 42}
    >>> train = {"set": [{"sun": sun, "ring": ring, "carrier": "arm"}]}
    >>> analyze(train, input="sun", output="arm", hold="ring").gears[0].ratio
    Fraction(10, 3)
    """
    box = with_terminals(load_gearbox(file), input, output, hold, speed)
    if gear is not None and engage is not None:
        raise InputError("give either gear or engage, not both")
    if engage is not None:
        engaged = _names(engage, "engage", box.elements, "element")
        box = replace(box, gears={"+".join(engaged) or "open": engaged})
    elif gear is not None:
        chosen = _names(gear, "gear", box.gears or ["1"], "gear")
        box = replace(box, gears={name: box.gears[name] for name in chosen if box.gears})
    elif box.gears and _turns_output_unaided(box) and (input or output or hold or speed):
        box = replace(box, gears={})
    load = _torque(torque, box)
    formula, tabular = parse_flag(formula, "formula"), parse_flag(tabular, "tabular")
    try:
        found = study(box, torque=load, formula=formula, tabular=tabular)
    except InputError as error:
        if isinstance(file, str | os.PathLike):
            raise InputError(f"{os.fspath(file)}: {error}") from None
        raise
    result = Analysis(
        name=box.name,
        input=box.input,
        output=box.output,
        hold=box.hold,
        given_speeds=given_speeds(box),
        gears=found.gears,
        spread=found.spread,
        warnings=(*found.warnings, *build_warnings(box)),
    )
    result.to_dict()  # a number past the limit is refused now, not when it is shown
    return result


def with_terminals(
    box: Gearbox, input: str | None, output: str | None, hold: Names | None, speed: ByLink | None
) -> Gearbox:
    """The gearbox with these options in place of its own terminals, holds and speeds."""
    if input is not None:
        box = replace(box, input=match_name(input, "input", box.links, "link"), speeds={})
    if output is not None:
        box = replace(box, output=match_name(output, "output", box.links, "link"))
    if hold is not None:
        box = replace(box, hold=_names(hold, "hold", box.links, "link"), speeds={})
    if speed is None:
        return box
    speeds: dict[str, Fraction] = {}
    for link, value in _by_link(speed, "speed", box):
        if (link := link or box.input) is None:
            raise InputError("speed: there is no input, so name the link: LINK=RPM")
        if speeds.setdefault(link, value) != value:
            raise InputError(f"speed: contradictory speeds are given for link {link!r}")
    return replace(box, speeds=speeds)


def _turns_output_unaided(box: Gearbox) -> bool:
    """Whether the holds and speeds alone make a drive, so that they stand in for the gears."""
    motion = Motion(box, given_speeds(box), (), box.hold)
    return box.output is not None and any(
        part for link, part in (motion.coefficients(box.output) or {}).items() if link != box.output
    )


def _names(value: Names, field: str, known: Iterable[str], kind: str) -> tuple[str, ...]:
    """Names from a list, or from text in which commas divide them."""
    names: list[Any] = []
    for item in value if is_list(value) else [value]:
        if isinstance(item, str) and item not in known:
            names += [name for name in re.split("[,;]", item) if name.strip()]
        else:
            names.append(item)
    return tuple(dict.fromkeys(match_name(name, field, known, kind) for name in names))


def _by_link(value: Any, field: str, box: Gearbox) -> list[Torque]:
    """(link, number) pairs from a mapping or from LINK=NUMBER texts. A bare number has no link."""
    pairs: list[tuple[Any, Any]] = []
    for item in value if is_list(value) else [value]:
        if isinstance(item, Mapping):
            pairs += item.items()
        elif isinstance(item, str) and "=" in plain_text(item):
            whole = item.rpartition("=")[0] in box.links
            texts = [item] if whole else re.split("[,;](?=[^,;=]+=)", item.replace("＝", "="))
            pairs += [(link or None, n) for link, _, n in (text.rpartition("=") for text in texts)]
        else:
            pairs.append((None, item))
    return [
        (None if x is None else match_name(x, field, box.links, "link"), parse_load(number, field))
        for x, number in pairs
    ]


def _torque(value: ByLink | None, box: Gearbox) -> Torque | None:
    given = [] if value is None else _by_link(value, "torque", box)
    if len(given) > 1:
        raise InputError("torque: give one; the others follow from it")
    if given and not given[0][1]:
        raise InputError("torque: cannot be zero, as the efficiency is that under load")
    return given[0] if given else None
