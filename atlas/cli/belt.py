"""`gearatlas belt`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table

_RANGE = "FROM:TO[:POINTS]"


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A belt file, TOML or JSON.")],
    rpm: Annotated[str, Option(metavar="NUMBER", help="Speed of the first pulley.")] = "0",
    modes: Annotated[str, Option(metavar="COUNT", help="How many modes to list.")] = "10",
    model: Annotated[
        str, Option(metavar="NAME", help="coupled, uncoupled or rotation-only.")
    ] = "coupled",
    driver: Annotated[
        str, Option(metavar="NAME", help="free to vibrate, or at prescribed speed.")
    ] = "free",
    friction: Annotated[
        str | None, Option(metavar="NUMBER", help="The belt's coefficient, for slip margins.")
    ] = None,
    compare: Annotated[
        bool, Option("--compare", help="List the modes of all three models.")
    ] = False,
    holzer: Annotated[
        str | None, Option(metavar=_RANGE, help="Holzer error function over these Hz.")
    ] = None,
    sweep: Annotated[
        str | None, Option(metavar=_RANGE, help="Modes over these rpm, with order crossings.")
    ] = None,
    arm_sweep: Annotated[
        str | None, Option(metavar=_RANGE, help="Modes with the arm turned by these degrees.")
    ] = None,
    orders: Annotated[
        str | None,
        Option(metavar="LIST", help="Engine orders, such as 2,4. Default: the file's, or 2."),
    ] = None,
    response: Annotated[
        bool, Option("--response", help="Forced response to the crank's speed fluctuation.")
    ] = False,
    fluctuation: Annotated[
        str | None,
        Option(metavar="LIST", help="Amplitude by order, as 1% or 20rpm,5rpm. Implies --response."),
    ] = None,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="What --out writes: spans, pulleys, modes, comparison, holzer, sweep, crossings, "
            "response or peaks.",
        ),
    ] = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Tensions, natural frequencies and forced response of a belt drive.

    Example: gearatlas belt drive.toml --rpm 3000 --sweep 600:6000 --orders 2,4
    """
    from atlas.commands.belt import belt
    from atlas.results.belt_tables import belt_tables

    result = belt(
        file,
        rpm=rpm,
        modes=modes,
        model=model,
        driver=driver,
        friction=friction,
        compare=compare,
        holzer=holzer,
        sweep=sweep,
        arm_sweep=arm_sweep,
        orders=orders,
        response=response,
        fluctuation=fluctuation,
        table=table,
        out=out,
    )
    if json:
        print_json(result.to_dict())
        return
    for text_table in belt_tables(result):
        print_table(*text_table)
    for warning in result.warnings:
        print_line(f"warning: {warning}")
    if out:
        print_line(f"Wrote {out}")
