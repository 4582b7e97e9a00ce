"""One audit, from its source to its report."""

import shlex
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from operator import methodcaller
from pathlib import Path

from .. import __version__
from ..judging.advice import Advice, advise
from ..judging.factors import Normalisations
from ..judging.gate import Gate
from ..report.model import Report, versions
from ..report.rows import Row, check_rows
from ..runs import runner
from ..runs.journal import Journal
from .codes import AdapterSource
from .tables import TableSource


def _in_words(advice: Advice | None, command: str) -> str:
    if advice is None:
        return ""
    return (
        f"Most wrong values are explained by {advice.meaning}. To declare that, run\n"
        f"  {command} {shlex.join(advice.options)}"
    )


def _proof_note(rows: Iterator[Row]) -> list[str]:
    evidence = [case["evidence"] for case in rows if case["ok"] is False and "evidence" in case]
    if unproved := sum(word != "enclosed" for word in evidence):
        return [f"The reference could not be proved for {unproved} of the failed values."]
    return ["The reference was proved for every failed value."] if evidence else []


@contextmanager
def audit(
    source: AdapterSource | TableSource,
    gate: Gate,
    pool: runner.Pool,
    command: str,
    folder: Path | None = None,
    restart: bool = False,
) -> Iterator[tuple[Report, Report]]:
    """The report before and after gating. Their rows stay on disk, until the block ends.

    A table's results are saved in `folder` until the block ends well, so that its audit can resume.
    """
    with tempfile.TemporaryDirectory() as scratch:
        path = (folder if folder and source.identity else Path(scratch)) / "run.jsonl"
        settings = {"kind": "audit", "kerrsp": __version__, **(source.identity or {})}
        with Journal(path, settings, source.count, restart, check_rows) as journal:
            runner.complete(
                journal,
                methodcaller("run"),
                source.tasks(),
                lambda task, why: task.lost(why),
                pool,
                "auditing",
            )

            def saved() -> Iterator[Row]:
                return chain((case for rows in journal for case in rows), source.settled)

            failed = any(case["ok"] is False for case in saved())
            factors = Normalisations(saved() if failed else ())
            advice = advise(saved, source.claims_of, factors) if failed else None

            def plain() -> Iterator[Row]:
                rows = map(factors.explain, saved())
                return map(advice.explain, rows) if advice else rows

            def gated() -> Iterator[Row]:
                return gate.rows(plain(), source.complete)

            about = "audit", source.title, command, source.versions | versions()
            notes = source.notes + (_proof_note(saved()) if failed else [])
            words = _in_words(advice, command)
            yield (
                Report(*about, plain, notes, words),
                Report(*about, gated, notes + gate.notes(gated(), source.complete), words),
            )
        path.unlink()
