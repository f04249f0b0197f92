"""How the innermost steps of the search are compiled."""

from typing import Any, cast

from enumerate.jit import F, lean_kernel


def inline_kernel(function: F) -> F:
    """A lean kernel that is always inlined: passing tuples of arrays costs more than its work."""
    compiled = lean_kernel(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled
