"""Plant each fault in a copy of the reference, and see which suites catch it.

The copy has no golden values. Usage: run.py [--out FILE] [--first] [WORD]...
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from brief import ENDED, LATE, SECONDS
from faults import FAULTS

import kerrsp
from kerrsp.report.text import markdown_table
from kerrsp.runs import files, runner
from kerrsp.validation.run import environment, suites

HERE = Path(__file__).resolve().parent
SUITES = {name: path for name, path in suites().items() if name != "golden"}
INTRODUCTION = f"""\
# Sensitivity of the suites

Each row is one fault, planted alone in a copy of the reference that has no golden values. ● marks a
suite that failed on it at 64 digits. ○ marks one in which a test ran past {SECONDS} s first, which
is not counted as a catch. `tox -e sensitivity` writes this page; the faults are in
`suites/sensitivity/faults.py`. The same copy without a fault passes every suite.
"""


def plant(package, fault):
    """Make one replacement. The text must occur exactly once."""
    _, name, file, old, new = fault
    source = (package / file).read_text(encoding="utf-8")
    if source.count(old) != 1:
        raise SystemExit(f"the fault {name!r} matches {source.count(old)} places in {file}")
    compile(source.replace(old, new), file, "exec")
    (package / file).write_text(source.replace(old, new), encoding="utf-8")


def trial(fault, first):
    """The mark of each suite that did not pass."""
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        unwanted = shutil.ignore_patterns("reference", "suites", "__pycache__")
        shutil.copytree(Path(kerrsp.__file__).parent, root / "kerrsp", ignore=unwanted)
        if fault:
            plant(root / "kerrsp", fault)
        (root / "pytest.ini").write_text("[pytest]\n")
        command = [sys.executable, "-m", "pytest", "-c", "pytest.ini", "--noconftest", "--tb=line"]
        command += ["-p", "no:cacheprovider", "-p", "kerrsp.validation.harness", "-p", "brief"]
        command += [
            "--import-mode=importlib",
            f"--rootdir={HERE.parent}",
            f"--rows={root / 'rows'}",
        ]
        command += ["--assert=plain", *["--first"] * first, *map(str, SUITES.values())]
        path = {"PYTHONPATH": os.pathsep.join([scratch, str(HERE)])}
        done = subprocess.run(
            command, cwd=root, env=environment() | path, capture_output=True, text=True
        )
        if done.returncode not in (0, 1):
            raise SystemExit(
                f"pytest broke on {fault}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
            )
        rows = map(json.loads, (root / "rows").read_text(encoding="utf-8").splitlines())
        marks = {
            row["group"]: "○" if LATE in row["message"] else "●"
            for row in rows
            if not row["ok"] and ENDED not in row["message"]
        }
    print(fault[1] if fault else "no fault", marks, file=sys.stderr, flush=True)
    return marks


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only faults whose description holds one of these")
    parser.add_argument("--first", action="store_true", help="stop each trial at its first catch")
    parser.add_argument("--out", type=Path, help="write the table here")
    arguments = parser.parse_args()
    faults = [f for f in FAULTS if not arguments.words or any(w in f[1] for w in arguments.words)]
    with ThreadPoolExecutor(runner.cores()) as pool:
        control, *results = pool.map(lambda fault: trial(fault, arguments.first), [None, *faults])
    if control:
        raise SystemExit(f"the copy without a fault fails {', '.join(control)}")
    survivors = [
        f[1] for f, marks in zip(faults, results, strict=True) if "●" not in marks.values()
    ]
    table = [["kind", "fault", *SUITES]]
    table += [
        [*f[:2], *(marks.get(name, "") for name in SUITES)]
        for f, marks in zip(faults, results, strict=True)
    ]
    verdict = f"{len(faults) - len(survivors)} of {len(faults)} faults were caught."
    if arguments.out:
        with files.atomic(arguments.out) as stream:
            stream.write(f"{INTRODUCTION}\n**{verdict}**\n\n{markdown_table(table)}\n")
    print(verdict, *(f"survived: {name}" for name in survivors), sep="\n")
    return 1 if survivors or not faults else 0


if __name__ == "__main__":
    sys.exit(main())
