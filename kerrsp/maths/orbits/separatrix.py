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

Column = list[fmpq_poly]


def _determinant(x: Column, y: Column, z: Column) -> fmpq_poly:
    turns = ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    return sum((x[i] * (y[j] * z[k] - y[k] * z[j]) for i, j, k in turns), fmpq_poly([]))


def _divided(y: fmpq_poly, e: Fraction) -> Column:
    """Divide y(p/v) v⁴ by the cubic in v that has those roots, for polynomials in p.

    Give the three coefficients of the remainder, and then the quotient at periapsis.
    """
    v, inner = fmpq_poly([0, 1]), rational(1 + e)
    parts = [
        divmod(v ** (4 - k) * y[k], (v - rational(1 - e)) * (v - inner) ** 2) for k in range(5)
    ]
    remainder = [fmpq_poly([rest[j] for _, rest in parts]) for j in range(3)]
    return [*remainder, fmpq_poly([quotient(inner) for quotient, _ in parts])]


def separatrix(a: Fraction, e: Fraction, x: Fraction) -> acb:
    """Enclose the largest p at which an orbit has a double root at periapsis."""
    f, g, h, d = (_divided(y, e) for y in potential(a, x))
    # By Cramer's rule, these over the first are E², -w and -ℓ².
    whole, *tops = (_determinant(*y) for y in ((f, g, h), (d, g, h), (f, d, h), (f, g, d)))
    condition = tops[1] ** 2 + tops[0] * tops[2] * rational(4 * (a * x) ** 2)
    while (shared := condition.gcd(whole)).degree() > 0:
        condition //= shared
    horizon = (1 + arb(rational(1 - a * a)).sqrt()) * rational(1 + e)
    found: Any = condition.complex_roots()
    roots = (root.real for root, _ in found if root.imag.is_zero())
    for p in sorted(roots, key=float, reverse=True):
        bottom, *values = (arb_poly(y)(p) for y in (whole, *tops, f[3], g[3], h[3], d[3]))
        energy, cross, ell = (y / bottom for y in values[:3])
        outside = energy * values[3] + cross * values[4] + ell * values[5] - values[6]
        signs = [p - horizon, energy, -ell, outside, -cross * rational(a * x) if a * x else arb(1)]
        if all(y > 0 for y in signs):
            return acb(p)
        if not any(y < 0 for y in signs):
            break
    raise Unresolved("the separatrix cannot be told from another root of its polynomial")


@lru_cache(maxsize=256)
def rough_separatrix(a: Fraction, e: Fraction, x: Fraction) -> float:
    """Round the separatrix to a double."""
    return float(enclose(lambda: separatrix(a, e, x), 16).real)
