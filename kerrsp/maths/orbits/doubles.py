"""The fluxes of many modes of one orbit at once, in doubles, with estimated errors.

The source is that of `integrand`, and the means are trapezoid sums, as in `source`.

The notation is that of `geodesic`. Arrays have a row for each node and a column for each mode, and
`labels` has the rows l, m, k and n. An end is infinity or the horizon. The great circle is the
motion in θ and φ at a = 0, whose azimuth is known in closed form. `sense` is the sign of Lz, Z is a
mode's amplitude, and P = E (r² + a²) - a Lz.
"""

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from ...numbers.evidence import note_estimate
from ...numbers.precision import working
from ...problem.orbit import Orbit
from ...problem.radial import starobinsky
from ..waves import batches
from ..waves.batches import ROUNDING, Array
from .geodesic import Geodesic, geodesic
from .integrand import Gravitational, Scalar, both_ways

#: A mode has this many fluxes: those of E, Lz and Q, at infinity and at the horizon.
FLUX_COUNT = 6
#: A batch holds about this many cells (modes × nodes). More would leave the processor's cache.
BATCH_CELLS = 40_000
#: The radial solutions of a mode cost as much as this many nodes.
LEAST_CELLS = 64
#: A mean gets nodes for its fastest phase, and for a fall of its Fourier series by e to this power.
FALL = 20
#: A mean gets this many nodes beyond that estimate, as a margin.
SPARE_RADIAL_NODES, SPARE_POLAR_NODES = 4, 8
#: Node counts are multiples of this, so that batches share them.
NODE_STEP = 8
#: Estimated errors are multiplied by this. `suites/test_totals.py` compares them with true ones.
SAFETY = 10
#: A cosine series counts as falling once its last terms are below this share of the function.
FALLING_SHARE = 1e-4
#: A divisor is at least this, so that 0/0 gives 0.
TINY = 1e-300


class Motion(NamedTuple):
    """Half a period of the radial or the polar motion, as columns with a row for each node."""

    angles: Array  # ψ or χ
    places: Array  # r or z
    velocity: Array  # dr/dλ or sin θ dθ/dλ
    weights: Array  # they turn a mean over λ into one over the angle
    #: The phase of a mode is ω × time - m × azimuth + (n or k) × turn.
    time: Array
    azimuth: Array
    turn: Array


class RoughMeans(NamedTuple):
    """The frequency in λ of one motion, and its mean shares in dt/dλ and dφ/dλ, in doubles."""

    upsilon: float
    time: float
    azimuth: float


def _integral(rates: Array) -> Array:
    """Integrate an even periodic function, less its mean, from 0 to each node.

    `rates` holds the function at `_angles`, which cover half its period.
    """
    count = len(rates)
    whole_period = np.r_[rates, rates[::-1]]
    spectrum = np.fft.rfft(whole_period)
    spectrum[1:] /= 1j * np.arange(1, count + 1)  # integrate each term exp(ijψ)
    spectrum[[0, -1]] = 0  # the mean, and the Nyquist term
    return np.fft.irfft(spectrum)[:count]


def _motion(
    angles: Array,
    places: Array,
    velocity: Array,
    weights: Array,
    time_rate: Array,
    azimuth_rate: Array,
) -> Motion:
    """Assemble a motion, by integrating the rates of t and φ to each node.

    The rates are per unit of the angle, and leave out the steady growth of t and φ with λ.
    """
    time = _integral(time_rate)
    azimuth = _integral(azimuth_rate)
    turn = angles + _integral(weights)  # Υλ. Its rate is `weights`, whose mean 1 gives `angles`
    fields = angles, places, velocity, weights, time, azimuth, turn
    return Motion(*(field[:, None] for field in fields))


def _angles(count: int) -> Array:
    """List the middles of `count` equal parts of (0, π)."""
    return np.pi * (np.arange(count) + 0.5) / count


def _aliasing(rows: Array, angles: Array) -> Array:
    """Estimate the error in the mean of each column of `rows`, a function at `angles`.

    It is judged from the last two terms of the function's cosine series.
    """
    count = len(angles)
    size = abs(rows).mean(axis=0)
    if count == 1:  # a motion at rest
        return np.asarray(0 * size)
    cosines = np.cos(angles * [count - 1, count - 2])
    last_terms = abs(cosines.T @ rows).sum(axis=0) * 2 / count  # coefficient j is 2 ⟨f cos jψ⟩
    share = last_terms / np.maximum(size, TINY)
    # The error of the mean is the cosine term of the order 2 × count. If the series is falling,
    # that is about size × share², and size × share^(3/2) is returned, to be safe. If not, the last
    # terms themselves stand for the error.
    return np.asarray(last_terms * np.where(share < FALLING_SHARE, np.sqrt(share), 1))


def _rates_at(path: Geodesic, r: arb) -> tuple[float, float]:
    """Compute dt/dλ and dφ/dλ at a radius, with the polar motion averaged."""
    time, azimuth = path.radial_rates_at(acb(r))
    return float(time.real + path.polar.time), float(azimuth.real + path.polar.azimuth)


class Path:
    """A geodesic in doubles. The attributes that `Geodesic` also has mean the same."""

    def __init__(self, orbit: Orbit, s: int = -2) -> None:
        self.orbit = orbit
        #: The spin weight of the waves that its particle makes: -2 for a mass, or 0 for a charge.
        self.s = s
        # Differences are taken in balls before they are rounded. 256 bits are a generous margin,
        # and a wide orbit gets more, since its differences cancel more.
        with working(256 + 4 * int(orbit.apoapsis).bit_length()):
            path = geodesic(orbit)
            self.a = float(path.a)
            self.x = float(path.x)
            self.r1 = float(path.r1)
            self.r2 = float(path.r2)
            self.r3, self.r4 = map(float, path.inner_roots)
            self.energy = float(path.energy)
            self.ell = float(path.ell)
            self.momentum = float(path.momentum)
            self.binding = float(path.binding)
            self.tilt = float(path.tilt)
            self.beta = float(path.beta)
            self.gamma = float(path.gamma)
            self.horizons = [float(horizon) for horizon in path.horizons]
            self.residues = [float(residue) for residue in path.residues]
            self.frequencies = [float(frequency.real) for frequency in path.frequencies()]
            self.polar = RoughMeans(*map(float, path.polar))
            self.cotangent = float(path.polar.azimuth - path.momentum)  # Lz ⟨cot²θ⟩
            #: Half the distance between the apsides. It is 0 if e = 0.
            self.reach = float((path.r1 - path.r2) / 2)
            #: At periapsis and apoapsis, dt/dλ and dφ/dλ, with the polar motion averaged.
            self.apsides = [_rates_at(path, path.r2), _rates_at(path, path.r1)]
            if orbit.e:
                self.radial = RoughMeans(*map(float, path.radial))
                r_plus, _ = path.horizons
                r3, _ = path.inner_roots
                gap = float(path.r2 - r_plus.max(r3))  # from periapsis to the nearest singularity
            else:
                gap = self.r2  # without radial motion, this makes `magnification` 1
        #: The functions of the radial motion are analytic this far off the real axis of its angle.
        self.strip = math.acosh(1 + gap / self.reach) if orbit.e else math.inf
        #: Near the separatrix, r - r3 magnifies rounding by this much.
        self.magnification = self.r2 / gap
        self.radial_motion = cache(self._radial_motion)
        self.polar_motion = cache(self._polar_motion)

    @property
    def radial_frequency(self) -> float:
        """Give Ω_r."""
        return self.frequencies[0]

    def _radial_motion(self, count: int) -> Motion:
        """Sample the radial motion at `count` nodes, from periapsis to apoapsis."""
        if not self.reach:  # a circle may be unstable, and has no radial motion
            # One node, in the order of `Motion`'s fields: the place r2, the weight 1, all else 0.
            at_rest = 0.0, self.r2, 0, 1, 0, 0, 0
            return Motion(*(np.array([[field]]) for field in at_rest))
        means = self.radial
        psi = _angles(count)
        r = self.r2 + 2 * self.reach * np.sin(psi / 2) ** 2  # equal to r̄ (1 - e cos ψ)
        speed = np.sqrt(self.binding * (r - self.r3) * (r - self.r4))  # dψ/dλ
        fractions = []  # the partial fractions of P/Δ
        for residue, horizon in zip(self.residues, self.horizons, strict=True):
            fractions.append(residue / (r - horizon))
        # The radial shares in dt/dλ and dφ/dλ, as in `Geodesic.radial_rates_at`.
        time = self.energy * (r * r + 2 * r + 4) + 2 * np.dot(self.horizons, fractions)
        azimuth = self.a * sum(fractions)
        time_rate = (time - means.time) / speed
        azimuth_rate = (azimuth - means.azimuth) / speed
        velocity = self.reach * np.sin(psi) * speed
        return _motion(psi, r, velocity, means.upsilon / speed, time_rate, azimuth_rate)

    def _polar_motion(self, count: int) -> Motion:
        """Sample the polar motion at `count` nodes. Its azimuth leaves out a great circle's."""
        means = self.polar
        chi = _angles(count)
        z_max = self.tilt**0.5
        z = z_max * np.cos(chi)
        speed = np.sqrt(self.ell**2 + self.beta * (1 - z * z))  # dχ/dλ
        drift = -self.x * self.beta / (self.ell + speed)  # dφ/dλ, less the great circle's
        time_rate = (self.a**2 * self.energy * z * z - means.time) / speed
        azimuth_rate = (drift - means.azimuth) / speed
        velocity = z_max * np.sin(chi) * speed
        motion = _motion(chi, z, velocity, means.upsilon / speed, time_rate, azimuth_rate)
        # The great circle's dφ/dχ has the mean `sense`, so without it `azimuth_rate` has the mean
        # -sense. `_motion` integrates only the periodic part, so that mean is put back here.
        return motion._replace(azimuth=motion.azimuth - self.orbit.sense * motion.angles)

    def frequency(self, m: Any, k: Any, n: Any) -> Any:
        """Compute ω = m Ω_φ + k Ω_θ + n Ω_r. Even with rounding, (-m, -k, -n) gives exactly -ω."""
        radial, polar, azimuthal = self.frequencies
        return n * radial + (k * polar + m * azimuthal)

    def frequency_error(self, m: Array, k: Array, n: Array) -> Array:
        """Estimate the rounding in ω."""
        return np.asarray(ROUNDING * (np.abs(self.frequencies) @ np.abs([n, k, m])))

    def resonant_harmonics(self, m: int, k: int) -> list[float]:
        """Find the real n at which the phase is stationary at periapsis, and at apoapsis.

        There ω equals the local frequency (m dφ/dλ + k Υ_θ) / (dt/dλ).
        """
        omega_at_zero = self.frequency(m, k, 0)
        harmonics = []
        for time, azimuth in self.apsides:
            local_frequency = (m * azimuth + k * self.polar.upsilon) / time
            harmonics.append((local_frequency - omega_at_zero) / self.radial_frequency)
        return harmonics

    def radial_nodes(self, labels: Array, omega: Array) -> Array:
        """Choose the number of nodes in half a radial period, for each mode."""
        l, m, k = labels[:3]
        if not self.reach:  # e = 0, so r is constant
            return np.ones_like(l)
        phase_rates = []  # |d(phase)/dψ| at periapsis and apoapsis
        for r, (time, azimuth) in zip((self.r2, self.r1), self.apsides, strict=True):
            speed = math.sqrt(self.binding * (r - self.r3) * (r - self.r4))
            phase_rates.append(abs(omega * time - m * azimuth - k * self.polar.upsilon) / speed)
        for_phase = np.maximum(*phase_rates)
        for_wave = abs(omega) * self.reach  # R itself oscillates along the orbit
        # The integrand's Fourier term j falls as e^(-j × strip). l/2 is a margin for a high l.
        for_fall = (FALL + l / 2) / self.strip
        needed = for_phase + for_wave + for_fall + SPARE_RADIAL_NODES
        return np.asarray(NODE_STEP * np.ceil(needed / NODE_STEP), int)

    def polar_nodes(self, l: Array, m: Array, k: Array, omega: Array) -> int:
        """Choose the number of nodes in half a polar period, one for a whole batch."""
        if self.orbit.is_equatorial:
            return 1
        turns = abs(m * self.orbit.sense + k)  # of the phase, in one polar period
        # The harmonic S reaches the Fourier order l in χ, and 4|aω| more is allowed for its being
        # spheroidal. The phase shifts those orders by `turns`.
        highest_harmonic = (l + turns + 4 * abs(self.a * omega)).max()
        # The kernels have a pole where r + iaz = 0, at least `strip` off the real axis of χ. At
        # a = 0 there is no pole, and 1e-9 only avoids the division by 0.
        strip = math.asinh(self.r2 / (abs(self.a) or 1e-9))
        needed = highest_harmonic + SPARE_POLAR_NODES + FALL / strip
        return NODE_STEP * math.ceil(needed / NODE_STEP)


@lru_cache(maxsize=8)
def path_of(orbit: Orbit, s: int) -> Path:
    """Give a stable orbit's geodesic in doubles."""
    return Path(orbit, s)


def _harmonics(path: Path, l: Array, m: Array, omega: Array, heights: Array) -> list[Array]:
    """Compute each mode's A, and its harmonic's core and the core's slope at z = `heights`.

    The core is S without its powers of 1 ± z.
    """
    separation = np.zeros(len(l))
    core, slope = np.zeros((2, len(heights), len(l)))
    for degree, order in set(zip(l.tolist(), m.tolist(), strict=True)):
        chosen = (l == degree) & (m == order)
        c = path.a * omega[chosen]
        harmonics = batches.angular(path.s, degree, order, c, heights)
        separation[chosen], core[:, chosen], slope[:, chosen] = harmonics
    return [separation, core, slope]


def _polar_rows(
    path: Path, terms: Gravitational, motion: Motion, k: Array, core: tuple[Array, Array]
) -> list[Array]:
    """Compute the source's polar functions, with a row for each node and a column for each mode.

    `core` is S without its powers of 1 ± z, and its slope, at the nodes of `motion`.
    """
    m = terms.m
    z = motion.places
    chi = motion.angles
    forth: Any = 1  # the weight and phase on the way south; the way back has its conjugate
    if not path.orbit.is_equatorial:
        phase = np.exp(1j * (terms.omega * motion.time - m * motion.azimuth + k * motion.turn))
        # On the great circle, sin θ exp(∓iφ) = |x| cos χ ∓ i sense sin χ, with the upper signs for
        # m > 0. Its power |m| supplies what `polar_row` and `motion.azimuth` leave out.
        twist = 1j * np.sin(chi) * np.sign(m) * path.orbit.sense
        forth = phase * (abs(path.x) * np.cos(chi) - twist) ** abs(m) * motion.weights
    base = 1j * (path.a * path.energy * (1 - z * z) - path.momentum)  # V sin θ, less the velocity
    moments = both_ways(base, motion.velocity, forth, np.conj(forth))
    return terms.polar_row(z, core, moments)


def _polar_means(
    terms: Gravitational, polar: Motion, functions: list[Array], r: Array
) -> tuple[list[Array], list[Array], Array]:
    """Average the polar functions over the polar motion, at each radius.

    Return three things: the factor that multiplies each radial function in the source; the size
    that each factor would have if its mean did not cancel; and the factors' relative error from
    aliasing.
    """
    means = []
    for kernel in terms.kernels(r, 1j * terms.a * polar.places.T):
        weights = kernel / len(polar.places)
        means.append([weights @ function for function in functions])
    factors = terms.coupled(*means)

    sizes = [abs(function).mean(axis=0) for function in functions]
    mean_sizes = []
    for kernel_size in (1, 1 / r, 1 / r):  # about |ζ̄/ζ|, |1/ζ| and |ζ̄/ζ²|
        mean_sizes.append([kernel_size * size for size in sizes])
    factor_sizes = [abs(factor) for factor in terms.coupled(*mean_sizes)]

    aliasing = sum(_aliasing(function, polar.angles) for function in functions)
    return factors, factor_sizes, aliasing / np.maximum(sum(sizes), TINY)


def _radial_moments(path: Path, motion: Motion, m: Array, n: Array, omega: Array) -> list[Array]:
    """Average U^0, U^1 and U², with their phases, over the way out and back. U = P ± dr/dλ."""
    r, a = motion.places, path.a
    phase = np.exp(1j * (omega * motion.time - m * motion.azimuth + n * motion.turn))
    forth = phase * motion.weights
    p = path.energy * (r * r + a * a) - a * path.momentum
    return both_ways(p, motion.velocity, forth, forth.conj())


def _amplitudes(path: Path, labels: Array, omega: Array, nodes: int) -> tuple[Array, Array, Array]:
    """Compute |Z| and its error, each with a row for infinity and one for the horizon, and A.

    `nodes` is the number of radial nodes.
    """
    l, m, k, n = labels
    radial = path.radial_motion(nodes)
    polar = path.polar_motion(path.polar_nodes(l, m, k, omega))
    r = radial.places
    separation, core, slope = _harmonics(path, l, m, omega, polar.places[:, 0])
    field = Gravitational if path.s else Scalar
    terms = field(path.a, path.horizons, m, omega, separation)
    polar_functions = _polar_rows(path, terms, polar, k, (core, slope))
    factors, factor_sizes, polar_aliasing = _polar_means(terms, polar, polar_functions, r)
    moments = _radial_moments(path, radial, m, n, omega)

    # The Wronskian times Δ^(s+1) is constant, so it is taken at the first node.
    ingoing, upgoing = batches.radial(path.s, path.a, m, omega, separation, r[:, 0])
    in_term = ingoing.value[0] * upgoing.slope[0]  # R_in R_up'
    up_term = upgoing.value[0] * ingoing.slope[0]  # R_up R_in'
    big_delta = math.prod(r[0, 0] - horizon for horizon in path.horizons)
    wronskian = abs(in_term - up_term) / big_delta ** (-path.s - 1)
    # By `fluxes.amplitude`, |Z| = 2π |mean| / (Γ × wronskian), and twice that for a scalar charge.
    # Z's convention divides the harmonic by √(2π).
    normalisation = math.sqrt(2 * math.pi) * (1 if path.s else 2)
    # The phase makes up to about l + |n| + |k| turns, and its rounding grows in proportion.
    phase_rounding = ROUNDING * (l + abs(n) + abs(k)) * path.magnification
    rounding = ingoing.error + upgoing.error + phase_rounding  # a relative error

    amplitudes, errors = [], []
    # Z at infinity is a mean of R_in, and Z at the horizon one of R_up.
    for own, other in ((ingoing, upgoing), (upgoing, ingoing)):
        rows = terms.radial_row(r, (own.value, own.slope), moments)
        integrand: Any = sum(row * factor for row, factor in zip(rows, factors, strict=True))
        moduli = sum(abs(row) * size for row, size in zip(rows, factor_sizes, strict=True))
        # Each solution is stored divided by exp(`logarithm`). The factor of `own` cancels between
        # the mean and the Wronskian, which leaves only that of `other`.
        unit = normalisation * np.exp(-other.logarithm - np.log(wronskian * path.gamma))
        amplitude = abs(integrand.mean(axis=0)) * unit
        term_error = np.mean(moduli, axis=0) * (rounding + polar_aliasing)
        mean_error = (term_error + _aliasing(integrand, radial.angles)) * unit
        # The Wronskian's two terms cancel, which magnifies their rounding.
        term_sizes = abs(in_term) + abs(up_term)
        wronskian_error = amplitude * rounding * term_sizes / abs(in_term - up_term)
        amplitudes.append(amplitude)
        errors.append(mean_error + wronskian_error)
    return np.array(amplitudes), SAFETY * np.array(errors), separation


def _energy_per_square(path: Path, m: Array, omega: Array, separation: Array) -> Array:
    """Compute the flux of energy for |Z| = 1, with a row for infinity and one for the horizon."""
    r_plus, _ = path.horizons
    delta = r_plus - 1
    w = 2 * r_plus * omega - m * path.a  # 2 r+ (ω - m Ω_H)
    if path.s == 0:  # a scalar field
        return np.asarray(np.array([omega, w]) * omega / (4 * np.pi))
    # Gravity: 1/4πω² at infinity, and that times Teukolsky and Press's α at the horizon.
    inputs: Any = -2, m, path.a, omega, separation  # s = -2 first; `starobinsky` is typed for balls
    absorbed = 256 * w * (w * w + delta**2) * (w * w + 4 * delta**2) * omega**3
    at_horizon = absorbed / starobinsky(*inputs)
    at_infinity = 1 + 0 * w  # 1 for each mode
    return np.array([at_infinity, at_horizon]) / (4 * np.pi * omega**2)


def _batch(path: Path, labels: Array, omega: Array, nodes: int) -> tuple[Array, Array]:
    """Compute a batch's fluxes and their errors, by end, by constant (E, Lz, Q) and by mode."""
    l, m, k, n = labels
    amplitudes, errors, separation = _amplitudes(path, labels, omega, nodes)
    # A small ω is a difference of large frequencies, and so has a large relative error. Such a
    # mode's |Z| goes as about ω^(l+2), which multiplies that error by l + 2.
    errors += amplitudes * (l + 2) * path.frequency_error(m, k, n) / abs(omega)
    per_square = _energy_per_square(path, m, omega, separation)
    energy = per_square * amplitudes**2
    energy_error = per_square * errors * (2 * amplitudes + errors)  # as (|Z| + error)² - |Z|²
    # The fluxes of E, Lz and Q over that of E. For Q, see `fluxes.carter_per_energy`.
    carter_terms = m * path.cotangent, k * path.polar.upsilon, -omega * path.polar.time
    ratios = np.array([omega, m, 2 * sum(carter_terms)]) / omega
    ratio_sizes = np.array([omega, m, 2 * sum(map(abs, carter_terms))]) / omega  # if none cancelled
    return energy[:, None] * ratios, abs(energy_error[:, None] * ratio_sizes)


def batch_count(path: Path, labels: Array) -> int:
    """Count the batches that some modes fill, with at most one batch for each mode."""
    _, m, k, n = labels
    nodes = path.radial_nodes(labels, path.frequency(m, k, n))
    cells = np.maximum(nodes, LEAST_CELLS).sum()
    return min(len(nodes), math.ceil(cells / BATCH_CELLS))


def fluxes(orbit: Orbit, labels: Array, s: int = -2) -> tuple[Array, Array]:
    """Compute the fluxes of some modes, whose labels l, m, k and n are the rows, and their errors.

    Each result has a column for each mode. Its rows are E, Lz and Q at infinity, and then at the
    horizon. A mode that doubles cannot give has an infinite error.
    """
    note_estimate()
    path = path_of(orbit, s)
    _, m, k, n = labels
    omega = path.frequency(m, k, n)
    # The formulas divide by ω, so an ω below its own rounding error is replaced by that error.
    rounding = path.frequency_error(m, k, n)
    omega = np.where(abs(omega) < rounding, rounding, omega)
    nodes = path.radial_nodes(labels, omega)
    shape = 2, 3, len(omega)  # by end, by constant (E, Lz, Q) and by mode
    values = np.zeros(shape)
    errors = np.zeros(shape)
    # A batch shares its nodes, so the modes go in order of how many they need.
    waiting = np.argsort(-nodes, kind="stable")
    while waiting.size:
        most_nodes = int(nodes[waiting[0]])
        batch_size = BATCH_CELLS // max(most_nodes, LEAST_CELLS) + 1  # never 0
        batch, waiting = np.split(waiting, [batch_size])
        with np.errstate(all="ignore"):
            batch_values, batch_errors = _batch(path, labels[:, batch], omega[batch], most_nodes)
        values[..., batch] = batch_values
        errors[..., batch] = batch_errors
    is_lost = ~np.isfinite(values + errors)
    values[is_lost] = 0
    errors[is_lost] = np.inf
    return values.reshape(FLUX_COUNT, -1), errors.reshape(FLUX_COUNT, -1)
