"""A catalogue entry: all that is particular to one quantity."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from flint import acb, arb

from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import Numeral, shorten
from ..numbers.parameters import Reader, disc, integer, real, suggest
from ..numbers.value import Value
from .conventions import Choice, Convention, Lookalike, Substitute, Values, branches, neighbours
from .records import R, Record
from .route import Route

if TYPE_CHECKING:
    from .case import Case

#: The parameters that several families share, in the order in which a case prints them.
SHARED_READERS: dict[str, Reader] = {
    "s": integer(-2, 2),
    "l": integer(0, 50),
    "m": integer(-50, 50),
    "n": integer(0, 100),
    "branch": integer(0, 1),
    "a": real(f"-{parameters.MAX_SPIN}", parameters.MAX_SPIN),
    "omega": disc(100),
    "c": disc(100),
    "u": real("-1", "1"),
    "xi": disc(1000),
    "p": integer(0, 200),
    "k": integer(0, 200),
    "near": disc(10**6),
    "r": real("1", "1e12"),
}
#: The arguments of a public function that are no parameters of its quantity.
OPTIONS = ("digits", "method", "prove")


class StandIn(NamedTuple):
    """Parameters that may take the place of another. Giving the last of them asks for that."""

    replaced: str
    by: tuple[str, ...]
    purpose: str


STAND_INS = (
    StandIn("omega", ("l", "n"), "to name a mode"),
    StandIn("c", ("a", "n"), "to name a mode"),
    StandIn("n", ("near",), "for the mode beside a guess"),
)


class Sweep(NamedTuple):
    """A fast path through many values of one real parameter."""

    parameter: str
    #: function(record, points, digits) gives a ball for each point, or None where it cannot.
    function: Callable[[Any, Sequence[Fraction], int], Sequence[acb | None]]


def _general(x: Record) -> str:
    return "general"


def _anything(x: Record) -> None:
    """No condition joins the parameters."""


@dataclass(frozen=True)
class Quantity(Generic[R]):
    """The public function gives its name, its summary and the parameters that it accepts."""

    function: Callable[..., Value]
    #: The parameters that it needs, when nothing stands in for one.
    signature: str
    record: type[R]
    #: The first is the reference, and the second is independent of it.
    routes: Mapping[str, Route[R]]
    #: Readers, with limits, of parameters that SHARED_READERS lacks or reads otherwise.
    readers: Mapping[str, Reader] = field(default_factory=dict)
    #: Raises InputError for a condition that joins several parameters.
    check: Callable[[R], None] = _anything
    regime: Callable[[R], str] = _general
    sweep: Sweep | None = None
    scalar: bool = True
    #: The names of a vector's entries.
    labels: Sequence[str] = ()
    #: The parameters of the cases that an audit asks of a code, and of further golden values.
    standard: Sequence[str] = ()
    golden: Sequence[str] = ()
    #: Other codes' conventions. Each acts on the value that those before it give.
    conventions: Sequence[Convention] = ()
    #: The cases that a wrong value may belong to, and a quick value with which to search them.
    lookalikes: Callable[[Case], Iterable[Lookalike]] = neighbours
    rough: Callable[[R], acb] | None = None
    #: Says what a wrong value is, when no lookalike matches: (finding, whether it names a cause).
    identify: Callable[[Case, Numeral, float], tuple[str, bool]] | None = None
    #: The cases that a claim may mean, if its parameters leave a choice.
    choices: Callable[[Values], Sequence[Choice]] = branches
    #: Of the values equivalent to ours (the first argument), the one nearest another code's.
    equivalent: Callable[[acb, acb], acb] | None = None
    #: Other headings of its column in a table. One that names a convention also declares it.
    columns: Sequence[str] = ()
    #: Real numbers that a table may give in its place, by heading.
    forms: Mapping[str, Callable[[acb], arb]] = field(default_factory=dict)
    #: Parameters that a table may give in other terms.
    substitutes: Sequence[Substitute] = ()
    #: The quantity that this is the derivative of, with which it shares a normalisation.
    derivative_of: str | None = None
    #: The route that a convergence study takes unless told, if not the first that it can.
    studied: str | None = None

    @property
    def name(self) -> str:
        """That of the public function."""
        return self.function.__name__

    @property
    def summary(self) -> str:
        """The first line of the docstring."""
        return (self.function.__doc__ or "").partition("\n")[0]

    @cached_property
    def required(self) -> list[str]:
        """The parameters of the plain form."""
        return self.signature.split()

    @cached_property
    def accepted(self) -> list[str]:
        """All its parameters, in the order in which they are printed."""
        names = [key for key in inspect.signature(self.function).parameters if key not in OPTIONS]
        if "s" not in names:
            return names
        shared = [key for key in SHARED_READERS if key in names]
        return shared + [key for key in names if key not in shared]

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        """Those that this quantity takes."""
        return [x for x in STAND_INS if x.replaced in self.required and x.by[-1] in self.accepted]

    def reader(self, name: str) -> Reader:
        """How one of its parameters is read."""
        if name not in self.accepted:
            raise InputError(
                f"{self.name} has no parameter {shorten(name)}; {suggest(name, self.accepted)}"
            )
        return self.readers.get(name) or SHARED_READERS.get(name, parameters.exact)

    def read(self, name: str, raw: Any) -> Any:
        """One parameter's exact value."""
        return self.reader(name)(name, raw)

    def route(self, method: str | None) -> Route[R]:
        """A route by name, or the reference."""
        if method is not None and method not in self.routes:
            raise InputError(
                f"{self.name} has no method {shorten(method)}; {suggest(method, self.routes)}"
            )
        return self.routes[method or next(iter(self.routes))]
