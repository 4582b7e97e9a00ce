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
from .operator import Operator


def band(
    problem: Problem, shift: acb, goal: int, row: int, size: int | None = None
) -> tuple[list[acb], list[acb]]:
    """Build the canonical matrix of L - shift; at an integer B0 or C4, its limit from Re ω > 0."""
    op = Operator.of(problem)
    if not (op.B0.contains_integer() or op.C4.contains_integer()):
        return canonical.band(op, shift, goal, row, size)
    with working(5 * ctx.prec):
        nudge = Exact(Fraction(1, 100**goal))
        op = Operator.of(replace(problem, omega=problem.omega.rough() + nudge))
        return canonical.band(op, shift, goal, row, size)


def eigenvalue(problem: Problem, seed: RadialSeed, goal: int, size: int | None = None) -> acb:
    """Find the radial eigenvalue beside a close seed, in floating point at working precision."""
    shifted = band(problem, seed.value, goal + 9, seed.row, size)
    return seed.value + tridiagonal.eigenvalue(*shifted, acb(0), 0.6 * goal)


@lru_cache(maxsize=256)
def settled_eigenvalue(problem: Problem, start: Exact, row: int, digits: int) -> acb:
    """Find the radial eigenvalue beside the seed (start, row), until two runs agree to `digits`."""

    def compute(goal: int) -> acb:
        seed = RadialSeed(start.ball(), row)
        value = eigenvalue(problem, seed, goal)
        seed.check(value)
        return value

    return settle(compute, digits, 40 + canonical.lost_bits(row), is_absolute=True)
