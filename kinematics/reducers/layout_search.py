"""Plan and run the exhaustive walk over one layout."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from kinematics.drive.power import power_for
from kinematics.drive.ratio import terms_for
from kinematics.drive.topology import DriveTopology
from kinematics.mesh.geometry import root_diameter
from kinematics.placement import Floats, Integers, gave_up
from kinematics.reducers import mesh_table as sections
from kinematics.reducers.geometry import geometry_for
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.mesh_table import SLACK, mesh_table_for
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.walk import NONE, Cursor, DriveEvaluator, Found, Plan, Query, walk

# A pause every few hundredths of a second keeps Ctrl-C and the time limit alive.
_STEPS_PER_CALL = 200_000
_ROWS_PER_CALL = 8192
# The walk's window is this much wider than asked, so that rounding never loses a design.
_MARGIN = 1e-7


def evaluator_for(topology: DriveTopology, rules: ToothRules) -> DriveEvaluator:
    """Prepare to test tooth counts on a topology."""
    return DriveEvaluator(
        terms_for(topology), geometry_for(topology, rules), power_for(topology, rules.mesh_model)
    )


def blank_found(rows: int, meshes: int) -> Found:
    """Room for designs."""
    teeth, planets, ratio = (
        np.empty(shape, np.int64) for shape in ((rows, meshes, 2), rows, (rows, 2))
    )
    return Found(teeth, np.empty((rows, meshes)), planets, ratio, np.empty((rows, 3)))


def free_meshes(layout: ReducerLayout, rules: ToothRules) -> list[int]:
    """The meshes that may take the free module, after NONE for the designs that have none.

    Each has a planet wheel of its own, on a pin whose circle another mesh sets.
    """
    topology, sharing = layout.topology, {mesh for pair in layout.shared_wheels for mesh in pair}
    pins = {mesh: topology.pin_of[topology.meshes[mesh].b] for mesh in topology.central_meshes}
    alone = (mesh for mesh in pins if rules.free_module and mesh not in sharing)
    return [NONE, *(mesh for mesh in alone if [*pins.values()].count(pins[mesh]) > 1)]


@dataclass
class LayoutSearch:
    """Finds a layout's designs. One thread may use it at a time."""

    layout: ReducerLayout
    rules: ToothRules
    wanted: tuple[int, ...] = ()  # by mesh: the teeth that its sun or ring must have, or 0
    free: int = NONE  # the mesh that has the free module
    last: int = NONE  # a central link whose meshes are chosen after the other central ones
    # Whether some idlers had too many places to try, so that a design may have been missed.
    cut_short: bool = False

    def fits_within(self, diameter: float) -> bool:
        """A quick test that saves planning: a sun and its planets span three wheels at least."""
        has_sun = len(self.layout.rings) < len(self.layout.topology.central_meshes)
        return diameter >= 3 * has_sun * self.rules.teeth[0] * self.rules.finest - 1e-6

    def find(
        self, query: Query, reach: float, tighter: Callable[[Query], Query] = lambda query: query
    ) -> Iterator[Found]:
        """Yield every design that meets the query, in batches that may be empty.

        The mesh table is that for diameter `reach`, at least the query's largest. Before each
        batch, `tighter` may ask for less.
        """
        mesh_table = mesh_table_for(self.rules, reach)
        steps, variables, coefficients = self._plan
        if not mesh_table.bounds[
            variables + [sections.PLAIN] * bool(self.layout.shared_wheels)
        ].all():
            return
        bounds = mesh_table.bounds[variables] * (1.0, 1.001)  # never an empty interval
        wanted = np.array(self.wanted or [0] * len(self.layout.topology.meshes), np.int64)
        finest, coarsest = self.rules.free_module or (1.0, 1.0)
        smallest_wheel = self.rules.teeth[0] * min(self.rules.modules)
        plan = Plan(steps, bounds, smallest_wheel, wanted, finest - SLACK, coarsest + SLACK)
        cursor = self._cursor(bounds, coefficients, query)
        evaluator = evaluator_for(self.layout.topology, self.rules)
        room = blank_found(_ROWS_PER_CALL, len(cursor.teeth))
        while cursor.level[0] != -1:
            count = walk(mesh_table, plan, tighter(query), cursor, evaluator, room, _STEPS_PER_CALL)
            self.cut_short |= gave_up(evaluator.geometry.pins)
            owned = self._owned(room.teeth[:count], room.modules[:count])
            yield Found._make(column[owned] for column in room)

    @cached_property
    def _plan(self) -> tuple[Integers, list[int], Floats]:
        """The steps, each variable's section, and N and D as polynomials in the variables."""
        layout = self.layout
        steps, anchors = [], dict[int, int]()
        variables: list[tuple[int, int]] = []
        for mesh, ring in sorted(
            _step_order(layout, self.last), key=lambda step: step[0] == self.free
        ):
            section = _section(layout, mesh)
            section += sections.FREE_SUN * (mesh == self.free)
            sets = [(mesh, section)]
            pins = [layout.topology.pin_of[link] for link in layout.topology.meshes[mesh][:2]]
            first_anchor, anchor = (anchors.get(pin, NONE) for pin in pins)
            if section != sections.PAIR:
                anchors.setdefault(pins[1], mesh)
            if ring != NONE:
                whole = (mesh, ring) in layout.plain_sets
                sets = [(mesh, sections.PLAIN)] if whole else [*sets, (ring, sections.RING)]
                section, anchor = sections.PLAIN, NONE
            elif anchor != NONE and section < sections.PAIR:
                section += sections.SUN_BY_PIN_CIRCLE
            steps.append((mesh, ring, first_anchor, anchor, section, len(variables), len(sets)))
            variables += sets
        return (
            np.array(steps, np.int64),
            [section for _, section in variables],
            _coefficients(layout, variables),
        )

    def _cursor(self, bounds: Floats, coefficients: Floats, query: Query) -> Cursor:
        steps, meshes = len(self._plan[0]), len(self.layout.topology.meshes)
        top, bottom = coefficients @ _corner_products(bounds.tobytes())
        corners = np.zeros((len(bounds) + 1, 2, len(top)))
        corners[0, 0] = top - (query.low - _MARGIN * abs(query.low)) * bottom
        corners[0, 1] = top - (query.high + _MARGIN * abs(query.high)) * bottom
        return Cursor(
            np.zeros(1, np.int64),
            np.full((steps, 4), NONE, np.int64),
            np.zeros((steps, 4)),
            np.zeros((steps, 2)),
            corners,
            np.zeros((meshes, 2), np.int64),
            np.zeros(meshes),
        )

    def _owned(self, teeth: Integers, modules: Floats) -> Integers:
        """The rows that belong to this layout, not to a plainer one, and leave the bore."""
        foreign = np.zeros(len(teeth), bool)
        for shared_wheels in self.layout.excluded if len(foreign) else ():
            suns, rings = np.transpose(shared_wheels)
            same = teeth[:, suns, 1] == teeth[:, rings, 1]
            foreign |= (same & (modules[:, suns] == modules[:, rings])).all(axis=1)
        if self.free != NONE and self.free not in self.layout.rings:
            roots = root_diameter(teeth[:, self.free, 0]) * modules[:, self.free]
            foreign |= roots <= self.rules.bore
        return np.flatnonzero(~foreign)


def _section(layout: ReducerLayout, mesh: int) -> int:
    if mesh not in layout.topology.central_meshes:
        return sections.PAIR
    return sections.RING if mesh in layout.rings else sections.SUN


def _step_order(layout: ReducerLayout, last: int) -> list[tuple[int, int]]:
    """Each step's mesh and ring mesh. The last step is solved for, so it has the most choices."""
    topology = layout.topology
    sharing = {mesh for shared_wheel in layout.shared_wheels for mesh in shared_wheel}
    alone = [mesh for mesh in range(len(topology.meshes)) if mesh not in sharing]
    central = [mesh for mesh in alone if mesh in topology.central_meshes]
    # Rings first, since fewer of them fit.
    central.sort(key=lambda mesh: mesh not in layout.rings)
    central.sort(
        key=lambda n: (topology.pin_of[topology.meshes[n].b], topology.meshes[n].a == last)
    )
    return [
        *(
            shared_wheel
            for shared_wheel in layout.shared_wheels
            if shared_wheel not in layout.plain_sets
        ),
        *((mesh, NONE) for mesh in central),
        *layout.plain_sets,
        *((mesh, NONE) for mesh in alone if mesh not in central),
    ]


def _coefficients(layout: ReducerLayout, variables: list[tuple[int, int]]) -> Floats:
    """N and D by product of variables, the first variable being the highest bit."""
    terms = terms_for(layout.topology)
    index = np.zeros_like(terms.wheels)
    for mesh, section in variables:
        # A plain set's planet cancels, and leaves either its ring or its sun.
        index = 2 * index + ((terms.wheels >> mesh & 1) ^ (section == sections.PLAIN))
    rings_taken = np.bitwise_count(~terms.wheels & sum(1 << mesh for mesh in layout.rings))
    coefficients = np.zeros((2, 1 << len(variables)))
    coefficients[:, index] = terms.weights.T * (-1.0) ** rings_taken
    return coefficients


@lru_cache(maxsize=1024)
def _corner_products(bounds: bytes) -> Floats:
    """The value of each product of variables at each corner of their box."""
    products = np.ones((1, 1))
    for least, greatest in np.frombuffer(bounds).reshape(-1, 2):
        products = np.kron(products, [[1.0, 1.0], [least, greatest]])
    return products
