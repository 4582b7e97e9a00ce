"""A whole table, on the runner."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import InputError
from ..report.model import versions
from ..runs import files, runner
from ..runs.journal import Journal
from . import writers
from .plan import Block, Plan

CONVENTIONS = (
    "M = 1; fields go as exp(-i omega t + i m phi); overtones count from 0; the separation "
    "constant is A and not lambda; radial solutions have unit transmission"
)
#: Blocks that are started last first, since high spins are the slowest.
TURN = 8
#: Failures that are spelt out.
SHOWN = 5


def _check_block(block: Any, where: str) -> None:
    kinds = {"rows": list, "unproved": list, "failures": list, "skipped": int}
    if not isinstance(block, dict) or not all(
        isinstance(block.get(k), x) for k, x in kinds.items()
    ):
        raise InputError(f"{where} is not a block of this table; delete the line to redo it")


def _describe(plan: Plan, journal: Journal, command: str) -> dict[str, Any]:
    unproved, about = set[str](), {"rows": 0, "failed": 0, "skipped": 0}
    for block in journal:
        unproved.update(block["unproved"])
        about["rows"] += len(block["rows"])
        about["failed"] += len(block["failures"])
        about["skipped"] += block["skipped"]
    evidence = {x: "converged" if x in unproved else "enclosed" for x in plan.contents.quantities}
    return {
        "command": command,
        "versions": versions(),
        "conventions": CONVENTIONS,
        "digits": plan.contents.digits,
        "evidence": evidence,
        **about,
    }


def _tell(about: Mapping[str, Any], journal: Journal) -> None:
    evidence = ", ".join(f"{name} {word}" for name, word in about["evidence"].items())
    lines = [f"{about['rows']} rows, {about['digits']} digits; {evidence}"]
    if about["skipped"]:
        lines.append(f"{about['skipped']} points of the grid name no case, and have no row")
    if about["failed"]:
        lines.append(f"{about['failed']} values could not be computed, and are left empty:")
        lines += islice((f"  {x}" for block in journal for x in block["failures"]), SHOWN)
    print("\n".join(lines), file=sys.stderr)


def write(
    plan: Plan, out: Path | None, kind: str, pool: runner.Pool, command: str, restart: bool
) -> bool:
    """Compute and write a table, and say whether it has every value.

    Finished blocks are kept beside the file until it is whole.
    """
    with tempfile.TemporaryDirectory() as scratch:
        path = out.with_name(f"{out.name}.partial") if out else Path(scratch, "partial")
        settings = {"kind": "table", "kerrsp": __version__, "grid": plan.given}
        with Journal(
            path, settings | asdict(plan.contents), plan.count, restart, _check_block
        ) as journal:
            runner.complete(journal, Block.run, plan.blocks(), Block.lost, pool, "tabulating", TURN)

            def rows() -> Iterator[list[str]]:
                return (row for block in journal for row in block["rows"])

            table = writers.Table(plan.contents.columns, rows, _describe(plan, journal, command))
            if out:
                with files.atomic(out, binary=kind == "hdf5") as stream:
                    writers.WRITERS[kind](table, stream)
            else:
                writers.WRITERS[kind](table, sys.stdout)
            _tell(table.about, journal)
        path.unlink()
    return not table.about["failed"]
