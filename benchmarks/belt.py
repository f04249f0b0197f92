"""A sweep of 200 speeds and 20 modes on seven pulleys, beside a Galerkin model as accurate.

Run from the project's root: python -m benchmarks.belt

The baseline is the tests' Galerkin model: polynomial terms, the spans that vibrate alone solved
apart, and a Hermitian eigensolver. It gets the fewest terms that reach each accuracy, and finds
frequencies only, whereas the exact sweep also finds shapes, energies and tracks. Both times include
the 200 steady states.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from atlas.commands.example import example
from atlas.files.belt_file import load_belt
from beltdyn.equilibrium import equilibrium_from, rest_state
from beltdyn.model import BeltDrive
from beltdyn.sweeps import sweep_speed
from tests.test_beltdyn.galerkin import Galerkin

SPEEDS = np.linspace(0, 6000, 200)
MODES = 20
ACCURACIES = (1e-3, 1e-6, 1e-9)
TARGET_SECONDS = 2.0


def exact(drive: BeltDrive) -> np.ndarray:
    return sweep_speed(drive, SPEEDS, modes=MODES).frequencies_hz


def galerkin(drive: BeltDrive, terms: int) -> np.ndarray:
    rest = rest_state(drive)
    models = (Galerkin(equilibrium_from(rest, rpm), terms) for rpm in SPEEDS)
    return np.array([model.frequencies_hz(MODES) for model in models])


def best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    drive = load_belt(example("seven-pulley-belt").document).drive
    roots, seconds = exact(drive), best_seconds(partial(exact, drive))
    verdict = "met" if seconds <= TARGET_SECONDS else "MISSED"
    print(f"exact sweep: {seconds:.3f} s (target {TARGET_SECONDS:g} s: {verdict})")
    wanted = list(ACCURACIES)
    for terms in range(3, 41):
        error = np.abs(galerkin(drive, terms) / roots - 1).max()
        while wanted and error <= wanted[0]:
            baseline = best_seconds(partial(galerkin, drive, terms))
            print(
                f"Galerkin to {wanted.pop(0):g}: {terms} terms a span, worst error {error:.1e}, "
                f"{baseline:.3f} s, {baseline / seconds:.1f} times the exact sweep"
            )
        if not wanted:
            return
    raise SystemExit(f"the Galerkin model did not come within {wanted[0]:g} of the exact roots")


if __name__ == "__main__":
    main()
