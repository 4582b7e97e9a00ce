"""Lists and ranges of exact values, as every command and function reads them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..errors import InputError
from . import parameters
from .numerals import shorten

#: The most values after the first, in a range with a step.
MAX_VALUES = 1_000_000
#: The most values after the first, in a range with a factor, whose fractions grow long.
MAX_POWERS = 400
#: first..last, first..last:step or first..last:xFACTOR.
_RANGE = re.compile(r"(?P<first>.+?)\.\.(?P<last>.+?)(?::(?P<times>[x*]?)(?P<step>.+))?")
#: The commas of a list, but not the one in a complex number such as (0.5,-0.1).
_COMMA = re.compile(r",(?![^(\[]*[)\]])")


@dataclass(frozen=True)
class Steps(Sequence[Any]):
    """A range with a step. Each value is computed on demand, so a long range takes no memory."""

    first: Fraction
    step: Fraction
    length: int
    #: The conversion that is applied to each value.
    convert: Callable[[Fraction], Any] = Fraction

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        # Indexing a `range` checks the bounds, and counts a negative index from the end.
        position = range(self.length)[index]
        return self.convert(self.first + position * self.step)


def _by_steps(first: Fraction, last: Fraction, step: Fraction | None) -> Steps:
    """Build the range from first towards last, in steps of 1 if no step is given.

    The caller puts "the range …" in front of an error's message.
    """
    if step is None:
        if (last - first).denominator != 1:
            raise InputError("needs a step, as in 0..0.9:0.1")
        step = Fraction(1)
    if step == 0 or (step < 0 and last > first):  # a falling range takes a step of either sign
        raise InputError("has a step that never leads to its end")
    step = abs(step) if last >= first else -abs(step)
    whole_steps = math.floor((last - first) / step)
    if not whole_steps and first != last:
        raise InputError("is shorter than its step; the last number is a step, and not a count")
    if whole_steps > MAX_VALUES:
        raise InputError(f"has more than {MAX_VALUES} values")
    return Steps(first, step, whole_steps + 1)


def _by_factors(first: Fraction, last: Fraction, factor: Fraction) -> list[Fraction]:
    """List the geometric progression from first towards last.

    The caller puts "the range …" in front of an error's message.
    """
    rises = abs(last) > abs(first)
    if first * last <= 0:
        raise InputError("has a factor, so its ends must have one sign and not be 0")
    if factor <= 0 or factor == 1 or (factor < 1 and rises):
        raise InputError("has a factor that never leads to its end")
    if factor > 1 and not rises:  # 8..1:x2 means 8, 4, 2, 1
        factor = 1 / factor
    low, high = sorted((first, last))
    values = [first]
    while low <= values[-1] * factor <= high:
        values.append(values[-1] * factor)
        if len(values) > MAX_POWERS + 1:
            raise InputError(f"has more than {MAX_POWERS} values")
    return values


def _range(name: str, match: re.Match[str]) -> Sequence[Fraction]:
    """Read the values of a range, from its match with `_RANGE`.

    The group "times" is the x of a range such as 1..8:x2. The group "step" then holds the factor.
    """
    first = parameters.exact(name, match["first"])
    last = parameters.exact(name, match["last"])
    step = parameters.exact(name, match["step"] or 1)
    try:
        if first.im or last.im or step.im:
            raise InputError("must be real")
        if match["times"]:
            return _by_factors(first.re, last.re, step.re)
        return _by_steps(first.re, last.re, step.re if match["step"] else None)
    except InputError as error:
        raise InputError(f"{name}: the range {shorten(match.group())} {error}") from None


def is_grid(text: str) -> bool:
    """Tell whether some text is a list or a range, and not a single number."""
    return bool(".." in text or _COMMA.search(text))


def parts(text: str) -> list[str]:
    """Split a list at its commas."""
    return [part.strip() for part in _COMMA.split(text)]


def interval(text: str) -> tuple[str, str] | None:
    """Give the two ends of `first..last`, or None if the text has a step or is no range."""
    match = _RANGE.fullmatch(text)
    if not match or match["step"]:
        return None
    return match["first"], match["last"]


def as_steps(name: str, raw: object) -> Steps | None:
    """Read `raw` as a single range with a step, or return None if it is anything else."""
    if not isinstance(raw, str) or _COMMA.search(raw):
        return None
    match = _RANGE.fullmatch(raw.strip())
    if not match:
        return None
    values = _range(name, match)
    return values if isinstance(values, Steps) else None


def expand(name: str, raw: object) -> list[object]:
    """List the values of a Python list, or of text: `a,b,c` or `first..last[:step|:xFACTOR]`."""
    values: list[object] = []
    if isinstance(raw, list):
        for item in raw:
            values += expand(name, item)
    elif isinstance(raw, str):
        for part in parts(raw):
            if match := _RANGE.fullmatch(part):
                values += _range(name, match)
            else:
                values.append(part)
    else:
        values = [raw]
    if not values:
        raise InputError(f"{name} has no values")
    return values
