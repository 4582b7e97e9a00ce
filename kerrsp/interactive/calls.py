"""The commands `audit` and `converge`, as functions."""

import os
import re
import shlex
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import Any

from ..audit import run as auditing
from ..audit.codes import objects
from ..audit.options import Options
from ..audit.tables import memory
from ..converge import opening as studying
from ..errors import InputError
from ..numbers import parameters
from ..report import model, page
from ..runs.runner import MOST_WORKERS, Pool
from . import keywords
from .results import Results

#: Only on Linux is it safe to copy a process, and with it a function that no file holds.
CAN_FORK = sys.platform == "linux"
#: What a table in memory is called in a report.
TABLE = "table"
#: A line of a report that is a command to give, perhaps indented.
_COMMAND = re.compile(r"(?m)^(?P<indent>(?:  )?)(?P<command>kerrsp (?:audit|converge) .*)$")


def _is_name(target: object) -> bool:
    """Tell a name or a path, which a command could take, from an object in memory."""
    return isinstance(target, (str, os.PathLike))


def _pool(workers: int | None, scheduler: str | None, is_object: bool, isolate: bool) -> Pool:
    """Choose where to run. `is_object` says that the code is in memory, and so in no file.

    Only a fork of this process has such code. Without forks, or unless `isolate`, the code runs in
    this process itself. Other workers are forks too where possible: unlike fresh processes, forks
    do not rerun the user's script.
    """
    if workers is not None:
        workers = parameters.integer("workers", workers, 1, MOST_WORKERS)
    if scheduler and is_object:
        raise InputError("a cluster cannot reach code in memory; put it in a file, and name that")
    if not isolate and not is_object:
        raise InputError("isolate=False is for a function or a module that is in memory")
    runs_in_forks = isolate and CAN_FORK
    if is_object and not runs_in_forks:
        return Pool(start="here")
    return Pool(workers, scheduler, "fork" if CAN_FORK else "spawn")


def _variable_of(target: object, caller: FrameType, usual: str) -> str:
    """Find the name of a variable in the `caller`'s frame that holds `target`.

    Return the name `usual` if that variable holds the target, or if no variable does.
    """
    variables = {**caller.f_globals, **caller.f_locals}
    holders = [name for name, value in variables.items() if value is target]
    # IPython keeps earlier outputs in names such as _3.
    holders = [name for name in holders if name.isidentifier() and not name.startswith("_")]
    if usual in holders or not holders:
        return usual
    return holders[0]


def _in_python(report: model.Report, name: str) -> model.Report:
    """Rewrite the shell commands that a report suggests as Python calls on the variable `name`.

    The report is about a code or a table in memory, which no shell command could reach.
    """

    def as_call(line: re.Match[str]) -> str:
        return line["indent"] + keywords.as_call(line["command"], name)

    def rewritten(words: str) -> str:
        return _COMMAND.sub(as_call, words)

    rows = [case | {"reproduce": rewritten(case["reproduce"])} for case in report.rows()]
    return replace(
        report,
        command=rewritten(report.command),
        advice=rewritten(report.advice),
        notes=[rewritten(note) for note in report.notes],
        rows=rows.__iter__,
    )


def _finished(report: model.Report, object_name: str | None, out: Path | None) -> Results:
    """Turn a report into `Results`, and write it to `out` if that is given.

    `object_name` is empty unless the report is about a code or a table in memory.
    """
    if object_name:
        report = _in_python(report, object_name)
    if out:
        page.write_all(report, out)
    return Results(report)


def check(
    target: Any,
    /,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    isolate: bool = True,
    dry_run: bool = False,
    **options: Any,
) -> Results:
    """Audit a code or a table, as `kerrsp audit` does.

    Args:
        target: Whatever the command takes; a function, a dict of functions or a module; or a dict
            of columns, an array, a list of rows or a DataFrame.
        isolate: Whether code in memory runs in copies of this process, so that a crash or a hang
            costs only one case. Give False to debug it, or if it cannot survive a fork.
        options: The command's parameters and options, as in `s=-2, a=[0, 0.7], require=8`.

    Returns:
        The report, with `passed`, `cases` and `save(folder)`.

    >>> table = {"a": [0.5, 0.7], "omega_re": [0.464123, 0.532600]}
    >>> kerrsp.check(table, s=-2, l=2, m=2, n=0).passed
    True
    """
    is_table = not objects.is_code(target) and memory.is_table(target)
    is_table_file = _is_name(target) and not auditing.is_adapter(os.fspath(target))
    table = target if is_table else None
    words = {}
    if (is_table or is_table_file) and options.get("quantity"):
        # For a table, the command takes the word quantity=NAME, and not the option --quantity.
        words["quantity"] = options.pop("quantity")
    chosen: Options = keywords.options(Options, options, words)
    is_object = not is_table and not _is_name(target)
    pool = _pool(workers, scheduler, is_object, isolate)
    with ExitStack() as stack:
        # `spec` is the command's argument, by which the audit finds the target. `name` is what the
        # report's Python calls will call a target in memory, and is empty for any other.
        if is_table:
            spec = name = TABLE
        elif is_object:
            quantities_of_cases = [case.partition(" ")[0] for case in chosen.case]
            quantities = {*chosen.quantity, *quantities_of_cases}
            code = objects.offered(target, list(quantities), is_isolated=pool.start != "here")
            spec, name = stack.enter_context(code)
        else:
            spec, name = os.fspath(target), ""
        command = shlex.join(["kerrsp", "audit", spec, *chosen.words()])
        audit = stack.enter_context(auditing.opened(spec, chosen, command, table, dry_run))
        if dry_run:
            return Results(audit.reading_only())
        report = stack.enter_context(audit.run(pool, restart))
        if name:
            name = _variable_of(target, caller=sys._getframe(1), usual=name)
        return _finished(report, name, chosen.out)


def study(
    quantity: Any,
    /,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    isolate: bool = True,
    **options: Any,
) -> Results:
    """Study convergence, as `kerrsp converge` does. It is saved, and can resume, only with `out`.

    Args:
        quantity: A quantity's name, a study's TOML file, or a table of truncation against value,
            which may be in memory. A function stands for the quantity that it is named after.
        isolate: As for `check`.
        options: The command's parameters and options. `adapter` may be a function or a module.

    Returns:
        The report, as for `check`. Each case has its `points`.

    >>> kerrsp.study("omega", s=-2, l=2, m=2, n=0, a=0.7, precision=[16, 32]).passed
    True
    """
    if callable(quantity):
        if not objects.is_ours(quantity):  # a user's function is the code to be studied
            options = {"adapter": quantity, **options}
        quantity = options.pop("quantity", getattr(quantity, "__name__", ""))
    # `target` is the command's argument. `name` is what the report's Python calls will call a
    # table or an adapter in memory, and is empty if there is neither.
    if _is_name(quantity):
        table, target, name = None, os.fspath(quantity), ""
    elif memory.is_table(quantity):
        table, target, name = quantity, TABLE, TABLE
    else:
        raise InputError(
            "a study takes a quantity's name, a file or a table; a code is its adapter"
        )
    adapter = options.get("adapter")
    is_object = adapter is not None and not _is_name(adapter)
    pool = _pool(workers, scheduler, is_object, isolate)
    with ExitStack() as stack:
        if is_object:
            code = objects.offered(adapter, [target], is_isolated=pool.start != "here")
            options["adapter"], name = stack.enter_context(code)
        elif adapter is not None:
            options["adapter"] = os.fspath(adapter)
        chosen: studying.StudyOptions = keywords.options(studying.StudyOptions, options, words={})
        command = shlex.join(["kerrsp", "converge", target, *chosen.words()])
        out = chosen.out
        if out is None:  # a study needs a folder to work in, but nothing is to be kept
            scratch = stack.enter_context(tempfile.TemporaryDirectory())
            chosen = replace(chosen, out=Path(scratch))
        running = studying.opened(target, chosen, pool, command, restart, table)
        report, _ = stack.enter_context(running)
        if name:
            in_memory = adapter if is_object else table
            name = _variable_of(in_memory, caller=sys._getframe(1), usual=name)
        return _finished(report, name, out)
