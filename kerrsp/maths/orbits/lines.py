"""The modes of an orbit with ω > 0, as lines: each has one (l, m, k), and a range of n.

A block is a run of successive n that is computed and judged together. `sense` is the sign of Lz.
An n is resonant at a radius if the mode's ω equals the orbit's local frequency there.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from ..waves.batches import Array
from .doubles import FLUX_COUNT, Path

Labels = tuple[int, int, int]

#: No mode beyond these l, |k| and |n| is computed.
MOST_L, MOST_K, MOST_N = 50, 200, 2000
#: A block has at least this many modes, so that one dip in the spectrum cannot empty it.
LEAST_BLOCK = 3
#: The steps in l, m × sense and k from a line to its neighbours. Steps of 2 keep the parity, and
#: a line has so many neighbours that a dip in one of them hides nothing.
STEPS = [
    (1, 1, 0), (1, 0, 1), (1, -1, 2), (1, 0, 0),  # to the next l
    (0, 1, 0), (0, -1, 0), (0, 2, 0), (0, -2, 0),  # in m
    (0, 0, 1), (0, 0, -1), (0, 0, 2), (0, 0, -2),  # in k
    (0, 1, -1), (0, -1, 1),  # in both
]  # fmt: skip


class LineSums(NamedTuple):
    """The sums over a line's modes. Each has an entry for each of the six fluxes."""

    total: Array
    moduli: Array
    #: Estimates of the moduli that are still left out, at lower and at higher n.
    below: Array
    above: Array


def block_length(path: Path) -> int:
    """Choose the number of modes in a block: more than lie between two dips of the spectrum in n.

    It is LEAST_BLOCK, plus half the range of n that is resonant between the apsides for |m| = 1.
    """
    n_at_periapsis, n_at_apoapsis = path.resonant_harmonics(m=path.orbit.sense, k=0)
    return LEAST_BLOCK + math.floor(abs(n_at_periapsis - n_at_apoapsis) / 2)


def _exists(path: Path, l: int, m: int, k: int) -> bool:
    """Tell whether an orbit has the line (l, m, k), within the limits on l and k."""
    most_k = 0 if path.orbit.is_equatorial else MOST_K
    if path.s == 0 and (l + m + k) % 2:  # a scalar charge has even parity
        return False
    return abs(m) <= l <= MOST_L and abs(k) <= most_k


def seeds(path: Path) -> list[Labels]:
    """List the lines up to the quadrupole, from which a sum starts."""
    lowest = []
    for l in range(abs(path.s), 3):
        for m in range(-l, l + 1):
            for turns in range(-l, l + 1):  # of the phase, in one polar period
                k = turns - m * path.orbit.sense
                if _exists(path, l, m, k):
                    lowest.append((l, m, k))
    return lowest


def _remainder(last_block: Array, block_before: Array) -> Array:
    """Estimate the sum beyond a block of moduli, from it and the block before: ∞ if they rise.

    Each block has a row for each flux, and a column for each mode.
    """
    last = last_block.sum(axis=1)
    before = block_before.sum(axis=1)
    # If later blocks keep falling by the ratio last/before, they sum to last² / (before - last).
    # To be safe, that sum is taken to be at least `last`.
    with np.errstate(all="ignore"):
        geometric = last * np.maximum(1, last / (before - last))
    if_not_falling = np.where(last > 0, np.inf, 0)
    return np.where(last < before, geometric, if_not_falling)


class Harmonics:
    """One line: the modes of one (l, m, k) that have been computed, from n = `low` on.

    Each array has a row for each of the six fluxes, and a column for each mode.
    """

    def __init__(self, path: Path, labels: Labels) -> None:
        self.path = path
        self.labels = labels
        self.l, self.m, self.k = labels
        #: The n of the first column.
        self.low = 0
        #: Whether its neighbours have been added to the sum.
        self.is_expanded = False
        #: The best values known, and their errors.
        self.values = np.zeros((FLUX_COUNT, 0))
        self.errors = np.zeros((FLUX_COUNT, 0))
        #: The values that have been computed in balls, by n.
        self.precise: dict[int, list[arb]] = {}
        #: The number of modes in a block. It is 0 if e = 0, where only n = 0 radiates.
        self.block = block_length(path) if path.orbit.e else 0

    def _is_forward(self, n: int) -> bool:
        """Tell whether the mode n has ω > 0.

        If ω rounds to 0, the signs of m, k and n decide, so that of a mode and its opposite exactly
        one counts.
        """
        omega = self.path.frequency(self.m, self.k, n)
        return (omega, self.m, self.k, n) > (0, 0, 0, 0)  # the first that is not 0 is positive

    @cached_property
    def least_n(self) -> int:
        """Find the least n with ω > 0, for an eccentric orbit."""
        omega_at_zero = self.path.frequency(self.m, self.k, n=0)
        near = math.floor(-omega_at_zero / self.path.radial_frequency)
        # The answer is near + 1, unless rounding has moved it, so its neighbours are tried too.
        return next(n for n in range(near - 1, near + 3) if self._is_forward(n))

    def _clipped(self, start: int, stop: int) -> range:
        """Keep the part of a range of n that has ω > 0 and |n| ≤ MOST_N."""
        return range(max(start, self.least_n, -MOST_N), min(stop, MOST_N + 1))

    def first_range(self) -> range:
        """Choose the first n to compute: those resonant between the apsides, and a block beyond."""
        if not self.block:  # e = 0, so the line holds n = 0 or nothing
            return range(1) if self._is_forward(0) else range(0)
        # The resonant n at each apsis, raised if need be to where ω > 0.
        resonant = [max(n, self.least_n) for n in self.path.resonant_harmonics(self.m, self.k)]
        lowest = math.floor(min(*resonant, MOST_N))
        highest = math.ceil(max(resonant))
        start = max(lowest - self.block, self.least_n)
        stop = max(highest + self.block, start + 2 * self.block)  # `_remainder` compares two blocks
        return self._clipped(start, stop)

    def below(self) -> range:
        """Give the n of the next block towards ω = 0. It is empty if the line ends here."""
        if not self.block:
            return range(0)
        return self._clipped(self.low - self.block, self.low)

    def above(self) -> range:
        """Give the n of the next block away from ω = 0. It is empty if the line ends here."""
        if not self.block:
            return range(0)
        first_missing = self.low + self.values.shape[1]
        return self._clipped(first_missing, first_missing + self.block)

    def neighbours(self) -> Iterator[Labels]:
        """Yield the lines beside this one."""
        sense = self.path.orbit.sense
        for l_step, m_step, k_step in STEPS:
            labels = self.l + l_step, self.m + m_step * sense, self.k + k_step
            if _exists(self.path, *labels):
                yield labels

    def add(self, block: range, values: Array, errors: Array) -> None:
        """Add the modes whose n are in `block`, at either end."""
        is_below = block.start < self.low
        if is_below or not self.values.size:
            self.low = block.start
        if is_below:
            self.values = np.hstack([values, self.values])
            self.errors = np.hstack([errors, self.errors])
        else:
            self.values = np.hstack([self.values, values])
            self.errors = np.hstack([self.errors, errors])
        self._forget_summary()

    def refine(self, n: int, balls: list[arb]) -> None:
        """Replace the six fluxes of the mode n by their values in balls."""
        self.precise[n] = balls
        self.values[:, n - self.low] = [float(ball) for ball in balls]
        self.errors[:, n - self.low] = [float(ball.rad()) for ball in balls]
        self._forget_summary()

    def _forget_summary(self) -> None:
        self.__dict__.pop("summary", None)  # where `cached_property` keeps it

    @cached_property
    def summary(self) -> LineSums:
        """Sum the line's values and their moduli, and estimate what lies below it and above it."""
        # A value below its own error is noise, which says nothing of how the spectrum falls.
        moduli = np.where(abs(self.values) > self.errors, abs(self.values), 0)
        block = self.block
        below = above = np.zeros(FLUX_COUNT)
        if block and moduli.size:  # compare the outermost block at each end with the one inside it
            above = _remainder(moduli[:, -block:], moduli[:, -2 * block : -block])
            if self.low > self.least_n:  # some modes with ω > 0 lie below
                below = _remainder(moduli[:, :block], moduli[:, block : 2 * block])
        return LineSums(self.values.sum(axis=1), moduli.sum(axis=1), below, above)
