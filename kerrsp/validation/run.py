"""`kerrsp validate`: the installed suites under pytest, in a folder of their own."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError, require
from ..numbers.numerals import shorten
from ..numbers.parameters import suggest
from ..progress import progress
from ..report.model import Report, versions
from ..report.rows import Row, row
from ..runs import files, runner

#: The most digits of a whole validation. Far beyond, Leaver's fraction needs millions of terms.
MOST_DIGITS = 200
#: The exit codes of pytest. They are copied, since pytest need not be installed.
ALL_PASSED, SOME_FAILED, NONE_COLLECTED = 0, 1, 5
#: If pytest breaks off, this many of the last characters of its output are shown.
SHOWN_OUTPUT = 2000


def suites() -> dict[str, Path]:
    """Map each suite's name to its file."""
    paths = sorted(files.shipped("suites").glob("test_*.py"))
    return {path.stem.removeprefix("test_"): path for path in paths}


def environment() -> dict[str, str]:
    """Copy the environment for pytest, so that nothing changes which tests run or leaves files."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    return kept | {
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONDONTWRITEBYTECODE": "1",
        "OPENBLAS_NUM_THREADS": "1",  # the tests already run in parallel processes
        "NUMBA_DISABLE_JIT": "1",  # compiling the package qnm takes longer than its few cases do
    }


def _follow(process: subprocess.Popen[bytes], rows: Path) -> None:
    """Wait for pytest, with a progress bar once it knows how many tests there are.

    The harness appends a line to the file `rows` for each test, and saves their total beside it.
    """
    advance = None
    seen = 0
    with ExitStack() as stack, rows.open("rb") as stream:
        stack.callback(process.kill)  # so that an interrupt leaves no pytest running
        while process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout=0.2)
            if advance is None:
                with suppress(OSError, ValueError):  # the total may not be written yet
                    total = int(rows.with_suffix(".total").read_text())
                    advance = stack.enter_context(progress("validating", total, seen))
            new_rows = stream.read().count(b"\n")
            for _ in range(new_rows):
                seen += 1
                if advance:
                    advance()


def _notes_on_omissions(path: Path) -> list[str]:
    """Say which cases a brief run has left out, from the harness's file of their counts."""
    if not path.exists():
        return []
    left_out = Counter[str](json.loads(path.read_text()))
    if not left_out:
        return []
    by_suite = ", ".join(f"{name} {count}" for name, count in left_out.most_common())
    return [f"Left for kerrsp validate --full: {left_out.total()} cases ({by_suite})."]


def _ended_soundly(rows: list[Row], total_file: Path, exit_code: int) -> bool:
    """Tell whether every test has a row, and pytest's exit code agrees with their verdicts."""
    if not total_file.exists() or len(rows) < int(total_file.read_text()):
        return False
    if all(test_row["ok"] for test_row in rows):
        return exit_code in (ALL_PASSED, NONE_COLLECTED)
    return exit_code == SOME_FAILED


def _pytest(paths: Sequence[Path], options: Sequence[str]) -> tuple[list[Row], str, list[str]]:
    """Run pytest on the suites at `paths`, and return (rows, trouble, notes).

    There is a row for each test. `trouble` is the end of pytest's output if it broke off, and
    otherwise "". The notes say what a brief run left out.
    """
    with tempfile.TemporaryDirectory() as scratch:
        rows_file = Path(scratch) / "rows"
        rows_file.touch()
        log = Path(scratch) / "log"
        settings = Path(scratch) / "pytest.ini"  # an empty one, so that no user's is read
        settings.write_text("[pytest]\n")
        command = [sys.executable, "-m", "pytest", "-q", "-c", str(settings), "--noconftest"]
        # These options load the harness, and keep pytest from changing sys.path or leaving a cache.
        command += [f"--rootdir={paths[0].parent}", "--import-mode=importlib"]
        command += [f"--rows={rows_file}"]
        command += ["-p", "no:cacheprovider", "-p", "kerrsp.validation.harness", "--tb=short"]
        command += ["--assert=plain", *options, *map(str, paths)]
        with log.open("wb") as stream:
            process = subprocess.Popen(
                command, cwd=scratch, env=environment(), stdout=stream, stderr=subprocess.STDOUT
            )
            _follow(process, rows_file)
        # Beside the rows, the harness has saved the number of tests in ".total", and the counts of
        # the cases that a brief run left out in ".left".
        rows = [json.loads(line) for line in rows_file.read_text(encoding="utf-8").splitlines()]
        trouble = ""
        if not _ended_soundly(rows, rows_file.with_suffix(".total"), process.returncode):
            trouble = log.read_text(errors="replace")[-SHOWN_OUTPUT:] or "no output"
        return rows, trouble, _notes_on_omissions(rows_file.with_suffix(".left"))


def _chosen_suites(names: Sequence[str], digits: int) -> dict[str, Path]:
    """Map the named suites, or else all, to their files. Refuse a choice that cannot be run."""
    known = suites()
    for name in names:
        if name not in known:
            raise InputError(f"there is no suite {shorten(name)}; {suggest(name, known)}")
    if digits > MOST_DIGITS and not names:
        raise InputError(f"all suites together are limited to {MOST_DIGITS} digits; name some")
    if not known:
        raise InputError("no suites are installed; reinstall kerrsp")
    return {name: known[name] for name in names or known}


def _options(digits: int, workers: int | None, select: str | None, is_brief: bool) -> list[str]:
    """List the options of pytest that choose the tests, their digits and their workers."""
    options = [f"--digits={digits}"]
    if select:
        options.append(f"--select={select}")
    if is_brief:
        options.append("--brief")
    worker_count = workers or runner.cores()
    # If it is installed, the plugin pytest-xdist runs the tests in parallel.
    if worker_count > 1 and not select and find_spec("xdist"):
        options += ["-p", "xdist.plugin", f"-n{worker_count}", "--dist=worksteal"]
    return options


def _rerun_command(test_row: Row, digits: int) -> str:
    """Write the command that runs a row's test again, or its suite if the row is a suite's."""
    suite = test_row["group"]
    words = ["kerrsp", "validate", suite, "--digits", str(digits)]
    if test_row["id"] != suite:
        words += ["--select", test_row["id"]]
    return shlex.join(words)


def _failed_row(name: str, message: str) -> Row:
    """Build the row for a failure that belongs to no one test."""
    return row(id=name, group=name, regime="general", verdict="fail", ok=False, message=message)


def validate(
    names: Sequence[str],
    digits: int,
    workers: int | None,
    select: str | None,
    command: str,
    full: bool = False,
) -> Report:
    """Run the named suites whole, or with no names all suites, briefly unless `full`.

    `select` names the only test to run, and `command` is recorded in the report. The number of
    workers does not change the rows.
    """
    chosen = _chosen_suites(names, digits)
    if list(chosen) == ["golden"]:  # the suite of golden values needs no package but pytest
        peers = []  # the other codes whose versions the report records
        require("this validation", "pytest")
    else:
        peers = ["qnm"]
        require("this validation", "pytest", "hypothesis", "qnm", "scipy")
    runs_whole = full or bool(names)
    options = _options(digits, workers, select, is_brief=not runs_whole)
    rows, trouble, notes = _pytest(list(chosen.values()), options)

    for test_row in rows:
        test_row["reproduce"] = _rerun_command(test_row, digits)
    if not select:
        ran = {test_row["group"] for test_row in rows}
        rows += [_failed_row(name, "no case ran") for name in chosen if name not in ran]
    if trouble:
        rows.append(_failed_row("pytest", trouble))
    rows.sort(key=lambda test_row: (test_row["group"], test_row["id"]))

    has_left_cases_out = bool(notes)  # `_pytest` makes no other kind of note
    kind = "Brief validation" if has_left_cases_out else "Validation"
    title = f"{kind} of kerrsp at {digits} digits"
    if select and not rows:
        notes.append(f"No test is named {shorten(select)}.")
    return Report("validate", title, command, versions("mpmath", *peers), lambda: rows, notes)
