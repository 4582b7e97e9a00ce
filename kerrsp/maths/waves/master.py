"""The Regge-Wheeler equation as a confluent Heun equation, and Zerilli's solutions from it.

With t = r/2 - 1 and k = 2ω, the Regge-Wheeler function is X = t^(-ik) (1+t)^(1+s) e^(ikt) y(z),
where y solves the Heun equation in z = -t. Z is Zerilli's function, and r* the tortoise coordinate.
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
    alpha = 2 * ik * (2 * ik - s - 1)
    return Equation(q, alpha, gamma=1 - 2 * ik, delta=acb(2 * s + 1), epsilon=-2 * ik)


def regge_wheeler(
    s: int, l: int, omega: acb, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int = 0
) -> Iterator[State]:
    """Enclose (X, dX/dr) at rising radii if X is ingoing, and else at falling ones.

    The solution is carried from radius to radius. It is computed afresh wherever its accuracy has
    fallen below `least_bits`.
    """
    eq = equation(s, l, omega)
    ik = 2j * omega
    direction = confluent.direction(omega)

    def solve(z: acb) -> State:
        return confluent.regular(eq, z) if is_ingoing else confluent.algebraic(eq, z, direction)

    # r* = 2 (t + ln t + 1). The constant supplies that last 1, so that X tends to e^(-iωr*) at the
    # horizon if it is ingoing, and else to e^(iωr*) at infinity.
    constant = -1 if is_ingoing else 1
    points = [acb(rational(1 - r / 2)) for r in radii]
    states = dense.along(eq, points, solve, least_bits)
    for z, (y, slope) in zip(points, states, strict=True):
        t = -z
        factor = (ik * (t - t.log() + constant)).exp() * (1 + t) ** (1 + s)
        rate = ik - ik / t + (1 + s) / (1 + t)  # d ln(factor) / dt
        yield factor * y, factor * (rate * y - slope) / 2  # `slope` is in z = -t, and dt/dr = 1/2


def _transformed(l: int, omega: acb, r: fmpq, state: State) -> State:
    """Turn Regge and Wheeler's (X, dX/dr) into Zerilli's (Z, dZ/dr), by Z = (W + d/dr*) X.

    This is Chandrasekhar's transformation, with W = σ + 3f / (r (nr + 3)). It is not normalised.
    """
    x, slope = state
    f = 1 - 2 / r  # dr/dr*
    n = (l - 1) * (l + 2) // 2
    sigma = special_rate(l)  # ω = -iσ is algebraically special
    excess = 3 * f / (r * (n * r + 3))
    w = sigma + excess
    z = w * x + f * slope
    # The Regge-Wheeler equation replaces the second derivative of X.
    z_slope = (excess * (w + sigma) - omega**2) * x / f + w * slope
    return z, z_slope


def zerilli(
    l: int, omega: acb, radii: Sequence[Fraction], is_ingoing: bool, least_bits: int = 0
) -> Iterator[State]:
    """Enclose (Z, dZ/dr) at rising radii if Z is ingoing, and else at falling ones."""
    # W + d/dr* multiplies the wave e^(∓iωr*) by σ ∓ iω, which is divided out.
    signed_i = -1j if is_ingoing else 1j
    scale = special_rate(l) + signed_i * omega

    def shifted(r: Fraction, order: int, shift: acb) -> acb:
        """Compute Z (order 0) or dZ/dr (order 1) at ω + shift, before the division by `scale`."""
        (state,) = regge_wheeler(2, l, omega + shift, [r], is_ingoing)
        return _transformed(l, omega + shift, rational(r), state)[order]

    states = regge_wheeler(2, l, omega, radii, is_ingoing, least_bits)  # s = 2
    for r, state in zip(radii, states, strict=True):
        if scale.is_zero():
            # At ω = iσ the outgoing Z is 0/0. L'Hôpital's rule divides by d(scale)/dω = i.
            value = derivative.at_zero(partial(shifted, r, 0)) * -1j
            slope = derivative.at_zero(partial(shifted, r, 1)) * -1j
            yield value, slope
        else:
            value, slope = _transformed(l, omega, rational(r), state)
            yield value / scale, slope / scale
