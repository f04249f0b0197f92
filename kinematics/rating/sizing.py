"""Choose the modules, face widths and planet bearings of a gearbox whose teeth are fitted.

The kernels of `stage_sizes` choose, and the verdict of `rate` has the last word: where it finds a
face too narrow, for something that their tables leave out, they choose again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kinematics.mesh.materials import USUAL_MATERIAL
from kinematics.model import Gearbox, Wheel
from kinematics.rating import rules
from kinematics.rating.bearing_sizes import CUSTOM
from kinematics.rating.bodies import outer_diameter, reflected_inertia, total_mass, wheels_of
from kinematics.rating.duty import NO_BEARINGS, SMALLEST, Duty, SizeLimits
from kinematics.rating.loads import pitch_line_speed, why_unrated
from kinematics.rating.planets import bearings_for
from kinematics.rating.reserve import passes
from kinematics.rating.stack import stages_of
from kinematics.rating.verdict import Verdict, judge

if TYPE_CHECKING:
    from kinematics.rating.stack_of import Layout
    from kinematics.rating.stack_tables import Stack

# The limits that can leave no size: the figure of a `Sizing` that each bounds, and that in words.
_BOUNDED = {
    "outer_diameter": ("outer_diameter_mm", "an outer diameter of {:.4g} mm"),
    "length": ("length_mm", "a length of {:.4g} mm"),
    "pitch_speed": ("pitch_line_speed", "a pitch-line speed of {:.4g} m/s"),
    "inertia": ("inertia_kg_m2", "an inertia of {:.4g} kg m^2"),
}


@dataclass(frozen=True)
class Sizing:
    """A gearbox with its modules, face widths, bores, material, bearings and duty."""

    gearbox: Gearbox
    mass_kg: float  # of the wheels alone
    length_mm: float  # of the stages side by side, with room for their carriers
    outer_diameter_mm: float
    torque_density: float  # the largest output torque over the mass, in N m/kg
    modules: tuple[float, ...]  # of each plane of wheels, in mm, in the order of the meshes
    face_widths: tuple[float, ...]
    verdict: Verdict = field(repr=False, compare=False)

    @property
    def running_efficiency(self) -> float:
        """That of the worst gear, with the friction of the planets' bearings."""
        return self.verdict.running_efficiency or 0.0

    @property
    def bearing_life_hours(self) -> float | None:
        """The shortest L10 of any planet's rolling bearings, if there is a speed."""
        lives = (one.life_hours for one in self.verdict.bearings)
        return min((life for life in lives if life is not None and life < math.inf), default=None)

    @property
    def planet_rpm(self) -> float | None:
        """The highest speed of a planet on its pin, if there is a speed."""
        planets = [one.planet for one in self.verdict.planets] if self.verdict.timed else []
        speeds = (
            case.rpm(case.operation.motion.between(one.link, one.carrier))
            for case in self.verdict.cases
            for one in planets
        )
        return max(speeds, default=None)

    @property
    def pitch_line_speed(self) -> float | None:
        """The highest of any mesh in m/s, if there is a speed."""
        meshes, cases = self.gearbox.meshes, self.verdict.cases if self.verdict.timed else ()
        loads = (pair for case in cases for pair in zip(meshes, case.loads, strict=True))
        return max((pitch_line_speed(mesh, load) for mesh, load in loads if load), default=None)

    @property
    def bearings(self) -> dict[str, str]:
        """By planet, such as "2 x 608"."""
        return {
            one.planet: f"{one.count} x " * (one.count > 1)
            + one.designation.replace(CUSTOM, f"rollers {one.bore:g}x{one.outside:g}x{one.width:g}")
            for one in self.verdict.bearings
        }

    @property
    def limited_by(self) -> str:
        """The check that has the least reserve, such as "S flank"."""
        for check in self.verdict.checks:
            criterion = check.criterion.split()[0]
            plain = criterion in ("safety", "temperature")
            return f"{check.name} {check.part}" + f" {criterion}" * (not plain)
        return ""

    @cached_property
    def inertia_kg_m2(self) -> float:
        """The wheels' moment of inertia as the input feels it, in the worst gear."""
        meshes, rim = self.gearbox.meshes, self.verdict.criteria.factors.ring_rim
        return max(
            reflected_inertia(case.operation.motion, meshes, case.ends[0], rim) or 0.0
            for case in self.verdict.cases
        )


class Unmet(NamedTuple):
    """Why a gearbox has no size."""

    limit: str  # a field of SizeLimits, "bearings", or "teeth" if a mesh cannot be rated at all
    reason: str
    needed: float | None = None  # a value of that limit that would do


def size_gearbox(gearbox: Gearbox, duty: Duty, aim: int = SMALLEST) -> Sizing | Unmet:
    """The gearbox at the best size that passes the whole of `rate` within the duty's limits.

    Shifts and tips are kept, and so are the ratios of the modules within a stage: where those
    differ, the most loaded plane gets the standard one.
    """
    for mesh in gearbox.meshes:
        if reason := why_unrated(mesh):
            return Unmet("teeth", f"mesh {mesh.name} cannot be rated: {reason}")
    if (step := planet_step(gearbox)) > duty.limits.planet_step:
        return Unmet("planet_step", f"a planet's wheels differ by a factor of {step:.3g}", step)
    return best_size(gearbox, duty, aim) or _why_not(gearbox, duty)


def planet_step(box: Gearbox) -> float:
    """The largest ratio of two pitch diameters on one planet; 1 if none is stepped."""
    planets = ([w.radius for w in box.wheels if w.link == link] for link in box.group_of)
    return max((max(radii) / min(radii) for radii in planets if radii), default=1.0)


def best_size(gearbox: Gearbox, duty: Duty, aim: int = SMALLEST) -> Sizing | None:
    """The same for teeth that can be rated, without asking why there is none."""
    return Sizer(gearbox, duty).best(aim)


class Sizer:
    """The tables of one gearbox under a duty, for one sizing. Its methods load the kernels."""

    def __init__(self, gearbox: Gearbox, duty: Duty) -> None:
        import numpy as np

        from kinematics.rating.stack_of import stack_of, trial_verdict
        from kinematics.rating.stack_tables import terms_of

        self.box = box = _equipped(gearbox, duty)
        self.duty = duty = duty._replace(material=duty.material or box.wheels[0].material)
        self.terms, self.stages = terms_of(duty), stages_of(box, range(len(box.meshes)))
        trial = trial_verdict(box, duty)
        self.is_loaded = trial is not None
        if trial:
            self.stack, self.layout = stack_of(box, self.stages, trial, duty, self.terms)
            each = (_lead(self.stack, stage, duty.limits) for stage in range(len(self.stages)))
            self.leading = np.fromiter(each, float)

    def best(self, aim: int = SMALLEST) -> Sizing | None:
        from kinematics.rating.stage_sizes import size_stack

        while self.is_loaded and size_stack(self.terms, self.stack, self.leading, aim):
            box = _resized(self.box, self.stack, self.layout, self.duty)
            verdict = judge(box, bearings=self.duty.has_bearings)
            if not _ask_for_more(self.stack, self.layout, verdict):
                return _sizing(self.stack, self.layout, verdict, self.duty)
        return None


def _equipped(box: Gearbox, duty: Duty) -> Gearbox:
    """The gearbox with all of the duty but its size. The friction of its teeth stays as it is."""

    def made(wheel: Wheel) -> Wheel:
        return replace(wheel, material=duty.material or wheel.material or USUAL_MATERIAL)

    timed = duty.speed is not None and box.input is not None and not duty.spectrum
    speeds = {str(box.input): Fraction(f"{duty.speed:.12g}")} if timed else {}
    lubricant = duty.lubricant or box.equipment.lubricant
    equipment = replace(box.equipment, lubricant=lubricant, bearings={})
    box = replace(box, sized=True, speeds=speeds, duty=duty.stated, equipment=equipment)
    return box.with_wheels(made)


def _lead(stack: "Stack", stage: int, limits: SizeLimits) -> float:
    """The module of the most loaded plane. Strike out the sizes that need one not allowed."""
    planes = [(number, one) for number, one in enumerate(stack.planes) if one.stage == stage]
    leading = max((one for _, one in planes), key=lambda one: max(one.flank, one.root)).module
    for row, standard in enumerate(limits.allowed_modules if limits.modules else ()):
        for number, plane in planes:
            if _rounded(standard * plane.module / leading) not in limits.allowed_modules:
                stack.asked[row, number] = math.inf
    return float(leading)


def _rounded(module: float) -> float:
    return float(f"{module:.10g}")


def _resized(box: Gearbox, stack: "Stack", layout: "Layout", duty: Duty) -> Gearbox:
    from kinematics.rating.stack_of import asked_bore

    def resize(wheel: Wheel) -> Wheel:
        if wheel.name not in layout.planes_of:
            return wheel
        planes = stack.planes[layout.planes_of[wheel.name]]
        module = _rounded(planes["mm"][0])
        width = round(rules.span(float(planes["width"].sum()), len(planes), module), 6)
        bore = asked_bore(box, wheel, duty.limits) or None
        return replace(wheel, module=module, face_width=width, bore=bore)

    meshes = tuple(
        replace(mesh, distance=mesh.distance * resize(mesh.a).module / mesh.a.module)
        if mesh.distance
        else mesh
        for mesh in box.meshes
    )
    sizes = bearings_for(duty)
    mounted = zip(layout.planets, stack.planets, strict=True) if duty.has_bearings else ()
    chosen = {link: sizes[one.bearing][0]._replace(count=int(one.count)) for link, one in mounted}
    equipment = replace(box.equipment, bearings=chosen)
    return replace(box, meshes=meshes, equipment=equipment).with_wheels(resize)


def _ask_for_more(stack: "Stack", layout: "Layout", verdict: Verdict) -> bool:
    """Ask for wider faces wherever a part fails. False if none does.

    A reserve grows a little faster than the width, as that adds overlap and sheds heat, so half of
    the shortfall is asked for at a time.
    """
    reserves: dict[int, float] = {}

    def note(planes: Sequence[int], reserve: float) -> None:
        reserves.update({plane: min(reserve, reserves.get(plane, 1.0)) for plane in planes})

    planes_of = layout.planes_of
    failing = [check for check in verdict.checks if not passes(check.reserve)]
    for teeth in verdict.teeth if failing else ():
        for (wheel, mate, _), outcome in teeth.outcomes.items():
            if not passes(outcome.reserve):
                note(
                    [plane for plane in planes_of[wheel] if plane in planes_of[mate]],
                    outcome.reserve,
                )
    for check in failing:
        if check.part in ("bearing", "pin"):
            wheels = (one.name for one in verdict.box.wheels if one.link == check.name)
            note([plane for wheel in wheels for plane in planes_of.get(wheel, ())], 1.0)
        elif check.criterion != "safety":
            note(planes_of[check.name], check.reserve)
    for number, reserve in reserves.items():
        plane = stack.planes[number]
        standard = stack.sizes[plane.stage, stack.chosen[plane.stage]].standard
        stack.asked[standard, number] = plane.width / math.sqrt(max(reserve, 0.25)) + 0.01
    return bool(failing)


def _sizing(stack: "Stack", layout: "Layout", verdict: Verdict, duty: Duty) -> Sizing | None:
    box, rim = verdict.box, duty.criteria.factors.ring_rim
    mass = total_mass(box, wheels_of(box.meshes), rim)
    planes = stack.planes[sorted(range(len(layout.planes)), key=lambda n: min(layout.planes[n]))]
    sizing = Sizing(
        gearbox=box,
        mass_kg=mass,
        length_mm=sum(
            float(own[n].length) for own, n in zip(stack.sizes, stack.chosen, strict=True)
        ),
        outer_diameter_mm=outer_diameter(box, box.meshes, rim),
        torque_density=max(case.torque_at(case.ends[1]) for case in verdict.cases) / mass,
        modules=tuple(map(_rounded, planes["mm"])),
        face_widths=tuple(planes["width"].tolist()),
        verdict=verdict,
    )
    # The tables leave out stages that stand side by side, and the gaps in a long planet.
    most = duty.limits.outer_diameter * rules.MARGIN, duty.limits.inertia * rules.MARGIN
    too_large = sizing.outer_diameter_mm > most[0]
    return None if too_large or (most[1] < math.inf and sizing.inertia_kg_m2 > most[1]) else sizing


def _why_not(box: Gearbox, duty: Duty) -> Unmet:
    """Lift the limits one after another, and blame that which gives a size."""
    for name, (figure, words) in _BOUNDED.items():
        if getattr(duty.limits, name) < math.inf:
            duty = duty._replace(limits=duty.limits._replace(**{name: math.inf}))  # type: ignore[arg-type]
            if sizing := best_size(box, duty):
                needed = getattr(sizing, figure)
                return Unmet(name, f"it needs {words.format(needed)}", needed)
    duty = duty._replace(limits=duty.limits._replace(bearing_life=0.0))
    if duty.has_bearings and best_size(box, duty._replace(bearings=NO_BEARINGS)):
        return Unmet("bearings", "no bearings that fit its planets last at their load and speed")
    return Unmet("modules", "no allowed module carries the load and leaves room for bores")
