"""A hybrid's gearbox with its real teeth, and its efficiency over the cycle."""

from dataclasses import replace
from fractions import Fraction
from statistics import fmean

import numpy as np

from kinematics.analysis.operation import operate
from kinematics.hybrid.flow import PowerFlow
from kinematics.hybrid.layout import HybridLayout
from kinematics.hybrid.plant import PHASES, Plant
from kinematics.hybrid.synthesis import INSTANTS
from kinematics.hybrid.teeth import ToothSelector


class BuiltHybrid:
    """The flywheel and the vehicle keep the plant's speeds, and the teeth set the machine's.

    Its `gearbox` runs as at the end of the acceleration.
    """

    def __init__(self, layout: HybridLayout, plant: Plant, selector: ToothSelector) -> None:
        self.layout, self._plant = layout, plant
        senses = {name: 1 if layout.ratio(name) > 0 else -1 for name in ("flywheel", "machine")}
        box = layout.gearbox(plant.losses)
        ends = {"flywheel": senses["flywheel"] * plant.flywheel[1], "vehicle": plant.vehicle[1]}
        box = replace(
            box,
            name=f"Hybrid gearbox, carrier on the {layout.carrier} side",
            speeds={link: Fraction(str(speed)) for link, speed in ends.items()},
            planet_counts={
                link: selector.planets for link in box.links if link.endswith("_planet")
            },
        )
        if selector.involute:
            from kinematics.fitting.gearbox import fit_gearbox, with_rack

            box = fit_gearbox(with_rack(box, selector.involute.rack), selector.involute)
        else:  # the train file states the assumed losses
            box = replace(box, meshes=tuple(replace(mesh, stated=True) for mesh in box.meshes))
        self.gearbox = box
        self._flow = PowerFlow(layout, replace(box, speeds={}))
        units = ({"flywheel": senses["flywheel"], "vehicle": 0}, {"flywheel": 0, "vehicle": 1})
        self._lever = [senses["machine"] * (operate(box, u).speeds["machine"] or 0) for u in units]

    @property
    def machine_speed(self) -> tuple[float, float]:
        """At the start and the end of the acceleration, in rpm."""
        (per_flywheel, per_vehicle), plant = self._lever, self._plant
        start, end = (
            float(per_flywheel * Fraction(str(flywheel)) + per_vehicle * Fraction(str(vehicle)))
            for flywheel, vehicle in zip(plant.flywheel, plant.vehicle, strict=True)
        )
        return start, end

    def efficiency(self, phase: str, t: np.ndarray) -> np.ndarray:
        """Of the whole gearbox, at these instants."""
        speeds, (per_flywheel, per_vehicle) = self._plant.speeds(t), map(float, self._lever)
        speeds["machine"] = per_flywheel * speeds["flywheel"] + per_vehicle * speeds["vehicle"]
        return self._flow.efficiency(phase, speeds)

    @property
    def mean_efficiency(self) -> float:
        """Over the time of both phases."""
        return fmean(float(self.efficiency(phase, INSTANTS).mean()) for phase in PHASES)
