"""The two sources of values, adapters and tables, as tasks for the runner."""

from __future__ import annotations

import hashlib
import math
import shlex
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import cases, catalogue, parameters
from ..catalogue import Case
from ..errors import InputError, KerrspError
from ..numerals import Numeral
from ..report.model import Row
from . import verdicts
from .adapter import Adapter
from .conventions import Dialect
from .table import Line, Table
from .verdicts import RADIAL, Claim

#: The requirement for a code that states no accuracy.
DEFAULT_DIGITS = 10
#: Most solutions whose normalisation a table's reader remembers at once.
MAX_ANCHORS = 10_000


@dataclass(frozen=True)
class Terms:
    """What an audit demands, and the words of a command that repeats it."""

    dialect: Dialect
    require: float | None
    command: tuple[str, ...]


def fingerprint(path: Path) -> str:
    """A file's hash."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _usable(value: Any) -> bool:
    return isinstance(value, Numeral) and value.finite and bool(value.re or value.im)


@dataclass(frozen=True)
class Call:
    """One case for an adapter."""

    adapter: Adapter
    terms: Terms
    line: str
    variant: str | None
    digits: int

    @property
    def name(self) -> str:
        """The row's id."""
        return self.line + self._suffix

    @property
    def _suffix(self) -> str:
        return f" [{self.variant}]" if self.variant else ""

    def _claim(self) -> Claim:
        case = Case.parse(self.line)
        values = self.terms.dialect.theirs(case)
        if not self.adapter.takes(case.quantity.name, "branch"):
            values.pop("branch", None)
        return Claim(case.quantity.name, values)

    def _anchor(self, claim: Claim) -> Claim | None:
        """The same solution at a radius that no standard case has."""
        name = claim.quantity.removesuffix("_derivative")
        name = name if name in self.adapter.functions else claim.quantity
        values = {
            **claim.parameters,
            "r": parameters.exact("r", "5.5" if claim.parameters["r"] != 5.5 else 7),
        }
        answer = self.adapter.call(name, values, self.digits, self.variant)
        return Claim(name, values, answer.value) if _usable(answer.value) else None

    def _row(self) -> Row:
        claim, dialect = self._claim(), self.terms.dialect
        if "branch=1" in self.line and "branch" not in claim.parameters:
            return verdicts.blank(
                claim, dialect, "unsupported", None, "the adapter takes no branch"
            )
        answer = self.adapter.call(claim.quantity, claim.parameters, self.digits, self.variant)
        if answer.verdict:
            ok = None if answer.verdict == "unsupported" else False
            found = verdicts.blank(claim, dialect, answer.verdict, ok, answer.message)
            try:
                if ok is False:  # a code may rightly refuse a case that has no value
                    dialect.expected(verdicts.first_case(claim, dialect), 8)
            except KerrspError as error:
                why = f"kerrsp cannot compute this case: {error}\n"
                why += f"the code {answer.verdict}: {answer.message}"
                return verdicts.blank(claim, dialect, "no reference", None, why)
            return found
        claim = replace(claim, value=answer.value, received=answer.rounded)
        if "free-normalisation" in dialect.names and claim.quantity in RADIAL:
            claim = replace(claim, anchor=self._anchor(claim))
        return verdicts.judge(claim, dialect, self.terms.require) | {"seconds": answer.seconds}

    def _labelled(self, found: Row) -> list[Row]:
        reproduce = shlex.join([*self.terms.command, "--case", self.line])
        return [
            found
            | {"id": self.name, "group": found["group"] + self._suffix, "reproduce": reproduce}
        ]

    def run(self) -> list[Row]:
        """Call the code and judge its answer."""
        return self._labelled(self._row())

    def lost(self, why: str) -> list[Row]:
        """The row for a case at which kerrsp itself failed."""
        return self._labelled(
            verdicts.blank(
                self._claim(),
                self.terms.dialect,
                "error",
                False,
                f"kerrsp failed, not the code: {why}",
            )
        )


def _chosen(
    adapter: Adapter, quantities: Sequence[str], lines: Sequence[str], given: Mapping[str, str]
) -> list[Case]:
    """Named cases; or the cases that name=value words complete; or the standard ones they match."""
    chosen = [Case.parse(line) for line in lines]
    for name in (*quantities, *(case.quantity.name for case in chosen)):
        if catalogue.quantity(name).name not in adapter.functions:
            raise InputError(f"{adapter.name} has no function {name}")
    if chosen:
        return chosen
    entries = [catalogue.quantity(name) for name in quantities or adapter.functions]
    fitting = [entry for entry in entries if set(given) <= set(entry.accepted)]
    if not fitting:
        raise InputError(f"no quantity of {adapter.name} has all of {', '.join(given)}")
    if whole := [entry for entry in fitting if set(entry.required) <= set(given)]:
        return [Case(entry.name, given) for entry in whole]
    wanted = {entry.name: {k: entry.read(k, raw) for k, raw in given.items()} for entry in fitting}
    return [
        case
        for case in cases.standard()
        if case.quantity.name in wanted
        and wanted[case.quantity.name].items() <= case.inputs.values.items()
    ]


class AdapterSource:
    """The standard cases, or some chosen ones, put to an adapter."""

    def __init__(
        self,
        adapter: Adapter,
        terms: Terms,
        quantities: Sequence[str] = (),
        lines: Sequence[str] = (),
        given: Mapping[str, str] | None = None,
    ) -> None:
        chosen = _chosen(adapter, quantities, lines, given or {})
        if not chosen:
            raise InputError(f"no standard case fits {adapter.name}; name one with --case")
        if vector := next((case for case in chosen if not case.quantity.scalar), None):
            raise InputError(
                f"an audit checks single numbers, and {vector.quantity.name} is a list"
            )
        claimed = adapter.digits or DEFAULT_DIGITS
        self.notes = []
        if not (adapter.digits or terms.require):
            self.notes = [f"{adapter.name} states no accuracy, so {claimed} digits are required."]
        digits = max(claimed, math.ceil(terms.require or 0))
        terms = replace(
            terms,
            dialect=terms.dialect.plus(*adapter.conventions),
            require=terms.require or claimed,
        )
        if terms.dialect.names:
            self.notes.append(f"Conventions declared: {', '.join(terms.dialect.names)}.")
        self.calls = [
            Call(adapter, terms, str(case), variant, digits)
            for case in chosen
            for variant in adapter.variants_of(case.quantity.name)
        ]
        self.title = f"Audit of {adapter.name} {adapter.version}"
        self.versions, self.count = {adapter.name: adapter.version}, len(self.calls)
        self.complete = not (quantities or lines or given)
        #: A code may have changed in ways that cannot be seen, so its audit never resumes.
        self.identity: dict[str, Any] | None = None

    def tasks(self) -> Iterator[Call]:
        """A call for each case and variant."""
        return iter(self.calls)


@dataclass(frozen=True)
class Reading:
    """One row of a table."""

    terms: Terms
    line: Line

    def _row(self, claim: Claim) -> Row:
        dialect = self.terms.dialect
        if claim.value is None:
            return verdicts.blank(claim, dialect, "unsupported", None, "its value is left empty")
        if claim.anchor and replace(claim, anchor=None) == claim.anchor:
            return verdicts.blank(
                claim, dialect, "anchor", None, "this value fixes the normalisation"
            )
        return verdicts.judge(claim, dialect, self.terms.require)

    def _labelled(self, found: Row) -> Row:
        number = self.line.number
        reproduce = shlex.join([*self.terms.command, "--line", str(number)])
        message = f"line {number}: {found['message']}" if found["message"] else ""
        return found | {"line": number, "message": message, "reproduce": reproduce}

    def run(self) -> list[Row]:
        """Judge each value of the row."""
        return [self._labelled(self._row(claim)) for claim in self.line.claims]

    def lost(self, why: str) -> list[Row]:
        """The rows for a line at which kerrsp itself failed."""
        why = f"kerrsp failed, not the table: {why}"
        return [
            self._labelled(verdicts.blank(c, self.terms.dialect, "error", False, why))
            for c in self.line.claims
        ]


class TableSource:
    """A table's rows. The whole file is read once first, so that a fault in it shows at once."""

    def __init__(self, table: Table, terms: Terms, numbers: Sequence[int] = ()) -> None:
        self.table, self.numbers = table, set(numbers)
        self.terms = replace(terms, dialect=terms.dialect.plus(*table.layout.conventions))
        self.count, refusal, valid = 0, "", False
        for line in table:
            self.count += not numbers or line.number in self.numbers
            for claim in () if valid else line.claims:
                try:
                    valid = bool(verdicts.first_case(claim, self.terms.dialect))
                except InputError as error:
                    refusal = refusal or f"{table.path}, line {line.number}: {error}"
        if not valid:
            raise InputError(f"{refusal}; no row is within the domain")
        if not self.count:
            raise InputError(f"{table.path} has no row at line {min(self.numbers)}")
        self.title, self.notes, self.complete = (
            f"Audit of {table.path.name}",
            table.notes(),
            not numbers,
        )
        digest = fingerprint(table.path)
        self.versions = {table.path.name: f"sha256:{digest[:12]}"}
        self.identity: dict[str, Any] | None = {
            "table": digest,
            "options": list(terms.command[3:]),
            "lines": sorted(self.numbers),
        }

    def _anchored(self, claim: Claim, anchors: OrderedDict[str, Claim]) -> Claim:
        with suppress(KerrspError):
            if claim.quantity in RADIAL:
                case = verdicts.first_case(claim, self.terms.dialect)
                key = str(case.changed(r=100)).replace("_derivative", "")
                if key not in anchors and _usable(claim.value):
                    anchors[key] = claim
                    if len(anchors) > MAX_ANCHORS:
                        anchors.popitem(last=False)
                return replace(claim, anchor=anchors.get(key))
        return claim

    def tasks(self) -> Iterator[Reading]:
        """A reading for each row."""
        anchors: OrderedDict[str, Claim] = OrderedDict()
        for line in self.table:
            if "free-normalisation" in self.terms.dialect.names:
                line = replace(
                    line, claims=[self._anchored(claim, anchors) for claim in line.claims]
                )
            if not self.numbers or line.number in self.numbers:
                yield Reading(self.terms, line)
