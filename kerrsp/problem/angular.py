"""The exact parameters of the angular problem, and what is known of it without solving it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import acb

from ..numbers.exact import Point


@dataclass(frozen=True)
class Spheroid:
    """l names the eigenvalue that is followed from c = 0 along the straight line."""

    s: int
    l: int
    m: int
    c: Point

    @property
    def reach(self) -> float:
        """About |c|."""
        return abs(complex(self.c.rough()))

    def vanishes_at(self, u: Fraction) -> bool:
        """Whether S(u) is zero at a pole, or by parity."""
        s, l, m = self.s, self.l, self.m
        return bool((u == 1 and m + s) or (u == -1 and m - s) or (u == 0 == s and (l + m) % 2))


class AngularSeed(NamedTuple):
    """A, its unit vector in spherical harmonics, and the decimal places that they hold."""

    value: acb
    vector: list[acb]
    places: float


def rows_needed(s: int, l: int, m: int, reach: float, digits: float) -> int:
    """Rows after which the square of a coefficient is below 10^-digits, for |c| = reach."""
    top, decay = l, 0.0
    while decay > -digits or top < l + 3:
        top += 1
        gap = top * (top + 1) - l * (l + 1) - reach * reach - 4 * reach
        if gap > 0:
            decay += 2 * math.log10(min(1.0, reach * (top + 3) / gap) + 1e-300)
    return top - max(abs(m), abs(s)) + 3
