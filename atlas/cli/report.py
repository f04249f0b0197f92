"""`gearatlas report`."""

import warnings
from pathlib import Path
from textwrap import fill
from typing import Annotated

from typer import Argument, Option

from atlas.cli.draw import Hold, Input, Output, Planets, Rpm, Speed
from atlas.cli.options import Json
from atlas.cli.output import TABLE_WIDTH, print_json, print_line


def command(
    source: Annotated[
        str,
        Argument(
            metavar="DIR_OR_FILE",
            help="An atlas, a search's JSON or table, a train, belt or hybrid file, or an id.",
        ),
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The page. Default: ./NAME-report.html.")
    ] = None,
    input: Input = None,
    output: Output = None,
    hold: Hold = None,
    speed: Speed = None,
    planets: Planets = None,
    rpm: Rpm = None,
    json: Json = False,
) -> None:
    """Write one offline HTML page: a file's tables and pictures, or a browser of designs.

    Example: gearatlas report gear-atlas --out atlas.html
    """
    from atlas.commands.report import report

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the atlas is unfinished")  # a note says so
        result = report(
            source,
            out=out,
            input=input,
            output=output,
            hold=hold,
            speed=speed,
            planets=planets,
            rpm=rpm,
        )
    if json:
        print_json(result.to_dict())
        return
    for note in result.notes:
        print_line(fill(note, TABLE_WIDTH))
    print_line(f"Wrote {result.path}")
