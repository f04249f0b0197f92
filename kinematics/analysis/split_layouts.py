"""From a gearbox with machines to the ids of its power splits, and from an id to a gearbox."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product

from enumerate.splits.layouts import SplitLayout, split_from_id, split_id, why_no_split
from enumerate.splits.relations import MAX_SPLIT_SETS, SPLIT_KINDS
from kinematics.analysis.distances import mesh_axes
from kinematics.analysis.modes import gear_modes
from kinematics.analysis.speeds import Motion
from kinematics.assembly import PLANETS
from kinematics.model import CASE, Gearbox, Wheel, connected
from kinematics.sets import SetSpec, gearbox_of_sets

# Sun and planet of each set. They assemble, and no minor of any split vanishes with their ratios.
SAMPLE_TEETH = ((29, 22), (37, 23), (41, 19))
_RING_TIP = -0.2  # a standard ring's tips reach below its planets' involutes
_Members = tuple[str, str, str]  # the links of a sun, a carrier and a ring


def shaft_names(layout: SplitLayout) -> dict[int, str]:
    """The link of `split_gearbox` that each shaft's number stands for."""
    names = {shaft: f"shaft{shaft}" for one in layout.sets for shaft in one}
    names |= {shaft: f"mg{number}" for number, shaft in enumerate(layout.machines, 1)}
    names |= dict(enumerate((CASE, "engine", "out")))
    return dict(sorted(names.items()))


def split_gearbox(identity: str) -> Gearbox:
    """The split that an id names, with sound sample teeth."""
    layout = split_from_id(identity)
    names = shaft_names(layout)
    specs = [
        SetSpec(
            "simple",
            Wheel("", names[sun], teeth),
            Wheel("", names[ring], teeth + 2 * planet, internal=True, tip=_RING_TIP),
            names[carrier],
            (Wheel("", "", planet),),
        )
        for (sun, carrier, ring), (teeth, planet) in zip(layout.sets, SAMPLE_TEETH, strict=False)
    ]
    return gearbox_of_sets(
        specs,
        name=identity,
        input="engine",
        output="out",
        machines=tuple(names[shaft] for shaft in layout.machines),
        planets=PLANETS,
        notes=("a split id has no tooth counts, so these are a sample; `export` writes them out",),
    )


def gear_split_ids(box: Gearbox) -> dict[str, str | None]:
    """The id of each gear that is a power split. It is None unless 1 to 3 simple sets make it."""
    splits = (name for name, mode in gear_modes(box).items() if mode.kind in SPLIT_KINDS)
    return {name: _split_id(box, box.gears.get(name, ())) for name in splits}


def _split_id(box: Gearbox, engaged: Sequence[str]) -> str | None:
    """Engaged elements and locked sets join links into shafts. Idle sets are left out."""
    assert box.input
    assert box.output
    motion = Motion(box, dict.fromkeys((box.input, box.output), Fraction(0)), engaged, box.hold)
    ties = [*(box.elements[name] for name in engaged), *((link, CASE) for link in box.hold)]
    sets = []
    for one in _simple_sets(box):
        sun, carrier, _ = map(motion.coefficients, one)
        if sun is not None and sun == carrier:
            ties += pairwise(one)
        else:
            sets.append(one)
    shafts = connected(dict.fromkeys([*box.links, CASE]), ties)
    shaft_of = {link: links[0] for links in shafts for link in links}
    for size in range(1, MAX_SPLIT_SETS + 1):
        for some in combinations(sets, size):
            links = (CASE, box.input, box.output, *(x for one in some for x in one), *box.machines)
            order = list(dict.fromkeys(shaft_of[link] for link in links))
            *members, a, b = (order.index(shaft_of[link]) for link in links[3:])
            trios = tuple(tuple(members[at : at + 3]) for at in range(0, len(members), 3))
            if not why_no_split(layout := SplitLayout(trios, (a, b))):
                return split_id(layout)
    return None


def _simple_sets(box: Gearbox) -> Iterator[_Members]:
    """Each planet wheel between a sun and a ring, however the file writes it."""
    meshes = [mesh for mesh in box.meshes if mesh.kind == "involute" and not mesh.crossed]
    for planet in (wheel for wheel in box.wheels if not wheel.internal):
        mates = [(m.a if m.b == planet else m.b, m) for m in meshes if planet in m.wheels]
        for (sun, inner), (ring, outer) in product(mates, repeat=2):
            if (
                ring.internal
                and not sun.internal
                and mesh_axes(box, inner) == mesh_axes(box, outer)
            ):
                yield sun.link, inner.carrier, ring.link
