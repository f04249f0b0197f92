"""Bit masks in kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from enumerate.jit import lean_kernel

# numba compiles a callee once more for each constant passed to it, unless it goes through this.
variable = cast(Callable[[int], int], np.int64)


@intrinsic
def count_bits(_context: Any, _mask: Any) -> Any:
    """The number of bits set."""
    return types.int64(types.int64), lambda _c, builder, _s, values: builder.ctpop(values[0])


@lean_kernel
def lowest_bit(mask: int) -> int:
    """The index of the lowest bit set."""
    return count_bits((mask & -mask) - 1)
