"""gearatlas: enumerate, analyse and design planetary gear trains.

Every command of `gearatlas` is a function here. Names load on first use, so that exact analysis
pays for neither numba nor matplotlib.
"""

from importlib import import_module
from typing import Any

_COMMANDS = (
    "count",
    "build",
    "verify",
    "export",
    "identify",
    "analyze",
    "hybrid",
    "reducer",
    "stages",
    "gearbox",
    "shifts",
    "belt",
    "draw",
    "report",
    "example",
    "bench",
)
_HOMES = {name: f"atlas.commands.{name}" for name in _COMMANDS} | {
    "InputError": "enumerate.errors",
    "read_table": "atlas.batch.reading",
    "UnfinishedAtlasWarning": "atlas.batch.reading",
    "levai_train": "kinematics.analysis.levai",
    "picture": "atlas.commands.draw",
    "Train": "enumerate.train",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'atlas' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
