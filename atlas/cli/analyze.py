"""`gearatlas analyze`."""

from pathlib import Path
from textwrap import fill
from typing import Annotated

from typer import Argument, Option

from atlas.cli.options import Json
from atlas.cli.output import TABLE_WIDTH, print_json, print_line, print_table


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A train file, TOML or JSON.")],
    input: Annotated[str | None, Option(metavar="LINK", help="The driven link.")] = None,
    output: Annotated[str | None, Option(metavar="LINK", help="The loaded link.")] = None,
    hold: Annotated[
        list[str] | None, Option(metavar="LINK", help="Hold this link still. Can be repeated.")
    ] = None,
    speed: Annotated[
        list[str] | None,
        Option(metavar="LINK=RPM", help="A link's speed. Can be repeated. Default: input at 1."),
    ] = None,
    torque: Annotated[
        list[str] | None,
        Option(metavar="[LINK=]NM", help="Driving torque, or a link's signed torque. Default: 1."),
    ] = None,
    gear: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this gear, in full detail.")
    ] = None,
    engage: Annotated[
        list[str] | None, Option(metavar="A,B", help="Try these elements instead of the gears.")
    ] = None,
    formula: Annotated[bool, Option("--formula", help="Add the ratio in tooth symbols.")] = False,
    tabular: Annotated[bool, Option("--tabular", help="Add the tabular method's table.")] = False,
    json: Json = False,
) -> None:
    """Exact ratios, speeds, torques, power flow, efficiency and build checks of a gearbox.

    Example: gearatlas analyze zf-8hp70.toml --speed in=2000 --torque 500
    """
    from atlas.commands.analyze import analyze
    from atlas.results.analysis_tables import analysis_tables

    result = analyze(
        file,
        input=input,
        output=output,
        hold=hold,
        speed=speed,
        torque=torque,
        gear=gear,
        engage=engage,
        formula=formula,
        tabular=tabular,
    )
    if json:
        print_json(result.to_dict())
        return
    if result.name:
        print_line(fill(result.name, TABLE_WIDTH) + "\n")
    for table in analysis_tables(result):
        print_table(*table)
    if len(result.gears) > 1:
        print_line("For one gear's exact speeds, meshes and power flow, add --gear NAME.")
    for warning in result.warnings:
        print_line(fill(f"warning: {warning}", TABLE_WIDTH, subsequent_indent="  "))
