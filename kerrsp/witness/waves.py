"""Amplitudes, amplification and ν by other routes: series in r, and the MST fraction."""

import math
from fractions import Fraction

from flint import acb, arb

from ..numbers.exact import rational
from ..numbers.precision import Unresolved
from ..numerics import roots, tridiagonal
from ..problem.radial import starobinsky
from .series import State, Teukolsky

#: The radius at which solutions are matched.
MATCH = Fraction(4)
#: Below this |ω| so little is absorbed that a difference of fluxes would cancel hundreds of digits.
LOW_FREQUENCY = 1e-3


def _horizon_factor(eq: Teukolsky, r: Fraction) -> tuple[arb, arb]:
    """Compute Δ and dΔ/dr."""
    x = arb(rational(r))
    return (x - eq.outer) * (x - eq.inner), 2 * x - 2


def _wronskian(eq: Teukolsky, f: State, g: State) -> acb:
    return _horizon_factor(eq, MATCH)[0] ** (eq.s + 1) * (f[0] * g[1] - g[0] * f[1])


def _reflected(eq: Teukolsky, at_horizon: bool) -> State:
    """Compute the wave out of the horizon, or down from infinity, at MATCH by conjugation."""
    other = Teukolsky(-eq.s, eq.m, eq.a, eq.omega.conjugate(), eq.separation.conjugate() + 2 * eq.s)
    value, slope = (x.conjugate() for x in (other.ingoing if at_horizon else other.outgoing)(MATCH))
    big, rise = _horizon_factor(eq, MATCH)
    return value * big**-eq.s, (slope - eq.s * rise / big * value) * big**-eq.s


def amplitude(eq: Teukolsky, at_horizon: bool, reflected: bool) -> acb:
    """Compute an amplitude of R_in at infinity, or of R_up at the horizon, by Cramer's rule."""
    solution, own = eq.ingoing(MATCH), eq.outgoing(MATCH)
    if at_horizon:
        solution, own = own, solution
    other = _reflected(eq, at_horizon)
    if reflected:
        return _wronskian(eq, solution, other) / _wronskian(eq, own, other)
    return _wronskian(eq, own, solution) / _wronskian(eq, own, other)


def wronskian(eq: Teukolsky) -> acb:
    """Compute W[in, up]. Unlike Cramer's rule, it cancels nothing at low frequency."""
    return _wronskian(eq, eq.ingoing(MATCH), eq.outgoing(MATCH))


def _per_amplitude(eq: Teukolsky) -> acb:
    """Compute R_in's incident energy over |B_inc|², in units where it reflects |B_ref|²."""
    return (2 * eq.omega) ** (-4 * eq.s) / starobinsky(eq.s, eq.m, eq.a, eq.omega, eq.separation)


def _incident_and_absorbed_energy(eq: Teukolsky) -> tuple[acb, acb]:
    """Compute R_in's incident energy, and the incident less the reflected, for real ω and s ≤ 0."""
    incident, reflected = (acb(abs(amplitude(eq, False, which)) ** 2) for which in (False, True))
    incident *= _per_amplitude(eq)
    if (incident - reflected).contains(0):  # two runs that both gave 0 would seem to agree
        raise Unresolved("the absorbed energy cannot be told from zero")
    return incident, incident - reflected


def amplification(eq: Teukolsky) -> acb:
    """Compute the amplification factor: reflected over incident energy, less 1."""
    incident, absorbed = _incident_and_absorbed_energy(eq)
    return -absorbed / incident


def _horizon(eq: Teukolsky) -> tuple[arb, arb, acb]:
    """Compute the horizon's area over 4π, its temperature, and k = ω - m Ω_H."""
    area = eq.outer**2 + eq.a**2
    return area, (eq.outer - eq.inner) / (4 * arb.pi() * area), eq.omega - eq.m * eq.a / area


def absorbed_energy(eq: Teukolsky) -> acb:
    """Compute R_in's incident less reflected energy; at low ω, by Teukolsky and Press's formula."""
    if abs(eq.omega) > LOW_FREQUENCY:
        return _incident_and_absorbed_energy(eq)[1]
    area, temperature, k = _horizon(eq)
    found, j = acb(1) if eq.s % 1 else area * k / eq.omega, -eq.s
    while j > 0:
        found *= (area * abs(k + acb(0, 2 * j * arb.pi() * temperature)) / eq.omega) ** 2
        j -= 1
    return found * _per_amplitude(eq)


def emission(eq: Teukolsky) -> acb:
    """Compute Hawking's rate of emission in one mode."""
    _, temperature, k = _horizon(eq)
    share = absorbed_energy(eq) / (abs(wronskian(eq) / (2 * eq.omega)) ** 2 * _per_amplitude(eq))
    return share / (2 * arb.pi() * ((k / temperature).exp() + (1 if eq.s % 1 else -1)))


def nu(eq: Teukolsky, seed: acb, digits: int) -> acb:
    """Find ν beside a seed, as a root of the continued fraction of Mano, Suzuki and Takasugi."""
    s, epsilon, kappa, mq = eq.s, 2 * eq.omega, eq.outer - 1, eq.m * eq.a
    tau = (epsilon - mq) / kappa
    constant = eq.separation + eq.a * eq.omega * (eq.a * eq.omega - 2 * eq.m) + s * (s + 1)
    size, reach, decay = abs(complex(epsilon)), int(2 * abs(complex(seed))) + 4, 0.0
    while decay > -digits:  # each row shrinks the tail by about (ε/2n)² (κ² + (ε - mq)²/n²)
        reach += 1
        shrink = size * (1 + abs(complex(epsilon - mq)) / reach) * (1 + size / reach) ** 2 / reach
        decay += 2 * math.log10(min(1.0, shrink))

    def band(nu: acb) -> tuple[list[acb], list[acb]]:
        diagonal, products = [], []
        for k in (nu + n for n in range(-2 * reach, reach + 1)):
            coupling = epsilon * (epsilon - mq) * (1 + (s * s + epsilon**2) / (k * (k + 1)))
            diagonal.append(k * (k + 1) - constant + epsilon**2 + coupling)
            top = ((k + s) ** 2 + epsilon**2) * ((k - s) ** 2 + epsilon**2) * (k * k + tau * tau)
            products.append((epsilon * kappa / k) ** 2 * top / (4 * k * k - 1))
        return diagonal, [acb(0), *products[1:]]

    # The fraction has poles where 2ν is an integer, so the first steps are short beside that.
    room = min(1.0, abs(complex(2 * seed - round(2 * complex(seed).real))))
    start, row = (seed + 1e-9 * room).mid(), tridiagonal.best_row(*band(seed))

    def residual(nu: acb) -> acb:
        return tridiagonal.inversion(*band(nu), row)

    return roots.secant(residual, start, 1e-10 * room, digits, floor=True)
