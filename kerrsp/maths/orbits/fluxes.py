"""The amplitude of one mode of an orbit, and what it carries to infinity or into the horizon."""

from flint import acb, arb

from ...problem.radial import starobinsky
from ..heun.harmonics import Harmonic
from ..paper.operator import I
from ..waves.amplitudes import Scattering, absorption
from ..waves.radial import horizon_wavenumber
from .geodesic import Geodesic
from .source import Source


def amplitude(
    path: Geodesic, wave: Scattering, harmonic: Harmonic, k: int, n: int, at_horizon: bool
) -> acb:
    """Enclose Z for s = -2, or for a unit charge with □Φ = -4πρ, as if S had unit norm."""
    source = Source(path, wave, k, n)
    radial, incidence = source.radial(is_ingoing=not at_horizon)
    mean = source.mean(radial, source.polar(harmonic)) * (1 if wave.op.s else -2)
    return arb.pi() * mean / (I * wave.op.omega * incidence * path.gamma)


def to_plus_two(wave: Scattering, parity: int, at_horizon: bool) -> acb:
    """Compute Z for s = 2 over Z for s = -2, by Teukolsky and Starobinsky's identities.

    `parity` is (-1)^(l+m+k), the sign of the mode under reflection in the equator.
    """
    op = wave.op
    square = starobinsky(op.s, op.m, op.a, op.omega, wave.separation) - 144 * op.omega**2
    constant = acb(square.real.sqrt(), -12 * parity * op.omega.real)
    if not at_horizon:
        return constant / (4 * op.omega**4)
    w = 2 * (1 + op.delta) * horizon_wavenumber(op)
    return 64 * w * (w * w + op.delta**2) * (w + 2 * I * op.delta) / constant.conjugate()


def energy(wave: Scattering, amplitude: acb, at_horizon: bool) -> arb:
    """Compute a mode's flux of energy. Into the horizon it is negative if superradiant."""
    op = wave.op
    flux = abs(amplitude / op.omega if op.s else amplitude * op.omega) ** 2 / (4 * arb.pi())
    if not at_horizon:
        return flux
    constant = starobinsky(op.s, op.m, op.a, op.omega, wave.separation)
    return flux * ((2 * op.omega) ** int(-4 * op.s) * absorption(op) / constant).real


def carter_per_energy(path: Geodesic, omega: arb, m: int, k: int) -> arb:
    """Compute the flux of Q over the flux of E, after Sago et al., arXiv:gr-qc/0511151."""
    polar = path.polar
    return 2 * (m * (polar.azimuth - path.momentum) + k * polar.upsilon) / omega - 2 * polar.time
