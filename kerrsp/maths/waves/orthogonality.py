"""The radial parts of the product between two modes, which have different frequencies."""

import math
from collections.abc import Sequence
from dataclasses import replace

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


def at_infinity(op: Operator, separation: acb) -> acb:
    """Enclose f(1) for a mode with f(0) = 1, as the ratio of the two solutions."""
    eq, z = confluent.standard_form(op, separation), acb(-1)
    return (
        confluent.regular(eq, z)[0] / confluent.algebraic(eq, z, confluent.direction(op.omega))[0]
    )


def _series(op: Operator, separation: acb, count: int) -> tuple[list[acb], list[acb]]:
    """Compute a mode's Taylor coefficients in ξ, and its ⟨f|ξ^k⟩ / ⟨f|1⟩, in floating point."""
    lower, upper = [op.mu(k - 1) - op.C1 for k in range(count)], [*map(op.gamma, range(count))]
    constant = op.C0 + op.C1 - separation
    vector = tridiagonal.null_vector([op.beta(k) + constant for k in range(count)], lower, upper)
    factors, first = [acb(1)], midpoint(1 / vector[0])
    for k in range(count - 1):  # ⟨f|ξ^k⟩ obeys the transposed recurrence
        factors.append(midpoint(factors[-1] * upper[k] / lower[k + 1]))
    taylor = [midpoint(x * first) for x in vector]
    return taylor, [*map(acb.__mul__, taylor, factors)]


def _long_series(
    modes: Sequence[tuple[Operator, acb]], digits: int
) -> list[tuple[list[acb], list[acb]]]:
    """Compute `_series` of each mode, to one length at which the products of terms have ended."""
    slowest = min(float((-op.C2).sqrt().real) for op, _ in modes)  # terms fall as exp(-2 this √k)
    count = math.ceil((digits * math.log(10) / (4 * slowest)) ** 2) + 64
    while count < MOST_TERMS:
        found = [_series(op, separation, count) for op, separation in modes]
        ends = [[magnitude(x[-1]) - magnitude(x[0]) for x in pair] for pair in found]
        if sum(map(max, zip(*ends, strict=True))) + 2 * math.log10(count) < -digits:
            return found
        count *= 2
    raise AccuracyError("a mode lies too near the imaginary axis for its products to converge")


def radial_products(
    slices: Slices, modes: Sequence[tuple[Operator, acb]], digits: int
) -> list[acb_mat]:
    """Compute ⟨f_a|X f_b⟩ for modes with f(0) = 1, and X = 1, L1 and L2, where L = Σ ω^k Lk.

    The paper's contour can be kept within |ξ| < 1, so the series of f_b is integrated by terms.
    """
    _, linear, inertia = powers_of_omega(replace(slices, is_minimal=False))
    first, zeroth, inertia = (p(1 - SIGMA) for p in (linear.first, linear.zeroth, inertia))  # in ξ
    found = _long_series(modes, digits)
    units = (pairings(op, separation, acb(1), 1)[0] for op, separation in modes)
    left = acb_mat([[x * unit for x in row] for (_, row), unit in zip(found, units, strict=True)])
    profiles = [acb_poly(taylor) for taylor, _ in found]
    images = (
        profiles,
        [zeroth * f - first * f.derivative() for f in profiles],
        [inertia * f for f in profiles],
    )
    return [left * acb_mat([[f[k] for f in x] for k in range(left.ncols())]) for x in images]
