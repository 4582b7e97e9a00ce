"""Root finding that raises the precision with the accuracy already won."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb

from ..errors import AccuracyError
from ..numbers.precision import GUARD, Unresolved, bits, magnitude, widen, working

#: f(x, goal): a function's value with an absolute error near 10^-goal.
Function = Callable[[acb, int], acb]
Sample = tuple[acb, acb]
NUDGE = 2.0**-36


def _call(function: Function, x: acb, goal: float) -> acb:
    with working(bits(goal) + 32):
        return function(x, math.ceil(goal)).mid()


def _calibrate(function: Function, x: acb) -> tuple[list[Sample], float]:
    """f beside x and at x, and the digits that the root loses against the goal."""
    for goal in (26, 52, 104, 208, 416, 832):
        with working(bits(goal + 30)):
            beside = (x + NUDGE).mid()
            try:
                rough, fine = _call(function, x, goal), _call(function, x, goal + 10)
                other = _call(function, beside, goal + 10)
            except Unresolved:
                continue
            error = magnitude(fine - rough) - magnitude((other - fine) / (beside - x))
            if error < -16:
                return [(beside, other), (x, fine)], max(0.0, goal + error)
    raise AccuracyError("this route is too ill conditioned here to locate a root")


def _step(samples: list[Sample]) -> acb:
    """From the last sample to the root, by interpolating x as a polynomial in f."""
    step, last = acb(0), samples[-1][0]
    for k, (x, f) in enumerate(samples[:-1]):
        weights = (g / (g - f) for j, (_, g) in enumerate(samples) if j != k)
        step += (x - last) * math.prod(weights)
    return step.mid()


def polish(function: Function, seed: acb, places: int) -> acb:
    """The simple root beside a close seed, to this many decimal places.

    Each step nearly doubles the digits, and f is computed to just what that step needs. It ends on
    a step below the tolerance, taken at a higher goal than any before. That step is the radius.
    """
    target, goal = places + GUARD + 1, 32.0
    samples, loss = _calibrate(function, seed.mid())
    with working(64):
        slope = magnitude(samples[0][1] - samples[1][1]) - magnitude(NUDGE)
    for _ in range(60):
        with working(bits(max(goal, target) + loss + 60)):
            step = _step(samples)
            x, size = (samples[-1][0] + step).mid(), magnitude(step)
            residual = magnitude(samples[-1][1]) - slope  # a second opinion on the step
            if max(size, residual - 2) < -target and goal > target + 2:
                return widen(widen(x, step), acb(10) ** (1 - math.floor(goal)))
            if size > 0:
                break
            if -size > goal - 8:  # this sample is lost in its own noise
                samples.pop()
            won = min(-2 * size, goal)
            goal = max(min(3.1 * won, target + 4), min(goal, target + 200) + 4)
            samples = [*samples[-3:], (x, _call(function, x, goal + loss + 2))]
    raise AccuracyError("the root did not settle; it may be a double root")
