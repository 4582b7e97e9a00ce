"""Roots of one function, in floating point.

"Places" are decimal places, which measure an absolute error. A "goal" is the places that a call of
the function f is asked for. The error that f then has is its "noise".
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb

from ..errors import AccuracyError
from ..numbers.evidence import midpoint
from ..numbers.precision import GUARD, Float, Unresolved, bits, magnitude, rounder, widen, working

#: f(x, goal): a function's value with an absolute error near 10^-goal.
Function = Callable[[acb, int], acb]


class Sample(NamedTuple):
    """A point, and the function's value there."""

    x: acb
    f: acb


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
#: The noise must move the root by less than 10^this, far less than NUDGE, or it spoils the slope.
QUIET = -16
#: The samples of f that `polish` keeps. More add little to its order of convergence, below 2.
SAMPLES = 4
#: A new sample serves the next two steps, so it needs about three times the digits already won.
LOOKAHEAD = 3.1
#: Each pass raises the goal by this much, so that no two samples share their error ...
GOAL_STEP = 4
#: ... until it is this far past the places wanted, when more cannot help.
MOST_EXCESS = 200
#: A step this close to the goal, in digits, is noise.
NOISE_MARGIN = 8
#: f is computed with this many bits beyond its goal.
SPARE_BITS = 32
#: The interpolation gets this many digits beyond the goal, since its weights cancel.
SPARE_DIGITS = 60
#: Each step nearly doubles the digits, so this many mean that the iteration is not converging.
MAX_STEPS = 60
#: A `Corrector` refuses a root that is 10^this from its guess, or more: it may be another root.
CLOSE_GUESS = -5
#: A `Corrector` makes this many tries, before it leaves a root to a slower solver.
CORRECTIONS = 5
#: `Corrector.roughness` starts at this, and never falls below it.
FIRST_ROUGHNESS = 2.0
#: The roughness falls by at most this from root to root, so that one easy root does not mislead.
FORGETTING = 0.2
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
    """Find a root by secant steps from x and x + `nudge`, until a step is below 10^-digits.

    With `floor`, also stop where small steps no longer shrink, which is the rounding noise.
    Raise `Unresolved` if that takes more than `steps` steps.
    """
    mid = rounder(x)
    x_before = x
    x = mid(x + nudge)
    f_before = function(x_before)
    if f_before == 0:
        return x_before
    last_log_step = math.inf
    for _ in range(steps):
        f = function(x)
        if f == 0:
            return x
        change = mid(f - f_before)
        if change != 0:
            step = mid(f * (x - x_before) / change)
            log_step = magnitude(step)
        else:  # a level secant never meets the axis, so the iteration ends below
            step = change
            log_step = math.inf
        # The iteration has stalled if the last step was small, and this one is no smaller.
        has_stalled = last_log_step <= min(log_step, SMALL_STEP)
        if floor and has_stalled:
            return x
        if log_step > RUNAWAY:
            break
        x_before, f_before = x, f
        x = mid(x - step)
        last_log_step = log_step
        if log_step < -digits:
            return x
    raise Unresolved("the secant iteration did not settle")


def _sample(function: Function, x: acb, goal: float) -> Sample:
    """Evaluate f at x, to about `goal` decimal places."""
    with working(bits(goal) + SPARE_BITS):
        return Sample(x, midpoint(function(x, math.ceil(goal))))


def _calibrate(function: Function, x: acb) -> tuple[list[Sample], float]:
    """Sample f near x, at ever higher goals until its noise moves the root by less than 10^QUIET.

    Return the samples at x + NUDGE and at x, and the loss: how many fewer places the root has than
    the goal.
    """
    for goal in TRIAL_GOALS:
        with working(bits(goal + SPARE_DIGITS)):
            nudged = midpoint(x + NUDGE)
            try:
                rough = _sample(function, x, goal)
                fine = _sample(function, x, goal + NOISE_PROBE)
                beside = _sample(function, nudged, goal + NOISE_PROBE)
            except Unresolved:  # f needs more precision, which the next goal brings
                continue
            noise = fine.f - rough.f
            slope = (beside.f - fine.f) / (nudged - x)
            log_error = magnitude(noise) - magnitude(slope)  # how far the noise moves the root
            if log_error < QUIET:
                return [beside, fine], max(0.0, goal + log_error)
    raise AccuracyError("this route is too ill conditioned here to locate a root")


def _step(samples: list[Sample]) -> acb:
    """Estimate the step from the last sample to the root, by fitting x as a polynomial in f."""
    last = samples[-1]
    step = acb(0)
    for k, sample in enumerate(samples[:-1]):
        weight = acb(1)  # Lagrange's basis polynomial of this sample, at f = 0
        for j, other in enumerate(samples):
            if j != k:
                weight *= other.f / (other.f - sample.f)
        step += (sample.x - last.x) * weight
    return midpoint(step)


def quick_root(function: Function, seed: acb) -> acb | None:
    """Find the root beside a close seed in three calls, with an estimated radius, or return None.

    The root has about the digits of a double. Each call has a higher goal than the last, so that
    noise shows: the first two values must agree, and the third must be far smaller than both.
    """
    first_goal, second_goal, third_goal = QUICK_GOALS
    with working(bits(SPARE_DIGITS)):
        start = seed + QUICK_OFFSET
        first = _sample(function, midpoint(start), first_goal)
        second = _sample(function, midpoint(start + NUDGE), second_goal)
        secant_step = _step([first, second])
        # If the seed is close, this step mostly undoes QUICK_OFFSET. A much shorter step is
        # suspect, and so is a long one.
        is_plausible = QUICK_OFFSET / 4 < abs(secant_step) < 10.0**SMALL_STEP
        if not is_plausible:
            return None
        third = _sample(function, midpoint(second.x + secant_step), third_goal)
        last_step = _step([first, second, third])
        # The last step's relative error has two parts. One is about the share of f that the secant
        # step left, with a margin of 10. The other is the ratio of the last two calls' noise.
        share_left = abs(third.f / second.f)
        relative_error = 10 * share_left + 10.0 ** (second_goal - third_goal)
        if not relative_error < 10.0**SMALL_STEP:
            return None
        root = widen(midpoint(third.x + last_step), last_step * relative_error)
        noise = acb(10) ** (2 - third_goal)  # the third call's noise, with a margin of two places
        return widen(root, noise)


class Corrector:
    """A finder of the roots of a family of functions, each from a good prediction.

    Two calls either side of the prediction give the slope and most of the digits. A third, at the
    root so found and at a higher goal, gives the last step, and shows the error of the first two.
    """

    def __init__(self, places: int) -> None:
        self.places = places
        #: Two calls at x ± h leave the root with an error of about 10^roughness h², from curvature
        #: and from noise. It is measured at each root, since the next is likely to be alike.
        self.roughness = FIRST_ROUGHNESS

    def __call__(self, function: Function, guess: acb, known_places: float) -> acb | None:
        """Refine a guess of about `known_places` to `self.places`. Return None for a hard root."""
        x = guess
        with working(bits(self.places + SPARE_DIGITS)):
            for _ in range(CORRECTIONS):
                # If x is within h of the root, three calls leave an error of about
                # 10^(2 roughness) h³. Choose h to make that small enough, with a place to spare.
                enough_places = math.ceil((self.places + 1 + 2 * self.roughness) / 3)
                h_places = min(math.ceil(known_places), enough_places)
                h = acb(10) ** -h_places  # the first two calls are at x ± h
                goal = 2 * h_places + 1  # so that the noise is a place below h²
                right = _sample(function, midpoint(x + h), goal)
                left = _sample(function, midpoint(x - h), goal)
                secant_step = _step([right, left])
                x = midpoint(left.x + secant_step)
                if not magnitude(x - guess) < CLOSE_GUESS:  # x may be near another root
                    return None
                step_places = -magnitude(secant_step)
                if step_places < enough_places - 1:  # x was too far off: start again from the new x
                    # The new x errs by about 10^roughness times the square of the step.
                    known_places = max(step_places, 2 * step_places - self.roughness)
                    continue

                last_goal = math.ceil(self.places + self.roughness + 1)
                third = _sample(function, x, last_goal)
                last_step = _step([right, left, third])
                x = midpoint(x + last_step)
                # That step's relative error has two parts: about the share of f that the secant
                # step left, with a margin of 10, and the ratio of the last two calls' noise.
                share_left = abs(third.f / left.f)
                relative_error = 10 * share_left + acb(10) ** (goal - last_goal)
                known_places = -magnitude(last_step * relative_error)
                # The last step is the error that two calls left. Divide it by h², and add a margin.
                roughness = magnitude(last_step) + 2 * h_places + 1
                self.roughness = max(FIRST_ROUGHNESS, roughness, self.roughness - FORGETTING)
                if known_places > self.places:
                    return widen(x, acb(10) ** -self.places)
        return None


def polish(function: Function, seed: acb, places: int) -> acb:
    """Find the simple root beside a close seed, to `places` decimal places.

    Each step nearly doubles the digits, and f is computed to just what the step needs. The last
    step is below the tolerance, and taken at a higher goal than any before. It sets the radius.
    """
    wanted_places = places + GUARD + 1  # the last step must be below 10^-wanted_places
    # `goal` is the places of the root that the latest sample can give; f is asked for `lost_places`
    # more. It starts at twice the places that `_calibrate` assures.
    goal = -2.0 * QUIET
    samples, lost_places = _calibrate(function, midpoint(seed))
    beside, at_seed = samples
    with working(64):  # only the size of the slope matters
        log_slope = magnitude(beside.f - at_seed.f) - magnitude(NUDGE)
    for _ in range(MAX_STEPS):
        with working(bits(max(goal, wanted_places) + lost_places + SPARE_DIGITS)):
            latest = samples[-1]
            step = _step(samples)
            x = midpoint(latest.x + step)
            log_step = magnitude(step)
            # |f / slope| is a second estimate of the step, in case the fit is short by chance.
            # That estimate is cruder, so it is allowed to be two places larger.
            log_residual = magnitude(latest.f) - log_slope
            has_converged = max(log_step, log_residual - 2) < -wanted_places
            if has_converged and goal > wanted_places + 2:  # the noise must be well below that too
                noise = acb(10) ** (1 - math.floor(goal))  # with a margin of one place
                return widen(widen(x, step), noise)
            if log_step > 0:  # a step longer than 1 has left the seed's root
                break
            if -log_step > goal - NOISE_MARGIN:  # the latest sample is noise: do not fit it
                samples.pop()
            # The next goal is what the coming steps need, and at least GOAL_STEP above the last.
            places_won = min(-2 * log_step, goal)  # x errs by about the square of its step
            needed = min(LOOKAHEAD * places_won, wanted_places + GOAL_STEP)
            least = min(goal, wanted_places + MOST_EXCESS) + GOAL_STEP
            goal = max(needed, least)
            samples.append(_sample(function, x, goal + lost_places + 2))  # 2 is a margin
            samples = samples[-SAMPLES:]
    raise AccuracyError("the root did not settle; it may be a double root")
