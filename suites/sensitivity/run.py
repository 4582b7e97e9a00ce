"""Plant each chosen fault, and see which test catches it. Usage: run.py [--out FILE] [WORD]..."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from brief import SECONDS
from planted import FAULTS
from trial import CONTROLS, PACKAGE, check_unchanged, is_catch, trial

from kerrsp.report.text import markdown_table
from kerrsp.runs import files, runner

INTRODUCTION = f"""\
# Sensitivity of the suites

Each row is one fault, planted alone in a copy of kerrsp that has no golden values, with the first
test that failed on it. A fault of the mathematics meets the suites at 64 digits, and one of the
judge meets the tests of `kerrsp audit`. One of the compiled path meets its own tests against
proofs. A test that only runs past {SECONDS} s is no catch. The
same copy without a fault passes them all. `tox -e sensitivity` writes this page, from
`suites/sensitivity/faults/`. These faults are chosen; the [mutations](mutations.md) are random.
"""


def plant(fault):
    """The outcome of one replacement. Its text must occur exactly once."""
    _, name, file, old, new = fault
    source = (PACKAGE / file).read_text(encoding="utf-8")
    if source.count(old) != 1:
        raise SystemExit(f"the fault {name!r} matches {source.count(old)} places in {file}")
    outcome = trial(file, source.replace(old, new))
    print(f"{name}: {outcome}", file=sys.stderr, flush=True)
    return outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only faults whose kind or name holds one")
    parser.add_argument("--out", type=Path, help="write the table here")
    arguments = parser.parse_args()
    words = arguments.words or [""]
    faults = [f for f in FAULTS if any(word in f"{f[0]} {f[1]}" for word in words)]
    with ThreadPoolExecutor(runner.cores()) as pool:
        list(pool.map(check_unchanged, CONTROLS if arguments.out else ()))
        results = list(zip(faults, pool.map(plant, faults), strict=True))
    survivors = [fault[1] for fault, outcome in results if not is_catch(outcome)]
    table = [["kind", "fault", "caught by"]]
    table += [[*fault[:2], outcome if is_catch(outcome) else "none"] for fault, outcome in results]
    verdict = f"{len(faults) - len(survivors)} of {len(faults)} faults were caught."
    if arguments.out:
        with files.atomic(arguments.out) as stream:
            stream.write(f"{INTRODUCTION}\n**{verdict}**\n\n{markdown_table(table)}\n")
    print(verdict, *(f"survived: {name}" for name in survivors), sep="\n")
    return 1 if survivors or not faults else 0


if __name__ == "__main__":
    sys.exit(main())
