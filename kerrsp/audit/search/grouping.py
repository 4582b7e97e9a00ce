"""The groups into which failures fall, and the bounds that the failures of each share.

A mask picks some of a function's cases. `failed` is that of one group, or of a candidate for one.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from ...report import features
from ...report.rows import Row

Mask = NDArray[numpy.bool_]
#: A bound is stated only if failures that fell at random would meet it with less than this chance.
#: About twenty bounds are tried, so one group in fifty may get a bound that means nothing.
BY_CHANCE = 1e-3
#: In that chance, a case that was not drawn counts this much, since it lies beside another.
WEIGHT_OF_CLIMBED = 0.25
#: More bounds than this would be no description.
MOST_BOUNDS = 4
#: A group is split if its parts' bounds hold this many times fewer passes than its own.
WORTH_SPLITTING = 2
#: A group is split at most this often, so that one kind of failure has at most four groups.
MOST_SPLITS = 2
#: A split is tried at this many of the emptiest gaps between the failures, in each feature.
GAPS_TRIED = 3
#: Fewer failures than this cannot show a bound, and are taken for strays.
FEWEST_FAILURES = 3


class Bound(NamedTuple):
    """The statement that `sign` × feature ≥ `least`, with the cases that meet it."""

    feature: str
    sign: int
    least: float
    met: Mask


def _roundest(low: float, high: float) -> float:
    """Find the decimal with the fewest figures from `low` to `high`, and prefer the higher."""
    if low <= 0 <= high:
        return 0
    place = math.floor(math.log10(max(abs(low), abs(high))))
    while True:
        unit = Decimal(10) ** place
        candidate = float(math.floor(Decimal(str(high)) / unit) * unit)
        if candidate >= low:
            return candidate
        place -= 1


class Cloud:
    """The cases of one function, as a table of features."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._features = features.of(rows)
        self._passed = numpy.array([row["ok"] is True for row in rows])
        is_drawn = numpy.array([row.get("found") == "drawn" for row in rows])
        self._weights = numpy.where(is_drawn, 1, WEIGHT_OF_CLIMBED)

    def _bounds(self, failed: Mask) -> tuple[list[Bound], Mask]:
        """Find bounds that every failure meets, each the one that shuts out the most passes.

        Return them with the passes that meet them all.
        """
        candidates = []
        for name, column in self._features.items():
            if not numpy.isnan(column[failed]).any():
                for sign in (1, -1):
                    least = (sign * column[failed]).min()
                    candidates.append(Bound(name, sign, least, sign * column >= least))
        bounds: list[Bound] = []
        passed = self._passed
        weight = self._weights[failed].sum()
        while candidates and passed.any() and len(bounds) < MOST_BOUNDS:
            best = min(candidates, key=lambda bound: (bound.met & passed).sum())
            remaining = best.met & passed
            share = (self._weights @ remaining + weight) / (self._weights @ passed + weight)
            if share ** (weight - 1) > BY_CHANCE:  # one failure has set the bound
                break
            bounds.append(best)
            passed = remaining
        return bounds, passed

    def _halves(self, failed: Mask, passed: Mask) -> Iterator[tuple[Mask, Mask]]:
        """Split the failures in each feature, at the gaps that hold the most passes."""
        for column in self._features.values():
            is_absent = numpy.isnan(column)
            if is_absent[failed].any():  # the failures are of two forms, or lack this parameter
                if not is_absent[failed].all():
                    yield failed & is_absent, failed & ~is_absent
                continue
            values = numpy.unique(column[failed])
            passes = numpy.sort(column[passed & ~is_absent])
            in_gaps = passes.searchsorted(values[1:]) - passes.searchsorted(values[:-1], "right")
            for gap in numpy.argsort(-in_gaps, kind="stable")[:GAPS_TRIED]:
                is_low = column <= values[gap]
                yield failed & is_low, failed & ~is_low

    def _passes_among(self, parts: Sequence[Mask]) -> int:
        """Count the passes within each part's bounds. A stray failure or two count none."""
        large = [part for part in parts if part.sum() >= FEWEST_FAILURES]
        return sum(int(self._bounds(part)[1].sum()) for part in large)

    def groups(self, failed: Mask, splits: int = MOST_SPLITS) -> list[Mask]:
        """Split failures into groups that lie in separate places."""
        _, within = self._bounds(failed)
        is_compact = within.sum() <= failed.sum() / WORTH_SPLITTING
        if not splits or is_compact or failed.sum() < 2 * FEWEST_FAILURES:
            return [failed]
        parts = min(self._halves(failed, within), key=self._passes_among, default=None)
        if not parts or self._passes_among(parts) * WORTH_SPLITTING > within.sum():
            return [failed]
        return [group for part in parts for group in self.groups(part, splits - 1)]

    def _in_words(self, bound: Bound, failed: Mask, others: Mask) -> str:
        """Write a bound with the roundest number that shuts out the same `others`."""
        column = self._features[bound.feature]
        if len(set(column[failed])) == 1:
            value = column[failed][0]
            is_zero_modulus = not value and bound.feature.startswith("|")
            name = bound.feature.strip("|") if is_zero_modulus else bound.feature
            return f"{name} = {value:.10g}"
        signed = bound.sign * column
        outside = signed[others & (signed < bound.least)]
        is_label = numpy.all(2 * column[failed | others] % 1 == 0)
        threshold = bound.least
        if len(outside) and not is_label:
            threshold = _roundest(outside.max(), bound.least)
        if threshold == bound.least:
            relation = "≥" if bound.sign > 0 else "≤"
        else:
            relation = ">" if bound.sign > 0 else "<"
        return f"{bound.feature} {relation} {bound.sign * threshold + 0:.10g}"

    def shared(self, failed: Mask) -> str:
        """Say what a group's failures share, and how many cases pass there; or return ""."""
        bounds, within = self._bounds(failed)
        if not bounds:
            return ""
        order = list(self._features)
        words = []
        for bound in sorted(bounds, key=lambda bound: (order.index(bound.feature), -bound.sign)):
            rest = [other.met for other in bounds if other is not bound]
            others = numpy.logical_and.reduce([self._passed, *rest])
            words.append(self._in_words(bound, failed, others))
        where = " and ".join(dict.fromkeys(words))
        return f"only for {where}, where {within.sum() or 'no'} other cases pass"
