"""The gate: a baseline to compare with, and the user's list of known failures.

A row's `ok` is True for a pass, False for a failure, and None if it was not judged. A row is left
open if it was not judged and so makes the run incomplete. The verdict "missing" marks a case of the
baseline that the run lacks. The slack is the digits that a case may lose against its baseline.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec

from ... import __version__
from ...errors import InputError
from ...numbers import parameters
from ...numbers.numerals import shorten
from ...quantities import catalogue
from ...report.model import Report
from ...report.rows import ALLOWABLE, INPUT_LIMITED, Row, Subject, is_unjudged, left_open
from ...runs import files

FORMAT, VERSION = "kerrsp-baseline", 2
#: Digits that a case may lose against its baseline. One that still passes is mostly at the floor of
#: rounding, which moves by a digit with any change to the code or the machine.
PASSING_SLACK, FAILING_SLACK = 1.5, 0.5
#: A value in doubles shows up to LUCKY digits, but those beyond DOUBLE are luck in its rounding.
DOUBLE, LUCKY = 15, 18
#: The verdicts that a baseline can hold. Version 1 had only those of judged cases.
JUDGED = ("pass", "short", "wrong", "crashed", "timed out", "error", "measured")
UNJUDGED = (
    "unsupported", "no reference", "input-limited", "no precision", "too small", "ignored",
    "outside the domain",
)  # fmt: skip


@dataclass(frozen=True)
class Saved:
    """One line of a baseline: the result of a case."""

    id: str
    verdict: str
    digits: Annotated[float, msgspec.Meta(ge=0, lt=1e4)] | None

    @property
    def passed(self) -> bool:
        """Tell whether the case had what was required of it."""
        return self.verdict in ("pass", "measured")

    def __str__(self) -> str:
        digits = "" if self.digits is None else f" with {self.digits} digits"
        return f"the baseline has {self.verdict}{digits}"


def _load_baseline(path: Path) -> tuple[dict[str, Saved], set[tuple[str, str]]]:
    """Read a baseline, as its judged cases by id, and the set of (id, verdict) of the others."""
    lines = files.read_json_lines(path)
    head: Any
    _, head = next(lines, (0, None))  # an empty file has no head, which the next line refuses
    files.check_format(head, FORMAT, VERSION, path)
    judged: dict[str, Saved] = {}
    unjudged = set()
    for number, line in lines:
        saved = files.checked(line, Saved, f"{path}, line {number}")
        verdict = saved.verdict.strip().lower()
        if verdict in UNJUDGED:
            unjudged.add((saved.id, verdict))
            continue
        if verdict not in JUDGED:
            hint = parameters.suggest(verdict, JUDGED + UNJUDGED)
            raise InputError(f"{path}, line {number}, has the verdict {shorten(verdict)}; {hint}")
        earlier = judged.get(saved.id)
        # Of a case that is repeated, keep the result with the fewest digits.
        if earlier is None or (saved.digits or 0) < (earlier.digits or 0):
            judged[saved.id] = replace(saved, verdict=verdict)
    if not judged:
        raise InputError(f"{path} holds no cases")
    return judged, unjudged


def missing(name: str) -> Row:
    """Make the row for a case of the baseline that a run lacks."""
    why = "this run lacks a case of the baseline; save a new baseline to accept that"
    return Subject.of_stored_id(name).row(
        regime="missing", verdict="missing", ok=False, message=why
    )


def _check_allowed(words: Iterable[str]) -> set[str]:
    """Split the words of --allow at commas, and refuse an unknown one."""
    allowed: set[str] = set()
    for item in words:
        allowed.update(word.strip() for word in item.split(","))
    if unknown := allowed - set(ALLOWABLE):
        word = min(unknown)
        raise InputError(f"--allow takes no {shorten(word)}; {parameters.suggest(word, ALLOWABLE)}")
    return allowed


@dataclass(frozen=True, eq=False)
class Known:
    """A known failure: a quantity and some parameters. It matches every case that has them all."""

    case: str
    pattern: Subject
    reason: str

    def matches(self, row: Row) -> bool:
        """Tell whether a row has the quantity, the parameters and any variant of the pattern."""
        if row.get("quantity") != self.pattern.quantity:
            return False
        if self.pattern.variant not in ("", row["variant"]):
            return False
        return self.pattern.parameters.items() <= row["parameters"].items()  # a subset


def _pattern(case: str) -> Subject:
    """Read a pattern such as "omega l=2 [MST]", and spell its parameters as a row does."""
    words, _, variant = case.partition("[")
    name, *assignments = words.split() or [""]  # an empty name is refused as no quantity
    quantity = catalogue.quantity(name)
    given = quantity.substituted(parameters.assignments(assignments))
    spelt = {}
    for key, raw in given.items():
        spelt[key] = str(parameters.spell(quantity.parameter(key).read(raw)))
    variant = variant.strip().removesuffix("]")
    return Subject(name, spelt, " ".join(variant.split()))


class _KnownEntry(msgspec.Struct, forbid_unknown_fields=True):
    case: str
    reason: Annotated[str, msgspec.Meta(pattern=r"\S")]


class _KnownFile(msgspec.Struct, forbid_unknown_fields=True):
    known: list[_KnownEntry] = []


def _load_known(path: Path) -> list[Known]:
    """Read the user's file of known failures."""
    entries = files.checked(files.read_toml(path), _KnownFile, path).known
    known = []
    for number, entry in enumerate(entries, 1):
        try:
            known.append(Known(entry.case, _pattern(entry.case), entry.reason))
        except InputError as error:
            raise InputError(f"{path}, [[known]] number {number}: {error}") from None
    return known


class Ruling(NamedTuple):
    """What a gate makes of one row: its `gate` word, its new `ok`, and a line for its message."""

    word: str
    ok: bool | None
    reason: str


class Gate:
    """The rules for which failures count. They set a row's `ok` and `gate`, never its verdict.

    While a first baseline is being saved (`is_saving`), the gate accepts each failure and each open
    row that the new baseline will record, unless kerrsp itself failed.
    """

    def __init__(
        self,
        baseline: Path | None = None,
        known: Path | None = None,
        slack: float | None = None,
        strict: bool = False,
        allow: Iterable[str] = (),
        is_saving: bool = False,
    ) -> None:
        self._slack = slack
        self._strict = strict
        self._is_saving = is_saving
        self._allowed = _check_allowed(allow)
        self._judged: dict[str, Saved] = {}
        self._unjudged: set[tuple[str, str]] = set()
        if baseline:
            self._judged, self._unjudged = _load_baseline(baseline)
        self._known = _load_known(known) if known else []

    @property
    def saved_ids(self) -> list[str]:
        """List the ids of the cases that the baseline judged."""
        return list(self._judged)

    def _matches(self, row: Row) -> list[Known]:
        """List the known failures that match a row."""
        return [known for known in self._known if known.matches(row)]

    def _has_lost(self, row: Row, before: float) -> bool:
        """Tell whether a row has lost more than the slack from the digits that it had `before`."""
        slack = self._slack
        if slack is None:
            slack = PASSING_SLACK if row["verdict"] == "pass" else FAILING_SLACK
        if before <= LUCKY:  # the code may work in doubles, whose digits past DOUBLE are luck
            before = min(before, DOUBLE)
        return row["digits"] is None or row["digits"] < before - slack

    def _against_baseline(self, row: Row) -> Ruling | None:
        """Rule on a judged row by the baseline alone, or return None if that says nothing."""
        saved = self._judged.get(row["id"])
        if saved is None:
            has_baseline = bool(self._judged)
            if has_baseline and not row["ok"]:
                return Ruling("new failure", False, "the baseline has not judged this case")
            return None
        if saved.passed and not row["ok"]:
            return Ruling("new failure", False, str(saved))
        if saved.digits is not None and self._has_lost(row, saved.digits):
            return Ruling("lost digits", False, str(saved))
        if not saved.passed:
            return Ruling("fixed" if row["ok"] else "as in the baseline", True, str(saved))
        return None

    def _of_judged(self, row: Row) -> Ruling | None:
        """Rule on a row that passed or failed. A known failure overrides the baseline."""
        if row["verdict"] == "missing":
            return Ruling("new failure", False, "")
        ruling = self._against_baseline(row)
        if matches := self._matches(row):
            reason = matches[0].reason
            if not row["ok"]:
                return Ruling("known failure", True, f"known: {reason}")
            is_accepted_by_baseline = ruling is None or ruling.ok
            if is_accepted_by_baseline:
                why = f"it is listed as a known failure, and passes: {reason}"
                return Ruling("fixed", True, why)
        # The verdict "error" means that kerrsp itself failed, which saving does not excuse.
        if self._is_saving and not row["ok"] and row["verdict"] != "error":
            return Ruling("saved", True, "")
        return ruling

    def _needs_accepting(self, row: Row) -> bool:
        """Tell whether a row that was not judged stops the run from passing, unless accepted."""
        if self._strict:
            return is_unjudged(row) and row["verdict"] != "no such case"
        return left_open(row) is not None

    def _of_unjudged(self, row: Row) -> Ruling | None:
        """Rule on a row that neither passed nor failed.

        A case that passed or was short in the baseline, and is no longer judged, is a new failure.
        The exception is "no reference", for which kerrsp is to blame and not the code.
        """
        saved = self._judged.get(row["id"])
        if (row["id"], row["verdict"]) in self._unjudged:
            return Ruling("as in the baseline", None, "")
        had_digits = saved and (saved.passed or saved.verdict == "short")
        if had_digits and is_unjudged(row) and row["verdict"] != "no reference":
            return Ruling("new failure", False, str(saved))
        if self._needs_accepting(row):
            if matches := self._matches(row):
                return Ruling("known failure", None, f"known: {matches[0].reason}")
            if left_open(row) in self._allowed:
                return Ruling("allowed", None, "")
            if self._is_saving:
                return Ruling("saved", None, "")
            if self._strict:
                return Ruling("not judged", False, "--strict fails a case that is not judged")
        return Ruling("not comparable", None, str(saved)) if saved else None

    def apply(self, row: Row) -> Row:
        """Give a row the gate's ruling, if there is one."""
        if row["ok"] is None:
            ruling = self._of_unjudged(row)
        else:
            ruling = self._of_judged(row)
        if ruling is None:
            return row
        message = "\n".join(filter(None, (row["message"], ruling.reason)))
        return {**row, "gate": ruling.word, "ok": ruling.ok, "message": message}

    def rows(self, rows: Iterable[Row], complete: bool) -> Iterator[Row]:
        """Yield each row gated. A `complete` run also fails for each baseline case it lacks."""
        unseen = set(self._judged) if complete else set()
        for row in rows:
            unseen.discard(row["id"])
            yield self.apply(row)
        for name in sorted(unseen):
            yield self.apply(missing(name))

    def notes(self, report: Report, complete: bool) -> list[str]:
        """Count the rulings on a report's gated rows, and give the command that accepts any open.

        A `complete` run, which asked every case, also names each known failure that matches none.
        """
        summary = report.summary
        notes = []
        if summary.rulings:
            notes.append(f"Gate: {_tally(summary.rulings)}.")
        if complete and self._known:
            used = {known for row in report.rows() for known in self._matches(row)}
            for known in self._known:
                if known not in used:
                    notes.append(f"The known failure {known.case!r} matches no case.")
        if reasons := summary.left_open:
            remedy = _remedy(reasons, bool(summary.total.judged), report.command)
            notes.append(f"Not judged: {_tally(reasons)}. {remedy}")
        return notes

    def save_baseline(self, path: Path, title: str, rows: Iterable[Row], complete: bool) -> int:
        """Write the verdict and digits of each case that a later run must answer for.

        A run that is not `complete` asked only some cases, so the file's other cases are kept.
        Return how many were kept.
        """
        others: list[Saved] = []
        if not complete and path.is_file() and path.stat().st_size:
            judged, unjudged = _load_baseline(path)
            others += judged.values()
            others += [Saved(name, verdict, None) for name, verdict in unjudged]
        unseen = {saved.id for saved in others}
        with files.atomic(path) as stream:
            head = {"format": FORMAT, "version": VERSION, "title": title, "kerrsp": __version__}
            stream.write(json.dumps(head) + "\n")
            for row in rows:
                unseen.discard(row["id"])
                if row["verdict"] == "missing":
                    continue
                is_judged = row["ok"] is not None
                if is_judged or self._needs_accepting(row):
                    saved = Saved(row["id"], row["verdict"], row["digits"])
                    stream.write(json.dumps(vars(saved)) + "\n")
            for saved in sorted(others, key=lambda saved: saved.id):
                if saved.id in unseen:
                    stream.write(json.dumps(vars(saved)) + "\n")
        return len(unseen)


def _tally(counts: Counter[str]) -> str:
    """Write counts as in "2 fixed, 1 new failure"."""
    return ", ".join(f"{count} {word}" for word, count in counts.items())


def _remedy(reasons: Counter[str], has_judged: bool, command: str) -> str:
    """Give the command that accepts the values which were left open for these reasons.

    `has_judged` says whether the run judged any value. If not, --allow cannot make it pass.
    """
    options = ""
    if allowable := [reason for reason in reasons if reason in ALLOWABLE]:
        options += f" --allow {','.join(allowable)}"
    if INPUT_LIMITED in reasons:
        choice = "If the inputs are exact, --inputs exact fails them. If they are rounded"
        return f"{choice}, run\n  {command}{options} --inputs rounded"
    if has_judged:
        return f"To accept that, run\n  {command}{options}"
    return "To pass, a run must judge some value."
