"""The running of `kerrsp table`: its blocks in parallel, then its file."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import islice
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


def _check(block: object, where: str) -> None:
    keys = Finished.__required_keys__
    if not isinstance(block, dict) or not all(isinstance(block.get(key), list) for key in keys):
        raise InputError(f"{where} is not a block of this table; delete the line to redo it")


def _head(plan: TablePlan, blocks: Iterable[Finished], command: str) -> Head:
    evidence = {quantity.name: "enclosed" for quantity in plan.contents.quantities}
    rows = failed = skipped = 0
    for block in blocks:
        evidence |= dict.fromkeys(block["unproved"], "converged")
        rows += len(block["rows"])
        failed += len(block["failures"])
        skipped += len(block["skipped"])
    about = versions(), CONVENTIONS, plan.contents.digits, evidence
    return Head(command, *about, rows, failed, skipped)


def _kind(axis: Iterable[object]) -> str:
    """Tell whether a substitute's column, as a and omega are for c, is "real" or "complex"."""
    return "complex" if any(isinstance(x, Exact) and x.im for x in axis) else "real"


def _tell(head: Head, blocks: Iterable[Finished], notes: list[str]) -> None:
    evidence = ", ".join(f"{name} {word}" for name, word in head.evidence.items())
    lines = [f"{head.rows} rows, {head.digits} digits; {evidence}", *notes]
    if head.skipped:
        lines.append(
            f"{head.skipped} points of the grid name no case or have no value, so have no row:"
        )
        lines += islice((f"  {x}" for block in blocks for x in block["skipped"]), SHOWN)
    if head.failed:
        lines.append(f"Values that could not be computed, and are left empty ({head.failed}):")
        lines += islice((f"  {x}" for block in blocks for x in block["failures"]), SHOWN)
    print("\n".join(lines), file=sys.stderr)


def write(
    plan: TablePlan, out: Path | None, kind: str, pool: runner.Pool, command: str, restart: bool
) -> bool:
    """Compute and write a table, and say whether it has every value.

    Finished blocks are kept beside the file until it is whole.
    """
    x = plan.contents
    settings = {"kind": "table", "kerrsp": __version__, "grid": plan.given, "digits": x.digits}
    settings |= {"quantities": [q.name for q in x.quantities], "method": x.method, "prove": x.prove}
    own = {p.name: p.kind for q in x.quantities for p in q.parameters}
    kinds = {name: own.get(name) or _kind(plan.grid.axes.get(name, ())) for name in x.parameters}
    for name in (name for name, kind in kinds.items() if kind == "half-integer"):
        is_whole = all(isinstance(value, int) for value in plan.grid.axes[name])
        kinds[name] = "integer" if is_whole else "real"
    for name in (x for x in kinds if kinds[x] == "word" and kind in ("dat", "npz")):
        if len(plan.grid.axes[name]) > 1:
            raise InputError(f"a .{kind} holds only numbers, so it takes one {name}; write a .csv")
    job = runner.Job("tabulating", Block.run, plan.blocks(), plan.count, Block.lost, _check, TURN)
    with runner.finished(job, pool, runner.beside(out), settings, restart) as journal:

        def rows() -> Iterator[list[str]]:
            return (row for block in journal for row in block["rows"])

        head, notes = _head(plan, journal, command), list(plan.grid.notes)
        if kind == "npz" and head.digits > DOUBLE_DIGITS:
            head = head._replace(digits=DOUBLE_DIGITS)
            notes.append(f"An .npz holds doubles; a .dat keeps all {x.digits} digits.")
        table = Output(x.columns, kinds, rows, head, tuple(x.quantities[0].labels))
        is_binary = kind in writers.BINARY
        with files.atomic(out, is_binary) if out else nullcontext(sys.stdout) as stream:
            writers.WRITERS[kind](table, stream)
        _tell(head, journal, notes)
    return not head.failed
