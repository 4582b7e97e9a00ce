"""The right digits of one claim, and the digits that are required of it.

`expected` is the right value in the claim's conventions, and `choice` is the index of its case in
`Claim.choices`. An anchor is another value of the same solution, which fixes a free normalisation.
A dear reference is a costly one, such as a sum over modes. Its quantity has a `pace.step`, and it
is computed to as few digits as will do. A claim's `cap` is the most digits that are measured. A
name that starts with `log_` holds the log10 of a size or of an absolute error.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ...engine import Values
from ...errors import KerrspError, SingularError, TooManyDigits
from ...numbers import numerals
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral, Numerals
from ...numbers.precision import bits, working
from ...numbers.printing import rounded
from ..guides.index import guide_of
from . import requirement, rounding
from .claims import SPARE, Claim, usable
from .references import Source, reference
from .requirement import ColumnStyle, Requirement

#: With fewer right digits than this a value is wrong, not short.
WRONG_BELOW = 3
#: A printed cell needs at least these digits. A requirement of 0 would mean that there is none.
LEAST_REQUIRED = 0.1
#: Two cases that a claim may mean never share this many digits, so such a match ends the search.
DISTINCT = 8
#: A number of which only the size matters is computed to this many digits.
SIZE_DIGITS = 8
#: Rounding a table's input to binary can matter only to a value with more digits than this.
BINARY_MATTERS = 11
#: A value with more right digits than this cannot have had its inputs rounded to binary, so a dear
#: reference is not computed again to test that.
BINARY_RULED_OUT = 20
#: A factor of 2 in an error, in digits. Judging at another input must gain more than this, or the
#: gain is taken for chance. An anchor's own rounding lowers the requirement by as much.
NOTICEABLE = 0.3
#: A cell may be off by √2 units of its last place. Half a unit is this many digits less.
HALF_A_UNIT = math.log10(2 * math.sqrt(2))
#: Codes give ν near l or -l - 1, so an equivalent counts in full up to this far beyond l.
USUAL_SHIFT = 2


@dataclass
class Measure:
    """The result of comparing one claim with the reference."""

    digits: float
    required: float
    expected: Numerals
    #: The index in `Claim.choices` of the case that it was compared with.
    choice: int
    #: The real (0) or imaginary (1) part, if the requirement is that of this part alone.
    part: int | None = None
    #: Whether the absolute error is small enough, whatever the digits.
    is_close: bool = False
    #: Whether it was compared with an equivalent such as ν + 1000, whose first figures match any ν.
    is_large_equivalent: bool = False
    notes: list[str] = field(default_factory=list)
    #: The digits of the reference, if it was raised by steps to only those that the verdict needs.
    raised_to: int = 0
    #: Whether the right value is within the allowed error of 0, and the given one is unlike it.
    is_too_small: bool = False

    @property
    def has_digits(self) -> bool:
        """Tell whether the required digits are right. A NaN has no requirement, and fails."""
        return self.digits >= self.required > 0

    @property
    def is_enough(self) -> bool:
        """Tell whether the claim passes, by its digits or by its absolute error."""
        return self.has_digits or self.is_close


def anchored(claim: Claim, source: Source) -> Claim:
    """Give a claim the scale that its anchor fixes, if it has an anchor."""
    if claim.anchor is None:
        return claim
    with working(bits(claim.cap + 20)):  # the 20 and the 4 are spare digits
        factor = claim.anchor.ratio(source, claim.cap + 4)
        return replace(claim, dialect=replace(claim.dialect, scale=Exact.midpoint(factor)))


def has_unlike_entries(claim: Claim) -> bool:
    """Tell whether each entry of a claim's list is a quantity of its own, as E and Q are."""
    return bool(guide_of(claim.quantity).headings.entries)


def _arranged(value: Numerals, expected: Numerals) -> Numerals:
    """Flatten the expected value if the given one is flat, as a matrix may come row after row."""
    is_flat = isinstance(value, list) and value == numerals.flatten(value)
    if is_flat and isinstance(expected, list):
        return list(numerals.flatten(expected))
    return expected


def has_shape(value: Numerals, expected: Numerals) -> bool:
    """Tell whether a value has the shape of the expected number, vector or matrix."""
    return numerals.shape(value) == numerals.shape(_arranged(value, expected))


def shared_digits(quantity: str, value: Numerals, expected: Numerals, cap: int) -> float:
    """Measure a value's right digits. A list of unlike entries has the digits of its worst."""
    expected = _arranged(value, expected)
    if isinstance(value, list) and isinstance(expected, list):
        if not value and not expected:  # an empty list is wholly right if none is due
            return cap
        if guide_of(quantity).headings.entries and len(value) == len(expected):
            pairs = zip(value, expected, strict=True)
            return min(numerals.agreement(given, right, cap) for given, right in pairs)
    return numerals.agreement(value, expected, cap)


def _unearned(claim: Claim, expected: Numerals, choice: int) -> float:
    """Count the digits that a value has only by being a large equivalent, as ν + 1000 is of ν.

    Adding a large integer shrinks the relative error, and makes ν no more accurate. The count is
    log10 of the value's size over that of the largest usual equivalent, |ν| + l + USUAL_SHIFT.
    """
    has_equivalents = guide_of(claim.quantity).alternatives.equivalent is not None
    if not (has_equivalents and isinstance(expected, Numeral)):
        return 0
    case = claim.case(choice)
    scale = abs(complex(claim.dialect.scale))
    usual_shift = scale * (case.values["l"] + USUAL_SHIFT)
    log_size = numerals.log_modulus(expected.re, expected.im)
    if log_size <= math.log10(usual_shift):  # the value is usual, whatever |ν| is
        return 0
    # Given no value to come near, the dialect returns our own ν, unshifted.
    (ours,) = numerals.flatten(claim.reading.expected(case, SIZE_DIGITS))
    largest_usual = math.hypot(ours.re, ours.im) + usual_shift
    return max(0, log_size - math.log10(largest_usual))


def _is_no_zero(claim: Claim, expected: Numerals, choice: int) -> bool:
    """Tell whether the right value is exactly 0, and the given one is too large to be noise."""
    noise = guide_of(claim.quantity).alternatives.noise
    if not noise:
        return False
    value = claim.value
    is_nonzero_for_zero = usable(value) and not usable(expected)
    if not (is_nonzero_for_zero and isinstance(value, Numeral)):
        return False
    scale = abs(complex(claim.dialect.scale))
    most_noise = scale * noise(claim.case(choice))
    return numerals.log_modulus(value.re, value.im) > math.log10(most_noise)


def _log_absolute(claim: Claim) -> float:
    """Return log10 of the absolute error that a claim is allowed, or -inf if it has none.

    If an anchor fixes a scale below 1, the allowance is scaled too. Otherwise a code could pass by
    normalising its solution to be tiny.
    """
    if not claim.absolute:
        return -math.inf
    shrunk = 0.0  # log10 of the anchor's factor, if that is below 1
    if claim.anchor:
        with working(bits(2 * SIZE_DIGITS)):
            (scale,) = numerals.flatten(rounded(claim.dialect.scale.ball().mid(), SIZE_DIGITS))
        shrunk = min(0, numerals.log_modulus(scale.re, scale.im))
    return math.log10(claim.absolute) + shrunk


def as_printed(value: Numeral, expected: Numeral, style: ColumnStyle, cap: int) -> Requirement:
    """Find what a cell must meet by its printed places, as far as `cap` digits can show."""
    digits, log_error, part = requirement.of_cell(value, expected, style)
    digits = numerals.tenths(min(digits, cap - 0.5))
    return Requirement(max(LEAST_REQUIRED, digits), log_error, part)


def _required(claim: Claim, expected: Numerals) -> Requirement:
    """Find what a claim must meet: a fit's stated error, given digits, or its printed places."""
    value = claim.value
    if claim.is_fit and claim.absolute:
        implied_digits = numerals.log_scale(expected) - _log_absolute(claim)
        tenths = max(1, math.ceil(10 * implied_digits))  # rounded up, and never 0
        return Requirement(tenths / 10)
    if claim.require:
        return Requirement(claim.require)
    if not (isinstance(value, Numeral) and value.finite):  # a list or a NaN has no last place
        return Requirement(0)
    assert isinstance(expected, Numeral)
    printed = as_printed(value, expected, claim.style, claim.cap)
    if not (claim.anchor and isinstance(claim.anchor.value, Numeral)):
        return printed
    # The value is scaled by its anchor, so it can be no better than the anchor is printed.
    anchor = claim.anchor.value
    of_anchor = requirement.of_cell(anchor, anchor, claim.anchor.style)
    digits = min(printed.digits, of_anchor.digits) - NOTICEABLE  # the two roundings may add
    return printed._replace(digits=max(LEAST_REQUIRED, numerals.tenths(digits)))


def _is_too_small(claim: Claim, expected: Numerals, required: Requirement) -> bool:
    """Tell whether a value would pass only because 0 would too.

    That is so if the right value is within the allowed error of 0, and the given one neither has a
    right digit nor is the right one rounded. A value within the user's own `absolute` error is
    exempt, since the user has said that such errors do not matter.
    """
    value = claim.value
    if not (isinstance(value, Numeral) and isinstance(expected, Numeral) and value.finite):
        return False
    # A point of a waveform has a `size`, its peak, and may be 0 only to the digits of that peak.
    is_exactly_zero = not usable(expected) and not expected.size
    if is_exactly_zero:
        return False
    log_size = numerals.log_modulus(expected.re, expected.im)
    log_error = numerals.log_error(value, expected)
    log_allowed = max(required.log_error, numerals.log_scale(expected) - required.digits)
    if log_size > log_allowed:
        return False
    if claim.absolute and log_error <= _log_absolute(claim):
        return False
    is_rightly_rounded = usable(value) and log_error <= required.log_error - HALF_A_UNIT
    has_a_right_digit = log_error < log_size - 1
    return not (is_rightly_rounded or has_a_right_digit)


def _against_whole(claim: Claim, expected: Numerals, choice: int) -> Measure:
    """Measure a claim's error against the modulus of the right value."""
    if not numerals.all_finite(expected):
        raise SingularError("it has no finite value in these conventions")
    demanded = _required(claim, expected)
    digits: float = 0  # this stands if the right value is 0, and the given one is more than noise
    if not _is_no_zero(claim, expected, choice):
        digits = shared_digits(claim.quantity, claim.value, expected, claim.cap)
    unearned = min(digits, _unearned(claim, expected, choice))
    measured = Measure(digits - unearned, demanded.digits, expected, choice, demanded.part)
    measured.is_large_equivalent = unearned > 0

    # A value that lacks the digits may still pass by its absolute error.
    log_allowed = demanded.log_error
    # A table may print 1e30 for a missing value. Any ordinary number is within a unit of its last
    # place, so a cell with no right digit gets no allowance of 10 or more from its printing.
    is_filler = log_allowed >= 1 and not digits
    if is_filler:
        log_allowed = -math.inf
    log_allowed = max(log_allowed, _log_absolute(claim))
    if log_allowed > -math.inf and not measured.has_digits and has_shape(claim.value, expected):
        errors = map(numerals.log_error, numerals.flatten(claim.value), numerals.flatten(expected))
        measured.is_close = max(errors, default=0) <= log_allowed
    measured.is_too_small = measured.is_enough and _is_too_small(claim, expected, demanded)
    return measured


def _merit(measured: Measure) -> tuple[bool, bool, float]:
    """Rank a measure: a failure is lowest, then a value too small to judge, then few digits."""
    return measured.is_enough, not measured.is_too_small, measured.digits


def _against(claim: Claim, expected: Numerals, choice: int) -> Measure:
    """Measure a claim against a value. If each part has its own digits, the worse part counts."""
    value = claim.value
    if not (isinstance(expected, Numeral) and expected.has_own_parts and usable(value)):
        return _against_whole(claim, expected, choice)
    assert isinstance(value, Numeral)

    def of_part(given: Decimal, right: Decimal, part: int | None) -> Measure:
        """Measure one part as a real number: Re (0), Im (1), or a value that is real (None)."""
        alone = replace(value, re=given, im=Decimal(0))
        claim_of_part = replace(claim, value=alone, measured_to=claim.cap)
        measured = _against_whole(claim_of_part, Numeral(right), choice)
        return replace(measured, expected=expected, part=part)

    if not (value.im or expected.im):
        return of_part(value.re, expected.re, part=None)
    real = of_part(value.re, expected.re, part=0)
    imaginary = of_part(value.im, expected.im, part=1)
    return min(real, imaginary, key=_merit)


def _needed(claim: Claim, expected: Numerals) -> float:
    """Count the right digits with which a claim passes, by its digits or its absolute error."""
    required = _required(claim, expected)
    log_allowed = max(required.log_error, _log_absolute(claim))
    return min(required.digits, numerals.log_scale(expected) - log_allowed)


def digits_to_pass(claim: Claim) -> int:
    """Count the digits that a reference needs for most right values of a claim to pass.

    No reference is at hand yet, so the claim's own value stands in for the right one.
    """
    needed = _needed(claim, claim.value) if usable(claim.value) else 0
    with_margin = math.ceil(needed + 0.5)
    return min(claim.cap, max(claim.recipe.pace.rough, with_margin))


def _by_steps(claim: Claim, source: Source) -> Measure:
    """Measure against a dear reference, whose digits are raised only until the verdict is sure."""
    pace = claim.recipe.pace
    most_digits = claim.measured_to or claim.cap + SPARE
    passing_digits = digits_to_pass(claim)
    digits = pace.rough
    if passing_digits <= pace.rough + pace.step:  # a rough look first would save nothing
        digits = passing_digits
    while True:
        expected = claim.expected(choice=0, source=source, digits=digits)
        measured = _against(claim, expected, choice=0)
        if not usable(measured.expected):  # a reference of 0 is exact, so more digits add nothing
            return replace(measured, raised_to=digits)
        error = 10.0**-measured.digits
        doubt = 10.0**-digits  # the reference's own error
        allowed = 10.0 ** -_needed(claim, measured.expected)
        surely_passes = error + doubt <= allowed
        # A failure's error must also be ten times the doubt, so that its digits are well measured.
        surely_fails = error >= max(allowed + doubt, 10 * doubt)
        if surely_passes or surely_fails or digits >= most_digits:
            return replace(measured, digits=min(measured.digits, digits), raised_to=digits)
        if digits < passing_digits:  # rise by a step, or by half if that is more
            digits = min(digits + max(pace.step, digits // 2), passing_digits)
        else:
            digits += 1


def _best_choice(claim: Claim, source: Source) -> Measure:
    """Measure a claim against each case that it may mean, and keep the one that fits best."""
    if claim.recipe.pace.step:
        return _by_steps(claim, source)
    trials = []
    refusals = []
    for choice in range(len(claim.choices)):
        try:
            expected = claim.expected(choice, source)
        except KerrspError as error:
            refusals.append(error)
            continue
        trial = _against(claim, expected, choice)
        trials.append(trial)
        if trial.digits >= DISTINCT:
            break
    if not trials:
        raise refusals[0]
    measured = max(trials, key=lambda trial: (trial.is_enough, trial.digits))
    resembles_one = measured.is_enough or measured.digits >= WRONG_BELOW
    if not resembles_one:  # the best of several bad matches is chance, so keep to the first case
        measured = trials[0]
    if description := claim.choices[measured.choice].description:
        measured.notes.append(description)
    return measured


def _received(claim: Claim, measured: Measure) -> Values:
    """Return the parameters that may have been rounded to binary, at their rounded values.

    For a code, those were recorded when it was called. For a table, which has `cells`, they are
    guessed, and only if the value has so many digits that this rounding can matter.
    """
    is_dear = bool(measured.raised_to)
    most_digits = BINARY_RULED_OUT if is_dear else math.inf
    if claim.cells and BINARY_MATTERS < measured.digits <= most_digits:
        return rounding.as_doubles(claim.parameters)
    return claim.received


def as_measured(claim: Claim, measured: Measure) -> Claim:
    """Copy a claim, so that a dear reference is not computed to more digits than `measured` used.

    A claim with any other reference is returned as it is.
    """
    return replace(claim, reference_digits=measured.raised_to) if measured.raised_to else claim


def measure(claim: Claim, source: Source = reference) -> Measure:
    """Measure a claim at the exact input, or at the code's rounded input if that fits better."""
    claim = anchored(claim, source)
    measured = _best_choice(claim, source)
    if measured.is_enough:
        return measured
    claim = as_measured(claim, measured)
    if received := _received(claim, measured):
        with suppress(KerrspError):
            expected = claim.moved(received).expected(measured.choice, source)
            at_rounded = _against(claim, expected, measured.choice)
            if at_rounded.digits > measured.digits + NOTICEABLE:
                note = (
                    f"judged at its input rounded to binary ({', '.join(received)}); "
                    f"at the exact input it has {numerals.tenths(measured.digits)} digits"
                )
                return replace(at_rounded, notes=[*measured.notes, note])
    return measured


def measure_within_reach(claim: Claim) -> tuple[Measure, float]:
    """Measure a claim to as many digits as the reference can give.

    Return the measure, and the reach: the digits to which the reference limited it, or else inf.
    """
    reach = math.inf
    while True:
        try:
            return measure(claim), reach
        except TooManyDigits as error:
            reach = min(error.allowed, claim.cap - 1)  # the cap always falls, so the loop ends
            if reach < WRONG_BELOW:
                raise
            claim = replace(claim, measured_to=int(reach))


def note_for_failure(claim: Claim, source: Source, note: Source) -> Measure | None:
    """Ask `note` for the further cases that a verdict will need, if the claim falls short.

    Those are its case with the inputs rounded to binary, or moved by half a unit of their last
    place. `note` only records them, as `Batch.note` does, so that they are computed together.
    If the claim needs no more, return its measure.
    """
    measured = _best_choice(anchored(claim, source), source)
    if measured.is_enough:
        return measured
    is_dear = bool(measured.raised_to)
    if is_dear or not isinstance(claim.value, Numeral):
        return None
    shifts = rounding.that_matter(claim.rounded, claim.value, measured.digits)
    shifted = [rounding.moved(claim.rounded, shift) for shift in shifts]
    for changes in (_received(claim, measured), *shifted):
        if changes:
            claim.moved(changes).expected(measured.choice, note)
    return None
