"""`gearatlas shifts`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from atlas.cli import options
from atlas.cli.output import print_json, print_line, print_table
from atlas.commands.shifts import ShiftsResult, shifts
from kinematics.gearboxes.design import ShiftSequence


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A train file, TOML or JSON.")],
    input: Annotated[
        str | None, Option(metavar="LINK", help="Drive only this link. Default: map them all.")
    ] = None,
    output: Annotated[
        str | None, Option(metavar="LINK", help="The output link. Default: the file's.")
    ] = None,
    max_elements: Annotated[
        int | None,
        Option(help="Most clutches and brakes in a sequence. Default: as in the file, or 5."),
    ] = None,
    step: Annotated[str, Option(metavar="RATIO", help="The ideal step between gears.")] = "1.4",
    min_step: Annotated[str, Option(metavar="RATIO", help="The smallest step.")] = "1.1",
    max_step: Annotated[str, Option(metavar="RATIO", help="The largest step.")] = "2",
    top: Annotated[int, Option(help="How many sequences to list. 0 lists them all.")] = 5,
    out: options.Out = None,
    json: options.Json = False,
) -> None:
    """List every ratio that given gears and teeth can give, and the best shift sequences.

    Example: gearatlas shifts gm-440.toml --max-elements 6
    """
    result = shifts(
        file,
        input=input,
        output=output,
        max_elements=max_elements,
        step=step,
        min_step=min_step,
        max_step=max_step,
        top=top,
        out=out,
    )
    if json:
        print_json(result.to_dict())
    else:
        _print(result)
    if not result.ratios:
        raise Exit(1)


def _print(result: ShiftsResult) -> None:
    rows = [
        (
            way.input,
            way.output,
            ", ".join(way.brakes),
            ", ".join(f"{a}-{b}" for a, b in way.clutches),
            f"{float(entry.ratio):.4f}",
            str(entry.ratio),
            str(len(entry.ways)),
        )
        for entry in result.ratios
        for way in entry.ways[:1]
    ]
    header = ("input", "output", "brakes", "clutches", "ratio", "exact", "ways")
    print_table(f"{len(rows)} ratios, each with its simplest way", header, rows, left=4)
    for number, sequence in enumerate(result.sequences, 1):
        _print_sequence(number, sequence)
    for warning in result.warnings:
        print_line(f"warning: {warning}")


def _print_sequence(number: int, sequence: ShiftSequence) -> None:
    steps = [f"{float(step):.3f}" for step in sequence.steps]
    steps = [""] * (len(sequence.gears) - len(steps)) + steps
    rows = [
        (
            gear.name,
            *("x" if name in gear.engaged else "" for name in sequence.elements),
            f"{float(gear.ratio):.4f}",
            step,
        )
        for gear, step in zip(sequence.gears, steps, strict=True)
    ]
    elements = [f"{a}-{b}" for a, b in sequence.elements.values()]
    title = (
        f"Sequence {number}: {len(sequence.forward)} speeds, spread {float(sequence.spread):.2f}"
    )
    print_table(title, ("gear", *elements, "ratio", "step"), rows, left=1 + len(elements))
