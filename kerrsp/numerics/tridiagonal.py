"""Tridiagonal matrices, given as a diagonal and the products of facing off-diagonal entries.

`products[k]` couples rows k - 1 and k; `products[0]` is zero. All of this is floating point, in
doubles or on the midpoints of balls.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import acb, ctx

from ..numbers.precision import Number, Unresolved, magnitude, rounder

Band = Sequence[Number]


def _tiny(like: Number) -> Number:
    """What stands in for a pivot that is exactly zero."""
    return acb(2) ** (-4 * ctx.prec) if isinstance(like, acb) else 1e-100


def _folds(shifted: Band, couplings: Band) -> list[Number]:
    """What eliminating all earlier rows subtracts from each diagonal entry."""
    mid = rounder(shifted[0])
    fold = 0 * shifted[0]
    folds = [fold]
    for entry, coupling in zip(shifted, couplings, strict=False):
        pivot = mid(entry - fold)
        fold = coupling / (pivot if pivot != 0 else _tiny(pivot))
        folds.append(fold)
    return folds


def _both_folds(shifted: Band, products: Band) -> tuple[list[Number], list[Number]]:
    return _folds(shifted, products[1:]), _folds(shifted[::-1], products[:0:-1])[::-1]


def inversion(shifted: Band, products: Band, row: int) -> Number:
    """The continued fraction inverted at `row`. It vanishes with the determinant."""
    above = _folds(shifted[: row + 1], products[1 : row + 1])[-1]
    below = _folds(shifted[row:][::-1], products[:row:-1])[-1]
    return rounder(above)(shifted[row] - above - below)


def best_row(shifted: Band, products: Band, rows: int | None = None) -> int:
    """The inversion with the widest basin: where the near-null vector is largest."""
    above, below = _both_folds(shifted, products)
    candidates = range(min(rows or len(shifted), len(shifted)))
    return min(candidates, key=lambda k: magnitude(shifted[k] - above[k] - below[k]))


def null_vector(shifted: Band, lower: Band, upper: Band) -> list[Number]:
    """Solve lower[k] v[k-1] + shifted[k] v[k] + upper[k] v[k+1] = 0 outwards from the peak."""
    mid = rounder(shifted[0])
    size = len(shifted)
    products = [0 * shifted[0]] + [lower[k] * upper[k - 1] for k in range(1, size)]
    above, below = _both_folds(shifted, products)
    peak = best_row(shifted, products)
    vector = [0 * shifted[0] + 1] * size
    for k in range(peak - 1, -1, -1):
        vector[k] = mid(-upper[k] * vector[k + 1] / mid(shifted[k] - above[k]))
    for k in range(peak + 1, size):
        vector[k] = mid(-lower[k] * vector[k - 1] / mid(shifted[k] - below[k]))
    return vector


def secant(
    function: Callable[[Number], Number],
    x: Number,
    nudge: Number,
    digits: float,
    steps: int = 30,
    floor: bool = False,
) -> Number:
    """A root near x, once a step falls below 10^-digits. Never returns from the iteration cap.

    With `floor` it also returns where small steps stop shrinking, which is the rounding noise.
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
        step = mid(now * (x - old) / change) if change != 0 else math.inf
        size = magnitude(step)
        if floor and last <= min(size, -4):
            return x
        if size > 8:
            break
        old, before, x, last = x, now, mid(x - step), size
        if size < -digits:
            return x
    raise Unresolved("the secant iteration did not settle")


def eigenvalue(diagonal: Band, products: Band, guess: Number, digits: float) -> Number:
    """The eigenvalue next to a close guess, by Newton's method on the determinant."""
    mid = rounder(guess)
    x = guess
    for _ in range(40):
        inverse = slope = total = 0 * x  # 1 / pivot, (log pivot)', (log determinant)'
        for entry, product in zip(diagonal, products, strict=True):
            fold = product * inverse
            pivot = mid(entry - x - fold)
            inverse = 1 / (pivot if pivot != 0 else _tiny(x))
            slope = mid((fold * slope - 1) * inverse)
            total += slope
        step = mid(1 / mid(total))
        x = mid(x - step)
        if magnitude(step) < -digits:
            return x
    raise Unresolved("Newton's method for an eigenvalue did not settle")
