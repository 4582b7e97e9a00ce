"""The angular problem by the paper's tridiagonal Jacobi method (Appendix B, corrected).

The harmonic is S(u) = e^(cu) (1-u)^(α/2) (1+u)^(β/2) g(u), at u = cos θ. g is a series of Jacobi
polynomials P_n^(α,β) (Eq. B19). The operator L' that acts on g is tridiagonal in that basis,
L' P_n = σ_n P_(n-1) + μ_n P_n + ν_n P_(n+1), and A is an eigenvalue of -L'.
"""

import math
from functools import lru_cache

from flint import acb, arb, fmpq

from ...numbers.evidence import midpoint
from ...numbers.precision import Float, Unresolved, magnitude
from ...numerics import tridiagonal
from ...problem.angular import AngularSeed, Landmark, Spheroid, exponents, rows_needed

#: Newton's method stops at this share of the digits, since its last step doubles them.
NEWTON_SHARE = 0.6


def jacobi_recurrence(n: int, alpha: int, beta: int) -> list[fmpq]:
    """Return b0 … b6 of Eq. B23, corrected, for standard Jacobi polynomials and whole α, β ≥ 0.

    (1 - u²) P_n' = b0 P_(n-1) + b1 P_n + b2 P_(n+1), and u P_n = b3 P_(n-1) + b4 P_n + b5 P_(n+1).
    b6 is the squared norm of P_n.
    """
    both = alpha + beta
    t = both + 2 * n
    # At t = 0 the formulas for b3, b4 and b1 are 0/0, and their values are 0.
    b3 = fmpq(2 * (alpha + n) * (beta + n), t * (t + 1)) if n else fmpq(0)
    b4 = fmpq(beta**2 - alpha**2, t * (t + 2)) if t else fmpq(0)
    b1 = fmpq(2 * n * (alpha - beta) * (both + n + 1), t * (t + 2)) if t else fmpq(0)
    b5 = fmpq(2 * (n + 1) * (both + n + 1), (t + 1) * (t + 2))
    b6 = fmpq(2 ** (both + 1) * math.perm(n + alpha, alpha), (t + 1) * math.perm(n + both, alpha))
    b0 = (both + n + 1) * b3
    b2 = -n * b5
    return [b0, b1, b2, b3, b4, b5, b6]


@lru_cache(maxsize=8192)
def _entries(s: float, m: float, n: int) -> list[fmpq]:
    """Return x, y, σ_n/c and ν_n/c of Eq. B32, where μ_n = x + y c + c². None depends on c.

    They are for the standard Jacobi polynomials, which do not have unit norm.
    """
    alpha, beta = exponents(s, m)
    k0 = fmpq(alpha, 2)  # the power of 1 - u in S
    k1 = fmpq(beta, 2)  # and of 1 + u
    b0, b1, b2, b3, b4, b5, _ = jacobi_recurrence(n, alpha, beta)
    # The coefficients of the angular equation (Eq. B9), without their dependence on c.
    a0 = -k0 * (2 * k1 + 1) - k1 - fmpq(int(m * m - s * (s + 2)), 2)
    a1 = -2 * (k0 + k1 + 1) - int(2 * s)
    a4 = 2
    x = a0 - n * (alpha + beta + n + 1)
    y = 2 * (k1 - k0) + a1 * b4 + a4 * b1
    sigma = a1 * b3 + a4 * b0
    nu = a1 * b5 + a4 * b2
    return [x, y, sigma, nu]


@lru_cache(maxsize=8192)
def _entries_in_doubles(s: float, m: float, n: int) -> list[float]:
    """Round `_entries` to doubles."""
    return [int(entry.p) / int(entry.q) for entry in _entries(s, m, n)]


def matrix(s: float, m: float, c: Float, size: int) -> tuple[list[Float], list[Float], list[Float]]:
    """Build the lower, main and upper diagonals of -L', acting on the coefficients of Eq. B19."""
    entries = _entries if isinstance(c, acb) else _entries_in_doubles
    by_degree = [entries(s, m, n) for n in range(size + 1)]
    zero = 0 * c  # a ball or a double, as c is
    # Row n holds -ν_(n-1), -μ_n and -σ_(n+1).
    lower = [zero] + [-c * nu for _, _, _, nu in by_degree[: size - 1]]
    diagonal = [-(c + y) * c - x for x, y, _, _ in by_degree[:size]]
    upper = [-c * sigma for _, _, sigma, _ in by_degree[1:]]
    return lower, diagonal, upper


def eigenvalue_near(
    s: float, l: float, m: float, c: Float, guess: Float, digits: float, size: int | None = None
) -> Float:
    """Find the angular eigenvalue A beside a close guess, by Newton's method.

    The matrix has `size` rows, or by default as many as `digits` need.
    """
    if c == 0:
        return 0 * c + (l - s) * (l + s + 1)  # a ball or a double, as c is
    size = size or rows_needed(s, l, m, abs(complex(c)), digits)
    lower, diagonal, upper = matrix(s, m, c, size)
    off_diagonal_products = [0 * c] + [lower[k] * upper[k - 1] for k in range(1, size)]
    return tridiagonal.eigenvalue(diagonal, off_diagonal_products, guess, NEWTON_SHARE * digits)


def lost_bits(reach: float) -> int:
    """Estimate, by a rule of thumb, the bits that an eigenvalue A loses at |c| = `reach`.

    The matrix is far from normal, and two eigenvalues can lie within e^(-2|c|) of each other.
    """
    return int(9 * reach)


def eigenvalue(problem: Spheroid, seed: AngularSeed, digits: int, size: int | None = None) -> acb:
    """Solve for the eigenvalue A that l names, starting from its seed.

    Refuse an A that differs from the seed in its correct places, unless `size` fixes the matrix.
    """
    s, l, m = problem.s, problem.l, problem.m
    c = midpoint(problem.c.ball())
    # Two eigenvalues can lie within e^(-2|c|), and |c| more digits are enough to tell them apart.
    value = eigenvalue_near(s, l, m, c, seed.value, digits + problem.reach, size)
    agreeing_places = -magnitude(value - seed.value)
    if size is None and agreeing_places < seed.places:  # a fixed size may be too small to agree
        raise Unresolved("the Jacobi eigenvalue left the curve that l names")
    return value


def _coefficients(
    s: float, m: float, c: acb, separation: acb, size: int, mirrored: bool
) -> list[acb]:
    """Compute the Jacobi coefficients of g (Eq. B19) at A = `separation`, up to a common factor.

    If `mirrored`, they are those of e^(2cu) g, which gives S with e^(-cu) in place of e^(cu).
    """
    lower, diagonal, upper = matrix(s, m, c, size)
    if c == 0:  # the matrix is diagonal, so g is a single Jacobi polynomial
        return [acb(1) if entry == separation else acb(0) for entry in diagonal]
    shifted = [entry - separation for entry in diagonal]
    if not mirrored:
        return tridiagonal.null_vector(shifted, lower, upper)
    # The angular operator on S is symmetric. So the left eigenvector of the matrix holds the
    # coefficients of e^(2cu) g, each times the squared norm of its P_n.
    transposed_lower = [0 * c, *upper[:-1]]
    transposed_upper = [*lower[1:], 0 * c]
    left = tridiagonal.null_vector(shifted, transposed_lower, transposed_upper)
    return [entry / _norm(s, m, n) for n, entry in enumerate(left)]


def _norm(s: float, m: float, n: int) -> fmpq:
    """Return the squared norm of the n-th Jacobi polynomial, which is b6 of Eq. B23."""
    *_, b6 = jacobi_recurrence(n, *exponents(s, m))
    return b6


def _jacobi_sum(coefficients: list[acb], alpha: int, beta: int, u: arb) -> acb:
    """Sum a series of Jacobi polynomials P_n^(α,β)(u), in floating point."""
    total = acb(0)
    previous, current = arb(0), arb(1)  # P_(n-1) and P_n
    for n, coefficient in enumerate(coefficients):
        total += coefficient * current
        _, _, _, b3, b4, b5, _ = jacobi_recurrence(n, alpha, beta)
        previous, current = current, midpoint(((u - b4) * current - b3 * previous) / b5)
    return total


def harmonic(problem: Spheroid, seed: AngularSeed, landmark: Landmark, u: arb, digits: int) -> acb:
    """Compute S(u) with ∫ S² du = 1. The sign follows c = 0, where S > 0 just below u = 1."""
    s, l, m = problem.s, problem.l, problem.m
    alpha, beta = exponents(s, m)
    c = midpoint(problem.c.ball())
    separation = eigenvalue(problem, seed, digits)
    # `rows_needed` counts the digits of squared coefficients, hence 2 × digits. 4|c| is a margin.
    size = rows_needed(s, l, m, problem.reach, 2 * digits + 4 * problem.reach)
    right = _coefficients(s, m, c, separation, size, mirrored=False)
    left = _coefficients(s, m, c, separation, size, mirrored=True)

    # The series `right` gives S with the factor e^(cu), and `left` gives a multiple of S with
    # e^(-cu). The exponentials cancel in their product, which therefore integrates by the
    # orthogonality of the P_n. The values of the two series at u = 1 fix that multiple.
    overlap = sum((right[n] * left[n] * _norm(s, m, n) for n in range(size)), acb(0))
    right_at_pole = _jacobi_sum(right, alpha, beta, arb(1))
    left_at_pole = _jacobi_sum(left, alpha, beta, arb(1))
    square = midpoint(overlap * (2 * c).exp() * right_at_pole / left_at_pole)  # ∫ S² du
    # The landmark fixes the sign, so either square root will do. Avoid the square root's cut.
    norm = (-square).sqrt() * acb(0, 1) if square.real < 0 else square.sqrt()

    def at(x: arb) -> acb:
        """Compute the normalised S(x), up to its sign."""
        prefactor = (c * x).exp() * (1 - x).sqrt() ** alpha * (1 + x).sqrt() ** beta
        return prefactor * _jacobi_sum(right, alpha, beta, x) / norm

    return at(u) * landmark.sign(midpoint(at(arb(landmark.u))))
