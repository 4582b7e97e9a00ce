"""The number of modes in a rectangle, proved by the argument principle.

Nothing here finds a mode or follows a curve. docs/labels.md has the argument.

A mode is a zero of the radial Wronskian. Each edge is cut into segments ω = middle + half × t, with
-1 ≤ t ≤ 1. A crude bound on an ellipse round a segment proves a Chebyshev series along it. A spot
is a disc that holds the Wronskian's values on a part of a segment.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import acb, arb

from ...numbers.exact import Exact, rational
from ...numbers.precision import enclose, magnitude, widen, working
from ...numerics import chebyshev
from ...numerics.chebyshev import RHO, Series, Spot
from ...numerics.contraction import Unproved
from ..heun import confluent, majorants, paths
from ..heun.series import Equation
from ..paper.operator import Operator
from .discs import Disc
from .pieces import CRUDE_BITS
from .riemann_sheet import AngularSheet

#: The number of boxes that cover the ellipse round a segment.
BOXES = 128
#: A segment is halved if the bound on its ellipse is this many digits above that at its middle.
MOST_SWELLING = 14
#: A segment is not made shorter than this.
LEAST_SEGMENT = 2.0**-40
#: The Wronskian is enclosed to these many bits below its size, in turn, until it is told from 0.
DEPTHS = (8, 24, 48)
#: Its size on a segment is judged at the first and last of this many Chebyshev nodes.
SIZE_NODES = 8


class OnEdge(Unproved):
    """A failure to tell the Wronskian from 0 at the point `omega` of an edge."""

    def __init__(self, omega: complex) -> None:
        where = f"{omega:.8g}".replace("j", "i")
        super().__init__(f"a mode lies on the edge, or too near it to tell, at ω = {where}")
        self.omega = omega


def equation(sheet: AngularSheet, omega: acb, separation: acb) -> Equation:
    """Write the radial equation at (ω, A) in Heun's form, for the sheet's s, m and a."""
    op = Operator(sheet.s, sheet.m, arb(rational(sheet.a)), omega)
    return confluent.standard_form(op, separation)


def _spots(series: Series) -> list[Spot]:
    """Cover a series' values with discs, each of a radius under half its distance from 0."""

    def narrow(middle: arb, half: arb) -> Spot | None:
        """Give the spot for t within `half` of `middle`, or None to have that interval halved."""
        spot = series.over(middle, half)
        return spot if 2 * spot.spread < abs(spot.centre) else None

    return list(chebyshev.covering(narrow))


def _bounded(sheet: AngularSheet, middle: Exact, half: Exact) -> tuple[Disc, arb] | None:
    """Return a disc that holds A, and a bound on the Wronskian, on the ellipse round a segment.

    Return None if the segment should be halved: if either is not found, or the bound is too loose.
    """
    semi_major_axis = abs(half.ball()) * (RHO * RHO + 1) / (2 * RHO)
    disc = sheet.about(middle, semi_major_axis)
    if disc is None:
        return None
    direction = confluent.direction(middle.ball())
    separation = widen(disc.value, disc.radius)
    # The middle comes first, and then the boxes that cover the ellipse.
    boxes = [middle.ball(), *chebyshev.boxes([middle.ball(), half.ball()], RHO, BOXES)]
    try:
        bounds = [majorants.radial(equation(sheet, box, separation), direction) for box in boxes]
    except majorants.Unbounded:
        return None
    at_middle = bounds[0]
    largest = max(bounds)
    swelling_digits = magnitude(largest / at_middle)
    if swelling_digits < MOST_SWELLING:
        return disc, largest
    return None


def _segment(sheet: AngularSheet, middle: Exact, half: Exact, disc: Disc, bound: arb) -> list[Spot]:
    """Enclose the Wronskian along a segment, in consecutive spots that are clear of 0.

    `disc` and `bound` are those of `_bounded`. Raise `OnEdge` if the Wronskian cannot be told from
    0 even at the last of the DEPTHS.
    """
    direction = confluent.direction(middle.ball())

    def wronskian(t: arb) -> list[acb]:
        with working(chebyshev.node_bits()):
            omega = middle.ball() + half.ball() * t
        eq = equation(sheet, omega, sheet.separation_at(omega, disc))
        return [majorants.entire_wronskian(eq, direction)]

    def size(k: int) -> arb:
        """Estimate the Wronskian's modulus at the k-th node. It only guides the precision."""
        # No digits are needed beyond the guard digits of `enclose`. The extra bits are a margin.
        (ball,) = enclose(
            lambda: wronskian(chebyshev.node(k, SIZE_NODES)), digits=0, extra=32, costly=True
        )
        return ball.abs_lower()

    least_size = min(size(0), size(SIZE_NODES - 1))
    for depth_bits in DEPTHS:
        precision = depth_bits + 32 + paths.lost_bits(depth_bits)  # a first try; 32 is a margin
        error = least_size / 2**depth_bits
        (series,) = chebyshev.proved_series(wronskian, [bound], [error], precision)
        try:
            return _spots(series)
        except chebyshev.Undecided as undecided:
            where = complex(middle) + undecided.t * complex(half)
    raise OnEdge(where)


def _along(
    sheet: AngularSheet, start: Exact, end: Exact, done: Callable[[float], None]
) -> list[Spot]:
    """Enclose the Wronskian in spots along a line. Tell `done` the length of each finished part."""
    middle = (start + end) * Fraction(1, 2)
    half = end - middle
    length = abs(complex(end - start))
    bounded = _bounded(sheet, middle, half)
    if bounded is not None:
        disc, bound = bounded
        spots = _segment(sheet, middle, half, disc, bound)
        done(length)
        return spots
    if length < LEAST_SEGMENT:
        raise Unproved(f"the Wronskian has no bound near ω = {complex(middle):.4g}")
    return _along(sheet, start, middle, done) + _along(sheet, middle, end, done)


def turns(spots: Sequence[Spot]) -> int:
    """Count the windings round 0 of a closed curve that passes through `spots` in turn.

    Each spot's radius must be under half its distance from 0. Seen from 0, the spot is then within
    30° of its centre, so the polygon of the centres winds as often as the curve.
    """
    total = arb(0)
    for spot, following in zip(spots, [*spots[1:], spots[0]], strict=True):
        if abs(following.centre - spot.centre) > following.spread + spot.spread:
            raise Unproved("the enclosures along the edge do not join")
        total += (following.centre / spot.centre).arg()
    windings = (total / (2 * arb.pi())).unique_fmpz()
    if windings is None:
        raise Unproved("the change of the argument is not known well enough")
    return int(windings)


def count(sheet: AngularSheet, done: Callable[[float], None] = lambda length: None) -> int:
    """Count the modes in a sheet's rectangle, with proof.

    The rectangle must lie in Re ω > 0 or in Im ω > 0, clear of the cut down the imaginary axis.
    `done` is told the length of each finished part of the edge.
    """
    if not (sheet.rectangle.left > 0 or sheet.rectangle.bottom > 0):
        raise Unproved("the rectangle is not clear of the cut")
    with working(CRUDE_BITS):
        spots = []
        for start, end in sheet.rectangle.edges():
            spots += _along(sheet, start, end, done)
        return turns(spots)
