"""The judge's sources of right values. They compute afresh, and never use golden values."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import lru_cache

from ...engine import Case, Value, bulk
from ...errors import TooManyDigits
from ...numbers.evidence import Evidence, weakest
from ...numbers.numerals import Numeral, Numerals
from ...numbers.parameters import MAX_DIGITS
from ...numbers.value import data

#: A function that computes a case to some digits.
Source = Callable[[Case, int], Numerals]


@lru_cache(maxsize=256)
def _cached(case: Case, digits: int, prove: bool | None) -> Value:
    return case.evaluate(digits, prove=prove)


def _value(case: Case, digits: int, prove: bool | None) -> Value:
    """Compute a case to `digits`, rounded up to a multiple of its quantity's `pace.block`.

    The rounding lets requests for similar digits share one cached solution. If the reference cannot
    give so many, take what it can give, provided that no more than `pace.spare` digits are lost.
    `prove` is False for no proof, and None for a proof where one is possible.
    """
    pace = case.quantity.pace
    if not case.quantity.can_be_proved:
        prove = False
    whole_blocks = math.ceil(digits / pace.block) * pace.block
    try:
        return _cached(case, min(whole_blocks, MAX_DIGITS), prove)
    except TooManyDigits as error:
        if error.allowed < digits - pace.spare:
            raise
        return _cached(case, error.allowed, prove)


def reference(case: Case, digits: int) -> Numerals:
    """Compute a case by the reference, without a proof."""
    return data(_value(case, digits, prove=False))


class Proving:
    """A source that proves what it can, and remembers whether it always could."""

    evidence: Evidence = "enclosed"

    def __call__(self, case: Case, digits: int) -> Numerals:
        value = _value(case, digits, None)  # None: prove it if that is possible
        self.evidence = weakest([self.evidence, value.evidence])
        return data(value)


class Batch:
    """A source for many cases. Ask `note` for each, then `compute` them together."""

    def __init__(self, known: Mapping[Case, Value | None] | None = None) -> None:
        #: A value is None if no fast path gave it.
        self._values = dict(known or {})
        #: The cases that wait for `compute`. The dict serves as a set that keeps its order.
        self._noted: dict[Case, None] = {}
        self._digits = 0

    def note(self, case: Case, digits: int) -> Numerals:
        """Record a case and its digits for `compute`.

        Return the dummy value 1 - i, so that this method can stand in for a `Source`.
        """
        if case.quantity.sweeps:  # it has a fast path for many cases at once
            self._noted[case] = None
            self._digits = max(self._digits, digits)
        return Numeral(Decimal(1), Decimal(-1))

    def compute(self) -> None:
        """Compute the noted cases that have a fast path. The others wait until they are needed."""
        cases = [case for case in self._noted if self._values.get(case) is None]
        self._noted = {}
        values = bulk.by_fast_paths(cases, self._digits)
        self._values.update(zip(cases, values, strict=True))

    def has(self, case: Case) -> bool:
        """Tell whether a fast path has computed this case."""
        return self._values.get(case) is not None

    def __call__(self, case: Case, digits: int) -> Numerals:
        """Give a case's value from the batch, or compute it alone if the batch falls short."""
        value = self._values.get(case)
        if value is None or value.digits < digits:
            return reference(case, digits)
        return data(value)
