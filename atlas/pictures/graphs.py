"""The conventional, new and canonical graphs of a train (Amaral 2000, section 4.3)."""

import math
from collections.abc import Hashable
from itertools import groupby
from string import ascii_lowercase

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atlas.pictures.canvas import INK, MUTED
from atlas.pictures.graph_layout import layout
from atlas.pictures.nodes import Network, Node
from atlas.pictures.paint import paint
from atlas.pictures.palette import link_colours
from atlas.pictures.scene import Point, Scene
from enumerate.graphs import canonical_graph, conventional_graph, new_graph
from kinematics.analysis.classes import gearing
from kinematics.model import CASE, Gearbox

_EDGE = 2.6
_POLYGON = "#dfe3e8"


def draw_conventional(box: Gearbox, *, ax: Axes | None = None) -> Figure:
    """Links joined by turning pairs, each lettered with its axis, and by meshes."""
    graph = conventional_graph(gearing(box))
    network = Network(_nodes(box, graph), layout(graph), _EDGE)
    _edges(network, graph, lettered=True)
    return paint(_finish(network, box, "Solid: a turning pair, with its axis."), ax)


def draw_new(box: Gearbox, *, ax: Axes | None = None) -> Figure:
    """Hsu's graph, in which three or more coaxial links are the corners of a solid polygon."""
    train = gearing(box)
    graph = new_graph(train)
    polygons = [[train.name(link) for link in axis] for axis in train.axes if len(axis) > 2]
    places = layout(graph, max(polygons, key=len, default=[]))
    network = Network(_nodes(box, graph), places, _EDGE)
    for links in polygons:
        corners = [network.at[link] for link in links]
        x, y = (sum(values) / len(corners) for values in zip(*corners, strict=True))
        corners.sort(key=lambda at: math.atan2(at[1] - y, at[0] - x))
        network.scene.line(corners, INK, "axis", width=0.04, fill=_POLYGON)
    within = {(a, b) for links in polygons for a in links for b in links}
    _edges(network, nx.restricted_view(graph, [], within), lettered=False)
    return paint(_finish(network, box, "Polygon: coaxial links. Solid: a turning pair."), ax)


def draw_canonical(box: Gearbox, *, ax: Axes | None = None) -> Figure:
    """The graph rooted at the housing, with the central links in one level and planets above."""
    train = gearing(box)
    if CASE in train.names:
        graph = canonical_graph(train, root=train.names.index(CASE))
    else:
        graph = canonical_graph(train)
    network = Network(_nodes(box, graph), _levels(graph), 1.7)
    _edges(network, graph, lettered=True)
    return paint(_finish(network, box, "Solid: a turning pair, with its axis."), ax)


def _nodes(box: Gearbox, graph: nx.Graph) -> dict[Hashable, Node]:
    colours = link_colours(box)
    still = {CASE, *box.hold}
    return {
        link: Node(
            link, colours.get(link, INK), f"link:{link}", held=link in still or link not in colours
        )
        for link in graph
    }


def _edges(network: Network, graph: nx.Graph, lettered: bool) -> None:
    for a, b, data in graph.edges(data=True):
        mesh = data["kind"] == "mesh"
        points = network.edge(a, b, INK, data["kind"], width=0.04, dashed=mesh)
        if lettered and not mesh:
            laps, letter = divmod(data["axis"], len(ascii_lowercase))
            network.caption(points, f"{ascii_lowercase[letter]}{laps or ''}", MUTED)


def _finish(network: Network, box: Gearbox, legend: str) -> Scene:
    scene = network.finish()
    held = " Ringed: standing still." if any(node.held for node in network.nodes.values()) else ""
    scene.footnote(f"{legend} Dashed: a mesh.{held}")
    scene.title(box.name)
    return scene


def _levels(graph: nx.Graph) -> dict[Hashable, Point]:
    """Rows by level, each sorted again and again by where its neighbours are."""
    level = nx.get_node_attributes(graph, "level")
    rows = [list(row) for _, row in groupby(sorted(graph, key=level.get), key=level.get)]
    width = max(map(len, rows))
    x: dict[Hashable, float] = {}
    for row in rows * 6:
        if x.keys() >= set(graph):
            near = {link: [x[other] for other in graph[link] if level[other]] for link in row}
            row.sort(key=lambda link: sum(near[link]) / len(near[link]) if near[link] else x[link])
        x |= {link: (at + 0.5) * width / len(row) for at, link in enumerate(row)}
    rise = 1.2 + 0.08 * width
    return {link: (x[link], rise * level[link]) for link in graph}
