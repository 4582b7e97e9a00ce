"""Enclosures of an analytic function on all of -1 ≤ t ≤ 1, from point values and a crude bound.

The bound is on the ellipse t = (w + 1/w)/2, |w| = RHO. The function is interpolated at the
"nodes", the zeros of a Chebyshev polynomial. "One lemma" in docs/labels.md bounds the error.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq, fmpz_poly

from ..numbers.evidence import guessing, midpoint
from ..numbers.precision import Unresolved, bits, magnitude, widen, working
from .contraction import Unproved

T = TypeVar("T")
#: The ellipse's ρ. Nodes per unit of length go as (ρ + 1/ρ) / log ρ, which is least near 3.
RHO = 3
#: Values at the nodes are not computed to more bits than this; each would take seconds.
MOST_BITS = 3000
#: An interval is not halved more often than this.
MOST_HALVINGS = 200
#: When values are too wide, the precision rises by this many bits more than they lack.
RETRY_SPARE_BITS = 16


class Undecided(Unproved):
    """The failure of a test at the point `t`, however short an interval is taken."""

    def __init__(self, t: float) -> None:
        super().__init__("the enclosure is too wide to decide")
        self.t = t


class Spot(NamedTuple):
    """A disc that holds every value of a function on an interval."""

    centre: acb
    spread: arb

    def ball(self) -> acb:
        return widen(self.centre, self.spread)


@dataclass(frozen=True)
class Series:
    """A Chebyshev series Σ c_k T_k(t), which is within `error` of the function it encloses."""

    coefficients: Sequence[acb]
    error: arb = arb(0)  # noqa: B008  # it is never changed

    @cached_property
    def _precision(self) -> int:
        """Choose the bits for working in powers of t, which cancels under two bits a degree."""
        coefficient_bits = max(c.bits() for c in self.coefficients)
        return coefficient_bits + 2 * len(self.coefficients) + 64  # 64 bits are a margin

    @cached_property
    def _polynomial(self) -> acb_poly:
        """Expand the series in powers of t."""
        polynomial = acb_poly([])
        with working(self._precision):
            for k, c in enumerate(self.coefficients):
                polynomial += acb_poly(fmpz_poly.chebyshev_t(k)) * c
        return polynomial

    def __call__(self, t: arb) -> acb:
        """Enclose the function's value at t."""
        return widen(self._polynomial(t), self.error)

    def over(self, middle: arb, half: arb) -> Spot:
        """Enclose the values of the series for all t within `half` of `middle`."""
        with working(self._precision):
            # Put t = middle + half u. For |u| ≤ 1, no term exceeds its coefficient.
            in_u = self._polynomial(acb_poly([middle, half]))
            centre, *rest = in_u.coeffs() or [acb(0)]  # the polynomial 0 has no coefficients
            return Spot(centre, sum(map(abs, rest), self.error))

    def largest(self) -> arb:
        """Bound the modulus of the series for -1 ≤ t ≤ 1."""
        return sum(map(abs, self.coefficients), self.error).upper()


def boxes(coefficients: Sequence[acb], rho: int, count: int) -> list[acb]:
    """Enclose Σ c_k T_k(t) on each of `count` equal arcs of |w| = rho, where t = (w + 1/w)/2.

    rho = 1 gives -1 ≤ t ≤ 1.
    """
    # The series moves by at most `speed` for each radian of w, and each arc reaches π / count
    # radians from its middle.
    speed = sum((k * abs(c) * rho**k for k, c in enumerate(coefficients)), arb(0))
    in_w = acb_poly(list(coefficients))
    balls = []
    for k in range(count):
        w = rho * acb(fmpq(2 * k, count)).exp_pi_i()
        centre = (in_w(w) + in_w(1 / w)) / 2  # since T_k(t) = (w^k + w^-k) / 2
        balls.append(widen(centre, speed * arb.pi() / count))
    return balls


def node(k: int, count: int) -> arb:
    """Return the k-th zero of T_count.

    For an even `count` every zero is irrational, so no node meets a pole at a rational t.
    """
    with working(node_bits()):
        return arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * count))


def node_bits() -> int:
    """Choose the bits to which a node is computed: twice the working precision, and a margin.

    A function may prove a root at the node, and that proof works far beyond the working precision.
    """
    return 2 * ctx.prec + 64


def coefficients_of(values: Sequence[acb]) -> list[acb]:
    """Compute the Chebyshev coefficients of the polynomial with given values at the nodes."""
    count = len(values)
    # A discrete cosine transform: c_j = (2/N) Σ_k f_k cos(πj(2k + 1) / 2N), with c_0 halved.
    # The cosine depends only on j(2k + 1) modulo 4N, so it is tabulated, with the factor 2/N.
    period = 4 * count
    cosines = [2 * arb.cos_pi_fmpq(fmpq(k, 2 * count)) / count for k in range(period)]
    rows = []
    for j in range(count):
        rows.append([cosines[j * (2 * k + 1) % period] for k in range(count)])
    coefficients = (acb_mat(rows) * acb_mat(count, 1, values)).entries()
    coefficients[0] /= 2
    return coefficients


def remainder(bound: arb, count: int) -> arb:
    """Bound the error of interpolating at `count` nodes, given a bound on the ellipse."""
    return 4 * bound / (RHO - 1) / RHO ** (count - 1)  # see "One lemma" in docs/labels.md


def _interpolant(values: Sequence[acb], bound: arb) -> Series:
    """Enclose a function in a series, from its `values` at the nodes and a `bound` on the ellipse.

    The coefficients' radii move into the series' error, since powers of t would inflate them.
    """
    balls = coefficients_of(values)
    # Dropping the radii does not cost the proof here, because `noise` takes them all up again.
    with guessing():
        centres = [midpoint(x) for x in balls]
    noise = arb(0)
    for ball, centre in zip(balls, centres, strict=True):
        noise += abs(ball - centre)
    return Series(centres, (noise + remainder(bound, len(values))).upper())


def within(
    function: Callable[[], list[acb]], tolerances: Sequence[arb], precision: int
) -> tuple[list[acb], int]:
    """Call `function` at more bits, from `precision` on, until its radii are below `tolerances`.

    Return its balls, and the precision in bits that sufficed.
    """
    while precision <= MOST_BITS:
        try:
            with working(precision):
                values = function()
            pairs = zip(values, tolerances, strict=True)
            excess_digits = max(magnitude(value.rad() / tolerance) for value, tolerance in pairs)
        except Unresolved:
            excess_digits = math.inf
        if excess_digits < 0:
            return values, precision
        # Add the bits that are lacking, but at most double the precision. The inner `min` only
        # keeps an infinite excess from `bits`.
        lacking_bits = bits(min(excess_digits, precision))
        precision += min(precision, lacking_bits + RETRY_SPARE_BITS)
    raise Unproved(f"the values would need more than {MOST_BITS} bits")


def proved_series(
    function: Callable[[arb], list[acb]],
    bounds: Sequence[arb],
    errors: Sequence[arb],
    precision: int,
) -> list[Series]:
    """Enclose each entry of `function` for all -1 ≤ t ≤ 1, in a series with about its `errors`.

    Each entry must be analytic inside the ellipse, and within its `bounds` on the ellipse.
    `precision` is the number of bits to try first.
    """
    # From its value at one node, the remainder must fall by `fall` digits. Each further node
    # divides it by RHO.
    pairs = zip(bounds, errors, strict=True)
    fall = max(magnitude(remainder(bound, 1) / error) for bound, error in pairs)
    if not fall < MOST_BITS * math.log10(2):
        raise Unproved("the bound on the ellipse is too large")
    least_count = max(fall, 1) / math.log10(RHO) + 1
    count = 2 * math.ceil(least_count / 2)  # even, so that no node is rational
    # The radii of the `count` coefficients add up in the series' error. The 8 is a margin.
    tolerances = [error / (8 * count) for error in errors]
    rows = []
    for k in range(count):
        values, precision = within(lambda: function(node(k, count)), tolerances, precision)  # noqa: B023
        rows.append(values)
    columns = zip(*rows, strict=True)
    with working(max(ctx.prec, precision)):
        return [_interpolant(column, bound) for column, bound in zip(columns, bounds, strict=True)]


def covering(test: Callable[[arb, arb], T | None]) -> Iterator[T]:
    """Yield test(middle, half) on intervals that cover -1 ≤ t ≤ 1, from left to right.

    An interval on which the test gives None is halved.
    """
    pending = [(0, 0)]  # (top, depth), for the interval whose middle is top / 2^depth
    while pending:
        top, depth = pending.pop()
        middle = arb((top, -depth))  # arb((m, e)) is exactly m 2^e
        half = arb((1, -depth))
        result = test(middle, half)
        if result is not None:
            yield result
        elif depth == MOST_HALVINGS or test(middle, arb(0)) is None:  # it fails even at one point
            raise Undecided(float(middle))
        else:  # the left half goes on last, so that it is taken first
            pending += [(2 * top + 1, depth + 1), (2 * top - 1, depth + 1)]
