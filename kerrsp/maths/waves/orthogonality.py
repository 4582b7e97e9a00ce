"""The radial parts of the product between two modes, which have different frequencies.

A mode is given as its operator and its A. Its radial function f solves L f = A f, with f(0) = 1.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly

from ...errors import AccuracyError
from ...numbers.evidence import midpoint
from ...numbers.precision import magnitude
from ...numerics import tridiagonal
from ...problem.slices import Slices
from ..heun import confluent
from ..paper.operator import Operator
from .ringdown import SIGMA, pairings, powers_of_omega

#: A longer series would take minutes.
MOST_TERMS = 400_000
#: The first series has this many terms more than their asymptotic decay asks for.
SPARE_TERMS = 64


class _Series(NamedTuple):
    """Two sequences of a mode f with f(0) = 1, each indexed by the power of ξ."""

    taylor: list[acb]  # the Taylor coefficients of f
    pairings: list[acb]  # ⟨f|ξ^k⟩ / ⟨f|1⟩


def at_infinity(op: Operator, separation: acb) -> acb:
    """Enclose f(1) for a mode with f(0) = 1, as the regular solution over the algebraic one."""
    eq = confluent.standard_form(op, separation)
    z = acb(-1)  # at a mode the ratio is the same everywhere
    regular, _ = confluent.regular(eq, z)
    algebraic, _ = confluent.algebraic(eq, z, confluent.direction(op.omega))
    return regular / algebraic


def _series(op: Operator, separation: acb, count: int) -> _Series:
    """Compute a mode's Taylor coefficients in ξ, and its ⟨f|ξ^k⟩ / ⟨f|1⟩, in floating point."""
    # Row k is the term ξ^k of (L - A) f = 0, in the Taylor coefficients k - 1, k and k + 1.
    constant = op.C0 + op.C1 - separation
    lower = [op.mu(k - 1) - op.C1 for k in range(count)]
    diagonal = [op.beta(k) + constant for k in range(count)]
    upper = [op.gamma(k) for k in range(count)]
    vector = tridiagonal.null_vector(diagonal, lower, upper)
    scale = midpoint(1 / vector[0])
    taylor = [midpoint(entry * scale) for entry in vector]
    # ⟨f|ξ^k⟩ obeys the transposed recurrence, so it is the k-th coefficient times a known factor.
    factors = [acb(1)]
    for k in range(count - 1):
        factors.append(midpoint(factors[-1] * upper[k] / lower[k + 1]))
    return _Series(taylor, [a * factor for a, factor in zip(taylor, factors, strict=True)])


def _log_decay(terms: list[acb]) -> float:
    """Compute log10 of the last term over the first."""
    return magnitude(terms[-1]) - magnitude(terms[0])


def _long_series(modes: Sequence[tuple[Operator, acb]], digits: int) -> list[_Series]:
    """Compute `_series` of each mode, to one length at which the products of terms have ended."""
    slowest = min(float((-op.C2).sqrt().real) for op, _ in modes)  # terms fall as exp(-2 this √k)
    # So a product of two terms falls to 10^-digits at about this k.
    count = math.ceil((digits * math.log(10) / (4 * slowest)) ** 2) + SPARE_TERMS
    while count < MOST_TERMS:
        all_series = [_series(op, separation, count) for op, separation in modes]
        taylor_decay = max(_log_decay(series.taylor) for series in all_series)
        pairing_decay = max(_log_decay(series.pairings) for series in all_series)
        # Allow count² times the last product, for a derivative and for the terms left out.
        if taylor_decay + pairing_decay + 2 * math.log10(count) < -digits:
            return all_series
        count *= 2
    raise AccuracyError("a mode lies too near the imaginary axis for its products to converge")


def _as_columns(polynomials: Sequence[acb_poly], count: int) -> acb_mat:
    """Build the matrix whose columns hold the first `count` coefficients of each polynomial."""
    rows = []
    for k in range(count):
        rows.append([polynomial[k] for polynomial in polynomials])
    return acb_mat(rows)


def radial_products(
    slices: Slices, modes: Sequence[tuple[Operator, acb]], digits: int
) -> list[acb_mat]:
    """Compute ⟨f_a|X f_b⟩ for modes with f(0) = 1, and X = 1, L1 and L2, where L = Σ ω^k Lk.

    Each X has a matrix, with a row for each a and a column for each b. The paper's contour can be
    kept within |ξ| < 1, so the series of f_b is integrated by terms.
    """
    # Rewrite the coefficients of L1 and L2 in ξ = 1 - σ. That also turns ∂σ into -∂ξ.
    _, linear, inertia = powers_of_omega(replace(slices, is_minimal=False))
    first = linear.first(1 - SIGMA)
    zeroth = linear.zeroth(1 - SIGMA)
    inertia = inertia(1 - SIGMA)

    all_series = _long_series(modes, digits)
    rows = []  # ⟨f_a|ξ^k⟩
    for (op, separation), series in zip(modes, all_series, strict=True):
        (unit,) = pairings(op, separation, x=acb(1), count=1)  # ⟨f_a|1⟩
        rows.append([ratio * unit for ratio in series.pairings])
    left = acb_mat(rows)

    profiles = [acb_poly(series.taylor) for series in all_series]
    under_l1 = [zeroth * f - first * f.derivative() for f in profiles]
    under_l2 = [inertia * f for f in profiles]
    return [left * _as_columns(images, left.ncols()) for images in (profiles, under_l1, under_l2)]
