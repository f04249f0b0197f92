"""The merit of a gearbox: points for what it costs, so that fewer are better.

Each weight says how much of a figure is taken to be as bad as losing 1% of the power in the
meshes. They are engineering judgement, and docs/gearboxes.md gives the reasons.
"""

PER_LOSS = 100.0  # the mean share of the power that is lost in the forward gears
PER_DRAG = 1 / 4
PER_MODULE = 1 / 25  # of the diameter
PER_PLANET_SPEED = 1 / 2
PER_ELEMENT_TORQUE = 1 / 2
PER_BYPASS = 1 / 2


def merit_of(
    diameter: float, loss: float, speed: float, torque: float, drag: float, bypasses: float
) -> float:
    """The points for these figures. They never fall as a figure rises, so bounds carry over."""
    loads = PER_PLANET_SPEED * speed + PER_ELEMENT_TORQUE * torque
    return PER_MODULE * diameter + PER_LOSS * loss + loads + PER_DRAG * drag + PER_BYPASS * bypasses
