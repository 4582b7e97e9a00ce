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
    """Enclose f(1), the value at null infinity of a mode with f(0) = 1.

    At a mode, Heun's regular solution (1 at the horizon) is f(1) times his algebraic solution
    (of unit amplitude at infinity).
    """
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
    # ⟨f|ξ^k⟩ obeys the transposed recurrence. So it is the k-th Taylor coefficient times
    # (upper[0] … upper[k-1]) / (lower[1] … lower[k]), in units of ⟨f|1⟩.
    factors = [acb(1)]
    for k in range(count - 1):
        factors.append(midpoint(factors[-1] * upper[k] / lower[k + 1]))
    return _Series(taylor, [a * factor for a, factor in zip(taylor, factors, strict=True)])


def _log_decay(terms: list[acb]) -> float:
    """Compute log10 of the last term over the first."""
    return magnitude(terms[-1]) - magnitude(terms[0])


def _long_series(modes: Sequence[tuple[Operator, acb]], digits: int) -> list[_Series]:
    """Compute the `_series` of all modes, to one length.

    At that length, any mode's Taylor coefficient times any mode's pairing is below 10^-digits.
    """
    # Term k of either sequence falls as exp(-2 rate √k), with rate = Re √(-C2). So a product of two
    # falls at least as exp(-4 least_rate √k), and `count` is the k at which that is 10^-digits.
    least_rate = min(float((-op.C2).sqrt().real) for op, _ in modes)
    count = math.ceil((digits * math.log(10) / (4 * least_rate)) ** 2) + SPARE_TERMS
    while count < MOST_TERMS:
        all_series = [_series(op, separation, count) for op, separation in modes]
        taylor_decay = max(_log_decay(series.taylor) for series in all_series)
        pairing_decay = max(_log_decay(series.pairings) for series in all_series)
        # The error is taken as count² times the last product: one factor since a derivative
        # multiplies term k by k, and one for the number of terms that are left out.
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
    kept within |ξ| < 1, where the Taylor series of f_b converges, so it is integrated term by term.
    """
    # On the paper's slices, L1 = first ∂σ + zeroth and L2 = quadratic, with polynomials in σ.
    # Rewrite those in ξ = 1 - σ, which also turns ∂σ into -∂ξ.
    _, linear, quadratic = powers_of_omega(replace(slices, is_minimal=False))
    first = linear.first(1 - SIGMA)
    zeroth = linear.zeroth(1 - SIGMA)
    quadratic = quadratic(1 - SIGMA)

    all_series = _long_series(modes, digits)
    rows = []  # ⟨f_a|ξ^k⟩
    for (op, separation), series in zip(modes, all_series, strict=True):
        (unit,) = pairings(op, separation, x=acb(1), count=1)  # ⟨f_a|1⟩
        rows.append([ratio * unit for ratio in series.pairings])
    left = acb_mat(rows)

    profiles = [acb_poly(series.taylor) for series in all_series]
    under_l1 = [zeroth * f - first * f.derivative() for f in profiles]
    under_l2 = [quadratic * f for f in profiles]
    return [left * _as_columns(images, left.ncols()) for images in (profiles, under_l1, under_l2)]
