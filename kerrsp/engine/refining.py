"""Driving a route to the requested digits, with a proof or without.

`x` is the route's record of inputs. `width` is the bits that resolve those exact inputs: the length
of their longest denominator. A `goal` is the digits that one run aims at.
"""

import math
from typing import Protocol

from flint import acb

from ..errors import AccuracyError, SingularError, TrackingError
from ..maths.heun import paths
from ..modes.named import ModeAtSpin, NamedMode, solved
from ..numbers.evidence import Evidence, midpoint, note_estimate, watching
from ..numbers.precision import (
    GUARD,
    Balls,
    bits,
    enclose,
    held_digits,
    mapped,
    settle,
    widen,
    working,
)
from ..numerics.contraction import Refuted
from .route import Record, Route

#: An unproved mode is solved to more digits than the result has, in steps of this many.
MODE_STEP = 16
#: A mode gets under 3 × digits + this many digits. A value that needs more is 0, or singular.
MODE_CAP = 400
#: Two runs are compared with this many spare bits, so that rounding adds nothing to their gap.
COMPARISON_BITS = 40


class Inputs(Protocol):
    """The parts of a `Case` that `drive` needs."""

    @property
    def mode_at_spin(self) -> ModeAtSpin | None: ...
    @property
    def width(self) -> int: ...
    def record(self, mode: NamedMode | None = None) -> Record: ...


def _in_balls(route: Route, x: Record, digits: int, width: int) -> Balls:
    """Run a route's ball arithmetic, and raise the precision until the balls hold `digits`."""
    balls = route.balls
    assert balls is not None
    loss = route.loss(x)
    if route.takes_steps:  # the Heun solver's Taylor steps lose a share of the precision
        loss += paths.lost_bits(bits(digits) + loss)
    costly = route.takes_steps or route.proves_roots(x)
    with watching() as trail:
        enclosure = enclose(lambda: balls(x), digits, loss, costly)
    if trail.estimated:  # the radii then bound nothing, so estimate the error by comparing runs
        extra = _extra_bits(route, x, digits, width)
        return settle(lambda goal: balls(x), digits, extra)
    return enclosure


def _extra_bits(route: Route, x: Record, digits: int, width: int) -> int:
    """Count the bits that a run adds: the route's loss, and room for inputs of `width` bits."""
    # The precision must hold the inputs whole. Two runs that both dropped an input's last bits
    # could agree with each other, and both be wrong.
    room_for_inputs = max(0, width - bits(digits + GUARD))
    return route.loss(x) + room_for_inputs


def _unproved(route: Route, x: Record, digits: int, width: int) -> Balls:
    """Compute with no demand for a proof: by the route's driver, else its kernel, else balls."""
    kernel = route.kernel
    if route.driver:
        note_estimate()
        return route.driver(x, digits)
    if kernel:
        extra = _extra_bits(route, x, digits, width)
        return settle(
            lambda goal: kernel(x, goal, None), digits, extra, is_absolute=route.is_absolute
        )
    return _in_balls(route, x, digits, width)


def _widened_by_shift(value: acb, shifted: acb) -> acb:
    """Add the distance between two balls' midpoints to the radius of the first."""
    return widen(value, midpoint(value) - midpoint(shifted))


def _at_unproved_mode(route: Route, case: Inputs, mode_at_spin: ModeAtSpin, digits: int) -> Balls:
    """Run a route at an unproved mode, and refine the mode until its error changes no digit.

    The mode is solved to `goal` digits, and rounded to exact inputs. The radii that are returned
    include the effect of the mode's error on the value.
    """
    run_digits = digits + 1  # the spare digit leaves room in the radii for the mode's error
    goal = digits + MODE_STEP
    while goal < 3 * digits + MODE_CAP:
        mode_bits = bits(goal + GUARD)  # `solved` rounds ω and A to this many bits
        width = max(case.width, mode_bits)
        mode = solved(mode_at_spin, goal, route.condition)
        value = _unproved(route, case.record(mode), run_digits, width)
        # Moving the mode by its own error shows how much of that error reaches the value.
        nudged_mode = solved(mode_at_spin, goal, route.condition, nudge=True)
        nudged_value = _unproved(route, case.record(nudged_mode), run_digits, width)
        with working(bits(goal) + COMPARISON_BITS):
            balls = mapped(_widened_by_shift, value, nudged_value)
            held = held_digits(balls)
        if held >= digits + GUARD:
            return balls
        if held > 1:
            lacking = digits + 2 * GUARD - held  # the missing digits, and GUARD more as a margin
            goal += MODE_STEP * math.ceil(lacking / MODE_STEP)
        else:  # with no digit held, there is no telling how many are lost
            goal *= 2
    raise AccuracyError("at this mode the value cannot be told from zero, or is singular")


def _proved(
    route: Route, case: Inputs, digits: int, required: bool
) -> tuple[Balls, Evidence] | None:
    """Try ball arithmetic, and return the balls with their evidence.

    Return None if it fails and an unproved run may do instead. If a proof is `required`, raise.
    """
    try:
        with watching() as trail:
            balls = _in_balls(route, case.record(), digits, case.width)
    except (SingularError, TrackingError, Refuted):
        raise  # these say that the case or its root is at fault, which an unproved run would hide
    except AccuracyError:
        # Without a proof, a kernel or a driver can run, or the balls can run at an unproved mode.
        has_fallback = route.kernel or route.driver or case.mode_at_spin
        if required or not has_fallback:
            raise
        return None
    if required and trail.estimated:
        raise AccuracyError("the value settled, but an estimate entered it, so it is no proof")
    return balls, trail.evidence


def drive(route: Route, case: Inputs, digits: int, prove: bool | None) -> tuple[Balls, Evidence]:
    """Run a route until its balls hold `digits`, and return them with their evidence.

    `prove` is True to demand a proof, False not to try one, and None to try one first.
    """
    if route.instead:
        route = route.instead(case.record()) or route
    route.check_prove(prove)
    if route.balls and prove is not False:
        proved = _proved(route, case, digits, required=bool(prove))
        if proved:
            return proved
    with watching() as trail:
        if case.mode_at_spin:
            balls = _at_unproved_mode(route, case, case.mode_at_spin, digits)
        else:
            balls = _unproved(route, case.record(), digits, case.width)
    return balls, trail.evidence
