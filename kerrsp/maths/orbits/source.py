"""The source of a particle on a bound orbit, for s = -2, as a proved double trapezoid sum.

The source is Sasaki and Tagoshi's, arXiv:gr-qc/0306120, in Mino time. Each term is a radial
function, times a polar one, times a power of 1/(r + iaz). docs/orbits.md has the formulas.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx

from ...errors import AccuracyError
from ...numbers.exact import rational
from ...numbers.precision import Unresolved, magnitude, widen
from ...numerics import periodic
from ...numerics.periodic import Strip
from ..heun import paths
from ..heun.harmonics import Harmonic
from ..heun.series import State
from ..paper.operator import I
from ..waves.amplitudes import Scattering
from .geodesic import Geodesic

#: The radial strip takes this share of the way to the root r3. No strip is wider than WIDEST.
SHARE, WIDEST = 0.8, 3.0
#: The polar strip reaches this Im z: the first value if z_max is above STEEP, and else the second.
#: Its edge then keeps away from z = ±1. There the formulas divide by 0, but have no pole.
STEEP, POLAR_HEIGHTS = 0.72, (0.9, 0.5)
#: The bound on a strip is taken to be e^this above the integrand, besides what the phase adds.
CRUDENESS = 25
#: The radial solution loses at least this share of the bits set aside for it, so the rule may too.
SHARE_LOST = 0.75


class Leg(NamedTuple):
    """The radial or the polar motion: its five functions and its coordinate, at each node."""

    rows: list[list[acb]]
    points: list[acb]
    #: The functions and the coordinate on the strip's edge, and a mean's error for a bound of 1.
    bounds: list[acb]
    boxes: list[acb]
    error: arb


def _disc(radius: arb) -> acb:
    return widen(acb(0), radius)


def _at_rest(point: acb, row: list[acb]) -> Leg:
    return Leg([row], [point], row, [point], arb(0))


def _phases(
    strip: Strip, rate: Callable[[acb], acb], turns: int
) -> tuple[list[acb], list[acb], acb]:
    """Choose the nodes, and enclose exp(i phase) at each node and on the whole strip.

    The phase starts at 0, and its derivative `rate` has the mean `turns`.
    """
    bound = strip.bound(lambda angle: rate(angle) - turns)
    growth = strip.width * (abs(turns) + bound)
    fall = (ctx.prec - SHARE_LOST * paths.lost_bits(ctx.prec)) * math.log(2)
    # An interpolant needs twice the nodes that a mean does.
    for_phase = 2 * (fall + max(0.0, magnitude(bound)) * math.log(10))
    angles = periodic.nodes(strip.count_for(max(for_phase, fall + float(growth) + CRUDENESS)))
    swings = strip.integrals([rate(x) - turns for x in angles], bound)
    phases = [(I * (turns * x + swing)).exp() for x, swing in zip(angles, swings, strict=True)]
    return angles, phases, _disc(growth.exp())


def _moments(base: acb, velocity: acb, forth: acb, back: acb) -> list[acb]:
    """Average (base ± velocity)^k over both signs, weighted `forth` and `back`, for k = 0, 1, 2."""
    up, down = base + velocity, base - velocity
    return [(forth * up**k + back * down**k) / 2 for k in range(3)]


class Source:
    """The source term of one mode (l, m, k, n) of an orbit."""

    def __init__(self, path: Geodesic, wave: Scattering, k: int, n: int) -> None:
        self.path, self.wave, self.k, self.n = path, wave, k, n
        self.a, self.m, self.omega = path.a, int(wave.op.m), wave.op.omega
        self.c = self.a * self.omega
        self.constant = wave.separation + self.c * (self.c - 2 * self.m)  # λ

    def _coefficients(self, r: acb) -> tuple[acb, acb, acb, acb]:
        """Compute 1/Δ, K/Δ, and the P and Q of the radial equation R'' = P R' + Q R."""
        over = math.prod((1 / (r - horizon) for horizon in self.path.horizons), start=acb(1))
        k = (r * r + self.a**2) * self.omega - self.a * self.m
        potential = k * over * (k + 4 * I * (r - 1)) - 8 * I * self.omega * r - self.constant
        return over, k * over, (2 * r - 2) * over, -potential * over

    def _radial_row(self, r: acb, state: State, moments: list[acb]) -> list[acb]:
        """Compute U²R/Δ², U DR/Δ, UR/Δ, D²R and DR, with D = d/dr - iK/Δ and U = P + dr/dλ."""
        (value, slope), (over, w, p, q) = state, self._coefficients(r)
        once = slope - I * w * value
        bend = 2 * r * self.omega * over - w * p  # of K/Δ
        twice = (p - 2 * I * w) * slope + (q - I * bend - w * w) * value
        u0, u1, u2 = moments[0], moments[1] * over, moments[2] * over * over
        return [u2 * value, u1 * once, u1 * value, u0 * twice, u0 * once]

    def _grown(self, start: acb, state: State, box: acb) -> State:
        """Enclose R and R' on a box, by Gronwall's bound along the lines from the node `start`."""
        p, q = (abs(x).upper() for x in self._coefficients(box.union(start))[2:])
        rate = ((p + (p * p + 4 * q).sqrt()) / 2).upper()
        size = abs(state[0]).max(abs(state[1]) / rate) * (rate * abs(box - start)).exp()
        return _disc(size), _disc(size * rate)

    def radial(self, is_ingoing: bool) -> tuple[Leg, acb]:
        """Build the radial leg for R_in or R_up, and enclose B_inc."""
        path, orbit = self.path, self.path.orbit
        if not orbit.e:
            r, (inner, outer, incidence) = acb(path.r1), self.wave.at(orbit.p)
            moments = _moments(path.along(r), acb(0), acb(1), acb(1))
            state = inner if is_ingoing else outer
            return _at_rest(r, self._radial_row(r, state, moments)), incidence
        (r3, r4), means = path.inner_roots, path.radial
        middle = (path.r1 + path.r2) / 2
        reach = arb(rational((orbit.apoapsis - orbit.periapsis) / 2))
        strip = Strip(float((SHARE * ((middle - r3) / reach).acosh()).min(WIDEST)))
        if not middle - reach * strip.width.cosh() > r3.max(path.horizons[0]):
            raise Unresolved("the orbit cannot be told from the separatrix")
        offset = self.omega * means.time - self.m * means.azimuth - self.n * means.upsilon

        def radius(psi: acb) -> acb:
            return middle - reach * psi.cos()

        def speed(r: acb) -> acb:
            return path.binding.sqrt() * (r - r3).sqrt() * (r - r4).sqrt()  # dψ/dλ

        def rate(psi: acb) -> acb:
            r = radius(psi)
            time, azimuth = path.radial_rates(r, r * r, [1 / (r - x) for x in path.horizons])
            return (self.omega * time - self.m * azimuth - offset) / speed(r)

        def row(psi: acb, r: acb, state: State, forth: acb, back: acb) -> list[acb]:
            weight = means.upsilon / (v := speed(r))
            moments = _moments(path.along(r), reach * psi.sin() * v, forth * weight, back * weight)
            return self._radial_row(r, state, moments)

        angles, phases, wide = _phases(strip, rate, self.n)
        radii = [*map(radius, angles)]
        states, incidence = self.wave.along(radii, is_ingoing)
        rows = [
            row(psi, r, state, phase, phase.conjugate())
            for psi, r, state, phase in zip(angles, radii, states, phases, strict=True)
        ]
        boxes, order, edge = [*map(radius, strip.boxes)], [float(r.real) for r in radii], []
        for psi, box in zip(strip.boxes, boxes, strict=True):
            near = min(bisect_left(order, float(box.real)), len(order) - 1)
            edge.append(row(psi, box, self._grown(radii[near], states[near], box), wide, wide))
        bounds = [_disc(periodic.largest(column)) for column in zip(*edge, strict=True)]
        return Leg(rows, radii, bounds, boxes, strip.error(2 * len(rows))), incidence

    def _polar_row(self, z: acb, core: State, moments: list[acb]) -> list[acb]:
        """Compute L1 L2 S, sin θ L2 S, V L2 S, V sin θ S and V² S, each over sin^|m| θ.

        `core` is S without its powers of 1 ± z, and its derivative. `moments` are of V sin θ.
        """
        m, c, square = self.m, self.c, (1 - z) * (1 + z)
        alpha, beta = abs(m - 2), abs(m + 2)
        ends = (1 - z) ** ((alpha - abs(m)) // 2) * (1 + z) ** ((beta - abs(m)) // 2)
        value = ends * core[0]
        turned = ends * ((alpha * (1 + z) - beta * (1 - z)) / 2 * core[0] - square * core[1])
        first, second = c * square + z - m, c * square + 2 * z - m
        once = turned + second * value  # sin θ L2 S, where turned is sin θ dS/dθ
        own = (m - 2 * z) * (m - z) + first * second
        own -= square * (c * z * (c * z + 3) + self.wave.separation)
        twice = ((first + second - z) * turned + own * value) / square
        v0, v1, v2 = moments
        return [v0 * twice, v0 * once, v1 * once / square, v1 * value, v2 * value / square]

    def polar(self, harmonic: Harmonic) -> Leg:
        """Build the polar leg, from the spheroidal harmonic along the motion in θ."""
        path, orbit, m = self.path, self.path.orbit, self.m

        def across(z: acb) -> acb:
            return I * (self.a * path.energy * (1 - z * z) - path.momentum)

        if orbit.is_equatorial:
            z = acb(0)
            moments = _moments(across(z), z, acb(1), acb(1))
            return _at_rest(z, self._polar_row(z, harmonic.core(z.real), moments))
        top, means = path.tilt.sqrt(), path.polar
        strip = Strip(float((POLAR_HEIGHTS[not top > STEEP] / top).asinh().min(WIDEST)))
        offset = self.omega * means.time - m * means.azimuth - self.k * means.upsilon

        def speed(z: acb) -> acb:
            if not (square := path.ell**2 + path.beta * (1 - z * z)).real > 0:
                raise AccuracyError("the polar motion has a branch point beside the orbit")
            return square.sqrt()  # dχ/dλ

        def rate(chi: acb) -> acb:
            """Compute d(phase)/dχ, without a great circle's azimuth, which jumps at a pole."""
            w = speed(z := top * chi.cos())
            drift = -path.x * path.beta / (path.ell + w)
            return (self.omega * self.a**2 * path.energy * z * z - m * drift - offset) / w

        def row(chi: acb, z: acb, core: State, forth: acb, back: acb) -> list[acb]:
            (sine, cosine), w = chi.sin_cos(), speed(z)
            # sin^|m| θ exp(∓imφ) on the great circle
            twist = I * sine * (orbit.sense if m > 0 else -orbit.sense)
            forth *= (abs(path.x) * cosine - twist) ** abs(m) * means.upsilon / w
            back *= (abs(path.x) * cosine + twist) ** abs(m) * means.upsilon / w
            return self._polar_row(z, core, _moments(across(z), top * sine * w, forth, back))

        angles, phases, wide = _phases(strip, rate, self.k + m * orbit.sense)
        heights, boxes = ([top * chi.cos() for chi in x] for x in (angles, strip.boxes))
        rows = [
            row(chi, z, harmonic.core(z.real), phase, phase.conjugate())
            for chi, z, phase in zip(angles, heights, phases, strict=True)
        ]
        value, slope = harmonic.core_bounds(boxes)
        core = _disc(value), _disc(slope)
        edge = [row(chi, z, core, wide, wide) for chi, z in zip(strip.boxes, boxes, strict=True)]
        bounds = [_disc(periodic.largest(column)) for column in zip(*edge, strict=True)]
        return Leg(rows, heights, bounds, boxes, strip.error(2 * len(rows)))

    def _coupled(
        self, plain: Sequence[acb], first: Sequence[acb], second: Sequence[acb]
    ) -> list[acb]:
        """Compute each radial function's factor, from the polar functions times ζ̄/ζ, 1/ζ and ζ̄/ζ².

        The entries are in the orders of `_radial_row` and `_polar_row`, and ζ = r + iaz.
        """
        ia = I * self.a
        return [
            ia * first[1] - plain[0] / 2,
            plain[2] + ia * (second[3] - first[3]),
            -first[2] - second[2],
            -plain[4] / 2,
            first[4],
        ]

    def _error(self, radial: Leg, polar: Leg) -> arb:
        """Bound the trapezoid rule's error in the mean over both motions."""
        if (radial.error + polar.error).is_zero():
            return arb(0)
        height = abs(self.a) * max(z.imag.abs_upper() for z in polar.boxes)
        nearest = min(r.real.lower() for r in radial.boxes) - height  # bounds |r + iaz| from below
        if not nearest > 0:
            raise AccuracyError("the source has a pole beside the orbit")
        ratio = 1 + 2 * abs(self.a) * periodic.largest(polar.boxes) / nearest
        kernels = ratio, 1 / nearest, ratio / nearest
        weights = self._coupled(*([_disc(x) * y for y in polar.bounds] for x in kernels))
        bound = sum((abs(x * y) for x, y in zip(radial.bounds, weights, strict=True)), arb(0))
        return bound * (radial.error + polar.error)

    def mean(self, radial: Leg, polar: Leg) -> acb:
        """Enclose the mean of the source over the radial and the polar motion."""
        shifts = [I * self.a * z for z in polar.points]
        functions, total = acb_mat(polar.rows), acb(0)
        for r, row in zip(radial.points, radial.rows, strict=True):
            first = [1 / (r + x) for x in shifts]
            plain = [(r - x) * y for x, y in zip(shifts, first, strict=True)]
            second = [x * y for x, y in zip(plain, first, strict=True)]
            weights = self._coupled(*(acb_mat([plain, first, second]) * functions).tolist())
            total += sum(x * y for x, y in zip(row, weights, strict=True))
        return widen(total / (len(radial.rows) * len(shifts)), self._error(radial, polar))
