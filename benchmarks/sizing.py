"""Sized `reducer` commands, the sizing and judging of a gearbox, and `rate` on the ZF 8HP70.

Run from the project's root: python -m benchmarks.sizing [NAME...]
The names are those of `REQUESTS`, and `gearboxes`. By default it runs them all.
"""

import json
import os
import subprocess
import sys
import time
import timeit
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from atlas import analyze, example
from atlas.files.toml_text import to_toml
from kinematics.rating.duty import Duty
from kinematics.rating.sizing import Unmet, size_gearbox
from kinematics.rating.verdict import judge
from tests.test_kinematics.test_sizing import BOXES

REQUESTS = {
    "high": "--ratio 100 --tolerance 0.5% --torque 100 --speed 3000",
    "low": "--ratio 5 --torque 10",
    "leg": "--ratio 6..9 --torque 8 --peak-torque 24 --speed 4000 --max-outer-diameter 55",
    "servo": "--ratio 25 --torque 110 --speed 3000 --life 20000",
    "axle": "--ratio 9.5 --torque 3300 --speed 16000 --helix-angle 20 --lubricant oil",
    "wind": "--ratio 5 --torque 500000 --speed 60 --planets 5 --lubricant oil",
    "printed": "--ratio 50 --torque 15 --speed 300 --life 1000 --material pom --lubricant grease",
}


def _least(work) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=10, repeat=3)) / 10


def _reducer(options: str) -> tuple[dict, float, float, float]:
    """The result of a whole command, its seconds on the clock and of CPU, and its peak in MB."""
    command = [sys.executable, "-m", "atlas", "reducer", *options.split(), "--json"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        text, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return json.loads(text), *seconds, usage.ru_maxrss / 1024


def time_reducers(names: list[str]) -> None:
    _reducer("--ratio 16 --torque 1 --max-teeth 40")  # compiles the kernels
    for name in names:
        result, seconds, cpu, peak = _reducer(REQUESTS[name])
        state = "complete" if result["complete"] else "CUT SHORT"
        print(f"{name:8} {seconds:5.1f} s, {cpu:5.1f} s of CPU, {peak:4.0f} MB, {state}")
        for pick, one in result["picks"].items():
            figures = f"{one['outer_diameter_mm']:.1f} mm, {one['mass_kg']:.3g} kg"
            print(f"  {pick:15}{figures}, {one['running_efficiency']:.1%}: {one['wheels']}")


def time_gearboxes() -> None:
    for name, box in BOXES.items():
        duty = Duty(20, 1000, at_input=bool(box.gears))
        sizing, analysis = _least(partial(size_gearbox, box, duty)), _least(partial(analyze, box))
        print(f"{name:13} {1000 * sizing:6.2f} ms, {sizing / analysis:.2f} of the time of analyze")
        if isinstance(found := size_gearbox(box, duty), Unmet):
            print(f"{'':13} no size, as {found.reason}")
            continue
        sized = found.gearbox
        for figure in ("lasts", "running_efficiency"):
            seconds = _least(lambda: getattr(judge(sized), figure))  # noqa: B023
            print(f"{'':13} {1000 * seconds:6.2f} ms for the verdict's {figure}")
    with TemporaryDirectory() as folder:
        document = example("zf-8hp70").document | {"module": 1.5, "planets": 4, "lubricant": "oil"}
        (path := Path(folder, "zf.toml")).write_text(to_toml(document))
        command = [sys.executable, "-m", "atlas", "rate", path, "--torque=700", "--speed=2000"]
        run = partial(subprocess.run, command, capture_output=True, check=True)
        print(f"rate on the ZF 8HP70: {min(timeit.repeat(run, number=1, repeat=5)):.2f} s in all")


def main() -> None:
    known = [*REQUESTS, "gearboxes"]
    names = sys.argv[1:] or known
    if set(names) - set(known):
        sys.exit(f"expected some of {', '.join(known)}")
    if requests := [name for name in names if name in REQUESTS]:
        time_reducers(requests)
    if "gearboxes" in names:
        time_gearboxes()


if __name__ == "__main__":
    main()
