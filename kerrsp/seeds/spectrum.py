"""Which radial eigenvalues lie nearest a point, from all those of a truncated matrix."""

from __future__ import annotations

from functools import lru_cache

from flint import acb

from ..errors import AccuracyError, SingularError
from ..maths import canonical, spectrum
from ..maths.operator import Operator
from ..numbers.exact import Exact
from ..numbers.precision import Unresolved, bits, magnitude, mapped, working
from ..numerics import polyroots, tridiagonal
from ..problem.radial import Problem, RadialSeed

#: The largest matrix: finding all its eigenvalues takes about a minute.
MAX_SEARCH = 420


def _truncated(
    problem: Problem, size: int, centre: acb, count: int
) -> tuple[list[acb], list[RadialSeed]]:
    """All eigenvalues at one size, nearest first, and the first `count` as seeds."""
    for goal in (40, 200 + size):
        with working(bits(goal) + canonical.lost_bits(size)):
            try:
                diagonal, products = mapped(acb.mid, spectrum.band(problem, acb(0), goal, 0, size))
                found = [x.mid() for x in polyroots.eigenvalues(diagonal, products)]
            except Unresolved:
                continue
            # Equal distances, as for a conjugate pair, are ordered by Im A.
            found.sort(key=lambda x: (round(magnitude(x - centre), 12), float(x.imag)))
            rows = (tridiagonal.best_row([d - x for d in diagonal], products) for x in found)
            return found, [RadialSeed(x, row) for x, row in zip(found[:count], rows, strict=False)]
    raise AccuracyError("two radial eigenvalues coincide as far as can be told; move ω slightly")


@lru_cache(maxsize=64)
def search(problem: Problem, near: Exact, count: int) -> list[RadialSeed]:
    """RadialSeeds for the `count` eigenvalues nearest a point, nearest first.

    The matrix grows until the nearest count + 1 eigenvalues stop moving. An artefact of the
    truncation moves with the size, so it is never among them.
    """
    if problem.is_static:
        raise SingularError(
            "at ω = 0 the singular point at infinity is regular and selects no discrete spectrum; "
            "heun_eigenvalue gives the polynomial solutions"
        )
    with working(200):
        centre, op = near.ball().mid(), Operator.of(problem)
        if abs(complex(op.B2)) < 1e-5:
            raise AccuracyError(
                "|B2| = 4 |ω| √(1 - a²) is below 1e-5, where the matrix converges too slowly"
            )
        size = 24 + 2 * count + int(max(0.0, -complex(op.B0).real, -complex(op.C4).real))
        previous: list[acb] = []
        while size <= MAX_SEARCH:
            found, seeds = _truncated(problem, size, centre, count)
            moves = [
                min((magnitude(x - y) for y in previous), default=0) - max(0, magnitude(x))
                for x in found[: count + 1]
            ]
            if max(moves[:count]) < -9 and moves[count] < -2:
                return seeds
            previous, size = found, size * 7 // 5
    raise AccuracyError(
        f"the {count} eigenvalue(s) nearest {complex(near):.6g} have not converged in a matrix of "
        f"size {MAX_SEARCH}; ask for fewer, or for a point nearer the low end of the spectrum"
    )
