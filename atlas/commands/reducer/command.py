"""The `reducer` function: its options, and the spec that they make."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from atlas.commands.assumptions import of_stock
from atlas.commands.options import NUMBER, Given, Number, Place, Usage
from atlas.commands.options.duty import (
    DUTY_OPTIONS,
    MATERIAL_FRICTION,
    FactorOption,
    LubricantOption,
    MaterialOption,
    SpectrumOption,
    read_duty,
)
from atlas.commands.options.outputs import OUTPUT_OPTIONS, check_outputs, write_outputs
from atlas.commands.options.running import THREADS
from atlas.commands.options.search import (
    MAX_DIAMETER,
    SEARCH_OPTIONS,
    TOLERANCE,
    limit_options,
    parse_size,
    with_limits,
)
from atlas.commands.options.teeth import TOOTH_OPTIONS, tooth_model
from atlas.commands.reducer.options import (
    MIN_BORE,
    OWN_OPTIONS,
    SAVE_PICKS,
    read_list_lengths,
    read_locking,
    read_space,
)
from atlas.commands.reducer.result import ReducerResult
from atlas.commands.reducer.wheels import read_modules, read_rules
from atlas.files.inputs import keeping_inputs
from atlas.files.writing import check_writable, save_trains
from atlas.run.runner import parse_threads
from enumerate.errors import InputError
from kinematics.assembly import PLANETS
from kinematics.rating.duty import Duty
from kinematics.rating.planets import bearings_for
from kinematics.reducers.limits import LIMITS
from kinematics.reducers.spec import ReducerSpec
from kinematics.search.running import TEETH, TORQUE

USAGE = Usage(
    "gearatlas reducer --ratio 100 --tolerance 0.5% --torque 50 --save found",
    *(SEARCH_OPTIONS, TOOTH_OPTIONS, DUTY_OPTIONS, THREADS, OUTPUT_OPTIONS, OWN_OPTIONS),
    MATERIAL_FRICTION,
)


@USAGE.describe
@keeping_inputs()
def reducer(
    ratio: Number | Sequence[Number],
    *,
    tolerance: Number = "1%",
    either_sign: bool = False,
    input: str | None = None,
    output: str | None = None,
    max_links: int | None = None,
    layouts: str | Iterable[str] | None = None,
    planets: int | str | tuple[int, int] = PLANETS,
    min_teeth: int | None = None,
    max_teeth: int | None = None,
    stock: Place | Iterable[int] | None = None,
    fix: str | Iterable[str] | Mapping[str, int] | None = None,
    clocked_planets: bool = False,
    hunting: bool = False,
    shift: int = 0,
    module: Number | Iterable[Number] | None = None,
    max_diameter: Number | None = None,
    min_bore: Number | None = None,
    min_efficiency: Number | None = None,
    back_drivable: bool = False,
    self_locking: bool = False,
    max_planet_step: Number | None = None,
    max_planet_speed: Number | None = None,
    model: str = "involute",
    friction: Number | None = None,
    pressure_angle: Number | None = None,
    helix_angle: Number | None = None,
    no_shift: bool = False,
    allow_undercut: bool = False,
    min_contact_ratio: Number | None = None,
    min_tip_thickness: Number | None = None,
    min_root_clearance: Number | None = None,
    min_planet_gap: Number | None = None,
    torque: Number | None = None,
    speed: Number | None = None,
    life: Number | None = None,
    material: MaterialOption | None = None,
    contact_safety: Number | None = None,
    root_safety: Number | None = None,
    factor: FactorOption | None = None,
    lubricant: LubricantOption | None = None,
    peak_torque: Number | None = None,
    spectrum: SpectrumOption | None = None,
    bearings: str | None = None,
    tip_allowance: Number | None = None,
    pin_play: Number | None = None,
    max_outer_diameter: Number | None = None,
    max_length: Number | None = None,
    planet_bore: Number | None = None,
    max_pitch_speed: Number | None = None,
    max_inertia: Number | None = None,
    min_bearing_life: Number | None = None,
    rank: str = "diameter",
    top: int | None = None,
    per_layout: int | None = None,
    time_limit: Number | None = 30,
    threads: int | None = None,
    save: Place | None = None,
    save_picks: Place | None = None,
    out: Place | None = None,
) -> ReducerResult:
    """Find the best planetary reducers for a ratio, out of every layout and tooth count.

    Returns
    -------
    ReducerResult
        The `picks` and the `designs`, best first, or else the nearest misses.

    Examples
    --------
    >>> reducer(5).picks["simplest"].wheels
    'sun 12 in, planets 18, ring 48 held, carrier out'
    >>> reducer(100, tolerance="0.5%", layouts="wolfrom").designs[0].teeth
    {'S': 15, 'P1': 36, 'R1': 87, 'P2': 32, 'R2': 83}
    """
    given = USAGE.read(locals())
    spec, warnings = _with_possible_bore(_spec(given))
    if given.rank in ("mass", "inertia") and spec.duty is None:
        what = "a mass" if given.rank == "mass" else "an inertia"
        raise InputError(f"--rank: {what} follows from the load, so give --torque too")
    lengths, workers = read_list_lengths(given), parse_threads(given.threads)
    check_outputs(save, out)
    if save_picks is not None:
        check_writable(save_picks, folder=True)

    from atlas.commands.reducer.search import search

    result = search(spec, given.rank, lengths, given.time_limit, workers, saved=save is not None)
    assumptions = *([of_stock(given.stock)] if given.stock else ()), *result.assumptions
    result = replace(result, warnings=(*result.warnings, *warnings))
    result = replace(result, command=USAGE.command_line(given), assumptions=assumptions)
    result = write_outputs(result, (design.train for design in result.designs), save, out)
    if save_picks is None:
        return result
    paths = (
        save_trains([result._file_train(design.train)], save_picks, name.replace("_", "-"))[0]
        for name, design in result.picks.items()
    )
    return replace(result, saved=(*result.saved, *paths))


def _spec(given: Given) -> ReducerSpec:
    for_teeth, for_torque = (limit_options(LIMITS, needs) for needs in (TEETH, TORQUE))
    involute = tooth_model(given, also_real=(*for_teeth, SAVE_PICKS, *DUTY_OPTIONS, *for_torque))
    modules = read_modules(given)
    duty, mm = _duty(given, modules), modules[0] if modules else None
    bore, diameter = None if duty else given.min_bore, given.max_diameter
    hole = 0.0 if bore is None else parse_size(bore, MIN_BORE, mm)
    rules = read_rules(given, modules, hole, shifts=bool(involute and involute.shifts))
    low, high = given.ratio
    if low != high and given.tolerance not in (0, TOLERANCE.read(USAGE.defaults["tolerance"])):
        raise InputError("--tolerance: a range of ratios has none; widen --ratio instead")
    locking = read_locking(given)
    usual_efficiency = 0.0 if locking else 0.5  # few trains lock above one half
    families, links = read_space(given, sound=involute is not None)
    usual_space = given.layouts is None and given.max_links is None
    spec = ReducerSpec(
        ratio=(low + high) / 2,
        span=abs((high - low) / (low + high)),
        tolerance=given.tolerance * (low == high),
        input=given.input,
        output=given.output,
        fixed=given.fix,
        rules=rules,
        either_sign=given.either_sign,
        least_efficiency=usual_efficiency if given.min_efficiency is None else given.min_efficiency,
        self_locking=locking,
        largest=math.inf if diameter is None else parse_size(diameter, MAX_DIAMETER, mm),
        families=families,
        max_links=links,
        model=involute
        and involute._replace(kept=tuple((one.teeth, one.shift) for one in given.fix)),
        duty=duty,
        module_mm=mm,
    )
    return with_limits(spec.in_usual_space() if usual_space else spec, given, LIMITS)


def _with_possible_bore(spec: ReducerSpec) -> tuple[ReducerSpec, list[str]]:
    """A planet's bore gives way to its bearings if none is so small, and a warning says so."""
    duty = spec.duty
    least = bearings_for(duty)[0][0].outside if duty and duty.has_bearings else 0.0
    if not (duty and 0 < duty.limits.planet_bore < least):
        return spec, []
    warning = (
        f"--planet-bore: no such bearing is under {least:g} mm across, so each planet has the bore "
        "of its own bearings; --bearings none keeps yours"
    )
    duty = duty._replace(limits=duty.limits._replace(planet_bore=0.0))
    return replace(spec, duty=duty), [warning]


def _duty(given: Given, modules: tuple[float, ...]) -> Duty | None:
    """The job to size for. No other modules than those given may be chosen."""
    duty = read_duty(given)
    if duty is None:
        for option in given.stated(limit_options(LIMITS, TORQUE)):
            raise InputError(f"{option.flag}: limits the sized wheels, so give --torque too")
        return None
    bore = MIN_BORE.but(kind=NUMBER, unit="mm", high=1e6).read(given.min_bore or 0)
    return duty._replace(limits=duty.limits._replace(sun_bore=bore, modules=modules or None))
