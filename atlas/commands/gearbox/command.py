"""The function of `gearbox`: it reads the options and runs the search."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from atlas.commands.assumptions import of_duty, of_stock, of_teeth
from atlas.commands.cutters import narrow_ring_notes, undercut_warnings
from atlas.commands.gearbox.design import GearboxDesign
from atlas.commands.gearbox.layout_option import with_layout
from atlas.commands.gearbox.options import MOST_TOOTH_CHOICES, OWN_OPTIONS, WANTED
from atlas.commands.gearbox.refusals import impossibility, searched_space
from atlas.commands.gearbox.result import GearboxResult
from atlas.commands.gearbox.shares import of_shares, read_shares
from atlas.commands.gearbox.wanted import Span, read_wanted
from atlas.commands.options import Given, Number, Place, Usage
from atlas.commands.options.duty import (
    DUTY_OPTIONS,
    MATERIAL_FRICTION,
    RUNNING_LIMITS,
    FactorOption,
    LubricantOption,
    MaterialOption,
    SpectrumOption,
    read_duty,
)
from atlas.commands.options.outputs import OUTPUT_OPTIONS, check_outputs, write_outputs
from atlas.commands.options.running import RUNNING_OPTIONS
from atlas.commands.options.search import (
    MAX_DIAMETER,
    SEARCH_OPTIONS,
    parse_size,
    tooth_counts,
    with_limits,
)
from atlas.commands.options.teeth import TOOTH_OPTIONS, tooth_model
from atlas.commands.running import running_warnings
from atlas.commands.time_limit import TimeLimit
from atlas.commands.warm_up import compiling_ahead
from atlas.files.inputs import keeping_inputs
from atlas.files.values import parse_whole
from atlas.progress import announce_compilation
from atlas.reader import Readable
from atlas.run.runner import open_runner, parse_threads
from enumerate.errors import InputError
from enumerate.levers.limits import MOST_GEARS
from kinematics.assembly import PLANETS
from kinematics.gearboxes.design import RatedGearbox
from kinematics.gearboxes.limits import LIMITS
from kinematics.gearboxes.running import running_under, sized
from kinematics.gearboxes.spec import USUAL_ELEMENTS, GearboxSpec, gear_names
from kinematics.mesh.model import PITCH
from kinematics.rating.duty import Duty
from kinematics.search.deadline import Deadline
from kinematics.search.stock import Stock

if TYPE_CHECKING:
    from atlas.run.threads import Runner

USAGE = Usage(
    "gearatlas gearbox --speeds 4 --first 2.7..3 --spread 4..4.3 --reverse 2..3 --single-swap",
    *(SEARCH_OPTIONS, TOOTH_OPTIONS, DUTY_OPTIONS, RUNNING_OPTIONS, OUTPUT_OPTIONS, OWN_OPTIONS),
    MATERIAL_FRICTION,
    RUNNING_LIMITS.values(),
)
_FILLING = 5.0  # seconds, for which a search with a duty tries to fill a list of the usual length


@USAGE.describe
@keeping_inputs()
def gearbox(
    ratios: str | Iterable[Span] | None = None,
    *,
    speeds: int | str | None = None,
    first: Span | None = None,
    spread: Span | None = None,
    steps: Span | Iterable[Span] | None = None,
    falling_steps: bool = False,
    reverse: Span | None = None,
    final_drive: Span | None = None,
    layout: Readable = None,
    fix: str | Iterable[str] | Mapping[str, int] | None = None,
    tolerance: Number = "1%",
    sets: int | str | None = None,
    max_elements: int | str | None = None,
    planets: int | str = PLANETS,
    min_teeth: int | str | None = None,
    max_teeth: int | str | None = None,
    stock: Place | Iterable[int] | None = None,
    rank: str = GearboxSpec.rank,
    top: int | str = GearboxSpec.top,
    placings: bool = False,
    basic_ratio: Span | None = None,
    max_diameter: Number | None = None,
    min_efficiency: Number | None = None,
    max_planet_speed: Number | None = None,
    max_element_torque: Number | None = None,
    single_swap: bool = False,
    inline: bool = False,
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
    bearing_shares: str | Iterable[Number] | None = None,
    tip_allowance: Number | None = None,
    pin_play: Number | None = None,
    max_pitch_speed: Number | None = None,
    max_inertia: Number | None = None,
    min_bearing_life: Number | None = None,
    time_limit: Number | None = None,
    checkpoint: Place | None = None,
    threads: int | str | None = None,
    scheduler: str | None = None,
    save: Place | None = None,
    out: Place | None = None,
) -> GearboxResult:
    """Design a multi-speed gearbox from its ratios or steps: layout, clutches and teeth.

    Each family is listed once, with its best clutches and teeth. An interrupted search resumes when
    it is asked for again. A range is written LOW..HIGH; in Python it may be a pair.

    Returns
    -------
    GearboxResult
        The designs, best first, in `designs`. If there are none, `reason` says why.

    Examples
    --------
    >>> design = gearbox("4/3, 1, 3/4", tolerance=0).designs[0]
    >>> len(design.sets), len(design.elements), [str(gear.ratio) for gear in design.gears]
    (1, 4, ['4/3', '1', '3/4'])
    """
    given = USAGE.read(locals())
    teeth = tooth_model(given, also_real=DUTY_OPTIONS)
    stock = given.stock
    box = stock if stock and stock.bought else None
    if box and len(box.modules or ()) > 1:
        raise InputError(
            f"--stock: has {len(box.modules)} modules, but gearbox compares sets in one; "
            "give a file with the wheels of one module"
        )
    spec = GearboxSpec(
        ratios=(),
        tolerance=given.tolerance,
        sets=0,
        max_elements=0,
        planets=given.planets,
        teeth=tooth_counts(given, stock and stock.counts()),
        stock=box,
        rank=given.rank,
        top=given.top,
        max_diameter=math.inf
        if max_diameter is None
        else parse_size(max_diameter, MAX_DIAMETER, None),
        min_efficiency=given.min_efficiency or 0.0,
        single_swap=given.single_swap,
        inline=given.inline,
        model=teeth or PITCH,
        basic_ratio=given.basic_ratio,
    )
    spec = with_limits(spec, given, LIMITS)
    asked = {option.name: given.get(option) for option in WANTED}
    if layout is not None:
        spec = with_layout(spec, layout, given.fix, asked, sets=sets, max_elements=max_elements)
        specs = [replace(spec, top=spec.top or MOST_TOOTH_CHOICES) if spec.given else spec]
    elif fix:
        raise InputError("--fix: names the wheels of a train file, so give --layout too")
    else:
        specs = _spaces(read_wanted(spec, **asked), given.sets, given.max_elements)
    gears = [*specs[0].given.gears] if specs[0].given else gear_names(specs[0].ratios)
    duty = read_duty(given, at_input=True, gears=gears)
    shares = read_shares(given, duty, gears, specs[0].ratios)
    if duty:
        limits = duty.limits._replace(modules=(box and box.modules) or None)
        duty = duty._replace(limits=limits, bearing_shares=shares)
    if given.placings and specs[0].listing not in ("families", "layouts"):
        raise InputError(
            "--placings: only a list of families has them; leave out --layout or --rank"
        )
    check_outputs(save, out, checkpoint)
    if possible := [one for one in specs if not impossibility(one, given)]:
        result = _search(possible, duty, given)
    else:
        result = GearboxResult.empty(specs[-1], impossibility(specs[-1], given))
    sizings = {f"design {n}": one.sizing for n, one in enumerate(result.designs, 1)}
    result = replace(
        result,
        notes=tuple(narrow_ring_notes(result.designs if teeth else (), {})),
        warnings=(
            *result.warnings,
            *running_warnings(sizings),
            *undercut_warnings(result.designs, teeth),
        ),
        command=USAGE.command_line(given),
        assumptions=(
            searched_space([one for one in specs if one.sets <= result.sets]),
            of_teeth(teeth),
            *([of_duty(duty)] if duty else ()),
            *of_shares(shares, given),
            *_of_stock(stock),
        ),
    )
    return write_outputs(result, (design.train for design in result.designs), save, out)


def _search(specs: Sequence[GearboxSpec], duty: Duty | None, given: Given) -> GearboxResult:
    from atlas.commands.gearbox.nearest import why_none
    from atlas.run.checkpoint import Checkpoint
    from atlas.run.gearbox_search import search_gearboxes
    from kinematics.gearboxes.search.matcher import is_sifted

    spare_core = parse_threads(given.threads) > 1 and given.scheduler is None
    apart = "sieve" if is_sifted(specs[0]) else "fit"
    start = time.monotonic()
    with (
        announce_compilation(),
        compiling_ahead(apart, wanted=specs[0].involute and spare_core),
        open_runner(threads=given.threads, scheduler=given.scheduler) as runner,
    ):
        limit = TimeLimit(given.time_limit, saved=given.save is not None, sized=duty is not None)
        most = _most_sets(specs, runner, limit.deadline) if duty else specs[-1].sets
        specs = [running_under(one, duty) for one in specs] if duty else specs
        is_usual = given.top == GearboxSpec.top and given.time_limit == math.inf
        checkpoint = Checkpoint(specs, given.checkpoint)
        specs = [one for one in specs if one.sets <= most]
        end = search_gearboxes(
            *(specs, runner, checkpoint, limit.deadline),
            placings=given.placings,
            each=limit.each,
            filling=_FILLING if duty and is_usual else math.inf,
            listed=lambda rated: limit.listed(_sized(rated, duty)),
        )
        complete, reason = end.finished and end.exhaustive and not limit.is_cut, None
        if not end.designs:
            spent = time.monotonic() - start
            reason = why_none(specs, complete, runner, spent, limit.deadline.left)
    warnings = []
    if not end.finished:
        warnings.append("the time limit cut the search short; run it again to go on from here")
    if not end.exhaustive:
        warnings.append(
            "some layouts had too many tooth counts to try them all, so better ones may exist; "
            "lower --tolerance or --max-teeth" + ", or ease the duty" * bool(duty)
        )
    if end.is_short:
        warnings.append(
            "few designs run, so the list was not filled up with less simple ones; give a "
            "--time-limit to look for those too"
        )
    if not given.top and end.spec.top == end.found:
        warnings.append(f"--top 0 keeps only the best {end.found:,} choices of teeth")
    return replace(
        GearboxResult.empty(end.spec, reason),
        complete=complete,
        designs=tuple(end.designs),  # type: ignore[arg-type]
        warnings=(*warnings, *limit.warnings(len(end.designs), end.found)),
    )


def _most_sets(specs: Sequence[GearboxSpec], runner: "Runner", deadline: Deadline) -> int:
    """The most sets to try under a duty: two, or as many as the ratios need.

    Each set that they do not need multiplies the choices of teeth by thousands.
    """
    from atlas.run.gearbox_search import search_gearboxes

    plain = [replace(one, top=1, rank="elements") for one in specs[:-1]]
    if plain and (end := search_gearboxes(plain, runner, None, deadline)).designs:
        return max(end.spec.sets, 2)
    return specs[-1].sets


def _sized(rated: Iterable[RatedGearbox], duty: Duty | None) -> Iterator[GearboxDesign]:
    """Each design, at the size for any duty that the search has found it to have."""
    for design in map(GearboxDesign.of, rated):
        found = duty and sized(design, duty)
        yield replace(found[0], sizing=found[1]) if found else design


def _of_stock(stock: Stock | None) -> Iterator[str]:
    if stock:
        yield of_stock(stock)
    if stock and stock.counted:
        yield "Each sun and ring take the largest planets that suit them, and no others are tried."


def _spaces(spec: GearboxSpec, sets: int | None, most: int | None) -> list[GearboxSpec]:
    """The specs to try in turn: for the sets given, or for one set and then more."""
    counts = list(MOST_GEARS) if sets is None else [sets]
    if most is None:
        return [replace(spec, sets=n, max_elements=USUAL_ELEMENTS[n]) for n in counts]
    if sets is not None:
        parse_whole(most, f"--max-elements with --sets {sets}", 1, max(MOST_GEARS[sets]))
    return [replace(spec, sets=n, max_elements=most) for n in counts if most in MOST_GEARS[n]]
