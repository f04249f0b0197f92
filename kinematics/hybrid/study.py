"""Design a hybrid's gearbox for each choice of carrier, and rank the designs."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from kinematics.hybrid.built import BuiltHybrid
from kinematics.hybrid.design import MEMBERS, CarrierDesign, HybridStudy, HybridTeeth
from kinematics.hybrid.plant import PHASES, Plant
from kinematics.hybrid.synthesis import (
    Split,
    Transmission,
    best_split,
    instants,
    mean_over_duty,
    sweep,
)
from kinematics.hybrid.teeth import ToothSelector


def study_hybrid(
    plant: Plant,
    selector: ToothSelector,
    *,
    points: int,
    carriers: Sequence[str] = MEMBERS,
    free_ratio: float | None = None,
    limits: str = "the limits on planets and teeth",
) -> HybridStudy:
    """The best design for each carrier, or the one at `free_ratio`, with `points` in each phase.

    `limits` is what the warnings call the selector's limits.
    """
    designs, warnings = [], [_recirculation(plant)] if plant.recirculates else []
    real = dict.fromkeys(carriers, 0.0)  # with real teeth, they rank before the assumed losses
    for member in () if plant.recirculates else carriers:
        splits = sweep(plant, member)
        split = (
            best_split(splits, selector) if free_ratio is None else Split(plant, member, free_ratio)
        )
        if split.flow.locks:
            warnings.append(f"{_about(split)} is so near 1 that the set self-locks")
            continue
        whole = Transmission(split, selector)
        built = BuiltHybrid(whole.built, plant, selector) if whole.built else None
        if built and selector.involute:
            real[member] = mean_over_duty(plant, built.efficiency)
        designs.append(_design(whole, built, splits, points))
        warnings += _tooth_warnings(split, designs[-1], selector.tolerance, limits)
    designs.sort(key=lambda design: (real[design.carrier], _merit(design)), reverse=True)
    start, end = plant.machine_share(np.array([0.0, 1.0])).tolist()
    return HybridStudy(
        name=plant.name,
        objective="duty" if plant.duty else "mean",
        energy=plant.energy,
        peak_power=float(plant.power(np.array(1.0))),
        machine_share=(start, end),
        machine_end_limit=plant.machine_end_limit,
        designs=tuple(designs),
        warnings=tuple(warnings),
    )


def _merit(design: CarrierDesign) -> tuple[bool, float, float]:
    """At a single duty speed every carrier can be lossless, and then the mean decides."""
    return design.teeth is not None, round(design.duty_efficiency or 0, 6), design.efficiency


def _design(
    whole: Transmission, built: BuiltHybrid | None, splits: Sequence[Split], points: int
) -> CarrierDesign:
    split, plant = whole.split, whole.split.plant
    cycle = []
    for phase in PHASES:
        columns = {name: (part + 0.0).tolist() for name, part in whole.cycle(phase, points).items()}
        real = built.efficiency(phase, instants(phase, points)).tolist() if built else None
        columns["built_efficiency"] = real or [None] * points
        for row in zip(*columns.values(), strict=True):
            cycle.append({"phase": phase, **dict(zip(columns, row, strict=True))})
    return CarrierDesign(
        carrier=split.carrier,
        free_ratio=split.free_ratio,
        basic_ratio=split.basic_ratio,
        reducer_ratio=split.reducer_ratio,
        phase_efficiency={phase: split.mean_efficiency(phase) for phase in PHASES},
        duty_efficiency=split.score if plant.duty else None,
        gearbox_efficiency=fmean(map(whole.mean_efficiency, PHASES)),
        built_efficiency=built.mean_efficiency if built else None,
        teeth=_teeth(built, split) if built else None,
        gearbox=built.gearbox if built else None,
        cycle=tuple(cycle),
        sweep=tuple((each.free_ratio, each.score) for each in splits if each.score),
    )


def _teeth(whole: BuiltHybrid, split: Split) -> HybridTeeth:
    built = whole.layout
    ratios = built.split.basic_ratio, abs(built.ratio("flywheel")), abs(built.ratio("machine"))
    wanted = split.basic_ratio, split.reducer_ratio, 1 / split.free_ratio
    return HybridTeeth(
        split=tuple(built.split),
        reducer=tuple(map(tuple, built.reducer)),
        machine_gears=tuple(map(tuple, built.machine_gears)),
        basic_ratio=ratios[0],
        reducer_ratio=ratios[1],
        free_ratio=1 / ratios[2],
        error=max(abs(ratio / ideal - 1) for ratio, ideal in zip(ratios, wanted, strict=True)),
        machine_speed=whole.machine_speed,
    )


def _about(split: Split) -> str:
    return f"carrier on the {split.carrier} side: the basic ratio {split.basic_ratio:.4g}"


def _tooth_warnings(
    split: Split, design: CarrierDesign, tolerance: float, limits: str
) -> Iterator[str]:
    if design.teeth is None:
        yield f"{_about(split)} cannot be built within {limits}"
    elif design.teeth.error > tolerance + 1e-9:
        yield (
            f"carrier on the {split.carrier} side: the nearest tooth counts within {limits} "
            f"miss a ratio by {design.teeth.error:.2%}"
        )


def _recirculation(plant: Plant) -> str:
    return (
        f"power would recirculate with any gears, as the machine ends at {plant.machine[1]:g} rpm; "
        f"it must end at 0 rpm or more and below {plant.machine_end_limit:g} rpm"
    )
