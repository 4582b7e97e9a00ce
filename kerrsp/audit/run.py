"""One audit, from its table or adapter to its report.

A source is the code or table, with its tasks. A row is the judgement of one value, and its `ok` is
True, False, or None if it was not judged. To examine a row is to judge it again with a proof and a
diagnosis, which a long table gets for only some failures.
"""

import math
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, count
from operator import methodcaller
from pathlib import Path

from .. import __version__
from ..errors import InputError
from ..numbers.parameters import assignments, suggest
from ..progress import clock
from ..quantities import catalogue
from ..report import text
from ..report.model import Report, printable, versions
from ..report.rows import FAILING, Row, check_rows
from ..runs import files, outputs, runner
from .code_audit import AdapterSource, Call
from .codes import peers
from .codes.locating import is_program
from .judge.advice import Advice, advise, spread
from .judge.factors import Normalisations
from .judge.gate import Gate
from .options import Options
from .search.run import SearchSource
from .table_audit import Portion, TableSource
from .tables import opening, patterns

#: Of a long table's failures, about this many are proved and diagnosed, besides those printed.
EXAMINED = 12
#: A diagnosis can change which failures are printed, so the choice is made up to this many times.
TURNS = 4

Source = AdapterSource | SearchSource | TableSource


def is_adapter(target: str) -> bool:
    """Tell whether a target names a code, and not a table. Refuse one that names neither.

    The target "-" is a table on standard input.
    """
    if target in peers.NAMES or target.endswith(".py") or is_program(target):
        return True
    path = Path(target)
    if path.is_file() or target == "-" or files.is_stream(path) or patterns.is_family(target):
        return False
    if ":" in target:  # as in module:name
        return True
    if path.exists():
        raise InputError(
            f"{target} is a folder; name its files by a pattern such as {target}/l{{l}}m{{m}}.dat"
        )
    if "." in target or "/" in target:
        raise InputError(f"there is no file {target}")
    raise InputError(
        f"there is no file or built-in adapter {target}; {suggest(target, peers.NAMES)}"
    )


def _place(row: Row) -> tuple[object, ...]:
    """Give the file, line and column of a table's value."""
    return row.get("file", ""), row.get("line"), row.get("column")


class Audit:
    """The steps of one audit. What it prints before the end is kept in `told`."""

    def __init__(self, source: Source, gate: Gate, options: Options, command: str) -> None:
        """Check the files that the audit will write. `command` is one that repeats it."""
        self.source = source
        self.gate = gate
        self.options = options
        self.command = command
        tables = source.tables if isinstance(source, TableSource) else []
        outputs.check_report(options.out, [table.path for table in tables if table.path])
        outputs.check_file(options.save_baseline, "baseline")
        self.told: list[str] = []
        #: Whether to print what is known before the end, as a command does.
        self.is_talkative = False
        #: The function that gives the judged rows. It gives none until `conclude` sets it.
        self._rows: Callable[[], Iterable[Row]] = list
        #: The rows of a long table that were proved and diagnosed, by their place in it.
        self._examined: dict[tuple[object, ...], Row] = {}
        self._advice: Advice | None = None

    def _tell(self, words: str) -> None:
        """Print some words at once, if the audit is talkative."""
        if self.is_talkative:
            print(words, end="\n\n", flush=True)
            self.told.append(words)

    def _advice_in_words(self) -> str:
        """Write the advice with the command that follows it, or "" if there is none."""
        if self._advice is None:
            return ""
        options = shlex.join(self.source.options_for(self._advice))
        cause = f"Most wrong values are explained by {self._advice.meaning}."
        return printable(f"{cause} To declare that, run\n  {self.command} {options}")

    def _keep(self, rows: Iterable[Row]) -> None:
        """Store examined rows, which stand in for the first results at their places."""
        self._examined |= {_place(row): row for row in rows}

    def _current_rows(self) -> Iterator[Row]:
        """Yield the judged rows, each in its examined form if it has one."""
        rows = iter(self._rows())
        if not self._examined:
            return rows
        return (self._examined.get(_place(row), row) for row in rows)

    def _try_sample(self, source: TableSource) -> None:
        """Judge a sample of a long table, and tell at once of any failure and any advice."""
        sample = source.sample()
        self._keep(sample)
        failed = [row for row in sample if row["ok"] is False]
        if not failed:
            return
        self._advice = advise(lambda: sample, source.claims_of, Normalisations(sample))
        if self._advice:
            self._tell(self._advice_in_words())
        if self.is_talkative:
            first = "; ".join([failed[0]["id"], *failed[0]["message"].splitlines()])
            share = f"{len(failed)} of {len(sample)} sampled values fail"
            print(printable(f"{share}, such as {first}"), file=sys.stderr, flush=True)

    def _examine(self, source: TableSource) -> None:
        """Prove and diagnose the failures that a report prints, and a sample of the others."""

        def is_unexamined(row: Row) -> bool:
            """Tell whether a row was compared with a reference, and is not yet examined."""
            return "evidence" in row and _place(row) not in self._examined

        failures_examined = sum(row["ok"] is False for row in self._examined.values())
        others = (row for row in self._current_rows() if row["ok"] is False and is_unexamined(row))
        # `spread` keeps between half and all of the size that it is given. Failures that were
        # examined earlier count towards EXAMINED.
        sample_size = 2 * EXAMINED
        if failures_examined:
            sample_size = max(2, EXAMINED - failures_examined)
        to_examine = spread(others, sample_size)
        for turn_number in count():
            if turn_number < TURNS:
                # A draft of the report shows which rows would be printed.
                draft = Report(
                    "audit", "", "", {}, lambda: map(self.gate.apply, self._current_rows())
                )
                printed = text.notable(draft)[: text.SHOWN]
                to_examine += filter(is_unexamined, printed)
            if not to_examine:
                return
            examined = source.examine(to_examine)
            self._keep(examined)
            had_failed = {_place(row) for row in to_examine if row["ok"] is False}
            to_examine = []
            if any(row["ok"] and _place(row) in had_failed for row in examined):
                # A proof overturned a failure, so every remaining row is examined too.
                to_examine = list(filter(is_unexamined, self._current_rows()))

    def _proof_note(self) -> list[str]:
        """Give a note, if any value failed, on how many of their references were proved.

        A row has "evidence" only if it was compared with a reference, and "enclosed" means proved.
        """
        failed = proved = 0
        quantities = set()
        for row in self._current_rows():
            if row["ok"] is False and "evidence" in row:
                failed += 1
                quantities.add(row["quantity"])
                if row["evidence"] == "enclosed":
                    proved += 1
        if not failed:
            return []
        if proved == failed:
            return ["The reference was proved for every failed value."]
        default_routes = (catalogue.quantity(name).route(None) for name in quantities)
        # Only a route in ball arithmetic can give a proof. Without one, --prove would not help.
        has_proofs = proved or any(route.balls for route in default_routes)
        if self.source.examines_all or not has_proofs:
            unproved = failed - proved
            return [f"The reference could not be proved for {unproved} of the failed values."]
        return [
            f"The reference was proved for {proved} of the {failed} failed values: those shown, "
            "and a sample. --prove proves and diagnoses them all."
        ]

    def _requirement_note(self) -> list[str]:
        """Give a note of the --require that every value meets, if it would mend every failure.

        That needs each failure to have the verdict "short": nearly right, but with too few digits.
        """
        least = math.inf
        for row in self._current_rows():
            if row["ok"] is False and row["verdict"] != "short":
                return []
            if row["ok"] is not None and row["digits"] is not None:
                least = min(least, row["digits"])
        # A search that climbs for longer would find a worse case.
        if not 0 < least < math.inf or isinstance(self.source, SearchSource):
            return []
        return [f"Every failure is short of digits. All values meet --require {least:g}."]

    def _measure_notes(self) -> list[str]:
        """Give a note for each quantity whose digits do not count the usual relative error."""
        notes = []
        for name in sorted(self.source.quantities):
            if note := catalogue.quantity(name).error_measure.note:
                notes.append(f"The digits of {name} {note}.")
        return notes

    def _explained(self) -> Callable[[], Iterator[Row]]:
        """Examine the failures and seek advice. Give the rows, with the causes that they share."""
        source = self.source
        if isinstance(source, TableSource) and not source.examines_all:
            self._examine(source)
        factors = Normalisations(self._current_rows())
        advice = self._advice = advise(self._current_rows, source.claims_of, factors, self._advice)

        def explained() -> Iterator[Row]:
            rows = self._current_rows()
            # `factors` reports a constant factor that several rows share. That is left unsaid if
            # the advice already traces the failures to a convention.
            convention_is_cause = advice and advice.explained and not advice.scale
            if not convention_is_cause:
                rows = map(factors.explain, rows)
            if advice:
                rows = map(advice.explain, rows)
            return rows

        return explained

    def _report(self, rows: Callable[[], Iterable[Row]], complete: bool) -> Report:
        """Gate some rows into a report, with no notes yet."""
        source = self.source
        return Report(
            "audit",
            source.title,
            self.command,
            source.versions | versions(),
            lambda: self.gate.rows(rows(), complete),
            advice=self._advice_in_words(),
            reading=source.reading,
        )

    def conclude(self, rows: Callable[[], Iterable[Row]], is_whole: bool = True) -> Report:
        """Explain and gate the judged rows, and save any baseline that the options ask for.

        Each call of `rows` gives them all afresh. `is_whole` says that every case of the source
        ran; if not, no baseline is saved.
        """
        self._rows = rows
        source = self.source
        complete = source.complete and is_whole
        rows_to_gate: Callable[[], Iterable[Row]] = self._current_rows
        report = self._report(rows_to_gate, complete)
        notes = source.notes + self._measure_notes()
        # A gate may accept a failure, but it changes no verdict.
        if report.summary.verdicts.keys() & FAILING:
            rows_to_gate = self._explained()
            report = self._report(rows_to_gate, complete)
            notes += self._requirement_note() + self._proof_note()
        report.notes = notes + self.gate.notes(report, complete)
        if path := self.options.save_baseline:
            is_sound = report.summary.total.judged and "error" not in report.summary.verdicts
            if is_whole and is_sound:
                report.notes += self._save_baseline(path, rows_to_gate(), complete)
            else:
                why = "since cases were not judged"
                report.notes.append(f"The baseline {path} was not saved, {why}.")
        return report

    def _save_baseline(self, path: Path, rows: Iterable[Row], complete: bool) -> list[str]:
        """Save the rows as a baseline, and return the notes that say so.

        `complete` says that no case was left out of this run.
        """
        unchosen_count = self.gate.save_baseline(path, self.source.title, rows, complete)
        notes = [f"Saved the baseline {path}, which accepts these results."]
        if unchosen_count:
            notes.append(f"It still holds {unchosen_count} cases that this run did not choose.")
        return notes

    def reading_only(self) -> Report:
        """Make a report that says how a table is read, and has no case."""
        source = self.source
        no_rows = list
        return Report(
            "audit", source.title, self.command, versions(), no_rows, reading=source.reading
        )

    @contextmanager
    def run(self, pool: runner.Pool, restart: bool) -> Iterator[Report]:
        """Judge every case, and give the report. Its rows stay on disk, until the block ends.

        A table's results are saved in the report's folder until then, so that it can resume.
        `restart` discards those of an earlier run.
        """
        source = self.source
        if isinstance(source, SearchSource):
            rows = source.search(pool)
            with clock("diagnosing"):
                report = self.conclude(lambda: rows)
            yield report
            return
        journal_path = None
        if self.options.out and source.identity:
            journal_path = self.options.out / "run.jsonl"
        settings = {"kind": "audit", "kerrsp": __version__, **(source.identity or {})}

        def lost(task: Call | Portion, why: str) -> list[Row]:
            return task.lost(why)

        run = methodcaller("run")
        job = runner.Job("auditing", run, source.tasks(), source.count, lost, check_rows)
        if isinstance(source, TableSource):
            self._tell(text.opening(source.title, source.reading))
            try_sample = partial(self._try_sample, source)
            # A table runs none of the user's code (`is_ours`). While the workers judge its rows,
            # this process judges a sample, so that any advice comes early.
            job = replace(job, turn=source.turn, is_ours=True, meanwhile=try_sample)
        with runner.finished(job, pool, journal_path, settings, restart) as journal:
            with clock("diagnosing"), runner.uncollected():
                # The journal holds a list of rows for each task.
                report = self.conclude(lambda: chain(chain.from_iterable(journal), source.settled))
            yield report


def _table_source(target: str, options: Options, data: object, stack: ExitStack) -> TableSource:
    """Read a table: the `data`, if there are any, or else the file or stream that is named.

    A stream is copied to a temporary file, which lasts until `stack` closes.
    """
    if options.flags(["quantity", "case", "covers"]):
        raise InputError(
            "--quantity, --covers and --case are for adapters; a table takes quantity=NAME"
        )
    if options.flags(["search", "seed"]):
        raise InputError("--search and --seed are for a code, which can be asked new cases")
    terms = options.terms(target)
    given = assignments(options.parameters)
    if data is not None:
        tables = opening.of_object(target, data, given, options.reading(), terms)
    else:
        stream_copy = None
        if target == "-" or files.is_stream(Path(target)):
            stream_copy = stack.enter_context(opening.spooled(target))
        tables = opening.of_files(target, stream_copy, given, options.reading(), terms)
    name = "standard input" if target == "-" else Path(target).name
    same_to_resume = [*options.parameters, *options.flags(), str(options.prove)]
    return TableSource(tables, name, same_to_resume, options.line, options.prove)


@contextmanager
def opened(
    target: str, options: Options, command: str, data: object = None, is_dry: bool = False
) -> Iterator[Audit]:
    """Load a code or read a table, and give its audit.

    `command` is one that repeats the audit. `data` is a table in memory, which `target` then only
    names. With `is_dry`, as for --dry-run, the audit will write no file.
    """
    # The result is not needed. Reading the terms refuses a bad option before the slow loading.
    options.terms(target)
    gate = options.gate()
    if is_dry:
        options = replace(options, out=None, save_baseline=None)
    with ExitStack() as stack:
        source: Source
        if data is not None or not is_adapter(target):
            source = _table_source(target, options, data, stack)
        elif is_dry:
            raise InputError("--dry-run is one of the options that are for tables")
        elif options.flags(["columns", "line", "dataset", "title", "where"]):
            raise InputError("--columns, --dataset, --title, --line and --where are for tables")
        elif options.search:
            source = SearchSource(target, options, gate)
        else:
            source = AdapterSource(target, options, gate)
        yield Audit(source, gate, options, command)
