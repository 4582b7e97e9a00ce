"""The critical spins a* of a mode, where Im B0 = 0 (Eq. 54a): Re ω = m a / (2 r+)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from flint import acb, arb

from ..errors import TrackingError
from ..numbers.exact import fraction
from ..numbers.precision import bits, working
from ..numerics import tridiagonal
from ..numerics.roots import polish
from ..problem.labels import Mode
from ..seeds import curves
from . import modes

#: The search covers 0 < a ≤ LAST_SPIN.
LAST_SPIN = 0.9999
Form = Callable[[int, arb, arb], arb]


def threshold(m: int, a: arb, omega: arb) -> arb:
    """Re ω less the superradiant threshold."""
    return omega - m * a / (2 + 2 * (1 - a * a).sqrt())


def squared_form(m: int, a: arb, omega: arb) -> arb:
    """Eq. 56. It has the same roots, but its two curves are nearly tangent near a = 1."""
    return a - 4 * m * omega / (m * m + 4 * omega * omega)


def _brackets(mode: Mode) -> list[float]:
    """Approximate roots, from sign changes along the followed curve."""
    mode = replace(mode, s=-abs(mode.s))
    knots = curves.knots(mode, LAST_SPIN)
    grid = [u + (v - u) * k / 8 for u, v in pairwise(knots) for k in range(8)] + knots[-1:]
    gaps = [curves.rough(mode, t).omega.real - mode.m * math.tan(t / 2) / 2 for t in grid]
    for t, before, gap, after in zip(grid[1:], gaps, gaps[1:], gaps[2:], strict=False):
        grazes = before * after > 0 and abs(gap) <= min(abs(before), abs(after))
        if grazes and abs(gap) < abs(before + after - 2 * gap) / 4 + 1e-7 * math.cos(t):
            raise TrackingError(
                f"the curve {mode} grazes the threshold near a = {math.sin(t):.5g}, "
                "so its critical spins cannot be counted"
            )
    return [
        math.sin(u + (v - u) * x / (x - y))
        for (u, x), (v, y) in pairwise(zip(grid, gaps, strict=True))
        if (x > 0) != (y > 0)
    ]


def spins(mode: Mode, digits: int, route: str = "canonical", form: Form = threshold) -> list[acb]:
    """Every a* up to LAST_SPIN, in increasing order."""
    if mode.m < 0:  # the threshold is negative, and Re ω is not
        return []

    def gap(x: acb, goal: int) -> acb:
        a = fraction(x.real)
        return acb(
            form(mode.m, x.real, modes.solve(mode, a, max(8, goal - 8), route)[0].real.mid())
        )

    found = []
    with working(bits(30)):
        for start in _brackets(mode):
            close = tridiagonal.secant(lambda x: gap(x, 24), acb(start), 1e-9, 12)
            found.append(acb(polish(gap, close, digits + 2).real))
    return found
