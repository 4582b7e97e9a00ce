"""The verdict on one value of another code or table.

A row's `ok` is True for a pass, False for a failure, and None for a value that is not judged. A
`result` is the claim's comparison with the reference, from `measuring`. A claim's `cap` is the most
digits that are measured. To `examine` a failure is to prove the reference and seek a diagnosis.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...engine import Values
from ...engine.grid import Refusal
from ...errors import KerrspError, TooManyDigits
from ...numbers import numerals
from ...numbers.evidence import Evidence
from ...numbers.numerals import Numeral, Numerals
from ...numbers.precision import bits, working
from ...numbers.printing import ball, rounded
from ...report.rows import Details, Row, Subject, Verdict, row
from ..guides.differences import Finding
from ..guides.index import guide_of
from . import diagnosis, rounding
from .claims import Claim, usable
from .measuring import (
    HALF_A_UNIT,
    NOTICEABLE,
    WRONG_BELOW,
    Measure,
    anchored,
    as_measured,
    has_shape,
    has_unlike_entries,
    measure,
)
from .references import Proving, Source, reference
from .requirement import ColumnStyle, last_place, of_cell

#: With fewer right digits than this, a value may be some other one, and a diagnosis is sought.
DIAGNOSED_BELOW = 5
#: Two labels never name values that share this many digits: overtones share up to 6 near |a| = 1.
#: The exception is beyond this |c| or |aω|, where angular eigenvalues come in close pairs.
SHARED_BY_LABELS, PAIRED_BEYOND = 7, 5
#: A message prints a value to at least LEAST_SHOWN figures, and to SHOWN_WRONG past its right ones.
LEAST_SHOWN, SHOWN_WRONG = 14, 4
#: It prints no more than this, so that it stays readable.
MOST_SHOWN = 70
TOO_SHORT = "it is right as printed, but too short to show what its column claims"
LAST_FIGURE_OFF = "its last figure is off, and by too much if it has lost trailing zeros"
LEFT_OPEN = "the value is proved, but it is not proved"


def _brief(number: Numeral, figures: float) -> str:
    """Write a number for a message, rounded to about this many figures."""
    if not number.finite:
        return "NaN"
    with working(bits(2 * MOST_SHOWN)):  # ample, so that binary rounding shows in no figure
        return str(rounded(ball(number).mid(), min(int(figures), MOST_SHOWN)))


def _printed_figures(x: Numeral) -> int:
    """Count the figures from the first of a number's larger part to the last of either part."""
    parts = [part for part in (x.re, x.im) if part]
    if not parts:
        parts = [x.re]
    first = max(part.adjusted() for part in parts)
    last = min(last_place(part) for part in parts)
    return first + 1 - last


def _shape_mismatch(claim: Claim, expected: Numerals) -> str:
    """Say how a value differs in shape from the right one, or return ""."""
    given = len(numerals.flatten(claim.value))
    due = len(numerals.flatten(expected))
    if isinstance(claim.value, list) != isinstance(expected, list):
        shape = "a list" if isinstance(expected, list) else "one number"
        return f"it does not give {shape}, which is due"
    if given != due or not due:  # if the right list is empty, there is no entry to compare either
        return f"it gives {given} numbers; right is {due}"
    if not has_shape(claim.value, expected):
        return "it gives as many numbers as are due, but in lists of another shape"
    return ""


def _worst_entry(claim: Claim, expected: Numerals) -> tuple[str, Numeral, Numeral]:
    """Find the entry with most error: its name, the given number and the right one.

    The error is absolute, but relative for a list of unlike entries, such as E, Lz and Q.
    """
    pairs = zip(numerals.flatten(claim.value), numerals.entries(expected), strict=True)
    entries = [(name, given, right) for given, (name, right) in pairs]

    def error(entry: tuple[str, Numeral, Numeral]) -> float:
        _, given, right = entry
        if has_unlike_entries(claim):
            return -numerals.agreement(given, right, claim.cap)
        return numerals.log_error(given, right)

    return max(entries, key=error)


def _part(x: Numeral, part: int | None) -> Numeral:
    """Take the real (0) or imaginary (1) part of a number, or all of it."""
    if part is None:
        return x
    return Numeral(x.im if part else x.re)


def _difference(claim: Claim, result: Measure) -> str:
    """Describe the given value beside the right one. Of a list, take the entry with most error."""
    if mismatch := _shape_mismatch(claim, result.expected):
        return mismatch
    entry, value, right = _worst_entry(claim, result.expected)
    where = f"in entry {entry} " if entry else ""
    if right.has_own_parts and result.part is not None:
        value = _part(value, result.part)
        right = _part(right, result.part)
        where = "for Im " if result.part else "for Re "
    most_figures = min(max(LEAST_SHOWN, result.digits + SHOWN_WRONG), claim.cap)
    given = "NaN or infinity"
    if value.finite:
        given = _brief(value, min(most_figures, _printed_figures(value)))
    # One less than the reference has, since `_brief` prints one figure more than it is asked for.
    right_figures = min(most_figures, _printed_figures(right) - 1)
    # A point of a waveform has a `size`: the waveform's peak. The reference's digits count from
    # that peak, so a small value has fewer right figures to show.
    if right.size:
        first_place = max(right.re.copy_abs(), right.im.copy_abs()).adjusted()
        leading_zeros = right.size.adjusted() - first_place
        right_figures = max(0, min(right_figures, claim.recipe.most_digits - leading_zeros))
    return f"{where}it gives {given}; right is {_brief(right, right_figures)}"


def _rounded_inputs(claim: Claim, result: Measure, source: Source) -> str:
    """Name the inputs whose rounding for print accounts for the error, or return ""."""
    may_be_rounded = claim.inputs != "exact" and bool(claim.rounded)
    if not (may_be_rounded and isinstance(claim.value, Numeral)):
        return ""

    def expected_at(changes: Values) -> Numeral:
        """Compute the right value, or its part that is judged, with some inputs changed."""
        moved = claim.moved(changes) if changes else claim
        (expected,) = numerals.flatten(moved.expected(result.choice, source))
        return _part(expected, result.part)

    required = result.required
    whole = numerals.flatten(result.expected)[0]
    if result.part is not None and not whole.has_own_parts:
        # Only Re or Im is judged, but `required` counts digits of the modulus. Restate the same
        # allowed error as digits of the judged part.
        part = _part(whole, result.part)
        required -= numerals.log_modulus(whole.re, whole.im)
        required += numerals.log_modulus(part.re, part.im)
    value = _part(claim.value, result.part)
    return rounding.explains(claim.rounded, expected_at, value, result.digits, required)


def _passes_by_own_place(claim: Claim, result: Measure) -> bool:
    """Tell whether a cell that is held to its column's precision would pass by its own."""
    value, right = claim.value, result.expected
    if claim.require or claim.is_fit:  # then the requirement does not come from the column
        return False
    if not (isinstance(value, Numeral) and isinstance(right, Numeral)):
        return False
    if not claim.style.overrules(value, right):
        return False
    # The default style holds the cell to its own last place, and not to its column's.
    log_allowed = of_cell(value, right, ColumnStyle()).log_error
    # A lone figure is within a unit of almost anything. So a cell with no right digit must be
    # within half a unit, and a 0 must be exact.
    if result.digits < 1:
        log_allowed = log_allowed - HALF_A_UNIT if usable(value) else -math.inf
    return numerals.log_error(value, right) <= log_allowed


def _not_proved(claim: Claim, result: Measure) -> list[str]:
    """Say what a failure rests on that the reference's proof leaves open, such as the label."""
    case = claim.case(result.choice)
    gaps = guide_of(claim.quantity).left_open(case)
    values = case.values
    c = complex(values.get("c", 0))  # the spheroidicity, which is given or else is aω
    if not c:
        c = complex(values.get("a", 0)) * complex(values.get("omega", 0))
    # A value that shares many digits with ours cannot belong to another label, unless |c| is large.
    is_label_sure = result.digits >= SHARED_BY_LABELS and abs(c) <= PAIRED_BEYOND
    if not gaps or is_label_sure:
        return []
    return [f"{LEFT_OPEN} {', nor '.join(gaps)}"]


def _on_printing(claim: Claim, result: Measure) -> Iterator[str]:
    """Explain a requirement that follows from how a table prints the value."""
    right = result.expected
    if not claim.require and isinstance(claim.value, Numeral):
        if result.part is not None:
            part = "imaginary" if result.part else "real"
            yield f"its {part} part is off in a printed place"
        if claim.style.is_short(claim.value):
            yield "it is far shorter than its column, and is held to the column's precision"
        elif isinstance(right, Numeral) and claim.style.overrules(claim.value, right):
            yield "it is shorter than its column, and is held to the column's precision"


def _both_readings(inputs: str, digits: float) -> list[str]:
    """Write a note for each way to read some inputs: as rounded, and as exact.

    `inputs` holds their names. `digits` are the value's right digits if the inputs are exact.
    """
    right = numerals.tenths(digits)
    return [
        f"if {inputs} is rounded, that can account for it: --inputs rounded",
        f"if {inputs} is exact, it has only {right} right digits: --inputs exact",
    ]


def _failure(
    claim: Claim, result: Measure, source: Source, evidence: Evidence, finding: Finding | None
) -> Row:
    """Make the row of a value that lacks digits, with its verdict and any diagnosis.

    `evidence` says whether the reference was proved. The value is left unjudged if it is only
    printed too short, or if rounded inputs may account for its error. In the second case it passes
    instead, if the user said that the inputs are rounded.
    """
    digits = result.digits
    details = Details(evidence=evidence)
    proof = "proved" if evidence == "enclosed" else "converged, not proved"
    notes = [f"{_difference(claim, result)} ({proof})", *result.notes]

    def ruled(verdict: Verdict, ok: bool | None = False) -> Row:
        """Make the row from the notes and details so far."""
        if evidence == "enclosed" and ok is False and numerals.all_finite(claim.value):
            notes.extend(_not_proved(claim, result))
        return {**claim.row(verdict, ok, "\n".join(notes)), **details}

    if not numerals.all_finite(claim.value):
        return ruled("wrong")
    passes_by_own_place = _passes_by_own_place(claim, result)
    is_far_shorter = isinstance(claim.value, Numeral) and claim.style.is_short(claim.value)
    is_diagnosed = finding and finding.digits  # a finding with no digits is only a remark
    has_other_cause = is_diagnosed or (passes_by_own_place and is_far_shorter)
    rounded_inputs = "" if has_other_cause else _rounded_inputs(claim, result, source)
    if rounded_inputs and claim.inputs == "rounded":
        return claim.row("pass", True, f"it is right within the rounding of {rounded_inputs}")
    if rounded_inputs:
        notes += _both_readings(rounded_inputs, digits)
        return ruled("input-limited", None)
    if passes_by_own_place:
        notes.append(TOO_SHORT if is_far_shorter else LAST_FIGURE_OFF)
        notes.append("say what the table claims, with --require N")
        return ruled("no precision", None)
    if digits < DIAGNOSED_BELOW:  # keep the ratio, for the search for a factor that rows share
        details["ratio"] = diagnosis.ratio(claim.value, result.expected)
    if finding and (is_diagnosed or digits < WRONG_BELOW):
        notes.append(finding.text)
    if finding and is_diagnosed:
        details["diagnosis"] = finding.text
        details["causes"] = list(finding.causes)
        return ruled("short" if finding.is_truncation else "wrong")
    notes += _on_printing(claim, result)
    # Few digits make a value "wrong" only if it is also over a digit below the requirement. A value
    # with next to no digits is "wrong" whatever was required.
    is_far_short = digits < min(WRONG_BELOW, result.required - 1)
    is_wrong = is_far_short or digits < NOTICEABLE
    return ruled("wrong" if is_wrong else "short")


def _with_lower_cap(claim: Claim, available: int) -> Claim | None:
    """Cap a claim at the digits that the reference has `available`. Return None if too few."""
    cap = min(available, claim.cap - 1)  # the cap always falls, so that the retries end
    return replace(claim, measured_to=cap) if cap >= WRONG_BELOW else None


def _unless_beyond_cap(claim: Claim, judged: Row, cap: int) -> Row:
    """Keep a row that was `judged` to only `cap` digits, unless its verdict needs more.

    If the value is right as far as it was measured, and more is required, return a row that leaves
    it unjudged.
    """
    required = judged["required"]
    # `measuring` lowers what a printed cell requires to cap - 0.5. If the row's requirement may
    # have been lowered so, or is missing, only one that the user gave can be trusted.
    may_be_capped = not required or required >= cap - 0.5
    if may_be_capped and not claim.is_fit:
        required = claim.require
    digits = judged["digits"]
    if digits is None or digits < cap - 1:  # its error shows within the digits that we have
        return judged
    if required and digits >= required:
        return judged
    why = (
        f"it has {cap - 1} digits or more, and kerrsp has only {cap} for this case; "
        f"--require {cap - 1} would judge it"
    )
    return claim.row("no reference", None, why)


def _diagnosed(claim: Claim, result: Measure, causes_in_row: tuple[str, ...]) -> Finding | None:
    """Seek what else a value that lacks digits may be.

    `causes_in_row` is as for `judge`.
    """
    # A large equivalent, such as ν + 1000, would match the first figures of any case's ν + 1000.
    if result.is_large_equivalent or not numerals.all_finite(claim.value):
        return None
    if result.digits < DIAGNOSED_BELOW:
        return diagnosis.diagnose(
            claim, result.choice, result.digits, result.required, causes_in_row
        )
    if guide_of(claim.quantity).mistakes.identifies_short:  # as a sum that stops too early may be
        return diagnosis.identified(claim, result.choice, result.digits)
    return None


def judge(
    claim: Claim,
    source: Source = reference,
    examine: bool = True,
    causes_in_row: tuple[str, ...] = (),
    passing: Measure | None = None,
) -> Row:
    """Compare a claim with the reference, and make its row for a report.

    To `examine` a failure is to prove the reference and to seek a diagnosis, which is slow.
    `causes_in_row` were found for another value in the same row of a table, and are tried first.
    `passing` is the claim's measure, if it is already known to be enough.
    """
    proving = Proving()
    try:
        result = passing or measure(claim, source)
        if examine and not result.is_enough:
            result = measure(claim, proving)
    except KerrspError as error:
        if isinstance(error, TooManyDigits):  # judge again, to the digits that the reference has
            capped = _with_lower_cap(claim, error.allowed)
            if capped:
                judged = judge(capped, source, examine, causes_in_row)
                return _unless_beyond_cap(claim, judged, capped.cap)
        return claim.row("no reference", None, f"kerrsp cannot compute this case: {error}")
    if result.is_too_small:
        why = "the right value is smaller than the error that is allowed, so 0 would pass too"
        judged = claim.row("too small", None, f"{_difference(claim, result)}\n{why}")
    elif result.has_digits:
        judged = claim.row("pass", True, "\n".join(result.notes))
    elif result.is_close:
        why = "it is right to its last place"
        if claim.absolute:
            why = f"its error is within {float(claim.absolute):g}"
        judged = claim.row("pass", True, "\n".join([why, *result.notes]))
    else:
        # A diagnosis must see the scale and the reference's digits that the measure used.
        claim = as_measured(anchored(claim, source), result)
        if examine:
            finding = _diagnosed(claim, result, causes_in_row)
            judged = _failure(claim, result, source, proving.evidence, finding)
        else:
            judged = _failure(claim, result, source, "converged", None)
    return _with_figures(judged, claim, result)


def _with_figures(judged: Row, claim: Claim, result: Measure) -> Row:
    """Fill in a row's two values, its right digits, and those that were required."""
    if numerals.all_finite(claim.value):
        judged["value"] = numerals.to_text(claim.value)
    judged["digits"] = numerals.tenths(result.digits)
    # A value that passes by its absolute error or by rounded inputs is shown with no requirement.
    passes_by_other_rule = judged["ok"] and not result.has_digits
    if not passes_by_other_rule:
        judged["required"] = result.required or None
    judged["reference"] = numerals.to_text(result.expected)
    return judged


def without_value(claim: Claim, verdict: Verdict, message: str) -> Row:
    """Make the row for a code that gave no value.

    A case that the code declines is not judged. A crash or a timeout fails, but only if kerrsp
    can compute the case itself, which a quick reference tests.
    """
    if verdict == "unsupported":
        return claim.row(verdict, None, message)
    try:
        claim.expected(source=diagnosis.rough_reference, digits=diagnosis.ROUGH_DIGITS)
    except KerrspError as error:
        why = f"kerrsp cannot compute this case: {error}\nthe code {verdict}: {message}"
        return claim.row("no reference", None, why)
    return claim.row(verdict, False, message)


def measured(claim: Claim, source: Source = reference) -> Row:
    """Measure a fit that claims no accuracy. Any finite value of the right shape will do."""
    judged = judge(claim, source, examine=False)
    if judged["ok"] is None:
        return judged
    # A row has a "value" only if that is finite. A NaN or a wrong shape fails, and is examined.
    if "value" not in judged or not has_shape(claim.value, numerals.from_text(judged["reference"])):
        return {**judge(claim), "required": None}
    return {**judged, "verdict": "measured", "ok": True, "required": None, "message": ""}


def as_comparison(judged: Row) -> Row:
    """Turn a judged row into a comparison, which is measured and never fails."""
    if judged["ok"] is None:
        return judged
    why = "these settings are not the recommended ones, so they are not judged"
    message = f"{why}\n{judged['message']}".strip()
    return {**judged, "verdict": "comparison", "ok": None, "message": message}


def refused(point: Refusal) -> Row:
    """Make the row for a point of a grid that names no case."""
    subject = Subject(point.quantity, point.parameters)
    regime, verdict = "outside the domain", point.kind
    return subject.row(regime, verdict, None, point.reason)


def ignored(name: str, why: str) -> Row:
    """Make the row for a function or a column that looks like a quantity, and is not audited."""
    return row(name, name, "not audited", "ignored", None, why)
