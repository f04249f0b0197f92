"""`gearatlas build`."""

from typing import Annotated

from typer import Argument, Option

from atlas.cli.batch_parts import Shard, print_contents
from atlas.cli.options import Json, Scheduler, Threads
from atlas.cli.output import print_json, print_line
from atlas.commands.build import build
from enumerate.limits import MAX_LINKS


def command(
    directory: Annotated[str, Argument(metavar="DIR", help="A new or empty folder, or an atlas.")],
    max_links: Annotated[
        int | None,
        Option(help=f"Most links, 3 to {MAX_LINKS}; designs stop at 9. Default: 8."),
    ] = None,
    dof: Annotated[
        str | None, Option(metavar="LIST", help="Degrees of freedom, 1 to 3. Default: 1,2.")
    ] = None,
    tables: Annotated[
        str | None, Option(metavar="LIST", help="Tables to write. Default: trains,drives,designs.")
    ] = None,
    planets: Annotated[
        int | None, Option(help="Planets in each design; 1 skips the spacing checks. Default: 3.")
    ] = None,
    min_teeth: Annotated[int | None, Option(help="Fewest teeth on any wheel. Default: 12.")] = None,
    max_teeth: Annotated[int | None, Option(help="Most teeth on any wheel. Default: 250.")] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    shard: Shard = None,
    json: Json = False,
) -> None:
    """Write every train, drive and design to Parquet.

    On an existing atlas it resumes, repairs or extends, and options left out keep the values that
    the atlas was built with.

    Example: gearatlas build gear-atlas --max-links 6
    """
    result = build(
        directory,
        max_links=max_links,
        dof=dof,
        tables=tables,
        planets=planets,
        min_teeth=min_teeth,
        max_teeth=max_teeth,
        threads=threads,
        scheduler=scheduler,
        shard=shard,
    )
    if json:
        print_json(result.to_dict())
        return
    print_contents(result.tables)
    shards = sum(table.shards for table in result.tables)
    print_line(
        f"Wrote {result.shards_written:,} of these {shards:,} shards in {result.seconds:.1f} s."
    )
    if result.complete:
        first = result.directory / result.tables[0].table
        print_line(f"The atlas is complete. Read it with pandas.read_parquet({str(first)!r}).")
    else:
        print_line("The atlas is unfinished: other jobs of the array have shards left.")
