"""What a gearbox has besides its wheels, and the work that it is meant for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from kinematics.mesh.lubricant import Lubricant

BEARING_KINDS = ("needle", "ball", "bush")


class Bearing(NamedTuple):
    """The like bearings of one link, in mm, N, rpm and MPa. What is None is worked out.

    With no `bore`, the size is left to be chosen.
    """

    kind: str
    bore: float = 0.0
    outside: float = 0.0  # a bush whose outside is its bore is the wheel's bare hole
    width: float = 0.0
    count: int | None = None  # type: ignore[assignment]
    spacing: float | None = None  # between the middles of the bearings at the two ends
    rating: float | None = None
    static_rating: float | None = None
    friction: float | None = None
    limiting_speed: float | None = None
    pv_limit: float | None = None  # MPa m/s
    pin_strength: float | None = None
    name: str = ""


@dataclass(frozen=True)
class Equipment:
    """The lubricant, bearings and seals, as far as they are stated."""

    lubricant: Lubricant | None = None
    bearings: Mapping[str, Bearing] = field(default_factory=dict)  # by link
    seals: Mapping[str, float] = field(default_factory=dict)  # by link: the lip's diameter in mm
    drag: float | None = None  # N m at the input, with no load


class SpectrumRow(NamedTuple):
    """Some hours at one load. The output drives if torque and speed differ in sign."""

    torque: float  # N m at the output
    speed: float  # rpm of the input
    hours: float
    gear: str | None = None


@dataclass(frozen=True)
class StatedDuty:
    """The `[duty]` of a train file, in N m, rpm, hours and degrees Celsius."""

    torque: float | None = None  # at the output
    input_torque: float | None = None  # in its place
    speed: float | None = None
    life: float | None = None
    peak_torque: float | None = None  # at the input if `input_torque` is stated
    contact_safety: float | None = None
    root_safety: float | None = None
    factors: Mapping[str, float] = field(default_factory=dict)
    spectrum: tuple[SpectrumRow, ...] = ()
    ambient: float | None = None
    duty_cycle: float | None = None  # the share of any ten minutes for which it runs
    cooling: float | None = None  # W/K, from the housing to its surroundings
    housing: str | None = None  # "open" or "closed"
    # By gear: the share of the life for which it loads the bearings. A spectrum overrides them.
    bearing_shares: Mapping[str, float] = field(default_factory=dict)
