"""The energy that one mode carries from a particle on a circular equatorial orbit, for s = -2.

The source is that of Sasaki and Tagoshi, Living Rev. Relativ. 6 (2003) 6, at θ = π/2.
"""

from fractions import Fraction

from flint import acb, arb

from ..numbers.exact import rational
from ..problem.radial import starobinsky
from .operator import I
from .series import State
from .waves import Scattering, absorption


def _amplitude(wave: Scattering, radius: Fraction, solution: State, harmonic: State) -> acb:
    """Z = π (A0 R - A1 R' + A2 R'') / (iω B_inc), from R and dR/dr, and S and dS/du at u = 0."""
    op, r = wave.op, arb(rational(radius))
    a, m, omega, root = op.a, op.m, op.omega, r.sqrt()
    big, k = r * r - 2 * r + a * a, (r * r + a * a) * omega - a * m
    scale = (r * r - 3 * r + 2 * a * root).sqrt()
    # E (r² + a²) - aL, aE - L and dt/dτ
    along, across = r * big / scale, r * (a - root) / scale
    rate = (r * root + a) / (root * scale)
    s, turn = harmonic[0], a * omega - m
    once = turn * s - harmonic[1]  # L2⁺ S
    twice = (turn * turn + m * m - wave.separation) * s - 2 * turn * harmonic[1]  # L1⁺ L2⁺ S
    nn = -((along / big) ** 2) / (2 * r**3) * (r * twice - 2 * I * a * once)
    mn = -I * along * across / (big * r * r) * once
    mm = across**2 / (2 * r * r) * s
    wavenumber = k / big
    bend = (2 * r * omega - wavenumber * (2 * r - 2)) / big
    a0 = (
        nn + mn * (I * wavenumber + 2 / r) - mm * (I * bend + wavenumber * (wavenumber - 2 * I / r))
    )
    a1 = mn + 2 * mm * (I * wavenumber + 1 / r)
    value, slope = solution
    lam = wave.separation + a * omega * (a * omega - 2 * m)
    potential = wavenumber * (k + 4 * I * (r - 1)) - 8 * I * omega * r - lam
    curvature = ((2 * r - 2) * slope - potential * value) / big
    source = (a0 * value - a1 * slope + mm * curvature) / (rate * (2 * arb.pi()).sqrt())
    return arb.pi() * source / (I * omega * wave.at(radius)[2])


def to_infinity(wave: Scattering, r: Fraction, harmonic: State) -> acb:
    """|Z∞|² / (4πω²)."""
    z = _amplitude(wave, r, wave.at(r)[0], harmonic)
    return acb(abs(z / wave.op.omega) ** 2 / (4 * arb.pi()))


def into_horizon(wave: Scattering, r: Fraction, harmonic: State) -> acb:
    """α |Z_H|² / (4πω²). It is negative where the orbit is superradiant."""
    op, z = wave.op, _amplitude(wave, r, wave.at(r)[1], harmonic)
    constant = starobinsky(op.s, op.m, op.a, op.omega, wave.separation)
    alpha = 256 * op.omega**8 * absorption(op) / constant
    return acb(alpha.real * abs(z / op.omega) ** 2 / (4 * arb.pi()))
