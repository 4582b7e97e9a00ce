"""How other codes differ from us: by a convention, a choice, or a mistaken case.

The guides' functions of (case, lookup) are `Effect`s. Each returns what the other code gives for a
case, where lookup(case) is the value of any case before that convention acts.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from flint import acb

from ...engine.case import Case
from ...engine.parameter import Values
from ...numbers.numerals import Numeral

#: Gives a case's value under the conventions that its quantity lists earlier.
Lookup = Callable[[Case], acb]


class Effect(Protocol):
    """The effect of a convention: the value that another code gives for a case."""

    def __call__(self, case: Case, lookup: Lookup) -> acb: ...


@dataclass(frozen=True)
class Convention:
    """A convention of other codes. One name may act differently on each quantity that lists it."""

    name: str
    meaning: str
    #: `ours` converts the code's parameters to kerrsp's, and `theirs` converts them back.
    ours: Callable[[Values], Values] = dict
    theirs: Callable[[Values], Values] = dict
    #: What the code gives for our case, if that differs from our value.
    value: Effect | None = None
    #: The case from which that value follows, if it lies in another regime than ours.
    tested: Callable[[Case], Case] | None = None
    #: The code's parameters, if they have other names.
    signature: str | None = None
    #: The diagnosis of a value that was declared to have this convention, and does not.
    undone: str = ""
    #: Whether the convention is listed, and tried in diagnoses. If not, it can only be declared.
    is_offered: bool = True
    #: Whether each solution may then have any constant factor, which another of its values fixes.
    frees_scale: bool = False


class Lookalike(NamedTuple):
    """Another case that a wrong value may belong to."""

    description: str
    #: The parameters that differ from the case's. One that is None is dropped.
    changes: Values
    #: The name of the lookalike's quantity, if it differs from the case's.
    quantity: str | None = None


class Choice(NamedTuple):
    """One of the cases that a claim may mean."""

    description: str
    changes: Values


class Suspect(NamedTuple):
    """A wrong number, the right one, and the digits to which an explanation must match."""

    case: Case
    value: Numeral
    expected: Numeral
    needed: float
    #: The digits to which a costly reference, such as a sum over modes, is already computed; or 0.
    at_hand: int = 0


class Finding(NamedTuple):
    """The diagnosis of a wrong value, and the digits to which it matches the value.

    With 0 digits, the text is only a remark, and explains nothing.
    """

    text: str
    digits: float = 0
    #: The conventions and lookalikes that make up the diagnosis.
    causes: tuple[str, ...] = ()
    #: Whether the value is a truncation of the right one, and so is not called wrong.
    is_truncation: bool = False


def neighbours(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes with the opposite m, and with l or k off by 1 or 2."""
    values = case.values
    if values.get("m"):
        yield Lookalike(f"the value for m = {-values['m']}", {"m": -values["m"]})
    for name in ("l", "k"):
        if name in values:
            for step in (1, -1, 2, -2):
                other = values[name] + step
                yield Lookalike(f"the value for {name} = {other}", {name: other})
