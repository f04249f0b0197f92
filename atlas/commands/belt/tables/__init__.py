"""The tables of a belt analysis as text, for the terminal and the report."""

from atlas.commands.belt.rows import Row
from atlas.commands.belt.tables.loads import duty_tables, steady_tables
from atlas.commands.belt.tables.summary import summary_table
from atlas.commands.belt.tables.vibration import (
    comparison_tables,
    mode_tables,
    sweep_tables,
    time_tables,
)
from atlas.result import Table


def belt_tables(document: Row) -> list[Table]:
    """Every table that an analysis's JSON has, the long ones shortened."""
    parts = steady_tables, duty_tables, mode_tables, comparison_tables, sweep_tables, time_tables
    return [summary_table(document), *(table for part in parts for table in part(document))]
