"""On a first run, compile the kernels of sound teeth on a second core.

numba compiles one kernel at a time in a process. A command needs these kernels last, so another
process has them in the cache by then. If it has not, the command compiles them as usual.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from atlas.progress import on_first_compilation
from enumerate.second_process import start_module


@contextmanager
def compiling_ahead(kernels: str, *, wanted: bool) -> Iterator[Callable[[], None]]:
    """If it is `wanted` and numba has to compile in this block, compile some kernels apart.

    They are those of "fit", and after them those of "atlas", "products" or "sieve" if asked for.
    The block is given a function that waits for them, which is quicker than starting on them too.
    """
    processes = []

    def start() -> None:
        from enumerate.numba_internals import cache_folder

        with suppress(OSError, RuntimeError):
            if wanted and cache_folder(start):  # without a cache, its work would be lost
                processes.append(start_module(__name__, kernels))

    def wait() -> None:
        for process in processes:
            process.wait()

    try:
        with on_first_compilation(start):
            yield wait
    finally:
        for process in processes:
            process.kill()
        wait()


def _compile_fit() -> None:
    from kinematics.fitting.arrangement import chain_places
    from kinematics.fitting.batch import fit_many

    fit_many(chain_places(), [[(18, 27), (-72, 27)]])


def _compile_atlas() -> None:
    """The kernels that a build needs last. It reaches the others before the fit is compiled."""
    from atlas.store.contents import ToothOptions
    from enumerate.ids import drive_from_id
    from kinematics.catalogue.bands import climbed
    from kinematics.catalogue.families import families
    from kinematics.catalogue.family_search import measure, search_families
    from kinematics.drive.topology import DriveTopology

    options, topology = ToothOptions(), DriveTopology(drive_from_id("t5-dcoi-012"))
    climbed([topology], options.rules, 0)
    family = families(4)[0]
    measure(family, options.rules, search_families([family], options.rules, 0)[0])
    _compile_transmissions()


def _compile_transmissions() -> None:
    from enumerate.levers.shards import layout_shards
    from kinematics.gearboxes.usable.sequences import usable_sequences

    usable_sequences(*next(layout_shards(1, 2, 2)[0].layouts()))


def _compile_products() -> None:
    import numpy as np

    from kinematics.reducers import products

    table, limits = np.ones((1, products.COLUMNS)), products.Limits(0.0, 4.0, 0.0, 4.0, 4.0)
    list(products.choices((table, table, table), products.Rules(), lambda: limits, products.LOSS))


def _compile_sieve() -> None:
    from kinematics.gearboxes.search.matcher import warm_up_steps

    warm_up_steps()


_AFTER_THE_FIT = {"atlas": _compile_atlas, "products": _compile_products, "sieve": _compile_sieve}

if __name__ == "__main__":
    _compile_fit()
    if after := _AFTER_THE_FIT.get(sys.argv[1]):
        after()
