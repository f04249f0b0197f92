"""`gearatlas example`."""

from typing import Annotated

from typer import Argument

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.example import Example, example


def command(
    name: Annotated[str | None, Argument(help="Leave it out to list the examples.")] = None,
    json: options.Json = False,
) -> None:
    """Print a shipped train, belt or hybrid file to start from.

    Example: gearatlas example zf-8hp70 > box.toml
    """
    result = example(name)
    if json:
        print_json(result.to_dict())
    elif isinstance(result, Example):
        print_line(result.text.removesuffix("\n"))
    else:
        rows = [(entry.name, entry.kind, entry.title) for entry in result.examples]
        print_table("", ("name", "kind", "title"), rows, left=3)
