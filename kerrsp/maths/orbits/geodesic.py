"""A bound geodesic: its constants in closed form, and its frequencies by Carlson's integrals.

In Mino time λ, the motions in r and in z = cos θ are independent. With r = r̄ (1 - e cos ψ) and
z = z_max cos χ, both start at periapsis and at the northernmost point. See Schmidt,
arXiv:gr-qc/0202090, and Fujita and Hikida, arXiv:0906.1420.

On a stable orbit, (dr/dλ)² has the roots r1 ≥ r2 > r3 ≥ r4: r1 is apoapsis, and r2 periapsis.
dt/dλ and dφ/dλ are each the sum of two shares, a function of r and a function of z. Each Υ is a
frequency in λ. E, Lz and Q are the constants of motion, with ℓ = Lz/x and β = a² (1 - E²), and
P = E (r² + a²) - a Lz.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from ...numbers.evidence import guessing
from ...numbers.exact import ROUGH_DIGITS, Exact, rational
from ...numbers.precision import (
    Unresolved,
    bits,
    cached_by_precision,
    enclose,
    working,
    working_digits,
)
from ...problem.orbit import Orbit

#: Bits that the constants and frequencies may cancel on an ordinary orbit.
SPARE_BITS = 64


def potential(a: Fraction, x: Fraction) -> list[fmpq_poly]:
    """Build f, g, h and d in (dr/dλ)² = f E² - 2ax g Eℓ - h ℓ² - d, where ℓ = Lz/x."""
    r = fmpq_poly([0, 1])
    spin = rational(a)
    x_squared = rational(x * x)
    tilt = 1 - x_squared  # z_max²
    big_delta = r * r - 2 * r + spin**2  # Δ
    f = r**4 + spin**2 * (r * (r + 2) + tilt * big_delta)
    g = 2 * r
    h = x_squared * r * (r - 2) + tilt * big_delta
    d = (r * r + spin**2 * tilt) * big_delta
    return [f, g, h, d]


def _at_apsides(polynomial: fmpq_poly, orbit: Orbit) -> tuple[fmpq, fmpq]:
    """Compute a polynomial's value at periapsis, and its divided difference between the apsides."""
    r = fmpq_poly([0, 1])
    periapsis = rational(orbit.periapsis)
    quotient = polynomial // (r - periapsis)
    return polynomial(periapsis), quotient(rational(orbit.apoapsis))


def _solutions(orbit: Orbit) -> Iterator[tuple[arb, arb]]:
    """Yield each E and ℓ > 0 for which the `potential` vanishes at both apsides."""
    f, g, h, d = potential(orbit.a, orbit.x)
    g *= rational(orbit.a * orbit.x)
    # Condition 1 is that the potential vanishes at periapsis. Condition 2 is that its divided
    # difference between the apsides vanishes. At e = 0 that becomes the derivative, so the two
    # conditions stay independent. Each reads f E² - 2g Eℓ - h ℓ² = d.
    f1, f2 = _at_apsides(f, orbit)
    g1, g2 = _at_apsides(g, orbit)
    h1, h2 = _at_apsides(h, orbit)
    d1, d2 = _at_apsides(d, orbit)
    # Eliminating d leaves a quadratic for the ratio E : ℓ, first E² - 2 cross Eℓ - last ℓ² = 0.
    first = arb(f1 * d2 - f2 * d1)
    cross = arb(g1 * d2 - g2 * d1)
    last = arb(h1 * d2 - h2 * d1)
    root = (cross * cross + first * last).sqrt()
    middle = cross - root if cross < 0 else cross + root  # the sign that does not cancel
    # The quadratic's two roots are E : ℓ = middle : first and last : -middle.
    for energy, ell in ((middle, first), (last, -middle)):
        # Condition 1 fixes the factor that E and ℓ share.
        quadratic_form = energy * (f1 * energy - 2 * g1 * ell) - h1 * ell * ell
        scale = (d1 / quadratic_form).sqrt()
        if energy * ell > 0 and scale.is_finite():  # the root of a negative ball is not finite
            yield abs(energy) * scale, abs(ell) * scale


class Means(NamedTuple):
    """The frequency in λ of one motion, and the means over λ of its shares in dt/dλ and dφ/dλ."""

    upsilon: arb
    time: arb
    azimuth: arb


class Geodesic:
    """The constants and frequencies of an orbit, at the working precision."""

    def __init__(self, orbit: Orbit, energy: arb, ell: arb) -> None:
        self.orbit = orbit
        self.energy = energy
        self.ell = ell  # Lz/x, which stays finite on a polar orbit
        self.a = arb(rational(orbit.a))
        self.x = arb(rational(orbit.x))
        self.r1 = arb(rational(orbit.apoapsis))
        self.r2 = arb(rational(orbit.periapsis))
        self.binding = (1 - energy) * (1 + energy)  # 1 - E²
        self.tilt = arb(rational(1 - orbit.x**2))  # z_max²
        self.beta = self.a**2 * self.binding  # β = a² (1 - E²)
        self.momentum = self.x * ell  # Lz
        self.carter = self.tilt * (self.beta + ell * ell)  # Q
        delta = arb(rational(1 - orbit.a**2)).sqrt()
        self.horizons = 1 + delta, 1 - delta  # r+ and r-

    @cached_property
    def inner_roots(self) -> tuple[arb, arb]:
        """Compute r3 > r4, the two roots of (dr/dλ)² besides apoapsis and periapsis."""
        # Vieta's formulas for the quartic give (r3 + r4)/2 and r3 r4.
        half_sum = 1 / self.binding - (self.r1 + self.r2) / 2
        product = self.a**2 * self.carter / (self.binding * self.r1 * self.r2)
        r3 = half_sum + (half_sum * half_sum - product).sqrt()
        return r3, product / r3

    @property
    def is_stable(self) -> bool:
        """Tell whether the orbit is proved to be bound, with periapsis outside r3 and r+."""
        r_plus, _ = self.horizons
        is_bound_outside_horizon = self.binding > 0 and r_plus < self.r2
        if not is_bound_outside_horizon:
            return False
        r3, _ = self.inner_roots
        return bool(self.r2 > r3)

    def radial_p(self, r: acb) -> acb:
        """Compute P = E (r² + a²) - a Lz."""
        return self.energy * (r * r + self.a**2) - self.a * self.momentum

    @cached_property
    def residues(self) -> list[arb]:
        """Compute the residues of P/Δ at the outer and the inner horizon."""
        r_plus, r_minus = self.horizons
        outer = self.radial_p(acb(r_plus)).real / (r_plus - r_minus)
        inner = self.radial_p(acb(r_minus)).real / (r_minus - r_plus)
        return [outer, inner]

    def _radial_rates(self, r: acb, r_squared: acb, poles: list[acb]) -> tuple[acb, acb]:
        """Compute the radial shares in dt/dλ and dφ/dλ, from r, r², 1/(r - r±) or their means."""
        r_plus, r_minus = self.horizons
        # The shares are E r² + 2r P/Δ and a (P/Δ - E). In partial fractions, P/Δ is
        # E + outer + inner, and the two residues add up to 2E.
        outer, inner = (residue * pole for residue, pole in zip(self.residues, poles, strict=True))
        time = self.energy * (r_squared + 2 * r + 4)
        time += 2 * (r_plus * outer + r_minus * inner)
        azimuth = self.a * (outer + inner)
        return time, azimuth

    def radial_rates_at(self, r: acb) -> tuple[acb, acb]:
        """Compute the radial shares in dt/dλ and dφ/dλ at one radius."""
        poles = [1 / (r - horizon) for horizon in self.horizons]
        return self._radial_rates(r, r * r, poles)

    @cached_property
    def radial(self) -> Means:
        """Compute the radial frequency in λ, and the mean radial shares in dt/dλ and dφ/dλ."""
        r1, r2 = self.r1, self.r2
        r3, r4 = self.inner_roots
        # Each point ρ enters Carlson's integrals as b = (r1 - ρ) / (r2 - ρ).
        b3 = (r1 - r3) / (r2 - r3)
        b4 = (r1 - r4) / (r2 - r4)
        carlson_rf = acb.elliptic_rf(0, b3, b4)

        def carlson_mean(b: arb) -> acb:
            """Average u / (1 + (b - 1) u) over λ, where u = (r - r2) / (r1 - r2)."""
            return acb.elliptic_rj(0, b3, b4, b) / (3 * carlson_rf)

        # With gap = r2 - r±, 1/(r - r±) = (1 - (b - 1) u / (1 + (b - 1) u)) / gap.
        mean_poles = []
        for horizon in self.horizons:
            gap = r2 - horizon
            b = (r1 - horizon) / gap
            mean_poles.append((1 - (r1 - r2) / gap * carlson_mean(b)) / gap)
        mean_r = r2 + (r1 - r2) * carlson_mean(arb(1))
        # ⟨r²⟩ reduces to ⟨r⟩ and `e_over_k`, the ratio E(k)/K(k) of Legendre's complete integrals.
        e_over_k = 1 - (b3 - b4) * carlson_mean(b3)
        without_e_over_k = r3 * (r1 + r2 + r3) - r1 * r2 + 2 / self.binding * (mean_r - r3)
        mean_r_squared = (without_e_over_k + (r1 - r3) * (r2 - r4) * e_over_k) / 2
        upsilon = arb.pi() * (self.binding * (r2 - r3) * (r2 - r4)).sqrt() / (2 * carlson_rf)
        time, azimuth = self._radial_rates(mean_r, mean_r_squared, mean_poles)
        return Means(upsilon.real, time.real, azimuth.real)

    @cached_property
    def polar(self) -> Means:
        """Compute the polar frequency in λ, and the means of a² E z² and of Lz / (1 - z²)."""
        # These are (dχ/dλ)² = ℓ² + β (1 - z²), at z_max and at z = 0.
        at_top = self.ell**2 + self.beta * self.x**2
        at_equator = self.ell**2 + self.beta
        carlson_rf = acb.elliptic_rf(0, at_top, at_equator).real

        def carlson_mean(b: arb) -> arb:
            """Average z² / (1 - c z²) over λ, given b = (1 - c z_max²) × `at_equator`."""
            carlson_rj = acb.elliptic_rj(0, at_top, at_equator, b).real
            return self.tilt * at_equator * carlson_rj / (3 * carlson_rf)

        upsilon = arb.pi() / (2 * carlson_rf)
        mean_z_squared = carlson_mean(at_equator)  # c = 0
        time = self.a**2 * self.energy * mean_z_squared
        if self.orbit.x:
            mean_cot_squared = carlson_mean(self.x**2 * at_equator)  # c = 1
            azimuth = self.momentum * (1 + mean_cot_squared)
        else:
            azimuth = upsilon  # on a polar orbit, φ jumps by π at each pole
        return Means(upsilon, time, azimuth)

    @cached_property
    def gamma(self) -> arb:
        """Compute Γ, the mean of dt/dλ."""
        if self.orbit.is_circle:  # r is constant, and on the equator the polar share is 0
            time, _ = self.radial_rates_at(acb(self.r1))
            return time.real
        return self.radial.time + self.polar.time

    def mino_frequencies(self) -> list[acb]:
        """Compute Υ_r, Υ_θ, Υ_φ and Γ. Υ_r is imaginary for an unstable circle."""
        if self.orbit.is_circle:
            r = acb(self.r1)
            # Small oscillations have Υ_r² = -R''/2, where R = (dr/dλ)².
            square = 6 * r * (self.binding * r - 1) + self.beta + self.momentum**2
            # On the innermost stable circle the square is exactly 0, which a ball cannot show.
            upsilon_r = acb(0) if self.orbit.is_marginal else square.sqrt()
            _, radial_azimuth = self.radial_rates_at(r)
        else:
            upsilon_r = acb(self.radial.upsilon)
            radial_azimuth = acb(self.radial.azimuth)
        upsilon_theta = acb(self.polar.upsilon)
        upsilon_phi = radial_azimuth + self.polar.azimuth
        return [upsilon_r, upsilon_theta, upsilon_phi, acb(self.gamma)]

    def frequencies(self) -> list[acb]:
        """Compute Ω_r, Ω_θ and Ω_φ, in Boyer-Lindquist time."""
        *upsilons, _ = self.mino_frequencies()
        return [upsilon / self.gamma for upsilon in upsilons]


def _stable(orbit: Orbit) -> Geodesic | None:
    """Find the geodesic with an orbit's apsides that is proved to be stable, if there is one."""
    for energy, ell in _solutions(orbit):
        candidate = Geodesic(orbit, energy, ell)
        if candidate.is_stable:
            return candidate
    return None


@cached_by_precision
def geodesic(orbit: Orbit) -> Geodesic:
    """Solve for the geodesic of an orbit that is known to exist."""
    stable = _stable(orbit)
    if stable is not None:
        return stable
    if orbit.is_circle:  # only a circle may be unstable
        for energy, ell in _solutions(orbit):  # take the first, if there is one
            return Geodesic(orbit, energy, ell)
    raise Unresolved("the orbit cannot be told from the separatrix")


@lru_cache(maxsize=256)
def is_stable(orbit: Orbit) -> bool:
    """Tell whether an orbit is proved to be outside the separatrix."""
    # Inputs with more bits can lie closer to the separatrix. The factor 4 below is a margin.
    input_bits = 0
    for parameter in vars(orbit).values():
        input_bits += parameter.denominator.bit_length() + parameter.numerator.bit_length()
    with working(4 * (input_bits + SPARE_BITS)):
        return _stable(orbit) is not None


@dataclass(frozen=True)
class ModeFrequency:
    """A frequency factor × (m Ω_φ + k Ω_θ + n Ω_r) of an orbit, available to any precision."""

    orbit: Orbit
    m: int
    k: int
    n: int
    factor: Fraction = Fraction(1)

    @property
    def exact(self) -> Exact | None:
        """Give the exact value, which is known only if the factor is 0."""
        return None if self.factor else Exact(self.factor)

    def ball(self) -> acb:
        """Enclose the frequency at the working precision."""
        unscaled = replace(self, factor=Fraction(1))  # so that all multiples share a cached value
        return _frequency(unscaled) * rational(self.factor)

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        """Approximate the frequency to some digits, with no proof."""
        with guessing(), working(bits(digits)):
            return Exact.midpoint(self.ball())

    def __mul__(self, factor: Fraction) -> ModeFrequency:
        return replace(self, factor=self.factor * factor)


@cached_by_precision
def _frequency(mode: ModeFrequency) -> acb:
    """Enclose m Ω_φ + k Ω_θ + n Ω_r to the working digits, however much its terms cancel."""

    def at_working_precision() -> acb:
        radial, polar, azimuthal = geodesic(mode.orbit).frequencies()
        return mode.n * radial + mode.k * polar + mode.m * azimuthal

    return enclose(at_working_precision, working_digits(), SPARE_BITS, costly=True)
