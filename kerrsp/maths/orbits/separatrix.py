"""The separatrix, as the root of a polynomial with exact coefficients.

There the radial potential has a simple root at apoapsis and a double one at periapsis. These three
conditions are linear in E², w = 2ax Eℓ and ℓ², and w² = 4a²x² E² ℓ² is then a polynomial in p. See
Stein and Warburton, arXiv:1912.07609.
"""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, arb, arb_poly, fmpq_poly

from ...numbers.exact import rational
from ...numbers.precision import Unresolved, enclose
from .geodesic import potential

#: The coefficients of one unknown in the three conditions. Each is a polynomial in p.
Column = list[fmpq_poly]


def _determinant(first: Column, second: Column, third: Column) -> fmpq_poly:
    """Compute the determinant of the 3 × 3 matrix with these columns."""
    determinant = fmpq_poly([])
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        determinant += first[i] * (second[j] * third[k] - second[k] * third[j])
    return determinant


def _divided(quartic: fmpq_poly, e: Fraction) -> tuple[Column, fmpq_poly]:
    """Divide quartic(p/v) v⁴ by the cubic in v = p/r with a root at apoapsis and two at periapsis.

    `quartic` is a polynomial in r. Give the remainder's coefficients of 1, v and v², and the
    quotient's value at periapsis, each as a polynomial in p.
    """
    v = fmpq_poly([0, 1])
    v_periapsis = rational(1 + e)
    v_apoapsis = rational(1 - e)
    cubic = (v - v_apoapsis) * (v - v_periapsis) ** 2
    quotients, remainders = [], []
    for k in range(5):  # the term in p^k
        quotient, remainder = divmod(v ** (4 - k) * quartic[k], cubic)
        quotients.append(quotient(v_periapsis))
        remainders.append(remainder)
    column = []
    for j in range(3):  # the term in v^j
        column.append(fmpq_poly([remainder[j] for remainder in remainders]))
    return column, fmpq_poly(quotients)


def _real_roots(polynomial: fmpq_poly) -> list[arb]:
    """Enclose a polynomial's real roots, the largest first."""
    roots: Any = polynomial.complex_roots()
    real = [root.real for root, _ in roots if root.imag.is_zero()]
    return sorted(real, key=float, reverse=True)


def separatrix(a: Fraction, e: Fraction, x: Fraction) -> acb:
    """Enclose the largest p at which an orbit has a double root at periapsis."""
    divisions = [_divided(term, e) for term in potential(a, x)]
    columns, quotients = zip(*divisions, strict=True)
    f, g, h, d = columns
    # The remainder of f E² - g w - h ℓ² - d must vanish. Cramer's rule gives E², -w and -ℓ².
    denominator = _determinant(f, g, h)
    energy_numerator = _determinant(d, g, h)
    w_numerator = _determinant(f, d, h)
    ell_numerator = _determinant(f, g, d)
    # This is w² - 4a²x² E² ℓ², times the squared denominator.
    condition = w_numerator**2 + energy_numerator * ell_numerator * rational(4 * (a * x) ** 2)
    # A root of the denominator is no solution, so divide out every factor shared with it.
    while (shared := condition.gcd(denominator)).degree() > 0:
        condition //= shared
    p_at_horizon = (1 + arb(rational(1 - a * a)).sqrt()) * rational(1 + e)  # periapsis is then r+
    for p in _real_roots(condition):
        divisor = arb_poly(denominator)(p)
        energy_squared = arb_poly(energy_numerator)(p) / divisor
        minus_w = arb_poly(w_numerator)(p) / divisor
        minus_ell_squared = arb_poly(ell_numerator)(p) / divisor
        # With no remainder, v⁴ (dr/dλ)² is the cubic of `_divided` times a quotient. The cubic is
        # positive between the apsides, so the quotient at periapsis, `outside`, has the sign of
        # (dr/dλ)² just outside periapsis.
        f_p, g_p, h_p, d_p = (arb_poly(quotient)(p) for quotient in quotients)
        outside = energy_squared * f_p + minus_w * g_p + minus_ell_squared * h_p - d_p
        must_be_positive = [p - p_at_horizon, energy_squared, -minus_ell_squared, outside]
        if a * x:  # w must have the sign of ax. Squaring w let in the other sign too
            must_be_positive.append(-minus_w * rational(a * x))
        if all(ball > 0 for ball in must_be_positive):
            return acb(p)
        if not any(ball < 0 for ball in must_be_positive):
            break  # this root is neither accepted nor ruled out
    raise Unresolved("the separatrix cannot be told from another root of its polynomial")


@lru_cache(maxsize=256)
def rough_separatrix(a: Fraction, e: Fraction, x: Fraction) -> float:
    """Round the separatrix to a double."""
    return float(enclose(lambda: separatrix(a, e, x), digits=16).real)
