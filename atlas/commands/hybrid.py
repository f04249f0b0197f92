"""`hybrid`: the power-split gearbox for a flywheel, an electric machine and a vehicle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any

from atlas.commands.search_options import (
    Number,
    Place,
    check_outputs,
    tooth_counts,
    write_outputs,
)
from atlas.files.document import Source
from atlas.files.values import (
    parse_choice,
    parse_number,
    parse_tolerance,
    parse_whole,
)
from atlas.results.hybrid import HybridDesign, HybridResult, HybridTeeth
from kinematics.analysis.operation import operate
from kinematics.assembly import PLANETS

if TYPE_CHECKING:
    from kinematics.hybrid.layout import Layout
    from kinematics.hybrid.plant import Plant
    from kinematics.hybrid.synthesis import Split, Transmission

MOST_TEETH = 500
MOST_PLANETS = 12
MOST_POINTS = 10_001


def hybrid(
    file: Source,
    *,
    carrier: str | None = None,
    free_ratio: Number | None = None,
    planets: int = PLANETS,
    min_teeth: int | None = None,
    max_teeth: int | None = None,
    tolerance: Number = "0.5%",
    points: int = 11,
    save: Place | None = None,
    out: Place | None = None,
) -> HybridResult:
    """A design for each choice of carrier, the most efficient first.

    The free ratio is optimised unless it is given. `points` is the number of instants per phase.

    >>> from atlas import example
    >>> best = hybrid(example("lima-hybrid"), free_ratio=0.9).designs[0]
    >>> best.carrier, round(best.basic_ratio, 3), round(best.efficiency, 3)
    ('flywheel', -2.564, 0.995)
    """
    import numpy as np

    from atlas.files.hybrid_file import load_plant
    from kinematics.hybrid.plant import MEMBERS
    from kinematics.hybrid.synthesis import Split, Transmission, best_split, sweep
    from kinematics.hybrid.teeth import Workshop

    plant = load_plant(file)
    carriers = MEMBERS if carrier is None else (parse_choice(carrier, "--carrier", MEMBERS),)
    x = None if free_ratio is None else parse_number(free_ratio, "--free-ratio", 1e-6, 1e6)
    teeth = tooth_counts(min_teeth, max_teeth, None, limits=(1, MOST_TEETH))
    workshop = Workshop(
        parse_whole(planets, "--planets", 1, MOST_PLANETS),
        teeth[0],
        teeth[-1],
        float(parse_tolerance(tolerance, "--tolerance")),
    )
    points = parse_whole(points, "--points", 2, MOST_POINTS)
    check_outputs(save, out)

    designs, warnings = [], [_recirculation(plant)] if plant.recirculates else []
    for member in () if plant.recirculates else carriers:
        splits = sweep(plant, member)
        split = best_split(splits, workshop) if x is None else Split(plant, member, x)
        if split.flow.locks:
            warnings.append(f"{_about(split)} is so near 1 that the set self-locks")
            continue
        designs.append(_design(Transmission(split, workshop), splits, points))
        warnings += _tooth_warnings(split, designs[-1], workshop.tolerance)
    designs.sort(key=_merit, reverse=True)
    start, end = plant.machine_share(np.array([0.0, 1.0])).tolist()
    result = HybridResult(
        name=plant.name,
        objective="duty" if plant.duty else "mean",
        energy=plant.energy,
        peak_power=float(plant.power(np.array(1.0))),
        machine_share=(start, end),
        machine_end_limit=plant.machine_end_limit,
        designs=tuple(designs),
        warnings=tuple(warnings),
    )
    write_outputs(result, (design.train for design in designs if design.train), save, out)
    return result


def _merit(design: HybridDesign) -> tuple[bool, float, float]:
    """At a single duty speed every carrier can be lossless, and then the mean decides."""
    return design.teeth is not None, round(design.duty_efficiency or 0, 6), design.efficiency


def _design(whole: Transmission, splits: Sequence[Split], points: int) -> HybridDesign:
    from kinematics.hybrid.plant import PHASES

    split, plant = whole.split, whole.split.plant
    cycle = []
    for phase in PHASES:
        columns = {name: (part + 0.0).tolist() for name, part in whole.cycle(phase, points).items()}
        for row in zip(*columns.values(), strict=True):
            cycle.append({"phase": phase, **dict(zip(columns, row, strict=True))})
    built = whole.built
    return HybridDesign(
        carrier=split.carrier,
        free_ratio=split.free_ratio,
        basic_ratio=split.basic_ratio,
        reducer_ratio=split.reducer_ratio,
        phase_efficiency={phase: split.mean_efficiency(phase) for phase in PHASES},
        duty_efficiency=split.score if plant.duty else None,
        gearbox_efficiency=fmean(map(whole.mean_efficiency, PHASES)),
        teeth=_teeth(built, split) if built else None,
        train=_train_document(built, plant, whole.workshop.planets) if built else None,
        cycle=tuple(cycle),
        sweep=tuple((each.free_ratio, each.score) for each in splits if each.score),
    )


def _teeth(built: Layout, split: Split) -> HybridTeeth:
    plant, sense = split.plant, 1 if built.ratio("machine") > 0 else -1
    gearbox = built.gearbox(plant.losses)
    start, end = (
        float(sense * (operate(gearbox, _speeds(built, plant, n)).speeds["machine"] or 0))
        for n in (0, 1)
    )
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
        machine_speed=(start, end),
    )


def _speeds(built: Layout, plant: Plant, end: int) -> dict[str, float]:
    sense = 1 if built.ratio("flywheel") > 0 else -1
    return {"flywheel": sense * plant.flywheel[end], "vehicle": plant.vehicle[end]}


def _train_document(built: Layout, plant: Plant, planets: int) -> dict[str, Any]:
    """The gearbox as a train file, running as at the end of the acceleration."""
    gearbox = built.gearbox(plant.losses)
    return {
        "name": f"Hybrid gearbox, carrier on the {built.carrier} side",
        "output": "machine",
        "axes": [list(axis) for axis in gearbox.axes],
        "planets": {link: planets for link in gearbox.links if link.endswith("_planet")},
        "speeds": _speeds(built, plant, 1),
        "wheels": {
            wheel.name: {"link": wheel.link, "teeth": wheel.teeth}
            | ({"internal": True} if wheel.internal else {})
            for wheel in gearbox.wheels
        },
        "meshes": [
            {"wheels": [mesh.a.name, mesh.b.name], "efficiency": float(mesh.efficiency)}
            for mesh in gearbox.meshes
        ],
    }


def _about(split: Split) -> str:
    return f"carrier on the {split.carrier} side: the basic ratio {split.basic_ratio:.4g}"


def _tooth_warnings(split: Split, design: HybridDesign, tolerance: float) -> Iterator[str]:
    limits = "--planets, --min-teeth and --max-teeth"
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
