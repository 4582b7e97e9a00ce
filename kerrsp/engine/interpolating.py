"""Interpolation of a line of cases from a few nodes, for a quantity that is analytic along it.

The cases of a line differ only in the parameter that `along` names, and a case's "point" is its
value of that parameter. A "piece" is a part of the line that is interpolated by itself. Its "nodes"
are the cases that are computed directly, and its "rows" are the results at all its cases.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import acb

from ..errors import KerrspError
from ..maths.heun import paths
from ..modes import curve, named
from ..numbers.evidence import note_estimate
from ..numbers.exact import Exact
from ..numbers.precision import GUARD, Balls, bits, held_digits, leaves, working
from .case import Case
from .labels import mode_of
from .route import Record, Route
from .sweep import Analytic

#: Interpolation takes one or two nodes per digit, so a line needs this many points per digit.
POINTS_PER_DIGIT = 2
#: Interpolation keeps this many digits more than are printed.
KEPT_DIGITS = 2
#: A node is tried again with up to this many more bits, if it lacks a few digits.
RETRY_BITS = 64
#: Such a retry adds this many digits beyond those that were lacking.
RETRY_MARGIN = 3
#: A node's radius overstates its error by about five digits, so a node may lack this many. The
#: radius still enters the error of every row, and a node that is too noisy makes the checks fail.
FORGIVEN_DIGITS = 4
#: Since radii overstate the error, a node adds only this share of the bits that Taylor steps lose.
SHARE_OF_LOSS = 0.4


class _Nodes:
    """The nodes of one piece. Each is one run of a route, with no proof and no run to compare."""

    def __init__(self, route: Route, digits: int) -> None:
        self.route = route
        self.digits = digits
        #: The further bits that earlier nodes needed, which the next is likely to need too.
        self.extra_bits = 0

    def compute(self, case: Case, mode: named.NamedMode | None) -> list[acb] | None:
        """Compute a node's balls quickly, or return None if the node must go through `Case.run`.

        `mode` is the case's named mode, if it is known already. Otherwise any mode is solved here.
        """
        if not (self.route.kernel or self.route.balls):
            return None  # the route has only a driver, which always checks its own digits
        with suppress(KerrspError, ArithmeticError):
            if case.mode_at_spin and not mode:
                # `solved` keeps GUARD digits more than it is asked for.
                mode = named.solved(case.mode_at_spin, self.digits - GUARD, self.route.condition)
            x = replace(case.record(mode), named=mode, may_estimate=True)
            return self._run(x)
        return None

    def _run(self, x: Record) -> list[acb] | None:
        """Run the route, and once more with more bits if the balls lack digits.

        Return the balls, or None if the second run lacks digits too.
        """
        route = self.route
        digits = self.digits
        precision = bits(digits) + route.loss(x)
        if route.takes_steps:
            precision += int(SHARE_OF_LOSS * paths.lost_bits(precision))
        for _ in range(2):
            with working(precision + self.extra_bits):
                balls = route.pinned(x, digits, size=None)
                if route.kernel:  # floating point has no radii to judge
                    return leaves(balls)
                lacking = digits - FORGIVEN_DIGITS - held_digits(balls)
                if lacking <= 0:
                    return leaves(balls)
            # `lacking` is infinite if a ball is not finite, so it is limited to `digits`.
            further_bits = bits(min(lacking, digits) + RETRY_MARGIN)
            self.extra_bits = min(RETRY_BITS, self.extra_bits + further_bits)
        return None


def _mode_finder(
    along: Analytic, cases: Sequence[Case], digits: int
) -> Callable[[int], named.NamedMode | None]:
    """Return the function mode_at(k), which gives the k-th case's mode, or else None.

    If the line runs along the spin a at a named mode, ω and A are interpolated along that mode's
    curve, whose work several quantities share. On any other line, mode_at always gives None.
    """
    if along.parameter != "a" or not cases[0].names_a_mode:
        return lambda k: None
    mode = mode_of(cases[0].values)
    spins = [case.values["a"] for case in cases]
    # `curve.along` adds INTERPOLATED_PLACES again, and so aims at `digits` decimal places.
    on_curve = curve.along(mode, spins, digits - curve.INTERPOLATED_PLACES)

    def mode_at(k: int) -> named.NamedMode | None:
        omega_and_separation = on_curve[k]
        if not omega_and_separation:
            return None
        mode_at_spin = named.ModeAtSpin.of(mode, spins[k])
        return named.cut(mode_at_spin, omega_and_separation, digits)  # rounded to exact numbers

    return mode_at


def _times_power(balls: Balls, point: Exact, power: int) -> list[acb]:
    """List the balls, with the first multiplied by point^power."""
    first, *others = leaves(balls)
    if power:
        first = first * point.ball() ** power
    return [first, *others]


def _finished(along: Analytic, case: Case, balls: Sequence[acb]) -> acb | None:
    """Turn the numbers that were interpolated into the case's value, or None if that fails."""
    if not along.finish:
        return balls[0]
    with suppress(KerrspError):
        return along.finish(case.record(), *balls)
    return None


def _piece(
    along: Analytic, cases: Sequence[Case], points: Sequence[Exact], digits: int
) -> list[acb | None]:
    """Interpolate one piece, whose points are sorted. Give each case a ball, or else None."""
    # This import loads numpy, so it is put off: computing a single value needs no numpy.
    from ..numerics import interpolation

    route = along.smoother_route or cases[0].quantity.route(None)
    node_digits = interpolation.node_digits(digits + KEPT_DIGITS)
    # The factor point^zero_order is divided out of the nodes, and multiplied back into the rows.
    zero_order = along.order_of_zero(cases[0].values)
    mode_at = _mode_finder(along, cases, node_digits)
    nodes = _Nodes(route, node_digits)

    def abscissa(k: int) -> acb:
        """Map the k-th point to the variable in which the quantity is interpolated."""
        return along.variable(points[k].ball(), cases[k].values)

    def careful_node(k: int) -> list[acb]:
        """Compute the k-th case, with the refinement that checks its digits."""
        # `run` gives GUARD digits more than it is asked for.
        balls, _ = cases[k].run(route, node_digits - GUARD, prove=False)
        return _times_power(balls, points[k], -zero_order)

    def quick_node(k: int) -> list[acb] | None:
        """Compute the k-th case in one unchecked run, or return None if that fails."""
        balls = nodes.compute(cases[k], mode_at(k))
        if balls is None:
            return None
        return _times_power(balls, points[k], -zero_order)

    rows = interpolation.relative(
        len(cases), abscissa, careful_node, quick_node, digits + KEPT_DIGITS, along.is_power
    )
    values: list[acb | None] = []
    with working(bits(2 * node_digits)):  # twice the digits, as an ample margin against rounding
        for case, point, row in zip(cases, points, rows, strict=True):
            if row is None:
                values.append(None)
            else:
                values.append(_finished(along, case, _times_power(row, point, zero_order)))
    return values


def _as_exact(value: Exact | Fraction | int) -> Exact:
    return value if isinstance(value, Exact) else Exact(Fraction(value))


def _pieces(along: Analytic, cases: Sequence[Case], points: Sequence[Exact]) -> list[list[int]]:
    """Group the cases' positions into pieces, whose points share a region and an imaginary part.

    Each piece thus lies on a horizontal line in the complex plane of the parameter.
    """
    pieces: defaultdict[Hashable, list[int]] = defaultdict(list)
    for k, point in enumerate(points):
        # The point 0 is left to be computed alone, since the value there may be exact.
        if not point:
            continue
        region = along.region(cases[k].values)
        if region is not None:
            pieces[region, float(point.im)].append(k)
    return list(pieces.values())


def interpolated(along: Analytic, cases: Sequence[Case], digits: int) -> list[acb | None]:
    """Interpolate a line of cases. Each gets a ball with an estimated radius, or else None."""
    note_estimate()
    points = [_as_exact(case.values[along.parameter]) for case in cases]
    # A shorter piece would need nearly all its cases as nodes. 2 GUARD allows for the spare digits.
    fewest_points = POINTS_PER_DIGIT * (digits + 2 * GUARD)
    values: list[acb | None] = [None] * len(cases)
    for positions in _pieces(along, cases, points):
        if len(positions) < fewest_points:
            continue
        positions.sort(key=lambda k: float(points[k].re))
        own_cases = [cases[k] for k in positions]
        own_points = [points[k] for k in positions]
        balls = _piece(along, own_cases, own_points, digits)
        for k, ball in zip(positions, balls, strict=True):
            values[k] = ball
    return values
