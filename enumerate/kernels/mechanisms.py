"""Find the mechanisms of trains: a held link, and DOF + 1 terminals on it that load every mesh.

Each other link must balance, which is one equation in the meshes' torques, and there is one such
link fewer than there are meshes. Every mesh is loaded just if every k of those links are in the
circuits of more than k meshes. Every terminal is then loaded too.
"""

from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry, lean_kernel
from enumerate.kernels.bits import blank, count_bits, lowest_bit, variable
from enumerate.kernels.layouts import any_layout
from enumerate.kernels.packed import COAXIAL_SET, MESHING_SET

# Why a train has no mechanism, by the code that the kernel gives.
REASONS = (
    "too many links are in one mesh only, and each would have to be held or a terminal",
    "no link has enough others turning on it, with all that are in one mesh only",
    "every choice of held link and terminals leaves a mesh without torque",
)
_TOO_MANY_ENDS, _NO_HOUSING, _IDLE_MESH = range(3)


class Balance(NamedTuple):
    """Room to test one train."""

    meshes_of: np.ndarray  # [link]: the set of meshes with it in their circuit
    owner: np.ndarray  # [mesh]: the link that is matched with it
    matched: np.ndarray  # [link]: its mesh
    came_from: np.ndarray  # [mesh]: the link by which a search reached it
    idle: np.ndarray  # sets of links that were found to need a terminal or the held link


def blank_balance() -> Balance:
    """Room for any train that the kernels list."""
    return Balance._make(blank(5, 64))


@any_layout
@lean_entry
def find_mechanisms(
    trains: np.ndarray,
    end_links: np.ndarray,
    found: np.ndarray,
    reasons: np.ndarray,
    meshes: int,
    room: Balance,
) -> int:
    """Count them, and store `row, held, set of terminals` for as many as `found` has room for.

    Those that a symmetry makes alike all count. `reasons` has a meaning for trains with none.
    `end_links` are those in just one circuit: nothing but an outside torque can balance them.
    """
    links, count = trains.shape[2], 0
    for row in range(len(trains)):
        ends, known = variable(end_links[row]), 0
        reasons[row] = _TOO_MANY_ENDS if count_bits(ends) > links - meshes + 1 else _NO_HOUSING
        for held in range(links if reasons[row] == _NO_HOUSING else 0):
            needed, free = ends & ~(1 << held), trains[row, COAXIAL_SET, held] & ~ends
            wanted = links - meshes - count_bits(needed)
            if needed & ~trains[row, COAXIAL_SET, held] or not 0 <= wanted <= count_bits(free):
                continue
            if reasons[row] != _IDLE_MESH:
                reasons[row] = _IDLE_MESH
                _list_meshes(trains, row, room.meshes_of)
            chosen = _filled(0, free, wanted)
            while chosen >= 0:
                inner = (1 << links) - 1 & ~(needed | chosen | 1 << held)
                if not _holds_any(inner, room.idle, known):
                    idle = _unbalanced(inner, room)
                    if idle:
                        room.idle[known], known = idle, min(known + 1, len(room.idle) - 1)
                    else:
                        if count < len(found):
                            found[count, 0], found[count, 1] = row, held
                            found[count, 2] = needed | chosen
                        count += 1
                chosen = _next_choice(chosen, free)
    return count


@inline_kernel
def _list_meshes(trains: np.ndarray, row: int, meshes_of: np.ndarray) -> None:
    mesh = 1
    for link in range(trains.shape[2]):
        meshes_of[link] = 0
    for a in range(trains.shape[2]):
        mates = trains[row, MESHING_SET, a] & -1 << a
        while mates:
            b = lowest_bit(mates)
            carrier = lowest_bit(trains[row, COAXIAL_SET, a] & trains[row, COAXIAL_SET, b])
            meshes_of[a] |= mesh
            meshes_of[b] |= mesh
            meshes_of[carrier] |= mesh
            mesh, mates = mesh << 1, mates & mates - 1


@inline_kernel
def _filled(chosen: int, free: int, size: int) -> int:
    """The set with the lowest of the `free` links added, until it has this size."""
    while count_bits(chosen) < size:
        chosen, free = chosen | free & -free, free & free - 1
    return chosen


@inline_kernel
def _next_choice(chosen: int, free: int) -> int:
    """The next larger subset of `free` that has as many links, or -1."""
    carried = (chosen | ~free) + (chosen & -chosen) & free
    return _filled(carried, free, count_bits(chosen)) if carried else -1


@inline_kernel
def _holds_any(links: int, sets: np.ndarray, count: int) -> bool:
    holds = False
    for index in range(count):
        holds |= sets[index] & ~links == 0
    return holds


@lean_kernel
def _unbalanced(inner: int, room: Balance) -> int:
    """Some k of these links that are in the circuits of k meshes at most, or 0 if there are none.

    Each link is matched with a mesh, which leaves one over. There are none just if every link can
    give up its mesh, by a chain of exchanges that ends at the one left over.
    """
    taken, waiting = 0, inner
    while waiting:
        link = lowest_bit(waiting)
        waiting &= waiting - 1
        room.matched[link] = -1
        reached, asked, to_ask = 0, 0, 1 << link
        while not reached & ~taken:
            if not to_ask:
                return asked
            link = lowest_bit(to_ask)
            asked, to_ask = asked | 1 << link, to_ask & to_ask - 1
            fresh = room.meshes_of[link] & ~reached
            reached |= fresh
            while fresh and not reached & ~taken:
                room.came_from[lowest_bit(fresh)] = link
                to_ask |= 1 << room.owner[lowest_bit(fresh)]
                fresh &= fresh - 1
        mesh = lowest_bit(reached & ~taken)
        taken |= 1 << mesh
        while mesh >= 0:
            room.owner[mesh], room.matched[link], mesh = link, mesh, room.matched[link]
            link = room.came_from[mesh]
    return _stuck(inner, ~taken, room)


@inline_kernel
def _stuck(links: int, spare: int, room: Balance) -> int:
    """The links that no chain of exchanges leads from to a spare mesh."""
    before = 0
    while links != before:
        before = waiting = links
        while waiting:
            link = lowest_bit(waiting)
            waiting &= waiting - 1
            freed = room.meshes_of[link] & spare != 0
            links, spare = links ^ freed << link, spare | freed << room.matched[link]
    return links
