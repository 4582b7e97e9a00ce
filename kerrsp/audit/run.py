"""One audit, from its table or adapter to its report."""

import math
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, count
from operator import methodcaller
from pathlib import Path

from .. import __version__
from ..judging.advice import Advice, advise, spread
from ..judging.factors import Normalisations
from ..judging.gate import Gate
from ..progress import clock
from ..quantities import catalogue
from ..report import text
from ..report.model import Report, printable, versions
from ..report.rows import Row, check_rows
from ..runs import runner
from .codes import AdapterSource
from .tables import TableSource, key_of

#: Of a long table's failures, at least this many are proved and diagnosed, besides those printed.
EXAMINED = 12
#: A diagnosis can change which failures are printed. The new ones are examined, up to this often.
TURNS = 4


class Audit:
    """The steps of one audit. What it prints before the end is kept in `told`."""

    def __init__(self, source: AdapterSource | TableSource, gate: Gate, command: str) -> None:
        self.source, self.gate, self.command = source, gate, command
        self.told: list[str] = []
        self._journal: Iterable[list[Row]] = ()
        #: The rows of a long table that were proved and diagnosed, by their place in it.
        self._examined: dict[tuple[object, ...], Row] = {}
        self._advice: Advice | None = None

    def _tell(self, words: str) -> None:
        print(words, end="\n\n", flush=True)
        self.told.append(words)

    def _advice_in_words(self) -> str:
        if self._advice is None:
            return ""
        options = shlex.join(self.source.options_for(self._advice))
        found = f"Most wrong values are explained by {self._advice.meaning}."
        return printable(f"{found} To declare that, run\n  {self.command} {options}")

    def _keep(self, rows: Iterable[Row]) -> None:
        self._examined |= {(*key_of(case), case["column"]): case for case in rows}

    def _saved(self) -> Iterator[Row]:
        rows = chain((case for rows in self._journal for case in rows), self.source.settled)
        if not self._examined:
            return rows
        return (self._examined.get((*key_of(x), x["column"]), x) for x in rows)

    def _try_sample(self, source: TableSource) -> None:
        """Say what a sample of a long table shows."""
        self._keep(sample := source.sample())
        if failed := [case for case in sample if case["ok"] is False]:
            self._advice = advise(lambda: sample, source.claims_of, Normalisations(sample))
            if self._advice:
                self._tell(self._advice_in_words())
            first = "; ".join([failed[0]["id"], *failed[0]["message"].splitlines()])
            share = f"{len(failed)} of {len(sample)} sampled values fail"
            print(printable(f"{share}, such as {first}"), file=sys.stderr, flush=True)

    def _examine(self, source: TableSource) -> None:
        """Prove and diagnose the failures that a report prints, and a sample of the others."""

        def is_new(case: Row) -> bool:
            return "evidence" in case and (*key_of(case), case["column"]) not in self._examined

        done = sum(case["ok"] is False for case in self._examined.values())
        others = (case for case in self._saved() if case["ok"] is False and is_new(case))
        wanted = spread(others, max(2, EXAMINED - done) if done else 2 * EXAMINED)
        for turn in count():
            report = Report("audit", "", "", {}, lambda: map(self.gate.apply, self._saved()))
            wanted += filter(is_new, text.notable(report)[: text.SHOWN] if turn < TURNS else ())
            if not wanted:
                return
            self._keep(again := source.examine(wanted))
            doubted = {(*key_of(x), x["column"]) for x in wanted if x["ok"] is False}
            wanted = []
            if any(x["ok"] and (*key_of(x), x["column"]) in doubted for x in again):
                wanted = [*filter(is_new, self._saved())]  # a proof overturned one, so prove all

    def _proof_note(self) -> list[str]:
        failed, proved, names = 0, 0, set()
        for case in self._saved():
            if case["ok"] is False and "evidence" in case:
                failed += 1
                names.add(case["id"].partition(" ")[0])
                proved += 1 if case["evidence"] == "enclosed" else 0
        if proved == failed:
            return ["The reference was proved for every failed value."] if failed else []
        has_proofs = proved or any(catalogue.quantity(x).route(None).balls for x in names)
        if self.source.examines_all or not has_proofs:
            unproved = failed - proved
            return [f"The reference could not be proved for {unproved} of the failed values."]
        return [
            f"The reference was proved for {proved} of the {failed} failed values: those shown, "
            "and a sample. --prove proves and diagnoses them all."
        ]

    def _requirement_note(self) -> list[str]:
        """Name the --require that every value meets, if all the failures are only short."""
        least = math.inf
        for case in self._saved():
            if case["ok"] is False and case["verdict"] != "short":
                return []
            if case["ok"] is not None and case["digits"] is not None:
                least = min(least, case["digits"])
        if not 0 < least < math.inf:
            return []
        return [f"Every failure is short of digits. All values meet --require {least:g}."]

    def _reports(self) -> tuple[Report, Report]:
        source, gate = self.source, self.gate
        failed = any(case["ok"] is False for case in self._saved())
        if failed and isinstance(source, TableSource) and not source.examines_all:
            self._examine(source)
        factors = Normalisations(self._saved() if failed else ())
        advice = advise(self._saved, source.claims_of, factors, self._advice) if failed else None
        self._advice = advice

        def plain() -> Iterator[Row]:
            rows = self._saved()
            if not advice or advice.scale or not advice.explained:  # else it is the one cause
                rows = map(factors.explain, rows)
            return map(advice.explain, rows) if advice else rows

        def gated() -> Iterator[Row]:
            return gate.rows(plain(), source.complete)

        about = "audit", source.title, self.command, source.versions | versions()
        notes = source.notes + (self._requirement_note() + self._proof_note() if failed else [])
        words, gate_notes = self._advice_in_words(), gate.notes(gated(), source.complete)
        return (
            Report(*about, plain, notes, words, source.reading),
            Report(*about, gated, notes + gate_notes, words, source.reading),
        )

    @contextmanager
    def run(
        self, pool: runner.Pool, folder: Path | None, restart: bool
    ) -> Iterator[tuple[Report, Report]]:
        """Give the report before and after gating. Their rows stay on disk, until the block ends.

        A table's results are saved in `folder` until the block ends well, so that it can resume.
        """
        source = self.source
        path = folder / "run.jsonl" if folder and source.identity else None
        settings = {"kind": "audit", "kerrsp": __version__, **(source.identity or {})}
        run, lost = methodcaller("run"), lambda task, why: task.lost(why)
        job = runner.Job("auditing", run, source.tasks(), source.count, lost, check_rows)
        if isinstance(source, TableSource):
            self._tell(text.opening(source.title, source.reading))
            sample = partial(self._try_sample, source)
            job = replace(job, turn=source.turn, is_ours=True, meanwhile=sample)
        with runner.finished(job, pool, path, settings, restart) as self._journal:
            with clock("diagnosing"):
                reports = self._reports()
            yield reports
