"""Amplitudes from Teukolsky's source as he wrote it: nested operators, applied by the product rule.

Nothing is expanded by hand. Except at low ω, the horizon's flux comes from energy conservation.

ρ is 1/(r - ia cos θ), and λ is Mino time. u_n and u_m̄ are tetrad components of the four-velocity.
The orbit separates into two "motions", in r and in θ. Each is sampled over half a period, which is
"the way out"; "the way back" is its mirror image. A "jet" is a function's short Taylor series.
Where a `Term` is unpacked as (p, q, f, g), it stands for ρ^p ρ̄^q f(r) g(θ).
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from flint import acb, acb_mat, acb_series, arb, ctx

from ..numbers.exact import fraction
from ..numbers.precision import working
from ..problem.angular import Spheroid, exponents
from . import spherical, waves
from .geodesic import OrbitPoint, SampledOrbit, has_ended, mean, sample_angle, sampled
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
    """Build a Taylor series of three terms, which is enough for two derivatives."""
    return acb_series(list(coefficients), 3)


def _times(first: Jets, second: Jets) -> Jets:
    """Multiply two functions, point by point."""
    return [f * g for f, g in zip(first, second, strict=True)]


def _derivative_plus(jets: Jets, potential: Jets) -> Jets:
    """Compute f' + V f at each point, for a function f and a potential V."""
    return [f.derivative() + f * v for f, v in zip(jets, potential, strict=True)]


class _Operators:
    """The adjoints of Teukolsky's operators on the stress tensor. They act on sums of terms."""

    def __init__(self, eq: Teukolsky, radii: Sequence[arb], angles: Sequence[arb]) -> None:
        """Expand the operators' coefficients as jets, about each of the radii and each of the θ."""
        a, m, omega = eq.a, eq.m, eq.omega
        rs = [_jet(r, 1) for r in radii]
        thetas = [_jet(theta, 1) for theta in angles]
        self.over_delta = [1 / (r * r - 2 * r + a**2) for r in rs]  # 1/Δ
        minus_ik = [((r * r + a**2) * omega - a * m) * -I for r in rs]
        self.radial_potential = _times(minus_ik, self.over_delta)
        self.ia_sin = [theta.sin() * (I * a) for theta in thetas]
        self.angular_potential: dict[int, Jets] = {}
        for s in (1, 2):  # the source has the angular operator with only these two indices
            self.angular_potential[s] = [
                theta.sin() * (a * omega) + (theta.cos() * s - m) / theta.sin() for theta in thetas
            ]

    def times(
        self, terms: list[Term], rho: int, rho_bar: int = 0, over_delta: int = 0
    ) -> list[Term]:
        """Multiply a sum of terms by the given powers of ρ, ρ̄ and 1/Δ."""
        factor = [jet**over_delta for jet in self.over_delta]
        multiplied = []
        for p, q, f, g in terms:
            if over_delta:
                f = _times(f, factor)
            multiplied.append(Term(p + rho, q + rho_bar, f, g))
        return multiplied

    def radial(self, terms: list[Term]) -> list[Term]:
        """Apply d/dr - iK/Δ to a sum of terms, with dρ/dr = -ρ²."""
        image = []
        for p, q, f, g in terms:
            image.append(Term(p, q, _derivative_plus(f, self.radial_potential), g))
            if p:
                image.append(Term(p + 1, q, [jet * -p for jet in f], g))
            if q:
                image.append(Term(p, q + 1, [jet * -q for jet in f], g))
        return image

    def angular(self, terms: list[Term], s: int) -> list[Term]:
        """Apply d/dθ + aω sin θ + (s cos θ - m)/sin θ to a sum of terms.

        The product rule takes dρ/dθ = -ia sin θ ρ², and dρ̄/dθ = +ia sin θ ρ̄².
        """
        image = []
        for p, q, f, g in terms:
            ia_sin_g = _times(g, self.ia_sin)
            image.append(Term(p, q, f, _derivative_plus(g, self.angular_potential[s])))
            if p:
                image.append(Term(p + 1, q, f, [jet * -p for jet in ia_sin_g]))
            if q:
                image.append(Term(p, q + 1, f, [jet * q for jet in ia_sin_g]))
        return image

    def parts(self, solution: Jets, harmonic: Jets) -> list[list[Term]]:
        """Build the factors of u_n², u_n u_m̄ and u_m̄², with the powers of ρ in u_n and u_m̄.

        `solution` and `harmonic` are the jets of R and of S. Each factor is a nest of two operators
        between powers of ρ, ρ̄ and Δ, as in Teukolsky's source, and is built from the inside out.
        """
        field = [Term(power=3, conjugate=0, radial=solution, polar=harmonic)]  # ρ³ R S
        after_angular = self.angular(field, s=2)
        after_radial = self.radial(field)

        nn = self.times(after_angular, rho=-4)
        nn = self.angular(nn, s=1)
        nn = self.times(nn, rho=-2, rho_bar=-1, over_delta=2)

        # The mixed part takes the two operators in both orders.
        nm = self.times(after_angular, rho=-4, rho_bar=2)
        nm = self.radial(nm)
        nm = self.times(nm, rho=-2, rho_bar=-2, over_delta=1)
        mn = self.times(after_radial, rho=-4, rho_bar=2, over_delta=1)
        mn = self.angular(mn, s=2)
        mn = self.times(mn, rho=-2, rho_bar=-2)

        mm = self.times(after_radial, rho=-4)
        mm = self.radial(mm)
        mm = self.times(mm, rho=-2, rho_bar=1)

        # Each u_n brings the factor ρ ρ̄ = 1/Σ, and each u_m̄ brings ρ.
        return [
            self.times(nn, rho=2, rho_bar=2),
            self.times(nm + mn, rho=2, rho_bar=1),
            self.times(mm, rho=2),
        ]


def _phases(samples: list[OrbitPoint], omega: arb, m: float, turns: float) -> list[acb]:
    """Compute exp(i ∫ (ω dt - m dφ - constant dλ)) from the start of a motion to each sample.

    The constant is such that the integral over a whole period is 2π `turns`.
    """
    count = len(samples)
    rates = [omega * sample.time - m * sample.azimuth for sample in samples]
    constant = (mean(rates) - turns) / mean([sample.mino for sample in samples])
    rates = [rate - constant * sample.mino for rate, sample in zip(rates, samples, strict=True)]

    # Dividing the coefficient of exp(ik × angle) by k gives i times the integral of that term. The
    # later half of a DFT holds the negative k.
    both_ways = rates + rates[::-1]
    spectrum = acb.dft([acb(rate) for rate in both_ways])
    for k in range(2 * count):
        if k in (0, count):  # the mean, which is added below, and the Nyquist term
            spectrum[k] = acb(0)
        elif k < count:
            spectrum[k] /= k
        else:
            spectrum[k] /= k - 2 * count
    periodic = acb.dft(spectrum, inverse=True)

    phases = []
    for k in range(count):
        # The rates' mean is `turns`, so its integral is `turns` times the angle of sample k.
        secular = I * turns * arb.pi() * (2 * k + 1) / (2 * count)
        phases.append((periodic[k] + secular).exp().mid())
    return phases


class _Motion(NamedTuple):
    """Half a period of the motion in r or in θ. A weight is a sample's phase × its share of λ."""

    samples: list[OrbitPoint]
    weights: list[acb]

    @property
    def places(self) -> list[arb]:
        """List the r or the θ of each sample."""
        return [sample.place for sample in self.samples]


def _motion(
    sample_at: Callable[[arb], OrbitPoint],
    is_still: bool,
    omega: arb,
    m: float,
    turns: float,
    spare_harmonics: int,
) -> _Motion:
    """Sample half a period of a motion, and weight each sample with its phase and its share of λ.

    `sample_at` takes an angle from 0 to π. The phase makes `turns` turns in a period. The samples
    resolve that phase, and outnumber |turns| + `spare_harmonics`. A motion that `is_still`, as r is
    on a circle and θ on the equator, has one sample.
    """
    if is_still:
        return _Motion([sample_at(arb.pi() / 2)], [acb(1)])

    def weights_of(samples: list[OrbitPoint]) -> list[acb]:
        total = sum((sample.mino for sample in samples), arb(0))
        phases = _phases(samples, omega, m, turns)
        return [phase * sample.mino / total for sample, phase in zip(samples, phases, strict=True)]

    def is_enough(samples: list[OrbitPoint]) -> bool:
        if len(samples) <= abs(turns) + spare_harmonics:
            return False
        way_out = weights_of(samples)
        way_back = [weight.conjugate() for weight in reversed(way_out)]
        return has_ended(way_out + way_back)

    samples = sampled(sample_at, is_enough)
    return _Motion(samples, weights_of(samples))


def _polar_motion(path: SampledOrbit, omega: arb, l: float, m: float, k: int) -> _Motion:
    """Sample and weight the motion in θ for the harmonic k, finely enough for S of degree l."""
    orbit = path.orbit
    spare_harmonics = int(l + ctx.prec / 10)  # those of S, and a margin that rises with the bits
    # The samples' φ leaves out the azimuth of a great circle. Putting that back, below, takes
    # m × sense turns off the phase, which leaves k.
    turns = k + m * orbit.sense
    polar = _motion(path.polar, orbit.is_equatorial, omega, m, turns, spare_harmonics)
    if not orbit.is_equatorial:  # restore the part of φ that the samples leave out
        count = len(polar.samples)
        for j in range(count):
            azimuth = path.great_circle(sample_angle(j, count))
            polar.weights[j] *= (-I * m * azimuth).exp()
    return polar


def _solution(eq: Teukolsky, radii: Sequence[arb], at_horizon: bool) -> list[State]:
    """List (R, dR/dr) at rising radii: of R_up for an amplitude `at_horizon`, or else of R_in."""
    stops = [acb(r) for r in radii]
    if at_horizon:  # R_up is carried inwards
        stops.reverse()
        states = [eq.outgoing(fraction(stops[0].real))]
    else:
        states = [eq.ingoing(fraction(stops[0].real))]
    for start, end in pairwise(stops):
        states.append(eq.walk(start, states[-1], end))
    if at_horizon:
        states.reverse()
    return states


def _radial_jets(eq: Teukolsky, solved: Teukolsky, radii: Sequence[arb], at_horizon: bool) -> Jets:
    """Expand R_up if `at_horizon`, or else R_in, about each radius. The equation `eq` gives R''.

    `solved` is `eq`, or else the equation of s = 2 whose solutions, times Δ², solve `eq`.
    """
    jets = []
    for r, (value, slope) in zip(radii, _solution(solved, radii, at_horizon), strict=True):
        if solved.s == 2:  # take Δ² R and its slope
            delta = r * r - 2 * r + eq.a * eq.a
            slope = delta * (delta * slope + 4 * (r - 1) * value)
            value = delta * delta * value
        p0, p1, p2 = (p(r) for p in eq.equation)
        half_curvature = -(p0 * value + p1 * slope) / (2 * p2)
        jets.append(_jet(value, slope, half_curvature))
    return jets


def _harmonic_jets(problem: Spheroid, vector: list[acb], angles: Sequence[arb]) -> Jets:
    """Expand S about each θ. `vector` holds its coefficients in spherical harmonics."""
    jets = []
    # Writing S in powers of u = cos θ cancels up to 2 bits for each degree.
    with working(ctx.prec + 2 * len(vector)):
        polynomial = spherical.polynomial(problem, vector)
        slope = polynomial.derivative()
        curvature = slope.derivative()
        alpha, beta = exponents(problem.s, problem.m)
        for angle in angles:
            u = acb(angle.cos())
            cosine = _jet(angle, 1).cos()
            du = _jet(0, cosine[1], cosine[2])  # cos θ - u, as a series in θ - angle
            # S is the polynomial's Taylor series in du, times north^α south^β.
            value = (du * (curvature(u) / 2) + slope(u)) * du + polynomial(u)
            half_angle = _jet(angle / 2, 0.5)
            north = half_angle.sin() * arb(2).sqrt()  # √(1 - u)
            south = half_angle.cos() * arb(2).sqrt()  # √(1 + u)
            jets.append(value * north**alpha * south**beta)
    return jets


def _velocity_powers(bases: Sequence[acb], motion: _Motion, power: int) -> list[acb]:
    """Average the weighted (base ± velocity)^power over the way out and back, at each sample.

    `bases` has an entry for each sample. On the way back, the velocity and the phase change sign.
    """
    averages = []
    for base, sample, weight in zip(bases, motion.samples, motion.weights, strict=True):
        way_out = weight * (base + sample.velocity) ** power
        way_back = weight.conjugate() * (base - sample.velocity) ** power
        averages.append((way_out + way_back) / 2)
    return averages


def _scalar_source(a: arb, radial: _Motion, polar: _Motion, solution: Jets, harmonic: Jets) -> acb:
    """Average R S Σ over both motions with their phases, where Σ = r² + a² cos² θ.

    `solution` and `harmonic` are the jets of R and of S, at the samples of each motion.
    """
    # The way back has the conjugate weight, so the mean of both ways takes the real part.
    of_r = [jet[0] * weight.real for jet, weight in zip(solution, radial.weights, strict=True)]
    of_theta = [jet[0] * weight.real for jet, weight in zip(harmonic, polar.weights, strict=True)]
    angles = polar.places
    total = acb(0)
    for r, f in zip(radial.places, of_r, strict=True):
        for theta, g in zip(angles, of_theta, strict=True):
            total += f * g * (r * r + (a * theta.cos()) ** 2)
    return total


def _gravitational_source(
    path: SampledOrbit,
    eq: Teukolsky,
    radial: _Motion,
    polar: _Motion,
    solution: Jets,
    harmonic: Jets,
) -> acb:
    """Average Teukolsky's source for s = -2 over both motions, with their phases.

    `solution` and `harmonic` are the jets of R and of S, at the samples of each motion.
    """
    a = eq.a
    radii, angles = radial.places, polar.places
    # u_n = -(n_base + dr/dλ) ρ ρ̄ / 2, and u_m̄ = (m_base + dθ/dλ) ρ / √2.
    n_bases = [acb(path.energy * (r * r + a * a) - a * path.momentum) for r in radii]
    m_bases = [
        I * (a * path.energy * theta.sin() - path.momentum / theta.sin()) for theta in angles
    ]
    ia_cosines = [I * a * theta.cos() for theta in angles]
    rhos = [(1 / (r - ia_cos)).mid() for r, ia_cos in product(radii, ia_cosines)]

    @cache
    def rho_powers(p: int, q: int) -> acb_mat:
        """Tabulate ρ^p ρ̄^q, with a row for each r and a column for each θ."""
        entries = [rho**p * rho.conjugate() ** q for rho in rhos]
        return acb_mat(len(radii), len(angles), entries)

    # Only ρ^p ρ̄^q couples r to θ, so each term's double sum is a row × a matrix × a column.
    total = acb(0)
    parts = _Operators(eq, radii, angles).parts(solution, harmonic)
    for m_power, terms in enumerate(parts):  # the factor of u_n^(2 - m_power) u_m̄^m_power
        n_factors = _velocity_powers(n_bases, radial, 2 - m_power)
        m_factors = _velocity_powers(m_bases, polar, m_power)
        for p, q, f, g in terms:
            of_r = [jet[0] * factor for jet, factor in zip(f, n_factors, strict=True)]
            of_theta = [jet[0] * factor for jet, factor in zip(g, m_factors, strict=True)]
            row = acb_mat(1, len(radii), of_r)
            column = acb_mat(len(angles), 1, of_theta)
            double_sum = (row * rho_powers(p, q) * column)[0, 0]
            # The -1/2 of each u_n and the 1/√2 of each u_m̄ combine with Teukolsky's coefficients
            # of the three parts, 1/2, 1/√8 and 1/4, to give ±1/8.
            total += double_sum * (-1) ** m_power / 8
    return total


def amplitude(
    path: SampledOrbit,
    eq: Teukolsky,
    solved: Teukolsky,
    problem: Spheroid,
    vector: list[acb],
    harmonics: tuple[int, int],
    at_horizon: bool,
) -> acb:
    """Compute the amplitude Z of an orbit's mode of `eq`, at the horizon or else at infinity.

    `solved` is `eq`, or else the equation of s = 2 whose solutions, times Δ², solve `eq`. `vector`
    holds the coefficients in spherical harmonics of the `problem`'s S, which is taken to have unit
    norm. `harmonics` are the polar k and the radial n.
    """
    k, n = harmonics
    omega = eq.omega.real
    radial = _motion(path.radial, path.orbit.e == 0, omega, eq.m, turns=n, spare_harmonics=0)
    polar = _polar_motion(path, omega, problem.l, eq.m, k)
    solution = _radial_jets(eq, solved, radial.places, at_horizon)
    harmonic = _harmonic_jets(problem, vector, polar.places)
    gamma = path.radial_means.time + path.polar_means.time  # the mean of dt/dλ
    # Z is the mean source over the Wronskian, by Green's function. Dividing by Γ turns a mean over
    # λ into one over t. The normalisation is that of "The source" in docs/orbits.md.
    scale = -4 * arb.pi() / (gamma * waves.wronskian(solved))
    if eq.s == 0:
        return scale * _scalar_source(eq.a, radial, polar, solution, harmonic)
    return 2 * scale * _gravitational_source(path, eq, radial, polar, solution, harmonic)


def energy(eq: Teukolsky, amplitude: acb, at_horizon: bool) -> arb:
    """Compute a mode's flux of energy, to infinity or into the horizon, from its amplitude Z."""
    # This is |Z|² / (4πω²) for s = -2, and ω² |Z|² / 4π for s = 0.
    flux = abs(amplitude * eq.omega ** int(1 + eq.s)) ** 2 / (4 * arb.pi())
    if at_horizon:  # Z multiplies R_in there, so count the energy that R_in carries into the hole
        return flux * waves.absorbed_energy(eq).real
    return flux


def carter_per_energy(path: SampledOrbit, omega: arb, m: int, k: int) -> arb:
    """Compute the flux of Carter's Q over the flux of E, for the mode of polar harmonic k.

    The formula is that of Sago et al., arXiv:gr-qc/0511151. Its means are over Mino time.
    """
    upsilon, time, azimuth = path.polar_means  # Υ_θ, and the polar shares of dt/dλ and dφ/dλ
    cotangents = azimuth - path.momentum  # Lz ⟨cot² θ⟩
    cosines = time - path.a * (path.momentum - path.a * path.energy)  # a² E ⟨cos² θ⟩
    return 2 * (m * cotangents - omega * cosines + k * upsilon) / omega
