"""Which radial eigenvalues lie nearest a point, from all those of a truncated matrix."""

from functools import cmp_to_key, lru_cache

from flint import acb, arb

from ...errors import AccuracyError, SingularError
from ...maths.paper import canonical, spectrum
from ...maths.paper.operator import Operator
from ...numbers.exact import Exact
from ...numbers.precision import Unresolved, bits, magnitude, mapped, working
from ...numerics import polyroots, tridiagonal
from ...problem.radial import Problem, RadialSeed

#: The largest matrix: finding all its eigenvalues takes about a minute.
MAX_SEARCH = 420
#: A seed holds SEED_DIGITS, so distances that agree to nearly as many must be measured again ...
SEED_DIGITS, CLOSE = 9, 1e-7
#: ... to this many digits more than the inputs have. If they still agree, they are equal.
TIE_DIGITS = 30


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
            found.sort(key=lambda x: magnitude(x - centre))
            rows = (tridiagonal.best_row([d - x for d in diagonal], products) for x in found)
            return found, [RadialSeed(x, row) for x, row in zip(found[:count], rows, strict=False)]
    raise AccuracyError("two radial eigenvalues coincide as far as can be told; move ω slightly")


def _in_order(problem: Problem, near: Exact, seeds: list[RadialSeed]) -> list[RadialSeed]:
    """Settle the order of seeds that are about equally near. A true tie is ordered by Im A."""
    omega = problem.omega.rough()
    inputs = problem.a, omega.re, omega.im, near.re, near.im
    digits = TIE_DIGITS + max(x.denominator.bit_length() for x in inputs) // 3

    def distance(seed: RadialSeed) -> arb:
        value = spectrum.settled_eigenvalue(problem, Exact.midpoint(seed.value), seed.row, digits)
        return abs(value - near.ball())

    def compare(x: RadialSeed, y: RadialSeed) -> int:
        gap = abs(x.value - near.ball()) - abs(y.value - near.ball())
        if abs(gap) < CLOSE * (1 + abs(x.value)):
            gap = distance(x) - distance(y)
        return 1 if (x.value.imag > y.value.imag if gap.contains(0) else gap > 0) else -1

    with working(bits(digits + 20)):
        return sorted(seeds, key=cmp_to_key(compare))


@lru_cache(maxsize=64)
def search(problem: Problem, near: Exact, count: int) -> list[RadialSeed]:
    """Seeds for the `count` eigenvalues nearest a point, nearest first.

    The matrix grows until they stop moving, and so does the next one, unless it is clearly further
    off. An artefact of the truncation moves with the size, so it is never among them.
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
            found, seeds = _truncated(problem, size, centre, count + 1)
            moves = [
                min((magnitude(x - y) for y in previous), default=0) - max(0, magnitude(x))
                for x in found[: count + 1]
            ]
            gap = abs(found[count] - centre) - abs(found[count - 1] - centre)
            is_clear = gap > (10.0 ** (moves[count] + 1) + CLOSE) * (1 + abs(found[count]))
            contenders = count if is_clear and moves[count] < -2 else count + 1
            if max(moves[:contenders]) < -SEED_DIGITS:
                return _in_order(problem, near, seeds[:contenders])[:count]
            previous, size = found, size * 7 // 5
    raise AccuracyError(
        f"the {count} eigenvalue(s) nearest {complex(near):.6g} have not converged in a matrix of "
        f"size {MAX_SEARCH}; ask for fewer, or for a point nearer the low end of the spectrum"
    )
