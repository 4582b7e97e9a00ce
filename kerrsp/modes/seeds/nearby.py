"""A seed for the mode beside a guess, with no curve to follow."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from ...errors import TrackingError
from ...numbers.exact import Exact
from ...numbers.precision import Unresolved
from ...problem.labels import Mode
from . import angular
from .following import TOLERANCE, Node
from .tracking import AXIS_NOISE, LEVELS, correct

#: A mode is beside a guess if it is within this distance: about half the spacing of overtones.
REACH = 0.1
#: A root this close, in units of √(1 - a²), is the nearest, and ends the search.
CERTAIN = 0.02
#: Overtones are about 1/4 apart in Im ω.
OVERTONES_PER_UNIT = 4


def overtone_like(guess: complex) -> int:
    """Estimate the n of a Schwarzschild mode that is about as damped."""
    return max(0, round(-OVERTONES_PER_UNIT * guess.imag))


@lru_cache(maxsize=256)
def seed(mode: Mode, a: float, guess: complex) -> Node:
    """Find the nearest root that several inversions lead to. l is followed from c = 0."""
    c, t = a * guess, math.asin(a)
    value = angular.follow(mode.s, mode.l, mode.m, Exact(Fraction(c.real), Fraction(c.imag))).value
    start, found = Node(t, guess, complex(value)), []
    rows = dict.fromkeys((mode.n, mode.n + 2, mode.n // 2))
    for level, row in [(0, None), (LEVELS[1], None), *((0, row) for row in rows)]:
        with suppress(Unresolved):
            node = correct(mode, start, level, REACH, row)
            node = correct(mode, node, LEVELS[2], math.sqrt(TOLERANCE))  # doubles can mislead
            if node.omega.real > AXIS_NOISE:
                found.append(node)
                if abs(node.omega - guess) < CERTAIN * math.cos(t):
                    break
    if not found:
        raise TrackingError(
            f"no mode with l = {mode.l} was found within {REACH} of the guess, off the axis"
        )
    return min(found, key=lambda node: abs(node.omega - guess))
