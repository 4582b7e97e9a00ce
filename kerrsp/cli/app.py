"""The commands, as one application."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from .. import __version__
from . import auditing, labelling, projecting, reference, ringdown, studies, tabulating

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
_COMMANDS: dict[str, Callable[..., int | None]] = {
    "validate": reference.validate,
    "eval": reference.evaluate,
    "table": tabulating.table,
    "modes": labelling.modes,
    "certify": labelling.certify,
    "ringdown": ringdown.ringdown,
    "project": projecting.project,
    "list": reference.list_quantities,
    "audit": auditing.audit,
    "init": auditing.init,
    "cases": auditing.cases,
    "converge": studies.converge,
    "race": studies.race,
    "report": studies.report,
    "figures": studies.figures,
    "ledger": reference.ledger,
    "bench": studies.bench,
}
for name, command in _COMMANDS.items():
    has_own_help = command is reference.evaluate  # its --help can also explain a quantity
    app.command(name, add_help_option=not has_own_help)(command)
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


def run(words: list[str]) -> int:
    """Run a command and return its exit status."""
    try:
        # `obj` reaches each command as context.obj, from which its report quotes the command line.
        status = app(words, prog_name="kerrsp", standalone_mode=False, obj=words)
    except typer.Abort:  # typer's form of an interruption by the user
        raise KeyboardInterrupt from None
    return int(status or 0)  # a command that cannot fail returns None
