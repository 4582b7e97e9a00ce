"""The command line. Each command imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from .. import __version__
from ..errors import InputError, KerrspError
from . import auditing, reference, studies

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
_COMMANDS: dict[str, Callable[..., int | None]] = {
    "validate": reference.validate,
    "eval": reference.evaluate,
    "list": reference.list_quantities,
    "audit": auditing.audit,
    "cases": auditing.cases,
    "converge": studies.converge,
    "report": studies.report,
    "figures": studies.figures,
    "ledger": reference.ledger,
    "bench": studies.bench,
}
for name, command in _COMMANDS.items():
    app.command(name, add_help_option=command is not reference.evaluate)(command)
app.add_typer(reference.golden, name="golden")


@app.callback(invoke_without_command=True)
def _main_options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Validation and benchmark suite for Kerr quasinormal-mode numerics.

    Exit status: 0 all held, 1 a check failed or the accuracy was not reached, 2 bad usage or input.
    """
    if version:
        print(f"kerrsp {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help(), file=sys.stderr)
        raise typer.Exit(2)


def _complain(message: object, status: int) -> int:
    line = "".join(c if c.isprintable() else " " for c in str(message))
    print(f"kerrsp: {line}", file=sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error is one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        status = app(words, prog_name="kerrsp", standalone_mode=False, obj=words) or 0
        sys.stdout.flush()
    except KerrspError as error:
        return _complain(error, 2 if isinstance(error, InputError) else 1)
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _complain(error, 2)
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer's usage errors have no public base
            raise
        return _complain(error.format_message(), 2)
    return _complain("interrupted", 130) if status == 130 else int(status)
