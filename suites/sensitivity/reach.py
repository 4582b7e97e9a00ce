"""Which lines each suite runs. A suite that never runs a line cannot notice a change to it."""

import time
from pathlib import Path
from typing import NamedTuple

from coverage import CoverageData
from trial import PACKAGE, changed_copy, of_suites, run_pytest


class Reach(NamedTuple):
    suite: str
    seconds: float
    #: The numbers of the lines that ran, by file.
    lines: dict[str, set[int]]


def measure(suite):
    """Run one suite on a copy with nothing changed. It must pass, or it would catch everything."""
    start = time.monotonic()
    with changed_copy("__init__.py", (PACKAGE / "__init__.py").read_text(encoding="utf-8")) as copy:
        package = (copy.root / "kerrsp").resolve()
        tracing = ["-m", "coverage", "run", f"--source={package}"]
        if failure := run_pytest(copy, of_suites([suite]), tracing):
            raise SystemExit(f"the copy without a fault fails: {failure}")
        data = CoverageData(copy.root / ".coverage")
        data.read()
        lines = {
            Path(file).relative_to(package).as_posix(): set(data.lines(file))
            for file in data.measured_files()
        }
    return Reach(suite, time.monotonic() - start, lines)


def suites_that_run(reaches, file, lines):
    """The suites that run any of these lines, the quickest first."""
    ordered = sorted(reaches, key=lambda reach: reach.seconds)
    return [x.suite for x in ordered if x.lines[file].intersection(lines)]
