"""`gearatlas gearbox`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.gearbox import gearbox
from atlas.results.gearbox import GearboxResult
from kinematics.assembly import PLANETS
from kinematics.gearboxes.design import GearboxDesign
from kinematics.gearboxes.request import RANKS

_INDENTED_DESIGNS = 100


def command(
    ratios: Annotated[
        str, Option(metavar="LIST", help="The wanted ratios, reverse negative: 3,1.5,1,-2.5.")
    ],
    tolerance: options.Tolerance = "1%",
    sets: Annotated[
        int | None, Option(help="Planetary sets, 1 to 4. Default: the fewest that will do.")
    ] = None,
    max_elements: Annotated[
        int | None, Option(help="Most clutches and brakes. Default: 6, or 5 with four sets.")
    ] = None,
    planets: Annotated[
        int, Option(help="Planets in each set. 1 switches the spacing checks off.")
    ] = PLANETS,
    min_teeth: options.MinTeeth = None,
    max_teeth: options.MaxTeeth = None,
    stock: options.Stock = None,
    rank: Annotated[str, Option(metavar="BY", help=f"One of {', '.join(RANKS)}.")] = "elements",
    top: Annotated[int, Option(help="How many layouts to list. 0 lists them all.")] = 10,
    max_diameter: Annotated[
        str | None, Option(metavar="MODULES", help="Largest pitch diameter of a ring.")
    ] = None,
    min_efficiency: Annotated[
        str | None, Option(metavar="PERCENT", help="Least efficiency of every gear, such as 95%.")
    ] = None,
    max_planet_speed: Annotated[
        str | None, Option(metavar="TIMES", help="Most speed of a planet on its pin, over input.")
    ] = None,
    max_element_torque: Annotated[
        str | None, Option(metavar="TIMES", help="Most torque on a clutch or brake, over input.")
    ] = None,
    single_swap: Annotated[
        bool, Option("--single-swap", help="Each shift to the next gear swaps one element.")
    ] = False,
    inline: Annotated[
        bool, Option("--inline", help="Input and output at opposite ends of the axis.")
    ] = False,
    time_limit: options.TimeLimit = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keep progress here, not in the cache folder.")
    ] = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    save: options.Save = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Design a multi-speed gearbox from its ratios: layout, clutches, brakes and teeth.

    Example: gearatlas gearbox --ratios 2.92,1.57,1,0.705,-2.38 --sets 2 --max-elements 5
    """
    result = gearbox(
        ratios,
        tolerance=tolerance,
        sets=sets,
        max_elements=max_elements,
        planets=planets,
        min_teeth=min_teeth,
        max_teeth=max_teeth,
        stock=stock,
        rank=rank,
        top=top,
        max_diameter=max_diameter,
        min_efficiency=min_efficiency,
        max_planet_speed=max_planet_speed,
        max_element_torque=max_element_torque,
        single_swap=single_swap,
        inline=inline,
        time_limit=time_limit,
        checkpoint=checkpoint,
        threads=threads,
        scheduler=scheduler,
        save=save,
        out=out,
    )
    if json and len(result.designs) > _INDENTED_DESIGNS:
        for line in result._json_lines():
            print(line)
    elif json:
        print_json(result.to_dict())
    else:
        _print(result)
    if not result.designs:
        raise Exit(1)


def _print(result: GearboxResult) -> None:
    if result.designs:
        _print_ranking(result)
        _print_design(result.designs[0])
        print_line("--save DIR writes every design as a train file.")
    else:
        print_line(f"No design: {result.reason}.")
    for warning in result.warnings:
        print_line(f"warning: {warning}")
    print_line(f"The search was {'complete' if result.complete else 'not complete'}.")


def _print_ranking(result: GearboxResult) -> None:
    rows = [
        (
            str(number),
            "\n".join(one.teeth for one in design.sets),
            str(len(design.elements)),
            str(design.double_shifts),
            f"{design.error:.3%}",
            str(design.diameter),
            f"{design.efficiency:.1%}",
            f"{design.planet_speed:.2f}",
            f"{design.element_torque:.2f}",
        )
        for number, design in enumerate(result.designs, 1)
    ]
    header = ["#", "sun/planets/ring", "elements", "double\nshifts", "error", "diameter"]
    header += ["efficiency", "planet\nspeed", "element\ntorque"]
    print_table(f"{result.sets}-set gearboxes, by {result.rank}", header, rows, left=2)


def _print_design(design: GearboxDesign) -> None:
    sets = [
        (str(number), one.kind, one.sun_shaft, one.carrier_shaft, one.ring_shaft, one.teeth)
        for number, one in enumerate(design.sets, 1)
    ]
    header = ("set", "kind", "sun on", "carrier on", "ring on", "teeth")
    print_table("Design 1", header, sets, left=5)
    print_line("   ".join(f"{name}: {a}-{b}" for name, (a, b) in design.elements.items()))
    for simple, double in design.ravigneaux:
        print_line(f"Sets {simple} and {double} can merge into a Ravigneaux.")
    print_line()
    gears = [
        (
            gear.name,
            *("x" if name in gear.engaged else "" for name in design.elements),
            f"{float(gear.ratio):.4f}",
            f"{gear.error:.3%}",
            f"{gear.efficiency:.1%}",
            f"{gear.planet_speed:.2f}",
            f"{gear.element_torque:.2f}",
        )
        for gear in design.gears
    ]
    figures = ("ratio", "error", "efficiency", "planet\nspeed", "element\ntorque")
    print_table("", ("gear", *design.elements, *figures), gears, left=1 + len(design.elements))
