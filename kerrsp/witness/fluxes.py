"""Amplitudes from Teukolsky's source as he wrote it: nested operators, applied by the product rule.

Nothing is expanded by hand. Except at low ω, the horizon's flux comes from energy conservation.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from flint import acb, acb_mat, acb_series, arb, ctx

from ..numbers.exact import fraction
from ..numbers.precision import working
from ..problem.angular import Spheroid, exponents
from . import spherical, waves
from .geodesic import Sample, SampledOrbit, has_ended, mean, sampled
from .series import State, Teukolsky

I = acb(0, 1)
#: A Taylor series of three terms at each point of a motion.
Jets = list[acb_series]


class Term(NamedTuple):
    """A term of the source: ρ^power ρ̄^conjugate times a function of r and a function of θ."""

    power: int
    conjugate: int
    radial: Jets
    polar: Jets


def _jet(*coefficients: acb | arb | float) -> acb_series:
    return acb_series(list(coefficients), 3)


def _times(first: Jets, second: Jets) -> Jets:
    return [x * y for x, y in zip(first, second, strict=True)]


def _shifted(jets: Jets, potential: Jets) -> Jets:
    return [x.derivative() + x * y for x, y in zip(jets, potential, strict=True)]


class _Operators:
    """The adjoints of Teukolsky's operators on the stress tensor. They act on sums of terms."""

    def __init__(self, eq: Teukolsky, radii: Sequence[arb], angles: Sequence[arb]) -> None:
        r, theta = ([_jet(x, 1) for x in points] for points in (radii, angles))
        self.over_big = [1 / (x * x - 2 * x + eq.a**2) for x in r]
        minus_ik = [((x * x + eq.a**2) * eq.omega - eq.a * eq.m) * -I for x in r]
        self.wavenumber = _times(minus_ik, self.over_big)
        self.swing = [x.sin() * (I * eq.a) for x in theta]
        self.turning = {
            s: [x.sin() * (eq.a * eq.omega) + (x.cos() * s - eq.m) / x.sin() for x in theta]
            for s in (1, 2)
        }

    def times(
        self, field: list[Term], power: int, conjugate: int = 0, over_big: int = 0
    ) -> list[Term]:
        factor = [x**over_big for x in self.over_big]
        return [
            Term(p + power, q + conjugate, _times(f, factor) if over_big else f, g)
            for p, q, f, g in field
        ]

    def radial(self, field: list[Term]) -> list[Term]:
        """Apply d/dr - iK/Δ to a sum of terms, with dρ/dr = -ρ²."""
        found = []
        for p, q, f, g in field:
            found.append(Term(p, q, _shifted(f, self.wavenumber), g))
            found += [Term(p + 1, q, [x * -p for x in f], g)] if p else []
            found += [Term(p, q + 1, [x * -q for x in f], g)] if q else []
        return found

    def angular(self, field: list[Term], s: int) -> list[Term]:
        """Apply d/dθ + aω sin θ + (s cos θ - m)/sin θ to a sum, with dρ/dθ = -ia sin θ ρ²."""
        found = []
        for p, q, f, g in field:
            swung = _times(g, self.swing)
            found.append(Term(p, q, f, _shifted(g, self.turning[s])))
            found += [Term(p + 1, q, f, [x * -p for x in swung])] if p else []
            found += [Term(p, q + 1, f, [x * q for x in swung])] if q else []
        return found

    def parts(self, solution: Jets, harmonic: Jets) -> list[list[Term]]:
        """Build the factors of u_n², u_n u_m̄ and u_m̄², with the powers of ρ in u_n and u_m̄."""
        times, radial, angular = self.times, self.radial, self.angular
        f = [Term(3, 0, solution, harmonic)]
        nn = times(angular(times(angular(f, 2), -4), 1), -2, -1, 2)
        nm = times(radial(times(angular(f, 2), -4, 2)), -2, -2, 1)
        nm += times(angular(times(radial(f), -4, 2, 1), 2), -2, -2)
        mm = times(radial(times(radial(f), -4)), -2, 1)
        return [times(nn, 2, 2), times(nm, 2, 1), times(mm, 2)]


def _phases(samples: list[Sample], omega: arb, m: float, turns: float) -> list[acb]:
    """Compute exp(i ∫ (ω dt - m dφ - constant dλ)) at each sample. A period adds 2π `turns`."""
    count, rates = len(samples), [omega * x.time - m * x.azimuth for x in samples]
    constant = (mean(rates) - turns) / mean([x.mino for x in samples])
    rates = [rate - constant * x.mino for rate, x in zip(rates, samples, strict=True)]
    spectrum = acb.dft([acb(x) for x in (*rates, *reversed(rates))])
    for k in range(2 * count):
        spectrum[k] = spectrum[k] / (k if k < count else k - 2 * count) if k % count else acb(0)
    swings = acb.dft(spectrum, inverse=True)
    return [
        (swings[k] + I * turns * arb.pi() * (2 * k + 1) / (2 * count)).exp().mid()
        for k in range(count)
    ]


def _motion(
    motion: Callable[[arb], Sample], is_still: bool, omega: arb, m: float, turns: float, band: int
) -> tuple[list[Sample], list[acb]]:
    """Sample a motion finely enough for its phase and `band` more harmonics; weight each sample."""
    if is_still:
        return [motion(arb.pi() / 2)], [acb(1)]

    def weights(samples: list[Sample]) -> list[acb]:
        total = sum((x.mino for x in samples), arb(0))
        phases = _phases(samples, omega, m, turns)
        return [y * x.mino / total for x, y in zip(samples, phases, strict=True)]

    def is_enough(samples: list[Sample]) -> bool:
        found = weights(samples) if len(samples) > abs(turns) + band else None
        return found is not None and has_ended([*found, *(x.conjugate() for x in reversed(found))])

    samples = sampled(motion, is_enough)
    return samples, weights(samples)


def _solution(eq: Teukolsky, radii: Sequence[arb], at_horizon: bool) -> list[State]:
    order = [acb(r) for r in (reversed(radii) if at_horizon else radii)]
    found = [(eq.outgoing if at_horizon else eq.ingoing)(fraction(order[0].real))]
    for start, end in zip(order, order[1:], strict=False):
        found.append(eq.walk(start, found[-1], end))
    return found[::-1] if at_horizon else found


def _harmonic(problem: Spheroid, vector: list[acb], angles: Sequence[arb]) -> Jets:
    """Expand S about each θ. In powers of cos θ, the sum cancels under two bits a degree."""
    with working(ctx.prec + 2 * len(vector)):
        total = spherical.polynomial(problem, vector)
        alpha, beta = exponents(problem.s, problem.m)
        slope, found = total.derivative(), []
        for angle in angles:
            u, cosine = acb(angle.cos()), _jet(angle, 1).cos()
            step = _jet(0, cosine[1], cosine[2])
            value = (step * (slope.derivative()(u) / 2) + slope(u)) * step + total(u)
            half = _jet(angle / 2, 0.5)
            north, south = half.sin() * arb(2).sqrt(), half.cos() * arb(2).sqrt()
            found.append(value * north**alpha * south**beta)
    return found


def _powers(bases: Sequence[acb], samples: list[Sample], weights: list[acb]) -> list[list[acb]]:
    """Average the weighted (base ± velocity)^k over the way out and back, for k = 0, 1, 2."""
    return [
        [
            (w * (base + x.velocity) ** k + w.conjugate() * (base - x.velocity) ** k) / 2
            for base, x, w in zip(bases, samples, weights, strict=True)
        ]
        for k in range(3)
    ]


def amplitude(
    path: SampledOrbit,
    eq: Teukolsky,
    solved: Teukolsky,
    problem: Spheroid,
    vector: list[acb],
    harmonics: tuple[int, int],
    at_horizon: bool,
) -> acb:
    """Compute Z for the source of `eq`, as if S had unit norm. `harmonics` are k and n.

    `solved` is `eq`, or else the equation of s = 2 whose solutions, times Δ², solve `eq`.
    """
    k, n = harmonics
    a, m, omega, orbit = eq.a, eq.m, eq.omega.real, path.orbit
    radial, waves_r = _motion(path.radial, not orbit.e, omega, m, n, 0)
    band = int(problem.l + ctx.prec / 10)
    polar, waves_z = _motion(path.polar, orbit.is_equatorial, omega, m, k + m * orbit.sense, band)
    for j in range(0 if orbit.is_equatorial else len(polar)):
        waves_z[j] *= (-I * m * path.great_circle(arb.pi() * (2 * j + 1) / (2 * len(polar)))).exp()
    radii, angles = [x.place for x in radial], [x.place for x in polar]
    jets = []
    for r, (value, slope) in zip(radii, _solution(solved, radii, at_horizon), strict=True):
        if solved.s == 2:
            big = r * r - 2 * r + a * a
            value, slope = big * big * value, big * (big * slope + 4 * (r - 1) * value)
        p0, p1, p2 = (p(r) for p in eq.equation)
        jets.append(_jet(value, slope, -(p0 * value + p1 * slope) / (2 * p2)))
    harmonic = _harmonic(problem, vector, angles)
    gamma = path.radial_means[1] + path.polar_means[1]  # the mean of dt/dλ
    scale = -4 * arb.pi() / (gamma * waves.wronskian(solved))
    if eq.s == 0:
        outer = [x[0] * w.real for x, w in zip(jets, waves_r, strict=True)]
        inner = [x[0] * w.real for x, w in zip(harmonic, waves_z, strict=True)]
        pairs = product(zip(radii, outer, strict=True), zip(angles, inner, strict=True))
        return scale * sum(f * g * (r * r + (a * x.cos()) ** 2) for (r, f), (x, g) in pairs)
    along = [acb(path.energy * (r * r + a * a) - a * path.momentum) for r in radii]
    across = [I * (a * path.energy * x.sin() - path.momentum / x.sin()) for x in angles]
    of_r, of_z = _powers(along, radial, waves_r), _powers(across, polar, waves_z)
    shifts = [I * a * x.cos() for x in angles]
    rho = [(1 / (r - x)).mid() for r in radii for x in shifts]

    @cache
    def kernel(p: int, q: int) -> acb_mat:
        return acb_mat(len(radii), len(angles), [x**p * x.conjugate() ** q for x in rho])

    parts = _Operators(eq, radii, angles).parts(jets, harmonic)
    total = acb(0)
    for order, part in enumerate(parts):
        for p, q, f, g in part:
            row = acb_mat([[x[0] * y for x, y in zip(f, of_r[2 - order], strict=True)]])
            column = acb_mat([[x[0] * y] for x, y in zip(g, of_z[order], strict=True)])
            total += (row * kernel(p, q) * column)[0, 0] * (-1) ** order / 8
    return 2 * scale * total


def energy(eq: Teukolsky, amplitude: acb, at_horizon: bool) -> arb:
    """Compute a mode's flux of energy, to infinity or into the horizon, from its amplitude Z."""
    found = abs(amplitude * eq.omega ** int(1 + eq.s)) ** 2 / (4 * arb.pi())
    return found * waves.absorbed_energy(eq).real if at_horizon else found


def carter_per_energy(path: SampledOrbit, omega: arb, m: int, k: int) -> arb:
    """Compute the flux of Q over the flux of E, from the means of cot² θ and cos² θ."""
    upsilon, time, azimuth = path.polar_means
    cosines = time - path.a * (path.momentum - path.a * path.energy)
    return 2 * (m * (azimuth - path.momentum) - omega * cosines + k * upsilon) / omega
