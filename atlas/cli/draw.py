"""`gearatlas draw`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atlas.cli.options import Json
from atlas.cli.output import print_json, print_line

Input = Annotated[str | None, Option(metavar="LINK", help="The driven link.")]
Output = Annotated[str | None, Option(metavar="LINK", help="The loaded link.")]
Hold = Annotated[list[str] | None, Option(metavar="LINK", help="Hold this link. Can be repeated.")]
Speed = Annotated[
    list[str] | None, Option(metavar="LINK=RPM", help="A link's speed. Can be repeated.")
]
Planets = Annotated[int | None, Option(help="Planets in each set of a design id. Default: 3.")]
Rpm = Annotated[str | None, Option(metavar="NUMBER", help="Belt: speed of the first pulley.")]


def command(
    file: Annotated[
        str,
        Argument(
            metavar="FILE", help="A train, belt or hybrid file, or a train, drive or design id."
        ),
    ],
    view: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="One view, a list, or all. Train: section, front, lever, torque, blocks, ratio, "
            "surface, conventional, new, canonical. Belt: layout, modes, campbell, response. "
            "Hybrid: cycle, free-ratio. Default: the first; new for a train id.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE|DIR", help="An .svg, .png or .pdf file. Default: ./FILE-VIEW.svg."),
    ] = None,
    gear: Annotated[
        str | None, Option(metavar="NAME", help="Only this gear. Default for torque: gear 1.")
    ] = None,
    input: Input = None,
    output: Output = None,
    hold: Hold = None,
    speed: Speed = None,
    planets: Planets = None,
    rpm: Rpm = None,
    modes: Annotated[str | None, Option(metavar="COUNT", help="Belt: modes to show.")] = None,
    sweep: Annotated[
        str | None, Option(metavar="FROM:TO[:POINTS]", help="Belt: the range of rpm.")
    ] = None,
    orders: Annotated[
        str | None, Option(metavar="LIST", help="Belt: engine orders, such as 2,4.")
    ] = None,
    fluctuation: Annotated[
        str | None, Option(metavar="LIST", help="Belt: amplitude by order, as 1% or 20rpm,5rpm.")
    ] = None,
    driver: Annotated[
        str | None, Option(metavar="NAME", help="Belt: free to vibrate, or at prescribed speed.")
    ] = None,
    json: Json = False,
) -> None:
    """Draw a train, a belt drive or a hybrid to SVG, PNG or PDF.

    Example: gearatlas draw zf-8hp70.toml --view section --out section.png
    """
    from atlas.commands.draw import draw

    result = draw(
        file,
        view=view,
        out=out,
        gear=gear,
        input=input,
        output=output,
        hold=hold,
        speed=speed,
        planets=planets,
        rpm=rpm,
        modes=modes,
        sweep=sweep,
        orders=orders,
        fluctuation=fluctuation,
        driver=driver,
    )
    if json:
        print_json(result.to_dict())
        return
    for path in result.paths:
        print_line(f"Wrote {path}")
    for name, reason in result.skipped.items():
        print_line(f"Skipped {name}: {reason}")
