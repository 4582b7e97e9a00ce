"""The derivative of an analytic function, in balls: a difference, widened by Cauchy's estimate."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ..numbers.precision import widen, working

#: The function is bounded on a disc of radius 2^-(DISC_BITS + precision/24), on which balls stay
#: linear. The bound is computed with only BOUND_BITS more bits than the radius has.
DISC_BITS, BOUND_BITS = 24, 24


def working_bits(wanted: int) -> int:
    """Return the working precision at which `at_zero` gives about `wanted` bits."""
    return (wanted + DISC_BITS) * 8 // 5


def at_zero(function: Callable[[acb], acb]) -> acb:
    """Enclose f'(0), for an analytic f that nearly vanishes at 0."""
    disc_bits = DISC_BITS + ctx.prec // 24
    radius, step = arb((1, -disc_bits)), arb((1, -disc_bits - (ctx.prec - disc_bits) // 3))
    with working(disc_bits + BOUND_BITS):
        bound = abs(function(widen(acb(0), radius)))
    difference = (function(acb(step)) - function(acb(-step))) / (2 * step)
    return widen(difference, bound * step**2 / (radius * (radius**2 - step**2)))
