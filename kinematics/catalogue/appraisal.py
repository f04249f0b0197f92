"""Give tooth counts their teeth, and work out all that an atlas says of them."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from enumerate.jit import lean_entry
from kinematics.catalogue.known_fits import DISTANCE, LOSS_FACTOR, SHIFTS, TIPS, KnownFits, row_keys
from kinematics.catalogue.mass import blank_known_meshes, mass_per_torque
from kinematics.catalogue.wheels import count_wheels, wheel_numbers
from kinematics.compiled import place_pins
from kinematics.drive.figures import Figures, figures_of
from kinematics.drive.power import Power, link_torque, power_for, rolling_power, solve_lossless
from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.mesh.geometry import tip_diameter
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.loss import tooth_efficiency
from kinematics.mesh.model import PITCH
from kinematics.placement import UNPLACED, Floats, Integers, Pins
from kinematics.reducers.geometry import Geometry, geometry_for
from kinematics.reducers.rules import ToothRules


class Appraisal(NamedTuple):
    """Designs of one drive, a row each. Under the pitch model, shifts, tips and mass are NaN."""

    source: Integers  # its row among the tooth counts that were offered
    teeth: Integers  # by mesh and end
    wheels: Integers  # how many different ones there are
    shifts: Floats  # by mesh and end
    tips: Floats
    mass: Floats  # of the wheels, in kg for each N m at the output
    figures: Figures

    def taken(self, rows: np.ndarray) -> "Appraisal":
        """Some of the designs."""
        return _taken(self, rows)


class _Fitted(NamedTuple):
    """Designs with sound teeth, before their wheels are counted and weighed."""

    source: Integers
    teeth: Integers
    fits: Floats  # by mesh
    lossless: Floats  # by mesh and end: the torque for each N m at the output
    figures: Figures


Designs = TypeVar("Designs", Appraisal, _Fitted)


@dataclass
class SharedWork:
    """What appraisers of the same rules and model need work out only once."""

    fits: KnownFits = field(default_factory=KnownFits)
    meshes: Floats = field(default_factory=blank_known_meshes)


class Appraiser:
    """Appraises tooth counts that the rules allow on one drive. For one thread at a time."""

    def __init__(
        self,
        topology: DriveTopology,
        rules: ToothRules,
        model: InvoluteModel | None,
        shared: SharedWork | None = None,
    ) -> None:
        """Without a `model`, the teeth stay bare, and lose what the rules' model says."""
        self.topology, self.rules, self.model = topology, rules, model
        self._shared = shared or SharedWork()
        self._screened: list[_Fitted] = []

    def appraise(self, teeth: Integers) -> Appraisal:
        """The rows that have sound teeth and can be driven from the input."""
        if self.model:
            return self._completed(self._fitted(teeth))
        figures = figures_of(self.topology, teeth, self.rules.mesh_model)
        unknown, rows = np.full(teeth.shape, np.nan), np.arange(len(teeth))
        wheels = count_wheels(wheel_numbers(self.topology, teeth))
        found = Appraisal(rows, teeth, wheels, unknown, unknown, unknown[:, 0, 0], figures)
        return found.taken(figures.efficiency > 0)

    def screen(self, teeth: Integers) -> tuple[Integers, Floats]:
        """Only the numbers of those rows, and their efficiencies. It needs a model."""
        self._screened.append(found := self._fitted(teeth))
        return found.source, found.figures.efficiency

    def recall(self, teeth: Integers) -> Appraisal:
        """The appraisal of rows that have all passed `screen`."""
        *columns, figures = zip(*self._screened, strict=True)
        joined = Figures._make(map(np.concatenate, zip(*figures, strict=True)))
        every = _Fitted._make((*map(np.concatenate, columns), joined))
        places = dict(zip(row_keys(every.teeth), count()))
        found = _taken(every, np.array([places[key] for key in row_keys(teeth)]))
        return self._completed(found._replace(source=np.arange(len(teeth))))

    def _fitted(self, teeth: Integers) -> _Fitted:
        topology, planets, model = self.topology, self.rules.planets[0], self.model
        assert model is not None
        teeth, turns = np.ascontiguousarray(teeth, np.int64), np.empty(len(teeth), np.bool_)
        powers, lossless = np.empty(teeth.shape[:2]), np.empty(teeth.shape)
        _solve_rows(power_for(topology, PITCH), topology.terminals, teeth, turns, powers, lossless)
        rows = np.flatnonzero(turns)
        fits = self._shared.fits.fit(topology, model, planets, teeth[rows], powers[rows])
        sound = self._is_sound(teeth[rows], fits, model.limits.neighbour_gap)
        rows, fits = rows[sound], fits[sound]
        teeth, kept = teeth[rows], tooth_efficiency(model.friction, fits[..., LOSS_FACTOR])
        figures = figures_of(topology, teeth, kept)
        found = _Fitted(rows, teeth, fits, lossless[rows], figures)
        drives = figures.efficiency > 0
        return found if drives.all() else _taken(found, drives)

    def _completed(self, found: _Fitted) -> Appraisal:
        assert self.model is not None
        source, teeth, fits, lossless, figures = found
        wheels, shifts, tips = (
            wheel_numbers(self.topology, teeth),
            fits[..., SHIFTS],
            fits[..., TIPS],
        )
        mass = mass_per_torque(
            self.topology,
            self.model.rack,
            self.rules.planets[0],
            wheels,
            np.stack([teeth, shifts, tips], axis=-1),
            lossless,
            figures.mesh_torques
            / np.abs(figures.torques[:, self.topology.drive.output, None, None]),
            self._shared.meshes,
        )
        return Appraisal(source, teeth, count_wheels(wheels), shifts, tips, mass, figures)

    @cached_property
    def _geometry(self) -> Geometry:
        return geometry_for(self.topology, self.rules)

    def _is_sound(self, teeth: Integers, fits: Floats, gap: float) -> np.ndarray:
        """Whether the teeth are sound, and the pins have places now that shifts have moved them.

        The fit judges planets that mesh two at a time, which does not close a loop of pins.
        """
        sound = ~np.isnan(fits[..., DISTANCE].sum(axis=1))
        if len(self.topology.central_meshes) < len(self.topology.meshes):
            geometry, spans = self._geometry, 2 * fits[..., DISTANCE]
            tips = tip_diameter(teeth, fits[..., SHIFTS], fits[..., TIPS])  # type: ignore[arg-type]
            _place_rows(
                geometry.pins, geometry.pin, self.rules.planets[0], spans, tips + gap, sound
            )
        return sound


def _taken(designs: Designs, rows: np.ndarray) -> Designs:
    figures = Figures._make(part[rows] for part in designs.figures)
    return type(designs)._make((*(part[rows] for part in designs[:-1]), figures))


@lean_entry
def _solve_rows(
    power: Power,
    terminals: tuple[int, int, int],
    teeth: Integers,
    turns: np.ndarray,
    powers: Floats,
    torques: Floats,
) -> None:
    """Without losses: whether a row turns, and its meshes' powers and torques, as in `_Fitted`."""
    source, sink, held = terminals
    for row in range(len(teeth)):
        turns[row] = solve_lossless(power, teeth[row], source, sink, held)
        output = abs(link_torque(power, sink))
        for mesh in range(powers.shape[1]):
            powers[row, mesh] = abs(rolling_power(power, mesh))
            for end in range(2):
                torques[row, mesh, end] = power.torques[mesh, end] / output


@lean_entry
def _place_rows(
    pins: Pins, pin_of: Integers, planets: int, spans: Floats, tips: Floats, sound: np.ndarray
) -> None:
    for row in range(len(sound)):
        for pin in range(len(pins.fixed)):
            pins.fixed[pin] = pins.tip[pin] = 0.0
        pair = 0
        for mesh in range(len(pin_of)):
            first, second = pin_of[mesh, 0], pin_of[mesh, 1]
            pins.tip[second] = max(pins.tip[second], tips[row, mesh, 1])
            if first == CENTRAL:
                pins.fixed[second] = max(pins.fixed[second], spans[row, mesh])
            else:
                pins.tip[first] = max(pins.tip[first], tips[row, mesh, 0])
                pins.span[pair] = spans[row, mesh]
                pins.tips[pair] = tips[row, mesh, 0] + tips[row, mesh, 1]
                pair += 1
        sound[row] = sound[row] and place_pins(pins, planets, UNPLACED) != UNPLACED
