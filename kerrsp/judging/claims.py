"""A claim: a value that a code or a table gives, and the case of ours that it answers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..engine import catalogue
from ..engine.case import Case
from ..engine.conventions import Choice
from ..errors import KerrspError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.numerals import Numeral
from ..report.model import Row, row
from . import views
from .conventions import Dialect, Source, reference

#: The requirement for a code that states no accuracy, and for a table of doubles.
DEFAULT_DIGITS = 10
#: A value with fewer figures looks exact, like 0.5, and is measured to past a double's.
FEW_FIGURES = 8
#: A parameter that is computed from others, such as cos θ, gets this many digits to spare.
SPARE_DIGITS = 12


@dataclass(frozen=True)
class Terms:
    """What an audit demands, and the words of a command that repeats it."""

    dialect: Dialect
    require: float | None
    command: tuple[str, ...]


def usable(value: Any) -> bool:
    """Whether a value can fix a normalisation."""
    return isinstance(value, Numeral) and value.finite and bool(value.re or value.im)


def _shown(value: Any) -> object:
    return parameters.spell(value) if isinstance(value, Exact) else value


@dataclass(frozen=True)
class Claim:
    """Its parameters and value are in the code's own conventions."""

    quantity: str
    parameters: Mapping[str, Any]
    dialect: Dialect
    #: The digits demanded. Without it, those that the value prints, up to `most_digits`.
    require: float | None = None
    most_digits: float = math.inf
    value: Any = None
    #: The parameters as the code received them, where that rounded them.
    received: Mapping[str, Any] = field(default_factory=dict)
    #: The parameters that are cells of a table, and so may have been rounded for print.
    cells: Mapping[str, Numeral] = field(default_factory=dict)
    #: Another value of the same solution, which fixes a free normalisation.
    anchor: Claim | None = None

    @cached_property
    def cap(self) -> int:
        """Digits are measured to just past those given."""
        value, least = self.value, math.ceil(self.require or 0)
        figures = value.figures if isinstance(value, Numeral) and value.finite else 0
        figures = 16 if figures < FEW_FIGURES else figures
        return min(max(figures, least) + 1, parameters.MAX_DIGITS - 2 * SPARE_DIGITS)

    @property
    def is_free(self) -> bool:
        """Whether it may have any normalisation."""
        return any(c.name == "free-normalisation" for c in self.dialect.acting_on(self.quantity))

    def under(self, *conventions: str) -> Claim:
        """The same claim, read with more conventions."""
        return replace(self, dialect=self.dialect.plus(*conventions))

    def moved(self, changes: Mapping[str, Any]) -> Claim:
        """The same claim, at other parameters."""
        return replace(self, parameters={**self.parameters, **changes})

    @cached_property
    def _given(self) -> Mapping[str, Any]:
        """Its parameters in our conventions, though perhaps in other terms, as θ is for u."""
        return self.dialect.ours(self.quantity, self.parameters)

    @cached_property
    def _ours(self) -> Mapping[str, Any]:
        values = dict(self._given)
        for parameter, sources, convert in catalogue.quantity(self.quantity).substitutes:
            if parameter not in values and all(source in values for source in sources):
                values[parameter] = convert(values, self.cap + SPARE_DIGITS)
                values = {key: value for key, value in values.items() if key not in sources}
        return values

    @cached_property
    def choices(self) -> list[Choice]:
        """The cases that it may mean; mostly one."""
        return list(catalogue.quantity(self.quantity).choices(self._ours)) or [Choice("", {})]

    @cached_property
    def _first_case(self) -> Case:
        return Case(self.quantity, {**self._ours, **self.choices[0].changes})

    def case(self, choice: int = 0) -> Case:
        """Our case for it."""
        if choice == 0 or choice >= len(self.choices):
            return self._first_case
        return Case(self.quantity, {**self._ours, **self.choices[choice].changes})

    def expected(self, choice: int = 0, source: Source = reference, digits: int = 0) -> Numeral:
        """What it should have given."""
        near = self.value if isinstance(self.value, Numeral) else None
        return self.dialect.expected(self.case(choice), digits or self.cap + 2, source, near)

    def _name(self) -> str:
        """Our case, with what the claim left open or gave as an angle shown as it was given."""
        shown: dict[str, object] = dict(self.case().parameters)
        for key in self.choices[0].changes:
            del shown[key]
            if key in self._ours:
                shown[key] = _shown(parameters.exact(key, self._ours[key]))
        if "theta" in self._given:
            del shown["u"]
            shown["theta"] = _shown(self._given["theta"])
        return " ".join([self.quantity, *(f"{key}={value}" for key, value in shown.items())])

    def row(self, verdict: str, ok: bool | None, message: str = "") -> Row:
        """A row without digits."""
        try:
            name, regime = self._name(), self.case().regime
        except KerrspError:
            shown = (f"{key}={_shown(value)}" for key, value in self.parameters.items())
            name, regime = " ".join([self.quantity, *shown]), "outside the domain"
        label = views.label(self.dialect.view)
        name += f" entry={','.join(self.dialect.entry.split())}" * bool(self.dialect.entry)
        return row(name + label, self.quantity + label, regime, verdict, ok, message=message)
