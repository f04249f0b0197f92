"""The workloads of the reducer search, all on Wolfroms."""

import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np
from numba import config

from atlas.commands.bench.timing import Workloads, one_by_one
from kinematics.analysis.operation import operate
from kinematics.analysis.soundness import tooth_faults
from kinematics.drive.figures import figures_of
from kinematics.mesh.involute import InvoluteModel
from kinematics.placement import Floats, Integers
from kinematics.rating.duty import SMALLEST, Duty
from kinematics.rating.sizing import size_gearbox
from kinematics.reducers.design import Design
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.fits import TIP, FitCache, is_sound
from kinematics.reducers.judge import rows_of
from kinematics.reducers.layout_search import LayoutSearch
from kinematics.reducers.layouts import ReducerLayout, layouts_in
from kinematics.reducers.mesh_table import PLAIN, RING_BY_PIN_CIRCLE, mesh_table_for
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.sound_design import SoundDesign
from kinematics.reducers.spec import ReducerSpec
from kinematics.reducers.walk import EITHER, Found, Query

# In plain Python, one search of the usual tooth counts would take many minutes.
_RULES = ToothRules(teeth=tuple(range(12, 61))) if config.DISABLE_JIT else ToothRules()
_REACH = 3.0 * _RULES.teeth[-1]
WINDOW = (99.5, 100.5)  # of the tooth search
_PLANETS, _DUTY = 3, Duty(100.0, 3000.0)
_BATCH, _SAMPLE = 1000, 12  # designs for a kernel, and for plain Python


@cache
def wolfrom_layout() -> ReducerLayout:
    """Sun in, the ring that shares its planet wheel held, and the other ring out."""
    layouts = layouts_in(frozenset({"wolfrom"}), 5)
    return next(
        one
        for one in layouts
        if one.topology.meshes[one.shared_wheels[0][0]].a == one.topology.drive.input
    )


def wolfrom_designs(search: LayoutSearch, low: float, high: float) -> Found:
    """Every design of the layout with a ratio from `low` to `high`."""
    query = Query(*search.layout.topology.terminals, low, high, 0.0, _REACH, 0.0, EITHER)
    return Found._make(map(np.concatenate, zip(*search.find(query, _REACH), strict=True)))


def evaluating() -> Workloads:
    """Every design from 20:1 to 100:1."""
    topology, teeth = wolfrom_layout().topology, _designs().teeth

    def solve(row: int) -> Fraction | None:
        design = Design(topology, tuple(map(tuple, teeth[row].tolist())), 1, (1.0,) * 3)
        return operate(design.gearbox(), {"in": 1}).efficiency

    def evaluate() -> int:
        return len(figures_of(topology, teeth, _RULES.mesh_model).efficiency)

    return [evaluate], one_by_one(solve, _spread(len(teeth), _SAMPLE))


def searching() -> Workloads:
    """The search for 100:1 within 0.5%."""
    sets, own = wolfrom_sets(), threading.local()

    def search() -> int:
        if not hasattr(own, "search"):
            own.search = LayoutSearch(wolfrom_layout(), _RULES)
        wolfrom_designs(own.search, *WINDOW)
        return sets.shape[1]

    def scan() -> int:
        return sum(len(part) for part in in_window(sets))

    return [search], [scan]


def fitting() -> Workloads:
    """A sample of the designs that are evaluated."""
    fits, found = FitCache(InvoluteModel()), _batch()

    def check(design: SoundDesign) -> None:
        tooth_faults(design.gearbox(), fits.model.limits)

    fit = [lambda: len(_cut(FitCache(fits.model), found))]  # a new one, which knows none
    return fit, one_by_one(check, _sample(found, _cut(fits, found)))


def sizing() -> Workloads:
    """The same, at 100 N m and 3,000 rpm. A search sizes in full only what the kernel lets by."""
    spec = ReducerSpec(Fraction(60), Fraction(2, 3), model=InvoluteModel(), duty=_DUTY)
    evaluator, topology = Evaluator(spec), wolfrom_layout().topology
    cut = _cut(evaluator.fits, _batch())
    found, cut = rows_of(_batch(), is_sound(cut)), cut[is_sound(cut)]
    loads = evaluator.loads(topology, found.teeth)

    def size() -> int:
        return len(evaluator.sized_bounds(topology, found, loads, SMALLEST, cut, exact=True))

    return [size], one_by_one(lambda one: size_gearbox(one.gearbox(), _DUTY), _sample(found, cut))


def wolfrom_sets() -> Floats:
    """The sun, planet and second planet of each set that a search decides on: [wheel, set].

    They are each plain set with each second ring that fits it.
    """
    table = mesh_table_for(_RULES, _REACH)
    starts, first = table.run_start, table.section_start
    plain = table.entries[starts[first[PLAIN]] : starts[first[PLAIN] + 1], :2]
    parts = []
    for run in range(first[RING_BY_PIN_CIRCLE], first[RING_BY_PIN_CIRCLE + 1]):
        seconds = table.entries[starts[run] : starts[run + 1], 1]
        inner = plain[plain.sum(axis=1) == table.run_pin_circle[run]]
        parts.append([*inner.repeat(len(seconds), axis=0).T, np.tile(seconds, len(inner))])
    return np.concatenate(parts, axis=1, dtype=float)


def in_window(sets: Floats) -> Iterator[np.ndarray]:
    """Whether each set's ratio is in the `WINDOW`, in parts that stay in the processor's cache."""
    for sun, first, second in np.array_split(sets, 1 + sets.shape[1] // 10_000, axis=1):
        ring, output = sun + 2 * first, sun + first + second
        with np.errstate(divide="ignore"):
            ratio = (sun + ring) * first * output / (sun * (first * output - ring * second))
        yield (WINDOW[0] <= ratio) & (ratio <= WINDOW[1])


def _designs() -> Found:
    return wolfrom_designs(LayoutSearch(wolfrom_layout(), _RULES), 20.0, 100.0)


@cache
def _batch() -> Found:
    found = _designs()
    return rows_of(found, _spread(len(found.teeth), _BATCH))


def _cut(fits: FitCache, found: Found) -> Floats:
    return fits.cut(wolfrom_layout(), found.teeth, found.modules, _PLANETS)


def _sample(found: Found, cut: Floats) -> Iterator[SoundDesign]:
    sound = np.flatnonzero(is_sound(cut))
    for row in sound[_spread(len(sound), _SAMPLE)]:
        teeth, profiles = found.teeth[row].tolist(), cut[row, ..., : TIP + 1].tolist()
        yield SoundDesign(
            wolfrom_layout().topology,
            tuple(map(tuple, teeth)),
            _PLANETS,
            tuple(found.modules[row].tolist()),
            profiles=tuple(tuple(map(tuple, mesh)) for mesh in profiles),
        )


def _spread(rows: int, count: int) -> Integers:
    return np.linspace(0, rows - 1, count, dtype=np.int64)
