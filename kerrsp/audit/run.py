"""One audit, from its source to its report."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from operator import methodcaller
from pathlib import Path

from .. import __version__
from ..report.model import Report, Row, check_rows, versions
from ..runs import runner
from ..runs.journal import Journal
from .codes.calls import AdapterSource
from .judging.diagnosis import Normalisations
from .judging.gate import Gate
from .tables.readings import TableSource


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
            tasks = source.tasks()
            runner.complete(
                journal,
                methodcaller("run"),
                tasks,
                lambda task, why: task.lost(why),
                pool,
                "auditing",
            )
            factors = Normalisations(case for rows in journal for case in rows)

            def plain() -> Iterator[Row]:
                return (factors.explain(case) for rows in journal for case in rows)

            def gated() -> Iterator[Row]:
                return gate.rows(plain(), source.complete)

            about = "audit", source.title, command, source.versions | versions()
            notes = source.notes + gate.notes(gated(), source.complete)
            yield Report(*about, plain, source.notes), Report(*about, gated, notes)
        path.unlink()
