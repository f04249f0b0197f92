"""The real planets, profiles and efficiencies of the listed sets, worked out when first wanted."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise
from math import prod
from threading import Lock
from typing import NamedTuple

from kinematics.fitting.arrangement import Fitter, MeshPlace, chain_places, fitter_for
from kinematics.gearboxes.spec import SetOptions
from kinematics.gearboxes.teeth.set_table import (
    FIRST,
    SPARE_TEETH,
    allowed_teeth,
    pair_fits,
    planet_pair,
    set_table_for,
)
from kinematics.mesh.geometry import ring_clears, tip_circle
from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.loss import mesh_efficiency, tooth_efficiency
from kinematics.mesh.model import Profile

_TRIES = 4  # pairs of planets, or short planets, for one sun and ring
SUN_STEP = 5  # the least by which a Ravigneaux's suns differ, so that the long planet clears
# Its meshes: large sun and long planet, ring and long planet, small sun and short planet, planets.
_RAVIGNEAUX = (
    MeshPlace(("large", "long"), (0, 1), 0),
    MeshPlace(("ring", "long"), (0, 1), 0),
    MeshPlace(("small", "short"), (0, 2), 0),
    MeshPlace(("short", "long"), (2, 1), 0),
)
_PLACES = {2: chain_places(1), 3: chain_places(2), 4: _RAVIGNEAUX}  # by the number of meshes


class FittedSet(NamedTuple):
    """A set that can be built."""

    wheels: tuple[Profile, ...]  # sun, planets, ring
    figures: tuple[float, float, float, float]  # see `set_table`


class _Mesh(NamedTuple):
    a: Profile
    b: Profile
    efficiency: float
    distance: float  # of the axes, in modules


class SetFitCache:
    """Fits each set once. Threads may share it."""

    def __init__(self, options: Sequence[SetOptions]) -> None:
        self._options, self._teeth = options, set_table_for(options)[0].teeth
        self._allowed = [allowed_teeth(one) for one in options]
        self._model, self._bound = options[0].model, options[0].bound
        self._known: dict[tuple[int, ...], tuple[FittedSet, ...] | None] = {}
        self._fitters: dict[int, Fitter] = {}
        self._lock = Lock()

    def fit(self, entries: Sequence[int], partners: Sequence[int]) -> list[FittedSet] | None:
        """The sets of these entries, or None if one cannot be built. See `SearchCell.partners`."""
        sets = []
        for j, (entry, partner) in enumerate(zip(entries, partners, strict=True)):
            own = j % len(self._options), entry
            if partner < 0:
                parts, half = self._once(own), 0
            else:
                other, half = (partner % len(self._options), entries[partner]), 0
                if self._teeth[entry, 0] < 0:
                    own, other, half = other, own, 1
                parts = self._once(own + other)
            if parts is None:
                return None
            sets.append(parts[half])
        return sets

    def alone(self, j: int, entry: int) -> FittedSet | None:
        """The same for one entry as set j, where that is no half of a Ravigneaux."""
        parts = self._once((j % len(self._options), entry))
        return parts[0] if parts else None

    def _once(self, key: tuple[int, ...]) -> tuple[FittedSet, ...] | None:
        if key not in self._known:
            with self._lock:  # a fitter serves one thread at a time
                self._known[key] = self._alone(*key) if len(key) == 2 else self._merged(*key)
        return self._known[key]

    def _alone(self, place: int, entry: int) -> tuple[FittedSet] | None:
        sun, ring, first, second = self._teeth[entry].tolist()
        if sun > 0:
            choices: Iterator[tuple[int, ...]] = zip(self._singles(place, sun, ring, first))
        else:
            choices = islice(self._pairs(place, -sun, ring, first, second), _TRIES)
        for planets in choices:
            teeth = [*pairwise((abs(sun), *planets)), (-ring, planets[-1])]
            if not (meshes := self._meshes(place, teeth)):
                continue
            inner, outer = meshes[0], meshes[-1]
            if sun > 0 or (self._clears(inner, outer.a) and self._clears(outer, inner.a)):
                wheels = (inner.a, *(mesh.b for mesh in meshes[:-1]), outer.a)
                return (_fitted_set(wheels, prod(mesh.efficiency for mesh in meshes), 1.0),)
        return None

    def _merged(
        self, place: int, entry: int, other: int, half: int
    ) -> tuple[FittedSet, ...] | None:
        """A Ravigneaux, from the entry of its simple half and that of its double half."""
        (large, ring, first, _), (small, same, *_) = self._teeth[[entry, half]].tolist()
        if same != ring or large + small < SUN_STEP:
            return None
        for long in self._singles(place, large, ring, first):
            for short in islice(self._shorts(other, -small, ring, long), _TRIES):
                teeth = [(large, long), (-ring, long), (-small, short), (short, long)]
                if not (meshes := self._meshes(place, teeth)):
                    continue
                inner, outer, extra, between = meshes
                if self._clears(extra, outer.a) and self._clears(outer, extra.a):
                    simple, double = (
                        (inner.a, inner.b, outer.a),
                        (extra.a, extra.b, inner.b, outer.a),
                    )
                    return (
                        _fitted_set(simple, inner.efficiency, outer.efficiency),
                        _fitted_set(
                            double, extra.efficiency * between.efficiency, outer.efficiency
                        ),
                    )
        return None

    def _singles(self, place: int, sun: int, ring: int, first: int) -> Iterator[int]:
        """The table's planet and then, with profile shift, the smaller ones that may do."""
        yield first
        for spare in SPARE_TEETH if isinstance(self._model, InvoluteModel) else ():
            planet, odd = divmod(ring - sun - spare, 2)
            if not odd and 0 < planet < first and self._allowed[place][FIRST, planet]:
                yield planet

    def _pairs(self, place: int, sun: int, ring: int, *first: int) -> Iterator[tuple[int, ...]]:
        """The table's pair and then smaller ones, none of which may beat its bound."""
        pair, allowed, planets = first, self._allowed[place], self._options[place].planets
        while pair[0]:
            if sum(pair) * prod(first) >= sum(first) * prod(pair):
                yield pair
            pair = planet_pair(self._bound, sun, ring, allowed, planets, min(pair))

    def _shorts(self, place: int, sun: int, ring: int, long: int) -> Iterator[int]:
        """The short planets that reach the long one and clear the ring, the largest first."""
        options = self._options[place]
        for short in reversed(options.firsts):
            reaches = 2 * (short + long) >= ring - sun > 2 * short + 4
            if reaches and pair_fits(sun, ring, short, long, options.planets):
                yield short

    def _meshes(self, place: int, teeth: Sequence[tuple[int, int]]) -> list[_Mesh] | None:
        """The meshes of these tooth counts, or None if they cannot be made sound."""
        model = self._model
        if not isinstance(model, InvoluteModel):
            if not all(a > 0 or ring_clears(model, a, b) for a, b in teeth):
                return None
            return [
                _Mesh(Profile(a), Profile(b), mesh_efficiency(model, a, b), abs(a + b) / 2)
                for a, b in teeth
            ]
        from kinematics.fitting.batch import fit_many

        if len(teeth) not in self._fitters:
            self._fitters[len(teeth)] = fitter_for(_PLACES[len(teeth)], model)
        fits = fit_many(self._fitters[len(teeth)], [teeth], copies=self._options[place].planets)
        if fits.faults[0]:
            return None
        kept = tooth_efficiency(model.friction, fits.loss_factors)
        columns = fits.shifts, fits.tips, kept, fits.distances
        rows = zip(teeth, *(column[0].tolist() for column in columns), strict=True)
        return [
            _Mesh(*map(Profile, counts, shifts, tips), efficiency, distance)  # type: ignore[call-arg, arg-type]
            for counts, shifts, tips, efficiency, distance in rows
        ]

    def _clears(self, mesh: _Mesh, central: Profile) -> bool:
        """Whether the planet of a mesh with a sun or ring misses the tips of another."""
        planet, other = (tip_circle(self._bound.rack, wheel) / 2 for wheel in (mesh.b, central))
        return (mesh.distance - other if other > 0 else -other - mesh.distance) > planet


@lru_cache(maxsize=4)
def fit_cache_for(options: Sequence[SetOptions]) -> SetFitCache:
    """The fits of the sets in the table of these options."""
    return SetFitCache(options)


def _fitted_set(wheels: tuple[Profile, ...], sun_side: float, ring_side: float) -> FittedSet:
    sun, *planets, ring = (abs(wheel.teeth) for wheel in wheels)
    return FittedSet(wheels, (ring, sun / min(planets), sun_side, ring_side))
