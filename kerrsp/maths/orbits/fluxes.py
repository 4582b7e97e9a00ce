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
    """Z for s = -2, if the harmonic had the unit norm over the sphere."""
    source = Source(path, wave, k, n)
    radial, incidence = source.radial(is_ingoing=not at_horizon)
    mean = source.mean(radial, source.polar(harmonic))
    return arb.pi() * mean / (I * wave.op.omega * incidence * path.gamma)


def scalar(path: Geodesic, wave: Scattering, harmonic: Harmonic, at_horizon: bool) -> acb:
    """The same for s = 0 and □Φ = -4πρ, with a unit charge on a circle."""
    inner, outer, incidence = wave.at(path.orbit.p)
    value = (outer if at_horizon else inner)[0] * harmonic.at(arb(0))
    return 2 * arb.pi() * I * value * path.r1**2 / (wave.op.omega * incidence * path.gamma)


def energy(wave: Scattering, amplitude: acb, at_horizon: bool) -> arb:
    """The flux of energy. Into the horizon it is negative where the mode is superradiant."""
    op = wave.op
    flux = abs(amplitude / op.omega if op.s else amplitude * op.omega) ** 2 / (4 * arb.pi())
    if not at_horizon:
        return flux
    constant = starobinsky(op.s, op.m, op.a, op.omega, wave.separation)
    return flux * ((2 * op.omega) ** int(-4 * op.s) * absorption(op) / constant).real


def carter_per_energy(path: Geodesic, omega: arb, m: int, k: int) -> arb:
    """The flux of Q over that of E, after Sago et al., arXiv:gr-qc/0511151."""
    polar = path.polar
    return 2 * (m * (polar.azimuth - path.momentum) + k * polar.upsilon) / omega - 2 * polar.time
