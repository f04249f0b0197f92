"""Santos (2010), on Beikmann's rig.

The static tension and two inertias are fitted to these frequencies, so the figures check the model
and do not predict the experiment.
"""

import numpy as np
import pytest

from beltdyn import find_equilibrium, holzer_error, linear_equilibrium, natural_modes, sweep_arm
from beltdyn.geometry import alignment_angles_deg
from tests.test_beltdyn.drives import rig

SPAN_1, SPAN_2 = "span 1 (crank to idler)", "span 2 (idler to driven)"
SPAN_3, ARM = "span 3 (driven to crank)", "tensioner arm"


def modes_of(drive, rpm=0, **options):
    return natural_modes(find_equilibrium(drive, rpm=rpm), **options)


def test_geometry_and_support_constant():
    state = find_equilibrium(rig())
    assert state.path.span_lengths == pytest.approx([0.1548, 0.3449, 0.5518], abs=5e-5)
    assert np.degrees(state.path.wraps) == pytest.approx([221.13, 42.95, 181.83], abs=0.005)
    assert alignment_angles_deg(state.drive, state.path) == pytest.approx([45.78, 91.26], abs=0.005)
    assert state.support_constant == pytest.approx(0.8921, abs=5e-5)


def test_table_6_2_with_the_three_modes_it_omits():
    modes = modes_of(rig(), modes=9)
    expected = [32.03, 50.53, 62.16, 64.06, 96.10, 102.74, 114.42, 128.13, 153.86]
    assert modes.frequencies_hz == pytest.approx(expected, abs=0.0051)
    assert modes.dominant == [SPAN_3, SPAN_2, ARM, SPAN_3, SPAN_3, SPAN_2, SPAN_1, SPAN_3, SPAN_2]


def test_beikmann_measurements_are_within_three_per_cent():
    assert modes_of(rig(), modes=3).frequencies_hz == pytest.approx([33, 51.75, 62.5], rel=0.03)


@pytest.mark.parametrize(
    ("turn", "psi", "printed"),
    [
        (0, (45.78, 91.26), [32.03, 50.53, 62.17, 102.74, 114.41, 153.85]),
        (3.755, (49.54, 87.51), [32.03, 50.65, 64.31, 102.76, 114.46, 153.86]),
        (7.505, (53.29, 83.76), [32.03, 50.73, 66.28, 102.77, 114.51, 153.86]),
        (15.005, (60.79, 76.26), [32.03, 50.83, 69.54, 102.80, 114.61, 153.87]),  # printed 153.78
    ],
)
def test_table_6_3_arm_orientation(turn, psi, printed):
    sweep = sweep_arm(rig(), [turn], modes=9)
    state = sweep.modes[0].equilibrium
    listed = [SPAN_3 not in track or track.endswith(" 1") for track in sweep.tracks[0]]
    assert alignment_angles_deg(state.drive, state.path) == pytest.approx(psi, abs=0.005)
    assert sweep.frequencies_hz[0, listed] == pytest.approx(printed, abs=0.01)


def test_4000_rpm():
    modes = modes_of(rig(), 4000, modes=7)
    assert modes.equilibrium.tractive_tensions == pytest.approx([113.41] * 3, abs=0.005)
    expected = [20.02, 31.89, 40.03, 59.47, 60.05, 65.56, 72.18]
    assert modes.frequencies_hz == pytest.approx(expected, abs=0.0051)
    assert modes.dominant == [SPAN_3, SPAN_2, SPAN_3, ARM, SPAN_3, SPAN_2, SPAN_1]


@pytest.mark.parametrize(
    ("rpm", "printed", "error"), [(0, [114.18, 51.25], 1e-4), (4000, [71.41, 32.12], 2e-3)]
)
def test_table_6_4_uncoupled_spans(rpm, printed, error):
    modes = modes_of(rig(), rpm, model="uncoupled")
    firsts = [modes.frequencies_hz[modes.dominant.index(span)] for span in (SPAN_1, SPAN_2)]
    assert firsts == pytest.approx(printed, rel=error)


def test_table_6_5_heavy_belt():
    modes = modes_of(rig(mass_per_length=0.3), modes=7)
    coupled = modes.frequencies_hz[[part != SPAN_3 for part in modes.dominant]]
    assert coupled == pytest.approx([29.83, 57.42, 62.58, 68.54], abs=0.005)


def test_rotation_only_model():
    modes = modes_of(rig(), model="rotation-only")
    assert (modes.frequencies_hz[0], modes.dominant[0]) == (pytest.approx(61.83, abs=0.005), ARM)


def test_printed_inertias_miss_the_arm_mode():
    modes = modes_of(rig(idler_inertia=0.000293, arm_inertia=0.001165))
    assert modes.frequencies_hz[modes.dominant.index(ARM)] == pytest.approx(89.93, abs=0.005)


def test_figure_6_7_linear_formula_is_close():
    drive = rig()
    rest, linear = find_equilibrium(drive), linear_equilibrium(drive, rpm=4000)
    centrifugal = 0.1029 * linear.belt_speed**2
    assert linear.tensions == pytest.approx(
        [128.6 + rest.support_constant * centrifugal] * 3, rel=1e-12
    )
    assert linear.tractive_tensions == pytest.approx([113.41] * 3, rel=0.002)


def test_figure_6_8_holzer_search_misses_and_invents_roots():
    def sign_changes(values):
        return grid[:-1][np.diff(values > 0)]

    grid = np.arange(40.0, 120, 0.1)
    curves = holzer_error(find_equilibrium(rig()), grid)
    # Backward, the fixed-end frequencies of span 2 (51.25 and 102.50 Hz) pass for roots.
    assert sign_changes(curves.backward) == pytest.approx(
        [50.5, 51.2, 62.1, 102.45, 102.7, 114.4], abs=0.06
    )
    # Forward, at steps of 1 Hz, the pole at 114.19 Hz hides the root at 114.42 Hz.
    grid = np.arange(40.0, 120)
    assert sign_changes(holzer_error(find_equilibrium(rig()), grid).forward).tolist() == [
        50,
        62,
        102,
    ]
