"""`stages`: the best tooth counts for a fixed-axis train."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import takewhile

from atlas.commands.search_options import (
    Number,
    Place,
    check_outputs,
    tooth_counts,
    upper_limit,
    write_outputs,
)
from atlas.files.values import (
    parse_flag,
    parse_ratio,
    parse_tolerance,
    parse_whole,
)
from atlas.progress import announce_compilation, progress_bar
from atlas.results.stages import Approximation, StagesDesign, StagesResult
from enumerate.errors import InputError
from kinematics.losses import EXTERNAL_EFFICIENCY
from kinematics.stages.approximation import brocot_neighbours, convergents, prime_factors
from kinematics.stages.space import MAX_STAGES, MAX_TEETH, Space, Stage, reduction
from kinematics.stages.train import train_document

USUAL_MAX_TEETH = 120
MAX_TOP = 1000
_LONGEST_CONVERGENT = 10**9  # longer terms are no help by hand, and slow to factor


def stages(
    ratio: Number,
    *,
    stages: int = 2,
    min_teeth: int | None = None,
    max_teeth: int | None = None,
    stock: Place | Iterable[int] | None = None,
    max_stage_ratio: Number = 10,
    hunting: bool = False,
    reverted: bool = False,
    tolerance: Number | None = None,
    top: int = 10,
    time_limit: Number | None = 60,
    save: Place | None = None,
    out: Place | None = None,
) -> StagesResult:
    """The trains of external meshes nearest a ratio, by least error and then fewest teeth.

    Wheels have 12 to 120 teeth unless limits or a `stock` list say otherwise. The search matches
    the size of the ratio; its sign follows from the number of stages.

    >>> stages("6.931", min_teeth=12, max_teeth=60).designs[0].stages
    ((16, 43), (19, 49))
    """
    target = parse_ratio(ratio, "--ratio")
    space = Space(
        stages=parse_whole(stages, "--stages", 1, MAX_STAGES),
        teeth=tooth_counts(
            min_teeth, max_teeth, stock, limits=(1, MAX_TEETH), usual_most=USUAL_MAX_TEETH
        ),
        max_stage_ratio=parse_ratio(max_stage_ratio, "--max-stage-ratio"),
        hunting=parse_flag(hunting, "--hunting"),
        reverted=parse_flag(reverted, "--reverted"),
    )
    if space.max_stage_ratio < 1:
        raise InputError("--max-stage-ratio: must be at least 1; it limits a step up or down alike")
    if space.reverted and space.stages == 1:
        raise InputError("--reverted: one stage cannot return to its axis; give --stages 2 or more")
    allowed = None if tolerance is None else parse_tolerance(tolerance, "--tolerance")
    top = parse_whole(top, "--top", 1, MAX_TOP)
    seconds = upper_limit(time_limit, "--time-limit")
    check_outputs(save, out)

    from kinematics.stages.search import best_trains

    with announce_compilation(), progress_bar("Searching", 1) as advance:
        found = best_trains(abs(target), space, top, time_limit=seconds, advance=advance)
    errors = [abs(reduction(train) / abs(target) - 1) for train in found.trains]
    every = [_design(*pair, space) for pair in zip(found.trains, errors, strict=True)]
    designs = every[: sum(allowed is None or error <= allowed for error in errors)]
    result = StagesResult(
        target=target,
        complete=found.complete,
        designs=tuple(designs),
        nearest=every[0] if every and not designs else None,
        convergents=_convergents(abs(target)),
        brocot=_neighbours(abs(target), space),
        warnings=tuple(_warnings(target, space, every, found.complete)),
    )
    write_outputs(result, (design.train for design in designs), save, out)
    return result


def _design(train: tuple[Stage, ...], error: Fraction, space: Space) -> StagesDesign:
    return StagesDesign(
        stages=train,
        ratio=reduction(train) * (-1) ** len(train),
        error=float(error),
        efficiency=round(EXTERNAL_EFFICIENCY ** len(train), 12),
        train=train_document(train, space.reverted),
    )


def _approximation(fraction: Fraction, target: Fraction, limit: int | None = None) -> Approximation:
    factors = prime_factors(fraction.numerator), prime_factors(fraction.denominator)
    return Approximation(fraction, float(abs(fraction / target - 1)), *factors, limit)


def _convergents(target: Fraction) -> tuple[Approximation, ...]:
    short = takewhile(
        lambda fraction: max(fraction.as_integer_ratio()) <= _LONGEST_CONVERGENT,
        convergents(target),
    )
    return tuple(_approximation(fraction, target) for fraction in short)


def _neighbours(target: Fraction, space: Space) -> tuple[Approximation, ...]:
    """The entries either side of the target in Brocot's table for one wheel, and for two."""
    limits = [space.teeth[-1] ** wheels for wheels in (1, 2)[: space.stages]]
    return tuple(
        _approximation(fraction, target, limit)
        for limit in limits
        for fraction in brocot_neighbours(target, limit)
        if fraction
    )


def _warnings(
    target: Fraction, space: Space, designs: Sequence[StagesDesign], complete: bool
) -> Iterable[str]:
    if not complete:
        yield "the time limit cut the search short, so better trains may exist; raise --time-limit"
    if not designs:
        yield "no two of these wheels may mesh: --hunting and --max-stage-ratio exclude every pair"
        return
    reach = min(space.max_stage_ratio, Fraction(space.teeth[-1], space.teeth[0])) ** space.stages
    if not 1 / reach <= abs(target) <= reach:
        yield (
            f"the ratio is out of reach: these limits allow at most {float(reach):.6g} either way; "
            "raise --stages, --max-stage-ratio or --max-teeth"
        )
    if target < 0 < designs[0].ratio:
        yield "an even number of stages does not reverse the rotation; add an idler to one stage"
