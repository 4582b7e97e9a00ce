"""From one value of another code to its verdict."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import KerrspError
from ...numbers import numerals, parameters
from ...numbers.exact import Exact
from ...numbers.numerals import Numeral
from ...numbers.precision import bits, working
from ...numbers.printing import ball, rounded
from ...quantities.core.case import Case
from ...report.model import Row, row
from . import diagnosis, rounding
from .conventions import Dialect

#: With fewer right digits than this a value is wrong, not short.
WRONG_BELOW = 3


@dataclass(frozen=True)
class Claim:
    """A value that a code or table gives, at parameters in its own conventions."""

    quantity: str
    parameters: Mapping[str, Any]
    value: Any = None
    #: The parameters as the code received them, where that rounded them.
    received: Mapping[str, Any] = field(default_factory=dict)
    #: The parameters that are cells of a table, and so may have been rounded for print.
    cells: Mapping[str, Numeral] = field(default_factory=dict)
    #: Another value of the same solution, which fixes a free normalisation.
    anchor: Claim | None = None


@dataclass(frozen=True)
class Terms:
    """What an audit demands, and the words of a command that repeats it."""

    dialect: Dialect
    require: float | None
    command: tuple[str, ...]


def is_free(quantity: str, dialect: Dialect) -> bool:
    """Whether the quantity may have any normalisation."""
    return any(c.name == "free-normalisation" for c in dialect.acting_on(quantity))


def usable(value: Any) -> bool:
    """Whether a value can fix a normalisation."""
    return isinstance(value, Numeral) and value.finite and bool(value.re or value.im)


def _branches(claim: Claim, dialect: Dialect) -> list[dict[str, int]]:
    """Both branches, if the claim names a pair and no branch."""
    with suppress(KerrspError):
        given = claim.parameters
        unnamed = "n" in given and "branch" not in given
        if unnamed and "branch" in dialect.ours(claim.quantity, {**given, "branch": 0}).values:
            return [{"branch": 0}, {"branch": 1}]
    return [{}]


def first_case(claim: Claim, dialect: Dialect) -> Case:
    """Our case for a claim; branch 0 if it names a pair."""
    return dialect.ours(claim.quantity, {**claim.parameters, **_branches(claim, dialect)[0]})


def blank(claim: Claim, dialect: Dialect, verdict: str, ok: bool | None, message: str = "") -> Row:
    """A row without digits."""
    try:
        case = first_case(claim, dialect)
        name, where = str(case), case.regime
        if len(_branches(claim, dialect)) > 1:
            name = name.replace(" branch=0", "")
    except KerrspError:
        shown = (
            f"{k}={parameters.spell(v) if isinstance(v, Exact) else v}"
            for k, v in claim.parameters.items()
        )
        name, where = " ".join([claim.quantity, *shown]), "outside the domain"
    return row(name, claim.quantity, where, verdict, ok, message=message)


def _anchored(dialect: Dialect, anchor: Claim, digits: int) -> Dialect:
    expected = dialect.expected(first_case(anchor, dialect), digits + 4)
    with working(bits(digits + 20)):
        factor = ball(anchor.value) / ball(expected) * dialect.scale.ball()
        return replace(dialect, scale=Exact.midpoint(factor))


def _brief(x: Numeral, figures: float) -> str:
    with working(200):
        return str(rounded(ball(x).mid(), min(int(figures), 70))) if x.finite else "NaN"


def judge(claim: Claim, dialect: Dialect, require: float | None) -> Row:
    """Compare with the reference. Without `require`, the printed digits are the requirement."""
    value = claim.value
    if isinstance(value, list):
        return blank(claim, dialect, "wrong", False, "it gives a list where one number is due")
    # Digits are measured to just past those given, and for an exact-looking 0.5 past a double's.
    figures = value.figures if value.finite else 0
    least = max(16, math.ceil(require or 0)) if figures < 8 else math.ceil(require or 0)
    cap = min(max(figures, least) + 1, parameters.MAX_DIGITS - 8)
    try:
        if claim.anchor:
            dialect = _anchored(dialect, claim.anchor, cap)
        trials, refusals = [], []
        for branch in _branches(claim, dialect):
            try:
                case = dialect.ours(claim.quantity, {**claim.parameters, **branch})
                expected = dialect.expected(case, cap + 2)
                trials.append((numerals.agreement(value, expected, cap), case, expected, branch))
                if trials[-1][0] >= 8:  # the curves of a pair are never this close
                    break
            except KerrspError as error:
                refusals.append(error)
        if not trials:
            raise refusals[0]
    except KerrspError as error:
        return blank(
            claim, dialect, "no reference", None, f"kerrsp cannot compute this case: {error}"
        )
    best = max(trials, key=lambda trial: trial[0])
    digits, case, expected, branch = best if best[0] >= WRONG_BELOW else trials[0]
    notes = (
        [f"no branch was named; it is compared with branch {branch['branch']}"] if branch else []
    )
    if not value.finite:
        found = blank(
            claim,
            dialect,
            "wrong",
            False,
            f"it gives NaN or infinity; right is {_brief(expected, cap)}",
        )
        return found | {"digits": 0.0, "required": require, "reference": str(expected)}

    def expected_at(changes: Mapping[str, Any]) -> Any:
        return dialect.expected(
            dialect.ours(claim.quantity, {**claim.parameters, **branch, **changes}), cap + 2
        )

    required = require or numerals.tenths(min(rounding.printed_digits(value, expected), cap - 0.5))
    if claim.anchor and not require:  # the anchor's own rounding is in the normalisation
        anchor = claim.anchor.value
        required = numerals.tenths(min(required, rounding.printed_digits(anchor, anchor)) - 0.3)
    received = claim.received or (
        rounding.as_doubles(claim.parameters) if claim.cells and digits > 11 else {}
    )
    if digits < required and received:
        with suppress(KerrspError):
            other = expected_at(received)
            if (better := numerals.agreement(value, other, cap)) > digits + 0.3:
                notes.append(
                    f"judged at its input rounded to binary ({', '.join(received)}); "
                    f"at the exact input it has {numerals.tenths(digits)} digits"
                )
                digits, expected = better, other
    ok: bool | None = True
    verdict, more = "pass", dict[str, Any]()
    if digits < required:
        shown = min(max(14, digits + 4), cap)
        given = _brief(value, min(shown, value.figures - 1))
        notes.insert(0, f"it gives {given}; right is {_brief(expected, shown)}")
        found_as = diagnosis.diagnose(case, value, dialect, digits, required) if digits < 5 else ""
        verdict, ok = (
            "wrong" if digits < min(WRONG_BELOW, required - 1) or found_as else "short",
            False,
        )
        if found_as:
            notes.append(found_as)
            more["diagnosis"] = found_as
        elif names := rounding.explains(claim.cells, expected_at, value, digits, required):
            verdict, ok = "input-limited", None
            notes.append(f"the table rounds {names}, and that can account for the difference")
        if ok is False and digits < 5:
            more["ratio"] = diagnosis.ratio(value, expected)
    return blank(claim, dialect, verdict, ok, "\n".join(notes)) | {
        "digits": numerals.tenths(digits),
        "required": required,
        "value": str(value),
        "reference": str(expected),
        **more,
    }
