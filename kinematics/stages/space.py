"""The space that a fixed-axis search covers, and the trains in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from math import gcd, prod

MAX_STAGES = 4
MAX_TEETH = 1000

Stage = tuple[int, int]  # teeth of the driving wheel, then of the driven one


@dataclass(frozen=True)
class Space:
    """Every train of `stages` external meshes whose wheels have tooth counts from `teeth`.

    No stage reduces or raises the speed by more than `max_stage_ratio`. With `hunting`, the wheels
    of a mesh share no factor. In a `reverted` train every mesh has the same centre distance.
    """

    stages: int
    teeth: tuple[int, ...]
    max_stage_ratio: Fraction = Fraction(10)
    hunting: bool = False
    reverted: bool = False

    def allows(self, train: Sequence[Stage]) -> bool:
        """Whether these meshes, made of this space's wheels, keep its rules."""
        if self.reverted and len({sum(stage) for stage in train}) > 1:
            return False
        if self.hunting and any(gcd(*stage) > 1 for stage in train):
            return False
        return all(max(stage) <= self.max_stage_ratio * min(stage) for stage in train)

    def arrange(self, drivers: Sequence[int], driven: Sequence[int]) -> tuple[Stage, ...]:
        """Pair the wheels so that the stages are as even as the rules allow, fastest first.

        The step that is largest comes where the shafts are fast and the torque is low.
        """
        pairings = (tuple(zip(drivers, order, strict=True)) for order in permutations(driven))
        allowed = (sorted(train, key=_step, reverse=True) for train in pairings)
        best = min(filter(self.allows, allowed), key=lambda train: list(map(_step, train)))
        return tuple(best if reduction(best) >= 1 else reversed(best))


def reduction(train: Sequence[Stage]) -> Fraction:
    """Input speed over output speed, without its sign."""
    return Fraction(prod(driven for _, driven in train), prod(driver for driver, _ in train))


def _step(stage: Stage) -> Fraction:
    return Fraction(max(stage), min(stage))
