"""The curve that each label names: where it starts, and a seed anywhere along it.

A curve is followed in t = arcsin a. The "ladder" is the overtones n = 0, 1, … of one s and l at
a = 0. For |s| = 2, one place on the ladder is taken by the algebraically special frequency, on the
imaginary axis. For l = 2 that is n = 8, at ω = -2i.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

from ...errors import TrackingError
from ...numbers.precision import Unresolved, working
from ...problem.labels import Mode, is_pair, special_overtone
from .following import SEARCH_RADIUS, TOLERANCE, Curve, Node, distance
from .tracking import AXIS_NOISE, LEVELS, SpinCurve, correct

#: A mode with Im ω < -MOST_DAMPING at TRIAL_SPIN needs very large matrices past LAST_DAMPED_SPIN.
MOST_DAMPING, TRIAL_SPIN, LAST_DAMPED_SPIN = 1, 0.9999, 0.999999
#: Schwarzschild overtones are between 0.17 and 0.31 apart in Im ω. A spacing outside these limits
#: shows a repeated or a skipped one.
LEAST_SPACING, MOST_SPACING = 0.15, 0.33
#: An overtone is sought this far from its guess: about half the spacing.
OVERTONE_REACH = 0.12
#: The n = 8 curves are sought from these offsets from -2i, and within this reach of each.
SPECIAL_OFFSETS, SPECIAL_REACH = (0.02 + 0.07j, 0.02 + 0.03j, 0.02, 0.02 - 0.03j, 0.05), 0.1
#: Two roots that are closer than this are the same root, found twice.
SAME_ROOT = 1e-7
#: The first step in t, for m = 0. It is short, since one node gives no slope to predict with.
FIRST_STEP = 1e-4
#: A corrected seed may be this many times its estimated error from the interpolated curve.
MOST_CORRECTION = 5


def _spherical_separation(s: float, l: float) -> float:
    """Compute A at a = 0."""
    return (l - s) * (l + s + 1)


def _guesses(s: float, l: float, below: list[complex]) -> list[complex]:
    """Guess the next Schwarzschild overtone from those below it, the likeliest guess first.

    Beyond n = 0 the numbers are rules of thumb. A guess need only come within OVERTONE_REACH.
    """
    n = len(below)
    big_l = l + 0.5
    if n == 0:  # the eikonal estimate
        return [(big_l + (7 / 216 - s * s / 3) / big_l - 0.5j) / math.sqrt(27)]
    last = below[-1]
    if n == 1:  # Re ω is a little below the fundamental's, and Im ω about three times as large
        return [complex(last.real * (1 - 0.4 / (big_l * big_l + 1)), 3.1 * last.imag)]
    before_last = below[-2]
    extrapolated = 2 * last - before_last
    guess = extrapolated
    is_near_axis = min(last.real, before_last.real) < 0.05 or extrapolated.real < 0.02
    if is_near_axis:  # most ladders turn back there, and go on in steps of about -i/4
        guess = complex(max(0.04, abs(extrapolated.real)), last.imag - 0.255)
    if n - 1 == special_overtone(s, l):  # the step after the special frequency is longer
        return [guess - 0.03j]
    if guess == extrapolated:
        return [guess]
    return [guess, extrapolated]


@cache
def schwarzschild(s: float, l: float, n: int) -> complex:
    """Find the n-th mode at a = 0 for s ≤ 0, by climbing the ladder from the fundamental."""
    if n == special_overtone(s, l):
        return -0.25j * n
    below = [schwarzschild(s, l, k) for k in range(n)]
    failure = f"the Schwarzschild overtone n = {n} of |s| = {-s}, l = {l} was not found"
    # Leaver's fraction is inverted at each of these rows in turn. From one guess, different
    # inversions can lead to different roots.
    rows = n, n + 1, n // 2, n + 4
    for guess, level, row in product(_guesses(s, l, below), LEVELS, rows):
        node = Node(0.0, guess, _spherical_separation(s, l))
        try:
            omega = correct(Mode(s, l, m=0, n=n), node, level, OVERTONE_REACH, row).omega
        except Unresolved:
            continue
        is_next_overtone = n == 0 or LEAST_SPACING < below[-1].imag - omega.imag < MOST_SPACING
        if is_next_overtone:
            if omega.real > 0:
                return omega
            failure = (
                f"the Schwarzschild overtones of |s| = {-s}, l = {l} end at n = {n - 1}: the next "
                f"root lies behind the cut on the imaginary axis, near {omega.imag:.4g}i"
            )
    raise TrackingError(failure)


def _special_start(mode: Mode) -> Node:
    """Find a point of an n = 8 curve, by searching beside -2i at a small spin.

    For m ≤ 0 one curve leaves -2i. For m > 0 two emerge from the imaginary axis at small spins.
    """
    # At these t = arcsin a the curves are clear of the axis, and still beside -2i.
    if mode.m > 0:
        t = 0.02 / mode.m
    elif mode.m < 0:
        t = 0.002
    else:
        t = 0.06
    starts: list[Node] = []
    for offset in SPECIAL_OFFSETS:
        guess = Node(t, offset - 2j, _spherical_separation(mode.s, l=2))
        try:
            # LEVELS[1] is the coarser of the two precisions in Arb.
            node = correct(mode, guess, LEVELS[1], SPECIAL_REACH, row=mode.n)
        except Unresolved:
            continue
        is_new = all(abs(node.omega - start.omega) > SAME_ROOT for start in starts)
        if node.omega.real > AXIS_NOISE and is_new:
            starts.append(node)
    expected = 2 if mode.m > 0 else 1
    if len(starts) != expected:
        raise TrackingError(f"the curve {mode} has no start with Re ω > 0 beside -2i")
    starts.sort(key=lambda node: -node.omega.imag)  # the less damped is branch 0
    return starts[mode.branch or 0]


@lru_cache(maxsize=512)
def _curves(mode: Mode) -> tuple[Curve, Curve]:
    """Start a mode's curve, and return its two halves: towards higher spins, and towards lower.

    Only an n = 8 curve starts at a > 0, and so needs the second half. s and -s share their curves,
    whose A is that of -|s|.
    """
    if mode.s > 0:
        return _curves(replace(mode, s=-mode.s))
    if mode.n != special_overtone(mode.s, mode.l):
        omega = schwarzschild(mode.s, mode.l, mode.n)
        start = Node(0.0, omega, _spherical_separation(mode.s, mode.l))
    elif mode.l == 2:
        start = _special_start(mode)
    else:
        raise TrackingError(
            f"the curve {mode} starts at an algebraically special frequency, "
            "and such curves are followed only for l = 2"
        )
    step = FIRST_STEP / (1 + abs(mode.m))  # near a = 0, ω moves in proportion to m
    if start.t > 0:  # an n = 8 curve, which moves fast beside -2i
        step /= 10
    return SpinCurve(mode, start, step), SpinCurve(mode, start, -step)


def knots(mode: Mode, a: float) -> list[float]:
    """List the t of each node, from where the curve begins, up to the spin a."""
    seed(mode, a)  # this extends the curve as far as a
    up, down = _curves(mode)
    nodes = up.nodes
    if is_pair(mode.s, mode.l, mode.m, mode.n):
        # Such a curve begins on the imaginary axis, so extending it downwards ends in an error.
        with suppress(TrackingError):
            down.at(0.0)
        nodes = nodes + down.nodes
    last = math.asin(a)
    earlier = {node.t for node in nodes if node.t < last}
    return [*sorted(earlier), last]


def rough(mode: Mode, t: float) -> Node:
    """Find the curve at t, by interpolation alone. Its A is that of -|s|."""
    up, down = _curves(mode)
    start = up.nodes[0]
    curve = up if t >= start.t else down
    return curve.at(t)


def _check_affordable(mode: Mode, a: float) -> None:
    """Refuse to follow a strongly damped mode to a spin very near 1."""
    if a > LAST_DAMPED_SPIN and rough(mode, math.asin(TRIAL_SPIN)).omega.imag < -MOST_DAMPING:
        raise TrackingError(
            f"the curve {mode} is followed only to a = {LAST_DAMPED_SPIN}: it has Im ω < "
            f"-{MOST_DAMPING} at a = {TRIAL_SPIN}, and so damped a mode would take minutes beyond"
        )


def seed(mode: Mode, a: float) -> Node:
    """Find the mode at spin a, to about six digits."""
    if mode.s > 0:  # ω is that of -s, and A(s) = A(-s) - 2s
        node = seed(replace(mode, s=-mode.s), a)
        return node._replace(separation=node.separation - 2 * mode.s)
    with working(64):  # `working` holds a lock, which keeps other threads off the cached curves
        _check_affordable(mode, a)
        t = math.asin(a)
        node = rough(mode, t)
        # The usual tolerance is TOLERANCE × cos t. The factor 2 allows for the larger cos t of the
        # earlier node, at which this step's tolerance was set.
        if node.error <= TOLERANCE * math.cos(t) * 2:
            return node
        # The curve was followed loosely here, so solve for the root itself, in Arb.
        for level in LEVELS[1:]:
            with suppress(Unresolved):
                root = correct(mode, node, level, SEARCH_RADIUS * node.error)
                if distance(root, node) < MOST_CORRECTION * node.error:
                    return root
        raise TrackingError(f"the root for {mode} at a = {a} left the curve that it names")
