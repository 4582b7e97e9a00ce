"""A radial eigenvalue at fixed frequency, from Leaver's fraction."""

from flint import acb

from ..numerics import roots, tridiagonal
from ..problem.radial import Problem, RadialSeed
from .leaver import recurrence_of

#: Rows among which the fraction is inverted; the seeds' eigenvectors peak well before.
ROWS = 60


def eigenvalue(problem: Problem, seed: RadialSeed, goal: int, size: int | None = None) -> acb:
    """Find the radial eigenvalue beside a close seed, at the working precision."""

    def fraction(x: acb) -> tuple[list[acb], list[acb]]:
        series = recurrence_of(problem, x)
        depth, tail = (size, []) if size else series.plan(goal)
        return series.band(ROWS, depth, tail)

    def residual(x: acb) -> acb:
        return tridiagonal.inversion(*fraction(x), row)

    row = tridiagonal.best_row(*fraction(seed.value))
    found = roots.secant(residual, seed.value + 1e-9, acb(2) ** -30, 0.7 * goal, floor=True)
    if size is None:
        seed.check(found)
    return found
