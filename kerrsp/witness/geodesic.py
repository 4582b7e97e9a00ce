"""A bound geodesic by Newton's method and Fourier series, straight from Carter's equations."""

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
NEWTON_STEPS = 60


class Sample(NamedTuple):
    """A point of one motion: r or θ, its rate in λ, and the changes in λ, t and φ per angle."""

    place: arb
    velocity: arb
    mino: arb
    time: arb
    azimuth: arb


def has_ended(values: Sequence[acb | arb]) -> bool:
    """Tell whether the Fourier series of samples over a whole period has decayed to rounding."""
    sizes, count = [abs(x).mid() for x in acb.dft([acb(x) for x in values])], len(values)
    highest = sizes[7 * count // 16 : 9 * count // 16 + 1]
    return max(highest) <= max(sizes) * arb(2) ** (NOISE_BITS - ctx.prec)


def sampled(
    motion: Callable[[arb], Sample], is_enough: Callable[[list[Sample]], bool]
) -> list[Sample]:
    """Sample half a period evenly, ever finer until `is_enough`. The other half is its mirror."""
    count = FIRST_POINTS
    while count <= MOST_POINTS:
        found = [motion(arb.pi() * (2 * k + 1) / (2 * count)) for k in range(count)]
        if is_enough(found):
            return found
        count = 8 * math.ceil(count * 1.4 / 8)
    raise AccuracyError("this route needs too many points, so near the separatrix")


def mean(values: Sequence[arb]) -> arb:
    return (sum(values, arb(0)) / len(values)).mid()


class SampledOrbit:
    """An orbit whose E and Lz/x are refined from a seed, and whose means come from samples."""

    def __init__(self, orbit: Orbit, seed: Sequence[arb]) -> None:
        self.orbit, self.a, self.x = orbit, arb(rational(orbit.a)), arb(rational(orbit.x))
        self.inner, self.outer = arb(rational(orbit.periapsis)), arb(rational(orbit.apoapsis))
        self.tilt = arb(rational(1 - orbit.x**2))
        self.energy, self.ell = self._newton(*(x.mid() for x in seed))
        self.momentum, self.carter = self.x * self.ell, self._carter(self.energy, self.ell)
        self._rest = divmod(self._potential(self.energy, self.ell), self._roots())[0]

    def _carter(self, energy: arb, ell: arb) -> arb:
        """Compute Carter's Q, from dθ/dλ = 0 at the highest point of the orbit."""
        return self.tilt * (self.a**2 * (1 - energy**2) + ell**2)

    def _roots(self) -> acb_poly:
        return acb_poly([self.inner, -1]) * acb_poly([-self.outer, 1])

    def _potential(self, energy: arb, ell: arb) -> acb_poly:
        """Build the radial potential (dr/dλ)², as a polynomial in r."""
        r, a, momentum = acb_poly([0, 1]), self.a, self.x * ell
        constant = (momentum - a * energy) ** 2 + self._carter(energy, ell)
        big = r * r - 2 * r + a * a  # Δ
        return ((r * r + a * a) * energy - a * momentum) ** 2 - big * (r * r + constant)

    def _newton(self, energy: arb, ell: arb) -> tuple[arb, arb]:
        def remainder(energy: arb, ell: arb) -> list[arb]:
            rest = divmod(self._potential(energy, ell), self._roots())[1]
            return [rest[0].real.mid(), rest[1].real.mid()]

        for _ in range(NEWTON_STEPS):
            # The remainder is quadratic in E and ℓ, so any central difference is its derivative.
            pairs = [
                (remainder(energy + x, ell + y), remainder(energy - x, ell - y))
                for x, y in ((1, 0), (0, 1))
            ]
            slopes = arb_mat([[(up[k] - down[k]) / 2 for up, down in pairs] for k in (0, 1)])
            steps = slopes.solve(arb_mat(2, 1, remainder(energy, ell)), nonstop=True).entries()
            energy, ell = (energy - steps[0]).mid(), (ell - steps[1]).mid()
            if (abs(steps[0]) + abs(steps[1] / ell)).mid() < arb(2) ** -(ctx.prec * 2 // 3):
                return energy, ell
        raise Unresolved("Newton's method for the constants did not settle")

    def radial(self, psi: arb) -> Sample:
        a, reach = self.a, (self.outer - self.inner) / 2
        r = (self.outer + self.inner) / 2 - reach * psi.cos()
        speed = self._rest(r).real.mid().sqrt() if not self.orbit.is_circle else arb(1)
        push = (self.energy * (r * r + a * a) - a * self.momentum) / (r * r - 2 * r + a * a)
        rates = 1, (r * r + a * a) * push, a * (push - self.energy)
        return Sample(r.mid(), reach * psi.sin() * speed, *((x / speed).mid() for x in rates))

    def polar(self, chi: arb) -> Sample:
        """Sample the polar motion at χ. The azimuth leaves out the part in `great_circle`."""
        a, z = self.a, self.tilt.sqrt() * chi.cos()
        square = (self.x * chi.cos()) ** 2 + chi.sin() ** 2  # sin² θ
        speed = (self.ell**2 + a * a * (1 - self.energy**2) * square).sqrt()
        time = a * (self.momentum - a * self.energy * square) / speed
        azimuth = (self.momentum / speed - self.x) / square
        velocity = self.tilt.sqrt() * chi.sin() * speed / square.sqrt()
        return Sample(arb.atan2(square.sqrt(), z).mid(), velocity, 1 / speed, time, azimuth)

    def great_circle(self, chi: arb) -> arb:
        return self.orbit.sense * arb.atan2(chi.sin(), abs(self.x) * chi.cos())

    def _means(self, is_polar: bool) -> tuple[arb, arb, arb]:
        """Compute one motion's frequency in λ, and its shares in the means of dt/dλ and dφ/dλ."""

        def is_enough(samples: list[Sample]) -> bool:
            both_ways = [*samples, *reversed(samples)]
            mino, time = [x.mino for x in both_ways], [x.time for x in both_ways]
            return has_ended(mino) and (is_polar or has_ended(time))

        samples = sampled(self.polar if is_polar else self.radial, is_enough)
        mino, time, azimuth = (mean([x[k] for x in samples]) for k in (2, 3, 4))
        return 1 / mino, time / mino, (azimuth + is_polar * self.orbit.sense) / mino

    @cached_property
    def radial_means(self) -> tuple[arb, arb, arb]:
        return self._means(is_polar=False)

    @cached_property
    def polar_means(self) -> tuple[arb, arb, arb]:
        return self._means(is_polar=True)

    def mino_frequencies(self) -> list[acb]:
        """Compute Υ_r, Υ_θ, Υ_φ and Γ."""
        radial, polar = self.radial_means, self.polar_means
        upsilon = acb(radial[0])
        if self.orbit.is_circle:
            upsilon = acb(0 if self.orbit.is_marginal else self._rest(self.inner).real.mid()).sqrt()
        return [upsilon, acb(polar[0]), acb(radial[2] + polar[2]), acb(radial[1] + polar[1])]

    def frequencies(self) -> list[acb]:
        """Compute Ω_r, Ω_θ and Ω_φ, in Boyer-Lindquist time."""
        *rates, gamma = self.mino_frequencies()
        return [x / gamma for x in rates]


def separatrix(a: arb, e: arb, x: arb, seed: Sequence[arb]) -> arb:
    """Solve for p, E and Lz/x by Newton's method, so that periapsis is a double root."""
    v = arb_poly([0, 1])  # p/r
    roots = (v - (1 - e)) * (v - (1 + e)) ** 2

    def remainder(point: arb_mat) -> arb_mat:
        p, energy, ell = point.entries()
        constant = (x * ell - a * energy) ** 2 + (1 - x * x) * (a * a * (1 - energy**2) + ell**2)
        along = (p * p + (v * a) ** 2) * energy - v * v * (a * x * ell)
        potential = along**2 - (p * p - v * (2 * p) + (v * a) ** 2) * (p * p + v * v * constant)
        return arb_mat([[divmod(potential, roots)[1][k].mid()] for k in range(3)])

    point, h = arb_mat(3, 1, seed).mid(), arb(2) ** -(ctx.prec // 3)
    moves = [arb_mat(3, 1, [h * (j == k) for j in range(3)]) for k in range(3)]
    for _ in range(NEWTON_STEPS):
        slopes = [
            ((remainder(point + y) - remainder(point - y)) / (2 * h)).entries() for y in moves
        ]
        step = arb_mat(slopes).transpose().mid().solve(remainder(point), nonstop=True).mid()
        point = (point - step).mid()
        if all(abs(y) < h * h for y in step.entries()):
            return point[0, 0]
    raise Unresolved("Newton's method for the separatrix did not settle")
