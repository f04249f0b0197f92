"""Lima's synthesis: for one choice of carrier, the free ratio and all that follows from it.

The speeds at the two ends of the cycle fix `flywheel = p vehicle + q machine`, but not how the
gearbox shares that between its parts. What is left free is Lima's x, the speed of the machine's
shaft on the splitting set over the machine's own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kinematics.hybrid.design import MEMBERS
from kinematics.hybrid.flow import PowerFlow
from kinematics.hybrid.layout import HybridLayout, SetTeeth
from kinematics.hybrid.plant import PHASES, RPM, Plant
from kinematics.hybrid.teeth import ToothSelector

INSTANTS = (np.arange(1000) + 0.5) / 1000  # the midpoint rule, for means over a phase
_SWEEP = np.geomspace(0.1, 10, 33)  # the machine's shaft at its fastest over the vehicle's
_PEAKS, _ZOOMS, _DUTY_SPEEDS_TRIED = 2, 6, 8


def mean_over_duty(plant: Plant, efficiency: Callable[[str, np.ndarray], np.ndarray]) -> float:
    """The mean of an efficiency by phase and instant: over the duty, or else over the cycle."""
    t, weights = plant.duty_instants() if plant.duty else (INSTANTS, None)
    return float(np.mean([np.average(efficiency(phase, t), weights=weights) for phase in PHASES]))


@dataclass(frozen=True)
class Split:
    """The splitting set for one carrier and one free ratio, with ideal ratios."""

    plant: Plant
    carrier: str
    free_ratio: float

    @property
    def reducer_ratio(self) -> float:
        """The flywheel's speed over that of its shaft on the splitting set."""
        p, q = self.plant.lever
        return p + q / self.free_ratio

    @property
    def basic_ratio(self) -> float:
        """Between the CENTRAL_MEMBERS, with the carrier held."""
        p, q = self.plant.lever
        arms = p * self.free_ratio / q  # where the flywheel's shaft sits between the other two
        return {"flywheel": -1 / arms, "vehicle": 1 + arms, "machine": 1 + 1 / arms}[self.carrier]

    @cached_property
    def flow(self) -> PowerFlow:
        """The splitting set alone."""
        return PowerFlow(
            HybridLayout(self.carrier, SetTeeth.ideal(self.basic_ratio)), self.plant.losses
        )

    def efficiency(self, phase: str, t: np.ndarray) -> np.ndarray:
        """Of the splitting set alone, at these instants."""
        speeds = self.plant.speeds(t)
        speeds["flywheel"] /= self.reducer_ratio
        speeds["machine"] *= self.free_ratio
        return self.flow.efficiency(phase, speeds)

    def mean_efficiency(self, phase: str) -> float:
        """Of the splitting set alone, over the time of one phase."""
        return float(self.efficiency(phase, INSTANTS).mean())

    @cached_property
    def score(self) -> float:
        """What is optimised: the mean over the cycle or over the duty, and 0 if the set locks."""
        return 0.0 if self.flow.locks else mean_over_duty(self.plant, self.efficiency)


@dataclass(frozen=True)
class Transmission:
    """A splitting set with the flywheel's reducer and the machine's gears."""

    split: Split
    selector: ToothSelector

    @cached_property
    def ideal(self) -> HybridLayout:
        """The layout with exactly the ratios wanted."""
        return HybridLayout(
            self.split.carrier,
            SetTeeth.ideal(self.split.basic_ratio),
            self.selector.ideal_steps(self.split.reducer_ratio, sets=True),
            self.selector.ideal_steps(1 / self.split.free_ratio, sets=False),
        )

    @cached_property
    def built(self) -> HybridLayout | None:
        """The layout with real tooth counts, or None if no set has the basic ratio."""
        wanted, selector = self.split, self.selector
        teeth = selector.can_build(wanted.basic_ratio) and selector.planetary_set(
            wanted.basic_ratio
        )
        if not teeth:
            return None
        reducer = selector.steps(self.ideal.reducer, wanted.reducer_ratio)
        gears = selector.steps(self.ideal.machine_gears, 1 / wanted.free_ratio)
        if reducer is None or gears is None:
            return None
        return replace(self.ideal, split=teeth, reducer=reducer, machine_gears=gears, ideal=False)

    @cached_property
    def flow(self) -> PowerFlow:
        return PowerFlow(self.ideal, self.split.plant.losses)

    def mean_efficiency(self, phase: str) -> float:
        """Of the whole gearbox, over the time of one phase."""
        return float(self.flow.efficiency(phase, self.split.plant.speeds(INSTANTS)).mean())

    def cycle(self, phase: str, points: int) -> dict[str, np.ndarray]:
        """Columns over one phase in order of time: s, rpm, N m, and W into the gearbox."""
        plant, t, braking = self.split.plant, instants(phase, points), PHASES[phase] < 0
        speeds = plant.speeds(t)
        scale = plant.power(t) / (speeds["flywheel"] * RPM)
        torques = {name: scale * unit for name, unit in self.flow.torques(phase, speeds).items()}
        return {
            "time": plant.duration * (np.linspace(0, 1, points) + braking),
            **{f"{name}_speed": speeds[name] for name in MEMBERS},
            **{f"{name}_torque": torques[name] for name in MEMBERS},
            **{f"{name}_power": torques[name] * speeds[name] * RPM for name in MEMBERS},
            "machine_share": plant.machine_share(t),
            "set_efficiency": self.split.efficiency(phase, t),
            "gearbox_efficiency": self.flow.efficiency(phase, speeds),
        }


def instants(phase: str, points: int) -> np.ndarray:
    """Even steps through a phase in order of time. Braking is the acceleration run backwards."""
    return np.linspace(0, 1, points)[:: PHASES[phase]]


def sweep(plant: Plant, carrier: str) -> list[Split]:
    """Splits over the range of free ratios that is searched, evenly spaced in the logarithm."""
    return [
        Split(plant, carrier, x) for x in (_SWEEP * plant.vehicle[1] / plant.machine[0]).tolist()
    ]


def best_split(splits: list[Split], selector: ToothSelector) -> Split:
    """The best in a sweep's range, among those whose set can be built if there are any."""
    plant, carrier = splits[0].plant, splits[0].carrier

    def merit(split: Split) -> tuple[bool, float]:
        return split.score > 0 and selector.can_build(split.basic_ratio), split.score

    def zoom(low: Split, best: Split, high: Split) -> Split:
        for _ in range(_ZOOMS):
            between = [(end.free_ratio * best.free_ratio) ** 0.5 for end in (low, high)]
            lower, upper = (Split(plant, carrier, x) for x in between)
            brackets = (lower, best, upper), (low, lower, best), (best, upper, high)
            low, best, high = max(brackets, key=lambda bracket: merit(bracket[1]))
        return best

    padded = [splits[0], *splits, splits[-1]]
    brackets = zip(padded, padded[1:], padded[2:], strict=False)
    peaks = [three for three in brackets if merit(three[1]) == max(map(merit, three))]
    peaks.sort(key=lambda three: merit(three[1]), reverse=True)
    found = [zoom(*three) for three in peaks[:_PEAKS]]
    low, high = splits[0].free_ratio, splits[-1].free_ratio
    found += [Split(plant, carrier, x) for x in _lossless_ratios(plant) if low <= x <= high]
    return max(found, key=merit)


def _lossless_ratios(plant: Plant) -> list[float]:
    """The free ratios at which the set turns as one block at a main duty speed: sharp peaks."""
    if not plant.duty:
        return []
    t, weights = plant.duty_instants()
    speeds = plant.speeds(t[np.argsort(-weights)[:_DUTY_SPEEDS_TRIED]])
    turning = speeds["machine"] > 0
    return (speeds["vehicle"][turning] / speeds["machine"][turning]).tolist()
