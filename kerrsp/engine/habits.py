"""How other codes differ from us: by a convention, a choice, or a mistaken case."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from flint import acb

from ..numbers.numerals import Numeral
from .case import Case
from .parameter import Values

#: Gives a case's value under the conventions that its quantity lists earlier.
Lookup = Callable[[Case], acb]


class Effect(Protocol):
    """What a convention does to a value."""

    def __call__(self, case: Case, lookup: Lookup) -> acb: ...


@dataclass(frozen=True)
class Convention:
    """A habit of other codes. One name may act differently on each quantity that lists it."""

    name: str
    meaning: str
    #: The code's parameters as ours, and ours as the code's.
    ours: Callable[[Values], Values] = dict
    theirs: Callable[[Values], Values] = dict
    #: What the code gives for our case, if that differs from our value.
    value: Effect | None = None
    #: The code's parameters, if they have other names.
    signature: str | None = None
    #: What a value is that was declared to have this convention, and does not.
    undone: str = ""
    #: Whether it is listed and tried in diagnoses. Otherwise it is only accepted.
    is_offered: bool = True


class Lookalike(NamedTuple):
    """Another case that a wrong value may belong to."""

    description: str
    changes: Values
    #: The name of its quantity, if that is another one.
    quantity: str | None = None


class Choice(NamedTuple):
    """One of the cases that a claim may mean."""

    description: str
    changes: Values


class Suspect(NamedTuple):
    """A wrong number, the one that was due, and the digits with which it must match another."""

    case: Case
    value: Numeral
    expected: Numeral
    needed: float


class Finding(NamedTuple):
    """What a wrong value is. `digits` is how well it matches that, or 0 if it is no cause."""

    text: str
    digits: float = 0
    #: The conventions and lookalikes that it is made of.
    causes: tuple[str, ...] = ()
    #: Whether it is the right thing cut short, and so is not called wrong.
    is_truncation: bool = False


def neighbours(case: Case) -> Iterator[Lookalike]:
    """The opposite m, and the labels l and k up to two either side."""
    x = case.values
    if x.get("m"):
        yield Lookalike(f"the value for m = {-x['m']}", {"m": -x["m"]})
    for key in ("l", "k"):
        for step in (1, -1, 2, -2) if key in x else ():
            yield Lookalike(f"the value for {key} = {x[key] + step}", {key: x[key] + step})
