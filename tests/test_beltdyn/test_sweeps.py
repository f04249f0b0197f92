"""Sweeps, tracks through veering, and the crossings of engine orders."""

import math

import numpy as np
import pytest

from beltdyn import find_equilibrium, natural_modes, order_crossings, sweep_arm, sweep_speed
from tests.test_beltdyn.drives import polygon, random_state, rig, with_arm
from tests.test_beltdyn.galerkin import Galerkin


def test_sweep_equals_single_speeds_across_batches():
    drive, speeds, done = rig(), np.linspace(0, 9000, 25), []
    sweep = sweep_speed(drive, speeds, modes=200, progress=done.append)
    assert len(done) > 1
    assert sum(done) == 25
    for rpm, modes, tracks in zip(speeds, sweep.modes, sweep.tracks, strict=True):
        alone = natural_modes(find_equilibrium(drive, rpm=rpm), modes=200)
        assert modes.frequencies_hz == pytest.approx(alone.frequencies_hz, rel=1e-12)
        assert modes.dominant == alone.dominant
        assert len(set(tracks)) == 200


def test_arm_mode_keeps_its_track_through_veering():
    sweep = sweep_speed(rig(), np.linspace(0, 6000, 121), modes=16)
    ranks = [tracks.index("rotation 1") for tracks in sweep.tracks]
    followed = list(zip(sweep.modes, ranks, strict=True))
    assert all(56 < modes.frequencies_hz[rank] < 67 for modes, rank in followed)
    assert all(modes.energy[rank, -1] > 0.15 for modes, rank in followed)
    # The continuous curve on which it starts falls away as a span mode.
    first, last = sweep.modes[0], sweep.modes[-1]
    curve = last.branches.tolist().index(first.branches[ranks[0]].tolist())
    assert last.frequencies_hz[curve] < 45
    assert last.dominant[curve].startswith("span")
    assert sweep_speed(rig(), sweep.values[::40], modes=16).tracks == sweep.tracks[::40]


@pytest.mark.parametrize("seed", range(7))
def test_a_span_mode_is_tracked_by_its_span_and_harmonic(seed):
    state = random_state(seed)
    sweep = sweep_speed(state.drive, [0, state.rpm], modes=20)
    modes, count = sweep.modes[1], len(state.drive.pulleys)
    for mode, part in np.argwhere(modes.energy[:, count:-1] > 0.9):
        harmonic = round(2 * modes.frequencies_hz[mode] * state.transit_times[part])
        assert sweep.tracks[1][mode] == f"{modes.dominant[mode]} harmonic {harmonic}"


def test_crossing_of_a_fixed_span_has_a_closed_form():
    # With fixed centres c is constant, so order * rpm / 60 = (c^2 - v^2) / (2 l c) is a quadratic.
    c, per_rpm = math.sqrt(300 / 0.1), 0.04 * math.pi / 30
    expected = max(np.roots([per_rpm**2, 2 * 0.3 * c * 2 / 60, -(c**2)]))
    found = order_crossings(sweep_speed(polygon(3), [0, 3000], modes=3), [2])
    assert [crossing.rpm for crossing in found] == pytest.approx([expected] * 3, rel=1e-8)
    assert len({crossing.track for crossing in found}) == 3


@pytest.mark.parametrize("seed", range(1, 5))
def test_crossings_are_exact_and_as_many_as_the_modes_passed(seed):
    state = random_state(seed)
    sweep = sweep_speed(state.drive, np.linspace(0, state.rpm, 9), modes=8, driver="prescribed")
    found = order_crossings(sweep, [2.5, 12])
    passed = sum((sweep.frequencies_hz[-1] < order * state.rpm / 60).sum() for order in (2.5, 12))
    assert len(found) == passed > 0
    for crossing in found:
        model = Galerkin(find_equilibrium(state.drive, rpm=crossing.rpm), 32)
        frequency = model.frequencies_hz(8, "prescribed")[crossing.mode - 1]
        assert crossing.order * crossing.rpm / 60 == pytest.approx(frequency, rel=1e-6)
        assert crossing.frequency_hz == pytest.approx(frequency, rel=1e-6)


def test_arm_sweep_lists_the_orientations_that_are_unstable():
    sweep = sweep_arm(with_arm(rig(), spring=1), np.arange(-180, 180, 2), modes=3)
    assert 0 < len(sweep.skipped) == 180 - len(sweep.values)
    assert all("unstable" in cause for _, cause in sweep.skipped)
    # They lie where the hub load points from the pulley at the pivot.
    assert all(abs(turn + 67) < 12 for turn, _ in sweep.skipped)
