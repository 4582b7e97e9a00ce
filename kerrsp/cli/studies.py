"""Commands that measure and draw: converge, report, figures and bench."""

import subprocess
import sys
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, require
from . import common

if TYPE_CHECKING:
    from ..report.model import Report

#: Most studies whose points are printed.
SHOWN = 6
BENCHMARKS = ("targets", "curves", "sweeps", "proofs", "totals", "waits", "growth", "parallel")
#: This part takes a quarter of an hour and has no targets, so it runs only if it is named.
LIMITS = "limits"
Settings = Annotated[
    str | None,
    typer.Option(metavar="VALUES", help="A list or range: 16,24 or 16..64:8 or 16..256:x2"),
]


def _point_line(point: Any, has_truncation: bool) -> list[str]:
    """Format one setting of a study: its digits and those that it lost, or why it has none."""
    from ..report import text

    precision = point["precision"]
    line = [str(precision)]
    if has_truncation:
        line.append(str(point["truncation"]))
    if "digits" in point:
        lost = max(0, precision - point["digits"])
        line += [text.number(point["digits"]), text.number(lost)]
    else:
        line += [point["verdict"], ""]
    return [*line, text.duration(point.get("seconds"))]


def _show_points(report: "Report") -> None:
    """Print a table of the settings of each of the first few studies, with its findings."""
    from ..report import convergence, text

    studies = (case for case in report.rows() if "points" in case)
    for case in islice(studies, SHOWN):
        truncation = case["truncation"]  # what it counts, or None if the method has none
        swept = ["precision", truncation] if truncation else ["precision"]
        rows = [[*swept, "right digits", "short of precision", "time"]]
        rows += [_point_line(point, bool(truncation)) for point in convergence.settings(case)]
        text.show_table(rows, case["id"], labels=0)
        print(text.printable(case["message"]), end="\n\n")


def _publish(report: "Report", folder: Path) -> int:
    """Write and print a study's report, with its points first, and give its exit status."""
    from ..report import text

    # How a table was read belongs above its points, and is then not printed again.
    told = [text.opening(report.title, report.reading)] if report.reading else []
    if told:
        print(*told, end="\n\n")
    _show_points(report)
    return common.publish(report, folder, told)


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
        return _publish(report, folder)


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
    return subprocess.call([sys.executable, "-B", str(script), *(parts or BENCHMARKS)])
