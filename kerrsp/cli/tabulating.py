"""The command `table`."""

from pathlib import Path
from typing import Annotated

import typer

from . import common


def table(
    context: typer.Context,
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="QUANTITY... [NAME=GRID]...",
            help="Such as: omega separation s=-2 l=2 m=2 n=0,1,2 a=0..0.99:0.01",
        ),
    ],
    digits: common.Digits = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .csv, .dat, .npz, .jsonl, .tex or .h5; else CSV is printed."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="csv, dat, npz, jsonl, latex or hdf5."),
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Another route.")] = None,
    prove: common.Prove = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Tabulate any quantities over any grid. If it is stopped, the same command resumes."""
    from ..numbers import parameters
    from ..runs import runner
    from ..tabulate import run, writers
    from ..tabulate.plan import TablePlan

    names = []
    for word in words:
        if "=" not in word:  # one quantity, or several with commas between them
            names += [name for name in word.split(",") if name]
    given = parameters.assignments(word for word in words if "=" in word)
    file_format = writers.choose(kind, out)
    plan = TablePlan(names, given, digits, method, prove)
    pool = runner.Pool(workers, scheduler)
    is_complete = run.write(plan, out, file_format, pool, common.command_line(context), restart)
    return 0 if is_complete else 1
