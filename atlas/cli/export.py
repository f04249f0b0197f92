"""`gearatlas export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line
from atlas.commands.export import export


def command(
    directory: Annotated[Path, Argument(metavar="DIR", help="The atlas.")],
    design_id: Annotated[str, Argument(help="A design_id from its designs table.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .toml or .json file instead of printing.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Print a design of an atlas as a train file.

    Example: gearatlas export gear-atlas t4-dh-102-s12x12r36x12 > design.toml
    """
    result = export(directory, design_id, out=out)
    if json:
        print_json(result.to_dict())
    elif out is None:
        print_line(str(result).removesuffix("\n"))
