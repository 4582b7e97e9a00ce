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


def suites() -> dict[str, Path]:
    """Map each suite's name to its file."""
    paths = sorted(files.shipped("suites").glob("test_*.py"))
    return {path.stem.removeprefix("test_"): path for path in paths}


def environment() -> dict[str, str]:
    """Copy the environment for pytest, so that nothing changes which tests run or leaves files."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    on = "PYTEST_DISABLE_PLUGIN_AUTOLOAD", "PYTHONDONTWRITEBYTECODE", "OPENBLAS_NUM_THREADS"
    # Compiling qnm would take longer than its few cases do without.
    return kept | dict.fromkeys((*on, "NUMBA_DISABLE_JIT"), "1")


def _follow(process: subprocess.Popen[bytes], rows: Path) -> None:
    """Wait for pytest, with a progress bar once it knows how many tests there are."""
    advance, seen = None, 0
    with ExitStack() as stack, rows.open("rb") as stream:
        stack.callback(process.kill)
        while process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
            with suppress(OSError, ValueError):
                if advance is None:
                    total = int(rows.with_suffix(".total").read_text())
                    advance = stack.enter_context(progress("validating", total, seen))
            for _ in range(stream.read().count(b"\n")):
                seen += 1
                if advance:
                    advance()


def _on_left(path: Path) -> list[str]:
    """Say which cases a brief run has left out."""
    left = Counter[str](json.loads(path.read_text()) if path.exists() else {})
    by_suite = ", ".join(f"{name} {count}" for name, count in left.most_common())
    return [f"Left for kerrsp validate --full: {left.total()} cases ({by_suite})."] if left else []


def _pytest(paths: Sequence[Path], options: Sequence[str]) -> tuple[list[Row], str, list[str]]:
    """Run pytest. Give its rows, its output if some test got no verdict, and notes."""
    with tempfile.TemporaryDirectory() as scratch:
        rows, log, settings = (Path(scratch) / name for name in ("rows", "log", "pytest.ini"))
        rows.touch()
        settings.write_text("[pytest]\n")
        command = [sys.executable, "-m", "pytest", "-q", "-c", str(settings), "--noconftest"]
        command += [f"--rootdir={paths[0].parent}", "--import-mode=importlib", f"--rows={rows}"]
        command += ["-p", "no:cacheprovider", "-p", "kerrsp.validation.harness", "--tb=short"]
        command += ["--assert=plain", *options, *map(str, paths)]
        with log.open("wb") as stream:
            process = subprocess.Popen(
                command, cwd=scratch, env=environment(), stdout=stream, stderr=subprocess.STDOUT
            )
            _follow(process, rows)
        found = [json.loads(line) for line in rows.read_text(encoding="utf-8").splitlines()]
        failed = any(not case["ok"] for case in found)
        total = rows.with_suffix(".total")
        finished = total.exists() and len(found) >= int(total.read_text())
        sound = finished and process.returncode in ((1,) if failed else (0, 5))
        trouble = "" if sound else log.read_text(errors="replace")[-2000:] or "no output"
        return found, trouble, _on_left(rows.with_suffix(".left"))


def validate(
    names: Sequence[str],
    digits: int,
    workers: int | None,
    select: str | None,
    command: str,
    full: bool = False,
) -> Report:
    """Run the named suites whole; or all, briefly unless `full`. Workers do not change the rows."""
    known = suites()
    for name in names:
        if name not in known:
            raise InputError(f"there is no suite {shorten(name)}; {suggest(name, known)}")
    if digits > MOST_DIGITS and not names:
        raise InputError(f"all suites together are limited to {MOST_DIGITS} digits; name some")
    if not known:
        raise InputError("no suites are installed; reinstall kerrsp")
    chosen = list(dict.fromkeys(names or known))
    peers = [] if chosen == ["golden"] else ["qnm"]
    require("this validation", "pytest", *(peers and ["hypothesis", *peers, "scipy"]))
    options = [f"--digits={digits}", *([f"--select={select}"] if select else [])]
    options += [] if full or names else ["--brief"]
    if (count := workers or runner.cores()) > 1 and not select and find_spec("xdist"):
        options += ["-p", "xdist.plugin", f"-n{count}", "--dist=worksteal"]
    rows, trouble, notes = _pytest([known[name] for name in chosen], options)
    for case in rows:
        words = ["kerrsp", "validate", case["group"], "--digits", str(digits)]
        words += ["--select", case["id"]]
        case["reproduce"] = shlex.join(words if case["id"] != case["group"] else words[:-2])
    ran = {case["group"] for case in rows}
    empty = [] if select else [name for name in chosen if name not in ran]
    rows += [row(name, name, "general", "fail", False, message="no case ran") for name in empty]
    if trouble:
        rows.append(row("pytest", "pytest", "general", "fail", False, message=trouble))
    rows.sort(key=lambda case: (case["group"], case["id"]))
    title = f"{'Brief validation' if notes else 'Validation'} of kerrsp at {digits} digits"
    notes += [f"No test is named {shorten(select)}."] if select and not rows else []
    return Report("validate", title, command, versions("mpmath", *peers), lambda: rows, notes)
