"""The angular problem in spin-weighted spherical harmonics: a symmetric five-band matrix.

This matrix is well conditioned, so the seeds use it to follow the eigenvalue that l names from
c = 0. It shares no formula with the reference's Jacobi matrix, so it is also the second route. See
Cook and Zalutskiy, arXiv:1410.7698. Throughout, u = cos θ, and α and β are those of `exponents`.

A `vector` holds a harmonic's coefficients, from the lowest l up. Row k of `bands` holds the matrix
entries (k, k), (k, k+1) and (k, k+2), called "diagonal", "near" and "far".
"""

import math
from operator import mul

from flint import acb, acb_poly, arb, ctx

from ..numbers.precision import Unresolved, magnitude, working
from ..problem.angular import AngularSeed, Spheroid, exponents, position, rows_needed

#: Rayleigh quotient iteration triples the digits at each step, so this many mean failure.
MOST_ITERATIONS = 14


class Matrix:
    """The angular matrix diag(A at c = 0) - c² u² + 2cs u, where u = cos θ is tridiagonal."""

    def __init__(self, s: float, m: float, rows: int) -> None:
        """Tabulate u and u² between the first `rows` spherical harmonics of the given s and m."""
        self.s = s
        self.rows = rows
        lowest = max(abs(m), abs(s))
        degrees = [lowest + k for k in range(rows + 2)]  # u² couples each row to the next two
        #: A at c = 0, for each l.
        self.base = [(l - s) * (l + s + 1) for l in degrees]
        #: The diagonal ⟨l|u|l⟩, which is 0 at l = 0.
        self.d = [arb(-m * s) / (l * (l + 1) or 1) for l in degrees]
        #: The entries ⟨l|u|l+1⟩ beside it.
        self.e = []
        for l in degrees:
            j = l + 1
            self.e.append((arb((j * j - m * m) * (j * j - s * s)) / (4 * j * j - 1)).sqrt() / j)
        #: The entries (k, k), (k, k+1) and (k, k+2) of u².
        self.square = []
        d, e = self.d, self.e
        for k in range(rows):
            diagonal = d[k] * d[k] + e[k] * e[k]
            if k > 0:
                diagonal += e[k - 1] * e[k - 1]
            near = e[k] * (d[k] + d[k + 1])
            far = e[k] * e[k + 1]
            self.square.append((diagonal, near, far))

    def bands(self, c: acb) -> list[list[acb]]:
        """Compute the entries (k, k), (k, k+1) and (k, k+2) of each row k, at a given c."""
        linear = 2 * self.s * c
        quadratic = -c * c
        rows = []
        for k, (square_diagonal, square_near, square_far) in enumerate(self.square):
            diagonal = self.base[k] + linear * self.d[k] + quadratic * square_diagonal
            near = linear * self.e[k] + quadratic * square_near
            far = quadratic * square_far
            rows.append([diagonal, near, far])
        return rows


def resized(vector: list[acb], size: int) -> list[acb]:
    """Cut a vector to a given size, or pad it with zeros."""
    padded = vector + [acb(0)] * size
    return padded[:size]


def _solve(bands: list[list[acb]], shift: acb, vector: list[acb]) -> list[acb]:
    """Solve (M - shift) x = vector by LDLᵀ, for the symmetric matrix M with these bands."""
    size = len(bands)
    # Two spare entries let the last rows be treated as the others are.
    spare = [acb(0), acb(0)]
    diagonal = [entry - shift for entry, _, _ in bands] + spare
    near = [entry for _, entry, _ in bands] + spare
    far = [entry for _, _, entry in bands]
    x = [*vector, *spare]

    # Eliminate downwards. p and q are the two entries of L below its diagonal.
    factors = []
    for k in range(size):
        pivot = diagonal[k].mid()
        if pivot == 0:  # the shift is an exact eigenvalue; a tiny pivot still gives its eigenvector
            pivot = acb(2) ** -ctx.prec
        inverse = 1 / pivot
        near_entry, far_entry = near[k].mid(), far[k].mid()
        p = near_entry * inverse
        q = far_entry * inverse
        right_side = x[k].mid()
        diagonal[k + 1] -= p * near_entry
        near[k + 1] -= p * far_entry
        diagonal[k + 2] -= q * far_entry
        x[k + 1] -= p * right_side
        x[k + 2] -= q * right_side
        factors.append((right_side * inverse, p, q))

    # Substitute upwards.
    x[-2:] = spare
    for k in reversed(range(size)):
        scaled, p, q = factors[k]
        x[k] = (scaled - p * x[k + 1] - q * x[k + 2]).mid()
    return x[:-2]


def _dot(left: list[acb], right: list[acb]) -> acb:
    """Compute Σ left × right with no conjugate, since the matrix is symmetric and not Hermitian."""
    return sum(map(mul, left, right), acb(0)).mid()


def _rayleigh_quotient(bands: list[list[acb]], vector: list[acb]) -> acb:
    """Compute the Rayleigh quotient vᵀ M v / vᵀ v."""
    v = [*vector, acb(0), acb(0)]  # padded, for the bands of the last two rows
    # In vᵀ M v the bands below the diagonal add as much as those above, which so count twice.
    image = [
        diagonal * v[k] + 2 * (near * v[k + 1] + far * v[k + 2])
        for k, (diagonal, near, far) in enumerate(bands)
    ]
    return (_dot(vector, image) / _dot(vector, vector)).mid()


def refine(bands: list[list[acb]], vector: list[acb], digits: float) -> tuple[acb, list[acb]]:
    """Refine a rough eigenvector by Rayleigh quotient iteration, and return the eigenpair (A, v).

    It ends when A moves by less than 10^-digits. v has Σ v² = 1, and keeps the sign of `vector`.
    """
    vector = resized(vector, len(bands))
    value = _rayleigh_quotient(bands, vector)
    for _ in range(MOST_ITERATIONS):
        new = _solve(bands, value, vector)
        square = _dot(new, new)
        overlap = _dot(new, vector)
        step = (overlap / square).mid()  # the new vector's Rayleigh quotient, less `value`
        # This is ±1/√square, with the sign that keeps the new vector beside the old.
        scale = step / (step * overlap).mid().sqrt()
        value = (value + step).mid()
        vector = [(entry * scale).mid() for entry in new]
        if magnitude(step) < -digits:
            return value, vector
    raise Unresolved("the Rayleigh quotient iteration did not settle")


def eigenvalue_near(
    s: float, l: float, m: float, c: acb, guess: acb, digits: float, rows: int | None = None
) -> acb:
    """Find the eigenvalue A beside a close guess, to `digits`. `rows` fixes the matrix's size."""
    if c == 0:
        return acb((l - s) * (l + s + 1))
    size = rows or rows_needed(s, l, m, abs(complex(c)), digits)
    bands = Matrix(s, m, size).bands(c)
    value, _ = _pair_near(bands, guess, digits)
    return value


def _pair_near(bands: list[list[acb]], guess: acb, digits: float) -> tuple[acb, list[acb]]:
    """Find the eigenpair beside a guess for A. Inverse iteration gives the first vector."""
    vector = [acb(1) / (k + 1) for k in range(len(bands))]  # a start with a part along every row
    for _ in range(2):  # each solve shrinks the other eigenvectors' parts, if the guess is close
        vector = _solve(bands, guess, vector)
    scale = 1 / _dot(vector, vector).sqrt()
    unit_vector = [(entry * scale).mid() for entry in vector]
    # The error left is below the square of the last step, so that step needs only half the digits.
    return refine(bands, unit_vector, 0.5 * digits)


def eigenpair(
    problem: Spheroid, seed: AngularSeed, digits: float, rows: int | None = None
) -> tuple[acb, list[acb]]:
    """Solve for the eigenvalue A that l names, and its unit eigenvector.

    `rows` fixes the size of the matrix. Without it, an A that has left the seed is refused.
    """
    s, l, m = problem.s, problem.l, problem.m
    c = problem.c.ball().mid()
    if c == 0:
        return seed.value, seed.vector
    size = rows or rows_needed(s, l, m, problem.reach, digits)
    bands = Matrix(s, m, size).bands(c)
    # 0.2 places a bit are two thirds of the working digits. Rounding could hide a smaller step.
    last_step_places = min(0.2 * ctx.prec, digits + seed.places)
    value, vector = refine(bands, seed.vector, last_step_places)
    # A must still agree with the seed, to half the places that both of them hold.
    if rows is None and magnitude(value - seed.value) > -min(digits, seed.places) / 2:
        raise Unresolved("the spherical eigenvalue left the curve that l names")
    return value, vector


def harmonic(problem: Spheroid, seed: AngularSeed, u: arb, digits: int) -> acb:
    """Compute S(u) as a sum of spin-weighted spherical harmonics."""
    _, vector = eigenpair(problem, seed, 2 * digits)  # a vector has half its eigenvalue's digits
    return synthesis(problem, vector, u)


def _norm(n: int, alpha: int, beta: int) -> arb:
    """Compute the factor that gives Jacobi's P_n^(α,β) a unit norm, with weight (1-u)^α (1+u)^β."""
    numerator = arb(2 * n + alpha + beta + 1) * math.comb(n + alpha + beta, alpha)
    denominator = 2 ** (alpha + beta + 1) * math.comb(n + alpha, alpha)
    return (numerator / denominator).sqrt()


def synthesis(problem: Spheroid, vector: list[acb], u: arb) -> acb:
    """Sum the spherical harmonics at u, with the coefficients in `vector`."""
    alpha, beta = exponents(problem.s, problem.m)
    total = acb(0)
    for n, coefficient in enumerate(vector):
        total += coefficient * _norm(n, alpha, beta) * u.jacobi_p(n, alpha, beta)
    return total * (1 - u).sqrt() ** alpha * (1 + u).sqrt() ** beta


def polynomial(problem: Spheroid, vector: list[acb]) -> acb_poly:
    """Build the sum in `synthesis`, without its powers of 1 ± u, as a polynomial in u."""
    matrix = Matrix(problem.s, problem.m, len(vector))
    alpha, beta = exponents(problem.s, problem.m)
    total = acb_poly([])
    # The harmonics obey e_l Y_(l+1) = (u - d_l) Y_l - e_(l-1) Y_(l-1).
    below = acb_poly([])  # e_(l-1) Y_(l-1)
    now = acb_poly([_norm(0, alpha, beta)])  # Y_l
    for coefficient, d, e in zip(vector, matrix.d, matrix.e, strict=False):
        total += now * coefficient
        above = (acb_poly([-d, 1]) * now - below) * (1 / e)
        below = now * e
        now = above
    return total


def doubles_at(problem: Spheroid, vector: list[acb], points: list[float]) -> list[complex]:
    """Sum the spherical harmonics at many points, in doubles, by the recurrence of `polynomial`."""
    alpha, beta = exponents(problem.s, problem.m)
    with working(64):  # a few bits more than a double has
        matrix = Matrix(problem.s, problem.m, len(vector))
        first_norm = float(_norm(0, alpha, beta))
    rows = [
        (complex(coefficient), float(d), float(e))
        for coefficient, d, e in zip(vector, matrix.d, matrix.e, strict=False)
    ]
    values = []
    for u in points:
        total = 0j
        below = 0.0  # e_(l-1) Y_(l-1), while `now` is Y_l
        now = first_norm * (1 - u) ** (alpha / 2) * (1 + u) ** (beta / 2)
        for coefficient, d, e in rows:
            total += coefficient * now
            above = ((u - d) * now - below) / e
            below = e * now
            now = above
        values.append(total)
    return values


def harmonic_derivative(problem: Spheroid, seed: AngularSeed, u: arb, digits: int) -> acb:
    """Compute dS/du, from the derivative of each Jacobi polynomial."""
    alpha, beta = exponents(problem.s, problem.m)
    # A vector has half its eigenvalue's digits. The 20 are a margin, since differentiation
    # amplifies the later coefficients.
    _, vector = eigenpair(problem, seed, 2 * digits + 20)
    value = slope = acb(0)  # of the sum, without its powers of 1 ± u
    for n, entry in enumerate(vector):
        coefficient = entry * _norm(n, alpha, beta)
        value += coefficient * u.jacobi_p(n, alpha, beta)
        if n > 0:
            # d/du P_n^(α,β) = (n + α + β + 1) P_(n-1)^(α+1,β+1) / 2
            lowered = u.jacobi_p(n - 1, alpha + 1, beta + 1)
            slope += coefficient * (n + alpha + beta + 1) * lowered / 2
    # S = value × north^α × south^β, to which the product rule applies.
    north = (1 - u).sqrt()
    south = (1 + u).sqrt()
    total = slope * north**alpha * south**beta
    # If α or β is 0, its term is skipped, since at u = ±1 that term would be 0 × ∞.
    if alpha:
        total -= value * alpha / 2 * north ** (alpha - 2) * south**beta
    if beta:
        total += value * beta / 2 * north**alpha * south ** (beta - 2)
    return total


def mixing(problem: Spheroid, seed: AngularSeed, l: float, j: float, digits: int) -> acb:
    """Compute the harmonic's coefficient of the spherical harmonic of degree j.

    The coefficients are scaled to Σ |v|² = 1, with that of degree l real and positive.
    """
    s, m = problem.s, problem.m
    if problem.c.ball().is_zero():
        return acb(1 if j == l else 0)
    # An eigenvector has only half the digits of its eigenvalue.
    rows = rows_needed(s, max(problem.l, j), m, problem.reach, 2 * digits)
    _, vector = eigenpair(problem, seed, 2 * digits, rows)
    length = sum((abs(entry) ** 2 for entry in vector), arb(0)).sqrt()
    entry_l = vector[position(s, l, m)]
    entry_j = vector[position(s, j, m)]
    return entry_j * entry_l.conjugate() / (abs(entry_l) * length)


def eigenvalue_slope(s: float, l: float, m: float, c: acb, value: acb, digits: float) -> acb:
    """Compute dA/dc at the eigenvalue `value`, as the Rayleigh quotient of dM/dc."""
    # The slope is only as good as the eigenvector, which needs the rows of twice the digits of A.
    matrix = Matrix(s, m, rows_needed(s, l, m, abs(complex(c)), 2 * digits))
    _, vector = _pair_near(matrix.bands(c), value, digits)
    # M is quadratic in c, so any central difference is its derivative.
    above = _rayleigh_quotient(matrix.bands(c + 1), vector)
    below = _rayleigh_quotient(matrix.bands(c - 1), vector)
    return (above - below) / 2
