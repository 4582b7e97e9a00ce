"""The radial spectrum at fixed frequency, L f = A f."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from flint import acb, ctx

from ...numbers.exact import Exact
from ...numbers.precision import settle, working
from ...numerics import tridiagonal
from ...problem.radial import Problem, RadialSeed
from . import canonical
from .angular import NEWTON_SHARE
from .operator import Operator

#: The matrix is cut off this many digits beyond those wanted, as its error is only estimated.
GUARD_DIGITS = 9
#: The first run has this many bits for rounding, beyond those that the recurrence loses.
GUARD_BITS = 40


def band(
    problem: Problem, shift: acb, digits: int, row: int, size: int | None = None
) -> tuple[list[acb], list[acb]]:
    """Build the diagonal and the off-diagonal products of the canonical matrix of L - shift.

    At an integer B0 or C4 the recurrence may divide by 0, so the limit from larger Re ω is taken.
    The arguments are those of `canonical.band`.
    """
    op = Operator.of(problem)
    if not (op.B0.contains_integer() or op.C4.contains_integer()):
        return canonical.band(op, shift, digits, row, size)
    # Move ω by 10^(-2 digits), far below the digits wanted. The recurrence then divides by nearly
    # 0, and the fivefold precision is a margin for the bits that this costs.
    with working(5 * ctx.prec):
        nudge = Exact(Fraction(1, 100**digits))
        op = Operator.of(replace(problem, omega=problem.omega.rough() + nudge))
        return canonical.band(op, shift, digits, row, size)


def eigenvalue(problem: Problem, seed: RadialSeed, digits: int, size: int | None = None) -> acb:
    """Find the radial eigenvalue beside a close seed, in floating point at working precision."""
    shifted, products = band(problem, seed.value, digits + GUARD_DIGITS, seed.row, size)
    # The matrix is L less the seed, so its eigenvalue beside 0 corrects the seed.
    correction = tridiagonal.eigenvalue(shifted, products, acb(0), NEWTON_SHARE * digits)
    return seed.value + correction


@lru_cache(maxsize=256)
def settled_eigenvalue(problem: Problem, start: Exact, row: int, digits: int) -> acb:
    """Find the radial eigenvalue beside `start`, until two runs agree to `digits`.

    `row` is the row of the canonical matrix at which the eigenvector peaks.
    """

    def compute(run_digits: int) -> acb:
        seed = RadialSeed(start.ball(), row)
        value = eigenvalue(problem, seed, run_digits)
        seed.check(value)
        return value

    # `is_absolute`, because Newton's method in `eigenvalue` stops at an absolute step.
    return settle(compute, digits, GUARD_BITS + canonical.lost_bits(row), is_absolute=True)
