"""What `gearbox` prints."""

from collections.abc import Callable, Iterator, Sequence

from atlas.commands.gearbox.design import GearboxDesign
from atlas.commands.running import bearings_in_words, running_table
from atlas.result import Block, Paragraph, Table
from kinematics.gearboxes.requirements import ANY_RATIO, DIRECT, FREE
from kinematics.gearboxes.spec import GearboxSpec, gear_names


def request_of(spec: GearboxSpec) -> str:
    """The wanted ratios in words."""
    asked, names = spec.requirements, spec.given.gears if spec.given else gear_names(spec.ratios)
    parts = [f"{len(spec.ratios) - spec.reverses} speeds"]
    exact = [
        f"{float(one):.5g}" for gear, one in enumerate(spec.ratios) if not asked.range_of(gear)
    ]
    if exact:
        parts.append(f"ratios {', '.join(exact)} within {float(100 * spec.tolerance):g}%")
    for name, own in zip(names, asked.ranges, strict=False):
        parts += [f"gear {name} {own}"] * (own not in (None, ANY_RATIO))
    parts += [f"spread {asked.spread}"] * bool(asked.spread)
    steps = asked.steps if len(set(asked.steps)) > 1 else asked.steps[:1]
    parts += [f"steps {', '.join(map(str, steps))}"] * bool(steps)
    parts += ["falling steps"] * asked.falling
    if asked.final_drive != DIRECT:
        parts.append(f"final drive {'free' if asked.final_drive == FREE else asked.final_drive}")
    return "; ".join(parts)


def ranking_blocks(
    designs: Sequence[GearboxDesign], rank: str, listing: str, friction: float | None
) -> Iterator[Block]:
    """The table of all designs. A figure that says nothing of any of them is left out."""
    counts = {len(design.elements) for design in designs}
    exact, is_sized = any(design.error for design in designs), bool(designs[0].sizing)
    columns: list[tuple[str, object, Callable[[GearboxDesign], str]]] = [
        ("sun/planets/ring", True, _teeth),
        ("elements", len(counts) > 1, lambda d: str(len(d.elements))),
        ("double\nshifts", any(d.double_shifts for d in designs), lambda d: str(d.double_shifts)),
        ("merit", friction is not None or rank == "merit", lambda d: f"{d.merit:.2f}"),
        ("error", exact, lambda d: f"{d.error:.3%}"),
        ("spread", not exact, lambda d: f"{float(d.spread):.2f}"),
        ("final\ndrive", any(d.final_drive != 1 for d in designs), _final_drive),
        ("diameter", True, lambda d: str(d.diameter)),
        ("running\n" * is_sized + "efficiency", True, lambda d: f"{d.least_efficiency:.1%}"),
        ("planet\nspeed", True, lambda d: f"{d.planet_speed:.2f}"),
        ("element\ntorque", True, lambda d: f"{d.element_torque:.2f}"),
        ("family", _repeats_families(designs), lambda d: str(d.family)),
        ("others", any(d.other_placings for d in designs), lambda d: str(d.other_placings)),
    ]
    shown = [(heading, cell) for heading, wanted, cell in columns if wanted]
    rows = [[str(n), *(cell(design) for _, cell in shown)] for n, design in enumerate(designs, 1)]
    title = "- and ".join(sorted({str(len(design.sets)) for design in designs})) + "-set gearboxes"
    title += f" with {min(counts)} elements" * (len(counts) == 1)
    title += ": the Pareto front, by merit" if rank == "pareto" else f", by {rank}"
    title += ", then merit" * (rank in ("elements", "shifts") and friction is not None)
    yield Table(title, ["#", *(heading for heading, _ in shown)], rows, left=2)
    if is_sized:
        yield _size_table(designs)
    yield Paragraph(
        " ".join(_legend(designs, listing, friction, {heading for heading, _ in shown}))
    )


def _size_table(designs: Sequence[GearboxDesign]) -> Table:
    numbered = {str(n): one for n, one in enumerate(designs, 1)}
    table = running_table("#", numbered, skip="running_efficiency")
    sizes = ((f"{one.outer_diameter_mm:.0f}", f"{one.mass_kg:.3g}") for one in designs)
    rows = [(*row, *size) for row, size in zip(table.rows, sizes, strict=True)]
    return table._replace(header=(*table.header, "outside,\nmm", "kg"), rows=rows)


def design_blocks(design: GearboxDesign) -> Iterator[Block]:
    """The sets and the shift table of the first design."""
    sets = [
        [str(number), one.kind, one.sun_shaft, one.carrier_shaft, one.ring_shaft, one.teeth]
        + ["/".join(f"{wheel.shift:.2f}" for wheel in one.profiles)] * _shifted(design)
        for number, one in enumerate(design.sets, 1)
    ]
    header = ["set", "kind", "sun on", "carrier on", "ring on", "teeth"]
    yield ""
    yield Table("Design 1", header + ["profile shifts"] * _shifted(design), sets, left=5)
    yield Paragraph("   ".join(f"{name}: {a}-{b}" for name, (a, b) in design.elements.items()))
    verb = "are one Ravigneaux" if design.merged else "can merge into a Ravigneaux"
    yield from (f"Sets {simple} and {double} {verb}." for simple, double in design.ravigneaux)
    if size := design.sizing:
        modules = ", ".join(f"{module:g}" for module in size.modules)
        widths = ", ".join(f"{width:g}" for width in size.face_widths)
        yield Paragraph(
            f"Modules {modules} mm and face widths {widths} mm. The wheels weigh "
            f"{size.mass_kg:.3g} kg, in {size.outer_diameter_mm:.0f} mm of diameter by "
            f"{size.length_mm:.0f} mm."
            + f" {bearings_in_words(size.bearings)}."
            * bool(size.bearings)
        )
    yield ""
    yield _shift_table(design)


def _shift_table(design: GearboxDesign) -> Table:
    steps = [f"{float(step):.3f}" for step in design.steps]
    steps = [""] * (len(design.gears) - len(steps)) + steps
    columns = {
        "ratio": [f"{float(gear.ratio):.4f}" for gear in design.gears],
        "overall": [f"{float(gear.ratio * design.final_drive):.4f}" for gear in design.gears],
        "step": steps,
        "error": [f"{gear.error:.3%}" for gear in design.gears],
        "efficiency": [f"{gear.efficiency:.1%}" for gear in design.gears],
        "running": [f"{gear.running_efficiency or 0:.1%}" for gear in design.gears],
        "planet\nspeed": [f"{gear.planet_speed:.2f}" for gear in design.gears],
        "element\ntorque": [f"{gear.element_torque:.2f}" for gear in design.gears],
    }
    if design.final_drive == 1:
        del columns["overall"]
    if not design.sizing:
        del columns["running"]
    if not design.error:
        del columns["error"]
    rows = [
        (gear.name, *("x" * (name in gear.engaged) for name in design.elements), *figures)
        for gear, *figures in zip(design.gears, *columns.values(), strict=True)
    ]
    return Table("", ("gear", *design.elements, *columns), rows, left=1 + len(design.elements))


def _legend(
    designs: Sequence[GearboxDesign], listing: str, friction: float | None, headings: set[str]
) -> Iterator[str]:
    if "merit" in headings:
        yield "Merit counts size, losses, speeds, torques, drag and nesting; less is better."
    yield "Diameters are in modules, and efficiency is the worst gear's"
    if friction is None:
        yield "with fixed mesh losses."
    else:
        yield f"at an assumed friction of {friction:g}."
    if designs[0].planet_rpm is None:
        yield from _fast_carriers(designs)
    if any(design.merged and design.ravigneaux for design in designs):
        yield "* marks the halves of a Ravigneaux."
    if "others" in headings:
        yield "Others are the same gears with clutches elsewhere."
        yield from ["--placings lists them."] * ("family" not in headings)
    if listing != "teeth" and min(design.double_shifts for design in designs):
        yield "All of these need double shifts; --single-swap looks for those that do not."


def _fast_carriers(designs: Sequence[GearboxDesign]) -> Iterator[str]:
    """Where no speed says whether the planets' bearings bear their orbit."""
    if fast := [str(n) for n, design in enumerate(designs, 1) if design.carrier_speed >= 1]:
        which = f"design{'s' * (len(fast) > 1)} {', '.join(fast)}"
        which = "each of these" if len(fast) == len(designs) > 1 else which
        yield (
            f"In {which}, planets spin on a carrier that turns at the input's speed or faster; "
            "--torque and --speed check their bearings."
        )


def _teeth(design: GearboxDesign) -> str:
    halves = {number for pair in design.ravigneaux for number in pair if design.merged}
    return "\n".join(one.teeth + "*" * (n in halves) for n, one in enumerate(design.sets, 1))


def _final_drive(design: GearboxDesign) -> str:
    return f"{float(design.final_drive):.4g}"


def _repeats_families(designs: Sequence[GearboxDesign]) -> bool:
    families = [design.family for design in designs if design.family]
    return len(set(families)) < len(families)


def _shifted(design: GearboxDesign) -> bool:
    return any(wheel.shift for one in design.sets for wheel in one.profiles)
