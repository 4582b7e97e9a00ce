"""The diagnosis of what a wrong value is instead. It explains a failure, and never excuses it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from ...engine.case import Case
from ...errors import KerrspError
from ...numbers import numerals
from ...numbers.numerals import Numeral, Numerals
from ...numbers.precision import mapped, working
from ...numbers.printing import ball, rounded
from ...quantities import catalogue
from ..guides.differences import Convention, Finding, Suspect
from ..guides.index import guide_of
from .claims import FEW_FIGURES, Claim
from .conventions import Dialect
from .measuring import shared_digits
from .references import reference
from .views import Part

#: Digits of the quick comparison that screens each guess, and how many of them it must match.
ROUGH_DIGITS, SCREEN = 8, 4
#: A match needs at least LEAST digits. Neighbouring labels can lie close, and need up to CLOSE.
LEAST, CLOSE = 3.0, 4.5
#: A match of fewer digits than this, and than the value claims, may be a coincidence.
CONVINCING = 7
#: A later match replaces an earlier one only if it has this many digits more.
CLEARLY_BETTER = 1
#: Some dialects, each by the meanings of the conventions that it adds to a claim's own.
Dialects = dict[tuple[str, ...], Dialect]
#: What a real number may be of a complex value.
PARTS = {
    "the real part alone": Part("re"),
    "the imaginary part alone": Part("im"),
    "the modulus": Part(absolute=True),
}


def rough_reference(case: Case, digits: int) -> Numerals:
    """Compute a case to its quantity's rough digits. It is a `Source` that ignores `digits`."""
    return reference(case, case.quantity.pace.rough)


def rough(case: Case, digits: int) -> Numerals:
    """Estimate a case by its guide's quick formula, or else by `rough_reference`."""
    estimate = guide_of(case.quantity.name).mistakes.rough
    if estimate:
        return rounded(estimate(case.record()), 12)  # a margin over the ROUGH_DIGITS compared
    return rough_reference(case, digits)


def undeclared(claim: Claim) -> list[Convention]:
    """List the conventions that could act on a claim, and that it has not declared.

    One with its own `signature` is left out, since it needs parameters of other names.
    """
    conventions = []
    for convention in guide_of(claim.quantity).conventions:
        is_declared = convention.name in claim.dialect.names
        if convention.is_offered and not is_declared and not convention.signature:
            conventions.append(convention)
    return conventions


class Guess(NamedTuple):
    """A guess that `value`, the one given or its reflection, is a case's value in some dialect."""

    #: A phrase for each of its causes. A guess with fewer is simpler.
    words: tuple[str, ...]
    value: Numerals
    case: Case
    dialect: Dialect


class Needed(NamedTuple):
    """The digits that a guess must match: one about the right case, and one about another."""

    by_convention: float
    by_other_case: float


def _reflections(claim: Claim) -> dict[str, Numerals]:
    """Reflect a claim's value in each axis and in both, and key the results by their names."""

    def reflected(sign_of_re: int, sign_of_im: int) -> Numerals:
        times = numerals.context(numerals.MAX_LENGTH).multiply  # a plain * would round the figures
        return mapped(
            lambda x: Numeral(times(x.re, sign_of_re), times(x.im, sign_of_im)), claim.value
        )

    minus_conjugate = "minus the conjugate"
    if meaning := guide_of(claim.quantity).mistakes.minus_conjugate:
        minus_conjugate += f" ({meaning})"
    return {
        "the complex conjugate": reflected(1, -1),
        "the negative": reflected(-1, -1),
        minus_conjugate: reflected(-1, 1),
    }


def _undone(claim: Claim) -> Iterator[Guess]:
    """Yield guesses that a declared convention, or a factor such as φ's, is not in the value."""
    for convention in claim.dialect.acting_on(claim.quantity):
        words = convention.undone or f"the value without the convention {convention.name}"
        # Without a convention that renames the parameters, as "maple" does, they may name no case.
        with suppress(KerrspError, KeyError):
            plain = replace(claim, dialect=claim.dialect.minus(convention.name))
            yield Guess((words,), claim.value, plain.case(), plain.reading)
    if claim.factors:  # `claim.dialect` lacks the factors, which only `claim.reading` includes
        words = f"the value without the factor for {', '.join(claim.factors)}"
        yield Guess((words,), claim.value, claim.case(), claim.dialect)


def _dialects(claim: Claim, conventions: list[Convention]) -> Dialects:
    """Build each dialect that adds none, one or two of these conventions to a claim's own."""
    dialects = {}
    for count in (0, 1, 2):
        for chosen in combinations(conventions, count):
            meanings = tuple(convention.meaning for convention in chosen)
            names = [convention.name for convention in chosen]
            dialects[meanings] = claim.reading.plus(*names)
    return dialects


def _of_own_case(claim: Claim, case: Case, dialects: Dialects) -> Iterator[Guess]:
    """Yield guesses that a value is the right case's: in another dialect, reflected, or a part."""
    value = claim.value
    for words, dialect in dialects.items():
        if words:  # with no convention added, the guess would be the comparison that failed
            yield Guess(words, value, case, dialect)
    for description, reflected in _reflections(claim).items():
        for words, dialect in dialects.items():
            if len(words) < 2:  # the reflection is one of at most two causes
                yield Guess((description, *words), reflected, case, dialect)
    is_real = isinstance(value, Numeral) and not value.im
    if case.quantity.scalar and is_real and not claim.reading.view:
        for description, part in PARTS.items():
            yield Guess((description,), value, case, replace(claim.reading, view=(part,)))


def _of_lookalikes(claim: Claim, case: Case, dialects: Dialects) -> Iterator[Guess]:
    """Yield guesses that a value is another case's, such as the next overtone's."""
    for description, changes, name in guide_of(claim.quantity).mistakes.lookalikes(case):
        with suppress(KerrspError):
            other = catalogue.case_of(name or claim.quantity, {**case.values, **changes})
            if other == case:
                continue
            for words, dialect in dialects.items():
                yield Guess((description, *words), claim.value, other, dialect)


def _guesses(claim: Claim, case: Case) -> Iterator[Guess]:
    """Yield guesses at what a wrong value is. Of equally simple ones, the likelier is first."""
    relabelling = []  # the conventions that change the parameters
    revaluing = []  # those that change only the value
    for convention in undeclared(claim):
        if convention.ours(case.values) != case.values:
            relabelling.append(convention)
        elif convention.value:
            revaluing.append(convention)
    dialects = _dialects(claim, revaluing)

    yield from _undone(claim)
    yield from _of_own_case(claim, case, dialects)
    yield from _of_lookalikes(claim, case, dialects)
    for convention in relabelling:
        with suppress(KerrspError):
            reread = claim.under(convention.name)
            yield Guess((convention.meaning,), claim.value, reread.case(), reread.reading)


def _match(value: Numerals, case: Case, dialect: Dialect, needed: float) -> float:
    """Measure the digits that a value shares with a case's, or return 0 if fewer than `needed`.

    There are up to three comparisons, each costlier than the last. The first is to the very few
    digits of `pace.glance`, if the quantity sets that, and half of them must match. The second is
    with a rough estimate, and the third is to the value's own figures.
    """
    pace = case.quantity.pace
    figures = min(max(numerals.most_figures(value), FEW_FIGURES), pace.most_matched)
    with suppress(KerrspError):
        if pace.glance:
            glance = dialect.expected(case, pace.glance, near=value)
            if numerals.agreement(value, glance, pace.glance) < pace.glance / 2:
                return 0
        quick = dialect.expected(case, ROUGH_DIGITS, source=rough, near=value)
        # Against 0 the error is absolute, so any small value would match.
        is_zero = not any(x.re or x.im for x in numerals.flatten(quick))
        if not is_zero and numerals.agreement(value, quick, ROUGH_DIGITS) >= min(needed, SCREEN):
            expected = dialect.expected(case, figures + pace.spare, near=value)
            digits = shared_digits(case.quantity.name, value, expected, figures)
            if digits >= needed:
                return numerals.tenths(digits)
    return 0


def _simplest(
    claim: Claim, case: Case, needed: Needed, causes_in_row: tuple[str, ...]
) -> Finding | None:
    """Find the first guess that matches: one with the `causes_in_row`, then the simplest.

    `causes_in_row` explained another value in the same row of a table.
    """
    guesses = sorted(
        _guesses(claim, case), key=lambda guess: (guess.words != causes_in_row, len(guess.words))
    )
    for words, value, other, dialect in guesses:
        least = needed.by_convention if other == case else needed.by_other_case
        if reached := _match(value, other, dialect, least):
            return Finding(f"it is {', and '.join(words)}, to {reached} digits", reached, words)
    return None


def diagnose(
    claim: Claim, choice: int, digits: float, required: float, causes_in_row: tuple[str, ...] = ()
) -> Finding | None:
    """Find the simplest other thing that a wrong value matches far better than its own case.

    The value has `digits` of the `required` ones, against the claim's case at the index `choice`.
    `causes_in_row` explained another value in the same row of a table, and are tried first.
    """
    # Another case must match to CLOSE digits, or to nearly all that are required if those are
    # fewer. It must also match a digit better than the claim's own case does.
    by_other_case = max(LEAST, min(CLOSE, required - 0.5), digits + 1)
    # A convention is unlikely to match by chance, so for it a gain of two digits is enough.
    by_convention = min(by_other_case, max(LEAST, digits + 2))
    finding = _simplest(
        claim, claim.case(choice), Needed(by_convention, by_other_case), causes_in_row
    )
    if finding and finding.digits >= min(CONVINCING, required - 1):
        return finding
    # No guess matched convincingly, so try the test that is special to this quantity.
    own_finding = identified(claim, choice, by_other_case)
    if not finding:
        return own_finding
    if own_finding and own_finding.digits > finding.digits + CLEARLY_BETTER:
        return own_finding
    return finding


def identified(claim: Claim, choice: int, needed: float) -> Finding | None:
    """Ask the quantity's own `identify` function, if it has one, what a wrong number is.

    Its explanation must match `needed` digits.
    """
    identify = guide_of(claim.quantity).mistakes.identify
    if not identify:
        return None
    expected = claim.expected(choice)
    if isinstance(claim.value, Numeral) and isinstance(expected, Numeral):
        with suppress(KerrspError, ArithmeticError):
            case = claim.case(choice)
            return identify(Suspect(case, claim.value, expected, needed, claim.reference_digits))
    return None


def ratio(value: Numerals, expected: Numerals) -> list[float] | None:
    """Compute value / expected as [Re, Im] in doubles, or None for a list or an extreme ratio."""
    if not (isinstance(value, Numeral) and isinstance(expected, Numeral) and value.finite):
        return None
    with working(80):  # bits: a double's 53, and a margin
        quotient = ball(value) / ball(expected)
        fits_a_double = quotient.is_finite() and 1e-300 < abs(quotient) < 1e300
    if not fits_a_double:
        return None
    return [float(quotient.real), float(quotient.imag)]
