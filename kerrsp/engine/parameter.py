"""A parameter: the one record from which readers, help, tables and the program protocol come."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..errors import InputError
from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.parameters import ExactValue

#: Parameters by name, as they were given or as exact values.
Values = Mapping[str, Any]


class NoSuchCase(InputError):
    """The labels name no case, as with l < |m|. Other refusals mean "outside the domain"."""


class StandIn(NamedTuple):
    """Parameters that replace another, as l and n replace ω. Giving the last one selects them.

    `by` holds their names, and `purpose` ends a message, as in "to name a mode".
    """

    by: tuple[str, ...]
    purpose: str

    def is_selected(self, names: Collection[str]) -> bool:
        """Tell whether the given names select this stand-in."""
        return self.by[-1] in names


class Substitute(NamedTuple):
    """Other names from whose values a parameter follows exactly, as c does from a and ω."""

    sources: tuple[str, ...]
    convert: Callable[..., Exact] = lambda same: same


class Default(NamedTuple):
    """The value of a parameter that is left out. It may be left out if `given` are all there."""

    #: value(earlier parameters) is exact, or None if the quantity's record finds it by itself.
    value: Callable[[Values], ExactValue | None]
    #: The default in words, for the help.
    words: str
    given: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Parameter:
    """One input of a quantity. Two families may define different parameters of one name."""

    name: str
    meaning: str
    kind: Literal["integer", "half-integer", "real", "complex", "polynomial", "word"]
    #: The limits of an integer or real parameter. `high` also limits the modulus of a complex one.
    low: str = ""
    high: str = ""
    substitutes: Sequence[Substitute] = ()
    stand_in: StandIn | None = None
    default: Default | None = None
    #: The words that a parameter of that kind may be.
    choices: Sequence[str] = ()
    #: Whether a case may do without it altogether.
    is_optional: bool = False
    #: Whether a polynomial may be replaced by a function of r.
    may_be_function: bool = False
    #: The range from which a search draws it, unless it is told another. By default, its limits.
    ordinary: str = ""
    #: hard_places(earlier parameters) lists further values that a search favours.
    hard_places: Callable[[Values], Sequence[Exact]] = lambda earlier: ()
    #: Whether 0 is a singular limit, at which codes have other normalisations, as for ω. A search
    #: then draws 0 only if it is listed, and counts distances relative to the value.
    is_scale: bool = False

    @property
    def limits(self) -> str:
        """Describe the parameter's kind and limits in words."""
        by_kind = {
            "integer": f"an integer from {self.low} to {self.high}",
            "half-integer": f"an integer or half-integer from {self.low} to {self.high}",
            "real": f"real, from {self.low} to {self.high}",
            "complex": f"complex, with |{self.name}| ≤ {self.high}",
            "polynomial": "a list of coefficients, constant term first",
            "word": " or ".join(self.choices),
        }
        if self.may_be_function:
            return f"{by_kind[self.kind]}; or a function of r, as file.py:name"
        return by_kind[self.kind]

    def read(self, raw: object) -> ExactValue:
        """Read text or a number as an exact value, and refuse a value past the limits."""
        if self.kind == "integer":
            return parameters.integer(self.name, raw, int(self.low), int(self.high))
        if self.kind == "half-integer":
            return parameters.half_integer(self.name, raw, int(self.low), int(self.high))
        if self.kind == "real":
            return parameters.real(self.name, raw, self.low, self.high)
        if self.kind == "complex":
            return parameters.in_disc(self.name, raw, int(self.high))
        if self.kind == "word":
            return parameters.word(self.name, raw, self.choices)
        if self.may_be_function:
            return parameters.initial_data(self.name, raw)
        return parameters.polynomial(self.name, raw)
