"""What all the tables share: their cells, and the words for a duty and for a slack span."""

from collections.abc import Sequence
from typing import Any

from atlas.commands.belt.rows import Row
from atlas.result import Table


def cell(value: Any, form: str) -> str:
    """The format "mm" shows metres as millimetres."""
    if value is None:
        return "-"
    text = f"{1000 * value:.2f}" if form == "mm" else format(value, form)
    return text.lstrip("-") if form and not text.strip("-0.%") else text


def table_of(title: str, rows: Sequence[Row], *columns: tuple[str, str, str]) -> Table:
    """From columns of heading, key and format. Those with no format come first; empty ones go."""
    kept = [one for one in columns if not rows or any(row[one[1]] is not None for row in rows)]
    cells = [[cell(row[key], form) for _, key, form in kept] for row in rows]
    words = sum(not form for _, _, form in kept)
    return Table(title, [heading for heading, _, _ in kept], cells, words)


def duty_text(document: Row) -> str:
    """What the duty covers, which is never the response in time."""
    rpms = [row["rpm"] for row in document["conditions"]]
    speeds = " to ".join(dict.fromkeys(f"{end:g}" for end in (min(rpms), max(rpms))))
    loads = "with the linear response" if "response" in document else "under steady loads"
    return f"at {speeds} rpm, {loads}"


def marking_slack(row: Row) -> Row:
    """The row with the friction that it needs as text."""
    needed = row["friction_needed"]
    return row | {"friction_needed": "slack" if needed is None else f"{needed:.3f}"}
