"""One table, or a family of them, as tasks for the runner."""

import hashlib
import shlex
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from ..engine.case import Case
from ..errors import InputError, KerrspError
from ..judging import verdicts
from ..judging.claims import Claim, Terms, usable
from ..judging.references import Batch
from ..quantities.catalogue import guide, quantity
from ..report.rows import Row
from ..runs import files
from ..sources.tables.columns import Layout
from ..sources.tables.table import Line, Table

#: Neighbouring rows share a curve, so they go to one worker together. A short table is cut into
#: BATCHES for all cores to share; a long one into batches that are dense enough to interpolate.
BATCHES, SMALLEST_BATCH, DENSE, LARGEST_BATCH = 64, 8, 400, 2500
#: Most solutions whose normalisation a table's reader remembers at once.
MAX_ANCHORS = 10_000


@dataclass(frozen=True)
class Reading:
    """Some consecutive rows of a table. `file` is its name, if it is one of several."""

    layout: Layout
    terms: Terms
    lines: list[Line]
    file: str
    #: By line, and by the position of the claim in it.
    anchors: Mapping[tuple[int, int], Claim]

    def _claims(self) -> list[tuple[int, int, Claim]]:
        return [
            (line.number, k, replace(claim, anchor=anchor) if anchor else claim)
            for line in self.lines
            for k, claim in enumerate(self.layout.claims(line.cells, line.fixed, self.terms))
            for anchor in [self.anchors.get((line.number, k))]
        ]

    def _each(
        self, claims: list[tuple[int, int, Claim]], judge: Callable[[Claim], Row]
    ) -> list[Row]:
        command, rows = shlex.join(self.terms.command), []
        for number, position, claim in claims:
            found: Row = {**judge(claim), "line": number, "column": position}
            found["reproduce"] = f"{command} --line {number}"
            if self.file:
                found["file"] = self.file
            if found["message"]:
                found["message"] = f"{self.file} line {number}: {found['message']}".lstrip()
            rows.append(found)
        return rows

    def run(self) -> list[Row]:
        """Judge each value."""
        claims, batch = self._claims(), Batch()
        for _, _, claim in claims:
            with suppress(KerrspError):
                if not claim.is_empty:
                    claim.expected(source=batch.note)
        batch.compute()

        def judge(claim: Claim) -> Row:
            if claim.is_empty:
                return claim.row("unsupported", None, "its value is left empty")
            if claim.anchor and replace(claim, anchor=None) == claim.anchor:
                return claim.row("anchor", None, "this value fixes the normalisation")
            try:
                return verdicts.judge(claim, batch)
            except Exception as error:  # it must not cost the other rows of the batch
                return _failure(claim, repr(error))

        return self._each(claims, judge)

    def lost(self, why: str) -> list[Row]:
        """The rows for a batch whose worker was lost."""
        return self._each(self._claims(), lambda claim: _failure(claim, why))


def _failure(claim: Claim, why: str) -> Row:
    return claim.row("error", False, f"kerrsp failed, not the table: {why}")


def _anchor(claim: Claim, known: OrderedDict[str, Claim]) -> Claim | None:
    """The first usable value of the same solution."""
    with suppress(KerrspError):
        if claim.is_free:
            case, parent = claim.case(), guide(claim.quantity).derivative_of
            key = str(Case(parent or case.quantity, case.values | {"r": 100}))
            if key not in known and usable(claim.value):
                known[key] = claim
                if len(known) > MAX_ANCHORS:
                    known.popitem(last=False)
            return known.get(key)
    return None


class TableSource:
    """The rows of some tables, or only those at some lines."""

    def __init__(
        self,
        tables: Sequence[Table],
        name: str,
        options: Sequence[str],
        numbers: Sequence[int] = (),
    ) -> None:
        self.tables, self.numbers = tables, set(numbers)
        self._rows = [
            sum(line.number in self.numbers for line in table) if numbers else table.count
            for table in tables
        ]
        if not any(self._rows):
            raise InputError(f"{name} has no row at line {min(self.numbers)}")
        self._size = min(DENSE, max(SMALLEST_BATCH, sum(self._rows) // BATCHES))
        first = tables[0].claims(next(iter(tables[0])))
        if max(self._rows) >= DENSE and all(quantity(x.quantity).sweep for x in first):
            self._size = min(LARGEST_BATCH, max(DENSE, sum(self._rows) // 8))
        self.count, self.complete = sum(-(-rows // self._size) for rows in self._rows), not numbers
        self.title = f"Audit of {name}, {len(tables)} files" if tables[1:] else f"Audit of {name}"
        self.settled: list[Row] = []
        self.notes = list(dict.fromkeys(note for table in tables for note in table.notes()))
        digests = [files.fingerprint(table.path) for table in tables]
        digest = (
            hashlib.sha256(" ".join(digests).encode()).hexdigest() if digests[1:] else digests[0]
        )
        self.versions = {name: f"sha256:{digest[:12]}"}
        self.identity: dict[str, object] | None = {
            "table": digest,
            "options": list(options),
            "lines": sorted(self.numbers),
        }

    def _file(self, table: Table) -> str:
        return str(table.path) if len(self.tables) > 1 else ""

    def _readings(self, table: Table) -> Iterator[Reading]:
        known: OrderedDict[str, Claim] = OrderedDict()
        anchors: dict[tuple[int, int], Claim] = {}
        is_free = "free-normalisation" in table.terms.dialect.names

        def chosen() -> Iterator[Line]:
            for line in table:
                for k, claim in enumerate(table.claims(line) if is_free else ()):
                    if anchor := _anchor(claim, known):
                        anchors[line.number, k] = anchor
                if not self.numbers or line.number in self.numbers:
                    yield line

        lines = chosen()
        while batch := list(islice(lines, self._size)):
            yield Reading(table.layout, table.terms, batch, self._file(table), dict(anchors))
            anchors.clear()

    def tasks(self) -> Iterator[Reading]:
        """A reading for each batch of rows."""
        return (reading for table in self.tables for reading in self._readings(table))

    def claims_of(self, rows: list[Row]) -> list[Claim]:
        """The claims behind some rows of the report."""
        found = {}
        for table in self.tables:
            file = self._file(table)
            wanted = {case["line"] for case in rows if case.get("file", "") == file}
            for line in table if wanted else ():
                if line.number in wanted:
                    found[file, line.number] = table.claims(line)
        return [found[case.get("file", ""), case["line"]][case["column"]] for case in rows]
