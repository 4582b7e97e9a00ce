"""Commands that measure and draw: converge, report, figures and bench."""

import subprocess
import sys
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from . import common

if TYPE_CHECKING:
    from ..report.model import Report

#: Most studies whose points are printed.
SHOWN = 6
BENCHMARKS = ("targets", "curves", "sweeps", "proofs", "growth", "parallel")
Settings = Annotated[
    str | None,
    typer.Option(metavar="VALUES", help="A list or range: 16,24 or 16..64:8 or 16..256:x2"),
]


def _show_points(report: "Report") -> None:
    from ..report import text

    for case in islice((case for case in report.rows() if "points" in case), SHOWN):
        unit = case["truncation"]
        rows = [
            ["precision", *([unit] if unit else []), "right digits", "short of precision", "time"]
        ]
        for point in case["points"]:
            precision, digits = point["precision"], point["digits"]
            setting = [str(precision), *([str(point["truncation"])] if unit else [])]
            figures = map(text.number, (digits, max(0, precision - digits)))
            rows.append([*setting, *figures, text.duration(point["seconds"])])
        text.show_table(rows, case["id"], labels=0)
        print(text.printable(case["message"]), end="\n\n")


def converge(
    context: typer.Context,
    quantity: Annotated[
        str, typer.Argument(help="A quantity, or a TOML file that describes the study.")
    ],
    assignments: common.Assignments = None,
    precision: Settings = None,
    truncation: Settings = None,
    method: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Methods, from `kerrsp list`.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="N", help="Find the setting for N digits.")
    ] = None,
    adapter: Annotated[
        str | None, typer.Option(metavar="SPEC", help="Sweep this code instead of the reference.")
    ] = None,
    timeout: common.Timeout = "60",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run's folder; by default in kerrsp-runs/."),
    ] = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    restart: common.Restart = False,
) -> int:
    """Sweep a grid of cases over pinned precision and truncation. The same command resumes."""
    from ..converge import plan, run
    from ..engine.grid import Grid
    from ..numbers import parameters
    from ..runs import runner

    saved = plan.read(Path(quantity)) if quantity.lower().endswith(".toml") else {}
    options = {"precision": precision, "truncation": truncation, "method": method}
    options |= {"target": target, "adapter": adapter}
    settings = {
        "quantity": quantity,
        **saved,
        **{k: x for k, x in options.items() if x is not None},
    }
    study = plan.build(settings, parameters.seconds(timeout))
    given = saved.get("parameters", {}) | parameters.assignments(assignments or [])
    grid, pool = Grid([study.quantity], given), runner.Pool(workers, scheduler)
    folder = out or run.default_folder(study, grid)
    with run.run(study, grid, folder, pool, common.command_line(context), restart) as report:
        _show_points(report)
        return common.publish(report, folder)


def report(
    sources: Annotated[list[Path], typer.Argument(help="report.json files, or their folders.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write them.")] = Path(),
) -> None:
    """Make one report.html and summary.md from saved JSON reports."""
    from ..report import model, page

    page.write_pages([model.load(p / "report.json" if p.is_dir() else p) for p in sources], out)
    print(f"{out / 'report.html'}\n{out / 'summary.md'}")


def figures(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write them.")] = Path(
        "figures"
    ),
    pdf: Annotated[bool, typer.Option("--pdf", help="Also write each as PDF.")] = False,
) -> None:
    """Draw the paper's seven figures from the reference."""
    from .. import figures

    common.prepare(out)
    for path in figures.draw(out, ("png", "pdf") if pdf else ("png",)):
        print(path, flush=True)


def bench(
    parts: Annotated[
        list[str] | None,
        typer.Argument(
            help=f"Any of {', '.join(BENCHMARKS)}; by default, all.", show_default=False
        ),
    ] = None,
) -> int:
    """Time the reference against its peers, and measure how its costs grow. Prints Markdown."""
    from ..runs import files

    if unknown := set(parts or []) - set(BENCHMARKS):
        raise InputError(
            f"there is no benchmark {min(unknown)}; choose from {', '.join(BENCHMARKS)}"
        )
    script = files.shipped("suites") / "benchmarks" / "run.py"
    return subprocess.call([sys.executable, "-B", str(script), *(parts or [])])
