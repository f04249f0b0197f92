"""What the figures of a search rest on, in words."""

from collections.abc import Mapping
from math import degrees, inf

from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.lubricant import plastic
from kinematics.mesh.materials import USUAL_MATERIAL
from kinematics.mesh.model import PITCH
from kinematics.rating.allowances import LEAST_CONTACT
from kinematics.rating.duty import Duty
from kinematics.rating.factors import USUAL_CYCLES, basis_of
from kinematics.rating.rules import WIDEST
from kinematics.search.stock import Stock


def of_teeth(model: InvoluteModel | None, *, rings: bool = True) -> str:
    """The form of the teeth and their loss. None is the pitch model."""
    if model is None:
        inside = f" and {PITCH.internal_efficiency:g} with a ring" * rings
        return (
            "The tooth counts are bare, and not tested for undercut or interference. Efficiency "
            "counts only nominal losses, at an assumed "
            f"{PITCH.external_efficiency:g} a mesh{inside}."
        )
    pressure, helix = (f"{degrees(angle):.6g}" for angle in model.rack[:2])
    form = f"helical at {helix} degrees" if model.rack.helix_angle else "spur"
    stock = "unshifted" + ", once each ring is bored out to the tips in its train file" * rings
    excepted = ", but for any undercut," * bool(model.undercut or model.kept)
    return (
        f"Teeth are {form}, of {pressure} degrees pressure angle, and{excepted} sound "
        f"{'with the shifts and tips in their train files' if model.shifts else stock}. "
        f"Efficiency counts only the teeth's friction, assumed to be {model.friction:g}."
    )


def of_duty(duty: Duty) -> str:
    """The job that the wheels are sized for, and the space in which they are."""
    basis, (tips, play) = basis_of(duty.material, duty.criteria), duty.allowances
    load = f"{duty.torque:g} N m {'in' if duty.at_input else 'out'}"
    life = f"an assumed {USUAL_CYCLES:,.0f} loads on every tooth"
    if duty.spectrum:
        load, life = f"a spectrum of up to {load}", f"{duty.criteria.life:g} hours"
    elif duty.speed is not None:
        life = f"{duty.criteria.life:g} hours at {duty.speed:g} rpm in"
    load += f", peaks of {duty.peak_torque:g}" if duty.peak_torque else ""
    fastest = duty.limits.pitch_speed
    life += f", at up to {fastest:g} m/s on the pitch line" * (fastest < inf)
    kind = duty.bearings or ("ball" if plastic(duty.material) else "needle or ball")
    bearings = (
        f"Each planet has the standard {kind} bearings that last with the least friction. Running "
        "efficiency counts that friction, but no seals, shaft bearings or churning."
        if duty.has_bearings
        else "The planets' bearings and pins are left out."
    )
    return (
        f"Sized in {(duty.material or USUAL_MATERIAL).name} for {load} and {life}, with safeties "
        f"of {basis.contact_safety:g} in contact and {basis.root_safety:g} in bending, and faces "
        f"of up to {WIDEST[0]:g} modules and {WIDEST[1]:g} pinion diameters. Teeth keep a "
        "contact ratio "
        f"of {LEAST_CONTACT:g} with an assumed {tips:g} mm off their tips and {play:g} mm of play. "
        f"{bearings} The mass and the inertia are those of the wheels alone. This is a first "
        "sizing: rate lists the factors that it assumes."
        + (f" Life curves: {doubt}." if duty.material and (doubt := duty.material.doubt) else "")
    )


def shares_in_words(shares: Mapping[str, float]) -> str:
    """Such as "10% in gear 1, 90% in 2"."""
    parts = (f"{100 * share:.3g}% in {gear}" for gear, share in shares.items())
    return ", ".join(parts).replace(" in ", " in gear ", 1)


def of_stock(stock: Stock, *, rings: bool = True) -> str:
    """How --stock was read."""
    if not stock.bought:
        often = "as often as it is listed" if stock.counted else "as often as needed"
        return (
            f"--stock is read as bare tooth counts, each of which may be cut {often}"
            f"{', and as a ring too' * rings}. For bought wheels, give a file with a column of "
            "quantities, kinds or modules."
        )
    facts = {
        "A design takes no more of each than there are.": stock.counted,
        "It gives no quantities, so there are taken to be enough.": not stock.counted,
        "It gives no kinds, so any wheel may be taken for a ring.": rings and not stock.has_kinds,
        "It gives no modules, so all are taken to have the same.": not stock.modules,
        f"Rows that are neither spur nor internal are left out: {stock.left_out}.": stock.left_out,
    }
    box = "--stock is read as a box of bought wheels, which are not shifted."
    return " ".join([box, *filter(facts.get, facts)])
