"""Lists and ranges of exact values, as every command reads them."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any

from ..errors import InputError
from . import parameters
from .numerals import shorten

#: Most values of a range with a step, and of one with a factor, whose values grow long.
MAX_VALUES, MAX_POWERS = 1_000_000, 400
_RANGE = re.compile(r"(.+?)\.\.(.+?)(?::([x*]?)(.+))?")
#: The commas of a list, but not the one in a complex number such as (0.5,-0.1).
_COMMA = re.compile(r",(?![^(\[]*[)\]])")


def _range(name: str, found: re.Match[str]) -> list[Fraction]:
    first, last, step = (parameters.exact(name, found[k] or 1) for k in (1, 2, 4))
    start, end, size = first.re, last.re, step.re
    if (
        first.im
        or last.im
        or step.im
        or end < start
        or (size <= 1 or start <= 0 if found[3] else size <= 0)
    ):
        raise InputError(
            f"{name}: the range {shorten(found[0])} must be real, and rise from start to end"
        )
    count = math.log(end / start) / math.log1p(size - 1) if found[3] else (end - start) / size
    if count > (MAX_POWERS if found[3] else MAX_VALUES):
        raise InputError(f"{name}: the range {shorten(found[0])} has too many values")
    if found[3]:
        return [x for k in range(int(count) + 2) if (x := start * size**k) <= end]
    return [start + k * size for k in range(int(count) + 1)]


def expand(name: str, raw: Any) -> list[Any]:
    """Values from a list, `a,b,c`, `first..last`, `first..last:step` or `first..last:xFACTOR`."""
    if isinstance(raw, list):
        values = [x for item in raw for x in expand(name, item)]
    elif isinstance(raw, str):
        values = []
        for part in map(str.strip, _COMMA.split(raw)):
            found = _RANGE.fullmatch(part)
            values += _range(name, found) if found else [part]
    else:
        values = [raw]
    if not values:
        raise InputError(f"{name} has no values")
    return values
