"""The Regge-Wheeler equation as a confluent Heun equation, and Zerilli's solutions from it.

With t = r/2 - 1 and k = 2ω, X = t^(-ik) (1+t)^(1+s) e^(ikt) y(-t).
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from flint import acb, fmpq

from ...numbers.exact import rational
from ...numerics import derivative
from ...problem.labels import special_rate
from ..heun import confluent, dense
from ..heun.series import Equation, State


def equation(s: int, l: int, omega: acb) -> Equation:
    """Write the Regge-Wheeler equation as a confluent Heun equation for y."""
    ik = 2j * omega
    q = 4 * ik * ik + 2 * s * ik + (l - s) * (l + s + 1)
    return Equation(q, 2 * ik * (2 * ik - s - 1), 1 - 2 * ik, acb(2 * s + 1), -2 * ik)


def regge_wheeler(
    s: int, l: int, omega: acb, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int = 0
) -> Iterator[State]:
    """Enclose (X, dX/dr) at rising radii if X is ingoing, and else at falling ones."""
    eq, ik = equation(s, l, omega), 2j * omega
    points = [acb(rational(1 - r / 2)) for r in radii]
    outgoing = partial(confluent.algebraic, direction=confluent.direction(omega))
    solve = partial(confluent.regular if is_ingoing else outgoing, eq)
    for z, (y, slope) in zip(points, dense.along(eq, points, solve, least_bits), strict=True):
        t = -z
        factor = (ik * (t - t.log() + (-1 if is_ingoing else 1))).exp() * (1 + t) ** (1 + s)
        yield factor * y, factor * ((ik - ik / t + (1 + s) / (1 + t)) * y - slope) / 2


def _transformed(l: int, omega: acb, r: fmpq, state: State) -> State:
    """Apply Chandrasekhar's W + d/dr* to a Regge-Wheeler solution, and differentiate in r."""
    (x, slope), sigma, f = state, special_rate(l), 1 - 2 / r
    excess = 3 * f / (r * ((l - 1) * (l + 2) // 2 * r + 3))
    w = sigma + excess
    return w * x + f * slope, (excess * (w + sigma) - omega**2) * x / f + w * slope


def zerilli(
    l: int, omega: acb, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int = 0
) -> Iterator[State]:
    """Enclose (Z, dZ/dr) at rising radii if Z is ingoing, and else at falling ones."""
    scale = special_rate(l) + (-1j if is_ingoing else 1j) * omega

    def beside(r: Fraction, order: int, shift: acb) -> acb:
        (state,) = regge_wheeler(2, l, omega + shift, [r], is_ingoing)
        return _transformed(l, omega + shift, rational(r), state)[order]

    for r, state in zip(
        radii, regge_wheeler(2, l, omega, radii, is_ingoing, least_bits), strict=True
    ):
        if scale.is_zero():  # at ω = iσ the transformation of `up` is 0/0
            value, slope = (derivative.at_zero(partial(beside, r, k)) * -1j for k in (0, 1))
        else:
            value, slope = (x / scale for x in _transformed(l, omega, rational(r), state))
        yield value, slope
