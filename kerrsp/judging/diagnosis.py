"""What one wrong value is instead. A diagnosis explains a failure and never excuses it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple

from ..engine.case import Case
from ..engine.conventions import Convention
from ..errors import KerrspError
from ..numbers import numerals
from ..numbers.numerals import Numeral
from ..numbers.precision import working
from ..numbers.printing import ball, rounded
from . import conventions
from .claims import FEW_FIGURES, Claim
from .conventions import Dialect

#: Digits of the quick comparison that screens each guess, and how many of them it must match.
ROUGH_DIGITS, SCREEN = 8, 4
#: A match needs at least LEAST digits. Neighbouring labels can lie close, and need up to CLOSE.
LEAST, CLOSE = 3.0, 4.5
#: A match is measured to at most this many figures.
MOST_FIGURES = 30


def rough(case: Case, digits: int) -> Any:
    """A few digits, so that a search is quick."""
    quick = case.quantity.rough
    return rounded(quick(case.record()), 12) if quick else conventions.reference(case, ROUGH_DIGITS)


def undeclared(claim: Claim) -> list[Convention]:
    """The conventions that could be read into a claim."""
    known = claim.case().quantity.conventions
    return [c for c in known if c.name not in claim.dialect.names and not c.signature]


class Guess(NamedTuple):
    """That `value`, perhaps a reflection of the one given, is what a dialect gives for a case."""

    words: list[str]
    value: Numeral
    case: Case
    dialect: Dialect


def _reflections(value: Numeral, case: Case) -> dict[str, Numeral]:
    re, im = value.re, value.im
    minus_conjugate = "minus the conjugate"
    if any(c.name == "mirror" for c in case.quantity.conventions):
        minus_conjugate += " (its mirror, which belongs to -m)"
    return {
        "the complex conjugate": Numeral(re, im.copy_negate()),
        "the negative": Numeral(re.copy_negate(), im.copy_negate()),
        minus_conjugate: Numeral(re.copy_negate(), im),
    }


def _guesses(claim: Claim, case: Case) -> Iterator[Guess]:
    """The simplest first."""
    value = claim.value
    options = undeclared(claim)
    relabelling = [c for c in options if c.ours(case.values) != case.values]
    habits = [c for c in options if c.value and c not in relabelling]
    sets = [*combinations(habits, 1), *combinations(habits, 2)]

    def with_habits(chosen: tuple[Convention, ...]) -> tuple[list[str], Dialect]:
        return [c.meaning for c in chosen], claim.dialect.plus(*(c.name for c in chosen))

    for words, dialect in map(with_habits, sets):
        yield Guess(words, value, case, dialect)
    for description, reflected in _reflections(value, case).items():
        yield Guess([description], reflected, case, claim.dialect)
    for description, changes, name in case.quantity.lookalikes(case):
        with suppress(KerrspError):
            other = Case(name or case.quantity.name, {**case.values, **changes})
            for words, dialect in map(with_habits, [(), *sets] if str(other) != str(case) else []):
                yield Guess([description, *words], value, other, dialect)
    for convention in relabelling:
        with suppress(KerrspError):
            reread = claim.under(convention.name)
            yield Guess([convention.meaning], value, reread.case(), reread.dialect)


def _match(value: Numeral, case: Case, dialect: Dialect, needed: float) -> float:
    """The digits to which a value is that of a case, or 0 if they are too few."""
    figures = min(max(value.figures, FEW_FIGURES), MOST_FIGURES)
    with suppress(KerrspError):
        quick = dialect.expected(case, ROUGH_DIGITS, rough, value)
        if numerals.agreement(value, quick, ROUGH_DIGITS) >= min(needed, SCREEN):
            expected = dialect.expected(case, figures + 2, near=value)
            if (digits := numerals.agreement(value, expected, figures)) >= needed:
                return numerals.tenths(digits)
    return 0


def diagnose(claim: Claim, choice: int, digits: float, required: float) -> tuple[str, bool]:
    """The simplest other thing that the value matches far better, and whether one was found."""
    case, value = claim.case(choice), claim.value
    close = max(LEAST, min(CLOSE, required - 0.5), digits + 1)
    plain = min(close, max(LEAST, digits + 2))  # a convention cannot match by chance
    for words, given, other, dialect in _guesses(claim, case):
        if reached := _match(given, other, dialect, plain if other is case else close):
            return f"it is {', and '.join(words)}, to {reached} digits", True
    if case.quantity.identify and claim.dialect.keeps_values(claim.quantity):
        return case.quantity.identify(case, value, close)
    return "", False


def ratio(value: Numeral, expected: Numeral) -> list[float] | None:
    """value / expected as two doubles, if there is one."""
    if not value.finite:
        return None
    with working(80):
        quotient = ball(value) / ball(expected)
        usable = quotient.is_finite() and 1e-300 < abs(quotient) < 1e300
    return [float(quotient.real), float(quotient.imag)] if usable else None
