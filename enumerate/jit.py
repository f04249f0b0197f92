"""How every gear kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls: cached on disk, and releasing the GIL."""
    try:
        return cast(F, njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no cache folder is writable: compile on every run instead
        return cast(F, njit(nogil=True, error_model="numpy")(function))


def subkernel(function: F) -> F:
    """Compile a function that only kernels call. Without Python wrappers it compiles faster."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, njit(error_model="numpy", **options)(function))


def lean_kernel(function: F) -> F:
    """A subkernel that allocates nothing, and so need not count references to its arrays."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(F, njit(error_model="numpy", **options)(function))
