"""A bound geodesic by Newton's method and Fourier series, straight from Carter's equations.

λ is Mino time, and x the cosine of the inclination. In λ the orbit separates into two "motions", in
r and in θ. Each has an angle, ψ or χ, that runs from 0 to π in half a period. ℓ, spelt `ell`, is
Lz/x, which stays finite on a polar orbit. `momentum` is Lz.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_mat, arb_poly, ctx

from ..errors import AccuracyError
from ..numbers.exact import rational
from ..numbers.precision import Unresolved
from ..problem.orbit import Orbit

#: A motion is sampled at this many points at first, and at MOST_POINTS at most.
FIRST_POINTS, MOST_POINTS = 16, 60_000
#: A Fourier series has ended when its highest terms are within this many bits of the rounding.
NOISE_BITS = 24
#: Each try has about this many times the points of the last, in a multiple of 8 for a quick DFT.
REFINEMENT = 1.4
#: Each step doubles the digits, so this many mean that Newton's method is not converging.
NEWTON_STEPS = 60


class OrbitPoint(NamedTuple):
    """A point of one motion: r or θ, its rate in λ, and the changes in λ, t and φ per angle."""

    place: arb
    velocity: arb
    mino: arb
    time: arb
    azimuth: arb


class Averages(NamedTuple):
    """One motion's frequency in λ, and its shares in the means of dt/dλ and dφ/dλ."""

    frequency: arb
    time: arb
    azimuth: arb


def has_ended(values: Sequence[acb | arb]) -> bool:
    """Tell whether the Fourier series of samples over a whole period has decayed to rounding."""
    count = len(values)
    spectrum = acb.dft([acb(value) for value in values])
    sizes = [abs(coefficient).mid() for coefficient in spectrum]
    # A DFT has the highest harmonics in its middle, so take the middle eighth of the terms.
    highest = sizes[7 * count // 16 : 9 * count // 16 + 1]
    return max(highest) <= max(sizes) * arb(2) ** (NOISE_BITS - ctx.prec)


def sample_angle(k: int, count: int) -> arb:
    """Return the middle of the k-th of `count` equal parts of the angles from 0 to π."""
    return arb.pi() * (2 * k + 1) / (2 * count)


def sampled(
    motion: Callable[[arb], OrbitPoint], is_enough: Callable[[list[OrbitPoint]], bool]
) -> list[OrbitPoint]:
    """Sample half a period evenly, ever finer until `is_enough`. The other half is its mirror."""
    count = FIRST_POINTS
    while count <= MOST_POINTS:
        samples = [motion(sample_angle(k, count)) for k in range(count)]
        if is_enough(samples):
            return samples
        count = 8 * math.ceil(count * REFINEMENT / 8)
    raise AccuracyError("this route needs too many points, so near the separatrix")


def mean(values: Sequence[arb]) -> arb:
    """Average some numbers, and drop the radius."""
    return (sum(values, arb(0)) / len(values)).mid()


class SampledOrbit:
    """An orbit whose E and ℓ = Lz/x are refined from a seed, and whose means come from samples."""

    def __init__(self, orbit: Orbit, seed: Sequence[arb]) -> None:
        """Refine the orbit's constants, from a `seed` that holds a rough E and ℓ."""
        self.orbit = orbit
        self.a = arb(rational(orbit.a))
        self.x = arb(rational(orbit.x))
        self.inner = arb(rational(orbit.periapsis))
        self.outer = arb(rational(orbit.apoapsis))
        self.tilt = arb(rational(1 - orbit.x**2))  # the largest cos² θ
        rough_energy, rough_ell = seed
        self.energy, self.ell = self._newton(rough_energy.mid(), rough_ell.mid())
        self.momentum = self.x * self.ell
        self.carter = self._carter(self.energy, self.ell)
        #: The radial potential, without its roots at the turning points.
        self._deflated = self._potential(self.energy, self.ell) // self._turning_points()

    def _carter(self, energy: arb, ell: arb) -> arb:
        """Compute Carter's Q, from dθ/dλ = 0 at the highest point of the orbit."""
        return self.tilt * (self.a**2 * (1 - energy**2) + ell**2)

    def _turning_points(self) -> acb_poly:
        """Build the polynomial (periapsis - r)(r - apoapsis)."""
        return acb_poly([self.inner, -1]) * acb_poly([-self.outer, 1])

    def _potential(self, energy: arb, ell: arb) -> acb_poly:
        """Build the radial potential (dr/dλ)², as a polynomial in r."""
        a = self.a
        r = acb_poly([0, 1])
        momentum = self.x * ell
        carter_k = (momentum - a * energy) ** 2 + self._carter(energy, ell)
        delta = r * r - 2 * r + a * a
        return ((r * r + a * a) * energy - a * momentum) ** 2 - delta * (r * r + carter_k)

    def _newton(self, energy: arb, ell: arb) -> tuple[arb, arb]:
        """Refine E and ℓ, until the radial potential vanishes at both turning points."""

        def remainder(energy: arb, ell: arb) -> arb_mat:
            """Divide the potential by `_turning_points`, and give the two coefficients left."""
            linear = self._potential(energy, ell) % self._turning_points()
            return arb_mat(2, 1, [linear[0].real.mid(), linear[1].real.mid()])

        for _ in range(NEWTON_STEPS):
            # The remainder is quadratic in E and ℓ, so any central difference is its derivative.
            columns = []
            for d_energy, d_ell in ((1, 0), (0, 1)):
                above = remainder(energy + d_energy, ell + d_ell)
                below = remainder(energy - d_energy, ell - d_ell)
                columns.append(((above - below) / 2).entries())
            jacobian = arb_mat(columns).transpose()
            energy_step, ell_step = jacobian.solve(remainder(energy, ell), nonstop=True).entries()
            energy = (energy - energy_step).mid()
            ell = (ell - ell_step).mid()
            # The error left is about the square of the last step. So a step that is small to two
            # thirds of the bits leaves an error far below the rounding.
            step_size = (abs(energy_step) + abs(ell_step / ell)).mid()
            if step_size < arb(2) ** -(ctx.prec * 2 // 3):
                return energy, ell
        raise Unresolved("Newton's method for the constants did not settle")

    def radial(self, psi: arb) -> OrbitPoint:
        """Sample the radial motion at ψ, which runs from 0 at periapsis to π at apoapsis."""
        a = self.a
        half_range = (self.outer - self.inner) / 2
        r = (self.outer + self.inner) / 2 - half_range * psi.cos()
        # `speed` is dψ/dλ, since (dr/dλ)² = (half_range sin ψ)² × the deflated potential. On a
        # circle the speed cancels from every mean, so any value serves.
        speed = arb(1)
        if not self.orbit.is_circle:
            speed = self._deflated(r).real.mid().sqrt()
        delta = r * r - 2 * r + a * a
        # Carter's P is E (r² + a²) - a Lz.
        p_over_delta = (self.energy * (r * r + a * a) - a * self.momentum) / delta
        return OrbitPoint(
            place=r.mid(),
            velocity=half_range * psi.sin() * speed,
            mino=(1 / speed).mid(),
            time=((r * r + a * a) * p_over_delta / speed).mid(),
            azimuth=(a * (p_over_delta - self.energy) / speed).mid(),
        )

    def polar(self, chi: arb) -> OrbitPoint:
        """Sample the polar motion at χ, where cos θ = √tilt cos χ.

        The azimuth leaves out the angle that `great_circle` gives, whose rate in χ is x / sin² θ.
        """
        a = self.a
        cos_theta = self.tilt.sqrt() * chi.cos()
        sin_squared = (self.x * chi.cos()) ** 2 + chi.sin() ** 2
        sin_theta = sin_squared.sqrt()
        speed = (self.ell**2 + a * a * (1 - self.energy**2) * sin_squared).sqrt()  # dχ/dλ
        return OrbitPoint(
            place=arb.atan2(sin_theta, cos_theta).mid(),
            velocity=self.tilt.sqrt() * chi.sin() * speed / sin_theta,
            mino=1 / speed,
            time=a * (self.momentum - a * self.energy * sin_squared) / speed,
            azimuth=(self.momentum / speed - self.x) / sin_squared,
        )

    def great_circle(self, chi: arb) -> arb:
        """Compute the azimuth at χ along a great circle of the orbit's inclination."""
        return self.orbit.sense * arb.atan2(chi.sin(), abs(self.x) * chi.cos())

    def _means(self, is_polar: bool) -> Averages:
        """Compute one motion's frequency in λ, and its shares in the means of dt/dλ and dφ/dλ."""

        def is_enough(samples: list[OrbitPoint]) -> bool:
            """Tell whether the samples resolve the rate of λ, and for r also the rate of t.

            The radial rate of t has poles at the horizons, so its series can fall more slowly.
            """
            both_ways = [*samples, *reversed(samples)]
            if not has_ended([sample.mino for sample in both_ways]):
                return False
            return is_polar or has_ended([sample.time for sample in both_ways])

        samples = sampled(self.polar if is_polar else self.radial, is_enough)
        mino = mean([sample.mino for sample in samples])
        time = mean([sample.time for sample in samples])
        azimuth = mean([sample.azimuth for sample in samples])
        if is_polar:  # the great circle turns once in a period
            azimuth += self.orbit.sense
        return Averages(1 / mino, time / mino, azimuth / mino)

    @cached_property
    def radial_means(self) -> Averages:
        """Average over the motion in r."""
        return self._means(is_polar=False)

    @cached_property
    def polar_means(self) -> Averages:
        """Average over the motion in θ."""
        return self._means(is_polar=True)

    def mino_frequencies(self) -> list[acb]:
        """Compute the frequencies Υ_r, Υ_θ and Υ_φ in Mino time, and Γ, the mean of dt/dλ."""
        radial, polar = self.radial_means, self.polar_means
        if not self.orbit.is_circle:
            upsilon_r = acb(radial.frequency)
        elif self.orbit.is_marginal:  # the innermost stable circle
            upsilon_r = acb(0)
        else:  # the frequency of small oscillations about the circle
            upsilon_r = acb(self._deflated(self.inner).real.mid()).sqrt()
        upsilon_theta = acb(polar.frequency)
        upsilon_phi = acb(radial.azimuth + polar.azimuth)
        gamma = acb(radial.time + polar.time)
        return [upsilon_r, upsilon_theta, upsilon_phi, gamma]

    def frequencies(self) -> list[acb]:
        """Compute Ω_r, Ω_θ and Ω_φ, in Boyer-Lindquist time."""
        *upsilons, gamma = self.mino_frequencies()
        return [upsilon / gamma for upsilon in upsilons]


def separatrix(a: arb, e: arb, x: arb, seed: Sequence[arb]) -> arb:
    """Find the p at which periapsis is a double root of the radial potential.

    Newton's method solves for p, E and Lz/x together, from a `seed` of those three.
    """
    v = arb_poly([0, 1])  # p/r
    roots = (v - (1 - e)) * (v - (1 + e)) ** 2  # apoapsis once, and periapsis twice

    def remainder(point: arb_mat) -> arb_mat:
        """Divide v⁴ (dr/dλ)² by `roots`, at (p, E, Lz/x). Give the three coefficients left over."""
        p, energy, ell = point.entries()
        carter_q = (1 - x * x) * (a * a * (1 - energy**2) + ell**2)
        carter_k = (x * ell - a * energy) ** 2 + carter_q
        energy_term = (p * p + (v * a) ** 2) * energy - v * v * (a * x * ell)
        delta = p * p - v * (2 * p) + (v * a) ** 2  # times v²
        potential = energy_term**2 - delta * (p * p + v * v * carter_k)
        quadratic = potential % roots
        return arb_mat(3, 1, [quadratic[k].mid() for k in range(3)])

    point = arb_mat(3, 1, seed).mid()
    h = arb(2) ** -(ctx.prec // 3)  # a step that balances truncation against rounding
    moves = [arb_mat(3, 1, axis) * h for axis in ([1, 0, 0], [0, 1, 0], [0, 0, 1])]
    for _ in range(NEWTON_STEPS):
        columns = []
        for move in moves:
            difference = remainder(point + move) - remainder(point - move)
            columns.append((difference / (2 * h)).entries())
        jacobian = arb_mat(columns).transpose().mid()
        step = jacobian.solve(remainder(point), nonstop=True).mid()
        point = (point - step).mid()
        # A step below h² leaves an error of about h⁴, which is below the rounding.
        if all(abs(entry) < h * h for entry in step.entries()):
            p, _, _ = point.entries()
            return p
    raise Unresolved("Newton's method for the separatrix did not settle")
