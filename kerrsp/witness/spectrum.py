"""A radial eigenvalue at fixed frequency, from Leaver's fraction."""

from flint import acb

from ..numerics import roots, tridiagonal
from ..problem.radial import Problem, RadialSeed
from .leaver import recurrence_of

#: Rows among which the fraction is inverted; the seeds' eigenvectors peak well before.
ROWS = 60
#: The search starts this far from the seed, so that none of the seed's last digits survives.
SEED_SHIFT = 1e-9
#: The secant method's first step, which is about as long.
FIRST_STEP = 2.0**-30
#: A last step that is small to this share of the goal suffices: its error is far smaller.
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
