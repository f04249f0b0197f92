"""`gearatlas verify`."""

import shlex
from typing import Annotated

from typer import Argument, Exit

from atlas.cli.batch_parts import print_contents
from atlas.cli.options import Json
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.verify import VerifyResult, verify

_LISTED = 20


def command(
    directory: Annotated[str, Argument(metavar="DIR", help="The atlas.")], json: Json = False
) -> None:
    """Find the missing or damaged shards of an atlas.

    Exits with status 1 if there are any. It changes nothing; `gearatlas build DIR` repairs them.

    Example: gearatlas verify gear-atlas
    """
    result = verify(directory)
    if json:
        print_json(result.to_dict())
    else:
        _print_findings(result)
    if not result.complete:
        raise Exit(1)


def _print_findings(result: VerifyResult) -> None:
    print_contents(result.tables)
    faults = result.faults
    if not faults:
        print_line("The atlas is complete, and every file matches its checksum.")
        return
    print_table("", ("File", "Fault"), faults[:_LISTED], left=2)
    if len(faults) > _LISTED:
        print_line(f"And {len(faults) - _LISTED:,} more; --json lists them all.")
    if result.stray:
        print_line("Move the stray files away: pandas would read them as part of the table.")
    if result.missing or result.damaged:
        print_line(f"To repair the atlas: gearatlas build {shlex.quote(str(result.directory))}")
