"""What the searches hand over: gearboxes and shift sequences, with names and figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, count, pairwise
from math import degrees, prod

from kinematics.gearboxes.layout import ConnectedSet
from kinematics.gearboxes.ranking.merit import merit_of
from kinematics.gearboxes.requirements import steps_of
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.model import PITCH, MeshModel, Profile, Rack
from kinematics.model import CASE, Gearbox, Wheel
from kinematics.sets import SetSpec, gearbox_of_sets


@dataclass(frozen=True, slots=True)
class DesignSet:
    """One planetary set of a gearbox.

    Attributes
    ----------
    kind : str
        "simple", or "double" for a set with pairs of planets.
    sun, ring : int
        The teeth of the sun and of the ring.
    planets : tuple of int
        The teeth of the planets, from the sun's side to the ring's.
    sun_shaft, ring_shaft, carrier_shaft : str
        The shaft to which each member is fixed.
    teeth : str
        All the tooth counts from sun to ring, such as "48/24/96".
    count : int
        The planets, or pairs of planets, that are spaced about the sun.
    profiles : tuple of Profile
        The `teeth`, `shift` and `tip` of each wheel from sun to ring. A ring's teeth are negative.
    """

    kind: str
    sun: int
    planets: tuple[int, ...]
    ring: int
    sun_shaft: str
    ring_shaft: str
    carrier_shaft: str
    count: int
    profiles: tuple[Profile, ...] = field(repr=False)

    @property
    def teeth(self) -> str:
        return "/".join(map(str, (self.sun, *self.planets, self.ring)))


@dataclass(frozen=True, slots=True)
class DesignGear:
    """One row of a gearbox's shift table.

    Attributes
    ----------
    name : str
        "R" for reverse, or the gear's number.
    engaged : tuple of str
        The clutches and brakes that are engaged.
    target, ratio : Fraction
        Input speed over output speed: as wanted, and as the teeth give it. Both leave out any
        final drive. If a range was wanted, the target is the ratio itself.
    error : float
        `|ratio / target - 1|`.
    efficiency : float
        Output power over input power, counting the losses in the meshes only.
    planet_speed : float
        The fastest planet's speed on its pin, over the input speed.
    element_torque : float
        The torque on the most loaded clutch or brake, over the input torque, without losses.
    drag : float
        The sum over the open elements of their greatest torque times the square of their slip,
        with the input's torque and speed as the units.
    running_efficiency : float or None
        With a torque, the efficiency with the friction of the planets' bearings too.
    """

    name: str
    engaged: tuple[str, ...]
    target: Fraction
    ratio: Fraction
    error: float
    efficiency: float
    planet_speed: float
    element_torque: float
    drag: float
    running_efficiency: float | None = None

    @property
    def _kept(self) -> float:
        return self.efficiency if self.running_efficiency is None else self.running_efficiency


@dataclass(frozen=True, slots=True)
class RatedGearbox:
    """A layout with its best teeth and their figures. The public GearboxDesign lists them."""

    sets: tuple[DesignSet, ...]
    elements: dict[str, tuple[str, str]]
    gears: tuple[DesignGear, ...]
    planets: int
    double_shifts: int
    planet_rows: int
    ravigneaux: tuple[tuple[int, int], ...]
    inline: bool
    model: MeshModel | InvoluteModel = field(repr=False)
    bypasses: int
    final_drive: Fraction
    ends: tuple[str, str] = field(repr=False)  # the names of the input and the output
    merged: bool = field(repr=False)  # whether each of `ravigneaux` has one ring and long planet
    family: int | None = None
    other_placings: int | None = None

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
    def least_efficiency(self) -> float:
        return min(gear._kept for gear in self.gears)

    @property
    def carrier_speed(self) -> float:
        """The highest of a carrier whose planets turn on their pins, over the input speed."""
        from kinematics.gearboxes.shaft_speeds import shaft_speeds

        shafts = [(one.sun_shaft, one.ring_shaft, one.carrier_shaft) for one in self.sets]
        names = dict.fromkeys(chain((CASE, *self.ends), *shafts, *self.elements.values()))
        number = {name: place for place, name in enumerate(names)}.__getitem__
        sets = [
            ConnectedSet(one.kind == "double", *map(number, own))
            for one, own in zip(self.sets, shafts, strict=True)
        ]
        pairs = {name: (number(a), number(b)) for name, (a, b) in self.elements.items()}
        engaged = [[pairs[name] for name in gear.engaged] for gear in self.gears]
        speeds = shaft_speeds(sets, [(one.sun, one.ring) for one in self.sets], engaged)
        each = ((row[one.carrier], row[one.sun]) for row in speeds.tolist() for one in sets)
        return max((abs(carrier) for carrier, sun in each if carrier != sun), default=0.0)

    @property
    def planet_speed(self) -> float:
        return max(gear.planet_speed for gear in self.gears)

    @property
    def element_torque(self) -> float:
        return max(gear.element_torque for gear in self.gears)

    @property
    def mean_loss(self) -> float:
        return self._forward_mean([1 - gear.efficiency for gear in self.gears])

    @property
    def drag(self) -> float:
        return self._forward_mean([gear.drag for gear in self.gears])

    @property
    def merit(self) -> float:
        loads = self.planet_speed, self.element_torque, self.drag
        loss = self._forward_mean([1 - gear._kept for gear in self.gears])
        return merit_of(self.diameter, loss, *loads, self.bypasses)

    @property
    def steps(self) -> tuple[Fraction, ...]:
        return steps_of([gear.ratio for gear in self.gears])

    @property
    def spread(self) -> Fraction:
        return prod(self.steps, start=Fraction(1))

    def _forward_mean(self, figures: list[float]) -> float:
        forward = [one for one, gear in zip(figures, self.gears, strict=True) if gear.ratio > 0]
        return sum(forward) / max(len(forward), 1)

    @property
    def layout(self) -> str:
        """Without the teeth: kind(sun, carrier, ring) for each set, then the elements."""
        sets = (f"{s.kind}({s.sun_shaft},{s.carrier_shaft},{s.ring_shaft})" for s in self.sets)
        return " ".join([*sets, *(f"{a}-{b}" for a, b in self.elements.values())])

    @property
    def gearbox(self) -> Gearbox:
        """The train model. It is built on demand, since a search may list 100,000 designs."""
        forward = sum(gear.ratio > 0 for gear in self.gears)
        halves = {number for pair in self.ravigneaux for number in pair}
        model = self.model.bound if isinstance(self.model, InvoluteModel) else self.model
        usual = self.sets[0].count
        box = gearbox_of_sets(
            [
                _set_spec(one, model.rack, usual, shared=number in halves or not self.merged)
                for number, one in enumerate(self.sets, 1)
            ],
            PITCH if isinstance(self.model, InvoluteModel) else model,
            name=f"{forward}-speed gearbox, {' + '.join(one.teeth for one in self.sets)}",
            input=self.ends[0],
            output=self.ends[1],
            planets=usual,
            elements=self.elements,
            gears={gear.name: gear.engaged for gear in self.gears},
        )
        return (
            box.with_friction(self.model.friction) if isinstance(self.model, InvoluteModel) else box
        )


@dataclass(frozen=True, slots=True)
class SequenceGear:
    """One gear of a shift sequence.

    Attributes
    ----------
    name : str
        "R" for reverse, or the gear's number.
    engaged : tuple of str
        The clutches and brakes that are engaged.
    ratio : Fraction
        Input speed over output speed.
    """

    name: str
    engaged: tuple[str, ...]
    ratio: Fraction


@dataclass(frozen=True, slots=True)
class ShiftSequence:
    """Clutches, brakes and a shift table in which each shift up swaps one element.

    Attributes
    ----------
    elements : dict of str to (str, str)
        The two shafts of each clutch and brake, by name.
    gears : tuple of SequenceGear
        The reverse, if there is one, and then the forward gears from first up.
    gearbox : Gearbox
        The given wheels with these elements and gears, which `analyze` and `draw` take.
    forward : tuple of Fraction
        The ratios of the forward gears.
    steps : tuple of Fraction
        Each forward gear's ratio over the next one's.
    spread : Fraction
        First gear's ratio over top gear's.
    """

    elements: dict[str, tuple[str, str]]
    gears: tuple[SequenceGear, ...]
    gearbox: Gearbox = field(repr=False, compare=False)

    @property
    def forward(self) -> tuple[Fraction, ...]:
        return tuple(gear.ratio for gear in self.gears if gear.ratio > 0)

    @property
    def steps(self) -> tuple[Fraction, ...]:
        return tuple(low / high for low, high in pairwise(self.forward))

    @property
    def spread(self) -> Fraction:
        return self.forward[0] / self.forward[-1]


def named_elements(pairs: Sequence[tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """B1, B2 and so on for the brakes, and C1, C2 and so on for the clutches."""
    brakes, clutches = count(1), count(1)
    return {f"B{next(brakes)}" if CASE in pair else f"C{next(clutches)}": pair for pair in pairs}


def _set_spec(one: DesignSet, rack: Rack, usual: int, *, shared: bool) -> SetSpec:
    pressure, helix = (round(degrees(angle), 9) for angle in rack[:2])
    links = one.sun_shaft, *[""] * len(one.planets), one.ring_shaft
    sun, *planets, ring = (
        Wheel("", link, abs(z), z < 0, shift=x, tip=k, pressure_angle=pressure, helix_angle=helix)
        for link, (z, x, k) in zip(links, one.profiles, strict=True)
    )
    copies = None if one.count == usual else one.count
    return SetSpec(one.kind, sun, ring, one.carrier_shaft, tuple(planets), copies, shared=shared)
