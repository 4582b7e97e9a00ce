"""The fluxes of many modes of one orbit at once, in doubles, with estimated errors.

The source is that of `integrand`, and the means are trapezoid sums, as in `source`.
"""

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import acb

from ...numbers.evidence import note_estimate
from ...numbers.precision import working
from ...problem.orbit import Orbit
from ...problem.radial import starobinsky
from ..waves import batches
from ..waves.batches import ROUNDING, Array
from .geodesic import geodesic
from .integrand import Gravitational, both_ways

#: Modes times nodes that are held at once. More would leave the processor's cache.
BATCH_CELLS = 40_000
#: The radial solutions of a mode cost as much as this many nodes.
LEAST_CELLS = 64
#: A mean gets nodes for its fastest phase, and for a fall of its Fourier series by e to this power.
FALL = 20
#: Node counts are multiples of this, so that batches share them.
NODE_STEP = 8
#: Estimated errors are multiplied by this. `suites/test_totals.py` compares them with true ones.
SAFETY = 10


class Motion(NamedTuple):
    """Half a period of the radial or the polar motion, as columns with a row for each node."""

    angles: Array
    places: Array
    velocity: Array
    weights: Array
    #: The phase of a mode is ω × time - m × azimuth + (n or k) × turn.
    time: Array
    azimuth: Array
    turn: Array


def _integral(rates: Array) -> Array:
    """Integrate an even periodic function, less its mean, from 0 to each node."""
    count = len(rates)
    spectrum = np.fft.rfft(np.r_[rates, rates[::-1]])
    spectrum[1:] /= 1j * np.arange(1, count + 1)
    spectrum[[0, -1]] = 0
    return np.fft.irfft(spectrum)[:count]


def _motion(angles: Array, places: Array, velocity: Array, weights: Array, *rates: Array) -> Motion:
    """Assemble a motion from the changes in t and φ, less their means, for each unit of angle."""
    swings = *map(_integral, rates), angles + _integral(weights)
    return Motion(*(x[:, None] for x in (angles, places, velocity, weights, *swings)))


def _angles(count: int) -> Array:
    return np.pi * (np.arange(count) + 0.5) / count


def _aliasing(rows: Array, angles: Array) -> Array:
    """Estimate a mean's error, from the last two terms of its integrand's cosine series."""
    count, size = len(angles), abs(rows).mean(axis=0)
    if count == 1:
        return np.asarray(0 * size)
    last = abs(np.cos(angles * [count - 1, count - 2]).T @ rows).sum(axis=0) * 2 / count
    share = last / np.maximum(size, 1e-300)
    # The error is the term twice as far out, which is about the square once the series falls.
    return np.asarray(last * np.where(share < 1e-4, np.sqrt(share), 1))


class Path:
    """A geodesic in doubles."""

    def __init__(self, orbit: Orbit) -> None:
        self.orbit = orbit
        with working(256 + 4 * int(orbit.apoapsis).bit_length()):
            path = geodesic(orbit)
            self.a, self.x, self.r1, self.r2 = map(float, (path.a, path.x, path.r1, path.r2))
            self.energy, self.ell, self.momentum = map(
                float, (path.energy, path.ell, path.momentum)
            )
            self.binding, self.tilt, self.beta = map(float, (path.binding, path.tilt, path.beta))
            self.r3, self.r4 = map(float, path.inner_roots)
            self.horizons = [*map(float, path.horizons)]
            self.radial = [*map(float, path.radial)] if orbit.e else []
            self.polar = [*map(float, path.polar)]
            self.residues, self.gamma = [*map(float, path.residues)], float(path.gamma)
            self.frequencies = [float(x.real) for x in path.frequencies()]
            self.cotangent = float(path.polar.azimuth - path.momentum)  # Lz ⟨cot²θ⟩
            self.reach = float((path.r1 - path.r2) / 2)
            #: At periapsis and apoapsis, dt/dλ and dφ/dλ, with the polar motion averaged.
            self.apsides = [
                (float(time.real + path.polar.time), float(azimuth.real + path.polar.azimuth))
                for r in map(acb, (path.r2, path.r1))
                for time, azimuth in [
                    path.radial_rates(r, r * r, [1 / (r - x) for x in path.horizons])
                ]
            ]
            gap = float(path.r2 - path.horizons[0].max(path.inner_roots[0])) if orbit.e else self.r2
        #: The functions of the radial motion are analytic this far off the real axis of its angle.
        self.strip = math.acosh(1 + gap / self.reach) if orbit.e else math.inf
        #: Near the separatrix, r - r3 magnifies rounding by this much.
        self.stiffness = self.r2 / gap
        self.in_radius, self.in_angle = cache(self._in_radius), cache(self._in_angle)

    def _in_radius(self, count: int) -> Motion:
        if not self.reach:  # a circle may be unstable, and has no radial motion
            return Motion(*(np.array([[x]]) for x in (0.0, self.r2, 0, 1, 0, 0, 0)))
        psi, (upsilon, mean_time, mean_azimuth) = _angles(count), self.radial
        r = self.r2 + 2 * self.reach * np.sin(psi / 2) ** 2
        speed = np.sqrt(self.binding * (r - self.r3) * (r - self.r4))
        terms = [x / (r - y) for x, y in zip(self.residues, self.horizons, strict=True)]
        time = self.energy * (r * r + 2 * r + 4) + 2 * np.dot(self.horizons, terms)
        rates = (time - mean_time) / speed, (self.a * sum(terms) - mean_azimuth) / speed
        return _motion(psi, r, self.reach * np.sin(psi) * speed, upsilon / speed, *rates)

    def _in_angle(self, count: int) -> Motion:
        """Sample the polar motion. Its azimuth leaves out that of a great circle."""
        chi, (upsilon, mean_time, mean_azimuth), top = _angles(count), self.polar, self.tilt**0.5
        z = top * np.cos(chi)
        speed = np.sqrt(self.ell**2 + self.beta * (1 - z * z))
        time = (self.a**2 * self.energy * z * z - mean_time) / speed
        azimuth = (-self.x * self.beta / (self.ell + speed) - mean_azimuth) / speed
        found = _motion(chi, z, top * np.sin(chi) * speed, upsilon / speed, time, azimuth)
        return found._replace(azimuth=found.azimuth - self.orbit.sense * found.angles)

    def frequency(self, m: Any, k: Any, n: Any) -> Any:
        """Compute ω. Opposite labels give exactly its opposite."""
        radial, polar, azimuthal = self.frequencies
        return n * radial + (k * polar + m * azimuthal)

    def frequency_error(self, m: Array, k: Array, n: Array) -> Array:
        """Estimate the rounding in ω."""
        return np.asarray(ROUNDING * (np.abs(self.frequencies) @ np.abs([n, k, m])))

    def resonant_harmonics(self, m: int, k: int) -> list[float]:
        """Find the n whose frequency is that of the motion at periapsis, and at apoapsis."""
        rest = self.frequency(m, k, 0)
        rates = ((m * azimuth + k * self.polar[0]) / time for time, azimuth in self.apsides)
        return [(x - rest) / self.frequencies[0] for x in rates]

    def radial_nodes(self, labels: Array, omega: Array) -> Array:
        """Choose the nodes in half a radial period, for each mode."""
        l, m, k = labels[:3]
        if not self.reach:
            return np.ones_like(l)
        speeds = (
            math.sqrt(self.binding * (r - self.r3) * (r - self.r4)) for r in (self.r2, self.r1)
        )
        rates = [
            abs(omega * time - m * azimuth - k * self.polar[0]) / v
            for (time, azimuth), v in zip(self.apsides, speeds, strict=True)
        ]
        needed = np.maximum(*rates) + abs(omega) * self.reach + (FALL + l / 2) / self.strip + 4
        return np.asarray(NODE_STEP * np.ceil(needed / NODE_STEP), int)

    def polar_nodes(self, l: Array, m: Array, k: Array, omega: Array) -> int:
        """Choose the nodes in half a polar period, for a whole batch."""
        if self.orbit.is_equatorial:
            return 1
        needed = (l + abs(m * self.orbit.sense + k) + 4 * abs(self.a * omega)).max() + 8
        needed += FALL / math.asinh(self.r2 / (abs(self.a) or 1e-9))
        return NODE_STEP * math.ceil(needed / NODE_STEP)


@lru_cache(maxsize=8)
def path_of(orbit: Orbit) -> Path:
    """Give a stable orbit's geodesic in doubles."""
    return Path(orbit)


def _harmonics(path: Path, l: Array, m: Array, omega: Array, heights: Array) -> list[Array]:
    """Compute A, and each harmonic's core and its slope, as `Source.polar` takes them."""
    separation, (core, slope) = np.zeros(len(l)), np.zeros((2, len(heights), len(l)))
    for degree, order in set(zip(l.tolist(), m.tolist(), strict=True)):
        own = (l == degree) & (m == order)
        found = batches.angular(degree, order, path.a * omega[own], heights)
        separation[own], core[:, own], slope[:, own] = found
    return [separation, core, slope]


def _polar_rows(
    path: Path, terms: Gravitational, motion: Motion, k: Array, core: Any
) -> list[Array]:
    m, z, chi = terms.m, motion.places, motion.angles
    across = 1j * (path.a * path.energy * (1 - z * z) - path.momentum)
    forth: Any = 1
    if not path.orbit.is_equatorial:
        phase = np.exp(1j * (terms.omega * motion.time - m * motion.azimuth + k * motion.turn))
        twist = 1j * np.sin(chi) * np.sign(m) * path.orbit.sense
        forth = phase * (abs(path.x) * np.cos(chi) - twist) ** abs(m) * motion.weights
    return terms.polar_row(z, core, both_ways(across, motion.velocity, forth, np.conj(forth)))


def _amplitudes(path: Path, labels: Array, omega: Array, nodes: int) -> tuple[Array, Array, Array]:
    """Compute |Z| at infinity and at the horizon, their errors, and A."""
    l, m, k, n = labels
    radial, polar = path.in_radius(nodes), path.in_angle(path.polar_nodes(l, m, k, omega))
    r, a = radial.places, path.a
    separation, *core = _harmonics(path, l, m, omega, polar.places[:, 0])
    terms = Gravitational(a, path.horizons, m, omega, separation)
    columns = _polar_rows(path, terms, polar, k, core)
    kernels = [x / len(polar.places) for x in terms.kernels(r, 1j * a * polar.places.T)]
    weights = terms.coupled(*([x @ y for y in columns] for x in kernels))
    sizes = [abs(y).mean(axis=0) for y in columns]
    scales = [abs(x) for x in terms.coupled(*([x * y for y in sizes] for x in (1, 1 / r, 1 / r)))]
    rough = sum(_aliasing(y, polar.angles) for y in columns) / np.maximum(sum(sizes), 1e-300)
    forth = (
        np.exp(1j * (omega * radial.time - m * radial.azimuth + n * radial.turn)) * radial.weights
    )
    along = path.energy * (r * r + a * a) - a * path.momentum
    moments = both_ways(along, radial.velocity, forth, forth.conj())
    inner, outer = batches.radial(a, m, omega, separation, r[:, 0])
    first, second = inner.value[0] * outer.slope[0], outer.value[0] * inner.slope[0]
    wronskian = abs(first - second) / math.prod(r[0, 0] - x for x in path.horizons)
    rounding = inner.error + outer.error + ROUNDING * (l + abs(n) + abs(k)) * path.stiffness
    found, errors = [], []
    for own, other in ((inner, outer), (outer, inner)):
        rows = terms.radial_row(r, (own.value, own.slope), moments)
        integrand: Any = sum(x * y for x, y in zip(rows, weights, strict=True))
        size = np.mean(sum(abs(x) * y for x, y in zip(rows, scales, strict=True)), axis=0)
        unit = math.sqrt(2 * math.pi) * np.exp(-other.logarithm - np.log(wronskian * path.gamma))
        found.append(mean := abs(integrand.mean(axis=0)) * unit)
        error = (size * (rounding + rough) + _aliasing(integrand, radial.angles)) * unit
        errors.append(error + mean * rounding * (abs(first) + abs(second)) / abs(first - second))
    return np.array(found), SAFETY * np.array(errors), separation


def _batch(path: Path, labels: Array, omega: Array, nodes: int) -> tuple[Array, Array]:
    (l, m, k, n), a, outer = labels, path.a, path.horizons[0]
    amplitudes, errors, separation = _amplitudes(path, labels, omega, nodes)
    w, delta = 2 * outer * omega - m * a, outer - 1
    inputs: Any = -2, m, a, omega, separation
    absorbed = (
        256 * w * (w * w + delta**2) * (w * w + 4 * delta**2) * omega**3 / starobinsky(*inputs)
    )
    per_square = np.array([1 + 0 * w, absorbed]) / (4 * np.pi * omega**2)
    shares = m * path.cotangent, k * path.polar[0], -omega * path.polar[1]
    ratios = np.array([omega, m, 2 * sum(shares)]) / omega
    sizes = np.array([omega, m, 2 * sum(map(abs, shares))]) / omega
    # A slow mode goes as a power of ω, which is a small difference of large frequencies.
    errors += amplitudes * (l + 2) * path.frequency_error(m, k, n) / abs(omega)
    spread = per_square * errors * (2 * amplitudes + errors)
    return (per_square * amplitudes**2)[:, None] * ratios, abs(spread[:, None] * sizes)


def batch_count(path: Path, labels: Array) -> int:
    """Count the batches that some modes fill. Their labels l, m, k and n are the rows."""
    nodes = path.radial_nodes(labels, path.frequency(*labels[1:]))
    return min(len(nodes), math.ceil(np.maximum(nodes, LEAST_CELLS).sum() / BATCH_CELLS))


def fluxes(orbit: Orbit, labels: Array) -> tuple[Array, Array]:
    """Compute the fluxes of some modes, whose labels l, m, k and n are the rows, and their errors.

    Each result has a column for each mode. Its rows are E, Lz and Q at infinity, and then at the
    horizon. A mode that doubles cannot give has an infinite error.
    """
    note_estimate()
    path = path_of(orbit)
    omega, least = path.frequency(*labels[1:]), path.frequency_error(*labels[1:])
    omega = np.where(abs(omega) < least, least, omega)
    nodes = path.radial_nodes(labels, omega)
    values, errors = np.zeros((2, 2, 3, len(omega)))
    order = np.argsort(-nodes, kind="stable")
    while order.size:
        most = int(nodes[order[0]])
        some, order = np.split(order, [BATCH_CELLS // max(most, LEAST_CELLS) + 1])
        with np.errstate(all="ignore"):
            values[..., some], errors[..., some] = _batch(path, labels[:, some], omega[some], most)
    is_lost = ~np.isfinite(values + errors)
    return np.where(is_lost, 0, values).reshape(6, -1), np.where(is_lost, np.inf, errors).reshape(
        6, -1
    )
