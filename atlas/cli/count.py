"""`gearatlas count`."""

from typing import Annotated

from typer import Option

from atlas.cli.batch_parts import Shard
from atlas.cli.options import Json, Scheduler, Threads
from atlas.cli.output import print_json, print_line
from atlas.commands.count import count
from enumerate.limits import MAX_LINKS


def command(
    links: Annotated[int, Option(help=f"Links in each train, 3 to {MAX_LINKS}.")],
    dof: Annotated[int, Option(help="Degrees of freedom, 1 to 3.")] = 1,
    threads: Threads = None,
    scheduler: Scheduler = None,
    shard: Shard = None,
    json: Json = False,
) -> None:
    """Count the valid trains of one size.

    Example: gearatlas count --links 9
    """
    result = count(links, dof=dof, threads=threads, scheduler=scheduler, shard=shard)
    if json:
        print_json(result.to_dict())
        return
    noun = "train" if result.trains == 1 else "trains"
    share = f" in share {result.shard}" if result.shard else ""
    print_line(f"{result.trains:,} {noun} with {result.links} links and {result.dof} DOF{share}")
