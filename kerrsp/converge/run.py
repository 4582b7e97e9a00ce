"""The running of a convergence study: its folder, its resumption and its report.

The journal is the folder's run.jsonl, which holds a row for each finished case and method.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from ..engine.grid import Grid
from ..numbers import profiles
from ..numbers.parameters import spell
from ..report.model import Report, versions
from ..report.rows import Row, check_rows, migrated
from ..runs import files, outputs, runner
from ..runs.journal import Journal, OtherSettings
from .plan import StudyPlan
from .study import Study

#: Before a code's study resumes, up to this many saved cases are computed again at every setting.
#: The others are computed at their highest one.
REPEATED_WHOLE = 8
#: The first releases did not record their version in a row.
UNRECORDED = "of an earlier release"


def _identity(plan: StudyPlan, grid: Grid) -> dict[str, object]:
    """Collect the settings that a saved run must share with this one to be resumed."""
    adapter = plan.adapter
    axes = {name: list(map(spell, values)) for name, values in grid.axes.items()}
    identity: dict[str, object] = {
        "quantity": plan.quantity.name,
        # The n = 8 pair gives two points for one n, so the axes alone do not fix such a grid.
        "axes": files.digest([axes, "both branches"] if grid.has_pairs else axes),
        "precisions": plan.precisions,
        "truncations": plan.truncations,
        "methods": plan.methods,
        "target": plan.target,
        "adapter": adapter and [adapter.name, adapter.version],
        "kind": "converge",
    }
    identity |= profiles.fingerprints(str(axes))  # a function in a file may change
    if adapter:
        identity["code"] = files.digest([adapter.digits, adapter.conventions, adapter.comparisons])
    return identity


def default_folder(plan: StudyPlan, grid: Grid) -> Path:
    """Name a study's folder by a hash of its settings, so that a rerun finds it."""
    return runner.RUNS / f"{plan.quantity.name}-{files.digest(_identity(plan, grid))[:8]}"


def _studies(plan: StudyPlan, grid: Grid) -> Iterator[Study]:
    """Yield a study for each point and method, in the order of the journal."""
    for point in grid.points():
        for method in plan.methods:
            yield Study(plan, point, method)


class _Repetition(NamedTuple):
    """A saved study to compute again: at every setting if `is_whole`, or else at its highest."""

    study: Study
    saved: Row
    is_whole: bool

    def agrees(self) -> bool:
        """Tell whether it gives its saved results again."""
        return self.study.repeats(self.saved, self.is_whole)


def _still_agrees(journal: Journal, studies: Iterator[Study], pool: runner.Pool) -> bool:
    """Tell whether a code's saved points come out the same when they are computed again.

    A code can change in ways that no file shows. Up to REPEATED_WHOLE evenly spaced studies are
    marked for repeating at every setting. A repetition that crashes does not agree.
    """
    saved = (study for index, study in enumerate(studies) if index in journal)
    stride = math.ceil(journal.done / REPEATED_WHOLE)
    tasks = (
        _Repetition(study, row, is_whole=index % stride == 0)
        for index, (study, row) in enumerate(zip(saved, journal, strict=True))
    )
    job = runner.Job(
        "checking", _Repetition.agrees, tasks, journal.done, failure=lambda task, why: False
    )
    with runner.finished(job, pool) as agreements:
        return all(agreements)


def _releases(journal: Journal) -> set[str]:
    """Name the releases of kerrsp that computed a journal's rows."""
    return {case.get("kerrsp", UNRECORDED) for case in journal}


def _why_stale(path: Path, plan: StudyPlan, grid: Grid, pool: runner.Pool) -> str | None:
    """Say why the saved run at `path` cannot be resumed, or return None if it can.

    A run with other settings raises OtherSettings, unless only the studied code differs.
    """
    identity, total = _identity(plan, grid), grid.count * len(plan.methods)
    try:
        with Journal(path, identity, total, restart=False, check=check_rows) as journal:
            if journal.done < total:
                other_releases = _releases(journal) - {__version__}
                if other_releases:
                    return "another release left the saved run unfinished"
            has_results_of_a_code = plan.adapter and journal.done
            if not has_results_of_a_code:  # only an adapter's results need checking for staleness
                return None
            if journal.done == total:
                return "the code may have changed since the saved run, which had finished"
            if not _still_agrees(journal, _studies(plan, grid), pool):
                return "the code no longer gives the results of the saved run"
    except OtherSettings as error:
        is_of_a_code = plan.adapter and error.saved.get("adapter")
        # These keys of `_identity` change with the code. Its methods are the adapter's variants.
        only_code_changed = set(error.changed) <= {"adapter", "code", "methods"}
        if not (is_of_a_code and only_code_changed):
            raise
        return "the saved run is of another code or version"
    return None


def _report(plan: StudyPlan, journal: Journal, command: str, notes: list[str]) -> Report:
    """Make the report of a finished journal, which says if another release computed it."""
    releases = _releases(journal)
    used_versions = versions()
    if releases != {__version__}:
        used_versions = {"kerrsp": ", and ".join(sorted(releases))}
        notes = [*notes, f"These results were computed by kerrsp {used_versions['kerrsp']}."]
    if len(journal.resumed) == journal.total:
        notes = [*notes, "Every case was already saved; --restart computes them again."]
    if plan.adapter:
        used_versions[plan.adapter.name] = plan.adapter.version
        notes = [*notes, *plan.adapter.notes]
    title = f"Convergence of {plan.quantity.name}"
    return Report("converge", title, command, used_versions, lambda: map(migrated, journal), notes)


def _set_aside(journal: Path) -> Path:
    """Rename a journal and its report, to the first free of run.earlier, run.earlier1 and so on.

    Return the journal's new path.
    """
    suffixes = (f".earlier{k or ''}" for k in count())
    suffix = next(x for x in suffixes if not journal.with_suffix(f"{x}.jsonl").exists())
    kept = journal.rename(journal.with_suffix(f"{suffix}.jsonl"))
    outputs.set_aside_report(journal.parent, suffix)
    return kept


@contextmanager
def run(
    plan: StudyPlan, grid: Grid, folder: Path, pool: runner.Pool, command: str, restart: bool
) -> Iterator[Report]:
    """Compute the cases that the folder lacks, and yield a report, valid until the block ends."""
    total = grid.count * len(plan.methods)
    path, identity = folder / "run.jsonl", _identity(plan, grid)
    if not restart and (why := _why_stale(path, plan, grid, pool)):
        kept = _set_aside(path)
        print(f"{why}; it is kept as {kept}", file=sys.stderr)
    studies = _studies(plan, grid)
    job = runner.Job("converging", Study.run, studies, total, Study.lost, check_rows)
    with runner.finished(job, pool, path, identity, restart, keep=True) as journal:
        yield _report(plan, journal, command, grid.notes)
