"""Two meshing planets between two central wheels: far too many to walk without budgets."""

import math
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from kinematics.assembly import least_pin_circle
from kinematics.drive.figures import figures_of
from kinematics.fitting.arrangement import MeshPlace
from kinematics.fitting.batch import fit_many
from kinematics.mesh.loss import LEAST_EFFICIENCY, mesh_efficiency, tooth_efficiency
from kinematics.placement import Floats, Integers
from kinematics.reducers import mesh_table as sections, products
from kinematics.reducers.chain import ChainTest
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.geometry import geometry_for, place_rows
from kinematics.reducers.judge import Judge, rows_of
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.limits import PLANET_STEP
from kinematics.reducers.mesh_table import SLACK, MeshTable, mesh_table_for
from kinematics.reducers.products import LOSS, MASS, VALUE, Limits, Rules
from kinematics.reducers.sound_judge import kit_of
from kinematics.reducers.source import Walk, Wanted
from kinematics.reducers.walk import Found, Query

if TYPE_CHECKING:
    from kinematics.reducers.pair_sizes import MeshSizes

DEEPENED = {"efficiency": LOSS, "mass": MASS, "inertia": MASS}


class Pairs(Walk):
    """The values of three meshes multiply to the basic ratio. Their losses and masses add up."""

    deepens = True

    def __init__(self, layout: ReducerLayout, evaluator: Evaluator) -> None:
        super().__init__(layout, evaluator.spec, evaluator.rules, kit_of(layout))
        self.evaluator = evaluator
        self.largest = min(self.largest, evaluator.spec.largest_pair / evaluator.stretch)

    def offer(self, judge: Judge, wanted: Callable[[], Wanted], reach: float) -> None:
        if wanted().low <= 1.00001 and wanted().high >= 0.99999:  # the basic ratio has no bounds
            super().offer(judge, wanted, reach)
            return
        for query, placing in product(self.queries(wanted()), self.placings):
            mesh_table = mesh_table_for(self.evaluator.rules, reach)
            _Search(self, judge, wanted, query, mesh_table).run(placing)


class _Search:
    def __init__(
        self,
        source: Pairs,
        judge: Judge,
        wanted: Callable[[], Wanted],
        query: Query,
        mesh_table: MeshTable,
    ) -> None:
        self.layout, self.evaluator, self.judge = source.layout, source.evaluator, judge
        self.wanted, self.query, self.mesh_table = wanted, query, mesh_table
        self.topology, self.rules = self.layout.topology, self.evaluator.rules
        self.test = ChainTest(self.layout, query, self.rules)
        # The first central mesh is the one whose planet is named first in the planets' own mesh.
        meshes = self.topology.meshes
        (pair,) = set(range(3)) - set(self.topology.central_meshes)
        central = sorted(self.topology.central_meshes, key=lambda n: meshes[n].b != meshes[pair].a)
        self.order = [*central, pair]
        self.planet_step = self.evaluator.spec.most(PLANET_STEP)
        self._budget = (0.0, math.inf)
        self._sizes: list[MeshSizes] = []  # by table, if there is a duty

    def run(self, placing: tuple[int, ...]) -> None:
        """`placing` has, by mesh, the teeth that its sun or ring must have, or 0."""
        each = (self._table(place, placing[mesh]) for place, mesh in enumerate(self.order))
        entries, tables = zip(*each, strict=True)
        fewest = self.rules.planets[0]
        spread = 1 + math.cos(math.pi / fewest) if fewest > 1 else 1e-12
        crowding = self.rules.crowding * max(self.rules.modules)
        sliding = self.rules.mesh_model.sliding_loss * min(self.rules.modules)
        rules = Rules(False, 2, spread, crowding, sliding, self.planet_step + 1e-9)
        deepen = 0 if self.evaluator.spec.self_locking else DEEPENED.get(self.judge.ranking.rank, 0)
        for rows in products.choices(tables, rules, self._limits, deepen):
            if len(rows) and self._sizes and len(self.rules.modules) == 1:
                rows = rows[self._may_be_wanted(tables, rows)]
            if len(rows):
                chosen = np.empty((len(rows), 3, 4), np.int64)
                for place, mesh in enumerate(self.order):
                    chosen[:, mesh] = entries[place][rows[:, place]]
                modules = self.mesh_table.modules[chosen[..., sections.MODULE]]
                self._offer(chosen[..., :2].copy(), modules)
            if self.judge.stopped():
                return

    def _limits(self) -> Limits:
        wanted, query = self.wanted(), self.query
        low, high = max(query.low, wanted.low), min(query.high, wanted.high)
        sign = -1 if self.order[1] == 0 else 1  # `ChainTest` varies mesh 0
        values = (sign * math.log(max(self.test.value(ratio), 1e-300)) for ratio in (low, high))
        low, high = sorted(values) if low <= high else (1.0, -1.0)
        if wanted.efficiency != self._budget[0]:
            loss = max(
                self.test.loss_where(ratio, lambda ahead, _: ahead < wanted.efficiency)
                for ratio in (query.low, query.high)
            )
            self._budget = wanted.efficiency, -3 * math.log(1 - loss) + 1e-9
        budgets = self._budget[1], self._most_mass(), self._most_mass()
        return Limits(low - 1e-9, high + 1e-9, wanted.smallest, *budgets)

    def _most_mass(self) -> float:
        return math.inf if self.judge.ranking.rank == "inertia" else self.wanted().mass

    def _table(self, place: int, teeth: int) -> tuple[Integers, Floats]:
        """The entries of the mesh table that this mesh may take, and their table."""
        mesh_table, mesh = self.mesh_table, self.order[place]
        section = sections.RING if mesh in self.layout.rings else sections.SUN
        runs = mesh_table.section_start[sections.PAIR if place == 2 else section :][:2]
        entries = mesh_table.entries[slice(*mesh_table.run_start[runs])].astype(np.int64)
        entries = entries[entries[:, sections.FIRST] == teeth] if teeth else entries
        (first, planet), module = entries.T[:2], mesh_table.modules[entries[:, sections.MODULE]]
        table = np.zeros((len(entries), products.COLUMNS))
        table[:, products.LEVER] = planet / np.abs(first)
        table[:, VALUE] = np.log(table[:, products.LEVER]) * (-1 if place == 1 else 1)
        table[:, LOSS] = self._losses(entries[:, :2])
        if place == 2:
            table[:, products.FIRST_WHEEL] = first * module
            table[:, products.SECOND_WHEEL] = planet * module
        else:
            circle = table[:, products.PIN_CIRCLE] = np.abs(first + planet) * module
            table[:, products.PLANET] = planet * module
            table[:, products.SIZE] = circle + planet * module
            beside = circle / least_pin_circle(1.0, self.rules.planets[0])
            beside += self.rules.crowding * mesh_table.modules.max()
            table[:, products.ROOM] = np.minimum(self.query.largest - circle, beside) + SLACK
        keep = np.isfinite(table[:, LOSS])
        keep &= table[:, products.SIZE] <= self.query.largest + SLACK
        if place < 2 and self.planet_step < math.inf:
            keep &= self._reaches(np.log(np.abs(first)), place)
        entries, table = entries[keep], table[keep]
        if self.evaluator.spec.duty is not None:
            sizes = self._mesh_sizes(place, entries)
            table[:, [MASS, products.HALF]] = sizes.masses
            keep = np.isfinite(table[:, MASS])
            entries, table = entries[keep], table[keep]
            self._sizes.append(sizes.at(np.flatnonzero(keep)))
        return entries, table

    def _reaches(self, teeth: Floats, place: int) -> np.ndarray:
        """Whether a central wheel can give the basic ratio, with what the planets' steps add."""
        limits, (fewest, most) = self._limits(), np.log([self.rules.teeth[0], self.rules.teeth[-1]])
        modules = max(self.rules.modules) / min(self.rules.modules)
        play = 2 * math.log(self.planet_step * modules)
        low, high = (teeth - most, teeth - fewest) if place else (fewest - teeth, most - teeth)
        return (low - play <= limits.high) & (high + play >= limits.low)

    def _losses(self, teeth: Integers) -> Floats:
        """Bounds that add up. Stock wheels lose far more than the model's, but known amounts."""
        model = self.evaluator.model
        kept = mesh_efficiency(model.bound, *teeth.T)
        if not model.shifts:
            fits = fit_many([MeshPlace((0, 1), (0, 1))], teeth, model)
            kept = tooth_efficiency(model.friction, fits.loss_factors[:, 0])
        return -np.log(np.maximum(kept, LEAST_EFFICIENCY))

    def _mesh_sizes(self, place: int, entries: Integers) -> "MeshSizes":
        from kinematics.reducers.pair_sizes import mesh_loads, mesh_sizes

        ratios = np.array([self.query.low, self.query.high])
        torque, turns = mesh_loads(self.evaluator, self.topology, self.order[place % 2], ratios)
        if place == 2:  # its planet turns at least this fast
            turns *= self.rules.teeth[0] / self.rules.teeth[-1]
        return mesh_sizes(self.evaluator, entries[:, :2], torque, turns, central=place < 2)

    def _may_be_wanted(self, tables: tuple[Floats, ...], rows: Integers) -> np.ndarray:
        """A test of whole designs, far quicker than `size_bounds`."""
        from kinematics.reducers.pair_sizes import pair_bounds

        first, second, own = rows.T
        stepped = tables[2][own, products.FIRST_WHEEL] != tables[0][first, products.PLANET]
        stepped &= tables[2][own, products.SECOND_WHEEL] != tables[1][second, products.PLANET]
        meshes = [sizes.at(chosen) for sizes, chosen in zip(self._sizes, rows.T, strict=True)]
        outer, mass = pair_bounds(self.evaluator, meshes, tables[0][first, products.LEVER], stepped)
        wanted, limit = self.wanted(), self.evaluator.duty_tables.terms.outer_diameter
        return (outer <= min(wanted.outer, limit)) & (mass <= self._most_mass())

    def _offer(self, teeth: Integers, modules: Floats) -> None:
        wanted, evaluator = self.wanted(), self.evaluator
        geometry = geometry_for(self.topology, self.rules)
        sizes, planets = place_rows(geometry, teeth, modules, wanted.largest)
        rows = np.flatnonzero((planets > 0) & (sizes > wanted.smallest + SLACK))
        figures = figures_of(self.topology, teeth[rows], self.rules.mesh_model)
        ratios = figures.ratio[:, 0] / figures.ratio[:, 1]
        bounds = np.column_stack((sizes[rows], ratios, figures.efficiency))
        found = Found(teeth[rows], modules[rows], planets[rows], figures.ratio, bounds)
        keep = (figures.efficiency > 0) & (figures.efficiency >= wanted.efficiency)
        if evaluator.spec.self_locking is not None:
            keep &= (figures.back_efficiency == 0) == evaluator.spec.self_locking
        if keep.any():
            self.judge.offer(self.layout, rows_of(found, keep))
