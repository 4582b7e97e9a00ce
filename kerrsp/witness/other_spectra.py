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
        self.mid = mid = rounder(x)
        a, m, omega, q = like(x, field.a), field.m, field.omega(x), field.exponent(x)
        b, w = like(x, 1 - field.a**2) ** 0.5, omega - 1j * q
        horizon, ratio = (omega - a * m / 2) * 2j / b, w * w / q
        c0 = 1 - 2j * omega - horizon
        c1 = -4 + 4j * (w - 1j * q * b) + 2 * horizon - 2 * (omega * omega + q * q) / q
        c2 = 3 - 2j * omega - 2 * (q * q - omega * omega) / q - horizon
        c3 = (2j * w - 1) * ratio + 2 * b * (w * w + q) + q * a * (q * a + 2j * m) - separation - 1
        c3 += horizon * (ratio + 1)
        c4 = ratio * (ratio + 2j * omega - horizon)
        self.alpha, self.beta = (mid(c0 + 1), mid(c0)), (mid(c1 + 2), mid(c3))
        self.gamma = mid(c2 - 3), mid(c4)
        self.rate = mid(2 * (-b * q) ** 0.5 if field.is_bound else -2j * (b * q) ** 0.5)


def rows_needed(field: Massive, x: complex) -> int:
    """Count the rows among which the series peaks. For a bound state they span its cloud."""
    width = 2 * abs(x / field.exponent(x)) / math.sqrt(1 - field.a**2) if field.is_bound else 0
    return 4 * field.n + 40 + int(width)


class DolanFraction:
    """Dolan's continued fraction, inverted at the row that its first call finds best."""

    def __init__(self, depth: int | None = None) -> None:
        """Cut the fraction at `depth` with no tail, or else choose a depth for each goal."""
        self.depth = depth
        self.row: int | None = None

    def __call__(self, field: Massive, x: Float, separation: Float, goal: int) -> Float:
        series, rows = Dolan(field, x, separation), rows_needed(field, complex(x))
        if rows > MOST_ROWS:
            raise AccuracyError("Dolan's fraction would need too many terms for so wide a cloud")
        depth, tail = (self.depth, []) if self.depth else series.plan(goal)
        band = series.band(rows if self.row is None else self.row + 1, depth, tail)
        if self.row is None:
            self.row = tridiagonal.best_row(*band)
        return tridiagonal.inversion(*band, self.row)


def cubic_determinant(mode: Transmission, omega: acb, separation: acb, goal: int) -> acb:
    """Compute the determinant that is 0 if exp(i ∫ K/Δ dr) × a cubic is a radial solution.

    For s = -2 the cubic obeys Δ P'' + (2iK - Δ') P' = (6iωr + λ) P.
    """
    a, m, r = rational(mode.a), mode.m, acb_poly([0, 1])
    delta, k = r * r - 2 * r + acb(a * a), (r * r + acb(a * a)) * omega - acb(a * m)
    drift = k * acb(2j) - delta.derivative()
    rest = r * (6j * omega) + separation + a * omega * (a * omega - 2 * m)
    images = [
        delta * p.derivative().derivative() + drift * p.derivative() - rest * p
        for p in (r**j for j in range(4))
    ]
    return acb_mat([[image[i].mid() for image in images] for i in range(4)]).det()
