"""How every kernel is compiled."""

from collections.abc import Callable
from inspect import isfunction
from types import ModuleType
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.extending import register_jitable

from enumerate.kernel_cache import keep_on_disk
from enumerate.numba_internals import compiled_once, one_form_for_constants, uncounted_references
from enumerate.uncompiled import uncompiled

F = TypeVar("F", bound=Callable[..., Any])

_EVERY = {"error_model": "numpy", "no_cfunc_wrapper": True, **compiled_once()}
_CALLEE = {"no_cpython_wrapper": True}
_LEAN = uncounted_references()


def kernel(function: F) -> F:
    """Compile a function that Python calls: cached on disk, and releasing the GIL."""
    return _entry(function)


def subkernel(function: F) -> F:
    """Compile a function that only kernels call. It gets machine code only as a part of them."""
    return _compiled(function, **_CALLEE)


def lean_entry(function: F) -> F:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _entry(function, **_LEAN)


def lean_kernel(function: F) -> F:
    """A subkernel that allocates nothing. numba inlines it if an inline kernel calls it first."""
    return _compiled(function, **_CALLEE, **_LEAN)


def large_kernel(function: F) -> F:
    """A lean kernel that is never forced inline, as its copies would take long to compile."""
    return _compiled(function, **_CALLEE, **_LEAN, forceinline=False)


def inline_kernel(function: F) -> F:
    """A lean kernel that is always inlined: passing tuples of arrays costs more than its work."""
    return _compiled(function, **_CALLEE, **_LEAN, forceinline=True)


def also_in_kernels(function: F, **options: bool) -> F:
    """Leave a function as plain Python, and let kernels call it as a lean kernel."""
    return cast(F, register_jitable(**_EVERY, **_CALLEE, **_LEAN, **options)(function))


def share_with_kernels(*modules: ModuleType) -> None:
    """Let kernels call every function of these modules. Only what they do call is compiled."""
    for module in modules:
        for function in filter(isfunction, vars(module).values()):
            if function.__module__ == module.__name__:
                also_in_kernels(function)


def _entry(function: F, **options: bool) -> F:
    if config.DISABLE_JIT:
        return cast(F, uncompiled(function))
    compiled = _compiled(function, nogil=True, **options)
    keep_on_disk(compiled)
    return compiled


def _compiled(function: F, **options: bool) -> F:
    if config.DISABLE_JIT:
        return function
    compiled = njit(**_EVERY, **options)(function)
    one_form_for_constants(compiled)
    return cast(F, compiled)
