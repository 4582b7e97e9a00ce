"""The report: a head, and rows that can be read again and again without being held in memory.

Each row is one case. Its "ok" is True if it passed, False if it failed, and None if it was not
judged. A row is "left open" if it was not judged and so makes the run INCOMPLETE; see rows.py.

A row's "group" is its quantity and variant, or its suite. Its "regime" is a part of the domain. If
a baseline or a list of known failures has ruled on it, its "gate" holds that ruling, such as "known
failure". A "comparison" is a variant of a code that is measured but never judged.
"""

import heapq
import json
import math
import platform
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Literal

from .. import __version__
from ..runs import files
from .reading import TableReading
from .rows import Row, is_unjudged, left_open, migrated

FORMAT, VERSION = "kerrsp-report", 1
#: The largest report that is opened: an audit of about five million cases.
MAX_BYTES = 2**32
#: How many of the worst cases a summary keeps.
WORST = 40
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Replace the control characters that XML forbids and terminals obey with U+FFFD."""
    return _CONTROL.sub("\ufffd", str(text))


def versions(*more: str) -> dict[str, str]:
    """Look up the versions of kerrsp, Python, python-flint and any `more` packages."""
    packages = {name: metadata.version(name) for name in ("python-flint", *more)}
    return {"kerrsp": __version__, "Python": platform.python_version(), **packages}


@dataclass
class Cell:
    """Statistics of some rows, in constant memory: digits are counted in tenths."""

    cases: int = 0
    failed: int = 0
    judged: int = 0
    #: How many values were not judged, and are not accepted either.
    left_open: int = 0
    #: How many were accepted only by being saved in a new baseline.
    saved: int = 0
    #: How many of the judged cases are of a fit that claims no accuracy, and so needs no digits.
    measured: int = 0
    timed: int = 0
    seconds: float = 0.0
    #: The fewest right digits of any case, and the digits that were required of that case.
    worst: float | None = None
    required: float | None = None
    #: How many cases have each number of right digits, times ten.
    tenths: Counter[int] = field(default_factory=Counter)

    def add(self, case: Row) -> None:
        """Count one row."""
        self.cases += 1
        if case["ok"] is None:
            self.left_open += left_open(case) is not None
        else:
            self.judged += 1
            self.failed += not case["ok"]
        self.saved += case.get("gate") == "saved"
        self.measured += case["verdict"] == "measured"
        if case["seconds"] is not None:
            self.timed += 1
            self.seconds += case["seconds"]
        is_judged_or_compared = case["ok"] is not None or case["verdict"] == "comparison"
        if case["digits"] is not None and is_judged_or_compared:
            self.tenths[round(case["digits"] * 10)] += 1
            if self.worst is None or case["digits"] < self.worst:
                self.worst, self.required = case["digits"], case["required"]

    @property
    def median(self) -> float | None:
        """Return the lower median of the right digits."""
        middle = (self.tenths.total() + 1) // 2
        cases_so_far = 0
        for tenths, count in sorted(self.tenths.items()):
            cases_so_far += count
            if cases_so_far >= middle:
                return tenths / 10
        return None

    @property
    def each(self) -> float | None:
        """Return the mean seconds of a timed case."""
        return self.seconds / self.timed if self.timed else None

    @property
    def verdict(self) -> str:
        """Give the verdict on all the counted rows, in a word."""
        if self.failed:
            return "FAIL"
        if self.left_open:
            return "INCOMPLETE"
        if not self.judged:
            return "not judged"
        if self.saved:
            return "saved"
        return "measured" if self.measured == self.judged else "pass"


@dataclass
class Summary:
    """The statistics and the worst cases of a report, gathered in one pass over its rows."""

    total: Cell = field(default_factory=Cell)
    groups: dict[str, Cell] = field(default_factory=lambda: defaultdict(Cell))
    #: The statistics by group and regime.
    cells: dict[tuple[str, str], Cell] = field(default_factory=lambda: defaultdict(Cell))
    verdicts: Counter[str] = field(default_factory=Counter)
    #: An example of each verdict that is neither a pass nor a failure: the first row that is left
    #: open, or else the first of all.
    unjudged: dict[str, Row] = field(default_factory=dict)
    unjudged_count: int = 0
    #: How many cases have each ruling of a gate, and how many are left open for each reason.
    rulings: Counter[str] = field(default_factory=Counter)
    left_open: Counter[str] = field(default_factory=Counter)
    #: The worst failure of each kind comes first, and then the other cases by severity.
    worst: list[Row] = field(default_factory=list)
    #: How many cases failed, by verdict.
    failures: Counter[str] = field(default_factory=Counter)
    #: The failures that stand for the groups of a search: the simplest of each, and the worst.
    of_groups: list[Row] = field(default_factory=list)

    def add(self, case: Row) -> None:
        """Count one row: in all, in its group, and in its regime of that group."""
        verdict = case["verdict"]
        self.total.add(case)
        self.groups[case["group"]].add(case)
        self.cells[case["group"], case["regime"]].add(case)
        self.verdicts[verdict] += 1
        if "gate" in case:
            self.rulings[case["gate"]] += 1
        if case["ok"] is False:
            self.failures[verdict] += 1
            if "shared" in case:
                self.of_groups.append(case)
        elif case["ok"] is None:
            self.unjudged_count += is_unjudged(case)
            if reason := left_open(case):
                self.left_open[reason] += 1
            # Keep the first row of this verdict as its example, but prefer one that is left open.
            example = self.unjudged.setdefault(verdict, case)
            if reason and not left_open(example):
                self.unjudged[verdict] = case

    def regimes_of(self, group: str) -> dict[str, Cell]:
        """Give the statistics of each regime of one group."""
        return {regime: cell for (name, regime), cell in self.cells.items() if name == group}


def _spare_digits(case: Row) -> float:
    """Give the right digits of a case less the required digits, by which cases are ranked.

    A failure with no measured digits, such as a crash, counts as having -1 right digits, which is
    worse than any measured value. Any other case with no measured digits ranks last.
    """
    required = case["required"] or 0
    if case["digits"] is not None:
        return case["digits"] - required
    return -1.0 - required if case["ok"] is False else math.inf


def _severity(case: Row) -> tuple[bool, bool, float]:
    """Make a sort key: failures first, then cases on which a gate ruled, then the rest.

    Among cases that are alike in both respects, the one with the fewest spare digits comes first.
    """
    has_failed = case["ok"] is False
    has_ruling = "gate" in case
    return not has_failed, not has_ruling, _spare_digits(case)  # False sorts before True


def _doubt(case: Row) -> tuple[object, ...]:
    """Make a sort key for failures, in which the best example comes first.

    Prefer a failure whose reference value is proved, then one for which the audit has diagnosed no
    cause, and then the more severe.
    """
    is_unproved = case.get("evidence") == "converged"
    is_explained = "causes" in case
    return is_unproved, is_explained, _severity(case)  # False sorts before True


def _keep_as_example(failure: Row, examples: dict[tuple[str, ...], Row]) -> None:
    """Store a failure in `examples` under its kind, unless a better example is already there.

    The kind is (verdict, gate's ruling, group). A failure with diagnosed causes also competes
    under a second key, which adds those causes, so that each diagnosis gets an example too.
    """
    kind = failure["verdict"], str(failure.get("gate")), failure["group"]
    kinds: list[tuple[str, ...]] = [kind]
    if "causes" in failure:
        kinds.append((*kind, str(failure["causes"])))
    for key in kinds:
        if key not in examples or _doubt(failure) < _doubt(examples[key]):
            examples[key] = failure


def _varied(examples: Iterable[Row], worst: list[Row]) -> list[Row]:
    """List up to WORST distinct cases, in an order that shows every sort of failure early.

    First comes the most severe of the `examples` for each verdict and gate's ruling. Then come the
    other examples, and then the `worst` cases.
    """
    by_severity = sorted(examples, key=_severity)
    one_per_verdict: dict[tuple[str, str | None], Row] = {}
    for case in by_severity:
        one_per_verdict.setdefault((case["verdict"], case.get("gate")), case)
    ordered = [*one_per_verdict.values(), *by_severity, *worst]
    distinct = {id(case): case for case in ordered}
    return list(distinct.values())[:WORST]


@dataclass
class Report:
    """The outcome of one command."""

    kind: str  # validate, audit or converge
    title: str
    command: str
    versions: dict[str, str]
    rows: Callable[[], Iterable[Row]]
    notes: list[str] = field(default_factory=list)
    #: What explains most of the failures, with the command to give.
    advice: str = ""
    #: How each table of an audit was read.
    reading: list[TableReading] = field(default_factory=list)

    @cached_property
    def summary(self) -> Summary:
        """Gather counts and digits by group and regime, and the worst cases."""
        summary = Summary()
        examples: dict[tuple[str, ...], Row] = {}

        def judged() -> Iterator[Row]:
            """Count every row as it goes by, keep example failures, and yield the judged rows."""
            for case in self.rows():
                summary.add(case)
                if case["ok"] is False:
                    _keep_as_example(case, examples)
                if case["ok"] is not None:
                    yield case

        worst = heapq.nsmallest(WORST, judged(), key=_severity)
        summary.worst = _varied(examples.values(), worst)
        return summary

    @property
    def passed(self) -> bool:
        """Tell whether something was judged, and nothing failed or was left open."""
        return self.summary.total.verdict in ("pass", "measured", "saved")

    @property
    def result(self) -> str:
        """Give the verdict on the whole run: PASS, MEASURED, SAVED, INCOMPLETE or FAIL."""
        verdict = self.summary.total.verdict
        has_checked_nothing = verdict == "not judged"
        return "FAIL" if has_checked_nothing else verdict.upper()

    @property
    def headline(self) -> str:
        """State the verdict and the counts in one line."""
        total = self.summary.total
        counts = ", ".join(f"{n} {verdict}" for verdict, n in self.summary.verdicts.most_common())
        if not total.judged:
            return f"{self.result}: no case was checked ({counts or 'there were none'})"
        opening = f"FAIL: {total.failed} of" if total.failed else f"{self.result}:"
        noun = "case" if total.cases == 1 else "cases"
        line = f"{opening} {total.cases} {noun} ({counts})"
        unjudged = self.summary.unjudged_count
        return f"{line}; {unjudged} not judged" if unjudged else line

    def write_json(self, path: Path) -> None:
        """Write the whole report as JSON, a case to a line."""
        by_regime = [
            {
                "group": group,
                "regime": regime,
                "cases": cell.cases,
                "failed": cell.failed,
                "worst_digits": cell.worst,
                "median_digits": cell.median,
                "seconds_each": cell.each,
            }
            for (group, regime), cell in self.summary.cells.items()
        ]
        head = {
            "format": FORMAT,
            "version": VERSION,
            "kind": self.kind,
            "title": self.title,
            "passed": self.passed,
            "result": self.result,
            "command": self.command,
            "versions": self.versions,
            "advice": self.advice,
            "unjudged": self.summary.unjudged_count,
            "reading": self.reading,
            "notes": self.notes,
            "verdicts": self.summary.verdicts,
            "summary": by_regime,
        }
        unclosed_head = json.dumps(head, indent=1).removesuffix("\n}")
        with files.atomic(path) as stream:
            # The cases are streamed, since millions of them would not fit in memory.
            stream.write(unclosed_head + ',\n "cases": [')
            comma = ""
            for case in self.rows():
                stream.write(f"{comma}\n  {json.dumps(case, allow_nan=False)}")
                comma = ","
            stream.write("\n ]\n}\n")


@dataclass
class _SavedReport:
    """The keys of report.json from which a report is rebuilt."""

    kind: Literal["validate", "audit", "converge"]
    title: str
    command: str
    versions: dict[str, str]
    notes: list[str]
    cases: list[Row]
    advice: str = ""
    reading: list[TableReading] = field(default_factory=list)


def load(path: Path) -> Report:
    """Read a report from its JSON. The overall verdict is worked out again from the cases."""
    document = files.parse_json(files.read_text(path, MAX_BYTES), str(path))
    files.check_format(document, FORMAT, VERSION, path)
    saved = files.checked(document, _SavedReport, path)
    rows = saved.cases
    if saved.kind != "validate":  # a validation's rows have no quantity or parameters to add
        rows = [migrated(case) for case in rows]
    return Report(
        saved.kind,
        saved.title,
        saved.command,
        saved.versions,
        lambda: rows,
        saved.notes,
        saved.advice,
        saved.reading,
    )
