"""The job that a gearbox is sized for, and the limits within which it is sized."""

import math
from typing import NamedTuple

from kinematics.equipment import SpectrumRow, StatedDuty
from kinematics.mesh.lubricant import Lubricant, plastic
from kinematics.mesh.materials import Material
from kinematics.rating.factors import Criteria, Factors

# The first series of ISO 54, after the usual fine modules, which that standard does not cover.
STANDARD_MODULES = (
    *(0.3, 0.4, 0.5, 0.6, 0.8),
    *(1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0, 20.0, 25.0, 32.0),
    *(40.0, 50.0),
)
NO_BEARINGS = "none"
# Assumed, in mm: by how much each tooth may be short, and a pin may stand off its place.
METAL_ALLOWANCES = (0.02, 0.02)
PLASTIC_ALLOWANCES = (0.2, 0.1)
# What a sizing makes least. With SLIMMEST each stage is as small as it can be, while SMALLEST
# makes the stages as light as they can be within the largest.
SMALLEST, LIGHTEST, LEAST_INERTIA, SLIMMEST = range(4)


class SizeLimits(NamedTuple):
    """What the sized gearbox must keep to. Lengths are in mm."""

    outer_diameter: float = math.inf  # over the rings' rims
    length: float = math.inf
    planet_bore: float = 0.0  # every planet wheel gets this bore, with a full rim about it
    sun_bore: float = 0.0  # and so does every external wheel on the main axis
    planet_step: float = math.inf  # a planet's largest pitch diameter over its smallest
    modules: tuple[float, ...] | None = None  # those allowed, in place of the standard ones
    pitch_speed: float = math.inf  # m/s, as the carrier sees it
    inertia: float = math.inf  # kg m^2, of the wheels as the input feels them
    bearing_life: float = 0.0  # hours, where that is to be longer than the duty's

    @property
    def allowed_modules(self) -> list[float]:
        """From the finest up."""
        return sorted(self.modules or STANDARD_MODULES)


class Duty(NamedTuple):
    """The job that a gearbox is sized for.

    Under a `spectrum`, the torque and the speed are the largest with which the input drives.
    """

    torque: float  # N m at the output, in every gear
    speed: float | None = None  # rpm of the input; without it, `USUAL_CYCLES` stand for the life
    material: Material | None = None  # of all wheels; by default their own, or carburised steel
    criteria: Criteria = Criteria()
    limits: SizeLimits = SizeLimits()
    at_input: bool = False  # the torque is the input's instead, as an engine's is
    lubricant: Lubricant | None = None
    peak_torque: float | None = None  # at the same end as the torque
    spectrum: tuple[SpectrumRow, ...] = ()
    bearings: str | None = None  # a kind, or NO_BEARINGS; by default any rolling bearing
    tip_allowance: float | None = None  # mm; by default that of the material
    pin_play: float | None = None
    bearing_shares: tuple[tuple[str, float], ...] = ()  # see `StatedDuty`

    @property
    def has_bearings(self) -> bool:
        return self.bearings != NO_BEARINGS

    @property
    def allowances(self) -> tuple[float, float]:
        """That of the tips, and the play of the pins."""
        tips, pins = PLASTIC_ALLOWANCES if plastic(self.material) else METAL_ALLOWANCES
        return (
            float(tips if self.tip_allowance is None else self.tip_allowance),
            float(pins if self.pin_play is None else self.pin_play),
        )

    @property
    def bearing_lives(self) -> float:
        """How many of the duty's lives the bearings must last."""
        return max(self.limits.bearing_life / self.criteria.life, 1.0)

    @property
    def stated(self) -> StatedDuty:
        """The same as a train file holds it, so that `rate` repeats the sizing's figures."""
        life, contact_safety, root_safety, factors = self.criteria
        usual, steady = Factors()._asdict(), not self.spectrum
        return StatedDuty(
            torque=self.torque if steady and not self.at_input else None,
            input_torque=self.torque if steady and self.at_input else None,
            speed=self.speed if steady else None,
            life=life if self.speed else None,
            peak_torque=self.peak_torque,
            contact_safety=contact_safety,
            root_safety=root_safety,
            factors={name: x for name, x in factors._asdict().items() if x != usual[name]},
            spectrum=self.spectrum,
            bearing_shares=dict(self.bearing_shares),
        )
