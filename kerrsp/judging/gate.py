"""The gate: a baseline to compare with, and the user's list of known failures."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .. import __version__
from ..engine.case import spelt
from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import shorten
from ..quantities import catalogue
from ..report.rows import Row, is_unjudged, row
from ..runs import files

FORMAT, VERSION = "kerrsp-baseline", 1
#: Digits that a case may lose against its baseline. One that still passes is mostly at the floor of
#: rounding, which moves by a digit with any change to the code or the machine.
PASSING_SLACK, FAILING_SLACK = 1.5, 0.5
#: A value in doubles shows up to LUCKY digits, but those beyond DOUBLE are luck in its rounding.
DOUBLE, LUCKY = 15, 18
#: The verdicts that a baseline can hold.
VERDICTS = ("pass", "short", "wrong", "crashed", "timed out", "error", "measured")
#: The cases that were added after the last release whose baselines name no version. Such a baseline
#: could not accept them, so they do not fail against it.
_BEYOND_UNNAMED = re.compile(
    r"orbit_|angular_flux|carter_flux|source_amplitude|total_flux|greybody|hawking_rate"
    r"|flux_\w+ (s=0|.* x=)|\w+ s=-?\d\.5"
)


def save_baseline(path: Path, title: str, rows: Iterable[Row]) -> None:
    """Write each judged case's verdict and digits, a line each."""
    with files.atomic(path) as stream:
        head = {"format": FORMAT, "version": VERSION, "title": title, "kerrsp": __version__}
        stream.write(json.dumps(head) + "\n")
        for case in rows:
            if case["ok"] is not None:
                line = {"id": case["id"], "verdict": case["verdict"], "digits": case["digits"]}
                stream.write(json.dumps(line) + "\n")


def _load_baseline(path: Path) -> tuple[dict[str, tuple[str, float | None]], bool]:
    """Read each case's verdict and digits, and tell whether the header names no release."""
    lines = files.read_json_lines(path)
    head: Any = next(lines, (0, None))[1]
    files.check_format(head, FORMAT, VERSION, path)
    found: dict[str, tuple[str, float | None]] = {}
    for number, line in lines:
        match line:
            case {
                "id": str(name),
                "verdict": str(verdict),
                "digits": int() | float() | None as digits,
            } if digits is None or 0 <= digits < 1e4:
                if (verdict := verdict.strip().lower()) not in VERDICTS:
                    raise InputError(
                        f"{path}, line {number}, has the verdict {shorten(verdict)}; "
                        + parameters.suggest(verdict, VERDICTS)
                    )
                if name not in found or (digits or 0) < (found[name][1] or 0):  # a repeated row
                    found[name] = verdict, digits
            case _:
                raise InputError(f"{path}, line {number}, needs an id, a verdict and digits")
    if not found:
        raise InputError(f"{path} holds no cases")
    return found, "kerrsp" not in head


@dataclass(frozen=True)
class Known:
    """A known failure: a quantity and some parameters. It matches every case that has them all."""

    case: str
    words: frozenset[str]
    reason: str


def _pattern(case: str) -> frozenset[str]:
    case, bracket, variant = case.partition("[")
    name, *words = case.split() or [""]
    quantity = catalogue.quantity(name)
    given = quantity.substituted(parameters.assignments(words))
    values = {key: quantity.parameter(key).read(raw) for key, raw in given.items()}
    return frozenset([*spelt(name, values).split(), *(bracket + variant).split()])


def _load_known(path: Path) -> list[Known]:
    document = files.read_toml(path)
    entries = document.get("known", [])
    if set(document) - {"known"} or not isinstance(entries, list):
        raise InputError(f"{path} may hold only version = 1 and [[known]] tables")
    found = []
    for number, entry in enumerate(entries, 1):
        try:
            match entry:
                case {"case": str(case), "reason": str(reason), **rest} if (
                    reason.strip() and not rest
                ):
                    found.append(Known(case, _pattern(case), reason))
                case _:
                    raise InputError("it needs a case and a reason, both text, and nothing else")
        except InputError as error:
            raise InputError(f"{path}, [[known]] number {number}: {error}") from None
    return found


class Ruling(NamedTuple):
    """What a gate makes of one row."""

    word: str
    ok: bool | None
    reason: str


class Gate:
    """The rules for which failures count. They set a row's `ok` and `gate`, never its verdict."""

    def __init__(
        self,
        baseline: Path | None = None,
        known: Path | None = None,
        slack: float | None = None,
        strict: bool = False,
    ) -> None:
        self._slack, self._strict = slack, strict
        self._baseline: dict[str, tuple[str, float | None]] | None
        self._baseline, self._is_unnamed = _load_baseline(baseline) if baseline else (None, False)
        self._known = _load_known(known) if known else []

    def lacks(self, name: str) -> bool:
        """Tell whether a baseline was given, and has no row with this id."""
        return self._baseline is not None and name not in self._baseline

    def _matches(self, case: Row) -> list[Known]:
        words = set(case["id"].split()) if self._known else set()
        return [known for known in self._known if known.words <= words]

    def _against_baseline(self, case: Row) -> Ruling | None:
        assert self._baseline is not None
        verdict, digits = self._baseline.get(case["id"], (None, None))
        if verdict is None:
            is_new = case["ok"] is False
            if is_new and self._is_unnamed and _BEYOND_UNNAMED.match(case["id"]):
                why = "the baseline is from a release that had no such case; save a new one"
                return Ruling("not comparable", None, why)
            return Ruling("new failure", False, "the baseline lacks this case") if is_new else None
        had = "" if digits is None else f" with {digits} digits"
        before = f"the baseline has {verdict}{had}"
        had_passed = verdict in ("pass", "measured")
        if case["ok"] is None:
            dropped = case["verdict"] == "unsupported" and had_passed
            if dropped:
                return Ruling("new failure", False, before)
            return Ruling("not comparable", None, before)
        if had_passed and not case["ok"]:
            return Ruling("new failure", False, before)
        if digits is not None and self._has_lost(case, digits):
            return Ruling("lost digits", False, before)
        if not had_passed:
            return Ruling("fixed" if case["ok"] else "as in the baseline", True, before)
        return None

    def _has_lost(self, case: Row, before: float) -> bool:
        slack = self._slack
        if slack is None:
            slack = PASSING_SLACK if case["verdict"] == "pass" else FAILING_SLACK
        before = min(before, DOUBLE) if before <= LUCKY else before
        return case["digits"] is None or case["digits"] < before - slack

    def apply(self, case: Row) -> Row:
        """Give a row the gate's ruling, if there is one."""
        outcome = self._against_baseline(case) if self._baseline is not None else None
        if (matches := self._matches(case)) and case["ok"] is not None:
            reason = matches[0].reason
            if case["ok"] and not (outcome and outcome.ok is False):
                why = f"it is listed as a known failure, and passes: {reason}"
                outcome = Ruling("fixed", True, why)
            elif not case["ok"]:
                outcome = Ruling("known failure", True, f"known: {reason}")
        is_due = is_unjudged(case) and case["verdict"] != "no such case"
        if self._strict and is_due and not (outcome and outcome.ok is False):
            outcome = Ruling("not judged", False, "--strict fails a case that is not judged")
            if matches:
                outcome = Ruling("known failure", True, f"known: {matches[0].reason}")
        if outcome is None:
            return case
        message = "\n".join(filter(None, (case["message"], outcome.reason)))
        return {**case, "gate": outcome.word, "ok": outcome.ok, "message": message}

    def rows(self, rows: Iterable[Row], complete: bool) -> Iterator[Row]:
        """Yield each row gated. A `complete` run also fails for each baseline case it lacks."""
        unseen = set(self._baseline or ()) if complete else set()
        for case in rows:
            unseen.discard(case["id"])
            yield self.apply(case)
        for name in sorted(unseen):
            why = "this run lacks a case of the baseline; save a new baseline to accept that"
            gone = row(name, name.partition(" ")[0], "missing", "missing", False, why)
            yield {**gone, "gate": "new failure"}

    def notes(self, rows: Iterable[Row], complete: bool) -> list[str]:
        """Write notes that count the gate's rulings, and name known failures that match nothing."""
        unused, counts = set(self._known), dict[str, int]()
        for case in rows if self._baseline or self._known or self._strict else ():
            unused -= set(self._matches(case))
            if "gate" in case:
                counts[case["gate"]] = counts.get(case["gate"], 0) + 1
        tally = ", ".join(f"{n} {word}" for word, n in counts.items())
        notes = [f"Gate: {tally}."] if counts else []
        return notes + [
            f"The known failure {k.case!r} matches no case."
            for k in self._known
            if complete and k in unused
        ]
