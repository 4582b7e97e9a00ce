"""The value that a code with other conventions should give. Each quantity says how they act."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from ...errors import InputError
from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.numerals import shorten
from ...numbers.precision import bits, mapped, working
from ...numbers.printing import ball, rounded
from ...numbers.value import data
from ...quantities.core import catalogue
from ...quantities.core.case import Case
from ...quantities.core.conventions import Convention, Lookup

#: Gives a case's numerals to some digits.
Source = Callable[[Case, int], Any]


def check(names: Iterable[str]) -> tuple[str, ...]:
    """Known conventions, each once, in any letter case."""
    known = catalogue.convention_meanings()
    spelling = {name.lower(): name for name in known}
    found = []
    for name in (part.strip() for item in names for part in item.split(",")):
        if name.lower() not in spelling:
            raise InputError(
                f"there is no convention {shorten(name)}; {parameters.suggest(name, known)}"
            )
        found.append(spelling[name.lower()])
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=256)
def _cached(line: str, digits: int, prove: bool | None) -> Any:
    return data(Case.parse(line).evaluate(digits, prove=prove))


def reference(case: Case, digits: int, prove: bool | None = False) -> Any:
    """The reference's value, computed; never a golden one."""
    # Rounding the digits up lets ω and A of one row share their solution.
    return _cached(str(case), min(-(-digits // 8) * 8, parameters.MAX_DIGITS), prove)


@dataclass(frozen=True)
class Dialect:
    """A set of conventions, and a constant by which the values are multiplied."""

    names: tuple[str, ...] = ()
    scale: Exact = Exact(Fraction(1))

    def plus(self, *names: str) -> Dialect:
        """With more conventions."""
        return replace(self, names=tuple(dict.fromkeys((*self.names, *names))))

    def acting_on(self, quantity: str) -> list[Convention]:
        """Those of its conventions that a quantity knows."""
        return [c for c in catalogue.quantity(quantity).conventions if c.name in self.names]

    def theirs(self, case: Case) -> dict[str, Any]:
        """Our case as the code's parameters."""
        values: Mapping[str, Any] = case.values
        for convention in self.acting_on(case.quantity.name):
            values = convention.theirs(values)
        return dict(values)

    def ours(self, quantity: str, values: Mapping[str, Any]) -> Case:
        """The code's parameters as our case."""
        for convention in reversed(self.acting_on(quantity)):
            values = convention.ours(values)
        return Case(quantity, values)

    def expected(self, case: Case, digits: int, source: Source = reference) -> Any:
        """What a right code with these conventions gives for our case."""
        effects = [c.value for c in self.acting_on(case.quantity.name) if c.value]
        if not effects and self.scale == Dialect.scale:
            return source(case, digits)

        def ours(case: Case) -> Any:
            return mapped(ball, source(case, digits + 4))

        lookup: Lookup = ours
        for effect in effects:
            lookup = partial(effect, lookup=lookup)
        with working(bits(digits + 20)):
            return rounded(mapped(self.scale.ball().__mul__, lookup(case)), digits)
