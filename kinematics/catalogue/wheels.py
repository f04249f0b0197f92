"""What the tooth counts of many designs say about their wheels and their layout."""

from itertools import combinations

import numpy as np

from kinematics.drive.topology import DriveTopology
from kinematics.placement import Floats, Integers
from kinematics.reducers.layouts import ReducerLayout

_ALWAYS_NAMED_LINKS = 5  # with more, only trains of plain sets have a layout other than this:
_OTHER = "other"
_SAME_SPEED = 1e-11


def wheel_numbers(topology: DriveTopology, teeth: Integers) -> Integers:
    """For each end of each mesh, the first end that is the same wheel, as 2 x mesh + end.

    A planet has one wheel for all meshes in which its teeth are the same.
    """
    links = [link for mesh in topology.meshes for link in mesh[:2]]
    ends = teeth.reshape(-1, len(links))
    numbers = np.tile(np.arange(len(links)), (len(ends), 1))
    for first, end in reversed(list(combinations(range(len(links)), 2))):  # the first comes last
        if links[first] == links[end] and links[end] in topology.planets:
            numbers[ends[:, first] == ends[:, end], end] = first
    return numbers.reshape(teeth.shape)


def count_wheels(numbers: Integers) -> Integers:
    """How many different wheels each design has, from its `wheel_numbers`."""
    return (numbers == np.arange(2 * numbers.shape[1]).reshape(-1, 2)).sum(axis=(1, 2))


def layout_names(topology: DriveTopology, teeth: Integers, wheels: Integers) -> np.ndarray:
    """The layout of each design, as `reducer` names it. `wheels` says how many each has."""
    names = np.full(len(teeth), _OTHER, object)
    small = topology.drive.train.links <= _ALWAYS_NAMED_LINKS
    all_central = len(topology.central_meshes) == len(topology.meshes)
    named = np.flatnonzero(small | all_central & (wheels == 3 * len(topology.planets)))
    if len(named):
        # Designs with the same rings and shared wheels have one layout.
        kinds = 2 * wheel_numbers(topology, teeth[named])[:, :, 1] + (teeth[named, :, 0] < 0)
        codes = kinds @ (4 * teeth.shape[1]) ** np.arange(teeth.shape[1])
        _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
        families = [_layout(topology, one).family for one in teeth[named[firsts]].tolist()]
        names[named] = np.array(families, object)[places]
    return names


def turn_together(topology: DriveTopology, speeds: Floats) -> np.ndarray:
    """Whether two central links of each design have the same speed, and so could be one link."""
    central = np.sort(speeds[:, topology.central], axis=1)
    return (np.diff(central) <= _SAME_SPEED * (1 + np.abs(central[:, 1:]))).any(axis=1)


def _layout(topology: DriveTopology, teeth: list[list[int]]) -> ReducerLayout:
    meshes, held = topology.meshes, topology.drive.held
    rings = frozenset(mesh for mesh in topology.central_meshes if teeth[mesh][0] < 0)
    shared = {
        meshes[ring].b: (sun, ring)
        for ring in sorted(rings, key=lambda ring: meshes[ring].a == held)  # the held ring wins
        for sun in topology.central_meshes
        if sun not in rings and (meshes[sun].b, teeth[sun][1]) == (meshes[ring].b, teeth[ring][1])
    }
    return ReducerLayout(topology, rings, tuple(shared.values()))
