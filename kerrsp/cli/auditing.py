"""Commands about other codes: audit, init and cases."""

import sys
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
        help="Add half-integer or orbit-totals. For a program, also generic-orbits, plus-two, "
        "scalar-fluxes, scalar-orbits or scalar-totals. Always asked: higher-modes, ringdown, "
        "scalar-spheroids and unstable-circles. Repeatable.",
    ),
]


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
    title: common.Title = None,
    inputs: Annotated[
        str | None,
        typer.Option(metavar="WORD", help="Whether inputs such as 0.3333 are exact, or rounded."),
    ] = None,
    line: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Only this line of a table.")
    ] = None,
    where: common.Where = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say how a table is read.")
    ] = False,
    prove: Annotated[
        bool,
        typer.Option(
            "--prove", help="Prove and diagnose every failure of a long table or a search."
        ),
    ] = False,
    quantity: Quantities = None,
    covers: Covers = None,
    case: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="Only this case: 'tricomi_u a=1 b=2 z=3'"),
    ] = None,
    search: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Draw N cases from the code's domain; a=0..0.99 is then an interval."
        ),
    ] = None,
    seed: Annotated[
        str | None, typer.Option(metavar="S", help="The seed of a search; 0 by default.")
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
        bool, typer.Option("--strict", help="Also fail the cases that a code declines.")
    ] = False,
    allow: common.Allow = None,
    timeout: common.Timeout = None,
    out: common.Out = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Measure how many digits a code or a table gets right, and say why not more."""
    from ..audit import run
    from ..audit.options import Options
    from ..report import text
    from ..runs import runner

    options = Options(
        parameters=assignments or (),
        require=require,
        absolute=absolute,
        convention=convention or (),
        scale=scale,
        baseline=baseline,
        save_baseline=save_baseline,
        known=known,
        slack=slack,
        strict=strict,
        allow=allow or (),
        out=out,
        quantity=quantity or (),
        covers=covers or (),
        case=case or (),
        timeout=timeout,
        search=search,
        seed=seed,
        columns=columns or (),
        dataset=dataset,
        line=line or (),
        where=where or (),
        prove=prove,
        title=title,
        inputs=inputs,
    )
    command = common.command_line(context)
    with run.opened(target, options, command, is_dry=dry_run) as steps:
        if dry_run:
            if out or save_baseline:
                typer.echo("--dry-run writes no file", err=True)
            print(text.opening(steps.source.title, steps.source.reading))
            return 0
        # Print a table's opening and advice as soon as they are known. `steps.told` records them.
        steps.is_talkative = True
        with steps.run(runner.Pool(workers, scheduler), restart) as report:
            return common.publish(report, out, steps.told)


def init(
    quantities: Annotated[
        list[str], typer.Argument(metavar="QUANTITY...", help="What your code computes.")
    ],
) -> None:
    """Write an adapter's skeleton, the settings for pytest, and a workflow. Overwrite nothing."""
    from ..audit import skeleton

    for line in skeleton.write(quantities):
        print(line)
    print(f"Next, call your code from {skeleton.ADAPTER}, and run pytest.")
    print("The workflow needs kerrsp in tools/kerrsp, as a submodule or a copy.")


def cases(
    quantity: Quantities = None,
    covers: Covers = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to the screen.")
    ] = None,
) -> None:
    """Export the standard cases as CSV. Fill in value_re and value_im, then audit the file."""
    from ..audit.guides.cases import audit_cases, check_covers
    from ..audit.tables import export
    from ..runs import files

    chosen = audit_cases(quantity or [], check_covers(covers or []))
    if out is None:
        export.write(chosen, sys.stdout)
    elif out.is_file():
        raise InputError(f"{out} exists, and may hold values; remove it or choose another name")
    else:
        with files.atomic(out) as stream:
            export.write(chosen, stream)
