"""Guess the size of a build before it starts, and refuse one that the disk cannot hold."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from atlas.progress import notice
from atlas.store.contents import TableSize
from enumerate.errors import InputError

LARGE_ROWS = 1_000_000

# Fitted to measured atlases (benchmarks/build.py compares them). For each table and DOF: a number
# of links, the rows there, and the factor that one more link brings.
_GROWTH = {
    ("trains", 1): (11, 12.4e6, 15.5),
    ("trains", 2): (11, 2.1e6, 15.6),
    ("trains", 3): (11, 93e3, 20.0),
    ("mechanisms", 1): (10, 103e3, 9.0),
    ("mechanisms", 2): (10, 4.5e3, 12.0),
    ("mechanisms", 3): (11, 600, 20.0),
    ("drives", 1): (10, 86e3, 8.0),
    ("designs", 1): (8, 257e3, 5.7),
    ("best", 1): (8, 37e3, 1.2),
}
# In each row.
_BYTES_PER_LINK = {"trains": 1.4, "mechanisms": 4.0, "drives": 2.0, "designs": 28.0, "best": 19.0}
_BYTES_PER_FILE = 8_000


def estimate_rows(size: TableSize) -> float:
    """About how many rows one size has."""
    links, rows, factor = _GROWTH[size.table, size.dof]
    return rows * factor ** (size.links - links)


def estimate_bytes(size: TableSize) -> float:
    """About how much disk one size takes."""
    return _BYTES_PER_FILE + estimate_rows(size) * size.links * _BYTES_PER_LINK[size.table]


def check_room(folder: Path, shares: Mapping[TableSize, float]) -> None:
    """Announce a large build, or refuse it. `shares` is the fraction left of each size."""
    rows = sum(share * estimate_rows(size) for size, share in shares.items())
    needed = sum(share * estimate_bytes(size) for size, share in shares.items())
    home = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    free = shutil.disk_usage(home).free
    estimate = f"about {int(float(f'{rows:.2g}')):,} rows and {spell_bytes(needed)} of disk"
    if needed > free:
        raise InputError(
            f"{folder}: this build needs {estimate}, but only {spell_bytes(free)} of space is free;"
            " free some, or lower --max-links"
        )
    if rows >= LARGE_ROWS:
        notice(f"Estimated size: {estimate} ({spell_bytes(free)} free).")


def spell_bytes(count: float) -> str:
    """A size as people say it.

    >>> spell_bytes(2_540_000), spell_bytes(999_700)
    ('2.54 MB', '1 MB')
    """
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} PB"
