"""Kernels: hashes of words."""

from enumerate.jit import lean_kernel


@lean_kernel
def mixed(value: int) -> int:
    """A word in which every bit depends on all of this one's."""
    value = (value ^ value >> 31 ^ 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    value = (value ^ value >> 29) * 0x14057B7EF767814F
    return value ^ value >> 32
