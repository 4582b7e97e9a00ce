"""Driving a route to the requested digits, with a proof or without."""

import math
from typing import Protocol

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


class Inputs(Protocol):
    """The parts of a `Case` that `drive` needs."""

    @property
    def mode_at_spin(self) -> ModeAtSpin | None: ...
    @property
    def width(self) -> int: ...
    def record(self, mode: NamedMode | None = None) -> Record: ...


def _in_balls(route: Route, x: Record, digits: int, width: int) -> Balls:
    balls = route.balls
    assert balls is not None
    loss = route.loss(x)
    if route.takes_steps:
        loss += paths.lost_bits(bits(digits) + loss)
    with watching() as trail:
        found = enclose(lambda: balls(x), digits, loss, route.takes_steps or route.proves_roots(x))
    if trail.estimated:  # the radii are then no bound, and only a second run can tell the error
        return settle(lambda goal: balls(x), digits, _extra_bits(route, x, digits, width))
    return found


def _extra_bits(route: Route, x: Record, digits: int, width: int) -> int:
    """Add the route's loss, and room for the inputs: two runs that round one away would agree."""
    return route.loss(x) + max(0, width - bits(digits + GUARD))


def _unproved(route: Route, x: Record, digits: int, width: int) -> Balls:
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


def _at_unproved_mode(route: Route, case: Inputs, mode_at_spin: ModeAtSpin, digits: int) -> Balls:
    """Run a route at an unproved mode, and refine the mode until its error changes no digit."""
    goal = digits + MODE_STEP
    while goal < 3 * digits + 400:
        modes = (solved(mode_at_spin, goal, route.condition, nudge) for nudge in (False, True))
        width = max(case.width, bits(goal + GUARD))
        value, moved = (_unproved(route, case.record(mode), digits + 1, width) for mode in modes)
        with working(bits(goal) + 40):
            result = mapped(lambda x, y: widen(x, midpoint(x) - midpoint(y)), value, moved)
            held = held_digits(result)
        if held >= digits + GUARD:
            return result
        goal += MODE_STEP * math.ceil((digits + 2 * GUARD - held) / MODE_STEP) if held > 1 else goal
    raise AccuracyError("at this mode the value cannot be told from zero, or is singular")


def _proved(
    route: Route, case: Inputs, digits: int, required: bool
) -> tuple[Balls, Evidence] | None:
    """Try ball arithmetic. None means that no proof was found, and an estimate may do."""
    try:
        with watching() as trail:
            found = _in_balls(route, case.record(), digits, case.width)
    except (SingularError, TrackingError, Refuted):
        raise
    except AccuracyError:
        if required or not (route.kernel or route.driver or case.mode_at_spin):
            raise
        return None
    if required and trail.estimated:
        raise AccuracyError("the value settled, but an estimate entered it, so it is no proof")
    return found, trail.evidence


def drive(route: Route, case: Inputs, digits: int, prove: bool | None) -> tuple[Balls, Evidence]:
    """Run a route until its balls hold `digits`, and return them with their evidence."""
    route.check_prove(prove)
    if route.balls and prove is not False and (proved := _proved(route, case, digits, bool(prove))):
        return proved
    with watching() as trail:
        if case.mode_at_spin:
            found = _at_unproved_mode(route, case, case.mode_at_spin, digits)
        else:
            found = _unproved(route, case.record(), digits, case.width)
    return found, trail.evidence
