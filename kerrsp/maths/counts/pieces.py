"""The proof of a piece of a mode's curve: one root for every spin of an interval, at once.

The spin is a = sin θ. Nothing here finds a root or follows a curve; docs/labels.md has the theorem.

F is the pair of Wronskians, radial and angular, whose root in (ω, A) is a mode. Chebyshev series in
-1 ≤ t ≤ 1, the polynomials, approximate that root. F is bounded crudely within a distance R of
them, both for real t and on an ellipse t = (w + 1/w)/2, |w| = RHO. "The radius" is the far smaller
distance from the polynomials within which a mode is claimed. "The residual" is the value of F on
the polynomials.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from flint import acb, acb_mat, arb

from ...numbers.exact import rational
from ...numbers.precision import bits, enclose, magnitude, widen, working
from ...numerics import chebyshev
from ...numerics.chebyshev import RHO, Series, Spot
from ...numerics.contraction import Unproved, newton_terms, proving
from ..heun import confluent, harmonics, majorants, paths
from ..paper.operator import Operator

#: No other root lies within this many radii, so that any two pieces of one curve can be joined.
ALONE = 4
#: The bounds hold within R = cos θ / 2^this of the polynomials. Overtones are cos θ / 2 apart.
OUTER_BITS = 7
#: The boxes round the ellipse, and to and fro along -1 ≤ t ≤ 1. More would gain only a few bits.
ELLIPSE_BOXES, SEGMENT_BOXES = 320, 96
#: The Jacobian and the residual are enclosed to this share of what would fail the test.
SHARE = 1 / 64
#: The working precision of crude bounds, in bits.
CRUDE_BITS = 64
#: The Jacobian is sampled at every third of this many Chebyshev nodes, from end to end.
SAMPLE_NODES = 10
#: The Jacobian's step has this many bits beyond `bits_needed`, so that curvature hardly widens it.
STEP_GUARD_BITS = 12


@dataclass(frozen=True)
class Piece:
    """Polynomials for ω and A in t, where θ runs from `first` to `last` as t runs from -1 to 1."""

    s: float
    m: float
    first: Fraction
    last: Fraction
    #: The polynomials: ω(t), and then A(t).
    curves: Sequence[Series]
    #: The claim: a mode lies within 2^-radius_bits of `curves`, in both ω and A.
    radius_bits: int

    @property
    def radius(self) -> arb:
        """Return the distance from `curves` within which a mode is claimed."""
        return arb((1, -self.radius_bits))  # 2^-radius_bits

    def _angle(self) -> list[acb]:
        """Write θ = middle + half × t as a Chebyshev series, [middle, half]."""
        middle = (self.last + self.first) / 2
        half = (self.last - self.first) / 2
        return [acb(rational(middle)), acb(rational(half))]

    def at(self, t: arb) -> list[acb]:
        """Enclose ω and A at a point -1 ≤ t ≤ 1 of a proved piece."""
        return [widen(curve(t), self.radius) for curve in self.curves]

    def at_spin(self, a: Fraction) -> list[acb] | None:
        """Enclose ω and A at a spin. Return None unless the spin is certainly in the piece."""
        middle, half = self._angle()
        t = (arb(rational(a)).asin() - middle.real) / half.real
        return self.at(t) if abs(t) <= 1 else None

    def is_alone_at(self, a: Fraction, mode: Sequence[acb]) -> bool:
        """Tell whether balls for (ω, A) lie where a proved piece has no other mode at spin a."""
        own = self.at_spin(a)
        if own is None:
            return False
        limit = (ALONE - 1) * self.radius  # `own` may be one radius from the polynomials
        return all(abs(theirs - ours) < limit for theirs, ours in zip(mode, own, strict=True))

    @cached_property
    def _direction(self) -> float:
        """Choose one ray to infinity for the whole piece, from ω at its middle."""
        omega_curve = self.curves[0]
        return confluent.direction(omega_curve(arb(0)))

    @cached_property
    def _outer(self) -> arb:
        """Choose R, a power of 2: the bounds on F hold within R of the polynomials."""
        least_cosine = math.cos(self.last)  # cos θ falls along the piece
        return arb((1, math.floor(math.log2(least_cosine)) - OUTER_BITS))

    def _equations(self, t: arb, shifts: Sequence[arb | int] = (0, 0)) -> list[acb]:
        """Evaluate F, the pair of Wronskians, at the polynomials' (ω, A) plus `shifts`."""
        middle, half = self._angle()
        theta = middle + half * t
        point = [curve(t) + shift for curve, shift in zip(self.curves, shifts, strict=True)]
        return wronskians(self.s, self.m, theta, point, self._direction)

    def _quotients(self, t: arb, step: arb) -> list[acb]:
        """Compute the difference quotients of F in ω and A: a Jacobian, row by row."""
        here = self._equations(t)
        omega_moved = self._equations(t, (step, 0))
        separation_moved = self._equations(t, (0, step))
        quotients = []
        for i, value in enumerate(here):
            quotients.append((omega_moved[i] - value) / step)
            quotients.append((separation_moved[i] - value) / step)
        return quotients

    def bounds(self, rho: int, count: int) -> list[arb]:
        """Bound both Wronskians within R of the polynomials, for t on the ellipse |w| = rho.

        `count` boxes cover the ellipse. The radial bound comes first.
        """
        radial = angular = arb(0)
        omega_curve, separation_curve = self.curves
        with working(CRUDE_BITS):
            thetas = chebyshev.boxes(self._angle(), rho, count)
            omegas = chebyshev.boxes(omega_curve.coefficients, rho, count)
            separations = chebyshev.boxes(separation_curve.coefficients, rho, count)
            for theta, omega_box, separation_box in zip(thetas, omegas, separations, strict=True):
                omega = widen(omega_box, self._outer)
                separation = widen(separation_box, self._outer)
                op = Operator.at_angle(self.s, self.m, theta, omega)
                radial_eq = confluent.standard_form(op, separation)
                radial = radial.max(majorants.radial(radial_eq, self._direction))
                angular_eq = harmonics.equation(self.s, self.m, op.a * omega, separation)
                angular = angular.max(majorants.angular(angular_eq))
        return [radial, angular]

    @cached_property
    def curvatures(self) -> list[arb]:
        """Bound F's second derivatives within R/2 of the polynomials, by Cauchy's estimate."""
        on_segment = self.bounds(1, SEGMENT_BOXES)  # the ellipse |w| = 1 is -1 ≤ t ≤ 1
        # If |F| ≤ M within R, each second derivative within R/2 is at most 2M / (R/2)² = 8M / R².
        return [8 * bound / self._outer**2 for bound in on_segment]

    @cached_property
    def on_ellipse(self) -> list[arb]:
        """Bound both Wronskians on the ellipse that limits the error of their Chebyshev series."""
        return self.bounds(RHO, ELLIPSE_BOXES)

    @cached_property
    def _samples(self) -> list[list[acb]]:
        """Estimate the Jacobian and its inverse at four points. They only guide the proof.

        A sample lists the four entries of the Jacobian, and then those of its inverse.
        """

        def at(k: int) -> list[acb]:
            """Compute the sample at the k-th node, with a step that is far below R."""
            entries = self._quotients(chebyshev.node(k, SAMPLE_NODES), self._outer / 2**10)
            return entries + acb_mat(2, 2, entries).inv(nonstop=True).entries()

        nodes = range(0, SAMPLE_NODES, 3)
        # No digits are needed beyond the guard digits of `enclose`. The extra bits are a margin.
        return [enclose(partial(at, k), digits=0, extra=32, costly=True) for k in nodes]

    @cached_property
    def sizes(self) -> list[arb]:
        """Estimate, for each Wronskian, the least change in it that moves the root by 1."""
        inverses = [acb_mat(2, 2, sample[4:]) for sample in self._samples]
        sizes = []
        for i in (0, 1):
            # Column i of the inverse is how far ω and A move for a unit change in Wronskian i.
            moves = [abs(inverse[0, i]) + abs(inverse[1, i]) for inverse in inverses]
            sizes.append(min((1 / move).lower() for move in moves))
        return sizes

    def bits_lost(self) -> int:
        """Estimate how many bits below the radius the polynomials' error must be, for a proof."""
        lost_digits = []
        for sample in self._samples:
            jacobian = acb_mat(2, 2, sample[:4])
            for i, size in enumerate(self.sizes):
                # An error of 1 in the polynomials changes Wronskian i by up to `row_sum`, which
                # looks like a move of the root by row_sum / size.
                row_sum = abs(jacobian[i, 0]) + abs(jacobian[i, 1])
                lost_digits.append(magnitude(row_sum / size))
        return bits(max(lost_digits))

    def bits_needed(self) -> int:
        """Estimate the `radius_bits` at which F's second derivatives no longer spoil the proof."""
        with working(CRUDE_BITS):
            pairs = zip(self.curvatures, self.sizes, strict=True)
            relative_curvature = sum(curvature / size for curvature, size in pairs)
            # `_contracts` widens the Jacobian by 2 × curvature × ALONE × radius. That is 1/16 of
            # `sizes` when 1 / radius = 32 × ALONE × curvature / size.
            return bits(magnitude(32 * ALONE * relative_curvature))

    def _jacobian(self) -> list[Series]:
        """Enclose the four entries of F's Jacobian along the polynomials, as series in t."""
        errors = _for_each_entry([size * SHARE for size in self.sizes])
        curvatures = _for_each_entry(self.curvatures)
        step_bits = self.bits_needed() + STEP_GUARD_BITS
        step = arb((1, -step_bits))

        def entries(t: arb) -> list[acb]:
            """Enclose each derivative: its difference quotient, with Taylor's remainder."""
            pairs = zip(self._quotients(t, step), curvatures, strict=True)
            return [widen(quotient, curvature * step / 2) for quotient, curvature in pairs]

        if not step <= self._outer / 2:  # `curvatures` hold only within R/2
            raise Unproved("the step of the Jacobian leaves its bounds")
        # Cauchy's estimate bounds the derivatives on the ellipse.
        bounds_on_ellipse = _for_each_entry([bound / self._outer for bound in self.on_ellipse])
        precision = _first_precision(step_bits)
        return chebyshev.proved_series(entries, bounds_on_ellipse, errors, precision)

    def _residual(self) -> list[acb]:
        """Enclose F on the polynomials for every t at once, in two balls about 0."""
        errors = [size * self.radius * SHARE for size in self.sizes]
        precision = _first_precision(self.radius_bits)
        both_series = chebyshev.proved_series(self._equations, self.on_ellipse, errors, precision)
        return [widen(acb(0), series.largest()) for series in both_series]

    def _contracts(
        self, jacobian: list[Series], residual: list[acb], middle: arb, half: arb
    ) -> bool | None:
        """Make Krawczyk's test for a root with Re ω > 0, for all t within `half` of `middle`.

        Return None if it fails, which makes `chebyshev.covering` halve the interval.
        """
        # Widen the Jacobian, so that it holds as far as ALONE radii from the polynomials. Each of
        # the two variables moves an entry by at most curvature × that distance.
        alone = ALONE * self.radius
        entries = [series.over(middle, half).ball() for series in jacobian]
        rows = []
        for row, curvature in zip((entries[:2], entries[2:]), self.curvatures, strict=True):
            rows.append([widen(entry, 2 * curvature * alone) for entry in row])
        # Newton's map must take the ball of the radius into itself, in both ω and A. It moves the
        # centre by `move`, and stretches distances by at most `slope`.
        moves, slopes = newton_terms(rows, residual)
        pairs = zip(moves, slopes, strict=True)
        is_inside = all(abs(move) + self.radius * slope < self.radius for move, slope in pairs)
        if is_inside and self.omega_over(middle, half).ball().real > 0:
            return True
        return None

    @proving()
    def prove(self) -> None:
        """Prove that for every θ a mode with Re ω > 0 is within the radius, or raise `Unproved`."""
        with working(CRUDE_BITS):
            is_rising = 0 <= self.first < self.last
            if not (is_rising and arb(rational(self.last)) < arb.pi() / 2):
                raise Unproved("its angles do not rise between 0 and π/2")
            if not ALONE * self.radius <= self._outer / 2:  # `curvatures` hold only within R/2
                raise Unproved("its radius is too large")
            residual = self._residual()
            # Refuse a hopeless piece before the costly Jacobian is enclosed. A residual of
            # size × radius puts the root about one radius away, and the factor 4 is a margin.
            pairs = zip(residual, self.sizes, strict=True)
            if not all(abs(ball) < 4 * size * self.radius for ball, size in pairs):
                raise Unproved("its polynomials are further from a mode than its radius")
            jacobian = self._jacobian()
            try:
                # Run the test on intervals that cover every t. Only a failure matters.
                list(chebyshev.covering(partial(self._contracts, jacobian, residual)))
            except chebyshev.Undecided:
                raise Unproved(
                    "no single mode with Re ω > 0 was proved within its radius"
                ) from None

    def omega_over(self, middle: arb, half: arb) -> Spot:
        """Enclose ω for all t within `half` of `middle`, on a proved piece."""
        centre, spread = self.curves[0].over(middle, half)
        return Spot(centre, spread + self.radius)

    def continues(self, earlier: Piece) -> bool:
        """Tell whether two proved pieces hold one mode where `earlier` ends and this begins."""
        if (earlier.s, earlier.m, earlier.last) != (self.s, self.m, self.first):
            return False
        with working(max(self.radius_bits, earlier.radius_bits) + CRUDE_BITS):
            # The ball of the piece with the smaller radius must lie within ALONE radii of the other
            # piece's polynomials, where that piece has only one mode.
            small = self.radius.min(earlier.radius)
            large = self.radius.max(earlier.radius)
            pairs = zip(earlier.curves, self.curves, strict=True)
            gaps = (abs(before(arb(1)) - after(arb(-1))) for before, after in pairs)
            return all(gap + small < ALONE * large for gap in gaps)


def _for_each_entry(by_row: Sequence[arb]) -> list[arb]:
    """Repeat a number of each Wronskian for both entries in its row of the Jacobian."""
    radial, angular = by_row
    return [radial, radial, angular, angular]


def _first_precision(radius_bits: int) -> int:
    """Choose the first precision at which to enclose F, for an error of 2^-radius_bits."""
    return radius_bits + 24 + paths.lost_bits(radius_bits)  # 24 bits are a margin


def wronskians(s: float, m: float, theta: acb, x: Sequence[acb], direction: float) -> list[acb]:
    """Enclose the radial Wronskian over Γ(γ) and the angular one, at a = sin θ and x = (ω, A)."""
    omega, separation = x
    op = Operator.at_angle(s, m, theta, omega)
    radial = majorants.entire_wronskian(confluent.standard_form(op, separation), direction)
    angular = harmonics.wronskian(s, m, op.a * omega, separation)
    return [radial, angular]
