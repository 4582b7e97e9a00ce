"""A bound geodesic: its constants in closed form, and its frequencies by Carlson's integrals.

In Mino time λ, the motions in r and in z = cos θ are independent. With r = r̄ (1 - e cos ψ) and
z = z_max cos χ, both start at periapsis and at the northernmost point. See Schmidt,
arXiv:gr-qc/0202090, and Fujita and Hikida, arXiv:0906.1420.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import acb, arb, fmpq_poly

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
    spin, square, r = rational(a), rational(x * x), fmpq_poly([0, 1])
    big, tilt = r * r - 2 * r + spin**2, 1 - square
    f = r**4 + spin**2 * (r * (r + 2) + tilt * big)
    return [f, 2 * r, square * r * (r - 2) + tilt * big, (r * r + spin**2 * tilt) * big]


def _solutions(orbit: Orbit) -> Iterator[tuple[arb, arb]]:
    """Yield each E and ℓ > 0 for which the `potential` vanishes at both apsides."""
    (f, g, h, d), r = potential(orbit.a, orbit.x), fmpq_poly([0, 1])
    g *= rational(orbit.a * orbit.x)
    inner, outer = rational(orbit.periapsis), rational(orbit.apoapsis)
    # The divided difference of the two conditions is exact, even where the two roots are one.
    (f1, f2), (g1, g2), (h1, h2), (d1, d2) = (
        (y(inner), (y // (r - inner))(outer)) for y in (f, g, h, d)
    )
    first, cross, last = (arb(y1 * d2 - y2 * d1) for y1, y2 in ((f1, f2), (g1, g2), (h1, h2)))
    root = (cross * cross + first * last).sqrt()
    middle = cross - root if cross < 0 else cross + root
    for energy, ell in ((middle, first), (last, -middle)):
        scale = (d1 / (energy * (f1 * energy - 2 * g1 * ell) - h1 * ell * ell)).sqrt()
        if energy * ell > 0 and scale.is_finite():
            yield abs(energy) * scale, abs(ell) * scale


class Means(NamedTuple):
    """The frequency in λ of one motion, and the means over λ of its shares in dt/dλ and dφ/dλ."""

    upsilon: arb
    time: arb
    azimuth: arb


class Geodesic:
    """The constants and frequencies of an orbit, at the working precision."""

    def __init__(self, orbit: Orbit, energy: arb, ell: arb) -> None:
        self.orbit, self.energy, self.ell = orbit, energy, ell
        self.a, self.x = arb(rational(orbit.a)), arb(rational(orbit.x))
        self.r1, self.r2 = arb(rational(orbit.apoapsis)), arb(rational(orbit.periapsis))
        self.binding, self.tilt = (1 - energy) * (1 + energy), arb(rational(1 - orbit.x**2))
        self.beta, self.momentum = self.a**2 * self.binding, self.x * ell
        self.carter = self.tilt * (self.beta + ell * ell)
        delta = arb(rational(1 - orbit.a**2)).sqrt()
        self.horizons = 1 + delta, 1 - delta

    @cached_property
    def inner_roots(self) -> tuple[arb, arb]:
        """Compute r3 > r4, the two roots of (dr/dλ)² besides apoapsis and periapsis."""
        half = 1 / self.binding - (self.r1 + self.r2) / 2
        product = self.a**2 * self.carter / (self.binding * self.r1 * self.r2)
        r3 = half + (half * half - product).sqrt()
        return r3, product / r3

    @property
    def is_stable(self) -> bool:
        """Tell whether the orbit is proved to be bound, with periapsis outside r3 and r+."""
        return bool(self.binding > 0 and self.horizons[0] < self.r2 > self.inner_roots[0])

    def along(self, r: acb) -> acb:
        """Compute P = E (r² + a²) - a Lz."""
        return self.energy * (r * r + self.a**2) - self.a * self.momentum

    @cached_property
    def residues(self) -> list[arb]:
        """Compute the residues of P/Δ at the outer and the inner horizon."""
        outer, inner = self.horizons
        pairs = (outer, inner), (inner, outer)
        return [self.along(acb(r)).real / (r - other) for r, other in pairs]

    def radial_rates(self, r: acb, square: acb, poles: list[acb]) -> tuple[acb, acb]:
        """Compute the radial shares in dt/dλ and dφ/dλ, from r, r², 1/(r - r±) or their means."""
        terms = [residue * pole for residue, pole in zip(self.residues, poles, strict=True)]
        time = self.energy * (square + 2 * r + 4)
        time += 2 * (self.horizons[0] * terms[0] + self.horizons[1] * terms[1])
        return time, self.a * (terms[0] + terms[1])

    @cached_property
    def radial(self) -> Means:
        """Compute the radial frequency in λ, and the mean radial shares in dt/dλ and dφ/dλ."""
        r1, r2, (r3, r4) = self.r1, self.r2, self.inner_roots
        b3, b4 = ((r1 - r) / (r2 - r) for r in (r3, r4))
        whole = acb.elliptic_rf(0, b3, b4)

        def share(b: arb) -> acb:
            return acb.elliptic_rj(0, b3, b4, b) / (3 * whole)

        poles = [
            (1 - (r1 - r2) / (r2 - r) * share((r1 - r) / (r2 - r))) / (r2 - r)
            for r in self.horizons
        ]
        mean = r2 + (r1 - r2) * share(arb(1))
        ratio = 1 - (b3 - b4) * share(b3)  # of Legendre's E to his K
        square = r3 * (r1 + r2 + r3) - r1 * r2 + 2 / self.binding * (mean - r3)
        square = (square + (r1 - r3) * (r2 - r4) * ratio) / 2
        upsilon = arb.pi() * (self.binding * (r2 - r3) * (r2 - r4)).sqrt() / (2 * whole)
        return Means(*(y.real for y in (upsilon, *self.radial_rates(mean, square, poles))))

    @cached_property
    def polar(self) -> Means:
        """Compute the polar frequency in λ, and the means of a² E z² and of Lz / (1 - z²)."""
        top, equator = self.ell**2 + self.beta * self.x**2, self.ell**2 + self.beta
        whole = acb.elliptic_rf(0, top, equator).real

        def share(b: arb) -> arb:
            return self.tilt * equator * acb.elliptic_rj(0, top, equator, b).real / (3 * whole)

        upsilon = arb.pi() / (2 * whole)
        azimuth = self.momentum * (1 + share(self.x**2 * equator)) if self.orbit.x else upsilon
        return Means(upsilon, self.a**2 * self.energy * share(equator), azimuth)

    @cached_property
    def gamma(self) -> arb:
        """Compute Γ, the mean of dt/dλ."""
        if self.orbit.is_circle:
            r = acb(self.r1)
            return self.radial_rates(r, r * r, [1 / (r - y) for y in self.horizons])[0].real
        return self.radial.time + self.polar.time

    def mino_frequencies(self) -> list[acb]:
        """Compute Υ_r, Υ_θ, Υ_φ and Γ. Υ_r is imaginary for an unstable circle."""
        if self.orbit.is_circle:
            r, binding = acb(self.r1), self.binding
            square = 6 * r * (binding * r - 1) + self.beta + self.momentum**2  # -R''/2
            upsilon = acb(0) if self.orbit.is_marginal else square.sqrt()
            azimuth = self.radial_rates(r, r * r, [1 / (r - y) for y in self.horizons])[1]
        else:
            upsilon, azimuth = acb(self.radial.upsilon), acb(self.radial.azimuth)
        return [upsilon, acb(self.polar.upsilon), azimuth + self.polar.azimuth, acb(self.gamma)]

    def frequencies(self) -> list[acb]:
        """Compute Ω_r, Ω_θ and Ω_φ, in Boyer-Lindquist time."""
        return [y / self.gamma for y in self.mino_frequencies()[:3]]


def _stable(orbit: Orbit) -> Geodesic | None:
    found = (Geodesic(orbit, *pair) for pair in _solutions(orbit))
    return next((y for y in found if y.is_stable), None)


@cached_by_precision
def geodesic(orbit: Orbit) -> Geodesic:
    """Solve for the geodesic of an orbit that is known to exist."""
    found = _stable(orbit)
    if found is None and orbit.is_circle:
        found = next((Geodesic(orbit, *pair) for pair in _solutions(orbit)), None)
    if found is None:
        raise Unresolved("the orbit cannot be told from the separatrix")
    return found


@lru_cache(maxsize=256)
def is_stable(orbit: Orbit) -> bool:
    """Tell whether an orbit is outside the separatrix. Longer exact inputs get more bits."""
    inputs = vars(orbit).values()
    length = sum(y.denominator.bit_length() + y.numerator.bit_length() for y in inputs)
    with working(4 * (length + SPARE_BITS)):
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
        return None if self.factor else Exact(self.factor)

    def ball(self) -> acb:
        return _frequency(replace(self, factor=Fraction(1))) * rational(self.factor)

    def rough(self, digits: int = ROUGH_DIGITS) -> Exact:
        with guessing(), working(bits(digits)):
            return Exact.midpoint(self.ball())

    def __mul__(self, factor: Fraction) -> ModeFrequency:
        return replace(self, factor=self.factor * factor)


@cached_by_precision
def _frequency(mode: ModeFrequency) -> acb:
    def at_working_precision() -> acb:
        radial, polar, azimuthal = geodesic(mode.orbit).frequencies()
        return mode.n * radial + mode.k * polar + mode.m * azimuthal

    return enclose(at_working_precision, working_digits(), SPARE_BITS, costly=True)
