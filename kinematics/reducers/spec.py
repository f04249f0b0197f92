"""What a designer asks of a reducer, and a design that meets it."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from string import ascii_lowercase
from typing import TYPE_CHECKING, NamedTuple

from kinematics.drive.topology import DriveTopology
from kinematics.mesh.involute import InvoluteModel
from kinematics.rating.duty import Duty
from kinematics.rating.sizing import Sizing
from kinematics.reducers.layouts import FAMILIES, MOST_LINKS, ReducerLayout
from kinematics.reducers.rules import ToothRules
from kinematics.search.limit import Limited

if TYPE_CHECKING:
    from kinematics.placement import Floats, Integers
    from kinematics.reducers.design import Design

DEFAULT_FAMILIES = frozenset(FAMILIES) - {"three-stage", "other"}
SOUND_FAMILIES = DEFAULT_FAMILIES | {"three-stage"}  # the default with an involute model
# With a torque, the default space has pairs of planets and planets of three wheels only up to these
# diameters. There are billions of larger ones, and the bounds on their bearings rule out too few.
_LARGEST_SIZED, _LARGEST_IN_WIDE_RANGE = (90.0, math.inf), (60.0, 100.0)
_WIDE_RANGE = 1.07  # the greatest ratio that will do, over the least


class FixedWheel(NamedTuple):
    """A sun or ring that every design must have."""

    teeth: int  # negative for a ring
    number: int = 0  # if it must be the one of a name, such as R2
    shift: float = 0.0

    def is_in(self, design: "Design") -> bool:
        """Whether the wheel of that name has these teeth. A lone sun or ring is number 1."""
        letter = "R" if self.teeth < 0 else "S"
        names = f"{letter}{self.number}", letter * (self.number == 1)
        own = (one for one in design.wheels if one.name.rstrip(ascii_lowercase) in names)
        return any(wheel.teeth == self.teeth for wheel in own)


@dataclass(frozen=True)
class ReducerSpec(Limited):
    """A ratio to reach, and the limits within which to reach it."""

    ratio: Fraction
    tolerance: Fraction
    rules: ToothRules = field(default_factory=ToothRules)
    either_sign: bool = False
    least_efficiency: float = 0.5
    self_locking: bool | None = None  # False asks for one that can be driven backwards
    largest: float = math.inf  # diameter
    families: frozenset[str] = DEFAULT_FAMILIES
    max_links: int = MOST_LINKS
    model: InvoluteModel | None = None  # under which the teeth must be sound
    duty: Duty | None = None  # what to size the wheels for
    module_mm: float | None = None  # the unit of length, if it is known
    largest_pair: float = math.inf  # the diameter up to which the family `pair` is in the space
    largest_triple: float = math.inf  # and a `compound` in which no wheel meshes twice
    span: Fraction = Fraction(0)  # of a range: `ratio` is its middle, and this its share either way
    input: str | None = None  # one of `MEMBERS`
    output: str | None = None
    fixed: tuple[FixedWheel, ...] = ()

    @property
    def targets(self) -> tuple[Fraction, ...]:
        """The ratios that will do."""
        return (self.ratio, -self.ratio) if self.either_sign else (self.ratio,)

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest size of a ratio that has no error."""
        return abs(self.ratio) * (1 - self.span), abs(self.ratio) * (1 + self.span)

    @property
    def window(self) -> tuple[float, float]:
        """The same with the tolerance, and a little more, so that rounding loses no design."""
        error = float(self.tolerance) + 2e-12
        return float(self.ends[0]) * max(1 - error, 1e-6), float(self.ends[1]) * (1 + error)

    @property
    def fixed_teeth(self) -> tuple[int, ...]:
        """The teeth of the wheels that a design must have, with rings negative."""
        return tuple(wheel.teeth for wheel in self.fixed)

    @property
    def orders_stages(self) -> bool:
        """Whether a design may meet it and not do so with its stages in another order."""
        return bool(self.input or self.output or any(wheel.number for wheel in self.fixed))

    def in_usual_space(self) -> "ReducerSpec":
        """The same without the designs that are too many to size, unless they are asked for."""
        if self.duty is None:
            return self
        is_wide = self.window[1] > _WIDE_RANGE * self.window[0]
        pair, triple = _LARGEST_IN_WIDE_RANGE if is_wide else _LARGEST_SIZED
        return replace(self, largest_pair=pair, largest_triple=triple)

    def error(self, ratio: Fraction) -> Fraction:
        """How far a ratio is from the nearest that is wanted, as a fraction of that."""
        nearest = min(max(abs(ratio), self.ends[0]), self.ends[1])
        return min(abs(ratio / nearest * (1 if one > 0 else -1) - 1) for one in self.targets)

    def connects(self, layout: ReducerLayout, *, input: bool = True, output: bool = True) -> bool:
        """Whether the layout's input and output, or just one of them, are the members asked for."""
        drive = layout.topology.drive
        asked = (input and self.input, drive.input), (output and self.output, drive.output)
        return all(not member or member in layout.members(link) for member, link in asked)

    def allows(self, design: "Reducer") -> bool:
        named = (wheel.is_in(design.design) for wheel in self.fixed if wheel.number)
        return super().allows(design) and all(named)


class Counts(NamedTuple):
    """The tooth counts of many designs of one drive, as a limit measures them."""

    spec: ReducerSpec
    topology: DriveTopology
    teeth: "Integers"  # by design, mesh and end, with rings negative
    modules: "Floats"  # by design and mesh


class Reducer(NamedTuple):
    """A design that meets a spec."""

    layout: ReducerLayout
    design: "Design"
    diameter: float
    sizing: Sizing | None = None
