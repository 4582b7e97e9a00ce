"""Fluxes from Teukolsky's source as he wrote it: nested operators, applied by finite differences.

Nothing is expanded by hand, the orbit comes from the metric, and the horizon's share comes from
energy conservation.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, ctx

from ..numbers.exact import rational
from . import waves
from .series import Teukolsky

Field = Callable[[arb, arb], acb]  # of r and θ


def _amplitude(
    eq: Teukolsky, radius: Fraction, horizon: bool, harmonic: Callable[[arb], acb]
) -> acb:
    """Z. The operators are the adjoints of those that act on the stress tensor."""
    a, m, omega, r0, i = eq.a, eq.m, eq.omega, arb(rational(radius)), acb(0, 1)
    step = arb(2) ** -(ctx.prec // 4)
    value, slope = (eq.outgoing if horizon else eq.ingoing)(radius)
    p0, p1, p2 = (p(r0) for p in eq.equation)
    local = acb_poly([value, slope, -(p0 * value + p1 * slope) / (2 * p2)])

    def big(r: arb) -> arb:
        return r * r - 2 * r + a * a

    def times(f: Field, power: int, conjugate_power: int = 0, delta_power: int = 0) -> Field:
        def product(r: arb, theta: arb) -> acb:
            rho = 1 / (r - i * a * theta.cos())
            return (
                f(r, theta)
                * rho**power
                * rho.conjugate() ** conjugate_power
                * big(r) ** delta_power
            )

        return product

    def radial(f: Field) -> Field:
        def image(r: arb, theta: arb) -> acb:
            change = (f(r + step, theta) - f(r - step, theta)) / (2 * step)
            return change - i * ((r * r + a * a) * omega - a * m) / big(r) * f(r, theta)

        return image

    def angular(f: Field, s: float) -> Field:
        def image(r: arb, theta: arb) -> acb:
            change = (f(r, theta + step) - f(r, theta - step)) / (2 * step)
            return change + (a * omega * theta.sin() + (s * theta.cos() - m) / theta.sin()) * f(
                r, theta
            )

        return image

    turning = omega.real / m
    g_tt, g_tp, g_pp = 2 / r0 - 1, -2 * a / r0, r0 * r0 + a * a * (1 + 2 / r0)
    rate = (-g_tt - 2 * g_tp * turning - g_pp * turning**2).rsqrt()
    u_n = -rate * big(r0) * (1 - a * turning) / (2 * r0 * r0)
    u_m = rate * i * (a - (r0 * r0 + a * a) * turning) / (r0 * arb(2).sqrt())
    f = times(lambda r, theta: local(r - r0) * harmonic(theta.cos()), 3)
    terms: list[tuple[Any, Field]] = [
        (u_n * u_n / 2, times(angular(times(angular(f, 2), -4), 1), -2, -1, -2)),
        (u_n * u_m / arb(8).sqrt(), times(radial(times(angular(f, 2), -4, 2)), -2, -2, -1)),
        (u_n * u_m / arb(8).sqrt(), times(angular(times(radial(f), -4, 2, -1), 2), -2, -2)),
        (u_m * u_m / 4, times(radial(times(radial(f), -4)), -2, 1)),
    ]
    total = sum((term(r0, arb.pi() / 2) * weight for weight, term in terms), acb(0))
    source = -4 * total / (r0 * r0 * rate)
    return source * (arb.pi() / 2).sqrt() / (i * omega * waves.amplitude(eq, False, False))


def flux(eq: Teukolsky, r: Fraction, horizon: bool, harmonic: Callable[[arb], acb]) -> acb:
    """The energy flux, to half the working precision."""
    found = acb(abs(_amplitude(eq, r, horizon, harmonic) / eq.omega) ** 2 / (4 * arb.pi()))
    if not horizon:
        return found
    incident, reflected = waves.incident_and_reflected_energy(eq)
    return found * (incident - reflected)
