"""What all the searches for one spec share: its rules, its fitted teeth and its sizes."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kinematics.drive.figures import Figures, lossless_loads
from kinematics.drive.topology import DriveTopology
from kinematics.mesh.geometry import base_diameter, least_shift, root_diameter, tip_diameter
from kinematics.mesh.loss import mesh_efficiency
from kinematics.placement import Floats, Integers
from kinematics.rating.rules import narrowest_face, rated_force, rimmed_bore
from kinematics.rating.sizing import Sizing, best_size
from kinematics.reducers.fits import DISTANCE, SHIFT, TIP, FitCache, KeptFits
from kinematics.reducers.layouts import ReducerLayout
from kinematics.reducers.limits import PLANET_SPEED
from kinematics.reducers.sound_design import SoundDesign
from kinematics.reducers.spec import ReducerSpec
from kinematics.reducers.stronger_teeth import LongestContact, contact_ladders, stronger_models
from kinematics.reducers.walk import Found

if TYPE_CHECKING:
    from kinematics.reducers.duty_tables import DutyTables

# Unshifted planets may overlap by this many modules, as shifts can draw them apart.
CROWDING = 4
_KEPT_SIZES = 512  # for the next ranking. Each holds a whole verdict
OUTER_DECIMALS = 6  # of a mm. Designs that share their largest stage must tie
BELOW = 1 - 1e-9  # keeps a bound on mass one, in spite of rounding
# A brake on a planet also eases or loads its meshes a little, so only this much of it is sure.
DRAG_FELT = 0.97

OUTER, WEIGHT, INERTIA, DRAG, UNROUNDED = range(5)  # the columns of `sized_bounds`


class Loads(NamedTuple):
    """The last columns of `LoadedDesigns`."""

    forces: Floats
    turns: Floats
    orbits: Floats
    losses: Floats


class Evaluator:
    """Fits, loads and sizes designs for one spec. `rules` are its own, under the bound on loss.

    Any idle threads of the `pool` help with its long batches.
    """

    def __init__(self, spec: ReducerSpec, pool: Executor | None = None) -> None:
        assert spec.model is not None
        self.spec, self.model, self._pool = spec, spec.model, pool
        self.fits = FitCache(spec.model, KeptFits(pool))
        rack = self.model.rack
        # The search counts lengths in teeth, which on a helix are more than a module apart.
        self.stretch = 1 / math.cos(rack.helix_angle)
        teeth = spec.rules.teeth
        if not (self.model.shifts or self.model.undercut):
            whole = (z for z in teeth if least_shift(rack, z) <= 0 or z in dict(self.model.kept))
            teeth = tuple(whole) or teeth[-1:]
        self.rules = replace(
            spec.rules,
            teeth=teeth,
            bore=spec.rules.bore / self.stretch,
            mesh_model=self.model.bound,
            crowding=CROWDING,
        )
        self.modules = np.array(spec.rules.modules)
        # Ranks compare modules across or, with a duty, the outer diameter in mm. That is at least
        # this for each module across.
        self.least_unit = 1.0
        if spec.duty is not None:
            finest = spec.duty.limits.allowed_modules[0] / spec.rules.coarsest
            self.least_unit = float(base_diameter(rack, 1) * finest)
        self._fits_by = cache(partial(FitCache, kept=self.fits.kept, is_stricter=True))
        self._longest_by = cache(lambda rungs: LongestContact([*map(self._fits_by, rungs)]))
        self.tooth_rules = cache(self._tooth_rules)
        self.size = lru_cache(_KEPT_SIZES)(self._size)

    @cached_property
    def duty_tables(self) -> "DutyTables":
        from kinematics.reducers.duty_tables import duty_tables

        assert self.spec.duty is not None
        model, fastest = self.model, self.spec.most(PLANET_SPEED)
        tables = duty_tables(self.spec.duty, model, self.rules.teeth[-1], fastest)
        # The bounds on a wheel's root and area take it to be free of undercut.
        counts = self.rules.teeth if model.undercut else dict(model.kept)
        undercut = [z for z in counts if z > 0 and least_shift(model.rack, z) > 0]
        lesser = {name: getattr(tables.bounds, name).copy() for name in ("root", "solid", "hollow")}
        for table in lesser.values():
            table[undercut] = 0.0
        return tables._replace(bounds=tables.bounds._replace(**lesser))

    def _tooth_rules(self, family: str) -> list[FitCache]:
        """The rules to fit a layout's teeth by, the spec's own first."""
        stricter = map(self._fits_by, stronger_models(self.model, self.spec.duty, family))
        longest = map(self._longest_by, contact_ladders(self.model, self.spec.duty, family))
        return [self.fits, *stricter, *longest]

    def _size(self, design: SoundDesign, aim: int) -> Sizing | None:
        """The design at the size that the duty needs, if it has one."""
        assert self.spec.duty is not None
        duty, module = self.spec.duty, self.spec.module_mm if self.rules.free_module else None
        box = design.gearbox(module=module)
        if module:  # the free module follows from the given one, so neither may change
            own = tuple({float(f"{wheel.module:.10g}") for wheel in box.wheels})
            duty = duty._replace(limits=duty.limits._replace(modules=own))
        return best_size(box, duty, aim)

    def sized_bounds(
        self,
        topology: DriveTopology,
        found: Found,
        loads: Loads,
        aim: int,
        cut: Floats | None = None,
        *,
        exact: bool = False,
        bars: tuple[float, float] = (math.inf, math.inf),
        with_inertia: bool = True,
    ) -> Floats:
        """The columns of `size_bounds` up to the unrounded mass, as a ranking takes them."""
        from kinematics.reducers.duty_tables import arrangement_of
        from kinematics.reducers.size_bounds import LoadedDesigns, size_bounds

        designs = LoadedDesigns(found.teeth, found.modules, found.planets, *loads)
        tables, arrangement = self.duty_tables, arrangement_of(topology)
        if not with_inertia:
            tables = tables._replace(terms=tables.terms._replace(inertia=math.inf))
        own = size_bounds(
            tables, arrangement, designs, cut, aim, exact=exact, bars=bars, pool=self._pool
        )
        inertia = own.inertia if with_inertia else np.zeros(len(own.mass))
        rest = own.mass, inertia, own.drag, own.unrounded_mass
        outer = own.outer_diameter.round(OUTER_DECIMALS)
        return np.column_stack((outer, *(one * BELOW for one in rest)))

    def least_masses(self, topology: DriveTopology, found: Found) -> Floats:
        """A quick bound for any load: every wheel at the finest module and the narrowest face."""
        masses, ends = self._least_masses, found.teeth.reshape(len(found.teeth), -1)
        links = [link for mesh in topology.meshes for link in mesh[:2]]
        total, copies = np.zeros(len(ends)), np.minimum(found.planets, self.rules.planets[0])
        for end, link in enumerate(links):
            own = masses[ends[:, end]]
            if link not in topology.central:
                for other in (other for other in range(end) if links[other] == link):
                    own *= ends[:, other] != ends[:, end]  # it may be the same wheel
                own *= copies
            total += own
        return total

    def largest_within(self, layout: ReducerLayout, mass: float) -> float:
        """By those masses, no design of a layout that is more modules across is this light."""
        if len(layout.topology.central_meshes) < len(layout.topology.meshes):
            return math.inf  # a wheel between two planets may reach further out
        teeth, masses = np.array(self.rules.teeth), self._least_masses
        lightest = np.minimum.accumulate(masses[teeth][::-1])[::-1]  # of these teeth or more
        suns = np.searchsorted(lightest, mass - self.rules.planets[0] * masses[teeth], "right")
        across = (teeth[suns - 1] + 2 * teeth)[suns > 0].max(initial=0)
        if layout.rings:
            across = max(across, teeth[masses[-teeth] <= mass].max(initial=0))
        return float(across + self.rules.shift) * self.rules.coarsest

    @cached_property
    def _least_masses(self) -> Floats:
        """By signed teeth."""
        from kinematics.rating.mass_bound import least_wheel_mass

        tables, most = self.duty_tables, self.rules.teeth[-1]
        module = tables.terms.standards[0] * self.rules.finest / self.rules.coarsest
        bored, volume = tables.planet_bore + tables.sun_bore > 0, narrowest_face(module) * module**2
        counts = (*range(most + 1), *range(-most, 0))
        return (
            np.array([least_wheel_mass(tables.bounds, z, bored) for z in counts]) * volume * BELOW
        )

    def drag_share(self, drag: Floats, ratio: Floats | float) -> Floats:
        """A bound on the power that this drag at the input takes, over the output's."""
        assert self.spec.duty is not None
        return DRAG_FELT * drag * np.abs(ratio) / (self.spec.duty.torque * self.duty_tables.mean[0])

    def loads(
        self,
        topology: DriveTopology,
        teeth: Integers,
        kept: Floats | None = None,
        loaded: Figures | None = None,
    ) -> Loads:
        """What each mesh bears. The forces are bounds, unless the figures `loaded` are given.

        So are the losses, unless the share that each mesh has `kept` is.
        """
        assert self.spec.duty is not None
        duty, output = self.spec.duty, topology.drive.output
        speeds, torques = lossless_loads(topology, teeth)
        force = torques[..., 0] / teeth[..., 0] * (duty.torque * np.abs(speeds[:, [output]]))
        if loaded is not None:
            scale = duty.torque / np.abs(loaded.torques[:, output, None, None])
            on_wheels = np.moveaxis(loaded.mesh_torques / teeth * scale, 2, 0)
            size = rated_force(force, force / loaded.efficiency[:, None], *on_wheels)
            force = np.copysign(size, force)
        if kept is None:
            kept = mesh_efficiency(self.model.bound, teeth[..., 0], teeth[..., 1])
        wheel, _, carrier = np.transpose(topology.meshes)
        speeds = speeds * (duty.speed or 1.0)
        return Loads(force, speeds[:, wheel] - speeds[:, carrier], speeds[:, carrier], 1 - kept)

    def leaves_bore(
        self, topology: DriveTopology, teeth: Integers, modules: Floats, cut: Floats, bore: float
    ) -> np.ndarray:
        """Whether each sun has a full rim about the bore, and the planets stay out of it."""
        if not bore:
            return np.ones(len(cut), bool)
        central = list(topology.central_meshes)
        reference, cut = teeth[:, central] * self.stretch, cut[:, central]
        tip = tip_diameter(reference, cut[..., SHIFT], cut[..., TIP])  # type: ignore[arg-type]
        root = root_diameter(reference, cut[..., SHIFT])  # type: ignore[arg-type]
        rimmed, circle = rimmed_bore(root, tip), 2 * cut[:, :, 1, DISTANCE]
        in_sun = np.where(reference > 0, rimmed, np.inf)[..., 0]
        # An eccentric's planet goes round the bore.
        in_planets = np.maximum(circle - tip[..., 1], rimmed[..., 1] - circle)
        return (np.minimum(in_sun, in_planets) * modules[:, central]).min(axis=1) >= bore
