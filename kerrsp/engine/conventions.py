"""How another code's habits act on a quantity, and the habits that several families share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from flint import acb

from ..numbers import parameters
from ..numbers.exact import Exact
from ..numbers.precision import mapped
from ..problem import labels

if TYPE_CHECKING:
    from .case import Case

#: The overtone that names two curves.
PAIR = 8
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
    #: The code's parameters, if they have other names.
    signature: str | None = None


class Lookalike(NamedTuple):
    """Another case that a wrong value may belong to."""

    description: str
    changes: Values
    #: Its quantity, if that is another one.
    quantity: str | None = None


class Choice(NamedTuple):
    """One of the cases that a claim may mean."""

    description: str
    changes: Values


class Substitute(NamedTuple):
    """A parameter that follows from others. convert(values, digits) gives it to some digits."""

    parameter: str
    sources: tuple[str, ...]
    convert: Callable[[Values, int], Exact]


def renamed(parameter: str, source: str) -> Substitute:
    """A parameter under another name."""

    def same(values: Values, digits: int) -> Exact:
        return parameters.exact(source, values[source])

    return Substitute(parameter, (source,), same)


def _label(values: Values, name: str) -> int | None:
    raw = values.get(name)
    return raw if raw is None or type(raw) is int else parameters.exact(name, raw).integer()


def has_pair(values: Values) -> bool:
    """Whether n = 8 names two curves, for the s, l, m and a among these values."""
    s, l, m = (_label(values, name) for name in "slm")
    if s is None or l is None or m is None:
        return False
    retrograde = parameters.exact("a", values.get("a", 0)).re < 0
    return labels.is_pair(s, l, -m if retrograde else m, PAIR)


def branches(values: Values) -> Sequence[Choice]:
    """Both curves, if n names a pair and no branch is given."""
    if "branch" in values or _label(values, "n") != PAIR or not has_pair(values):
        return ()
    words = "no branch was named; it is compared with branch"
    return [Choice(f"{words} {branch}", {"branch": branch}) for branch in (0, 1)]


def _pair_counted_once(values: Values) -> Values:
    n = _label(values, "n")
    if n is None or n < PAIR or not has_pair(values):
        return values
    return {**values, "n": PAIR, "branch": n - PAIR} if n <= PAIR + 1 else {**values, "n": n - 1}


def _pair_counted_twice(values: Values) -> Values:
    n = _label(values, "n")
    if n is None or n < PAIR or not has_pair(values):
        return values
    rest = {key: value for key, value in values.items() if key != "branch"}
    return rest | {"n": n + (values.get("branch", 0) if n == PAIR else 1)}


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


def conjugated(case: Case, lookup: Lookup) -> acb:
    """The complex conjugate of the value."""
    return mapped(acb.conjugate, lookup(case))


def _swapped(case: Case, lookup: Lookup) -> acb:
    return mapped(lambda x: acb(x.imag, x.real), lookup(case))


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
    conjugated,
)
FLIP_S = Convention("flip-s", "the other sign of s", value=_at_other_s)
SWAPPED = Convention("swapped", "Re and Im swapped", value=_swapped)
POSITIVE_IM = Convention(
    "positive-im",
    "Im ω printed positive",
    changing(Exact.conjugate, "omega"),
    changing(Exact.conjugate, "omega"),
)
PAIR_AS_TWO = Convention(
    "pair-as-8-and-9", "the n = 8 pair numbered as 8 and 9", _pair_counted_once, _pair_counted_twice
)
#: Those that change only how a mode is named.
LABELLING = (PAIR_AS_TWO, N_FROM_1, TWO_M_SPIN)
#: Those that act in the same way on most quantities of a black hole.
KERR = (FLIP_S, CONJUGATE, POSITIVE_IM, TWO_M_OMEGA, *LABELLING, SWAPPED)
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
