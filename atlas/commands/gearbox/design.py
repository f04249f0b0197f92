"""One design in the result of `gearbox`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from atlas.files.train_writer import train_document
from kinematics.gearboxes.design import RatedGearbox
from kinematics.model import Gearbox
from kinematics.rating.sizing import Sizing


def _of_sizing(name: str) -> Any:
    """A property for a figure that only a sized design has."""
    return property(lambda design: design.sizing and getattr(design.sizing, name))


@dataclass(frozen=True, slots=True)
class GearboxDesign(RatedGearbox):
    """A gearbox layout with its best teeth.

    Attributes
    ----------
    sets : tuple of DesignSet
        The planetary sets, with their teeth and shafts.
    elements : dict of str to (str, str)
        The two shafts of each clutch and brake, by name.
    gears : tuple of DesignGear
        The shift table: the reverse gears, and then the forward ones from first up.
    planets : int
        The planets, or pairs of planets, in each set.
    double_shifts : int
        How many shifts between neighbouring forward gears swap more than one element.
    planet_rows : int
        One for each simple set and two for each double-planet set, less one for each Ravigneaux.
    ravigneaux : tuple of (int, int)
        The numbers, from 1, of each simple and double-planet set that are one Ravigneaux.
        With bare tooth counts they are listed as two sets, which could merge.
    inline : bool
        Whether the shafts nest with the input and the output at opposite ends.
    model : InvoluteModel or MeshModel
        The mesh physics under which the teeth were chosen and rated.
    error, efficiency, planet_speed, element_torque : float
        The worst of each figure among the `gears`.
    least_efficiency : float
        That which ranks and limits take: the least `running_efficiency` of a gear, or with no
        torque the least `efficiency`.
    carrier_speed : float
        The highest speed of a carrier while its planets turn on their pins, over the input speed.
    diameter : int
        The pitch diameter of the largest ring, in modules.
    merit : float
        Points for the diameter, mean loss, planet speed, element torque, drag and bypasses. Fewer
        are better. With a torque, the loss includes that in the planets' bearings.
    mean_loss, drag : float
        The means over the forward gears of one less the efficiency, and of the drag.
    bypasses : int
        How often a shaft must run past a set, with the sets and clutches in their best order.
    steps : tuple of Fraction
        Each forward gear's ratio over the next one's.
    spread : Fraction
        First gear's ratio over top gear's.
    final_drive : Fraction
        The further reduction with which the gears give the wanted ratios; 1 if none was allowed.
    family, other_placings : int or None
        The number of the design's family in the list, and how many other layouts of that family
        were found. None if the list is not grouped.
    sizing : Sizing or None
        With a torque, the `modules` and `face_widths` in mm.
    mass_kg, outer_diameter_mm, length_mm : float or None
        With a torque, the mass of the wheels, and the size of the sets side by side.
    running_efficiency, inertia_kg_m2 : float or None
        With a torque, the efficiency with the planets' bearings, in the worst gear or over a
        spectrum, and the largest inertia at the input.
    planet_rpm, pitch_line_speed, bearing_life_hours : float or None
        With a speed, the highest of a planet on its pin and of a mesh in m/s, and the least L10.
    bearings : dict or None
        With a torque, those of each planet, such as "2 x 608".
    limited_by : str or None
        With a torque, the check of `rate` that has the least reserve.
    ends : (str, str)
        The names of the input and the output.
    merged : bool
        Whether each Ravigneaux has one ring and one long planet.
    layout : str
        The layout without its teeth: `kind(sun,carrier,ring)` for each set, then the elements.
    gearbox : Gearbox
        The train model, which `analyze`, `shifts` and `draw` take.
    train : dict
        The same, as the content of a train file.
    """

    sizing: Sizing | None = field(default=None, repr=False)

    @classmethod
    def of(cls, rated: RatedGearbox) -> GearboxDesign:
        """The search's design, able to write itself as a train file."""
        return cls(*(getattr(rated, one.name) for one in fields(rated)))

    @property
    def gearbox(self) -> Gearbox:
        return self.sizing.gearbox if self.sizing else RatedGearbox.gearbox.fget(self)  # type: ignore[attr-defined]

    mass_kg = _of_sizing("mass_kg")
    outer_diameter_mm = _of_sizing("outer_diameter_mm")
    length_mm = _of_sizing("length_mm")
    running_efficiency = _of_sizing("running_efficiency")
    planet_rpm = _of_sizing("planet_rpm")
    pitch_line_speed = _of_sizing("pitch_line_speed")
    bearing_life_hours = _of_sizing("bearing_life_hours")
    inertia_kg_m2 = _of_sizing("inertia_kg_m2")
    bearings = _of_sizing("bearings")
    limited_by = _of_sizing("limited_by")

    @property
    def train(self) -> dict[str, Any]:
        return train_document(self.gearbox)
