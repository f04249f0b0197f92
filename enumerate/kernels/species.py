"""The rules of `enumerate.species`, for a train in each lane."""

import numpy as np

from enumerate.jit import inline_kernel, lean_entry
from enumerate.kernels.lanes import (
    WIDTH,
    Lanes,
    bit_counts,
    converted,
    lane_list,
    load,
    store,
    true_lanes,
    where,
)
from enumerate.kernels.layouts import any_layout
from enumerate.kernels.packed import Block, load_block, nothing, related
from enumerate.limits import MAX_LINKS
from enumerate.species import ELEMENTARY, INCORPORATED, LINKED, OTHER, SATELLITE, SIMPLE


@any_layout
@lean_entry
def classify(trains: np.ndarray, axes: np.ndarray, species: np.ndarray) -> None:
    """Write the index of each train's species. `axes` are those of `list_axes`."""
    block = Block(trains.shape[2], lane_list(MAX_LINKS, nothing()), lane_list(MAX_LINKS, nothing()))
    for start in range(0, len(trains), WIDTH):
        load_block(trains, start, block)
        most, best = nothing(), nothing() + OTHER
        for place in range(axes.shape[1]):
            size = bit_counts(load(axes, (start, place)))
            most = where(size > most, size, most)
        for place in range(axes.shape[1]):
            axis = load(axes, (start, place))
            is_main = bit_counts(axis) == most
            if true_lanes(is_main):
                seen = _seen_from(block, axis)
                best = where(is_main & (seen < best), seen, best)
        store(species, (start,), converted(best, np.int8))


@inline_kernel
def _seen_from(block: Block, central: Lanes) -> Lanes:
    everything = (1 << block.links) - 1
    near = central | related(block.coaxial, central, block.links)
    far = near | related(block.coaxial, near, block.links)
    groups, fewest, most = _groups(block, central, where(near == everything, near ^ central, 0))
    species = where(groups == 1, SIMPLE, nothing() + LINKED)
    species = where(most > 2, INCORPORATED, species)
    species = where(fewest < 2, where(groups == 1, ELEMENTARY, nothing() + OTHER), species)
    outer = where(far == everything, SATELLITE, nothing() + OTHER)
    return where(near == everything, species, outer)


@inline_kernel
def _groups(block: Block, central: Lanes, planets: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """How many groups the planets form, and the fewest and most central wheels that one has."""
    groups, fewest, most = nothing(), nothing() + block.links, nothing()
    while true_lanes(planets != 0):
        group, before = planets & -planets, nothing()
        while true_lanes(group != before):
            group, before = group | related(block.meshing, group, block.links) & planets, group
        planets ^= group
        wheels = nothing()
        for link in range(block.links):
            wheels += where(group & 1 << link != 0, bit_counts(block.meshing[link] & central), 0)
        groups += converted(group != 0, np.int16)
        fewest = where((group != 0) & (wheels < fewest), wheels, fewest)
        most = where(wheels > most, wheels, most)
    return groups, fewest, most
