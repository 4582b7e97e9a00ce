"""The long waits, each a whole command: audits of damped curves and of sums, and a large k."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import seconds, verdict

from kerrsp.report.text import duration, markdown_table

#: An audit of sums may take this many evals.
MOST = 3
ROUNDS = 2
#: The spins of Motohashi's tables, doi:10.5281/zenodo.14380191.
SPINS = "a=0..0.999:0.001," + ",".join(f"0.{'9' * k}{x}" for k in (3, 4, 5) for x in (3, 6, 9))
DAMPED = ["l=3 m=-1 n=4", "l=2 m=1 n=6", "l=5 m=-3 n=2"]
FLUX = "eval flux_infinity l=2 m=2 n=0 a=0.9 p=10 e=0.1 x=0.5 --digits 8 k="
#: Sums, with the digits of their tables. The last table is wrong, so the audit seeks a diagnosis.
SUMS = [
    ("total_flux_infinity a=0.9 r=6..12", 10, False),
    ("total_flux_infinity a=0.9 p=8,10 e=0.3 x=1", 6, False),
    ("hawking_rate s=1 a=0.9 omega=0.280901", 5, False),
    ("hawking_rate s=1 a=0.9 omega=0.280901", 5, True),
]


def times(folder, *commands):
    """The median time of each command. They take turns."""

    def one(words):
        command = [sys.executable, "-m", "kerrsp", *words.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0 or "FAIL" in done.stdout, done.stderr

    found = [[seconds(lambda x=x: one(x)) for x in commands] for _ in range(ROUNDS)]
    return [*map(statistics.median, zip(*found, strict=True))]


def tabulate(folder, words):
    command = [sys.executable, "-m", "kerrsp", "table", *words.split(), "--out", "t.csv"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)


def compared(work, ours, against, theirs, target):
    word, good = verdict(theirs / ours / target)
    ratio = f"{theirs / ours:.3g}"
    return [work, duration(ours), against, duration(theirs), ratio, f"{target:.2g}, {word}"], good


def alone(folder, work, words):
    return [work, duration(*times(folder, words)), *"––––"], True


def measured(folder):
    for mode in DAMPED:
        tabulate(folder, f"omega separation s=-2 {mode} {SPINS} --digits 38")
        work = f"audit of ω and A, {mode}, 1,009 spins"
        yield alone(folder, work, "audit t.csv --require 36")
    yield alone(folder, "a flux at k = 80", f"{FLUX}80")
    ks = (50, 100, 200)
    found = times(folder, *(f"{FLUX}{k}" for k in ks))
    for k, ours, before in zip(ks[1:], found[1:], found, strict=False):
        yield compared(f"that flux at k = {k}", ours, f"at k = {k // 2}", before, 1 / 4)
    for words, digits, is_wrong in SUMS:
        tabulate(folder, f"{words} --digits {digits - 1}")
        if is_wrong:
            Path(folder, "t.csv").write_text("s,a,omega,hawking_rate\n1,0.9,0.280901,0.0054652\n")
        commands = "audit t.csv", f"eval {words} --digits {digits}"
        ours, theirs = times(folder, *commands)
        yield compared(f"audit of {words}" + ", wrong" * is_wrong, ours, "eval", theirs, 1 / MOST)


def run():
    """Print the table; return whether every target was met."""
    with tempfile.TemporaryDirectory() as folder:
        rows, met = zip(*measured(folder), strict=True)
    head = ["work", "time", "against", "time", "ratio", "target"]
    print(markdown_table([head, *rows]), end="\n\n", flush=True)
    return all(met)
