"""What the searches hand over: gearboxes and shift sequences, with names and figures."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

from kinematics.model import CASE


@dataclass(frozen=True, slots=True)
class DesignSet:
    """One planetary set: its wheels' teeth and its members' shafts."""

    kind: str  # simple or double
    sun: int
    planets: tuple[int, ...]  # from the sun's side to the ring's
    ring: int
    sun_shaft: str
    ring_shaft: str
    carrier_shaft: str

    @property
    def teeth(self) -> str:
        """As 48/24/96."""
        return "/".join(map(str, (self.sun, *self.planets, self.ring)))


@dataclass(frozen=True, slots=True)
class DesignGear:
    """One row of the shift table."""

    name: str
    engaged: tuple[str, ...]
    target: Fraction
    ratio: Fraction
    error: float
    efficiency: float
    planet_speed: float  # the fastest planet on its pin, over the input speed
    element_torque: float  # on the most loaded element, over the input torque, without losses


@dataclass(frozen=True, slots=True)
class GearboxDesign:
    """A layout with its best teeth. Each figure is that of the worst gear."""

    sets: tuple[DesignSet, ...]
    elements: dict[str, tuple[str, str]]
    gears: tuple[DesignGear, ...]
    planets: int
    double_shifts: int  # shifts between neighbouring forward gears that swap several elements
    planet_rows: int
    ravigneaux: tuple[
        tuple[int, int], ...
    ]  # the numbers of a simple and a double set that can merge
    inline: bool  # whether the shafts nest with the input and output at opposite ends

    @property
    def error(self) -> float:
        return max(gear.error for gear in self.gears)

    @property
    def diameter(self) -> int:
        """In modules: the largest ring."""
        return max(one.ring for one in self.sets)

    @property
    def efficiency(self) -> float:
        return min(gear.efficiency for gear in self.gears)

    @property
    def planet_speed(self) -> float:
        return max(gear.planet_speed for gear in self.gears)

    @property
    def element_torque(self) -> float:
        return max(gear.element_torque for gear in self.gears)

    @property
    def layout(self) -> str:
        """Without the teeth: kind(sun, carrier, ring) for each set, then the elements."""
        sets = (f"{s.kind}({s.sun_shaft},{s.carrier_shaft},{s.ring_shaft})" for s in self.sets)
        return " ".join([*sets, *(f"{a}-{b}" for a, b in self.elements.values())])

    @property
    def train(self) -> dict[str, Any]:
        """The content of a train file."""
        forward = sum(gear.ratio > 0 for gear in self.gears)
        return {
            "name": f"{forward}-speed gearbox, {' + '.join(one.teeth for one in self.sets)}",
            "input": "in",
            "output": "out",
            "planets": self.planets,
            "set": [_set_table(one) for one in self.sets],
            "elements": {name: list(shafts) for name, shafts in self.elements.items()},
            "gears": {gear.name: list(gear.engaged) for gear in self.gears},
        }


@dataclass(frozen=True, slots=True)
class SequenceGear:
    """One row of a shift table."""

    name: str
    engaged: tuple[str, ...]
    ratio: Fraction


@dataclass(frozen=True, slots=True)
class ShiftSequence:
    """Elements, and gears in which each shift up swaps one element. A reverse comes first."""

    elements: dict[str, tuple[str, str]]
    gears: tuple[SequenceGear, ...]

    @property
    def forward(self) -> tuple[Fraction, ...]:
        return tuple(gear.ratio for gear in self.gears if gear.ratio > 0)

    @property
    def steps(self) -> tuple[Fraction, ...]:
        return tuple(low / high for low, high in pairwise(self.forward))

    @property
    def spread(self) -> Fraction:
        return self.forward[0] / self.forward[-1]


def element_names(pairs: list[tuple[str, str]]) -> list[str]:
    """B1, B2 and so on for the brakes, and C1, C2 and so on for the clutches."""
    brakes, clutches = count(1), count(1)
    return [f"B{next(brakes)}" if CASE in pair else f"C{next(clutches)}" for pair in pairs]


def _set_table(one: DesignSet) -> dict[str, Any]:
    return {
        "kind": one.kind,
        "sun": {"link": one.sun_shaft, "teeth": one.sun},
        "ring": {"link": one.ring_shaft, "teeth": one.ring},
        "carrier": one.carrier_shaft,
        "planet": list(one.planets) if one.kind == "double" else one.planets[0],
    }
