"""The running of `kerrsp table`: its blocks in parallel, then its file."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from .. import __version__
from ..errors import InputError
from ..numbers.exact import Exact
from ..report.model import versions
from ..runs import files, runner
from . import writers
from .numeric import DOUBLE_DIGITS
from .output import Head, Output
from .plan import Block, Finished, TablePlan

CONVENTIONS = (
    "M = 1; fields go as exp(-i omega t + i m phi); overtones count from 0; the separation "
    "constant is A and not lambda; radial solutions have unit transmission"
)
#: Each group of this many blocks is started in reverse, since high spins are the slowest.
TURN = 8
#: Of the empty cells, and of the points without a row, this many are spelt out.
SHOWN = 5


def _check_saved(block: object, where: str) -> None:
    """Refuse a saved block that lacks any list of `Finished`. `where` names its file and line."""
    keys = Finished.__required_keys__
    if not isinstance(block, dict) or not all(isinstance(block.get(key), list) for key in keys):
        raise InputError(f"{where} is not a block of this table; delete the line to redo it")


def _head(plan: TablePlan, blocks: Iterable[Finished], command: str) -> Head:
    """Count the rows and gaps of all blocks, and find each quantity's weakest evidence."""
    evidence = {quantity.name: "enclosed" for quantity in plan.contents.quantities}
    rows = failed = skipped = 0
    for block in blocks:
        evidence |= dict.fromkeys(block["unproved"], "converged")
        rows += len(block["rows"])
        failed += len(block["failures"])
        skipped += len(block["skipped"])
    digits = plan.contents.digits
    return Head(command, versions(), CONVENTIONS, digits, evidence, rows, failed, skipped)


def _substitute_kind(axis: Iterable[object]) -> str:
    """Return "real" or "complex", from its values, for a column that is no declared parameter.

    Such a column is one from which a parameter is computed, as c is from a and omega.
    """
    if any(isinstance(value, Exact) and value.im for value in axis):
        return "complex"
    return "real"


def _column_kinds(plan: TablePlan) -> dict[str, str]:
    """Find the kind of each parameter's column, such as "integer" or "complex".

    A parameter that may be a half-integer is "integer" if all its values are whole, or else "real".
    """
    declared: dict[str, str] = {}
    for quantity in plan.contents.quantities:
        declared |= {parameter.name: parameter.kind for parameter in quantity.parameters}
    kinds = {}
    for name in plan.contents.parameters:
        axis = plan.grid.axes.get(name, ())  # the column "branch" of an n = 8 pair may have no axis
        kind = declared.get(name) or _substitute_kind(axis)
        if kind == "half-integer":
            is_whole = all(isinstance(value, int) for value in axis)
            kind = "integer" if is_whole else "real"
        kinds[name] = kind
    return kinds


def _check_words_are_fixed(plan: TablePlan, kinds: dict[str, str], suffix: str) -> None:
    """Refuse several values of a parameter of the kind "word", as in slicing=paper,minimal.

    The format `suffix` holds only numbers in its rows, so it records such a parameter just once.
    """
    for name, kind in kinds.items():
        if kind == "word" and len(plan.grid.axes[name]) > 1:
            raise InputError(
                f"a .{suffix} holds only numbers, so it takes one {name}; write a .csv"
            )


def _settings(plan: TablePlan) -> dict[str, object]:
    """Gather all that must be the same for a saved run to be resumed."""
    contents = plan.contents
    return {
        "kind": "table",
        "kerrsp": __version__,
        "grid": plan.given,
        "digits": contents.digits,
        "quantities": [quantity.name for quantity in contents.quantities],
        "method": contents.method,
        "prove": contents.prove,
    }


def _print_summary(head: Head, blocks: Iterable[Finished], notes: list[str]) -> None:
    """Say on standard error what was written, and the first few reasons for each kind of gap."""
    evidence = ", ".join(f"{name} {word}" for name, word in head.evidence.items())
    lines = [f"{head.rows} rows, {head.digits} digits; {evidence}", *notes]
    if head.skipped:
        lines.append(
            f"{head.skipped} points of the grid name no case or have no value, so have no row:"
        )
        reasons = chain.from_iterable(block["skipped"] for block in blocks)
        lines += [f"  {reason}" for reason in islice(reasons, SHOWN)]
    if head.failed:
        lines.append(f"Values that could not be computed, and are left empty ({head.failed}):")
        reasons = chain.from_iterable(block["failures"] for block in blocks)
        lines += [f"  {reason}" for reason in islice(reasons, SHOWN)]
    print("\n".join(lines), file=sys.stderr)


def write(
    plan: TablePlan, out: Path | None, kind: str, pool: runner.Pool, command: str, restart: bool
) -> bool:
    """Compute and write a table, and tell whether it has every value.

    It goes to `out`, or else to standard output, in the format `kind`, such as "csv". `command` is
    recorded in its head. Finished blocks are kept beside the file until it is whole, and `restart`
    discards those of an earlier run.
    """
    contents = plan.contents
    column_kinds = _column_kinds(plan)
    if kind in ("dat", "npz"):  # the formats whose cells are all numbers
        _check_words_are_fixed(plan, column_kinds, kind)
    job = runner.Job(
        "tabulating",
        Block.run,
        plan.blocks(),
        plan.count,
        failure=Block.lost,
        check=_check_saved,
        turn=TURN,
    )
    with runner.finished(job, pool, runner.beside(out), _settings(plan), restart) as journal:

        def rows() -> Iterator[list[str]]:
            for block in journal:
                yield from block["rows"]

        head = _head(plan, journal, command)
        notes = list(plan.grid.notes)
        if kind == "npz" and head.digits > DOUBLE_DIGITS:
            head = head._replace(digits=DOUBLE_DIGITS)
            notes.append(f"An .npz holds doubles; a .dat keeps all {contents.digits} digits.")
        labels = tuple(contents.quantities[0].labels)  # a vector is the only quantity of its table
        table = Output(contents.columns, column_kinds, rows, head, labels)
        write_table = writers.WRITERS[kind]
        if out:
            with files.atomic(out, binary=kind in writers.BINARY) as stream:
                write_table(table, stream)
        else:
            write_table(table, sys.stdout)
        _print_summary(head, journal, notes)
    return not head.failed
