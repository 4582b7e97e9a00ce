"""The angular problem by the paper's tridiagonal Jacobi method (Appendix B, corrected)."""

import math
from functools import lru_cache

from flint import acb, arb, fmpq

from ...numbers.evidence import midpoint
from ...numbers.precision import Float, Unresolved, magnitude
from ...numerics import tridiagonal
from ...problem.angular import AngularSeed, Landmark, Spheroid, exponents, rows_needed


def jacobi_recurrence(n: int, alpha: int, beta: int) -> list[fmpq]:
    """Return b0 … b6 of Eq. B23, corrected, for standard Jacobi polynomials and whole α, β ≥ 0."""
    both, t = alpha + beta, alpha + beta + 2 * n
    b3 = fmpq(2 * (alpha + n) * (beta + n), t * (t + 1)) if n else fmpq(0)
    b4 = fmpq(beta**2 - alpha**2, t * (t + 2)) if t else fmpq(0)
    b1 = fmpq(2 * n * (alpha - beta) * (both + n + 1), t * (t + 2)) if t else fmpq(0)
    b5 = fmpq(2 * (n + 1) * (both + n + 1), (t + 1) * (t + 2))
    b6 = fmpq(2 ** (both + 1) * math.perm(n + alpha, alpha), (t + 1) * math.perm(n + both, alpha))
    return [(both + n + 1) * b3, b1, -n * b5, b3, b4, b5, b6]


@lru_cache(maxsize=8192)
def _entries(s: float, m: float, n: int) -> list[fmpq]:
    """Return x, y, σ_n/c and ν_n/c of Eq. B32, unnormalised, where μ_n = x + y c + c²."""
    alpha, beta = exponents(s, m)
    k0, k1 = fmpq(alpha, 2), fmpq(beta, 2)
    b0, b1, b2, b3, b4, b5, _ = jacobi_recurrence(n, alpha, beta)
    a0 = -k0 * (2 * k1 + 1) - k1 - fmpq(int(m * m - s * (s + 2)), 2)
    a1, a4 = -2 * (k0 + k1 + 1) - int(2 * s), 2
    x, y = a0 - n * (alpha + beta + n + 1), 2 * (k1 - k0) + a1 * b4 + a4 * b1
    return [x, y, a1 * b3 + a4 * b0, a1 * b5 + a4 * b2]


@lru_cache(maxsize=8192)
def _entries_in_doubles(s: float, m: float, n: int) -> list[float]:
    return [int(entry.p) / int(entry.q) for entry in _entries(s, m, n)]


def matrix(s: float, m: float, c: Float, size: int) -> tuple[list[Float], list[Float], list[Float]]:
    """Build the lower, main and upper diagonals of -L', acting on the coefficients of Eq. B19."""
    entries = _entries if isinstance(c, acb) else _entries_in_doubles
    rows = [entries(s, m, n) for n in range(size + 1)]
    lower = [0 * c] + [-c * row[3] for row in rows[: size - 1]]
    return lower, [-(c + y) * c - x for x, y, _, _ in rows[:size]], [-c * r[2] for r in rows[1:]]


def eigenvalue_near(
    s: float, l: float, m: float, c: Float, guess: Float, digits: float, size: int | None = None
) -> Float:
    """Find the eigenvalue A beside a close guess. Newton's last step doubles the digits."""
    if c == 0:
        return 0 * c + (l - s) * (l + s + 1)
    size = size or rows_needed(s, l, m, abs(complex(c)), digits)
    lower, diagonal, upper = matrix(s, m, c, size)
    products = [0 * c] + [lower[k] * upper[k - 1] for k in range(1, size)]
    return tridiagonal.eigenvalue(diagonal, products, guess, 0.6 * digits)


def lost_bits(reach: float) -> int:
    """Estimate the bits lost: the matrix is far from normal, and two A come within e^(-2|c|)."""
    return int(9 * reach)


def eigenvalue(problem: Spheroid, seed: AngularSeed, digits: int, size: int | None = None) -> acb:
    """Solve for the eigenvalue A that l names, and refuse one that has left its seed."""
    s, l, m, c = problem.s, problem.l, problem.m, midpoint(problem.c.ball())
    value = eigenvalue_near(s, l, m, c, seed.value, digits + problem.reach, size)
    if size is None and magnitude(value - seed.value) > -seed.places:
        raise Unresolved("the Jacobi eigenvalue left the curve that l names")
    return value


def _coefficients(s: float, m: float, c: acb, value: acb, size: int, mirrored: bool) -> list[acb]:
    """Compute the coefficients of g in Eq. B19; if `mirrored`, of the g that has k2 = -c."""
    if c == 0:
        return [acb(int(x == value)) for x in matrix(s, m, c, size)[1]]
    lower, diagonal, upper = matrix(s, m, c, size)
    shifted = [x - value for x in diagonal]
    if not mirrored:
        return tridiagonal.null_vector(shifted, lower, upper)
    # e^(2cu) g is the left eigenvector, because L is symmetric in S.
    left = tridiagonal.null_vector(shifted, [0 * c, *upper[:-1]], [*lower[1:], 0 * c])
    return [x / _norm(s, m, n) for n, x in enumerate(left)]


def _norm(s: float, m: float, n: int) -> fmpq:
    return jacobi_recurrence(n, *exponents(s, m))[6]


def harmonic(problem: Spheroid, seed: AngularSeed, landmark: Landmark, u: arb, digits: int) -> acb:
    """Compute S(u) with ∫ S² du = 1. The sign follows c = 0, where S > 0 just below u = 1."""
    s, l, m = problem.s, problem.l, problem.m
    (alpha, beta), z = exponents(s, m), midpoint(problem.c.ball())
    value = eigenvalue(problem, seed, digits)
    size = rows_needed(s, l, m, problem.reach, 2 * digits + 4 * problem.reach)
    right, left = (_coefficients(s, m, z, value, size, flag) for flag in (False, True))

    def series(terms: list[acb], x: arb) -> acb:
        total, old, now = acb(0), arb(0), arb(1)
        for n, term in enumerate(terms):
            total += term * now
            b3, b4, b5 = jacobi_recurrence(n, alpha, beta)[3:6]
            old, now = now, midpoint(((x - b4) * now - b3 * old) / b5)
        return total

    one = arb(1)
    overlap = sum((right[n] * left[n] * _norm(s, m, n) for n in range(size)), acb(0))
    square = midpoint(overlap * (2 * z).exp() * series(right, one) / series(left, one))
    norm = (-square).sqrt() * acb(0, 1) if square.real < 0 else square.sqrt()

    def at(x: arb) -> acb:
        eta = (z * x).exp() * (1 - x).sqrt() ** alpha * (1 + x).sqrt() ** beta
        return eta * series(right, x) / norm

    return at(u) * landmark.sign(midpoint(at(arb(landmark.u))))
