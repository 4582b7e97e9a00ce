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
#: A seed holds SEED_DIGITS. So if two seeds' distances from a point agree to within CLOSE, relative
#: to the seeds' size, those distances are measured again ...
SEED_DIGITS, CLOSE = 9, 1e-7
#: ... to this many digits more than the inputs have. If they still agree, they are equal.
TIE_DIGITS = 30
#: Below this |B2| the matrix converges too slowly.
LEAST_B2 = 1e-5
#: The next eigenvalue beyond those asked for is trusted once it moves by less than 10^this.
ROUGHLY_SETTLED = -2


def _truncated(
    problem: Problem, size: int, centre: acb, count: int
) -> tuple[list[acb], list[RadialSeed]]:
    """Find all eigenvalues of the matrix of `size` rows, in order of their distance from `centre`.

    Return them, and seeds for the first `count`.
    """
    # The second try, with far more digits, is for eigenvalues that nearly coincide.
    for digits in (40, 200 + size):
        with working(bits(digits) + canonical.lost_bits(size)):
            try:
                shift, row = acb(0), 0  # the matrix of L itself, with no row of inversion
                band = spectrum.band(problem, shift, digits, row, size)
                diagonal, products = mapped(acb.mid, band)
                values = [value.mid() for value in polyroots.eigenvalues(diagonal, products)]
            except Unresolved:
                continue
            values.sort(key=lambda value: magnitude(value - centre))
            seeds = []
            for value in values[:count]:
                shifted = [entry - value for entry in diagonal]
                seeds.append(RadialSeed(value, tridiagonal.best_row(shifted, products)))
            return values, seeds
    raise AccuracyError("two radial eigenvalues coincide as far as can be told; move ω slightly")


def _in_order(problem: Problem, near: Exact, seeds: list[RadialSeed]) -> list[RadialSeed]:
    """Sort seeds by their distance from `near`, refining close calls. A true tie goes by Im A."""
    omega = problem.omega.rough()
    inputs = problem.a, omega.re, omega.im, near.re, near.im
    # Inputs with many digits can break a tie by very little, so their digits are added.
    input_bits = max(number.denominator.bit_length() for number in inputs)
    digits = TIE_DIGITS + input_bits // 3  # a digit is about three bits

    def fine_distance(seed: RadialSeed) -> arb:
        """Refine a seed's eigenvalue to `digits`, and measure its distance from `near`."""
        value = spectrum.settled_eigenvalue(problem, Exact.midpoint(seed.value), seed.row, digits)
        return abs(value - near.ball())

    def compare(first: RadialSeed, second: RadialSeed) -> int:
        gap = abs(first.value - near.ball()) - abs(second.value - near.ball())
        if abs(gap) < CLOSE * (1 + abs(first.value)):
            gap = fine_distance(first) - fine_distance(second)
        if gap.contains(0):
            return 1 if first.value.imag > second.value.imag else -1
        return 1 if gap > 0 else -1

    with working(bits(digits + 20)):  # 20 digits are a margin for rounding
        return sorted(seeds, key=cmp_to_key(compare))


def _move(value: acb, previous: list[acb]) -> float:
    """Measure log10 of how far an eigenvalue has moved since the last, smaller matrix.

    The move is its distance from the nearest of that matrix's eigenvalues, `previous`, or 1 if
    there are none. For an eigenvalue above 1 in modulus, the move is relative to that modulus.
    """
    nearest = min((magnitude(value - old) for old in previous), default=0)
    return nearest - max(0, magnitude(value))


@lru_cache(maxsize=64)
def search(problem: Problem, near: Exact, count: int) -> list[RadialSeed]:
    """Find seeds for the `count` eigenvalues nearest a point, nearest first.

    The matrix grows until those eigenvalues stop moving. The next nearest eigenvalue must stop too,
    unless it is clearly further off. An artefact of the truncation moves with the size, so it is
    never returned.
    """
    if problem.is_static:
        raise SingularError(
            "at ω = 0 the singular point at infinity is regular and selects no discrete spectrum; "
            "heun_eigenvalue gives the polynomial solutions"
        )
    with working(200):  # ample for comparing seeds; `_truncated` sets its own precision
        centre = near.ball().mid()
        op = Operator.of(problem)
        if abs(complex(op.B2)) < LEAST_B2:
            raise AccuracyError(
                "|B2| = 4 |ω| √(1 - a²) is below 1e-5, where the matrix converges too slowly"
            )
        # An eigenvector may rise again up to this row, so the matrix must reach past it.
        last_rise = int(max(0.0, -complex(op.B0).real, -complex(op.C4).real))
        size = 24 + 2 * count + last_rise  # a first guess, which grows by 40% at each pass
        previous: list[acb] = []
        while size <= MAX_SEARCH:
            values, seeds = _truncated(problem, size, centre, count + 1)
            log_moves = [_move(value, previous) for value in values[: count + 1]]
            # The next eigenvalue must settle too, unless it is further by more than it may move.
            last_value, next_value = values[count - 1], values[count]
            next_log_move = log_moves[count]
            gap = abs(next_value - centre) - abs(last_value - centre)
            # The doubt is ten times that eigenvalue's last move, plus the margin of a close call.
            doubt = (10.0 ** (next_log_move + 1) + CLOSE) * (1 + abs(next_value))
            next_is_further = gap > doubt and next_log_move < ROUGHLY_SETTLED
            contender_count = count if next_is_further else count + 1
            if max(log_moves[:contender_count]) < -SEED_DIGITS:
                return _in_order(problem, near, seeds[:contender_count])[:count]
            previous = values
            size = size * 7 // 5
    raise AccuracyError(
        f"the {count} eigenvalue(s) nearest {complex(near):.6g} have not converged in a matrix of "
        f"size {MAX_SEARCH}; ask for fewer, or for a point nearer the low end of the spectrum"
    )
