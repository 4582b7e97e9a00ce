"""The angular problem in spin-weighted spherical harmonics: a symmetric five-band matrix.

It is well conditioned, so it carries the label l from c = 0. It shares no formula with the Jacobi
method, so it is also the second route. See Cook and Zalutskiy, arXiv:1410.7698.
"""

import math

from flint import acb, acb_poly, arb, ctx

from ..numbers.precision import Unresolved, magnitude, working
from ..problem.angular import AngularSeed, Spheroid, exponents, position, rows_needed


class Matrix:
    """The angular matrix diag(A at c = 0) - c² u² + 2cs u, where u = cos θ is tridiagonal."""

    def __init__(self, s: float, m: float, rows: int) -> None:
        first = max(abs(m), abs(s))
        degrees = [first + k for k in range(rows + 2)]
        self.s, self.rows = s, rows
        self.base = [(l - s) * (l + s + 1) for l in degrees]
        self.d = d = [arb(-m * s) / (l * (l + 1) or 1) for l in degrees]
        self.e = e = [
            (arb((k * k - m * m) * (k * k - s * s)) / (4 * k * k - 1)).sqrt() / k
            for k in (l + 1 for l in degrees)
        ]
        self.square = [
            (
                d[k] * d[k] + e[k] * e[k] + (e[k - 1] * e[k - 1] if k else 0),
                e[k] * (d[k] + d[k + 1]),
                e[k] * e[k + 1],
            )
            for k in range(rows)
        ]

    def bands(self, c: acb) -> list[list[acb]]:
        """Compute the entries (k, k), (k, k+1) and (k, k+2) of each row k, at a given c."""
        linear, square = 2 * self.s * c, -c * c
        return [
            [
                self.base[k] + linear * self.d[k] + square * x,
                linear * self.e[k] + square * y,
                square * z,
            ]
            for k, (x, y, z) in enumerate(self.square)
        ]


def _solve(bands: list[list[acb]], shift: acb, vector: list[acb]) -> list[acb]:
    """Solve (M - shift) x = vector by LDLᵀ, for the symmetric matrix M with these bands."""
    rows = [[x - shift, y, z] for x, y, z in bands] + [[acb(0)] * 3 for _ in range(2)]
    x = [*vector, acb(0), acb(0)]
    factors = []
    for k in range(len(bands)):
        pivot, y, z = (entry.mid() for entry in rows[k])
        inverse = 1 / (pivot if pivot != 0 else acb(2) ** -ctx.prec)
        p, q, top = y * inverse, z * inverse, x[k].mid()
        rows[k + 1][0] -= p * y
        rows[k + 1][1] -= p * z
        rows[k + 2][0] -= q * z
        x[k + 1] -= p * top
        x[k + 2] -= q * top
        factors.append((top * inverse, p, q))
    x[-2:] = acb(0), acb(0)
    for k in reversed(range(len(bands))):
        top, p, q = factors[k]
        x[k] = (top - p * x[k + 1] - q * x[k + 2]).mid()
    return x[:-2]


def _dot(x: list[acb], y: list[acb]) -> acb:
    return sum((p * q for p, q in zip(x, y, strict=False)), acb(0)).mid()


def _mean(bands: list[list[acb]], vector: list[acb]) -> acb:
    """Compute the Rayleigh quotient vᵀ M v / vᵀ v."""
    ahead = [*vector, acb(0), acb(0)]
    image = [
        x * ahead[k] + 2 * (y * ahead[k + 1] + z * ahead[k + 2])
        for k, (x, y, z) in enumerate(bands)
    ]
    return (_dot(vector, image) / _dot(vector, vector)).mid()


def refine(bands: list[list[acb]], vector: list[acb], digits: float) -> tuple[acb, list[acb]]:
    """Refine an eigenpair by Rayleigh quotient iteration, keeping Σ v² = 1 and the sign of v."""
    vector = [*vector, *[acb(0)] * len(bands)][: len(bands)]
    value = _mean(bands, vector)
    for _ in range(14):
        new = _solve(bands, value, vector)
        square, overlap = _dot(new, new), _dot(new, vector)
        step = (overlap / square).mid()
        scale = step / (step * overlap).mid().sqrt()
        value, vector = (value + step).mid(), [(x * scale).mid() for x in new]
        if magnitude(step) < -digits:
            return value, vector
    raise Unresolved("the Rayleigh quotient iteration did not settle")


def eigenvalue_near(
    s: float, l: float, m: float, c: acb, guess: acb, digits: float, rows: int | None = None
) -> acb:
    """Find the eigenvalue A beside a close guess."""
    if c == 0:
        return acb((l - s) * (l + s + 1))
    bands = Matrix(s, m, rows or rows_needed(s, l, m, abs(complex(c)), digits)).bands(c)
    return _pair_near(bands, guess, digits)[0]


def _pair_near(bands: list[list[acb]], guess: acb, digits: float) -> tuple[acb, list[acb]]:
    vector = [acb(1) / (k + 1) for k in range(len(bands))]
    for _ in range(2):
        vector = _solve(bands, guess, vector)
    scale = 1 / _dot(vector, vector).sqrt()
    return refine(bands, [(x * scale).mid() for x in vector], 0.5 * digits)


def eigenpair(
    problem: Spheroid, seed: AngularSeed, digits: float, rows: int | None = None
) -> tuple[acb, list[acb]]:
    """Solve for the eigenvalue A that l names, and its unit eigenvector."""
    s, l, m, c = problem.s, problem.l, problem.m, problem.c.ball().mid()
    if c == 0:
        return seed.value, seed.vector
    bands = Matrix(s, m, rows or rows_needed(s, l, m, problem.reach, digits)).bands(c)
    value, vector = refine(bands, seed.vector, min(0.2 * ctx.prec, digits + seed.places))
    if rows is None and magnitude(value - seed.value) > -min(digits, seed.places) / 2:
        raise Unresolved("the spherical eigenvalue left the curve that l names")
    return value, vector


def harmonic(problem: Spheroid, seed: AngularSeed, u: arb, digits: int) -> acb:
    """Compute S(u) as a sum of spin-weighted spherical harmonics."""
    return synthesis(problem, eigenpair(problem, seed, 2 * digits)[1], u)


def _norm(n: int, alpha: int, beta: int) -> arb:
    square = arb(2 * n + alpha + beta + 1) * math.comb(n + alpha + beta, alpha)
    return (square / (2 ** (alpha + beta + 1) * math.comb(n + alpha, alpha))).sqrt()


def synthesis(problem: Spheroid, vector: list[acb], u: arb) -> acb:
    """Sum the spherical harmonics at u, with the coefficients in `vector`."""
    (alpha, beta), total = exponents(problem.s, problem.m), acb(0)
    for n, x in enumerate(vector):
        total += x * _norm(n, alpha, beta) * u.jacobi_p(n, alpha, beta)
    return total * (1 - u).sqrt() ** alpha * (1 + u).sqrt() ** beta


def polynomial(problem: Spheroid, vector: list[acb]) -> acb_poly:
    """Build the sum in `synthesis`, without its powers of 1 ± u, as a polynomial in u."""
    matrix = Matrix(problem.s, problem.m, len(vector))
    first = _norm(0, *exponents(problem.s, problem.m))
    total, below, now = acb_poly([]), acb_poly([]), acb_poly([first])
    for x, d, e in zip(vector, matrix.d, matrix.e, strict=False):
        total += now * x
        below, now = now * e, (acb_poly([-d, 1]) * now - below) * (1 / e)
    return total


def doubles_at(problem: Spheroid, vector: list[acb], points: list[float]) -> list[complex]:
    """Sum the spherical harmonics at many points, in doubles, by their recurrence in u."""
    alpha, beta = exponents(problem.s, problem.m)
    with working(64):
        matrix, first = Matrix(problem.s, problem.m, len(vector)), float(_norm(0, alpha, beta))
    rows = list(zip(map(complex, vector), map(float, matrix.d), map(float, matrix.e), strict=False))
    found = []
    for u in points:
        total, below, now = 0j, 0.0, first * (1 - u) ** (alpha / 2) * (1 + u) ** (beta / 2)
        for x, d, e in rows:
            total += x * now
            below, now = e * now, ((u - d) * now - below) / e
        found.append(total)
    return found


def harmonic_derivative(problem: Spheroid, seed: AngularSeed, u: arb, digits: int) -> acb:
    """Compute dS/du, from the derivative of each Jacobi polynomial."""
    alpha, beta = exponents(problem.s, problem.m)
    value = slope = acb(0)
    for n, x in enumerate(eigenpair(problem, seed, 2 * digits + 20)[1]):
        x *= _norm(n, alpha, beta)
        value += x * u.jacobi_p(n, alpha, beta)
        if n:
            slope += x * (n + alpha + beta + 1) * u.jacobi_p(n - 1, alpha + 1, beta + 1) / 2
    north, south = (1 - u).sqrt(), (1 + u).sqrt()
    total = slope * north**alpha * south**beta
    total -= value * alpha / 2 * north ** (alpha - 2) * south**beta if alpha else 0
    return total + (value * beta / 2 * north**alpha * south ** (beta - 2) if beta else 0)


def mixing(problem: Spheroid, seed: AngularSeed, l: float, j: float, digits: int) -> acb:
    """Compute entry j of the eigenvector, scaled to unit length with its entry l positive."""
    s, m = problem.s, problem.m
    if problem.c.ball().is_zero():
        return acb(j == l)
    rows = rows_needed(s, max(problem.l, j), m, problem.reach, 2 * digits)
    vector = eigenpair(problem, seed, 2 * digits, rows)[1]
    length = sum((abs(x) ** 2 for x in vector), arb(0)).sqrt()
    own = vector[position(s, l, m)]
    return vector[position(s, j, m)] * own.conjugate() / (abs(own) * length)


def eigenvalue_slope(s: float, l: float, m: float, c: acb, value: acb, digits: float) -> acb:
    """Compute dA/dc at the eigenvalue `value`, as the Rayleigh quotient of dM/dc."""
    matrix = Matrix(s, m, rows_needed(s, l, m, abs(complex(c)), 2 * digits))
    vector = _pair_near(matrix.bands(c), value, digits)[1]
    return (_mean(matrix.bands(c + 1), vector) - _mean(matrix.bands(c - 1), vector)) / 2
