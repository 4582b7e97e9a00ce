"""The number of modes in a rectangle, proved by the argument principle.

Nothing here finds a mode or follows a curve. docs/labels.md has the argument.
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
#: A segment is halved if the bound on its ellipse is this many digits above its middle's bound.
MOST_SWELLING = 14
#: A segment is not made shorter than this.
LEAST_SEGMENT = 2.0**-40
#: The Wronskian is enclosed to these many bits below its size, in turn, until it is told from 0.
DEPTHS = (8, 24, 48)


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
    def narrow(middle: arb, half: arb) -> Spot | None:
        spot = series.over(middle, half)
        return spot if 2 * spot.spread < abs(spot.centre) else None

    return list(chebyshev.covering(narrow))


def _bounded(sheet: AngularSheet, middle: Exact, half: Exact) -> tuple[Disc, arb] | None:
    """Find A's disc and bound the Wronskian on a segment's ellipse. Return None to halve it."""
    disc = sheet.about(middle, abs(half.ball()) * (RHO * RHO + 1) / (2 * RHO))
    if disc is None:
        return None
    direction, separation = confluent.direction(middle.ball()), widen(disc.value, disc.radius)
    boxes = [middle.ball(), *chebyshev.boxes([middle.ball(), half.ball()], RHO, BOXES)]
    try:
        bounds = [majorants.radial(equation(sheet, x, separation), direction) for x in boxes]
    except majorants.Unbounded:
        return None
    return (disc, max(bounds)) if magnitude(max(bounds) / bounds[0]) < MOST_SWELLING else None


def _segment(sheet: AngularSheet, middle: Exact, half: Exact, disc: Disc, bound: arb) -> list[Spot]:
    """Enclose the Wronskian along a segment, in consecutive spots that are clear of 0."""
    direction = confluent.direction(middle.ball())

    def wronskian(t: arb) -> list[acb]:
        with working(chebyshev.node_bits()):
            omega = middle.ball() + half.ball() * t
        eq = equation(sheet, omega, sheet.separation_at(omega, disc))
        return [majorants.entire_wronskian(eq, direction)]

    def size(k: int) -> arb:
        return enclose(lambda: wronskian(chebyshev.node(k, 8)), 0, 32, True)[0].abs_lower()

    least = min(size(0), size(7))
    for depth in DEPTHS:
        precision = depth + 32 + paths.lost_bits(depth)
        (series,) = chebyshev.proved_series(wronskian, [bound], [least / 2**depth], precision)
        try:
            return _spots(series)
        except chebyshev.Undecided as undecided:
            where = complex(middle) + undecided.t * complex(half)
    raise OnEdge(where)


def _along(
    sheet: AngularSheet, start: Exact, end: Exact, done: Callable[[float], None]
) -> list[Spot]:
    """Enclose the Wronskian in spots along a line. Tell `done` the length of each finished part."""
    middle, length = (start + end) * Fraction(1, 2), abs(complex(end - start))
    if bounded := _bounded(sheet, middle, end - middle):
        spots = _segment(sheet, middle, end - middle, *bounded)
        done(length)
        return spots
    if length < LEAST_SEGMENT:
        raise Unproved(f"the Wronskian has no bound near ω = {complex(middle):.4g}")
    return _along(sheet, start, middle, done) + _along(sheet, middle, end, done)


def turns(spots: Sequence[Spot]) -> int:
    """Count the windings round 0 of a closed curve that passes through `spots` in turn.

    Seen from 0, a spot is within 30° of its centre, so the polygon of the centres winds as often.
    """
    total = arb(0)
    for spot, following in zip(spots, [*spots[1:], spots[0]], strict=True):
        if abs(following.centre - spot.centre) > following.spread + spot.spread:
            raise Unproved("the enclosures along the edge do not join")
        total += (following.centre / spot.centre).arg()
    whole = (total / (2 * arb.pi())).unique_fmpz()
    if whole is None:
        raise Unproved("the change of the argument is not known well enough")
    return int(whole)


def count(sheet: AngularSheet, done: Callable[[float], None] = lambda length: None) -> int:
    """Count the modes in a sheet's rectangle, with proof. It must lie in Re ω > 0 or Im ω > 0."""
    if not (sheet.rectangle.left > 0 or sheet.rectangle.bottom > 0):
        raise Unproved("the rectangle is not clear of the cut")
    with working(CRUDE_BITS):
        return turns([x for edge in sheet.rectangle.edges() for x in _along(sheet, *edge, done)])
