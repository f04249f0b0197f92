"""The `reducer` function: its options, and the spec that they make."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from atlas.commands.duty_options import (
    DUTY_METAVARS,
    FactorOption,
    MaterialOption,
    read_duty,
    read_size_limits,
)
from atlas.commands.reducer.options import (
    read_list_lengths,
    read_locking,
    read_modules,
    read_space,
    read_target,
)
from atlas.commands.reducer.result import ReducerResult
from atlas.commands.search_options import (
    Number,
    Place,
    check_outputs,
    parse_size,
    parse_time_limit,
    tooth_counts,
    write_outputs,
)
from atlas.commands.tooth_options import (
    TOOTH_METAVARS,
    TOOTH_OPTIONS,
    flag_of,
    refuse_with_pitch,
    tooth_model,
)
from atlas.commands.usage import Usage
from atlas.files.inputs import keeping_inputs
from atlas.files.units import parse_measure
from atlas.files.values import (
    parse_choice,
    parse_flag,
    parse_number,
    parse_teeth_range,
    parse_tolerance,
    parse_whole,
)
from atlas.files.writing import check_writable, save_trains
from atlas.run.runner import parse_threads
from enumerate.errors import InputError
from kinematics.assembly import PLANETS
from kinematics.rating.sizing import Duty
from kinematics.reducers import rules as limits
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.spec import LARGEST_SIZED_PAIR, ReducerSpec

USAGE = Usage(
    "gearatlas reducer --ratio 100 --tolerance 0.5% --torque 50 --save found",
    repeated=("factor",),
    metavars={
        **TOOTH_METAVARS,
        **DUTY_METAVARS,
        **dict.fromkeys(("max_outer_diameter", "max_length", "planet_bore"), "MM"),
        "save_picks": "DIR",
        "layouts": "LIST",
        "planets": "N|N-M",
        "module": "MM[,MM...]",
        "max_diameter": "SIZE",
        "min_bore": "SIZE",
    },
)
_RANKS = ("diameter", "error", "efficiency", "mass", "pareto")
_SOUND_ONLY = ("max_planet_step", "save_picks")
_DUTY = ("torque", "speed", "life", "material", "contact_safety", "root_safety", "factor")
_ENVELOPE = ("max_outer_diameter", "max_length", "planet_bore")


@keeping_inputs()
def reducer(
    ratio: Number,
    *,
    tolerance: Number = "1%",
    either_sign: bool = False,
    max_links: int | None = None,
    layouts: str | Iterable[str] | None = None,
    planets: int | str | tuple[int, int] = PLANETS,
    min_teeth: int | None = None,
    max_teeth: int | None = None,
    stock: Place | Iterable[int] | None = None,
    hunting: bool = False,
    shift: int = 0,
    module: Number | Iterable[Number] | None = None,
    max_diameter: Number | None = None,
    min_bore: Number | None = None,
    min_efficiency: Number | None = None,
    back_drivable: bool = False,
    self_locking: bool = False,
    max_planet_step: Number | None = None,
    model: str = "involute",
    friction: Number | None = None,
    pressure_angle: Number | None = None,
    helix_angle: Number | None = None,
    no_shift: bool = False,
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
    max_outer_diameter: Number | None = None,
    max_length: Number | None = None,
    planet_bore: Number | None = None,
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

    Parameters
    ----------
    ratio : str or number
        Input speed over output speed: 2.5, 1000/457 or 15:1.
    tolerance : str or number
        Largest error of the ratio.
    either_sign : bool
        The output may turn either way.
    max_links : int, optional
        Search all drives up to this, 4 to 8. Default: 5, two plain sets, and three in series.
    layouts : str or list of str, optional
        Only these: single, stepped, pair, wolfrom, compound, two-stage, coupled, three-stage,
        other, and on request eccentric.
    planets : int, str or (int, int)
        Planets on a carrier, or a range. 1 skips the spacing and neighbour checks.
    min_teeth : int, optional
        Fewest teeth on any wheel. Default: 12, or as the stock has.
    max_teeth : int, optional
        Most teeth on any wheel. Default: 250, or as the stock has.
    stock : str, path or list of int, optional
        Use only these tooth counts: 12,15,20-30, or a CSV file.
    hunting : bool
        No common factor in the tooth counts of a mesh.
    shift : int
        Teeth by which centre distances may differ, made up by profile shift.
    module : number or list of number, optional
        The module in mm. Of several, each planet step takes one.
    max_diameter : number, optional
        Largest diameter over the pitch circles: in mm if a module is given, else in modules.
    min_bore : number, optional
        Hole to leave through every sun, with a rim about it: in mm if a module or a torque is
        given, else in modules.
    min_efficiency : str or number, optional
        Least efficiency. Default: 50%, or none if it must be self-locking.
    back_drivable : bool
        The output must be able to drive the input, even at 1.5 times the friction.
    self_locking : bool
        The output must not be able to drive the input, even at half the friction.
    max_planet_step : number, optional
        Largest ratio of the diameters of two wheels on one planet. 1 allows only plain planets.
    model : str
        involute gives sound teeth and their friction. pitch gives bare tooth counts, and fixed
        mesh efficiencies.
    friction : number, optional
        The coefficient of friction between the teeth. Default: 0.08.
    pressure_angle : number, optional
        The rack's pressure angle in degrees. Default: 20.
    helix_angle : number, optional
        The helix angle in degrees. Default: 0.
    no_shift : bool
        Use only unshifted stock wheels. Rings are bored out a little, to clear the planets.
    min_contact_ratio : number, optional
        Least transverse contact ratio. Default: 1.2.
    min_tip_thickness : number, optional
        Least thickness of a tooth's tip, in modules. Default: 0.2.
    min_root_clearance : number, optional
        Least gap between tips and the mate's roots, in modules. Default: 0.1.
    min_planet_gap : number, optional
        Least gap between the tips of neighbouring planets, in modules. Default: 0.5.
    torque : number or str, optional
        Choose modules and face widths for this torque at the output, in N m.
    speed : number or str, optional
        The speed of the input in rpm, from which the load cycles follow.
    life : number or str, optional
        How long the reducer must run at that speed, in hours. Default: 10000.
    material : str, path or dict, optional
        carburised-steel, which is the default, hardened-steel, pom, pa66, or a file of properties.
    contact_safety : number, optional
        The least safety against pitting. Default: 1.1, or 1.4 for a plastic.
    root_safety : number, optional
        The least safety against tooth breakage. Default: 1.4, or 2 for a plastic.
    factor : str, list of str or dict, optional
        Set one of the factors that `rate` lists as assumed, such as KA=1.5.
    max_outer_diameter : number or str, optional
        Largest diameter over the rings' rims, in mm. It needs a torque.
    max_length : number or str, optional
        Largest length of the stages with their carriers, in mm. It needs a torque.
    planet_bore : number or str, optional
        Bore for a bearing in every planet, in mm. It needs a torque.
    rank : str
        Order by diameter, error, efficiency or, with a torque, mass; pareto lists their front.
        With a torque, the diameter is the outer one in mm.
    top : int, optional
        How many designs to list; 0 for all. Default: 10, or the whole front.
    per_layout : int, optional
        Most designs of one layout; 0 for no limit. Default: a share of the list.
    time_limit : number or None
        Stop after this many seconds, and return the best so far.
    threads : int, optional
        Threads to use. Default: one per core.
    save : path, optional
        Write each design as a train file in this folder.
    save_picks : path, optional
        Write each pick as a train file in this folder, under its name.
    out : path, optional
        Write the table to a .parquet or .csv file.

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
    given = dict(locals())
    involute = tooth_model(model, **{name: given[name] for name in TOOTH_OPTIONS})
    if involute is None:
        refuse_with_pitch({name: given[name] for name in (*_SOUND_ONLY, *_DUTY, *_ENVELOPE)})
    modules = read_modules(module)
    duty = _read_duty(given, modules)
    bore = None if duty else min_bore
    mm = modules[0] if modules else None
    rules = ToothRules(
        teeth=tooth_counts(
            min_teeth, max_teeth, stock, limits=(limits.MIN_REDUCER_TEETH, limits.MAX_REDUCER_TEETH)
        ),
        planets=parse_teeth_range(planets, "--planets", 1, limits.MOST_PLANETS),
        modules=tuple(size / modules[0] for size in modules) or (1.0,),
        shift=parse_whole(shift, "--shift", 0, limits.MOST_SHIFT),
        bore=0.0 if bore is None else parse_size(bore, "--min-bore", mm, positive=False),
        hunting=parse_flag(hunting, "--hunting"),
    )
    locking = read_locking(back_drivable, self_locking)
    if min_efficiency is None:
        min_efficiency = 0 if locking else "50%"  # few trains lock above one half
    families, links = read_space(layouts, max_links, sound=involute is not None)
    spec = ReducerSpec(
        ratio=read_target(ratio),
        tolerance=parse_tolerance(tolerance, "--tolerance"),
        rules=rules,
        either_sign=parse_flag(either_sign, "--either-sign"),
        least_efficiency=parse_number(min_efficiency, "--min-efficiency", 0, 1),
        self_locking=locking,
        largest=math.inf
        if max_diameter is None
        else parse_size(max_diameter, "--max-diameter", mm),
        families=families,
        max_links=links,
        model=involute,
        duty=duty,
        largest_pair=LARGEST_SIZED_PAIR if duty and layouts is max_links is None else math.inf,
        planet_step=read_size_limits(max_planet_step=max_planet_step).planet_step,
    )
    rank = parse_choice(rank, "--rank", _RANKS)
    if rank == "mass" and duty is None:
        raise InputError("--rank: a mass follows from the load, so give --torque too")
    lengths = read_list_lengths(rank, top, per_layout)
    seconds, workers = parse_time_limit(time_limit), parse_threads(threads)
    check_outputs(save, out)
    if save_picks is not None:
        check_writable(save_picks, folder=True)

    from atlas.commands.reducer.search import search

    result = search(spec, rank, lengths, seconds, workers, mm)
    result = write_outputs(result, (design.train for design in result.designs), save, out)
    if save_picks is None:
        return result
    paths = (
        save_trains([design.train], save_picks, name.replace("_", "-"))[0]
        for name, design in result.picks.items()
    )
    return replace(result, saved=(*result.saved, *paths))


def _read_duty(given: Mapping[str, Any], modules: tuple[float, ...]) -> Duty | None:
    """The job to size for, out of the command's arguments. No other modules may be chosen."""
    duty = read_duty(**{name: given[name] for name in _DUTY})
    envelope = {name: given[name] for name in _ENVELOPE if given[name] is not None}
    if duty is None:
        for name in envelope:
            raise InputError(f"{flag_of(name)}: limits the sized wheels, so give --torque too")
        return None
    bore = parse_measure(given["min_bore"] or 0, "--min-bore", "mm", 0, 1e6)
    sizes = read_size_limits(**envelope)._replace(sun_bore=bore, modules=modules or None)
    return duty._replace(limits=sizes)
