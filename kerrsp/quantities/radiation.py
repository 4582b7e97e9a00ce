"""The radiation of one mode of an orbit, by either route, and the modes that radiate nothing."""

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
from ..witness import fluxes as second
from ..witness import series, spherical
from . import orbits, radial
from .angular import seeded, unit_harmonic
from .radial import WaveInputs
from .waves import scattering

Kind = Literal["energy", "angular", "carter", "amplitude"]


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
    x: Fraction | None = None

    @property
    def orbit(self) -> Orbit:
        return Orbit(self.a, self.r or self.p, self.e, Fraction(1) if self.x is None else self.x)

    @property
    def wave(self) -> WaveInputs:
        orbit = self.orbit
        omega: Point = geodesic.ModeFrequency(orbit, self.m, self.k, self.n)
        if orbit.is_circle:
            omega = Frequency(self.a * orbit.sense, orbit.p, Fraction(self.m * orbit.sense))
        s, may_estimate = -abs(self.s), self.may_estimate
        return WaveInputs(s=s, l=self.l, m=self.m, a=self.a, omega=omega, may_estimate=may_estimate)

    @property
    def is_static(self) -> bool:
        """Tell whether ω = mΩ_φ + kΩ_θ + nΩ_r vanishes by symmetry. At a = 0, Ω_θ = |Ω_φ|."""
        turning = (self.m or self.k) if self.a else (self.m * self.orbit.sense + self.k)
        return not (turning or self.n)

    @property
    def is_absent(self) -> bool:
        """Tell whether a symmetry of the orbit leaves the mode without a source."""
        orbit, m = self.orbit, self.m * self.orbit.sense
        if (self.n and not orbit.e) or (self.k and orbit.is_equatorial):
            return True
        if self.s == 0 and (self.l + m + self.k) % 2 == 1:
            return True
        if self.a or orbit.is_equatorial:
            return False
        # In the plane of the orbit, this is the mode m + k, turned by one of Wigner's functions.
        own, degree = m + self.k, self.l - max(abs(m), abs(m + self.k))
        if degree < 0:
            return True
        turned = harmonics.jacobi_polynomial(degree, abs(m - own), abs(m + own))
        return turned(rational(abs(orbit.x))) == 0

    def vanishes(self, kind: Kind) -> bool:
        """Tell whether a flux or amplitude is exactly 0. Refuse the amplitude of a static mode."""
        if self.is_absent or (self.is_static and kind != "amplitude"):
            return True
        if self.is_static:
            raise SingularError(
                "this mode is static: at ω = 0 there is no wave, and so no amplitude"
            )
        orbit = self.orbit
        carries_carter = self.a or self.m * (orbit.sense - orbit.x) + self.k
        keeps_carter = orbit.is_equatorial or not carries_carter
        return (kind == "angular" and not self.m) or (kind == "carter" and keeps_carter)

    def scale(self) -> arb:
        """Return the factor that gives Z the Toolkit's harmonic and, at s = -2, source sign."""
        turns = max(self.m, abs(self.s)) + abs(self.s) // 2
        return (-1) ** (turns % 2) / (2 * arb.pi()).sqrt()


def check(x: OrbitModeInputs) -> None:
    """Refuse a field, a mode or an orbit that does not exist."""
    if abs(x.s) == 1:
        raise InputError(f"s must be ±2 for gravitational waves or 0 for scalar ones, not {x.s}")
    if x.l < abs(x.s):
        raise NoSuchCase(f"l must be at least |s|, which is 2, not {x.l}")
    if x.x is None:
        check_timelike(x.a, x.orbit.p)
    else:
        orbits.check_stable(x.orbit)


def loss(x: OrbitModeInputs) -> int:
    """Estimate the bits that one mode of an orbit loses."""
    of_orbit = orbits.loss(x.orbit) // 3 if x.orbit.is_circle else orbits.loss(x.orbit)
    return 0 if x.is_static or x.is_absent else radial.loss(x.wave) + 3 * x.l + of_orbit


@cached_by_precision
def _amplitude(x: OrbitModeInputs, at_horizon: bool) -> acb:
    path, wave = geodesic.geodesic(x.orbit), scattering(x.wave)
    harmonic, unit = unit_harmonic(x.wave.spheroid, x.may_estimate)
    return fluxes.amplitude(path, wave, harmonic, x.k, x.n, at_horizon) * unit * x.scale()


def by_reference(x: OrbitModeInputs, kind: Kind, at_horizon: bool) -> acb:
    """Compute a mode's flux or amplitude by the reference, in balls at the working precision."""
    if x.vanishes(kind):
        return acb(0)
    if kind == "amplitude":
        parity = (-1) ** ((x.l + x.m + x.k) % 2)
        factor = fluxes.to_plus_two(scattering(x.wave), parity, at_horizon) if x.s == 2 else 1
        return _amplitude(x, at_horizon) * factor
    wave = scattering(x.wave)
    flux, omega = fluxes.energy(wave, _amplitude(x, at_horizon), at_horizon), wave.op.omega.real
    if kind == "carter":
        return acb(flux * fluxes.carter_per_energy(geodesic.geodesic(x.orbit), omega, x.m, x.k))
    return acb(flux * x.m / omega if kind == "angular" else flux)


@cached_by_precision
def _second_amplitude(x: OrbitModeInputs, at_horizon: bool) -> tuple[series.Teukolsky, acb]:
    path = orbits.by_newton(x.orbit)
    harmonic = zip((x.n, x.k, x.m), path.frequencies(), strict=True)
    omega = Exact.midpoint(sum((label * y for label, y in harmonic if label), acb(0)))
    wave = replace(x.wave, omega=omega)
    if x.s == 2:  # ψ0 has the source of ψ4, with t and φ reversed
        back = replace(x, m=-x.m, k=-x.k, n=-x.n)
        eq, wave = replace(wave, s=2).by_witness(), replace(back.wave, omega=omega * -1)
        return eq, _by_operators(back, wave, at_horizon, eq) * (-1) ** (x.m % 2) * 4
    return (eq := wave.by_witness()), _by_operators(x, wave, at_horizon, eq)


def _by_operators(
    x: OrbitModeInputs, wave: WaveInputs, at_horizon: bool, eq: series.Teukolsky
) -> acb:
    """Integrate the source of a wave with s ≤ 0 against a solution of `eq`, as the witness does."""
    problem, seed = seeded(wave.spheroid)
    vector = spherical.eigenpair(problem, seed, 2 * working_digits())[1]
    path, own = orbits.by_newton(x.orbit), wave.by_witness() if x.s == 2 else eq
    return second.amplitude(path, own, eq, problem, vector, (x.k, x.n), at_horizon) * x.scale()


def by_witness(x: OrbitModeInputs, kind: Kind, at_horizon: bool) -> acb:
    """Compute a mode's flux or amplitude by the witness, at the working precision."""
    if x.vanishes(kind):
        return acb(0)
    x = x if kind == "amplitude" else replace(x, s=-abs(x.s))
    eq, amplitude = _second_amplitude(x, at_horizon)
    if kind == "amplitude":
        return amplitude
    flux, omega = second.energy(eq, amplitude, at_horizon), eq.omega.real
    if kind == "carter":
        return acb(flux * second.carter_per_energy(orbits.by_newton(x.orbit), omega, x.m, x.k))
    return acb(flux * x.m / omega if kind == "angular" else flux)


def six_fluxes(
    method: str, orbit: Orbit, labels: Sequence[int], sizes: Sequence[float], digits: int
) -> list[arb]:
    """Compute a mode's E, Lz and Q at infinity and at the horizon, to `digits` of their `sizes`."""
    l, m, k, n = labels
    x = OrbitModeInputs(l=l, m=m, k=k, n=n, a=orbit.a, p=orbit.p, e=orbit.e, x=orbit.x)
    by_route = by_reference if method == "heun" else by_witness

    def scaled(goal: int = 0) -> list[acb]:
        """Add 8 to each share, so that its digits count against its size."""
        values = [by_route(x, flux.kind, flux.at_horizon) for flux in FLUXES]
        return [value / size + 8 for value, size in zip(values, sizes, strict=True)]

    extra = loss(x)
    if method == "heun":
        shares = enclose(scaled, digits, extra + paths.lost_bits(bits(digits) + extra), True)
    else:
        shares = settle(scaled, digits, extra)
    with working(bits(digits + 20) + extra):
        return [(y.real - 8) * size for y, size in zip(shares, sizes, strict=True)]
