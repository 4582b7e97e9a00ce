"""The mean of a particle's source over a bound orbit, as a proved double trapezoid sum."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx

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
from .integrand import Gravitational, Scalar, both_ways

#: The radial strip takes this share of the way to the root r3. No strip is wider than WIDEST.
SHARE, WIDEST = 0.8, 3.0
#: The polar strip reaches this Im z: the first value if z_max is above STEEP, and else the second.
#: Its edge then keeps away from z = ±1. There the formulas divide by 0, but have no pole.
STEEP, POLAR_HEIGHTS = 0.72, (0.9, 0.5)
#: The bound on a strip is taken to be e^this above the integrand, besides what the phase adds.
CRUDENESS = 25
#: The radial solution loses at least this share of the bits set aside for it, so the rule may too.
SHARE_LOST = 0.75
#: The kernels at one pair of nodes cost about as much as this many terms of their series at one.
KERNEL_COST = 5


class Leg(NamedTuple):
    """The radial or the polar motion: its functions and its coordinate, at each node."""

    rows: list[list[acb]]
    points: list[acb]
    #: The functions and the coordinate on the strip's edge, and a mean's error for a bound of 1.
    bounds: list[acb]
    boxes: list[acb]
    error: arb


def _disc(radius: arb) -> acb:
    return widen(acb(0), radius)


def _bounds(rows: Sequence[Sequence[acb]]) -> list[acb]:
    """Enclose each column of some rows in one disc about 0."""
    return [_disc(periodic.largest(column)) for column in zip(*rows, strict=True)]


def _powers(points: Sequence[arb], count: int) -> arb_mat:
    """Build the matrix whose row j holds the j-th power of each point."""
    rows = [[arb(1)] * len(points)]
    for _ in range(count - 1):
        rows.append([*map(mul, rows[-1], points)])
    return arb_mat(rows)


def _by_series(
    radii: Sequence[acb], shifts: Sequence[acb], rows: list[list[acb]], least: arb, terms: int
) -> list[list[list[acb]]]:
    """Sum the polar functions times the kernels at each radius, by their series in x = shift/r.

    The kernels are 1 + 2 Σ (-x)^j from j = 1, and Σ (-x)^j / r and Σ (2j + 1) (-x)^j / r from 0.
    The shifts are imaginary, and no radius is below `least`, which is above 1.
    """
    heights = [x.imag / least for x in shifts]
    ratio = max(x.abs_upper() for x in heights)
    share = (2 * terms + 2) * ratio**terms / (1 - ratio) ** 2
    tails = [len(rows) * share * x for x in _bounds(rows)]
    moments = (acb_mat(_powers(heights, terms)) * acb_mat(rows)).tolist()
    turned = [[x * (-I) ** (j % 4) for x in row] for j, row in enumerate(moments)]
    both = acb_mat([[*row, *(x * (2 * j + 1) for x in row)] for j, row in enumerate(turned)])
    sums = acb_mat(_powers([least / r.real for r in radii], terms).transpose()) * both
    found = []
    for r, row in zip(radii, sums.tolist(), strict=True):
        row = [widen(x, tail) for x, tail in zip(row, 2 * tails, strict=True)]
        first, second = row[: len(tails)], row[len(tails) :]
        plain = [2 * x - y for x, y in zip(first, moments[0], strict=True)]
        found.append([plain, [x / r for x in first], [x / r for x in second]])
    return found


def _at_rest(point: acb, row: list[acb]) -> Leg:
    return Leg([row], [point], row, [point], arb(0))


def _phases(
    strip: Strip, rate: Callable[[acb], acb], turns: int, spare: float = 0
) -> tuple[list[acb], list[acb], acb]:
    """Choose the nodes, and enclose exp(i phase) at each node and on the whole strip.

    The phase starts at 0, and its derivative `rate` has the mean `turns`. The bound on the rest of
    the integrand is expected to be about e^spare too large.
    """
    bound = strip.bound(lambda angle: rate(angle) - turns)
    growth = strip.width * (abs(turns) + bound)
    fall = (ctx.prec - SHARE_LOST * paths.lost_bits(ctx.prec)) * math.log(2)
    # An interpolant needs twice the nodes that a mean does.
    for_phase = 2 * (fall + max(0.0, magnitude(bound)) * math.log(10))
    angles = periodic.nodes(
        strip.count_for(max(for_phase, fall + float(growth) + spare + CRUDENESS))
    )
    swings = strip.integrals([rate(x) - turns for x in angles], bound)
    phases = [(I * (turns * x + swing)).exp() for x, swing in zip(angles, swings, strict=True)]
    return angles, phases, _disc(growth.exp())


class Source:
    """The source term of one mode (l, m, k, n) of an orbit."""

    def __init__(self, path: Geodesic, wave: Scattering, k: int, n: int) -> None:
        self.path, self.wave, self.k, self.n = path, wave, k, n
        self.a, self.m, self.omega = path.a, int(wave.op.m), wave.op.omega
        field = Gravitational if wave.op.s else Scalar
        self.terms = field(acb(self.a), path.horizons, self.m, self.omega, wave.separation)

    def _grown(self, start: acb, state: State, box: acb) -> State:
        """Enclose R and R' on a box, by Gronwall's bound along the lines from the node `start`."""
        p, q = (abs(x).upper() for x in self.terms.coefficients(box.union(start))[2:])
        rate = ((p + (p * p + 4 * q).sqrt()) / 2).upper()
        size = abs(state[0]).max(abs(state[1]) / rate) * (rate * abs(box - start)).exp()
        return _disc(size), _disc(size * rate)

    def radial(self, is_ingoing: bool) -> tuple[Leg, acb]:
        """Build the radial leg for R_in or R_up, and enclose B_inc."""
        path, orbit = self.path, self.path.orbit
        if not orbit.e:
            r, (inner, outer, incidence) = acb(path.r1), self.wave.at(orbit.p)
            moments = both_ways(path.along(r), acb(0), acb(1), acb(1))
            state = inner if is_ingoing else outer
            return _at_rest(r, self.terms.radial_row(r, state, moments)), incidence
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
            moments = both_ways(path.along(r), reach * psi.sin() * v, forth * weight, back * weight)
            return self.terms.radial_row(r, state, moments)

        boxes = [*map(radius, strip.boxes)]
        starts = (acb(box.real.min(path.r1).max(path.r2).lower()) for box in boxes)
        grown = [
            self._grown(r, (acb(1), acb(0)), box)[0] for r, box in zip(starts, boxes, strict=True)
        ]
        angles, phases, wide = _phases(strip, rate, self.n, float(periodic.largest(grown).log()))
        radii = [*map(radius, angles)]
        states, incidence = self.wave.along(radii, is_ingoing)
        rows = [
            row(psi, r, state, phase, phase.conjugate())
            for psi, r, state, phase in zip(angles, radii, states, phases, strict=True)
        ]
        order, edge = [float(r.real) for r in radii], []
        for psi, box in zip(strip.boxes, boxes, strict=True):
            near = min(bisect_left(order, float(box.real)), len(order) - 1)
            edge.append(row(psi, box, self._grown(radii[near], states[near], box), wide, wide))
        return Leg(rows, radii, _bounds(edge), boxes, strip.error(2 * len(rows))), incidence

    def polar(self, harmonic: Harmonic) -> Leg:
        """Build the polar leg, from the spheroidal harmonic along the motion in θ."""
        path, orbit, m = self.path, self.path.orbit, self.m

        def across(z: acb) -> acb:
            return I * (self.a * path.energy * (1 - z * z) - path.momentum)

        if orbit.is_equatorial:
            z = acb(0)
            moments = both_ways(across(z), z, acb(1), acb(1))
            return _at_rest(z, self.terms.polar_row(z, harmonic.core(z.real), moments))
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
            return self.terms.polar_row(z, core, both_ways(across(z), top * sine * w, forth, back))

        angles, phases, wide = _phases(strip, rate, self.k + m * orbit.sense)
        heights, boxes = ([top * chi.cos() for chi in x] for x in (angles, strip.boxes))
        rows = [
            row(chi, z, harmonic.core(z.real), phase, phase.conjugate())
            for chi, z, phase in zip(angles, heights, phases, strict=True)
        ]
        value, slope = harmonic.core_bounds(boxes)
        core = _disc(value), _disc(slope)
        edge = [row(chi, z, core, wide, wide) for chi, z in zip(strip.boxes, boxes, strict=True)]
        return Leg(rows, heights, _bounds(edge), boxes, strip.error(2 * len(rows)))

    def _bound(self, radial: Sequence[acb], polar: Sequence[acb], kernels: Sequence[arb]) -> arb:
        """Bound the integrand, from bounds on each leg's functions and on the three kernels."""
        weights = self.terms.coupled(*([_disc(x) * y for y in polar] for x in kernels))
        return sum((abs(x * y) for x, y in zip(radial, weights, strict=True)), arb(0))

    def _error(self, radial: Leg, polar: Leg) -> arb:
        """Bound the trapezoid rule's error in the mean over both motions."""
        if (radial.error + polar.error).is_zero():
            return arb(0)
        height = abs(self.a) * max(z.imag.abs_upper() for z in polar.boxes)
        nearest = min(r.real.lower() for r in radial.boxes) - height  # bounds |r + iaz| from below
        if not nearest > 0:
            raise AccuracyError("the source has a pole beside the orbit")
        ratio = 1 + 2 * abs(self.a) * periodic.largest(polar.boxes) / nearest
        kernels = ratio, 1 / nearest, ratio / nearest  # the first is at least the scalar's 1
        # Each leg's own error counts with the other leg at its nodes, where it is far smaller.
        radial_error, polar_error = ([x * leg.error for x in leg.bounds] for leg in (radial, polar))
        pairs = [
            (radial_error, _bounds(polar.rows)),
            (_bounds(radial.rows), polar_error),
            (radial_error, polar_error),
        ]
        return sum((self._bound(*pair, kernels) for pair in pairs), arb(0))

    def _polar_sums(self, radial: Leg, polar: Leg) -> list[list[list[acb]]]:
        """Sum each polar function times each kernel over the polar nodes, at each radius."""
        shifts, functions = [I * self.a * z for z in polar.points], acb_mat(polar.rows)
        if self.wave.op.s == 0:
            return [(acb_mat([[1] * len(shifts)]) * functions).tolist()] * len(radial.points)
        least = min(r.real.lower() for r in radial.points)
        ratio = periodic.largest(shifts) / least
        terms = ctx.prec / -math.log2(float(ratio)) + 2 if 1e-300 < ratio < 1 else math.inf
        if terms * (1 / len(shifts) + 1 / len(radial.points)) < KERNEL_COST:
            return _by_series(radial.points, shifts, polar.rows, least, math.ceil(terms))
        kernels = (acb_mat([self.terms.kernels(r, x) for x in shifts]) for r in radial.points)
        return [(x.transpose() * functions).tolist() for x in kernels]

    def mean(self, radial: Leg, polar: Leg) -> acb:
        """Enclose the mean of the source over the radial and the polar motion."""
        total = acb(0)
        for row, sums in zip(radial.rows, self._polar_sums(radial, polar), strict=True):
            total += sum(x * y for x, y in zip(row, self.terms.coupled(*sums), strict=True))
        return widen(total / (len(radial.rows) * len(polar.rows)), self._error(radial, polar))
