"""Options and steps that several commands share."""

import shlex
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, require

if TYPE_CHECKING:
    from ..report.model import Report

PICTURES = ".png", ".pdf", ".svg"
Assignments = Annotated[
    list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", show_default=False)
]
Digits = Annotated[
    str | None,
    typer.Option(metavar="N", help="Right digits, up to 2000; 64 by default, or 10 of a waveform."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the report there, as HTML, JSON, JUnit, CSV and more."),
]
Workers = Annotated[
    int | None, typer.Option(min=1, max=1024, metavar="N", help="Processes; by default, all cores.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
]
Restart = Annotated[bool, typer.Option("--restart", help="Discard the saved results of a run.")]
Prove = Annotated[
    bool | None,
    typer.Option(
        "--prove/--no-prove",
        help="Prove or fail; or do not try. By default a single value is proved.",
        show_default=False,
    ),
]
Timeout = Annotated[
    str | None,
    typer.Option(metavar="SECONDS", help="Time allowed for one call of a code; 60 by default."),
]
Allow = Annotated[
    list[str] | None,
    typer.Option(
        metavar="REASON",
        help="Accept values that are not judged: empty, no-reference, no-precision, "
        "too-small or ignored; repeatable.",
    ),
]
Conventions = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help="Declare one, such as 2M-omega, lambda or n-from-1; repeatable. "
        "`kerrsp list` shows them.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="NAMES", help="A table's columns: a,omega_re,omega_im or a=chi,omega=3"),
]
Dataset = Annotated[
    str | None,
    typer.Option(
        "--dataset",
        "--sheet",
        metavar="NAME",
        help="One of a file's tables, or several: 'l{l}m{m}'.",
    ),
]
Title = Annotated[
    str | None,
    typer.Option(metavar="PATTERN", help="The titles between blocks of rows: 'Mode {l}{m}{n}'."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="TEST", help="Only these rows of a table: 'a<0.9'; repeatable."),
]


def command_line(context: typer.Context) -> str:
    """Return the command as it was typed."""
    return shlex.join(["kerrsp", *context.obj])  # app.run put the words there


def prepare_picture(plot: Path | None) -> None:
    """Refuse a picture that could not be drawn or saved, before the work."""
    from ..runs import outputs

    if plot is None:
        return
    if plot.suffix not in PICTURES:
        raise InputError(f"--plot needs a file that ends in {', '.join(PICTURES)}, not {plot}")
    require("--plot", "matplotlib")
    outputs.check_file(plot, "picture")


def publish(report: "Report", folder: Path | None, told: Collection[str] = ()) -> int:
    """Print a report, save it if there is a `folder`, and return the command's exit status.

    `told` holds the paragraphs of the report that were printed already, and are not repeated.
    """
    from ..report import page, text

    if folder:
        page.write_all(report, folder)
    text.show(report, told)
    return 0 if report.passed else 1
