"""The hand methods for a gear ratio: continued fractions, Brocot's table and prime factors."""

from collections.abc import Iterator
from fractions import Fraction


def convergents(ratio: Fraction) -> Iterator[Fraction]:
    """The convergents above zero of a positive ratio's continued fraction, ending with itself.

    >>> [str(fraction) for fraction in convergents(Fraction(457, 1000))]
    ['1/2', '5/11', '16/35', '85/186', '186/407', '457/1000']
    """
    top, bottom = ratio.numerator, ratio.denominator
    before, last = (0, 1), (1, 0)
    while bottom:
        quotient, remainder = divmod(top, bottom)
        before, last = last, (before[0] + quotient * last[0], before[1] + quotient * last[1])
        top, bottom = bottom, remainder
        if last[0]:
            yield Fraction(*last)


def brocot_neighbours(ratio: Fraction, limit: int) -> tuple[Fraction | None, Fraction | None]:
    """The nearest fractions strictly below and above a ratio with neither term over `limit`.

    >>> [str(fraction) for fraction in brocot_neighbours(Fraction(457, 1000), 120)]
    ['53/116', '16/35']
    """
    return _nearest_below(ratio, limit), (below := _nearest_below(1 / ratio, limit)) and 1 / below


def _nearest_below(ratio: Fraction, limit: int) -> Fraction | None:
    """Descend the Stern-Brocot tree, keeping a/b < ratio <= c/d, a whole run of turns at once."""
    top, bottom = ratio.numerator, ratio.denominator
    a, b, c, d = 0, 1, 1, 0
    while max(a + c, b + d) <= limit:
        under, over = top * b - bottom * a, bottom * c - top * d
        if under > over:  # the mediant is below the ratio
            steps = min((limit - a) // c, (limit - b) // d if d else limit)
            steps = min(steps, (under - 1) // over) if over else steps
            a, b = a + steps * c, b + steps * d
        else:
            steps = over // under
            c, d = c + steps * a, d + steps * b
    return Fraction(a, b) if a else None


def prime_factors(number: int) -> tuple[int, ...]:
    """The prime factors in rising order, with repeats.

    >>> prime_factors(186)
    (2, 3, 31)
    """
    factors, divisor = [], 2
    while divisor * divisor <= number:
        if number % divisor:
            divisor += 1 if divisor == 2 else 2
        else:
            factors.append(divisor)
            number //= divisor
    return (*factors, number) if number > 1 else tuple(factors)
