"""One compiled form of a kernel for arrays of every layout in memory."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from numba import config, typeof, types

F = TypeVar("F", bound=Callable[..., Any])


def any_layout(kernel: F) -> F:
    """numba would compile again for a slice, and for an array of one row or none."""
    if config.DISABLE_JIT:
        return kernel

    @wraps(kernel, updated=())
    def run(*arguments: Any) -> Any:
        kinds = (typeof(argument) for argument in arguments)
        loose = tuple(k.copy(layout="A") if isinstance(k, types.Array) else k for k in kinds)
        return cast(Any, kernel).compile(loose)(*arguments)

    return cast(F, run)
