"""Trains as the kernels pass them on: `trains[row, COAXIAL_SET or MESHING_SET, link]`.

Each entry is the set of the other links that share an axis, or mesh, with that link. The rows
adjoin in memory, so that a kernel can take a block of trains at once, a train in each lane.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import lowest_bit, unsigned, variable
from enumerate.kernels.lanes import (
    WIDTH,
    LaneList,
    Lanes,
    bit_counts,
    converted,
    everywhere,
    lane_list,
    load,
    store,
    true_lanes,
    where,
)
from enumerate.kernels.layouts import any_layout
from enumerate.limits import MAX_LINKS

COAXIAL_SET, MESHING_SET = 0, 1


class Block(NamedTuple):
    """A train in each lane. The lists are by link, and hold sets of links."""

    links: int
    coaxial: LaneList
    meshing: LaneList


def blank_trains(rows: int, links: int) -> np.ndarray:
    """Room for this many trains."""
    return np.zeros((rows, 2, links), np.int16, order="F")


@inline_kernel
def nothing() -> Lanes:
    """Zero, or the empty set of links, in every lane."""
    return everywhere(np.int16(0))


@lean_kernel
def load_block(trains: np.ndarray, start: int, block: Block) -> None:
    """Fill the block with the trains from this row on."""
    for link in range(block.links):
        block.coaxial[link] = load(trains, (start, COAXIAL_SET, link))
        block.meshing[link] = load(trains, (start, MESHING_SET, link))


@lean_kernel
def store_block(trains: np.ndarray, start: int, block: Block) -> None:
    """The reverse of `load_block`."""
    for link in range(block.links):
        store(trains, (start, COAXIAL_SET, link), block.coaxial[link])
        store(trains, (start, MESHING_SET, link), block.meshing[link])


@inline_kernel
def related(sets: LaneList, members: Lanes, links: int) -> Lanes:
    """The union of the sets of these members."""
    union = nothing()
    for link in range(links):
        union |= where(members & 1 << link != 0, sets[link], 0)
    return union


@inline_kernel
def _first_pair(sets: LaneList, links: int) -> tuple[Lanes, Lanes]:
    """The first link whose set is not empty, and the first of that set, each as a set."""
    first = partners = nothing()
    for link in range(links - 1, -1, -1):
        first = where(sets[link] != 0, 1 << link, first)
        partners = where(sets[link] != 0, sets[link], partners)
    return first, partners & -partners


@inline_kernel
def _add_to(sets: LaneList, members: Lanes, added: Lanes, links: int) -> None:
    for link in range(links):
        sets[link] |= where(members & 1 << link != 0, added, 0)


@inline_kernel
def _remove_from(sets: LaneList, members: Lanes, removed: Lanes, links: int) -> None:
    for link in range(links):
        sets[link] &= ~where(members & 1 << link != 0, removed, 0)


@inline_kernel
def _shared(block: Block, a: Lanes, b: Lanes) -> Lanes:
    return related(block.coaxial, a, block.links) & related(block.coaxial, b, block.links)


@inline_kernel
def _number_of(link: Lanes) -> Lanes:
    return converted(bit_counts(link - 1), np.int8)


@any_layout
@lean_entry
def list_meshes(
    trains: np.ndarray,
    meshes: np.ndarray,
    carriers: np.ndarray,
    ends: np.ndarray,
    graphs: np.ndarray,
) -> None:
    """Write each train's meshes, sorted, as `meshes[row, mesh] = a, b`, and their carriers.

    `ends` gets the set of the links that are in just one mesh's circuit, and `graphs` the rotation
    graph, in which a link is coaxial only with its meshes' carriers.
    """
    links = trains.shape[2]
    block = Block(links, lane_list(MAX_LINKS, nothing()), lane_list(MAX_LINKS, nothing()))
    turning, unlisted = lane_list(MAX_LINKS, nothing()), lane_list(MAX_LINKS, nothing())
    for start in range(0, len(trains), WIDTH):
        load_block(trains, start, block)
        once = twice = nothing()
        for link in range(links):
            turning[link], unlisted[link] = 0, block.meshing[link] & -1 << link
        for mesh in range(meshes.shape[1]):
            a, b = _first_pair(unlisted, links)
            carrier = _shared(block, a, b)
            once, twice = once | a | b | carrier, twice | once & (a | b | carrier)
            _remove_from(unlisted, a, b, links)
            _add_to(turning, a | b, carrier, links)
            _add_to(turning, carrier, a | b, links)
            store(meshes, (start, mesh, 0), _number_of(a))
            store(meshes, (start, mesh, 1), _number_of(b))
            store(carriers, (start, mesh), _number_of(carrier))
        store(ends, (start,), once ^ twice)
        store_block(graphs, start, Block(links, turning, block.meshing))


@any_layout
@lean_entry
def list_axes(trains: np.ndarray, axes: np.ndarray) -> None:
    """Write each train's axes, sorted, as sets of links in `axes[row]`. The rest stay empty."""
    links = trains.shape[2]
    block = Block(links, lane_list(MAX_LINKS, nothing()), lane_list(MAX_LINKS, nothing()))
    unlisted = lane_list(MAX_LINKS, nothing())
    for start in range(0, len(trains), WIDTH):
        load_block(trains, start, block)
        for link in range(links):
            unlisted[link] = block.coaxial[link] & -1 << link
        for place in range(axes.shape[1]):
            a, b = _first_pair(unlisted, links)
            if not true_lanes(a != 0):
                break
            axis = _shared(block, a, b) | a | b
            _remove_from(unlisted, axis, axis, links)
            store(axes, (start, place), axis)


@any_layout
@lean_entry
def spell_axes(
    axes: np.ndarray, axis_links: np.ndarray, link_offsets: np.ndarray, axis_offsets: np.ndarray
) -> None:
    """Turn the sets of `list_axes` into lists of lists, as `TrainColumns` describes them."""
    count = written = link_offsets[0] = 0
    for row in range(len(axes)):
        for place in range(axes.shape[1]):
            axis = variable(axes[row, place])
            if not axis:
                break
            while axis:
                axis_links[unsigned(written)] = lowest_bit(axis)
                written, axis = written + 1, axis & axis - 1
            count += 1
            link_offsets[unsigned(count)] = written
        axis_offsets[row + 1] = count
