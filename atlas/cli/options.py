"""Options that several commands share, so that they are spelt and explained alike."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, get_type_hints

from typer import Option

from atlas.files.values import parse_number, parse_whole

Json = Annotated[bool, Option("--json", help="Print one JSON document instead of tables.")]
Threads = Annotated[int | None, Option(help="Threads to use. Default: one per core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
]
Ratio = Annotated[
    str, Option(metavar="RATIO", help="Input speed over output speed: 2.5, 1000/457 or 15:1.")
]
Tolerance = Annotated[str, Option(metavar="PERCENT", help="Largest error of a ratio, such as 1%.")]
MinTeeth = Annotated[
    int | None, Option(help="Fewest teeth on any wheel. Default: 12, or as the stock has.")
]
MaxTeeth = Annotated[
    int | None, Option(help="Most teeth on any wheel. Default: 250, or as the stock has.")
]
Hunting = Annotated[
    bool, Option("--hunting", help="No common factor in the tooth counts of a mesh.")
]
Stock = Annotated[
    str | None,
    Option(metavar="LIST|FILE", help="Use only these tooth counts: 12,15,20-30, or a CSV file."),
]
Top = Annotated[int, Option(help="How many designs to list.")]
TimeLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Stop after this long and return the best so far."),
]
Save = Annotated[
    Path | None, Option(metavar="DIR", help="Write each design as a train file in this folder.")
]
Out = Annotated[
    Path | None, Option(metavar="FILE", help="Write the table to a .parquet or .csv file.")
]


def with_plain_numbers(arguments: list[str], command: Callable[..., None]) -> list[str]:
    """Respell the values of numeric options, since typer takes neither 24.0 teeth nor 0,5 s."""
    kinds = {f"--{name.replace('_', '-')}": kind for name, kind in get_type_hints(command).items()}
    plain: list[str] = []
    for argument in arguments:
        option, equals, value = argument.partition("=")
        plain += [option, value] if equals and kinds.get(option, bool) is not bool else [argument]
        option, value = ["", *plain][-2:]
        if kinds.get(option) in (int, int | None):
            plain[-1] = str(parse_whole(value, option, -(10**12), 10**12))
        elif kinds.get(option) in (float, float | None):
            plain[-1] = repr(parse_number(value, option))
    return plain
