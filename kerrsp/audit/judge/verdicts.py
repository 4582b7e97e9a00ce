"""The verdict on one value of another code or table."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...engine import Values
from ...engine.grid import Refusal
from ...errors import KerrspError, TooManyDigits
from ...numbers import numerals
from ...numbers.evidence import Evidence
from ...numbers.numerals import Numeral
from ...numbers.precision import working
from ...numbers.printing import ball, rounded
from ...report.rows import Details, Row, Subject, Verdict, row
from ..guides.differences import Finding
from ..guides.index import guide_of
from . import diagnosis, rounding
from .claims import Claim
from .measuring import (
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

#: With fewer right digits than this, a value may be some other one, and a diagnosis is sought.
DIAGNOSED_BELOW = 5
#: Two labels never name values that share this many digits: overtones share up to 6 near |a| = 1.
#: The exception is beyond this |c| or |aω|, where angular eigenvalues come in close pairs.
SHARED_BY_LABELS, PAIRED_BEYOND = 7, 5
LEFT_OPEN = "the value is proved, but it is not proved"


def _brief(x: Numeral, figures: float) -> str:
    with working(200):
        return str(rounded(ball(x).mid(), min(int(figures), 70))) if x.finite else "NaN"


def _printed_figures(x: Numeral) -> int:
    """Count the figures from the first of a number's larger part to the last of either part."""
    parts = [part for part in (x.re, x.im) if part] or [x.re]
    return max(y.adjusted() for y in parts) + 1 - min(int(y.as_tuple().exponent) for y in parts)


def _difference(claim: Claim, found: Measure) -> str:
    """Describe the given value beside the right one. Of a list, take the entry with most error."""
    theirs, ours = numerals.flatten(claim.value), [*numerals.entries(found.expected)]
    if isinstance(claim.value, list) != isinstance(found.expected, list):
        due = "a list" if isinstance(found.expected, list) else "one number"
        return f"it does not give {due}, which is due"
    if len(theirs) != len(ours) or not ours:
        return f"it gives {len(theirs)} numbers; right is {len(ours)}"
    if not has_shape(claim.value, found.expected):
        return "it gives as many numbers as are due, but in lists of another shape"
    errors = [numerals.log_error(x, y) for x, (_, y) in zip(theirs, ours, strict=True)]
    if has_unlike_entries(claim):
        pairs = zip(theirs, ours, strict=True)
        errors = [-numerals.agreement(x, y, claim.cap) for x, (_, y) in pairs]
    worst = errors.index(max(errors))
    value, (entry, right) = theirs[worst], ours[worst]
    where = f"in entry {entry} " if entry else ""
    if right.has_own_parts and found.part is not None:
        value, right = (Numeral((x.re, x.im)[found.part]) for x in (value, right))
        where = f"for {('Re', 'Im')[found.part]} "
    shown = min(max(14, found.digits + 4), claim.cap)
    given = (
        _brief(value, min(shown, _printed_figures(value))) if value.finite else "NaN or infinity"
    )
    known = min(shown, _printed_figures(right) - 1)  # `_brief` prints one figure more
    if right.size:  # a signal's figures count from its size
        first = max(right.re.copy_abs(), right.im.copy_abs()).adjusted()
        most = claim.recipe.most_digits
        known = max(0, min(known, most + first - right.size.adjusted()))
    return f"{where}it gives {given}; right is {_brief(right, known)}"


def _rounded_inputs(claim: Claim, found: Measure, source: Source) -> str:
    """Name the input cells of a table whose rounding accounts for the error, or return ""."""
    if not (claim.cells and isinstance(claim.value, Numeral)):
        return ""

    def judged(x: Numeral) -> Numeral:
        return x if found.part is None else Numeral((x.re, x.im)[found.part])

    def expected_at(changes: Values) -> Numeral:
        moved = claim.moved(changes) if changes else claim
        return judged(numerals.flatten(moved.expected(found.choice, source))[0])

    required, whole = found.required, numerals.flatten(found.expected)[0]
    if found.part is not None and not whole.has_own_parts:  # digits now count from that part
        sizes = [numerals.log_modulus(x.re, x.im) for x in (whole, judged(whole))]
        required -= sizes[0] - sizes[1]
    value = judged(claim.value)
    return rounding.explains(claim.cells, claim.shifts, expected_at, value, found.digits, required)


def _shows_no_precision(claim: Claim, found: Measure) -> bool:
    """Tell whether a table's cell is the right value rounded, in a column of cells such as 1."""
    value, right = claim.value, found.expected
    if claim.require or claim.is_fit or not (isinstance(value, Numeral) and value.finite):
        return False
    assert isinstance(right, Numeral)
    if found.digits < 1 or claim.style.doubles or value.claim or claim.style.places(value):
        return False
    pairs = (value.re, right.re), (value.im, right.im)
    return all(
        2 * abs(Fraction(x) - Fraction(y)) <= Fraction(10) ** int(x.as_tuple().exponent)
        for x, y in pairs
    )


def _not_proved(claim: Claim, found: Measure) -> list[str]:
    """Say what a failure rests on that the reference's proof leaves open, such as the label."""
    case = claim.case(found.choice)
    gaps = guide_of(claim.quantity).left_open(case)
    x = case.values
    c = complex(x.get("c", 0)) or complex(x.get("a", 0)) * complex(x.get("omega", 0))
    if not gaps or (found.digits >= SHARED_BY_LABELS and abs(c) <= PAIRED_BEYOND):
        return []
    return [f"{LEFT_OPEN} {', nor '.join(gaps)}"]


def _on_printing(claim: Claim, found: Measure) -> Iterator[str]:
    """Explain a requirement that follows from how a table prints the value."""
    if not claim.require and isinstance(claim.value, Numeral):
        if found.part is not None:
            yield f"its {('real', 'imaginary')[found.part]} part is off in a printed place"
        if claim.style.has_lost_zeros(claim.value):
            yield "it is shorter than its column, and is taken to have lost trailing zeros"


def _failure(
    claim: Claim, found: Measure, source: Source, evidence: Evidence, finding: Finding | None
) -> Row:
    """Make the row of a value that lacks digits, with its verdict and any diagnosis."""
    digits, more = found.digits, Details(evidence=evidence)
    proof = "proved" if evidence == "enclosed" else "converged, not proved"
    notes = [f"{_difference(claim, found)} ({proof})", *found.notes]

    def ruled(verdict: Verdict, ok: bool | None = False) -> Row:
        is_open = evidence == "enclosed" and ok is False and numerals.all_finite(claim.value)
        lines = notes + (_not_proved(claim, found) if is_open else [])
        return {**claim.row(verdict, ok, "\n".join(lines)), **more}

    if not numerals.all_finite(claim.value):
        return ruled("wrong")
    if _shows_no_precision(claim, found):
        notes.append("its column shows no precision; say what it claims with --require N")
        return ruled("no precision", None)
    if digits < DIAGNOSED_BELOW:
        more["ratio"] = diagnosis.ratio(claim.value, found.expected)
    if finding and (finding.digits or digits < WRONG_BELOW):
        notes.append(finding.text)
    if finding and finding.digits:
        more["diagnosis"], more["causes"] = finding.text, list(finding.causes)
        return ruled("short" if finding.is_truncation else "wrong")
    if names := _rounded_inputs(claim, found, source):
        who = "code" if claim.received else "table"
        notes.append(f"if the {who} rounds {names}, that can account for the difference")
        notes.append(f"if {names} is exact, it has only {numerals.tenths(digits)} right digits")
        more.pop("ratio", None)
        return ruled("input-limited", None)
    notes += _on_printing(claim, found)
    is_wrong = digits < max(NOTICEABLE, min(WRONG_BELOW, found.required - 1))
    return ruled("wrong" if is_wrong else "short")


def _within(claim: Claim, allowed: int) -> Claim | None:
    """Limit the digits measured to what the reference allows, or return None if too few."""
    cap = min(allowed, claim.cap - 1)
    return replace(claim, measured_to=cap) if cap >= WRONG_BELOW else None


def _judge_fewer(claim: Claim, judged: Row, cap: int) -> Row:
    """Leave a value unjudged if it is right as far as it can be measured, and more is required."""
    is_whole = claim.is_fit or (judged["required"] or cap) < cap - 0.5  # and not cut to the cap
    digits, required = judged["digits"], judged["required"] if is_whole else claim.require
    if digits is None or digits < cap - 1 or digits >= (required or math.inf):
        return judged
    why = (
        f"it has {cap - 1} digits or more, and kerrsp has only {cap} for this case; "
        f"--require {cap - 1} would judge it"
    )
    return claim.row("no reference", None, why)


def judge(
    claim: Claim, source: Source = reference, examine: bool = True, beside: tuple[str, ...] = ()
) -> Row:
    """Compare a claim with the reference.

    To `examine` a failure is to prove the reference and to seek a diagnosis, which is slow.
    `beside` holds the causes that were found for another value of the same row.
    """
    proving, finding = Proving(), None
    try:
        found = measure(claim, source)
        if examine and not found.is_enough:
            found = measure(claim, proving)
    except KerrspError as error:
        if isinstance(error, TooManyDigits) and (fewer := _within(claim, error.allowed)):
            return _judge_fewer(claim, judge(fewer, source, examine, beside), fewer.cap)
        return claim.row("no reference", None, f"kerrsp cannot compute this case: {error}")
    is_finite, required = numerals.all_finite(claim.value), found.required or None
    if found.is_too_small:
        why = "the right value is smaller than the error that is allowed, so 0 would pass too"
        judged = claim.row("too small", None, f"{_difference(claim, found)}\n{why}")
    elif found.has_digits:
        judged = claim.row("pass", True, "\n".join(found.notes))
    elif found.is_close:
        why = (
            f"its error is within {float(claim.absolute):g}"
            if claim.absolute
            else "it is right to its last place"
        )
        judged, required = claim.row("pass", True, "\n".join([why, *found.notes])), None
    else:
        claim = as_measured(anchored(claim, source), found)
        is_sought = examine and is_finite and not found.is_large_equivalent
        if is_sought and found.digits < DIAGNOSED_BELOW:
            finding = diagnosis.diagnose(claim, found.choice, found.digits, found.required, beside)
        elif is_sought and guide_of(claim.quantity).mistakes.identifies_short:
            finding = diagnosis.identified(claim, found.choice, found.digits)
        evidence = proving.evidence if examine else "converged"
        judged = _failure(claim, found, source, evidence, finding)
    if is_finite:
        judged["value"] = numerals.to_text(claim.value)
    judged["digits"], judged["required"] = numerals.tenths(found.digits), required
    judged["reference"] = numerals.to_text(found.expected)
    return judged


def without_value(claim: Claim, verdict: Verdict, message: str) -> Row:
    """Make the row for a code that gave no value. It fails only if the reference has one."""
    if verdict == "unsupported":
        return claim.row(verdict, None, message)
    try:
        claim.expected(source=diagnosis.rough_reference, digits=diagnosis.ROUGH_DIGITS)
    except KerrspError as error:
        why = f"kerrsp cannot compute this case: {error}\nthe code {verdict}: {message}"
        return claim.row("no reference", None, why)
    return claim.row(verdict, False, message)


def measured(claim: Claim) -> Row:
    """Measure a fit that claims no accuracy. Any finite value of the right shape will do."""
    found = judge(claim, examine=False)
    if found["ok"] is None:
        return found
    if "value" not in found or not has_shape(claim.value, numerals.from_text(found["reference"])):
        return {**judge(claim), "required": None}
    return {**found, "verdict": "measured", "ok": True, "required": None, "message": ""}


def as_comparison(found: Row) -> Row:
    """Turn a judged row into a comparison, which is measured and never fails."""
    if found["ok"] is None:
        return found
    why = "these settings are not the recommended ones, so they are not judged"
    message = f"{why}\n{found['message']}".strip()
    return {**found, "verdict": "comparison", "ok": None, "message": message}


def refused(point: Refusal) -> Row:
    """Make the row for a point of a grid that names no case."""
    subject = Subject(point.quantity, point.parameters)
    return subject.row("outside the domain", point.kind, None, point.reason)


def ignored(name: str, why: str) -> Row:
    """Make the row for a function or a column that looks like a quantity, and is not audited."""
    return row(name, name, "not audited", "ignored", None, why)
