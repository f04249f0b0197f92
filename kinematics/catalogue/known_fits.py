"""Fit the teeth of many drives, and each part of them only once.

The fit takes a drive part by part, such as one planet with its sun and ring. Its result depends
only on the part's arrangement, teeth and shares of the power. Most of those come again and again,
in the designs of one drive and in those of others.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import lru_cache
from itertools import count

import numpy as np

from enumerate.jit import lean_entry
from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.fitting.arrangement import MeshPlace, fitter_for
from kinematics.fitting.batch import fit_many
from kinematics.mesh.involute import InvoluteModel
from kinematics.placement import Floats, Integers

SHIFTS, TIPS, LOSS_FACTOR, DISTANCE = slice(0, 2), slice(2, 4), 4, 5  # the figures of a mesh
_FIGURES = 6
_NOISE = 1e-9  # of the largest power in a mesh
_TINY = 1e-200  # stands for the power of a part that idles

Arrangement = tuple[MeshPlace, ...]


class KnownFits:
    """The fits so far, under one model and number of planets. For one thread at a time."""

    def __init__(self) -> None:
        self._parts: dict[Arrangement, _PartFits] = {}

    def fit(
        self,
        topology: DriveTopology,
        model: InvoluteModel,
        planets: int,
        teeth: Integers,
        weights: Floats,
    ) -> Floats:
        """The figures by row and mesh, which are NaN in a part that has no sound teeth."""
        figures = np.empty((*weights.shape, _FIGURES))
        for meshes, places in _parts_of(places_of(topology)):
            if places not in self._parts:
                self._parts[places] = _PartFits(places, model, planets)
            own = teeth.take(meshes, axis=1), weights.take(meshes, axis=1)
            figures[:, meshes] = self._parts[places].fit(*own)
        return figures


class _PartFits:
    """The fits of one arrangement."""

    def __init__(self, places: Arrangement, model: InvoluteModel, planets: int) -> None:
        self._fitter, self._planets = fitter_for(places, model), planets
        self._known: dict[bytes, bytes] = {}

    def fit(self, teeth: Integers, weights: Floats) -> Floats:
        described = np.empty((*weights.shape, 3))
        _describe(teeth, weights, described)
        keys = row_keys(described)
        if new := {key: row for row, key in enumerate(keys) if key not in self._known}:
            rows = list(new.values())
            fits = fit_many(self._fitter, teeth[rows], copies=self._planets, weights=weights[rows])
            self._known.update(zip(new, row_keys(np.dstack(fits[1:])), strict=True))
        found = b"".join(map(self._known.__getitem__, keys))
        return np.frombuffer(found).reshape(*weights.shape, _FIGURES)


def row_keys(rows: np.ndarray) -> list[bytes]:
    """The bytes of each row."""
    if not len(rows):
        return []
    flat = np.ascontiguousarray(rows).reshape(len(rows), -1)
    return flat.view(f"V{flat[0].nbytes}").ravel().tolist()


@lean_entry
def _describe(teeth: Integers, weights: Floats, described: Floats) -> None:
    """Each mesh's teeth and share of the power, rounded so that those of other drives agree.

    Between twin meshes the last digits decide the fit, so a row with twins keeps its weights.
    """
    for row in range(len(teeth)):
        largest, has_twins = _TINY, False
        for weight in weights[row]:
            largest = max(largest, weight)
        for mesh in range(teeth.shape[1]):
            a, b = teeth[row, mesh, 0], teeth[row, mesh, 1]
            for other in range(mesh):
                c, d = teeth[row, other, 0], teeth[row, other, 1]
                alike = abs(weights[row, mesh] - weights[row, other]) < _NOISE * largest
                has_twins |= alike and a + b == c + d and a * b == c * d
        for mesh in range(teeth.shape[1]):
            weight = weights[row, mesh]
            share = weight if has_twins else np.rint(weight / largest / _NOISE)
            for end in range(2):
                described[row, mesh, end] = teeth[row, mesh, end]
            described[row, mesh, 2] = share


def places_of(topology: DriveTopology) -> Arrangement:
    """Central wheels are never shared, so the mesh tells them apart."""
    pin_of = topology.pin_of
    return tuple(
        MeshPlace(((a, n) if pin_of[a] == CENTRAL else a, b), (pin_of[a], pin_of[b]), CENTRAL)
        for n, (a, b, _) in enumerate(topology.meshes)
    )


@lru_cache(maxsize=64)
def _parts_of(places: Arrangement) -> list[tuple[Integers, Arrangement]]:
    """The meshes of each part, and its own arrangement."""
    numbers = fitter_for(places, InvoluteModel()).meshes["part"]
    parts = (np.flatnonzero(numbers == part) for part in np.unique(numbers))
    return [(meshes, _relabelled(places[mesh] for mesh in meshes)) for meshes in parts]


def _relabelled(places: Iterable[MeshPlace]) -> Arrangement:
    """Number wheels and axes as they come, so that like parts of all drives are equal."""
    wheel: dict[Hashable, int] = defaultdict(count().__next__)
    axis: dict[Hashable, int] = defaultdict(count().__next__)
    return tuple(
        MeshPlace((wheel[a], wheel[b]), (axis[on_a], axis[on_b]), axis[centre])
        for (a, b), (on_a, on_b), centre in places
    )
