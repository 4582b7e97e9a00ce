"""The running of a convergence study: its folder, its resumption and its report."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from .. import __version__
from ..engine.grid import Grid
from ..errors import InputError
from ..numbers.parameters import spell
from ..report.model import Report, versions
from ..report.rows import Row, check_rows
from ..runs import files, runner
from ..runs.journal import Journal, OtherSettings
from ..sources.codes.locating import contents
from .plan import StudyPlan
from .study import Study

MAX_CASES = 1_000_000
#: The releases that did not record their version in a row, nor the code behind an adapter.
UNRECORDED = "0.1.0 or 0.2.0"
#: The other releases that saved a setting with no value as a point with 0 digits.
HIDING = ("0.2.1", "0.2.2", "0.3.0")


def _identity(plan: StudyPlan, grid: Grid) -> dict[str, object]:
    """Collect the settings that a saved run must share with this one to be resumed."""
    adapter, axes = plan.adapter, {name: [*map(spell, x)] for name, x in grid.axes.items()}
    found: dict[str, object] = {
        "quantity": plan.quantity.name,
        "axes": files.digest([axes, "both branches"] if grid.has_pairs else axes),
        "precisions": plan.precisions,
        "truncations": plan.truncations,
        "methods": plan.methods,
        "target": plan.target,
        "adapter": adapter and [adapter.name, adapter.version],
        "kind": "converge",
    }
    return found | {"code": adapter.code} if adapter else found


def default_folder(plan: StudyPlan, grid: Grid) -> Path:
    """Name a study's folder by a hash of its settings, so that a rerun finds it."""
    return runner.RUNS / f"{plan.quantity.name}-{files.digest(_identity(plan, grid))[:8]}"


def _changed_input(journal: Journal) -> str | None:
    """Find a file that the adapter names, did not write, and that changed since the saved run."""
    saved: dict[str, set[str]] = {}
    for case in journal:
        for path, digest in case.get("inputs", {}).items():
            saved.setdefault(path, set()).add(digest)
    now = contents(saved)
    return next((path for path, digests in saved.items() if digests != {now.get(path)}), None)


def _may_hide_a_failure(case: Row) -> bool:
    is_early = case.get("kerrsp", UNRECORDED) in (UNRECORDED, *HIDING)
    return is_early and any(not point["digits"] for point in case.get("points", ()))


def _why_stale(path: Path, identity: dict[str, object], total: int) -> str | None:
    """Say why a saved run with the same settings can no longer be trusted, if it cannot."""
    try:
        with Journal(path, identity, total, False, check_rows) as journal:
            if changed := _changed_input(journal):
                return f"{changed} has changed since the saved run"
            if any(map(_may_hide_a_failure, journal)):
                return "the saved run is of a release that showed a crash or NaN as 0 digits"
    except OtherSettings as error:
        if not error.saved.get("adapter") or "code" in error.saved:
            raise
        return f"the run of kerrsp {UNRECORDED} may be of other code"
    return None


def _report(plan: StudyPlan, journal: Journal, command: str, notes: list[str]) -> Report:
    releases = list(dict.fromkeys(case.get("kerrsp", UNRECORDED) for case in journal))
    used = versions() if __version__ in releases else {}
    if releases != [__version__]:
        used["kerrsp"] = ", and ".join(releases)
        notes = [*notes, f"These results were computed by kerrsp {used['kerrsp']}."]
    if len(journal.resumed) == journal.total:
        notes = [*notes, "Every case was already saved; --restart computes them again."]
    if plan.adapter:
        used[plan.adapter.name] = plan.adapter.version
        notes = [*notes, *plan.adapter.notes]
    title = f"Convergence of {plan.quantity.name}"
    return Report("converge", title, command, used, lambda: journal, notes)


@contextmanager
def run(
    plan: StudyPlan, grid: Grid, folder: Path, pool: runner.Pool, command: str, restart: bool
) -> Iterator[Report]:
    """Compute the cases that the folder lacks, and yield a report, valid until the block ends."""
    if grid.combinations > MAX_CASES:
        raise InputError(f"a study is limited to {MAX_CASES} cases")
    grid.check_not_empty()
    total = grid.count * len(plan.methods)
    path, identity = folder / "run.jsonl", _identity(plan, grid)
    if not restart and (why := _why_stale(path, identity, total)):
        names = (path.with_suffix(f".earlier{k or ''}.jsonl") for k in count())
        kept = path.rename(next(name for name in names if not name.exists()))
        print(f"{why}; it is kept as {kept}", file=sys.stderr)
    print(f"saving in {folder}; if stopped, the same command resumes", file=sys.stderr)
    studies = (Study(plan, point, x) for point in grid.points() for x in plan.methods)
    job = runner.Job("converging", Study.run, studies, total, Study.lost, check_rows)
    with runner.finished(job, pool, path, identity, restart, keep=True) as journal:
        yield _report(plan, journal, command, grid.notes)
