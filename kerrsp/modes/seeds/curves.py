"""The curve that each label names: where it starts, and a seed anywhere along it."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product

from ...errors import TrackingError
from ...numbers.precision import Unresolved, working
from ...problem.labels import Mode, is_pair, special_overtone
from .following import TOLERANCE, Curve, Node, distance
from .tracking import LEVELS, SpinCurve, correct

#: A mode with Im ω < -MOST_DAMPING at TRIAL_SPIN needs very large matrices past LAST_DAMPED_SPIN.
MOST_DAMPING, TRIAL_SPIN, LAST_DAMPED_SPIN = 1, 0.9999, 0.999999


def _guesses(s: float, l: float, below: list[complex]) -> list[complex]:
    """Guess the next Schwarzschild overtone from those below it, the likeliest guess first."""
    n, half = len(below), l + 0.5
    if n == 0:  # the eikonal estimate
        return [(half + (7 / 216 - s * s / 3) / half - 0.5j) / math.sqrt(27)]
    if n == 1:
        return [complex(below[0].real * (1 - 0.4 / (half * half + 1)), 3.1 * below[0].imag)]
    guess = straight = 2 * below[-1] - below[-2]
    if min(below[-1].real, below[-2].real) < 0.05 or guess.real < 0.02:  # most ladders turn back
        guess = complex(max(0.04, abs(guess.real)), below[-1].imag - 0.255)
    if n - 1 == special_overtone(s, l):
        return [guess - 0.03j]
    return list(dict.fromkeys([guess, straight]))


@cache
def schwarzschild(s: float, l: float, n: int) -> complex:
    """Find the n-th mode at a = 0 for s ≤ 0, by climbing the ladder from the fundamental."""
    if n == special_overtone(s, l):
        return -0.25j * n
    below = [schwarzschild(s, l, k) for k in range(n)]
    why = f"the Schwarzschild overtone n = {n} of |s| = {-s}, l = {l} was not found"
    for guess, level, row in product(_guesses(s, l, below), LEVELS, (n, n + 1, n // 2, n + 4)):
        node = Node(0.0, guess, (l - s) * (l + s + 1))
        try:
            omega = correct(Mode(s, l, 0, n), node, level, 0.12, row).omega
        except Unresolved:
            continue
        # Overtones are between 0.17 and 0.31 apart, so a skipped or repeated one shows here.
        if n == 0 or 0.15 < below[-1].imag - omega.imag < 0.33:
            if omega.real > 0:
                return omega
            why = (
                f"the Schwarzschild overtones of |s| = {-s}, l = {l} end at n = {n - 1}: the next "
                f"root lies behind the cut on the imaginary axis, near {omega.imag:.4g}i"
            )
    raise TrackingError(why)


def _special_start(mode: Mode) -> Node:
    """Find a point of an n = 8 curve, by searching beside -2i at a small spin.

    For m ≤ 0 one curve leaves -2i. For m > 0 two emerge from the imaginary axis at small spins.
    """
    t = 0.02 / mode.m if mode.m > 0 else 0.002 if mode.m else 0.06
    found: list[Node] = []
    for offset in (0.02 + 0.07j, 0.02 + 0.03j, 0.02, 0.02 - 0.03j, 0.05):
        guess = Node(t, offset - 2j, (2 - mode.s) * (3 + mode.s))
        try:
            node = correct(mode, guess, LEVELS[1], 0.1, mode.n)
        except Unresolved:
            continue
        if node.omega.real > 1e-9 and all(abs(node.omega - x.omega) > 1e-7 for x in found):
            found.append(node)
    if len(found) != (2 if mode.m > 0 else 1):
        raise TrackingError(f"the curve {mode} has no start with Re ω > 0 beside -2i")
    return sorted(found, key=lambda node: -node.omega.imag)[mode.branch or 0]


@lru_cache(maxsize=512)
def _curves(mode: Mode) -> tuple[Curve, Curve]:
    """Start the curve upwards and downwards in spin. It holds A for s ≤ 0."""
    if mode.s > 0:
        return _curves(replace(mode, s=-mode.s))
    if mode.n != special_overtone(mode.s, mode.l):
        omega = schwarzschild(mode.s, mode.l, mode.n)
        start = Node(0.0, omega, (mode.l - mode.s) * (mode.l + mode.s + 1))
    elif mode.l == 2:
        start = _special_start(mode)
    else:
        raise TrackingError(
            f"the curve {mode} starts at an algebraically special frequency, "
            "and such curves are followed only for l = 2"
        )
    step = 1e-4 / (1 + abs(mode.m)) / (10 if start.t else 1)
    return SpinCurve(mode, start, step), SpinCurve(mode, start, -step)


def knots(mode: Mode, a: float) -> list[float]:
    """List the t of each node, from where the curve begins, up to the spin a."""
    seed(mode, a)
    up, down = _curves(mode)
    nodes = up.nodes
    if is_pair(mode.s, mode.l, mode.m, mode.n):
        with suppress(TrackingError):  # it begins on the imaginary axis
            down.at(0.0)
        nodes = nodes + down.nodes
    last = math.asin(a)
    return sorted({last, *(node.t for node in nodes if node.t < last)})


def rough(mode: Mode, t: float) -> Node:
    """Find the curve at t, by interpolation alone. Its A is that of -|s|."""
    up, down = _curves(mode)
    return (up if t >= up.nodes[0].t else down).at(t)


def _check_affordable(mode: Mode, a: float) -> None:
    if a > LAST_DAMPED_SPIN and rough(mode, math.asin(TRIAL_SPIN)).omega.imag < -MOST_DAMPING:
        raise TrackingError(
            f"the curve {mode} is followed only to a = {LAST_DAMPED_SPIN}: it has Im ω < "
            f"-{MOST_DAMPING} at a = {TRIAL_SPIN}, and so damped a mode would take minutes beyond"
        )


def seed(mode: Mode, a: float) -> Node:
    """Find the mode at spin a, to about six digits."""
    if mode.s > 0:  # the same curve serves for -s
        node = seed(replace(mode, s=-mode.s), a)
        return node._replace(separation=node.separation - 2 * mode.s)
    with working(64):  # its lock also guards the cached curves
        _check_affordable(mode, a)
        t = math.asin(a)
        node = rough(mode, t)
        if node.error <= TOLERANCE * math.cos(t) * 2:
            return node
        for level in LEVELS[1:]:
            with suppress(Unresolved):
                found = correct(mode, node, level, 100 * node.error)
                if distance(found, node) < 5 * node.error:
                    return found
        raise TrackingError(f"the root for {mode} at a = {a} left the curve that it names")
