"""Where a mode's curve crosses the superradiant threshold, Re ω = m Ω_H.

The curve is followed in t = arcsin a. A "gap" is Re ω less the threshold.
"""

import math
from itertools import pairwise

from ...errors import TrackingError
from ...problem.labels import Mode
from . import curves
from .tracking import threshold

#: The search covers 0 < a ≤ LAST_SPIN.
LAST_SPIN = 0.9999
#: The curve is sampled this many times from each of its nodes to the next.
SAMPLES_PER_STEP = 8
#: Within this of the threshold, in units of √(1 - a²), the followed curve could be on either side.
GAP_NOISE = 1e-7


def _grid(mode: Mode) -> list[float]:
    """List the values of t = arcsin a at which a curve is sampled."""
    knots = curves.knots(mode, LAST_SPIN)
    grid = []
    for start, stop in pairwise(knots):
        grid += [start + (stop - start) * k / SAMPLES_PER_STEP for k in range(SAMPLES_PER_STEP)]
    return [*grid, knots[-1]]


def _check_not_grazing(mode: Mode, grid: list[float], gaps: list[float]) -> None:
    """Refuse a curve that comes so near the threshold that it may cross twice between samples.

    `gaps` holds Re ω less the threshold, at each t = arcsin a of the `grid`.
    """
    for k in range(1, len(grid) - 1):
        t = grid[k]
        before, gap, after = gaps[k - 1 : k + 2]
        turns_back = before * after > 0 and abs(gap) <= min(abs(before), abs(after))
        # A parabola through the three samples comes nearer to 0 than `gap` by less than `dip`.
        dip = abs(before + after - 2 * gap) / 4
        if turns_back and abs(gap) < dip + GAP_NOISE * math.cos(t):
            raise TrackingError(
                f"the curve {mode} grazes the threshold near a = {math.sin(t):.5g}, "
                "so its critical spins cannot be counted"
            )


def crossings(mode: Mode) -> list[tuple[float, float]]:
    """List (rough spin, how far off it may be) for each crossing of the threshold by a curve."""
    if mode.m < 0:  # the threshold is negative, and Re ω is not
        return []
    grid = _grid(mode)
    gaps = [curves.rough(mode, t).omega.real - threshold(mode.m, t) for t in grid]
    _check_not_grazing(mode, grid, gaps)
    spins = []
    for (start, stop), (before, after) in zip(pairwise(grid), pairwise(gaps), strict=True):
        if (before > 0) != (after > 0):
            t = start + (stop - start) * before / (before - after)  # by linear interpolation
            uncertainty = math.sin(stop) - math.sin(start)
            spins.append((math.sin(t), uncertainty))
    return spins
