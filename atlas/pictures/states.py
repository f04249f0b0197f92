"""The states of a gearbox that a view shows: all its gears, or the one asked for."""

from atlas.files.values import match_name
from enumerate.errors import InputError
from kinematics.analysis.speeds import Motion
from kinematics.analysis.study import given_speeds
from kinematics.model import Gearbox


def motions(box: Gearbox, gear: str | None = None) -> dict[str, Motion]:
    """The motion in each gear that is not locked. A gearbox that lists no gears has one, "1"."""
    gears = dict(box.gears) or {"1": ()}
    names = list(gears) if gear is None else [match_name(str(gear), "gear", gears, "gear")]
    given = given_speeds(box)
    found = {name: Motion(box, given, gears[name], box.hold) for name in names if given}
    if gear is not None and any(motion.conflict for motion in found.values()):
        raise InputError(f"gear: {names[0]!r} is locked, so it has no speeds to draw")
    return {name: motion for name, motion in found.items() if not motion.conflict}
