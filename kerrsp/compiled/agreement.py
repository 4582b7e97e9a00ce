"""Accepting a value: two runs must agree, with digits to spare.

The second run has other truncations, steps and nodes. Its inputs are also moved by far more than
their rounding, so that it rounds otherwise, and shows what an ill-conditioned input would lose.
The estimate of its rounding is added to the difference.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from ..numbers.precision import working
from . import MODULE_OF
from .points import ALL_PLACES, Columns, Cut, chosen
from .wides import Wides

#: The runs must agree to this many digits more than are asked for, and to at least FEWEST_DIGITS,
#: which chance cannot give.
SPARE_DIGITS, FEWEST_DIGITS = 2, 14
#: The first run aims this many places below the error that is accepted.
SPARE_PLACES = 2
#: The second run aims at this many more places, with this stretch.
FURTHER_PLACES, STRETCH = 1.0, 1.25
#: Each input moves towards 0 by this share times its place in the list: from 30 roundings on.
NUDGE = 4e-31
#: Inputs and values that are not 0 must lie within these powers of ten either way. Beyond them, the
#: low part of a product might underflow.
INPUT_RANGE, VALUE_RANGE = 20, 200
#: The rows that are computed at once. Their intermediate arrays take about 100 MB.
BLOCK = 50_000
#: The bits to which constants such as π are taken from Arb.
CONSTANT_BITS = 128


def _is_moderate(x: Any, powers: int) -> Any:
    """Tell where a double's modulus lies within some powers of ten of 1."""
    return abs(np.log10(abs(x))) < powers


def _agreed(function: Callable[..., Wides], x: Columns, goal: int, places: float) -> Wides:
    """Compute one block twice, aiming at `places`, and keep the values that agree to `goal` digits.

    Where both runs have a value and truncation may part them, try once more with every place.
    """
    nudged = dict(x)
    is_kept = True
    for k, (name, column) in enumerate(sorted(x.items())):
        if isinstance(column, Wides):
            nudged[name] = column - column * (NUDGE * (1 + k / 4))
            is_kept &= (column.hi == 0) | _is_moderate(column.hi, INPUT_RANGE)
    first = function(Cut(places, 1.0), **nudged)
    second = function(Cut(places + FURTHER_PLACES, STRETCH), **x)
    difference = abs((first - second).hi)
    room = 10.0**-goal * abs(second.hi) - second.error
    is_kept &= _is_moderate(second.hi, VALUE_RANGE) & (room > 0)
    out = second.only(is_kept & (difference < room))
    again = np.flatnonzero(is_kept & (difference >= room))
    if again.size and places < ALL_PLACES:
        out[again] = _agreed(function, chosen(x, again), goal, ALL_PLACES)
    return out


def values(quantity: str, x: Columns, digits: int) -> Wides:
    """Compute a quantity at each row to `digits`, and SPARE_DIGITS more. NaN is left to Arb."""
    function = getattr(import_module(f".{MODULE_OF[quantity]}", __package__), quantity)
    goal = max(FEWEST_DIGITS, digits + SPARE_DIGITS)
    out = Wides.unknown(len(next(iter(x.values()))))
    # `working` also holds a lock, which keeps other threads off the cached curves.
    with working(CONSTANT_BITS), np.errstate(all="ignore"):
        for start in range(0, len(out), BLOCK):
            rows = slice(start, start + BLOCK)
            out[rows] = _agreed(function, chosen(x, rows), goal, float(goal + SPARE_PLACES))
    return out
