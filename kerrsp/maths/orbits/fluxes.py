"""The amplitude of one mode of an orbit, and what it carries to infinity or into the horizon."""

from flint import acb, arb

from ...problem.radial import starobinsky
from ..heun.harmonics import Harmonic
from ..paper.operator import I
from ..waves.amplitudes import Scattering, absorption
from .geodesic import Geodesic
from .source import Source


def gravitational(
    path: Geodesic, wave: Scattering, harmonic: Harmonic, k: int, n: int, at_horizon: bool
) -> acb:
    """Enclose the source amplitude Z for s = -2, as if S had unit norm over the sphere."""
    source = Source(path, wave, k, n)
    radial, incidence = source.radial(is_ingoing=not at_horizon)
    mean = source.mean(radial, source.polar(harmonic))
    return arb.pi() * mean / (I * wave.op.omega * incidence * path.gamma)


def scalar(path: Geodesic, wave: Scattering, harmonic: Harmonic, at_horizon: bool) -> acb:
    """Enclose Z for s = 0, □Φ = -4πρ and a unit charge on a circle, as if S had unit norm."""
    inner, outer, incidence = wave.at(path.orbit.p)
    value = (outer if at_horizon else inner)[0] * harmonic.at(arb(0))
    return 2 * arb.pi() * I * value * path.r1**2 / (wave.op.omega * incidence * path.gamma)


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
