"""Turn a search's candidate into a design: name its parts and rate each gear."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from kinematics.gearboxes.design import DesignGear, DesignSet, GearboxDesign, element_names
from kinematics.gearboxes.layout import (
    Candidate,
    Layout,
    double_shifts,
    planet_rows,
    ravigneaux_pairs,
)
from kinematics.gearboxes.request import Request, gear_names
from kinematics.gearboxes.scores import RING_ROLE, SUN_ROLE, Box
from kinematics.gearboxes.search import blank_box, with_elements
from kinematics.gearboxes.structures import CASE, FIRST_INNER, INPUT, OUTPUT
from kinematics.gearboxes.teeth import rate_gears


def describe(request: Request, candidate: Candidate) -> GearboxDesign:
    """The design that a candidate of this request stands for."""
    layout, box = candidate.layout, _box(request, candidate)
    shafts = _shaft_names(layout)
    sets = []
    for mount, entry in zip(layout.sets, candidate.entries, strict=True):
        sun, ring, *planets = box.catalog.teeth[entry].tolist()
        kind, members = "double" if mount.double else "simple", (shafts[i] for i in mount[1:])
        sets.append(DesignSet(kind, abs(sun), tuple(planets[: 1 + mount.double]), ring, *members))
    pairs = [
        (shafts[b], shafts[a]) if a == CASE else (shafts[a], shafts[b]) for a, b in layout.elements
    ]
    names = element_names(pairs)
    return GearboxDesign(
        sets=tuple(sets),
        elements=dict(zip(names, pairs, strict=True)),
        gears=tuple(_gears(request, box, names)),
        planets=request.planets,
        double_shifts=double_shifts(candidate.states[request.reverses :]),
        planet_rows=planet_rows(layout.sets),
        ravigneaux=tuple((i + 1, j + 1) for i, j in ravigneaux_pairs(layout.sets)),
        inline=layout.nests(inline=True),
    )


def _box(request: Request, candidate: Candidate) -> Box:
    box = with_elements(blank_box(request), candidate.layout.elements)
    box.members[:] = [mount[1:] for mount in candidate.layout.sets]
    box.roles[:, SUN_ROLE], box.roles[:, RING_ROLE] = 0, 1
    box.ranges[:] = [(entry, entry) for entry in candidate.entries]
    box.states[:] = candidate.states
    return box


def _gears(request: Request, box: Box, elements: list[str]) -> Iterator[DesignGear]:
    table = np.zeros((len(request.ratios), 5))
    rate_gears(box, table)
    rows = zip(gear_names(request.ratios), request.ratios, box.states, table.tolist(), strict=True)
    for name, target, state, (top, bottom, loss, speed, torque) in rows:
        engaged = tuple(element for bit, element in enumerate(elements) if state >> bit & 1)
        ratio = Fraction(int(top), int(bottom))
        error = float(abs(ratio / target - 1))
        yield DesignGear(name, engaged, target, ratio, error, 1 - loss, speed, torque)


def _shaft_names(layout: Layout) -> dict[int, str]:
    """An inner shaft is named for its members: c1r2 joins carrier 1 and ring 2."""
    names = {CASE: "case", INPUT: "in", OUTPUT: "out"}
    for number, mount in enumerate(layout.sets, 1):
        for letter, shaft in zip("src", mount[1:], strict=True):
            if shaft >= FIRST_INNER:
                names[shaft] = f"{names.get(shaft, '')}{letter}{number}"
    return names
