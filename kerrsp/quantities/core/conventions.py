"""How another code's habits act on a quantity, and the habits that several families share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from flint import acb

from ...numbers import parameters
from ...numbers.exact import Exact
from ...numbers.precision import mapped

if TYPE_CHECKING:
    from .case import Case

Values = Mapping[str, Any]
#: Gives a case's value under the conventions that its quantity lists earlier.
Lookup = Callable[["Case"], acb]


class Effect(Protocol):
    """What a convention does to a value."""

    def __call__(self, case: Case, lookup: Lookup) -> acb: ...


def unchanged(values: Values) -> Values:
    """For a convention that has our parameters."""
    return values


@dataclass(frozen=True)
class Convention:
    """One name may act differently on each quantity, so each quantity lists its own."""

    name: str
    meaning: str
    #: The code's parameters as ours, and ours as the code's.
    ours: Callable[[Values], Values] = unchanged
    theirs: Callable[[Values], Values] = unchanged
    #: What the code gives for our case, if that differs from our value.
    value: Effect | None = None


class Lookalike(NamedTuple):
    """Another case that a wrong value may belong to."""

    description: str
    changes: Values
    #: Its quantity, if that is another one.
    quantity: str | None = None


def changing(change: Callable[[Exact], Exact], *names: str) -> Callable[[Values], Values]:
    """Apply a change to those of some parameters that are present."""

    def relabel(values: Values) -> Values:
        moved = {key: change(parameters.exact(key, values[key])) for key in names if key in values}
        if "n" in moved and (n := moved["n"].integer()) is not None:
            return {**values, **moved, "n": n}
        return {**values, **moved}

    return relabel


def _halved(x: Exact) -> Exact:
    return x * Fraction(1, 2)


def _doubled(x: Exact) -> Exact:
    return x * 2


def _one_less(x: Exact) -> Exact:
    return x - Exact(Fraction(1))


def _one_more(x: Exact) -> Exact:
    return x + Exact(Fraction(1))


def _conjugated(case: Case, lookup: Lookup) -> acb:
    return mapped(acb.conjugate, lookup(case))


def _at_other_s(case: Case, lookup: Lookup) -> acb:
    return lookup(case.changed(s=-case.values["s"]))


N_FROM_1 = Convention(
    "n-from-1", "n counted from 1", changing(_one_less, "n"), changing(_one_more, "n")
)
TWO_M_OMEGA = Convention(
    "2M-omega", "2Mω in place of Mω", changing(_halved, "omega"), changing(_doubled, "omega")
)
TWO_M_SPIN = Convention(
    "2M-spin",
    "the spin in units of 2M, from 0 to 1/2",
    changing(_doubled, "a"),
    changing(_halved, "a"),
)
CONJUGATE = Convention(
    "conjugate",
    "the complex conjugate, as for fields ∝ exp(+iωt)",
    changing(Exact.conjugate, "omega", "c"),
    changing(Exact.conjugate, "omega", "c"),
    _conjugated,
)
FLIP_S = Convention("flip-s", "the other sign of s", value=_at_other_s)
#: Those that act in the same way on most quantities of a black hole.
KERR = (FLIP_S, CONJUGATE, N_FROM_1, TWO_M_OMEGA, TWO_M_SPIN)
#: Each family says what these do to its values.
LAMBDA = Convention("lambda", "λ = A + c² - 2mc in place of A")
FREE_NORMALISATION = Convention(
    "free-normalisation", "radial functions with any constant normalisation"
)


def acting(convention: Convention, value: Effect) -> Convention:
    """A shared convention, with what it does to one quantity's value."""
    return replace(convention, value=value)


def neighbours(case: Case) -> Iterator[Lookalike]:
    """The opposite m, and the labels l and k up to two either side."""
    x = case.values
    if x.get("m"):
        yield Lookalike(f"the value for m = {-x['m']}", {"m": -x["m"]})
    for key in ("l", "k"):
        for step in (1, -1, 2, -2) if key in x else ():
            yield Lookalike(f"the value for {key} = {x[key] + step}", {key: x[key] + step})
