"""`belt`: the steady state, modes, sweeps and forced response of a belt drive."""

import os
from contextlib import suppress
from dataclasses import replace

import numpy as np

from atlas.commands.belt_options import (
    Fluctuation,
    Grid,
    Orders,
    parse_excitations,
    parse_grid,
    parse_orders,
)
from atlas.files.belt_file import load_belt, naming_file
from atlas.files.document import Source
from atlas.files.values import parse_choice, parse_flag, parse_number, parse_whole
from atlas.files.writing import TABLE_SUFFIXES, check_writable, write_table
from atlas.progress import progress_bar
from atlas.results.belt import BeltAnalysis, choose_table
from atlas.results.belt_warnings import belt_warnings
from beltdyn.crossings import order_crossings
from beltdyn.equilibrium import find_equilibrium, linear_equilibrium, speed_limit
from beltdyn.errors import MAX_MODES, MAX_RPM, BeltError
from beltdyn.holzer import holzer_error
from beltdyn.model import BeltDrive, Excitation
from beltdyn.modes import DRIVERS, MODELS, natural_modes
from beltdyn.response import forced_response, runs_forward
from beltdyn.sweeps import sweep_arm, sweep_speed
from enumerate.errors import InputError

MAX_RESPONSE_ROWS = 200_000


def belt(
    file: Source,
    *,
    rpm: float | str = 0,
    modes: int | str = 10,
    model: str = "coupled",
    driver: str = "free",
    friction: float | str | None = None,
    compare: bool = False,
    holzer: Grid | None = None,
    sweep: Grid | None = None,
    arm_sweep: Grid | None = None,
    orders: Orders | None = None,
    response: bool = False,
    fluctuation: Fluctuation | None = None,
    table: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> BeltAnalysis:
    """Analyse a belt file, given as a path or as its content.

    `sweep`, `arm_sweep` and `holzer` take "FROM:TO", "FROM:TO:POINTS" or the values themselves.

    >>> from atlas import example
    >>> belt(example("beikmann-belt"), modes=3).modes.frequencies_hz.round(2).tolist()
    [32.03, 50.53, 62.16]
    """
    loaded = load_belt(file)
    rpm, modes = parse_number(rpm, "rpm", 0, MAX_RPM), parse_whole(modes, "modes", 1, MAX_MODES)
    model, driver = parse_choice(model, "model", MODELS), parse_choice(driver, "driver", DRIVERS)
    drive, compare = loaded.drive, parse_flag(compare, "compare")
    if friction is not None:
        friction = parse_number(friction, "friction", 0.001, 10)
        drive = replace(drive, belt=replace(drive.belt, friction=friction))
    frequencies = None if holzer is None else parse_grid(holzer, "holzer", 1e-3, 1e6)
    speeds = None if sweep is None else parse_grid(sweep, "sweep", 0, MAX_RPM)
    turns = None if arm_sweep is None else parse_grid(arm_sweep, "arm_sweep", -360, 360)
    forced = parse_flag(response, "response") or fluctuation is not None
    if speeds is not None and turns is not None:
        raise InputError("give --sweep or --arm-sweep, not both")
    if orders is not None and speeds is None and not forced:
        raise InputError("orders: they are used only with --sweep or --response")
    if frequencies is not None and driver != "free":
        raise InputError("holzer: the error function is that of a free driver")
    order_list = parse_orders(orders, loaded.excitations) if forced or speeds is not None else []
    excitations = parse_excitations(order_list, fluctuation, loaded.excitations) if forced else []
    grid = speeds if turns is None else turns
    if grid is not None and len(grid) * len(excitations) * len(drive.pulleys) > MAX_RESPONSE_ROWS:
        raise InputError(
            f"response: points times orders times pulleys is over the limit of {MAX_RESPONSE_ROWS}"
        )
    asked = {"comparison": compare, "holzer": holzer is not None, "sweep": grid is not None}
    asked |= {"crossings": speeds is not None, "response": forced, "peaks": forced}
    _check_output(out, table, ["spans", "pulleys", "modes", *filter(asked.get, asked)])

    with naming_file(loaded.source):
        result = _at_one_speed(loaded.name, drive, rpm, modes, model, driver)
        state = result.equilibrium
        if compare:
            models = {
                one: natural_modes(state, modes=modes, model=one, driver=driver) for one in MODELS
            }
            result = replace(result, comparison=models)
        if frequencies is not None:
            result = replace(result, holzer=holzer_error(state, frequencies))
        result = replace(result, orders=tuple(order_list))
        if speeds is not None:
            result = _with_speed_sweep(result, speeds, modes)
        if turns is not None:
            result = _with_arm_sweep(result, turns, modes)
        if forced:
            result = _with_responses(result, excitations)
    result = replace(result, warnings=belt_warnings(result))
    if out is not None:
        write_table(result.to_frame(table), out)
    return result


def _check_output(out: str | os.PathLike[str] | None, table: str | None, tables: list[str]) -> None:
    choose_table(table, tables)
    if out is not None:
        check_writable(out, suffixes=TABLE_SUFFIXES)
    elif table is not None:
        raise InputError("table: it chooses what --out writes, so give --out too")


def _at_one_speed(
    name: str, drive: BeltDrive, rpm: float, modes: int, model: str, driver: str
) -> BeltAnalysis:
    state, linear = find_equilibrium(drive, rpm=rpm), None
    with suppress(BeltError):  # near the critical speed; the warnings say so
        linear = linear_equilibrium(drive, rpm=rpm)
    return BeltAnalysis(
        name=name,
        model=model,
        driver=driver,
        equilibrium=state,
        linear=linear,
        speed_limit=speed_limit(drive, above=rpm),
        modes=natural_modes(state, modes=modes, model=model, driver=driver),
    )


def _with_speed_sweep(result: BeltAnalysis, speeds: np.ndarray, modes: int) -> BeltAnalysis:
    with progress_bar("Sweeping", len(speeds)) as advance:
        sweep = sweep_speed(
            result.drive,
            speeds,
            modes=modes,
            model=result.model,
            driver=result.driver,
            progress=advance,
        )
    with progress_bar("Finding crossings", len(result.orders)) as advance:
        crossings = order_crossings(sweep, result.orders, progress=advance)
    return replace(result, sweep=sweep, crossings=tuple(crossings))


def _with_arm_sweep(result: BeltAnalysis, turns: np.ndarray, modes: int) -> BeltAnalysis:
    with progress_bar("Sweeping", len(turns)) as advance:
        sweep = sweep_arm(
            result.drive,
            turns,
            rpm=result.equilibrium.rpm,
            modes=modes,
            model=result.model,
            driver=result.driver,
            progress=advance,
        )
    return replace(result, sweep=sweep)


def _with_responses(result: BeltAnalysis, excitations: list[Excitation]) -> BeltAnalysis:
    swept = result.sweep.modes if result.sweep else [result.modes]
    states = [modes.equilibrium for modes in swept]
    running = [state for state in states if runs_forward(state.rpm, excitations)]
    if not running:
        raise BeltError("a response needs a speed above its fluctuation: give --rpm or --sweep")
    return replace(result, responses=tuple(forced_response(one, excitations) for one in running))
