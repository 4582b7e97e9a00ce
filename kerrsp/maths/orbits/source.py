"""The mean of a particle's source over a bound orbit, as a proved double trapezoid sum.

The notation is that of `geodesic` and `integrand`. Each of the two motions is a leg, sampled at
nodes in half a period of its angle, ψ or χ. The rule's error follows from a bound on the edge of a
strip about the real axis of that angle, and boxes are balls that cover that edge. The great circle
is the motion in θ and φ at a = 0. docs/orbits.md derives the bounds.
"""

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

#: The radial strip takes this share of the way to the root r3, where the motion is singular.
SHARE_TO_ROOT = 0.8
#: No strip is wider than this.
WIDEST = 3.0
#: An orbit is steep if its z_max is above this.
STEEP = 0.72
#: The polar strip reaches this Im z, for a steep orbit and for any other. Its edge then keeps away
#: from z = ±1. There the formulas divide by 0, but have no pole.
STEEP_HEIGHT, SHALLOW_HEIGHT = 0.9, 0.5
#: Apart from the phase's growth, a bound on a strip is taken to be e^CRUDENESS times the integrand.
CRUDENESS = 25
#: The radial solution loses at least this share of `paths.lost_bits`. The trapezoid rule need be no
#: more accurate than that solution.
SHARE_LOST = 0.75
#: Evaluating the kernels at one pair of nodes costs about as much as this many terms of their
#: series at one node.
KERNEL_COST = 5
#: A ratio of the kernels' series below this may underflow a double, so its terms are not counted.
LEAST_RATIO = 1e-300


class Leg(NamedTuple):
    """The radial or the polar motion: its functions and its coordinate, at each node."""

    rows: list[list[acb]]
    points: list[acb]
    #: Balls that hold each function on the whole edge of the strip.
    bounds: list[acb]
    #: Balls that cover the coordinate on that edge.
    boxes: list[acb]
    #: The error of the mean of a function that is bounded by 1 there.
    error: arb

    def errors(self) -> list[acb]:
        """Enclose the trapezoid rule's error in the mean of each function."""
        return [bound * self.error for bound in self.bounds]


def _disc(radius: arb) -> acb:
    """Enclose every complex number whose modulus is at most `radius`."""
    return widen(acb(0), radius)


def _bounds(rows: Sequence[Sequence[acb]]) -> list[acb]:
    """Enclose each column of some rows in one disc about 0."""
    return [_disc(periodic.largest(column)) for column in zip(*rows, strict=True)]


def _powers(points: Sequence[arb], count: int) -> arb_mat:
    """Build the matrix whose row j holds the j-th power of each point."""
    rows = [[arb(1)] * len(points)]
    for _ in range(count - 1):
        rows.append(list(map(mul, rows[-1], points)))
    return arb_mat(rows)


def _by_series(
    radii: Sequence[acb],
    shifts: Sequence[acb],
    rows: list[list[acb]],
    least_radius: arb,
    terms: int,
) -> list[list[list[acb]]]:
    """Sum the polar functions times the kernels at each radius, by their series in x = shift/r.

    The kernels are 1 + 2 Σ (-x)^j from j = 1, and Σ (-x)^j / r and Σ (2j + 1) (-x)^j / r from 0.
    Each polar node has a shift iaz, and its functions in `rows`. No radius is below `least_radius`,
    which is above 1. The result is indexed by radius, kernel and function.
    """
    # (-x)^j = (-i)^j height^j (least_radius/r)^j, so the polar nodes are summed only once.
    heights = [shift.imag / least_radius for shift in shifts]
    moments = (acb_mat(_powers(heights, terms)) * acb_mat(rows)).tolist()  # Σ height^j × function
    coefficients = []  # row j holds those of Σ (-x)^j, and then those of Σ (2j + 1) (-x)^j
    for j, moment in enumerate(moments):
        geometric = [entry * (-I) ** (j % 4) for entry in moment]
        weighted = [entry * (2 * j + 1) for entry in geometric]
        coefficients.append(geometric + weighted)
    radial_powers = _powers([least_radius / r.real for r in radii], terms).transpose()
    truncated = acb_mat(radial_powers) * acb_mat(coefficients)

    # With |x| ≤ ratio, the tail of either series is at most `relative_tail`. Each polar node adds
    # at most that tail times the bound on its function.
    ratio = max(height.abs_upper() for height in heights)
    relative_tail = (2 * terms + 2) * ratio**terms / (1 - ratio) ** 2
    tails = [len(rows) * relative_tail * bound for bound in _bounds(rows)]

    function_count = len(tails)
    sums = []
    for r, row in zip(radii, truncated.tolist(), strict=True):
        row = [widen(entry, tail) for entry, tail in zip(row, tails + tails, strict=True)]
        geometric = row[:function_count]
        weighted = row[function_count:]
        # These are the sums with ζ̄/ζ, 1/ζ and ζ̄/ζ².
        plain = [2 * entry - zeroth for entry, zeroth in zip(geometric, moments[0], strict=True)]
        first = [entry / r for entry in geometric]
        second = [entry / r for entry in weighted]
        sums.append([plain, first, second])
    return sums


def _at_rest(point: acb, row: list[acb]) -> Leg:
    """Build the leg of a coordinate that does not move: it has one node, and no error."""
    return Leg(rows=[row], points=[point], bounds=row, boxes=[point], error=arb(0))


def _phases(
    strip: Strip, rate: Callable[[acb], acb], turns: int, spare: float = 0
) -> tuple[list[acb], list[acb], acb]:
    """Choose a leg's nodes, and compute exp(i phase) at them.

    Return the nodes' angles, those values, and a disc that holds exp(i phase) on the whole strip.
    The phase starts at 0, and its derivative `rate` has the mean `turns`. The bound on the rest of
    the integrand is expected to be about e^spare too large, which takes more nodes.
    """
    bound = strip.bound(lambda angle: rate(angle) - turns)  # on the periodic part of the rate
    growth = strip.width * (abs(turns) + bound)  # bounds log |exp(i phase)| on the strip
    # A relative error of e^-fall matches the bits that the radial solution keeps. The rule's error
    # counts against the bound on the strip, so the mean also allows for that bound's excess.
    fall = (ctx.prec - SHARE_LOST * paths.lost_bits(ctx.prec)) * math.log(2)
    fall_for_mean = fall + float(growth) + spare + CRUDENESS
    # The phase is integrated through an interpolant, which needs twice the nodes that a mean does.
    fall_for_phase = 2 * (fall + max(0.0, magnitude(bound)) * math.log(10))
    angles = periodic.nodes(strip.count_for(max(fall_for_phase, fall_for_mean)))
    periodic_parts = strip.integrals([rate(angle) - turns for angle in angles], bound)
    phases = []
    for angle, periodic_part in zip(angles, periodic_parts, strict=True):
        phases.append((I * (turns * angle + periodic_part)).exp())
    return angles, phases, _disc(growth.exp())


def _radial_strip(path: Geodesic, middle: arb, reach: arb) -> Strip:
    """Choose a strip in ψ on which r = middle - reach cos ψ stays outside r3 and the horizon."""
    r3, _ = path.inner_roots
    r_plus, _ = path.horizons
    width_at_root = ((middle - r3) / reach).acosh()
    strip = Strip(float((SHARE_TO_ROOT * width_at_root).min(WIDEST)))
    innermost = middle - reach * strip.width.cosh()
    if not innermost > r3.max(r_plus):
        raise Unresolved("the orbit cannot be told from the separatrix")
    return strip


def _polar_strip(z_max: arb) -> Strip:
    """Choose a strip in χ on whose edge z = z_max cos χ keeps away from ±1."""
    height = STEEP_HEIGHT if z_max > STEEP else SHALLOW_HEIGHT
    width = (height / z_max).asinh()  # on the edge, |Im z| reaches z_max sinh(width)
    return Strip(float(width.min(WIDEST)))


class Source:
    """The source term of one mode (l, m, k, n) of an orbit."""

    def __init__(self, path: Geodesic, wave: Scattering, k: int, n: int) -> None:
        self.path = path
        self.wave = wave
        self.a = path.a
        self.m = int(wave.op.m)
        self.k = k
        self.n = n
        self.omega = wave.op.omega
        field = Gravitational if wave.op.s else Scalar
        self.terms = field(acb(self.a), path.horizons, self.m, self.omega, wave.separation)

    def _grown(self, start: acb, state: State, box: acb) -> State:
        """Enclose R and R' on a box of r, by Gronwall's bound from their `state` at r = `start`."""
        value, slope = state
        _, _, p, q = self.terms.coefficients(box.union(start))  # R'' = P R' + Q R
        p_bound = abs(p).upper()
        q_bound = abs(q).upper()
        # R grows at most at the rate κ that solves κ² = |P| κ + |Q|.
        rate = ((p_bound + (p_bound * p_bound + 4 * q_bound).sqrt()) / 2).upper()
        at_start = abs(value).max(abs(slope) / rate)
        size = at_start * (rate * abs(box - start)).exp()
        return _disc(size), _disc(size * rate)

    def _log_growth(self, boxes: Sequence[acb]) -> float:
        """Estimate the log of the factor by which Gronwall's bound on some boxes exceeds R."""
        grown = []
        for box in boxes:
            # Start with R = 1 and R' = 0, at the nearest radius between the apsides.
            on_orbit = acb(box.real.min(self.path.r1).max(self.path.r2).lower())
            value, _ = self._grown(on_orbit, (acb(1), acb(0)), box)
            grown.append(value)
        return float(periodic.largest(grown).log())

    def _states_on(
        self, boxes: Sequence[acb], radii: Sequence[acb], states: Sequence[State]
    ) -> list[State]:
        """Enclose R and R' on each box of r, given their `states` at the rising `radii`.

        Each box starts from the first radius at or beyond it, or else from the last radius.
        """
        rough_radii = [float(r.real) for r in radii]
        enclosures = []
        for box in boxes:
            near = min(bisect_left(rough_radii, float(box.real)), len(radii) - 1)
            enclosures.append(self._grown(radii[near], states[near], box))
        return enclosures

    def radial(self, is_ingoing: bool) -> tuple[Leg, acb]:
        """Build the radial leg for R_in or R_up, and enclose B_inc."""
        if self.path.orbit.e:
            return self._eccentric(is_ingoing)
        r = acb(self.path.r1)  # e = 0, so r is constant
        in_state, up_state, incidence = self.wave.at(self.path.orbit.p)
        state = in_state if is_ingoing else up_state
        moments = both_ways(self.path.radial_p(r), velocity=acb(0), forth=acb(1), back=acb(1))
        return _at_rest(r, self.terms.radial_row(r, state, moments)), incidence

    def _eccentric(self, is_ingoing: bool) -> tuple[Leg, acb]:
        """Build the radial leg of an eccentric orbit, on nodes in ψ, and enclose B_inc."""
        path = self.path
        orbit = path.orbit
        means = path.radial
        r3, r4 = path.inner_roots
        middle = (path.r1 + path.r2) / 2
        reach = arb(rational((orbit.apoapsis - orbit.periapsis) / 2))
        strip = _radial_strip(path, middle, reach)
        # d(phase)/dλ is the radial share in ω dt/dλ - m dφ/dλ, less this constant. That gives it
        # the mean n Υ_r, so the phase makes exactly n turns in a period.
        offset = self.omega * means.time - self.m * means.azimuth - self.n * means.upsilon

        def radius(psi: acb) -> acb:
            return middle - reach * psi.cos()

        def speed(r: acb) -> acb:
            """Compute dψ/dλ."""
            return path.binding.sqrt() * (r - r3).sqrt() * (r - r4).sqrt()

        def rate(psi: acb) -> acb:
            """Compute d(phase)/dψ."""
            r = radius(psi)
            time, azimuth = path.radial_rates_at(r)
            return (self.omega * time - self.m * azimuth - offset) / speed(r)

        def row(psi: acb, r: acb, state: State, forth: acb, back: acb) -> list[acb]:
            """Compute the radial functions, given exp(i phase) on the way out and the way back."""
            psi_speed = speed(r)
            weight = means.upsilon / psi_speed  # turns a mean over λ into one over ψ
            velocity = reach * psi.sin() * psi_speed  # dr/dλ
            moments = both_ways(path.radial_p(r), velocity, forth * weight, back * weight)
            return self.terms.radial_row(r, state, moments)

        boxes = [radius(psi) for psi in strip.boxes]
        angles, phases, phase_bound = _phases(strip, rate, self.n, self._log_growth(boxes))
        radii = [radius(psi) for psi in angles]
        states, incidence = self.wave.along(radii, is_ingoing)
        rows = []
        for psi, r, state, phase in zip(angles, radii, states, phases, strict=True):
            rows.append(row(psi, r, state, phase, phase.conjugate()))

        # The same functions on the strip's edge bound the trapezoid rule's error.
        edge_states = self._states_on(boxes, radii, states)
        edge = []
        for psi, box, state in zip(strip.boxes, boxes, edge_states, strict=True):
            edge.append(row(psi, box, state, phase_bound, phase_bound))
        bounds = _bounds(edge)
        error = strip.error(2 * len(rows))  # the nodes cover half a period
        return Leg(rows, radii, bounds, boxes, error), incidence

    def _polar_base(self, z: acb) -> acb:
        """Compute i (aE sin²θ - Lz), the part of V sin θ that is the same both ways."""
        return I * (self.a * self.path.energy * (1 - z * z) - self.path.momentum)

    def polar(self, harmonic: Harmonic) -> Leg:
        """Build the polar leg, from the spheroidal harmonic along the motion in θ."""
        if not self.path.orbit.is_equatorial:
            return self._inclined(harmonic)
        z = acb(0)
        moments = both_ways(self._polar_base(z), velocity=acb(0), forth=acb(1), back=acb(1))
        return _at_rest(z, self.terms.polar_row(z, harmonic.core(z.real), moments))

    def _inclined(self, harmonic: Harmonic) -> Leg:
        """Build the polar leg of an inclined orbit, on nodes in χ, where z = z_max cos χ."""
        path = self.path
        orbit = path.orbit
        means = path.polar
        m = self.m
        z_max = path.tilt.sqrt()
        strip = _polar_strip(z_max)
        # d(phase)/dλ is the polar share in ω dt/dλ - m dφ/dλ, less this constant. That gives it
        # the mean k Υ_θ, so the phase makes exactly k turns in a period.
        offset = self.omega * means.time - m * means.azimuth - self.k * means.upsilon
        twist_sign = orbit.sense if m > 0 else -orbit.sense  # the sign of m Lz

        def speed(z: acb) -> acb:
            """Compute dχ/dλ."""
            square = path.ell**2 + path.beta * (1 - z * z)
            if not square.real > 0:
                raise AccuracyError("the polar motion has a branch point beside the orbit")
            return square.sqrt()

        def rate(chi: acb) -> acb:
            """Compute d(phase)/dχ, without a great circle's azimuth, which jumps at a pole."""
            z = z_max * chi.cos()
            chi_speed = speed(z)
            drift = -path.x * path.beta / (path.ell + chi_speed)  # dφ/dλ, less the great circle's
            return (self.omega * self.a**2 * path.energy * z * z - m * drift - offset) / chi_speed

        def row(chi: acb, z: acb, core: State, forth: acb, back: acb) -> list[acb]:
            """Compute the polar functions, given exp(i phase) on the way south and the way back."""
            sine, cosine = chi.sin_cos()
            chi_speed = speed(z)
            # On the great circle, (|x| cos χ - twist)^|m| is sin^|m| θ exp(-imφ). It supplies what
            # `polar_row` and `rate` leave out. On the way back, φ has the other sign.
            twist = I * sine * twist_sign
            forth *= (abs(path.x) * cosine - twist) ** abs(m) * means.upsilon / chi_speed
            back *= (abs(path.x) * cosine + twist) ** abs(m) * means.upsilon / chi_speed
            velocity = z_max * sine * chi_speed  # sin θ dθ/dλ
            moments = both_ways(self._polar_base(z), velocity, forth, back)
            return self.terms.polar_row(z, core, moments)

        # Of the phase's k turns, the great circle makes -m × sense, and `rate` makes the rest.
        angles, phases, phase_bound = _phases(strip, rate, self.k + m * orbit.sense)
        heights = [z_max * chi.cos() for chi in angles]
        rows = []
        for chi, z, phase in zip(angles, heights, phases, strict=True):
            rows.append(row(chi, z, harmonic.core(z.real), phase, phase.conjugate()))

        # The same functions on the strip's edge bound the trapezoid rule's error.
        boxes = [z_max * chi.cos() for chi in strip.boxes]
        value_bound, slope_bound = harmonic.core_bounds(boxes)
        edge_core = _disc(value_bound), _disc(slope_bound)
        edge = []
        for chi, box in zip(strip.boxes, boxes, strict=True):
            edge.append(row(chi, box, edge_core, phase_bound, phase_bound))
        bounds = _bounds(edge)
        error = strip.error(2 * len(rows))  # the nodes cover half a period
        return Leg(rows, heights, bounds, boxes, error)

    def _bound(
        self,
        radial_bounds: Sequence[acb],
        polar_bounds: Sequence[acb],
        kernel_bounds: Sequence[arb],
    ) -> arb:
        """Bound the integrand, from bounds on each leg's functions and on the three kernels."""
        products = []
        for kernel in kernel_bounds:
            products.append([_disc(kernel) * function for function in polar_bounds])
        factors = self.terms.coupled(*products)
        bound = arb(0)
        for function, factor in zip(radial_bounds, factors, strict=True):
            bound += abs(function * factor)
        return bound

    def _kernel_bounds(self, radial: Leg, polar: Leg) -> tuple[arb, arb, arb]:
        """Bound |ζ̄/ζ|, |1/ζ| and |ζ̄/ζ²| on both strips, where ζ = r + iaz."""
        # |ζ| ≥ Re ζ = Re r - a Im z
        largest_shift = abs(self.a) * max(z.imag.abs_upper() for z in polar.boxes)
        least_zeta = min(r.real.lower() for r in radial.boxes) - largest_shift
        if not least_zeta > 0:
            raise AccuracyError("the source has a pole beside the orbit")
        # ζ̄/ζ = 1 - 2iaz/ζ. Its bound is at least 1, so it also holds for the scalar's kernel.
        ratio = 1 + 2 * abs(self.a) * periodic.largest(polar.boxes) / least_zeta
        return ratio, 1 / least_zeta, ratio / least_zeta

    def _error(self, radial: Leg, polar: Leg) -> arb:
        """Bound the trapezoid rule's error in the mean over both motions."""
        if (radial.error + polar.error).is_zero():  # both legs are at rest
            return arb(0)
        kernels = self._kernel_bounds(radial, polar)
        radial_errors = radial.errors()
        polar_errors = polar.errors()
        # There are three terms: each leg's error times the other leg's bound at its nodes, and the
        # product of the two errors. A bound at the nodes is far smaller than one on the strip.
        error = arb(0)
        error += self._bound(radial_errors, _bounds(polar.rows), kernels)
        error += self._bound(_bounds(radial.rows), polar_errors, kernels)
        error += self._bound(radial_errors, polar_errors, kernels)
        return error

    def _polar_sums(self, radial: Leg, polar: Leg) -> list[list[list[acb]]]:
        """Sum each polar function times each kernel over the polar nodes, at each radius.

        The result is indexed by radius, kernel and function.
        """
        radii = radial.points
        shifts = [I * self.a * z for z in polar.points]
        functions = acb_mat(polar.rows)
        if self.wave.op.s == 0:  # the only kernel is 1, so every radius has the same sums
            ones = acb_mat([[1] * len(shifts)])
            return [(ones * functions).tolist()] * len(radii)

        # Use the kernels' series in shift/r if it is cheaper than a kernel for each pair of nodes.
        least_radius = min(r.real.lower() for r in radii)
        ratio = periodic.largest(shifts) / least_radius
        if LEAST_RATIO < ratio < 1:
            # Each term gains -log2(ratio) bits, and 2 more terms are a margin. The series costs
            # `terms` at each polar and each radial node, which is shared out among the pairs.
            terms = ctx.prec / -math.log2(float(ratio)) + 2
            cost_per_pair = terms * (1 / len(shifts) + 1 / len(radii))
            if cost_per_pair < KERNEL_COST:
                return _by_series(radii, shifts, polar.rows, least_radius, math.ceil(terms))
        sums = []
        for r in radii:
            kernels = acb_mat([self.terms.kernels(r, shift) for shift in shifts])
            sums.append((kernels.transpose() * functions).tolist())
        return sums

    def mean(self, radial: Leg, polar: Leg) -> acb:
        """Enclose the mean of the source over the radial and the polar motion."""
        total = acb(0)
        for row, sums in zip(radial.rows, self._polar_sums(radial, polar), strict=True):
            factors = self.terms.coupled(*sums)
            total += sum(function * factor for function, factor in zip(row, factors, strict=True))
        node_pairs = len(radial.rows) * len(polar.rows)
        return widen(total / node_pairs, self._error(radial, polar))
