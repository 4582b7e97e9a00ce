"""One study, from its options to its report: of the reference, of a code or of a table.

The argument `studied` is a quantity's name, a TOML file or a table. The option `target` is the
number of digits that the user wants to reach.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..audit.options import TIMEOUT, Options, Worded
from ..audit.tables import opening
from ..engine.grid import Grid
from ..errors import InputError
from ..numbers import parameters
from ..quantities.catalogue import QUANTITIES
from ..report.model import Report
from ..runs import outputs, runner
from . import plan, run, table

MAX_CASES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class StudyOptions(Worded):
    """Each option as the user gave it. `kerrsp converge --help` explains them."""

    truncation: str | None = None
    method: str | None = None
    target: str | None = None
    out: Path | None = None
    # For the reference or a code.
    precision: str | None = None
    adapter: str | None = None
    timeout: str | None = None
    # For a table.
    columns: Sequence[str] = ()
    convention: Sequence[str] = ()
    dataset: str | None = None
    title: str | None = None
    where: Sequence[str] = ()
    allow: Sequence[str] = ()


def _refuse(options: StudyOptions, names: Sequence[str], why: str) -> None:
    """Refuse any of these options that is given, since it would do nothing."""
    for name in names:
        if getattr(options, name):
            raise InputError(f"--{name} {why}")


def _of_table(studied: str, options: StudyOptions, command: str, data: object) -> Report:
    """Study a user's table, which is a file unless its `data` are given."""
    columns = list(options.columns)
    if options.truncation:  # for a table, this option is the heading of the truncation's column
        columns.append(f"truncation={options.truncation}")
    # The table is read as an audit would read it.
    as_audit = Options(
        columns=columns, convention=options.convention, dataset=options.dataset,
        title=options.title, where=options.where, allow=options.allow,
    )  # fmt: skip
    terms = replace(as_audit.terms(studied), command=("kerrsp", "converge", studied))
    given = parameters.assignments(options.parameters)
    if data is None:
        tables = opening.of_files(studied, Path(studied), given, as_audit.reading(), terms)
    else:
        tables = opening.of_object(studied, data, given, as_audit.reading(), terms)
    if len(tables) > 1:
        raise InputError(f"a study takes one table, and --dataset chooses {len(tables)}")
    target_digits = None if options.target is None else parameters.requirement(options.target)
    methods = options.method.split(",") if options.method else []
    return table.study(tables[0], methods, target_digits, as_audit.gate(), command)


def _planned(studied: str, options: StudyOptions) -> tuple[plan.StudyPlan, Grid]:
    """Join a quantity's name, or a study's TOML file, with the options, which take precedence."""
    is_toml = Path(studied).suffix.lower() == ".toml"
    settings: dict[str, Any] = dict(plan.read(Path(studied))) if is_toml else {"quantity": studied}
    for name in ("precision", "truncation", "method", "target", "adapter"):
        if getattr(options, name) is not None:
            settings[name] = getattr(options, name)
    study = plan.build(settings, parameters.seconds(options.timeout or TIMEOUT))
    given = settings.get("parameters", {}) | parameters.assignments(options.parameters)
    grid = Grid([study.quantity], given)
    if grid.combinations > MAX_CASES:
        raise InputError(f"a study is limited to {MAX_CASES} cases")
    grid.check_not_empty()
    return study, grid


def _is_table(studied: str) -> bool:
    """Tell a table's file from a quantity's name, even a misspelt one, and from a TOML file."""
    path = Path(studied)
    if studied in QUANTITIES or path.suffix.lower() == ".toml":
        return False
    return bool(path.suffix) or path.is_file()


@contextmanager
def opened(
    studied: str,
    options: StudyOptions,
    pool: runner.Pool,
    command: str,
    restart: bool,
    data: object = None,
    tell: Callable[[str], None] = lambda words: None,
) -> Iterator[tuple[Report, Path]]:
    """Run a study. Yield its report, which is valid until the block ends, and its folder.

    `data` is a table that is already in memory. `command` is shown in the report, and `tell` is
    given a line that says where the results are saved. `restart` discards a saved run.
    """
    if data is not None or _is_table(studied):
        why = "does not apply to a study of a table"
        _refuse(options, ("adapter", "precision", "timeout"), why)
        if pool.scheduler:
            raise InputError(f"--scheduler {why}")
        folder = options.out or runner.RUNS / Path(studied).stem
        outputs.check_report(folder, [Path(studied)], is_study=True)
        if (folder / "run.jsonl").exists():  # a study of a table writes no such journal
            raise InputError(f"{folder} holds another run; choose another --out")
        report = _of_table(studied, options, command, data)
        tell(f"saving in {folder}")
        yield report, folder
        return
    of_tables = ("columns", "convention", "dataset", "title", "where", "allow")
    _refuse(options, of_tables, "is for a study of a table")
    study, grid = _planned(studied, options)
    folder = options.out or run.default_folder(study, grid)
    outputs.check_report(folder, is_study=True)
    tell(f"saving in {folder}; if stopped, the same command resumes")
    with run.run(study, grid, folder, pool, command, restart) as report:
        yield report, folder
