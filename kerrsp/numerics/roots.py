"""Roots of one function, in floating point."""

import math
from collections.abc import Callable

from flint import acb

from ..errors import AccuracyError
from ..numbers.evidence import midpoint
from ..numbers.precision import GUARD, Float, Unresolved, bits, magnitude, rounder, widen, working

#: f(x, goal): a function's value with an absolute error near 10^-goal.
Function = Callable[[acb, int], acb]
Sample = tuple[acb, acb]

#: The step of the first difference quotient: below a seed's error, and far above the noise.
NUDGE = 2.0**-36
#: `quick_root` starts this far from its seed, so that its first step is long beside NUDGE.
QUICK_OFFSET = 2.0**-28
#: The goals of the three calls of f in `quick_root`.
QUICK_GOALS = (17, 18, 24)
#: The goals at which the noise in f is measured, until it is small enough.
TRIAL_GOALS = (26, 52, 104, 208, 416, 832)
#: The noise is the change in f when the goal rises by this many digits.
NOISE_PROBE = 10
#: The noise must move the root by less than 10^this, so that NUDGE gives a slope.
QUIET = -16
#: The samples of f that `polish` keeps. More add little to its order of convergence, below 2.
SAMPLES = 4
#: A new sample serves the next two steps, so it needs about three times the digits already won.
LOOKAHEAD = 3.1
#: Each pass raises the goal by this much, so that no two samples share their error ...
GOAL_STEP = 4
#: ... until it is this far past the target, when more cannot help.
MOST_EXCESS = 200
#: A step this close to the goal, in digits, is noise.
NOISE_MARGIN = 8
#: Spare bits for f, and spare digits for the interpolation, whose weights cancel.
SPARE_BITS, SPARE_DIGITS = 32, 60
#: Each step nearly doubles the digits, so this many mean that the iteration is not converging.
MAX_STEPS = 60
#: A `Corrector` refuses a root that is 10^this from its guess, or more, and makes this many tries.
CLOSE_GUESS, CORRECTIONS = -5, 5
#: Its roughness is at least the first figure, and falls by at most the second from root to root.
FIRST_ROUGHNESS, FORGETTING = 2.0, 0.2
#: The secant method has run away if a step exceeds 10^this.
RUNAWAY = 8
#: Steps below 10^this that stop shrinking are rounding noise. Larger ones may be a slow start.
SMALL_STEP = -4


def secant(
    function: Callable[[Float], Float],
    x: Float,
    nudge: Float | float,
    digits: float,
    steps: int = 30,
    floor: bool = False,
) -> Float:
    """Find a root near x by secant steps, until one is below 10^-digits. Raise after `steps`.

    With `floor`, also stop where small steps no longer shrink, which is the rounding noise.
    """
    mid = rounder(x)
    old, x, last = x, mid(x + nudge), math.inf
    before = function(old)
    if before == 0:
        return old
    for _ in range(steps):
        now = function(x)
        if now == 0:
            return x
        change = mid(now - before)
        step = mid(now * (x - old) / change) if change != 0 else change
        size = magnitude(step) if change != 0 else math.inf
        if floor and last <= min(size, SMALL_STEP):
            return x
        if size > RUNAWAY:
            break
        old, before, x, last = x, now, mid(x - step), size
        if size < -digits:
            return x
    raise Unresolved("the secant iteration did not settle")


def _call(function: Function, x: acb, goal: float) -> acb:
    with working(bits(goal) + SPARE_BITS):
        return midpoint(function(x, math.ceil(goal)))


def _calibrate(function: Function, x: acb) -> tuple[list[Sample], float]:
    """Sample f beside x and at x, and measure the digits that the root loses against the goal."""
    for goal in TRIAL_GOALS:
        with working(bits(goal + SPARE_DIGITS)):
            beside = midpoint(x + NUDGE)
            try:
                rough, fine = _call(function, x, goal), _call(function, x, goal + NOISE_PROBE)
                other = _call(function, beside, goal + NOISE_PROBE)
            except Unresolved:
                continue
            error = magnitude(fine - rough) - magnitude((other - fine) / (beside - x))
            if error < QUIET:
                return [(beside, other), (x, fine)], max(0.0, goal + error)
    raise AccuracyError("this route is too ill conditioned here to locate a root")


def _step(samples: list[Sample]) -> acb:
    """Estimate the step from the last sample to the root, by fitting x as a polynomial in f."""
    step, last = acb(0), samples[-1][0]
    for k, (x, f) in enumerate(samples[:-1]):
        weights = (g / (g - f) for j, (_, g) in enumerate(samples) if j != k)
        step += (x - last) * math.prod(weights, start=acb(1))
    return midpoint(step)


def quick_root(function: Function, seed: acb) -> acb | None:
    """Find the root beside a close seed in three calls, with an estimated radius, or return None.

    The root has about the digits of a double. Each call has a higher goal than the last, so that
    noise shows: the first two values must agree, and the third must be far smaller than both.
    """
    with working(bits(SPARE_DIGITS)):
        points = [midpoint(seed + QUICK_OFFSET + k * NUDGE) for k in (0, 1)]
        samples = [(x, _call(function, x, QUICK_GOALS[k])) for k, x in enumerate(points)]
        first = _step(samples)
        if not QUICK_OFFSET / 4 < abs(first) < 10.0**SMALL_STEP:
            return None
        x = midpoint(points[1] + first)
        samples.append((x, _call(function, x, QUICK_GOALS[2])))
        second, fall = _step(samples), abs(samples[2][1] / samples[1][1])
        share = 10 * fall + 10.0 ** (QUICK_GOALS[1] - QUICK_GOALS[2])
        if not share < 10.0**SMALL_STEP:
            return None
        return widen(widen(midpoint(x + second), second * share), acb(10) ** (2 - QUICK_GOALS[2]))


class Corrector:
    """A finder of the roots of a family of functions, each from a good prediction.

    Two calls either side of the prediction give the slope and most of the digits. A third, at the
    root so found and at a higher goal, gives the last step, and shows the error of the first two.
    """

    def __init__(self, places: int) -> None:
        self.places = places
        #: log10 of the error after two calls, over the square of their distance. It is due to
        #: curvature and to noise, and the next root is likely to be alike.
        self.roughness = FIRST_ROUGHNESS

    def __call__(self, function: Function, guess: acb, known: float) -> acb | None:
        """Refine a guess that has about `known` decimal places. Return None for a hard root."""
        x = guess
        with working(bits(self.places + SPARE_DIGITS)):
            for _ in range(CORRECTIONS):
                enough = math.ceil((self.places + 1 + 2 * self.roughness) / 3)
                half = min(math.ceil(known), enough)
                h, goal = acb(10) ** -half, 2 * half + 1
                samples = [(y, _call(function, y, goal)) for y in map(midpoint, (x + h, x - h))]
                x = midpoint(samples[1][0] + (first := _step(samples)))
                if not magnitude(x - guess) < CLOSE_GUESS:
                    return None
                if (distance := -magnitude(first)) < enough - 1:
                    known = max(distance, 2 * distance - self.roughness)
                    continue
                last_goal = math.ceil(self.places + self.roughness + 1)
                samples.append((x, _call(function, x, last_goal)))
                second, fall = _step(samples), abs(samples[2][1] / samples[1][1])
                share = 10 * fall + acb(10) ** (goal - last_goal)
                x, known = midpoint(x + second), -magnitude(second * share)
                seen = magnitude(second) + 2 * half + 1
                self.roughness = max(FIRST_ROUGHNESS, seen, self.roughness - FORGETTING)
                if known > self.places:
                    return widen(x, acb(10) ** -self.places)
        return None


def polish(function: Function, seed: acb, places: int) -> acb:
    """Find the simple root beside a close seed, to `places` decimal places.

    Each step nearly doubles the digits, and f is computed to just what the step needs. The last
    step is below the tolerance, and taken at a higher goal than any before. It sets the radius.
    """
    target, goal = places + GUARD + 1, -2.0 * QUIET
    samples, loss = _calibrate(function, midpoint(seed))
    with working(64):
        slope = magnitude(samples[0][1] - samples[1][1]) - magnitude(NUDGE)
    for _ in range(MAX_STEPS):
        with working(bits(max(goal, target) + loss + SPARE_DIGITS)):
            step = _step(samples)
            x, size = midpoint(samples[-1][0] + step), magnitude(step)
            residual = magnitude(samples[-1][1]) - slope  # a second opinion on the step
            if max(size, residual - 2) < -target and goal > target + 2:
                return widen(widen(x, step), acb(10) ** (1 - math.floor(goal)))
            if size > 0:
                break
            if -size > goal - NOISE_MARGIN:
                samples.pop()
            needed = min(LOOKAHEAD * min(-2 * size, goal), target + GOAL_STEP)
            goal = max(needed, min(goal, target + MOST_EXCESS) + GOAL_STEP)
            samples = [*samples[1 - SAMPLES :], (x, _call(function, x, goal + loss + 2))]
    raise AccuracyError("the root did not settle; it may be a double root")
