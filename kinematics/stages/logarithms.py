"""Ratios as whole-number logarithms, called keys, which turn a train's product into a sum.

The key of a tooth count is the sum of the rounded logarithms of its prime factors. So trains of
equal ratio have exactly equal keys, and a key is within SLACK / 2 of the true logarithm: eight
wheels have at most 72 prime factors, each rounded by at most a half.
"""

from collections.abc import Iterable
from decimal import Context
from fractions import Fraction
from functools import cache

from kinematics.stages.approximation import prime_factors

SCALE = 2**56
SLACK = 128
FARTHEST = 30 * SCALE  # beyond the key of any train or target, and safe to add to one

_CONTEXT = Context(prec=40)


def key_of_ratio(ratio: Fraction) -> int:
    """The rounded, scaled logarithm of a positive number."""
    logarithm = _CONTEXT.ln(_CONTEXT.divide(ratio.numerator, ratio.denominator))
    return round(_CONTEXT.multiply(logarithm, SCALE))


def keys_of_teeth(teeth: Iterable[int]) -> list[int]:
    """The key of each tooth count."""
    return [sum(map(_key_of_prime, prime_factors(count))) for count in teeth]


@cache
def _key_of_prime(prime: int) -> int:
    return key_of_ratio(Fraction(prime))
