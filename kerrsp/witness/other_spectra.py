"""Second routes: Dolan's fraction for a massive scalar, and a cubic for total transmission."""

import math

from flint import acb, acb_mat, acb_poly

from ..errors import AccuracyError
from ..numbers.exact import rational
from ..numbers.precision import Float, rounder
from ..numerics import tridiagonal
from ..problem.other_spectra import Massive, Transmission, like
from .leaver import Recurrence

#: A cloud that reaches past this row of the fraction would take minutes.
MOST_ROWS = 30_000


class Dolan(Recurrence[Float]):
    """The recurrence of Dolan, arXiv:0705.2880, which is Leaver's with other coefficients."""

    def __init__(self, field: Massive, x: Float, separation: Float) -> None:
        """Build the coefficients at a value x of the unknown, which `Massive` defines."""
        self.mid = mid = rounder(x)
        a = like(x, field.a)
        m = field.m
        omega = field.omega(x)
        q = field.exponent(x)
        b = like(x, 1 - field.a**2) ** 0.5
        # c0 … c4 are Dolan's constants. `w`, `horizon` and `ratio` only shorten their formulas.
        w = omega - 1j * q
        horizon = (omega - a * m / 2) * 2j / b
        ratio = w * w / q
        c0 = 1 - 2j * omega - horizon
        c1 = -4 + 4j * (w - 1j * q * b) + 2 * horizon - 2 * (omega * omega + q * q) / q
        c2 = 3 - 2j * omega - 2 * (q * q - omega * omega) / q - horizon
        c3 = (2j * w - 1) * ratio + 2 * b * (w * w + q) + q * a * (q * a + 2j * m) - separation - 1
        c3 += horizon * (ratio + 1)
        c4 = ratio * (ratio + 2j * omega - horizon)
        self.alpha = mid(c0 + 1), mid(c0)
        self.beta = mid(c1 + 2), mid(c3)
        self.gamma = mid(c2 - 3), mid(c4)
        # As in `Recurrence`, a_n / a_(n-1) ≈ 1 - rate / √n. The rate is a square root of -4bq,
        # written for each kind of mode so that the root's branch cut lies away from those modes.
        if field.is_bound:
            self.rate = mid(2 * (-b * q) ** 0.5)
        else:
            self.rate = mid(-2j * (b * q) ** 0.5)


def rows_needed(field: Massive, x: complex) -> int:
    """Count the fraction's rows among which the series peaks, at the field's unknown x."""
    rows = 4 * field.n + 40  # overtone n peaks near row n, and the rest is a margin
    if field.is_bound:
        cloud_radius = abs(x / field.exponent(x))  # r^x exp(qr) peaks at r = |x/q|
        # Row k of the series matters at r ≈ 2k √(1 - a²), so these rows reach four such radii.
        rows += int(2 * cloud_radius / math.sqrt(1 - field.a**2))
    return rows


class DolanFraction:
    """Dolan's continued fraction, inverted at the row that its first call finds best."""

    def __init__(self, depth: int | None = None) -> None:
        """Cut the fraction at `depth` with no tail, or else choose a depth for each goal."""
        self.depth = depth
        self.row: int | None = None

    def __call__(self, field: Massive, x: Float, separation: Float, goal: int) -> Float:
        """Evaluate the fraction at the unknown x and at A, to about `goal` digits."""
        series = Dolan(field, x, separation)
        rows = rows_needed(field, complex(x))
        if rows > MOST_ROWS:
            raise AccuracyError("Dolan's fraction would need too many terms for so wide a cloud")
        if self.row is not None:
            rows = self.row + 1
        depth, tail = series.plan(goal, fixed_depth=self.depth)
        band = series.band(rows, depth, tail)
        if self.row is None:
            self.row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, self.row)


def cubic_determinant(mode: Transmission, omega: acb, separation: acb, goal: int) -> acb:
    """Compute the determinant that is 0 if exp(i ∫ K/Δ dr) × a cubic is a radial solution.

    For s = -2 the cubic obeys Δ P'' + (2iK - Δ') P' = (6iωr + λ) P, whose terms in r⁴ cancel.
    Nothing is truncated, so `goal` is unused.
    """
    a = rational(mode.a)
    m = mode.m
    r = acb_poly([0, 1])
    delta = r * r - 2 * r + acb(a * a)
    k = (r * r + acb(a * a)) * omega - acb(a * m)
    drift = k * acb(2j) - delta.derivative()
    potential = r * (6j * omega) + separation + a * omega * (a * omega - 2 * m)
    matrix = acb_mat(4, 4)  # of the equation, on 1, r, r² and r³
    for column in range(4):
        p = r**column
        image = delta * p.derivative().derivative() + drift * p.derivative() - potential * p
        for row in range(4):
            matrix[row, column] = image[row].mid()
    return matrix.det()
