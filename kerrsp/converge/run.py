"""A whole study, on the runner."""

from __future__ import annotations

import hashlib
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from itertools import islice
from pathlib import Path
from typing import Any

from ..engine.case import Case
from ..errors import InputError
from ..report.model import Report, check_rows, versions
from ..runs import files, runner
from ..runs.journal import Journal
from ..sources.codes.adapter import Adapter
from .grid import Plan
from .study import Study

#: The precision of a code that takes no digits.
DOUBLE_DIGITS = 16


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


class Sweep:
    """A checked grid, with the adapter that it sweeps, if any."""

    def __init__(self, grid: Plan, timeout: float) -> None:
        refusals = []
        for parameters in islice(grid.cases(), 2000):
            try:
                Case(grid.quantity, parameters)
                break
            except InputError as error:
                refusals.append(error)
        if len(refusals) == grid.count or (refusals and " needs " in str(refusals[0])):
            raise refusals[0]
        self.grid, self.adapter = (
            grid,
            Adapter.load(grid.adapter, timeout) if grid.adapter else None,
        )
        self.methods: tuple[str | None, ...] = grid.methods
        self.settings = asdict(grid) | {"kind": "converge", "axes": _digest(grid.axes)}
        if self.adapter:
            adapter = self.adapter
            if grid.quantity not in adapter.functions:
                raise InputError(f"{adapter.name} has no function {grid.quantity}")
            swept = "truncation" if grid.truncations else "digits"
            if not adapter.takes(grid.quantity, swept):
                raise InputError(
                    f"{adapter.name} needs a function {grid.quantity} with a {swept} parameter"
                    + "; a code in doubles is swept with --truncation" * (swept == "digits")
                )
            if not adapter.takes(grid.quantity, "digits"):
                self.grid = replace(grid, precisions=(DOUBLE_DIGITS,))
            self.methods = adapter.variants_of(grid.quantity)
            file = Path(adapter.spec.rpartition(".py")[0] + ".py")
            self.settings["adapter"] = [
                adapter.name,
                adapter.version,
                file.is_file() and files.fingerprint(file),
            ]

    def default_folder(self) -> Path:
        """A folder that the same settings find again."""
        return Path("kerrsp-runs") / f"{self.grid.quantity}-{_digest(self.settings)[:8]}"

    @contextmanager
    def run(self, folder: Path, pool: runner.Pool, command: str, restart: bool) -> Iterator[Report]:
        """Compute what the folder lacks. The report's rows can be read until the block ends."""
        grid, adapter = self.grid, self.adapter
        total = grid.count * len(self.methods)
        with Journal(folder / "run.jsonl", self.settings, total, restart, check_rows) as journal:
            print(f"saving in {folder}; if stopped, the same command resumes", file=sys.stderr)
            studies = (
                Study.of(grid, case, method, adapter)
                for case in grid.cases()
                for method in self.methods
            )
            runner.complete(journal, Study.run, studies, Study.lost, pool, "converging")
            used = versions() | ({adapter.name: adapter.version} if adapter else {})
            notes = ["Every case was already saved; --restart computes them again."] * (
                journal.resumed == total
            )
            yield Report(
                "converge", f"Convergence of {grid.quantity}", command, used, lambda: journal, notes
            )
