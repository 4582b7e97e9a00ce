"""One table, or a family of them, as tasks for the runner.

A line is a row of the table, a claim is one value in it, and a `Row` is the report's judgement of a
claim. A solution is a radial function or a harmonic, at all its points. If its normalisation is
declared free, one of its values, the anchor, fixes that.
"""

import hashlib
import math
import shlex
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice
from operator import itemgetter
from typing import NamedTuple

from ..engine import Case, Quantity
from ..errors import InputError, KerrspError
from ..numbers.numerals import log_scale, shorten
from ..quantities import catalogue
from ..report.rows import Row
from ..runs.runner import uncollected
from . import in_bulk
from .guides.index import guide_of
from .judge import measuring, verdicts
from .judge.advice import Advice
from .judge.claims import Claim, usable
from .judge.references import Batch
from .tables import describing
from .tables.layout import Layout
from .tables.sheet import listed
from .tables.table import Line, Table

#: Neighbouring rows often lie on one curve, so they go to one worker as a batch. A short table is
#: cut into about BATCHES, for all cores to share. From DENSE rows on, a table counts as dense
#: enough to interpolate, and gets larger batches.
BATCHES, SMALLEST_BATCH, DENSE, LARGEST_BATCH = 64, 8, 400, 2500
#: Most solutions in one file whose anchors are held in memory, at about 3 kB each.
MAX_SOLUTIONS = 200_000
#: In a table of up to this many rows, every failure is proved and diagnosed.
SHORT = 30
#: The number of rows of a longer table that are judged first, so that advice comes at once.
SAMPLED = 8
#: A row's file, if it is one of several, and its line.
RowKey = tuple[str, int]


def key_of(row: Row) -> RowKey:
    """Return the file and line from which a report's row came."""
    return row.get("file", ""), row["line"]


class Anchor(NamedTuple):
    """The value that fixes a free normalisation, and whether its solution has no other."""

    claim: Claim
    is_alone: bool


class PlacedClaim(NamedTuple):
    """A claim, with its line's number and its position among that line's values."""

    number: int
    position: int
    claim: Claim


@dataclass(frozen=True)
class Portion:
    """Some rows of a table, as one task. `file` names the table, if it is one of several."""

    layout: Layout
    lines: list[Line]
    file: str
    #: The anchors of the solutions in these rows.
    anchors: Mapping[Case, Anchor]
    #: Whether each failure is proved and diagnosed.
    examine: bool

    def claims(self) -> list[PlacedClaim]:
        """List each claim, with its line and its position among that line's values."""
        claims = []
        for line in self.lines:
            of_line = self.layout.claims(line.cells, line.fixed)
            for position, claim in enumerate(of_line, line.offset):
                if anchor := self._anchor(claim):
                    claim = replace(claim, anchor=anchor.claim)
                claims.append(PlacedClaim(line.number, position, claim))
        return claims

    def _anchor(self, claim: Claim) -> Anchor | None:
        """Find the anchor of a claim's solution, if its normalisation is free."""
        if not self.anchors:
            return None
        solution = _solution(claim)
        return self.anchors.get(solution) if solution else None

    @cached_property
    def _command(self) -> str:
        return shlex.join(self.layout.terms.command)

    def _placed(self, judged: Row, number: int, position: int) -> Row:
        """Add to a row its place in the table, and the command that repeats it."""
        judged["line"] = number
        judged["column"] = position
        judged["reproduce"] = f"{self._command} --line {number}"
        if self.file:
            judged["file"] = self.file
        if judged["message"]:
            judged["message"] = f"{self.file} line {number}: {judged['message']}".lstrip()
        return judged

    def _rows_by(
        self, claims: list[PlacedClaim], judge: Callable[[Claim, tuple[str, ...]], Row]
    ) -> list[Row]:
        """Make each claim's row by `judge`.

        `judge` is also given the causes of the first diagnosed failure in the same line, if there
        is one, since the line's other values may fail for the same reason.
        """
        rows = []
        causes: tuple[str, ...] = ()
        for number, position, claim in claims:
            if position == 0:  # a new line begins
                causes = ()
            judged = judge(claim, causes)
            if not causes:
                causes = tuple(judged.get("causes", ()))
            rows.append(self._placed(judged, number, position))
        return rows

    @uncollected()
    def run(self) -> list[Row]:
        """Judge each value. In a dense batch, the lines that plainly pass are judged in bulk."""
        is_dense = len(self.lines) * len(self.layout.roles.values) >= DENSE
        if not is_dense:
            return self._one_by_one(Batch(), is_dense)
        passed, known = in_bulk.judge(self.layout, self.lines)
        others = [line for k, line in enumerate(self.lines) if k not in passed]
        rows = replace(self, lines=others)._one_by_one(Batch(known), is_dense)
        for k, of_line in passed.items():
            line = self.lines[k]
            for position, row in enumerate(of_line, line.offset):
                rows.append(self._placed(row, line.number, position))
        return sorted(rows, key=itemgetter("line", "column"))

    def _one_by_one(self, batch: Batch, is_dense: bool) -> list[Row]:
        """Judge each value by its own claim. `batch` may hold some of the references."""
        claims = self.claims()
        to_judge = [claim for _, _, claim in claims if not (claim.is_empty or claim.unsupported)]
        passing = _swept(to_judge, batch, is_dense)

        def judge(claim: Claim, causes_in_line: tuple[str, ...]) -> Row:
            """Judge a claim, or say why there is nothing to judge."""
            if claim.unsupported:
                why = claim.why_unsupported
                why += "\nif a column means something else, rename it or skip it with --columns"
                return claim.row("no reference", None, why)
            if claim.is_empty:
                return claim.row("unsupported", None, "its value is left empty")
            anchor = self._anchor(claim)
            if anchor and anchor.is_alone:
                why = "a free normalisation leaves nothing to judge in a solution's only value"
                return claim.row("no reference", None, why)
            is_own_anchor = claim.anchor and replace(claim, anchor=None) == claim.anchor
            if is_own_anchor:
                return claim.row("anchor", None, "this value fixes the normalisation")
            try:
                return verdicts.judge(
                    claim, batch, self.examine, causes_in_line, passing.get(id(claim))
                )
            # A bug at one value must not lose the other rows of the batch.
            except Exception as error:
                return _failure(claim, repr(error))

        return self._rows_by(claims, judge)

    def lost(self, why: str) -> list[Row]:
        """Make a row of error for each value, when the worker was lost."""
        return self._rows_by(self.claims(), lambda claim, _: _failure(claim, why))


def _swept(
    claims: Sequence[Claim], batch: Batch, is_dense: bool
) -> dict[int, measuring.Measure | None]:
    """Compute the claims' references together, for the quantities that have a fast path.

    A fast path, or sweep, shares work among neighbouring cases. Asking for a reference with
    `batch.note` as the source only records the case, for the next `batch.compute`. Return the
    measures of the claims that were seen to pass, by each claim's id.
    """
    claims = [claim for claim in claims if claim.recipe.sweeps]
    for claim in claims:
        with suppress(KerrspError):
            is_sum_over_modes = bool(claim.recipe.pace.step)
            if not is_sum_over_modes:
                claim.expected(source=batch.note)
            elif is_dense:
                # Each digit of a sum is costly, so ask for just one more than a pass needs.
                claim.expected(source=batch.note, digits=measuring.digits_to_pass(claim) + 1)
    batch.compute()
    # A second round computes the cases with shifted inputs, which the verdict on a failure needs.
    passing = {}
    if is_dense:
        for claim in claims:
            with suppress(KerrspError):
                if batch.has(claim.case()):
                    passing[id(claim)] = measuring.note_for_failure(claim, batch, batch.note)
    batch.compute()
    return passing


def _failure(claim: Claim, why: str) -> Row:
    """Make the row of a value at which kerrsp itself failed."""
    return claim.row("error", False, f"kerrsp failed, not the table: {why}")


def _solution(claim: Claim) -> Case | None:
    """Give the case that stands for a claim's whole solution, if its normalisation is free."""
    with suppress(KerrspError):
        if claim.is_free and not claim.unsupported:
            case = claim.case()
            # A derivative shares the normalisation of its function, and so the same key.
            parent = guide_of(claim.quantity).derivative_of
            # Move every point of a solution to one place: in r if it is radial, and in u = cos θ
            # for a harmonic. Any place will do, since the case is a key and is never computed.
            point = {"r": 100} if "r" in case.values else {"u": 0, "theta": None}
            return catalogue.case_of(parent or claim.quantity, case.values | point)
    return None


def _anchors(table: Table) -> dict[Case, Anchor]:
    """Choose the value that fixes the normalisation of each solution.

    For a radial solution, that is its first finite, nonzero value. For a harmonic, whose argument
    is u = cos θ, it is the largest value, since a harmonic often vanishes at the poles.
    """
    if not table.terms.dialect.frees_scale:
        return {}
    anchors: dict[Case, Claim] = {}
    counts = Counter[Case]()
    for line in table:
        for claim in table.claims(line):
            solution = _solution(claim)
            if not solution or claim.is_empty:
                continue
            counts[solution] += 1
            if usable(claim.value):
                best = anchors.setdefault(solution, claim)
                is_harmonic = "u" in solution.values
                if is_harmonic and log_scale(claim.value) > log_scale(best.value):
                    anchors[solution] = claim
        if len(counts) > MAX_SOLUTIONS:
            raise InputError(f"a free normalisation is limited to {MAX_SOLUTIONS} solutions a file")
    return {solution: Anchor(claim, counts[solution] == 1) for solution, claim in anchors.items()}


def _anchors_of(
    table: Table, lines: list[Line], anchors: Mapping[Case, Anchor]
) -> dict[Case, Anchor]:
    """Pick from a table's anchors those that some of its lines need."""
    if not anchors:
        return {}
    needed = {}
    for line in lines:
        for claim in table.claims(line):
            solution = _solution(claim)
            if solution and solution in anchors:
                needed[solution] = anchors[solution]
    return needed


def _batches(row_counts: Sequence[int], quantities: Sequence[Quantity]) -> tuple[int, int]:
    """Choose the size of a batch, for tables with these numbers of rows.

    Return (rows per batch, `turn`). The runner takes each group of `turn` batches in reverse, so 1
    keeps their order.
    """
    total = sum(row_counts)
    if max(row_counts) >= DENSE and all(quantity.sweeps for quantity in quantities):
        # Dense rows share their work within a batch, so batches are few and large. They come in
        # pairs, so that two cores end together: one to four pairs, as many as leave DENSE rows in
        # each batch. LARGEST_BATCH may force more.
        pairs = max(1, min(4, total // (2 * DENSE)))
        turn = 1
        if len(row_counts) == 1 and all(quantity.is_dearest_last for quantity in quantities):
            # The last rows are the slowest, as on a curve towards a = 1. With at least four
            # batches, run in reverse four at a time, a core starts on those rows early.
            pairs = max(2, pairs)
            turn = 4
        return min(LARGEST_BATCH, math.ceil(total / (2 * pairs))), turn
    # Only a sum over modes has a `pace.step`. It is so slow that each row is a task of its own.
    if any(quantity.pace.step for quantity in quantities):
        return 1, 1
    return min(DENSE, max(SMALLEST_BATCH, total // BATCHES)), 1


class TableSource:
    """The rows of some tables that an audit judges: all, or only the rows at some line numbers."""

    def __init__(
        self,
        tables: Sequence[Table],
        name: str,
        options: Sequence[str],
        line_numbers: Sequence[int] = (),
        prove: bool = False,
    ) -> None:
        """Count the rows, cut them into batches, and describe how the tables were read.

        `options` are the words that must be the same for a run to resume. `line_numbers` are those
        of --line.
        """
        self.tables = tables
        self.numbers = set(line_numbers)
        self._row_counts = self._count_rows(name)
        #: Whether every failure is proved and diagnosed as it is found.
        self.examines_all = prove or sum(self._row_counts) <= SHORT
        self.quantities: set[str] = set()
        for table in tables:
            self.quantities.update(plan.quantity for plan in table.layout.plans.values())
        quantities = [catalogue.quantity(quantity) for quantity in self.quantities]
        #: The rows of a batch, and the number of batches in each group that is run in reverse.
        self._batch_size, self.turn = _batches(self._row_counts, quantities)
        #: The number of tasks.
        self.count = sum(math.ceil(rows / self._batch_size) for rows in self._row_counts)
        #: Whether the user left no row out.
        self.complete = not (line_numbers or tables[0].where)
        self._anchors = {table.name: _anchors(table) for table in tables}
        #: Rows that need no work: the columns and lines that look like values, and are not judged.
        self.settled = [] if line_numbers else self._left_open()

        self.title = f"Audit of {name}"
        digest = tables[0].digest
        if len(tables) > 1:
            by_file = {table.path: table for table in tables}
            noun = "files" if len(by_file) == len(tables) else "tables"
            self.title += f", {len(tables)} {noun}"
            joined = " ".join(table.digest for table in by_file.values())
            digest = hashlib.sha256(joined.encode()).hexdigest()
        self.versions = {name: f"sha256:{digest[:12]}"}
        #: What a saved run must share with this one, to be resumed.
        self.identity: dict[str, object] | None = {
            "table": digest,
            "options": list(options),
            "lines": sorted(self.numbers),
        }
        titles = [self._file(table) or name for table in tables]
        self.reading = describing.readings(tables, titles, self._row_counts)
        self.notes = self._reading_notes()

    def _reading_notes(self) -> list[str]:
        """Note each table that lies outside the domain, and the columns that were ignored."""
        notes = []
        for table in self.tables:
            if table.outside:
                notes.append(f"No row is within the domain: {table.outside}.")
        ignored = []
        for reading in self.reading:
            for column in reading["columns"]:
                heading = column["heading"]
                # A column with no heading, which --columns calls "skip", is named by its number.
                if heading == "skip":
                    heading = f"no. {column['number']}"
                if column["role"] == "ignored" and heading and heading not in ignored:
                    ignored.append(heading)
        if ignored:
            notes.append(f"Columns that were ignored, and not judged: {listed(ignored)}.")
        return notes

    def _count_rows(self, name: str) -> list[int]:
        """Count the chosen rows of each table, and refuse a line number that none has."""
        if not self.numbers:
            return [table.count for table in self.tables]
        counts = []
        absent = set(self.numbers)
        for table in self.tables:
            present = [line.number for line in table if line.number in self.numbers]
            counts.append(len(present))
            absent -= set(present)
        if absent:
            raise InputError(f"{name} has no row at line {min(absent)}")
        return counts

    def _left_open(self) -> list[Row]:
        """Make a row for each column, and each line of text, that may hold an unjudged value."""
        reasons = {}
        for table in self.tables:
            for heading, why in table.layout.left_open.items():
                reasons[f"column {heading}"] = why
            for number, text in table.in_titles.stray.items():
                reasons[f"{self._file(table)} line {number}".lstrip()] = (
                    f"{shorten(text)} stands among the rows, and is none; "
                    "make it a comment, or give its pattern with --title"
                )
        return [verdicts.ignored(name, why) for name, why in reasons.items()]

    def _file(self, table: Table) -> str:
        """Name a table for its rows, or return "" if it is the only one."""
        return table.name if len(self.tables) > 1 else ""

    def _portions(
        self, table: Table, is_wanted: Callable[[Line], bool], examine: bool
    ) -> Iterator[Portion]:
        """Cut the wanted rows of a table into batches, each with the anchors that it needs."""
        lines = (line for line in table if not self.numbers or line.number in self.numbers)
        wanted = filter(is_wanted, lines)
        anchors = self._anchors[table.name]
        while batch := list(islice(wanted, self._batch_size)):
            needed_anchors = _anchors_of(table, batch, anchors)
            yield Portion(table.layout, batch, self._file(table), needed_anchors, examine)

    def _portions_behind(self, rows: Collection[Row]) -> Iterator[Portion]:
        """Yield portions of only the lines from which some rows came, with `examine` set."""
        keys = {key_of(row) for row in rows}
        for table in self.tables:
            wanted = {number for file, number in keys if file == self._file(table)}
            if wanted:
                yield from self._portions(table, lambda line: line.number in wanted, examine=True)  # noqa: B023

    def tasks(self) -> Iterator[Portion]:
        """Yield a portion for each batch of rows."""
        for table in self.tables:
            yield from self._portions(table, lambda line: True, self.examines_all)

    def sample(self) -> list[Row]:
        """Judge and examine a few rows, spread evenly, if there are many."""
        total = sum(self._row_counts)
        if total <= SHORT:
            return []
        # Take the middle row of each of SAMPLED equal stretches. That avoids the last rows, which
        # are by far the slowest in a table that ends near a = 1.
        wanted = {(2 * k + 1) * total // (2 * SAMPLED) for k in range(SAMPLED)}
        rows = []
        start = 0
        for table, size in zip(self.tables, self._row_counts, strict=True):
            if any(start <= position < start + size for position in wanted):
                # `_portions` calls the filter once for each line in turn, so this counter gives the
                # line's position among the rows of all the tables.
                positions = count(start)
                portions = self._portions(table, lambda _: next(positions) in wanted, examine=True)  # noqa: B023
                for portion in portions:
                    rows += portion.run()
            start += size
        return rows

    def examine(self, rows: Collection[Row]) -> list[Row]:
        """Judge the lines of some rows again, with a proof and a diagnosis for each failure."""
        examined = []
        for portion in self._portions_behind(rows):
            examined += portion.run()
        return examined

    def claims_of(self, rows: list[Row]) -> list[Claim]:
        """Rebuild the claims behind some rows of the report."""
        claims = {}
        for portion in self._portions_behind(rows):
            for number, position, claim in portion.claims():
                claims[portion.file, number, position] = claim
        return [claims[*key_of(row), row["column"]] for row in rows]

    def options_for(self, advice: Advice) -> list[str]:
        """Return the words to add to the command in order to follow some advice."""
        if not advice.undone:
            return advice.options
        # A heading declared a convention that the values do not have, so the column is renamed.
        return [f"--columns={describing.pin(self.tables[0], advice.undone)}"]
