"""The tables of lengths, tensions, grip and hub loads, at one speed and over a duty."""

from collections.abc import Iterator

from atlas.commands.belt.rows import Row
from atlas.commands.belt.tables.cells import duty_text, marking_slack, table_of
from atlas.result import Table


def steady_tables(document: Row) -> Iterator[Table]:
    """Belts to choose from, and the spans and pulleys at the speed in hand."""
    if "stock_belts" in document:
        yield table_of(
            "Belts on either side",
            document["stock_belts"],
            ("move pulley", "pulley", ""),
            ("teeth", "teeth", "d"),
            ("pitch length mm", "length", "mm"),
            ("centre distance mm", "centre_distance", "mm"),
            ("to x mm", "x", "mm"),
            ("y mm", "y", "mm"),
            ("by mm", "shift", "mm"),
        )
    rows = document.get("belt_range", ())
    if len(rows) > 1 or (
        "arm_angle_deg" in (rows or [{}])[0] and document["arm_angle_deg"] is not None
    ):
        yield table_of(
            "Belt lengths, at rest",
            rows,
            ("belt", "belt", ""),
            ("arm is at its", "stop", ""),
            ("pitch length mm", "length", "mm"),
            ("effective mm", "effective_length", "mm"),
            ("arm deg", "arm_angle_deg", ".1f"),
            ("spring N m", "spring_torque", ".2f"),
            ("tension N", "tension", ".1f"),
        )
    # At rest, and on a rigid belt, the other two tensions would only repeat the first.
    moving = any(row["tension"] != row["tractive_tension"] for row in document["spans"])
    swinging = document["stiffness"] and not document["rigid"]
    yield table_of(
        "Spans",
        document["spans"],
        *((key, key, "") for key in ("span", "from", "to")),
        ("length mm", "length", "mm"),
        ("total N" if moving else "tension N", "tension", ".2f"),
        *[("tractive N", "tractive_tension", ".2f")] * moving,
        *[("linear N", "linear_tractive_tension", ".2f")] * bool(swinging),
        ("Hz", "frequency_hz", ".2f"),
    )
    geometric = document["pulleys"][0]["hub_load"] is None
    toothed = all(row["teeth_in_mesh"] is not None for row in document["pulleys"])
    loaded = any(row["torque"] for row in document["pulleys"])
    yield table_of(
        "Pulleys",
        document["pulleys"],
        ("pulley", "name", ""),
        ("turns", "turns", ""),
        *[("x mm", "x", "mm"), ("y mm", "y", "mm"), ("diameter mm", "diameter", "mm")] * geometric,
        *[("rpm", "rpm", ".0f")] * bool(document["rpm"]),
        ("wrap deg", "wrap_deg", ".2f"),
        ("teeth in mesh", "teeth_in_mesh", "d"),
        *[("N m", "torque", ".2f")] * loaded,
        ("hub load N", "hub_load", ".1f"),
        ("at deg", "hub_load_angle_deg", ".1f"),
        *[("friction needed", "friction_needed", ".3f")] * (loaded and not toothed),
        *[("margin", "slip_margin", ".0%")] * loaded,
    )


def duty_tables(document: Row) -> Iterator[Table]:
    """The least grip and the highest hub loads, if there is more than one condition."""
    conditions = document.get("conditions", ())
    one_case = len(conditions) == len(document["pulleys"]) and "response" not in document
    if one_case or not any(row["rpm"] for row in conditions):
        return
    belts, gains, rpms = (
        {row[key] for row in conditions} for key in ("belt", "acceleration", "rpm")
    )

    def when(prefix: str) -> Iterator[tuple[str, str, str]]:
        yield from [("at rpm", f"{prefix}_rpm", ".0f")] * (len(rpms) > 1)
        yield from [("belt", f"{prefix}_belt", "s")] * (len(belts) > 1)
        yield from [("rpm/s", f"{prefix}_acceleration", "+g")] * (len(gains) > 1)

    # A toothed pulley has no grip to lose, and an idler at a steady speed needs none.
    gripping = [
        marking_slack(row)
        for row, pulley in zip(document["duty"], document["pulleys"], strict=True)
        if row["friction_needed"] != 0 and pulley["teeth_in_mesh"] is None
    ]
    if gripping:
        yield table_of(
            f"Least grip {duty_text(document)}",
            gripping,
            ("pulley", "pulley", ""),
            ("friction needed", "friction_needed", "s"),
            ("slip margin", "slip_margin", ".0%"),
            *when("slip"),
        )
    yield table_of(
        f"Highest hub loads {duty_text(document)}",
        document["duty"],
        ("pulley", "pulley", ""),
        ("hub load N", "hub_load", ".0f"),
        *when("hub_load"),
    )
