"""Interpolation of a line of cases from a few nodes, for a quantity that is analytic along it."""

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
from .route import Route
from .sweep import Analytic

#: Interpolation takes one or two nodes per digit, so a line needs this many points per digit.
POINTS_PER_DIGIT = 2
#: Interpolation keeps this many digits more than are printed.
KEPT_DIGITS = 2
#: A node is tried again with up to this many more bits, if it lacks a few digits.
RETRY_BITS = 64
#: The ball of a node overstates its error by about five digits, and may lack this many. It still
#: bounds the error of every row, and a node that is too noisy makes the checks fail.
FORGIVEN_DIGITS = 4
#: For that reason a node that takes Taylor steps adds only this share of the bits that they lose.
SHARE_OF_LOSS = 0.4


class _Nodes:
    """The nodes of one piece. Each is one run of a route, with no proof and no run to compare."""

    def __init__(self, route: Route, digits: int) -> None:
        self.route, self.digits = route, digits
        #: The further bits that earlier nodes needed, which the next is likely to need too.
        self.extra = 0

    def compute(self, case: Case, mode: named.NamedMode | None) -> list[acb] | None:
        """Compute a node, or return None if it needs the route's full care."""
        route, digits = self.route, self.digits
        if not (route.kernel or route.balls):
            return None  # a driver has no quicker form
        with suppress(KerrspError, ArithmeticError):
            if case.mode_at_spin and not mode:
                mode = named.solved(case.mode_at_spin, digits - GUARD, route.condition)
            x = replace(case.record(mode), named=mode, may_estimate=True)
            precision = bits(digits) + route.loss(x)
            precision += int(SHARE_OF_LOSS * paths.lost_bits(precision)) if route.takes_steps else 0
            for _ in range(2):
                with working(precision + self.extra):
                    found = route.pinned(x, digits, None)
                    lacking = 0 if route.kernel else digits - FORGIVEN_DIGITS - held_digits(found)
                    if lacking <= 0:
                        return leaves(found)
                self.extra = min(RETRY_BITS, self.extra + bits(min(lacking, digits) + 3))
        return None


def _mode_finder(
    along: Analytic, cases: Sequence[Case], digits: int
) -> Callable[[int], named.NamedMode | None]:
    """Return a function from a case's position to its mode, off a curve that quantities share."""
    if along.parameter != "a" or not cases[0].names_a_mode:
        return lambda k: None
    mode, spins = mode_of(cases[0].values), [case.values["a"] for case in cases]
    found = curve.along(mode, spins, digits - curve.INTERPOLATED_PLACES)

    def mode_at(k: int) -> named.NamedMode | None:
        both = found[k]
        return named.cut(named.ModeAtSpin.of(mode, spins[k]), both, digits) if both else None

    return mode_at


def _piece(
    along: Analytic, cases: Sequence[Case], points: Sequence[Exact], digits: int
) -> list[acb | None]:
    """Interpolate the values at the sorted points of one region."""
    from ..numerics import interpolation  # it loads numpy, which a single value does without

    route = along.smoother_route or cases[0].quantity.route(None)
    node_digits = interpolation.node_digits(digits + KEPT_DIGITS)

    def abscissa(k: int) -> acb:
        return along.variable(points[k].ball(), cases[k].values)

    order = along.order_of_zero(cases[0].values)

    def times_power(k: int, balls: Balls, power: int) -> list[acb]:
        first, *others = leaves(balls)
        return [first * points[k].ball() ** power if power else first, *others]

    def direct(k: int) -> list[acb]:
        return times_power(k, cases[k].run(route, node_digits - GUARD, False)[0], -order)

    mode_at, nodes = _mode_finder(along, cases, node_digits), _Nodes(route, node_digits)

    def quick(k: int) -> list[acb] | None:
        found = nodes.compute(cases[k], mode_at(k))
        return None if found is None else times_power(k, found, -order)

    found = interpolation.relative(
        len(cases), abscissa, direct, quick, digits + KEPT_DIGITS, along.is_power
    )

    def finished(k: int, balls: Sequence[acb]) -> acb | None:
        balls = times_power(k, balls, order)
        with suppress(KerrspError):
            return along.finish(cases[k].record(), *balls) if along.finish else balls[0]
        return None

    with working(bits(2 * node_digits)):
        return [None if balls is None else finished(k, balls) for k, balls in enumerate(found)]


def interpolated(along: Analytic, cases: Sequence[Case], digits: int) -> list[acb | None]:
    """Interpolate a line of cases. Each gets a ball with an estimated radius, or else None."""
    note_estimate()
    given = (case.values[along.parameter] for case in cases)
    points = [x if isinstance(x, Exact) else Exact(Fraction(x)) for x in given]
    regions: defaultdict[Hashable, list[int]] = defaultdict(list)
    for k, (case, point) in enumerate(zip(cases, points, strict=True)):
        # At 0 a value may be exact, and then prints without its zeros.
        if point and (region := along.region(case.values)) is not None:
            regions[region, float(point.im)].append(k)
    found: list[acb | None] = [None] * len(cases)
    for members in regions.values():
        if len(members) >= POINTS_PER_DIGIT * (digits + 2 * GUARD):
            members.sort(key=lambda k: float(points[k].re))
            balls = _piece(along, [cases[k] for k in members], [points[k] for k in members], digits)
            for k, ball in zip(members, balls, strict=True):
                found[k] = ball
    return found
