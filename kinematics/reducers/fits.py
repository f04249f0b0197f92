"""The teeth that a design gets: the most efficient sound ones for its tooth counts.

They are held as a "cut": an array by design, mesh, end and the columns below, NaN if unsound.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from functools import lru_cache, partial

import numpy as np

from kinematics.drive.figures import figures_of
from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.fitting.arrangement import Fitter, MeshPlace, chain_places, fitter_for
from kinematics.fitting.batch import Fits, fit_many
from kinematics.fitting.gearbox import CLEAR_OF_AXIS
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.loss import tooth_efficiency
from kinematics.placement import Floats, Integers
from kinematics.reducers.chain import is_chain
from kinematics.reducers.layouts import ECCENTRIC, ReducerLayout
from kinematics.search.sharing import in_shares

SHIFT, TIP, LOSS_FACTOR, DISTANCE = range(4)  # the distance is in the mesh's own modules
_MOST_KEPT = 600_000  # fits, which take about 220 MB
_LONE_MESH, _SET = (MeshPlace((0, 1), (0, 1), 0),), tuple(chain_places())
Places = tuple[MeshPlace, ...]


def is_sound(cut: Floats) -> np.ndarray:
    """By design, whether it has sound teeth."""
    return ~np.isnan(cut[:, :, 0, SHIFT].sum(axis=1))


def kept_shares(cut: Floats, friction: float) -> Floats:
    """The efficiency of each mesh."""
    return tooth_efficiency(friction, cut[:, :, 0, LOSS_FACTOR])


class KeptFits:
    """The teeth that one search has fitted, as its next ranking will ask for most of them again.

    Threads may share it, and any idle ones of the `pool` help with a long batch.
    """

    def __init__(self, pool: Executor | None = None) -> None:
        self._pool, self._count = pool, 0
        self._known = defaultdict[Hashable, dict[bytes, bytes]](dict)

    def clear(self) -> None:
        """Forget them all. A thread that is under way keeps the table that it holds."""
        self._count, self._known = 0, defaultdict(dict)

    def cut(self, kind: Hashable, fit: Callable[..., Floats], *rows: np.ndarray) -> Floats:
        """What `fit` gives for these rows, of which the teeth come first. Each is fitted once."""
        if self._count > _MOST_KEPT:
            self.clear()
        known, keys = self._known[kind], _as_bytes(rows[0].astype(np.int16), *rows[1:])
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            own = [table[[*new.values()]] for table in rows]
            cuts = in_shares(self._pool, lambda some: fit(*(x[some] for x in own)), len(new))
            known.update(zip(new, _as_bytes(np.concatenate(cuts)), strict=True))
            self._count += len(new)
        joined = bytearray().join(map(known.__getitem__, keys))
        return np.frombuffer(joined).reshape(*rows[0].shape, 4)


class FitCache:
    """Fits teeth under one model. Threads may share it.

    A model that `is_stricter` than the spec's own leaves many designs unsound, and a fit that fails
    takes long. So it first tries each mesh with a sun or ring alone.
    """

    def __init__(
        self, model: InvoluteModel, kept: KeptFits | None = None, *, is_stricter: bool = False
    ) -> None:
        self.model, self.kept, self._screens = model, kept or KeptFits(), is_stricter

    def cut(self, layout: ReducerLayout, teeth: Integers, modules: Floats, planets: int) -> Floats:
        """The teeth of designs of one layout that have this many planets."""
        if len(layout.plain_sets) == len(layout.topology.planets):
            cut = np.empty((*teeth.shape, 4))
            for meshes in map(list, layout.plain_sets):
                cut[:, meshes] = self.plain_sets(teeth[:, meshes], planets)
            return cut
        if not self.model.shifts:  # which takes hardly longer than to look it up
            return self._fit_whole(layout, planets, teeth, modules)
        fit = partial(self.fit_designs, layout, planets)
        return self.kept.cut((self, layout.topology, planets), fit, teeth, modules)

    def plain_sets(self, teeth: Integers, planets: int) -> Floats:
        """The teeth of sets of (sun, planet) and (ring, planet)."""
        return self.kept.cut((self, _SET, planets), partial(self.fit_alike, _SET, planets), teeth)

    def can_keep(self, mates: tuple[int, ...]) -> bool:
        """Whether each wheel that exists has sound teeth with some planet, taken alone."""
        fitter = fitter_for(_LONE_MESH, self.model)
        each = ([(teeth, mate) for mate in mates] for teeth, _ in self.model.kept)
        return all((fit_many(fitter, pairs).faults == 0).any() for pairs in each)

    def fit_alike(self, places: Places, planets: int, teeth: Integers) -> Floats:
        """Fit meshes of one module anew, where the loss of each counts alike."""
        return _as_cut(fit_many(self._fitter(places, planets), teeth, copies=planets), 1.0)

    def fit_designs(
        self, layout: ReducerLayout, planets: int, teeth: Integers, modules: Floats
    ) -> Floats:
        """Fit whole designs anew."""
        cut, hopeful = np.full((*teeth.shape, 4), np.nan), np.ones(len(teeth), bool)
        if self._screens and len(layout.topology.meshes) > 2:
            lone = teeth[:, layout.topology.central_meshes].reshape(-1, 1, 2)
            fit = partial(self.fit_alike, _LONE_MESH, planets)
            sound = is_sound(self.kept.cut((self, _LONE_MESH, planets), fit, lone))
            hopeful &= sound.reshape(len(teeth), -1).all(axis=1)
        if hopeful.any():
            cut[hopeful] = self._fit_whole(layout, planets, teeth[hopeful], modules[hopeful])
        return cut

    def _fit_whole(
        self, layout: ReducerLayout, planets: int, teeth: Integers, modules: Floats
    ) -> Floats:
        topology = layout.topology
        fitter = self._fitter(_places(topology, layout.family != ECCENTRIC), planets)
        weights = 1.0 if is_chain(layout) else self._rolling_powers(topology, teeth)
        if not _has_loop(topology):
            fits = fit_many(fitter, teeth, copies=planets, weights=weights, modules=modules)
            return _as_cut(fits, modules)
        # A loop of pins closes at its unshifted distances, so it keeps those.
        cuts = []
        for row, spans in enumerate(np.abs(teeth.sum(axis=2)) * modules / 2):
            fitter.spans["held"] = 0.0
            nominal = spans / np.cos(self.model.rack.helix_angle)
            np.maximum.at(fitter.spans["held"], fitter.meshes["span"], nominal)
            fits = fit_many(fitter, teeth[row], copies=planets, modules=modules[row])
            cuts.append(_as_cut(fits, modules[[row]]))
        return np.concatenate(cuts)

    def _fitter(self, places: Places, planets: int) -> Fitter:
        fitter = _thread_fitter(places, self.model, threading.get_ident())
        fitter.meshes["hole"] = CLEAR_OF_AXIS if planets == 1 else 0.0
        return fitter

    def _rolling_powers(self, topology: DriveTopology, teeth: Integers) -> Floats:
        """What each mesh's loss counts for, under the least losses that teeth can have."""
        figures = figures_of(topology, teeth, self.model.bound)
        first, _, carrier = np.transpose(topology.meshes)
        rolling = figures.speeds[:, first] - figures.speeds[:, carrier]
        return np.abs(rolling * figures.mesh_torques[:, :, 0])


@lru_cache(maxsize=256)
def _thread_fitter(places: Places, model: InvoluteModel, _thread: int) -> Fitter:
    return fitter_for(places, model)


@lru_cache(maxsize=1024)
def _places(topology: DriveTopology, copied: bool) -> Places:
    """A planet has one wheel for all meshes with the same teeth. Central wheels have one mesh."""
    pins = [(topology.pin_of[a], topology.pin_of[b]) for a, b, _ in topology.meshes]
    return tuple(
        MeshPlace((~number if axes[0] == CENTRAL else a, b), axes, CENTRAL if copied else None)
        for number, ((a, b, _), axes) in enumerate(zip(topology.meshes, pins, strict=True))
    )


def _has_loop(topology: DriveTopology) -> bool:
    ends = ((topology.pin_of[a], topology.pin_of[b]) for a, b, _ in topology.meshes)
    joined = {frozenset(pins) for pins in ends if CENTRAL not in pins}
    return len(joined) > len(topology.pins) - len(set(topology.group_of.values()))


def _as_cut(fits: Fits, modules: Floats | float) -> Floats:
    cut = np.empty((*fits.shifts.shape, 4))
    cut[..., SHIFT], cut[..., TIP] = fits.shifts, fits.tips
    cut[..., LOSS_FACTOR] = fits.loss_factors[..., None]
    cut[..., DISTANCE] = (fits.distances / modules)[..., None]
    return cut


def _as_bytes(*tables: np.ndarray) -> list[bytes]:
    """Each row of these tables together."""
    flat = (np.ascontiguousarray(one).reshape(len(one), math.prod(one.shape[1:])) for one in tables)
    rows = np.hstack([one.view(np.uint8) for one in flat])
    return rows.view(f"V{rows.shape[1]}").ravel().tolist()
