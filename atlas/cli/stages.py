"""`gearatlas stages`."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from typer import Exit, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.stages import stages as search
from atlas.results.stages import Approximation, StagesDesign, StagesResult


def command(
    ratio: options.Ratio,
    stages: Annotated[int, Option(help="Meshes from input to output, 1 to 4.")] = 2,
    min_teeth: options.MinTeeth = None,
    max_teeth: Annotated[
        int | None, Option(help="Most teeth on any wheel. Default: 120, or as the stock has.")
    ] = None,
    stock: options.Stock = None,
    max_stage_ratio: Annotated[
        str, Option(metavar="RATIO", help="Largest step of one stage, up or down.")
    ] = "10",
    hunting: options.Hunting = False,
    reverted: Annotated[
        bool, Option("--reverted", help="Input and output on one axis: equal centre distances.")
    ] = False,
    tolerance: Annotated[
        str | None, Option(metavar="PERCENT", help="Leave out larger errors than this, such as 1%.")
    ] = None,
    top: options.Top = 10,
    time_limit: options.TimeLimit = 60,
    save: options.Save = None,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """Find the best tooth counts for a fixed-axis train of 1 to 4 stages.

    Example: gearatlas stages --ratio 1000/457 --stages 3 --min-teeth 20 --max-teeth 120
    """
    result = search(
        ratio,
        stages=stages,
        min_teeth=min_teeth,
        max_teeth=max_teeth,
        stock=stock,
        max_stage_ratio=max_stage_ratio,
        hunting=hunting,
        reverted=reverted,
        tolerance=tolerance,
        top=top,
        time_limit=time_limit,
        save=save,
        out=out,
    )
    if json:
        print_json(result.to_dict())
    else:
        _print(result)
    if not result.designs:
        raise Exit(1)


def _print(result: StagesResult) -> None:
    if result.designs:
        kind = "Best trains" if result.complete else "Best trains so far"
        _print_designs(f"{kind} for ratio {float(result.target):.12g}", result.designs)
    elif result.nearest:
        _print_designs("No train found within --tolerance. The nearest miss:", [result.nearest])
    header = ("fraction", "prime factors", "value", "error")
    if result.convergents:
        print_table("Convergents", header, map(_fraction_row, result.convergents), left=2)
    rows = [(*_fraction_row(entry), str(entry.limit)) for entry in result.brocot]
    print_table("Brocot neighbours", (*header, "terms up to"), rows, left=2)
    for warning in result.warnings:
        print_line(f"warning: {warning}")


def _print_designs(title: str, designs: Sequence[StagesDesign]) -> None:
    rows = [
        (
            "  ".join(f"{driver}:{driven}" for driver, driven in design.stages),
            str(design.ratio),
            f"{float(design.ratio):.12g}",
            f"{design.error:.3g}",
            str(design.total_teeth),
        )
        for design in designs
    ]
    print_table(title, ("driver:driven", "ratio", "value", "error", "teeth"), rows)


def _fraction_row(entry: Approximation) -> tuple[str, ...]:
    return (
        f"{entry.ratio.numerator}/{entry.ratio.denominator}",
        f"{_powers(entry.numerator_factors)} / {_powers(entry.denominator_factors)}",
        f"{float(entry.ratio):.12g}",
        f"{entry.error:.3g}",
    )


def _powers(factors: Sequence[int]) -> str:
    powers = (f"{prime}^{n}" if n > 1 else str(prime) for prime, n in Counter(factors).items())
    return " ".join(powers) or "1"
