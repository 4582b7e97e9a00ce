"""The proof of a piece of a mode's curve: one root for every spin of an interval, at once.

The spin is a = sin θ. Nothing here finds a root or follows a curve; docs/labels.md has the theorem.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import product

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


@dataclass(frozen=True)
class Piece:
    """Polynomials for ω and A in t, where θ runs from `first` to `last` as t runs from -1 to 1."""

    s: float
    m: float
    first: Fraction
    last: Fraction
    curves: Sequence[Series]
    #: The claim: a mode lies within 2^-radius_bits of `curves`, in both ω and A.
    radius_bits: int

    @property
    def radius(self) -> arb:
        return arb((1, -self.radius_bits))

    def _angle(self) -> list[acb]:
        """Write θ as a Chebyshev series in t."""
        return [acb(rational((self.last + sign * self.first) / 2)) for sign in (1, -1)]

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
        return own is not None and all(
            abs(x - y) < (ALONE - 1) * self.radius for x, y in zip(mode, own, strict=True)
        )

    @cached_property
    def _direction(self) -> float:
        return confluent.direction(self.curves[0](arb(0)))

    @cached_property
    def _outer(self) -> arb:
        return arb((1, math.floor(math.log2(math.cos(self.last))) - OUTER_BITS))

    def _equations(self, t: arb, shifts: Sequence[arb | int] = (0, 0)) -> list[acb]:
        """Evaluate F, the pair of Wronskians, at the polynomials' (ω, A) plus `shifts`."""
        middle, half = self._angle()
        x = [curve(t) + shift for curve, shift in zip(self.curves, shifts, strict=True)]
        return wronskians(self.s, self.m, middle + half * t, x, self._direction)

    def _quotients(self, t: arb, step: arb) -> list[acb]:
        """Compute the difference quotients of F in ω and A: a Jacobian, row by row."""
        here, *moved = (self._equations(t, x) for x in ((0, 0), (step, 0), (0, step)))
        return [(column[i] - here[i]) / step for i in (0, 1) for column in moved]

    def bounds(self, rho: int, count: int) -> list[arb]:
        """Bound both Wronskians within R of the polynomials, for t on the ellipse |w| = rho."""
        found = [arb(0), arb(0)]
        with working(CRUDE_BITS):
            series = [self._angle(), *(curve.coefficients for curve in self.curves)]
            for theta, *x in zip(*(chebyshev.boxes(c, rho, count) for c in series), strict=True):
                omega, separation = (widen(part, self._outer) for part in x)
                op = Operator.at_angle(self.s, self.m, theta, omega)
                inner = majorants.radial(confluent.standard_form(op, separation), self._direction)
                around = harmonics.equation(self.s, self.m, op.a * omega, separation)
                found = [found[0].max(inner), found[1].max(majorants.angular(around))]
        return found

    @cached_property
    def curvatures(self) -> list[arb]:
        """Bound F's second derivatives within R/2 of the polynomials, by Cauchy's estimate."""
        return [8 * x / self._outer**2 for x in self.bounds(1, SEGMENT_BOXES)]

    @cached_property
    def on_ellipse(self) -> list[arb]:
        return self.bounds(RHO, ELLIPSE_BOXES)

    @cached_property
    def _samples(self) -> list[list[acb]]:
        """Estimate the Jacobian and its inverse at four points. They only guide the proof."""

        def at(k: int) -> list[acb]:
            entries = self._quotients(chebyshev.node(k, 10), self._outer / 2**10)
            return entries + acb_mat(2, 2, entries).inv(nonstop=True).entries()

        return [enclose(partial(at, k), 0, 32, costly=True) for k in range(0, 10, 3)]

    @cached_property
    def sizes(self) -> list[arb]:
        """Estimate, for each Wronskian, the least change in it that moves the root by 1."""
        return [
            min((1 / (abs(x[4 + i]) + abs(x[6 + i]))).lower() for x in self._samples)
            for i in (0, 1)
        ]

    def bits_lost(self) -> int:
        """Estimate by how many bits the polynomials must beat the radius, for F to prove it."""
        pairs = product(self._samples, (0, 1))
        rows = ((abs(x[2 * i]) + abs(x[2 * i + 1])) / self.sizes[i] for x, i in pairs)
        return bits(max(map(magnitude, rows)))

    def bits_needed(self) -> int:
        """Estimate the `radius_bits` at which the curvature of F no longer matters."""
        with working(CRUDE_BITS):
            curvature = sum(x / y for x, y in zip(self.curvatures, self.sizes, strict=True))
            return bits(magnitude(32 * ALONE * curvature))

    def _jacobian(self) -> list[Series]:
        """Enclose the four entries of F's Jacobian along the polynomials, as series in t."""
        errors = [x * SHARE for x in self.sizes for _ in (0, 1)]
        curvatures = [x for x in self.curvatures for _ in (0, 1)]
        step_bits = self.bits_needed() + 12
        step = arb((1, -step_bits))

        def entries(t: arb) -> list[acb]:
            pairs = zip(self._quotients(t, step), curvatures, strict=True)
            return [widen(x, curvature * step / 2) for x, curvature in pairs]

        if not step <= self._outer / 2:
            raise Unproved("the step of the Jacobian leaves its bounds")
        slopes = [x / self._outer for x in self.on_ellipse for _ in (0, 1)]
        return chebyshev.proved_series(entries, slopes, errors, _first_precision(step_bits))

    @proving()
    def prove(self) -> None:
        """Prove that for every θ a mode with Re ω > 0 is within the radius, or raise `Unproved`."""
        with working(CRUDE_BITS):
            alone = ALONE * self.radius
            if not (0 <= self.first < self.last and arb(rational(self.last)) < arb.pi() / 2):
                raise Unproved("its angles do not rise between 0 and π/2")
            if not alone <= self._outer / 2:
                raise Unproved("its radius is too large")
            errors = [x * self.radius * SHARE for x in self.sizes]
            precision = _first_precision(self.radius_bits)
            found = chebyshev.proved_series(self._equations, self.on_ellipse, errors, precision)
            residual = [widen(acb(0), x.largest()) for x in found]
            pairs = zip(residual, self.sizes, strict=True)
            if not all(abs(x) < 4 * y * self.radius for x, y in pairs):
                raise Unproved("its polynomials are further from a mode than its radius")
            jacobian = self._jacobian()

            def contracts(middle: arb, half: arb) -> bool | None:
                balls = [x.over(middle, half).ball() for x in jacobian]
                rows = [
                    [widen(x, 2 * curvature * alone) for x in balls[2 * i : 2 * i + 2]]
                    for i, curvature in enumerate(self.curvatures)
                ]
                terms = zip(*newton_terms(rows, residual), strict=True)
                is_inside = all(abs(x) + self.radius * slope < self.radius for x, slope in terms)
                return (is_inside and self.omega_over(middle, half).ball().real > 0) or None

            try:
                list(chebyshev.covering(contracts))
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
            pairs = zip(earlier.curves, self.curves, strict=True)
            small, large = self.radius.min(earlier.radius), self.radius.max(earlier.radius)
            return all(abs(x(arb(1)) - y(arb(-1))) + small < ALONE * large for x, y in pairs)


def _first_precision(radius_bits: int) -> int:
    return radius_bits + 24 + paths.lost_bits(radius_bits)


def wronskians(s: float, m: float, theta: acb, x: Sequence[acb], direction: float) -> list[acb]:
    """Enclose the radial Wronskian over Γ(γ) and the angular one, at a = sin θ and x = (ω, A)."""
    op = Operator.at_angle(s, m, theta, x[0])
    inner = majorants.entire_wronskian(confluent.standard_form(op, x[1]), direction)
    return [inner, harmonics.wronskian(s, m, op.a * x[0], x[1])]
