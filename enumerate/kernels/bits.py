"""Sets as the bits of a 64-bit word, on the processor's own instructions."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic


def blank(*shape: int) -> np.ndarray:
    """A working array of words."""
    return np.zeros(shape, np.int64)


@intrinsic
def size(_: Any, members: Any) -> Any:
    """How many bits are set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


@intrinsic
def lowest(_: Any, members: Any) -> Any:
    """The index of the lowest set bit; 64 for none."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), emit
