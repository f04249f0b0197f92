"""Ordinary `gearbox` requests with a torque and a speed, and the first design of each.

Run with `python -m benchmarks.gearbox_duty [CASE ...]`. The times leave out start-up.
"""

import os
import sys
import time
from tempfile import TemporaryDirectory
from typing import Any

import atlas

FOUR, SIX = "2.84,1.55,1,0.7,-2.32", "4.171,2.340,1.521,1.143,0.867,0.691,-3.403"
CASES: dict[str, dict[str, Any]] = {
    "hub": {"ratios": "4/3,1,3/4", "torque": 60, "speed": 200},
    "drill": {"ratios": "48,14", "final_drive": "free", "torque": 0.5, "speed": 20e3, "life": 300},
    "car": {"ratios": FOUR, "torque": 300, "speed": 3000, "top": 3},
    "six-speed": {"ratios": SIX, "torque": 600, "speed": 4000, "max_elements": 5},
    "axle": {"ratios": "16,9", "final_drive": "free", "torque": 350, "speed": 16_000},
}


def main() -> None:
    atlas.gearbox("4/3,1", torque=1, speed=100, max_teeth=50, top=1)  # loads the kernels
    for name in sys.argv[1:] or CASES:
        wall, cpu = time.perf_counter(), time.process_time()
        result = atlas.gearbox(**CASES[name])
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"{name}: {wall:.1f} s, {cpu:.1f} CPU s, complete={result.complete}")
        for design in result.designs[:1]:
            teeth = " + ".join(one.teeth for one in design.sets)
            size = f"{design.outer_diameter_mm:.0f} mm, {design.mass_kg:.3g} kg"
            print(f"  {teeth}, {size}, planets at {design.planet_rpm:.0f} rpm")
        print(f"  {result.reason or f'{len(result.designs)} designs'}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder  # so that no search resumes
        main()
