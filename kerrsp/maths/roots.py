"""Root finding that raises the precision with the accuracy already won."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb

from ..errors import AccuracyError
from .precision import GUARD, Unresolved, bits, magnitude, widen, working

#: f(x, goal): a function's value with an absolute error near 10^-goal.
Function = Callable[[acb, int], acb]


def _call(function: Function, x: acb, goal: float) -> acb:
    with working(bits(goal) + 32):
        return function(x, math.ceil(goal)).mid()


def _calibrate(function: Function, x: acb) -> tuple[acb, acb, float]:
    """f(x), f'(x) and the digits that the root loses against the goal."""
    nudge = acb(2) ** -36
    for goal in (26, 52, 104, 208, 416, 832):
        with working(bits(goal + 30)):
            try:
                rough, fine = _call(function, x, goal), _call(function, x, goal + 8)
                slope = ((_call(function, (x + nudge).mid(), goal + 8) - fine) / nudge).mid()
            except Unresolved:
                continue
            error = magnitude(fine - rough) - magnitude(slope)
            if error < -16:
                return fine, slope, max(0.0, goal + error) + 2
    raise AccuracyError("this route is too ill conditioned here to locate a root")


def polish(function: Function, seed: acb, places: int) -> acb:
    """The simple root beside a close seed, to this many decimal places, by the secant method.

    It ends on a step below the tolerance, taken at a higher goal than any before. That step is
    the radius.
    """
    x, target = seed.mid(), places + GUARD + 1
    now, slope, loss = _calibrate(function, x)
    goal, won = 32.0, 5.0
    for _ in range(60):
        with working(bits(max(goal, target) + loss + 60)):
            step = (now / slope).mid()
            size = magnitude(step)
            if size < -target and goal > target + 2:
                return widen(widen((x - step).mid(), step), acb(10) ** (1 - math.floor(goal)))
            if size > 0:
                break
            accurate = -size < goal - 8  # is this step well above the noise in `now`?
            won = min(-size + won, goal, -2 * size)
            x, before = (x - step).mid(), now
            goal = max(min(2.7 * won + 6, target + 6), min(goal, target + 200) + 4)
            now = _call(function, x, goal + loss)
            if accurate:
                slope = ((before - now) / step).mid()
            won = -size
    raise AccuracyError("the root did not settle; it may be a double root")
