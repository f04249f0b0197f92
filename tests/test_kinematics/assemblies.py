"""Trains to assemble, and a naive check that their bodies mesh and never collide."""

import cmath
import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import shapely

import atlas
from atlas.files.train_file import load_gearbox
from kinematics.fitting.failure import UnsoundError
from kinematics.fitting.gearbox import fit_gearbox
from kinematics.mesh.outline import outline
from kinematics.spatial.motion import running

TOLERANCE = 0.0005

WOLFROM = {
    "name": "Wolfrom",
    "input": "sun",
    "output": "ring2",
    "hold": ["ring1"],
    "planets": 3,
    "module": 1.5,
    "axes": [["sun", "ring1", "ring2", "carrier"], ["carrier", "planet"]],
    "meshes": [["S", "P1"], ["P1", "R1"], ["P2", "R2"]],
    "wheels": {
        "S": {"link": "sun", "teeth": 12, "shift": 0.318, "tip": -0.147},
        "P1": {"link": "planet", "teeth": 15, "shift": 0.276, "tip": -0.08},
        "P2": {"link": "planet", "teeth": 13, "shift": 0.293, "tip": -0.115},
        "R1": {"link": "ring1", "teeth": 42, "internal": True, "shift": -0.87, "tip": -0.253},
        "R2": {"link": "ring2", "teeth": 40, "internal": True, "shift": -0.887, "tip": -0.2},
    },
}


# The same teeth, sized in acetal for 10 N m.
PRINTED_WOLFROM = WOLFROM | {
    "material": "pom",
    "wheels": {
        name: WOLFROM["wheels"][name] | {"shift": shift, "tip": tip, "face_width": width}
        for name, (shift, tip, width) in {
            "S": (0.3487, -0.1333, 14.5),
            "P1": (0.3341, -0.0843, 14.5),
            "P2": (0.3582, -0.1327, 10.5),
            "R1": (-1.0169, -0.1978, 14.5),
            "R2": (-1.041, -0.1327, 10.5),
        }.items()
    },
}


def train(axes, meshes, wheels, **more):
    """A train file's content. A wheel is its link and its teeth, negative for a ring."""
    tables = {
        name: {"link": link, "teeth": abs(teeth), "internal": teeth < 0}
        for name, (link, teeth) in wheels.items()
    }
    pairs = [mesh.split("-") for mesh in meshes.split()]
    return {
        "module": 1,
        "axes": [a.split() for a in axes],
        "meshes": pairs,
        "wheels": tables,
    } | more


# Equal spacing takes three planets that are clocked differently.
CLOCKED = train(
    ["in out case", "out planet"],
    "S-P1 P2-R",
    {"S": ("in", 20), "P1": ("planet", 30), "P2": ("planet", 23), "R": ("case", -73)},
    input="in",
    output="out",
    planets=3,
)
ODD_TRAINS = {
    "clocked": CLOCKED,
    "fixed shafts": train(
        ["case in", "case lay", "case out"],
        "A-B C-D",
        {"A": ("in", 19), "B": ("lay", 47), "C": ("lay", 21), "D": ("out", 58)},
        input="in",
    ),
    "reverted": train(
        ["case in out", "case lay"],
        "A-B C-D",
        {"A": ("in", 19), "B": ("lay", 47), "C": ("lay", 21), "D": ("out", 44)},
        input="in",
    ),
    "ring on a fixed shaft": train(
        ["case in", "case out"], "A-B", {"A": ("in", 21), "B": ("out", -70)}, input="in"
    ),
    "eccentric": train(
        ["case in out", "in planet"],
        "P1-R1 P2-R2",
        {"P1": ("planet", 48), "R1": ("case", -60), "P2": ("planet", 43), "R2": ("out", -55)},
        input="in",
    ),
    "planet on a planet": train(
        ["case in", "in arm", "arm tip"],
        "S-P F-T",
        {"S": ("case", 40), "P": ("arm", 30), "F": ("in", 20), "T": ("tip", 22)},
        input="in",
    ),
    "no pin goes through": train(
        ["in out case", "in p", "in q"],
        "R-P1 S-P2 P3-P4",
        {"R": ("out", -62), "P1": ("q", 26), "S": ("case", 42), "P2": ("p", 24)}
        | {"P3": ("p", 20), "P4": ("q", 18)},
        input="in",
        planets=2,
    ),
    "two planets on a pin": train(
        ["case in mid out", "in p q"],
        "A-P1 P2-B C-Q1 Q2-D",
        {"A": ("case", 30), "P1": ("p", 24), "P2": ("p", 21), "B": ("mid", 33)}
        | {"C": ("mid", 27), "Q1": ("q", 27), "Q2": ("q", 18), "D": ("out", 36)},
        input="in",
        planets=3,
    ),
}


def sized(source, module=1.0, **changes):
    box = replace(load_gearbox(source), sized=True)
    return box.with_wheels(lambda wheel: replace(wheel, module=module, **changes))


@cache
def reducer_designs(family, count, seed):
    """Designs of one layout near seeded random ratios, with their teeth fitted."""
    rng, found = random.Random(seed), []
    low, high = {"single": (3.2, 9), "stepped": (6, 25), "pair": (3, 12)}.get(family, (20, 90))
    links = {"three-stage": 8, "single": 4, "stepped": 4}.get(family, 6)
    for _ in range(4 * count):
        planets = rng.choice([2, 3, 3, 4])
        asked = {"layouts": family, "max_links": links, "planets": planets, "max_teeth": 100}
        asked |= {"model": "pitch"} if family == "other" else {}  # the largest search by far
        ratio = round(rng.uniform(low, high))
        result = atlas.reducer(ratio, tolerance="6%", either_sign=True, top=8, **asked)
        for design in rng.sample(result.designs, len(result.designs)):
            try:
                found.append(fit_gearbox(sized(design.train, rng.choice([0.5, 1, 2.5]))))
                break
            except UnsoundError:
                continue
        if len(found) == count:
            break
    return found


def polygon(points):
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def disc(centre, radius):
    return shapely.Point(centre.real, centre.imag).buffer(radius, quad_segs=64)


def section(body, height, turned):
    """A body's material at a height, after each link has turned; and its wheels there."""
    part, height = body.part, height - body.lift
    centre = sum((arm * cmath.exp(1j * turned[link]) for link, arm in body.seat.arms), 0j)
    turn = cmath.exp(1j * (body.angle + turned[part.link]))
    shapes, wheels = [], []
    for toothed in (toothed for toothed in part.wheels if toothed.low < height < toothed.high):
        angle = toothed.phase + np.interp(height, *zip(*toothed.twist, strict=True))
        points = toothed.wheel.module * outline(toothed.tooth, TOLERANCE)
        shape = polygon(centre + turn * points * cmath.exp(1j * angle))
        shapes.append(disc(centre, toothed.radius) - shape if toothed.wheel.internal else shape)
        wheels.append(toothed.wheel)
    for one in (one for one in part.discs if one.low < height < one.high):
        at = centre + turn * one.centre
        shapes.append(disc(at, one.radius) - disc(at, one.inner))
    holes = [
        disc(centre + turn * h.centre, h.radius) for h in part.holes if h.low < height < h.high
    ]
    return shapely.union_all(shapes) - shapely.union_all(holes) if holes else shapely.union_all(
        shapes
    ), wheels


def check_turning(assembly, backlash, steps=5):
    """Turn through the longest tooth cycle. Nothing overlaps, and every mesh stays in touch."""
    box, speeds = assembly.box, running(assembly.box, "1" if assembly.box.gears else None).speeds
    rates = [abs(speeds[mesh.a.link] - speeds[mesh.carrier]) * mesh.a.teeth for mesh in box.meshes]
    cycle = math.tau / float(min(rate for rate in rates if rate))
    bodies = [body for body in assembly.made if body.part.kind != "spacer"]
    levels = np.unique(np.round([blank[1:3] for body in bodies for blank in body.part.blanks], 1))
    for step in range(steps):
        # The irrational step gives faster meshes ever new positions too.
        time = cycle * (step + math.sqrt(2) / 3 * step / steps) / steps
        turned = {link: float(speed) * time for link, speed in speeds.items()}
        touching = {mesh.name: set() for mesh in box.meshes}
        for height in 0.7 * levels[:-1] + 0.3 * levels[1:]:
            cut = [(body, *section(body, height, turned)) for body in bodies]
            cut = [one for one in cut if not one[1].is_empty]
            shapely.prepare([shape for _, shape, _ in cut])
            for (a, one, own), (b, other, others) in combinations(cut, 2):
                if one.intersects(other):
                    assert one.intersection(other).area < 1e-7, (box.name, a.name, b.name, height)
                for mesh in box.meshes:
                    if own and others and {own[0], others[0]} == set(mesh.wheels):
                        # Each flank is half the backlash away; stated distances agree to 0.005.
                        gap = (
                            backlash / 2 / math.cos(mesh.a.rack.helix_angle) + 0.005 * mesh.a.module
                        )
                        if shapely.dwithin(one, other, gap):
                            touching[mesh.name].add((a.name, b.name))
                            assert (
                                not shapely.dwithin(one, other, 0.49 * backlash - 1e-9)
                                or not backlash
                            )
        for mesh in box.meshes:
            copies = max(box.copies(wheel.link) for wheel in mesh.wheels)
            assert len(touching[mesh.name]) == copies, (box.name, mesh.name)
