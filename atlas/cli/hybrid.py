"""`gearatlas hybrid`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.hybrid import hybrid
from atlas.results.hybrid_tables import hybrid_tables
from kinematics.assembly import PLANETS


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A hybrid file, TOML or JSON.")],
    carrier: Annotated[
        str | None,
        Option(metavar="SIDE", help="flywheel, vehicle or machine. Default: try each."),
    ] = None,
    free_ratio: Annotated[
        str | None,
        Option(
            metavar="NUMBER",
            help="Speed of the machine's shaft on the set over the machine's. Default: the best.",
        ),
    ] = None,
    planets: Annotated[int, Option(help="Equally spaced planets in each set.")] = PLANETS,
    min_teeth: Annotated[int | None, Option(help="Fewest teeth on any wheel. Default: 12.")] = None,
    max_teeth: Annotated[int | None, Option(help="Most teeth on any wheel. Default: 250.")] = None,
    tolerance: options.Tolerance = "0.5%",
    points: Annotated[int, Option(help="Instants to list in each phase.")] = 11,
    save: options.Save = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Design the power-split gearbox of a flywheel hybrid.

    Example: gearatlas example lima-hybrid > bus.toml; gearatlas hybrid bus.toml
    """
    result = hybrid(
        file,
        carrier=carrier,
        free_ratio=free_ratio,
        planets=planets,
        min_teeth=min_teeth,
        max_teeth=max_teeth,
        tolerance=tolerance,
        points=points,
        save=save,
        out=out,
    )
    if json:
        print_json(result.to_dict())
    else:
        for table in hybrid_tables(result):
            print_table(*table)
        for warning in result.warnings:
            print_line(f"warning: {warning}")
    if not any(design.teeth for design in result.designs):
        raise Exit(1)
