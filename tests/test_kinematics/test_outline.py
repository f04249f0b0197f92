"""Outlines against their cutters, swept in shapely, and measurements against the outlines."""

import math
import random

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

from kinematics.mesh.measurement import over_pins, pin_touching, span, teeth_to_span
from kinematics.mesh.model import Profile, Rack
from kinematics.mesh.outline import NoToothError, cut_tooth, outline, ring_reach
from kinematics.mesh.pair import mesh_pair

FINE = 1e-4


def polygon(points):
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def corners(shape):
    return shapely.get_coordinates(shape) @ [1, 1j]


def inv(angle):
    return np.tan(angle) - angle


def rack_tooth(rack, shift, rounding):
    """In the transverse plane, along y, with its tip towards -x and the pitch line at x = 0."""
    slope = math.tan(rack.pressure_angle)
    half = [(shift + depth, math.pi / 4 + depth * slope) for depth in (-1.25, 3)]
    sharp = shapely.Polygon([*half, *((x, -y) for x, y in half[::-1])])
    points = corners(sharp.buffer(-rounding, join_style="mitre").buffer(rounding, quad_segs=40))
    return points.real + 1j * points.imag / math.cos(rack.helix_angle)


def distances_in_one_gap(tooth, cut):
    """From the outline's flanks and root to the edge of what the cutter removed, and back."""
    points = outline(tooth, FINE) * np.exp(-0.5j * tooth.pitch)
    low, high = sorted((tooth.tip_radius, tooth.root_radius))
    margin = 0.01 * np.sign(tooth.teeth)

    def in_gap(found):
        return found[
            (abs(np.angle(found)) < tooth.pitch / 2)
            & (low - margin < abs(found))
            & (abs(found) < high - margin)
        ]

    for found, edge in ((points, cut.boundary), (corners(cut), polygon(points).boundary)):
        own = in_gap(found)
        assert len(own) > 20
        yield shapely.distance(shapely.points(own.real, own.imag), edge).max()


@pytest.mark.parametrize(
    ("teeth", "shift", "pressure", "helix"),
    [(7, 0, 20, 0), (12, 0, 20, 0), (12, 0.5, 20, 0), (17, -0.4, 20, 0), (40, 1.2, 20, 0),
     (10, 0, 20, 30), (21, 0.2, 25, 15), (24, 0, 14.5, 0)],
)  # fmt: skip
def test_an_external_wheel_is_what_a_rolling_rack_leaves(teeth, shift, pressure, helix):
    rack = Rack(math.radians(pressure), math.radians(helix))
    tooth, radius = cut_tooth(rack, Profile(teeth, shift)), teeth / math.cos(rack.helix_angle) / 2
    assert tooth.cutter_radius == pytest.approx(0.38 if pressure < 23 else 0.31, abs=0.005)
    tool = rack_tooth(rack, shift, tooth.cutter_radius)
    sweep = ((radius + tool + 1j * s) * np.exp(-1j * s / radius) for s in np.linspace(-7, 7, 900))
    assert max(distances_in_one_gap(tooth, shapely.union_all(list(map(polygon, sweep))))) < 0.002


@pytest.mark.parametrize(
    ("teeth", "shift"), [(60, 0), (87, -1.2), (40, -0.6), (110, 0.3), (56, -2.51)]
)
def test_a_ring_is_what_a_rolling_pinion_cutter_leaves(teeth, shift):
    ring, angle = Profile(-teeth, shift, -0.25), math.radians(20)
    pair = mesh_pair(Rack(), ring, Profile(12, 0.3, -0.04), 0.0)
    tooth = cut_tooth(Rack(), ring, 0.0, ring_reach([pair] * (shift < -2)))
    full, tips = teeth / 2 + 1.25 - shift, pair.distance + 7.26
    if shift < -2:  # the gaps close before the full depth
        assert tips + 0.1 <= tooth.root_radius + 1e-9 < full
    else:
        assert tooth.root_radius == pytest.approx(full)
    z0, x0, rounding = tooth.cutter_teeth, min(-shift, 0), tooth.cutter_radius
    gain = 2 * math.tan(angle) * (shift + x0) / (z0 - teeth)
    working = brentq(lambda a: inv(a) - inv(angle) - gain, 0.01, 1.2)
    distance, base = (
        (teeth - z0) / 2 * math.cos(angle) / math.cos(working),
        z0 / 2 * math.cos(angle),
    )
    tip = tooth.root_radius - distance
    radii = np.linspace(base, tip, 80)
    half = (math.pi / 2 + 2 * x0 * math.tan(angle)) / z0 + inv(angle) - inv(np.arccos(base / radii))
    side, land = radii * np.exp(-1j * half), tip * np.exp(1j * np.linspace(-half[-1], half[-1], 9))
    sharp = polygon(np.concatenate([[0], side, land[1:-1], side.conj()[::-1]]))
    tool = corners(sharp.buffer(-rounding).buffer(rounding, quad_segs=30))
    turns = np.linspace(-1, 1, 900)
    sweep = ((distance + tool * np.exp(1j * t)) * np.exp(-1j * t * z0 / teeth) for t in turns)
    assert max(distances_in_one_gap(tooth, shapely.union_all(list(map(polygon, sweep))))) < 0.002


def random_wheels(count, seed):
    rng = random.Random(seed)
    for _ in range(count):
        rack = Rack(math.radians(rng.choice([14.5, 20, 25, 35])), rng.choice([0, 0, 0.3, 0.7]))
        teeth = rng.choice([rng.randint(5, 80), -rng.randint(20, 150)])
        yield rack, Profile(teeth, rng.uniform(-1.5, 1.2), rng.uniform(-0.3, 0.2)), rng.random() / 8


def test_outlines_are_simple_and_within_their_tolerance():
    made = 0
    for rack, wheel, thinning in random_wheels(120, seed=1):
        try:
            tooth = cut_tooth(rack, wheel, thinning)
        except NoToothError:
            assert wheel.teeth < 30, (rack, wheel)
            continue
        made += 1
        for tolerance in (0.02, 0.002):
            shape = polygon(outline(tooth, tolerance))
            assert shape.is_valid, (rack, wheel)
            assert shape.exterior.is_ccw
            true = shapely.points(tooth.side.real, tooth.side.imag)
            assert shapely.distance(true, shape.boundary).max() <= tolerance, (rack, wheel)
            # The working flank's chords are inside the material.
            assert tooth.depth(outline(tooth, tolerance)).min() > -1e-4, (rack, wheel)
    assert made > 100


@pytest.mark.parametrize("teeth", [13, 24, 57, -40, -83])
@pytest.mark.parametrize(("shift", "thinning"), [(0.3, 0.0), (-0.2, 0.08)])
def test_a_pin_rests_where_the_data_sheet_says(teeth, shift, thinning):
    wheel = Profile(teeth, shift)
    tooth = cut_tooth(Rack(), wheel, thinning)
    edge, gap = polygon(outline(tooth, FINE)).boundary, np.exp(0.5j * tooth.pitch)
    pin = pin_touching(Rack(), wheel, teeth + 2 * shift, thinning)

    def centre(radius):
        return shapely.Point(radius * gap.real, radius * gap.imag)

    beyond = tooth.tip_radius + math.copysign(1, teeth)
    radius = brentq(lambda r: edge.distance(centre(r)) - pin / 2, tooth.root_radius, beyond)
    across = abs(radius * (1 - np.exp(1j * tooth.pitch * (abs(teeth) // 2))))
    assert over_pins(Rack(), wheel, pin, thinning) == pytest.approx(
        across + math.copysign(pin, teeth), abs=0.001
    )
    touched = corners(shapely.shortest_line(edge, centre(radius)))[0]
    assert abs(touched) == pytest.approx(abs(teeth / 2 + shift), abs=0.02)


@pytest.mark.parametrize(("teeth", "helix"), [(15, 0), (24, 0), (61, 0), (30, 25)])
def test_a_micrometer_reads_the_span(teeth, helix):
    rack, wheel = Rack(helix_angle=math.radians(helix)), Profile(teeth, 0.3)
    tooth, count = cut_tooth(rack, wheel, 0.05), teeth_to_span(rack, wheel)
    points = outline(tooth, FINE) * np.exp(-0.5j * tooth.pitch * (count - 1))
    held = points[
        (abs(np.angle(points)) < tooth.pitch * count / 2) & (abs(points) > tooth.form_radius)
    ]
    slant = math.sqrt(1 - (math.sin(rack.helix_angle) * math.cos(rack.pressure_angle)) ** 2)
    assert span(rack, wheel, count, 0.05) == pytest.approx(np.ptp(held.imag) * slant, abs=3e-4)
