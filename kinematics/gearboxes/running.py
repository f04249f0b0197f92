"""A gearbox under a duty: its size, its running efficiencies, and the limit that it runs at all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.rating.duty import LEAST_INERTIA, Duty
from kinematics.rating.sizing import Sizing, Unmet, best_size, size_gearbox
from kinematics.search.limit import Limit

Design = TypeVar("Design", bound=RatedGearbox)
_ANY = 1e-9  # the running efficiency of a gearbox that runs at all
_IN_REVERSE = 0.1  # of the time that a forward gear of the same ratio gets


@dataclass(frozen=True, eq=False, repr=False)
class RunningLimit(Limit[GearboxSpec]):
    """The least running efficiency of any gear under a duty. With no size, it is 0."""

    duty: Duty = field(kw_only=True)


def running_under(spec: GearboxSpec, duty: Duty) -> GearboxSpec:
    """The spec for designs that run. Its efficiency, for ranks and limits, is the running one."""
    limit = RunningLimit(
        f"running under {duty!r}",  # by which a checkpoint knows its search
        partial(_excuse, duty),
        of_design=partial(_least_efficiency, duty),
        is_least=True,
        rank="efficiency",
        duty=duty,
    )
    return spec.within(limit, max(spec.min_efficiency, _ANY))


def running_limit(spec: GearboxSpec) -> RunningLimit | None:
    """That which `running_under` has set, if any."""
    return next((limit for limit, _ in spec.limits if isinstance(limit, RunningLimit)), None)


def usual_shares(ratios: Sequence[Fraction]) -> list[float]:
    """The assumed share of the life in each gear, which falls with the square of its ratio.

    >>> usual_shares([Fraction(-2), Fraction(2), Fraction(1)])
    [0.0196, 0.196, 0.784]
    """
    weights = [(1 if ratio > 0 else _IN_REVERSE) / float(ratio) ** 2 for ratio in ratios]
    return [float(f"{weight / sum(weights):.3g}") for weight in weights]


def sized(design: Design, duty: Duty) -> tuple[Design, Sizing] | None:
    """The design with the running efficiency of each gear, and its size. None if it has none.

    The smallest size may have too much inertia in some gear, where a larger one has not.
    """
    sizing = best_size(design.gearbox, duty)
    if not sizing and duty.limits.inertia < math.inf:
        sizing = best_size(design.gearbox, duty, LEAST_INERTIA)
    if not sizing:
        return None
    kept = {gear.name: gear.efficiency for gear in design.gears}
    for case in sizing.verdict.cases if duty.has_bearings else ():
        if not (case.overrun or case.idle):
            kept[case.gear] = min(kept[case.gear], sizing.verdict.running_gear(case).efficiency())
    gears = tuple(replace(gear, running_efficiency=kept[gear.name]) for gear in design.gears)
    return replace(design, gears=gears), sizing


def _least_efficiency(duty: Duty, design: RatedGearbox) -> float:
    found = sized(design, duty)
    return found[0].least_efficiency if found else 0.0


def _excuse(duty: Duty, design: RatedGearbox, spec: GearboxSpec) -> str:
    if not sized(design, duty) and isinstance(unmet := size_gearbox(design.gearbox, duty), Unmet):
        return f"no size, as {unmet.reason}"
    return f"a running efficiency of {_least_efficiency(duty, design):.2%}"
