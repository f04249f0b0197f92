"""Lima (1980), chapters 7 and 8: Tables 4 to 12 and the gearbox that he chose."""

import csv
from functools import cache

import numpy as np
import pytest

import atlas
from atlas.files.hybrid_file import load_plant
from kinematics.hybrid.synthesis import Split
from tests.command import DATA, EXAMPLES

LIMA = EXAMPLES / "lima-hybrid.toml"
PRINTED = 0.0011  # he prints three decimals, and sometimes cuts where he should round

TABLE_4 = {3.0: 1.5, 2.5: 1.25, 2.1: 1.05, 2.0: 1, 1.9: 0.95, 1.8: 0.9}
TABLE_4 |= {1.5: 0.75, 1.2: 0.6, 1.0: 0.5, 0.9: 0.45, 0.8: 0.4, 0.7: 0.35}
FREE_RATIOS = {
    "vehicle": (0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 2, 3, 5, 10),
    "flywheel": (0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.8, 5, 10),
    "machine": (0.1, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 5, 10),
}
MEANS = {  # the last rows of Tables 5 and 7 to 10, in thousandths
    ("vehicle", "accelerate"): "898 955 964 970 974 976 978 979 980 980 980 980 978 975 973",
    ("flywheel", "accelerate"): "993 995 995 995 995 995 995 995 995 995 995 994 993 987 983",
    ("flywheel", "brake"): "993 995 995 995 995 995 995 995 995 995 995 994 993 987 983",
    ("machine", "accelerate"): "991 991 992 992 992 992 991 991 990 989 988 986 984 944 877",
    ("machine", "brake"): "990 991 992 992 992 992 991 991 990 990 988 987 985 949 896",
}
TABLE_11 = (0.947, 0.950, 0.951, 0.953, 0.956, 0.959, 0.961, 0.960, 0.959, 0.959, 0.957)
TABLE_12 = (0.958, 0.959, 0.959, 0.960, 0.961, 0.959, 0.956, 0.954, 0.952, 0.950, 0.948)


@cache
def split(carrier, x):
    return Split(load_plant(LIMA), carrier, x)


@cache
def printed_cells():
    with (DATA / "hybrid_efficiency.csv").open() as stream:
        return list(csv.DictReader(stream))


@cache
def chosen():
    return atlas.hybrid(LIMA, free_ratio=0.9)


@pytest.mark.parametrize(("n", "share"), TABLE_4.items())
@pytest.mark.slow
def test_table_4(n, share):
    document = atlas.example("lima-hybrid").document
    document["machine"]["speed"][1] = 1000 * n
    result = atlas.hybrid(document, carrier="flywheel", free_ratio=0.9)
    assert result.machine_share == pytest.approx((1, share))
    assert bool(result.designs) == (n < 2)
    assert result.machine_end_limit == 2000


def test_tables_5_to_10_agree_except_at_the_misprints():
    cells, apart = printed_cells(), []
    for cell in cells:
        t = float(cell["t"]) if cell["phase"] == "accelerate" else 1 - float(cell["t"])
        ours = split(cell["carrier"], float(cell["x"])).efficiency(cell["phase"], np.array([t]))
        if abs(ours[0] - float(cell["printed_efficiency"])) > PRINTED:
            apart.append(cell)
    assert (len(cells), len(apart)) == (990, 8)
    assert all(cell["misprint"] == "True" for cell in apart)


@pytest.mark.parametrize(("carrier", "phase"), MEANS)
def test_printed_means(carrier, phase):
    ours = [split(carrier, float(x)).mean_efficiency(phase) for x in FREE_RATIOS[carrier]]
    printed = [int(mean) / 1000 for mean in MEANS[carrier, phase].split()]
    assert ours == pytest.approx(printed, abs=PRINTED)


@pytest.mark.parametrize(
    ("x", "printed"), [(0.2, 0.919), (0.7, 0.978), (3.0, 0.973), (10.0, 0.967)]
)
def test_the_means_of_table_6_are_not_those_of_its_own_cells(x, printed):
    column = [cell for cell in printed_cells() if (cell["table"], float(cell["x"])) == ("6", x)]
    mean = np.trapezoid([float(cell["printed_efficiency"]) for cell in column], dx=0.1)
    assert split("vehicle", x).mean_efficiency("brake") == pytest.approx(mean, abs=PRINTED)
    assert abs(mean - printed) > 2 * PRINTED


def test_the_gearbox_that_lima_chose():
    result, best = chosen(), chosen().designs[0]
    assert result.energy == pytest.approx(7.9834e5, abs=5)
    assert result.peak_power == pytest.approx(53222.67, abs=0.1)
    assert best.carrier == "flywheel"
    assert best.efficiency == pytest.approx(0.995, abs=0.0005)
    assert best.basic_ratio == pytest.approx(-2.564, abs=0.0005)
    assert best.reducer_ratio == pytest.approx(6.18, abs=0.005)


def test_tables_11_and_12():
    ours = list(chosen().to_frame().gearbox_efficiency)
    assert ours == pytest.approx(TABLE_11 + TABLE_12, abs=PRINTED)
    assert chosen().designs[0].gearbox_efficiency == pytest.approx(0.956, abs=0.0005)


def test_a_vehicle_mostly_at_55_percent_of_its_speed_wants_x_near_point_8():
    bus = atlas.example("lima-hybrid").document | {"duty": {"speed": [1650]}}
    best = atlas.hybrid(bus, model="pitch").designs[0]
    assert best.carrier == "flywheel"
    assert best.free_ratio == pytest.approx(0.8, abs=0.02)
    assert best.duty_efficiency == pytest.approx(1)
