"""The inputs of a job as columns, and the truncation with which one run computes them.

A quantity's function takes a `Cut` and a keyword for each column: doubles for a label, and `Wides`
for any other parameter. It returns `Wides`, with NaN wherever it leaves the value to Arb.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .wides import Array, Wides

Columns: TypeAlias = Mapping[str, Any]
#: A cut at this many places leaves little but the rounding of wide numbers.
ALL_PLACES = 29.0


class Cut(NamedTuple):
    """Where one run truncates its series, fractions and matrices."""

    #: The digits at which they aim.
    places: float
    #: The factor by which fractions are deeper, steps shorter and nodes more than they need be.
    stretch: float


def chosen(x: Columns, rows: Any) -> dict[str, Any]:
    """Take some rows of each column."""
    return {name: column[rows] for name, column in x.items()}


def _keys(columns: Sequence[Any]) -> list[Array]:
    """List the arrays of doubles that tell the rows apart, the most significant first."""
    keys = []
    for column in columns:
        if isinstance(column, Wides):
            keys += [column.hi.real, column.lo.real, column.hi.imag, column.lo.imag]
        else:
            keys.append(column)
    return [key for key in keys if (key != key[0]).any()]


def in_order(*columns: Any) -> Array:
    """List the rows in the order of the first column, then of the second, and so on."""
    keys = _keys(columns)
    return np.lexsort(keys[::-1]) if keys else np.arange(len(columns[0]))


def groups(*columns: Any) -> Iterator[Array]:
    """Yield each set of rows that are equal in all the columns, in rising order."""
    order = in_order(*columns)
    is_new = np.zeros(len(order) - 1, bool)
    for key in _keys(columns):
        is_new |= np.diff(key[order]) != 0
    yield from np.split(order, np.flatnonzero(is_new) + 1)


def names_a_harmonic(s: Array, l: Array, m: Array) -> Array:
    """Tell where l is at least |s| and |m|, and differs from both by integers."""
    is_high_enough = l >= np.maximum(abs(s), abs(m))
    return np.asarray(is_high_enough & ((l - s) % 1 == 0) & ((l - m) % 1 == 0))
