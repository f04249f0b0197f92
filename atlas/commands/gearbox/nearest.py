"""Why a search found nothing: loosen the request, and see what the nearest design breaks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from operator import methodcaller
from typing import Any, NamedTuple

from atlas.commands.gearbox.refusals import unsearched
from atlas.progress import notice
from atlas.run.gearbox_search import search_gearboxes
from atlas.run.threads import Runner
from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.limits import LIMITS
from kinematics.gearboxes.requirements import ANY_RATIO, NO_REQUIREMENTS, Range
from kinematics.gearboxes.spec import USUAL_ELEMENTS, GearboxSpec
from kinematics.gearboxes.teeth.set_table import set_table_for
from kinematics.mesh.geometry import least_shift
from kinematics.mesh.involute import InvoluteModel
from kinematics.search.deadline import Deadline
from kinematics.search.limit import Limit

LEAST_SECONDS = 10.0  # for these searches, which may also take as long as the first one did
_WIDENINGS = tuple(Fraction(percent, 100) for percent in (1, 2, 4, 8, 16, 30))
_DUTY = "the duty"
_EASIER = (
    "; try more --planets, a shorter --life, a --spectrum of the real loads, or --bearings none "
    "to size the wheels alone"
)


class _Fault(NamedTuple):
    option: str
    has: str
    excess: float = math.inf  # as a share of the limit, if it is a matter of degree


def why_none(
    specs: Sequence[GearboxSpec], complete: bool, runner: Runner, spent: float, left: float
) -> str:
    """The reason, after a search that took `spent` seconds and has `left` of its limit."""
    spec = specs[-1]
    if not len(set_table_for(spec.set_options)[0].teeth):
        limits = " and --basic-ratio" * bool(spec.basic_ratio)
        return f"no set with {spec.planets} planets can be built from these tooth counts{limits}"
    if not complete:
        return "no gearbox was found in the part that was searched"
    plain = spec.requirements == NO_REQUIREMENTS
    asked = (
        f"gives these ratios within {float(100 * spec.tolerance):g}%"
        if plain
        else "meets these requirements"
    )
    asked += " and the limits given" * bool(_loosenings(spec).keys() - {"max_elements"})
    space = f"{spec.sets}-set gearbox with at most {spec.max_elements} elements"
    notice("Nothing meets the request. Looking for the nearest design.")
    nearest = _Probe(specs, runner, min(left, max(spent, LEAST_SECONDS))).nearest()
    if not nearest:
        advice = "--tolerance" if plain else "the ranges"
        nearest = f"no design near them was found; widen {advice}"
    if spec.given or spec.levers:
        return f"no choice of teeth for this layout {asked}; {nearest}"
    if larger := unsearched(specs):
        space += f" (larger ones were not searched, so try {larger})"
    return f"no {space} {asked}; {nearest}"


class _Probe:
    """Searches for one design at a time, until its time is up."""

    def __init__(self, specs: Sequence[GearboxSpec], runner: Runner, seconds: float) -> None:
        self._specs, self._runner, self._deadline = specs, runner, Deadline(seconds)

    def nearest(self) -> str | None:
        """Try without the limits first, and then with ever wider ratios."""
        for spec in self._specs:
            loose = _loosenings(spec)
            if loose and (design := self._best(_without(spec, *loose))):
                # Each limit alone, with the design that misses it by least.
                ranks = {limit.name: limit.rank for limit in LIMITS}
                others = [
                    self._best(replace(_without(spec, name), rank=ranks.get(name, spec.rank)))
                    for name in loose
                ]
                return _verdict(spec, [one for one in others if one] or [design])
        for share in _WIDENINGS:
            for spec in self._specs:
                wide = _widened(spec, share)
                if design := self._best(wide):
                    return _verdict(spec, [design])
        for spec in self._specs:
            if design := self._best(_widened(_without(spec, *_loosenings(spec)), _WIDENINGS[-2])):
                return _verdict(spec, [design])
        return None

    def _best(self, spec: GearboxSpec) -> RatedGearbox | None:
        if self._deadline():
            return None
        spec = replace(spec, top=1, rank="elements" if spec.rank == "pareto" else spec.rank)
        own = Deadline(self._deadline.left)  # so that the pauses of many searches do not add up
        return next(iter(search_gearboxes([spec], self._runner, None, own).designs), None)


def _loosenings(spec: GearboxSpec) -> dict[str, Callable[[GearboxSpec], GearboxSpec]]:
    """For each limit that the spec sets, how to lift it."""
    usual = GearboxSpec((), spec.tolerance, spec.sets, USUAL_ELEMENTS[spec.sets])
    fields: dict[str, Any] = {"basic_ratio": None, "stock": None}
    fields["teeth"] = tuple(sorted({*spec.teeth, *usual.teeth}))
    fields["requirements"] = replace(spec.requirements, falling=False)
    if _is_unshifted(spec):
        fields["model"] = spec.model._replace(undercut=True)  # type: ignore[call-arg]
    if spec.given:
        fields["given"] = spec.given._replace(fixed=((0,) * 4,) * spec.sets)
    else:
        fields |= {"single_swap": False, "inline": False}
        if not spec.levers:
            fields["max_elements"] = max(spec.max_elements, usual.max_elements)
    lifts: dict[str, Any] = {limit.name: methodcaller("without", limit) for limit in _limits(spec)}
    lifts |= {name: partial(replace, **{name: value}) for name, value in fields.items()}
    return {name: lift for name, lift in lifts.items() if lift(spec) != spec}


def _limits(spec: GearboxSpec) -> list[Limit[GearboxSpec]]:
    """Those that have an option, and any that a duty has added."""
    return list(dict.fromkeys([*LIMITS, *dict(spec.limits)]))


def _is_unshifted(spec: GearboxSpec) -> bool:
    """Whether it takes only stock wheels that are free of undercut."""
    model = spec.model
    return isinstance(model, InvoluteModel) and not (model.shifts or model.undercut)


def _without(spec: GearboxSpec, *limits: str) -> GearboxSpec:
    lifts = _loosenings(spec)
    for name in limits:
        spec = lifts[name](spec)
    return spec


def _widened(spec: GearboxSpec, share: Fraction) -> GearboxSpec:
    asked = spec.requirements
    wide = replace(
        asked,
        ranges=tuple(
            one if one in (None, ANY_RATIO) else one and one.widened(share) for one in asked.ranges
        ),
        spread=asked.spread and asked.spread.widened(share),
        steps=tuple(one.widened(share) for one in asked.steps),
    )
    rank = spec.rank if all(asked.ranges or [None]) else "error"
    return replace(
        spec, tolerance=min(spec.tolerance + share, Fraction(9, 10)), requirements=wide, rank=rank
    )


def _verdict(spec: GearboxSpec, designs: Sequence[RatedGearbox]) -> str:
    """What the design that breaks least breaks."""
    rated = [(list(_faults(spec, design)), design) for design in designs]
    faults, design = min(rated, key=lambda pair: sum(fault.excess for fault in pair[0]))
    options = list(dict.fromkeys(fault.option for fault in faults))
    teeth = " + ".join(one.teeth for one in design.sets)
    return (
        f"{' and '.join(options)} exclude{'s' * (len(options) == 1)} the nearest design found, "
        f"{teeth}, which has {' and '.join(dict.fromkeys(fault.has for fault in faults))}"
        + _EASIER
        * (_DUTY in options)
    )


def _faults(spec: GearboxSpec, design: RatedGearbox) -> Iterator[_Fault]:
    yield from _ratio_faults(spec, design)
    for limit in _limits(spec):
        value = getattr(spec, limit.name) if limit.imposed else dict(spec.limits).get(limit)
        if value and limit.of_design and not limit.keeps_to(own := limit.of_design(design), value):
            name = limit.name if limit in LIMITS else "min_efficiency"  # as it runs, if it does
            option = f"--{name.replace('_', '-')}" if own or limit in LIMITS else _DUTY
            yield _Fault(option, limit.explained(design, spec), abs(own / value - 1))
    if len(design.elements) > spec.max_elements:
        yield _Fault("--max-elements", f"{len(design.elements)} elements")
    if spec.single_swap and (count := design.double_shifts):
        yield _Fault("--single-swap", f"{count} double shift{'s' * (count > 1)}")
    if not spec.is_in_stock(design):
        yield _Fault("--stock", "wheels that the box lacks")
    if spec.inline and not design.inline:
        yield _Fault("--inline", "its output at the side")
    for number, one in enumerate(design.sets):
        if (
            _is_unshifted(spec)
            and least_shift(spec.model.rack, fewest := min(one.sun, *one.planets)) > 0
        ):
            yield _Fault(
                "the rule against undercut, which --allow-undercut lifts,",
                f"a wheel of {fewest} teeth",
            )
        yield from _outside(
            "--basic-ratio", "a basic ratio", Fraction(one.ring, one.sun), spec.basic_ratio
        )
        counts = one.sun, one.planets[0], one.planets[-1], one.ring
        fixed = spec.given.fixed[number] if spec.given else (0,) * 4
        for teeth, wanted in dict.fromkeys(zip(counts, fixed, strict=True)):
            if wanted not in (0, teeth):
                yield _Fault("--fix", f"{teeth} teeth in place of {wanted}")
            elif not wanted and teeth not in spec.teeth:
                beyond = "--max-teeth" if teeth > spec.teeth[-1] else "--stock"
                yield _Fault(
                    "--min-teeth" if teeth < spec.teeth[0] else beyond, f"a wheel of {teeth} teeth"
                )


def _ratio_faults(spec: GearboxSpec, design: RatedGearbox) -> Iterator[_Fault]:
    asked, worst = spec.requirements, max(design.gears, key=lambda gear: gear.error)
    if worst.error > spec.tolerance * (1 + 1e-9):
        yield _Fault("--tolerance", f"an error of {worst.error:.3%} in gear {worst.name}")
    by_speeds = ANY_RATIO in asked.ranges[spec.reverses :]
    for gear, own in zip(design.gears, asked.ranges, strict=False):
        option = "--ratios" if not by_speeds else "--first" if gear.ratio > 0 else "--reverse"
        yield from _outside(
            option, f"in gear {gear.name} a ratio", abs(gear.ratio) * design.final_drive, own
        )
    yield from _outside("--spread", "a spread", design.spread, asked.spread)
    for step, limits in zip(design.steps, asked.steps, strict=False):
        yield from _outside("--steps", "a step", step, limits)
    if asked.falling and (rising := [pair for pair in pairwise(design.steps) if pair[1] > pair[0]]):
        before, after = map(float, rising[0])
        yield _Fault("--falling-steps", f"a step of {after:.3f} after one of {before:.3f}")


def _outside(option: str, noun: str, value: Fraction, limits: Range | None) -> Iterator[_Fault]:
    if limits and not limits.holds(value):
        excess = float(abs(value / limits.nearest(value) - 1))
        yield _Fault(option, f"{noun} of {float(value):.4g}", excess)
