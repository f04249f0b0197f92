"""The tables that `reducer` prints. A design is a `ReducerDesign`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from atlas.commands.running import bearings_in_words, running_table
from atlas.result import Block, Paragraph, Table


def sound_tables(title: str, designs: Sequence[Any], names: Sequence[str] = ()) -> Iterator[Block]:
    """The figures of each design, and then its wheels in words. By default they are numbered."""
    labels = names or [str(number) for number in range(1, len(designs) + 1)]
    columns = {
        "layout": lambda one: one.layout,
        "ratio": lambda one: f"{float(one.ratio):.6g}",
        "error": lambda one: f"{100 * one.error:.3g}%",
        "diameter, modules": lambda one: f"{one.diameter:.5g}",
        "efficiency": lambda one: f"{one.efficiency:.1%}",
        "back": _back,
        "planets": lambda one: str(one.planets),
    }
    if sized := any(one.mass_kg for one in designs):
        columns = {name: columns[name] for name in ("layout", "ratio")} | {
            "running": lambda one: f"{one.running_efficiency:.1%}" if one.mass_kg else "-",
            "kg": lambda one: _figure(one.mass_kg, ".3g"),
            "N m/kg": lambda one: _figure(one.torque_density, ".0f" if one.mass_kg else ""),
            "outer, mm": lambda one: _figure(one.outer_diameter_mm, ".1f"),
            "long, mm": lambda one: _figure(one.length_mm, ".1f"),
        }
    elif designs[0].diameter_mm:
        del columns["diameter, modules"]
        columns["pitch, mm"] = lambda one: f"{one.diameter_mm:.5g}"
        columns["outer, mm"] = lambda one: _figure(one.outer_diameter_mm, ".1f")
    rows = [
        (label, *(cell(design) for cell in columns.values()))
        for label, design in zip(labels, designs, strict=True)
    ]
    yield Table(title, ("pick" if names else "#", *columns), rows, left=2)
    if sized:
        yield running_table(
            "pick" if names else "#",
            dict(zip(labels, designs, strict=True)),
            skip="running_efficiency",
        )
    if names and sized:
        yield from _steady_duty(designs[0])
    for place, (label, design) in enumerate(zip(labels, designs, strict=True)):
        first = designs.index(design, 0, place + 1) if names else place
        text = f"the same as the {labels[first]}" if first < place else _in_words(design)
        yield Paragraph(f"{label}: {text}", indent=2)
    yield ""


def _steady_duty(design: Any) -> Iterator[Block]:
    """A catalogue's torque is seldom meant for the whole life, so say what it adds up to."""
    duty = design.gearbox.duty
    if duty.torque and duty.speed:
        watts = duty.torque * duty.speed / abs(float(design.ratio)) * math.pi / 30
        power = f"{float(f'{watts:.3g}') / 1000:g} kW" if watts >= 1000 else f"{watts:.3g} W"
        yield Paragraph(
            f"These sizes carry {duty.torque:g} N m, which is {power}, for all of {duty.life:g} "
            "hours. If the load varies, give a --spectrum, or the usual --torque with a "
            "--peak-torque, for a smaller reducer."
        )
        yield ""


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else f"{float(f'{value:{form}}'):g}"


def _back(design: Any) -> str:
    return "locks" if design.self_locking else f"{design.back_efficiency:.1%}"


def _in_words(design: Any) -> str:
    """The wheels and, where the table does not say, their modules and widths."""
    box = design.gearbox
    planets = [wheel for wheel in box.wheels if box.parents[wheel.link] is not None]
    modules = [f"{wheel.module:g}" for wheel in planets]
    modules = modules if len(set(modules)) > 1 else modules[:1]
    kinds = f". The planets are clocked in {design.planet_kinds} kinds" * (design.planet_kinds > 1)
    kinds += _speeds(design)
    if not design.mass_kg:
        return design.wheels + f". Modules {'/'.join(modules)}" * (len(modules) > 1) + kinds
    widths = "/".join(f"{wheel.face_width:g}" for wheel in planets)
    count = f"{design.planets} planets of module" if design.planets > 1 else "Module"
    size = f"{design.diameter:.5g} modules across"
    return f"{design.wheels}. {count} {'/'.join(modules)}, {widths} mm wide; {size}{kinds}"


def _speeds(design: Any) -> str:
    """What the tables do not say of how its planets run."""
    parts = [bearings_in_words(design.bearings)] if design.bearings else []
    if design.planet_rpm is None:
        parts.append(f"Planet speed {design.planet_speed:.3g} x input")
    if design.carrier_speed >= 1:
        pace = "the input's" if design.carrier_speed == 1 else f"{design.carrier_speed:.3g} x input"
        parts.append(f"A carrier turns at {pace} speed")
    return "".join(f". {part}" for part in parts)


def pitch_tables(title: str, designs: Sequence[Any]) -> Iterator[Block]:
    """The figures of each design, and then its meshes and phases."""
    unit = "modules" if designs[0].diameter_mm is None else "mm"
    header = ("#", "layout", "ratio", "error", f"diameter, {unit}", "efficiency", "back", "planets")
    rows = [
        (
            str(number),
            design.layout,
            f"{float(design.ratio):.7g}",
            f"{100 * design.error:.3g}%",
            f"{design.diameter_mm or design.diameter:.6g}",
            f"{design.efficiency:.1%}",
            _back(design),
            str(design.planets),
        )
        for number, design in enumerate(designs, 1)
    ]
    yield Table(title, header, rows, left=2)
    columns = ("#", "carrier: link and its Sun or Ring - planet wheel", "planet phases, degrees")
    details = [(str(n), _meshes(design), _phases(design)) for n, design in enumerate(designs, 1)]
    yield Table("", columns, details, left=3)


def _meshes(design: Any) -> str:
    lines = design.wheels.split(" | ")
    wheels = design.train["wheels"]
    notes = {
        "shift": {name: f"{shift:+.3f}" for name, shift in design.shifts.items()},
        "module": {name: f"{one['module']:g}" for name, one in wheels.items() if "module" in one},
    }
    for label, values in notes.items():
        if values:
            each = (f"{name[0]}{design.teeth[name]} {value}" for name, value in values.items())
            lines.append(f"{label}: {', '.join(each)}")
    return "\n".join(lines)


def _phases(design: Any) -> str:
    return "\n".join(
        f"{name}: " * (design.planet_kinds > 1) + ", ".join(f"{one:.4g}" for one in row)
        for name, row in design.phases.items()
    )
