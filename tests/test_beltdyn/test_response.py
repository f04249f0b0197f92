"""The forced response against the Galerkin model, a closed form and a sampled cycle."""

import math

import numpy as np
import pytest

from beltdyn import Excitation, find_equilibrium, forced_response
from tests.test_beltdyn.drives import polygon, random_state, with_belt
from tests.test_beltdyn.galerkin import Galerkin


@pytest.mark.parametrize("seed", range(21))
def test_random_drive_matches_the_galerkin_response(seed):
    state = random_state(seed)
    response = forced_response(state, [Excitation(2, rpm=15), Excitation(4.5, fraction=0.002)])
    model, count = Galerkin(state, 48), len(state.drive.pulleys)
    for row, (order, rpm) in enumerate([(2, 15), (4.5, 0.002 * state.rpm)]):
        rate = order * state.rpm * math.pi / 30
        q, tensions = model.response(rate, rpm * math.pi / 30 / rate)
        assert response.dynamic_tensions[row] == pytest.approx(tensions, rel=1e-6)
        assert response.pulley_swing_deg[row] == pytest.approx(q[:count] * 180 / math.pi, rel=1e-6)
        swing = q[count] * 180 / math.pi if state.drive.tensioner else 0
        assert response.arm_swing_deg[row] == pytest.approx(swing, rel=1e-6)


def test_two_pulleys_are_one_damped_oscillator():
    state = find_equilibrium(with_belt(polygon(2), damping=20), rpm=3000)
    rate, mass = 200 * math.pi, 0.002 / 0.04**2
    spring = 2 * (1e5 + 20j * rate) / 0.3
    driven = 0.04 * 0.01 / 2 * spring / (spring - mass * rate**2)
    response = forced_response(state, [Excitation(2, fraction=0.01)])
    force = mass * rate**2 * driven / 2
    assert response.dynamic_tensions[0] == pytest.approx([force, -force])


@pytest.mark.parametrize("seed", range(8))
def test_peaks_are_those_of_a_sampled_cycle(seed):
    state = random_state(seed)
    response = forced_response(state, [Excitation(2, rpm=0.5), Excitation(3, rpm=0.3)])
    phases = np.exp(1j * np.linspace(0, math.tau, 200))[:, None]
    first, second = ((phases * row).real for row in response.dynamic_tensions)
    tensions = (state.tractive_tensions + first[:, None] + second).reshape(200**2, -1)
    needed = np.abs(np.log(tensions / np.roll(tensions, 1, axis=1))).max(axis=0) / state.path.wraps
    assert response.lowest_tensions == pytest.approx(tensions.min(axis=0), rel=1e-4)
    assert response.friction_needed == pytest.approx(needed, rel=3e-4)


def test_growing_fluctuation_slips_and_then_goes_slack():
    state = find_equilibrium(with_belt(polygon(2), damping=20, friction=0.3), rpm=3000)
    per_rpm = abs(forced_response(state, [Excitation(2, rpm=1)]).dynamic_tensions[0, 0])
    slack = state.tractive_tensions[0] / per_rpm
    slip = slack * math.tanh(0.3 * math.pi / 2)
    outcomes = [
        (response.slipping_pulleys, response.slack_spans)
        for rpm in (0.999 * slip, 1.001 * slip, 0.999 * slack, 1.001 * slack)
        for response in [forced_response(state, [Excitation(2, rpm=rpm)])]
    ]
    assert outcomes == [([], []), ([0, 1], []), ([0, 1], []), ([0, 1], [0, 1])]
