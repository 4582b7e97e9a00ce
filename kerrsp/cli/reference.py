"""Commands about the reference itself: eval, list, validate, ledger and golden."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from . import common, evaluating


def evaluate(
    context: typer.Context,
    quantity: Annotated[
        str | None, typer.Argument(help="A name from `kerrsp list`.", show_default=False)
    ] = None,
    assignments: common.Assignments = None,
    digits: common.Digits = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Another route.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    prove: common.Prove = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    explain: Annotated[
        bool, typer.Option("--help", "-h", help="Show this; after a name, explain that quantity.")
    ] = False,
) -> int:
    """Compute a quantity: kerrsp eval omega s=-2 l=2 m=2 n=0 a=0.7"""
    if explain:
        print(evaluating.explanation(quantity) if quantity else context.get_help())
        return 0
    if quantity is None:
        raise InputError("eval needs a quantity; see kerrsp list")
    return evaluating.show(
        quantity, assignments or [], digits, method, as_json, prove, workers, scheduler
    )


def list_quantities() -> None:
    """List the quantities, with their parameters and methods, and the conventions."""
    from ..audit.guides.index import OFFERED
    from ..quantities.catalogue import QUANTITIES

    for quantity in QUANTITIES.values():
        summary = quantity.definition.splitlines()[0]
        print(f"{quantity.name}  {' '.join(quantity.required)}")
        print(f"    {summary} Methods: {', '.join(quantity.routes)}.")
    print("\nWherever omega or c is a parameter, the labels of a mode may stand in for it.")
    print("\nConventions that an audit can declare:")
    for name, meaning in OFFERED.items():
        print(f"    {name}: {meaning}")


SuiteDigits = Annotated[int, typer.Option(min=16, max=1000, metavar="N", help="Digits to demand.")]


def validate(
    context: typer.Context,
    suites: Annotated[
        list[str] | None, typer.Argument(help="Run these whole.", show_default=False)
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Run every case of every suite.")] = False,
    digits: SuiteDigits = 64,
    select: Annotated[str | None, typer.Option(metavar="TEST", help="Run only this test.")] = None,
    list_suites: Annotated[bool, typer.Option("--list", help="List the suites.")] = False,
    out: common.Out = None,
    workers: common.Workers = None,
) -> int:
    """Check the reference by independent routes and golden values: briefly, unless --full."""
    from ..runs import outputs
    from ..validation import run

    if list_suites:
        for name, path in run.suites().items():
            docstring = path.read_text(encoding="utf-8").splitlines()[0]
            summary = docstring.strip('"')
            print(f"{name:12} {summary}")
        return 0
    outputs.check_report(out)
    command = common.command_line(context)
    report = run.validate(suites or [], digits, workers, select, command, full)
    return common.publish(report, out)


def ledger(
    context: typer.Context,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to the screen.")
    ] = None,
    digits: SuiteDigits = 64,
    workers: common.Workers = None,
) -> int:
    """Run the suites and write the ledger of the paper's claims, in Markdown."""
    from ..runs import files, outputs
    from ..validation import ledger, run

    outputs.check_file(out, "ledger")
    # The suite of golden values tests no claim of the paper.
    names = [name for name in run.suites() if name != "golden"]
    command = common.command_line(context)
    report = run.validate(names, digits, workers, select=None, command=command)
    if out:
        with files.atomic(out) as stream:
            stream.write(ledger.ledger(report))
        print(report.headline)
    else:
        print(ledger.ledger(report))
    if not report.passed:
        print("kerrsp validate --full names each case that fails", file=sys.stderr)
    return 0 if report.passed else 1


golden = typer.Typer(help="Check, update or export the golden values.", rich_markup_mode=None)
Folder = Annotated[Path | None, typer.Option("--dir", help="By default, the installed reference/.")]


@golden.command()
def check(folder: Folder = None) -> None:
    """Check that no golden file was edited. `kerrsp validate golden` also recomputes them."""
    from ..runs import files
    from ..validation import golden

    # By quantity: the cases that this release should have, and the records that the files hold.
    wanted = golden.expected()
    if folder is None:  # the shipped files must hold exactly those cases; a user's may hold others
        shipped = files.shipped("reference")
        held = {name: golden.verify(shipped, name, cases) for name, cases in wanted.items()}
    else:
        held = golden.load_all(folder)
    count = sum(len(records) for records in held.values())
    print(f"{count} golden values are as they were written")
    absent_cases = []
    for name, cases in wanted.items():
        absent_cases += [case for case in cases if case not in held.get(name, ())]
    if absent_cases:
        print(
            f"{folder} lacks {len(absent_cases)} of this release's cases; golden update adds them"
        )
    absent_files = [name for name in wanted if name not in held]
    if absent_files:
        print(f"not checked, since it has no file for them: {', '.join(absent_files)}")


@golden.command()
def update(
    quantities: Annotated[
        list[str] | None, typer.Argument(help="By default, all.", show_default=False)
    ] = None,
    folder: Folder = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the changes; write nothing.")
    ] = False,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
) -> int:
    """Recompute by both routes, show which digits moved, and rewrite the files."""
    from ..quantities import catalogue
    from ..runs import files, outputs, runner
    from ..validation import golden

    names = [catalogue.quantity(name).name for name in quantities or []]
    folder = folder or files.shipped("reference")
    if not dry_run:
        for name in golden.expected(names):
            outputs.check_file(folder / f"{name}.jsonl", "golden file")
    changes = golden.update(folder, names, runner.Pool(workers, scheduler), save=not dry_run)
    for change in changes:
        line = f"{change.kind}: {change.subject}"
        if change.detail:
            line += f": {change.detail}"
        print(line)
    counts = Counter(change.kind for change in changes)
    tally = ", ".join(f"{count} {kind}" for kind, count in counts.items()) or "no digit moved"
    if dry_run or counts["refused"]:
        print(f"{tally}; nothing was written")
    else:
        print(f"{tally}; written to {folder}")
    return 1 if counts["refused"] else 0


@golden.command()
def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write a file for each quantity here.")],
    quantities: Annotated[
        list[str] | None, typer.Argument(help="By default, all.", show_default=False)
    ] = None,
    folder: Folder = None,
) -> None:
    """Write the golden values as plain CSV, with every digit, for tests in any language."""
    from ..audit.tables.export import write_golden
    from ..numbers import numerals
    from ..quantities import catalogue
    from ..runs import files, outputs
    from ..validation import golden

    folder = folder or files.shipped("reference")
    names = [catalogue.quantity(name).name for name in quantities or []]
    if names:
        held = {name: golden.load(folder, name) for name in names}
    else:
        held = golden.load_all(folder)
    for name in held:
        outputs.check_file(out / f"{name}.csv", "export")
    for name, records in held.items():
        values = []
        for case_text, record in records.items():
            case = catalogue.parse_case(case_text)
            value = numerals.from_json(record["value"])
            values.append((case, value, record["evidence"]))
        with files.atomic(out / f"{name}.csv") as stream:
            write_golden(values, stream)
    count = sum(len(records) for records in held.values())
    noun = "quantity" if len(held) == 1 else "quantities"
    print(f"{count} golden values of {len(held)} {noun} are in {out}")
