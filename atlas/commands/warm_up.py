"""On a first run, compile the kernels of sound teeth on a second core.

numba compiles one kernel at a time in a process. A command needs these kernels last, so another
process has them in the cache by then. If it has not, the command compiles them as usual.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from atlas.progress import on_first_compilation


@contextmanager
def compiling_ahead(kernels: str, *, wanted: bool) -> Iterator[None]:
    """If it is `wanted` and numba has to compile in this block, compile some kernels apart.

    They are those of "fit", and after them those of "atlas" or "gearbox" if that is asked for.
    """
    processes = []

    def start() -> None:
        with suppress(OSError):
            processes.extend([_process(kernels)] if wanted else [])

    try:
        with on_first_compilation(start):
            yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _process(kernels: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable or "", "-P", "-m", __name__, kernels],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def _compile_fit() -> None:
    from kinematics.fitting.arrangement import chain_places
    from kinematics.fitting.batch import fit_many

    fit_many(chain_places(), [[(18, 27), (-72, 27)]])


def _compile_atlas() -> None:
    """Use each kernel on one small design, in the order in which a build needs them."""
    import numpy as np

    from atlas.store.contents import ToothOptions
    from enumerate.ids import drive_from_id
    from kinematics.catalogue.appraisal import Appraiser
    from kinematics.catalogue.breeding import breed, measure
    from kinematics.catalogue.families import families
    from kinematics.reducers.bands import climbed
    from kinematics.reducers.topology import DriveTopology

    options, topology = ToothOptions(), DriveTopology(drive_from_id("t5-dcoi-012"))
    teeth = np.array([[(30, 20), (-90, 20), (20, 20)]])
    Appraiser(topology, options.rules, options.involute).appraise(teeth)
    family = families(4)[0]
    measure(family, options.rules, breed([family], options.rules, 0)[0])
    climbed([topology], options.rules, 0)


if __name__ == "__main__":
    _compile_fit()
    if sys.argv[1] == "atlas":
        _compile_atlas()
    elif sys.argv[1] == "gearbox":
        from kinematics.gearboxes.search import warm_up_sieve

        warm_up_sieve()
