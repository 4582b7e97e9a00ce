"""The radiation of one mode of an orbit, by either route, and the modes that radiate nothing.

A mode (l, m, k, n) has ω = mΩ_φ + kΩ_θ + nΩ_r, and an amplitude Z at infinity or at the horizon.
Its fluxes follow from |Z|². The argument x is the record of a mode's inputs, while the field x of a
record or an orbit is cos ι.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from flint import acb, arb

from ..engine import Exact, Record, rational
from ..engine.parameter import NoSuchCase
from ..errors import InputError, SingularError
from ..maths.heun import harmonics, paths
from ..maths.orbits import fluxes, geodesic
from ..numbers.exact import Point
from ..numbers.precision import bits, cached_by_precision, enclose, settle, working, working_digits
from ..problem.orbit import Frequency, Orbit, check_timelike
from ..witness import fluxes as witness_fluxes
from ..witness import series, spherical
from . import orbits, radial
from .angular import BITS_PER_DEGREE, seeded, unit_harmonic
from .radial import WaveInputs
from .waves import scattering

Kind = Literal["energy", "angular", "carter", "amplitude"]

#: A flux is computed as flux/size + OFFSET. The relative error of that sum bounds the flux's error
#: as a share of the size, so a flux far below its size needs no digits of its own.
OFFSET = 8
#: The offset is taken off with this many more digits, so that rounding adds nothing to the error.
ROUNDING_DIGITS = 20


class Flux(NamedTuple):
    """One of an orbit's six fluxes: of E, Lz or Q, to infinity or into the horizon."""

    kind: Kind
    at_horizon: bool

    @property
    def name(self) -> str:
        """Name the quantity that is this flux in one mode."""
        end = "horizon" if self.at_horizon else "infinity"
        if self.kind == "energy":
            return f"flux_{end}"
        return f"{self.kind}_flux_{end}"

    @property
    def total_name(self) -> str:
        """Name the quantity that is this flux summed over all modes."""
        return f"total_{self.name}"

    @property
    def other_end(self) -> Flux:
        """Give the flux of the same kind at the other end."""
        return Flux(self.kind, not self.at_horizon)


#: The six fluxes, in the order of the columns of a sum's terms.
FLUXES = (
    Flux("energy", at_horizon=False),
    Flux("angular", at_horizon=False),
    Flux("carter", at_horizon=False),
    Flux("energy", at_horizon=True),
    Flux("angular", at_horizon=True),
    Flux("carter", at_horizon=True),
)


@dataclass(frozen=True, kw_only=True)
class OrbitModeInputs(Record):
    """One mode (l, m, k, n) of a bound orbit. A circle may be given by r alone, or by p alone."""

    l: int
    m: int
    a: Fraction
    s: int = -2
    k: int = 0
    n: int = 0
    r: Fraction = Fraction(0)
    p: Fraction = Fraction(0)
    e: Fraction = Fraction(0)
    #: cos ι, or None for a circle on the equator that is given by its radius alone.
    x: Fraction | None = None

    @property
    def orbit(self) -> Orbit:
        inclination = Fraction(1) if self.x is None else self.x
        return Orbit(self.a, self.r or self.p, self.e, inclination)

    @property
    def wave(self) -> WaveInputs:
        """Build the inputs of the radial equation at the mode's frequency, for spin weight -|s|."""
        orbit = self.orbit
        omega: Point = geodesic.ModeFrequency(orbit, self.m, self.k, self.n)
        if orbit.is_circle:  # ω = mΩ_φ in closed form, which may be exact
            # A retrograde circle has the frequency of a prograde one, with a and m both reversed.
            omega = Frequency(self.a * orbit.sense, orbit.p, Fraction(self.m * orbit.sense))
        return WaveInputs(
            s=-abs(self.s),
            l=self.l,
            m=self.m,
            a=self.a,
            omega=omega,
            may_estimate=self.may_estimate,
        )

    @property
    def is_static(self) -> bool:
        """Tell whether ω = mΩ_φ + kΩ_θ + nΩ_r vanishes by symmetry. At a = 0, Ω_θ = |Ω_φ|."""
        if self.n != 0:
            return False
        if self.a == 0:
            return self.m * self.orbit.sense + self.k == 0
        return self.m == 0 and self.k == 0

    @property
    def is_absent(self) -> bool:
        """Tell whether a symmetry of the orbit leaves the mode without a source."""
        orbit = self.orbit
        m = self.m * orbit.sense  # counted in the orbit's own sense of rotation
        if self.n != 0 and orbit.e == 0:  # r is constant, and has no harmonics
            return True
        if self.k != 0 and orbit.is_equatorial:  # likewise for θ
            return True
        is_odd = (self.l + m + self.k) % 2 == 1  # under reflection in the equator
        if self.s == 0 and is_odd:  # a scalar charge excites only even modes
            return True
        if self.a or orbit.is_equatorial:
            return False
        # An inclined orbit at a = 0 is an equatorial orbit, rotated by ι. This mode is then the
        # mode (l, m + k) of the equatorial orbit, times Wigner's d^l_(m,m+k)(ι). That function
        # vanishes where the Jacobi polynomial in cos ι below does.
        m_in_plane = m + self.k
        degree = self.l - max(abs(m), abs(m_in_plane))
        if degree < 0:  # there is no mode m + k at this l
            return True
        jacobi = harmonics.jacobi_polynomial(degree, abs(m - m_in_plane), abs(m + m_in_plane))
        return jacobi(rational(abs(orbit.x))) == 0

    @property
    def _carries_carter(self) -> bool:
        """Tell whether the mode changes Carter's constant Q."""
        orbit = self.orbit
        if orbit.is_equatorial:
            return False
        if self.a == 0:  # the flux of Q is then proportional to m (sense - cos ι) + k
            return self.m * (orbit.sense - orbit.x) + self.k != 0
        return True

    def vanishes(self, kind: Kind) -> bool:
        """Tell whether a flux or amplitude is exactly 0. Refuse the amplitude of a static mode."""
        if self.is_absent:
            return True
        if self.is_static:
            if kind == "amplitude":
                raise SingularError(
                    "this mode is static: at ω = 0 there is no wave, and so no amplitude"
                )
            return True
        if kind == "angular":
            return self.m == 0
        if kind == "carter":
            return not self._carries_carter
        return False

    def scale(self) -> arb:
        """Return the factor that takes Z to the conventions of the Toolkit.

        The Toolkit's harmonic is (-1)^max(m, |s|)/√(2π) times ours, and its gravitational source
        has the opposite sign to ours.
        """
        harmonic_flips = max(self.m, abs(self.s))
        source_flips = abs(self.s) // 2  # 1 for gravity, and 0 for a scalar charge
        sign = (-1) ** ((harmonic_flips + source_flips) % 2)
        return sign / (2 * arb.pi()).sqrt()


def check_field(s: int) -> None:
    """Refuse a spin weight for which there is no source."""
    if abs(s) == 1:
        raise InputError(f"s must be ±2 for gravitational waves or 0 for scalar ones, not {s}")


def check(x: OrbitModeInputs) -> None:
    """Refuse a field, a mode or an orbit that does not exist."""
    check_field(x.s)
    if x.l < abs(x.s):
        raise NoSuchCase(f"l must be at least |s|, which is 2, not {x.l}")
    if x.x is None:  # a circle on the equator, which may be unstable
        check_timelike(x.a, x.orbit.p)
    else:
        orbits.check_stable(x.orbit)


def loss(x: OrbitModeInputs) -> int:
    """Estimate the bits that a mode loses: in its eigenvalue A, its harmonic and its orbit."""
    if x.is_static or x.is_absent:
        return 0
    of_orbit = orbits.loss(x.orbit)
    if x.orbit.is_circle:
        of_orbit //= 3  # `orbits.loss` allows 3 log2 r bits, and a circle is allowed only log2 r
    return radial.loss(x.wave) + BITS_PER_DEGREE * x.l + of_orbit


@cached_by_precision
def _amplitude(x: OrbitModeInputs, at_horizon: bool) -> acb:
    """Compute the amplitude Z at spin weight -|s|, by the reference."""
    path = geodesic.geodesic(x.orbit)
    wave = scattering(x.wave)
    harmonic, unit = unit_harmonic(x.wave.spheroid, x.may_estimate)
    unnormalised = fluxes.amplitude(path, wave, harmonic, x.k, x.n, at_horizon)
    return unnormalised * unit * x.scale()


def by_reference(x: OrbitModeInputs, kind: Kind, at_horizon: bool) -> acb:
    """Compute a mode's flux or amplitude by the reference, in balls at the working precision."""
    if x.vanishes(kind):
        return acb(0)
    if kind == "amplitude":
        factor: acb | int = 1
        if x.s == 2:  # `_amplitude` is that of s = -2
            parity = (-1) ** ((x.l + x.m + x.k) % 2)
            factor = fluxes.to_plus_two(scattering(x.wave), parity, at_horizon)
        return _amplitude(x, at_horizon) * factor
    wave = scattering(x.wave)
    energy_flux = fluxes.energy(wave, _amplitude(x, at_horizon), at_horizon)
    omega = wave.op.omega.real
    if kind == "carter":
        path = geodesic.geodesic(x.orbit)
        return acb(energy_flux * fluxes.carter_per_energy(path, omega, x.m, x.k))
    if kind == "angular":
        return acb(energy_flux * x.m / omega)
    return acb(energy_flux)


def _frequency_by_witness(x: OrbitModeInputs) -> Exact:
    """Compute ω = nΩ_r + kΩ_θ + mΩ_φ along the witness's orbit."""
    frequencies = orbits.by_newton(x.orbit).frequencies()
    omega = acb(0)
    for harmonic, frequency in zip((x.n, x.k, x.m), frequencies, strict=True):
        if harmonic:
            omega += harmonic * frequency
    return Exact.midpoint(omega)


@cached_by_precision
def _amplitude_by_witness(x: OrbitModeInputs, at_horizon: bool) -> tuple[series.Teukolsky, acb]:
    """Compute (equation, Z) by the witness: the radial equation at x.s, and the amplitude."""
    omega = _frequency_by_witness(x)
    wave = replace(x.wave, omega=omega)
    if x.s != 2:
        equation = wave.by_witness()
        return equation, _by_operators(x, wave, at_horizon, equation)
    # ψ0 (s = 2) has the source of ψ4 (s = -2) with t and φ reversed, times 4 (-1)^m.
    equation = replace(wave, s=2).by_witness()
    reversed_mode = replace(x, m=-x.m, k=-x.k, n=-x.n)
    reversed_wave = replace(reversed_mode.wave, omega=omega * -1)
    amplitude = _by_operators(reversed_mode, reversed_wave, at_horizon, equation)
    sign = (-1) ** (x.m % 2)
    return equation, amplitude * sign * 4


def _by_operators(
    x: OrbitModeInputs, wave: WaveInputs, at_horizon: bool, equation: series.Teukolsky
) -> acb:
    """Compute Z by the witness, which applies Teukolsky's source operators as he wrote them.

    The source is that of `wave`, whose s is 0 or -2. The source is integrated against a solution of
    `equation`, which is the radial equation at the spin weight x.s.
    """
    problem, seed = seeded(wave.spheroid)
    # The harmonic's coefficients in spherical harmonics. Doubling the digits is a margin.
    _, vector = spherical.eigenpair(problem, seed, 2 * working_digits())
    path = orbits.by_newton(x.orbit)
    # For s = 2, `equation` is that of ψ0, while the source is still that of ψ4.
    of_source = wave.by_witness() if x.s == 2 else equation
    amplitude = witness_fluxes.amplitude(
        path, of_source, equation, problem, vector, (x.k, x.n), at_horizon
    )
    return amplitude * x.scale()


def by_witness(x: OrbitModeInputs, kind: Kind, at_horizon: bool) -> acb:
    """Compute a mode's flux or amplitude by the witness, at the working precision."""
    if x.vanishes(kind):
        return acb(0)
    if kind == "amplitude":
        _, amplitude = _amplitude_by_witness(x, at_horizon)
        return amplitude
    x = replace(x, s=-abs(x.s))  # the fluxes of s = ±2 are equal
    equation, amplitude = _amplitude_by_witness(x, at_horizon)
    energy_flux = witness_fluxes.energy(equation, amplitude, at_horizon)
    omega = equation.omega.real
    if kind == "carter":
        path = orbits.by_newton(x.orbit)
        return acb(energy_flux * witness_fluxes.carter_per_energy(path, omega, x.m, x.k))
    if kind == "angular":
        return acb(energy_flux * x.m / omega)
    return acb(energy_flux)


def six_fluxes(
    method: str,
    orbit: Orbit,
    labels: Sequence[int],
    sizes: Sequence[float],
    digits: int,
    s: int = -2,
) -> list[arb]:
    """Compute the six fluxes of the mode whose `labels` are (l, m, k, n), in the order of FLUXES.

    The error of each flux is about 10^-digits times its entry in `sizes`, however small the flux
    itself is. The `method` "heun" is the reference, and any other is the witness.
    """
    l, m, k, n = labels
    x = OrbitModeInputs(s=s, l=l, m=m, k=k, n=n, a=orbit.a, p=orbit.p, e=orbit.e, x=orbit.x)
    by_route = by_reference if method == "heun" else by_witness

    def scaled(goal: int = 0) -> list[acb]:
        """Compute flux/size + OFFSET for each flux. `settle` passes a `goal`, which is ignored."""
        values = [by_route(x, flux.kind, flux.at_horizon) for flux in FLUXES]
        return [value / size + OFFSET for value, size in zip(values, sizes, strict=True)]

    lost_bits = loss(x)
    if method == "heun":
        lost_in_steps = paths.lost_bits(bits(digits) + lost_bits)
        shares = enclose(scaled, digits, lost_bits + lost_in_steps, costly=True)
    else:
        shares = settle(scaled, digits, lost_bits)
    with working(bits(digits + ROUNDING_DIGITS) + lost_bits):
        return [(share.real - OFFSET) * size for share, size in zip(shares, sizes, strict=True)]
