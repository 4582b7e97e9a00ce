"""The option --where, which chooses the rows of a table."""

import operator
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...errors import InputError
from ...numbers import grids, parameters
from ...numbers.exact import Exact
from ...numbers.numerals import shorten
from . import cells

_ORDERS: dict[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt, "<=": operator.le, "≤": operator.le,
    ">": operator.gt, ">=": operator.ge, "≥": operator.ge,
}  # fmt: skip
_SIGN = r"(?:[<>!=]=?|[≤≥])"
_CONDITION = re.compile(rf"\s*([^<>!=≤≥]+?)\s*(?P<sign>{_SIGN})\s*([^<>!=≤≥]+?)\s*")
#: What parts two conditions: a mark or a space, where a name and a sign come next.
_AND = re.compile(rf"(?:\s+and\s+|\s*(?:&&?|[,;])\s*|(?<=\S)\s+)(?=[^\W\d][\w/]*\s*{_SIGN})")
_NUMBERS = re.compile(r"[-+.]*\d[-+.,:/\s\deEijx]*")
_INTERVAL = re.compile(r"([^:,]+?)\.\.([^:,]+)")


class RowTest(NamedTuple):
    """A condition such as a<0.9: a parameter or column, a sign, and the text on its right."""

    name: str
    sign: str
    text: str

    def _real(self, raw: object) -> Fraction:
        """Read either side of the condition as an exact real number, or refuse it."""
        value = parameters.exact(f"--where {self.name}", raw)
        if value.im:
            raise InputError(f"--where {self.name}{self.sign}{self.text} needs real numbers")
        return value.re

    def _is_of_numbers(self) -> bool:
        """Tell whether the condition compares numbers, and not words."""
        return self.sign in _ORDERS or bool(_NUMBERS.fullmatch(self.text))

    def holds(self, value: object) -> bool:
        """Tell whether a number or a cell passes the test. An empty or NaN cell passes only !=."""
        if not self._is_of_numbers():
            matches = str(value) in [word.strip() for word in self.text.split(",")]
            return (not matches) if self.sign == "!=" else matches
        # A cell comes as text, and a parameter as a number. Text with no digit is empty, NaN or a
        # word.
        if isinstance(value, str):
            if not re.search(r"\d", value):
                return self.sign == "!="
            value = value if cells.RATIO.fullmatch(value) else cells.number(value)
        if self.sign in _ORDERS:
            return _ORDERS[self.sign](self._real(value), self._real(self.text))
        if ends := _INTERVAL.fullmatch(self.text):  # as in 0.5..0.9, with no step
            low, high = sorted(map(self._real, ends.groups()))
            matches = low <= self._real(value) <= high
        else:
            matches = parameters.exact(self.name, value) in _values(self.name, self.text)
        return (not matches) if self.sign == "!=" else matches


@cache
def _values(name: str, text: str) -> frozenset[Exact]:
    """Expand the list or range on the right of a condition, once for all rows."""
    return frozenset(parameters.exact(f"--where {name}", x) for x in grids.expand(name, text))


def parse(options: Iterable[str]) -> list[RowTest]:
    """Read conditions such as `a<0.9`, `n=0,1` and `l=2 and m>0`. A row must meet them all."""
    tests = []
    for option in options:
        for text in _AND.split(option):
            condition = _CONDITION.fullmatch(text)
            if not condition or condition["sign"] == "!":
                raise InputError(
                    f"--where takes conditions such as 'a<0.9' or 'n=0,1', not {shorten(text)}"
                )
            tests.append(RowTest(*condition.groups()))
    return tests
