"""How much a stricter rule for the teeth gains over a sized search's own picks, by chance.

Run from the project's root: python -m benchmarks.stricter_teeth [REQUESTS [FIRST_SEED]]
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.lubricant import LUBRICANTS
from kinematics.mesh.materials import MATERIALS
from kinematics.rating.duty import Duty
from kinematics.reducers.find import find_reducers
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.spec import ReducerSpec

# A layout, its least and greatest ratio, and its most teeth. Pairs take too long.
SPACES = [
    *[("single", 3, 9, 150)] * 3,
    *[("stepped", 6, 20, 90), ("two-stage", 12, 50, 120), ("wolfrom", 30, 150, 100)] * 2,
    *[("three-stage", 40, 200, 90), ("compound", 20, 80, 64), ("coupled", 8, 30, 100)],
]
STRICTER = [
    ("contact_ratio", 1.22, 1.45),
    ("contact_ratio", 1.45, 1.7),
    ("tip_thickness", 0.3, 0.8),
    ("root_clearance", 0.15, 0.3),
]


def _request(rng: random.Random) -> ReducerSpec:
    layout, low, high, most = rng.choice(SPACES)
    duty, kind = Duty(10 ** rng.uniform(0, 3.3), rng.choice((None, 500, 1500, 3000))), rng.random()
    if kind < 0.2:
        plastic, speed = MATERIALS[rng.choice(("pom", "pa66"))], rng.choice((None, 300))
        duty = Duty(duty.torque**0.5 / 3, speed, plastic, lubricant=LUBRICANTS["grease"])
    elif kind < 0.35:
        duty = duty._replace(material=MATERIALS["hardened-steel"])
    return ReducerSpec(
        Fraction(rng.randint(low, high)),
        Fraction(rng.randint(0, 2), 100),
        ToothRules(tuple(range(12, most + 1)), (rng.choice((3, 3, 3, 4)),) * 2),
        families=frozenset({layout}),
        model=InvoluteModel(),
        duty=duty._replace(peak_torque=rng.choice((None, None, None, 2.5 * duty.torque))),
    )


def _picks(spec: ReducerSpec) -> tuple[float, float] | None:
    """The least outer diameter and mass, if there is a design and the search ends."""
    found = find_reducers(spec, "mass", 1, seconds=20)
    if not (found.complete and found.picks):
        return None
    return found.picks["smallest"].sizing.outer_diameter_mm, found.picks["lightest"].sizing.mass_kg


def _gains(seed: int) -> Iterator[float]:
    rng, usual = random.Random(seed), InvoluteModel()
    if not (best := _picks(spec := _request(rng))):
        return
    for name, low, high in STRICTER:
        value = round(rng.uniform(low, high), 2)
        model = usual._replace(limits=usual.limits._replace(**{name: value}))
        own = _picks(replace(spec, model=model)) or best
        if (gain := 1 - min(own[0] / best[0], own[1] / best[1])) > 0.03:
            print(f"seed {seed}: {min(spec.families)} gains {gain:.1%} at a {name} of {value}")
        yield gain


def main() -> None:
    count, first = map(int, [*sys.argv[1:], *["200", "0"][len(sys.argv) - 1 :]])
    gains = [gain for seed in range(first, first + count) for gain in _gains(seed)]
    over = sum(gain > 0.03 for gain in gains)
    print(f"{over} of {len(gains)} stricter searches gain over 3%; the most is {max(gains):.1%}")


if __name__ == "__main__":
    main()
