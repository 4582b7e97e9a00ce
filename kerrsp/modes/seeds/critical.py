"""Where a followed curve crosses the superradiant threshold."""

import math
from itertools import pairwise

from ...errors import TrackingError
from ...problem.labels import Mode
from . import curves

#: The search covers 0 < a ≤ LAST_SPIN.
LAST_SPIN = 0.9999


def crossings(mode: Mode) -> list[tuple[float, float]]:
    """Rough roots from sign changes along the followed curve, and how far off each may be."""
    if mode.m < 0:  # the threshold is negative, and Re ω is not
        return []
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
        (math.sin(u + (v - u) * x / (x - y)), math.sin(v) - math.sin(u))
        for (u, x), (v, y) in pairwise(zip(grid, gaps, strict=True))
        if (x > 0) != (y > 0)
    ]
