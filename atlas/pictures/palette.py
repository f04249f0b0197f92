"""The colours and captions that every view of a gearbox shares."""

from typing import SupportsFloat

from atlas.pictures.canvas import INK, colour
from kinematics.model import CASE, Gearbox, Wheel


def link_colours(box: Gearbox) -> dict[str, str]:
    """Whatever stands still is black. The input is blue and the output orange."""
    moving = dict.fromkeys([box.input or "", box.output or " ", *box.links])
    still = {CASE, *box.hold}
    ordered = [link for link in moving if link not in still]
    return {link: colour(index) for index, link in enumerate(ordered)} | dict.fromkeys(still, INK)


def wheel_caption(wheel: Wheel) -> str:
    """A wheel's name and teeth. A count that the file left open is not shown."""
    return wheel.name if wheel.assumed else f"{wheel.name} {wheel.teeth}"


def link_caption(box: Gearbox, link: str) -> str:
    """A link's name, with its role where the name does not say it."""
    roles = {box.input: "in", box.output: "out"} | dict.fromkeys(box.hold, "held")
    role = roles.get(link, "")
    return f"{link} ({role})" if role and not link.casefold().startswith(role) else link


def number(value: SupportsFloat) -> str:
    """Four figures, or a whole number, with a real minus sign."""
    size = float(value) + 0.0
    return (f"{size:.0f}" if 1e4 <= abs(size) < 1e7 else f"{size:.4g}").replace("-", "−")
