"""The browser for trains without teeth: their graphs, and every column that the rows have."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import pandas as pd

from atlas.browser.columns import Column
from atlas.browser.designs_page import browser_html, compact
from atlas.browser.details import encode
from atlas.browser.page import element, page_html
from atlas.browser.preface import Preface
from atlas.pictures.scene import Circle, Line, Scene, shortened
from atlas.pictures.sheet_cells import graph_cell, legend, names_key
from atlas.pictures.views import VIEWS
from atlas.progress import progress_bar
from atlas.reader import Collection, Subject, read_subjects
from atlas.reader.forms import graph_form, usual_form
from atlas.reader.rows import plain_row
from atlas.result import Table
from atlas.store.tables import TABLES
from enumerate.splits.layouts import split_from_id
from kinematics.analysis.split_layouts import shaft_names

MOST_ROWS = 10_000
_UNTANGLED = 300  # up to this many rows get a form that is slow to lay out
_MOST_CHOICES = 30  # of a column of words that can be filtered
_MOST_COLUMNS = 40
_MEANINGS = {one.name: one.meaning for table in reversed(TABLES.values()) for one in table.columns}
# The page's script and elements have these names, so no column can.
_OWN_KEYS = re.compile(
    "index|name|words|address|marks|design|sort|across|up|data|list|chart|axes|plot|legend|count"
    "|rows|designs|more|detail|download|drawings|glossary|meanings|filters|reading|sense|gallery"
    "|key|elements|length|reset|ratio"
)
_ROLES = ("input", "output", "held")


def trains_page(many: Collection, planets: int | None) -> tuple[str, int, tuple[str, ...]]:
    """The whole page, how many rows it shows, and sentences that say which."""
    many.check_size()
    shown = min(len(many), MOST_ROWS)
    table = many.frame(shown) if many.kind == "table" else pd.DataFrame(index=range(shown))
    first = replace(many, members=table if many.kind == "table" else many.members[:shown])
    subjects = list(read_subjects(first, planets))
    table = table.reset_index(drop=True).rename(columns=str)
    forms = _forms(subjects)
    rows = [plain_row(row) for row in table.to_dict("records")] or [{}] * shown
    sizes = []
    for at, subject in enumerate(subjects):
        with many.naming(at):
            train = subject.need_small_train()
        sizes.append((train.links, train.dof))
    others = table.drop(columns=["links", "dof"], errors="ignore")
    columns = dict(_columns(pd.DataFrame(sizes, columns=["links", "dof"]).join(others)))
    filtered, details = {one.title for one in columns}, []
    marks: dict[str, Line | Circle] = {}  # one of each kind, for the legend
    with progress_bar("Drawing trains", shown) as advance:
        for subject, row, (links, _) in zip(subjects, rows, sizes, strict=True):
            graphs = {form: graph_form(subject, form) for form in forms}
            side = 0.5 * max(links, 6) + 0.6
            scenes = {form: graph_cell(form, graphs[form], (side, 0.9 * side)) for form in forms}
            marks |= {shape.tag: shape for one in scenes.values() for shape in one.shapes}
            facts = _facts(row, filtered, _keys(subject, names_key(graphs[forms[0]])))
            pictures = [[VIEWS[form].caption, encode(scene)] for form, scene in scenes.items()]
            details.append(compact({"graphs": pictures, "tables": [facts] * bool(facts.rows)}))
            advance(1)
    plotted = [one.key for one in columns if one.form == ".5g"]
    noun = _noun(subjects)
    data = {
        "noun": noun,
        "columns": {"name": [one.title or f"{noun} {n}" for n, one in enumerate(subjects, 1)]},
        "listed": shown,
        "marks": [],
        "across": plotted[1] if len(plotted) > 1 else "links",
        "up": plotted[0] if plotted else None,
        "key": encode(legend([Scene(list(marks.values()))], 24)),
    }
    which = f"All {shown:,} {noun}s."
    if shown < len(many):
        which = f"A subset: the first {shown:,} of {len(many):,} {noun}s. --where chooses others."
    body = [
        *Preface(shortfalls=many.shortfalls).html(),
        element("p", which, "subset"),
        *browser_html(data, columns, details),
    ]
    title = f"{noun.capitalize()}s" + f" of {many.name}" * bool(many.name)
    return page_html(title, body), shown, (which, *many.shortfalls)


def _forms(subjects: list[Subject]) -> list[str]:
    usual = usual_form(subjects)
    if usual == "rotation":
        return [usual]
    return [usual, "canonical"] if len(subjects) <= _UNTANGLED else ["canonical"]


def _noun(subjects: list[Subject]) -> str:
    """Such as "mechanism", if all have one kind of id."""
    kind, *others = {subject.kind for subject in subjects}
    return kind.removesuffix(" id") if kind.endswith(" id") and not others else "train"


def _columns(table: pd.DataFrame) -> Iterator[tuple[Column, list[Any]]]:
    """Those of numbers, of yes and no, and of a few different words, with their values."""
    spare = (f"column-{number}" for number in count(1))
    for name in table.columns[:_MOST_COLUMNS]:
        values = [plain_row({"": value})[""] for value in table[name].tolist()]
        kinds = {type(value) for value in values} - {type(None)}
        if kinds == {str}:
            words = set(values) - {None}
            short = len(words) <= _MOST_CHOICES and max(map(len, words)) <= 30
            form = "word" if short and not name.endswith(("_id", "_formula")) else ""
        else:
            form = "flag" if kinds == {bool} else ".0f" if kinds == {int} else ".5g"
            form *= bool(kinds) and kinds <= {bool, int, float} and name not in _ROLES
        if form:
            plain = re.fullmatch(r"[a-z]\w*", name, re.ASCII) and not _OWN_KEYS.fullmatch(name)
            key, meaning = name if plain else next(spare), _MEANINGS.get(name, "")
            column = Column(key, _title(name), "", form, "", meaning)
            yield column, list(map(column.read, values))


def _title(column: str) -> str:
    return shortened(column.replace("_", " "))


def _keys(subject: Subject, links: str) -> list[tuple[str, str]]:
    """What the numbers stand for. A split's graph numbers its links, and its row the shafts."""
    if subject.kind != "split id" or subject.gearbox is None:
        return [("links", links)] * bool(links)
    names = shaft_names(split_from_id(subject.gearbox.name))
    shafts = ", ".join(f"{number} {name}" for number, name in names.items())
    return [("links in the graph", links), ("shafts in the id, members and machines", shafts)]


def _facts(row: dict[str, Any], filtered: set[str], keys: list[tuple[str, str]]) -> Table:
    """After the keys, the row's texts and lists, which no filter shows."""
    cells = list(keys)
    for name, value in row.items():
        if hasattr(value, "__len__") and _title(name) not in filtered:
            cells.append((_title(name), shortened(_text(value), 2000)))
    return Table("", (), cells, 2)


def _text(value: Any, depth: int = 0) -> str:
    if isinstance(value, str) or not hasattr(value, "__len__") or isinstance(value, dict):
        return str(value)
    listed = ", ".join(_text(item, depth + 1) for item in value)
    return f"[{listed}]" if depth else listed
