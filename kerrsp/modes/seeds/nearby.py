"""A seed for the mode beside a guess, with no curve to follow."""

import math
from fractions import Fraction
from functools import lru_cache

from ...errors import TrackingError
from ...numbers.exact import Exact
from ...numbers.precision import Unresolved
from ...problem.labels import Mode
from . import angular
from .following import TOLERANCE, Node
from .tracking import AXIS_NOISE, DOUBLES, LEVELS, correct

#: A mode is beside a guess if it is within this distance: about half the spacing of overtones.
REACH = 0.1
#: A root this close to the guess, in units of √(1 - a²), is taken as the nearest mode.
CERTAIN = 0.02
#: Overtones are about 1/4 apart in Im ω.
OVERTONES_PER_UNIT = 4


def overtone_like(guess: complex) -> int:
    """Estimate the n of a Schwarzschild mode that is about as damped."""
    return max(0, round(-OVERTONES_PER_UNIT * guess.imag))


@lru_cache(maxsize=256)
def seed(mode: Mode, a: float, guess: complex) -> Node:
    """Find the mode nearest a guess for ω, trying several inversions of the radial fraction.

    `mode.n` only suggests the rows of inversion. A is followed from c = 0, where l names it.
    """
    t = math.asin(a)
    c = a * guess
    exact_c = Exact(Fraction(c.real), Fraction(c.imag))
    separation = angular.follow(mode.s, mode.l, mode.m, exact_c).value
    start = Node(t, guess, complex(separation))

    # Each attempt is an arithmetic and a row of inversion. None lets the solver choose the row.
    _, coarse_arb, fine_arb = LEVELS
    attempts: list[tuple[int, int | None]] = [(DOUBLES, None), (coarse_arb, None)]
    distinct_rows = dict.fromkeys((mode.n, mode.n + 2, mode.n // 2))
    attempts += [(DOUBLES, row) for row in distinct_rows]

    roots = []
    for level, row in attempts:
        try:
            node = correct(mode, start, level, REACH, row)
            # Doubles can give a false root, so the finest arithmetic must find it too, close by.
            node = correct(mode, node, fine_arb, math.sqrt(TOLERANCE))
        except Unresolved:
            continue
        if node.omega.real > AXIS_NOISE:
            roots.append(node)
            if abs(node.omega - guess) < CERTAIN * math.cos(t):
                break
    if not roots:
        raise TrackingError(
            f"no mode with l = {mode.l} was found within {REACH} of the guess, off the axis"
        )
    return min(roots, key=lambda node: abs(node.omega - guess))
