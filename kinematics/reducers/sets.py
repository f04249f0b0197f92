"""Every sound plain set as a stage. Each is fitted once, and its efficiency is then known."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from enumerate.drive import Drive
from enumerate.train import Train
from kinematics.drive.figures import figures_of
from kinematics.drive.topology import DriveTopology
from kinematics.placement import Floats, Integers
from kinematics.rating.duty import SLIMMEST, SMALLEST
from kinematics.reducers import mesh_table as sections
from kinematics.reducers.evaluator import OUTER, UNROUNDED, WEIGHT, Evaluator
from kinematics.reducers.fits import FitCache, is_sound, kept_shares
from kinematics.reducers.geometry import geometry_for, place_rows
from kinematics.reducers.judge import rows_of
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.mesh_table import mesh_table_for
from kinematics.reducers.walk import DIAMETER, RATIO, Found

# The shaft that all sets of a series share. On the input or the output, they are coupled sets.
ON_HOUSING, ON_INPUT, ON_OUTPUT = range(3)
# By that frame: whether it, the first shaft and the last are the input, the output or held.
_TERMINALS = (2, 0, 1), (0, 2, 1), (1, 0, 2)
# Which of a stage's input, output and held link its sun, ring and carrier are.
_CONNECTIONS = list(permutations(range(3)))


@cache
def series_layout(connections: tuple[int, ...], frame: int = ON_HOUSING) -> ReducerLayout:
    """Plain sets from the first shaft to the last. Link 0 is their frame, and the shafts follow."""
    count = len(connections)
    axes, meshes = [tuple(range(count + 2))], []
    for stage, connection in enumerate(connections):
        sun, ring, carrier = ((stage + 1, stage + 2, 0)[role] for role in _CONNECTIONS[connection])
        planet = count + 2 + stage
        axes.append((carrier, planet))
        meshes += [(sun, planet), (ring, planet)]
    terminals = ((0, 1, count + 1)[_TERMINALS[frame].index(role)] for role in range(3))
    topology = DriveTopology(Drive(Train(tuple(axes), tuple(meshes)), *terminals))
    sets = tuple((2 * stage, 2 * stage + 1) for stage in range(count))
    return ReducerLayout(topology, frozenset(ring for _, ring in sets), sets)


class Shafts(NamedTuple):
    """The ends of a series at each of many ratios, without losses.

    Speeds are over the input's, and as the frame sees them. Torques are over the output's.
    """

    frame_speed: Floats
    first_speed: Floats
    last_speed: Floats
    first_torque: Floats
    last_torque: Floats


def shafts_at(frame: int, ratios: Floats) -> Shafts:
    """Each set has an end to itself, so the ratio alone says what it bears.

    >>> [float(one[0]) for one in shafts_at(ON_OUTPUT, np.array([4.0]))]
    [0.25, 0.75, -0.25, 0.25, 0.75]
    """
    slowed, ones = 1 / ratios, np.ones(len(ratios))
    speeds, torques = (ones, slowed, 0 * ones), np.abs((slowed, ones, 1 - slowed))
    own, first, last = _TERMINALS[frame]
    seen = speeds[first] - speeds[own], speeds[last] - speeds[own]
    return Shafts(speeds[own], *seen, torques[first], torques[last])


class StageLoad(NamedTuple):
    """What one shaft of a stage bears, as `Shafts` has it, at both ends of a range of ratios."""

    at_input: bool  # whether that is the stage's input, or else its output
    torque: float  # the least
    speeds: tuple[float, ...]
    frame_speeds: tuple[float, ...]


@dataclass
class Stages:
    """Every plain set in every connection that is sound by one rule, with one number of planets."""

    evaluator: Evaluator
    fits: FitCache
    found: Found  # with true efficiencies
    back_efficiencies: Floats
    connections: Integers
    cut: Floats
    counts: Integers  # bit n is set if the set is also sound with n planets
    _bounds: dict[tuple[StageLoad, int], Floats] = field(default_factory=dict)

    def suit(self, wheels: Sequence[int], *, input: bool, output: bool) -> np.ndarray:
        """Which stages have this sun and ring, where those are not 0, and the spec's terminals."""
        layouts = (series_layout((number,)) for number in range(len(_CONNECTIONS)))
        spec, central = self.evaluator.spec, self.found.teeth[:, :, 0]
        connected = np.array([spec.connects(one, input=input, output=output) for one in layouts])
        suits = connected[self.connections]
        for mesh, teeth in enumerate(wheels):
            suits &= not teeth or central[:, mesh] == teeth
        return suits

    @cached_property
    def unloaded(self) -> Floats:
        """Quick `sized_bounds` for any load."""
        bounds = np.zeros((len(self.cut), UNROUNDED + 1))
        bounds[:, OUTER] = self.found.figures[:, DIAMETER] * self.evaluator.least_unit
        if len(bounds):
            bounds[:, WEIGHT] = self.evaluator.least_masses(
                series_layout((0,)).topology, self.found
            )
        return bounds

    def sized(self, load: StageLoad, aim: int, rows: Integers) -> Floats:
        """The `sized_bounds` of some stages. Each is worked out when it is first asked for."""
        bounds = self._known(load, aim)
        new = rows[np.isnan(bounds[rows, OUTER])]
        for connection in np.unique(self.connections[new]).tolist():
            own = new[self.connections[new] == connection]
            bounds[own] = self._connected(connection, own, load, _bounded_as(aim))
        return bounds[rows]

    def may_be_within(self, load: StageLoad, aim: int, rows: Integers, outer: float) -> np.ndarray:
        """Which of some stages are not yet known to need more than this diameter."""
        return ~(self._known(load, aim)[rows, OUTER] > min(outer, sys.float_info.max))

    def _known(self, load: StageLoad, aim: int) -> Floats:
        if (key := (load, _bounded_as(aim))) not in self._bounds:
            self._bounds[key] = np.full((len(self.cut), UNROUNDED + 1), np.nan)
        return self._bounds[key]

    def _connected(self, connection: int, rows: Integers, load: StageLoad, aim: int) -> Floats:
        """Those bounds for the stages of one connection."""
        evaluator, topology = self.evaluator, series_layout((connection,)).topology
        found, cut = rows_of(self.found, rows), self.cut[rows]
        # At the duty's torque on its output, and the duty's speed on its input.
        loads = evaluator.loads(topology, found.teeth, kept_shares(cut, evaluator.model.friction))
        ratios = found.figures[:, [RATIO]]
        torque = load.torque * (np.abs(ratios) if load.at_input else 1.0)
        speeds = [speed * (1.0 if load.at_input else ratios) for speed in load.speeds]
        low, high = (
            loads.orbits * speed + frame * evaluator.duty_tables.speed
            for speed, frame in zip(speeds, load.frame_speeds, strict=True)
        )
        slowest = np.where(np.abs(low) < np.abs(high), low, high) * (low * high > 0)
        speed = speeds[np.abs(load.speeds).argmin()]
        loads = loads._replace(forces=loads.forces * torque, turns=loads.turns * speed)
        loads = loads._replace(orbits=slowest)
        # In a turning frame, the least speeds of a wheel's spin and orbit do not add up to its own.
        with_inertia = not any(load.frame_speeds)
        return evaluator.sized_bounds(topology, found, loads, aim, cut, with_inertia=with_inertia)


def _bounded_as(aim: int) -> int:
    return aim if aim == SLIMMEST else SMALLEST  # the others have the same bounds


@lru_cache(maxsize=32)
def stages_within(evaluator: Evaluator, fits: FitCache, reach: float) -> list[Stages]:
    """For each number of planets, the most first."""
    mesh_table, rules = mesh_table_for(evaluator.rules, reach), evaluator.rules
    runs = mesh_table.section_start[sections.PLAIN :][:2]
    entries = mesh_table.entries[slice(*mesh_table.run_start[runs])].astype(np.int64)
    ends = [[sections.FIRST, sections.PLANET], [sections.PLAIN_RING, sections.PLANET]]
    teeth, modules = entries[:, ends].copy(), entries[:, [sections.MODULE] * 2]
    sizes, topology = (
        np.ascontiguousarray(mesh_table.modules[modules]),
        series_layout((0,)).topology,
    )
    counts, fitted = np.zeros(len(teeth), np.int64), {}
    for count in range(rules.planets[0], rules.planets[1] + 1):
        geometry = geometry_for(topology, rules)._replace(fewest_planets=count, most_planets=count)
        diameters, planets = place_rows(geometry, teeth, sizes, reach)
        rows = np.flatnonzero(planets)
        cut = fits.plain_sets(teeth[rows], count)
        counts[rows[is_sound(cut)]] |= 1 << count
        bore = evaluator.spec.rules.bore
        keep = is_sound(cut) & evaluator.leaves_bore(topology, teeth[rows], sizes[rows], cut, bore)
        fitted[count] = rows[keep], diameters[rows[keep]], cut[keep]
    stages = []
    for count, (rows, diameters, cut) in reversed(fitted.items()):
        kept = kept_shares(cut, evaluator.model.friction)
        each = [figures_of(series_layout((n,)).topology, teeth[rows], kept) for n in range(6)]
        ratio = np.concatenate([figures.ratio for figures in each])
        efficiency = np.concatenate([figures.efficiency for figures in each])
        back = np.concatenate([figures.back_efficiency for figures in each])
        connections, sets = np.divmod(np.arange(len(ratio)), max(len(rows), 1))
        figures = np.column_stack((diameters[sets], ratio[:, 0] / ratio[:, 1], efficiency))
        rows = rows[sets]
        found = Found(teeth[rows], sizes[rows], np.full(len(rows), count), ratio, figures)
        stages.append(Stages(evaluator, fits, found, back, connections, cut[sets], counts[rows]))
    return stages
