"""Commands about other codes: audit and cases."""

import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from . import common

Quantities = Annotated[
    list[str] | None, typer.Option("--quantity", metavar="NAME", help="Only this one; repeatable.")
]
Covers = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KIND",
        help="Add cases: half-integer, generic-orbits, orbit-totals, plus-two, scalar-fluxes, "
        "scalar-orbits, scalar-spheroids, unstable-circles, ringdown or higher-modes; repeatable.",
    ),
]


def _is_adapter(target: str) -> bool:
    from ..numbers.parameters import suggest
    from ..runs.files import is_stream
    from ..sources.codes import peers
    from ..sources.codes.locating import is_program
    from ..sources.tables import family

    if target in peers.NAMES or target.endswith(".py") or is_program(target):
        return True
    path = Path(target)
    if path.is_file() or target == "-" or is_stream(path) or family.is_pattern(target):
        return False
    if ":" in target:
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


def audit(
    context: typer.Context,
    target: Annotated[
        str,
        typer.Argument(
            help="qnm, spheroidal, pybhpt, kerrgeopy, pykerr, lalsuite, phenomxpy, superrad, "
            "mpmath or scipy; an adapter, as file.py, module:object or a program; a table, or - "
            "for standard input; or a family of tables, as 'l{l}m{m}.dat'."
        ),
    ],
    assignments: common.Assignments = None,
    require: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Right digits needed; by default what is claimed or printed."
        ),
    ] = None,
    absolute: Annotated[
        str | None, typer.Option(metavar="X", help="Also pass a value whose error is at most X.")
    ] = None,
    convention: common.Conventions = None,
    scale: Annotated[
        str | None, typer.Option(metavar="X", help="Its values are X times ours.")
    ] = None,
    columns: common.Columns = None,
    dataset: common.Dataset = None,
    line: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Only this line of a table.")
    ] = None,
    where: common.Where = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say how a table is read.")
    ] = False,
    prove: Annotated[
        bool, typer.Option("--prove", help="Prove and diagnose every failure of a long table.")
    ] = False,
    quantity: Quantities = None,
    covers: Covers = None,
    case: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="Only this case: 'tricomi_u a=1 b=2 z=3'"),
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fail only on lost digits or new failures.")
    ] = None,
    save_baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save this run as the baseline.")
    ] = None,
    known: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Known failures, in TOML.")
    ] = None,
    slack: Annotated[
        str | None, typer.Option(metavar="N", help="Digits that a case may lose to its baseline.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail cases that are not judged.")
    ] = False,
    timeout: common.Timeout = "60",
    out: common.Out = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Measure how many digits a code or a table gets right, and say why not more."""
    from ..audit import run
    from ..audit.codes import AdapterSource
    from ..audit.tables import TableSource
    from ..judging import conventions, gate
    from ..judging.claims import Terms
    from ..numbers import parameters
    from ..quantities import catalogue
    from ..report import text
    from ..runs import files, outputs, runner
    from ..sources.codes.adapter import Adapter
    from ..sources.tables import opening
    from ..sources.tables.table import TableOptions
    from ..sources.tables.where import parse

    given = parameters.assignments(assignments or [])
    factor = parameters.exact("scale", scale or 1)
    if not factor:
        raise InputError("scale must not be zero")
    dialect = conventions.Dialect(conventions.check(convention or []), factor)
    limit, kinds = parameters.seconds(timeout), catalogue.check_covers(covers or [])
    options = {
        "require": require,
        "absolute": absolute,
        "convention": ",".join(dialect.names),
        "covers": ",".join(kinds),
        "scale": scale,
        "columns": ",".join(columns or []),
        "dataset": dataset,
        "timeout": None if timeout == "60" else timeout,
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value]
    flags += [*(f"--where={test}" for test in where or []), *(["--strict"] if strict else [])]
    needed = None if require is None else parameters.requirement(require)
    error = None if absolute is None else parameters.real("absolute", absolute, "1e-300", "1e300")
    terms = Terms(dialect, needed, ("kerrsp", "audit", target, *flags), error)
    gating = gate.Gate(baseline, known, None if slack is None else parameters.slack(slack), strict)
    outputs.check_file(save_baseline, "baseline")
    with ExitStack() as stack:
        source: AdapterSource | TableSource
        if _is_adapter(target):
            if columns or line or dataset or where or dry_run:
                raise InputError(
                    "--columns, --dataset, --line, --where and --dry-run are for tables"
                )
            loaded = Adapter.load(target, limit)
            loaded = replace(loaded, covers=(*loaded.covers, *kinds))
            source = AdapterSource(
                loaded, terms, quantity or [], case or [], given, None if kinds else gating
            )
        else:
            if quantity or case or covers:
                raise InputError(
                    "--quantity, --covers and --case are for adapters; a table takes quantity=NAME"
                )
            is_stream = target == "-" or files.is_stream(Path(target))
            saved = stack.enter_context(opening.spooled(target)) if is_stream else None
            headings = ",".join(columns).split(",") if columns and any(columns) else ()
            reading = TableOptions(headings, dataset, parse(where or []))
            tables = opening.tables(target, saved, given, reading, terms)
            name = "standard input" if target == "-" else Path(target).name
            settings = [*(assignments or []), *flags, str(prove)]
            source = TableSource(tables, name, settings, line or [], prove)
            if dry_run:
                print(text.opening(source.title, source.reading))
                if out or save_baseline:
                    typer.echo("--dry-run writes no file", err=True)
                return 0
        outputs.check_report(
            out, [x.path for x in source.tables] if isinstance(source, TableSource) else []
        )
        steps = run.Audit(source, gating, common.command_line(context))
        plain, gated = stack.enter_context(steps.run(runner.Pool(workers, scheduler), out, restart))
        status = common.publish(gated, out, steps.told)
        if save_baseline and plain.summary.total.judged and "error" not in plain.summary.verdicts:
            gate.save_baseline(save_baseline, plain.title, plain.rows())
            typer.echo(f"saved the baseline {save_baseline}, which accepts these results", err=True)
            return status if baseline else 0
        return status


def cases(
    quantity: Quantities = None,
    covers: Covers = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to the screen.")
    ] = None,
) -> None:
    """Export the standard cases as CSV. Fill in value_re and value_im, then audit the file."""
    from ..quantities import catalogue
    from ..runs import files
    from ..sources.tables import export

    chosen = catalogue.audit_cases(quantity or [], catalogue.check_covers(covers or []))
    if out is None:
        export.write(chosen, sys.stdout)
    elif out.is_file():
        raise InputError(f"{out} exists, and may hold values; remove it or choose another name")
    else:
        with files.atomic(out) as stream:
            export.write(chosen, stream)
