"""The first table: the belt, its tension and the arm, a line for each quantity."""

from collections.abc import Iterator

from atlas.commands.belt.rows import Row
from atlas.commands.belt.tables.cells import cell, duty_text
from atlas.result import Table


def summary_table(document: Row) -> Table:
    """The quantities that an analysis has only one of."""
    title = document["name"] or "Belt drive"
    if document["rpm"] or document["static_tension"]:
        title += f" at {document['rpm']:g} rpm"
    if document["acceleration"]:
        title += f" and {document['acceleration']:+g} rpm/s"
    rows = [*_belt_lines(document), *_tension_lines(document), *_arm_lines(document)]
    if limit := document["speed_limit"]:
        kind = "speed limit" if document["critical_rpm"] is None else "critical speed"
        rows.append((kind, f"{limit['rpm']:.0f} rpm, where {limit['cause']}"))
    return Table(title, ["quantity", "value"], rows, 2)


def _belt_lines(document: Row) -> Iterator[tuple[str, str]]:
    length = f"{cell(document['belt_length'], 'mm')} mm pitch length"
    if document["effective_length"]:
        length += f", {cell(document['effective_length'], 'mm')} mm effective length"
    if document["belt_teeth"]:
        length += f", {document['belt_teeth']:.2f} teeth"
    # Under tension an elastic belt fills a longer path than the length at which it is bought.
    stretched = document["static_tension"] and not document["rigid"]
    label = "stretched belt" if stretched else "belt path"
    yield label, length + f", at {document['belt_speed']:.2f} m/s" * bool(document["rpm"])
    if document["centre_distance"]:
        yield "centre distance", f"{cell(document['centre_distance'], 'mm')} mm"
    if moved := document["moved"]:
        centre, shift = (
            ", ".join(cell(v, "mm") for v in moved[key]) for key in ("centre", "shift")
        )
        yield "moved", f"pulley {moved['pulley']} to [{centre}] mm, which is by [{shift}] mm"


def _tension_lines(document: Row) -> Iterator[tuple[str, str]]:
    def tension(values: Row) -> str:
        text = f"{_newtons(values['static_tension'])} N"
        if values["spring_torque"] is not None:
            text += f", from a spring torque of {values['spring_torque']:.2f} N m"
        return text

    if pluck := document["pluck"]:
        shown = f"{pluck['frequency_hz']:g} Hz in span {pluck['span']}"
        yield "plucked", f"{shown} means a tension of {_newtons(pluck['tension'])} N"
    if document["static_tension"]:
        yield "static tension", tension(document)
    if slipping := [row for row in document.get("duty", ()) if row["slips"]]:
        names = ", ".join(row["pulley"] for row in slipping)
        yield "SLIPS", f"pulley {names}; see the warnings"
    if _loaded(document) and (least := document["least_tension"]):
        preload = f" (preload {least['preload']:.2f})" if (least["preload"] or 0) > 0 else ""
        yield "least for no slip", tension(least) + preload
        yield "", duty_text(document)


def _loaded(document: Row) -> bool:
    """Whether any pulley needs grip, in any condition."""
    return any(row["friction_needed"] != 0 for row in document.get("duty", ()))


def _newtons(force: float) -> str:
    return f"{force:.2f}" if force < 100 else f"{force:.1f}"


def _arm_lines(document: Row) -> Iterator[tuple[str, str]]:
    if document["arm_angle_deg"] is None:
        return
    angle = f"{document['arm_angle_deg']:.2f} deg"
    if document["stiffness"] and not document["rigid"]:
        angle += f" (linear formula {cell(document['linear_arm_angle_deg'], '.2f')})"
        parts = ", ".join(f"{name} {value:.0f}" for name, value in document["stiffness"].items())
        at_rest = document["support_constant_at_rest"]
        yield "support constant", f"{document['support_constant']:.4f} ({at_rest:.4f} at rest)"
        yield "arm stiffness", f"{parts} N/m: stable"
    yield "arm angle", angle
    yield "alignment", "{:.2f} deg in, {:.2f} deg out".format(*document["alignment_angles_deg"])
