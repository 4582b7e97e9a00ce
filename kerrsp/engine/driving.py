"""Driving a route to the requested digits, with a proof or without."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from ..errors import AccuracyError, InputError, SingularError, TrackingError
from ..maths import paths
from ..numbers.evidence import midpoint, note_estimate, watching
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
from . import named
from .records import Record
from .route import Route

if TYPE_CHECKING:
    from .case import Case

#: An unproved mode is taken to this many digits more than the result, or a multiple of it.
MODE_STEP = 16


def _in_balls(route: Route[Any], x: Record, digits: int, width: int) -> Balls:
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


def _extra_bits(route: Route[Any], x: Record, digits: int, width: int) -> int:
    """Two runs that both round an input away would agree, so the inputs must fit."""
    return route.loss(x) + max(0, width - bits(digits + GUARD))


def _unproved(route: Route[Any], x: Record, digits: int, width: int) -> Balls:
    kernel = route.kernel
    if route.driver:
        note_estimate()
        return route.driver(x, digits)
    if kernel:
        extra = _extra_bits(route, x, digits, width)
        return settle(lambda goal: kernel(x, goal, None), digits, extra, places=route.places)
    return _in_balls(route, x, digits, width)


def _at_unproved_mode(route: Route[Any], case: Case, digits: int) -> Balls:
    """The mode is taken so exactly that moving it by its error does not show."""
    goal = digits + MODE_STEP
    while goal < 3 * digits + 400:
        modes = (named.solved(case.place, goal, route.condition, nudge) for nudge in (False, True))
        width = max(case.width, bits(goal + GUARD))
        value, moved = (_unproved(route, case.record(mode), digits + 1, width) for mode in modes)
        with working(bits(goal) + 40):
            result = mapped(lambda x, y: widen(x, midpoint(x) - midpoint(y)), value, moved)
            held = held_digits(result)
        if held >= digits + GUARD:
            return result
        goal += MODE_STEP * math.ceil((digits + 2 * GUARD - held) / MODE_STEP) if held > 1 else goal
    raise AccuracyError("at this mode the value cannot be told from zero, or is singular")


def drive(route: Route[Any], case: Case, digits: int, prove: bool | None) -> tuple[Balls, str]:
    """Balls that hold `digits`, and the evidence for them."""
    if prove and not route.balls:
        raise InputError("this method gives no proof, so prove cannot be required of it")
    if route.balls and prove is not False:
        can_estimate = route.kernel or route.driver or case.names_mode
        try:
            with watching() as trail:
                found = _in_balls(route, case.record(), digits, case.width)
        except AccuracyError as error:
            if (
                prove
                or not can_estimate
                or isinstance(error, (SingularError, TrackingError, Refuted))
            ):
                raise
        else:
            if prove and trail.estimated:
                raise AccuracyError(
                    "the value settled, but an estimate entered it, so it is no proof"
                )
            return found, trail.evidence
    with watching() as trail:
        if case.names_mode:
            found = _at_unproved_mode(route, case, digits)
        else:
            found = _unproved(route, case.record(), digits, case.width)
    return found, trail.evidence
