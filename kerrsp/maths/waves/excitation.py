"""The excitation factor from the canonical matrix, in floating point. It takes no Taylor steps.

B = i / ∫ Δ^s (∂V/∂ω) R_up² dr. Write R_up with f = Σ v_n P_n, where v is the null vector of the
matrix and v_k = 1. The integral is then a constant times ⟨P_k|P_k⟩ F'(ω) / f(1)², where F is the
continued fraction inverted at row k, whose root is the mode. The P_n are the monic canonical
polynomials, with P_(n+1) = (ξ - b_n) P_n - c_n P_(n-1), and δ = √(1 - a²).
"""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, ctx

from ...numbers.evidence import midpoint
from ...numbers.exact import rational
from ...numbers.precision import bits, magnitude, working
from ...numerics import tridiagonal
from ...problem.labels import Mode
from ..paper import canonical, moments
from ..paper.modes import CanonicalCondition
from ..paper.operator import I, Operator
from . import radial

#: The sum for f(1) gains about a third as many digits from each row as the fraction does.
SLOWER = 3.5
#: F varies over a range of ω of about δ, or over δ × 10^-NEAR_POLE if one of its poles is close.
NEAR_POLE = 2


class _Expansion(NamedTuple):
    at_infinity: acb  # f(1)
    square: acb  # ⟨P_k|P_k⟩ / e^B2
    row: int  # k, where v peaks
    digits: float  # of f(1), judged by its last term


def _expansion(op: Operator, separation: acb, digits: float, n: int) -> _Expansion:
    """Expand overtone n as f = Σ v_n P_n, and sum f(1) to about `digits`."""
    rows: list[tuple[acb, acb]] = []  # (b_k, c_k)
    shifted, _ = canonical.band(op, separation, SLOWER * digits, n, rows_out=rows)
    # `shifted` is the diagonal of L - A. These are the entries below it and above it.
    lower = [op.mu(k - 1) - op.C1 for k in range(len(rows))]
    upper = [entry * c for entry, (_, c) in zip(lower[1:], rows[1:], strict=True)]
    vector = tridiagonal.null_vector(shifted, lower, upper)
    peak = vector.index(acb(1))  # the entry at which `null_vector` has fixed the scale

    total = acb(0)
    previous, current = acb(0), acb(1)  # P_(k-1)(1) and P_k(1)
    for v, (b, c) in zip(vector, rows, strict=True):
        term = v * current
        total += term
        previous, current = current, midpoint((1 - b) * current - c * previous)
    left_out = term * len(rows)  # an estimate: the last term, as many times again
    held_digits = magnitude(total) - magnitude(left_out)

    # ⟨P_k|P_k⟩ = ⟨ξ^0⟩ c_1 … c_k, where ⟨ξ^0⟩ / e^B2 is Γ(1 + B0) times the reduced moment.
    square = (1 + op.B0).gamma() * moments.reduced_moment(op, 0)
    for _, c in rows[1 : peak + 1]:
        square *= c
    return _Expansion(total, square, peak, held_digits)


def _slope(fraction: CanonicalCondition, op: Operator, digits: int) -> acb:
    """Differentiate the continued fraction F in ω, by a central difference."""
    # The relative error is about (step / range)², where F varies over the range δ × 10^-NEAR_POLE.
    places = math.ceil(digits / 2 + NEAR_POLE - magnitude(op.delta))
    step = arb((1, -bits(places)))  # about 10^-places, and exact in binary
    fraction_digits = digits + places  # the difference cancels `places` digits
    with working(ctx.prec + bits(places)):
        above = fraction(op.omega + step, fraction_digits)
        below = fraction(op.omega - step, fraction_digits)
        return (above - below) / (2 * step)


def factor(mode: Mode, a: Fraction, omega: acb, separation: acb, digits: int) -> acb:
    """Compute B to about `digits`, from ω and A that have a few more digits than that.

    The result has no error estimate, so the caller must check its accuracy.
    """
    sum_digits = float(digits)  # the digits at which the sum for f(1) aims
    for _ in range(2):  # if the first sum falls short, a second aims higher
        # The matrix is built for SLOWER × sum_digits, and its recurrence loses further bits.
        with working(ctx.prec + bits(SLOWER * sum_digits - digits) + canonical.lost_bits(mode.n)):
            op = Operator(mode.s, mode.m, midpoint(arb(rational(a))), omega)
            expansion = _expansion(op, separation, sum_digits, mode.n)
        if expansion.digits > digits:
            break
        shortfall = digits - expansion.digits + 1  # with one digit to spare
        sum_digits += min(shortfall, sum_digits)  # the aim at most doubles
    fraction = CanonicalCondition(mode, a, separation)  # F
    fraction.row = expansion.row
    # `scale` is the constant in the integral: R_up's normalisation squared, and Δ^s dr in t.
    scale = radial.outgoing_constant(op) ** 2 * (2 * op.delta) ** (2 * mode.s + 1)
    slope = _slope(fraction, op, digits)
    integral = scale * expansion.square * slope / expansion.at_infinity**2
    return midpoint(I / integral)
