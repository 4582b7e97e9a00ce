"""A radial eigenvalue at fixed frequency, from Leaver's fraction."""

from flint import acb

from ..numerics import roots, tridiagonal
from ..problem.radial import Problem, RadialSeed
from .leaver import recurrence_of

#: The fraction is inverted at one of this many first rows. The seeds' eigenvectors peak earlier.
ROWS = 60
#: The search starts this far from the seed, so that none of the seed's last digits survives.
SEED_SHIFT = 1e-9
#: The secant method's first step, which is about as long as SEED_SHIFT.
FIRST_STEP = 2.0**-30
#: The secant method ends at a step below 10^-(this × goal). The error left is far below that step.
STEP_SHARE = 0.7


def eigenvalue(problem: Problem, seed: RadialSeed, goal: int, size: int | None = None) -> acb:
    """Find the radial eigenvalue beside a close seed, at the working precision.

    The fraction is summed to `goal` digits, or else cut at the depth `size`, with no tail.
    """

    def band(separation: acb) -> tuple[list[acb], list[acb]]:
        series = recurrence_of(problem, separation)
        depth, tail = series.plan(goal, fixed_depth=size)
        return series.band(ROWS, depth, tail)

    row = tridiagonal.best_row(*band(seed.value))

    def residual(separation: acb) -> acb:
        return tridiagonal.inversion(*band(separation), row)

    start = seed.value + SEED_SHIFT
    root = roots.secant(residual, start, FIRST_STEP, STEP_SHARE * goal, floor=True)
    if size is None:  # a fraction that is cut short may rightly move the root far
        seed.check(root)
    return root
