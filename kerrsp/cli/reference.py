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

    for entry in QUANTITIES.values():
        print(f"{entry.name}  {' '.join(entry.required)}")
        print(f"    {entry.definition.splitlines()[0]} Methods: {', '.join(entry.routes)}.")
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
            print(f"{name:12} {path.read_text(encoding='utf-8').splitlines()[0].strip(chr(34))}")
        return 0
    outputs.check_report(out)
    report = run.validate(suites or [], digits, workers, select, common.command_line(context), full)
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
    names = [name for name in run.suites() if name != "golden"]
    report = run.validate(names, digits, workers, None, common.command_line(context))
    if out:
        with files.atomic(out) as stream:
            stream.write(ledger.ledger(report))
    print(report.headline if out else ledger.ledger(report))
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

    wanted = golden.expected()
    if folder is None:
        held = {x: golden.verify(files.shipped("reference"), x, wanted[x]) for x in wanted}
    else:
        held = golden.load_all(folder)
    print(f"{sum(map(len, held.values()))} golden values are as they were written")
    absent = [x for name, lines in wanted.items() for x in lines if x not in held.get(name, ())]
    if absent:
        print(f"{folder} lacks {len(absent)} of this release's cases; golden update adds them")
    if absent := [name for name in wanted if name not in held]:
        print(f"not checked, since it has no file for them: {', '.join(absent)}")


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
    for name in () if dry_run else golden.expected(names):
        outputs.check_file(folder / f"{name}.jsonl", "golden file")
    changes = golden.update(folder, names, runner.Pool(workers, scheduler), save=not dry_run)
    for change in changes:
        print(f"{change.kind}: {change.subject}" + (f": {change.detail}" if change.detail else ""))
    counts = Counter(change.kind for change in changes)
    written = "nothing was written" if dry_run or counts["refused"] else f"written to {folder}"
    tally = ", ".join(f"{n} {kind}" for kind, n in counts.items()) or "no digit moved"
    print(f"{tally}; {written}")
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
    held = {x: golden.load(folder, x) for x in names} if names else golden.load_all(folder)
    for name in held:
        outputs.check_file(out / f"{name}.csv", "export")
    for name, records in held.items():
        values = (
            (catalogue.parse_case(line), numerals.from_json(x["value"]), x["evidence"])
            for line, x in records.items()
        )
        with files.atomic(out / f"{name}.csv") as stream:
            write_golden(values, stream)
    counts = f"{sum(map(len, held.values()))} golden values"
    print(f"{counts} of {len(held)} {'quantity' if len(held) == 1 else 'quantities'} are in {out}")
