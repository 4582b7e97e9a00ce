"""A table as tasks for the runner."""

from __future__ import annotations

import shlex
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...errors import InputError, KerrspError
from ...quantities.core.case import Case
from ...report.model import Row
from ...runs import files
from ..judging import verdicts
from ..judging.verdicts import Claim, Terms, usable
from .table import Line, Table

#: Neighbouring rows often share a mode's curve, so they go to one worker together.
BATCH = 8
#: Most solutions whose normalisation a table's reader remembers at once.
MAX_ANCHORS = 10_000


@dataclass(frozen=True)
class Reading:
    """Some consecutive rows of a table."""

    terms: Terms
    lines: list[Line]

    def _row(self, claim: Claim) -> Row:
        dialect = self.terms.dialect
        if claim.value is None:
            return verdicts.blank(claim, dialect, "unsupported", None, "its value is left empty")
        if claim.anchor and replace(claim, anchor=None) == claim.anchor:
            return verdicts.blank(
                claim, dialect, "anchor", None, "this value fixes the normalisation"
            )
        return verdicts.judge(claim, dialect, self.terms.require)

    def _failure(self, claim: Claim, why: str) -> Row:
        why = f"kerrsp failed, not the table: {why}"
        return verdicts.blank(claim, self.terms.dialect, "error", False, why)

    def _guarded(self, claim: Claim) -> Row:
        try:
            return self._row(claim)
        except Exception as error:  # it must not cost the other rows of the batch
            return self._failure(claim, repr(error))

    def _labelled(self, number: int, found: Row) -> Row:
        reproduce = shlex.join([*self.terms.command, "--line", str(number)])
        message = f"line {number}: {found['message']}" if found["message"] else ""
        return found | {"line": number, "message": message, "reproduce": reproduce}

    def _each(self, judge: Callable[[Claim], Row]) -> list[Row]:
        return [self._labelled(line.number, judge(c)) for line in self.lines for c in line.claims]

    def run(self) -> list[Row]:
        """Judge each value."""
        return self._each(self._guarded)

    def lost(self, why: str) -> list[Row]:
        """The rows for a batch whose worker was lost."""
        return self._each(lambda claim: self._failure(claim, why))


class TableSource:
    """A table's rows. The whole file is read once first, so that a fault in it shows at once."""

    def __init__(self, table: Table, terms: Terms, numbers: Sequence[int] = ()) -> None:
        self.table, self.numbers = table, set(numbers)
        self.terms = replace(terms, dialect=terms.dialect.plus(*table.layout.conventions))
        rows, refusal, valid = 0, "", False
        for line in table:
            rows += not numbers or line.number in self.numbers
            for claim in () if valid else line.claims:
                try:
                    valid = bool(verdicts.first_case(claim, self.terms.dialect))
                except InputError as error:
                    refusal = refusal or f"{table.path}, line {line.number}: {error}"
        if not valid:
            raise InputError(f"{refusal}; no row is within the domain")
        if not rows:
            raise InputError(f"{table.path} has no row at line {min(self.numbers)}")
        self.count, self.complete = -(-rows // BATCH), not numbers
        self.title, self.notes = f"Audit of {table.path.name}", table.notes()
        digest = files.fingerprint(table.path)
        self.versions = {table.path.name: f"sha256:{digest[:12]}"}
        self.identity: dict[str, Any] | None = {
            "table": digest,
            "options": list(terms.command[3:]),
            "lines": sorted(self.numbers),
        }

    def _anchored(self, claim: Claim, anchors: OrderedDict[str, Claim]) -> Claim:
        with suppress(KerrspError):
            if verdicts.is_free(claim.quantity, self.terms.dialect):
                case = verdicts.first_case(claim, self.terms.dialect)
                key = str(
                    Case(case.quantity.derivative_of or claim.quantity, case.values | {"r": 100})
                )
                if key not in anchors and usable(claim.value):
                    anchors[key] = claim
                    if len(anchors) > MAX_ANCHORS:
                        anchors.popitem(last=False)
                return replace(claim, anchor=anchors.get(key))
        return claim

    def _lines(self) -> Iterator[Line]:
        anchors: OrderedDict[str, Claim] = OrderedDict()
        for line in self.table:
            if "free-normalisation" in self.terms.dialect.names:
                line = replace(
                    line, claims=[self._anchored(claim, anchors) for claim in line.claims]
                )
            if not self.numbers or line.number in self.numbers:
                yield line

    def tasks(self) -> Iterator[Reading]:
        """A reading for each batch of rows."""
        lines = self._lines()
        while batch := list(islice(lines, BATCH)):
            yield Reading(self.terms, batch)
