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
    """Enclose the amplitude Z of a mass (s = -2), or of a unit charge with □Φ = -4πρ (s = 0).

    `harmonic` is used as it is, so the caller must multiply Z by the harmonic's normalisation.
    Z at infinity is a mean of the source with R_in, and Z at the horizon one with R_up. `wave`
    holds s, m and ω, and k and n are the mode's polar and radial labels.
    """
    source = Source(path, wave, k, n)
    radial_leg, incidence = source.radial(is_ingoing=not at_horizon)  # `incidence` is B_inc
    normalisation = 1 if wave.op.s else -2  # of a mass's source, or of a scalar charge's
    mean = source.mean(radial_leg, source.polar(harmonic)) * normalisation
    return arb.pi() * mean / (I * wave.op.omega * incidence * path.gamma)


def to_plus_two(wave: Scattering, parity: int, at_horizon: bool) -> acb:
    """Compute Z for s = 2 over Z for s = -2, by Teukolsky and Starobinsky's identities.

    `parity` is (-1)^(l+m+k), the sign of the mode under reflection in the equator.
    """
    op = wave.op
    # Their constant C has Im C = -12ω × parity. `starobinsky` gives |C|², and so (Re C)².
    real_squared = starobinsky(op.s, op.m, op.a, op.omega, wave.separation) - 144 * op.omega**2
    constant = acb(real_squared.real.sqrt(), -12 * parity * op.omega.real)
    if not at_horizon:
        return constant / (4 * op.omega**4)
    w = 2 * (1 + op.delta) * horizon_wavenumber(op)  # 2 r+ (ω - m Ω_H)
    return 64 * w * (w * w + op.delta**2) * (w + 2 * I * op.delta) / constant.conjugate()


def energy(wave: Scattering, amplitude: acb, at_horizon: bool) -> arb:
    """Compute a mode's flux of energy from Z. Into the horizon it is negative if superradiant."""
    op = wave.op
    # At infinity, the flux is |Z|²/4πω² for gravity, and ω²|Z|²/4π for a scalar field.
    scaled = amplitude / op.omega if op.s else amplitude * op.omega
    flux = abs(scaled) ** 2 / (4 * arb.pi())
    if not at_horizon:
        return flux
    # At the horizon, that formula gains the factor (2ω)^(-4s) × absorption / |C|², where C is
    # Teukolsky and Starobinsky's constant. For a scalar field C = 1.
    constant_squared = starobinsky(op.s, op.m, op.a, op.omega, wave.separation)
    horizon_factor = (2 * op.omega) ** int(-4 * op.s) * absorption(op) / constant_squared
    return flux * horizon_factor.real


def carter_per_energy(path: Geodesic, omega: arb, m: int, k: int) -> arb:
    """Compute the flux of Q over the flux of E, after Sago et al., arXiv:gr-qc/0511151."""
    polar = path.polar
    cotangent = polar.azimuth - path.momentum  # Lz ⟨cot²θ⟩; and `polar.time` is a² E ⟨cos²θ⟩
    return 2 * (m * cotangent + k * polar.upsilon) / omega - 2 * polar.time
