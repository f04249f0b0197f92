"""The order of the folders: each imports only those below it, even inside functions."""

import ast
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("atlas", "kinematics", "enumerate", "beltdyn")

# Highest first. Names on one line may import each other, but not in a circle.
LAYERS = {
    "atlas": [
        "__main__ __init__",
        "cli",
        "commands",
        "browser",
        "pictures",
        "cad_files",
        "reader",
        "store",
        "run",
        "files",
        "result progress docstrings visible extras",
    ],
    "kinematics": [
        "catalogue",
        "reducers gearboxes stages hybrid",
        "drive search",
        "spatial",
        "section",
        "fitting",
        "rating",
        "analysis",
        "model equipment sets axes assembly placement stand_in formula ratio_formula compiled",
        "mesh",
        "__init__",
    ],
    "kinematics.gearboxes": [
        "usable",
        "search shifts",
        "screen",
        "teeth",
        "matching running",
        "assigning sieve",
        "design given limits",
        "ranking shaft_speeds",
        "bounds",
        "spec",
        "layout requirements",
        "nesting",
        "__init__",
    ],
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def imports_of(source, modules):
    """The modules that the source names, wherever the statement stands."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            names = [
                name if {name, f"{name}.__init__"} & modules else node.module for name in inner
            ]
        else:
            continue
        yield from (m for name in names for m in (name, f"{name}.__init__") if m in modules)


@pytest.fixture(scope="module")
def graph():
    paths = {module_name(p): p for package in PACKAGES for p in (ROOT / package).rglob("*.py")}
    found = nx.DiGraph()
    found.add_nodes_from(paths)
    for name, path in paths.items():
        imported = imports_of(path.read_text(encoding="utf-8"), set(paths))
        found.add_edges_from((name, other) for other in imported if other != name)
    return found


def folder(module, package):
    return module.removeprefix(f"{package}.").split(".")[0]


def test_imports_inside_functions_and_for_type_checking_are_seen():
    source = "if TYPE_CHECKING:\n    import a.b\ndef f():\n    from a import c, name"
    assert set(imports_of(source, {"a.__init__", "a.b", "a.c"})) == {"a.__init__", "a.b", "a.c"}


@pytest.mark.parametrize("package", LAYERS)
def test_a_folder_imports_only_those_below_it(package, graph):
    depth = {name: at for at, line in enumerate(LAYERS[package]) for name in line.split()}
    own = graph.subgraph(module for module in graph if module.startswith(f"{package}."))
    place = {module: folder(module, package) for module in own}
    assert set(place.values()) - set(depth) == set(), "give each a place in LAYERS"
    assert [(a, b) for a, b in own.edges if depth[place[a]] > depth[place[b]]] == []


@pytest.mark.parametrize("package", sorted({*PACKAGES, *LAYERS}))
def test_no_folders_import_each_other(package, graph):
    own = graph.subgraph(module for module in graph if module.startswith(f"{package}."))
    pairs = ((folder(a, package), folder(b, package)) for a, b in own.edges)
    folders = nx.DiGraph((a, b) for a, b in pairs if a != b)
    assert [group for group in nx.strongly_connected_components(folders) if len(group) > 1] == []


def test_no_modules_import_each_other(graph):
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []
