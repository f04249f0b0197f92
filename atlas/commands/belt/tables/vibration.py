"""The tables of modes, sweeps and responses, the long ones shortened."""

from collections.abc import Iterator
from itertools import groupby, pairwise, zip_longest
from operator import itemgetter
from typing import Any

from atlas.commands.belt.rows import Row
from atlas.commands.belt.tables.cells import marking_slack, table_of
from atlas.result import Table

_SHOWN_POINTS = 11
_SHOWN_MODES = 8


def mode_tables(document: Row) -> Iterator[Table]:
    """The modes, unless only the spans were modelled."""
    if not document["modes"] or document["model"] == "spans-only":
        return
    yield table_of(
        f"Modes and where their energy lies ({document['model']}, {document['driver']} driver)",
        document["modes"],
        ("mode", "mode", ""),
        ("dominant", "dominant", ""),
        ("Hz", "frequency_hz", ".2f"),
        ("pulleys", "pulley_energy", ".0%"),
        ("spans", "span_energy", ".0%"),
        ("arm", "arm_energy", ".0%"),
    )


def comparison_tables(document: Row) -> Iterator[Table]:
    """The models side by side, and the sign changes of Holzer's method."""
    if "comparison" in document:
        columns = {
            model: [f"{row['frequency_hz']:7.2f} {row['dominant'].split(' (')[0]}" for row in rows]
            for model, rows in groupby(document["comparison"], itemgetter("model"))
        }
        title = "Models compared, Hz"
        if document["spring_only_hz"] is not None:
            title += f" (the arm on its spring alone: {document['spring_only_hz']:.2f})"
        cells = [list(row) for row in zip_longest(*columns.values(), fillvalue="")]
        yield Table(title, list(columns), cells, len(columns))
    if rows := document.get("holzer"):
        changes = [
            [key, f"{low['frequency_hz']:.6g}", f"{high['frequency_hz']:.6g}"]
            for key in ("forward", "backward")
            for low, high in pairwise(rows)
            if (low[key] > 0) != (high[key] > 0)
        ]
        title = "Sign changes of the Holzer error: roots, and poles that pass for roots"
        yield Table(title, ["direction", "from Hz", "to Hz"], changes)


def _variable(document: Row) -> str:
    return "arm_turn_deg" if "pivots" in document else "rpm"


def _spread(points: list[Any]) -> list[Any]:
    """A few points from end to end."""
    steps = range(_SHOWN_POINTS)
    shown = {round(step * (len(points) - 1) / steps[-1]) for step in steps}
    return [points[index] for index in sorted(shown)]


def sweep_tables(document: Row) -> Iterator[Table]:
    """Sweeps of the speed or the pivot, their crossings and the linear response."""
    variable = _variable(document)
    if "pivots" in document:
        yield table_of(
            "Places of the pivot",
            _spread(document["pivots"]),
            ("arm turn deg", "arm_turn_deg", "g"),
            ("x mm", "pivot_x", "mm"),
            ("y mm", "pivot_y", "mm"),
            ("arm to hub load deg", "hub_angle_deg", ".0f"),
            ("support constant", "support_constant", ".4f"),
            ("lowest tension N", "lowest_tractive_tension", ".1f"),
        )
    if "sweep" in document:
        yield _sweep(document["sweep"], variable, document["arm_angle_deg"] is not None)
    if "crossings" in document:
        yield table_of(
            "Crossings of engine orders" + ("" if document["crossings"] else ": none"),
            document["crossings"],
            ("track", "track", ""),
            ("order", "order", ".4g"),
            ("rpm", "rpm", ".1f"),
            ("Hz", "frequency_hz", ".2f"),
            ("mode", "mode", "d"),
        )
    if "response" in document:
        yield from _response(document, variable)


def _sweep(rows: list[Row], variable: str, arm: bool) -> Table:
    points = [list(group) for _, group in groupby(rows, itemgetter(variable))]
    shown = _spread(points)
    modes = min(len(points[0]), _SHOWN_MODES)
    cells = [
        [
            f"{point[0][variable]:g}",
            *[f"{point[0]['support_constant']:.4f}"] * arm,
            *(f"{row['frequency_hz']:.2f}" for row in point[:modes]),
        ]
        for point in shown
    ]
    title = f"Sweep, Hz ({len(shown)} of {len(points)} points, {modes} of {len(points[0])} modes)"
    header = [variable.replace("_", " "), *["support"] * arm]
    header += [f"mode {n + 1}" for n in range(modes)]
    return Table(title, header, cells, 0)


def _worst(rows: list[Row], group: str, key: str, sign: int) -> list[Row]:
    """For each value of `group`, the row with the highest `sign * key`; a null is highest."""
    groups = groupby(sorted(rows, key=itemgetter(group)), itemgetter(group))
    return [
        max(members, key=lambda row: float("inf") if row[key] is None else sign * row[key])
        for _, members in groups
    ]


def _at(variable: str) -> tuple[str, str, str]:
    return f"at {variable.replace('_', ' ')}", variable, ".0f" if variable == "rpm" else "g"


def _response(document: Row, variable: str) -> Iterator[Table]:
    if document["arm_angle_deg"] is not None:
        yield table_of(
            "Largest arm swing by order",
            _worst(document["response"], "order", "arm_swing_deg", 1),
            ("from", "source", ""),
            ("order", "order", ".4g"),
            ("amplitude deg", "arm_swing_deg", ".3f"),
            _at(variable),
            ("Hz", "frequency_hz", ".2f"),
        )
    yield table_of(
        "Lowest tractive tension, all orders together",
        _worst(document["peaks"], "span", "lowest_tension", -1),
        ("span", "span", ""),
        ("from", "pulley", ""),
        ("lowest N", "lowest_tension", ".1f"),
        ("dynamic N", "dynamic_tension", ".1f"),
        _at(variable),
    )
    if "duty" in document:  # which has the grip too
        return
    yield table_of(
        "Least grip, all orders together",
        [*map(marking_slack, _worst(document["peaks"], "span", "friction_needed", 1))],
        ("pulley", "pulley", ""),
        ("friction needed", "friction_needed", "s"),
        ("slip margin", "slip_margin", ".0%"),
        _at(variable),
    )


def time_tables(document: Row) -> Iterator[Table]:
    """The extremes of the steady cycles and of a run-up."""
    for key, title in (("cycles", "Steady cycles"), ("run_up", "Run-up")):
        if not (rows := document.get(key)):
            continue
        at = _at(_variable(document) if key == "cycles" else "rpm")
        lowest, highest, grip, load, overrun = (
            _worst(rows, "span", column, -1 if column == "lowest_tension" else 1)
            for column in (
                "lowest_tension",
                "highest_tension",
                "friction_needed",
                "hub_load",
                "overrun",
            )
        )
        swing = max(rows, key=itemgetter("arm_swing_deg"))
        arm = (
            f"; the arm swings by up to {swing['arm_swing_deg']:.2f} deg, at {swing['rpm']:.0f} rpm"
        )
        yield table_of(
            f"{title}: tractive tensions" + arm * (document["arm_angle_deg"] is not None),
            [
                low | {"most": high["highest_tension"], "there": high[at[1]]}
                for low, high in zip(lowest, highest, strict=True)
            ],
            ("span", "span", ""),
            ("from", "pulley", ""),
            ("lowest N", "lowest_tension", ".1f"),
            at,
            ("highest N", "most", ".1f"),
            (at[0], "there", at[2]),
        )
        yield table_of(
            f"{title}: pulleys",
            [
                marking_slack(row)
                | {"most": top["hub_load"], "there": top[at[1]], "free": free["overrun"] or None}
                for row, top, free in zip(grip, load, overrun, strict=True)
            ],
            ("pulley", "pulley", ""),
            ("friction needed", "friction_needed", "s"),
            ("margin", "slip_margin", ".0%"),
            at,
            ("hub load N", "most", ".0f"),
            (at[0], "there", at[2]),
            ("overruns up to", "free", ".0%"),
        )
