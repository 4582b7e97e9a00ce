"""The modes of an orbit with ω > 0, as lines: each has one (l, m, k), and a range of n."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from flint import arb

from ..waves.batches import Array
from .doubles import Path

Labels = tuple[int, int, int]

#: No mode beyond these l, |k| and |n| is computed.
MOST_L, MOST_K, MOST_N = 50, 200, 2000
#: A block has at least this many modes, so that one dip in the spectrum cannot empty it.
LEAST_BLOCK = 3
#: The steps in l, m × sense and k from a line to its neighbours. Steps of 2 keep the parity, and
#: a line has so many neighbours that a dip in one of them hides nothing.
STEPS = [(1, 1, 0), (1, 0, 1), (1, -1, 2), (1, 0, 0)]
STEPS += [(0, x * m, x * k) for m, k in ((1, 0), (2, 0), (0, 1), (0, 2), (1, -1)) for x in (1, -1)]


def block_length(path: Path) -> int:
    """Count the modes that are judged together: more than lie between two dips of the spectrum."""
    periapsis, apoapsis = path.resonant_harmonics(path.orbit.sense, 0)
    return LEAST_BLOCK + math.floor(abs(periapsis - apoapsis) / 2)


def _exists(path: Path, l: int, m: int, k: int) -> bool:
    return abs(m) <= l <= MOST_L and abs(k) <= (0 if path.orbit.is_equatorial else MOST_K)


def seeds(path: Path) -> list[Labels]:
    """List the lines of the quadrupole, from which a sum starts."""
    near = range(-2, 3)
    found = ((2, m, j - m * path.orbit.sense) for m in near for j in near)
    return [x for x in found if _exists(path, *x)]


def _remainder(last: Array, before: Array) -> Array:
    """Estimate the sum beyond a block, from its sum and that of the block before: ∞ if it rises."""
    with np.errstate(all="ignore"):
        geometric = last * np.maximum(1, last / (before - last))
    return np.where(last < before, geometric, np.where(last > 0, np.inf, 0))


class Harmonics:
    """The modes of one (l, m, k) that have been computed, from n = `low` on.

    Each array has a row for each of the six fluxes, and a column for each mode.
    """

    def __init__(self, path: Path, labels: Labels) -> None:
        self.path, self.labels, self.low, self.is_expanded = path, labels, 0, False
        #: The best values known, and their errors.
        self.values, self.errors = np.zeros((2, 6, 0))
        #: The values that have been computed in balls, by n.
        self.precise: dict[int, list[arb]] = {}
        self.block = block_length(path) if path.orbit.e else 0

    def _is_forward(self, n: int) -> bool:
        """Tell whether ω > 0. Where it rounds to 0, the labels pick one of two opposite modes."""
        return (self.path.frequency(*self.labels[1:], n), *self.labels[1:], n) > (0, 0, 0, 0)

    @cached_property
    def least(self) -> int:
        """Find the least n with ω > 0, for an eccentric orbit."""
        near = math.floor(-self.path.frequency(*self.labels[1:], 0) / self.path.frequencies[0])
        return next(n for n in range(near - 1, near + 3) if self._is_forward(n))

    def _clipped(self, start: int, stop: int) -> range:
        return range(max(start, self.least, -MOST_N), min(stop, MOST_N + 1))

    def first_range(self) -> range:
        """Choose the first modes: all that the orbit keeps in step with, and a block beyond."""
        if not self.block:
            return range(self._is_forward(0))
        ends = [max(x, self.least) for x in self.path.resonant_harmonics(*self.labels[1:])]
        start = max(math.floor(min(*ends, MOST_N)) - self.block, self.least)
        return self._clipped(start, max(math.ceil(max(ends)) + self.block, start + 2 * self.block))

    def below(self) -> range:
        """Give the next block towards ω = 0."""
        return self._clipped(self.low - self.block, self.low) if self.block else range(0)

    def above(self) -> range:
        """Give the next block away from ω = 0."""
        high = self.low + self.values.shape[1]
        return self._clipped(high, high + self.block) if self.block else range(0)

    def neighbours(self) -> Iterator[Labels]:
        """Yield the lines beside this one."""
        (l, m, k), sense = self.labels, self.path.orbit.sense
        found = ((l + x, m + y * sense, k + z) for x, y, z in STEPS)
        return (x for x in found if _exists(self.path, *x))

    def add(self, some: range, values: Array, errors: Array) -> None:
        """Add a block of modes at either end."""
        order = -1 if some.start < self.low else 1
        self.low = min(self.low, some.start) if self.values.size else some.start
        self.values = np.hstack([self.values, values][::order])
        self.errors = np.hstack([self.errors, errors][::order])
        self.__dict__.pop("summary", None)

    def refine(self, n: int, balls: list[arb]) -> None:
        """Replace one mode by its value in balls."""
        self.precise[n] = balls
        self.values[:, n - self.low] = [float(x) for x in balls]
        self.errors[:, n - self.low] = [float(x.rad()) for x in balls]
        self.__dict__.pop("summary", None)

    @cached_property
    def summary(self) -> Array:
        """Sum its values and their moduli, and estimate what lies below it and above it."""
        # A value below its own error is noise, which says nothing of how the spectrum falls.
        sizes, w = np.where(abs(self.values) > self.errors, abs(self.values), 0), self.block
        below = above = np.zeros(6)
        if w and sizes.size:
            above = _remainder(sizes[:, -w:].sum(axis=1), sizes[:, -2 * w : -w].sum(axis=1))
            if self.low > self.least:
                below = _remainder(sizes[:, :w].sum(axis=1), sizes[:, w : 2 * w].sum(axis=1))
        return np.array([self.values.sum(axis=1), sizes.sum(axis=1), below, above])
