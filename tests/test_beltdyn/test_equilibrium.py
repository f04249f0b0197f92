"""Geometry and steady running, against plain twins and closed forms."""

import math

import numpy as np
import pytest

from beltdyn import belt_path, find_equilibrium, linear_equilibrium, speed_limit
from tests.test_beltdyn import naive
from tests.test_beltdyn.drives import polygon, random_state, rig, with_belt, with_pulley


@pytest.mark.parametrize("count", [2, 3, 30])
def test_polygon_is_its_perimeter_and_one_circle(count):
    path = belt_path(polygon(count))
    assert path.length == pytest.approx(0.3 * count + math.tau * 0.04)
    assert path.wraps == pytest.approx([math.tau / count] * count)


@pytest.mark.parametrize("seed", range(40))
def test_random_drive_matches_the_plain_solution(seed):
    state = random_state(seed, 30 if seed == 0 else None)
    angle, tensions = naive.equilibrium(state.drive, state.rpm)
    spans, wraps = naive.geometry(state.drive, angle)
    assert state.tractive_tensions == pytest.approx(tensions, rel=1e-8)
    assert state.path.wraps == pytest.approx(wraps, abs=1e-8)
    assert state.path.starts == pytest.approx([complex(*start) for start, _ in spans], abs=1e-9)
    assert state.path.ends == pytest.approx([complex(*end) for _, end in spans], abs=1e-9)
    assert state.path.length == pytest.approx(naive.length(state.drive, angle))
    assert abs(state.hub_loads.sum()) < 1e-9
    assert state.torques @ (1 / state.drive.radii) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_stiffnesses_are_derivatives_of_the_length(seed):
    drive = random_state(seed).drive
    for index in range(len(drive.pulleys)):
        drive = with_pulley(drive, index, torque=0)
    rest, step = find_equilibrium(drive), 1e-4
    before, here, after = (
        naive.length(drive, naive.rest_angle(drive) + k * step) for k in (-1, 0, 1)
    )
    travel = step * abs(drive.arm)
    slope, curvature = (after - before) / 2 / travel, (after - 2 * here + before) / travel**2
    assert rest.arm_stiffness.belt == pytest.approx(
        drive.belt.axial_stiffness / here * slope**2, rel=1e-5
    )
    assert rest.arm_stiffness.geometric == pytest.approx(
        drive.belt.static_tension * curvature, rel=1e-4
    )
    slow = find_equilibrium(drive, rpm=30)
    rise = (slow.tensions[0] - rest.tensions[0]) / (slow.tensions[0] - slow.tractive_tensions[0])
    assert rest.support_constant == pytest.approx(rise, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_linear_formula_errs_only_in_second_order(seed):
    loaded = random_state(seed)

    def error(load):
        drive = loaded.drive
        for index, pulley in enumerate(drive.pulleys):
            drive = with_pulley(drive, index, torque=load * pulley.torque)
        exact, linear = (
            solve(drive, rpm=loaded.rpm * math.sqrt(load))
            for solve in (find_equilibrium, linear_equilibrium)
        )
        tensions = np.abs(exact.tractive_tensions - linear.tractive_tensions).max()
        return tensions + 1000 * abs(exact.path.arm - linear.path.arm)

    assert error(0.001) <= error(0.01) / 80 + 1e-9


def test_hub_load_and_slip_of_two_equal_pulleys():
    drive = with_pulley(with_belt(polygon(2), friction=0.5), 1, torque=8)
    state = find_equilibrium(with_pulley(drive, 1, friction=0.2))
    assert state.tractive_tensions == pytest.approx([200, 400])
    assert state.hub_loads == pytest.approx([600, -600])
    assert state.friction_needed == pytest.approx([math.log(2) / math.pi] * 2)
    assert state.slip_margins == pytest.approx(
        [1 - math.log(2) / math.pi / mu for mu in (0.5, 0.2)]
    )
    assert find_equilibrium(polygon(2)).slip_margins == [None, None]


def test_fixed_centres_are_critical_at_the_wave_speed():
    limit = speed_limit(polygon(4))
    assert limit.critical
    assert limit.rpm == pytest.approx(math.sqrt(300 / 0.1) / 0.04 * 30 / math.pi, rel=1e-8)
    assert find_equilibrium(polygon(4)).support_constant == 0


def test_critical_speed_with_an_arm_is_where_its_spring_is_spent():
    drive = rig()
    start = naive.rest_angle(drive)
    free = start - naive.belt_moment(drive, start, [128.6] * 3) / 54.37
    tension = 128.6 + 170000 * (1 - naive.length(drive, start) / naive.length(drive, free))
    rpm = math.sqrt(tension / 0.1029) / 0.0889 * 30 / math.pi
    assert speed_limit(drive).rpm == pytest.approx(rpm, rel=1e-8)
    assert 0 < find_equilibrium(drive, rpm=0.9999 * rpm).tractive_tensions[0] < 0.1
