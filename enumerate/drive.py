"""A train with its input, output and held link chosen."""

from dataclasses import dataclass

from enumerate.train import Train


@dataclass(frozen=True)
class Drive:
    """A 1-DOF train with three coaxial terminal links, such that every mesh carries torque."""

    train: Train
    input: int
    output: int
    held: int
