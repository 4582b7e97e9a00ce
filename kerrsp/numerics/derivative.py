"""The derivative of an analytic function, in balls: a difference, widened by Cauchy's estimate."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ..numbers.precision import widen, working

#: The function is bounded on a disc of radius 2^-(DISC_BITS + precision/24). On so small a disc,
#: the radius of the function's ball is still proportional to that of its argument.
DISC_BITS = 24
#: The bound may be crude, so it is computed with only this many more bits than the radius has.
BOUND_BITS = 24


def working_bits(wanted_bits: int) -> int:
    """Return the working precision at which `at_zero` gives about `wanted_bits`."""
    # A central difference keeps about 2/3 of the bits, and the small disc costs some more. The
    # factor 8/5 is 3/2 with a margin.
    return (wanted_bits + DISC_BITS) * 8 // 5


def at_zero(function: Callable[[acb], acb]) -> acb:
    """Enclose f'(0), for an analytic f.

    The error grows with |f| on a small disc about 0, so the ball is narrowest if f(0) is nearly 0.
    """
    disc_bits = DISC_BITS + ctx.prec // 24
    # This step balances the truncation error, which goes as step², and rounding, as 1/step.
    step_bits = disc_bits + (ctx.prec - disc_bits) // 3
    radius = arb((1, -disc_bits))  # 2^-disc_bits
    step = arb((1, -step_bits))
    with working(disc_bits + BOUND_BITS):
        bound = abs(function(widen(acb(0), radius)))
    difference = (function(acb(step)) - function(acb(-step))) / (2 * step)
    error = bound * step**2 / (radius * (radius**2 - step**2))  # Cauchy's estimate: docs/proofs.md
    return widen(difference, error)
