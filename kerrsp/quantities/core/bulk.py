"""Many cases at once."""

from __future__ import annotations

from collections.abc import Sequence

from ...numbers.value import Value
from .case import Case


def evaluate(
    cases: Sequence[Case], digits: int, method: str | None, prove: bool | None
) -> list[Value]:
    """The values, in order. They are proved only if that is asked for, or costs nothing."""
    return [case.evaluate(digits, method, bool(prove)) for case in cases]


def swept(cases: Sequence[Case], digits: int) -> list[Value | None]:
    """The values that a fast path gives, and None for the others."""
    return [None] * len(cases)
