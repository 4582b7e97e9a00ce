"""The value that a code with other conventions should give. Each quantity says how they act."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from ..engine import bulk, catalogue
from ..engine.case import Case
from ..engine.conventions import Convention, Lookup
from ..errors import InputError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.numerals import Numeral, shorten
from ..numbers.precision import bits, mapped, working
from ..numbers.printing import ball, rounded
from ..numbers.value import Value, data
from . import views

#: Gives a case's numerals to some digits.
Source = Callable[[Case, int], Any]
#: One part of a value may be far smaller than its modulus, so it gets this many more digits.
PART_DIGITS = 14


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
def _cached(line: str, digits: int, prove: bool | None) -> Value:
    return Case.parse(line).evaluate(digits, prove=prove)


def _enough(digits: int) -> int:
    """Rounding the digits up lets ω and A of one row share their solution."""
    return min(-(-digits // 4) * 4, parameters.MAX_DIGITS)


def reference(case: Case, digits: int) -> Any:
    """The reference's value, computed without a proof; never a golden one."""
    return data(_cached(str(case), _enough(digits), False))


class Proving:
    """A source that proves what it can, and remembers whether it always could."""

    evidence = "enclosed"

    def __call__(self, case: Case, digits: int) -> Any:
        value = _cached(str(case), _enough(digits), None)
        if value.evidence != "enclosed":
            self.evidence = value.evidence
        return data(value)


class Batch:
    """A source for many cases. Ask `note` for each, then `compute` them together."""

    def __init__(self) -> None:
        self._cases: dict[str, Case] = {}
        self._digits = 0
        self._values: dict[str, Value | None] = {}

    def note(self, case: Case, digits: int) -> Any:
        """A source that only records what is asked of it."""
        if case.quantity.sweep:
            self._cases[str(case)] = case
            self._digits = max(self._digits, digits)
        return Numeral(Decimal(1), Decimal(-1))

    def compute(self) -> None:
        """Take the fast paths that apply. The other cases are computed when they are needed."""
        found = bulk.swept(list(self._cases.values()), self._digits)
        self._values = dict(zip(self._cases, found, strict=True))

    def __call__(self, case: Case, digits: int) -> Any:
        value = self._values.get(str(case))
        return reference(case, digits) if value is None or value.digits < digits else data(value)


def _one_entry(source: Source, entry: str, case: Case, digits: int) -> Numeral:
    found, labels = source(case, digits), list(case.quantity.labels)
    if not case.quantity.scalar:
        try:
            for word in entry.split():
                found = found[
                    labels.index(word) if word in labels else range(len(found)).index(int(word))
                ]
        except (ValueError, TypeError):
            found = None
    if not isinstance(found, Numeral) or case.quantity.scalar:
        raise InputError(f"{case.quantity.name} has no entry {shorten(entry)}")
    return found


@dataclass(frozen=True)
class Dialect:
    """A set of conventions, a constant by which the values are multiplied, and what is printed."""

    names: tuple[str, ...] = ()
    scale: Exact = Exact(Fraction(1))
    view: views.View = ()
    #: Of a vector or matrix: a label, or indices.
    entry: str = ""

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

    def ours(self, quantity: str, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """The code's parameters as ours."""
        for convention in reversed(self.acting_on(quantity)):
            values = convention.ours(values)
        return values

    def keeps_values(self, quantity: str) -> bool:
        """Whether a code with these conventions gives our values, if at other parameters."""
        effects = any(c.value for c in self.acting_on(quantity))
        return not (effects or self.view) and self.scale == Dialect.scale

    def expected(
        self, case: Case, digits: int, source: Source = reference, near: Numeral | None = None
    ) -> Any:
        """What a right code with these conventions gives; of equivalent values, that `near` one."""
        entry = case.quantity
        if self.entry:
            source = partial(_one_entry, source, self.entry)
        if self.keeps_values(entry.name) and not entry.equivalent:
            return source(case, digits)

        def ours(case: Case) -> Any:
            return mapped(ball, source(case, digits + (PART_DIGITS if self.view else 2)))

        lookup: Lookup = ours
        for convention in self.acting_on(entry.name):
            if convention.value:
                lookup = partial(convention.value, lookup=lookup)
        with working(bits(digits + 20)):
            value = lookup(case)
            if entry.equivalent and near and near.finite:
                value = entry.equivalent(value, ball(near) / self.scale.ball())
            value = mapped(self.scale.ball().__mul__, value)
            return rounded(
                views.seen(self.view, value, entry.forms) if self.view else value, digits
            )
