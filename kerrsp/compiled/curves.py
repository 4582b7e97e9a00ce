"""Following a mode in t = arcsin a, compiled, and solving for it at many spins on its curve.

The steps are those of `seeds.following`, less its special cases. A curve ends early where it nears
the imaginary axis or needs many nodes, and Arb takes over. `nodes` has the columns t, ω and A.
"""

import math
from typing import Any

from ..modes.seeds.following import (
    LONGEST_STEP,
    MOST_GROWTH,
    MOST_SHRINKAGE,
    PREDICTOR,
    SAFETY,
    SEARCH_RADIUS,
    SEPARATION_SCALE,
    START_ALLOWANCE,
    TOLERANCE,
)
from ..modes.seeds.tracking import SHARE_UP
from .jit import formula, kernel
from .leaver import DOUBLE_PLACES, mode_near
from .wide import ROUNDING, load, store, wide
from .wides import Array

#: A curve ends where Re ω falls below this, at a node or halfway between two.
AXIS_MARGIN = 0.002
#: A step that fails this often in a row, ever shorter, ends the curve.
ATTEMPTS = 6
#: So does a shorter step than this, at which the nodes' noise spoils a prediction.
SHORTEST_STEP = 1e-8
#: A mode may lie this many tolerances from the interpolated curve. Each node lies within one of
#: its extrapolation, and interpolation is closer; but the first nodes are allowed far more.
MOST_DRIFT = 10


@formula
def _interpolate(nodes: Array, count: int, t: float) -> tuple[complex, complex]:
    """Evaluate (ω, A) at t, by Lagrange's formula through the last of the first `count` nodes."""
    first = max(0, count - PREDICTOR)
    omega = separation = 0j
    for i in range(first, count):
        weight = 1.0
        for k in range(first, count):
            if k != i:
                weight *= (t - nodes[k, 0].real) / (nodes[i, 0].real - nodes[k, 0].real)
        omega += weight * nodes[i, 1]
        separation += weight * nodes[i, 2]
    return omega, separation


@formula
def _root(
    mode: Any, nodes: Array, count: int, a: Any, places: float, stretch: float
) -> tuple[Any, Any, float]:
    """Find (ω, A) beside the curve at a. Also return how far off it they lie, in tolerances."""
    t = math.asin(a.hi.real)
    guess, guessed_separation = _interpolate(nodes, count, t)
    omega, separation = mode_near(mode, a, guess, guessed_separation, places, stretch)
    distance = abs(omega.hi - guess) + abs(separation.hi - guessed_separation) / SEPARATION_SCALE
    return omega, separation, distance / (TOLERANCE * math.cos(t))


@formula
def _extend(mode: Any, nodes: Array, count: int, step: float, t: float) -> tuple[int, float]:
    """Add nodes as far as t. Return their count and the next step, which is 0 if the curve ends."""
    failures = 0
    while step > 0 and nodes[count - 1, 0].real < t:
        if failures == ATTEMPTS or step < SHORTEST_STEP or count == len(nodes):
            return count, 0.0
        last = nodes[count - 1, 0].real
        step = min(step, LONGEST_STEP, SHARE_UP * (math.pi / 2 - last))
        a = math.sin(last + step)
        omega, separation, miss = _root(mode, nodes, count, wide(a), DOUBLE_PLACES, 1.0)
        miss /= START_ALLOWANCE ** max(0, 3 - count)
        failures += 1
        if miss <= 1:
            nodes[count, 0] = math.asin(a)
            nodes[count, 1] = omega.hi
            nodes[count, 2] = separation.hi
            halfway, _ = _interpolate(nodes, count + 1, last + step / 2)
            if min(omega.hi.real, halfway.real) < AXIS_MARGIN:
                return count, 0.0
            count += 1
            failures = 0
        elif not miss < SEARCH_RADIUS:  # no root was found
            miss = SEARCH_RADIUS
        factor = SAFETY / (miss + 1e-9) ** (1 / min(count, PREDICTOR))
        step *= min(MOST_GROWTH, max(MOST_SHRINKAGE, factor))
    return count, step


@kernel
def on_curve(
    mode: Any,
    nodes: Array,
    count: int,
    step: float,
    spins: Array,
    places: float,
    stretch: float,
    out: Array,
) -> tuple[int, float]:
    """Solve at each of some spins a ≥ 0, for ω in out[0] and A in out[1].

    The curve has `count` nodes so far, and is extended as it must be. Return as `_extend` does.
    """
    for row in range(len(spins)):
        a = load(spins, row)
        t = math.asin(a.hi.real)
        count, step = _extend(mode, nodes, count, step, t)
        used = 1  # the nodes up to the first at t or beyond
        while used <= count and nodes[used - 1, 0].real < t:
            used += 1
        if used <= count:
            omega, separation, drift = _root(mode, nodes, used, a, places, stretch)
            if drift < MOST_DRIFT:
                store(out[0], row, omega, 0.0)
                store(out[1], row, separation, ROUNDING * (1 + mode[1]) ** 2)  # A may be near 0
    return count, step
