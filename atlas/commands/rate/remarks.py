"""What a rating assumed, in words and as a list of factors."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from atlas.commands.assumptions import shares_in_words
from atlas.files.material import limits_table
from kinematics.analysis.backlash import output_backlash
from kinematics.model import Wheel
from kinematics.rating.factors import FACTOR_NOTES, HARD_KINDS, USUAL_CYCLES, Factors
from kinematics.rating.gears import GearRating
from kinematics.rating.verdict import Verdict

_FOR_ALL = ("application", "one_way_bending", "tool_radius")
_SOME_BACKLASH = 0.1  # mm


class AssumedFactor(NamedTuple):
    """A factor of the rating that is not calculated.

    Attributes
    ----------
    name : str
        The name by which `factor` sets it.
    symbol : str
        Its symbol, which `factor` takes too.
    value : float or None
        Its value. It is None if it differs from mesh to mesh, whose `factors` then have it.
    given : bool
        Whether it was set, rather than left at its default.
    meaning : str
        What it stands for.
    """

    name: str
    symbol: str
    value: float | None
    given: bool
    meaning: str


def assumed_factors(
    wheels: Sequence[Wheel], gears: Sequence[GearRating], factors: Factors, given: Collection[str]
) -> Iterator[AssumedFactor]:
    """The factors that bear on these wheels, and any others that were set."""
    kinds = {wheel.material.kind for wheel in wheels if wheel.material}
    meshes = [mesh for gear in gears for mesh in gear.meshes]
    sharing = {mesh.factors["Kgamma"][0] for mesh in meshes if mesh.planets > 1}
    rings = any(wheel.internal for wheel in wheels)
    bearing = {
        **dict.fromkeys(_FOR_ALL, True),
        **dict.fromkeys(("ring_tool_radius", "ring_tool_teeth", "ring_rim"), rings),
        "mesh_load": bool(sharing),
        "reversed_bending": any(any(mesh.reversed_bending) for mesh in meshes),
        "work_hardening": "through-hardened" in kinds and bool(kinds.intersection(HARD_KINDS)),
        "temperature": "plastic" in kinds and not any(any(m.flank_temperature) for m in meshes),
    }
    values = factors._asdict() | {
        "mesh_load": min(sharing) if len(sharing) == 1 else factors.mesh_load,
        "root_face_load": factors.root_face_load or factors.face_load,
    }
    for name, note in FACTOR_NOTES.items():
        if name in given or bearing.get(name, kinds != {"plastic"}):
            yield AssumedFactor(name, note.symbol, values[name], name in given, note.meaning)


def remarks(wheels: Sequence[Wheel], verdict: Verdict) -> Iterator[str]:
    """How to read the figures."""
    gears = verdict.gears
    for material in dict.fromkeys(wheel.material for wheel in wheels):
        if material and not (material.root_limit or material.base):
            yield (
                f"No fatigue limits are known for {material.name}, so its stresses are not judged. "
                f"State those of your own print in the train file: {limits_table(material)}"
            )
    if not verdict.timed:
        yield (
            f"No speed is given, so each tooth is taken to bear {USUAL_CYCLES:,.0f} load cycles, "
            "and each planet to make as many turns."
        )
    if verdict.summed:
        yield (
            "Safeties and lives are those under the whole spectrum, and capacities are its largest "
            "torque. The stresses and loads shown are at each gear's largest torque and highest "
            "speed, and the losses and temperatures at its mean."
        )
    elif verdict.shares:
        yield (
            "The teeth are rated as if the whole life were spent in each gear, and the bearings "
            f"for these shares of it: {shares_in_words(verdict.shares)}."
        )
    elif len(gears) > 1:
        yield "Each gear is rated as if the whole life were spent in it."
    raised = ("-".join(m.wheels) for gear in gears for m in gear.meshes if m.with_losses)
    if names := ", ".join(dict.fromkeys(raised)):
        yield f"The force in {names} includes the losses, as they raise it by over 5%."
    if any(wheel.material and wheel.material.kind == "plastic" for wheel in wheels):
        warmth = "is assumed, and friction can raise it far above that of the air"
        if verdict.timed and verdict.climate.estimated:
            place = "a closed housing" if verdict.climate.closed else "the open"
            warmth = f"is estimated for {place}, with the air at {verdict.climate.ambient:g} °C"
        yield (
            "Plastics follow VDI 2736, with the load at the tip. The temperature of their teeth "
            f"{warmth}."
        )
    if any(wheel.internal for wheel in wheels):
        yield (
            "The standard's formula for a ring's fillet can flatter: rolling the cutter gave 18% "
            "more root stress in the NREL 5 MW ring."
        )
    yield "Mass and inertia are those of the wheels alone, taken to be solid but for their bores."
    yield from _equipment(verdict)


def _equipment(verdict: Verdict) -> Iterator[str]:
    box, gears = verdict.box, verdict.gears
    if not verdict.with_bearings:
        yield "The planets' bearings and pins are left out of the verdict and the losses, as asked."
    if any(one.bearing and not one.bearing.static_rating for one in verdict.planets):
        yield (
            "The ratings of the bearings are estimated from their sizes, and the pins are taken to "
            "be of hardened steel. State a maker's figures in [bearings]."
        )
    frictions = [value for gear in gears for value in gear.running.frictions.values()]
    low, high = (f"{pick(frictions, default=0):.3g}" for pick in (min, max))
    losses = f"a friction of {low if low == high else f'{low} to {high}'} between the teeth"
    counted = "no drag of shaft bearings, seals or churning"
    if box.equipment.drag is not None or box.equipment.seals:
        counted = "the stated drag and seals"
    yield (
        f"The running figures have {losses if frictions else 'nominal or stated losses of teeth'}, "
        f"and {counted}. Every other input torque counts the losses of the teeth alone, so rate "
        "a gearbox at its load rather than at what its motor gives."
    )
    if housing := verdict.housing_temperature:
        diameter, length = verdict.housing_size
        cooled = f"A housing assumed to be {diameter:.0f} by {length:.0f} mm, in still air,"
        cooled = "With the stated cooling, the housing" if box.duty.cooling else cooled
        rise = housing - verdict.climate.ambient
        yield f"{cooled} would rise by {rise:.0f} K to {housing:.0f} °C."
    if all(gear.backlash_arcmin is None for gear in gears):
        plays = [output_backlash(c.operation, c.ends[1], _SOME_BACKLASH) for c in verdict.cases]
        if play := max(filter(None, plays), default=None):
            yield (
                f"No backlash is stated. Each {_SOME_BACKLASH:g} mm of it in all meshes gives the "
                f"output {play:.3g} arc minutes."
            )
