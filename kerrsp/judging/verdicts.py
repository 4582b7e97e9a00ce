"""From one value of another code to its verdict."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import KerrspError
from ..numbers import numerals
from ..numbers.exact import Exact
from ..numbers.numerals import Numeral
from ..numbers.precision import bits, working
from ..numbers.printing import ball, rounded
from ..report.model import Row
from . import diagnosis, rounding
from .claims import Claim
from .conventions import Proving, Source, reference

#: With fewer right digits than this a value is wrong, not short.
WRONG_BELOW = 3
#: With fewer than this, it may be some other value, and a diagnosis is sought.
DIAGNOSED_BELOW = 5
#: Two cases that a claim may mean are never this close, so this many digits end the search.
DISTINCT = 8
#: Rounding a table's input to binary can matter only to a value with more digits than this.
BINARY_MATTERS = 11
#: Judging at another input must gain this many digits, or it is chance. An anchor's own rounding
#: costs the same.
NOTICEABLE = 0.3


@dataclass
class Measure:
    """A claim against the reference."""

    digits: float
    required: float
    expected: Numeral
    choice: int
    notes: list[str] = field(default_factory=list)


def _anchored(claim: Claim, source: Source) -> Claim:
    """The claim, with the scale that its anchor fixes."""
    if claim.anchor is None:
        return claim
    expected = claim.anchor.expected(source=source, digits=claim.cap + 4)
    with working(bits(claim.cap + 20)):
        factor = ball(claim.anchor.value) / ball(expected) * claim.dialect.scale.ball()
        return replace(claim, dialect=replace(claim.dialect, scale=Exact.midpoint(factor)))


def _required(claim: Claim, expected: Numeral) -> float:
    if claim.require or not claim.value.finite:
        return claim.require or 0
    printed = rounding.printed_digits(claim.value, expected)
    required = min(printed, claim.cap - 0.5, claim.most_digits)
    if claim.anchor:
        anchor = claim.anchor.value
        required = min(required, rounding.printed_digits(anchor, anchor)) - NOTICEABLE
    return numerals.tenths(required)


def _best_choice(claim: Claim, source: Source) -> Measure:
    trials, refusals = [], []
    for choice in range(len(claim.choices)):
        try:
            expected = claim.expected(choice, source)
        except KerrspError as error:
            refusals.append(error)
            continue
        digits = numerals.agreement(claim.value, expected, claim.cap)
        trials.append(Measure(digits, _required(claim, expected), expected, choice))
        if digits >= DISTINCT:
            break
    if not trials:
        raise refusals[0]
    best = max(trials, key=lambda trial: trial.digits)
    found = best if best.digits >= WRONG_BELOW else trials[0]
    if description := claim.choices[found.choice].description:
        found.notes.append(description)
    return found


def measure(claim: Claim, source: Source = reference) -> Measure:
    """Its digits: at the exact input, or at the one that the code received if that is kinder."""
    claim = _anchored(claim, source)
    found = _best_choice(claim, source)
    if found.digits >= found.required:
        return found
    received = claim.received
    if claim.cells and found.digits > BINARY_MATTERS:
        received = rounding.as_doubles(claim.parameters)
    with suppress(KerrspError):
        other = claim.moved(received).expected(found.choice, source) if received else found.expected
        if (
            better := numerals.agreement(claim.value, other, claim.cap)
        ) > found.digits + NOTICEABLE:
            found.notes.append(
                f"judged at its input rounded to binary ({', '.join(received)}); "
                f"at the exact input it has {numerals.tenths(found.digits)} digits"
            )
            found.digits, found.expected = better, other
    return found


def _brief(x: Numeral, figures: float) -> str:
    with working(200):
        return str(rounded(ball(x).mid(), min(int(figures), 70))) if x.finite else "NaN"


def _failure(claim: Claim, found: Measure, evidence: str) -> Row:
    """The row of a value that lacks digits."""
    value, digits, required = claim.value, found.digits, found.required
    shown = min(max(14, digits + 4), claim.cap)
    given = _brief(value, min(shown, value.figures - 1)) if value.finite else "NaN or infinity"
    proof = "proved" if evidence == "enclosed" else "converged, not proved"
    notes = [f"it gives {given}; right is {_brief(found.expected, shown)} ({proof})", *found.notes]
    if not value.finite:
        return claim.row("wrong", False, "\n".join(notes))
    more: Row = {}
    if digits < DIAGNOSED_BELOW:
        finding, is_cause = diagnosis.diagnose(claim, found.choice, digits, required)
        more["ratio"] = diagnosis.ratio(value, found.expected)
        if is_cause:
            return (
                claim.row("wrong", False, "\n".join([*notes, finding]))
                | more
                | {"diagnosis": finding}
            )
        notes += [finding] * bool(finding and digits < WRONG_BELOW)

    def expected_at(changes: Mapping[str, Any]) -> Numeral:
        return claim.moved(changes).expected(found.choice)

    if names := rounding.explains(claim.cells, expected_at, value, digits, required):
        notes.append(f"the table rounds {names}, and that can account for the difference")
        return claim.row("input-limited", None, "\n".join(notes))
    verdict = "wrong" if digits < min(WRONG_BELOW, required - 1) else "short"
    return claim.row(verdict, False, "\n".join(notes)) | more


def judge(claim: Claim, source: Source = reference) -> Row:
    """Compare with the reference. Before a case is failed, the reference is proved."""
    if isinstance(claim.value, list):
        return claim.row("wrong", False, "it gives a list where one number is due")
    proving = None
    try:
        found = measure(claim, source)
        if found.digits < found.required or not claim.value.finite:
            found = measure(claim, proving := Proving())
    except KerrspError as error:
        return claim.row("no reference", None, f"kerrsp cannot compute this case: {error}")
    if proving and (found.digits < found.required or not claim.value.finite):
        judged = _failure(_anchored(claim, reference), found, proving.evidence)
        judged["evidence"] = proving.evidence
    else:
        judged = claim.row("pass", True, "\n".join(found.notes))
    if claim.value.finite:
        judged["value"] = str(claim.value)
    return judged | {
        "digits": numerals.tenths(found.digits),
        "required": found.required or None,
        "reference": str(found.expected),
    }
