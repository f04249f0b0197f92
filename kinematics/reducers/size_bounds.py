"""Kernel: figures that `size_gearbox` cannot go below, for many designs at once.

Sizing a gearbox takes milliseconds, so the search sizes only those that these bounds let through.
They come from the sizing's own kernels. With fitted teeth and the true loads they are, for most
designs, the figures themselves. A design that has no size has infinite figures.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from enumerate.jit import inline_kernel, lean_entry
from kinematics.placement import Floats, Integers
from kinematics.rating.compiled import rules
from kinematics.rating.duty import SMALLEST
from kinematics.rating.mass_bound import least_wheel_mass
from kinematics.rating.stack_tables import NONE, Stack, blank_stack
from kinematics.rating.stage_sizes import LEAST, ROUGH, TRUE, choose, list_sizes, totals
from kinematics.reducers.duty_tables import Arrangement, DutyTables
from kinematics.reducers.stack_rows import Row, fill_planets, fill_wheels, spin_of
from kinematics.search.sharing import in_shares

_MOST_WAYS = 4  # in which a planet can be loaded: two sides of its mate, and two hands
_OVER = 1 + 1e-9


class LoadedDesigns(NamedTuple):
    """Designs of one arrangement, a row each, with what their meshes carry."""

    teeth: Integers
    modules: Floats
    planets: Integers
    forces: Floats  # by mesh: a wheel's torque in N m over its signed teeth, all copies together
    turns: Floats  # by mesh: signed rpm of the first wheel as the carrier sees it
    orbits: Floats  # by mesh: signed rpm of the carrier
    losses: Floats  # by mesh: the share of its power that it loses


class SizeBounds(NamedTuple):
    """By design, in kg, mm and N m."""

    outer_diameter: Floats
    mass: Floats
    inertia: Floats
    drag: Floats  # of the planets' bearings, at the input
    unrounded_mass: Floats  # for the teeth alone at any module, and so in proportion to the loads
    planet_mass: Floats  # the planets' part of that
    volume: Floats  # the largest b m^2


def size_bounds(
    tables: DutyTables,
    arrangement: Arrangement,
    designs: LoadedDesigns,
    cut: Floats | None = None,
    aim: int = SMALLEST,
    *,
    exact: bool = False,
    bars: tuple[float, float] = (np.inf, np.inf),
    pool: Executor | None = None,
) -> SizeBounds:
    """The bounds over all sound teeth, or for those of the `cut`.

    `exact` says that the loads are the true ones, and that no planet is an idler. The figures are
    then those of the size that the `aim` chooses, and only the aim's own is a bound for greater
    loads: the next module is larger, but may be lighter. Otherwise SLIMMEST bounds the drag of
    plain sets. Sizes over both `bars`, of diameter and of mass, are left out.
    """
    rows, ends = len(designs.teeth), len(arrangement.links)
    if pool:

        def share(own: slice) -> SizeBounds:
            some = LoadedDesigns._make(column[own] for column in designs)
            teeth = None if cut is None else cut[own]
            return size_bounds(tables, arrangement, some, teeth, aim, exact=exact, bars=bars)

        return SizeBounds._make(np.hstack(in_shares(pool, share, rows)))
    by_end = designs._replace(teeth=designs.teeth.reshape(rows, ends))
    kinds = np.int64, float, np.int64, float, float, float, float
    designs = LoadedDesigns._make(
        np.array(*one, order="C") for one in zip(by_end, kinds, strict=True)
    )
    fitted, bounds = cut is not None, np.zeros((len(SizeBounds._fields), rows))
    cuts = np.zeros((1, ends, 4)) if cut is None else np.array(cut, float, order="C")
    planets, stages = arrangement.links.max() + 1, arrangement.stages.max() + 1
    sites, loads = ends * len(tables.tooth_levels), planets * _MOST_WAYS * len(tables.pin_levels)
    stack = blank_stack(tables.terms, stages, ends // 2, ends, sites, planets, loads)
    room = np.zeros((3, ends), np.int64), np.zeros((4, ends))
    flags = fitted, bool(exact) and fitted, int(aim)
    tables = tables._replace(terms=tables.terms._replace(bars=(float(bars[0]), float(bars[1]))))
    _bound_rows(
        tables, arrangement, designs, cuts.reshape(-1, ends, 4), *flags, *room, stack, bounds
    )
    return SizeBounds._make(bounds)


@lean_entry
def _bound_rows(
    tables: DutyTables,
    arrangement: Arrangement,
    designs: LoadedDesigns,
    cuts: Floats,
    fitted: bool,
    exact: bool,
    aim: int,
    whole: Integers,
    real: Floats,
    stack: Stack,
    bounds: Floats,
) -> None:
    meshes, bars = len(arrangement.stages), tables.terms.bars
    for n in range(len(designs.teeth)):
        given = designs.forces[n], designs.turns[n], designs.orbits[n], designs.losses[n]
        room = whole[0], whole[1], whole[2, :meshes], real[0], real[1], real[2], real[3]
        row = Row(*((designs.teeth[n], designs.modules[n]) + given + (cuts[n * fitted],) + room))  # noqa: RUF005
        known, placed = fill_wheels(tables, arrangement, row, designs.planets[n], fitted, stack)
        sure = TRUE if exact and known and placed else LEAST if known else ROUGH
        _add_unrounded(tables, row, stack, bounds[4:, n])
        own_aim = SMALLEST if exact and sure != TRUE else aim
        is_sized = bounds[4, n] <= bars[1] or _least_diameter(stack) <= bars[0]
        is_sized = is_sized and not _is_too_fast(tables, arrangement, row)
        if is_sized and tables.terms.with_bearings:
            fill_planets(tables, arrangement, row, designs.planets[n], sure == TRUE, fitted, stack)
        if not (is_sized and _size(tables, stack, sure, own_aim, bounds[:4, n])):
            for column in range(4):
                bounds[column, n] = np.inf


@inline_kernel
def _least_diameter(stack: Stack) -> float:
    diameter = 0.0
    for plane in stack.planes:
        if plane.stage != NONE:
            module = rules.load_module(max(plane.flank, plane.root), plane.pinion)
            diameter = max(diameter, plane.outside * max(module, plane.least_module))
    return diameter


@inline_kernel
def _is_too_fast(tables: DutyTables, arrangement: Arrangement, row: Row) -> bool:
    too_fast = False
    for end in range(len(row.teeth)):
        too_fast |= (
            arrangement.links[end] >= 0 and abs(spin_of(row, end)) > tables.planet_speed * _OVER
        )
    return too_fast


@inline_kernel
def _add_unrounded(tables: DutyTables, row: Row, stack: Stack, bounds: Floats) -> None:
    for end, wheel in enumerate(stack.wheels):
        plane, bored = stack.planes[wheel.plane], tables.planet_bore + tables.sun_bore > 0
        solid = 1e-9 * wheel.density * np.pi / 4 * (wheel.outer**2 - wheel.inner**2)
        body = least_wheel_mass(tables.bounds, row.teeth[end], True) if bored else solid
        volume = max(plane.flank, plane.root)
        bounds[0] += wheel.copies * body * volume
        bounds[1] += wheel.copies * body * volume * (wheel.planet != NONE)
        bounds[2] = max(bounds[2], volume)


@inline_kernel
def _size(tables: DutyTables, stack: Stack, sure: int, aim: int, bounds: Floats) -> bool:
    """The figures of the chosen size or, from bounds, the least of each. False if there is none.

    The most loaded plane gets the standard module, and bounds on the loads cannot say which it is.
    """
    terms, length = tables.terms, 0.0
    for stage in range(len(stack.counts)):
        stack.counts[stage], leading = 0, 0.0
        for plane in stack.planes:
            if plane.stage == stage and plane.module != leading:
                leading = plane.module
                list_sizes(terms, stack, stage, leading, sure, aim)
        diameter = mass = inertia = drag = shortest = np.inf
        for size in stack.sizes[stage, : stack.counts[stage]]:
            diameter, mass = min(diameter, size.diameter), min(mass, size.mass)
            inertia, drag = min(inertia, size.inertia), min(drag, size.drag)
            shortest = min(shortest, size.length)
        bounds[0], bounds[1] = max(bounds[0], diameter), bounds[1] + mass
        bounds[2], bounds[3], length = bounds[2] + inertia, bounds[3] + drag, length + shortest
        if mass == np.inf or length > terms.length * _OVER or bounds[2] > terms.inertia * _OVER:
            return False
    if sure == TRUE:
        if not choose(terms, stack, aim):
            return False
        bounds[0], bounds[1], bounds[2], bounds[3] = totals(stack, stack.chosen)[:4]
    return True
