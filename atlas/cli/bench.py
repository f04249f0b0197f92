"""`gearatlas bench`."""

from typing import Annotated

from typer import Option

from atlas.cli.options import Json, Threads
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.bench import BENCH_LINKS, bench

_MEANINGS = {
    "trains": f"a valid {BENCH_LINKS}-link train, enumerated",
    "evaluations": "speeds, torques and efficiency of one design",
    "tooth sets": "one Wolfrom tooth set, ruled in or out by the search",
}


def command(
    seconds: Annotated[
        str, Option("--seconds", metavar="SECONDS", help="Time to spend on each measure.")
    ] = "2",
    threads: Threads = None,
    json: Json = False,
) -> None:
    """Measure search throughput on this machine.

    Example: gearatlas bench --threads 1
    """
    result = bench(seconds=seconds, threads=threads)
    if json:
        print_json(result.to_dict())
        return
    rows = [(work, _MEANINGS[work], f"{rate:,.0f}") for work, rate in result.rates.items()]
    print_table("", ("Work", "Each is", "Per second"), rows, left=2)
    print_line(f"Threads: {result.threads}. {result.machine}")
