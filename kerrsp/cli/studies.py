"""Commands that measure and draw: converge, race, report, figures and bench."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, require
from . import common

BENCHMARKS = ("targets", "curves", "sweeps", "proofs", "totals", "waits", "growth", "parallel")
#: This part takes a quarter of an hour and has no targets, so it runs only if it is named.
LIMITS = "limits"
Settings = Annotated[
    str | None,
    typer.Option(metavar="VALUES", help="A list or range: 16,24 or 16..64:8 or 16..256:x2"),
]


def converge(
    context: typer.Context,
    quantity: Annotated[
        str,
        typer.Argument(
            help="A quantity; a TOML file that describes the study; or a table of truncation "
            "against value."
        ),
    ],
    assignments: common.Assignments = None,
    precision: Settings = None,
    truncation: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="A list or range; for a table, its column's heading."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="Methods from `kerrsp list`, or an adapter's variants."),
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="N", help="Find the setting for N digits.")
    ] = None,
    adapter: Annotated[
        str | None, typer.Option(metavar="SPEC", help="Sweep this code instead of the reference.")
    ] = None,
    columns: common.Columns = None,
    convention: common.Conventions = None,
    dataset: common.Dataset = None,
    title: common.Title = None,
    where: common.Where = None,
    allow: common.Allow = None,
    timeout: common.Timeout = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run's folder; by default in kerrsp-runs/."),
    ] = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Sweep a grid of cases over pinned precision and truncation. The same command resumes."""
    from ..converge import opening
    from ..report import points
    from ..runs import runner

    options = opening.StudyOptions(
        parameters=assignments or (),
        precision=precision,
        truncation=truncation,
        method=method,
        target=target,
        adapter=adapter,
        columns=columns or (),
        convention=convention or (),
        dataset=dataset,
        title=title,
        where=where or (),
        allow=allow or (),
        timeout=timeout,
        out=out,
    )
    pool = runner.Pool(workers, scheduler)
    command = common.command_line(context)
    tell = partial(print, file=sys.stderr)
    with opening.opened(quantity, options, pool, command, restart, tell=tell) as (report, folder):
        already_printed = points.show(report)
        return common.publish(report, folder, already_printed)


def race(
    quantity: Annotated[
        str,
        typer.Argument(
            help="Any quantity. Public codes join for omega, spheroidal_eigenvalue, radial_in and "
            "flux_infinity."
        ),
    ],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME=RANGE...", help="Ranges as for a search, such as a=0..0.99."),
    ] = None,
    adapter: Annotated[
        list[str] | None, typer.Option(metavar="SPEC", help="Add this code; repeatable.")
    ] = None,
    truncation: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="The adapter's settings, such as 50..3200:x2."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the diagram, in a .png, .pdf or .svg.")
    ] = None,
    timeout: Annotated[str, typer.Option(metavar="SECONDS", help="For one call.")] = "60",
) -> int:
    """Measure error against time, for your code, kerrsp and the public codes."""
    from ..converge import plan, race_report
    from ..converge import race as racing
    from ..numbers import parameters
    from ..report import text
    from ..report.model import printable

    if truncation and not adapter:
        raise InputError("--truncation gives the settings of an --adapter")
    truncations = plan.integers("truncation", truncation, *plan.TRUNCATIONS) if truncation else [0]
    own = [racing.Entrant(spec, truncations=truncations) for spec in adapter or ()]
    common.prepare_picture(plot)
    given = parameters.assignments(words or [])
    held = racing.race(quantity, given, own, parameters.seconds(timeout))
    title = f"{racing.CASES} cases of {quantity}, from {held.region}"
    text.show_table(race_report.table(held), title, labels=2)
    for note in held.notes:
        print(printable(note))
    if plot and held.laps:
        race_report.draw([held], plot)
    return int(not held.laps or bool(held.idle.intersection(adapter or ())))


def report(
    sources: Annotated[list[Path], typer.Argument(help="report.json files, or their folders.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write them.")] = Path(),
) -> None:
    """Make one report.html and summary.md from saved JSON reports."""
    from ..report import model, page
    from ..runs import outputs

    paths = [x / "report.json" if x.is_dir() else x for x in sources]
    reports = [model.load(path) for path in paths]
    has_study = any(x.kind == "converge" for x in reports)
    outputs.check_report(out, paths, is_study=has_study, is_whole=False)
    page.write_pages(reports, out)
    print(f"{out / 'report.html'}\n{out / 'summary.md'}")


def figures(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write them.")] = Path(
        "figures"
    ),
    pdf: Annotated[bool, typer.Option("--pdf", help="Also write each as PDF.")] = False,
) -> None:
    """Draw the paper's seven figures from the reference."""
    require("kerrsp figures", "matplotlib", "PIL", "scipy")
    from ..validation import figures

    for path in figures.draw(out, ("png", "pdf") if pdf else ("png",)):
        print(path, flush=True)


def bench(
    parts: Annotated[
        list[str] | None,
        typer.Argument(
            help=f"Any of {', '.join(BENCHMARKS)}; by default, all of these. Also {LIMITS}.",
            show_default=False,
        ),
    ] = None,
) -> int:
    """Time the reference against its peers, and measure how its costs grow. Prints Markdown."""
    from ..runs import files

    known = [*BENCHMARKS, LIMITS]
    if unknown := set(parts or []) - set(known):
        raise InputError(f"there is no benchmark {min(unknown)}; choose from {', '.join(known)}")
    require("kerrsp bench", "gmpy2", "qnm", "scipy")
    script = files.shipped("suites") / "benchmarks" / "run.py"
    # -B keeps Python from writing bytecode files.
    return subprocess.call([sys.executable, "-B", str(script), *(parts or BENCHMARKS)])
